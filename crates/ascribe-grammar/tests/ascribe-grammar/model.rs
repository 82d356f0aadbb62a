//! What a sound grammar turns into.

use ascribe_grammar::model::{AttributeKind, Expr, ExprKind, Model, Multiplicity, Pattern, Variable};
use ascribe_syntax::spec;
use expect_test::{Expect, expect};

use crate::support::{load, sound};

/// The forms that implied equations use.
fn show(model: &Model, variables: &[Variable], expr: &Expr) -> String {
    let show = |expr| show(model, variables, expr);
    let list =
        |all: &[Expr]| all.iter().map(|it| self::show(model, variables, it)).collect::<Vec<_>>().join(", ");
    match &expr.kind {
        ExprKind::This => "self".into(),
        ExprKind::None => "none".into(),
        ExprKind::Int(number) => number.to_string(),
        ExprKind::Variable(id) => variables[*id].name.clone(),
        ExprKind::Local(id) => format!("let{id}"),
        ExprKind::Field(tuple, index) => format!("{}.{index}", show(tuple)),
        ExprKind::Child { production, slot, .. } => {
            model.productions[*production].children[*slot].label.clone()
        }
        ExprKind::Attribute { node, attribute, arguments } => {
            format!("{}.{}({})", show(node), model.attributes[*attribute].name, list(arguments))
                .replace("()", "")
        }
        ExprKind::Call(id, arguments) => format!("{}({})", model.functions[*id].name, list(arguments)),
        ExprKind::Builtin { op, arguments, .. } => format!("{op:?}({})", list(arguments)),
        ExprKind::Match(option, arms) => {
            let Pattern::Some(inner) = &arms[0].pattern else { panic!("{arms:?}") };
            let Pattern::Bind(id) = **inner else { panic!("{arms:?}") };
            format!(
                "({} is {} ? {} : {})",
                show(option),
                variables[id].name,
                show(&arms[0].body),
                show(&arms[1].body)
            )
        }
        _ => model.source(expr.span).to_owned(),
    }
}

/// Asserts the `let`s and the equations of all productions.
#[track_caller]
fn equations(text: &str, expected: Expect) {
    let model = sound(load(text)).model;
    let mut lines = Vec::new();
    for production in &model.productions {
        for (id, local) in production.locals.iter().enumerate() {
            lines.push(format!(
                "{}: let{id} = {}",
                production.name,
                show(&model, &local.body.variables, &local.body.expr)
            ));
        }
        for equation in &production.equations {
            let attribute = &model.attributes[equation.attribute];
            assert_eq!(equation.body.expr.ty, attribute.ty);
            let child = equation.child.map_or("self", |slot| &production.children[slot].label);
            let item = if equation.binds_item { "[item]" } else { "" };
            let value = show(&model, &equation.body.variables, &equation.body.expr);
            lines.push(format!(
                "{}: {child}{item}.{} = {value}  {:?}",
                production.name, attribute.name, equation.origin
            ));
        }
    }
    expected.assert_eq(&lines.join("\n"));
}

#[test]
fn synthesized_attributes_prefer_the_forward_then_the_default_then_the_only_child() {
    equations(
        r#"syn a: Int on E = 1; syn b(n: Int): Int on E; syn own: Int on E.Sugar = 2;
        E.Leaf -> "x" { b(n) = n; }
        E.Group -> "(" inner:E ")";
        E.Sugar -> "y" { forward E.Leaf(); }"#,
        expect![[r#"
            E.Leaf: self.b = n  Written
            E.Leaf: self.a = 1  Default
            E.Group: self.a = 1  Default
            E.Group: self.b = inner.b(n)  Copy
            E.Sugar: self.a = forward.a  Forward
            E.Sugar: self.b = forward.b(n)  Forward
            E.Sugar: self.own = 2  Default"#]],
    );
}

#[test]
fn inherited_attributes_prefer_the_parent_then_the_default() {
    equations(
        r#"inh i(n: Int): Int on T, U = n; S -> t:T; T -> us:U* last:V { us[item].i(n) = 5; } U -> "(" U? ")"; V -> "v";"#,
        expect![[r#"
            S: t.i = n  Default
            T: us[item].i = 5  Written
            U: u.i = self.i(n)  Copy"#]],
    );
}

#[test]
fn a_star_reaches_the_start_only_with_a_default() {
    let model = sound(load(r#"inh a: Int on *; inh b: Int on * = 0; S -> t:T { t.a = 1; } T -> "t";"#)).model;
    assert_eq!(model.nonterminals[0].attributes, [1]);
    assert_eq!(model.nonterminals[1].attributes, [0, 1]);
    assert_eq!(model.attributes.iter().map(|it| it.at_root.is_some()).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn a_chain_passes_options_and_lists() {
    equations(
        r#"chain c: Int on T, U;
        S -> items:T* "," last:T { items.c_in = 7; }
        T -> "[" a:U ":" b:U? c:("(" U* ")")? "]";
        U -> "u";"#,
        expect![[r#"
            S: let0 = 7
            S: items[item].c_in = (Previous(items, item) is node ? node.c_out : let0)  Written
            S: last.c_in = (Last(items) is node ? node.c_out : let0)  Chain
            T: a.c_in = self.c_in  Chain
            T: b.c_in = a.c_out  Chain
            T: c[item].c_in = ((c is list ? Previous(list, item) : none) is node ? node.c_out : (b is node ? node.c_out : a.c_out))  Chain
            T: self.c_out = ((c is list ? Last(list) : none) is node ? node.c_out : (b is node ? node.c_out : a.c_out))  Chain
            U: self.c_out = self.c_in  Chain"#]],
    );
}

#[test]
fn written_equations_and_defaults_restart_a_chain() {
    equations(
        r#"chain c: Int on T = 3;
        S -> a:T "," b:T "," rest:T* "," z:T { b.c_in = 0; rest[item].c_in = 1; }
        T -> "t" { c_out = 9; }"#,
        expect![[r#"
            S: b.c_in = 0  Written
            S: rest[item].c_in = 1  Written
            S: a.c_in = 3  Default
            S: z.c_in = (Last(rest) is node ? node.c_out : b.c_out)  Chain
            T: self.c_out = 9  Written"#]],
    );
}

#[test]
fn modules_are_nonterminals_and_extern_ones_call_the_host() {
    let text =
        "module Main(path: Str) -> (size: Int) { when path == \"\" -> { size = 0; } otherwise -> Read; }
        extern module Read(path: Str) -> (text: Str, size: Int); inline Main; together text, size;";
    equations(
        text,
        expect![[r#"
        Main.1: self.size = 0  Written
        Main.2: self.size = read.size  Copy
        Main.2: read.path = self.path  Copy
        Read.1: let0 = Read(self.path)
        Read.1: self.text = let0.0  Written
        Read.1: self.size = let0.1  Written"#]],
    );
    let loaded = load(text);
    assert!(loaded.syntax.is_none());
    let main = loaded.model.nonterminals[loaded.model.start].module.as_ref().unwrap();
    assert_eq!((&main.inputs[..], &main.outputs[..], main.inline), (&[0][..], &[1][..], true));
    assert_eq!(loaded.model.together, [[2, 1]]);
    assert_eq!(loaded.model.type_name(&loaded.model.functions[0].result), "(Str, Int)");
}

#[test]
fn labels_have_the_multiplicity_of_their_groups() {
    let text = r#"allow conflicts; token N = /n/; syn call_args: Int on S = 0; CallArgs -> "x"; start S;
        S -> a:N b:("+" | "-")? ("else" c:S)? d:("do" S)? e:(N sep ("," | ";"))+ ("=" f:(S sep ",")+)?
            g:("(" (S sep ",")* ")")? ("," h:S)* CallArgs CallArgs ";"*;"#;
    let model = sound(load(text)).model;
    let children: Vec<_> =
        model.productions[1].children.iter().map(|it| (it.label.as_str(), it.multiplicity)).collect();
    use Multiplicity::{List, One, Optional, OptionalList};
    #[rustfmt::skip]
    assert_eq!(children, [
        ("a", One), ("b", Optional), ("c", Optional), ("d", Optional), ("e", List), ("f", List),
        ("g", OptionalList), ("h", List), ("call_args2", One), ("call_args3", One), ("tokens", List),
    ]);
    assert_eq!((model.start, model.syntax.start, model.syntax.productions[1].slots), (1, 1, 11));
}

#[test]
fn tokens_and_precedence_reach_the_parser() {
    let loaded = sound(load(
        r#"keywords ignore case; token ARROW = "->"; token PATH = /[a-z]\/[\\]/;
        skip NOTE = "(*" until "*)" nested; skip HEAD = /#[^\n]*/ at start; skip SPACE = / /;
        precedence { left "->"; right unary; }
        E.Arrow -> E "->" E; E.Not -> "not" E %prec unary; E.Path -> "{" PATH "}";"#,
    ));
    let syntax = &loaded.model.syntax;
    let names: Vec<_> = syntax.tokens.iter().map(|it| it.name.as_str()).collect();
    assert_eq!(names, ["ARROW", "PATH", "NOTE", "HEAD", "SPACE", "not", "{", "}"]);
    assert_eq!(syntax.tokens[1].pattern, spec::Pattern::Regex(r"[a-z]/[\\]".into()));
    assert_eq!(syntax.precedence.iter().map(|it| it.tokens.clone()).collect::<Vec<_>>(), [vec![0], vec![]]);
    assert_eq!(syntax.productions[1].precedence, Some(1));
    let tokens = loaded.syntax.unwrap().tokens("#!\nNOT(* (* *) *)");
    assert_eq!(tokens, [(Some(3), 0..2), (None, 2..3), (Some(5), 3..6), (Some(2), 6..17)]);
}

#[test]
fn collections_constants_and_inverses() {
    let model = sound(load(
        r#"collect all: Int; collect sent: Int on S; const K: Int = 1; S -> "s";
        fn both(a: Bool, b: Bool): Bool = a && b;
        inverse both.b(legal, a) = {true, false}.filter(|b| both(a, b) in legal).to_set();"#,
    ))
    .model;
    assert_eq!(
        model.attributes.iter().map(|it| it.kind).collect::<Vec<_>>(),
        [AttributeKind::Collected, AttributeKind::Sent]
    );
    assert_eq!(
        model.functions.iter().map(|it| it.name.as_str()).collect::<Vec<_>>(),
        ["K", "both", "both.b"]
    );
    assert_eq!(model.functions[1].inverses, [(1, 2)]);
    assert_eq!(model.type_name(&model.functions[2].parameters[0].ty), "Set<Bool>");
}

#[test]
fn words_of_the_language_are_names() {
    equations(
        r#"syn check: Int on List; syn forward: Int on List; collect for: Int; inh on: Int on Index;
        List -> sep:Index tree:Index { check = 1; forward = 2; for += 3; sep.on = 4; tree.on = 5; }
        Index -> "i"; fn count(list: List<List>): Int = list.len();"#,
        expect![[r#"
            List: self.check = 1  Written
            List: self.forward = 2  Written
            List: sep.on = 4  Written
            List: tree.on = 5  Written"#]],
    );
}

#[test]
fn operators_bind_as_documented() {
    fn grouped(model: &Model, expr: &Expr) -> String {
        match &expr.unconverted().kind {
            ExprKind::Binary(op, left, right) => {
                format!("{op:?}({}, {})", grouped(model, left), grouped(model, right))
            }
            ExprKind::Not(inner) | ExprKind::Negate(inner) => format!("~{}", grouped(model, inner)),
            _ => model.source(expr.span).to_owned(),
        }
    }
    let model = sound(load(
        r#"S -> "s"; fn f(a: Int, o: Int?, p: Bool): Bool =
            p implies p implies !p || p && o ?? a - a - -a ^ a ^ a * a !in [a];"#,
    ))
    .model;
    expect!["Implies(p, Implies(p, Or(~p, And(p, ~In(Coalesce(o, Subtract(Subtract(a, a), Multiply(~Power(a, Power(a, a)), a))), [a])))))"].assert_eq(&grouped(&model, &model.functions[0].body.as_ref().unwrap().expr));
}
