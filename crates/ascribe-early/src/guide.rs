//! Evaluates conditions while the parser runs, so that they decide its conflicts.
//!
//! An unfinished node may have several possible parents. It inherits a value if all of them would hand
//! it the same one; until then, a condition that needs the value decides nothing.

use std::cmp::Ordering;

use ascribe_eval::{BodyId, Equations, Finding, Host, Program, TextQuery, limits::NESTED_INSTANCES};
use ascribe_grammar::model::{
    AttributeId, AttributeKind, Equation, ExprKind, LocalId, Multiplicity, NonterminalId, ProductionId,
    Severity, Slot,
};
use ascribe_syntax::{Content, Parse, Phrase, Progress, Syntax};
use ascribe_value::{Fault, NodeRef, Outcome, Space, Str, Value, recurse};
use rustc_hash::FxHashMap;

/// Stands for what the parser has not read yet. Unlike the unknown value, no equation can catch it.
const PENDING: Fault = Fault::Cycle(0);

/// Parses a text. At a conflict, an action is passed over if an error check of its production fails.
pub fn parse_guided(program: &Program, syntax: &Syntax, text: &str) -> Parse {
    let mut memory = Memory::default();
    syntax.parse_guided(text, &mut |progress, phrase| {
        let production = progress.production(phrase);
        let checks = &program.model.productions[production].checks;
        if checks.is_empty() {
            return false;
        }
        let mut host = Unfinished { program, progress, memory: &mut memory, depth: 0, is_guessing: false };
        let (node, mut findings) = (host.node(phrase), Vec::new());
        program.checks(&mut host, node, production, &mut findings);
        !host.is_guessing && findings.iter().any(|it| matches!(it, Finding::Failed { check, .. } if checks[*check].severity == Severity::Error))
    })
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Instance {
    Attribute(NodeRef, AttributeId, Vec<Value>),
    Local(NodeRef, LocalId),
}

#[derive(Default)]
struct Memory {
    phrases: Vec<Phrase>,
    nodes: FxHashMap<Phrase, NodeRef>,
    instances: FxHashMap<Instance, Outcome>,
}

struct Unfinished<'a, 't> {
    program: &'a Program,
    progress: &'a Progress<'t>,
    memory: &'a mut Memory,
    depth: usize,
    /// Set by the questions about the root and the workspace, which have no answer yet and cannot fail.
    is_guessing: bool,
}

impl Unfinished<'_, '_> {
    fn node(&mut self, phrase: Phrase) -> NodeRef {
        let Memory { phrases, nodes, .. } = &mut *self.memory;
        *nodes.entry(phrase).or_insert_with(|| {
            phrases.push(phrase);
            NodeRef::new(Space::Source, phrases.len() - 1)
        })
    }

    fn phrase(&self, node: NodeRef) -> Phrase {
        self.memory.phrases[node.index()]
    }

    /// An instance is pending while it is evaluated, which ends cycles. One that stays so is not tried again:
    /// a node that has grown is another phrase.
    fn memoised(&mut self, instance: Instance, evaluate: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if let Some(outcome) = self.memory.instances.get(&instance) {
            return outcome.clone();
        }
        if self.depth >= NESTED_INSTANCES {
            return Err(PENDING);
        }
        self.memory.instances.insert(instance.clone(), Err(PENDING));
        self.depth += 1;
        let was_guessing = std::mem::take(&mut self.is_guessing);
        let outcome = recurse(|| evaluate(self));
        let outcome =
            if std::mem::replace(&mut self.is_guessing, was_guessing) { Err(PENDING) } else { outcome };
        self.depth -= 1;
        self.memory.instances.insert(instance, outcome.clone());
        outcome
    }

    fn inherited(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        let (program, phrase) = (self.program, self.phrase(node));
        let mut agreed = None;
        for place in self.progress.parents(phrase) {
            let value = match place {
                None => {
                    program.model.attributes[attribute].at_root.as_ref().ok_or(PENDING)?;
                    program.body(self, node, BodyId::AtRoot(attribute), arguments)?
                }
                Some((parent, slot)) => {
                    let equation = program.equation(self.progress.production(parent), Some(slot), attribute);
                    let (body, equation) = equation.filter(|it| !it.1.binds_item).ok_or(PENDING)?;
                    // A left-recursive parent that copies the value gets it from one of the other parents.
                    if is_copy(equation) && self.progress.is_in_place_of(parent, phrase) {
                        continue;
                    }
                    let parent = self.node(parent);
                    program.body(self, parent, body, arguments)?
                }
            };
            if *agreed.get_or_insert_with(|| value.clone()) != value {
                return Err(PENDING);
            }
        }
        agreed.ok_or(PENDING)
    }

    fn value(&mut self, owner: NodeRef, content: Content) -> Outcome {
        Ok(match content {
            Content::Pending => return Err(PENDING),
            Content::Absent => Value::None,
            Content::Token(token) => Value::Token(owner, token as u32),
            Content::Node(phrase) => Value::Node(self.node(phrase)),
            Content::List(items) => {
                Value::list(items.into_iter().map(|it| self.value(owner, it)).collect::<Result<Vec<_>, _>>()?)
            }
        })
    }
}

fn is_copy(equation: &Equation) -> bool {
    let ExprKind::Attribute { node, attribute, arguments } = &equation.body.expr.kind else { return false };
    let mut arguments = arguments.iter().enumerate();
    matches!(node.kind, ExprKind::This)
        && *attribute == equation.attribute
        && arguments.all(|(at, it)| matches!(it.kind, ExprKind::Variable(variable) if variable == at))
}

impl Host for Unfinished<'_, '_> {
    fn attribute(&mut self, node: NodeRef, attribute: AttributeId, arguments: &[Value]) -> Outcome {
        let program = self.program;
        let declared = &program.model.attributes[attribute];
        self.memoised(Instance::Attribute(node, attribute, arguments.to_vec()), |host| match declared.kind {
            _ if declared.circular.is_some() => Err(PENDING),
            AttributeKind::Inherited => host.inherited(node, attribute, arguments),
            _ => {
                let (body, _) = program.equation(host.production(node)?, None, attribute).ok_or(PENDING)?;
                program.body(host, node, body, arguments)
            }
        })
    }

    fn local(&mut self, node: NodeRef, local: LocalId) -> Outcome {
        let program = self.program;
        let body = BodyId::Local(self.production(node)?, local);
        self.memoised(Instance::Local(node, local), |host| program.body(host, node, body, &[]))
    }

    fn production(&mut self, node: NodeRef) -> Result<ProductionId, Fault> {
        Ok(self.progress.production(self.phrase(node)))
    }

    fn nonterminal(&mut self, node: NodeRef) -> NonterminalId {
        self.program.model.productions[self.progress.production(self.phrase(node))].nonterminal
    }

    fn child(&mut self, node: NodeRef, production: ProductionId, slot: Slot) -> Outcome {
        let multiplicity = self.program.model.productions[production].children[slot].multiplicity;
        match self.progress.child(self.phrase(node), slot) {
            Content::Absent if multiplicity == Multiplicity::List => Ok(Value::list([])),
            content => self.value(node, content),
        }
    }

    fn attach(&mut self, _: NodeRef, _: ProductionId, _: Slot, _: &Value) -> Outcome {
        self.is_guessing = true;
        Err(Fault::Unknown)
    }

    fn arguments_of(&mut self, _: NodeRef) -> Outcome {
        self.is_guessing = true;
        Err(Fault::Unknown)
    }

    fn text(&mut self, _: NodeRef, _: TextQuery) -> Outcome {
        self.is_guessing = true;
        Err(Fault::Unknown)
    }

    fn parent(&mut self, node: NodeRef) -> Option<(NodeRef, Slot)> {
        let [Some((parent, slot))] = self.progress.parents(self.phrase(node))[..] else {
            self.is_guessing = true;
            return None;
        };
        Some((self.node(parent), slot))
    }

    fn root(&mut self, node: NodeRef) -> NodeRef {
        self.is_guessing = true;
        node
    }

    fn token_text(&mut self, _: NodeRef, number: u32) -> Outcome {
        Ok(Value::str(self.progress.token_text(number as usize)))
    }

    fn compare_places(&mut self, left: &Value, right: &Value) -> Ordering {
        let order = |value: &Value| match value {
            Value::Token(_, number) => Some((*number as usize, std::cmp::Reverse(0))),
            other => other.as_node().map(|node| self.progress.order(self.phrase(node))),
        };
        order(left).cmp(&order(right))
    }

    fn document(&mut self, _: &str) -> Option<NodeRef> {
        self.is_guessing = true;
        None
    }

    fn workspace(&mut self) -> Result<NodeRef, Fault> {
        self.is_guessing = true;
        Err(Fault::Unknown)
    }

    fn path(&mut self, _: NodeRef) -> Str {
        self.is_guessing = true;
        Str::default()
    }
}
