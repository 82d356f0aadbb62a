//! The diagnostics of whole documents, kept from one edit to the next.
//!
//! Only the units that an edit reached are asked for their report again. The ranges of the others move
//! with the text.

use super::Evaluator;
use super::faults::KnownCycles;
use super::plan::CHECKS;
use super::reports::{NodeFinding, Report};
use super::rule::Rule;
use crate::{Diagnostic, Diagnostics, Document, Error, Related, Severity};
use ascribe_engine::{DocumentId, Offsets, Updated};
use ascribe_eval::Finding;
use ascribe_value::{NodeRef, Space, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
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
    /// In order. It is altered in place unless a caller still holds it.
    diagnostics: Diagnostics,
    /// Where each diagnostic comes from.
    entries: Vec<Entry>,
    /// The units whose entries are to be replaced.
    pending: FxHashSet<NodeRef>,
}

struct Entry {
    /// The unit and its finding; `None` for a syntax error.
    origin: Option<(NodeRef, Arc<NodeFinding>)>,
    /// The nodes that its ranges move with. Without them, the diagnostic is worked out again.
    anchors: Option<SmallVec<[NodeRef; 2]>>,
}

impl Listing {
    /// Replaces the entries of pending units, and those without anchors.
    fn replace(&mut self, mut added: Vec<(Entry, Diagnostic)>) {
        const FEW: usize = 16;
        let pending = std::mem::take(&mut self.pending);
        let stays = |entry: &Entry| {
            entry.anchors.as_ref().and(entry.origin.as_ref()).is_some_and(|it| !pending.contains(&it.0))
        };
        let staying: Vec<bool> = self.entries.iter().map(stays).collect();
        if added.is_empty() && !staying.contains(&false) {
            return;
        }
        let diagnostics = Arc::make_mut(&mut self.diagnostics.0);
        retain(diagnostics, &staying);
        retain(&mut self.entries, &staying);
        if added.len() > FEW {
            let mut all: Vec<_> =
                self.entries.drain(..).zip(diagnostics.drain(..)).chain(added.drain(..)).collect();
            all.sort_by(|a, b| a.1.order(&b.1));
            (self.entries, *diagnostics) = all.into_iter().unzip();
        }
        for (entry, diagnostic) in added {
            let at = diagnostics.partition_point(|it| it.order(&diagnostic).is_lt());
            diagnostics.insert(at, diagnostic);
            self.entries.insert(at, entry);
        }
    }
}

fn retain<T>(items: &mut Vec<T>, staying: &[bool]) {
    let mut staying = staying.iter();
    items.retain(|_| staying.next() == Some(&true));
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
        updated: Updated,
    ) {
        self.outdated.insert(document);
        self.outdated.extend(&self.far_reaching);
        let Some(listing) = self.by_document.get_mut(&document) else { return };
        listing.pending.extend(updated.units);
        for (entry, diagnostic) in listing.entries.iter_mut().zip(Arc::make_mut(&mut listing.diagnostics.0)) {
            entry.anchors.take_if(|anchors| anchors.iter().any(|anchor| updated.touched.contains(anchor)));
            let related = diagnostic.related.iter_mut().map(|related| &mut related.range);
            for Range { start, end } in
                related.chain([&mut diagnostic.range]).filter(|it| it.start >= range.end)
            {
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

impl Evaluator<'_, '_> {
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

    pub(crate) fn diagnostics(&mut self, document: DocumentId) -> Result<Diagnostics, Error> {
        let (runtime, forest) = (self.runtime, self.forest);
        let syntax_errors = runtime.documents.get(document)?.parse.errors();
        let has_checks = |node| forest.shape(node).interest & CHECKS != 0;
        let mut first_units = FxHashSet::default();
        if !runtime.listings.lock().by_document.contains_key(&document) {
            // The first run is long, and other threads may have documents of their own to get on with.
            let enter = |node| forest.shape(node).is_large && has_checks(node);
            let nodes = forest.root(document).into_iter().flat_map(|root| forest.descendants(root, enter));
            for unit in nodes.filter(|&node| forest.is_unit(node) && has_checks(node)) {
                first_units.extend((self.fetch(unit, Rule::Report) != Ok(Value::None)).then_some(unit));
            }
        }
        let listings = &mut *runtime.listings.lock();
        let listing = listings.by_document.entry(document);
        listing.or_insert_with(|| Listing { pending: first_units, ..Listing::default() });
        self.follow_changes(listings);
        let listing = listings.by_document.entry(document).or_default();

        // Evaluation may be unwound at any point, so the listing changes only when it is over.
        let (mut offsets, mut cycles, mut added) = (Offsets::default(), KnownCycles::default(), Vec::new());
        let mut units = Vec::from_iter(listing.pending.iter().copied());
        units.sort_unstable();
        for unit in units.into_iter().filter(|&it| forest.is_live(it) && forest.is_unit(it) && has_checks(it))
        {
            let report = self.fetch(unit, Rule::Report).unwrap_or_default();
            for reported in report.downcast::<Report>().into_iter().flatten() {
                added.push(self.entry(document, unit, reported.clone(), &mut offsets, &mut cycles));
            }
        }
        let loose =
            listing.entries.iter().filter(|it| it.anchors.is_none()).filter_map(|it| it.origin.as_ref());
        for (unit, reported) in loose.filter(|it| !listing.pending.contains(&it.0)) {
            added.push(self.entry(document, *unit, reported.clone(), &mut offsets, &mut cycles));
        }
        added.extend(
            syntax_errors.iter().map(|it| (Entry { origin: None, anchors: None }, Diagnostic::syntax(it))),
        );
        listing.replace(added);

        let diagnostics = listing.diagnostics.clone();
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
        reported: Arc<NodeFinding>,
        offsets: &mut Offsets,
        cycles: &mut KnownCycles,
    ) -> (Entry, Diagnostic) {
        let own = Value::Node(reported.node);
        let (place, mut diagnostic, notes) = match &reported.finding {
            Finding::Failed { check, place, message, related } => {
                let check = &self.program.model.productions[reported.production].checks[*check];
                let mut diagnostic = Diagnostic::error(&check.code, message.clone());
                diagnostic.severity = Severity::of(check.severity);
                (
                    place,
                    diagnostic,
                    related.iter().map(|(place, note)| (place.clone(), note.to_string())).collect(),
                )
            }
            Finding::Fault { fault, .. } => {
                let (message, mut notes) = self.explain_fault(fault, cycles);
                notes.retain(|(place, _)| *place != own || matches!(fault, ascribe_value::Fault::Cycle(_)));
                (&own, Diagnostic::error("evaluation", message.into()), notes)
            }
        };
        // A diagnostic stays in the document of its check, whatever place the check names.
        let anchor = Value::Node(self.anchor(reported.node));
        let found = [place, &own, &anchor].into_iter().find_map(|candidate| {
            let (found_in, range) = self.locate_with(candidate, offsets)?;
            (found_in == document).then_some((candidate, range))
        });
        let (place, range) = found.unwrap_or((&own, 0..0));
        // An empty range follows the token before it, and a fault's message is not in the report.
        let anchor = |place: &Value, range: &Range<usize>| match *place {
            Value::Node(node) | Value::Token(node, _)
                if node.space() == Space::Source && !range.is_empty() =>
            {
                Some(node)
            }
            _ => None,
        };
        let mut anchors: SmallVec<[_; 2]> =
            smallvec![anchor(place, &range).filter(|_| matches!(reported.finding, Finding::Failed { .. }))];
        diagnostic.range = range;
        for (place, message) in notes {
            let found = self.locate_with(&place, offsets);
            anchors.push(found.as_ref().filter(|it| it.0 == document).and_then(|it| anchor(&place, &it.1)));
            diagnostic.related.extend(found.map(|(document, range)| Related {
                document: Document(document),
                range,
                message,
            }));
        }
        let anchors = anchors.into_iter().collect();
        (Entry { origin: Some((unit, reported)), anchors }, diagnostic)
    }
}
