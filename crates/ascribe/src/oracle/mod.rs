//! Compares the engine with the plain evaluator on every fixture and on random grammars, after every edit of seeded streams.
//!
//! `ASCRIBE_SEEDS=500` makes the streams more numerous.

mod compare;
mod edits;
mod frozen;
mod garbage;
mod grammars;

use crate::{Diagnostics, Document, Grammar, Role, Workspace};
use edits::Editor;
use fastrand::Rng;
use std::path::{Path, PathBuf};

const STEPS: usize = 30;

fn seeds() -> u64 {
    std::env::var("ASCRIBE_SEEDS").map_or(6, |seeds| seeds.parse().unwrap())
}

fn files_under(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() { files_under(&path, found) } else { found.push(path) }
    }
    found.sort();
}

/// Runs the streams for each grammar in a folder that has a syntax, on the samples in that folder.
fn check_folder(folder: &Path) {
    let mut files = Vec::new();
    files_under(folder, &mut files);
    let has_extension = |path: &Path, wanted: &str| path.extension().is_some_and(|it| it == wanted);
    // What is further down is imported, and need not be a whole grammar.
    for path in files.iter().filter(|path| has_extension(path, "ag") && path.parent() == Some(folder)) {
        let grammar = Grammar::load(path).unwrap();
        if grammar.model().syntax.productions.is_empty() {
            continue;
        }
        let samples: Vec<_> = (files.iter())
            .filter(|file| grammar.extensions().iter().any(|it| has_extension(file, it)))
            .map(|file| {
                (file.strip_prefix(folder).unwrap().to_str().unwrap(), std::fs::read_to_string(file).unwrap())
            })
            .collect();
        assert!(!samples.is_empty(), "{} has no samples", path.display());
        (0..seeds()).for_each(|seed| stream(&grammar, &samples, seed));
    }
}

struct Open {
    path: String,
    document: Document,
    editor: Editor,
    /// What a client that follows `outdated_documents` shows.
    published: Option<Diagnostics>,
}

fn stream(grammar: &Grammar, samples: &[(&str, String)], seed: u64) {
    let rng = &mut Rng::with_seed(seed);
    // Small units put every short cut for large trees to work on small ones.
    let mut layout = grammar.0.plan.layout.clone();
    layout.unit_weight = [3, 8, layout.unit_weight][seed as usize % 3];
    // Garbage is dropped at once, and executions are postponed all the time.
    (layout.patience, layout.depth) =
        [(0, 3), (0, layout.depth), (16, 6), (layout.patience, layout.depth)][seed as usize % 4];
    layout.deep = [0, 0, 6, layout.deep, 0][seed as usize % 5];
    let mut workspace = Workspace::with_layout(grammar, layout);
    let open_one = |workspace: &mut Workspace, (path, text): &(&str, String), rng: &mut Rng| {
        let is_small = seed.is_multiple_of(2) || (grammar.spans_documents() && samples.len() > 12);
        let editor = Editor::grown(grammar, text, if is_small { 2 } else { 40 }, rng);
        Some(Open {
            path: path.to_string(),
            document: workspace
                .open_parsed(path, grammar.parse(&editor.text).unwrap(), role(grammar, rng))
                .ok()?,
            editor,
            published: None,
        })
    };
    let chosen = match samples.len() {
        _ if !grammar.spans_documents() => &samples[rng.usize(..samples.len())..][..1],
        // Some are left to come later.
        count if count > 12 => &samples[count.saturating_sub(24).max(count / 4)..],
        _ => samples,
    };
    let mut open: Vec<_> = chosen.iter().filter_map(|sample| open_one(&mut workspace, sample, rng)).collect();

    for step in 0..STEPS {
        let (at, sample) = (rng.usize(..open.len()), &samples[rng.usize(..samples.len())]);
        match rng.u8(..if grammar.spans_documents() { 12 } else { 1 }) {
            1 if open.len() > 1 => workspace.close(open.remove(at).document).unwrap(),
            2 => open.extend(open_one(&mut workspace, sample, rng)),
            4 => workspace.set_role(open[at].document, role(grammar, rng)).unwrap(),
            5 if grammar.inputs().next().is_some() => set_input(&mut workspace, rng),
            3 if workspace.rename(open[at].document, sample.0).is_ok() => open[at].path = sample.0.into(),
            _ => {
                let (range, insert) = open[at].editor.next(grammar, rng);
                workspace.edit(open[at].document, range, &insert).unwrap();
            }
        }
        if !grammar.spans_documents() && rng.u8(..8) == 0 {
            workspace.set_role(open[0].document, role(grammar, rng)).unwrap();
        }
        if rng.u8(..6) == 0 {
            workspace.freeze(rng.usize(1..=3));
        }
        // Demanding only a part, or nothing, leaves old results for later edits to trip over.
        let share = [0.0, 0.1, 0.1, 1.0][rng.usize(..4)];
        let texts: Vec<_> = open.iter().map(|it| (it.path.clone(), it.editor.text.clone())).collect();
        let context =
            format!("grammar {}, seed {seed}, step {step}, texts {texts:?}", grammar.files().next().unwrap());
        let texts: Vec<_> = texts.iter().map(|it| (it.0.as_str(), it.1.as_str())).collect();
        if grammar.spans_documents() && seed % 7 < 4 {
            publish(&workspace, &mut open, &context);
        }
        let documents: Vec<_> = open.iter().map(|it| it.document).collect();
        if !seed.is_multiple_of(5) {
            compare::with_plain(&workspace.snapshot(), &documents, &texts, share, rng, &context);
            continue;
        }
        // Several threads ask at once, each in its own order.
        let (snapshot, mut rngs) = (workspace.snapshot(), [rng.fork(), rng.fork()]);
        std::thread::scope(|scope| {
            for rng in &mut rngs {
                scope.spawn(|| compare::with_plain(&snapshot, &documents, &texts, share, rng, &context));
            }
        });
    }
}

fn role(grammar: &Grammar, rng: &mut Rng) -> Role {
    match rng.u8(..8) {
        0 if grammar.spans_documents() => Role::Library,
        1..4 if grammar.spans_documents() => Role::Resting,
        1 => Role::Resting,
        _ => Role::Edited,
    }
}

/// Gives an input one of a few values that has its type, or else its default.
fn set_input(workspace: &mut Workspace, rng: &mut Rng) {
    let input = rng.choice(Vec::from_iter(workspace.grammar().inputs())).unwrap();
    let json = ["0", "2", "17", "[]", r#"["a", "b"]"#, r#"["b", "c", "h", "."]"#, r#"["samples", "."]"#];
    let values = json.iter().filter_map(|it| input.parse(it).ok()).map(Some).chain([None]);
    workspace.set_input(input.name(), rng.choice(Vec::from_iter(values)).unwrap().as_ref()).unwrap();
}

/// Whatever differs from what was last published must be called outdated.
fn publish(workspace: &Workspace, open: &mut [Open], context: &str) {
    let snapshot = workspace.snapshot();
    let outdated = snapshot.outdated_documents().unwrap();
    for open in open.iter_mut().filter(|it| snapshot.role(it.document) != Ok(Role::Library)) {
        let diagnostics = Some(snapshot.diagnostics(open.document).unwrap());
        assert!(
            outdated.contains(&open.document) || open.published == diagnostics,
            "{}; {context}",
            open.path
        );
        open.published = diagnostics;
    }
}

#[test]
fn every_fixture_agrees_with_the_plain_evaluator_after_every_edit() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = std::fs::read_dir(root.join("../../fixtures")).unwrap().map(|entry| entry.unwrap().path());
    let folders: Vec<_> = folders.filter(|path| path.is_dir()).chain([root.join("tests/grammars")]).collect();
    assert!(folders.len() > 10);
    std::thread::scope(|scope| folders.iter().for_each(|folder| _ = scope.spawn(|| check_folder(folder))));
}

#[test]
fn random_grammars_agree_with_the_plain_evaluator_after_every_edit() {
    let first = std::env::var("ASCRIBE_FIRST_SEED").map_or(0, |seed| seed.parse().unwrap());
    let (count, mut loaded) = (8 * seeds(), 0);
    for seed in first..first + count {
        let rng = &mut Rng::with_seed(seed);
        let source = grammars::grammar(rng);
        let grammar = match Grammar::loader().load_source(&format!("random{seed}.ag"), &source) {
            Ok(grammar) => grammar,
            Err(error) if error.to_string().contains("circular") => continue,
            Err(error) => panic!("{error}\n{source}"),
        };
        let items = [4, 9, 20][rng.usize(..3)];
        let mut samples = Vec::from(["a", "b", "c"].map(|path| (path, grammars::text(rng, items))));
        // Enough small documents for their list to have several chunks, and further paths to move to.
        let paths = Vec::from_iter(
            (0..if seed % 3 == 0 { 30 } else { 2 }).map(|it| format!("{}{it}", rng.char('a'..='h'))),
        );
        samples.splice(0..0, paths.iter().map(|path| (path.as_str(), grammars::text(rng, 2))));
        let result =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| stream(&grammar, &samples, seed)));
        assert!(result.is_ok(), "seed {seed}:\n{source}");
        loaded += 1;
    }
    assert!(2 * loaded > count, "only {loaded} of {count} grammars load");
}
