//! Expressions that are right, with their types.

use ascribe_grammar::TokenClass;
use ascribe_grammar::model::{Builtin, ExprKind};

use super::invariants::assert_well_typed;
use super::{last_let, load_block, messages, table};

fn types(cases: &str) {
    table(cases, |expr| {
        let loaded = load_block(&format!("let it = {expr};"));
        if !loaded.problems.is_empty() {
            return messages(&loaded).join("; ");
        }
        assert_well_typed(&loaded.model);
        loaded.model.type_name(&last_let(&loaded).ty)
    });
}

#[test]
fn operators() {
    types(
        r#"
        1 + 2 * -3 % 4 ==> Int
        1 + 53 / 4 ==> Rat
        digit(1) + digit(2) ==> Int
        -digit(1) ==> Int
        (1 / 2) ^ digit(3) ==> Rat
        "a" + "{1} {[Dot]}" ==> Str
        [1] + [1 / 2] + [] ==> List<Rat>
        {1} - {} & {2} ==> Set<Int>
        {} + {"a": 1} ==> Map<Str, Int>
        digit(1) < 1 / 2 implies "a" >= "b" ==> Bool
        extra == body && extra != none ==> Bool
        12 in {digit(1)} && "a" !in "b" && 1 in {1: 2} ==> Bool
        extra ?? body ==> Expr
        extra ?? defs.first() ==> Node?
        "1".to_int() ?? 1 / 2 ==> Rat
        "1".to_int() ?? fail("no") ==> Int
        {"a": [body]}["a"][0] ==> Expr
        "#,
    );
}

#[test]
fn data_and_control_flow() {
    types(
        r#"
        (1, "a").1 ==> Str
        Point { y: 1, x: LIMIT }.y ==> Rat
        [Box(1, 2), Shape.Open, Open] ==> List<Shape>
        Open == door() && door() in {Open} && Open in [door()] ==> Bool
        if true { 1 } ==> Int?
        if true { extra } ==> Expr?
        if true { {} } else { {1: none} } ==> Map<Int, _?>
        if true { (1, none) } else { (1 / 2, "a") } ==> (Rat, Str?)
        (let (a, b): (Int, Str?) = (1, "b"); let a = [a]; (a, b)) ==> (List<Int>, Str?)
        (let pairs: Pairs = [(1, "a")]; pairs.to_map()) ==> Map<0..9, Str>
        match Dot { Dot | Open => 0, Box(1, _) => 1, Box(w, h) if w > h => w, Box(_, h) => h / 2 } ==> Rat
        match extra { none => [], Expr.Use => [body], Expr.Call call => call.args } ==> List<Expr>
        match (true, extra) { (true, _) => 1, (_, none) => 2, (false, some(e)) => e.size } ==> Int
        match digit(1) { 0 | 1 | 2 | 3 | 4 => Open, 5 | 6 | 7 | 8 | 9 => Shut } ==> Door
        extra is Expr.Use | none ==> Bool
        known(unknown()) ?? 1 ==> Int
        "#,
    );
}

#[test]
fn nodes_and_trees() {
    types(
        r#"
        (self, root, word, defs, extra) ==> (Program, Program, Token, List<Def>, Expr?)
        body.name.text ==> Str
        defs[0].name ==> Token
        extra?.scaled(2) ==> Int?
        extra?.name.text.len() ==> Int?
        extra?.size.unwrap() ==> Int
        (extra as Expr.Call)?.tail ==> Def?
        (body as Expr.Use)?.used ==> Bool?
        document("a")?.path() ==> Str?
        documents() ==> List<Program>
        Expr.Call(name: word) ==> Tree<Expr>
        Expr.Call(name: "f", args: [body, copy(body)], tail: Def(name: "x")) ==> Tree<Expr>
        if true { body } else { Expr.Use(name: "x") } ==> Tree<Expr>
        "#,
    );
}

#[test]
fn built_in_functions_and_methods() {
    types(
        r#"
        (pow(2, -1), div(1, 2), abs(1 / 2), floor(1), range(0, 2)) ==> (Rat, Int, Rat, Int, List<Int>)
        (least(1, 1 / 2), greatest("a", "b")) ==> (Rat, Str)
        "a".trim().replace("a", "b").split(",").join("").chars() ==> List<Str>
        "a".matches(/[a-z]+/) ==> Bool
        defs.before(defs[0]).map(|def| def.size).sort().unique() ==> List<Int>
        defs.enumerate().filter_map(|(at, def)| if at > 0 { def }) ==> List<Def>
        defs.zip(["a"]).to_map().entries() ==> List<(Def, Str)>
        defs.union(|def| {def.name.text}).insert("a").first() ==> Str?
        defs.unbound(|def| {}, |def| {def.size}) ==> Set<Int>
        (defs.max(|def| def.size), defs.sum(|_| 1 / 2), [].sum(|x| x)) ==> (Int?, Rat, Int)
        defs.flat_map(|def| [def.name]) ==> List<Token>
        {}.insert(1) ==> Set<Int>
        Dot.subvalues() ==> List<Shape>
        defs.index_by(|def| def.name.text) ==> Index<Str, Def>
        defs.index_by_each(|def| [1].union(|n| {n + def.size})).all(1) ==> List<Def>
        defs.index_by(|def| def.size).before(defs[0], 1) ==> Def?
        "#,
    );
}

#[test]
fn a_fold_widens_its_start() {
    types(
        r#"
        defs.fold(0, |sum, def| sum + def.size / 2) ==> Rat
        defs.fold([], |all, def| all + [def.size]) ==> List<Int>
        defs.fold(none, |last, def| def) ==> Def?
        defs.fold({}, |all, def| all.insert(def.size)) ==> Set<Int>
        defs.fold({}, |all, def| all.insert(def.size, def)) ==> Map<Int, Def>
        defs.fold((0, []), |(at, all), def| (at + 1, all + [at])) ==> (Int, List<Int>)
        "#,
    );
}

#[test]
fn lets_are_inferred_in_any_order() {
    let loaded =
        load_block("let c = 1 / 2; let d: Int = d + 1; let e = [a, d]; let a = b; let b = c; let it = e;");
    assert_eq!(messages(&loaded), [""; 0]);
    assert_eq!(loaded.model.type_name(&last_let(&loaded).ty), "List<Rat>");
}

#[test]
fn a_child_list_stays_the_receiver_itself() {
    let loaded = load_block("let it = defs.position(defs[0]);");
    let ExprKind::Builtin { op: Builtin::Position, arguments, .. } = &last_let(&loaded).kind else {
        panic!()
    };
    assert!(matches!(arguments[0].kind, ExprKind::Child { slot: 1, .. }));
}

#[test]
fn names_lead_to_their_definitions() {
    let loaded = load_block("let it = defs.map(|item| (digit(item.size), Point { x: 1, y: 1 }.y, Shut));");
    let last = |name: &str| {
        let it = loaded.occurrences.iter().rfind(|it| loaded.model.source(it.span) == name).unwrap();
        assert_eq!(loaded.model.source(it.definition.unwrap()), name);
        (it.class, it.description.as_str())
    };
    assert_eq!(last("defs"), (TokenClass::Label, "defs: List<Def>"));
    assert_eq!(last("item"), (TokenClass::Variable, "item: Def"));
    assert_eq!(last("digit"), (TokenClass::Function, "fn digit(n: Int): 0..9\n\nThe nearest digit."));
    assert_eq!(last("size"), (TokenClass::Attribute, "syn size: Int"));
    assert_eq!(last("y"), (TokenClass::Field, "y: Rat"));
    assert_eq!(last("Shut"), (TokenClass::Variant, "Door.Shut"));
}
