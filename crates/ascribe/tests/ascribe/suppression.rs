//! Switching codes off, by comments and by the host.

use crate::support::*;
use ascribe::Error;

#[test]
fn a_comment_switches_codes_off_where_it_says() {
    let lua = fixture("lua/lua.ag");
    let found = |text: &str| Session::new(&lua, text).diagnostics().join(", ");
    assert_eq!(
        found("local a = b -- ascribe: ignore unused-local\nc()"),
        "undefined-global b, undefined-global c"
    );
    assert_eq!(
        found("-- ascribe: ignore-next-line\nlocal a = b break\nc()"),
        "break break, undefined-global c"
    );
    assert_eq!(found("local a = b\nbreak -- ascribe: ignore-file break, undefined-global"), "unused-local a");
    assert_eq!(found("b('-- ascribe: ignore') -- do not ascribe: ignore"), "undefined-global b");
    assert_eq!(found("print()) -- ascribe: ignore syntax"), "syntax )");
}

#[test]
fn the_host_switches_codes_off() {
    let mut session = Session::new(&fixture("lua/lua.ag"), "local a = b");
    assert_eq!(session.diagnostics().len(), 2);
    session.workspace.ignore_codes(&["unused-local"]).unwrap();
    assert_eq!(session.workspace.snapshot().outdated_documents().unwrap(), [session.document]);
    assert_eq!(session.diagnostics(), ["undefined-global b"]);
    for (code, problem) in [
        ("unused", "no check of the grammar has the code `unused`"),
        ("syntax", "the code `syntax` cannot be switched off"),
    ] {
        assert_eq!(session.workspace.ignore_codes(&[code]), Err(Error::Invalid(problem.into())));
    }
}

#[test]
fn directives_follow_any_edit() {
    const PIECES: [&str; 12] = [
        "-- ascribe: ignore\n",
        "-- ascribe: ignore-next-line unused-local\n",
        "\n",
        "--[[",
        "]]",
        "x = [[",
        "do ",
        " end ",
        "f(g)\n",
        "local a\n",
        " ",
        "-",
    ];
    let (lua, mut silenced) = (fixture("lua/lua.ag"), 0);
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut session = Session::new(&lua, &"do f(g) -- ascribe: ignore\n local a end\n".repeat(30));
        for _ in 0..60 {
            let len = session.workspace.text(session.document).unwrap().len();
            let start = random.usize(0..=len);
            let range = start..len.min(start + random.usize(0..3) * random.usize(0..8));
            session.workspace.edit(session.document, range, PIECES[random.usize(0..PIECES.len())]).unwrap();
            if random.bool() {
                let text = session.workspace.text(session.document).unwrap().to_string();
                let fresh = Session::new(&lua, &text).diagnostics();
                assert_eq!(session.diagnostics(), fresh, "seed {seed}: {text}");
                silenced += usize::from(
                    fresh != Session::new(&lua, &text.replace("ascribe", "ascribo")).diagnostics(),
                );
            }
        }
    }
    assert!(silenced > 100, "{silenced}");
}
