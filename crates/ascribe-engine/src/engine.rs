//! The owner that applies changes, and the views that ask questions from any thread.

use crate::census::Census;
use crate::database::{Database, Meter, NESTING, Question, SignalInput, Unwind, World};
use crate::graph::Graph;
use crate::{Change, Context, Forest, Layout, Rules};
use parking_lot::{Mutex, RwLock, RwLockWriteGuard};
use salsa::{Database as _, Durability};
use std::any::Any;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const FIRST_STACK: usize = 256 << 10;
const LARGEST_STACK: usize = 1 << 30;

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    Cancelled,
    Panicked(String),
    TooDeep,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub executed: u64,
    pub validated: u64,
}

struct State {
    database: Mutex<Database>,
    world: Arc<World>,
    version: u64,
}

struct Shared {
    state: RwLock<State>,
    meter: Arc<Meter>,
    stack: AtomicUsize,
}

impl Shared {
    /// Unwinds all running questions, and takes the state when they have stopped.
    fn interrupt(&self) -> RwLockWriteGuard<'_, State> {
        self.meter.waiting.fetch_add(1, Relaxed);
        let mut state = self.state.write();
        self.meter.waiting.fetch_sub(1, Relaxed);
        // Salsa poisons the queries that were unwound, until its next cancellation.
        state.database.get_mut().trigger_cancellation();
        state
    }
}

pub struct Engine<R> {
    shared: Arc<Shared>,
    census: Census,
    rules: PhantomData<fn() -> R>,
}

fn downcast<R: Rules>(world: &World) -> &R {
    (&*world.rules as &dyn Any).downcast_ref().expect("an engine keeps the rules it was made with")
}

impl<R: Rules> Engine<R> {
    pub fn new(layout: Layout, rules: R) -> Engine<R> {
        let meter = Arc::new(Meter::default());
        let world = World {
            forest: Forest::new(layout),
            graph: Mutex::default(),
            rules: Box::new(rules),
            clock: None,
        };
        let state =
            State { database: Mutex::new(Database::new(meter.clone())), world: Arc::new(world), version: 0 };
        let shared = Shared { state: RwLock::new(state), meter, stack: AtomicUsize::new(FIRST_STACK) };
        Engine { shared: Arc::new(shared), census: Census::default(), rules: PhantomData }
    }

    /// Cancels all questions, waits for them to stop, and applies a change.
    pub fn change<T>(&mut self, apply: impl FnOnce(&mut Change<'_>, &mut R) -> T) -> T {
        let (meter, state) = (&self.shared.meter, &mut *self.shared.interrupt());
        state.version += 1;
        let World { forest, graph, rules, clock } = Arc::get_mut(&mut state.world).expect("no question runs");
        let rules: &mut R = (&mut **rules as &mut dyn Any).downcast_mut().expect("an engine keeps its rules");
        let (database, graph) = (state.database.get_mut(), graph.get_mut());
        graph.log.iter_mut().for_each(Vec::clear);

        let mut change = Change { database, forest, graph, has_effect: false, has_opened: false };
        let result = apply(&mut change, rules);
        if !change.has_effect {
            return result;
        }
        if !change.has_opened
            && self.census.wants_rebuild(change.forest, change.graph, |it| rules.is_watched(it))
        {
            rebuild(&mut change, meter);
            rules.rebuilt();
            self.census = Census::default();
        }
        *clock = Some(SignalInput::create(database, Durability::NEVER_CHANGE));
        result
    }

    /// Looks at the rules' own state.
    pub fn peek<T>(&self, look: impl FnOnce(&R) -> T) -> T {
        look(downcast(&self.shared.state.read().world))
    }

    pub fn view(&self) -> View<R> {
        let version = self.shared.state.read().version;
        View { shared: self.shared.clone(), version, cancelled: Arc::default(), rules: PhantomData }
    }

    pub fn work(&self) -> Work {
        let meter = &self.shared.meter;
        Work { executed: meter.executed.load(Relaxed), validated: meter.validated.load(Relaxed) }
    }

    /// Starts or stops keeping the list of [`Context::executed`].
    pub fn record(&mut self, on: bool) {
        self.shared.state.read().world.graph.lock().log = on.then(Vec::new);
    }
}

/// Starts afresh from the current trees. The old state goes first, so that the two never add up.
fn rebuild(change: &mut Change<'_>, meter: &Arc<Meter>) {
    let _span = tracing::debug_span!("rebuild").entered();
    *change.database = Database::new(meter.clone());
    let log = change.graph.log.take();
    *change.graph = Graph::default();
    change.graph.log = log;
    let forest = &mut *change.forest;
    let trees: Vec<_> =
        forest.roots.iter().map(|(&id, &root)| (id, forest.nodes[root as usize].green.clone())).collect();
    *forest = Forest::new(forest.layout.clone());
    for (document, green) in trees {
        green.inspect(|green| change.plant(document, green));
    }
}

/// Answers questions until the next change.
pub struct View<R> {
    shared: Arc<Shared>,
    version: u64,
    cancelled: Arc<AtomicBool>,
    rules: PhantomData<fn() -> R>,
}

impl<R> Clone for View<R> {
    fn clone(&self) -> View<R> {
        View {
            shared: self.shared.clone(),
            version: self.version,
            cancelled: self.cancelled.clone(),
            rules: PhantomData,
        }
    }
}

impl<R: Rules> View<R> {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Runs a question, again if it ran out of stack or was unwound for another thread's sake.
    pub fn ask<T>(&self, mut question: impl FnMut(&mut Context<'_>, &R) -> T) -> Result<T, Halt> {
        loop {
            let state = self.shared.state.read();
            if state.version != self.version || self.cancelled.load(Relaxed) {
                return Err(Halt::Cancelled);
            }
            let stack = self.shared.stack.load(Relaxed);
            let mut database = state.database.lock().clone();
            database.question =
                Some(Question { world: state.world.clone(), cancelled: self.cancelled.clone(), stack });
            let nesting = NESTING.get();
            let result = catch_unwind(AssertUnwindSafe(|| {
                let mut context = Context::new(&database, false);
                stacker::maybe_grow(2 * stack, 4 * stack, || question(&mut context, downcast(&state.world)))
            }));
            NESTING.set(nesting);
            drop(database);
            drop(state);
            let payload = match result {
                Ok(answer) => return Ok(answer),
                Err(payload) => payload,
            };
            // Whoever interrupted clears what this thread left poisoned. Otherwise that is still to do.
            if !matches!(payload.downcast_ref(), Some(Unwind::Interrupted)) {
                drop(self.shared.interrupt());
            }
            match payload.downcast_ref() {
                Some(Unwind::Interrupted | Unwind::Retry) => {}
                Some(Unwind::Cancelled) => return Err(Halt::Cancelled),
                Some(Unwind::LowStack) if stack < LARGEST_STACK => {
                    _ = self.shared.stack.fetch_max(stack * 8, Relaxed)
                }
                Some(Unwind::LowStack | Unwind::TooDeep) => return Err(Halt::TooDeep),
                None if payload.is::<salsa::Cancelled>() => {}
                None => {
                    let message = payload.downcast_ref::<String>().map(String::as_str);
                    let message = message.or(payload.downcast_ref::<&str>().copied());
                    return Err(Halt::Panicked(message.unwrap_or("no message").to_owned()));
                }
            }
        }
    }
}
