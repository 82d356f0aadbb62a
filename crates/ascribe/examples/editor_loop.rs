//! An editor's loop: one thread applies the keystrokes, and another answers for the latest text.

use ascribe::{Document, Error, Grammar, Snapshot, Workspace};
use std::sync::mpsc;

const GRAMMAR: &str = r#"
    grammar sum;
    token NUMBER = /[0-9]+/;
    skip SPACE = /\s+/;
    syn total: Int on Sum, Term;
    Sum -> terms:(Term sep "+")+ { total = terms.sum(|term| term.total); }
    Term -> digits:NUMBER { total = digits.text.to_int().unwrap(); }
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar = Grammar::loader().load_source("sum.ag", GRAMMAR)?;
    let total = grammar.attribute("total")?.typed::<i64>()?;
    let mut workspace = Workspace::new(&grammar);
    let document = workspace.open("notes.sum", "1")?;

    let (sender, snapshots) = mpsc::channel::<(Snapshot, Document)>();
    let status_bar = std::thread::spawn(move || {
        let mut status = String::new();
        for (snapshot, document) in snapshots {
            status = match snapshot.root(document).and_then(|root| snapshot.get(root, &total)) {
                Ok(total) => format!("total {total}"),
                // A later keystroke has come, and its snapshot is on the way.
                Err(Error::Cancelled) => continue,
                Err(error) => error.to_string(),
            };
        }
        status
    });

    for key in " + 20 + 300".split_inclusive(|_| true) {
        let end = workspace.text(document)?.len();
        workspace.edit(document, end..end, key)?;
        sender.send((workspace.snapshot(), document))?;
    }
    drop(sender);
    let status = status_bar.join().map_err(|_| "the status bar panicked")?;
    println!("{status}");
    assert_eq!(status, "total 321");
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
