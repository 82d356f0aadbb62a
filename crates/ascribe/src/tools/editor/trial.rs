//! Tries a rename out before it is offered.
//!
//! The old and the new texts are each analysed in a frozen workspace of their own, which leaves nothing behind. The
//! rename holds if every token has the same declaration and the same links in both, and if no error is new. That needs
//! no knowledge of the language, and covers capture, duplicates, keywords, and uses that are spelled in some other way
//! (`a_rename_that_would_change_a_meaning_is_refused`).

use super::names::{Meaning, core, is_spelled_alike};
use super::tree::Piece;
use super::{Editor, Place};
use crate::{Diagnostic, Document, Error, Role, Severity, Snapshot};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A place that means the same in every workspace: the document's number among those in reach, and its bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Spot {
    document: u32,
    start: u32,
    end: u32,
}

/// A token, and a name that it refers to or is linked with.
type Tie = (Spot, Spot);

/// What one document means.
#[derive(Default)]
struct Analysis {
    /// In order. A token that is renamed is also tied to itself, so that it must stay a token.
    ties: Vec<Tie>,
    objections: Vec<Diagnostic>,
}

pub(super) struct Trial<'a> {
    editor: Editor<'a>,
    reach: &'a [Document],
    /// The old name and the new.
    names: [&'a str; 2],
    renamed: Vec<Spot>,
    before: Vec<Analysis>,
}

/// For each document, where each replaced range ended, and how far what follows it has moved.
struct Shifts(FxHashMap<u32, Vec<(u32, i64)>>);

impl Shifts {
    fn offset(&self, document: u32, offset: u32) -> u32 {
        let shifts = self.0.get(&document).map_or(&[][..], Vec::as_slice);
        let shift = shifts[..shifts.partition_point(|it| it.0 <= offset)].last().map_or(0, |it| it.1);
        (i64::from(offset) + shift) as u32
    }

    /// The other way round.
    fn origin(&self, document: u32, offset: u32) -> u32 {
        let shifts = self.0.get(&document).into_iter().flatten();
        let passed = shifts.take_while(|&&(end, shift)| i64::from(end) + shift <= i64::from(offset));
        (i64::from(offset) - passed.last().map_or(0, |it| it.1)) as u32
    }

    fn spot(&self, Spot { document, start, end }: Spot) -> Spot {
        Spot { document, start: self.offset(document, start), end: self.offset(document, end) }
    }
}

/// Gives the spots of places in these documents.
fn spots(documents: &[Document]) -> impl Fn(&Place) -> Spot + Sync + use<> {
    let numbers: FxHashMap<Document, u32> = documents.iter().copied().zip(0..).collect();
    move |Place { document, range }| Spot {
        document: numbers[document],
        start: range.start as u32,
        end: range.end as u32,
    }
}

impl<'a> Trial<'a> {
    pub(super) fn new(
        editor: Editor<'a>,
        reach: &'a [Document],
        tokens: &[Place],
        names: [&'a str; 2],
    ) -> Result<Self, Error> {
        let renamed = Vec::from_iter(tokens.iter().map(spots(reach)));
        let mut trial = Trial { editor, reach, names, renamed, before: Vec::new() };
        trial.before = trial.analyse(FxHashMap::default(), &trial.renamed.iter().copied().collect())?;
        Ok(trial)
    }

    /// What would go wrong if the new name were written at these places.
    pub(super) fn objection(&self, places: &[Place]) -> Result<Option<String>, Error> {
        let [old_name, new_name] = self.names;
        let mut sorted = Vec::from_iter(places.iter().map(spots(self.reach)));
        sorted.sort();
        let (mut texts, mut shifts) = (FxHashMap::default(), Shifts(FxHashMap::default()));
        for own in sorted.chunk_by(|a, b| a.document == b.document) {
            let document = self.reach[own[0].document as usize];
            let (old, mut new, mut copied) = (self.editor.0.text(document)?, String::new(), 0);
            for spot in own {
                new += &old.slice(copied..spot.start as usize);
                new += new_name;
                copied = spot.end as usize;
                shifts.0.entry(spot.document).or_default().push((spot.end, new.len() as i64 - copied as i64));
            }
            texts.insert(document, new + &old.slice(copied..old.len()));
        }
        let after = self.analyse(texts, &self.renamed.iter().map(|&it| shifts.spot(it)).collect())?;

        let mut changed = None;
        for (number, (before, after)) in (0..).zip(self.before.iter().zip(&after)) {
            // Messages give places in the text as it is.
            let place = |new: u32| {
                self.editor.position(self.reach[number as usize], shifts.origin(number, new) as usize)
            };
            let known = before
                .objections
                .iter()
                .map(|it| (shifts.offset(number, it.range().start as u32), it.code()));
            let known = FxHashSet::from_iter(known);
            if let Some(new) =
                after.objections.iter().find(|it| !known.contains(&(it.range().start as u32, it.code())))
            {
                if new.code() == "syntax" {
                    return Ok(Some(format!("`{new_name}` cannot stand where `{old_name}` does")));
                }
                let (severity, place) = (new.severity().name(), place(new.range().start as u32)?);
                return Ok(Some(format!(
                    "`{new_name}` would cause this {severity} at {place}: {}",
                    new.message()
                )));
            }
            let expected = before.ties.iter().map(|&(token, other)| (shifts.spot(token), shifts.spot(other)));
            if let Some((token, _)) = first_difference(expected, &after.ties).filter(|_| changed.is_none()) {
                changed = Some(format!(
                    "`{new_name}` would clash with another use or miss one: the name at {} would change its meaning",
                    place(token.start)?
                ));
            }
        }
        Ok(changed)
    }

    /// Analyses all documents, of which some have other texts.
    fn analyse(
        &self,
        mut texts: FxHashMap<Document, String>,
        renamed: &FxHashSet<Spot>,
    ) -> Result<Vec<Analysis>, Error> {
        let live = self.editor.0;
        let mut fork = live.fork_of(self.reach, |document| texts.remove(&document))?;
        fork.freeze(1);
        let twin = |&document: &Document| fork.document(&live.path(document)?).ok_or(Error::Cancelled);
        let twins: Vec<_> = self.reach.iter().map(twin).collect::<Result<_, Error>>()?;
        let (snapshot, spot, next) = (fork.snapshot(), spots(&twins), AtomicUsize::new(0));
        let work = || {
            let mut done = Vec::new();
            loop {
                let number = next.fetch_add(1, Ordering::Relaxed);
                let Some(&twin) = twins.get(number) else { return Ok(done) };
                // This fails once the live workspace has changed.
                live.role(self.reach[number])?;
                done.push((number, self.analyse_one(&snapshot, twin, &spot, renamed)?));
            }
        };
        let threads = std::thread::available_parallelism().map_or(1, usize::from).min(twins.len());
        let mut all = std::thread::scope(|scope| {
            let helpers = Vec::from_iter(
                (1..threads).flat_map(|_| std::thread::Builder::new().spawn_scoped(scope, work)),
            );
            let mut all = work()?;
            for helper in helpers {
                all.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            }
            Ok::<_, Error>(all)
        })?;
        all.sort_by_key(|it| it.0);
        Ok(all.into_iter().map(|it| it.1).collect())
    }

    fn analyse_one(
        &self,
        snapshot: &Snapshot,
        document: Document,
        spot: &impl Fn(&Place) -> Spot,
        renamed: &FxHashSet<Spot>,
    ) -> Result<Analysis, Error> {
        let meanings = snapshot.editor().gather(document, 0..usize::MAX, |tree, piece| {
            let Piece::Leaf(leaf) = piece else { return None };
            // A literal is a name only by exception.
            let is_name = |token| {
                !tree.is_literal(token)
                    || self.names.iter().any(|it| is_spelled_alike(core(it), core(leaf.text)))
            };
            (leaf.is_parsed() && is_name(leaf.token?)).then(|| tree.meaning(document, &leaf))
        })?;
        let mut analysis = Analysis::default();
        for Meaning { name, declaration, linked } in meanings {
            let token = spot(&name);
            let others = declaration.iter().chain(&linked).map(spot).chain(renamed.get(&token).copied());
            analysis.ties.extend(others.map(|other| (token, other)));
        }
        analysis.ties.shrink_to_fit();
        if snapshot.role(document)? != Role::Library {
            // A warning about one place is a matter of style. One that points to another tells of a clash.
            let objects = |it: &Diagnostic| {
                it.severity() == Severity::Error
                    || (it.severity() == Severity::Warning && !it.related().is_empty())
            };
            analysis.objections.extend(snapshot.diagnostics(document)?.into_iter().filter(objects));
        }
        Ok(analysis)
    }
}

fn first_difference(mut expected: impl Iterator<Item = Tie>, found: &[Tie]) -> Option<Tie> {
    for &tie in found {
        match expected.next() {
            Some(wanted) if wanted == tie => {}
            wanted => return Some(wanted.map_or(tie, |wanted| wanted.min(tie))),
        }
    }
    expected.next()
}
