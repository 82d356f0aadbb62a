//! The stack of each running question: the instances that it has claimed, each waiting for the next.

use super::{Graph, Status};
use crate::Halt;
use crate::forest::NONE;
use ascribe_value::{Space, Value};
use std::num::NonZeroU16;

/// A running question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TaskId(NonZeroU16);

/// An instance that is being validated or executed.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) instance: u32,
    /// The edge that its validation looks at next.
    pub(crate) next_read: u32,
    /// The greatest height of what it has read so far, and at least the base of its stratum.
    pub(crate) floor: u64,
    /// The height of the nearest instance that waits for it and has one.
    pub(super) ceiling: u64,
    pub(super) is_on_cycle: bool,
    /// Whether an execution of it has been given up for being too deep.
    pub(crate) is_postponed: bool,
}

/// Why the running executions are being given up.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Stop {
    /// They are too deep for the thread's stack, and will be run again from the innermost outwards.
    Postponed,
    /// A speculation has gone too far, or has met this instance, which waits for it.
    Blocked(u32),
    /// The task would wait for this instance of another that waits for it.
    Deadlock(u32),
    /// The question met what a frozen engine leaves to the graph.
    Thawed,
    Halt(Halt),
}

#[derive(Default)]
pub(crate) struct Task {
    pub(crate) stack: Vec<Frame>,
    /// Where on the stack the innermost speculation starts.
    pub(crate) speculation: Option<usize>,
    pub(crate) stop: Option<Stop>,
    /// An instance of another task.
    pub(crate) waits_for: Option<u32>,
    /// How many on the stack have arguments or are of derived nodes. No tree bounds their number.
    pub(crate) unbounded: usize,
    /// The first runaway that the question met, and its message.
    pub(crate) runaway: Option<(Value, String)>,
}

#[derive(Default)]
pub(crate) struct Tasks {
    tasks: Vec<Task>,
    idle: Vec<TaskId>,
    /// How many wait for an instance of another.
    pub(crate) waiting: usize,
}

impl std::ops::Index<TaskId> for Tasks {
    type Output = Task;

    #[inline]
    fn index(&self, task: TaskId) -> &Task {
        &self.tasks[usize::from(task.0.get()) - 1]
    }
}

impl std::ops::IndexMut<TaskId> for Tasks {
    #[inline]
    fn index_mut(&mut self, task: TaskId) -> &mut Task {
        &mut self.tasks[usize::from(task.0.get()) - 1]
    }
}

impl Graph {
    pub(crate) fn start_task(&mut self) -> TaskId {
        self.tasks.idle.pop().unwrap_or_else(|| {
            self.tasks.tasks.push(Task::default());
            let number = u16::try_from(self.tasks.tasks.len()).ok().and_then(NonZeroU16::new);
            TaskId(number.expect("fewer than 65,536 questions run at once"))
        })
    }

    /// Gives the reason why the task stopped, if it did.
    pub(crate) fn end_task(&mut self, task: TaskId) -> Option<Stop> {
        self.unwind(task, 0);
        self.tasks.idle.push(task);
        std::mem::take(&mut self.tasks[task]).stop
    }

    fn is_unbounded(&self, number: u32) -> bool {
        let instance = &self.instances[number as usize];
        instance.has_arguments() || instance.subject.space() == Space::Derived
    }

    /// Claims an instance for a task.
    pub(crate) fn push(&mut self, task: TaskId, number: u32, stratum: usize) {
        self.charge_time(task);
        let is_unbounded = self.is_unbounded(number);
        let own = &mut self.tasks[task];
        let waiting = own.stack.last().filter(|_| own.speculation != Some(own.stack.len()));
        let ceiling = waiting.map_or(u64::MAX, |it| match self.instances[it.instance as usize].height {
            0 => it.ceiling,
            height => height,
        });
        let instance = &mut self.instances[number as usize];
        instance.task = Some(task);
        let next_read = instance.reads;
        own.stack.push(Frame {
            instance: number,
            next_read,
            floor: super::queue::base_of(stratum),
            ceiling,
            is_on_cycle: false,
            is_postponed: false,
        });
        own.unbounded += usize::from(is_unbounded);
    }

    fn pop(&mut self, task: TaskId) -> Option<Frame> {
        self.charge_time(task);
        let frame = self.tasks[task].stack.pop()?;
        self.tasks[task].unbounded -= usize::from(self.is_unbounded(frame.instance));
        self.instances[frame.instance as usize].task = None;
        Some(frame)
    }

    #[inline]
    fn charge_time(&mut self, task: TaskId) {
        if let Some(profile) = &mut self.profile {
            let top = self.tasks[task].stack.last();
            profile.charge_time(top.map(|frame| self.instances[frame.instance as usize].rule));
        }
    }

    /// Says that the innermost instance of a task is up to date.
    pub(crate) fn finish(&mut self, task: TaskId) {
        if let Some(frame) = self.pop(task) {
            self.settle(&frame);
            if frame.is_on_cycle {
                self.list(frame.instance);
            }
        }
    }

    /// Says that the innermost instance of a task has read one that is up to date.
    #[inline]
    pub(crate) fn raise_floor(&mut self, task: TaskId, read: u32) {
        if let Some(frame) = self.tasks[task].stack.last_mut() {
            frame.floor = frame.floor.max(self.instances[read as usize].height);
        }
    }

    /// Says that the innermost instance reads one that waits for it, unless that is outside the running
    /// speculation. Nothing can catch the fault of a cycle, so those on it have read all that they will,
    /// and their common height is known.
    pub(crate) fn close_cycle(&mut self, task: TaskId, number: u32) -> bool {
        let own = &mut self.tasks[task];
        let frames = &mut own.stack[own.speculation.unwrap_or(0)..];
        let Some(first) = frames.iter().rposition(|frame| frame.instance == number) else { return false };
        let height = |frame: &Frame| frame.floor.max(self.instances[frame.instance as usize].height);
        let floor = frames[first..].iter().map(height).fold(1, u64::max);
        for frame in &mut frames[first..] {
            (frame.floor, frame.is_on_cycle) = (floor, true);
        }
        true
    }

    /// Gives up the claims above a height of the stack. Their instances stay as they were.
    pub(crate) fn unwind(&mut self, task: TaskId, height: usize) {
        while self.tasks[task].stack.len() > height
            && let Some(frame) = self.pop(task)
        {
            if frame.is_on_cycle {
                // The others on the cycle are clean, and have a value that its memo has not caught up with.
                let instance = &mut self.instances[frame.instance as usize];
                (instance.status, instance.height) = (Status::Dirty, frame.floor);
                self.retired.extend(instance.query.take());
                self.enqueue(frame.instance, NONE);
            }
            self.list_if_unread(frame.instance);
        }
    }

    /// Whether the task that has claimed an instance waits, through any others, for this one.
    pub(crate) fn would_deadlock(&self, task: TaskId, number: u32) -> bool {
        let owner = |number: u32| self.instances[number as usize].task;
        let owners = std::iter::successors(owner(number), |&other| owner(self.tasks[other].waits_for?));
        owners.take(self.tasks.tasks.len()).any(|other| other == task)
    }
}
