//! The example languages.

use ascribe_eval::{Host, Program};
use ascribe_plain::Plain;

fn with_fixture<T>(grammar: &str, text: &str, ask: impl FnOnce(&Program, &mut Plain<'_>) -> T) -> T {
    let path = format!("{}/../fixtures/{grammar}", env!("CARGO_MANIFEST_DIR"));
    let mut read = |path: &str| std::fs::read_to_string(path).map_err(|error| error.to_string());
    let loaded = ascribe_grammar::load(&path, &read(&path).unwrap(), &mut read);
    assert!(!loaded.has_errors(), "{grammar}: {:#?}", loaded.problems);
    let program = Program::new(loaded.model);
    ask(&program, &mut Plain::new(&program, &loaded.syntax.unwrap(), [("main", text)]))
}

#[test]
fn roots_have_the_documented_values() {
    let listing = r#"["var a","var b","times 1 2","con 2","times 1 4","plus 3 5"]"#;
    for (grammar, text, attribute, expected) in [
        ("binary/binary.ag", "1101.01", "value", r#""53/4""#),
        ("binary/synthesized.ag", "1101.01", "value", r#""53/4""#),
        ("dag/brigade.ag", "((a*b)+(a*2))", "listing", listing),
        ("dag/shared.ag", "((a*b)+(a*2))", "listing", listing),
        ("lua/lua.ag", "local a = b; function f(x) return a + x + y end", "globals", r#"["b","f","y"]"#),
    ] {
        let found = with_fixture(grammar, text, |program, plain| {
            let root = plain.document("main").unwrap();
            plain.json(root, program.model.attribute_named(attribute).unwrap())
        });
        assert_eq!(found.as_deref(), Ok(expected), "{grammar}");
    }
}

#[test]
fn every_prefix_of_a_program_is_checked_without_an_evaluation_error() {
    let calc = "def f(a, a) = a * g(b, 2); # note\ndef g(x) = f(x, (1 + x));";
    let codes = |text: &str| -> Vec<String> {
        with_fixture("calc/calc.ag", text, |_, plain| {
            plain.diagnostics("main").into_iter().map(|it| it.code).collect()
        })
    };
    assert_eq!(codes(calc), ["duplicate", "arity", "undefined"]);
    for end in 0..calc.len() {
        assert!(!codes(&calc[..end]).contains(&"evaluation".to_owned()), "{}", &calc[..end]);
    }
}
