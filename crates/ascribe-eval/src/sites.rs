//! The operations on child lists that a host can memoise piece by piece.

use crate::interpreter::with_frame;
use crate::operations::{Evaluation, add};
use crate::searches::Search;
use crate::survey::Effects;
use crate::{Host, Program, SiteId};
use ascribe_grammar::model::{
    Builtin, Closure, Expr, ExprKind, Model, Multiplicity, Pattern, ProductionId, Slot, VariableId,
};
use ascribe_value::{Fault, List, NodeRef, Outcome, Set, Value, recurse};

/// An operation on a list of child nodes whose closures use nothing but their item.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Site {
    pub production: ProductionId,
    pub slot: Slot,
    pub op: Builtin,
    /// Whether the items are evaluated from the last to the first.
    pub backward: bool,
    /// Whether it is an index that no one wrote, but that a [search](crate::searches) can use.
    pub is_implied: bool,
    pub closures: Vec<Closure>,
    /// How many variables the closures need.
    pub variables: usize,
}

impl Site {
    /// The key, in an implied index, of the items whose own cannot be evaluated.
    pub fn failed_key() -> Value {
        Value::Bool(false)
    }
}

/// An expression that is a list of child nodes, or its `before(x)` or `after(x)`.
pub(crate) struct ListExpr<'a> {
    pub(crate) owner: &'a Expr,
    pub(crate) production: ProductionId,
    pub(crate) slot: Slot,
    pub(crate) side: Option<(Builtin, &'a Expr)>,
}

impl<'a> ListExpr<'a> {
    #[inline]
    pub(crate) fn of(expr: &'a Expr, is_node_list: impl Fn(ProductionId, Slot) -> bool) -> Option<Self> {
        let (list, side) = match &expr.unconverted().kind {
            ExprKind::Builtin { op: op @ (Builtin::Before | Builtin::After), arguments, .. } => {
                (&arguments[0], Some((*op, &arguments[1])))
            }
            _ => (expr, None),
        };
        let ExprKind::Child { ref node, production, slot } = list.unconverted().kind else { return None };
        is_node_list(production, slot).then_some(ListExpr { owner: node, production, slot, side })
    }
}

pub(crate) fn is_node_list(model: &Model, production: ProductionId, slot: Slot) -> bool {
    let child = &model.productions[production].children[slot];
    child.multiplicity == Multiplicity::List && child.nonterminal.is_some()
}

/// The slot, if an expression is a list of its own node's children.
pub fn own_list(model: &Model, expr: &Expr) -> Option<Slot> {
    let list = ListExpr::of(expr, |production, slot| is_node_list(model, production, slot))?;
    (list.side.is_none() && matches!(list.owner.kind, ExprKind::This)).then_some(list.slot)
}

/// Finds the sites and writes their numbers into their closures.
pub(crate) fn number(model: &mut Model, functions: &[Effects]) -> Vec<Site> {
    let node_lists = (model.productions.iter().enumerate())
        .map(|(id, it)| (0..it.children.len()).map(|slot| is_node_list(model, id, slot)).collect())
        .collect();
    let mut numbering = Numbering { node_lists, functions, sites: Vec::new() };
    model.for_each_root_mut(&mut |_, expr| numbering.visit(expr));
    numbering.sites
}

struct Numbering<'a> {
    node_lists: Vec<Vec<bool>>,
    functions: &'a [Effects],
    sites: Vec<Site>,
}

impl Numbering<'_> {
    fn visit(&mut self, expr: &mut Expr) {
        // Inner sites come first, so that the copy of a closure in a site has their numbers.
        recurse(|| expr.for_each_child_mut(&mut |child| self.visit(child)));
        let ExprKind::Builtin { op, arguments, closures } = &mut expr.kind else { return };
        closures.iter_mut().for_each(|closure| (closure.site, closure.index) = (None, None));
        if closures.is_empty() || matches!(op, Builtin::Fold | Builtin::SortBy) {
            return;
        }
        let Some(list) = ListExpr::of(&arguments[0], |production, slot| self.node_lists[production][slot])
        else {
            return;
        };
        let (production, slot, is_whole) = (list.production, list.slot, list.side.is_none());
        if let Some(site) = self.add(production, slot, is_whole, *op, closures) {
            closures.iter_mut().for_each(|closure| closure.site = Some(site));
        } else if let Some(Search { op, key, .. }) = Search::of(*op, &closures[0]) {
            let key = Closure { body: key.clone(), ..closures[0].clone() };
            closures[0].index =
                if self.uses_this(&key) { None } else { self.add(production, slot, true, op, &[key]) };
            closures[0].index.inspect(|&site| self.sites[site].is_implied = true);
        }
    }

    /// Adds a site, if its closures use nothing but their item.
    fn add(
        &mut self,
        production: ProductionId,
        slot: Slot,
        is_whole: bool,
        op: Builtin,
        closures: &[Closure],
    ) -> Option<SiteId> {
        let is_index = matches!(op, Builtin::IndexBy | Builtin::IndexByEach);
        let mut variables = 0;
        for closure in closures {
            let (bound, closed) = binders(closure);
            if !closed || if is_index { !is_whole } else { self.uses_this(closure) } {
                return None;
            }
            variables = bound.into_iter().map(|variable| variable + 1).fold(variables, usize::max);
        }
        let site = self.sites.len();
        let closures = closures.iter().map(|it| Closure { site: Some(site), ..it.clone() }).collect();
        let backward = op == Builtin::FindLast;
        self.sites.push(Site { production, slot, op, backward, is_implied: false, closures, variables });
        Some(site)
    }

    fn uses_this(&self, closure: &Closure) -> bool {
        Effects::of(&closure.body, self.functions).this
    }
}

/// The variables that a closure binds, and whether it reads no others.
fn binders(closure: &Closure) -> (Vec<VariableId>, bool) {
    fn of_pattern(pattern: &Pattern, bound: &mut Vec<VariableId>) {
        match pattern {
            Pattern::Bind(variable) | Pattern::Node(_, Some(variable)) => bound.push(*variable),
            Pattern::Some(inner) => of_pattern(inner, bound),
            Pattern::Tuple(parts) | Pattern::Variant { payload: parts, .. } => {
                parts.iter().for_each(|part| of_pattern(part, bound));
            }
            _ => {}
        }
    }
    let (mut bound, mut closed) = (closure.parameters.clone(), true);
    closure.body.walk(&mut |expr| match &expr.kind {
        ExprKind::Match(_, arms) => arms.iter().for_each(|arm| of_pattern(&arm.pattern, &mut bound)),
        ExprKind::Builtin { closures, .. } => bound.extend(closures.iter().flat_map(|it| &it.parameters)),
        ExprKind::Variable(variable) => closed &= bound.contains(variable),
        _ => {}
    });
    (bound, closed)
}

/// The summary of `unbound` is a list, which unlike a tuple is not hashed to be compared.
fn pair(uses: Value, binds: Value) -> Value {
    Value::List(List::from_exact([uses, binds].into_iter()))
}

/// The names that are used and not bound, and those that are bound, in a summary of `unbound`.
pub(crate) fn unbound_sets(summary: &Value) -> Option<(&Set, &Set)> {
    let Value::List(pair) = summary else { return None };
    if let (Value::Set(uses), Value::Set(binds)) = (pair.get(0)?, pair.get(1)?) {
        Some((uses, binds))
    } else {
        None
    }
}

impl Program {
    /// Runs one of a site's closures, within so many calls of functions.
    fn at_item<H: Host>(
        &self,
        host: &mut H,
        site: SiteId,
        closure: usize,
        item: NodeRef,
        depth: usize,
    ) -> Outcome {
        let mut evaluation = Evaluation { depth, ..Evaluation::new(self, host, item) };
        with_frame(self.sites[site].variables, |frame| {
            recurse(|| evaluation.run_closure(&self.code.sites[site][closure], &Value::Node(item), frame))
        })
    }

    /// What the operation makes of one item. Not for the site of an index.
    pub fn item_summary<H: Host>(&self, host: &mut H, site: SiteId, item: NodeRef) -> Outcome {
        let value = self.at_item(host, site, 0, item, 0)?;
        let (node, item) = (item, Value::Node(item));
        Ok(match self.sites[site].op {
            Builtin::Map => Value::list([value]),
            Builtin::Filter if value.is_true() => Value::list([item]),
            Builtin::FilterMap if !value.is_none() => Value::list([value]),
            Builtin::Filter | Builtin::FilterMap => Value::List(List::default()),
            Builtin::FlatMap => {
                Value::List(Evaluation::new(self, host, node).elements(value, &self.code.sites[site][0].ty))
            }
            Builtin::Unbound => pair(value, self.at_item(host, site, 1, node, 0)?),
            Builtin::Find | Builtin::FindLast if value.is_true() => item,
            Builtin::Find | Builtin::FindLast => Value::None,
            Builtin::Count => Value::Int(value.is_true().into()),
            _ => value,
        })
    }

    pub fn empty_summary(&self, site: SiteId) -> Value {
        match self.sites[site].op {
            Builtin::Map | Builtin::Filter | Builtin::FilterMap | Builtin::FlatMap => {
                Value::List(List::default())
            }
            Builtin::Union => Value::Set(Set::default()),
            Builtin::Unbound => pair(Value::Set(Set::default()), Value::Set(Set::default())),
            Builtin::Any => Value::Bool(false),
            Builtin::All => Value::Bool(true),
            Builtin::Count | Builtin::Sum => Value::Int(0),
            _ => Value::None,
        }
    }

    /// The summary of two neighbouring parts, `left` being the earlier in the text.
    pub fn join_summaries(&self, site: SiteId, left: Value, right: Value) -> Outcome {
        Ok(match self.sites[site].op {
            Builtin::Unbound => match (unbound_sets(&left), unbound_sets(&right)) {
                (Some((uses, binds)), Some((later_uses, later_binds))) => {
                    let uses = uses.union(&later_uses.without(binds));
                    pair(Value::Set(uses), Value::Set(binds.union(later_binds)))
                }
                _ => return Err(Fault::failed("`unbound` needs two sets for each item")),
            },
            Builtin::Any => Value::Bool(left.is_true() || right.is_true()),
            Builtin::All => Value::Bool(left.is_true() && right.is_true()),
            _ if left.is_none() => right,
            _ if right.is_none() => left,
            Builtin::Find => left,
            Builtin::FindLast => right,
            Builtin::Min => left.min(right),
            Builtin::Max => left.max(right),
            _ => return add(&left, &right),
        })
    }

    /// Whether the items further on, in the site's direction, must be left unevaluated.
    pub fn is_settled(&self, site: SiteId, summary: &Value) -> bool {
        match self.sites[site].op {
            Builtin::Any => summary.is_true(),
            Builtin::All => !summary.is_true(),
            Builtin::Find | Builtin::FindLast => !summary.is_none(),
            _ => false,
        }
    }

    /// The keys of an item in an index.
    pub fn item_keys<H: Host>(&self, host: &mut H, site: SiteId, item: NodeRef) -> Result<Set, Fault> {
        let keys = self.keys_of(host, site, item, 0);
        if self.sites[site].is_implied && !matches!(keys, Ok(Some(_))) {
            return Ok(Set::of_one(Site::failed_key()));
        }
        Ok(match (self.sites[site].op, keys?) {
            (_, None) => Set::default(),
            (Builtin::IndexByEach, Some(Value::Set(keys))) => keys,
            (_, Some(key)) => Set::of_one(key),
        })
    }

    /// The key of an item, or for `index_by_each` the set of them; `None` if that is unknown.
    pub(crate) fn keys_of<H: Host>(
        &self,
        host: &mut H,
        site: SiteId,
        item: NodeRef,
        depth: usize,
    ) -> Result<Option<Value>, Fault> {
        match self.at_item(host, site, 0, item, depth) {
            Ok(Value::List(keys)) if self.sites[site].op == Builtin::IndexByEach => {
                Ok(Some(Value::Set(keys.iter().cloned().collect())))
            }
            outcome => crate::if_known(outcome),
        }
    }
}
