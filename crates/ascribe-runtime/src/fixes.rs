//! The fixes of diagnostics, as edits of the text.
//!
//! A finding keeps nothing of its fixes. When they are asked for, its check runs once more, and they are evaluated with
//! it. So they are never stale, and a keystroke does not pay for them (`a_fix_costs_nothing_until_it_is_asked_for`).

use crate::findings::NodeFinding;
use crate::{Diagnostic, Error, Evaluator, Text};
use ascribe_engine::{DocumentId, Offsets};
use ascribe_eval::{Finding, Host};
use ascribe_grammar::model::EditKind;
use ascribe_value::{NodeRef, Str, Value};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A replacement of some bytes of a text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Edit {
    /// The bytes that go.
    pub range: Range<usize>,
    /// What takes their place.
    pub text: String,
}

impl Edit {
    /// An edit that replaces those bytes.
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Edit {
        Edit { range, text: text.into() }
    }
}

/// A change that a check offers for what it has found.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Fix {
    /// What to call it.
    pub title: String,
    /// In the diagnostic's document, in order and without overlaps. All ranges are of the text as it is.
    pub edits: Vec<Edit>,
}

/// The fixes of one check at one node, by the place and the message of each finding.
type Offers = FxHashMap<(Value, Str), Vec<ascribe_eval::Fix>>;

impl Evaluator<'_, '_> {
    /// For each of some present diagnostics of a document.
    pub fn fixes(
        &mut self,
        document: DocumentId,
        diagnostics: &[Diagnostic],
    ) -> Result<Vec<Vec<Fix>>, Error> {
        let mut checks = self.program.model.productions.iter().flat_map(|it| &it.checks);
        if !checks
            .any(|check| !check.fixes.is_empty() && diagnostics.iter().any(|it| it.code() == check.code))
        {
            return Ok(vec![Vec::new(); diagnostics.len()]);
        }
        self.peek_at_diagnostics(document)?;
        let (text, mut offsets) = (self.runtime.documents.get(document)?.text(), Offsets::default());
        let mut known: FxHashMap<(NodeRef, usize), Offers> = FxHashMap::default();
        let mut fixes_of = |diagnostic: &Diagnostic| {
            let found = self.runtime.listings.lock().finding_of(document, diagnostic)?;
            let found = found.downcast::<NodeFinding>()?;
            let Finding::Failed { check, place, message, .. } = &found.finding else { return None };
            self.program.model.productions[found.production].checks[*check].fixes.first()?;
            // A built node stands at the place of another, which has no such check.
            let node = found.place.as_node().filter(|&it| self.production(it) == Ok(found.production))?;
            let offers =
                known.entry((node, *check)).or_insert_with(|| self.offers(node, found.production, *check));
            let fixes = offers.get(&(place.clone(), message.clone()))?.iter();
            Some(fixes.filter_map(|fix| self.placed(fix, document, &text, &mut offsets)).collect())
        };
        Ok(diagnostics.iter().map(|it| fixes_of(it).unwrap_or_default()).collect())
    }

    fn offers(&mut self, node: NodeRef, production: usize, check: usize) -> Offers {
        let mut offers = Offers::default();
        for (finding, fixes) in { self.program }.fixes(self, node, production, check) {
            if let Finding::Failed { place, message, .. } = finding {
                offers.entry((self.place_in_text(&place), message)).or_default().extend(fixes);
            }
        }
        offers
    }

    /// `None` unless all its edits can be made together, in that document.
    fn placed(
        &mut self,
        fix: &ascribe_eval::Fix,
        document: DocumentId,
        text: &Text,
        offsets: &mut Offsets,
    ) -> Option<Fix> {
        let mut edits = Vec::new();
        for edit in &fix.edits {
            let (_, bytes) = self.locate_with(&edit.place, offsets).filter(|it| it.0 == document)?;
            let range = match edit.kind {
                EditKind::Replace => bytes,
                EditKind::InsertBefore => bytes.start..bytes.start,
                EditKind::InsertAfter => bytes.end..bytes.end,
                EditKind::Delete => with_emptied_line(text, bytes),
            };
            edits.push(Edit::new(range, edit.text.as_str()));
        }
        edits.sort_by_key(|it| (it.range.start, it.range.end));
        let are_apart = edits.windows(2).all(|pair| pair[0].range.end <= pair[1].range.start);
        (are_apart && !edits.is_empty()).then(|| Fix { title: fix.title.to_string(), edits })
    }
}

/// The bytes, or their whole lines if nothing else stands on those.
fn with_emptied_line(text: &Text, bytes: Range<usize>) -> Range<usize> {
    const WIDEST_MARGIN: usize = 256;
    let is_blank =
        |margin: Range<usize>| margin.len() <= WIDEST_MARGIN && text.slice(margin).trim().is_empty();
    let (first, last) = (text.position(bytes.start).line, text.position(bytes.end).line);
    match (text.line(first), text.line(last)) {
        (Some(top), Some(bottom))
            if !bytes.is_empty() && is_blank(top.start..bytes.start) && is_blank(bytes.end..bottom.end) =>
        {
            top.start..text.line(last + 1).map_or(text.len(), |next| next.start)
        }
        _ => bytes,
    }
}
