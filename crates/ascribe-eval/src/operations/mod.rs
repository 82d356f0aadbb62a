//! What operators and built-ins do with values, and the steps that they take. Nothing here knows an expression.

mod builtins;
mod collections;
mod operators;
mod strings;

pub use crate::code::Constructor;
pub(crate) use builtins::{as_index, found_none};
pub(crate) use collections::no_item;
pub use operators::{add, add_all, check_ranges};
pub(crate) use strings::within_bytes;
pub use strings::{captures, edit_distance, nearest};

use crate::limits::{CALL_DEPTH, NEAR, STEPS};
use crate::{Host, Program, ReadMark};
use ascribe_grammar::model::{FunctionId, NodeType, Span, VariableId};
use ascribe_value::limits::ELEMENTS;
use ascribe_value::number::Operation;
use ascribe_value::{Fault, List, NodeRef, Outcome, Set, Value, number};

/// The evaluation of one body, apart from its variables.
pub struct Evaluation<'a, H> {
    pub program: &'a Program,
    pub host: &'a mut H,
    pub this: NodeRef,
    pub steps: usize,
    /// How many calls of functions are under way.
    pub depth: usize,
    /// A variable whose only use is one read by key, and the read that its value came from.
    pub(crate) marked: Option<(VariableId, ReadMark)>,
}

impl<'a, H: Host> Evaluation<'a, H> {
    #[inline]
    pub fn new(program: &'a Program, host: &'a mut H, this: NodeRef) -> Self {
        Evaluation { program, host, this, steps: 0, depth: 0, marked: None }
    }

    #[inline]
    pub fn charge(&mut self, steps: usize) -> Result<(), Fault> {
        self.steps += steps;
        if self.steps > STEPS / NEAR {
            if self.steps > STEPS {
                return Err(too_many_steps());
            }
            if self.steps - steps <= STEPS / NEAR {
                self.host.approach_limit()?;
            }
        }
        self.host.spend(steps)
    }

    /// Charges for work in proportion to the size of a value.
    #[inline]
    pub fn charge_for(&mut self, value: &Value) -> Result<(), Fault> {
        self.charge(match value {
            Value::Big(big) => big.bits() as usize / 64,
            Value::Rat(rational) => (rational.numer().bits() + rational.denom().bits()) as usize / 16,
            Value::Str(text) => text.len() / 16,
            other => collections::len(other) / 2,
        })
    }

    /// An operation on numbers, which costs steps by their size.
    #[inline]
    pub fn calculate(&mut self, operation: Operation, left: &Value, right: &Value) -> Outcome {
        let value = number::operate(operation, left, right, &mut |steps| self.charge(steps))?;
        if !matches!(value, Value::Int(_)) {
            self.charge_for(&value)?;
        }
        Ok(value)
    }

    /// An operand of `&&`, `||`, `any` or `all`.
    #[inline]
    pub fn operand(&mut self, truth: Result<bool, Fault>) -> Result<bool, Fault> {
        match truth {
            Err(fault) if self.host.forgives(&fault) => Ok(false),
            truth => truth,
        }
    }

    /// Counts one more call as under way, until the caller lowers `depth` again.
    #[inline]
    pub fn enter(&mut self, function: FunctionId) -> Result<(), Fault> {
        if self.depth >= CALL_DEPTH {
            return Err(too_deep(&self.program.model.functions[function].name));
        }
        if self.depth == CALL_DEPTH / NEAR {
            self.host.approach_limit()?;
        }
        self.depth += 1;
        Ok(())
    }

    pub fn call_extern(&self, function: FunctionId, arguments: &[Value]) -> Outcome {
        let name = &self.program.model.functions[function].name;
        let missing = || Fault::failed(format!("the extern function `{name}` has no implementation"));
        self.program.externs[function].as_ref().ok_or_else(missing)?(arguments)
    }

    /// The nonterminal of a lost node is known, and its production is not.
    #[inline]
    pub fn is_of_type(&mut self, node: NodeRef, wanted: NodeType) -> Result<bool, Fault> {
        match wanted {
            NodeType::Any => Ok(true),
            NodeType::Nonterminal(id) => Ok(self.host.nonterminal(node) == id),
            NodeType::Production(id) => match self.host.production(node) {
                Err(Fault::Unknown)
                    if self.host.nonterminal(node) != self.program.model.productions[id].nonterminal =>
                {
                    Ok(false)
                }
                found => Ok(found? == id),
            },
        }
    }
}

/// A tree remembers `this`, the node whose equation built it.
#[inline]
pub fn construct(
    constructor: Constructor,
    mut parts: impl ExactSizeIterator<Item = Value>,
    this: NodeRef,
) -> Outcome {
    let value = match constructor {
        Constructor::Compound(tag) => Value::compound(tag, parts),
        Constructor::Shared(tag) => Value::shared(tag, parts),
        Constructor::Tree(production) => Value::compound(production, parts.chain([Value::Node(this)])),
        Constructor::List => Value::List(List::from_exact(parts)),
        Constructor::Set if parts.len() == 1 => Value::Set(Set::from_sorted(parts.map(|it| (it, ())))),
        Constructor::Set => Value::Set(parts.collect()),
        Constructor::Map => Value::Map(std::iter::from_fn(|| parts.next().zip(parts.next())).collect()),
    };
    if let Value::Compound(compound) = &value {
        within_elements(compound.parts())?;
    }
    Ok(value)
}

/// Says where a failure arose, unless it has been said.
#[inline]
pub fn locate(fault: Fault, node: NodeRef, span: Span) -> Fault {
    match fault {
        Fault::Failed(_) => fault.locate(Some(node), Some([span.file, span.start, span.end])),
        _ => fault,
    }
}

#[inline]
pub fn within_elements(count: usize) -> Result<(), Fault> {
    if count > ELEMENTS { Err(too_many_elements()) } else { Ok(()) }
}

/// The checker rules this out, but it does not see the values that come from the host.
#[cold]
pub fn mistyped(expected: &str) -> Fault {
    Fault::failed(format!("expected {expected}, but the value has another type"))
}

#[cold]
fn too_many_elements() -> Fault {
    Fault::failed(format!("the value is larger than the limit of {ELEMENTS} elements"))
}

#[cold]
fn too_deep(name: &str) -> Fault {
    Fault::runaway(format!("calls of `{name}` nest deeper than the limit of {CALL_DEPTH} calls"))
}

#[cold]
fn too_many_steps() -> Fault {
    Fault::runaway(format!("the evaluation takes more than the limit of {STEPS} steps"))
}
