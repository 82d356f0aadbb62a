//! Rewrites a model's relations into hidden attributes, equations and checks.

use std::sync::Arc;

use ascribe_eval::{Extern, Program};
use ascribe_grammar::model::{
    Attribute, AttributeId, AttributeKind, BinaryOp, Body, Check, Equation, Expr, ExprKind, Function,
    FunctionId, Local, Model, NodeType, Origin, Problem, ProductionId, Severity, Slot, Span, Type, Variable,
};

use crate::domains::Domains;
use crate::solver::{Shared, Solver, is_blameless};
use crate::system::System;

/// The hidden attribute that holds the table of a subtree.
const FEASIBLE: &str = "$feasible";
/// The hidden attribute that holds the parent's choice, or `none` where a system of relations has its root.
const CHOICE: &str = "$choice";

/// Makes every `rel` attribute synthesized, and gives the implementations of the `extern` functions that
/// this adds. `host` has those of the grammar's own. After an error, the model is as it was.
pub fn lower(
    model: &mut Model,
    host: &[(FunctionId, Extern)],
) -> Result<Vec<(FunctionId, Extern)>, Vec<Problem>> {
    let domains = Domains::new(model)?;
    let is_involved = |&id: &usize| {
        let has_relations = |&it: &ProductionId| !model.productions[it].relations.is_empty();
        !domains.columns(id).is_empty() || model.nonterminals[id].productions.iter().any(has_relations)
    };
    let involved: Vec<_> = (0..model.nonterminals.len()).filter(is_involved).collect();
    if involved.is_empty() {
        return Ok(Vec::new());
    }

    let mut pure = model.clone();
    let (mut systems, mut problems) = (Vec::new(), Vec::new());
    for &id in involved.iter().flat_map(|&it| &model.nonterminals[it].productions) {
        match System::new(model, &domains, id, &mut pure.functions) {
            Ok(system) => systems.push((id, system)),
            Err(problem) => problems.push(problem),
        }
    }
    if !problems.is_empty() {
        return Err(problems);
    }
    let mut program = Program::new(pure);
    host.iter().for_each(|(id, function)| program.set_extern(*id, function.clone()));

    let mut lowering = Lowering::new(model, Arc::new(Shared { program, domains }), &involved);
    lowering.start_systems(&systems);
    systems.into_iter().for_each(|(id, system)| lowering.production(id, system));
    Ok(lowering.externs)
}

struct Lowering<'m> {
    model: &'m mut Model,
    shared: Arc<Shared>,
    feasible: AttributeId,
    choice: AttributeId,
    externs: Vec<(FunctionId, Extern)>,
    /// Of the production at hand.
    span: Span,
}

impl<'m> Lowering<'m> {
    fn new(model: &'m mut Model, shared: Arc<Shared>, involved: &[usize]) -> Lowering<'m> {
        let span = model.nonterminals[involved[0]].span;
        let (feasible, choice) = (model.attributes.len(), model.attributes.len() + 1);
        for attribute in model.attributes.iter_mut().filter(|it| it.kind == AttributeKind::Relational) {
            attribute.kind = AttributeKind::Synthesized;
        }
        for (name, kind) in [(FEASIBLE, AttributeKind::Synthesized), (CHOICE, AttributeKind::Inherited)] {
            let ty = Type::Host(model.host_types.len());
            model.host_types.push(name.into());
            let is_choice = kind == AttributeKind::Inherited;
            let ty = if is_choice { Type::Option(Box::new(ty)) } else { ty };
            model.attributes.push(Attribute {
                name: name.into(),
                span,
                extent: span,
                kind,
                parameters: Vec::new(),
                at_root: is_choice.then(|| body(Expr { kind: ExprKind::None, ty: ty.clone(), span })),
                ty,
                circular: None,
                specification: false,
                chain: None,
                is_private: false,
            });
        }
        for &id in involved {
            let attributes = &mut model.nonterminals[id].attributes;
            attributes.push(feasible);
            attributes.extend((!shared.domains.columns(id).is_empty()).then_some(choice));
        }
        Lowering { model, shared, feasible, choice, externs: Vec::new(), span }
    }

    /// A child that no relation of its parent mentions chooses for itself.
    fn start_systems(&mut self, systems: &[(ProductionId, System)]) {
        for id in 0..self.model.productions.len() - usize::from(self.model.workspace.is_some()) {
            self.span = self.model.productions[id].span;
            let related = systems.iter().find(|it| it.0 == id).map_or(&[][..], |it| &it.1.children);
            for slot in 0..self.model.productions[id].children.len() {
                let nonterminal = self.model.productions[id].children[slot].nonterminal;
                if nonterminal.is_some_and(|it| self.model.has_attribute(it, self.choice))
                    && related.iter().all(|it| it.0 != slot)
                {
                    self.define(id, Some(slot), self.choice, self.no_choice());
                }
            }
        }
    }

    fn production(&mut self, id: ProductionId, system: System) {
        let production = &mut self.model.productions[id];
        production.relations.clear();
        let (name, nonterminal) = (production.name.clone(), production.nonterminal);
        self.span = production.span;
        let slots: Vec<Slot> = system.children.iter().map(|it| it.0).collect();
        let tables: Vec<_> = slots.iter().map(|&slot| self.read(id, Some(slot), self.feasible)).collect();
        let mut arguments = tables.clone();
        arguments.extend(system.inputs.iter().map(|input| self.local(id, "$input", input.clone())));
        let own = self.read(id, None, self.feasible);
        let solver = Arc::new(Solver::new(self.shared.clone(), id, system));

        let upward = solver.clone();
        let table =
            self.call("$join", arguments.clone(), own.ty.clone(), Arc::new(move |it| upward.feasible(it)));
        self.define(id, None, self.feasible, table);
        let tables = [vec![own.clone()], tables].concat();
        let holds = self.call("$blameless", tables, Type::Bool, Arc::new(is_blameless));
        let message = ExprKind::Str(format!("the relations of `{name}` have no solution here"));
        self.check(id, "no-solution", holds, self.expr(message, Type::Str));

        let columns = self.shared.domains.columns(nonterminal).to_vec();
        let given = if columns.is_empty() { self.no_choice() } else { self.read(id, None, self.choice) };
        let mut targets: Vec<_> = columns.into_iter().map(|attribute| (None, attribute)).collect();
        targets.extend(slots.into_iter().map(|slot| (Some(slot), self.choice)));
        let mut types: Vec<_> = targets.iter().map(|it| self.model.attributes[it.1].ty.clone()).collect();
        let report = Type::Option(Box::new(Type::Str));
        types.push(report.clone());
        let arguments = [vec![given, own], arguments].concat();
        let chosen = self.call(
            "$choose",
            arguments,
            Type::Tuple(types.clone()),
            Arc::new(move |it| solver.choose(it)),
        );
        let solution = self.local(id, "$solution", body(chosen));
        let field = |index: usize| Expr {
            kind: ExprKind::Field(Box::new(solution.clone()), index),
            ty: types[index].clone(),
            span: solution.span,
        };
        for (index, &(child, attribute)) in targets.iter().enumerate() {
            self.define(id, child, attribute, field(index));
        }
        if self.model.unique_solution {
            let message = field(targets.len());
            let none = Box::new(self.expr(ExprKind::None, report));
            let is_unique = ExprKind::Binary(BinaryOp::Equal, Box::new(message.clone()), none);
            let message = self.expr(ExprKind::Interpolate(vec![message]), Type::Str);
            self.check(id, "ambiguous", self.expr(is_unique, Type::Bool), message);
        }
    }

    fn expr(&self, kind: ExprKind, ty: Type) -> Expr {
        Expr { kind, ty, span: self.span }
    }

    fn no_choice(&self) -> Expr {
        self.expr(ExprKind::None, self.model.attributes[self.choice].ty.clone())
    }

    fn read(&self, id: ProductionId, child: Option<Slot>, attribute: AttributeId) -> Expr {
        let production = &self.model.productions[id];
        let mut node = self.expr(ExprKind::This, Type::Node(NodeType::Nonterminal(production.nonterminal)));
        if let Some(slot) = child {
            let ty = Type::Node(
                production.children[slot].nonterminal.map_or(NodeType::Any, NodeType::Nonterminal),
            );
            node = self.expr(ExprKind::Child { node: Box::new(node), production: id, slot }, ty);
        }
        let read = ExprKind::Attribute { node: Box::new(node), attribute, arguments: Vec::new() };
        self.expr(read, self.model.attributes[attribute].ty.clone())
    }

    fn call(&mut self, name: &str, arguments: Vec<Expr>, result: Type, implementation: Extern) -> Expr {
        let id = self.model.functions.len();
        self.model.functions.push(Function {
            name: name.into(),
            span: self.span,
            extent: self.span,
            parameters: arguments.iter().map(|it| Variable { name: "_".into(), ty: it.ty.clone() }).collect(),
            result: result.clone(),
            body: None,
            inverses: Vec::new(),
        });
        self.externs.push((id, implementation));
        self.expr(ExprKind::Call(id, arguments), result)
    }

    fn local(&mut self, id: ProductionId, name: &str, body: Body) -> Expr {
        let read = self.expr(ExprKind::Local(self.model.productions[id].locals.len()), body.expr.ty.clone());
        let span = body.expr.span;
        self.model.productions[id].locals.push(Local { name: name.into(), span, extent: span, body });
        read
    }

    fn define(&mut self, id: ProductionId, child: Option<Slot>, attribute: AttributeId, value: Expr) {
        let (body, origin, extent) = (body(value), Origin::Written, self.span);
        let equation = Equation { child, attribute, binds_item: false, body, origin, extent };
        self.model.productions[id].equations.push(equation);
    }

    fn check(&mut self, id: ProductionId, code: &str, condition: Expr, message: Expr) {
        self.model.productions[id].checks.push(Check {
            variables: Vec::new(),
            over: None,
            condition,
            severity: Severity::Error,
            code: code.into(),
            place: None,
            message,
            related: Vec::new(),
            tags: Default::default(),
            fixes: Vec::new(),
            extent: self.span,
        });
    }
}

fn body(expr: Expr) -> Body {
    Body { variables: Vec::new(), expr }
}
