//! What the procedures of one run share: the host, the depth of recursion, and the diagnostics.

use super::{Data, Fault, List, Never, Node, Outcome, Severity, Str, Token, Tree, Writer, known};
use ascribe_eval::limits::{CALL_DEPTH, DERIVED_DEPTH};
use std::cell::{Cell, RefCell};
use std::ops::Range;

/// A syntax error or a failed check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The bytes that it is about; `0..0` in a module.
    pub range: Range<usize>,
    pub severity: Severity,
    /// That of the check; `syntax` for the parser, `evaluation` for a check that could not run.
    pub code: &'static str,
    pub message: Str,
    /// Other places, each with its message.
    pub related: Vec<(Range<usize>, Str)>,
}

/// Where a diagnostic can point.
pub trait Place {
    fn bytes(&self) -> Option<Range<usize>>;
}

impl Place for Node<'_> {
    fn bytes(&self) -> Option<Range<usize>> {
        Some(self.range())
    }
}

impl Place for Token<'_> {
    fn bytes(&self) -> Option<Range<usize>> {
        Some(self.range())
    }
}

impl Place for Never {
    fn bytes(&self) -> Option<Range<usize>> {
        None
    }
}

impl<P: Place> Place for Option<P> {
    fn bytes(&self) -> Option<Range<usize>> {
        self.as_ref()?.bytes()
    }
}

impl Diagnostic {
    /// It points at the first of `places` that is not `none`.
    #[cold]
    pub fn new(severity: Severity, code: &'static str, places: &[&dyn Place], message: Str) -> Diagnostic {
        let range = places.iter().find_map(|place| place.bytes()).unwrap_or_default();
        Diagnostic { range, severity, code, message, related: Vec::new() }
    }

    pub fn note(mut self, place: &dyn Place, message: impl FnOnce() -> Outcome<Str>) -> Outcome<Diagnostic> {
        if let Some(range) = place.bytes() {
            self.related.push((range, message()?));
        }
        Ok(self)
    }
}

/// Counts one kind of recursion. Once past the limit it stays so until the outermost call returns, or
/// a recursion with two branches would take exponential time to fail.
#[derive(Default)]
struct Depth {
    calls: Cell<usize>,
    has_run_away: Cell<bool>,
}

impl Depth {
    #[inline(always)]
    fn within<T>(&self, limit: usize, body: impl FnOnce() -> T) -> T {
        let outer = self.calls.get();
        self.calls.set(outer + 1);
        self.has_run_away.set(outer > limit || (outer > 0 && self.has_run_away.get()));
        let result = body();
        self.calls.set(outer);
        result
    }
}

/// What one level of recursion may use of the stack, and how much is added when less is left.
const RED_ZONE: usize = 256 << 10;
const STACK_GROWTH: usize = 8 << 20;

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

fn stack_floor() -> usize {
    stack_address().saturating_sub(stacker::remaining_stack().unwrap_or(0)).saturating_add(RED_ZONE)
}

/// The state of one run.
pub struct Context<'h, H: ?Sized = ()> {
    pub host: &'h H,
    /// The stack grows downwards, and has room above this address.
    stack_floor: Cell<usize>,
    functions: Depth,
    references: Depth,
    modules: Depth,
    diagnostics: RefCell<Vec<Diagnostic>>,
}

impl<'h, H: ?Sized> Context<'h, H> {
    pub fn new(host: &'h H) -> Self {
        let (functions, references, modules, diagnostics) = Default::default();
        Context { host, stack_floor: Cell::new(stack_floor()), functions, references, modules, diagnostics }
    }

    /// Runs one level of a recursion whose depth the input decides.
    #[inline(always)]
    pub fn descend<T>(&self, level: impl FnOnce() -> T) -> T {
        if stack_address() > self.stack_floor.get() { level() } else { self.with_room(level) }
    }

    #[cold]
    #[inline(never)]
    fn with_room<T>(&self, level: impl FnOnce() -> T) -> T {
        let outer = self.stack_floor.get();
        let result = stacker::maybe_grow(2 * RED_ZONE, STACK_GROWTH, || {
            self.stack_floor.set(stack_floor());
            level()
        });
        self.stack_floor.set(outer);
        result
    }

    /// Runs the body of a function that calls others.
    #[inline]
    pub fn call<T>(&self, name: &str, body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        self.functions.within(usize::MAX, || match self.functions.calls.get() {
            ..=CALL_DEPTH => self.descend(body),
            _ => Err(Fault::failed(format!(
                "calls of `{name}` nest deeper than the limit of {CALL_DEPTH} calls"
            ))),
        })
    }

    /// Evaluates an attribute of a node that a reference leads to.
    #[inline(always)]
    pub fn follow<T>(&self, attribute: &str, body: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        self.references.within(CALL_DEPTH, || match self.references.has_run_away.get() {
            false => self.descend(body),
            true => Err(Fault::failed(format!(
                "`{attribute}` depends on itself, or follows more than {CALL_DEPTH} references"
            ))),
        })
    }

    /// Runs the procedure of a module.
    #[inline]
    pub fn module<T>(&self, body: impl FnOnce() -> T) -> T {
        self.modules.within(DERIVED_DEPTH, || self.descend(body))
    }

    /// Chooses a module's decomposition.
    #[inline]
    pub fn decompose(&self, place: &'static str, choose: impl FnOnce() -> Outcome<usize>) -> Outcome<usize> {
        let chosen = if self.modules.has_run_away.get() {
            Err(Fault::failed(ascribe_eval::derived_depth_message()))
        } else {
            choose()
        };
        chosen.map_err(|fault| fault.at(place))
    }

    #[cold]
    pub fn no_condition(&self, module: &str, inputs: &[(&str, &dyn Data)]) -> Outcome<usize> {
        let inputs: Vec<_> =
            inputs.iter().map(|(name, value)| format!("{name} = {}", Writer::excerpt(*value))).collect();
        Err(Fault::failed(format!("no condition holds for {module}({})", inputs.join(", "))))
    }

    /// Runs a check at a node. One that reads something unknown says nothing.
    #[inline(always)]
    pub fn check(
        &self,
        node: &dyn Place,
        place: &'static str,
        check: impl FnOnce() -> Outcome<Option<Diagnostic>>,
    ) {
        match check() {
            Ok(None) | Err(Fault::Unknown) => {}
            Ok(Some(diagnostic)) => self.diagnostics.borrow_mut().push(diagnostic),
            Err(fault) => self.report(node, &fault.at(place)),
        }
    }

    /// Runs a check for each element of a list.
    pub fn check_each<T: Clone>(
        &self,
        node: &dyn Place,
        place: &'static str,
        over: impl FnOnce() -> Outcome<List<T>>,
        check: impl Fn(&T) -> Outcome<Option<Diagnostic>>,
    ) {
        self.check(node, place, || {
            let mut last_fault = None;
            for item in over()?.iter() {
                // Items that stumble over the same fault report it once.
                match known(|| check(item)).map(Option::flatten) {
                    Ok(None) => {}
                    Err(fault) if last_fault.as_ref() == Some(&fault) => {}
                    outcome => {
                        last_fault = outcome.as_ref().err().cloned();
                        self.check(node, place, || outcome);
                    }
                }
            }
            Ok(None)
        });
    }

    /// Reports an evaluation error.
    #[cold]
    pub fn report(&self, node: &dyn Place, fault: &Fault) {
        if *fault != Fault::Unknown {
            let message = Str::new(&fault.to_string());
            self.diagnostics.borrow_mut().push(Diagnostic::new(
                Severity::Error,
                "evaluation",
                &[node],
                message,
            ));
        }
    }

    /// The failed checks and the tree's syntax errors, by position.
    pub fn diagnostics(&self, tree: Option<&Tree>) -> Vec<Diagnostic> {
        let mut all = self.diagnostics.take();
        all.retain(|it| {
            it.code == "evaluation"
                || !tree.is_some_and(|tree| tree.syntax.is_made_up(&tree.parse, &it.range))
        });
        all.extend(tree.iter().flat_map(|tree| tree.parse.errors()).map(|error| Diagnostic {
            range: error.range.clone(),
            ..Diagnostic::new(Severity::Error, "syntax", &[], Str::new(&error.message))
        }));
        let key = |it: &Diagnostic| (it.range.start, it.range.end, it.severity, it.code);
        all.sort_by(|a, b| key(a).cmp(&key(b)).then_with(|| a.message.cmp(&b.message)));
        all
    }
}
