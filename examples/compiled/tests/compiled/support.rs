//! Asks the engine the questions that generated code has answered.

use ascribe::compiled::{Data, Diagnostic, Fault, Outcome};
use ascribe::{Document, Error, Grammar, Loader, Node, Snapshot, Value, Workspace};
use fastrand::Rng;

pub(crate) const HERE: &str = env!("CARGO_MANIFEST_DIR");

pub(crate) fn fixture(path: &str) -> Grammar {
    Grammar::load(format!("{HERE}/../../fixtures/{path}")).unwrap()
}

pub(crate) fn own_grammar(loader: Loader, name: &str) -> Grammar {
    loader.load(format!("{HERE}/grammars/{name}")).unwrap()
}

/// The engine's view of one input.
pub(crate) struct Engine {
    snapshot: Snapshot,
    node: Node,
    document: Option<Document>,
    input: String,
}

impl Engine {
    pub(crate) fn open(grammar: &Grammar, text: &str) -> Engine {
        let mut workspace = Workspace::new(grammar);
        let document = workspace.open("input", text).unwrap();
        let snapshot = workspace.snapshot();
        Engine {
            node: snapshot.root(document).unwrap(),
            snapshot,
            document: Some(document),
            input: text.to_owned(),
        }
    }

    pub(crate) fn run(grammar: &Grammar, module: &str, name: &str, input: &impl Data) -> Engine {
        let input = input.to_json().unwrap();
        let value = grammar.attribute(name).unwrap().parse(&input).unwrap();
        let mut workspace = Workspace::new(grammar);
        let node = workspace.run(module, &[(name, value)]).unwrap();
        Engine { snapshot: workspace.snapshot(), node, document: None, input }
    }

    /// The engine's messages go on to name the equation, so only their start is compared.
    #[track_caller]
    pub(crate) fn agrees_on(&self, name: &str, arguments: &[Value], compiled: &Outcome<impl Data>) {
        let attribute = self.snapshot.grammar().attribute(name).unwrap();
        let engine =
            self.snapshot.value(self.node, &attribute, arguments).and_then(|it| self.snapshot.json(&it));
        let compiled = compiled.as_ref().map(|it| it.to_json().unwrap());
        let is_same = match (&engine, &compiled) {
            (Ok(engine), Ok(compiled)) => engine == compiled,
            (Err(Error::Unknown), Err(Fault::Unknown)) => true,
            (Err(Error::Evaluation(message)), Err(Fault::Failed(failure))) => {
                message.starts_with(&failure.message)
            }
            _ => false,
        };
        assert!(is_same, "`{name}` of {:?}\n  engine: {engine:?}\ncompiled: {compiled:?}", self.input);
    }

    #[track_caller]
    pub(crate) fn reports(&self, compiled: &[Diagnostic]) {
        let line = |range, severity: String, code: &str, message: &str, related: Vec<_>| {
            // The engine says more about an evaluation error.
            let (message, related) = if code == "evaluation" { ("", Vec::new()) } else { (message, related) };
            format!("{range:?} {severity} {code} {message} {related:?}")
        };
        let engine = self.snapshot.diagnostics(self.document.unwrap()).unwrap();
        let engine = engine.iter().map(|it| {
            let related = it.related().iter().map(|it| (it.range.clone(), it.message.clone())).collect();
            line(it.range(), format!("{:?}", it.severity()), it.code(), it.message(), related)
        });
        let compiled = compiled.iter().map(|it| {
            let related = it.related.iter().map(|it| (it.0.clone(), it.1.to_string())).collect();
            line(it.range.clone(), format!("{:?}", it.severity), it.code, it.message.as_str(), related)
        });
        assert_eq!(compiled.collect::<Vec<_>>(), engine.collect::<Vec<_>>(), "{:?}", self.input);
    }
}

/// Random texts, every third of them broken.
pub(crate) fn for_texts(
    grammar: &Grammar,
    make: impl Fn(&mut Rng) -> String,
    compare: impl Fn(&str, &Engine),
) {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let text = make(random);
        let text = if seed % 3 == 2 { crate::inputs::broken(random, &text) } else { text };
        compare(&text, &Engine::open(grammar, &text));
    }
}

/// Compares the named fields of what `evaluate` or `run_...` gave.
macro_rules! same {
    ($engine:expr, $compiled:expr, $($name:ident)*) => {
        $($engine.agrees_on(stringify!($name), &[], &$compiled.$name);)*
    };
}

pub(crate) use same;
