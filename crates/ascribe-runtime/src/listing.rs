//! The diagnostics of whole documents, kept from one edit to the next.
//!
//! Only the findings in which a document's [bundle](crate::aggregate) differs from the last are turned into
//! diagnostics. The ranges of the others move with the text.

use crate::aggregate::difference;
use crate::documents::{Open, Role};
use crate::faults::KnownCycles;
use crate::findings::NodeFinding;
use crate::outdated::Outdated;
use crate::plan::CHECKS;
use crate::rule::{Aggregate, Rule};
use crate::suppression::Directives;
use crate::{Diagnostic, Diagnostics, Error, Evaluator, Related, severity_of};
use ascribe_engine::{DocumentId, Halt, Offsets};
use ascribe_eval::Finding;
use ascribe_value::{Fault, NodeRef, Value};
use parking_lot::MutexGuard;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use std::ops::Range;
use std::sync::Arc;

/// So many entries are put in or taken out one by one.
const FEW: usize = 16;

#[derive(Default)]
pub(super) struct Listings {
    by_document: FxHashMap<DocumentId, Listing>,
    outdated: Outdated,
    /// By document, those others whose diagnostics have shown a place in it since it last changed.
    showing: FxHashMap<DocumentId, FxHashSet<DocumentId>>,
    /// The documents whose diagnostics show cycles, which may run through any other.
    far_reaching: FxHashSet<DocumentId>,
    /// Those whose diagnostics came from a frozen engine, which does not say what a change does to them.
    unwatched: FxHashSet<DocumentId>,
}

#[derive(Default)]
struct Listing {
    /// The findings that the entries come from.
    bundle: Value,
    /// In order. It is altered in place unless a caller still holds it.
    diagnostics: Diagnostics,
    /// Where each diagnostic comes from.
    entries: Vec<Entry>,
    /// The findings whose place a repair has made up.
    silent: Vec<Source>,
    has_had_runaway: bool,
    /// `None` until there has been a diagnostic to switch off.
    directives: Option<Directives>,
}

struct Entry {
    /// `None` for a syntax error.
    source: Option<Source>,
    /// The nodes that its ranges move with. Without them, the diagnostic is worked out again. A syntax error needs
    /// none, because it is compared with the parser's.
    anchors: Option<SmallVec<[NodeRef; 2]>>,
    /// Whether it shows a cycle.
    is_far_reaching: bool,
    is_runaway: bool,
}

#[derive(Clone)]
struct Source {
    /// The address of the bundle that has the finding.
    bundle: usize,
    /// The node of the text at or above the check's.
    node: NodeRef,
    finding: Value,
}

impl Listing {
    /// Replaces the entries at these ascending positions.
    fn replace(&mut self, mut going: Vec<usize>, mut added: Vec<(Entry, Diagnostic)>) {
        if added.is_empty() && going.is_empty() {
            return;
        }
        let diagnostics = Arc::make_mut(&mut self.diagnostics.0);
        self.has_had_runaway |= added.iter().any(|it| it.0.is_runaway);
        // Mostly a new diagnostic takes the place of an old one, and then the others need not move.
        if going.len() <= FEW {
            for (entry, diagnostic) in std::mem::take(&mut added) {
                match going.iter().position(|&at| belongs_at(&diagnostic, at, diagnostics, &going)) {
                    Some(found) => {
                        let at = going.remove(found);
                        (self.entries[at], diagnostics[at]) = (entry, diagnostic);
                    }
                    None => added.push((entry, diagnostic)),
                }
            }
        }
        remove(diagnostics, &going);
        remove(&mut self.entries, &going);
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

    /// A fresh run gives up at a second runaway, so the same holds if they were found one by one.
    fn checked(&self) -> Result<Diagnostics, Error> {
        if !self.has_had_runaway {
            return Ok(self.diagnostics.clone());
        }
        let runaways = self.entries.iter().zip(self.diagnostics.iter()).filter(|it| it.0.is_runaway);
        let mut runaways = runaways.filter_map(|(entry, diagnostic)| {
            Some((&entry.source.as_ref()?.finding.downcast::<NodeFinding>()?.runaway, diagnostic))
        });
        match runaways.next() {
            Some((first, diagnostic)) if runaways.any(|(other, _)| other != first) => {
                Err(crate::halted(Halt::Runaways(diagnostic.message().to_owned())))
            }
            _ => Ok(self.diagnostics.clone()),
        }
    }
}

/// Whether a diagnostic is in order with its nearest neighbours that stay.
fn belongs_at(new: &Diagnostic, at: usize, diagnostics: &[Diagnostic], going: &[usize]) -> bool {
    let stays = |it: &usize| !going.contains(it);
    (0..at).rfind(stays).is_none_or(|before| diagnostics[before].order(new).is_le())
        && (at + 1..diagnostics.len()).find(stays).is_none_or(|after| new.order(&diagnostics[after]).is_le())
}

/// Removes the items at these ascending positions.
fn remove<T>(items: &mut Vec<T>, going: &[usize]) {
    if going.len() <= FEW {
        going.iter().rev().for_each(|&at| drop(items.remove(at)));
        return;
    }
    let (mut positions, mut going) = (0.., going.iter().copied().peekable());
    items.retain(|_| positions.next().and_then(|at| going.next_if_eq(&at)).is_none());
}

impl Listings {
    /// Says that a document has been opened, renamed, edited or closed, or that something else has changed.
    pub(super) fn changed(&mut self, document: Option<DocumentId>) {
        self.outdated.add(document);
        self.outdated.add(document.and_then(|it| self.showing.remove(&it)).into_iter().flatten());
        self.outdated.add(self.far_reaching.iter().copied());
        self.outdated.add(self.unwatched.drain());
    }

    /// `touched` are the nodes that have not just moved.
    pub(super) fn edited(
        &mut self,
        document: DocumentId,
        range: Range<usize>,
        inserted: usize,
        touched: &FxHashSet<NodeRef>,
    ) {
        let Some(listing) = self.by_document.get_mut(&document) else { return };
        // A bit for each touched node spares most anchors the search.
        let mut bits = [0_u64; 32];
        let bit = |node: &NodeRef| (node.index() / 64 % 32, 1 << (node.index() % 64));
        touched.iter().map(bit).for_each(|(word, bit)| bits[word] |= bit);
        let is_touched = |node: &NodeRef| bits[bit(node).0] & bit(node).1 != 0 && touched.contains(node);
        let shift = |it: &mut Range<usize>| {
            if it.start >= range.end {
                *it = it.start - range.len() + inserted..it.end - range.len() + inserted;
            }
        };
        for (entry, diagnostic) in listing.entries.iter_mut().zip(Arc::make_mut(&mut listing.diagnostics.0)) {
            let is_hit = entry.source.is_none()
                && diagnostic.range.start <= range.end
                && range.start <= diagnostic.range.end;
            entry.anchors.take_if(|anchors| is_hit || anchors.iter().any(is_touched));
            shift(&mut diagnostic.range);
            diagnostic.related.iter_mut().for_each(|related| shift(&mut related.range));
        }
    }

    pub(super) fn directives(&mut self, document: DocumentId) -> Option<&mut Directives> {
        self.by_document.get_mut(&document)?.directives.as_mut()
    }

    /// What the check has found that gave a diagnostic.
    pub(super) fn finding_of(&self, document: DocumentId, diagnostic: &Diagnostic) -> Option<Value> {
        let listing = self.by_document.get(&document)?;
        let at = listing.diagnostics.binary_search_by(|it| it.order(diagnostic)).ok()?;
        Some(listing.entries[at].source.as_ref()?.finding.clone())
    }

    pub(super) fn outdate_all(&mut self) {
        self.outdated.add(self.by_document.keys().copied());
    }

    pub(super) fn closed(&mut self, document: DocumentId) {
        self.by_document.remove(&document);
        self.far_reaching.remove(&document);
        self.unwatched.remove(&document);
        self.outdated.close(document);
    }
}

impl<'a> Evaluator<'a, '_> {
    /// The listings, with all that is outdated marked as such.
    fn marked_listings(&mut self) -> MutexGuard<'a, Listings> {
        let mut listings = self.runtime.listings.lock();
        let roots = self.context.outdated().into_iter().map(|key| key.subject);
        let documents = roots.filter_map(|root| self.forest.document_of(root));
        listings.outdated.add(documents);
        listings
    }

    /// The time now, whether a document has been closed since an earlier time, and the documents whose diagnostics
    /// may have changed since.
    pub fn disturbed_since(&mut self, time: u64) -> (u64, bool, Vec<DocumentId>) {
        self.marked_listings().outdated.since(time)
    }

    pub fn outdated_documents(&mut self) -> Vec<DocumentId> {
        let mut listings = self.marked_listings();
        let is_reported = |open: &Open| open.role != Role::Library;
        listings.outdated.pending.retain(|&it| self.runtime.documents.get(it).is_ok_and(is_reported));
        listings.outdated.pending.iter().copied().collect()
    }

    pub fn syntax_errors(&self, document: DocumentId) -> Result<Vec<Diagnostic>, Error> {
        Ok(self.runtime.documents.get(document)?.parse.errors().iter().map(Diagnostic::syntax).collect())
    }

    /// Runs the checks of a document, and no more.
    pub fn run_checks(&mut self, document: DocumentId) {
        if let Some(root) =
            self.forest.root(document).filter(|&it| self.forest.shape(it).interest & CHECKS != 0)
        {
            _ = self.fetch(root, Rule::Bundle(Aggregate::Findings));
        }
    }

    /// The diagnostics, for one who will not publish them. If they have changed, the document stays outdated.
    pub fn peek_at_diagnostics(&mut self, document: DocumentId) -> Result<Diagnostics, Error> {
        // It counts as outdated all the while, since another thread may ask.
        let was_outdated = !self.runtime.listings.lock().outdated.pending.insert(document);
        self.list(document, |has_changed| was_outdated || has_changed)
    }

    pub fn diagnostics(&mut self, document: DocumentId) -> Result<Diagnostics, Error> {
        self.list(document, |_| false)
    }

    fn list(
        &mut self,
        document: DocumentId,
        stays_outdated: impl FnOnce(bool) -> bool,
    ) -> Result<Diagnostics, Error> {
        let Open { parse, role, .. } = self.runtime.documents.get(document)?;
        let root = self.forest.root(document).expect("the document is open");
        let mut bundle = Value::None;
        if self.forest.shape(root).interest & CHECKS != 0 {
            let rule = if *role == Role::Edited { Rule::Bundle } else { Rule::Table };
            let outcome = self.context.watch(rule(Aggregate::Findings).key(root));
            bundle = outcome.map_err(|fault| self.error(&fault))?;
        }
        let listings = &mut *self.runtime.listings.lock();
        listings.unwatched.extend(Some(document).filter(|_| self.context.is_frozen()));
        let listing = listings.by_document.entry(document).or_default();

        // Following a cycle may be given up at any point, so the listing changes only when that is over.
        let difference = difference(&listing.bundle, &bundle);
        let removed: FxHashSet<usize> = difference.removed.iter().map(|it| it.address()).collect();
        let is_removed = |source: &Source| !removed.is_empty() && removed.contains(&source.bundle);
        let (mut errors, mut new_errors) = (parse.errors().iter().peekable(), Vec::new());
        let mut goes = |entry: &Entry, diagnostic: &Diagnostic| match &entry.source {
            _ if entry.anchors.is_none() => true,
            Some(source) => is_removed(source),
            None => {
                new_errors.extend(std::iter::from_fn(|| {
                    errors.next_if(|it| it.range.start < diagnostic.range.start)
                }));
                errors
                    .next_if(|it| it.range == diagnostic.range && *it.message == *diagnostic.message())
                    .is_none()
            }
        };
        let going: Vec<usize> = (0..listing.entries.len())
            .filter(|&at| goes(&listing.entries[at], &listing.diagnostics[at]))
            .collect();
        let loose = going.iter().filter_map(|&at| listing.entries[at].source.clone());
        let new = difference.added.iter().flat_map(|bundle| {
            let source = |it: &crate::aggregate::Entry| Source {
                bundle: bundle.address(),
                node: it.origin.node,
                finding: it.value.clone(),
            };
            bundle.entries.iter().map(source)
        });
        let (mut offsets, mut cycles) = (Offsets::default(), KnownCycles::default());
        let sources =
            loose.chain(listing.silent.iter().cloned()).filter(|source| !is_removed(source)).chain(new);
        let mut added: Vec<_> =
            sources.filter_map(|it| self.entry(document, it, &mut offsets, &mut cycles)).collect();
        if self.context.is_abandoned() {
            return Err(Error::Cancelled);
        }
        let syntax = &self.runtime.language.syntax;
        let is_silent = |(_, it): &mut (Entry, Diagnostic)| {
            it.code() != "evaluation" && syntax.is_made_up(parse, &it.range)
        };
        listing.silent = added.extract_if(.., is_silent).filter_map(|it| it.0.source).collect();
        let entry = || Entry {
            source: None,
            anchors: Some(SmallVec::new()),
            is_far_reaching: false,
            is_runaway: false,
        };
        added.extend(new_errors.into_iter().chain(errors).map(|error| (entry(), Diagnostic::syntax(error))));
        // The entries that show other documents have no anchors, so all of them are among the added.
        for related in added.iter().flat_map(|it| &it.1.related).filter(|it| it.document != document) {
            listings.showing.entry(related.document).or_default().insert(document);
        }
        if self.plan.spans_documents && added.iter().any(|it| it.0.is_far_reaching) {
            listings.far_reaching.insert(document);
        } else {
            listings.far_reaching.remove(&document);
        }
        // Entries without anchors are made anew each time, and mostly come out the same.
        added.sort_by(|a, b| a.1.order(&b.1));
        let has_changed = going.iter().map(|&at| &listing.diagnostics[at]).ne(added.iter().map(|it| &it.1));
        listing.replace(going, added);
        listing.bundle = bundle;

        let diagnostics = listing.checked()?;
        if has_changed {
            listings.outdated.note(document);
        }
        if !stays_outdated(has_changed) {
            listings.outdated.pending.remove(&document);
        }
        Ok(self.runtime.without_suppressed(diagnostics, parse, &mut listing.directives))
    }

    fn entry(
        &mut self,
        document: DocumentId,
        source: Source,
        offsets: &mut Offsets,
        cycles: &mut KnownCycles,
    ) -> Option<(Entry, Diagnostic)> {
        let found = source.finding.downcast::<NodeFinding>()?;
        let (place, mut diagnostic, notes) = match &found.finding {
            Finding::Failed { check, place, message, related } => {
                let check = &self.program.model.productions[found.production].checks[*check];
                let mut diagnostic = Diagnostic::error(&check.code, message.clone());
                (diagnostic.severity, diagnostic.tags) = (severity_of(check.severity), check.tags);
                (
                    place,
                    diagnostic,
                    related.iter().map(|(place, note)| (place.clone(), note.to_string())).collect(),
                )
            }
            Finding::Fault { fault, .. } => {
                let (message, mut notes) = self.explain_fault(fault, cycles);
                if let Fault::Failed(_) = fault {
                    notes = found.cause.iter().cloned().zip(notes.into_iter().map(|it| it.1)).collect();
                }
                (&found.place, Diagnostic::error("evaluation", message.into()), notes)
            }
        };
        // A diagnostic stays in the document of its check, whatever place the check names.
        let node = Value::Node(source.node);
        let (place, range) = [place, &found.place, &node].into_iter().find_map(|candidate| {
            let (found_in, range) = self.locate_with(candidate, offsets)?;
            (found_in == document).then_some((candidate, range))
        })?;
        // An empty range follows the token before it, and the members of a cycle are not in the finding.
        let anchor = |place: &Value, range: &Range<usize>| match *place {
            Value::Node(node) | Value::Token(node, _) if !range.is_empty() => Some(node),
            _ => None,
        };
        let is_far_reaching = matches!(found.finding, Finding::Fault { fault: Fault::Cycle(_), .. });
        let mut anchors: SmallVec<[_; 2]> = smallvec![anchor(place, &range)];
        diagnostic.range = range;
        for (place, message) in notes {
            let Some((found_in, range)) = self.locate_with(&place, offsets) else { continue };
            anchors.push(anchor(&place, &range).filter(|_| found_in == document));
            diagnostic.related.push(Related { document: found_in, range, message });
        }
        let anchors = anchors.into_iter().collect::<Option<_>>().filter(|_| !is_far_reaching);
        let is_runaway = found.runaway.is_some();
        Some((Entry { source: Some(source), anchors, is_far_reaching, is_runaway }, diagnostic))
    }
}
