//! The executable form of a grammar, which [`crate::lower`] makes once and [`crate::interpreter`] runs.
//!
//! All that can be decided without a document has been: literals are values, conversions that do nothing are
//! gone, and `let`, `?.`, reads by key and questions about child lists each have an operation of their own.

use crate::SiteId;
use ascribe_grammar::model::{
    AttributeId, BinaryOp, Builtin, EditKind, FunctionId, LocalId, NodeType, ProductionId, Slot, Span, Type,
    VariableId,
};
use ascribe_value::Value;

/// A body, ready to run.
pub struct Routine {
    /// How many variables it has. The first are its parameters.
    pub(crate) variables: usize,
    pub(crate) code: Code,
}

impl Routine {
    /// The value, if it is a literal.
    pub fn constant(&self) -> Option<&Value> {
        if let Op::Constant(value) = &self.code.op { Some(value) } else { None }
    }
}

pub(crate) struct Code {
    pub(crate) op: Op,
    /// Whether it gives a set or a map, perhaps optional.
    pub(crate) has_keys: bool,
    pub(crate) span: Span,
}

#[repr(u8)]
pub(crate) enum Op {
    Constant(Value),
    Variable(VariableId),
    This,
    Root,
    Local(LocalId),
    Child(Box<Child>),
    /// The text of a child that is one token.
    ChildText(Box<Child>),
    Attribute(Box<Read>),
    Field(Box<Code>, usize),
    Not(Box<Code>),
    Negate(Box<Code>),
    IsNone(Box<Code>),
    /// `e is PATTERN`.
    Is(Box<(Code, Pattern)>),
    Equal(Box<[Code; 2]>),
    And(Box<[Code; 2]>),
    Or(Box<[Code; 2]>),
    Implies(Box<[Code; 2]>),
    Coalesce(Box<[Code; 2]>),
    /// An element, and a collection or a string.
    In(Box<[Code; 2]>),
    InChildren(Box<(Code, Children)>),
    /// Any other operator, and whether its result may be a fraction.
    Operate(BinaryOp, bool, Box<[Code; 2]>),
    If(Box<[Code; 3]>),
    /// A value, and the body in which the variable has it.
    Let(VariableId, Box<[Code; 2]>),
    IfSome(Box<IfSome>),
    Match(Box<Code>, Box<[Arm]>),
    Call(FunctionId, Box<[Code]>),
    Known(Box<Code>),
    Unwrap(Box<Code>),
    /// A built-in that needs only the values of its arguments.
    Apply(Box<Application>),
    /// `get` or `[]` on a map.
    ApplyAtKey(Box<Application>),
    /// `len`, `first` and the like on a child list, with the other argument if there is one.
    OnChildren(Builtin, Box<(Children, Option<Code>)>),
    /// `index_by` or `index_by_each`.
    Index(SiteId, Box<Children>),
    Traverse(Box<Traversal>),
    Construct(Constructor, Box<[Code]>),
    Interpolate(Box<[(Code, Type)]>),
    Matches(Box<Code>, usize),
    /// A conversion to a type that has bounds.
    CheckRanges(Box<(Code, Type)>),
    /// Makes sure that there is room on the stack. Only expressions that nest deeply have it.
    Deep(Box<Code>),
}

pub(crate) struct Child {
    pub(crate) node: Code,
    pub(crate) production: ProductionId,
    pub(crate) slot: Slot,
}

pub(crate) struct Read {
    pub(crate) node: Code,
    pub(crate) attribute: AttributeId,
    pub(crate) arguments: Box<[Code]>,
}

/// A list of child nodes, or with a side its `before(x)` or `after(x)`.
pub(crate) struct Children {
    pub(crate) list: Child,
    pub(crate) side: Option<(Builtin, Code)>,
}

pub(crate) struct IfSome {
    pub(crate) option: Code,
    pub(crate) variable: VariableId,
    /// Whether the only use of the variable is one read by key.
    pub(crate) is_read_by_key: bool,
    pub(crate) then: Code,
    pub(crate) otherwise: Code,
}

pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) guard: Option<Code>,
    pub(crate) body: Code,
}

pub(crate) enum Pattern {
    Any,
    Bind(VariableId),
    Is(Value),
    Some(Box<Pattern>),
    /// A variant, or with the tag 0 a tuple.
    Compound(usize, Box<[Pattern]>),
    Node(NodeType, Option<VariableId>),
    Or(Box<[Pattern]>),
}

pub(crate) struct Application {
    pub(crate) op: Builtin,
    pub(crate) arguments: Box<[Code]>,
    pub(crate) types: Box<[Type]>,
}

/// A built-in with closures.
pub(crate) struct Traversal {
    pub(crate) op: Builtin,
    pub(crate) items: Items,
    /// The start of a `fold`.
    pub(crate) start: Option<Code>,
    pub(crate) closures: Box<[Closure]>,
}

/// What a traversal goes through.
pub(crate) enum Items {
    /// A child list whose summaries a host may have.
    Site(SiteId, Children),
    /// A child list, with the key that a [search](crate::searches) wants.
    Search(SiteId, Children, Code),
    Collection(Code, Type),
}

pub(crate) struct Closure {
    pub(crate) item: VariableId,
    /// The running value of a `fold`, or else the item again.
    pub(crate) result: VariableId,
    pub(crate) is_of_site: bool,
    pub(crate) body: Code,
    pub(crate) ty: Type,
}

/// What is made of the values of some parts.
#[derive(Clone, Copy)]
pub enum Constructor {
    /// A variant, or with the tag 0 a tuple or record.
    Compound(usize),
    Shared(usize),
    Tree(ProductionId),
    List,
    Set,
    /// From each key followed by its value.
    Map,
}

/// The code of a whole grammar, in the order of the model.
#[derive(Default)]
pub(crate) struct Unit {
    pub(crate) productions: Vec<Production>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) functions: Vec<Option<Routine>>,
    /// By nonterminal, `requires` and then `ensures`.
    pub(crate) clauses: Vec<Vec<Routine>>,
    pub(crate) sites: Vec<Box<[Closure]>>,
}

pub(crate) struct Attribute {
    pub(crate) at_root: Option<Routine>,
    pub(crate) bottom: Option<Routine>,
}

pub(crate) struct Production {
    pub(crate) equations: Vec<Routine>,
    pub(crate) locals: Vec<Routine>,
    /// By slot.
    pub(crate) trees: Vec<Option<Routine>>,
    pub(crate) condition: Option<Routine>,
    pub(crate) contributions: Vec<Contribution>,
    pub(crate) checks: Vec<Check>,
}

/// The `for` before a check or a contribution. Variable 0 is each element.
pub(crate) struct Over {
    pub(crate) collection: Code,
    pub(crate) ty: Type,
    /// Its slot, if it is a list of the node's own children.
    pub(crate) own_list: Option<Slot>,
}

pub(crate) struct Contribution {
    pub(crate) attribute: AttributeId,
    pub(crate) variables: usize,
    pub(crate) over: Option<Box<Over>>,
    pub(crate) condition: Option<Code>,
    pub(crate) target: Option<Code>,
    pub(crate) value: Code,
}

pub(crate) struct Check {
    pub(crate) variables: usize,
    pub(crate) over: Option<Box<Over>>,
    pub(crate) condition: Code,
    pub(crate) place: Option<Code>,
    pub(crate) message: Code,
    pub(crate) related: Vec<(Code, Code)>,
    pub(crate) fixes: Vec<Fix>,
}

pub(crate) struct Fix {
    /// With its variable.
    pub(crate) over: Option<(usize, Box<Over>)>,
    pub(crate) condition: Option<Code>,
    pub(crate) title: Code,
    /// Each with its place and its text.
    pub(crate) edits: Vec<(EditKind, Code, Option<Code>)>,
}
