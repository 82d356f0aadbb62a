//! The built-ins with closures, and indexes. Each simply goes through its items.

use crate::walker::{Walk, variables};
use ascribe_eval::operations::{add_all, mistyped};
use ascribe_eval::{Host, SiteId, if_known};
use ascribe_grammar::model::{Builtin, Closure, Expr, ExprKind};
use ascribe_value::number::{self, Operation};
use ascribe_value::{Fault, NodeRef, Outcome, Set, Value};

impl<H: Host> Walk<'_, H> {
    /// A closure that uses nothing but its item runs at that item, and with steps of its own.
    fn apply(&mut self, closure: &Closure, item: &Value) -> Outcome {
        self.variables[closure.parameters[closure.parameters.len() - 1]] = item.clone();
        let (Some(_), &Value::Node(node)) = (closure.site, item) else {
            self.at.charge(1)?;
            return self.eval(&closure.body);
        };
        let outer = (std::mem::replace(&mut self.at.this, node), std::mem::take(&mut self.at.steps));
        let outcome = self.at.host.spend(1).and_then(|()| self.eval(&closure.body));
        (self.at.this, self.at.steps) = outer;
        outcome
    }

    #[inline(never)]
    pub(crate) fn with_closures(&mut self, op: Builtin, arguments: &[Expr], closures: &[Closure]) -> Outcome {
        let (receiver, closure) = (&arguments[0], &closures[0]);
        if matches!(op, Builtin::IndexBy | Builtin::IndexByEach) {
            let (ExprKind::Child { node, .. }, Some(site)) = (&receiver.unconverted().kind, closure.site)
            else {
                return Err(Fault::failed("an index needs a child list, and keys that use only the item"));
            };
            return Ok(Value::Index(self.node(node)?, site as u32));
        }
        let collection = self.eval(receiver)?;
        if matches!(collection, Value::Set(_)) {
            self.at.charge_for(&collection)?;
        }
        let mut items: Vec<Value> = self.at.elements(collection, &receiver.ty).iter().cloned().collect();
        match op {
            Builtin::Find | Builtin::FindLast | Builtin::Any | Builtin::All => {
                if op == Builtin::FindLast {
                    items.reverse();
                }
                self.search(op, items, closure)
            }
            Builtin::Fold => items.iter().try_fold(self.eval(&arguments[1])?, |result, item| {
                self.variables[closure.parameters[0]] = result;
                self.apply(closure, item)
            }),
            Builtin::Unbound => self.unbound(&items, closures),
            _ => {
                let pairs = items.into_iter().map(|item| Ok((self.apply(closure, &item)?, item)));
                let pairs = pairs.collect::<Result<_, Fault>>()?;
                self.combine(op, pairs, closure)
            }
        }
    }

    fn search(&mut self, op: Builtin, items: Vec<Value>, closure: &Closure) -> Outcome {
        for item in items {
            let truth = self.apply(closure, &item).map(|it| it.is_true());
            match op {
                Builtin::Any if self.at.operand(truth.clone())? => return Ok(true.into()),
                Builtin::All if !self.at.operand(truth.clone())? => return Ok(false.into()),
                Builtin::Find | Builtin::FindLast if truth.clone()? => return Ok(item),
                _ => {}
            }
        }
        Ok(if matches!(op, Builtin::Any | Builtin::All) { (op == Builtin::All).into() } else { Value::None })
    }

    fn unbound(&mut self, items: &[Value], closures: &[Closure]) -> Outcome {
        let (mut free, mut bound) = (Set::default(), Set::default());
        for item in items {
            match (self.apply(&closures[0], item)?, self.apply(&closures[1], item)?) {
                (Value::Set(uses), Value::Set(binds)) => {
                    (free, bound) = (free.union(&uses.without(&bound)), bound.union(&binds));
                }
                _ => return Err(mistyped("a set")),
            }
        }
        Ok(Value::Set(free))
    }

    /// `pairs` are the closure's result for each item, and the item.
    #[inline(never)]
    fn combine(&mut self, op: Builtin, mut pairs: Vec<(Value, Value)>, closure: &Closure) -> Outcome {
        if op == Builtin::SortBy {
            pairs.sort_by(|a, b| a.0.cmp(&b.0));
        }
        let results: Vec<Value> = pairs.iter().map(|it| it.0.clone()).collect();
        let present = results.iter().filter(|it| !it.is_none()).cloned();
        Ok(match op {
            Builtin::Map => Value::list(results),
            Builtin::Filter => Value::list(pairs.into_iter().filter(|it| it.0.is_true()).map(|it| it.1)),
            Builtin::FilterMap => Value::list(present),
            Builtin::FlatMap => add_all(&results)?.unwrap_or_else(|| Value::list([])),
            Builtin::Union => {
                if closure.site.is_none() {
                    results.iter().try_for_each(|it| self.at.charge_for(it))?;
                }
                add_all(&results)?.unwrap_or_else(|| Value::Set(Set::default()))
            }
            Builtin::Count => Value::count(results.iter().filter(|it| it.is_true()).count()),
            Builtin::Sum => results.iter().try_fold(Value::Int(0), |sum, it| match closure.site {
                Some(_) => number::add(&sum, it),
                None => self.at.calculate(Operation::Add, &sum, it),
            })?,
            Builtin::Min => present.min().unwrap_or_default(),
            Builtin::Max => present.max().unwrap_or_default(),
            Builtin::SortBy => Value::list(pairs.into_iter().map(|it| it.1)),
            _ => return Err(mistyped("a built-in with closures")),
        })
    }

    /// A fault in the keys of any item of the list is the result.
    #[inline(never)]
    pub(crate) fn search_index(
        &mut self,
        op: Builtin,
        owner: NodeRef,
        site: SiteId,
        rest: &[Value],
    ) -> Outcome {
        let (site, key) = (&self.at.program.sites[site], &rest[rest.len() - 1]);
        let Value::List(items) = self.at.host.child(owner, site.production, site.slot)? else {
            return Err(mistyped("a list"));
        };
        let mut found = Vec::new();
        for (at, item) in items.iter().enumerate() {
            let outer = std::mem::replace(&mut self.variables, variables(site.variables, &[]));
            let keys = self.apply(&site.closures[0], item);
            self.variables = outer;
            let has_key = match (site.op, if_known(keys)?) {
                (Builtin::IndexByEach, Some(Value::Set(keys))) => keys.contains(key),
                (Builtin::IndexByEach, Some(Value::List(keys))) => keys.iter().any(|it| it == key),
                (_, only) => only.as_ref() == Some(key),
            };
            if has_key {
                found.push((at, item.clone()));
            }
        }
        let position = items.iter().position(|it| *it == rest[0]);
        let mut found = found.into_iter();
        let item = match op {
            Builtin::IndexAll => return Ok(Value::list(found.map(|it| it.1))),
            Builtin::IndexFirst => found.next(),
            Builtin::IndexLast => found.next_back(),
            Builtin::IndexBefore => found.rfind(|it| position.is_some_and(|position| it.0 < position)),
            _ => found.find(|it| position.is_some_and(|position| it.0 > position)),
        };
        Ok(item.map_or(Value::None, |it| it.1))
    }
}
