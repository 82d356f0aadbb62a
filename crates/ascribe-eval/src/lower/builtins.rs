//! Chooses the operation for a built-in. Most need only the values of their arguments.

use super::{Lowering, has_keys};
use crate::code::{self, Application, Code, Items, Op, Traversal};
use crate::searches::Search;
use ascribe_grammar::model::{Builtin, Closure, Expr, Type};
use ascribe_value::Value;

impl Lowering<'_> {
    pub(super) fn builtin(self, op: Builtin, arguments: &[Expr], closures: &[Closure]) -> Op {
        use Builtin::{At, First, Get, IsEmpty, Known, Last, Len, Next, Position, Previous, Text, Unwrap};
        if !closures.is_empty() {
            return self.with_closures(op, arguments, closures);
        }
        let list = arguments.first().and_then(|receiver| self.list(receiver));
        let application = |codes| {
            Box::new(Application {
                op,
                arguments: codes,
                types: arguments.iter().map(|it| it.ty.clone()).collect(),
            })
        };
        let on_children = |list| {
            Op::OnChildren(op, Box::new((self.children(list), arguments.get(1).map(|it| self.expr(it)))))
        };
        match (op, list) {
            (Known, _) => Op::Known(self.boxed(&arguments[0])),
            (Unwrap, _) => Op::Unwrap(self.boxed(&arguments[0])),
            (Text, _) => match self.expr(&arguments[0]) {
                Code { op: Op::Child(child), .. } if arguments[0].ty == Type::Token => Op::ChildText(child),
                token => Op::Apply(application(Box::new([token]))),
            },
            (Len | IsEmpty | First | Last | Get | At, Some(list)) => on_children(list),
            (Position | Previous | Next, Some(list)) if list.side.is_none() => on_children(list),
            (Get | At, None) if has_keys(&arguments[0].ty) => {
                Op::ApplyAtKey(application(self.all(arguments)))
            }
            _ => Op::Apply(application(self.all(arguments))),
        }
    }

    fn with_closures(self, op: Builtin, arguments: &[Expr], closures: &[Closure]) -> Op {
        let (receiver, first) = (&arguments[0], &closures[0]);
        let is_index = matches!(op, Builtin::IndexBy | Builtin::IndexByEach);
        let items = match (self.list(receiver), first.site, first.index.zip(Search::of(op, first))) {
            (Some(list), Some(site), _) if is_index => return Op::Index(site, Box::new(self.children(list))),
            _ if is_index => {
                return failure("an index needs a child list, and keys that use only the item", receiver);
            }
            (Some(list), Some(site), _) => Items::Site(site, self.children(list)),
            (Some(list), None, Some((site, search))) => {
                Items::Search(site, self.children(list), self.expr(search.wanted))
            }
            _ => Items::Collection(self.expr(receiver), receiver.ty.clone()),
        };
        let start = arguments.get(1).map(|it| self.expr(it));
        Op::Traverse(Box::new(Traversal { op, items, start, closures: self.closures(closures) }))
    }

    pub(super) fn closures(self, closures: &[Closure]) -> Box<[code::Closure]> {
        let closure = |closure: &Closure| code::Closure {
            item: closure.parameters[closure.parameters.len() - 1],
            result: closure.parameters[0],
            is_of_site: closure.site.is_some(),
            body: self.expr(&closure.body),
            ty: closure.body.ty.clone(),
        };
        closures.iter().map(closure).collect()
    }
}

fn failure(message: &str, at: &Expr) -> Op {
    let message = Code { op: Op::Constant(Value::str(message)), has_keys: false, span: at.span };
    Op::Apply(Box::new(Application {
        op: Builtin::Fail,
        arguments: Box::new([message]),
        types: Box::new([Type::Str]),
    }))
}
