//! The relations of one production, taken apart into unknowns, equalities and constraints.

use ascribe_grammar::model::{
    AttributeId, AttributeKind, BinaryOp, Body, Expr, ExprKind, Function, FunctionId, Model, Pattern,
    Problem, ProductionId, Slot, Type, Variable, VariableId,
};

use crate::domains::{Code, Domains};
use crate::problem;

/// A class of occurrences that the relations equate, numbered by its first member.
pub(crate) type Unknown = usize;

/// A `rel` attribute of the left side or of a child.
type Occurrence = (Option<Slot>, AttributeId);

pub(crate) struct System {
    /// The left side's come first.
    pub(crate) occurrences: Vec<Occurrence>,
    /// By occurrence.
    pub(crate) unknowns: Vec<Unknown>,
    /// By unknown: the values that all of its occurrences can have.
    pub(crate) domains: Vec<Vec<Code>>,
    /// The unknowns of the left side, by column.
    pub(crate) own: Vec<Unknown>,
    /// The children that the relations mention, with their unknowns by column.
    pub(crate) children: Vec<(Slot, Vec<Unknown>)>,
    pub(crate) constraints: Vec<Constraint>,
    /// The parts of the relations that read the tree but no unknown.
    pub(crate) inputs: Vec<Body>,
    /// A constraint's arguments are this many variables of its own, the occurrences and the inputs.
    pub(crate) scratch: usize,
}

pub(crate) struct Constraint {
    pub(crate) function: FunctionId,
    pub(crate) reads: Vec<Unknown>,
    /// The unknown that equals the function's result. Without one, the result must be `true`.
    pub(crate) gives: Option<Unknown>,
}

impl System {
    /// The constraints become further `functions`.
    pub(crate) fn new(
        model: &Model,
        domains: &Domains,
        id: ProductionId,
        functions: &mut Vec<Function>,
    ) -> Result<System, Problem> {
        let relations = &model.productions[id].relations;
        let mut system = System::unconstrained(model, domains, id)?;
        let mut rest = Vec::new();
        for relation in relations {
            for conjunct in conjuncts(&relation.expr) {
                let (gives, expr) = match &conjunct.kind {
                    ExprKind::Binary(BinaryOp::Equal, a, b) => match (system.find(a), system.find(b)) {
                        (Some(a), Some(b)) => {
                            system.equate(a, b);
                            continue;
                        }
                        (Some(a), None) => (Some(a), &**b),
                        (None, Some(b)) => (Some(b), &**a),
                        (None, None) => (None, conjunct),
                    },
                    _ => (None, conjunct),
                };
                rest.push((relation, gives, expr.clone()));
            }
        }
        system.resolve_classes(domains);
        for (relation, gives, mut expr) in rest {
            let mut reads = Vec::new();
            system.detach(model, relation, &mut expr, &mut reads)?;
            let gives = gives.map(|occurrence| system.unknowns[occurrence]);
            system.constraints.push(Constraint { function: functions.len(), reads, gives });
            functions.push(system.function(model, relation, expr));
        }
        Ok(system)
    }

    fn unconstrained(model: &Model, domains: &Domains, id: ProductionId) -> Result<System, Problem> {
        let production = &model.productions[id];
        let mut reads = Vec::new();
        for relation in &production.relations {
            relation.expr.walk(&mut |expr| reads.extend(Some(expr).filter(|it| is_relational(model, it))));
        }
        let mut owners = vec![None];
        for read in reads {
            let message =
                || format!("`{}` is not at this node or at one of its children", model.source(read.span));
            let note = "a relation reaches no list item, optional child or other node; \
                        write a list as a recursive production";
            owners.push(occurrence(read).ok_or_else(|| problem("relation", read.span, message(), note))?.0);
        }
        owners.sort_unstable();
        owners.dedup();
        let mut occurrences = Vec::new();
        for owner in owners {
            let nonterminal =
                owner.map_or(Some(production.nonterminal), |it| production.children[it].nonterminal);
            let columns = nonterminal.map_or(&[][..], |it| domains.columns(it));
            occurrences.extend(columns.iter().map(|&attribute| (owner, attribute)));
        }
        Ok(System {
            unknowns: (0..occurrences.len()).collect(),
            occurrences,
            domains: Vec::new(),
            own: Vec::new(),
            children: Vec::new(),
            constraints: Vec::new(),
            inputs: Vec::new(),
            scratch: production.relations.iter().map(|it| it.variables.len()).max().unwrap_or(0),
        })
    }

    fn find(&self, expr: &Expr) -> Option<usize> {
        let wanted = occurrence(expr.unconverted())?;
        self.occurrences.iter().position(|it| *it == wanted)
    }

    fn equate(&mut self, a: usize, b: usize) {
        let (a, b) = (self.unknowns[a], self.unknowns[b]);
        self.unknowns.iter_mut().filter(|it| **it == a.max(b)).for_each(|it| *it = a.min(b));
    }

    fn resolve_classes(&mut self, domains: &Domains) {
        let mut firsts = self.unknowns.clone();
        firsts.sort_unstable();
        firsts.dedup();
        self.domains = firsts.iter().map(|&first| domains.of(self.occurrences[first].1).to_vec()).collect();
        for (unknown, &(owner, attribute)) in self.unknowns.iter_mut().zip(&self.occurrences) {
            *unknown = firsts.partition_point(|first| first < unknown);
            self.domains[*unknown].retain(|code| domains.of(attribute).binary_search(code).is_ok());
            match (owner, self.children.last_mut()) {
                (None, _) => self.own.push(*unknown),
                (Some(slot), Some((last, columns))) if *last == slot => columns.push(*unknown),
                (Some(slot), _) => self.children.push((slot, vec![*unknown])),
            }
        }
    }

    /// Replaces occurrences and inputs by variables, so that what is left needs no tree.
    fn detach(
        &mut self,
        model: &Model,
        relation: &Body,
        expr: &mut Expr,
        reads: &mut Vec<Unknown>,
    ) -> Result<(), Problem> {
        if is_relational(model, expr)
            && let Some(occurrence) = self.find(expr)
        {
            reads.push(self.unknowns[occurrence]);
            expr.kind = ExprKind::Variable(self.scratch + occurrence);
        } else if is_input(model, expr) {
            if model.holds_nodes(&expr.ty) {
                let message = format!("this relation uses the node or token `{}`", model.source(expr.span));
                let note = "read what it needs first, in a `let` whose value holds no nodes";
                return Err(problem("relation", expr.span, message, note));
            }
            let variable = ExprKind::Variable(self.scratch + self.occurrences.len() + self.inputs.len());
            self.inputs.push(Body { variables: relation.variables.clone(), expr: expr.clone() });
            expr.kind = variable;
        } else {
            let mut result = Ok(());
            expr.for_each_child_mut(&mut |child| {
                if result.is_ok() {
                    result = self.detach(model, relation, child, reads);
                }
            });
            result?;
        }
        Ok(())
    }

    fn function(&self, model: &Model, relation: &Body, expr: Expr) -> Function {
        let variable = |ty: &Type| Variable { name: "_".into(), ty: ty.clone() };
        let mut variables = relation.variables.clone();
        variables.resize(self.scratch, variable(&Type::Never));
        variables.extend(self.occurrences.iter().map(|it| variable(&model.attributes[it.1].ty)));
        variables.extend(self.inputs.iter().map(|it| variable(&it.expr.ty)));
        Function {
            name: "$relation".into(),
            span: expr.span,
            extent: expr.span,
            parameters: variables.clone(),
            result: expr.ty.clone(),
            body: Some(Body { variables, expr }),
            inverses: Vec::new(),
        }
    }
}

fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::Binary(BinaryOp::And, left, right) => [conjuncts(left), conjuncts(right)].concat(),
        _ => vec![expr],
    }
}

fn is_relational(model: &Model, expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Attribute { attribute, .. }
        if model.attributes[attribute].kind == AttributeKind::Relational)
}

fn occurrence(expr: &Expr) -> Option<Occurrence> {
    let ExprKind::Attribute { node, attribute, .. } = &expr.kind else { return None };
    match &node.unconverted().kind {
        ExprKind::This => Some((None, *attribute)),
        ExprKind::Child { node, slot, .. } if matches!(node.kind, ExprKind::This) => {
            Some((Some(*slot), *attribute))
        }
        _ => None,
    }
}

/// Whether the expression needs the tree, but no unknown, and no variable or condition from outside itself.
fn is_input(model: &Model, expr: &Expr) -> bool {
    let (mut needs_tree, mut is_closed, mut bound) = (false, true, Vec::new());
    expr.walk(&mut |expr| match &expr.kind {
        ExprKind::This | ExprKind::Root | ExprKind::Local(_) => needs_tree = true,
        ExprKind::Builtin { op, closures, .. } => {
            needs_tree |= op.description().reads.workspace();
            bound.extend(closures.iter().flat_map(|closure| &closure.parameters));
        }
        ExprKind::Match(_, arms) => arms.iter().for_each(|arm| binders(&arm.pattern, &mut bound)),
        ExprKind::Variable(variable) => is_closed &= bound.contains(variable),
        _ => is_closed &= !is_relational(model, expr),
    });
    needs_tree && is_closed && !expr.has_narrowing()
}

fn binders(pattern: &Pattern, bound: &mut Vec<VariableId>) {
    match pattern {
        Pattern::Bind(variable) | Pattern::Node(_, Some(variable)) => bound.push(*variable),
        Pattern::Some(inner) => binders(inner, bound),
        Pattern::Tuple(parts) | Pattern::Variant { payload: parts, .. } => {
            parts.iter().for_each(|part| binders(part, bound));
        }
        _ => {}
    }
}
