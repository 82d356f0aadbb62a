//! A grammar that changes on disk while it is explored.

use crate::questions::Page;
use ascribe::{Grammar, Workspace};
use ascribe_explorer::{Read, Refusal, Session};
use serde_json::{Value as Json, json};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const MAIN: &str = r#"grammar main; import "part.ag"; start Word;"#;

fn part(size: &str) -> String {
    format!("grammar part; token W = /[a-z]+/; syn size: Int on Word; Word -> w:W {{ size = {size}; }}")
}

fn start(name: &str) -> (Page, PathBuf) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    let main = folder.join("main.ag");
    std::fs::write(&main, MAIN).unwrap();
    std::fs::write(folder.join("part.ag"), part("w.text.len()")).unwrap();
    let mut session =
        Session::new(Workspace::new(&Grammar::load(&main).unwrap()), "text", "a", |_| None).unwrap();
    session.follow_grammar([], move || {
        let grammar = Grammar::load(&main).map_err(|error| error.to_string())?;
        Ok((Workspace::new(&grammar), Box::new(|_: &str| None) as Read))
    });
    (Page(session), folder)
}

fn size(page: &mut Page) -> Json {
    let instance = page.watched();
    page.ask("explain", json!({"instance": instance}))["value"].take()
}

#[test]
fn a_saved_import_takes_effect_on_the_edited_text() {
    let (mut page, folder) = start("saved-import");
    let old = page.ask("edit", json!({"text": "abc"}));
    std::fs::write(folder.join("part.ag"), part("10 * w.text.len()")).unwrap();
    assert_eq!(page.try_ask("tree", json!({"version": old["version"]})), Err(Refusal::Stale));
    assert_eq!(size(&mut page), "30");
    assert!(page.try_ask("explain", json!({"instance": old["watched"]})).is_err());
}

#[test]
fn the_last_good_grammar_serves_until_a_missing_import_is_written() {
    let (mut page, folder) = start("missing-import");
    std::fs::write(folder.join("main.ag"), MAIN.replace("part", "other")).unwrap();
    let status = page.ask("status", json!({}));
    assert!(status["grammarErrors"].as_str().unwrap().contains("other.ag"), "{status}");
    assert_eq!((&status["version"], size(&mut page)), (&json!(0), json!("1")));

    std::fs::write(folder.join("other.ag"), part("7")).unwrap();
    let deadline = Instant::now() + Duration::from_secs(60);
    while !page.ask("status", json!({}))["grammarErrors"].is_null() {
        assert!(Instant::now() < deadline, "the grammar was not tried again");
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(size(&mut page), "7");
}
