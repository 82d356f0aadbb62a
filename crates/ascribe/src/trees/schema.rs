//! Attributes, and the closures that define them.

use super::context::Abandoned;
use super::{Context, Node, Stop};
use crate::Error;
use crate::data::Epoch;
use ascribe_engine::{Key, KindInfo, Layout, Role, Rules};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Value};
use rowan::SyntaxKind;
use std::fmt::Debug;
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// What an attribute's value or argument must be. A reader runs again only if a value is not equal to the last.
pub trait Output: Clone + Debug + PartialEq + Send + Sync + 'static {}

impl<T: Clone + Debug + PartialEq + Send + Sync + 'static> Output for T {}

/// An attribute with values of type `T`, and an argument of type `A`.
pub struct Attribute<T, A = ()> {
    schema: Epoch,
    number: u32,
    types: PhantomData<fn(A) -> T>,
}

impl<T, A> Clone for Attribute<T, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, A> Copy for Attribute<T, A> {}

type Equation = Box<dyn Fn(&mut Context<'_, '_>, Node, &Value) -> Outcome + Send + Sync>;

struct Declared {
    name: String,
    equation: Option<Equation>,
    per_subtree: bool,
}

/// The attributes of a language whose trees come from another parser.
pub struct Schema {
    identity: Epoch,
    attributes: Vec<Declared>,
    trivia: Vec<SyntaxKind>,
    /// A mistake made in defining, which [`super::Workspace::new`] reports.
    mistake: Option<String>,
}

impl Default for Schema {
    fn default() -> Schema {
        Schema::new()
    }
}

impl Schema {
    /// A schema with no attributes and no trivia.
    pub fn new() -> Schema {
        Schema { identity: Epoch::next(), attributes: Vec::new(), trivia: Vec::new(), mistake: None }
    }

    /// Names the kinds of token that equations do not see. A change to them alone runs no equation.
    pub fn trivia(&mut self, kinds: impl IntoIterator<Item = SyntaxKind>) {
        self.trivia.extend(kinds);
    }

    /// Declares an attribute, so that equations can use it before it is defined.
    pub fn declare<T: Output>(&mut self, name: &str) -> Attribute<T> {
        self.declare_with(name)
    }

    /// Declares an attribute that has one instance for each node and argument.
    pub fn declare_with<T: Output, A: Output + Hash>(&mut self, name: &str) -> Attribute<T, A> {
        self.attributes.push(Declared { name: name.to_owned(), equation: None, per_subtree: false });
        Attribute { schema: self.identity, number: self.attributes.len() as u32 - 1, types: PhantomData }
    }

    /// Gives an attribute its equation, whose result must depend only on what it reads through the context.
    pub fn define<T: Output, A: Output>(
        &mut self,
        attribute: Attribute<T, A>,
        equation: impl Fn(&mut Context<'_, '_>, Node, &A) -> Result<T, Stop> + Send + Sync + 'static,
    ) {
        let Some(declared) = self.declared(attribute) else { return };
        let erased = move |context: &mut Context<'_, '_>, node: Node, argument: &Value| {
            let argument =
                argument.fields().get(1).map_or((&() as &dyn std::any::Any).downcast_ref(), Value::downcast);
            equation(context, node, argument.ok_or(Fault::Unknown)?).map(Value::opaque).map_err(|stop| stop.0)
        };
        if declared.equation.replace(Box::new(erased)).is_some() {
            self.mistake = Some(format!("the attribute `{}` is defined twice", declared.name));
        }
    }

    /// Memoises an attribute per distinct subtree: equal subtrees share a result, and a moved one keeps it.
    ///
    /// Its equation sees nodes that have no parent and no place in the text, and equal subtrees as one
    /// node. Its value and argument should hold no nodes.
    pub fn per_subtree<T, A>(&mut self, attribute: Attribute<T, A>) {
        if let Some(declared) = self.declared(attribute) {
            declared.per_subtree = true;
        }
    }

    fn declared<T, A>(&mut self, attribute: Attribute<T, A>) -> Option<&mut Declared> {
        if attribute.schema != self.identity {
            self.mistake = Some(FOREIGN.into());
            return None;
        }
        self.attributes.get_mut(attribute.number as usize)
    }

    pub(super) fn finish(self) -> Result<(Layout, Equations), Error> {
        let undefined = self.attributes.iter().find(|it| it.equation.is_none());
        if let Some(mistake) = self
            .mistake
            .clone()
            .or(undefined.map(|it| format!("the attribute `{}` has no equation", it.name)))
        {
            return Err(Error::Invalid(mistake));
        }
        let count = self.trivia.iter().map(|kind| usize::from(kind.0) + 1).max().unwrap_or(0);
        let mut kinds = vec![KindInfo::default(); count];
        self.trivia.iter().for_each(|kind| kinds[usize::from(kind.0)].role = Role::Trivia);
        Ok((Layout::new(kinds), Equations { schema: self, epoch: Epoch::next() }))
    }
}

const FOREIGN: &str = "an attribute is from another schema";

/// A finished schema, as the engine's rules.
pub(super) struct Equations {
    schema: Schema,
    pub(super) epoch: Epoch,
}

impl Equations {
    pub(super) fn key<T, A: Output + Hash>(
        &self,
        node: NodeRef,
        attribute: Attribute<T, A>,
        argument: A,
    ) -> Result<Key, Stop> {
        if attribute.schema != self.schema.identity {
            return Err(Stop::new(FOREIGN));
        }
        let mut key = Key::new(node, attribute.number);
        if !(&argument as &dyn std::any::Any).is::<()>() {
            // An opaque value has no hash of its own.
            let hash = rustc_hash::FxBuildHasher.hash_one(&argument);
            key.arguments = Value::tuple([Value::Int(hash as i64), Value::opaque(argument)]);
        }
        Ok(key)
    }

    pub(super) fn name(&self, key: &Key) -> &str {
        &self.schema.attributes[key.rule as usize].name
    }
}

impl Rules for Equations {
    fn execute(&self, context: &mut ascribe_engine::Context<'_>, key: &Key) -> Outcome {
        let declared = &self.schema.attributes[key.rule as usize];
        if declared.per_subtree && key.subject.space() == Space::Source {
            let subject = context.shape(key.subject);
            return context.fetch(Key { subject, ..key.clone() });
        }
        let mut context = Context { inner: context, equations: self, cycle: None };
        let node = context.handle(key.subject);
        let equation = declared.equation.as_ref().ok_or(Fault::Unknown)?;
        match catch_unwind(AssertUnwindSafe(|| equation(&mut context, node, &key.arguments))) {
            Ok(outcome) => context.cycle.map_or(outcome, Err),
            Err(payload) if payload.is::<Abandoned>() => Err(Fault::Abandoned),
            Err(payload) => resume_unwind(payload),
        }
    }
}
