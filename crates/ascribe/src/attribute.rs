//! Handles on attributes, looked up once.

use crate::data::Fit;
use crate::{Arguments, Data, Error, Grammar, Value};
use ascribe_grammar::model::{self, AttributeId, AttributeKind};
use std::marker::PhantomData;

/// An attribute of a grammar.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub(crate) grammar: Grammar,
    pub(crate) id: AttributeId,
}

impl Attribute {
    /// `None` for an attribute that a transformation made for its own use, or that stands for a `let`.
    pub(crate) fn new(grammar: &Grammar, id: AttributeId) -> Option<Attribute> {
        let declared = &grammar.model().attributes[id];
        let hidden = declared.is_private || declared.name.starts_with('$');
        (!hidden).then(|| Attribute { grammar: grammar.clone(), id })
    }

    pub(crate) fn declared(&self) -> &model::Attribute {
        &self.grammar.model().attributes[self.id]
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.declared().name
    }

    /// Its type, as a grammar spells it.
    pub fn type_name(&self) -> String {
        self.grammar.model().type_name(&self.declared().ty)
    }

    /// The names of its parameters.
    pub fn parameters(&self) -> Vec<&str> {
        self.declared().parameters.iter().map(|parameter| parameter.name.as_str()).collect()
    }

    /// Whether a node gets it from its parent, as a module does its inputs.
    pub fn is_inherited(&self) -> bool {
        self.declared().kind == AttributeKind::Inherited
    }

    /// Reads a value of this attribute's type from JSON, as `ascribe eval` writes it. A string, a
    /// rational and a variant need no quotes.
    pub fn parse(&self, text: &str) -> Result<Value, Error> {
        Value::parse(&self.grammar, &self.declared().ty, text)
    }

    /// Reads one value for each parameter, as [`Attribute::parse`] does.
    pub fn parse_arguments(&self, texts: &[impl AsRef<str>]) -> Result<Vec<Value>, Error> {
        let parameters = &self.declared().parameters;
        if texts.len() != parameters.len() {
            let (name, names) = (self.name(), self.parameters().join(", "));
            return Err(Error::Invalid(format!("the attribute `{name}` takes the arguments ({names})")));
        }
        parameters
            .iter()
            .zip(texts)
            .map(|(it, text)| Value::parse(&self.grammar, &it.ty, text.as_ref()))
            .collect()
    }

    /// A handle that gives values as `T`, for an attribute without parameters.
    pub fn typed<T: Data>(&self) -> Result<Typed<T>, Error> {
        self.typed_with()
    }

    /// A handle that gives values as `T` and takes the arguments as the tuple `A`.
    pub fn typed_with<T: Data, A: Arguments>(&self) -> Result<Typed<T, A>, Error> {
        let declared = self.declared();
        let mut host_types = Default::default();
        let mut fit = Fit { model: self.grammar.model(), assumed: Vec::new(), host_types: &mut host_types };
        fit.signature::<A, T>(&declared.name, &declared.parameters, &declared.ty).map_err(Error::Invalid)?;
        Ok(Typed { attribute: self.clone(), types: PhantomData })
    }
}

impl PartialEq for Attribute {
    fn eq(&self, other: &Attribute) -> bool {
        self.id == other.id && self.grammar.is(&other.grammar)
    }
}

impl Eq for Attribute {}

/// An attribute whose values are known to fit `T`, and its parameters the tuple `A`.
#[derive(Debug)]
pub struct Typed<T, A = ()> {
    pub(crate) attribute: Attribute,
    types: PhantomData<fn(A) -> T>,
}

impl<T, A> Clone for Typed<T, A> {
    fn clone(&self) -> Self {
        Typed { attribute: self.attribute.clone(), types: PhantomData }
    }
}
