//! Mistakes, each with its one message.

use super::{PRELUDE, load_alone, load_block, messages, table};

fn errors(cases: &str) {
    table(cases, |expr| messages(&load_block(&format!("let it = {expr};"))).join("; "));
}

#[test]
fn mismatches_point_at_the_culprit() {
    errors(
        r#"
        digit("a") ==> ["a"] expected Int, found Str
        digit(if true { none } else { 1 }) ==> [none] expected Int, found `none`
        digit(extra?.size) ==> [extra?.size] expected Int, found Int? (say what `none` becomes with `??` or `match`, or use `.unwrap()`)
        [1, "a", 2] ==> ["a"] expected Int, found Str
        (let d: Digit = 10; d) ==> [10] 10 is not within 0..9
        1 + "a" ==> [1 + "a"] cannot add Int and Str
        true * 2 ==> [true] expected a number, found Bool
        word == "a" ==> [word == "a"] cannot compare Token and Str (the text of a token is its `.text`)
        body < body ==> [body] expected a number or a string, found Expr
        1 in 2 ==> [2] expected a list, a set, a map or a string, found Int
        1 ?? 2 ==> [1] `??` is not needed: Int is never `none`
        "{word}" ==> [word] a string cannot show Token (the text of a token is its `.text`)
        {handle()} ==> [{handle()}] Handle cannot be an element of a set or a key (host values, trees and indexes have no order)
        body as Def ==> [Def] a value of type Expr is never of type Def
        "#,
    );
}

#[test]
fn unknown_names_get_a_suggestion_and_no_second_message() {
    errors(
        r#"
        bdoy.size + 1 ==> [bdoy] unknown name `bdoy` (did you mean `body`?)
        digit(digt(1).foo[2]) ==> [digt] unknown name `digt` (did you mean `digit`?)
        extra?.sise + 1 ==> [sise] `Expr` has no child or attribute `sise` (did you mean `size`?)
        body.args.len() ==> [args] `Expr` has no child or attribute `args` (`Expr.Call` has it; narrow the node with `is Expr.Call`, `as` or `match`)
        body.used ==> [used] `Expr` has no attribute `used` (`Expr.Use` has it; narrow the node with `is Expr.Use`, `as` or `match`)
        extra.size ==> [size] cannot read `size` of Expr?, which may be `none` (write `?.size` or `.unwrap().size`, or test for `none` first)
        defs.fliter(|d| true) ==> [fliter] List<Def> has no member `fliter` (did you mean `filter`?)
        defs.len ==> [len] `len` is a method; call it as `len(...)`
        (let x: List<Itn> = [1]; x[0] + 1) ==> [Itn] unknown type `Itn` (did you mean `Int`?)
        Open ==> [Open] several enums have a variant `Open`; write `Shape.Open` or `Door.Open`
        Expr.Cal(name: "f") ==> [Cal] `Expr` has no production `Cal` (did you mean `Call`?)
        "#,
    );
}

#[test]
fn arguments_are_counted_and_named() {
    errors(
        r#"
        body.scaled ==> [scaled] `scaled` takes 1 argument, found 0
        Box(1) ==> [Box] `Box` takes 2 arguments, found 1
        Point { x: 1 } ==> [Point] `Point` needs a value for `y`
        Point { x: 1, x: 2, y: 3 } ==> [x] `x` is given twice
        Expr.Use(nam: "a") ==> [nam] `Expr.Use` has no child `nam` (did you mean `name`?)
        Expr.Use(name: body) ==> [body] expected Str, found Expr
        defs.fold(0, |x| x) ==> [|x| x] expected a closure with 2 parameters, as in `|sum, x| ...`
        "a".matches(/(/) ==> [/(/] invalid regular expression: unclosed group
        "#,
    );
}

#[test]
fn matches_cover_every_value() {
    errors(
        r#"
        match body { Expr.Use => 1 } ==> [match body] this match does not cover `Expr.Call`
        match extra { Expr => 1 } ==> [match extra] this match does not cover `none`
        match Dot { Dot | Open => 1, Box(w, _) if w > 0 => 2 } ==> [match Dot] this match does not cover `Box(_, _)`
        match [(true, door())][0] { (true, _) => 1, (_, Open) => 2 } ==> [match [(true, door())][0]] this match does not cover `(false, Shut)`
        match digit(1) { 0 | 1 | 3 => 1 } ==> [match digit(1)] this match does not cover `2`
        match 1 { 1 => 1 } ==> [match 1] this match does not cover `_`
        match Dot { Dto => 1, Box(w, _) => w } ==> [Dto] `Shape` has no variant `Dto` (did you mean `Dot`?)
        match Dot { Box(w) => w } ==> [Box] `Box` holds 2 values, found 1
        match Dot { Box(w, w) => w, _ => 0 } ==> [w] this pattern binds `w` twice
        match Dot { Box(w, 1) | Dot => w, _ => 0 } ==> [w] the alternatives of `|` cannot bind names
        match 1 { (a, b) => a + b } ==> [(a, b)] this pattern cannot match Int
        (let some(e) = extra; e) ==> [some(e)] this pattern does not cover `none`
        extra is some(e) && e.size > 0 ==> [e] `is` binds no names; write `_`, or use `match`
        "#,
    );
}

#[test]
fn keys_depend_on_the_item_alone_and_hold_no_nodes() {
    errors(
        r#"
        defs.reverse().index_by(|def| 1) ==> [defs.reverse()] only a child list of nodes, named by its label, can be indexed
        defs.index_by(|def| def.size + body.size) ==> [body] the key of an index may use nothing but its item (make the key an attribute of the item)
        (let n = 1; defs.index_by(|def| n)) ==> [n] the key of an index may use nothing but its item (make the key an attribute of the item)
        defs.index_by(|def| def.name).first("a") ==> [def.name] Token cannot be the key of an index (the text of a token is its `.text`)
        defs.sort_by(|def| (1, def)) ==> [(1, def)] (Int, Def) cannot be a sort key (a key holds no nodes, tokens, trees or host values)
        "#,
    );
}

#[test]
fn declarations_with_impossible_types() {
    let cases = r#"
        type A = List<B>; type B = A?; ==> [A] the type `A` is defined by itself (only a record or an enum may contain itself)
        type A = 2..1; ==> [2..1] the range 2..1 is empty
        type A = Map<Int>; ==> [Map] `Map` takes 2 type arguments, found 1
        type A = Tree<Int>; ==> [Int] expected a nonterminal, found Int
        type A = Set<R>; record R { h: Handle } ==> [R] R cannot be an element of a set or a key (host values, trees and indexes have no order)
        fn f(): Node = self; ==> [self] there is no `self` here; pass the node as an argument
        extend Program { let a = b; let b = [a]; } ==> [a] the type of `a` depends on itself (give it a type: `let a: TYPE = ...;`)
    "#;
    table(cases, |case| {
        messages(&load_alone(&format!("{PRELUDE}Program -> Def \";\" Expr; {case}"))).join("; ")
    });
}

#[test]
fn types_that_grow_without_end_are_cut_short() {
    let doubling: String = (0..64).map(|n| format!("let a{} = (a{n}, a{n});", n + 1)).collect();
    let loaded = load_block(&format!("let a0 = 1; {doubling}"));
    assert_eq!(messages(&loaded)[0], "[(a7, a7)] this type has more than 500 parts; use a record");
    errors(
        "defs.fold([], |all, def| [all]) ==> [[]] cannot settle the type of this fold; give its start a type with `let`",
    );
}

#[test]
fn deep_nesting_ends_with_an_answer() {
    let folds = format!("let it = {}[1]{};", "defs.fold([], |a, b| ".repeat(40), ")".repeat(40));
    assert!(messages(&load_block(&folds))[0].contains("cannot settle the type of this fold"));
    let sum = format!("let it = 1{};", " + 1".repeat(190));
    assert_eq!(messages(&load_block(&sum)), [""; 0]);
}

#[test]
fn narrowing_reaches_only_where_the_condition_holds() {
    table(
        r#"
        extra != none || extra.size > 0 ==> optional
        extra == none && extra.size > 0 ==> optional
        if extra != none { 1 } else { extra.size } ==> optional
        if extra != none && LIMIT > 1 { 1 } else { extra.size } ==> optional
        if extra != none || LIMIT > 1 { extra.size } else { 1 } ==> optional
        (extra != none implies true) && extra.size > 0 ==> optional
        extra?.size != 1 && extra.size > 0 ==> optional
        extra?.size == extra?.size && extra.size > 0 ==> optional
        extra != none && [extra].any(|extra| extra.size > 0) ==> optional
        defs.get(0) != none && defs.get(1).size > 0 ==> optional
        (let x = extra; match x { none if LIMIT > 1 => 0, _ => x.size }) ==> optional
        (let x = extra; match (x, x) { (none, _) => 0, (_, x) => x.size }) ==> optional
        (let x = (extra, 1); match extra { Expr.Use => 1, extra => extra.size }) ==> optional
        match (extra, extra) { (none, none) => 0, _ => extra.size } ==> optional
        match extra { n => n.size, none => 0 } ==> optionalunreachable-arm
        body is Expr.Use || body.used ==> unknown-member
        body is Expr.Use | Expr.Call && body.used ==> unknown-member
        body is Expr.Call && body.used ==> unknown-member
        extra is none | Expr.Use && extra.size > 0 ==> optional
        "#,
        |expr| load_block(&format!("let it = {expr};")).problems.iter().map(|it| it.code).collect(),
    );
}

#[test]
fn an_unreachable_arm_is_warned_of() {
    table(
        r#"
        match 1 { _ => 1, 2 => 2 } ==> [2]
        match 1 { 1 | 2 => 1, 2 => 2, 2 | 3 => 3, n if n > 0 => 4, _ => 5 } ==> [2]
        match "a" { "a" if true => 1, "a" => 2, "a" if true => 3, _ => 4 } ==> ["a"]
        match door() { Open => 1, Shut => 2, _ => 3 } ==> [_]
        match Dot { Box(1, _) => 1, Box(_, 2) => 2, Box(1, 2) => 3, Box(2, 1) => 4, other => 5 } ==> [Box(1, 2)]
        match (true, extra) { (true, _) => 1, (_, none) => 2, (false, some(_)) => 3, (_, Expr.Use) => 4 } ==> [(_, Expr.Use)]
        match body { Expr.Use => 1, Expr.Use it => 2, Expr.Call => 3, _ => 4 } ==> [Expr.Use it]
        match body { Expr => 1, Expr.Call => 2 } ==> [Expr.Call]
        match digit(1) { 9 => 1, 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 => 2, n => 3 } ==> [n]
        "#,
        |expr| {
            let warning = " this arm is never chosen: those before it take all that it matches";
            messages(&load_block(&format!("let it = {expr};"))).concat().replace(warning, "")
        },
    );
}
