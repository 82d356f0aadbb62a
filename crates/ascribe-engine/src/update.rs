//! Brings an instance up to date.
//!
//! **From the top.** A suspect is validated by going through what it read, in the order in which it read
//! it. The first of those that changes makes it dirty, and it is executed. That evaluates just what a fresh
//! run would, so it never passes a guard.
//!
//! **From the bottom.** Before a clean instance is trusted, the queue below it is worked off. That is
//! *speculation*: a guard that has not been looked at yet may now keep all readers from a queued instance,
//! which may then run without end or make the host panic. So all speculation of one revision shares an
//! allowance of half a cold run, and one execution may not take much longer than it did last. Past either,
//! the instance is left as it is and its readers become suspect, to be sorted out from the top
//! (`what_a_guard_forbids_costs_less_than_a_cold_run`).
//!
//! **Depth.** Validation is a loop over the task's stack. Executions call one another, so past a depth they
//! are given up and *postponed*: they stay on the task's stack, and are run again from the innermost outwards.
//! A second run is not given up again, so no instance runs more than twice (`a_long_chain_needs_no_deep_stack`).

use crate::context::Job;
use crate::database::Database;
use crate::engine::{Question, World};
use crate::forest::NONE;
use crate::graph::{Graph, Status, Stop};
use crate::{Halt, Key};
use ascribe_value::Space;
use parking_lot::MutexGuard;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

/// How many instances with arguments or of derived nodes may wait for one another, beyond one for each node.
pub const NESTED_INSTANCES: usize = 500_000;

/// The steps that a speculative execution may take beyond four times those of its last run.
const TRIAL_STEPS: u64 = 50_000;

/// The task has a [`Stop`], which says why.
pub(crate) struct Stopped;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reached {
    Current,
    /// The instance waits for the one that asks for it.
    Cycle,
    /// It is now the innermost on the stack.
    Claimed,
}

/// The locked graph, in the hands of one question.
pub(crate) struct Updater<'a> {
    pub(crate) graph: MutexGuard<'a, Graph>,
    database: &'a Database,
    question: &'a Question,
}

impl<'a> Updater<'a> {
    #[inline]
    pub(crate) fn new(database: &'a Database) -> Updater<'a> {
        let question = database.question();
        Updater { graph: question.world.graph.lock(), database, question }
    }

    /// `depth` is the number of executions around the caller that may be postponed. Never gives `Claimed`.
    pub(crate) fn update(&mut self, number: u32, depth: usize) -> Result<Reached, Stopped> {
        let base = self.graph.tasks[self.question.task].stack.len();
        match self.enter(number)? {
            Reached::Claimed if depth >= self.question.world.forest.layout.depth => {
                self.stop(Stop::Postponed)
            }
            Reached::Claimed => self.work(base, depth).map(|()| Reached::Current),
            reached => Ok(reached),
        }
    }

    /// Whether an instance is up to date once the queue below it has been worked off.
    pub(crate) fn is_current(&mut self, number: u32) -> Result<bool, Stopped> {
        let instance = &self.graph.instances[number as usize];
        if let (Status::Clean, height) = (instance.status, instance.height)
            && !self.graph.is_current(number)
        {
            self.work_off_queue(height)?;
        }
        Ok(self.graph.is_current(number))
    }

    pub(crate) fn stop<T>(&mut self, stop: Stop) -> Result<T, Stopped> {
        self.graph.tasks[self.question.task].stop = Some(stop);
        Err(Stopped)
    }

    pub(crate) fn is_speculating(&self) -> bool {
        self.graph.tasks[self.question.task].speculation.is_some()
    }

    /// Stops if the question has been cancelled, or if a speculation has no allowance left for these steps.
    #[inline]
    pub(crate) fn spend(&mut self, steps: u64) -> Result<(), Stopped> {
        if self.question.is_cancelled() {
            return self.stop(Stop::Halt(Halt::Cancelled));
        }
        if self.is_speculating() {
            self.graph.allowance = self.graph.allowance.saturating_sub(steps);
            if self.graph.allowance == 0 {
                return self.stop(Stop::Blocked(NONE));
            }
        }
        Ok(())
    }

    /// Claims an instance unless it is up to date.
    fn enter(&mut self, number: u32) -> Result<Reached, Stopped> {
        let task = self.question.task;
        while !self.graph.is_current(number) {
            let instance = &self.graph.instances[number as usize];
            match (instance.status, instance.task) {
                (Status::Clean, _) => self.work_off_queue(instance.height)?,
                (_, None) => return self.claim(number).map(|()| Reached::Claimed),
                (_, Some(owner)) if owner == task && self.graph.close_cycle(task, number) => {
                    return Ok(Reached::Cycle);
                }
                _ if self.is_speculating() => return self.stop(Stop::Blocked(number)),
                _ if self.graph.would_deadlock(task, number) => return self.stop(Stop::Deadlock(number)),
                _ => self.wait_for(number)?,
            }
        }
        Ok(Reached::Current)
    }

    fn claim(&mut self, number: u32) -> Result<(), Stopped> {
        let (task, world) = (self.question.task, &*self.question.world);
        if self.graph.tasks[task].unbounded >= NESTED_INSTANCES + world.forest.live_nodes() {
            return self.stop(if self.is_speculating() {
                Stop::Blocked(NONE)
            } else {
                Stop::Halt(Halt::TooDeep)
            });
        }
        let instance = &mut self.graph.instances[number as usize];
        if instance.status == Status::Suspect && !world.exists(instance.subject) {
            instance.status = Status::Dirty;
        }
        let stratum =
            if instance.subject.space() == Space::Shape { 0 } else { world.rules.stratum(instance.rule) };
        self.graph.push(task, number, stratum);
        Ok(())
    }

    /// Waits until another task has let go of an instance.
    pub(crate) fn wait_for(&mut self, number: u32) -> Result<(), Stopped> {
        let task = self.question.task;
        self.graph.tasks[task].waits_for = Some(number);
        self.graph.tasks.waiting += 1;
        while self.graph.instances[number as usize].task.is_some()
            && !self.question.is_cancelled()
            && !self.graph.would_deadlock(task, number)
        {
            self.question.world.progress.wait_for(&mut self.graph, Duration::from_millis(5));
        }
        self.graph.tasks.waiting -= 1;
        self.graph.tasks[task].waits_for = None;
        self.spend(0)
    }

    /// Finishes the instances that are above `base` on the stack.
    fn work(&mut self, base: usize, depth: usize) -> Result<(), Stopped> {
        let task = self.question.task;
        while let Some(&frame) = self.graph.tasks[task].stack[base..].last() {
            self.spend(1)?;
            let top = self.graph.tasks[task].stack.len() - 1;
            if self.graph.instances[frame.instance as usize].status == Status::Dirty {
                let inner_depth = if frame.is_postponed { 0 } else { depth + 1 };
                if self.execute(frame.instance, inner_depth).is_ok() {
                    continue;
                }
                let own = &mut self.graph.tasks[task];
                own.stack[top].is_postponed = true;
                if depth > 0 || own.stop.take_if(|stop| *stop == Stop::Postponed).is_none() {
                    return Err(Stopped);
                }
            } else if frame.next_read == NONE {
                self.graph.count_validation(frame.instance);
                self.finish();
            } else {
                let (read, next_read) = self.graph.follow(frame.next_read);
                match read.map_or(Ok(Reached::Current), |read| self.enter(read))? {
                    Reached::Claimed => {}
                    Reached::Cycle => self.graph.instances[frame.instance as usize].status = Status::Dirty,
                    Reached::Current => {
                        read.inspect(|&read| self.graph.raise_floor(task, read));
                        self.graph.tasks[task].stack[top].next_read = next_read;
                    }
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self) {
        self.graph.finish(self.question.task);
        if self.graph.tasks.waiting > 0 {
            self.question.world.progress.notify_all();
        }
    }

    /// Runs the innermost instance, and makes its readers dirty if its value changes.
    fn execute(&mut self, number: u32, depth: usize) -> Result<(), Stopped> {
        let (database, is_speculating) = (self.database, self.is_speculating());
        let (graph, world) = (&mut *self.graph, &*self.question.world);
        let instance = &graph.instances[number as usize];
        let (key, last) = (graph.key(number), instance.query);
        let most_steps = if is_speculating { TRIAL_STEPS + 4 * instance.cost() } else { u64::MAX };
        graph.count_executions(key.rule, 1);
        if let Some(log) = &mut graph.log {
            log.push(key.clone());
        }
        let spare = graph.spare.pop();
        let is_read_by_key = graph.is_read_by_key(number);

        let (query, run, change) = MutexGuard::unlocked(&mut self.graph, || {
            // Only an old edge leads to an instance whose nodes are gone.
            let is_dead = (last.is_some() || is_speculating) && !world.holds_live_nodes(&key);
            let job = Job { number, key, depth, most_steps, is_dead };
            let (query, new, run) = stacker::maybe_grow(256 << 10, 8 << 20, || database.execute(spare, job));
            let change = match (last.map(|last| database.memo(last)), new) {
                (Some(old), _) if old == new => None,
                (Some(old), _) if is_read_by_key && let (Ok(old), Ok(new)) = (old.get(), new.get()) => {
                    Some((true, old.changed_keys(new)))
                }
                _ => Some((false, None)),
            };
            (query, run, change)
        });

        let graph = &mut *self.graph;
        if graph.tasks[self.question.task].stop.is_some() {
            graph.retired.push(query);
            return Err(Stopped);
        }
        match change {
            // The old value stays, so that those who hold a part of it go on sharing that.
            None => graph.retired.push(query),
            Some((keeps_status, keys)) => {
                graph.retired.extend(graph.instances[number as usize].query.replace(query));
                graph.announce_change(number, keeps_status, keys.as_deref());
            }
        }
        if is_speculating {
            graph.allowance = graph.allowance.saturating_sub(run.unspent_steps);
        }
        graph.set_cost(number, run.steps);
        graph.set_reads(number, &run.reads, &run.names);
        self.finish();
        Ok(())
    }

    /// Leaves nothing in the queue at or below a height.
    pub(crate) fn work_off_queue(&mut self, height: u64) -> Result<(), Stopped> {
        while let Some((number, blocker)) = self.graph.lowest_queued(height) {
            if self.question.is_cancelled() {
                return self.stop(Stop::Halt(Halt::Cancelled));
            }
            let is_claimed =
                |it: u32| self.graph.instances.get(it as usize).is_some_and(|it| it.task.is_some());
            let world = &*self.question.world;
            if !self.graph.has_clean_reader(number, &world.forest, &*world.rules) {
                // Its readers will ask for it themselves, if they still want it.
                self.graph.dequeue(number);
            } else if let Some(blocker) = [number, blocker].into_iter().find(|&it| is_claimed(it)) {
                self.graph.pass_on(number, blocker);
            } else if self.graph.allowance == 0 {
                self.graph.pass_on(number, NONE);
            } else if let Some(blocker) = self.speculate(number)? {
                self.graph.pass_on(number, blocker);
            }
        }
        Ok(())
    }

    /// Tries to bring an instance up to date. If that fails, gives the instance that was in the way.
    fn speculate(&mut self, number: u32) -> Result<Option<u32>, Stopped> {
        let task = self.question.task;
        let base = self.graph.tasks[task].stack.len();
        let outer = self.graph.tasks[task].speculation.replace(base);
        let attempt = || self.claim(number).and_then(|()| self.work(base, 0));
        let result = catch_unwind(AssertUnwindSafe(|| stacker::maybe_grow(256 << 10, 8 << 20, attempt)));
        self.graph.tasks[task].speculation = outer;
        let blocker = match (result, &self.graph.tasks[task].stop) {
            (Ok(Ok(())), _) => return Ok(None),
            (Ok(Err(Stopped)), Some(Stop::Blocked(blocker))) => *blocker,
            (Ok(Err(Stopped)), _) => return Err(Stopped),
            (Err(_), _) => {
                self.graph.allowance = 0;
                NONE
            }
        };
        self.graph.tasks[task].stop = None;
        self.graph.unwind(task, base);
        Ok(Some(blocker))
    }
}

impl World {
    pub(crate) fn exists(&self, subject: ascribe_value::NodeRef) -> bool {
        match subject.space() {
            Space::Derived => self.rules.derived_exists(subject, &self.forest),
            _ => self.forest.is_live(subject),
        }
    }

    fn holds_live_nodes(&self, key: &Key) -> bool {
        self.exists(key.subject) && key.arguments.all_nodes(&mut |node| self.exists(node))
    }
}
