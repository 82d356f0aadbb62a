//! The description of a concrete syntax, from which a parser is built.

/// An index into [`SyntaxSpec::tokens`].
pub type TokenId = usize;
/// An index into [`SyntaxSpec::nonterminals`].
pub type NonterminalId = usize;
/// An index into [`SyntaxSpec::productions`].
pub type ProductionId = usize;
/// An index into [`SyntaxSpec::modes`].
pub type ModeId = usize;
/// The mode in which a text starts.
pub const MAIN_MODE: ModeId = 0;
/// The number of a labelled child within its production.
pub type Slot = usize;

#[derive(Clone, Debug, Default)]
pub struct SyntaxSpec {
    pub tokens: Vec<TokenSpec>,
    pub nonterminals: Vec<String>,
    pub productions: Vec<ProductionSpec>,
    pub start: NonterminalId,
    /// Loosest first.
    pub precedence: Vec<PrecedenceLevel>,
    /// Tokens on which a shift wins over any reduction that precedence leaves open.
    pub prefer_shift: Vec<TokenId>,
    /// Settles the remaining conflicts by shifting, then by the earlier production.
    pub allow_conflicts: bool,
    /// Groups of productions between which the parser may fork. Of two readings with one priority, the one that
    /// takes the earlier production wins.
    pub forks: Vec<Vec<ProductionId>>,
    /// The main mode comes first. Without other modes, it may be left out.
    pub modes: Vec<ModeSpec>,
    /// Openers and closers between which there are no layout tokens.
    pub brackets: Vec<(TokenId, TokenId)>,
    /// What messages call some nonterminals.
    pub displays: Vec<(NonterminalId, String)>,
}

#[derive(Clone, Debug)]
pub struct ModeSpec {
    pub name: String,
    /// The modes whose own tokens it has too. They lose ties against its own.
    pub includes: Vec<ModeId>,
}

#[derive(Clone, Debug)]
pub struct TokenSpec {
    /// `NAME` for a declared token, the text itself for a literal written in a production.
    pub name: String,
    /// The whole token, or its opener if it has a `closer`.
    pub pattern: Pattern,
    pub closer: Option<Closer>,
    /// Trivia: kept in the tree, never seen by productions.
    pub skip: bool,
    /// Matches at offset 0 only.
    pub at_start: bool,
    pub ignore_case: bool,
    /// Is a token only where the parser can take it.
    pub soft: bool,
    /// Is a token only if its first group, or else its text, is what the opener of the mode captured.
    pub matching: bool,
    /// Trivia whose line breaks do not count for layout.
    pub joins_lines: bool,
    pub mode: ModeId,
    pub mode_change: Option<ModeChange>,
    /// What messages call it.
    pub display: Option<String>,
}

impl TokenSpec {
    pub fn new(name: impl Into<String>, pattern: Pattern) -> TokenSpec {
        TokenSpec {
            name: name.into(),
            pattern,
            closer: None,
            skip: false,
            at_start: false,
            ignore_case: false,
            soft: false,
            matching: false,
            joins_lines: false,
            mode: MAIN_MODE,
            mode_change: None,
            display: None,
        }
    }

    /// Whether it has one fixed text.
    pub fn is_literal(&self) -> bool {
        self.closer.is_none() && matches!(self.pattern, Pattern::Literal(_))
    }

    /// Whether it stands for a line break or a change of indentation, and has no text.
    pub fn is_layout(&self) -> bool {
        matches!(self.pattern, Pattern::Layout(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModeChange {
    Push(ModeId),
    Switch(ModeId),
    Pop,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    Literal(String),
    Regex(String),
    Layout(Layout),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Layout {
    Newline(Newline),
    Indent,
    Dedent,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Newline {
    /// Tokens before which it may also stand without a line break.
    pub or_before: Vec<TokenId>,
    /// Counts only where the parser cannot take the next token, unless that is one of `except`.
    pub is_fallback: bool,
    pub except: Vec<TokenId>,
}

#[derive(Clone, Debug)]
pub struct Closer {
    /// Literal text, in which `$1` to `$9` stand for the opener's groups and `$$` for `$`.
    pub text: String,
    /// Every further opener, which must be a literal, needs a closer of its own.
    pub nested: bool,
}

#[derive(Clone, Debug, Default)]
pub struct ProductionSpec {
    /// `Expr.Binary`, or `Def` for the only production of its nonterminal.
    pub name: String,
    pub nonterminal: NonterminalId,
    pub elements: Vec<Element>,
    /// How many slots `elements` use.
    pub slots: usize,
    /// A level of [`SyntaxSpec::precedence`]; without it, that of the last token that has one.
    pub precedence: Option<usize>,
    /// Of two readings of one text, that with the higher sum over its nodes wins.
    pub priority: i32,
}

#[derive(Clone, Debug)]
pub enum Element {
    /// One of several tokens.
    Token {
        choices: Vec<TokenId>,
        slot: Option<Slot>,
    },
    Node {
        nonterminal: NonterminalId,
        slot: Slot,
    },
    List(List),
    Optional(Vec<Element>),
}

/// `(before item after sep separator)*`, or `+`. Each inner `Vec<TokenId>` is a choice of tokens.
#[derive(Clone, Debug)]
pub struct List {
    pub before: Vec<Vec<TokenId>>,
    pub item: Item,
    pub after: Vec<Vec<TokenId>>,
    /// Empty for a list without separators.
    pub separator: Vec<TokenId>,
    pub may_be_empty: bool,
    pub slot: Slot,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Token(Vec<TokenId>),
    Node(NonterminalId),
}

#[derive(Clone, Debug)]
pub struct PrecedenceLevel {
    pub associativity: Associativity,
    /// May be empty, for a level that productions only name.
    pub tokens: Vec<TokenId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// Why no parser can be built from a description.
#[derive(Clone, Debug)]
pub struct SpecError {
    pub message: String,
    /// What it concerns, the main culprit first; empty if it is the grammar as a whole.
    pub culprits: Vec<Culprit>,
    /// Further lines: an input that reaches a conflict, and what to do about it.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Culprit {
    Token(TokenId),
    Production(ProductionId),
    Nonterminal(NonterminalId),
}
