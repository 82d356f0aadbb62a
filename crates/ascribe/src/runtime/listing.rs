//! The diagnostics of whole documents, kept from one edit to the next.
//!
//! Only the units that an edit reached are asked for their report again. The ranges of the others move
//! with the text.

use super::Live;
use super::plan::CHECKS;
use super::reports::{Report, Reported};
use super::rule::Rule;
use crate::{Diagnostic, Document, Error, Related, Severity};
use ascribe_engine::{DocumentId, Offsets};
use ascribe_eval::Finding;
use ascribe_value::{NodeRef, SmolStr, Space, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Listings {
    by_document: FxHashMap<DocumentId, Listing>,
    outdated: BTreeSet<DocumentId>,
    /// The documents whose diagnostics can mention places in others.
    far_reaching: FxHashSet<DocumentId>,
}

#[derive(Default)]
struct Listing {
    /// In order, except for what has changed since `listed_at`.
    entries: Vec<Entry>,
    /// The units whose entries are to be replaced.
    pending: FxHashSet<NodeRef>,
    /// The number of edits when the ranges were last right.
    listed_at: u32,
}

struct Entry {
    unit: NodeRef,
    reported: Arc<Reported>,
    /// The node that the range moves with. Without one, the diagnostic is worked out every time.
    anchor: Option<NodeRef>,
    diagnostic: Diagnostic,
}

impl Listings {
    pub(super) fn opened(&mut self, document: DocumentId) {
        self.outdated.insert(document);
    }

    pub(super) fn edited(
        &mut self,
        document: DocumentId,
        range: Range<usize>,
        inserted: usize,
        units: Vec<NodeRef>,
    ) {
        self.outdated.insert(document);
        self.outdated.extend(&self.far_reaching);
        let Some(listing) = self.by_document.get_mut(&document) else { return };
        listing.pending.extend(units);
        for Range { start, end } in listing.entries.iter_mut().map(|entry| &mut entry.diagnostic.range) {
            if *start >= range.end {
                (*start, *end) = (*start - range.len() + inserted, *end - range.len() + inserted);
            }
        }
    }

    pub(super) fn closed(&mut self, document: DocumentId) {
        self.by_document.remove(&document);
        self.outdated.remove(&document);
        self.far_reaching.remove(&document);
    }

    pub(super) fn restart(&mut self, documents: impl Iterator<Item = DocumentId>) {
        *self = Listings { outdated: documents.collect(), ..Listings::default() };
    }
}

impl Live<'_, '_> {
    /// Hands the units that the changes reached to their documents.
    fn follow_changes(&mut self, listings: &mut Listings) {
        let forest = self.forest;
        self.context.outdated(|unit| {
            let Some(document) = forest.document_of(unit) else { return };
            listings.outdated.insert(document);
            listings.by_document.entry(document).and_modify(|listing| _ = listing.pending.insert(unit));
        });
    }

    pub(crate) fn outdated_documents(&mut self) -> Vec<DocumentId> {
        let listings = &mut *self.runtime.listings.lock();
        self.follow_changes(listings);
        listings.outdated.iter().copied().collect()
    }

    pub(crate) fn diagnostics(&mut self, document: DocumentId) -> Result<Vec<Diagnostic>, Error> {
        let (runtime, forest) = (self.runtime, self.forest);
        let syntax_errors = runtime.documents.get(document)?.parse.errors();
        let has_checks = |node| forest.shape(node).interest & CHECKS != 0;
        let listings = &mut *runtime.listings.lock();
        self.follow_changes(listings);
        let listing = listings.by_document.entry(document).or_insert_with(|| {
            let enter = |node| forest.shape(node).is_large && has_checks(node);
            let nodes = forest.root(document).into_iter().flat_map(|root| forest.descendants(root, enter));
            Listing { pending: nodes.filter(|&node| forest.is_unit(node)).collect(), ..Listing::default() }
        });

        // Evaluation may be unwound at any point, so the listing changes only when it is over.
        let (mut offsets, mut added) = (Offsets::default(), Vec::new());
        let mut units = Vec::from_iter(listing.pending.iter().copied());
        units.sort_unstable();
        for unit in units.into_iter().filter(|&it| forest.is_live(it) && forest.is_unit(it) && has_checks(it))
        {
            let report = self.fetch(unit, Rule::Report).unwrap_or_default();
            for reported in report.downcast::<Report>().into_iter().flatten() {
                added.push(self.entry(document, unit, reported.clone(), &mut offsets));
            }
        }
        let Listing { entries, pending, listed_at } = listing;
        for entry in entries.iter_mut() {
            let has_moved = entry.anchor.is_none_or(|anchor| forest.touched_at(anchor) > *listed_at);
            if has_moved && !pending.contains(&entry.unit) {
                *entry = self.entry(document, entry.unit, entry.reported.clone(), &mut offsets);
            }
        }
        if !pending.is_empty() {
            entries.retain(|entry| !pending.contains(&entry.unit));
        }
        entries.append(&mut added);
        if !entries.is_sorted_by(|a, b| a.diagnostic.order(&b.diagnostic).is_le()) {
            entries.sort_by(|a, b| a.diagnostic.order(&b.diagnostic));
        }
        (*pending, *listed_at) = (FxHashSet::default(), forest.edits());

        let mut diagnostics = Vec::with_capacity(entries.len() + syntax_errors.len());
        diagnostics.extend(entries.iter().map(|entry| entry.diagnostic.clone()));
        if !syntax_errors.is_empty() {
            let errors =
                syntax_errors.iter().map(|it| error(it.range.clone(), "syntax", it.message.clone().into()));
            diagnostics.extend(errors);
            diagnostics.sort_by(Diagnostic::order);
        }
        if self.plan.spans_documents
            && diagnostics.iter().flat_map(|it| &it.related).any(|it| it.document.0 != document)
        {
            listings.far_reaching.insert(document);
        }
        listings.outdated.remove(&document);
        Ok(diagnostics)
    }

    fn entry(
        &mut self,
        document: DocumentId,
        unit: NodeRef,
        reported: Arc<Reported>,
        offsets: &mut Offsets,
    ) -> Entry {
        let own = Value::Node(reported.node);
        let (place, mut diagnostic, notes) = match &reported.finding {
            Finding::Failed { check, place, message, related } => {
                let check = &self.program.model.productions[reported.production].checks[*check];
                let mut diagnostic = error(0..0, &check.code, message.clone());
                diagnostic.severity = Severity::of(check.severity);
                (
                    place,
                    diagnostic,
                    related.iter().map(|(place, note)| (place.clone(), note.to_string())).collect(),
                )
            }
            Finding::Fault { fault, .. } => {
                let (message, mut notes) = self.explain_fault(fault);
                notes.retain(|(place, _)| *place != own || matches!(fault, ascribe_value::Fault::Cycle(_)));
                (&own, error(0..0, "evaluation", message.into()), notes)
            }
        };
        // A diagnostic stays in the document of its check, whatever place the check names.
        let anchor = Value::Node(self.anchor(reported.node));
        let found = [place, &own, &anchor].into_iter().find_map(|candidate| {
            let (found_in, range) = self.locate_with(candidate, offsets)?;
            (found_in == document).then_some((candidate, range))
        });
        let (place, range) = found.unwrap_or((&own, 0..0));
        let moves_alone =
            notes.is_empty() && !range.is_empty() && matches!(reported.finding, Finding::Failed { .. });
        let anchor = match *place {
            Value::Node(node) | Value::Token(node, _) if moves_alone && node.space() == Space::Source => {
                Some(node)
            }
            _ => None,
        };
        diagnostic.range = range;
        for (place, message) in notes {
            if let Some((document, range)) = self.locate_with(&place, offsets) {
                diagnostic.related.push(Related { document: Document(document), range, message });
            }
        }
        Entry { unit, reported, anchor, diagnostic }
    }
}

fn error(range: Range<usize>, code: &str, message: SmolStr) -> Diagnostic {
    Diagnostic { range, severity: Severity::Error, code: code.into(), message, related: Vec::new() }
}
