//! Translates expressions. A fault leaves through `?`, to the closure around the equation.

use crate::code::{Code, commas, literal};
use crate::names::Names;
use crate::types::MAX_TUPLE;
use crate::unit::{Item, Unit};
use ascribe_analysis::{ProductionGraph, Via};
use ascribe_grammar::model::{
    AttributeId, Child, Expr, ExprKind, Multiplicity, NodeType, Slot, Span, Type, Variable, VariableId,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Where a procedure holds the value of a vertex.
#[derive(Clone)]
pub(crate) enum Binding {
    /// A reference to an outcome or to a function.
    Parameter(String),
    /// An outcome or a closure.
    Local(String),
    Column(String),
    /// A closure whose first parameter is an item of the list.
    ItemFunction(String),
}

impl Binding {
    pub(crate) fn name(&self) -> &str {
        let (Binding::Parameter(name)
        | Binding::Local(name)
        | Binding::Column(name)
        | Binding::ItemFunction(name)) = self;
        name
    }

    /// A reference to it, for the given item if it is a column.
    pub(crate) fn argument(&self, item: &str) -> String {
        match self {
            Binding::Parameter(name) => name.clone(),
            Binding::Column(name) => format!("{name}.at({item})"),
            Binding::Local(name) | Binding::ItemFunction(name) => format!("&{name}"),
        }
    }
}

/// What is in reach in one arm of a procedure, or in a function.
pub(crate) struct Scope<'u, 'm> {
    pub(crate) unit: &'u mut Unit<'m>,
    pub(crate) names: Names,
    pub(crate) graph: Option<&'m ProductionGraph<'m>>,
    /// By vertex.
    pub(crate) bindings: FxHashMap<usize, Binding>,
    /// The children that the code uses: their variables, and how to get them.
    pub(crate) children: BTreeMap<Slot, (String, String)>,
    pub(crate) calls_others: bool,
    /// Of the body that is being translated: what it defines, its variables, and the names it has taken.
    subject: String,
    declared: &'m [Variable],
    pub(crate) variables: Vec<Option<Code>>,
    pub(crate) body_names: Names,
}

impl<'u, 'm> Scope<'u, 'm> {
    pub(crate) fn new(
        unit: &'u mut Unit<'m>,
        mut names: Names,
        graph: Option<&'m ProductionGraph<'m>>,
    ) -> Self {
        let mut children = BTreeMap::new();
        for (slot, child) in graph.iter().flat_map(|it| it.production.children.iter().enumerate()) {
            children.insert(slot, (names.value(&child.label), String::new()));
        }
        let (bindings, subject, variables) = Default::default();
        Scope {
            unit,
            body_names: names.clone(),
            names,
            graph,
            bindings,
            children,
            calls_others: false,
            subject,
            declared: &[],
            variables,
        }
    }

    /// Starts on a body.
    pub(crate) fn enter(&mut self, variables: &'m [Variable], subject: &str) {
        (self.declared, self.variables) = (variables, vec![None; variables.len()]);
        self.subject = if subject.contains(' ') { subject.to_owned() } else { format!("`{subject}`") };
        self.body_names = self.names.clone();
    }

    /// Binds a variable as a parameter, and gives its declaration and its name.
    pub(crate) fn parameter(&mut self, id: VariableId) -> (String, String) {
        let (name, ty) = (self.borrowed_variable(id), &self.declared[id].ty);
        if self.unit.is_copy(ty) {
            self.variables[id] = Some(Code::Place(name.clone()));
        }
        (format!("{name}: {}", self.unit.parameter_type(ty)), name)
    }

    /// Binds a variable as a reference, and gives its name.
    pub(crate) fn borrowed_variable(&mut self, id: VariableId) -> String {
        let name = self.body_names.value(&self.declared[id].name);
        self.variables[id] = Some(Code::Borrowed(name.clone()));
        name
    }

    pub(crate) fn has_node(&self) -> bool {
        self.graph.is_some_and(|it| !self.unit.is_module(it.production.nonterminal))
    }

    pub(crate) fn refuse(&mut self, span: Span, what: &str) -> Code {
        self.unit.refuse(span, format!("{} {what}", self.subject));
        Code::Owned("()".to_owned())
    }

    /// The outcome of an expression that may leave through `?`.
    pub(crate) fn rule(&self, extent: Span, value: &str) -> String {
        if value.contains('?') {
            format!("rule({}, || Ok({value}))", self.unit.place(extent))
        } else {
            format!("Ok({value})")
        }
    }

    pub(crate) fn source(&self, expr: &Expr) -> Option<(usize, Via)> {
        self.graph?.reads.iter().find(|read| std::ptr::eq(read.expr, expr))?.source
    }

    /// A child of the production's own node; if it is optional, whether or not it is there.
    pub(crate) fn child(&mut self, slot: Slot) -> Code {
        let (Some(graph), Some((name, value))) = (self.graph, self.children.get_mut(&slot)) else {
            return Code::Owned("()".to_owned());
        };
        *value = access("node", &graph.production.children[slot], slot);
        Code::Place(name.clone())
    }

    pub(crate) fn owned(&mut self, expr: &'m Expr) -> String {
        let code = self.expr(expr);
        code.owned(self.unit.is_copy(&expr.ty))
    }

    fn all_owned(&mut self, exprs: &'m [Expr]) -> String {
        commas(exprs.iter().map(|it| self.owned(it)))
    }

    fn arguments(&mut self, exprs: &'m [Expr]) -> Vec<String> {
        exprs
            .iter()
            .map(|it| if self.unit.is_copy(&it.ty) { self.owned(it) } else { self.expr(it).reference() })
            .collect()
    }

    pub(crate) fn expr(&mut self, expr: &'m Expr) -> Code {
        if self.unit.model.type_contains(&expr.ty, &|it| matches!(it, Type::Tree(_))) {
            return self.refuse(expr.span, "holds a built tree, which procedures cannot follow");
        }
        let typed = |ty: &Type| self.unit.ty(ty).replacen('<', "::<", 1);
        Code::Owned(match &expr.kind {
            ExprKind::None => typed(&expr.ty).replacen("Option", "None", 1),
            ExprKind::Bool(value) => value.to_string(),
            ExprKind::Int(value) => return self.integer(&value.to_string(), &expr.ty),
            ExprKind::Str(text) => format!("Str::new({})", literal(text)),
            ExprKind::Interpolate(parts) => {
                format!("Str::format(&[{}])?", commas(parts.iter().map(|it| self.expr(it).reference())))
            }
            ExprKind::Variable(id) => {
                return self.variables[*id].clone().unwrap_or(Code::Owned("()".to_owned()));
            }
            ExprKind::This | ExprKind::Root if !self.has_node() => {
                return self.refuse(expr.span, "uses a node where procedures have none");
            }
            ExprKind::This => "node".to_owned(),
            ExprKind::Root => "node.root()".to_owned(),
            ExprKind::Local(_) => {
                let binding = self.source(expr).and_then(|it| self.bindings.get(&it.0));
                return Code::Borrowed(format!("{}.read()?", binding.map_or("()", Binding::name)));
            }
            ExprKind::Child { node, production, slot } => {
                return self.child_of(node, &self.unit.model.productions[*production].children[*slot], *slot);
            }
            ExprKind::Attribute { node, attribute, arguments } => {
                return self.attribute(expr, node, *attribute, arguments);
            }
            ExprKind::Tuple(parts) => self.compound(expr, parts, 0),
            ExprKind::Variant { variant, payload, .. } => self.compound(expr, payload, *variant),
            ExprKind::Field(inner, index) => return self.field(expr, inner, *index),
            ExprKind::List(items) | ExprKind::Set(items) if items.is_empty() => {
                format!("{}::new()", typed(&expr.ty))
            }
            ExprKind::Map(entries) if entries.is_empty() => format!("{}::new()", typed(&expr.ty)),
            ExprKind::List(items) => format!("List::of([{}])", self.all_owned(items)),
            ExprKind::Set(items) => format!("Set::of([{}])", self.all_owned(items)),
            ExprKind::Map(entries) => {
                format!(
                    "Map::of([{}])",
                    commas(entries.iter().map(|(key, value)| format!(
                        "({}, {})",
                        self.owned(key),
                        self.owned(value)
                    )))
                )
            }
            ExprKind::Build { .. } => {
                return self.refuse(expr.span, "builds a tree, which procedures cannot follow");
            }
            ExprKind::Not(inner) => format!("!{}", self.owned(inner)),
            ExprKind::Negate(inner) => format!("{}.negated()?", self.expr(inner).receiver()),
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, &expr.ty),
            ExprKind::If(condition, then, otherwise) => {
                format!(
                    "if {} {{ {} }} else {{ {} }}",
                    self.owned(condition),
                    self.owned(then),
                    self.owned(otherwise)
                )
            }
            ExprKind::Match(scrutinee, arms) => self.matching(scrutinee, arms, &expr.ty),
            ExprKind::Call(id, arguments) => {
                self.calls_others = true;
                let arguments = commas(["cx".to_owned()].into_iter().chain(self.arguments(arguments)));
                format!("{}({arguments})?", self.unit.request(Item::Function(*id)))
            }
            ExprKind::Builtin { op, arguments, closures } => {
                return self.builtin(expr, *op, arguments, closures);
            }
            ExprKind::Matches(text, id) => {
                format!("{}.matches({})?", self.unit.pattern_static(*id), self.expr(text).reference())
            }
            ExprKind::Convert(inner) => return self.conversion(inner, &expr.ty),
        })
    }

    pub(crate) fn integer(&self, digits: &str, ty: &Type) -> Code {
        Code::Owned(match (digits.parse::<i64>(), ty) {
            (Ok(_), Type::Rat) => format!("Rat::new({digits})"),
            (Ok(_), _) => format!("Int::new({digits})"),
            (Err(_), ty) => format!(
                "present(Str::new(\"{digits}\").to_int()?)?{}",
                if *ty == Type::Rat { ".to_rat()" } else { "" }
            ),
        })
    }

    fn child_of(&mut self, node: &'m Expr, child: &Child, slot: Slot) -> Code {
        if child.computed.is_some() || child.nonterminal.is_some_and(|it| self.unit.is_module(it)) {
            return self
                .refuse(node.span, &format!("refers to `{}`, which is no node of the text", child.label));
        }
        let is_optional = matches!(child.multiplicity, Multiplicity::Optional | Multiplicity::OptionalList);
        if matches!(node.unconverted().kind, ExprKind::This) && self.has_node() {
            let value = self.child(slot);
            let is_copy = child.multiplicity == Multiplicity::Optional;
            return if is_optional {
                Code::Owned(format!("node.has({slot}).then_some({})", value.owned(is_copy)))
            } else {
                value
            };
        }
        let owner = format!("{}.found()?", self.expr(node).receiver());
        if !is_optional {
            return Code::Owned(access(&owner, child, slot));
        }
        let name = self.body_names.value("owner");
        Code::Owned(format!(
            "{{ let {name} = {owner}; {name}.has({slot}).then(|| {}) }}",
            access(&name, child, slot)
        ))
    }

    fn attribute(
        &mut self,
        expr: &Expr,
        node: &'m Expr,
        attribute: AttributeId,
        arguments: &'m [Expr],
    ) -> Code {
        let Some((vertex, _)) = self.source(expr) else {
            return self.through_reference(expr, node, attribute, arguments);
        };
        let Some(binding) = self.bindings.get(&vertex).cloned() else { return Code::Owned("()".to_owned()) };
        // A lost node inherits nothing, so reading what it would inherit must look at it.
        let may_be_lost = self.unit.dependencies.is_inherited(attribute) && self.has_node();
        let node = match node.unconverted().kind {
            ExprKind::This => None,
            ExprKind::Child { .. } if !may_be_lost => None,
            _ if may_be_lost => Some(format!("{}.found()?", self.expr(node).receiver())),
            _ => Some(self.owned(node)),
        };
        let (name, arguments) = (binding.name(), commas(self.arguments(arguments)));
        match (&binding, node) {
            (Binding::ItemFunction(_), node) => {
                Code::Owned(format!("{name}({}, {arguments})?", node.unwrap_or_default()))
            }
            (_, None) if arguments.is_empty() => Code::Borrowed(format!("{name}.read()?")),
            (_, Some(node)) if arguments.is_empty() => Code::Borrowed(format!("{name}.of({node})?")),
            (_, None) => Code::Owned(format!("{name}({arguments})?")),
            (_, Some(node)) => Code::Owned(format!("{{ let _ = {node}; {name}({arguments})? }}")),
        }
    }

    /// A reference gives a node but not its context, so only an attribute that needs none can be had.
    fn through_reference(
        &mut self,
        expr: &Expr,
        node: &'m Expr,
        attribute: AttributeId,
        arguments: &'m [Expr],
    ) -> Code {
        let (model, name) = (self.unit.model, self.unit.attribute_name(attribute));
        let nonterminals: Vec<usize> = match node.ty {
            Type::Node(ty) if ty != NodeType::Any => model.nonterminal_of(ty).into_iter().collect(),
            _ => (0..model.nonterminals.len())
                .filter(|&it| model.has_attribute(it, attribute) && !self.unit.is_module(it))
                .collect(),
        };
        let context = nonterminals.iter().find_map(|&it| self.unit.inputs(it, &[attribute]).first().copied());
        if self.unit.dependencies.is_inherited(attribute) {
            return self.refuse(
                expr.span,
                &format!("reads the inherited `{name}` through a reference, which procedures cannot follow"),
            );
        } else if let Some(input) = context.map(|it| self.unit.attribute_name(it)) {
            return self.refuse(
                expr.span,
                &format!(
                    "reads `{name}` through a reference, and that needs the inherited `{input}` of its node"
                ),
            );
        }
        let target = self.body_names.value("target");
        let mut text = format!("let {target} = {};", self.owned(node));
        let mut passed = String::new();
        for argument in self.arguments(arguments) {
            let name = self.body_names.value("argument");
            text += &format!("let {name} = {argument};");
            passed += &format!(", {name}");
        }
        let mut call = "unknown()".to_owned();
        for &nonterminal in &nonterminals {
            let own = format!(
                "{}(cx, {target}{passed})",
                self.unit.request(Item::Procedure(nonterminal, vec![attribute]))
            );
            call = if nonterminals.len() == 1 {
                own
            } else {
                format!(
                    "if {target}.is(&[{}])? {{ {own} }} else {{ {call} }}",
                    self.productions(NodeType::Nonterminal(nonterminal))
                )
            };
        }
        Code::Owned(format!("{{ {text} cx.follow({}, || {call})? }}", literal(name)))
    }

    /// The constants of the productions of a node type.
    pub(crate) fn productions(&mut self, ty: NodeType) -> String {
        let all = match &ty {
            NodeType::Production(id) => std::slice::from_ref(id),
            NodeType::Nonterminal(id) => &self.unit.model.nonterminals[*id].productions,
            NodeType::Any => &[],
        };
        commas(all.iter().map(|&it| self.unit.production_constant(it)))
    }

    /// A tuple, a record or a variant.
    fn compound(&mut self, expr: &Expr, parts: &'m [Expr], variant: usize) -> String {
        let value = |part: &'m Expr| match self.owned(part) {
            value if self.unit.is_boxed(&expr.ty, &part.ty) => format!("Boxed::new({value})"),
            value => value,
        };
        let values: Vec<String> = parts.iter().map(value).collect();
        match expr.ty {
            Type::Record(id) => {
                let (name, fields) = &self.unit.types.records[id];
                format!(
                    "{name} {{ {} }}",
                    commas(fields.iter().zip(values).map(|(field, value)| format!("{field}: {value}")))
                )
            }
            Type::Enum(id) if parts.is_empty() => self.unit.variant_path(id, variant),
            Type::Enum(id) => format!("{}({})", self.unit.variant_path(id, variant), commas(values)),
            _ if parts.len() > MAX_TUPLE => self
                .refuse(expr.span, &format!("has a tuple of more than {MAX_TUPLE} parts; use a record"))
                .place(),
            _ => format!("({})", values.into_iter().map(|it| it + ",").collect::<String>()),
        }
    }

    fn field(&mut self, expr: &Expr, inner: &'m Expr, index: usize) -> Code {
        let owner = self.expr(inner).receiver();
        let Type::Record(id) = inner.ty else { return Code::Place(format!("{owner}.{index}")) };
        let star = if self.unit.is_boxed(&inner.ty, &expr.ty) { "*" } else { "" };
        Code::Place(format!("{star}{owner}.{}", self.unit.types.records[id].1[index]))
    }
}

fn access(owner: &str, child: &Child, slot: Slot) -> String {
    let is_list = matches!(child.multiplicity, Multiplicity::List | Multiplicity::OptionalList);
    let method = match (child.nonterminal, is_list) {
        (Some(_), false) => "child",
        (Some(_), true) => "items",
        (None, false) => "token",
        (None, true) => "tokens",
    };
    format!("{owner}.{method}({slot})")
}
