//! Races the ways to go on from a fork until one is left.
//!
//! A fork within a fork multiplies the branches, although the outer ones all do the same until the inner phrase ends.
//! So branches that have the same top are *parked*, and the first goes on for all. Only when a branch reduces that top
//! away is the step taken again, by each parked branch combined with each running one. The result is that of racing
//! them all. `nested_forks_do_not_multiply` is the test.

use super::race::Race;
use super::scout::{Branch, Move, Scout, Script};
use super::stretches::Stretch;
use super::{Parser, Recovery};
use crate::limits::{MAX_BRANCHES, MAX_UNPARKED_BRANCHES};

impl Parser<'_> {
    /// Gives the moves that get past a fork; none if no way takes even one word.
    pub(super) fn race(&mut self) -> Vec<Move> {
        let place = self.place();
        self.scout.reset();
        let start = self.scout.start(&self.stack.levels, place);
        let (script, end) = decide(&mut self.scout, start);
        let moves = self.scout.moves(script);
        let Some(first) = moves.first() else { return moves };
        let builds_first = !matches!(first, Move::Shift(word) if word.has_text());
        let (read, lowest) = (self.scout.text.furthest, self.scout.lowest as u32);
        self.stretches.push(Stretch {
            start: place.offset as u32,
            end: end as u32,
            read: read as u32,
            lowest,
            builds_first,
        });
        if self.scout.has_overflowed {
            self.recoveries.push(Recovery::overflow(place.offset..end, read, &moves));
        }
        moves
    }
}

/// Gives the moves of the branch that is left, and where they end. If all fail, it is the one that got furthest.
fn decide(scout: &mut Scout<'_>, start: Branch<'_>) -> (Script, usize) {
    let (mut script, mut end) = (start.script, start.place.offset);
    let mut race = Race::new(vec![start]);
    // Innermost last. The scripts and priorities of each race count from where the one before was parked.
    let mut parked: Vec<Race<'_>> = Vec::new();
    loop {
        let before =
            parked.last().map(|outer| (outer.branches()[0].stack.height(), race.branches().to_vec()));
        scout.shallowest = usize::MAX;
        race.step(scout);
        if let Some((height, running)) = before
            && scout.shallowest < height
            && let Some(outer) = parked.pop()
        {
            race = combine(scout, outer.branches(), &running, height);
            (script, end) = race.best().map_or((script, end), |best| (best.script, best.place.offset));
            if scout.has_overflowed {
                break;
            }
            continue;
        }
        let Some(best) = race.best() else { break };
        (script, end) = (best.script, best.place.offset);
        if race.branches().len() == 1 && parked.is_empty() || scout.has_overflowed {
            break;
        }
        if let [first, others @ ..] = race.branches()
            && others.len() >= MAX_UNPARKED_BRANCHES
            && others
                .iter()
                .all(|other| other.place == first.place && other.stack.last().equals(first.stack.last()))
        {
            let runner = Branch { script: Script::default(), priority: 0, ..first.clone() };
            script = runner.script;
            parked.push(std::mem::replace(&mut race, Race::new(vec![runner])));
        }
    }
    let outer_scripts = parked.iter().rev().filter_map(|outer| Some(outer.best()?.script));
    (outer_scripts.fold(script, |inner, outer| scout.join(outer, inner)), end)
}

/// Each parked branch, continued by each branch that has run from the first of them, which had `height`.
fn combine<'s>(
    scout: &mut Scout<'_>,
    parked: &[Branch<'s>],
    running: &[Branch<'s>],
    height: usize,
) -> Race<'s> {
    scout.has_overflowed |= parked.len() * running.len() > MAX_BRANCHES;
    let pairs = parked.iter().flat_map(|outer| running.iter().map(move |inner| (outer, inner)));
    let combined = pairs.take(MAX_BRANCHES).map(|(outer, inner)| {
        let mut stack = outer.stack.clone();
        stack.extend((height..inner.stack.height()).map(|index| inner.stack.level(index)));
        let (script, priority) = (scout.join(outer.script, inner.script), outer.priority + inner.priority);
        Branch { stack, script, priority, ..inner.clone() }
    });
    Race::new(combined.collect())
}
