//! Where an evaluation has failed.

use crate::{Attribute, Error, Node, Related, Snapshot, Source, Value};
use ascribe_grammar::model::Span;
use ascribe_value::Fault;

/// An [`Error::Evaluation`], with its places.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// What went wrong.
    pub message: String,
    /// The node whose equation failed, or those on the cycle.
    pub places: Vec<Related>,
    /// The expression of the grammar that failed. A cycle has none.
    pub expression: Option<Source>,
}

impl Snapshot {
    /// Why and where [`value`](Self::value) gives an [`Error::Evaluation`], if it does.
    pub fn failure(
        &self,
        node: Node,
        attribute: &Attribute,
        arguments: &[Value],
    ) -> Result<Option<Failure>, Error> {
        let arguments = |epoch| arguments.iter().map(|argument| argument.raw_in(epoch)).collect();
        self.with_outcome(node, attribute, &arguments, |evaluator, outcome| {
            let Some(fault) = outcome.err().filter(|it| *it != Fault::Unknown) else { return Ok(None) };
            let source = if let Fault::Failed(failure) = &fault { failure.source } else { None };
            let expression =
                source.map(|[file, start, end]| Source::of(self.grammar.model(), Span { file, start, end }));
            let (message, places) = evaluator.places_of_fault(&fault);
            Ok(Some(Failure { message, places, expression }))
        })
    }
}
