//! The salsa database: one query per instance, over inputs that only say "this changed".

use crate::graph::Graph;
use crate::{Context, Forest, Rules};
use ascribe_value::{Fault, Outcome, Space, Value};
use parking_lot::Mutex;
use salsa::Durability;
use std::cell::Cell;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

/// How many instances may wait for one another.
pub const NESTED_INSTANCES: usize = 500_000;

/// Salsa validates by recursion, with no way to grow the stack. With less than this left, the question
/// starts again on a larger one.
const LAST_STACK: usize = 96 << 10;

/// The payloads with which a question is unwound.
pub(crate) enum Unwind {
    Cancelled,
    Interrupted,
    Retry,
    LowStack,
    TooDeep,
}

pub(crate) fn unwind(reason: Unwind) -> ! {
    resume_unwind(Box::new(reason))
}

thread_local! {
    pub(crate) static NESTING: Cell<usize> = const { Cell::new(0) };
    /// The executions that this thread may still start.
    pub(crate) static ALLOWANCE: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// What questions share, and changes alter.
pub(crate) struct World {
    pub(crate) forest: Forest,
    pub(crate) graph: Mutex<Graph>,
    pub(crate) rules: Box<dyn Rules>,
    /// An input made in the current revision.
    pub(crate) clock: Option<SignalInput>,
}

#[derive(Default)]
pub(crate) struct Meter {
    pub(crate) executed: AtomicU64,
    pub(crate) validated: AtomicU64,
    /// How many threads wait for the questions to stop.
    pub(crate) waiting: AtomicUsize,
}

/// What one question needs beside salsa's storage.
#[derive(Clone)]
pub(crate) struct Question {
    pub(crate) world: Arc<World>,
    pub(crate) cancelled: Arc<AtomicBool>,
    /// The stack that must be free before salsa is called.
    pub(crate) stack: usize,
}

#[salsa::db]
#[derive(Clone)]
pub(crate) struct Database {
    storage: salsa::Storage<Database>,
    /// `None` in the handle that applies changes.
    pub(crate) question: Option<Question>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn question(&self) -> &Question;
}

#[salsa::db]
impl Db for Database {
    fn question(&self) -> &Question {
        self.question.as_ref().expect("queries run only within a question")
    }
}

impl Database {
    pub(crate) fn new(meter: Arc<Meter>) -> Database {
        let observe = move |event: salsa::Event| match event.kind {
            salsa::EventKind::WillExecute { .. } => _ = meter.executed.fetch_add(1, Relaxed),
            salsa::EventKind::DidValidateMemoizedValue { .. } => _ = meter.validated.fetch_add(1, Relaxed),
            salsa::EventKind::WillCheckCancellation => {
                if meter.waiting.load(Relaxed) > 0 {
                    unwind(Unwind::Interrupted);
                }
                if stacker::remaining_stack().is_some_and(|left| left < LAST_STACK) {
                    unwind(Unwind::LowStack);
                }
            }
            _ => {}
        };
        Database { storage: salsa::Storage::new(Some(Box::new(observe))), question: None }
    }
}

#[salsa::input]
pub(crate) struct SignalInput {
    pub(crate) tick: (),
}

impl SignalInput {
    pub(crate) fn create(db: &dyn salsa::Database, durability: Durability) -> SignalInput {
        SignalInput::builder(()).durability(durability).new(db)
    }
}

/// Stands for a key. Salsa's own interning would cost twice the time and memory.
#[salsa::input]
pub(crate) struct InstanceInput {
    #[returns(copy)]
    number: u32,
}

impl InstanceInput {
    pub(crate) fn create(db: &dyn Db, number: u32) -> InstanceInput {
        InstanceInput::builder(number).durability(Durability::NEVER_CHANGE).new(db)
    }
}

#[salsa::tracked(returns(ref), cycle_initial = on_cycle)]
pub(crate) fn evaluate(db: &dyn Db, instance: InstanceInput) -> Outcome {
    let world = &*db.question().world;
    let number = instance.number(db);
    let (key, again) = world.graph.lock().begin(number);
    let _span = tracing::trace_span!("execute", rule = key.rule, subject = ?key.subject).entered();
    // Which signals an instance reads depends on how the tree is cut into units, so a later run may
    // read only older ones. Salsa must not conclude from that that the result is older too.
    if let Some(clock) = world.clock.filter(|_| again) {
        clock.tick(db);
    }
    let nesting = NESTING.get();
    if nesting >= NESTED_INSTANCES || ALLOWANCE.replace(ALLOWANCE.get().saturating_sub(1)) == 0 {
        unwind(Unwind::TooDeep);
    }
    NESTING.set(nesting + 1);
    let mut context = Context::new(db, true);
    let outcome = if world.forest.exists(key.subject) {
        world.rules.execute(&mut context, &key)
    } else {
        Err(Fault::Unknown)
    };
    NESTING.set(nesting);
    if key.subject.space() != Space::Shape {
        let (reads, changed_keys): (_, Option<Vec<Value>>) = context.finish();
        world.graph.lock().finish(number, &reads, &outcome, changed_keys);
    }
    outcome
}

fn on_cycle(db: &dyn Db, _: salsa::Id, _: Option<&Outcome>, instance: InstanceInput) -> Outcome {
    Err(Fault::Cycle(instance.number(db)))
}
