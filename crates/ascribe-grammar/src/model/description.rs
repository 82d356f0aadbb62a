//! The terms in which [the table](super::builtins) describes a built-in.

use super::Type;

/// All that the checker, the analyses and the code generator know about a built-in.
#[derive(Debug)]
pub struct Description {
    /// As a grammar spells it.
    pub name: &'static str,
    pub call: Call,
    pub fails: Fails,
    pub shared: Shared,
    pub reads: Reads,
    /// Whether it may have its result before its closure has seen the last item.
    pub stops_early: bool,
    pub generated: Generated,
}

/// How a built-in is called, and with which types.
#[derive(Debug)]
pub enum Call {
    /// `name(..)`, with its parameters and its result.
    Function(&'static [TypePattern], TypePattern),
    /// `receiver.name(..)`. No two signatures have a receiver in common.
    Method(&'static [Signature]),
    /// `items.name(|item| ..)` on a list or a set: the number of closures, what each gives, and the result.
    Operation(usize, Gives, TypePattern),
    /// A function that the typer has a rule for, with its number of arguments.
    SpecialFunction(FunctionRule, usize),
    /// A method that the typer has a rule for, with its receivers and its number of arguments.
    SpecialMethod(MethodRule, &'static [Receiver], usize),
    /// It has a notation of its own, and is typed where that is.
    Syntax,
}

/// The receivers, the parameters and the result of a method, and what it needs of the receiver's items.
#[derive(Debug)]
pub struct Signature(pub &'static [Receiver], pub &'static [TypePattern], pub TypePattern, pub Needs);

/// The kinds of value that have methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Receiver {
    Integers,
    Strings,
    Lists,
    Sets,
    Maps,
    Indexes,
    Options,
    Nodes,
    Enums,
}

/// A type, whose parts may depend on the receiver or on the closures.
#[derive(Debug, PartialEq, Eq)]
pub enum TypePattern {
    Never,
    Bool,
    Int,
    Rat,
    Str,
    /// A node of the start symbol.
    Start,
    /// The receiver's type.
    Same,
    /// What the receiver holds: the items of a list, set or index, a map's values, an option's content.
    Item,
    /// The keys of a map or an index.
    Key,
    /// What the closures give.
    Given,
    /// The same without its `?`.
    GivenPresent,
    Optional(&'static TypePattern),
    List(&'static TypePattern),
    Set(&'static TypePattern),
    Pair(&'static TypePattern, &'static TypePattern),
}

/// What the items of a receiver, or the keys of a map, must be fit for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    /// Being sorted.
    Order,
    /// Being shown in a string.
    Text,
    /// Being the keys of a set or a map.
    Keys,
}

/// What the closures of an operation must give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    Anything,
    Bool,
    Option,
    Number,
    /// A number or a string.
    Comparable,
    SortKey,
    List,
    Set,
}

/// The typing rules of functions that no patterns express.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionRule {
    /// From a number to one of the same type.
    SameNumber,
    /// From two numbers or two strings to one of them.
    OneOfTwo,
    /// From any value to an option of it.
    ToOption,
    /// From a node to a tree of its nonterminal.
    ToTree,
}

/// The typing rules of methods that no patterns express.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MethodRule {
    /// The result pairs the items with those of any other list.
    Zip,
    /// The items must be pairs.
    ToMap,
    /// The running value is widened until the step's result fits it.
    Fold,
    /// The receiver must be a child list, and the closure gives an item's key.
    IndexByKey,
    /// Likewise, with a set of keys.
    IndexByKeys,
}

/// Whether a built-in can be without a value although its arguments have one. The limit on an equation's
/// steps, which can strike anywhere, does not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fails {
    Never,
    /// Only where its result would pass a limit of size.
    AtLimit,
    /// At such a limit, or where something else has no value: a closure, the key of an indexed item, or a
    /// token that the text lacks.
    Indirectly,
    /// On ordinary arguments, but only at a limit if the last one is positive.
    UnlessPositive,
    /// On ordinary arguments.
    OnArguments,
}

/// Whether a built-in gives the same on equal subtrees, so that they may share its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shared {
    Always,
    /// Unless its receiver holds nodes, which it would tell apart or order by their places.
    WithoutNodes,
    Never,
}

/// What the result of a built-in depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reads {
    /// Its arguments and closures alone.
    Arguments,
    /// Also the path of the document in which its receiver stands.
    Path,
    /// Also the comments and white space in and around its receiver.
    Trivia,
    /// Also what the tree with parameters that it names reads.
    Tree,
    /// Also the workspace: its inputs, or which documents there are.
    Workspace,
    /// Also which documents there are, starting from the path of the equation's node.
    NodeAndWorkspace,
}

/// What a built-in becomes in generated code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generated {
    /// This method of its first argument, which gives an `Outcome` unless it [never fails](Fails::Never).
    Method(&'static str),
    /// The generator has a rule for it.
    Special,
    /// Generated code cannot have it; the text says what the built-in does that it cannot.
    Refused(&'static str),
}

impl Call {
    pub fn is_function(&self) -> bool {
        matches!(self, Call::Function(..) | Call::SpecialFunction(..))
    }

    /// The number of arguments that it takes as a method of the type, if it is one.
    pub fn arguments_on(&self, ty: &Type) -> Option<usize> {
        let receiver = Receiver::of(ty)?;
        match self {
            Call::Method(_) => self.signature_on(ty).map(|Signature(_, parameters, ..)| parameters.len()),
            Call::Operation(count, ..) if matches!(receiver, Receiver::Lists | Receiver::Sets) => {
                Some(*count)
            }
            Call::SpecialMethod(_, receivers, count) if receivers.contains(&receiver) => Some(*count),
            _ => None,
        }
    }

    /// The signature of a [`Call::Method`] for a receiver of the type.
    pub fn signature_on(&self, ty: &Type) -> Option<&'static Signature> {
        let Call::Method(signatures) = self else { return None };
        let receiver = Receiver::of(ty)?;
        signatures.iter().find(|Signature(receivers, ..)| receivers.contains(&receiver))
    }

    /// Whether, on a receiver of the type, it gives one of the items or `none`.
    pub fn picks_item_of(&self, ty: &Type) -> bool {
        let result = match (self, self.signature_on(ty)) {
            (Call::Operation(_, _, result), _) | (_, Some(Signature(_, _, result, _))) => result,
            _ => return false,
        };
        *result == TypePattern::Optional(&TypePattern::Item)
    }
}

impl Receiver {
    fn of(ty: &Type) -> Option<Receiver> {
        Some(match ty {
            Type::Int | Type::Range(..) => Receiver::Integers,
            Type::Str => Receiver::Strings,
            Type::List(_) => Receiver::Lists,
            Type::Set(_) => Receiver::Sets,
            Type::Map(..) => Receiver::Maps,
            Type::Index(..) => Receiver::Indexes,
            Type::Option(_) => Receiver::Options,
            Type::Node(_) => Receiver::Nodes,
            Type::Enum(_) => Receiver::Enums,
            _ => return None,
        })
    }
}

impl Reads {
    /// Whether it looks at the node of the equation in which it stands.
    pub fn node(self) -> bool {
        self == Reads::NodeAndWorkspace
    }

    /// Whether it can reach inputs or other documents.
    pub fn workspace(self) -> bool {
        matches!(self, Reads::Workspace | Reads::NodeAndWorkspace)
    }

    /// Whether it depends on anything that neither its arguments nor their subtrees hold.
    pub fn beyond_arguments(self) -> bool {
        self != Reads::Arguments
    }
}
