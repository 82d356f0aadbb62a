//! Questions about the documents as they were at one moment.

use crate::data::Epoch;
use crate::handles::{Handles, conforms, resolve, show};
use crate::{
    Arguments, Attribute, Data, Diagnostic, Diagnostics, Document, Error, Fix, Grammar, Node, Text, Typed,
    Value,
};
use ascribe_runtime::{Evaluator, Runtime};
use ascribe_value::{Outcome, Value as Raw};

/// A cheap view of a workspace, for any thread.
///
/// Once the workspace changes, its running and later questions give [`Error::Cancelled`]. Keeping
/// one blocks nothing.
#[derive(Clone)]
pub struct Snapshot {
    pub(crate) grammar: Grammar,
    pub(crate) view: ascribe_engine::View<Runtime>,
    /// Offsets found so far, so that a walk over a deep tree takes linear time.
    pub(crate) offsets: std::sync::Arc<parking_lot::Mutex<ascribe_engine::Offsets>>,
}

/// Counts of work. Subtract two readings to get the work between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Queries that ran, and evaluations within fixpoints.
    pub executed: u64,
    /// Queries that were looked at after a change, and did not have to run.
    pub validated: u64,
    /// Bytes that the lexer read.
    pub reparsed_bytes: u64,
}

impl std::ops::Sub for Counters {
    type Output = Counters;

    fn sub(self, earlier: Counters) -> Counters {
        Counters {
            executed: self.executed.saturating_sub(earlier.executed),
            validated: self.validated.saturating_sub(earlier.validated),
            reparsed_bytes: self.reparsed_bytes.saturating_sub(earlier.reparsed_bytes),
        }
    }
}

/// An attribute instance whose equation ran.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Execution {
    /// The node whose equation it is; of equal subtrees that share the result, the last one edited.
    pub node: Node,
    /// The attribute, `child.attribute` for one handed to a child, or the name of a `let`.
    pub name: String,
    /// As in the instance's key: nothing, the only argument, or a tuple.
    pub(crate) arguments: Raw,
}

impl Snapshot {
    /// The grammar of the documents.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Cancels the running and later questions of this snapshot and its clones.
    pub fn cancel(&self) {
        self.view.cancel();
    }

    /// The open documents, by path.
    pub fn documents(&self) -> Result<Vec<Document>, Error> {
        self.ask(|evaluator| Ok(evaluator.runtime.documents.all().collect()))
    }

    /// The path of a document, without `.` and `..` where they can be left out.
    pub fn path(&self, document: Document) -> Result<String, Error> {
        self.ask(|evaluator| Ok(evaluator.runtime.documents.get(document)?.path.to_string()))
    }

    /// The text of a document.
    pub fn text(&self, document: Document) -> Result<Text, Error> {
        self.ask(|evaluator| Ok(evaluator.runtime.documents.get(document)?.text()))
    }

    /// The paths that equations have asked for and that no open document has.
    pub fn missing_documents(&self) -> Result<Vec<String>, Error> {
        self.ask(|evaluator| Ok(evaluator.missing_documents()))
    }

    /// The syntax errors and failed checks of a document, by position.
    pub fn diagnostics(&self, document: Document) -> Result<Diagnostics, Error> {
        let _span = tracing::debug_span!("diagnostics").entered();
        self.view.share(|context, runtime| Evaluator::new(context, runtime).run_checks(document));
        self.ask(|evaluator| evaluator.diagnostics(document))
    }

    /// The fixes of each of some [diagnostics](Self::diagnostics) that a document now has, the preferred one first.
    /// They are evaluated only here.
    pub fn fixes(&self, document: Document, diagnostics: &[Diagnostic]) -> Result<Vec<Vec<Fix>>, Error> {
        self.ask(|evaluator| evaluator.fixes(document, diagnostics))
    }

    /// The documents whose diagnostics may differ from those last given, or were never asked for. A library is
    /// never among them. Where several consumers ask, give each a [`Feed`](crate::Feed).
    pub fn outdated_documents(&self) -> Result<Vec<Document>, Error> {
        self.ask(|evaluator| Ok(evaluator.outdated_documents()))
    }

    /// The value of a node's attribute.
    pub fn value(&self, node: Node, attribute: &Attribute, arguments: &[Value]) -> Result<Value, Error> {
        let (raw, epoch) = self.evaluate(node, attribute, &|epoch| {
            arguments.iter().map(|argument| argument.raw_in(epoch)).collect()
        })?;
        Ok(Value::typed(&self.grammar, &attribute.declared().ty, raw, epoch))
    }

    /// The value of a node's attribute, as a Rust type.
    pub fn get<T: Data>(&self, node: Node, attribute: &Typed<T>) -> Result<T, Error> {
        self.get_with(node, attribute, &())
    }

    /// The value of a node's attribute with parameters, as a Rust type.
    pub fn get_with<T: Data, A: Arguments>(
        &self,
        node: Node,
        Typed { attribute, .. }: &Typed<T, A>,
        arguments: &A,
    ) -> Result<T, Error> {
        let (raw, epoch) = self.evaluate(node, attribute, &|epoch| arguments.to_raw_each(epoch))?;
        T::from_raw(&raw, epoch).ok_or_else(|| {
            Error::Invalid(format!(
                "the value of `{}` does not fit `{}`",
                attribute.name(),
                std::any::type_name::<T>()
            ))
        })
    }

    /// A value as JSON, in the form that `ascribe eval --format json` prints.
    pub fn json(&self, value: &Value) -> Result<String, Error> {
        self.ask(|evaluator| show(evaluator, value, true))
    }

    /// A value as text, much as a grammar would spell it.
    pub fn show(&self, value: &Value) -> Result<String, Error> {
        self.ask(|evaluator| show(evaluator, value, false))
    }

    /// The attribute instances that ran since the last change, while
    /// [`Workspace::record_executions`](crate::Workspace::record_executions) is on.
    pub fn executions(&self) -> Result<Vec<Execution>, Error> {
        self.ask(|evaluator| {
            let runtime = evaluator.runtime;
            let execution =
                |(node, name, arguments)| Execution { node: runtime.handle(node), name, arguments };
            Ok(evaluator.executions().into_iter().map(execution).collect())
        })
    }

    /// Runs a question. It may be started more than once.
    pub(crate) fn ask<T>(
        &self,
        mut question: impl FnMut(&mut Evaluator<'_, '_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.view
            .ask(|context, runtime| question(&mut Evaluator::new(context, runtime)))
            .map_err(ascribe_runtime::halted)?
    }

    fn evaluate(
        &self,
        node: Node,
        attribute: &Attribute,
        arguments: &dyn Fn(Epoch) -> Option<Vec<Raw>>,
    ) -> Result<(Raw, Epoch), Error> {
        self.with_outcome(node, attribute, arguments, |evaluator, outcome| match outcome {
            Ok(raw) => Ok((raw, evaluator.runtime.epoch())),
            Err(fault) => Err(evaluator.error(&fault)),
        })
    }

    /// Checks a demand from outside, evaluates it, and looks at the outcome within the same question.
    pub(crate) fn with_outcome<T>(
        &self,
        node: Node,
        attribute: &Attribute,
        arguments: &dyn Fn(Epoch) -> Option<Vec<Raw>>,
        look: impl Fn(&mut Evaluator<'_, '_>, Outcome) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let _span = tracing::debug_span!("evaluate", attribute = attribute.name()).entered();
        let declared = attribute.declared();
        let invalid = |problem: &str| Error::Invalid(format!("the attribute `{}` {problem}", declared.name));
        if !attribute.grammar.is(&self.grammar) {
            return Err(invalid("is from another grammar"));
        }
        self.ask(|evaluator| {
            let node = resolve(evaluator, node)?;
            if !evaluator.has_attribute(node, attribute.id) {
                return Err(invalid(&format!("is not on `{}`", evaluator.kind_name(node))));
            }
            let epoch = evaluator.runtime.epoch();
            let fits = |arguments: &Vec<Raw>| {
                arguments.len() == declared.parameters.len()
                    && std::iter::zip(arguments, &declared.parameters)
                        .all(|(raw, it)| conforms(evaluator, self.grammar.model(), raw, &it.ty))
            };
            let Some(arguments) = arguments(epoch).filter(fits) else {
                let types = declared.parameters.iter().map(|it| self.grammar.model().type_name(&it.ty));
                return Err(invalid(&format!(
                    "takes the arguments ({})",
                    types.collect::<Vec<_>>().join(", ")
                )));
            };
            let outcome = ascribe_eval::Host::attribute(evaluator, node, attribute.id, &arguments);
            look(evaluator, outcome)
        })
    }
}
