//! Comments and source text.
//!
//! The engine tells of the text only that a node has been parsed anew. That is enough for the comments beside a
//! node too. They lie within the nearest node above it that has a token beyond them, so a node that starts where its
//! parent does asks the parent, and any other reads the parent's text. Each answer is an instance, so an edit
//! elsewhere in that parent stops there (`an_edit_runs_only_what_reads_its_comment`).

use crate::Evaluator;
use crate::rule::Rule;
use ascribe_engine::Gap;
use ascribe_eval::{TextQuery, comments};
use ascribe_value::{NodeRef, Outcome, Value};

impl Evaluator<'_, '_> {
    pub(super) fn text_of(&mut self, node: NodeRef, query: TextQuery) -> Outcome {
        match self.place_in_text(&Value::Node(node)) {
            Value::Node(node) => self.fetch(node, Rule::Text(query)),
            _ => Ok(query.empty_answer()),
        }
    }

    /// The instance, for a node or a chunk of a document.
    pub(super) fn read_text(&mut self, node: NodeRef, query: TextQuery) -> Outcome {
        if query == TextQuery::Source {
            self.context.read_text(node);
            return Ok(Value::Str(self.forest.source_text(node).into()));
        }
        self.context.parent(node);
        let is_before = query == TextQuery::CommentsBefore;
        let mut place = self.forest.place(node);
        while let Some((parent, index)) = place {
            self.context.read_text(parent);
            place = match self.forest.gap(parent, index, is_before) {
                Gap::Nowhere => None,
                Gap::OfParent => return self.fetch(parent, Rule::Text(query)),
                Gap::Here(gap, follows_token) if is_before => {
                    return Ok(comments::before(&gap, follows_token));
                }
                Gap::Here(gap, _) => match comments::after(&gap) {
                    Some(answer) => return Ok(answer),
                    None => self.forest.punctuation_after(parent, index),
                },
            };
        }
        Ok(query.empty_answer())
    }
}
