//! Finds the instances on a cycle, by following what each waits for.

use crate::{Context, Key};
use rustc_hash::FxHashMap;

/// The cycles found within one question, so that none is walked twice.
#[derive(Default)]
pub struct Cycles {
    members: Vec<Vec<Key>>,
    /// For each instance passed, its cycle and the first member that it reaches.
    reached: FxHashMap<u32, (usize, usize)>,
}

impl Cycles {
    /// The number of the cycle that a [`Fault::Cycle`](ascribe_value::Fault::Cycle) leads to, and its members from the first one reached.
    pub fn follow(
        &mut self,
        context: &mut Context<'_>,
        start: u32,
    ) -> (usize, impl Iterator<Item = &Key> + Clone + use<'_>) {
        let (mut path, mut steps, mut next) = (Vec::new(), FxHashMap::default(), Some(start));
        while let Some(number) = next.filter(|it| !self.reached.contains_key(it) && !steps.contains_key(it)) {
            let (key, waited_for) = context.waited_for(number);
            steps.insert(number, path.len());
            path.push(key);
            next = waited_for;
        }
        let known = next.and_then(|next| self.reached.get(&next).copied());
        let first = next.and_then(|next| steps.get(&next).copied()).unwrap_or(0);
        let new = self.members.len();
        self.reached.extend(
            steps
                .into_iter()
                .map(|(number, step)| (number, known.unwrap_or((new, step.saturating_sub(first))))),
        );
        if known.is_none() {
            self.members.push(path.split_off(first));
        }
        let (cycle, entry) = self.reached[&start];
        (cycle, self.members[cycle][entry..].iter().chain(&self.members[cycle][..entry]))
    }
}
