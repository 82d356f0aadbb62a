//! The owner that applies changes, and the views that ask questions from any thread.

use crate::database::Database;
use crate::frozen::Frozen;
use crate::graph::{Graph, Stop, TaskId};
use crate::profile::{Profile, RuleCost};
use crate::update::Updater;
use crate::{Change, Context, Forest, Layout, Rules};
use parking_lot::{Condvar, Mutex, RwLock};
use std::any::Any;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    Cancelled,
    Panicked(String),
    TooDeep,
    /// It met a runaway with this message, and then another evaluation that looks like one.
    Runaways(String),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub executed: u64,
    pub validated: u64,
}

/// What questions share, and changes alter.
pub(crate) struct World {
    pub(crate) forest: Forest,
    pub(crate) graph: Mutex<Graph>,
    /// Wakes the questions that wait for an instance of another.
    pub(crate) progress: Condvar,
    pub(crate) rules: Box<dyn Rules>,
    frozen: Option<Frozen>,
    /// Whether a change waits for the questions to stop.
    is_changing: Arc<AtomicBool>,
}

impl World {
    fn frozen(&self) -> Option<&Frozen> {
        self.frozen.as_ref().filter(|frozen| !frozen.is_thawed.load(Relaxed))
    }

    fn thaw(&mut self) {
        self.graph.get_mut().work.executed += self.frozen.take().map_or(0, |it| it.executed.load(Relaxed));
    }
}

/// What one question needs beside salsa's storage.
pub(crate) struct Question {
    pub(crate) world: Arc<World>,
    pub(crate) task: TaskId,
    cancelled: Arc<AtomicBool>,
}

impl Question {
    #[inline]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed) || self.world.is_changing.load(Relaxed)
    }
}

struct State {
    database: Mutex<Database>,
    world: Arc<World>,
    version: u64,
}

impl State {
    /// Makes retired queries spare. After a large question, the change that stops it takes only a share.
    /// Salsa must then verify each memo that is read, so a few retired ones wait for more.
    fn reuse_queries(&mut self, share: usize) {
        const BATCH: usize = 20_000;
        let graph = &mut *self.world.graph.lock();
        if graph.retired.len() < (graph.instances.len() / 64).min(self.world.forest.layout.patience) {
            return;
        }
        let kept = graph.retired.len().saturating_sub(BATCH.max(graph.retired.len() / share));
        for query in graph.retired.drain(kept..) {
            self.database.get_mut().reset(query);
            graph.spare.push(query);
        }
    }
}

pub struct Engine<R> {
    state: Arc<RwLock<State>>,
    is_changing: Arc<AtomicBool>,
    rules: PhantomData<fn() -> R>,
}

fn downcast<R: Rules>(world: &World) -> &R {
    (&*world.rules as &dyn Any).downcast_ref().expect("an engine keeps the rules it was made with")
}

impl<R: Rules> Engine<R> {
    pub fn new(layout: Layout, rules: R) -> Engine<R> {
        let is_changing = Arc::new(AtomicBool::new(false));
        let world = World {
            forest: Forest::new(layout),
            graph: Mutex::default(),
            progress: Condvar::new(),
            rules: Box::new(rules),
            frozen: None,
            is_changing: is_changing.clone(),
        };
        let state = State { database: Mutex::new(Database::new()), world: Arc::new(world), version: 0 };
        Engine { state: Arc::new(RwLock::new(state)), is_changing, rules: PhantomData }
    }

    /// Cancels all questions, waits for them to stop, and applies a change.
    pub fn change<T>(&mut self, apply: impl FnOnce(&mut Change<'_>, &mut R) -> T) -> T {
        self.is_changing.store(true, Relaxed);
        let state = &mut *self.state.write();
        self.is_changing.store(false, Relaxed);
        state.version += 1;
        let world = Arc::get_mut(&mut state.world).expect("no question runs");
        world.thaw();
        let World { forest, graph, rules, .. } = world;
        let rules: &mut R = (&mut **rules as &mut dyn Any).downcast_mut().expect("an engine keeps its rules");
        let graph = graph.get_mut();
        graph.log.iter_mut().for_each(Vec::clear);

        let mut change = Change { forest, graph, has_effect: false };
        let result = apply(&mut change, rules);
        if change.has_effect {
            graph.collect(forest, rules);
            state.reuse_queries(8);
        }
        result
    }

    /// Has questions answered without dependencies until the next change; see [`crate::frozen`]. It is a change
    /// itself. While executions are recorded or profiled, it is no more than that.
    pub fn freeze(&mut self, threads: usize) {
        self.change(|_, _| ());
        let state = &mut *self.state.write();
        let World { forest, graph, frozen, .. } = Arc::get_mut(&mut state.world).expect("no question runs");
        if graph.get_mut().log.is_none() && graph.get_mut().profile.is_none() {
            *frozen = Some(Frozen::new(forest.live_nodes(), threads));
        }
    }

    pub fn is_frozen(&self) -> bool {
        self.state.read().world.frozen().is_some()
    }

    fn thaw(&self) {
        self.state.read().world.frozen().inspect(|frozen| frozen.is_thawed.store(true, Relaxed));
    }

    /// Looks at the rules' own state.
    pub fn peek<T>(&self, look: impl FnOnce(&R) -> T) -> T {
        look(downcast(&self.state.read().world))
    }

    pub fn view(&self) -> View<R> {
        let version = self.state.read().version;
        View { state: self.state.clone(), version, cancelled: Arc::default(), rules: PhantomData }
    }

    fn with_graph<T>(&self, look: impl FnOnce(&mut Graph) -> T) -> T {
        look(&mut self.state.read().world.graph.lock())
    }

    pub fn work(&self) -> Work {
        let world = &self.state.read().world;
        let work = world.graph.lock().work;
        Work {
            executed: work.executed + world.frozen.as_ref().map_or(0, |it| it.executed.load(Relaxed)),
            ..work
        }
    }

    /// How many places the engine has for nodes, shapes, instances and edges. They are never given back.
    pub fn places(&self) -> usize {
        let world = &self.state.read().world;
        let Forest { nodes, parts, shapes, .. } = &world.forest;
        nodes.len() + parts.len() + shapes.places() + world.graph.lock().places()
    }

    /// Starts or stops keeping the list of [`Context::executed`].
    pub fn record(&mut self, on: bool) {
        if on {
            self.thaw();
        }
        self.with_graph(|graph| graph.log = on.then(Vec::new));
    }

    /// Starts afresh, or stops, counting what each rule costs.
    pub fn profile(&mut self, on: bool) {
        if on {
            self.thaw();
        }
        self.with_graph(|graph| graph.profile = on.then(Profile::new));
    }

    /// What each rule has cost since [`Engine::profile`].
    pub fn costs(&self) -> Vec<(u32, RuleCost)> {
        self.with_graph(|graph| graph.profile.iter().flat_map(|it| it.costs.clone()).collect())
    }
}

/// Answers questions until the next change.
pub struct View<R> {
    state: Arc<RwLock<State>>,
    version: u64,
    cancelled: Arc<AtomicBool>,
    rules: PhantomData<fn() -> R>,
}

impl<R> Clone for View<R> {
    fn clone(&self) -> View<R> {
        let (state, cancelled) = (self.state.clone(), self.cancelled.clone());
        View { state, version: self.version, cancelled, rules: PhantomData }
    }
}

impl<R: Rules> View<R> {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Runs a question, again if it had to make way for that of another thread.
    pub fn ask<T>(&self, mut question: impl FnMut(&mut Context<'_>, &R) -> T) -> Result<T, Halt> {
        let mut contested = None;
        loop {
            match self.attempt(contested, false, &mut question) {
                Ok(answer) => return Ok(answer),
                Err(Stop::Thawed) => {
                    // The graph will need the memory.
                    if let Some(mut state) = self.state.try_write()
                        && let Some(world) = Arc::get_mut(&mut state.world)
                        && world.frozen().is_none()
                    {
                        world.thaw();
                    }
                }
                Err(Stop::Deadlock(instance)) => contested = Some(instance),
                Err(Stop::Halt(halt)) => {
                    // No change may follow, and a question that fails may be asked again and again.
                    if let Some(mut state) = self.state.try_write() {
                        state.reuse_queries(if halt == Halt::Cancelled { 8 } else { 1 });
                    }
                    return Err(halt);
                }
                Err(stop) => unreachable!("{stop:?} is dealt with where it starts"),
            }
        }
    }

    /// If the engine is frozen and may use several threads, has them all run a question, for the sake of the
    /// instances that this leaves. Whatever goes wrong is met again by whoever asks for those.
    pub fn share(&self, question: impl Fn(&mut Context<'_>, &R) + Sync) {
        let threads = self.state.read().world.frozen().map_or(1, |frozen| frozen.threads);
        if threads < 2 {
            return;
        }
        let helpers = View { cancelled: Arc::default(), ..self.clone() };
        let mut run = |context: &mut Context<'_>, rules: &R| {
            if context.is_frozen() {
                question(context, rules);
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..threads {
                let (helpers, mut run) = (&helpers, run);
                // Without a further thread, the others do its share.
                _ = std::thread::Builder::new()
                    .spawn_scoped(scope, move || _ = helpers.attempt(None, true, &mut run));
            }
            _ = self.attempt(None, true, &mut run);
            helpers.cancel();
        });
    }

    /// Runs a question once, after another thread has done with an instance.
    fn attempt<T>(
        &self,
        contested: Option<u32>,
        is_shared: bool,
        question: &mut impl FnMut(&mut Context<'_>, &R) -> T,
    ) -> Result<T, Stop> {
        let state = self.state.read();
        if state.version != self.version || self.cancelled.load(Relaxed) {
            return Err(Stop::Halt(Halt::Cancelled));
        }
        let task = state.world.graph.lock().start_task();
        let own = Question { world: state.world.clone(), task, cancelled: self.cancelled.clone() };
        let database = state.database.lock().handle(Some(Arc::new(own)));
        let frozen = state.world.frozen();
        let mut context =
            frozen.map_or_else(|| Context::new(&database), |it| Context::of_frozen(&database, it, is_shared));
        let result = catch_unwind(AssertUnwindSafe(|| {
            if contested.is_some_and(|instance| Updater::new(&database).wait_for(instance).is_err()) {
                return None;
            }
            let ask = || question(&mut context, downcast(&state.world));
            Some(stacker::maybe_grow(512 << 10, 8 << 20, || database.ask(ask)))
        }));
        let result = if context.is_abandoned() { Ok(None) } else { result };
        frozen.inspect(|frozen| _ = frozen.executed.fetch_add(context.executed, Relaxed));
        let is_cancelled = database.question().is_cancelled();
        drop(context);
        drop(database);
        let stop = state.world.graph.lock().end_task(task);
        match (result, frozen, stop) {
            (Ok(Some(answer)), ..) => Ok(answer),
            (_, Some(_), _) if is_cancelled => Err(Stop::Halt(Halt::Cancelled)),
            (_, Some(frozen), _) => {
                frozen.is_thawed.store(true, Relaxed);
                Err(Stop::Thawed)
            }
            (Ok(None), None, stop) => Err(stop.expect("a question is given up only for a reason")),
            (Err(payload), None, _) => {
                let message = payload.downcast_ref::<String>().map(String::as_str);
                let message = message.or(payload.downcast_ref::<&str>().copied());
                Err(Stop::Halt(Halt::Panicked(message.unwrap_or("no message").to_owned())))
            }
        }
    }
}
