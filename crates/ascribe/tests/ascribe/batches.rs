//! Several edits at once.

use crate::support::*;
use ascribe::Edit;

#[test]
fn a_batch_is_reparsed_once_for_each_place() {
    let (text, typed) = (calc_program(2000), "def typed(a, b) = a + f0(a, b);\n");
    let mut session = Session::new(&fixture("calc/calc.ag"), &text);
    let keys = typed.char_indices().map(|(at, key)| Edit::new(at..at, key));
    let far = text.len() + typed.len();
    let edits = Vec::from_iter(keys.chain([Edit::new(far..far, "def last() = x;")]));
    let work = session.work(|it| it.workspace.edit_all(it.document, &edits).unwrap());
    assert!(work.reparsed_bytes < 200, "{work:?}");
    assert_eq!(session.diagnostics(), ["undefined x"]);

    let before = session.workspace.text(session.document).unwrap();
    assert!(
        session
            .workspace
            .edit_all(session.document, &[Edit::new(0..far, ""), Edit::new(50..50, "")])
            .is_err()
    );
    assert_eq!(session.workspace.text(session.document).unwrap(), before);
}

#[test]
fn a_batch_gives_the_text_of_its_edits_one_by_one() {
    let calc = fixture("calc/calc.ag");
    for seed in 0..40 {
        let (mut random, mut text) = (fastrand::Rng::with_seed(seed), calc_program(100));
        let (mut session, mut edits) = (Session::new(&calc, &text), Vec::new());
        session.diagnostics();
        for _ in 0..random.usize(0..12) {
            let start = random.usize(0..=text.len());
            let range = start..text.len().min(start + random.usize(0..4).pow(5));
            let insert = "def g() = 1;".repeat(random.usize(0..4).pow(3));
            text.replace_range(range.clone(), &insert);
            edits.push(Edit::new(range, insert));
        }
        session.workspace.edit_all(session.document, &edits).unwrap();
        assert_eq!(session.workspace.text(session.document).unwrap().to_string(), text);
        assert_eq!(session.diagnostics(), Session::new(&calc, &text).diagnostics());
    }
}

#[test]
fn a_new_text_is_edited_only_where_it_differs() {
    for line_end in ["\n", " "] {
        let text = calc_program(2000).replace('\n', line_end);
        let mut session = Session::new(&fixture("calc/calc.ag"), &text);
        let snapshot = session.workspace.snapshot();
        session.workspace.set_text(session.document, &text).unwrap();
        assert!(snapshot.diagnostics(session.document).unwrap().is_empty());

        let new =
            text.replace("(b, 3)", "(é, 3)").replace("(b, 1000)", "(b, x)").replace("(b, 1990)", "(y, 1990)");
        let work = session.work(|it| it.workspace.set_text(it.document, &new).unwrap());
        assert!(work.reparsed_bytes < 400, "{work:?}");
        assert_eq!(session.workspace.text(session.document).unwrap().to_string(), new);

        let all = new.replace("a *", "b +");
        session.workspace.set_text(session.document, &all).unwrap();
        assert_eq!(session.workspace.text(session.document).unwrap().to_string(), all);
        assert_eq!(session.diagnostics(), Session::new(session.workspace.grammar(), &all).diagnostics());
    }
}
