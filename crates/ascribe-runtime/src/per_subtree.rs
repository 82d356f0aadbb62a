//! Finds what depends on a subtree alone, and so can be memoised per hash-consed subtree.
//!
//! Something is *closed* if it can be evaluated on a shape: it reads nothing outside the subtree, and
//! never tells one node from an equal one. It is *shared* if, besides, no node goes in or comes out.

use ascribe_eval::Program;
use ascribe_grammar::model::{
    AttributeId, AttributeKind, BinaryOp, Builtin, Expr, ExprKind, LocalId, Model, NonterminalId,
    ProductionId, Type, description::Shared,
};

pub(super) struct PerSubtree {
    attributes: usize,
    first_locals: Vec<usize>,
    first_site: usize,
    /// By nonterminal and attribute, then for the `let`s, then for the sites, then for the functions.
    shared: Vec<bool>,
    /// By site, whether it is on the list of documents, whose chunks hold only their paths.
    is_over_documents: Vec<bool>,
}

impl PerSubtree {
    pub(super) fn new(program: &Program) -> PerSubtree {
        let model = &program.model;
        let attributes = model.attributes.len();
        let mut next = model.nonterminals.len() * attributes;
        let mut take = |count: usize| {
            next += count;
            next - count
        };
        let first_locals = model.productions.iter().map(|it| take(it.locals.len())).collect();
        let (first_site, first_function) = (take(program.sites.len()), take(model.functions.len()));
        let is_over_documents =
            program.sites.iter().map(|it| model.is_workspace_production(it.production)).collect();
        let table =
            PerSubtree { attributes, first_locals, first_site, shared: vec![true; next], is_over_documents };
        let mut survey =
            Survey { program, table, first_function, readers: vec![Vec::new(); next], open: Vec::new() };
        survey.attributes();
        survey.others();

        let Survey { mut table, readers, mut open, .. } = survey;
        while let Some(item) = open.pop() {
            if std::mem::take(&mut table.shared[item]) {
                open.extend(&readers[item]);
            }
        }
        table.exclude_nodes(program);
        table
    }

    fn exclude_nodes(&mut self, program: &Program) {
        let model = &program.model;
        for (id, attribute) in model.attributes.iter().enumerate() {
            if attribute
                .parameters
                .iter()
                .map(|it| &it.ty)
                .chain([&attribute.ty])
                .any(|ty| model.holds_nodes(ty))
            {
                (0..model.nonterminals.len())
                    .for_each(|owner| self.shared[owner * self.attributes + id] = false);
            }
        }
        for (production, first) in model.productions.iter().zip(&self.first_locals) {
            for (id, local) in production.locals.iter().enumerate() {
                self.shared[first + id] &= !model.holds_nodes(&local.body.expr.ty);
            }
        }
        for (id, site) in program.sites.iter().enumerate() {
            self.shared[self.first_site + id] &=
                !matches!(site.op, Builtin::Find | Builtin::FindLast | Builtin::Filter)
                    && !site.closures.iter().any(|closure| model.holds_nodes(&closure.body.ty));
        }
    }

    #[inline]
    pub(super) fn attribute(&self, nonterminal: NonterminalId, attribute: AttributeId) -> bool {
        self.shared[nonterminal * self.attributes + attribute]
    }

    #[inline]
    pub(super) fn local(&self, production: ProductionId, local: LocalId) -> bool {
        self.shared[self.first_locals[production] + local]
    }

    /// What the site's closures give for an item.
    #[inline]
    pub(super) fn site(&self, site: usize) -> bool {
        self.shared[self.first_site + site]
    }

    /// What they give for a chunk.
    #[inline]
    pub(super) fn chunks(&self, site: usize) -> bool {
        self.site(site) && !self.is_over_documents[site]
    }
}

struct Survey<'a> {
    program: &'a Program,
    table: PerSubtree,
    first_function: usize,
    readers: Vec<Vec<usize>>,
    /// The items that are not closed by their own doing.
    open: Vec<usize>,
}

impl Survey<'_> {
    fn item(&self, nonterminal: NonterminalId, attribute: AttributeId) -> usize {
        nonterminal * self.table.attributes + attribute
    }

    fn attributes(&mut self) {
        let model = &self.program.model;
        for (owner, nonterminal) in model.nonterminals.iter().enumerate() {
            for (attribute, declared) in model.attributes.iter().enumerate() {
                let item = self.item(owner, attribute);
                let is_upward =
                    matches!(declared.kind, AttributeKind::Synthesized | AttributeKind::Collected);
                if !is_upward
                    || declared.circular.is_some()
                    || nonterminal.module.is_some()
                    || model.is_workspace(owner)
                {
                    self.open.push(item);
                    continue;
                }
                for &production in &nonterminal.productions {
                    match self.program.equation(production, None, attribute) {
                        Some((_, equation)) => self.read(item, Some(production), &equation.body.expr),
                        None if declared.kind == AttributeKind::Collected => {
                            self.gathered(item, production, attribute)
                        }
                        None => {}
                    }
                }
            }
        }
    }

    fn gathered(&mut self, item: usize, id: ProductionId, attribute: AttributeId) {
        let model = &self.program.model;
        let production = &model.productions[id];
        for contribution in production.contributions.iter().filter(|it| it.attribute == attribute) {
            contribution.exprs().for_each(|expr| self.read(item, Some(id), expr));
            // Such a loop is memoised per chunk, which needs to know the list's owner.
            if contribution.over.as_ref().is_some_and(|over| ascribe_eval::own_list(model, over).is_some()) {
                self.open.push(item);
            }
        }
        for (slot, child) in production.children.iter().enumerate() {
            let Some(child) = child.nonterminal.filter(|&it| self.program.can_contribute(it, attribute))
            else {
                continue;
            };
            let read = self.item(child, attribute);
            if model.is_computed(id, slot) { self.open.push(item) } else { self.readers[read].push(item) }
        }
    }

    fn others(&mut self) {
        let model = &self.program.model;
        for (id, production) in model.productions.iter().enumerate() {
            for (index, local) in production.locals.iter().enumerate() {
                self.read(self.table.first_locals[id] + index, Some(id), &local.body.expr);
                if model.is_workspace_production(id) {
                    self.open.push(self.table.first_locals[id] + index);
                }
            }
        }
        for (id, site) in self.program.sites.iter().enumerate() {
            site.closures
                .iter()
                .for_each(|closure| self.read(self.table.first_site + id, None, &closure.body));
        }
        for (id, function) in model.functions.iter().enumerate() {
            function.body.iter().for_each(|body| self.read(self.first_function + id, None, &body.expr));
        }
    }

    fn read(&mut self, item: usize, production: Option<ProductionId>, root: &Expr) {
        let model = &self.program.model;
        root.walk(&mut |expr| match (&expr.kind, production) {
            _ if needs_context(model, expr) => self.open.push(item),
            (ExprKind::Local(local), Some(id)) => {
                self.readers[self.table.first_locals[id] + local].push(item)
            }
            (ExprKind::Local(_), None) => self.open.push(item),
            (ExprKind::Call(function, _), _) => self.readers[self.first_function + function].push(item),
            (ExprKind::Attribute { node, attribute, .. }, _) => {
                let known =
                    if let Type::Node(ty) = node.unconverted().ty { model.nonterminal_of(ty) } else { None };
                for owner in known.map_or(0..model.nonterminals.len(), |owner| owner..owner + 1) {
                    let read = self.item(owner, *attribute);
                    self.readers[read].push(item);
                }
            }
            _ => {}
        });
    }
}

/// Whether the outermost operation leaves the subtree, or tells equal subtrees apart.
fn needs_context(model: &Model, expr: &Expr) -> bool {
    let orders_nodes = model.type_contains(&expr.ty, &|ty| match ty {
        Type::Set(key) | Type::Map(key, _) => model.holds_nodes(key),
        Type::Index(..) | Type::Tree(_) => true,
        _ => false,
    });
    let is_none = |expr: &Expr| matches!(expr.unconverted().kind, ExprKind::None);
    orders_nodes
        || match &expr.kind {
            ExprKind::Root => true,
            ExprKind::Child { production, slot, .. } => {
                model.is_computed(*production, *slot) || model.is_workspace_production(*production)
            }
            ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::In, left, right) => {
                model.holds_nodes(&left.ty) && !is_none(left) && !is_none(right)
            }
            ExprKind::Builtin { op, arguments, .. } => match op.description().shared {
                Shared::Always => false,
                Shared::WithoutNodes => model.holds_nodes(&arguments[0].ty),
                Shared::Never => true,
            },
            _ => false,
        }
}
