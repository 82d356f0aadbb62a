//! Attributes, and the closures that define them.

use super::chunks::{CHUNK, HAS_CHUNKS};
use super::equations::{Declared, Equation, Equations, FOREIGN};
use super::gather::Gather;
use super::index::{self, Entry};
use super::input::Table;
use super::{Context, Gathered, Input, Node, Sources, Stop};
use crate::Error;
use crate::data::Epoch;
use ascribe_engine::{KindInfo, Layout, Role};
use ascribe_value::{Fault, NodeRef, Value};
use rowan::SyntaxKind;
use std::fmt::Debug;
use std::hash::Hash;
use std::marker::PhantomData;

/// What an attribute's value or argument must be. A reader runs again only if a value is not equal to the last.
pub trait Output: Clone + Debug + PartialEq + Send + Sync + 'static {}

impl<T: Clone + Debug + PartialEq + Send + Sync + 'static> Output for T {}

/// An attribute with values of type `T`, and an argument of type `A`.
pub struct Attribute<T, A = ()> {
    pub(super) schema: Epoch,
    pub(super) rule: u32,
    types: PhantomData<fn(A) -> T>,
}

impl<T, A> Clone for Attribute<T, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, A> Copy for Attribute<T, A> {}

/// The attributes of a language whose trees come from another parser.
pub struct Schema {
    identity: Epoch,
    /// By their rules, from 1 on.
    attributes: Vec<Declared>,
    inputs: Vec<Table>,
    trivia: Vec<SyntaxKind>,
    /// The kinds that contribute to something gathered, each with the interest of that.
    sources: Vec<(SyntaxKind, u32)>,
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
        Schema {
            identity: Epoch::next(),
            attributes: Vec::new(),
            inputs: Vec::new(),
            trivia: Vec::new(),
            sources: Vec::new(),
            mistake: None,
        }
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
        self.attributes.push(Declared { name: name.to_owned(), ..Declared::default() });
        Attribute { schema: self.identity, rule: self.attributes.len() as u32, types: PhantomData }
    }

    /// Declares an input, which has this value for every key until it is [set](super::Workspace::set_input).
    pub fn input<T: Output, K: Output + Hash>(&mut self, default: T) -> Input<T, K> {
        self.inputs.push(Table::new(default));
        Input { schema: self.identity, number: self.inputs.len() - 1, types: PhantomData }
    }

    /// Gives an attribute its equation, whose result must depend only on what it reads through the context.
    pub fn define<T: Output, A: Output>(
        &mut self,
        attribute: Attribute<T, A>,
        equation: impl Fn(&mut Context<'_, '_>, Node, &A) -> Result<T, Stop> + Send + Sync + 'static,
    ) {
        let erased = move |context: &mut Context<'_, '_>, node: NodeRef, argument: &Value| {
            let argument =
                argument.fields().get(1).map_or((&() as &dyn std::any::Any).downcast_ref(), Value::downcast);
            let node = context.handle(node);
            equation(context, node, argument.ok_or(Fault::Unknown)?).map(Value::opaque).map_err(|stop| stop.0)
        };
        self.set_equation(attribute, Box::new(erased));
    }

    /// Defines an attribute as all that some nodes below contribute, in the order of the text. After an edit it
    /// costs what changed, however large or wide the subtree is. If contributions fail, it fails as the first does.
    pub fn gather<T: Output>(
        &mut self,
        attribute: Attribute<Gathered<T>>,
        sources: Sources,
        contribution: impl Fn(&mut Context<'_, '_>, Node) -> Result<Vec<T>, Stop> + Send + Sync + 'static,
    ) {
        // Past 31, attributes share a bit, and so skip fewer subtrees.
        let interest = HAS_CHUNKS << (1 + self.attributes.iter().filter(|it| it.is_gathered).count() % 31);
        self.sources.extend(sources.kinds.iter().map(|&kind| (kind, interest)));
        let gather = Gather { rule: attribute.rule, interest, sources, contribution };
        let equation: Equation = Box::new(move |context, node, _| gather.execute(context, node));
        if let Some(declared) = self.set_equation(attribute, equation) {
            declared.is_gathered = true;
        }
    }

    /// Defines an attribute as the values that some nodes below contribute under the key that is its argument, in
    /// the order of the text. A reader runs again only if the entries of its own key change.
    pub fn index<V: Output, K: Output + Hash>(
        &mut self,
        attribute: Attribute<Vec<V>, K>,
        sources: Sources,
        contribution: impl Fn(&mut Context<'_, '_>, Node) -> Result<Vec<(K, V)>, Stop> + Send + Sync + 'static,
    ) {
        let Some(name) = self.declared(attribute).map(|it| it.name.clone()) else { return };
        let entries = self.declare(&name);
        self.gather(entries, sources, move |context, node| {
            let pairs = contribution(context, node)?.into_iter().enumerate();
            Ok(pairs.map(|(number, (key, value))| Entry { origin: (node.raw, number), key, value }).collect())
        });
        let equation: Equation =
            Box::new(move |context, node, _| index::execute::<K, V>(context, node, entries.rule));
        if let Some(declared) = self.set_equation(attribute, equation) {
            declared.select = Some(index::select::<K, V>);
        }
    }

    /// Memoises an attribute per distinct subtree: equal subtrees share a result, and a moved one keeps it.
    ///
    /// Its equation, and those that it reads, see only the subtree without trivia, and equal subtrees as one node.
    /// To ask for a parent, a document, an input or a syntax node there, or to have a node in the value or the
    /// argument, is an [`Error::Evaluation`] that no equation can recover from.
    pub fn per_subtree<T, A>(&mut self, attribute: Attribute<T, A>) {
        if let Some(declared) = self.declared(attribute) {
            declared.per_subtree = true;
        }
    }

    fn set_equation<T, A>(
        &mut self,
        attribute: Attribute<T, A>,
        equation: Equation,
    ) -> Option<&mut Declared> {
        let declared = self.declared(attribute)?;
        if declared.equation.replace(equation).is_some() {
            self.mistake = Some(format!("the attribute `{}` is defined twice", declared.name));
        }
        self.declared(attribute)
    }

    fn declared<T, A>(&mut self, attribute: Attribute<T, A>) -> Option<&mut Declared> {
        if attribute.schema != self.identity {
            self.mistake = Some(FOREIGN.into());
            return None;
        }
        self.attributes.get_mut(attribute.rule as usize - 1)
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
        let named = self.trivia.iter().chain(self.sources.iter().map(|it| &it.0));
        if named.clone().any(|&kind| kind == CHUNK) {
            return Err(Error::Invalid(format!("the kind {} is reserved: use another", CHUNK.0)));
        }
        let count = named.map(|kind| kind.0).fold(CHUNK.0, u16::max);
        let mut kinds = vec![KindInfo::default(); usize::from(count) + 1];
        self.trivia.iter().for_each(|kind| kinds[usize::from(kind.0)].role = Role::Trivia);
        self.sources.iter().for_each(|&(kind, interest)| kinds[usize::from(kind.0)].interest |= interest);
        kinds[usize::from(CHUNK.0)] = KindInfo { role: Role::Chunk, interest: HAS_CHUNKS };
        let equations = Equations {
            schema: self.identity,
            attributes: self.attributes,
            inputs: self.inputs,
            epoch: Epoch::next(),
            may_unwind: cfg!(panic = "unwind"),
        };
        Ok((Layout::new(kinds), equations))
    }
}
