//! After each edit, publishes the diagnostics of just the documents in which they changed.

use ascribe::{Diagnostic, Error, Feed, Grammar, Workspace};

const GRAMMAR: &str = r#"
    grammar notes;
    token WORD = /[a-z]+/;
    skip SPACE = /\s+/;
    collect labels: Set<Str>;

    Note -> items:Item*;
    Item.Word -> WORD;
    Item.Label -> "@" name:WORD { labels += name.text; }
    Item.Link -> "[" file:WORD name:WORD "]" {
        check name.text in (document(file.text)?.labels ?? {}) else error "link" at name:
            "{file.text} has no label {name.text}";
    }
"#;

/// Gives the lines that it printed.
fn publish(workspace: &Workspace, feed: &mut Feed) -> Result<Vec<String>, Error> {
    let (snapshot, mut lines) = (workspace.snapshot(), Vec::new());
    for (document, diagnostics) in feed.changes(&snapshot)? {
        let messages: Vec<_> = diagnostics.iter().map(Diagnostic::message).collect();
        lines.push(format!("{}: {messages:?}", snapshot.path(document)?));
    }
    lines.iter().for_each(|line| println!("{line}"));
    Ok(lines)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut workspace = Workspace::new(&Grammar::loader().load_source("notes.ag", GRAMMAR)?);
    let mut feed = Feed::new();
    let recipes = workspace.open("recipes", "@soup boil water")?;
    workspace.open("menu", "monday [recipes soup]")?;
    assert!(publish(&workspace, &mut feed)?.is_empty());

    workspace.edit(recipes, 1..5, "stew")?;
    assert_eq!(publish(&workspace, &mut feed)?, [r#"menu: ["recipes has no label soup"]"#]);

    workspace.edit(recipes, 0..0, "@soup ")?;
    assert_eq!(publish(&workspace, &mut feed)?, ["menu: []"]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
