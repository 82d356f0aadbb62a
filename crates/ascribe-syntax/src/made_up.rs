//! Tells the places that are only what they are because of a repair.
//!
//! In `f(a,` the call has two arguments because recovery gave it one, so a complaint about their number would be a
//! second diagnostic for one slip. A token that is in the text is never made up, and neither is a node that merely has
//! a repair deep within it. `a_repaired_node_is_made_up` is the test.

use std::ops::Range;

use rowan::{GreenNodeData, GreenTokenData, NodeOrToken};

use crate::{Kind, Parse, Syntax};

pub(crate) fn is_made_up(syntax: &Syntax, parse: &Parse, range: &Range<usize>) -> bool {
    if parse.next_recovery(range.start).is_none_or(|it| it.repaired > range.end) {
        return false;
    }
    if range.is_empty() {
        return true;
    }
    let is_lost = |child: NodeOrToken<&GreenNodeData, &GreenTokenData>| match syntax.kinds()
        [usize::from(child.kind().0)]
    {
        Kind::Token(_) => child.text_len() == 0.into(),
        ref kind => *kind == Kind::Missing,
    };
    let Some(node) = innermost(parse.green(), range) else { return false };
    let mut last_parts =
        std::iter::successors(node.children().next_back(), |part| part.into_node()?.children().next_back());
    node.children().any(is_lost) || last_parts.any(is_lost)
}

/// The innermost node that holds a range, unless a token does.
fn innermost<'a>(root: &'a GreenNodeData, range: &Range<usize>) -> Option<&'a GreenNodeData> {
    let (mut node, mut children, mut start) = (root, root.children(), 0);
    while let Some(child) = children.next().filter(|_| start <= range.start) {
        let end = start + usize::from(child.text_len());
        if range.end <= end {
            node = child.into_node()?;
            children = node.children();
        } else {
            start = end;
        }
    }
    Some(node)
}
