//! What a workspace of many files needs: inputs, roles, folders, and parsing on other threads.

use crate::data::Epoch;
use crate::handles::Handles;
use crate::workspace::check_size;
use crate::{Attribute, Document, Error, Grammar, Node, Role, Snapshot, Value, Workspace};
use ascribe_syntax::Parse;
use ascribe_value::Value as Raw;

/// A text that has been parsed, on any thread, for [`Workspace::open_parsed`].
pub struct Parsed {
    grammar: Grammar,
    parse: Parse,
}

impl Grammar {
    /// Parses a text. Syntax errors are among the diagnostics of the document that it becomes.
    pub fn parse(&self, text: &str) -> Result<Parsed, Error> {
        check_size(text.len())?;
        if self.model().syntax.productions.is_empty() {
            return Err(Error::Invalid(format!("the grammar `{}` has no syntax to parse", self.name())));
        }
        Ok(Parsed { grammar: self.clone(), parse: self.0.parse(text) })
    }

    /// The attributes of the workspace that are declared with `input`.
    pub fn inputs(&self) -> impl Iterator<Item = Attribute> {
        self.model().inputs().iter().filter_map(|&id| Attribute::new(self, id))
    }

    /// The input of that name. [`Attribute::parse`] reads a value for it from JSON.
    pub fn input(&self, name: &str) -> Result<Attribute, Error> {
        self.inputs().find(|input| input.name() == name).ok_or_else(|| {
            let names = Vec::from_iter(self.inputs().map(|input| input.name().to_owned()));
            let known = if names.is_empty() { "none".into() } else { names.join(", ") };
            Error::Invalid(format!("the grammar has no input `{name}`; it has {known}"))
        })
    }

    /// Whether the equations go through the list of documents. If so, a document's results may depend on every
    /// document that is open, and not only on those that it names.
    pub fn lists_documents(&self) -> bool {
        self.model().has_expression(|it| self.model().lists_documents_at(it))
    }
}

impl Workspace {
    /// Opens a text that this workspace's grammar has parsed.
    pub fn open_parsed(&mut self, path: &str, parsed: Parsed, role: Role) -> Result<Document, Error> {
        self.check_free(path)?;
        if !parsed.grammar.is(self.grammar()) {
            return Err(Error::Invalid("another grammar has parsed the text".into()));
        }
        Ok(self.engine.change(|change, runtime| runtime.open(change, path, parsed.parse, role)))
    }

    /// Gives a document another role. It is no change if it has that one.
    pub fn set_role(&mut self, document: Document, role: Role) -> Result<(), Error> {
        if self.engine.peek(|runtime| runtime.documents.get(document).map(|open| open.role))? != role {
            self.engine.change(|change, runtime| runtime.set_role(change, document, role));
        }
        Ok(())
    }

    /// Sets an input, or with `None` gives it its default again. It is no change if it has been set to that value.
    pub fn set_input(&mut self, name: &str, value: Option<&Value>) -> Result<(), Error> {
        let (input, model) = (self.grammar().input(name)?, self.grammar().model());
        let fits = |raw: &Raw| crate::value::conforms(model, raw, &input.declared().ty, &mut |_, _| false);
        let misfit =
            || Error::Invalid(format!("the input `{name}` needs a value of type {}", input.type_name()));
        let raw = value.map(|it| it.raw_in(Epoch::NONE).filter(fits).ok_or_else(misfit)).transpose()?;
        if self.engine.peek(|runtime| runtime.inputs.get(&input.id) != raw.as_ref()) {
            self.engine.change(|change, runtime| runtime.set_input(change, input.id, raw));
        }
        Ok(())
    }

    /// Switches the diagnostics with these codes off, in place of those before. It is an error if no check has one of
    /// them, or if it is `syntax`, `evaluation` or `limit`.
    pub fn ignore_codes(&mut self, codes: &[impl AsRef<str>]) -> Result<(), Error> {
        let codes = Vec::from_iter(codes.iter().map(|it| it.as_ref().to_owned()));
        let checks = self.grammar().model().productions.iter().flat_map(|it| &it.checks);
        for code in &codes {
            if ascribe_runtime::NEVER_SUPPRESSED.contains(&code.as_str()) {
                return Err(Error::Invalid(format!("the code `{code}` cannot be switched off")));
            }
            // The checks of contracts are there only on demand.
            if code != "contract" && !checks.clone().any(|check| check.code == *code) {
                return Err(Error::Invalid(format!("no check of the grammar has the code `{code}`")));
            }
        }
        if self.engine.peek(|runtime| runtime.ignored != codes) {
            self.engine.change(|change, runtime| runtime.set_ignored(change, codes));
        }
        Ok(())
    }

    /// Says where paths start, before any document is opened. No disk is looked at.
    ///
    /// A relative path and the absolute one that it gives in the `working` folder then name one document.
    /// `document(path)` in the workspace's own equations starts from the `project` folder, which may be relative.
    pub fn set_folders(&mut self, working: &str, project: &str) -> Result<(), Error> {
        if self.engine.peek(|runtime| runtime.documents.all().next().is_some()) {
            return Err(Error::Invalid("the folders cannot change while a document is open".into()));
        }
        self.engine.change(|change, runtime| runtime.set_folders(change, working, project));
        Ok(())
    }

    /// The paths that equations have begun to ask for in vain since the last call. Open those that exist, and ask
    /// again. Unlike [`Snapshot::missing_documents`], this takes no time for those that it has given before.
    pub fn take_missing_documents(&self) -> Vec<String> {
        self.engine.peek(|runtime| runtime.documents.take_wanted())
    }
}

impl Snapshot {
    /// The node that has the inputs and the attributes that are `on workspace`, unless the grammar never speaks of it.
    pub fn workspace(&self) -> Result<Option<Node>, Error> {
        self.ask(|evaluator| Ok(evaluator.workspace_node().map(|node| evaluator.runtime.handle(node))))
    }

    /// The role of a document.
    pub fn role(&self, document: Document) -> Result<Role, Error> {
        self.ask(|evaluator| Ok(evaluator.runtime.documents.get(document)?.role))
    }

    /// A workspace with the same settings and documents, which has computed nothing. A document for which
    /// `new_text` gives one is parsed anew, and the others share their trees with this workspace.
    pub fn fork(&self, new_text: impl FnMut(Document) -> Option<String>) -> Result<Workspace, Error> {
        self.fork_of(&self.documents()?, new_text)
    }

    pub(crate) fn fork_of(
        &self,
        documents: &[Document],
        mut new_text: impl FnMut(Document) -> Option<String>,
    ) -> Result<Workspace, Error> {
        let mut fork = Workspace::new(&self.grammar);
        let (working, project, inputs) = self.ask(|evaluator| {
            let (documents, inputs) = (&evaluator.runtime.documents, evaluator.runtime.inputs.clone());
            Ok((documents.working_folder.clone(), documents.project_folder.clone(), inputs))
        })?;
        fork.set_folders(&working, &project)?;
        fork.ignore_codes(&self.ask(|evaluator| Ok(evaluator.runtime.ignored.clone()))?)?;
        for (input, value) in inputs {
            fork.engine.change(|change, runtime| runtime.set_input(change, input, Some(value)));
        }
        for &document in documents {
            let parsed = match new_text(document) {
                Some(text) => self.grammar.parse(&text)?,
                None => {
                    let parse = self.ask(|it| Ok(it.runtime.documents.get(document)?.parse.clone()))?;
                    Parsed { grammar: self.grammar.clone(), parse }
                }
            };
            fork.open_parsed(&self.path(document)?, parsed, self.role(document)?)?;
        }
        Ok(fork)
    }
}
