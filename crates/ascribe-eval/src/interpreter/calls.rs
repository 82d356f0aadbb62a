//! Running a body with variables of its own: an equation's, or a function's.

use super::Frame;
use crate::code::{Code, Routine};
use crate::operations::{Evaluation, locate};
use crate::{Host, Program};
use ascribe_grammar::model::FunctionId;
use ascribe_value::{Fault, NodeRef, Outcome, Value, recurse};

/// Works with room for so many variables, which for most bodies is on the stack.
#[inline(always)]
pub(crate) fn with_frame<T>(variables: usize, work: impl FnOnce(&mut Frame) -> T) -> T {
    let (mut few, mut some, mut many);
    let frame: &mut Frame = match variables {
        0 => &mut [],
        1..=2 => {
            few = [const { Value::None }; 2];
            &mut few
        }
        3..=6 => {
            some = [const { Value::None }; 6];
            &mut some
        }
        _ => {
            many = vec![Value::None; variables];
            &mut many
        }
    };
    work(frame)
}

impl Program {
    /// Evaluates a body at the node `this`. `arguments` are its first variables.
    pub fn run<H: Host>(
        &self,
        host: &mut H,
        this: NodeRef,
        routine: &Routine,
        arguments: &[Value],
    ) -> Outcome {
        with_frame(routine.variables, |frame| {
            frame.iter_mut().zip(arguments).for_each(|(variable, value)| *variable = value.clone());
            Evaluation::new(self, host, this).eval_with_room(&routine.code, frame)
        })
    }

    /// Calls a function as an equation of the node `this` would.
    pub fn call<H: Host>(
        &self,
        host: &mut H,
        this: NodeRef,
        function: FunctionId,
        arguments: &[Value],
    ) -> Outcome {
        let variables = self.code.functions[function].as_ref().map_or(arguments.len(), |it| it.variables);
        let mut frame = arguments.to_vec();
        frame.resize(variables, Value::None);
        let outcome = Evaluation::new(self, host, this).invoke(function, &mut frame, arguments.len());
        outcome.map_err(|fault| locate(fault, this, self.model.functions[function].span))
    }
}

impl<H: Host> Evaluation<'_, H> {
    #[inline(never)]
    pub(super) fn call(&mut self, function: FunctionId, arguments: &[Code], frame: &mut Frame) -> Outcome {
        let variables =
            self.program.code.functions[function].as_ref().map_or(arguments.len(), |it| it.variables);
        with_frame(variables, |inner| {
            for (variable, argument) in inner.iter_mut().zip(arguments) {
                *variable = self.eval(argument, frame)?;
            }
            self.invoke(function, inner, arguments.len())
        })
    }

    #[inline]
    fn invoke(&mut self, function: FunctionId, frame: &mut Frame, arguments: usize) -> Outcome {
        if arguments == 0 && self.program.is_constant(function) {
            return self.constant(function, frame);
        }
        self.run_function(function, frame, arguments)
    }

    #[inline]
    fn run_function(&mut self, function: FunctionId, frame: &mut Frame, arguments: usize) -> Outcome {
        let Some(routine) = &self.program.code.functions[function] else {
            return self.call_extern(function, &frame[..arguments]);
        };
        self.enter(function)?;
        // The mark names a variable of the caller.
        let marked = self.marked.take();
        let outcome = self.charge(1).and_then(|()| recurse(|| self.run(&routine.code, frame)));
        (self.depth, self.marked) = (self.depth - 1, marked);
        outcome
    }

    /// A constant has steps of its own, so that it costs the same whoever asks for it first.
    #[inline(never)]
    fn constant(&mut self, function: FunctionId, frame: &mut Frame) -> Outcome {
        let kept = self.program.constants[function].as_ref();
        if let Some(outcome) = kept.and_then(|kept| kept.get()) {
            return outcome.clone();
        }
        let steps = std::mem::take(&mut self.steps);
        let outcome = self.run_function(function, frame, 0);
        self.steps = steps;
        let is_extern = self.program.code.functions[function].is_none();
        let is_final =
            !matches!(outcome, Err(Fault::Failed(_) | Fault::Abandoned)) && !self.host.is_forgiving();
        if let Some(kept) = kept.filter(|_| is_final && !is_extern) {
            _ = kept.set(outcome.clone());
        }
        outcome
    }
}
