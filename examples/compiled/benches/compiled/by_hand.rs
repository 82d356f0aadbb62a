//! What a Rust programmer would write for the same results, straight on rowan's green tree.
//!
//! The walks take the text to be free of syntax errors, and do not guard the stack.

use ascribe::compiled::Tree;
use ascribe::compiled::rowan::{GreenNodeData, NodeOrToken, SyntaxKind};
use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::FxHashMap;

/// By kind, its place in `names`; what a hand-written parser would have as an enum.
pub(crate) struct Kinds(Vec<usize>);

impl Kinds {
    pub(crate) fn new(tree: &Tree, names: &[&str]) -> Kinds {
        let place = |kind| names.iter().position(|name| tree.kind_name(SyntaxKind(kind)) == Some(name));
        Kinds((0..256).map(|kind| place(kind).unwrap_or(usize::MAX)).collect())
    }

    fn of(&self, node: &GreenNodeData) -> usize {
        self.0[usize::from(node.kind().0)]
    }

    /// The text of the first token of the kind with this place.
    fn token<'t>(&self, node: &'t GreenNodeData, place: usize) -> &'t str {
        let mut tokens = node.children().filter_map(NodeOrToken::into_token);
        tokens.find(|it| self.0[usize::from(it.kind().0)] == place).unwrap().text()
    }
}

fn nodes<const N: usize>(node: &GreenNodeData) -> [&GreenNodeData; N] {
    let mut children = node.children().filter_map(NodeOrToken::into_node);
    std::array::from_fn(|_| children.next().unwrap())
}

pub(crate) const BINARY: &[&str] = &["Number.Fraction", "Bits.More", "Bit.One"];

/// Knuth's rules: each bit is worth two to the power of its position.
pub(crate) fn binary(kinds: &Kinds, tree: &Tree) -> BigRational {
    fn length(kinds: &Kinds, bits: &GreenNodeData) -> i32 {
        if kinds.of(bits) == 1 { length(kinds, nodes::<1>(bits)[0]) + 1 } else { 1 }
    }
    fn value(kinds: &Kinds, bits: &GreenNodeData, position: i32) -> BigRational {
        let worth = |bit| {
            if kinds.of(bit) == 2 {
                BigRational::from(BigInt::from(2)).pow(position)
            } else {
                BigRational::default()
            }
        };
        if kinds.of(bits) != 1 {
            return worth(nodes::<1>(bits)[0]);
        }
        let [rest, bit] = nodes(bits);
        value(kinds, rest, position + 1) + worth(bit)
    }
    let [number] = nodes(tree.green());
    if kinds.of(number) != 0 {
        return value(kinds, nodes::<1>(number)[0], 0);
    }
    let [whole, part] = nodes(number);
    value(kinds, whole, 0) + value(kinds, part, -length(kinds, part))
}

pub(crate) const BRIGADE: &[&str] =
    &["Expr.Sum", "Expr.Product", "Expr.Variable", "Expr.Constant", "NAME", "NUMBER"];

#[derive(PartialEq)]
enum Entry<'t> {
    Var(&'t str),
    Con(&'t str),
    Plus(usize, usize),
    Times(usize, usize),
}

/// The paper's algorithm, with one table that is searched and changed in place.
pub(crate) fn brigade(kinds: &Kinds, tree: &Tree) -> Vec<String> {
    fn number<'t>(kinds: &Kinds, expr: &'t GreenNodeData, table: &mut Vec<Entry<'t>>) -> usize {
        let before = table.len();
        let entry = match kinds.of(expr) {
            2 => Entry::Var(kinds.token(expr, 4)),
            3 => Entry::Con(kinds.token(expr, 5)),
            operator => {
                let [left, right] = nodes(expr).map(|operand| number(kinds, operand, table));
                if operator == 0 { Entry::Plus(left, right) } else { Entry::Times(left, right) }
            }
        };
        let known = if table.len() == before { table.iter().position(|it| *it == entry) } else { None };
        1 + known.unwrap_or_else(|| {
            table.push(entry);
            table.len() - 1
        })
    }
    let mut table = Vec::new();
    number(kinds, nodes::<1>(nodes::<1>(tree.green())[0])[0], &mut table);
    let line = |entry| match entry {
        Entry::Var(name) => format!("var {name}"),
        Entry::Con(digits) => format!("con {digits}"),
        Entry::Plus(left, right) => format!("plus {left} {right}"),
        Entry::Times(left, right) => format!("times {left} {right}"),
    };
    table.into_iter().map(line).collect()
}

pub(crate) const ASSIGN: &[&str] = &[
    "int",
    "real",
    "bool",
    "NAME",
    "Declaration",
    "Assignment",
    "Target",
    "Factor.Name",
    "Relation",
    "Expr.Add",
    "Term.Divide",
];
const INT: usize = 0;
const BOOL: usize = 2;

struct Checker<'t> {
    kinds: &'t Kinds,
    types: FxHashMap<&'t str, usize>,
    /// The offset and the message of each error.
    errors: Vec<(usize, String)>,
}

/// A type checker with one hash table of names.
pub(crate) fn assign(kinds: &Kinds, tree: &Tree) -> Vec<(usize, String)> {
    let mut checker = Checker { kinds, types: FxHashMap::default(), errors: Vec::new() };
    checker.walk(tree.green(), 0);
    checker.errors
}

impl<'t> Checker<'t> {
    /// The types of the first and the last child node.
    fn children(&mut self, node: &'t GreenNodeData, mut offset: usize) -> [Option<usize>; 2] {
        let (mut first, mut last) = (None, None);
        for child in node.children() {
            if let NodeOrToken::Node(child) = child {
                last = self.walk(child, offset);
                first = first.or(Some(last));
            }
            offset += usize::from(child.text_len());
        }
        [first.flatten(), last]
    }

    fn walk(&mut self, node: &'t GreenNodeData, offset: usize) -> Option<usize> {
        let kind = self.kinds.of(node);
        let (ty, error) = match kind {
            4 => {
                let name = self.kinds.token(node, 3);
                let ty = node
                    .children()
                    .map(|it| self.kinds.0[usize::from(it.kind().0)])
                    .find(|&it| it <= BOOL)?;
                let count = self.types.len();
                self.types.entry(name).or_insert(ty);
                (None, (self.types.len() == count).then(|| format!("`{name}` is declared twice")))
            }
            6 | 7 => {
                let name = self.kinds.token(node, 3);
                let ty = self.types.get(name).copied();
                (ty, ty.is_none().then(|| format!("`{name}` is not declared")))
            }
            5 | 8..=10 => {
                let [left, right] = self.children(node, offset);
                let fits = |(left, right)| {
                    left == right && (kind == 5 || left != BOOL) && (kind != 10 || left == INT)
                };
                let error = left.zip(right).filter(|&types| !fits(types));
                let ty = [(8, BOOL), (10, INT)].iter().find(|it| it.0 == kind).map(|it| it.1).or(left);
                (
                    ty,
                    error.map(|(left, right)| {
                        format!("{} does not take {} and {}", ASSIGN[kind], ASSIGN[left], ASSIGN[right])
                    }),
                )
            }
            _ => return self.children(node, offset)[0],
        };
        self.errors.extend(error.map(|message| (offset, message)));
        ty
    }
}
