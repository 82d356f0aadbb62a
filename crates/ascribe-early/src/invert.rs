//! Inverse curried functions: from a demand on an expression to the legal sets of the children it reads.

use ascribe_grammar::model::{AttributeId, BinaryOp, Expr, ExprKind, Slot, Type};

use crate::DOMAIN_VALUES;
use crate::names::{Names, size, tuple, widened};
use crate::reads::{Occurrence, Reads, Scope};

/// What must hold of some expressions.
pub(crate) struct Goal<'a> {
    pub(crate) exprs: &'a [&'a Expr],
    /// The set that their values, as a tuple if they are several, must be in. Without one, there is one
    /// expression, and it must be true.
    pub(crate) within: Option<&'a str>,
    /// Whether an earlier part of a condition decides if the expression is evaluated at all.
    pub(crate) is_guarded: bool,
}

/// A set that some attributes of one child must be in.
pub(crate) struct Bound {
    pub(crate) slot: Slot,
    pub(crate) attributes: Vec<AttributeId>,
    pub(crate) set: String,
    /// The occurrences further left that the set is computed from.
    pub(crate) reads: Vec<Occurrence>,
}

/// Bounds that all hold exactly if the goal does, or the reason why there are none.
pub(crate) fn invert(scope: Scope<'_>, names: &mut Names<'_>, goal: &Goal<'_>) -> Result<Vec<Bound>, String> {
    let reads = scope.reads(goal.exprs);
    let last = reads.occurrences.iter().map(|it| it.0.slot).max().filter(|&last| reads.barrier <= last);
    let last =
        last.ok_or_else(|| reads.obstacle.clone().unwrap_or("it reads no attribute of a child".into()))?;
    if scope.list.is_some_and(|list| list != last) {
        return Err("it does not end in an attribute of the list's item".into());
    }
    let is_total = goal.exprs.iter().all(|expr| scope.is_total(expr.unconverted()));
    if is_total || !goal.is_guarded {
        let direct = identity(scope, goal).or_else(|| comparison(scope, goal, last)).map(|bound| vec![bound]);
        if let Some(bounds) = direct.or_else(|| supplied(scope, names, goal)) {
            return Ok(bounds);
        }
    }
    if !is_total {
        return Err("it may fail for other values than the real ones, and has no `inverse`".into());
    }
    derived(scope, names, goal, &reads, last)
}

/// The values are those of one child: it gets the set as it is.
pub(crate) fn identity(scope: Scope<'_>, goal: &Goal<'_>) -> Option<Bound> {
    let copied = |expr: &&Expr| {
        scope.occurrence(expr).filter(|_| widened(&expr.ty) == widened(&expr.unconverted().ty))
    };
    let copied: Vec<_> = goal.exprs.iter().map(copied).collect::<Option<_>>()?;
    let (slot, set) = (copied.first()?.slot, goal.within?.to_owned());
    let attributes = copied.iter().map(|it| it.attribute).collect();
    copied.iter().all(|it| it.slot == slot).then_some(Bound { slot, attributes, set, reads: Vec::new() })
}

/// `child.attribute == value` and `child.attribute in set`.
fn comparison(scope: Scope<'_>, goal: &Goal<'_>, last: Slot) -> Option<Bound> {
    let ([Expr { kind: ExprKind::Binary(op, left, right), .. }], None) = (goal.exprs, goal.within) else {
        return None;
    };
    let bound = |side: &Expr, other: &Expr, set: String| {
        let occurrence =
            scope.occurrence(side).filter(|_| widened(&side.ty) == widened(&side.unconverted().ty))?;
        let reads = scope.reads(&[other]);
        (occurrence.slot == last && reads.end() <= last).then(|| single(occurrence, set, &reads))
    };
    let singleton = |value: &Expr| format!("{{{}}}", scope.operand(value, &|_| None));
    match op {
        BinaryOp::Equal => {
            bound(left, right, singleton(right)).or_else(|| bound(right, left, singleton(left)))
        }
        BinaryOp::In if matches!(right.ty, Type::Set(_)) => {
            bound(left, right, scope.operand(right, &|_| None))
        }
        _ => None,
    }
}

/// A call whose last arguments are occurrences from left to right, each with an `inverse`.
fn supplied(scope: Scope<'_>, names: &mut Names<'_>, goal: &Goal<'_>) -> Option<Vec<Bound>> {
    let [expr] = goal.exprs else { return None };
    let ExprKind::Call(function, arguments) = &expr.unconverted().kind else { return None };
    let function = &scope.model.functions[*function];
    if widened(&function.result) != widened(&expr.ty) {
        return None;
    }
    let arguments: Vec<_> = arguments.iter().collect();
    let mut bounds = Vec::new();
    for (at, argument) in arguments.iter().enumerate().rev() {
        let before = scope.reads(&arguments[..at]);
        let fits = |it: &Occurrence| {
            before.end() <= it.slot
                && widened(&argument.ty) == widened(&argument.unconverted().ty)
                && scope.list.is_none_or(|list| list == it.slot)
        };
        let inverse = function.inverses.iter().find(|it| it.0 == at);
        let (Some(occurrence), Some(&(_, inverse))) = (scope.occurrence(argument).filter(fits), inverse)
        else {
            break;
        };
        let mut given = vec![goal.within.unwrap_or("{true}").to_owned()];
        given.extend(arguments[..at].iter().map(|it| scope.operand(it, &|_| None)));
        bounds.insert(
            0,
            single(occurrence, format!("{}({})", names.inverse(inverse), given.join(", ")), &before),
        );
    }
    (!bounds.is_empty()).then_some(bounds)
}

/// Tries all values. Several attributes of one child get one set of tuples (Möncke), and each child before
/// the last gets the values with which the later ones can still meet the goal (Pellegrini).
fn derived(
    scope: Scope<'_>,
    names: &mut Names<'_>,
    goal: &Goal<'_>,
    reads: &Reads,
    last: Slot,
) -> Result<Vec<Bound>, String> {
    let mut occurrences: Vec<_> = reads.occurrences.iter().map(|it| it.0).collect();
    occurrences.sort_unstable();
    occurrences.dedup();
    let mut bounds = Vec::new();
    let mut start = occurrences.len();
    for child in occurrences.chunk_by(|a, b| a.slot == b.slot).rev() {
        start -= child.len();
        let (slot, tried) = (child[0].slot, &occurrences[start..]);
        let sizes = tried.iter().filter_map(|it| size(scope.model, &scope.model.attributes[it.attribute].ty));
        if sizes.fold(1, u64::saturating_mul) > DOMAIN_VALUES
            || reads.barrier > slot
            || (slot < last && scope.list.is_some())
        {
            break;
        }
        let variables: Vec<_> = tried.iter().map(|&it| names.unused(&scope.spell(it))).collect();
        let variable = |occurrence| Some(variables[tried.iter().position(|it| *it == occurrence)?].clone());
        let parts: Vec<_> = goal.exprs.iter().map(|expr| scope.operand(expr, &variable)).collect();
        let mut test = match (goal.within, &goal.exprs[0].kind) {
            (Some(set), _) => format!("{} in {set}", tuple(&parts)),
            (None, ExprKind::Match(..)) => tuple(&parts),
            (None, _) => scope.text(goal.exprs[0], &variable),
        };
        for (later, variable) in tried.iter().zip(&variables).skip(child.len()).rev() {
            test = format!("{}.any(|{variable}| {test})", names.domain(&[later.attribute]));
        }
        let attributes: Vec<_> = child.iter().map(|it| it.attribute).collect();
        let set = format!(
            "{}.filter(|{}| {test}).to_set()",
            names.domain(&attributes),
            tuple(&variables[..child.len()])
        );
        bounds.insert(0, Bound { slot, attributes, set, reads: occurrences[..start].to_vec() });
    }
    if bounds.is_empty() {
        return Err(format!("the attributes of its last child have more than {DOMAIN_VALUES} combinations"));
    }
    Ok(bounds)
}

fn single(Occurrence { slot, attribute }: Occurrence, set: String, reads: &Reads) -> Bound {
    Bound { slot, attributes: vec![attribute], set, reads: reads.occurrences.iter().map(|it| it.0).collect() }
}
