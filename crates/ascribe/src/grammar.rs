//! Loading a grammar.

use crate::data::HostFunction;
use crate::{Arguments, Attribute, Data, Error, GrammarError, Problem, Severity, Source};
use ascribe_eval::Program;
use ascribe_grammar::model::{self, Model};
use ascribe_runtime::{GuidedParser, Language, Plan};
use ascribe_syntax::Syntax;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

/// A loaded grammar: a parser and compiled equations. Clones share them.
#[derive(Clone)]
pub struct Grammar(pub(crate) Arc<Language>, Arc<[Problem]>);

/// A grammar whose names and types are right, with its warnings.
pub(crate) struct Checked {
    pub(crate) model: Model,
    pub(crate) syntax: Syntax,
    problems: Vec<model::Problem>,
}

impl Grammar {
    /// Loads a grammar file and those it imports.
    pub fn load(path: impl AsRef<Path>) -> Result<Grammar, GrammarError> {
        Grammar::loader().load(path)
    }

    /// A way to load with options or host functions, or from a string.
    pub fn loader() -> Loader {
        Loader::default()
    }

    /// The name after `grammar`.
    pub fn name(&self) -> &str {
        &self.model().name
    }

    /// The extensions of the language's files, without their dots.
    pub fn extensions(&self) -> &[String] {
        &self.model().extensions
    }

    /// The paths of the grammar's files, the main one first.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.model().files.iter().map(|file| file.path.as_str())
    }

    /// The text of one of its [files](Self::files), as it was loaded.
    pub fn source(&self, path: &str) -> Option<&str> {
        self.model().files.iter().find(|file| file.path == path).map(|file| &*file.text)
    }

    /// What is suspect in the grammar.
    pub fn warnings(&self) -> &[Problem] {
        &self.1
    }

    /// Whether the equations of one document can read another.
    pub fn spans_documents(&self) -> bool {
        self.0.plan.spans_documents
    }

    /// The attribute of that name.
    pub fn attribute(&self, name: &str) -> Result<Attribute, Error> {
        self.attributes().find(|attribute| attribute.name() == name).ok_or_else(|| {
            let names: Vec<_> = self.attributes().map(|attribute| attribute.name().to_owned()).collect();
            let meant: Vec<_> =
                names.iter().filter(|it| it.ends_with(&format!("::{name}"))).cloned().collect();
            if !meant.is_empty() {
                return Error::Invalid(format!(
                    "several imports declare `{name}`; write {}",
                    meant.join(" or ")
                ));
            }
            let known = if names.is_empty() { "none".into() } else { names.join(", ") };
            Error::Invalid(format!("the grammar has no attribute `{name}`; it has {known}"))
        })
    }

    /// All attributes, in the order of declaration.
    pub fn attributes(&self) -> impl Iterator<Item = Attribute> {
        (0..self.model().attributes.len()).filter_map(|id| Attribute::new(self, id))
    }

    /// The names of the modules; the one that `start` names, or else the first, comes first.
    pub fn modules(&self) -> Vec<&str> {
        let model = self.model();
        let mut modules: Vec<_> =
            model.nonterminals.iter().enumerate().filter(|it| it.1.module.is_some()).collect();
        modules.sort_by_key(|&(id, _)| id != model.start);
        modules.into_iter().map(|(_, module)| module.name.as_str()).collect()
    }

    pub(crate) fn model(&self) -> &Model {
        &self.0.program.model
    }

    pub(crate) fn is(&self, other: &Grammar) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for Grammar {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Grammar").field(&self.name()).finish()
    }
}

/// The options of loading, and the host's functions.
#[derive(Clone, Default)]
#[must_use]
pub struct Loader {
    sources: HashMap<String, String>,
    functions: HashMap<String, HostFunction>,
    allow_missing_functions: bool,
    #[cfg(feature = "verify")]
    contracts: bool,
    #[cfg(feature = "early-checks")]
    early_checks: bool,
    #[cfg(feature = "early-checks")]
    guided: bool,
}

impl Loader {
    /// Checks the grammar's contracts on every node, and reports failures with the code `contract`.
    #[cfg(feature = "verify")]
    pub fn contracts(mut self, on: bool) -> Loader {
        self.contracts = on;
        self
    }

    /// Moves checks to the earliest place where they can fail.
    #[cfg(feature = "early-checks")]
    pub fn early_checks(mut self, on: bool) -> Loader {
        self.early_checks = on;
        self
    }

    /// Lets checks settle the conflicts that `allow conflicts;` leaves open, and implies
    /// [`early_checks`](Self::early_checks). Every edit then parses the whole document.
    #[cfg(feature = "early-checks")]
    pub fn guided(mut self, on: bool) -> Loader {
        self.guided = on;
        self
    }

    /// Gives the text of a grammar file, which is then not read from disk.
    pub fn source(mut self, path: &str, text: &str) -> Loader {
        self.sources.insert(ascribe_eval::normalise_path(path), text.to_owned());
        self
    }

    /// Supplies an `extern fn`. It takes its arguments as a tuple, and its result must depend on them
    /// alone. An `Err` is an evaluation error. Loading compares the types with the declared ones.
    ///
    /// Where two imports declare the name, it serves both, and `grammar::name` serves one.
    pub fn function<A: Arguments, R: Data>(
        mut self,
        name: &str,
        function: impl Fn(A) -> Result<R, String> + Send + Sync + 'static,
    ) -> Loader {
        self.functions.insert(name.to_owned(), HostFunction::new(function));
        self
    }

    /// Lets a grammar load although an `extern fn` is not supplied; calling it is an evaluation error.
    pub fn allow_missing_functions(mut self, on: bool) -> Loader {
        self.allow_missing_functions = on;
        self
    }

    /// Loads a grammar file and those it imports.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Grammar, GrammarError> {
        let path = path.as_ref().to_string_lossy();
        self.load_source(&path, &self.read_main(&path)?)
    }

    fn read_main(&self, path: &str) -> Result<String, GrammarError> {
        self.read(path).map_err(|cause| {
            GrammarError(vec![Problem {
                severity: Severity::Error,
                code: "unreadable",
                message: format!("cannot read the grammar: {cause}"),
                source: Source { path: path.to_string(), text: "".into(), range: 0..0 },
                related: Vec::new(),
                notes: Vec::new(),
            }])
        })
    }

    #[cfg(any(feature = "compile", feature = "inspect"))]
    pub(crate) fn check_file(&self, path: &Path) -> Result<Checked, GrammarError> {
        let path = path.to_string_lossy();
        self.check(&path, &self.read_main(&path)?)
    }

    fn check(&self, path: &str, text: &str) -> Result<Checked, GrammarError> {
        let loaded = self.load_model(path, text);
        let (model, problems) = (loaded.model, loaded.problems);
        match loaded.syntax.or_else(no_syntax).filter(|_| !has_errors(&problems)) {
            Some(syntax) => Ok(Checked { model, syntax, problems }),
            None => Err(GrammarError(publish(&model, problems))),
        }
    }

    /// Loads a grammar from a string. `path` names it in messages, and imports start from it.
    pub fn load_source(&self, path: &str, text: &str) -> Result<Grammar, GrammarError> {
        let _span = tracing::debug_span!("load_grammar", path).entered();
        let Checked { model, syntax, mut problems } = self.check(path, text)?;
        problems.extend(ascribe_analysis::lint(&model, &syntax));
        if has_errors(&problems) {
            return Err(GrammarError(publish(&model, problems)));
        }
        let mut warnings = publish(&model, std::mem::take(&mut problems));
        let (mut model, guided) = self.with_early_checks(model)?;
        let mut functions = self.bind_functions(&model, &mut problems);
        let calls_host = !functions.is_empty();
        match ascribe_relations::lower(&mut model, &functions) {
            Ok(joins) => functions.extend(joins),
            Err(refusals) => problems.extend(refusals),
        }
        if has_errors(&problems) {
            warnings.extend(publish(&model, problems));
            return Err(GrammarError(warnings));
        }
        ascribe_eval::add_stray_checks(&mut model);
        #[cfg(feature = "verify")]
        if self.contracts {
            ascribe_verify::add_contract_checks(&mut model);
        }
        let mut program = Program::new(model);
        for (id, function) in functions {
            program.set_extern(id, function);
        }
        let plan = Plan::new(&program, &syntax);
        Ok(Grammar(Arc::new(Language { program, syntax, plan, guided, calls_host }), warnings.into()))
    }

    #[cfg(not(feature = "early-checks"))]
    fn with_early_checks(&self, model: Model) -> Result<(Model, Option<GuidedParser>), GrammarError> {
        Ok((model, None))
    }

    /// Moves the checks and gives a parser that they guide, as far as that is asked for.
    #[cfg(feature = "early-checks")]
    fn with_early_checks(&self, model: Model) -> Result<(Model, Option<GuidedParser>), GrammarError> {
        if !self.early_checks && !self.guided {
            return Ok((model, None));
        }
        let (_, loaded) = crate::tools::early::rewrite(&model).map_err(|message| {
            let (severity, (span, related, notes)) = (model::Severity::Error, Default::default());
            GrammarError(publish(
                &model,
                vec![model::Problem { severity, code: "early-checks", message, span, related, notes }],
            ))
        })?;
        let is_guided = self.guided && loaded.model.syntax.allow_conflicts;
        Ok((loaded.model, is_guided.then_some(ascribe_early::parse_guided as GuidedParser)))
    }

    pub(crate) fn load_model(&self, path: &str, text: &str) -> ascribe_grammar::Loaded {
        ascribe_grammar::load_linked(path, text, &mut |path| self.read(path), &|path| {
            path.canonicalize().ok()
        })
    }

    fn read(&self, path: &str) -> Result<String, String> {
        // The text may have been given under another path of the same file.
        let linked = || {
            let real = Path::new(path).canonicalize().ok()?;
            self.sources
                .iter()
                .find(|it| Path::new(it.0).canonicalize().is_ok_and(|it| it == real))
                .map(|it| it.1)
        };
        match self.sources.get(&ascribe_eval::normalise_path(path)).or_else(linked) {
            Some(text) => Ok(text.clone()),
            None => crate::decode::read_grammar(path),
        }
    }

    fn bind_functions(
        &self,
        model: &Model,
        problems: &mut Vec<model::Problem>,
    ) -> Vec<(model::FunctionId, crate::data::Call)> {
        let mut bound = Vec::new();
        let mut host_types = HashMap::new();
        for (id, declared) in model.functions.iter().enumerate().filter(|it| it.1.body.is_none()) {
            let result = match self
                .functions
                .get(&declared.name)
                .or_else(|| self.functions.get(declared.name.split_once("::")?.1))
            {
                Some(function) => function.bind(model, declared, &mut host_types),
                None if self.allow_missing_functions => continue,
                None => Err(format!("the host supplies no function `{}`", declared.name)),
            };
            match result {
                Ok(call) => bound.push((id, call)),
                Err(message) => problems.push(model::Problem {
                    severity: model::Severity::Error,
                    code: "extern",
                    message,
                    span: declared.span,
                    related: Vec::new(),
                    notes: vec!["a Rust program supplies it with `Loader::function`".into()],
                }),
            }
        }
        bound
    }
}

/// For a grammar of modules alone, which opens no documents: the syntax of the empty text.
fn no_syntax() -> Option<Syntax> {
    use ascribe_syntax::spec::{ProductionSpec, SyntaxSpec};
    let name = String::from("Nothing");
    let only = ProductionSpec { name: name.clone(), ..ProductionSpec::default() };
    Syntax::new(&SyntaxSpec { nonterminals: vec![name], productions: vec![only], ..SyntaxSpec::default() })
        .ok()
}

fn has_errors(problems: &[model::Problem]) -> bool {
    problems.iter().any(|problem| problem.severity == model::Severity::Error)
}

fn publish(model: &Model, mut problems: Vec<model::Problem>) -> Vec<Problem> {
    problems.sort_by_key(|problem| problem.span);
    problems.into_iter().map(|problem| Problem::of(model, problem)).collect()
}
