//! The one traversal of a model's root expressions: those that are part of no other.

use super::{AttributeId, Expr, FunctionId, LocalId, Model, NonterminalId, Production, ProductionId, Slot};

/// Where a root expression stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RootPlace {
    /// A `requires` or an `ensures`.
    Contract(NonterminalId),
    /// The value of an inherited attribute at the root of a tree.
    AtRoot(AttributeId),
    /// The value from which a circular attribute starts.
    Bottom(AttributeId),
    Function(FunctionId),
    Production(ProductionId, ProductionPart),
}

/// Where in its production a root expression stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProductionPart {
    /// The tree of a higher-order child.
    Tree(Slot),
    Local(LocalId),
    /// `child` is `None` for an attribute of the left side.
    Equation {
        child: Option<Slot>,
        attribute: AttributeId,
    },
    Relation,
    /// When a module decomposes this way.
    Condition,
    /// Any expression of a contribution to the attribute.
    Contribution(AttributeId),
    /// Any expression of a check.
    Check,
}

/// The body of both forms of the traversal. `$borrow` is `&` or `&mut`.
macro_rules! for_each_root {
    ($model:ident, $visit:ident, $iter:ident, $($borrow:tt)+) => {
        for (id, nonterminal) in $model.nonterminals.$iter().enumerate() {
            for clause in nonterminal.requires.$iter().chain(nonterminal.ensures.$iter()) {
                $visit(RootPlace::Contract(id), $($borrow)+ clause.condition.expr);
            }
        }
        for (id, attribute) in $model.attributes.$iter().enumerate() {
            if let Some(body) = $($borrow)+ attribute.at_root {
                $visit(RootPlace::AtRoot(id), $($borrow)+ body.expr);
            }
            if let Some(circular) = $($borrow)+ attribute.circular {
                $visit(RootPlace::Bottom(id), $($borrow)+ circular.bottom.expr);
            }
        }
        for (id, function) in $model.functions.$iter().enumerate() {
            if let Some(body) = $($borrow)+ function.body {
                $visit(RootPlace::Function(id), $($borrow)+ body.expr);
            }
        }
        for (id, production) in $model.productions.$iter().enumerate() {
            // Every field is named, so that a new one does not compile until it has been considered here.
            let Production {
                children, locals, equations, relations, condition, contributions, checks,
                name: _, span: _, extent: _, nonterminal: _, forward: _, replaced: _,
            } = production;
            let place = |part| RootPlace::Production(id, part);
            for (slot, child) in children.$iter().enumerate() {
                if let Some(body) = $($borrow)+ child.computed {
                    $visit(place(ProductionPart::Tree(slot)), $($borrow)+ body.expr);
                }
            }
            for (index, local) in locals.$iter().enumerate() {
                $visit(place(ProductionPart::Local(index)), $($borrow)+ local.body.expr);
            }
            for equation in equations {
                let part = ProductionPart::Equation { child: equation.child, attribute: equation.attribute };
                $visit(place(part), $($borrow)+ equation.body.expr);
            }
            for body in relations {
                $visit(place(ProductionPart::Relation), $($borrow)+ body.expr);
            }
            if let Some(body) = condition {
                $visit(place(ProductionPart::Condition), $($borrow)+ body.expr);
            }
            for it in contributions {
                let optional = it.over.$iter().chain(it.condition.$iter()).chain(it.target.$iter());
                for expr in optional.chain([$($borrow)+ it.value]) {
                    $visit(place(ProductionPart::Contribution(it.attribute)), expr);
                }
            }
            for it in checks {
                let optional = it.over.$iter().chain(it.place.$iter());
                let related = it.related.$iter().flat_map(|(place, message)| [place, message]);
                for expr in optional.chain([$($borrow)+ it.condition, $($borrow)+ it.message]).chain(related) {
                    $visit(place(ProductionPart::Check), expr);
                }
                for fix in it.fixes.$iter() {
                    let guards = fix.over.$iter().map(|(_, over)| over).chain(fix.condition.$iter());
                    let edits = fix.edits.$iter().flat_map(|it| it.text.$iter().chain([$($borrow)+ it.place]));
                    for expr in guards.chain([$($borrow)+ fix.title]).chain(edits) {
                        $visit(place(ProductionPart::Check), expr);
                    }
                }
            }
        }
    };
}

impl Model {
    /// Visits every expression that is part of no other, with where it stands.
    pub fn for_each_root<'m>(&'m self, visit: &mut dyn FnMut(RootPlace, &'m Expr)) {
        for_each_root!(self, visit, iter, &);
    }

    /// The same, in the same order.
    pub fn for_each_root_mut(&mut self, visit: &mut dyn FnMut(RootPlace, &mut Expr)) {
        for_each_root!(self, visit, iter_mut, &mut);
    }
}
