//! Advances rival branches side by side, word by word.
//!
//! The branches are kept in order of preference. Two that reach one place with one stack have the same future, so
//! only the better goes on: that with the higher priority, or else the preferred one. This is what makes one tree of
//! an ambiguous text. `priorities_and_then_the_declared_order_choose_a_reading` is the test.

use super::scout::{Branch, Scout};
use crate::limits::MAX_BRANCHES;

pub(super) struct Race<'s> {
    branches: Vec<Branch<'s>>,
    spare: Vec<Branch<'s>>,
}

impl<'s> Race<'s> {
    pub(super) fn new(branches: Vec<Branch<'s>>) -> Race<'s> {
        Race { branches, spare: Vec::new() }
    }

    pub(super) fn branches(&self) -> &[Branch<'s>] {
        &self.branches
    }

    pub(super) fn branches_mut(&mut self) -> &mut [Branch<'s>] {
        &mut self.branches
    }

    pub(super) fn best(&self) -> Option<&Branch<'s>> {
        self.branches.iter().rev().max_by_key(|branch| branch.priority)
    }

    /// Lets the branches that are furthest behind take a word. Those that cannot drop out.
    pub(super) fn step(&mut self, scout: &mut Scout<'_>) {
        if let [only] = &mut self.branches[..]
            && !scout.is_accepted(only)
            && let Some(goes_on) = scout.advance_alone(only)
        {
            self.branches.truncate(usize::from(goes_on));
            return;
        }
        let behind = self.branches.iter().map(|branch| branch.place.offset).min();
        std::mem::swap(&mut self.branches, &mut self.spare);
        for branch in self.spare.drain(..) {
            if Some(branch.place.offset) == behind && !scout.is_accepted(&branch) {
                scout.advance(branch, &mut self.branches);
            } else {
                self.branches.push(branch);
            }
        }
        if self.branches.len() > 1 {
            self.merge(scout);
        }
    }

    fn merge(&mut self, scout: &mut Scout<'_>) {
        std::mem::swap(&mut self.branches, &mut self.spare);
        for branch in self.spare.drain(..) {
            let is_twin =
                |other: &Branch<'_>| other.place == branch.place && other.stack.equals(&branch.stack);
            match self.branches.iter().position(is_twin) {
                Some(twin) if self.branches[twin].priority >= branch.priority => continue,
                Some(twin) => drop(self.branches.remove(twin)),
                None if self.branches.len() == MAX_BRANCHES => {
                    scout.has_overflowed = true;
                    continue;
                }
                None => {}
            }
            self.branches.push(branch);
        }
    }
}
