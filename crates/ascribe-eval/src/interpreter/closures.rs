//! The operations on lists and sets that take closures.

use super::operators::add_all;
use super::{Evaluation, mistyped, within_elements};
use crate::searches::Search;
use crate::{Host, ListQuery, SiteId, order};
use ascribe_grammar::model::{Builtin, Closure, Expr};
use ascribe_value::number::Operation;
use ascribe_value::{Fault, List, Outcome, Set, Value, number};
use std::ops::Range;

impl<H: Host> Evaluation<'_, H> {
    /// The closure of a site runs at its item and with steps of its own, as it does for a host.
    pub(crate) fn apply(&mut self, closure: &Closure, item: &Value) -> Outcome {
        self.frame[closure.parameters[closure.parameters.len() - 1]] = item.clone();
        let (Some(_), Value::Node(node)) = (closure.site, item) else {
            self.charge(1)?;
            return self.eval(&closure.body);
        };
        self.host.spend(1)?;
        let outer = (self.this, self.steps);
        (self.this, self.steps) = (*node, 0);
        let outcome = self.eval(&closure.body);
        (self.this, self.steps) = outer;
        outcome
    }

    #[inline(never)]
    pub(super) fn with_closures(&mut self, op: Builtin, arguments: &[Expr], closures: &[Closure]) -> Outcome {
        let is_index = matches!(op, Builtin::IndexBy | Builtin::IndexByEach);
        let (items, range) = match closures[0].site.zip(self.list_expr(&arguments[0])) {
            Some((site, list)) => {
                let (list, side) = self.child_list(&list)?;
                if is_index {
                    return Ok(Value::Index(list.owner, site as u32));
                }
                match self.host.list(list, ListQuery::Summary(site, side.part())).transpose()? {
                    Some(summary) if op == Builtin::Unbound => return Ok(summary.fields()[0].clone()),
                    Some(summary) => return Ok(summary),
                    None => self.items(list, side.part())?,
                }
            }
            None if is_index => {
                return Err(Fault::failed("an index needs a child list, and keys that use only the item"));
            }
            None if let Some(site) = closures[0].index => {
                self.candidates(op, site, &arguments[0], &closures[0])?
            }
            None => {
                let collection = self.eval(&arguments[0])?;
                if matches!(collection, Value::Set(_)) {
                    self.charge_for(&collection)?;
                }
                let items = self.elements(collection, &arguments[0].ty);
                let range = 0..items.len();
                (items, range)
            }
        };
        match op {
            Builtin::Find | Builtin::FindLast | Builtin::Any | Builtin::All => {
                self.search(op, &items, range, &closures[0])
            }
            Builtin::Map | Builtin::Filter | Builtin::FilterMap | Builtin::FlatMap | Builtin::Union => {
                self.gather(op, &items, range, &closures[0])
            }
            Builtin::Unbound => self.unbound(&items, range, closures),
            Builtin::SortBy => self.sort_by(&items, &closures[0]),
            Builtin::Fold => self.fold(&items, &arguments[1], &closures[0]),
            _ => self.reduce(op, &items, range, &closures[0]),
        }
    }

    /// The items of a child list that a [search](crate::searches) has to look at.
    #[inline(never)]
    fn candidates(
        &mut self,
        op: Builtin,
        site: SiteId,
        list: &Expr,
        closure: &Closure,
    ) -> Result<(List, Range<usize>), Fault> {
        let (list, search) =
            self.list_expr(list).zip(Search::of(op, closure)).ok_or_else(|| mistyped("a list"))?;
        let (list, side) = self.child_list(&list)?;
        let wanted = self.eval(search.wanted).ok();
        let found =
            wanted.and_then(|wanted| self.host.list(list, ListQuery::Candidates(site, side.part(), &wanted)));
        match found.transpose()? {
            Some(Value::List(items)) => Ok((items.clone(), 0..items.len())),
            _ => self.items(list, side.part()),
        }
    }

    #[inline(never)]
    fn search(&mut self, op: Builtin, items: &List, range: Range<usize>, closure: &Closure) -> Outcome {
        let (mut items, mut found) = (within(items, range), None);
        while let Some(item) = if op == Builtin::FindLast { items.next_back() } else { items.next() } {
            let outcome = self.apply(closure, item);
            let is_operand = matches!(op, Builtin::Any | Builtin::All);
            let holds = if is_operand { self.operand(outcome)? } else { outcome?.is_true() };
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
    fn gather(&mut self, op: Builtin, items: &List, range: Range<usize>, closure: &Closure) -> Outcome {
        let mut parts = Vec::new();
        for item in within(items, range) {
            match (op, self.apply(closure, item)?) {
                (Builtin::Filter, Value::Bool(true)) => parts.push(item.clone()),
                (Builtin::Filter, _) | (Builtin::FilterMap, Value::None) => {}
                (Builtin::FlatMap, list) => parts.push(Value::List(self.elements(list, &closure.body.ty))),
                (_, value) => parts.push(value),
            }
        }
        if closure.site.is_none() && op == Builtin::Union {
            parts.iter().try_for_each(|part| self.charge_for(part))?;
        }
        Ok(match op {
            Builtin::FlatMap => add_all(&parts)?.unwrap_or_else(|| Value::List(List::default())),
            Builtin::Union => add_all(&parts)?.unwrap_or_else(|| Value::Set(Set::default())),
            _ => Value::list(parts),
        })
    }

    #[inline(never)]
    fn reduce(&mut self, op: Builtin, items: &List, range: Range<usize>, closure: &Closure) -> Outcome {
        let mut result = if matches!(op, Builtin::Min | Builtin::Max) { Value::None } else { Value::Int(0) };
        for item in within(items, range) {
            result = match (op, self.apply(closure, item)?) {
                (Builtin::Count, value) => number::add(&result, &Value::Int(value.is_true().into()))?,
                // The sum of a site takes no steps, so that the limit falls at the same place with every host.
                (Builtin::Sum, value) if closure.site.is_some() => {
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
    fn unbound(&mut self, items: &List, range: Range<usize>, closures: &[Closure]) -> Outcome {
        let (mut free, mut bound) = (Vec::new(), Set::default());
        for item in within(items, range) {
            let (Value::Set(uses), Value::Set(binds)) =
                (self.apply(&closures[0], item)?, self.apply(&closures[1], item)?)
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
    fn sort_by(&mut self, items: &List, closure: &Closure) -> Outcome {
        let keyed = items.iter().map(|item| Ok((self.apply(closure, item)?, item)));
        let mut keyed = keyed.collect::<Result<Vec<_>, Fault>>()?;
        keyed.sort_by(|a, b| order::compare(&a.0, &b.0, &mut |a, b| self.host.compare_places(a, b)));
        Ok(Value::list(keyed.into_iter().map(|(_, item)| item.clone())))
    }

    #[inline(never)]
    fn fold(&mut self, items: &List, start: &Expr, closure: &Closure) -> Outcome {
        let mut result = self.eval(start)?;
        for item in items.iter() {
            self.frame[closure.parameters[0]] = result;
            result = self.apply(closure, item)?;
        }
        Ok(result)
    }
}

fn within(items: &List, range: Range<usize>) -> impl DoubleEndedIterator<Item = &Value> {
    range.filter_map(|index| items.get(index))
}
