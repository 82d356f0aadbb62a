//! The table of the built-in functions and methods.
//!
//! A row declares a variant of [`Builtin`] together with its [`Description`], and must fill every column. So
//! no part of the system can take a new built-in for pure, total or shareable because a list lacks it.
//!
//! To add one, write its row, its case in the interpreter, its method in `ascribe-compiled`, and
//! its entry in `docs/language.md`. The test `the_manual_names_every_built_in` asks for the last.

use super::description::Call::{Function, Method, Operation, SpecialFunction, SpecialMethod, Syntax};
use super::description::Receiver::{Enums, Indexes, Integers, Lists, Maps, Nodes, Options, Sets, Strings};
use super::description::TypePattern::{
    Bool, Given, GivenPresent, Int, Item, Key, List, Never, Optional, Pair, Rat, Same, Set, Start, Str,
};
use super::description::{
    Description, Fails, FunctionRule, Generated, Gives, MethodRule, Needs, Reads, Shared, Signature,
};

macro_rules! builtins {
    ($(
        $op:ident $name:literal $call:expr,
        fails $fails:ident, shared $shared:ident, reads $reads:ident, stops_early $stops_early:literal,
        generated $generated:ident $(($method:literal))?;
    )*) => {
        /// A built-in function or method.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $(#[doc = concat!("`", $name, "`")] $op,)*
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$op),*];

            #[inline]
            pub fn description(self) -> &'static Description {
                match self {
                    $(Builtin::$op => &Description {
                        name: $name,
                        call: $call,
                        fails: Fails::$fails,
                        shared: Shared::$shared,
                        reads: Reads::$reads,
                        stops_early: $stops_early,
                        generated: Generated::$generated $(($method))?,
                    },)*
                }
            }
        }
    };
}

builtins! {
    // Functions.
    Pow "pow" Function(&[Rat, Int], Rat),
        fails UnlessPositive, shared Always, reads Arguments, stops_early false, generated Method("pow");
    Div "div" Function(&[Int, Int], Int),
        fails UnlessPositive, shared Always, reads Arguments, stops_early false, generated Method("div");
    Abs "abs" SpecialFunction(FunctionRule::SameNumber, 1),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("abs");
    Floor "floor" Function(&[Rat], Int),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("floor");
    Least "least" SpecialFunction(FunctionRule::OneOfTwo, 2),
        fails Never, shared Always, reads Arguments, stops_early false, generated Special;
    Greatest "greatest" SpecialFunction(FunctionRule::OneOfTwo, 2),
        fails Never, shared Always, reads Arguments, stops_early false, generated Special;
    Range "range" Function(&[Int, Int], List(&Int)),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("range");
    Fail "fail" Function(&[Str], Never),
        fails OnArguments, shared Always, reads Arguments, stops_early false, generated Special;
    Unknown "unknown" Function(&[], Never),
        fails OnArguments, shared Always, reads Arguments, stops_early false, generated Special;
    Known "known" SpecialFunction(FunctionRule::ToOption, 1),
        fails Never, shared Always, reads Arguments, stops_early false, generated Special;
    Copy "copy" SpecialFunction(FunctionRule::ToTree, 1),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("copy");
    Document "document" Function(&[Str], Optional(&Start)),
        fails Never, shared Never, reads NodeAndWorkspace, stops_early false, generated Refused("looks at the workspace, which generated code does not have");
    // The checker writes this out as the workspace's child list.
    Documents "documents" Function(&[], List(&Start)),
        fails Never, shared Never, reads Workspace, stops_early false, generated Refused("looks at the workspace, which generated code does not have");
    Workspace "workspace" Syntax,
        fails Indirectly, shared Never, reads Workspace, stops_early false, generated Refused("looks at the workspace, which generated code does not have");
    // Its arguments are the number of the input's attribute, and the default.
    Input "input" Syntax,
        fails Never, shared Never, reads Workspace, stops_early false, generated Refused("looks at the workspace, which generated code does not have");

    // Tokens, nodes and options.
    Text "text" Syntax,
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("text");
    Path "path" Method(&[Signature(&[Nodes], &[], Str, Needs::Nothing)]),
        fails Never, shared Never, reads Path, stops_early false, generated Refused("looks at the workspace, which generated code does not have");
    Unwrap "unwrap" Method(&[Signature(&[Options], &[], Item, Needs::Nothing)]),
        fails OnArguments, shared Always, reads Arguments, stops_early false, generated Special;

    // Comments and source text.
    CommentsBefore "comments_before" Method(&[Signature(&[Nodes], &[], List(&Str), Needs::Nothing)]),
        fails Indirectly, shared Never, reads Trivia, stops_early false,
        generated Refused("reads the text around the tokens, which generated code does not keep");
    CommentAfter "comment_after" Method(&[Signature(&[Nodes], &[], Optional(&Str), Needs::Nothing)]),
        fails Indirectly, shared Never, reads Trivia, stops_early false,
        generated Refused("reads the text around the tokens, which generated code does not keep");
    Source "source" Method(&[Signature(&[Nodes], &[], Str, Needs::Nothing)]),
        fails Indirectly, shared Never, reads Trivia, stops_early false,
        generated Refused("reads the text around the tokens, which generated code does not keep");

    // Trees with parameters. `Attach` takes the node, the slot and the tuple of the arguments; `ArgumentsOf` gives
    // that tuple for the node that was attached.
    Attach "tree" Syntax,
        fails Indirectly, shared Never, reads Tree, stops_early false,
        generated Refused("refers to a tree with parameters, which is no node of the text");
    ArgumentsOf "tree" Syntax,
        fails Never, shared Never, reads Tree, stops_early false,
        generated Refused("refers to a tree with parameters, which is no node of the text");

    // Integers.
    BitAnd "bit_and" Method(&[Signature(&[Integers], &[Int], Int, Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("bit_and");
    BitOr "bit_or" Method(&[Signature(&[Integers], &[Int], Int, Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("bit_or");
    BitXor "bit_xor" Method(&[Signature(&[Integers], &[Int], Int, Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("bit_xor");
    BitNot "bit_not" Method(&[Signature(&[Integers], &[], Int, Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("bit_not");
    ShiftLeft "shift_left" Method(&[Signature(&[Integers], &[Int], Int, Needs::Nothing)]),
        fails UnlessPositive, shared Always, reads Arguments, stops_early false, generated Method("shift_left");
    ShiftRight "shift_right" Method(&[Signature(&[Integers], &[Int], Int, Needs::Nothing)]),
        fails UnlessPositive, shared Always, reads Arguments, stops_early false, generated Method("shift_right");
    ToChar "to_char" Method(&[Signature(&[Integers], &[], Optional(&Str), Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("to_char");
    IntToRat "to_rat" Method(&[Signature(&[Integers], &[], Rat, Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("to_rat");

    // Strings.
    StartsWith "starts_with" Method(&[Signature(&[Strings, Lists], &[Same], Bool, Needs::Nothing)]),
        fails Never, shared WithoutNodes, reads Arguments, stops_early false, generated Method("starts_with");
    EndsWith "ends_with" Method(&[Signature(&[Strings], &[Str], Bool, Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("ends_with");
    Lower "lower" Method(&[Signature(&[Strings], &[], Str, Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("lower");
    Upper "upper" Method(&[Signature(&[Strings], &[], Str, Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("upper");
    Trim "trim" Method(&[Signature(&[Strings], &[], Str, Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("trim");
    Chars "chars" Method(&[Signature(&[Strings], &[], List(&Str), Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("chars");
    Split "split" Method(&[Signature(&[Strings], &[Str], List(&Str), Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("split");
    Replace "replace" Method(&[Signature(&[Strings], &[Str, Str], Str, Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("replace");
    ToInt "to_int" Method(&[Signature(&[Strings], &[], Optional(&Int), Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("to_int");
    ToIntIn "to_int" Method(&[Signature(&[Strings], &[Int], Optional(&Int), Needs::Nothing)]),
        fails OnArguments, shared Always, reads Arguments, stops_early false, generated Method("to_int_in");
    ToRat "to_rat" Method(&[Signature(&[Strings], &[], Optional(&Rat), Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("to_rat");
    CodePoints "code_points" Method(&[Signature(&[Strings], &[], List(&Int), Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("code_points");
    EditDistance "edit_distance" Method(&[Signature(&[Strings], &[Str], Int, Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("edit_distance");
    Nearest "nearest" Method(&[Signature(&[Strings], &[Set(&Str), Int], Optional(&Str), Needs::Nothing)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("nearest");
    // Its second argument is the number of the regular expression.
    Captures "captures" Syntax,
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Special;

    // Strings and collections.
    Len "len" Method(&[Signature(&[Strings, Lists, Sets, Maps], &[], Int, Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("len");
    IsEmpty "is_empty" Method(&[Signature(&[Strings, Lists, Sets, Maps], &[], Bool, Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("is_empty");
    Slice "slice" Method(&[Signature(&[Strings, Lists], &[Int, Int], Same, Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("slice");
    Get "get" Method(&[
            Signature(&[Lists], &[Int], Optional(&Item), Needs::Nothing),
            Signature(&[Maps], &[Key], Optional(&Item), Needs::Nothing),
        ]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("get");
    At "[key]" Syntax,
        fails OnArguments, shared Always, reads Arguments, stops_early false, generated Method("at");
    First "first" Method(&[Signature(&[Lists, Sets], &[], Optional(&Item), Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("first");
    Last "last" Method(&[Signature(&[Lists, Sets], &[], Optional(&Item), Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("last");
    Position "position" Method(&[Signature(&[Lists], &[Item], Optional(&Int), Needs::Nothing)]),
        fails Never, shared WithoutNodes, reads Arguments, stops_early false, generated Method("position");
    Reverse "reverse" Method(&[Signature(&[Lists], &[], Same, Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("reverse");
    Sort "sort" Method(&[Signature(&[Lists], &[], Same, Needs::Order)]),
        fails Never, shared WithoutNodes, reads Arguments, stops_early false, generated Method("sort");
    Unique "unique" Method(&[Signature(&[Lists], &[], Same, Needs::Keys)]),
        fails Never, shared WithoutNodes, reads Arguments, stops_early false, generated Method("unique");
    Enumerate "enumerate" Method(&[Signature(&[Lists], &[], List(&Pair(&Int, &Item)), Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("enumerate");
    Zip "zip" SpecialMethod(MethodRule::Zip, &[Lists], 1),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("zip");
    Join "join" Method(&[Signature(&[Lists, Sets], &[Str], Str, Needs::Text)]),
        fails AtLimit, shared Always, reads Arguments, stops_early false, generated Method("join");
    ToList "to_list" Method(&[Signature(&[Sets], &[], List(&Item), Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("to_list");
    ToSet "to_set" Method(&[Signature(&[Lists], &[], Set(&Item), Needs::Keys)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("to_set");
    ToMap "to_map" SpecialMethod(MethodRule::ToMap, &[Lists], 0),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("to_map");
    Insert "insert" Method(&[
            Signature(&[Sets], &[Item], Same, Needs::Keys),
            Signature(&[Maps], &[Key, Item], Same, Needs::Keys),
        ]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("insert");
    Remove "remove" Method(&[
            Signature(&[Sets], &[Item], Same, Needs::Nothing),
            Signature(&[Maps], &[Key], Same, Needs::Nothing),
        ]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("remove");
    IsSubset "is_subset" Method(&[Signature(&[Sets], &[Same], Bool, Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("is_subset");
    Keys "keys" Method(&[Signature(&[Maps], &[], Set(&Key), Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("keys");
    Values "values" Method(&[Signature(&[Maps], &[], List(&Item), Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("values");
    Entries "entries" Method(&[Signature(&[Maps], &[], List(&Pair(&Key, &Item)), Needs::Nothing)]),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("entries");
    Subvalues "subvalues" Method(&[Signature(&[Enums], &[], List(&Same), Needs::Nothing)]),
        fails Never, shared WithoutNodes, reads Arguments, stops_early false, generated Special;

    // Neighbours in a list.
    Before "before" Method(&[Signature(&[Lists], &[Item], Same, Needs::Nothing)]),
        fails Never, shared WithoutNodes, reads Arguments, stops_early false, generated Method("before");
    After "after" Method(&[Signature(&[Lists], &[Item], Same, Needs::Nothing)]),
        fails Never, shared WithoutNodes, reads Arguments, stops_early false, generated Method("after");
    Previous "previous" Method(&[Signature(&[Lists], &[Item], Optional(&Item), Needs::Nothing)]),
        fails Never, shared WithoutNodes, reads Arguments, stops_early false, generated Method("previous");
    Next "next" Method(&[Signature(&[Lists], &[Item], Optional(&Item), Needs::Nothing)]),
        fails Never, shared WithoutNodes, reads Arguments, stops_early false, generated Method("next");

    // With closures.
    Map "map" Operation(1, Gives::Anything, List(&Given)),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("map");
    Filter "filter" Operation(1, Gives::Bool, List(&Item)),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("filter");
    FilterMap "filter_map" Operation(1, Gives::Option, List(&GivenPresent)),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("filter_map");
    FlatMap "flat_map" Operation(1, Gives::List, Given),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("flat_map");
    Union "union" Operation(1, Gives::Set, Given),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("union");
    Unbound "unbound" Operation(2, Gives::Set, Given),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("unbound");
    Find "find" Operation(1, Gives::Bool, Optional(&Item)),
        fails Indirectly, shared Always, reads Arguments, stops_early true, generated Method("find");
    FindLast "find_last" Operation(1, Gives::Bool, Optional(&Item)),
        fails Indirectly, shared Always, reads Arguments, stops_early true, generated Method("find_last");
    Any "any" Operation(1, Gives::Bool, Given),
        fails Indirectly, shared Always, reads Arguments, stops_early true, generated Method("any");
    All "all" Operation(1, Gives::Bool, Given),
        fails Indirectly, shared Always, reads Arguments, stops_early true, generated Method("all");
    Count "count" Operation(1, Gives::Bool, Int),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("count");
    Sum "sum" Operation(1, Gives::Number, Given),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("sum");
    Min "min" Operation(1, Gives::Comparable, Optional(&Given)),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("least");
    Max "max" Operation(1, Gives::Comparable, Optional(&Given)),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("greatest");
    SortBy "sort_by" Operation(1, Gives::SortKey, List(&Item)),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("sort_by");
    Fold "fold" SpecialMethod(MethodRule::Fold, &[Lists, Sets], 2),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("fold");
    IndexBy "index_by" SpecialMethod(MethodRule::IndexByKey, &[Lists, Sets], 1),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("index_by");
    IndexByEach "index_by_each" SpecialMethod(MethodRule::IndexByKeys, &[Lists, Sets], 1),
        fails Never, shared Always, reads Arguments, stops_early false, generated Method("index_by_each");

    // Indexes.
    IndexFirst "first" Method(&[Signature(&[Indexes], &[Key], Optional(&Item), Needs::Nothing)]),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("first");
    IndexLast "last" Method(&[Signature(&[Indexes], &[Key], Optional(&Item), Needs::Nothing)]),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("last");
    IndexAll "all" Method(&[Signature(&[Indexes], &[Key], List(&Item), Needs::Nothing)]),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("all");
    IndexBefore "before" Method(&[Signature(&[Indexes], &[Item, Key], Optional(&Item), Needs::Nothing)]),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("before");
    IndexAfter "after" Method(&[Signature(&[Indexes], &[Item, Key], Optional(&Item), Needs::Nothing)]),
        fails Indirectly, shared Always, reads Arguments, stops_early false, generated Method("after");
}
