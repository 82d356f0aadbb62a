//! Random grammars over one small syntax, which mix every kind of attribute.
//!
//! An attribute reads those declared before it anywhere, and itself along the tree. Through a reference it
//! may read any, so undeclared cycles occur. A circular one reads its neighbours in the list of attributes.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Bool,
    Set,
    Map,
    List,
    Item,
}

impl Type {
    fn name(self) -> &'static str {
        ["Int", "Bool", "Set<Str>", "Map<Str, Int>", "List<Int>", "Item?"][self as usize]
    }

    fn empty(self) -> &'static str {
        ["0", "false", "NO_NAMES", "NO_ENTRIES", "NO_NUMBERS", "none"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Synthesized,
    Inherited,
    /// Synthesized or inherited, with a name for a parameter.
    Applied(bool),
    Gathered,
    Sent,
    /// Whether its equations are monotone.
    Circular(bool),
}

#[derive(Clone, Copy)]
struct Attribute {
    kind: Kind,
    ty: Type,
}

struct Production {
    head: &'static str,
    /// The children that are one node each.
    children: &'static [&'static str],
}

const PRODUCTIONS: [Production; 8] = [
    Production { head: "Block -> items:Item*", children: &[] },
    Production { head: r#"Item.Let -> name:NAME "=" expr:Expr ";""#, children: &["expr"] },
    Production { head: r#"Item.Group -> name:NAME "{" block:Block "}""#, children: &["block"] },
    Production { head: r#"Item.Use -> "use" name:NAME ";""#, children: &[] },
    Production { head: r#"Expr.Add -> left:Expr "+" right:Expr"#, children: &["left", "right"] },
    Production { head: r#"Expr.Group -> "(" inner:Expr ")""#, children: &["inner"] },
    Production { head: "Expr.Number -> digits:NUMBER", children: &[] },
    Production { head: "Expr.Name -> name:NAME", children: &[] },
];

const PRELUDE: &str = r#"grammar random;
token NAME = /[a-h]/; token NUMBER = /[0-9]/; skip SPACE = /\s+/;
precedence { left "+"; }
const NO_NAMES: Set<Str> = {}; const NO_ENTRIES: Map<Str, Int> = {}; const NO_NUMBERS: List<Int> = [];
inh lookup(wanted: Str): Item? on *;
syn key: Str on Item = "?";
File -> block:Block { block.lookup(wanted) = none; }
"#;

/// What a grammar has besides if its documents see one another.
const WORKSPACE: &str = r#"input limit: Int = 1;
input names: Set<Str> = {"a", "e"};
syn keys: Set<Str> on File;
extend File { keys = block.items.map(|it| it.key).to_set(); }
syn owner(wanted: Str): File? on workspace;
collect users: List<Item> on workspace;
workspace { let owners = documents.index_by_each(|it| it.keys); owner(wanted) = owners.last(wanted); }
extend Item.Use { workspace.users += self when name.text in names; }
"#;

struct Writer<'r> {
    rng: &'r mut Rng,
    attributes: Vec<Attribute>,
    spans_documents: bool,
    /// The production that is being written, and the attribute.
    production: &'static Production,
    defined: usize,
    /// The first attribute that may read the production's built tree.
    after_tree: usize,
    has_parameter: bool,
}

pub(super) fn grammar(rng: &mut Rng) -> String {
    let attributes = (0..rng.usize(5..10)).map(|_| attribute(rng)).collect::<Vec<_>>();
    let (spans_documents, after_tree) = (rng.u8(..5) < 2, rng.usize(1..2 * attributes.len()));
    let mut text = PRELUDE.to_owned() + if spans_documents { WORKSPACE } else { "" };
    for (number, Attribute { kind, ty }) in attributes.iter().enumerate() {
        let (name, empty) = (ty.name(), ty.empty());
        text += &match kind {
            Kind::Synthesized => format!("syn a{number}: {name} on Block, Item, Expr;\n"),
            Kind::Inherited => format!("inh a{number}: {name} on * = {empty};\n"),
            Kind::Applied(true) => format!("syn a{number}(wanted: Str): {name} on Block, Item, Expr;\n"),
            Kind::Applied(false) => format!("inh a{number}(wanted: Str): {name} on * = {empty};\n"),
            Kind::Gathered => format!("collect a{number}: {name};\n"),
            Kind::Sent if spans_documents && rng.bool() => {
                format!("collect a{number}: {name} on Item within workspace;\n")
            }
            Kind::Sent => format!("collect a{number}: {name} on Item;\n"),
            Kind::Circular(_) => {
                let bottom = if *ty == Type::Set { "{}" } else { empty };
                let within = ["", "", " within Block"][rng.usize(..3)];
                format!("syn a{number}: {name} on Block, Item, Expr circular from {bottom}{within};\n")
            }
        };
    }
    let production = &PRODUCTIONS[0];
    let mut writer =
        Writer { rng, attributes, spans_documents, production, defined: 0, after_tree, has_parameter: false };
    for production in &PRODUCTIONS {
        writer.production = production;
        text += &format!("{} {{\n{}}}\n", production.head, writer.block());
    }
    text
}

fn attribute(rng: &mut Rng) -> Attribute {
    use Type::{Bool, Int, Item, List, Map, Set};
    let (kind, types): (_, &[Type]) = match rng.u8(..12) {
        0..3 => (Kind::Synthesized, &[Int, Bool, Set, Map, List, Item]),
        3 => (Kind::Inherited, &[Int, Bool, Set, Item]),
        4 | 5 => (Kind::Applied(rng.bool()), &[Int, Bool, Set, Item]),
        6 | 7 => (Kind::Gathered, &[Int, Set, Map, List]),
        8 | 9 => (Kind::Sent, &[Int, Set, Map, List]),
        10 => (Kind::Circular(true), &[Bool, Set]),
        _ => (Kind::Circular(rng.bool()), &[Bool, Set]),
    };
    Attribute { kind, ty: types[rng.usize(..types.len())] }
}

/// A text for any of these grammars.
pub(super) fn text(rng: &mut Rng, items: usize) -> String {
    fn expression(rng: &mut Rng) -> String {
        match rng.u8(..7) {
            0 | 1 => format!("{} + {}", expression(rng), expression(rng)),
            2 => format!("({})", expression(rng)),
            3 => rng.digit(4).to_string(),
            _ => rng.char('a'..='h').to_string(),
        }
    }
    let item = |_| match (rng.u8(..6), rng.char('a'..='h')) {
        (0, name) => format!("{name} {{\n{}}}\n", text(rng, items / 3)),
        (1, name) => format!("use {name};\n"),
        (_, name) => format!("{name} = {};\n", expression(rng)),
    };
    (0..items).map(item).collect()
}

impl Writer<'_> {
    fn is(&self, start: &str) -> bool {
        self.production.head.starts_with(start)
    }

    fn has_tree(&self) -> bool {
        self.is("Item.Let") && self.after_tree < self.attributes.len()
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn block(&mut self) -> String {
        let mut lines = Vec::new();
        if self.is("Block") {
            let found = self.pick(&[
                "table.first(wanted)",
                "table.last(wanted)",
                "table.before(item, wanted)",
                "items.find(|it| it.key == wanted)",
                "items.before(item).find_last(|it| wanted == it.key && it is Item.Let)",
            ]);
            let item = if found.contains("(item") { "[item]" } else { "" };
            lines.push("let table = items.index_by(|it| it.key);".to_owned());
            lines.push(format!("items{item}.lookup(wanted) = {found} ?? lookup(wanted);"));
        } else if self.is("Item.Let") || self.is("Item.Group") {
            lines.push("key = name.text;".to_owned());
        }
        if self.has_tree() {
            self.defined = self.after_tree;
            let condition = self.expression(Type::Bool, 1).replace("built.", "expr.");
            let sum = r#"Expr.Add(left: copy(expr), right: Expr.Name(name: name.text))"#;
            lines.push(format!(
                "tree built: Expr = if {condition} {{ {sum} }} else {{ Expr.Group(inner: expr) }};"
            ));
        }
        for number in 0..self.attributes.len() {
            self.defined = number;
            lines.extend(self.definitions(number));
        }
        (self.defined, self.has_parameter) = (self.attributes.len(), false);
        if self.rng.u8(..3) > 0 {
            let (condition, shown) = (self.expression(Type::Bool, 2), self.expression(Type::Int, 1));
            let (place, related) = (self.expression(Type::Item, 1), self.expression(Type::Item, 1));
            let own = self.pick(&["self", if self.has_tree() { "built" } else { "self" }]);
            lines.push(format!(
                "let shown = {shown}; let related: Item? = {related}; let place: Item? = {place};"
            ));
            lines.push(format!(
                r#"check {condition} else warning "w" at {own}: "{{shown}}" note at related: "r";"#
            ));
            lines.push(r#"check place == none || shown != 1 else info "i": "one";"#.to_owned());
        }
        if self.is("Block") && self.rng.bool() {
            let (condition, name) = (self.expression(Type::Bool, 1), self.name());
            let condition = format!("each.key != {name} || {condition}");
            lines.push(format!(
                r#"for each in items check {condition} else hint "h" at each: "{{each.key}}";"#
            ));
        }
        lines.iter().map(|line| format!("    {line}\n")).collect()
    }

    fn definitions(&mut self, number: usize) -> Vec<String> {
        let Attribute { kind, ty } = self.attributes[number];
        self.has_parameter = matches!(kind, Kind::Applied(_));
        let name = format!("a{number}{}", if self.has_parameter { "(wanted)" } else { "" });
        match kind {
            Kind::Synthesized | Kind::Applied(true) | Kind::Circular(false) => {
                vec![format!("{name} = {};", self.expression(ty, 2))]
            }
            Kind::Circular(true) => vec![format!("{name} = {};", self.monotone(ty, 2))],
            Kind::Inherited | Kind::Applied(false) => {
                let children =
                    if self.is("Block") { &["items", "items[item]"] } else { self.production.children };
                let Some(child) = self.rng.choice(children).filter(|_| self.rng.bool()) else {
                    return Vec::new();
                };
                let value = self.expression(ty, 2);
                let passed = if child.ends_with(']') {
                    format!("items.previous(item)?.{name} ?? {name}")
                } else {
                    name.clone()
                };
                let condition = if self.has_parameter {
                    format!("wanted == {}", self.name())
                } else {
                    self.expression(Type::Bool, 0)
                };
                vec![format!("{child}.{name} = if {condition} {{ {value} }} else {{ {passed} }};")]
            }
            Kind::Gathered if self.is("Item.Group") && self.rng.bool() => {
                vec![format!("{name} = {};", self.expression(ty, 2))]
            }
            Kind::Gathered | Kind::Sent if self.is("Block") && self.rng.bool() => {
                let target = if kind == Kind::Sent { "each.lookup(each.key)." } else { "" };
                let (operator, value) = (if ty == Type::Int { "+=" } else { "++=" }, self.expression(ty, 1));
                vec![format!(r#"for each in items {target}{name} {operator} {value} when each.key > "b";"#)]
            }
            Kind::Gathered | Kind::Sent if self.rng.bool() => {
                let target =
                    if kind == Kind::Sent { format!("lookup({}).", self.name()) } else { String::new() };
                let (value, condition) = (self.expression(ty, 1), self.expression(Type::Bool, 1));
                let condition = self.pick(&[String::new(), format!(" when {condition}")]);
                vec![format!(
                    "{target}{name} {} {value}{condition};",
                    if ty == Type::Int { "+=" } else { "++=" }
                )]
            }
            Kind::Gathered | Kind::Sent => Vec::new(),
        }
    }

    fn name(&mut self) -> String {
        match self.rng.u8(..4) {
            0 | 1 if self.has_parameter => "wanted".to_owned(),
            1.. if self.production.head.contains("name:") => "name.text".to_owned(),
            _ => format!("\"{}\"", self.rng.char('a'..='d')),
        }
    }

    fn expression(&mut self, ty: Type, depth: u8) -> String {
        if depth == 0 || self.rng.u8(..4) == 0 {
            return if self.rng.u8(..3) > 0 { self.read(ty, false) } else { self.leaf(ty) };
        }
        let (a, b, name) = (self.expression(ty, depth - 1), self.expression(ty, depth - 1), self.name());
        let mut other = |ty| self.expression(ty, depth - 1);
        let (set, map, number, list, holds) =
            (other(Type::Set), other(Type::Map), other(Type::Int), other(Type::List), other(Type::Bool));
        let forms = match ty {
            Type::Int => vec![
                format!("({a} + {b}) % 5"),
                format!("{set}.len()"),
                format!("{map}.get({name}) ?? {a}"),
                format!("{list}.last() ?? {list}.len()"),
                format!("if {holds} {{ div(4, {a} - 3) }} else {{ {b} }}"),
            ],
            Type::Bool => vec![
                format!("{a} || {b}"),
                format!("{a} && !{b}"),
                format!("{name} in {set}"),
                format!("{name} in {map}"),
                format!("{number} < 2"),
            ],
            Type::Set => vec![
                format!("{a} + {b}"),
                format!("{a} - {b}"),
                format!("{a}.insert({name})"),
                format!("{map}.keys()"),
            ],
            Type::Map => vec![format!("{a} + {b}"), format!("{a}.insert({name}, {number})")],
            Type::List => vec![format!("({a} + {b}).slice(0, 9)"), format!("{a}.slice(0, 3) + [{number}]")],
            Type::Item => vec![format!("{a} ?? {b}")],
        };
        match self.rng.u8(..16) {
            0 => format!("(known({a}) ?? {b})"),
            1 => format!("(if {number} == 3 {{ unknown() }} else {{ {a} }})"),
            2 | 3 => format!("(if {holds} {{ {a} }} else {{ {b} }})"),
            _ => format!("({})", self.pick(&forms)),
        }
    }

    fn monotone(&mut self, ty: Type, depth: u8) -> String {
        if depth == 0 {
            return if self.rng.u8(..3) > 0 { self.read(ty, true) } else { self.fixed(ty) };
        }
        let (a, b, name, holds) =
            (self.monotone(ty, depth - 1), self.monotone(ty, depth - 1), self.name(), self.fixed(Type::Bool));
        let forms = match ty {
            Type::Bool => [
                format!("{a} || {b}"),
                format!("{a} || {b}"),
                format!("{a} && {b}"),
                format!("{name} in {}", self.monotone(Type::Set, 0)),
            ],
            _ => [
                format!("{a} + {b}"),
                format!("{a} & {b}"),
                format!("{a}.insert({name})"),
                format!("if {holds} {{ {a} }} else {{ {b} }}"),
            ],
        };
        format!("({})", self.pick(&forms))
    }

    /// An expression that reads only earlier attributes which are not circular.
    fn fixed(&mut self, ty: Type) -> String {
        let defined = self.defined;
        let first_circular = self.attributes.iter().position(|it| matches!(it.kind, Kind::Circular(_)));
        let later = self.attributes.split_off(first_circular.unwrap_or(defined));
        self.defined = self.attributes.len();
        let expression = self.expression(ty, 1);
        self.attributes.extend(later);
        self.defined = defined;
        expression
    }

    fn leaf(&mut self, ty: Type) -> String {
        let name = self.name();
        let number = if self.is("Expr.Number") {
            "digits.text.to_int().unwrap()".to_owned()
        } else {
            self.rng.u8(..4).to_string()
        };
        if self.spans_documents && self.rng.u8(..3) == 0 {
            return self.leaf_of_workspace(ty, &name);
        }
        match ty {
            Type::Int if self.is("Block") => "items.len()".to_owned(),
            Type::Int => format!("({number})"),
            Type::Bool => format!("({name} < \"c\")"),
            Type::Set => format!("NO_NAMES.insert({name})"),
            Type::Map => format!("NO_ENTRIES.insert({name}, {number})"),
            Type::List => format!("[{number}]"),
            Type::Item => format!("lookup({name})"),
        }
    }

    fn leaf_of_workspace(&mut self, ty: Type, name: &str) -> String {
        let file = self.pick(&[
            "workspace.owner(NAME)",
            "documents().find(|it| NAME in it.keys)",
            "documents().index_by_each(|it| it.keys).before(root, NAME)",
            "documents().previous(root)",
            "documents().after(root).find(|it| it.keys.len() > limit)",
            "documents().get(limit)",
            "documents().last()",
        ]);
        let item = format!("{file}?.block.items.first()");
        let form = match ty {
            Type::Int => self.pick(&[
                "limit",
                "documents().len()",
                "(documents().position(root) ?? 9)",
                "workspace.users.len()",
            ]),
            Type::Bool => self.pick(&["(NAME in names)", "(root in documents())", "(root.path() < \"c\")"]),
            Type::Set => self.pick(&["names", "documents().before(root).union(|it| it.keys)"]),
            Type::Map => "NO_ENTRIES.insert(NAME, documents().count(|it| NAME in it.keys))",
            Type::List => "documents().map(|it| it.keys.len())",
            Type::Item => self.pick(&[&item, &item, "workspace.users.get(limit)"]),
        };
        form.replace("NAME", name)
    }

    /// Reads some attribute of the type at some node, or else gives a leaf.
    fn read(&mut self, ty: Type, is_monotone: bool) -> String {
        let is_circular = |it: Option<&Attribute>| it.is_some_and(|it| matches!(it.kind, Kind::Circular(_)));
        let may_be_later = is_circular(self.attributes.get(self.defined)) || self.rng.u8(..12) == 0;
        let fits = |&number: &usize| {
            let it = &self.attributes[number];
            it.ty == ty
                && if is_monotone {
                    it.kind == Kind::Circular(true)
                } else {
                    may_be_later || number <= self.defined
                }
        };
        let candidates: Vec<usize> = (0..self.attributes.len()).filter(fits).collect();
        let Some(number) = self.rng.choice(candidates) else { return self.leaf(ty) };
        let (kind, empty) = (self.attributes[number].kind, ty.empty());
        let argument =
            if matches!(kind, Kind::Applied(_)) { format!("({})", self.name()) } else { String::new() };
        let (read, name) = (format!("a{number}{argument}"), self.name());
        let is_earlier = number < self.defined || (is_monotone && number == self.defined);
        let is_upward =
            matches!(kind, Kind::Synthesized | Kind::Applied(true) | Kind::Gathered | Kind::Circular(_));

        let mut forms = Vec::new();
        if is_earlier || may_be_later {
            forms.push(format!("(lookup({name})?.{read} ?? {empty})"));
        }
        if is_earlier && self.spans_documents {
            forms.push(format!("(document({name})?.block?.items?.first()?.{read} ?? {empty})"));
        }
        if is_earlier && self.spans_documents && kind != Kind::Sent {
            match ty {
                _ if kind == Kind::Gathered => forms.push(format!("workspace.{read}")),
                Type::Int => forms.push(format!("documents().sum(|it| it.block.{read})")),
                Type::Bool => forms.push(format!("documents().any(|it| it.block.{read})")),
                Type::Set => forms.push(format!("documents().union(|it| it.block.{read})")),
                _ => {}
            }
        }
        if is_earlier && (kind != Kind::Sent || self.is("Item")) {
            forms.push(format!("self.{read}"));
        }
        if is_earlier && kind != Kind::Sent && !is_monotone {
            forms.push(format!("root.block.{read}"));
        }
        if kind != Kind::Sent && (is_earlier || (is_upward && number == self.defined)) {
            let built = (self.has_tree() && self.defined >= self.after_tree).then_some(&"built");
            let children = self.production.children.iter().chain(built);
            forms.extend(children.flat_map(|child| vec![format!("{child}.{read}"); 3]));
        }
        if self.is("Block") && (is_earlier || (is_upward && number == self.defined)) {
            let of_all = match ty {
                Type::Int => format!("items.sum(|it| it.{read})"),
                Type::Bool => format!("items.{}(|it| it.{read})", self.pick(&["any", "all"])),
                Type::Set => format!("items.union(|it| it.{read})"),
                Type::List => format!("items.flat_map(|it| it.{read})"),
                Type::Map | Type::Item => format!("(items.last()?.{read} ?? {empty})"),
            };
            forms.extend(vec![of_all; 3]);
            if ty == Type::Set && is_earlier && !is_monotone && argument.is_empty() {
                forms.push(format!(
                    "items.index_by_each(|it| it.{read}).all({name}).map(|it| it.key).to_set()"
                ));
            }
        }
        if forms.is_empty() { self.leaf(ty) } else { self.pick(&forms) }
    }
}
