//! Makes a tree that equals a parser's new one out of the subtrees of the old one.
//!
//! A parser that starts afresh shares nothing with its last tree, and the engine would have to find the shape of
//! every node again. So the two trees are followed from the root towards the change. Beside that path, an old
//! subtree stands in for a new one that the [`Margins`] vouch for, and the engine is told that it was kept.
//!
//! An edit may change how distant text is parsed, as an opening quote does. The nodes there then differ in kind,
//! place or length, so nothing vouches for them, and they are taken from the new tree
//! (`an_edit_that_regroups_distant_text_is_noticed`).

use super::chunks::{self, Element, ElementRef, Splice};
use super::margins::{self, Margins};
use super::partners::{Part, partners, parts};
use crate::Error;
use ascribe_engine::{Kept, Layout};
use ascribe_value::recurse;
use rowan::{GreenNode, GreenNodeData, NodeOrToken};

/// The new tree with chunks, and the subtrees that it shares with the old one, in the order of the text.
pub(super) fn graft(
    layout: &Layout,
    old: &GreenNodeData,
    new: &GreenNodeData,
    margins: Margins,
) -> Result<(GreenNode, Vec<Kept>), Error> {
    if old.kind() != new.kind() {
        return Ok((chunks::balance(layout, new)?, Vec::new()));
    }
    let lens = (old.text_len().into(), new.text_len().into());
    let mut grafter = Grafter { layout, margins, lens, kept: Vec::new() };
    let tree = grafter.node(Placed { green: old, start: 0 }, Placed { green: new, start: 0 })?;
    grafter.kept.sort_unstable_by_key(|it| it.new_offset);
    Ok((tree, grafter.kept))
}

#[derive(Clone, Copy)]
struct Placed<'a> {
    green: &'a GreenNodeData,
    start: u32,
}

impl<'a> Placed<'a> {
    fn of(part: &Part<'a>) -> Option<Placed<'a>> {
        Some(Placed { green: part.element.into_node()?, start: part.start })
    }

    fn end(self) -> u32 {
        self.start + u32::from(self.green.text_len())
    }
}

struct Grafter<'a> {
    layout: &'a Layout,
    margins: Margins,
    /// Of the old and the new text.
    lens: (u32, u32),
    kept: Vec<Kept>,
}

impl Grafter<'_> {
    /// The two nodes have one kind, as have those above them.
    fn node(&mut self, old: Placed<'_>, new: Placed<'_>) -> Result<GreenNode, Error> {
        let (mut olds, news) = (Vec::new(), Vec::from_iter(new.green.children()));
        chunks::flatten(old.green, &mut olds);

        let (mut head, mut passed) = (0, 0);
        for (&left, &right) in olds.iter().zip(&news) {
            if !self.is_equal(left, right, (old.start + passed, new.start + passed)) {
                break;
            }
            (head, passed) = (head + 1, passed + u32::from(left.text_len()));
        }
        let (mut tail, mut ends) = (0, (old.end(), new.end()));
        for (&left, &right) in olds[head..].iter().rev().zip(news[head..].iter().rev()) {
            ends = (ends.0 - u32::from(left.text_len()), ends.1 - u32::from(right.text_len()));
            if !self.is_equal(left, right, ends) {
                break;
            }
            tail += 1;
        }
        let range = head..olds.len() - tail;
        let starts = (old.start + passed, new.start + passed);
        let (inserted, shares) =
            self.between(&olds[range.clone()], &news[head..news.len() - tail], starts)?;
        let (inserted, shares) = (inserted.into_iter(), shares.into_iter());

        let keep = |green: &GreenNodeData, offset: u32, is_before: bool| {
            let old_offset = old.start + offset;
            let new_offset =
                if is_before { new.start + offset } else { new.end() - (old.end() - old_offset) };
            // Empty nodes may share both an address and an offset, which would not tell them apart.
            if green.text_len() > 0.into() {
                self.kept.push(Kept { old_offset, new_offset, green: green.to_owned() });
            }
        };
        let (layout, kind) = (self.layout, new.green.kind());
        let mut splice = Splice { layout, range, inserted, shares, keep, passed: (0, 0) };
        let is_wide = chunks::is_wide(layout, new.green);
        let children = match is_wide && chunks::is_chunked(old.green) {
            true => splice.of_chunks(old.green),
            false => splice.of_list(olds.into_iter()),
        };
        if is_wide {
            return Ok(chunks::wide_node(layout, kind, children));
        }
        // A parser that shares subtrees may share this one with its next tree.
        let is_own = |(child, own): (&Element, ElementRef<'_>)| match (child, own) {
            (NodeOrToken::Node(child), NodeOrToken::Node(own)) => std::ptr::eq(&**child, own),
            _ => true,
        };
        let are_all_own = children.iter().zip(news).all(is_own);
        Ok(if are_all_own { new.green.to_owned() } else { GreenNode::new(kind, children) })
    }

    /// Whether two children are known to be equal, without entering them.
    #[inline]
    fn is_equal(&self, old: ElementRef<'_>, new: ElementRef<'_>, starts: (u32, u32)) -> bool {
        let (old, new) = match (old, new) {
            (NodeOrToken::Token(old), NodeOrToken::Token(new)) => return old == new,
            (NodeOrToken::Node(old), NodeOrToken::Node(new)) => (old, new),
            _ => return false,
        };
        let len = u32::from(old.text_len());
        if old.kind() != new.kind() || old.text_len() != new.text_len() {
            return false;
        }
        if len == 0 {
            return old == new;
        }
        let to_end = (self.lens.0 - starts.0, self.lens.1 - starts.1);
        (starts.0 == starts.1 && starts.0 + len <= self.margins.start)
            || (to_end.0 == to_end.1 && to_end.0 <= self.margins.end)
            || std::ptr::eq(old, new)
    }

    /// The new children between those that are equal, and for each old part there, how many new parts take its place.
    fn between(
        &mut self,
        olds: &[ElementRef<'_>],
        news: &[ElementRef<'_>],
        starts: (u32, u32),
    ) -> Result<(Vec<Element>, Vec<usize>), Error> {
        let (old_parts, new_parts) = (parts(self.layout, olds, starts.0), parts(self.layout, news, starts.1));
        let mut children = Vec::from_iter(news.iter().map(|&child| child.to_owned()));
        let (mut shares, mut waiting) = (vec![0; old_parts.len()], 0);
        for (new, partner) in new_parts.iter().zip(partners(self.layout, &old_parts, &new_parts)) {
            waiting += 1;
            if let Some(partner) = partner {
                shares[partner] = std::mem::take(&mut waiting);
            }
            let (index, Some(new)) = (new.index, Placed::of(new)) else { continue };
            children[index] = match partner.and_then(|it| Placed::of(&old_parts[it])) {
                Some(old) if new_parts.len() > 1 && self.keep_if_equal(old, new) => old.green.to_owned(),
                Some(old) => recurse(|| self.node(old, new))?,
                None => chunks::balance(self.layout, new.green)?,
            }
            .into();
        }
        Ok((children, shares))
    }

    /// Compares two nodes that lie between two changes. Short ones are too often equal by chance, and to keep
    /// one of those would stop the engine from pairing the nodes around it better.
    fn keep_if_equal(&mut self, old: Placed<'_>, new: Placed<'_>) -> bool {
        const LEAST_BYTES: u32 = 32;
        let is_kept = new.start >= self.margins.start
            && self.lens.1 - new.end() >= self.margins.end
            && old.green.text_len() == new.green.text_len()
            && new.green.text_len() >= LEAST_BYTES.into()
            && margins::have_equal_children(old.green, new.green);
        if is_kept {
            self.kept.push(Kept {
                old_offset: old.start,
                new_offset: new.start,
                green: old.green.to_owned(),
            });
        }
        is_kept
    }
}
