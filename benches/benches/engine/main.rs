//! Loading, parsing, cold attribution and edits, at three sizes.

mod edits;
#[path = "../../../xtask/src/texts.rs"]
mod texts;

use std::hint::black_box;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use ascribe::{Document, Grammar, Workspace};
use criterion::measurement::WallTime;
use criterion::{
    BatchSize, Bencher, BenchmarkGroup, BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group,
    criterion_main,
};
use fastrand::Rng;

use crate::edits::{Edit, Episode};
use crate::texts::{calc, lua_line, lua_module, lua_table};

/// The allocator of the `ascribe` command.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Lines, or leaves of an expression.
const SIZES: [usize; 3] = [1_000, 10_000, 100_000];

struct Language {
    name: &'static str,
    fixture: &'static str,
    text: fn(usize) -> String,
    /// An attribute of the root to ask for, in place of the diagnostics.
    demand: Option<&'static str>,
}

const CALC: Language = Language { name: "calc", fixture: "calc/calc.ag", text: calc, demand: None };
const LUA: [Language; 3] = [
    Language { name: "lua", fixture: "lua/lua.ag", text: lua_module, demand: None },
    Language { name: "lua-table", fixture: "lua/lua.ag", text: lua_table, demand: None },
    Language { name: "lua-line", fixture: "lua/lua.ag", text: lua_line, demand: None },
];
const DAGS: [Language; 3] = [
    Language { name: "brigade", fixture: "dag/brigade.ag", text: expression, demand: Some("listing") },
    Language { name: "shared", fixture: "dag/shared.ag", text: expression, demand: Some("listing") },
    Language { name: "shared-unlisted", fixture: "dag/shared.ag", text: expression, demand: Some("dag") },
];

impl Language {
    fn path(&self) -> String {
        format!("{}/../fixtures/{}", env!("CARGO_MANIFEST_DIR"), self.fixture)
    }

    fn grammar(&self) -> Grammar {
        Grammar::load(self.path()).expect("the fixture loads")
    }
}

/// A balanced expression for the DAG grammars, over 26 variables and 100 constants.
fn expression(leaves: usize) -> String {
    fn write(leaves: usize, random: &mut Rng, text: &mut String) {
        match leaves {
            0 | 1 if random.bool() => text.push(random.lowercase()),
            0 | 1 => *text += &random.u8(..100).to_string(),
            _ => {
                text.push('(');
                write(leaves / 2, random, text);
                text.push(if random.bool() { '+' } else { '*' });
                write(leaves - leaves / 2, random, text);
                text.push(')');
            }
        }
    }
    let mut text = String::new();
    write(leaves, &mut Rng::with_seed(1), &mut text);
    text
}

struct Live {
    workspace: Workspace,
    document: Document,
    demand: Option<ascribe::Attribute>,
}

impl Live {
    fn open(language: &Language, grammar: &Grammar, text: &str) -> Live {
        let mut workspace = Workspace::new(grammar);
        let document = workspace.open("text", text).expect("the text is within the limits");
        let demand = language.demand.map(|name| grammar.attribute(name).expect("the attribute exists"));
        Live { workspace, document, demand }
    }

    fn ask(&self) {
        let snapshot = self.workspace.snapshot();
        if let Some(attribute) = &self.demand {
            let root = snapshot.root(self.document).expect("the document is open");
            black_box(snapshot.value(root, attribute, &[]).expect("the attribute has a value"));
        } else {
            black_box(snapshot.diagnostics(self.document).expect("the checks run"));
        }
    }

    fn apply(&mut self, (range, text): Edit) {
        self.workspace.edit(self.document, range, &text).expect("the edit fits");
        self.ask();
    }
}

fn group<'a>(criterion: &'a mut Criterion, name: &str) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    group
}

fn load(criterion: &mut Criterion) {
    let mut group = group(criterion, "load");
    for language in [&CALC, &LUA[0], &DAGS[0], &DAGS[1]] {
        group.bench_function(language.name, |bencher| bencher.iter(|| language.grammar()));
    }
}

/// The parser alone, from the text to the tree.
fn parse(criterion: &mut Criterion) {
    let mut group = group(criterion, "parse");
    for language in [&CALC].into_iter().chain(&LUA) {
        let mut read = |path: &str| std::fs::read_to_string(path).map_err(|error| error.to_string());
        let source = read(&language.path()).expect("the fixture exists");
        let syntax = ascribe_grammar::load(&language.path(), &source, &mut read).syntax.expect("it loads");
        for size in SIZES {
            let text = (language.text)(size);
            group.throughput(Throughput::Bytes(text.len() as u64));
            group.bench_function(BenchmarkId::new(language.name, size), |bencher| {
                bencher.iter_batched(|| (), |()| syntax.parse(&text), BatchSize::PerIteration);
            });
        }
    }
}

/// The first question about a parsed document.
fn cold(criterion: &mut Criterion) {
    let mut group = group(criterion, "cold");
    for language in [&CALC].into_iter().chain(&LUA).chain(&DAGS) {
        let grammar = language.grammar();
        for size in SIZES {
            let text = (language.text)(size);
            group.throughput(Throughput::Elements(size as u64));
            group.bench_function(BenchmarkId::new(language.name, size), |bencher| {
                let open = || Live::open(language, &grammar, &text);
                bencher.iter_batched_ref(open, |live| live.ask(), BatchSize::PerIteration);
            });
        }
    }
}

/// One edit with its reparse and the question after it: the mean over episodes at ever new places.
fn edit(criterion: &mut Criterion) {
    let calc = edits::CALC.map(|(name, episode)| (name, &CALC, episode));
    let dags = DAGS.iter().map(|language| ("leaf", language, edits::leaf as edits::Kind));
    for (name, language, episode) in calc.into_iter().chain(dags) {
        let mut group = group(criterion, &format!("edit/{name}"));
        for size in SIZES {
            // Lazy, so that a benchmark that is filtered out costs nothing.
            let text = LazyLock::new(|| (language.text)(size));
            let mut editor = None;
            group.bench_function(BenchmarkId::new(language.name, size), |bencher| {
                editor.get_or_insert_with(|| Editor::new(language, &text)).measure(bencher, &text, episode);
            });
        }
    }
}

struct Editor {
    live: Live,
    random: Rng,
    /// What is left of the running episode, which goes on from one sample to the next.
    episode: Episode,
}

impl Editor {
    fn new(language: &Language, text: &str) -> Editor {
        let live = Live::open(language, &language.grammar(), text);
        live.ask();
        Editor { live, random: Rng::with_seed(1), episode: Episode::default() }
    }

    fn measure(&mut self, bencher: &mut Bencher<'_>, text: &str, kind: edits::Kind) {
        bencher.iter_custom(|count| (0..count).map(|_| self.step(text, kind)).sum());
    }

    fn step(&mut self, text: &str, kind: edits::Kind) -> Duration {
        loop {
            if let Some(edit) = self.episode.timed.pop_front() {
                let start = Instant::now();
                self.live.apply(edit);
                return start.elapsed();
            }
            let next = kind(text, &mut self.random);
            if let Some(undo) = std::mem::replace(&mut self.episode, next).undo {
                self.live.apply(undo);
            }
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2));
    targets = load, parse, cold, edit
}
criterion_main!(benches);
