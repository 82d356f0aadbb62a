//! The operations on lists and sets that take closures.

use super::Frame;
use crate::code::{Closure, Items, Traversal};
use crate::operations::{Evaluation, add_all, mistyped, within_elements};
use crate::sites::unbound_sets;
use crate::{Host, ListQuery};
use ascribe_grammar::model::Builtin;
use ascribe_value::number::Operation;
use ascribe_value::{Fault, List, Outcome, Set, Value, number};
use smallvec::SmallVec;
use std::ops::Range;

impl<H: Host> Evaluation<'_, H> {
    /// The closure of a site runs at its item and with steps of its own, as it does for a host.
    pub(crate) fn run_closure(&mut self, closure: &Closure, item: &Value, frame: &mut Frame) -> Outcome {
        let (true, &Value::Node(node)) = (closure.is_of_site, item) else {
            frame[closure.item] = item.clone();
            self.charge(1)?;
            return self.eval(&closure.body, frame);
        };
        frame[closure.item] = Value::Node(node);
        self.host.spend(1)?;
        let outer = (self.this, self.steps);
        (self.this, self.steps) = (node, 0);
        let outcome = self.eval(&closure.body, frame);
        (self.this, self.steps) = outer;
        outcome
    }

    #[inline(never)]
    pub(super) fn traverse(&mut self, traversal: &Traversal, frame: &mut Frame) -> Outcome {
        let (op, closure) = (traversal.op, &traversal.closures[0]);
        let whole = |items: List| (0..items.len(), items);
        let (range, items) = match &traversal.items {
            Items::Site(site, children) => {
                let (list, side) = self.child_list(children, frame)?;
                match self.host.list(list, ListQuery::Summary(*site, side.part())).transpose()? {
                    Some(summary) if op == Builtin::Unbound => {
                        return unbound_sets(&summary)
                            .map(|it| Value::Set(it.0.clone()))
                            .ok_or_else(|| mistyped("a set"));
                    }
                    Some(summary) => return Ok(summary),
                    None => self.items(list, side.part())?,
                }
            }
            Items::Search(site, children, wanted) => {
                let ((list, side), wanted) =
                    (self.child_list(children, frame)?, self.eval(wanted, frame).ok());
                let found = wanted
                    .and_then(|it| self.host.list(list, ListQuery::Candidates(*site, side.part(), &it)));
                match found.transpose()? {
                    Some(Value::List(candidates)) => whole(candidates),
                    _ => self.items(list, side.part())?,
                }
            }
            Items::Collection(collection, ty) => {
                let collection = self.eval(collection, frame)?;
                if matches!(collection, Value::Set(_)) {
                    self.charge_for(&collection)?;
                }
                whole(self.elements(collection, ty))
            }
        };
        match op {
            Builtin::Find | Builtin::FindLast | Builtin::Any | Builtin::All => {
                self.search(op, &items, range, closure, frame)
            }
            Builtin::Map | Builtin::Filter | Builtin::FilterMap | Builtin::FlatMap | Builtin::Union => {
                self.gather(op, &items, range, closure, frame)
            }
            Builtin::Unbound => self.unbound(&items, range, &traversal.closures, frame),
            Builtin::SortBy => self.sort_by(&items, closure, frame),
            Builtin::Fold => self.fold(&items, traversal, frame),
            _ => self.reduce(op, &items, range, closure, frame),
        }
    }

    #[inline(never)]
    fn search(
        &mut self,
        op: Builtin,
        items: &List,
        range: Range<usize>,
        closure: &Closure,
        frame: &mut Frame,
    ) -> Outcome {
        let (mut items, mut found) = (within(items, range), None);
        while let Some(item) = if op == Builtin::FindLast { items.next_back() } else { items.next() } {
            let truth = self.run_closure(closure, item, frame).map(|it| it.is_true());
            let is_operand = matches!(op, Builtin::Any | Builtin::All);
            let holds = if is_operand { self.operand(truth)? } else { truth? };
            if holds != (op == Builtin::All) {
                found = Some(item);
                break;
            }
        }
        Ok(match op {
            Builtin::Any => found.is_some().into(),
            Builtin::All => found.is_none().into(),
            _ => found.cloned().unwrap_or_default(),
        })
    }

    #[inline(never)]
    fn gather(
        &mut self,
        op: Builtin,
        items: &List,
        range: Range<usize>,
        closure: &Closure,
        frame: &mut Frame,
    ) -> Outcome {
        let mut parts = SmallVec::<[Value; 8]>::new();
        for item in within(items, range) {
            match (op, self.run_closure(closure, item, frame)?) {
                (Builtin::Filter, Value::Bool(true)) => parts.push(item.clone()),
                (Builtin::Filter, _) | (Builtin::FilterMap, Value::None) => {}
                (Builtin::FlatMap, list) => parts.push(Value::List(self.elements(list, &closure.ty))),
                (_, value) => parts.push(value),
            }
        }
        if !closure.is_of_site && op == Builtin::Union {
            parts.iter().try_for_each(|part| self.charge_for(part))?;
        }
        Ok(match op {
            Builtin::FlatMap => add_all(&parts)?.unwrap_or_else(|| Value::List(List::default())),
            Builtin::Union => add_all(&parts)?.unwrap_or_else(|| Value::Set(Set::default())),
            _ => Value::List(List::from_exact(parts.into_iter())),
        })
    }

    #[inline(never)]
    fn reduce(
        &mut self,
        op: Builtin,
        items: &List,
        range: Range<usize>,
        closure: &Closure,
        frame: &mut Frame,
    ) -> Outcome {
        let mut result = if matches!(op, Builtin::Min | Builtin::Max) { Value::None } else { Value::Int(0) };
        for item in within(items, range) {
            result = match (op, self.run_closure(closure, item, frame)?) {
                (Builtin::Count, value) => number::add(&result, &Value::Int(value.is_true().into()))?,
                // The sum of a site takes no steps, so that the limit falls at the same place with every host.
                (Builtin::Sum, value) if closure.is_of_site => {
                    number::operate(Operation::Add, &result, &value, &mut |steps| self.host.spend(steps))?
                }
                (Builtin::Sum, value) => self.calculate(Operation::Add, &result, &value)?,
                (_, Value::None) => result,
                (_, value) if result.is_none() => value,
                (Builtin::Min, value) => result.min(value),
                (_, value) => result.max(value),
            };
        }
        Ok(result)
    }

    #[inline(never)]
    fn unbound(
        &mut self,
        items: &List,
        range: Range<usize>,
        closures: &[Closure],
        frame: &mut Frame,
    ) -> Outcome {
        let (mut free, mut bound) = (SmallVec::<[Value; 8]>::new(), Set::default());
        for item in within(items, range) {
            let (Value::Set(uses), Value::Set(binds)) =
                (self.run_closure(&closures[0], item, frame)?, self.run_closure(&closures[1], item, frame)?)
            else {
                return Err(mistyped("a set"));
            };
            free.push(Value::Set(uses.without(&bound)));
            bound = bound.union(&binds);
            within_elements(bound.len())?;
        }
        Ok(add_all(&free)?.unwrap_or_else(|| Value::Set(Set::default())))
    }

    #[inline(never)]
    fn sort_by(&mut self, items: &List, closure: &Closure, frame: &mut Frame) -> Outcome {
        let keyed = items.iter().map(|item| Ok((self.run_closure(closure, item, frame)?, item)));
        let mut keyed = keyed.collect::<Result<Vec<_>, Fault>>()?;
        keyed.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(Value::list(keyed.into_iter().map(|(_, item)| item.clone())))
    }

    #[inline(never)]
    fn fold(&mut self, items: &List, traversal: &Traversal, frame: &mut Frame) -> Outcome {
        let closure = &traversal.closures[0];
        let mut result = traversal.start.as_ref().map_or(Ok(Value::None), |start| self.eval(start, frame))?;
        for item in items.iter() {
            frame[closure.result] = result;
            result = self.run_closure(closure, item, frame)?;
        }
        Ok(result)
    }
}

fn within(items: &List, range: Range<usize>) -> impl DoubleEndedIterator<Item = &Value> {
    range.filter_map(|index| items.get(index))
}
