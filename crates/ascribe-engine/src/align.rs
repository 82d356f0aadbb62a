//! Pairs the old nodes of a reparsed stretch with the new ones, keeping their order.
//!
//! Any pairing of equal kinds gives right results. A good one keeps more of them.

use rowan::SyntaxKind;
use rustc_hash::FxHashMap;

/// A node, in a list that is in preorder.
#[derive(Clone, Copy)]
pub struct Item {
    pub kind: SyntaxKind,
    /// Equal for equal subtrees.
    pub shape: u32,
}

/// Calls `pair` with the index of an old item and of the new one that it becomes.
pub fn align(old: &[Item], new: &[Item], pair: &mut impl FnMut(usize, usize)) {
    let same_shape = |old: &Item, new: &Item| old.shape == new.shape;
    let (start, tail) = common_ends(old, new, same_shape);
    pair_ends((0, 0), (old.len(), new.len()), start, tail, pair);
    let end = (old.len() - tail, new.len() - tail);
    if start == end.0 || start == end.1 {
        return;
    }
    let anchors = unique_anchors(&old[start..end.0], &new[start..end.1]);
    let mut from = (start, start);
    for to in anchors.into_iter().map(|(old, new)| (start + old, start + new)).chain([end]) {
        let (head, tail) =
            common_ends(&old[from.0..to.0], &new[from.1..to.1], |old, new| old.kind == new.kind);
        pair_ends(from, to, head, tail, pair);
        if to != end {
            pair(to.0, to.1);
        }
        from = (to.0 + 1, to.1 + 1);
    }
}

fn common_ends(old: &[Item], new: &[Item], same: impl Fn(&Item, &Item) -> bool) -> (usize, usize) {
    let head = old.iter().zip(new).take_while(|(old, new)| same(old, new)).count();
    let from_end = old[head..].iter().rev().zip(new[head..].iter().rev());
    (head, from_end.take_while(|(old, new)| same(old, new)).count())
}

fn pair_ends(
    from: (usize, usize),
    to: (usize, usize),
    head: usize,
    tail: usize,
    pair: &mut impl FnMut(usize, usize),
) {
    (0..head).for_each(|step| pair(from.0 + step, from.1 + step));
    (1..=tail).for_each(|step| pair(to.0 - step, to.1 - step));
}

/// The longest ordered run of the shapes that occur once on each side.
fn unique_anchors(old: &[Item], new: &[Item]) -> Vec<(usize, usize)> {
    const MANY: usize = usize::MAX;
    let mut places = FxHashMap::<u32, (usize, Option<usize>)>::default();
    for (index, item) in old.iter().enumerate() {
        places.entry(item.shape).and_modify(|place| place.0 = MANY).or_insert((index, None));
    }
    for (index, item) in new.iter().enumerate() {
        if let Some(place) = places.get_mut(&item.shape) {
            place.1 = Some(if place.1.is_some() { MANY } else { index });
        }
    }
    let unique =
        |(old, new): (usize, Option<usize>)| Some((old, new?)).filter(|it| it.0 != MANY && it.1 != MANY);
    let mut pairs: Vec<_> = places.into_values().filter_map(unique).collect();
    pairs.sort_unstable();

    // Patience sorting: `ends[n]` is the pair that ends the best run of length `n + 1`.
    let (mut ends, mut before) = (Vec::<usize>::new(), Vec::with_capacity(pairs.len()));
    for (index, pair) in pairs.iter().enumerate() {
        let length = ends.partition_point(|&end| pairs[end].1 < pair.1);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        if length == ends.len() { ends.push(index) } else { ends[length] = index }
    }
    let mut run: Vec<_> =
        std::iter::successors(ends.last().copied(), |&it| before[it]).map(|it| pairs[it]).collect();
    run.reverse();
    run
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(old: &[(u16, u32)], new: &[(u16, u32)]) -> Vec<(usize, usize)> {
        let items = |items: &[(u16, u32)]| -> Vec<_> {
            items.iter().map(|&(kind, shape)| Item { kind: SyntaxKind(kind), shape }).collect()
        };
        let mut pairs = Vec::new();
        align(&items(old), &items(new), &mut |old, new| pairs.push((old, new)));
        pairs.sort_unstable();
        pairs
    }

    #[test]
    fn an_inserted_item_takes_no_identity_from_its_neighbours() {
        let old = [(0, 9), (1, 1), (1, 2), (2, 7)];
        let new = [(0, 8), (1, 3), (1, 1), (1, 2), (2, 6)];
        assert_eq!(pairs(&old, &new), [(0, 0), (1, 2), (2, 3), (3, 4)]);
    }

    #[test]
    fn exchanged_items_keep_their_order() {
        let found = pairs(&[(1, 1), (2, 2), (3, 3)], &[(3, 3), (1, 1), (2, 2)]);
        assert_eq!(found, [(0, 1), (1, 2)]);
    }
}
