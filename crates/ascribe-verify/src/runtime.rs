//! Turns contracts into ordinary checks, so that any evaluator reports them.
//!
//! Each check is an obligation of a production, with its premises: a production is at fault only if it
//! was given what it requires and the children before kept their contracts. One wrong equation is thus
//! reported where it stands, and not at every node above it.

use ascribe_grammar::model::{
    Arm, Attribute, AttributeId, AttributeKind, BinaryOp, Builtin, Check, Clause, Closure, Equation, Expr,
    ExprKind, Model, Multiplicity, NodeType, NonterminalId, Origin, Pattern, ProductionId, Severity, Slot,
    Span, Type, Variable,
};

use crate::obligations::{nonterminal_children, spelling, title};

/// A nonterminal's clauses as Boolean attributes, each with its wording for a message.
struct Contract {
    requires: Vec<(AttributeId, String)>,
    ensures: Vec<(AttributeId, String)>,
}

impl Contract {
    fn all(&self) -> impl Iterator<Item = &(AttributeId, String)> {
        self.requires.iter().chain(&self.ensures)
    }
}

/// Adds an attribute for each clause, and checks with the code `contract`.
pub fn add_contract_checks(model: &mut Model) {
    let contracts: Vec<Contract> = (0..model.nonterminals.len())
        .map(|id| {
            let (requires, ensures) =
                (model.nonterminals[id].requires.clone(), model.nonterminals[id].ensures.clone());
            Contract {
                requires: requires
                    .iter()
                    .map(|clause| add_attribute(model, id, "requires", clause))
                    .collect(),
                ensures: ensures.iter().map(|clause| add_attribute(model, id, "ensures", clause)).collect(),
            }
        })
        .collect();
    for production in 0..model.productions.len() - usize::from(model.workspace.is_some()) {
        let checks = checks_of(model, &contracts, production);
        model.productions[production].checks.extend(checks);
    }
}

fn add_attribute(
    model: &mut Model,
    nonterminal: NonterminalId,
    word: &str,
    clause: &Clause,
) -> (AttributeId, String) {
    let (attribute, span) = (model.attributes.len(), clause.condition.expr.span);
    model.attributes.push(Attribute {
        name: format!("{} {word} {}", model.nonterminals[nonterminal].name, title(model, clause)),
        span,
        extent: span,
        kind: AttributeKind::Synthesized,
        parameters: Vec::new(),
        ty: Type::Bool,
        at_root: None,
        circular: None,
        specification: false,
        chain: None,
        is_private: false,
    });
    model.nonterminals[nonterminal].attributes.push(attribute);
    for &production in &model.nonterminals[nonterminal].productions {
        let body = clause.condition.clone();
        let equation = Equation {
            child: None,
            attribute,
            binds_item: false,
            body,
            origin: Origin::Written,
            extent: span,
        };
        model.productions[production].equations.push(equation);
    }
    let name = clause.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    (attribute, format!("`{word} {name}{}`", spelling(model, clause)))
}

fn checks_of(model: &Model, contracts: &[Contract], production: ProductionId) -> Vec<Check> {
    let definition = &model.productions[production];
    let own = &contracts[definition.nonterminal];
    let writer = |attribute: AttributeId| {
        let span = model.attributes[attribute].span;
        Writer { model, contracts, production, span, variables: Vec::new() }
    };
    let mut checks = Vec::new();
    if definition.nonterminal == model.start {
        for (attribute, wording) in &own.requires {
            let writer = writer(*attribute);
            let root = writer.expr(ExprKind::Root, node_type(model.start));
            let is_root = writer.logic(BinaryOp::Equal, writer.this(), root);
            let holds = writer.read(writer.this(), *attribute);
            checks.push(writer.check(None, is_root, holds, format!("the root does not meet {wording}")));
        }
    }
    for (slot, child, _) in nonterminal_children(model, production) {
        let Some(nonterminal) = child.nonterminal else { continue };
        for (attribute, wording) in &contracts[nonterminal].requires {
            let mut writer = writer(*attribute);
            let (_, item) = writer.variable(nonterminal);
            let items = writer.nodes(slot, nonterminal);
            let arguments = vec![items.clone(), item.clone()];
            let previous = ExprKind::Builtin { op: Builtin::Previous, arguments, closures: Vec::new() };
            let previous = writer.expr(previous, Type::Option(Box::new(node_type(nonterminal))));
            let previous = writer.listed(previous, nonterminal);
            let (earlier, neighbour) = (writer.premises(slot), writer.all_keep(previous, nonterminal));
            let premises = writer.logic(BinaryOp::And, earlier, neighbour);
            let holds = writer.read(item.clone(), *attribute);
            let message = format!("`{}` does not establish {wording} for `{}`", definition.name, child.label);
            checks.push(writer.check(Some((items, item)), premises, holds, message));
        }
    }
    for (attribute, wording) in &own.ensures {
        let mut writer = writer(*attribute);
        let (premises, holds) =
            (writer.premises(definition.children.len()), writer.read(writer.this(), *attribute));
        checks.push(writer.check(None, premises, holds, format!("`{}` breaks {wording}", definition.name)));
    }
    checks
}

fn node_type(nonterminal: NonterminalId) -> Type {
    Type::Node(NodeType::Nonterminal(nonterminal))
}

/// Writes the expressions of one check.
struct Writer<'a> {
    model: &'a Model,
    contracts: &'a [Contract],
    production: ProductionId,
    span: Span,
    variables: Vec<Variable>,
}

impl Writer<'_> {
    fn expr(&self, kind: ExprKind, ty: Type) -> Expr {
        Expr { kind, ty, span: self.span }
    }

    fn this(&self) -> Expr {
        self.expr(ExprKind::This, self.model.production_type(self.production))
    }

    fn variable(&mut self, nonterminal: NonterminalId) -> (usize, Expr) {
        let id = self.variables.len();
        self.variables.push(Variable { name: "child".into(), ty: node_type(nonterminal) });
        (id, self.expr(ExprKind::Variable(id), node_type(nonterminal)))
    }

    fn read(&self, node: Expr, attribute: AttributeId) -> Expr {
        self.expr(ExprKind::Attribute { node: Box::new(node), attribute, arguments: Vec::new() }, Type::Bool)
    }

    fn logic(&self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        self.expr(ExprKind::Binary(op, Box::new(left), Box::new(right)), Type::Bool)
    }

    fn conjunction(&self, parts: impl IntoIterator<Item = Expr>) -> Expr {
        let all = parts.into_iter().reduce(|left, right| self.logic(BinaryOp::And, left, right));
        all.unwrap_or_else(|| self.expr(ExprKind::Bool(true), Type::Bool))
    }

    /// An optional node as a list.
    fn listed(&mut self, option: Expr, nonterminal: NonterminalId) -> Expr {
        let ty = Type::List(Box::new(node_type(nonterminal)));
        let (id, node) = self.variable(nonterminal);
        let arm =
            |pattern, items| Arm { pattern, guard: None, body: self.expr(ExprKind::List(items), ty.clone()) };
        let arms = vec![
            arm(Pattern::Some(Box::new(Pattern::Bind(id))), vec![node]),
            arm(Pattern::Wildcard, Vec::new()),
        ];
        self.expr(ExprKind::Match(Box::new(option), arms), ty)
    }

    /// The nodes in a slot, as a list.
    fn nodes(&mut self, slot: Slot, nonterminal: NonterminalId) -> Expr {
        let definition = &self.model.productions[self.production].children[slot];
        let kind = ExprKind::Child { node: Box::new(self.this()), production: self.production, slot };
        let child = self.expr(kind, self.model.child_type(definition));
        let ty = Type::List(Box::new(node_type(nonterminal)));
        match definition.multiplicity {
            Multiplicity::One => self.expr(ExprKind::List(vec![child]), ty),
            Multiplicity::Optional => self.listed(child, nonterminal),
            Multiplicity::List => child,
            Multiplicity::OptionalList => {
                let empty = self.expr(ExprKind::List(Vec::new()), ty.clone());
                self.expr(ExprKind::Binary(BinaryOp::Coalesce, Box::new(child), Box::new(empty)), ty)
            }
        }
    }

    /// Whether every node of a list meets all clauses of its contract.
    fn all_keep(&mut self, nodes: Expr, nonterminal: NonterminalId) -> Expr {
        let (id, node) = self.variable(nonterminal);
        let body =
            self.conjunction(self.contracts[nonterminal].all().map(|it| self.read(node.clone(), it.0)));
        let closures = vec![Closure { parameters: vec![id], body, site: None, index: None }];
        self.expr(ExprKind::Builtin { op: Builtin::All, arguments: vec![nodes], closures }, Type::Bool)
    }

    /// The node's own `requires`, and the contracts of the children before `end`.
    fn premises(&mut self, end: Slot) -> Expr {
        let production = &self.model.productions[self.production];
        let own = &self.contracts[production.nonterminal].requires;
        let mut parts: Vec<Expr> = own.iter().map(|it| self.read(self.this(), it.0)).collect();
        for (slot, child) in production.children[..end].iter().enumerate() {
            if let Some(nonterminal) =
                child.nonterminal.filter(|&id| self.contracts[id].all().next().is_some())
            {
                let nodes = self.nodes(slot, nonterminal);
                parts.push(self.all_keep(nodes, nonterminal));
            }
        }
        self.conjunction(parts)
    }

    /// `each` is a list and the variable that ranges over it, where the check reports.
    fn check(self, each: Option<(Expr, Expr)>, premises: Expr, conclusion: Expr, message: String) -> Check {
        let (over, place) = each.unzip();
        Check {
            over,
            condition: self.logic(BinaryOp::Implies, premises, conclusion),
            severity: Severity::Error,
            code: "contract".into(),
            place,
            message: self.expr(ExprKind::Str(message), Type::Str),
            related: Vec::new(),
            tags: Default::default(),
            fixes: Vec::new(),
            extent: self.span,
            variables: self.variables,
        }
    }
}
