//! Questions about child lists: the host is asked first, and otherwise the items are listed.
//!
//! Listing takes no steps, so that the limit falls at the same place with every host.

use super::Frame;
use crate::code::{Child, Children, Code};
use crate::operations::{Evaluation, as_index, mistyped, no_item};
use crate::{ChildList, Host, ListQuery, Part, SiteId};
use ascribe_grammar::model::Builtin;
use ascribe_value::{Fault, List, NodeRef, Outcome, Value};
use std::ops::Range;

/// A [`Part`] that owns its item.
pub(super) struct Side(Option<(Builtin, Value)>);

impl Side {
    pub(super) fn part(&self) -> Part<'_> {
        match &self.0 {
            None => Part::Whole,
            Some((Builtin::Before, item)) => Part::Before(item),
            Some((_, item)) => Part::After(item),
        }
    }
}

impl<H: Host> Evaluation<'_, H> {
    #[inline]
    pub(super) fn child_list(
        &mut self,
        children: &Children,
        frame: &mut Frame,
    ) -> Result<(ChildList, Side), Fault> {
        let Child { ref node, production, slot } = children.list;
        let list = ChildList { owner: self.node(node, frame)?, production, slot };
        match &children.side {
            Some((op, item)) => Ok((list, Side(Some((*op, self.eval(item, frame)?))))),
            None => Ok((list, Side(None))),
        }
    }

    #[inline(never)]
    pub(super) fn is_in_child_list(&mut self, element: &Code, list: &Children, frame: &mut Frame) -> Outcome {
        let (element, (list, _)) = (self.eval(element, frame)?, self.child_list(list, frame)?);
        Ok(Value::Bool(!self.position_among(list, &element)?.is_none()))
    }

    /// The positions of a part of a list, and the items of the whole.
    pub(super) fn items(&mut self, list: ChildList, part: Part<'_>) -> Result<(Range<usize>, List), Fault> {
        let Value::List(items) = self.host.child(list.owner, list.production, list.slot)? else {
            return Err(mistyped("a list"));
        };
        let position = |item| items.iter().position(|it| it == item);
        let range = match part {
            Part::Whole => 0..items.len(),
            Part::Before(item) => 0..position(item).unwrap_or(0),
            Part::After(item) => position(item).map_or(0..0, |at| at + 1..items.len()),
        };
        Ok((range, items))
    }

    #[inline(never)]
    pub(super) fn on_child_list(
        &mut self,
        op: Builtin,
        list: &Children,
        other: Option<&Code>,
        frame: &mut Frame,
    ) -> Outcome {
        let (list, side) = self.child_list(list, frame)?;
        let other = other.map_or(Ok(Value::None), |other| self.eval(other, frame))?;
        let part = side.part();
        match op {
            Builtin::Len => self.ask(list, ListQuery::Len(part)),
            Builtin::IsEmpty => Ok(self.ask(list, ListQuery::First(part))?.is_none().into()),
            Builtin::First => self.ask(list, ListQuery::First(part)),
            Builtin::Last => self.ask(list, ListQuery::Last(part)),
            Builtin::Previous => self.ask(list, ListQuery::Last(Part::Before(&other))),
            Builtin::Next => self.ask(list, ListQuery::First(Part::After(&other))),
            Builtin::Position => self.position_among(list, &other),
            _ => match self.item_at(list, part, as_index(&other))? {
                Value::None if op == Builtin::At => Err(no_item(&other)),
                item => Ok(item),
            },
        }
    }

    fn item_at(&mut self, list: ChildList, part: Part<'_>, index: Option<usize>) -> Outcome {
        let Some(mut index) = index else { return self.count(list, part).map(|_| Value::None) };
        if !matches!(part, Part::Whole) {
            let count = self.count(list, part)?;
            if index >= count {
                return Ok(Value::None);
            }
            if matches!(part, Part::After(_)) {
                index += self.count(list, Part::Whole)? - count;
            }
        }
        self.ask(list, ListQuery::Get(index))
    }

    fn count(&mut self, list: ChildList, part: Part<'_>) -> Result<usize, Fault> {
        Ok(as_index(&self.ask(list, ListQuery::Len(part))?).unwrap_or(0))
    }

    fn position_among(&mut self, list: ChildList, item: &Value) -> Outcome {
        let before = self.count(list, Part::Before(item))?;
        let is_member =
            before > 0 || !item.is_none() && self.ask(list, ListQuery::First(Part::Whole))? == *item;
        Ok(if is_member { Value::count(before) } else { Value::None })
    }

    #[inline(never)]
    pub(super) fn on_index(&mut self, op: Builtin, owner: NodeRef, site: SiteId, rest: &[Value]) -> Outcome {
        let query = match (op, rest) {
            (Builtin::IndexFirst, [key]) => ListQuery::FirstKeyed(site, Part::Whole, key),
            (Builtin::IndexLast, [key]) => ListQuery::LastKeyed(site, Part::Whole, key),
            (Builtin::IndexAll, [key]) => ListQuery::AllKeyed(site, key),
            (Builtin::IndexBefore, [item, key]) => ListQuery::LastKeyed(site, Part::Before(item), key),
            (Builtin::IndexAfter, [item, key]) => ListQuery::FirstKeyed(site, Part::After(item), key),
            _ => return Err(mistyped("a collection")),
        };
        let site = &self.program.sites[site];
        self.ask(ChildList { owner, production: site.production, slot: site.slot }, query)
    }

    #[inline]
    fn ask(&mut self, list: ChildList, query: ListQuery<'_>) -> Outcome {
        self.host.list(list, query).unwrap_or_else(|| self.answer(list, query))
    }

    #[inline(never)]
    fn answer(&mut self, list: ChildList, query: ListQuery<'_>) -> Outcome {
        let found = match query {
            ListQuery::Len(part) => Some(Value::count(self.items(list, part)?.0.len())),
            ListQuery::First(part) | ListQuery::Last(part) => {
                let (mut range, items) = self.items(list, part)?;
                let at = if matches!(query, ListQuery::First(_)) { range.next() } else { range.next_back() };
                at.and_then(|at| items.get(at).cloned())
            }
            ListQuery::Get(index) => self.items(list, Part::Whole)?.1.get(index).cloned(),
            ListQuery::FirstKeyed(site, part, key) => self.keyed(list, site, part, key)?.into_iter().next(),
            ListQuery::LastKeyed(site, part, key) => self.keyed(list, site, part, key)?.pop(),
            ListQuery::AllKeyed(site, key) => Some(Value::list(self.keyed(list, site, Part::Whole, key)?)),
            ListQuery::Summary(..) | ListQuery::Candidates(..) => {
                return Err(mistyped("a question without closures"));
            }
        };
        Ok(found.unwrap_or_default())
    }

    /// The items of a part that have the key. A fault in the keys of any item of the list is the result.
    fn keyed(
        &mut self,
        list: ChildList,
        site: SiteId,
        part: Part<'_>,
        key: &Value,
    ) -> Result<Vec<Value>, Fault> {
        let (range, items) = self.items(list, part)?;
        let each = self.program.sites[site].op == Builtin::IndexByEach;
        let mut found = Vec::new();
        for (at, item) in items.iter().filter_map(Value::as_node).enumerate() {
            let has_key = match self.program.keys_of(self.host, site, item, self.depth)? {
                Some(Value::Set(keys)) if each => keys.contains(key),
                only => only.as_ref() == Some(key),
            };
            if has_key && range.contains(&at) {
                found.push(Value::Node(item));
            }
        }
        Ok(found)
    }
}
