//! Guesses which old child each new child of a changed stretch continues.
//!
//! Any guess of equal kinds gives right results. A good one leaves the parts of a wide node in their chunks, so that
//! their parents stay the same (`two_distant_changes_leave_alone_what_is_between_them`).

use super::chunks::{CHUNK, ElementRef};
use ascribe_engine::{Item, Layout, align};
use rowan::NodeOrToken;
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

/// A child that is not trivia.
pub(super) struct Part<'a> {
    pub(super) element: ElementRef<'a>,
    /// Among all the children of the stretch.
    pub(super) index: usize,
    pub(super) start: u32,
}

pub(super) fn parts<'a>(layout: &Layout, children: &[ElementRef<'a>], mut start: u32) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    for (index, &element) in children.iter().enumerate() {
        if !layout.is_trivia(element.kind()) {
            parts.push(Part { element, index, start });
        }
        start += u32::from(element.text_len());
    }
    parts
}

/// For each new part, the number of an old one of its kind. The numbers ascend.
pub(super) fn partners(layout: &Layout, old: &[Part<'_>], new: &[Part<'_>]) -> Vec<Option<usize>> {
    const FEW: usize = 8;
    let kind = |part: &Part<'_>| part.element.kind();
    if new.len() <= FEW && old.iter().map(kind).eq(new.iter().map(kind)) {
        return (0..new.len()).map(Some).collect();
    }
    let items = |parts: &[Part<'_>]| {
        Vec::from_iter(
            parts.iter().map(|part| Item { kind: kind(part), shape: signature(layout, part.element) }),
        )
    };
    let mut partners = vec![None; new.len()];
    align(&items(old), &items(new), &mut |old_number, new_number| {
        if kind(&old[old_number]) == kind(&new[new_number]) {
            partners[new_number] = Some(old_number);
        }
    });
    partners
}

/// A hash of how a part starts, without trivia and chunks.
fn signature(layout: &Layout, part: ElementRef<'_>) -> u32 {
    const ELEMENTS: usize = 32;

    fn add(layout: &Layout, element: ElementRef<'_>, left: &mut usize, hasher: &mut FxHasher) {
        if element.kind() != CHUNK {
            element.kind().hash(hasher);
            *left -= 1;
        }
        match element {
            NodeOrToken::Token(token) => token.text().hash(hasher),
            NodeOrToken::Node(node) => {
                let mut children = node.children().filter(|child| !layout.is_trivia(child.kind()));
                while *left > 0
                    && let Some(child) = children.next()
                {
                    add(layout, child, left, hasher);
                }
            }
        }
    }

    let mut hasher = FxHasher::default();
    add(layout, part, &mut { ELEMENTS }, &mut hasher);
    hasher.finish() as u32
}
