// The scopes and checks of calc.

import {
    AstUtils, DefaultScopeComputation, DefaultScopeProvider, EMPTY_SCOPE, MapScope, MultiMap,
    createDefaultCoreModule, createDefaultSharedCoreModule, inject,
} from 'langium';
import type {
    AstNode, AstNodeDescription, FileSystemProvider, LangiumCoreServices, LocalSymbols, ReferenceInfo, Scope,
    ValidationAcceptor, ValidationChecks,
} from 'langium';
import { isDef } from './generated/ast.js';
import type { Binding, CalcAstType, Use } from './generated/ast.js';
import { CalcGeneratedModule, CalcGeneratedSharedModule } from './generated/module.js';

/** Langium's own provider searches a list for each use. This one keeps a hash table for each scope. */
class IndexedScopeProvider extends DefaultScopeProvider {
    private readonly scopes = new WeakMap<AstNode, Scope>();

    override getScope({ container }: ReferenceInfo): Scope {
        const def = AstUtils.getContainerOfType(container, isDef);
        return def ? this.scope(def, def.params, this.scope(def.$container, def.$container.defs)) : EMPTY_SCOPE;
    }

    private scope(owner: AstNode, bindings: Binding[], outer?: Scope): Scope {
        let scope = this.scopes.get(owner);
        if (!scope) {
            // The last entry of a name wins in a MapScope, and the first in calc.
            const named = bindings.filter(binding => binding.name).reverse();
            scope = new MapScope(named.map(it => this.descriptions.createDescription(it, it.name)), outer);
            this.scopes.set(owner, scope);
        }
        return scope;
    }
}

/** Saves Langium the symbol tables that the provider above never reads. */
class NoScopeComputation extends DefaultScopeComputation {
    override async collectExportedSymbols(): Promise<AstNodeDescription[]> {
        return [];
    }

    override async collectLocalSymbols(): Promise<LocalSymbols> {
        return new MultiMap<AstNode, AstNodeDescription>();
    }
}

function checkDuplicates(bindings: Binding[], accept: ValidationAcceptor): void {
    const seen = new Set<string>();
    for (const node of bindings) {
        if (seen.has(node.name)) {
            accept('error', `\`${node.name}\` is defined twice`, { node, property: 'name', code: 'duplicate' });
        }
        seen.add(node.name);
    }
}

function checkArity(node: Use, accept: ValidationAcceptor): void {
    const target = node.target?.ref;
    const arity = isDef(target) ? target.params.length : 0;
    if (target && arity !== node.args.length) {
        const message = `\`${target.name}\` takes ${arity} arguments, not ${node.args.length}`;
        accept('error', message, { node, property: 'target', code: 'arity' });
    }
}

export function createServices(files: FileSystemProvider): LangiumCoreServices {
    const shared = inject(
        createDefaultSharedCoreModule({ fileSystemProvider: () => files }),
        CalcGeneratedSharedModule,
    );
    const services = inject(createDefaultCoreModule({ shared }), CalcGeneratedModule, {
        references: {
            ScopeProvider: (services: LangiumCoreServices) => new IndexedScopeProvider(services),
            ScopeComputation: (services: LangiumCoreServices) => new NoScopeComputation(services),
        },
    });
    const checks: ValidationChecks<CalcAstType> = {
        Program: (program, accept) => checkDuplicates(program.defs, accept),
        Def: (def, accept) => checkDuplicates(def.params, accept),
        Use: checkArity,
    };
    shared.ServiceRegistry.register(services);
    services.validation.ValidationRegistry.register(checks);
    return services;
}
