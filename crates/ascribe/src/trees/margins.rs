//! How much of a document's tree, at either end, a change has left as it was.

use super::chunks::{ElementRef, as_chunk};
use crate::Error;
use rowan::{Children, GreenNodeData, NodeOrToken};
use std::ops::Range;

/// Bytes at the start and at the end of both texts. An old and a new node within one of these margins are equal
/// if they have the same place in it, the same length and kind, and the same kinds above them.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Margins {
    /// Takes the caller's word for it: see [`super::Workspace::edit`].
    pub(super) fn around(
        range: &Range<usize>,
        old: &GreenNodeData,
        new: &GreenNodeData,
    ) -> Result<Self, Error> {
        let (old_len, new_len) = (usize::from(old.text_len()), usize::from(new.text_len()));
        if range.start > range.end || range.end > old_len {
            return Err(Error::Invalid(format!("{range:?} is no range of the old text, of {old_len} bytes")));
        }
        let left = old_len - range.len();
        if new_len < left {
            return Err(Error::Invalid(format!(
                "an edit of {range:?} leaves {left} bytes of the old text, but the new tree has only {new_len}"
            )));
        }
        Ok(Margins { start: range.start as u32, end: (old_len - range.end) as u32 })
    }

    /// Compares the trees from either end up to a difference, without entering the subtrees that they share.
    pub(super) fn by_comparison(old: &GreenNodeData, new: &GreenNodeData) -> Margins {
        match equal_bytes(old, new, Children::next) {
            Some(start) => Margins { start, end: equal_bytes(old, new, Children::next_back).unwrap_or(0) },
            None => Margins { start: old.text_len().into(), end: 0 },
        }
    }
}

pub(super) fn have_equal_children(old: &GreenNodeData, new: &GreenNodeData) -> bool {
    equal_bytes(old, new, Children::next).is_none()
}

/// The margin at one end, or `None` if the roots have equal children. Only `old` has chunks.
fn equal_bytes<'a>(
    old: &'a GreenNodeData,
    new: &'a GreenNodeData,
    step: impl Fn(&mut Children<'a>) -> Option<ElementRef<'a>>,
) -> Option<u32> {
    // The children that are still to come, and those of the nodes around. A chunk has no new node beside it.
    let (mut olds, mut news, mut bytes) = (old.children(), new.children(), 0);
    let mut outer: Vec<(Children<'a>, Option<Children<'a>>)> = Vec::new();
    loop {
        let old = step(&mut olds);
        if let Some(chunk) = old.and_then(as_chunk) {
            outer.push((std::mem::replace(&mut olds, chunk.children()), None));
            continue;
        }
        if old.is_none()
            && let Some((around, _)) = outer.pop_if(|it| it.1.is_none())
        {
            olds = around;
            continue;
        }
        match (old, step(&mut news)) {
            (None, None) => {
                let around = outer.pop()?;
                (olds, news) = (around.0, around.1?);
            }
            (Some(NodeOrToken::Token(old)), Some(NodeOrToken::Token(new))) if old == new => {
                bytes += u32::from(old.text_len());
            }
            (Some(NodeOrToken::Node(old)), Some(NodeOrToken::Node(new))) if old.kind() == new.kind() => {
                if std::ptr::eq(old, new) {
                    bytes += u32::from(old.text_len());
                } else {
                    outer.push((olds, Some(news)));
                    (olds, news) = (old.children(), new.children());
                }
            }
            (old, new) => {
                // If the difference takes no room, it may be within nodes that end right here.
                let takes_room = [old, new].iter().flatten().any(|it| it.text_len() > 0.into());
                return Some(if takes_room { bytes } else { bytes.saturating_sub(1) });
            }
        }
    }
}
