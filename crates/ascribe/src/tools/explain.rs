//! Why an attribute instance has its value: its equation, and what that read.
//!
//! ```
//! use ascribe::{Grammar, Workspace};
//!
//! let grammar = Grammar::loader().load_source("pair.ag", r#"
//!     grammar pair;
//!     token WORD = /[a-z]+/;
//!     syn size: Int on Pair, Word;
//!     Pair -> left:Word "," right:Word { size = left.size + right.size; }
//!     Word -> word:WORD { size = word.text.len(); }
//! "#)?;
//! let mut workspace = Workspace::new(&grammar);
//! let document = workspace.open("a.pair", "one,three")?;
//! let snapshot = workspace.snapshot();
//!
//! let size = snapshot.instance(snapshot.root(document)?, &grammar.attribute("size")?, &[])?;
//! let why = snapshot.explain(&size)?;
//! assert_eq!(why.equations[0].text, "size = left.size + right.size;");
//! assert_eq!(snapshot.instance_value(&why.reads[1])?.to::<i64>(), Some(5));
//! assert_eq!(snapshot.explain(&why.reads[1])?.tokens[0].text, "three");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod equations;
mod recorder;

use crate::handles::{Handles, excerpt, resolve};
use crate::{Attribute, Document, Error, Execution, Grammar, Node, Snapshot, Source, Value};
use ascribe_eval::Host;
use ascribe_grammar::model::{AttributeId, AttributeKind, LocalId, ProductionId, Type, Variable};
use ascribe_runtime::Evaluator;
use ascribe_value::{NodeRef, Value as Raw};
use recorder::Recorder;
use std::hash::{Hash, Hasher};
use std::ops::Range;

/// An attribute of a node with its arguments, or a `let` of a node. It is valid as long as its node.
#[derive(Clone, Debug)]
pub struct Instance {
    grammar: Grammar,
    node: Node,
    member: Member,
    arguments: Vec<Raw>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Member {
    Attribute(AttributeId),
    Let(ProductionId, LocalId),
}

/// One step of a derivation. Explain the instances that it read to go further.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The value, or why there is none.
    pub value: Result<Value, Error>,
    /// The equation, then any that it reads as `super`; for a collection, the contributions. A lost node and a module's input have none.
    pub equations: Vec<Equation>,
    /// The instances read, each once, in the order of reading. For a circular attribute, those of one
    /// round at the fixpoint. A look-up in the index of a long list reads only the keys of what it finds.
    pub reads: Vec<Instance>,
    /// The tokens whose text was read.
    pub tokens: Vec<TokenRead>,
}

/// A rule of the grammar that gives an instance its value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equation {
    /// Its text. An implied copy is written out; the other implied ones give the declaration.
    pub text: String,
    /// Where it stands; for an implied copy, the name of its production.
    pub source: Source,
    /// Whether it is written or implied.
    pub origin: Origin,
}

/// Where an equation comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The grammar spells it out.
    Written,
    /// It copies from the parent, a child or the `forward` tree.
    Copy,
    /// It is the attribute's default.
    Default,
    /// It passes a chain on.
    Chain,
    /// It joins the parts of a collection.
    Gathering,
    /// It takes the value from the solution of the relations.
    Relations,
}

/// A token whose text an equation read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TokenRead {
    /// Its text.
    pub text: String,
    /// Its document, if it has one.
    pub document: Option<Document>,
    /// Its bytes there.
    pub range: Range<usize>,
}

impl Instance {
    /// The node that has it.
    pub fn node(&self) -> Node {
        self.node
    }

    /// The name of the attribute or the `let`.
    pub fn name(&self) -> &str {
        let model = self.grammar.model();
        match self.member {
            Member::Attribute(id) => &model.attributes[id].name,
            Member::Let(production, id) => &model.productions[production].locals[id].name,
        }
    }

    /// The attribute, or `None` for a `let`.
    pub fn attribute(&self) -> Option<Attribute> {
        let Member::Attribute(id) = self.member else { return None };
        Attribute::new(&self.grammar, id)
    }

    /// One value for each parameter.
    pub fn arguments(&self) -> Vec<Value> {
        let Member::Attribute(id) = self.member else { return Vec::new() };
        std::iter::zip(&self.grammar.model().attributes[id].parameters, &self.arguments)
            .map(|(parameter, raw)| Value::typed(&self.grammar, &parameter.ty, raw.clone(), self.node.epoch))
            .collect()
    }

    /// Its type, as a grammar spells it.
    pub fn type_name(&self) -> String {
        self.grammar.model().type_name(self.ty())
    }

    fn ty(&self) -> &Type {
        let model = self.grammar.model();
        match self.member {
            Member::Attribute(id) => &model.attributes[id].ty,
            Member::Let(production, id) => &model.productions[production].locals[id].body.expr.ty,
        }
    }

    /// Whether a transformation made it for its own use.
    fn is_hidden(&self) -> bool {
        self.name().contains('$')
    }

    fn resolve(&self, evaluator: &mut Evaluator<'_, '_>) -> Result<NodeRef, Error> {
        let node = resolve(evaluator, self.node)?;
        let fits = match self.member {
            Member::Let(production, _) => evaluator.production(node) == Ok(production),
            Member::Attribute(id) => {
                // An argument may point at a node that an edit has removed.
                let model = self.grammar.model();
                let is_current = |(raw, parameter): (&Raw, &Variable)| {
                    !model.holds_nodes(&parameter.ty) || raw.all_nodes(&mut |node| evaluator.exists(node))
                };
                std::iter::zip(&self.arguments, &model.attributes[id].parameters).all(is_current)
                    && evaluator.has_attribute(node, id)
            }
        };
        let name = self.name();
        fits.then_some(node).ok_or_else(|| {
            Error::Invalid(format!("`{}` has no `{name}` with these arguments", evaluator.kind_name(node)))
        })
    }

    fn evaluate(&self, evaluator: &mut Evaluator<'_, '_>, node: NodeRef) -> Result<Value, Error> {
        let outcome = match self.member {
            Member::Attribute(id) => evaluator.attribute(node, id, &self.arguments),
            Member::Let(_, id) => evaluator.local(node, id),
        };
        let raw = outcome.map_err(|fault| evaluator.error(&fault))?;
        Ok(Value::typed(&self.grammar, self.ty(), raw, self.node.epoch))
    }
}

impl PartialEq for Instance {
    fn eq(&self, other: &Instance) -> bool {
        (self.node, self.member, &self.arguments) == (other.node, other.member, &other.arguments)
    }
}

impl Eq for Instance {}

impl Hash for Instance {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.node, self.member, &self.arguments).hash(state);
    }
}

impl Value {
    /// Whether it is a value of a `shared enum`, whose equal parts are one vertex of a graph.
    pub fn is_shared(&self) -> bool {
        let Some((grammar, ty)) = &self.ty else { return false };
        let ty = if let Type::Option(inner) = ty { inner } else { ty };
        matches!(ty, Type::Enum(id) if grammar.model().enums[*id].shared) && self.view() != crate::View::None
    }
}

impl Snapshot {
    /// The instance of an attribute at a node. It is evaluated, and refused where
    /// [`value`](Snapshot::value) gives [`Error::Invalid`].
    pub fn instance(
        &self,
        node: Node,
        attribute: &Attribute,
        arguments: &[Value],
    ) -> Result<Instance, Error> {
        if let Err(error @ (Error::Invalid(_) | Error::Cancelled)) = self.value(node, attribute, arguments) {
            return Err(error);
        }
        let arguments = arguments.iter().filter_map(|argument| argument.raw_in(node.epoch)).collect();
        Ok(Instance {
            grammar: self.grammar.clone(),
            node,
            member: Member::Attribute(attribute.id),
            arguments,
        })
    }

    /// The `let`s of a node's production.
    pub fn lets(&self, node: Node) -> Result<Vec<Instance>, Error> {
        self.ask(|evaluator| {
            let raw = resolve(evaluator, node)?;
            let Ok(production) = evaluator.production(raw) else { return Ok(Vec::new()) };
            let lets = (0..self.grammar.model().productions[production].locals.len()).map(|id| Instance {
                grammar: self.grammar.clone(),
                node,
                member: Member::Let(production, id),
                arguments: Vec::new(),
            });
            Ok(lets.filter(|it| !it.is_hidden()).collect())
        })
    }

    /// The value of an instance.
    pub fn instance_value(&self, instance: &Instance) -> Result<Value, Error> {
        self.ask(|evaluator| instance.resolve(evaluator).and_then(|node| instance.evaluate(evaluator, node)))
    }

    /// The value of an instance, its equation and what that read. The equation runs once more for this.
    pub fn explain(&self, instance: &Instance) -> Result<Explanation, Error> {
        self.ask(|evaluator| {
            let node = instance.resolve(evaluator)?;
            let value = instance.evaluate(evaluator, node);
            let mut recorder = Recorder::new(&self.grammar, evaluator);
            let equations = equations::run(&mut recorder, instance, node);
            let (reads, tokens) = recorder.finish();
            Ok(Explanation { value, equations, reads, tokens })
        })
    }

    /// The entry that [`executions`](Snapshot::executions) has for an instance if its equation ran.
    pub fn execution(&self, instance: &Instance) -> Result<Execution, Error> {
        self.ask(|evaluator| {
            let (model, raw) = (self.grammar.model(), instance.resolve(evaluator)?);
            let (mut node, mut name) = (instance.node, instance.name().to_owned());
            if let Member::Attribute(id) = instance.member
                && model.attributes[id].kind == AttributeKind::Inherited
                && model.attributes[id].circular.is_none()
                && raw.space() == ascribe_value::Space::Source
                && let Some((parent, slot)) = evaluator.parent(raw)
                && let Ok(production) = evaluator.production(parent).map(|it| &model.productions[it])
                && production.equation(Some(slot), id).is_some_and(|equation| !equation.binds_item)
            {
                node = evaluator.runtime.handle(parent);
                name = format!("{}.{name}", production.children[slot].label);
            }
            let arguments = match &instance.arguments[..] {
                [] => Raw::None,
                [only] => only.clone(),
                several => Raw::tuple(several.iter().cloned()),
            };
            Ok(Execution { node, name, arguments })
        })
    }

    /// The start of what [`show`](Snapshot::show) gives: at most so many bytes, and `…` if there is more.
    pub fn excerpt(&self, value: &Value, bytes: usize) -> Result<String, Error> {
        self.ask(|evaluator| excerpt(evaluator, value, bytes))
    }
}
