//! Joins the summaries of a chunk's pieces by halves, which copies each element of a set or list a logarithmic
//! number of times.
//!
//! A chunk that is being edited keeps the halves, so that the next edit joins only those above the piece that
//! it changed. Units of three nodes make the oracle do that all the time.

use ascribe_value::{Fault, Outcome, Value};

/// Joins two neighbours, the earlier first.
pub(crate) type JoinTwo<'a> = dyn Fn(Value, Value) -> Outcome + 'a;

/// There must be at least one part.
pub(crate) fn join_halves(parts: &mut [Value], join: &JoinTwo<'_>) -> Outcome {
    if let [only] = parts {
        return Ok(std::mem::take(only));
    }
    let (left, right) = parts.split_at_mut(parts.len() / 2);
    join(join_halves(left, join)?, join_halves(right, join)?)
}

/// The tree of joins in preorder. A tree of `n` parts takes `2n - 1` places.
#[derive(Default)]
pub(crate) struct Halves(Vec<Option<Value>>);

impl Halves {
    /// Gives what [`join_halves`] would.
    pub(crate) fn rejoin(&mut self, parts: &[Value], join: &JoinTwo<'_>) -> Outcome {
        if self.0.len() != 2 * parts.len() - 1 {
            self.0 = vec![None; 2 * parts.len() - 1];
        }
        update(&mut self.0, parts, join)?;
        Ok(self.0[0].clone().unwrap_or_default())
    }
}

/// Gives whether the top of the tree has changed.
fn update(tree: &mut [Option<Value>], parts: &[Value], join: &JoinTwo<'_>) -> Result<bool, Fault> {
    let (top, below) = tree.split_at_mut(1);
    let new = if let [only] = parts {
        only.clone()
    } else {
        let (left_parts, right_parts) = parts.split_at(parts.len() / 2);
        let (left, right) = below.split_at_mut(2 * left_parts.len() - 1);
        if !(update(left, left_parts, join)? | update(right, right_parts, join)?) {
            return Ok(false);
        }
        join(left[0].clone().unwrap_or_default(), right[0].clone().unwrap_or_default())?
    };
    let has_changed = top[0].as_ref() != Some(&new);
    if has_changed {
        top[0] = Some(new);
    }
    Ok(has_changed)
}
