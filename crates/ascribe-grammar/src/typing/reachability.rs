//! Finds the arms of a match that are never chosen, by the same splitting into cases as [`super::coverage`].
//!
//! The productions of a nonterminal never count as all of it, so a last `_` is welcome: an importing grammar
//! can add more. `an_unreachable_arm_is_warned_of` is the test.

use super::coverage::{MAX_STEPS, Row, Search, matches_anything, split_heads};
use super::deeper;
use crate::model::{Arm, Model, Pattern, Type};

/// For each arm, whether some value may reach it. Where that takes too long to tell, the answer is yes.
pub(super) fn reached_arms(model: &Model, arms: &[Arm], ty: &Type) -> Vec<bool> {
    let (mut search, mut earlier) = (Search { model, steps: 0 }, Vec::new());
    let mut reached = vec![true; arms.len()];
    for (arm, is_reached) in arms.iter().zip(&mut reached) {
        if search.steps <= MAX_STEPS {
            *is_reached = search.is_useful(earlier.clone(), vec![&arm.pattern], &[ty]);
        }
        if arm.guard.is_none() {
            earlier.push(vec![&arm.pattern]);
        }
    }
    reached
}

impl<'a> Search<'a> {
    /// Whether some values of `types` match `wanted` and no earlier row.
    fn is_useful(&mut self, earlier: Vec<Row<'a>>, wanted: Row<'a>, types: &[&'a Type]) -> bool {
        self.steps += 1 + earlier.len() * types.len();
        if earlier.is_empty() || self.steps > MAX_STEPS || types.contains(&&Type::Never) {
            return true;
        }
        let Some((&ty, rest)) = types.split_last() else { return false };
        let rows = split_heads(earlier);
        split_heads(vec![wanted]).iter().any(|wanted| deeper(|| self.is_head_useful(&rows, wanted, ty, rest)))
    }

    fn is_head_useful(
        &mut self,
        rows: &[(&'a Pattern, Row<'a>)],
        wanted: &(&'a Pattern, Row<'a>),
        ty: &'a Type,
        rest: &[&'a Type],
    ) -> bool {
        let is_open = matches!(ty, Type::Node(_)) || matches!(wanted.0, Pattern::Int(_));
        let is_untested = matches_anything(wanted.0) && rows.iter().all(|(head, _)| matches_anything(head));
        let cases = if is_open || is_untested { Vec::new() } else { self.cases(ty, rows) };
        if cases.is_empty() {
            let covering = rows.iter().filter(|(head, _)| self.covers(head, wanted.0, ty));
            let covering = covering.map(|(_, row)| row.clone()).collect();
            return self.is_useful(covering, wanted.1.clone(), rest);
        }
        cases.into_iter().any(|(case, parts)| {
            let Some(wanted) = self.enter(wanted, case, parts.len()) else { return false };
            let earlier = rows.iter().filter_map(|row| self.enter(row, case, parts.len())).collect();
            let types: Vec<_> = rest.iter().chain(parts.iter().rev()).copied().collect();
            self.is_useful(earlier, wanted, &types)
        })
    }

    /// Whether one pattern without parts matches all that another does.
    fn covers(&self, pattern: &Pattern, other: &Pattern, ty: &Type) -> bool {
        self.covers_type(pattern, ty)
            || match (pattern, other) {
                (Pattern::Int(value), Pattern::Int(other)) => value == other,
                (Pattern::Str(text), Pattern::Str(other)) => text == other,
                (Pattern::Node(node, _), Pattern::Node(other, _)) => self.model.is_within(*other, *node),
                _ => false,
            }
    }
}
