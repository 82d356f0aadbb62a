//! Parses ahead on imagined stacks, and writes down the moves, so that the real parser can repeat the best.
//!
//! Forks, soft tokens and recovery all decide in this way. Nothing is built until the decision is made.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::context::{Context, Contexts, Frame};
use super::stack::Level;
use super::text::Text;
use super::trial::Trial;
use super::words::{Choices, Line, Place, Upcoming, Word, choices};
use crate::Syntax;
use crate::grammar::Symbol;
use crate::limits::MAX_FORKS;
use crate::tables::{Action, Step};

#[derive(Clone, Copy)]
pub(super) enum Move {
    Step(Step),
    /// For the end of the file, this accepts.
    Shift(Word),
    Skip(Word),
}

/// A sequence of moves, named by its last part.
#[derive(Clone, Copy, Default)]
pub(super) struct Script(u32);

#[derive(Clone, Copy)]
enum Part {
    Move(Move),
    Script(Script),
}

/// One way to parse on.
#[derive(Clone)]
pub(super) struct Branch<'s> {
    pub(super) stack: Trial<'s>,
    /// After the end of the file has been accepted, its offset is one past that.
    pub(super) place: Place,
    /// Where the last symbol on the stack ends. Skipped words lie between that and the place.
    pub(super) end: usize,
    pub(super) script: Script,
    /// A mark of its user, which its descendants inherit. With it, their moves are no longer written down.
    pub(super) kept: Option<u32>,
    pub(super) priority: i64,
}

pub(super) struct Scout<'a> {
    pub(super) syntax: &'a Syntax,
    pub(super) text: Text<'a>,
    pub(super) contexts: Contexts<'a>,
    /// Each script is an earlier one and a part that follows it.
    moves: Vec<(Part, Script)>,
    lexed: FxHashMap<(usize, Frame), Upcoming>,
    /// The height of the lowest part of the real stack that a branch has looked at.
    pub(super) lowest: usize,
    /// The least height to which a reduction has brought any stack, since its user last set it.
    pub(super) shallowest: usize,
    /// Each action takes one unit, and without fuel every branch is stuck.
    pub(super) fuel: usize,
    /// Whether a branch was dropped because there were too many.
    pub(super) has_overflowed: bool,
}

impl<'a> Scout<'a> {
    pub(super) fn new(syntax: &'a Syntax, text: Text<'a>) -> Scout<'a> {
        let (contexts, moves, lexed) = (Contexts::new(syntax), Vec::new(), FxHashMap::default());
        Scout {
            syntax,
            text,
            contexts,
            moves,
            lexed,
            lowest: 0,
            shallowest: 0,
            fuel: usize::MAX,
            has_overflowed: false,
        }
    }

    /// Forgets all scripts, and what was read for them.
    pub(super) fn reset(&mut self) {
        self.moves.clear();
        if self.lexed.capacity() > 256 {
            self.lexed = FxHashMap::default();
        }
        self.lexed.clear();
        (self.text.furthest, self.lowest, self.fuel, self.has_overflowed) =
            (0, usize::MAX, usize::MAX, false);
    }

    pub(super) fn start<'s>(&mut self, levels: &'s [Level], place: Place) -> Branch<'s>
    where
        'a: 's,
    {
        self.lowest = self.lowest.min(levels.len());
        let stack = Trial::new(self.syntax, levels);
        Branch { stack, place, end: place.offset, script: Script::default(), kept: None, priority: 0 }
    }

    pub(super) fn moves(&self, mut script: Script) -> Vec<Move> {
        let (mut moves, mut earlier) = (Vec::new(), Vec::new());
        while let Some(index) = script.0.checked_sub(1) {
            let part;
            (part, script) = self.moves[index as usize];
            match part {
                Part::Move(next) => moves.push(next),
                Part::Script(inner) => earlier.push(std::mem::replace(&mut script, inner)),
            }
            while script.0 == 0
                && let Some(outer) = earlier.pop()
            {
                script = outer;
            }
        }
        moves.reverse();
        moves
    }

    pub(super) fn join(&mut self, first: Script, second: Script) -> Script {
        self.moves.push((Part::Script(second), first));
        Script(self.moves.len() as u32)
    }

    pub(super) fn upcoming(&mut self, offset: usize, context: Context) -> &Upcoming {
        let frame = self.contexts.frame(context);
        let captured = self.contexts.captured(frame);
        let key = (offset, frame.lexical());
        self.lexed.entry(key).or_insert_with(|| self.text.upcoming(offset, frame.mode, captured))
    }

    pub(super) fn choices(&mut self, place: Place, context: Context) -> Choices {
        let (syntax, frame) = (self.syntax, self.contexts.frame(context));
        choices(syntax, frame, place, self.upcoming(place.offset, context))
    }

    #[inline]
    pub(super) fn context_after(
        &mut self,
        context: Context,
        symbol: Symbol,
        start: usize,
        end: usize,
    ) -> Context {
        self.contexts.after(context, symbol, start..end, &mut self.text)
    }

    pub(super) fn is_accepted(&self, branch: &Branch<'_>) -> bool {
        branch.place.offset > self.text.len
    }

    #[inline]
    pub(super) fn apply(&mut self, branch: &mut Branch<'_>, next: Move) {
        let grammar = &self.syntax.grammar;
        let context = branch.stack.last().context;
        match next {
            Move::Step(Step::Reduce(rule)) => {
                branch.stack.reduce(rule);
                branch.priority += i64::from(grammar.rules[rule].priority);
                self.lowest = self.lowest.min(branch.stack.shared());
                let pushed = usize::from(!grammar.rules[rule].continues_list());
                self.shallowest = self.shallowest.min(branch.stack.height() - pushed);
            }
            Move::Step(Step::Insert(symbol)) => {
                let context = self.context_after(context, symbol, branch.end, branch.end);
                branch.stack.push(symbol, context, branch.end);
                if self.syntax.spec.tokens.get(symbol).is_some_and(|token| token.is_layout()) {
                    branch.place.line = Line::Ended;
                }
            }
            Move::Shift(word) if word.terminal == grammar.end_of_file() => {
                branch.place = Place { offset: word.end + 1, line: Line::Running };
            }
            Move::Shift(word) => {
                let context = self.context_after(context, word.terminal, word.start, word.end);
                branch.stack.push(word.terminal, context, word.end);
                let line = if word.has_text() { Line::Running } else { Line::Ended };
                (branch.place, branch.end) = (Place { offset: word.end, line }, word.end);
            }
            Move::Skip(word) => {
                let line = if word.has_text() { Line::Running } else { Line::Settled };
                branch.place = Place { offset: word.end, line };
            }
        }
        if branch.kept.is_none() {
            self.moves.push((Part::Move(next), branch.script));
            branch.script = Script(self.moves.len() as u32);
        }
    }

    /// Gives every way to reduce until `terminal` can be shifted or accepted, the preferred one first.
    pub(super) fn reduce_for<'s>(
        &mut self,
        branch: Branch<'s>,
        terminal: Symbol,
        ready: &mut Vec<Branch<'s>>,
    ) {
        let tables = &self.syntax.tables;
        let (mut pending, mut forks) = (Vec::new(), 0);
        let mut next = Some((tables.action(branch.stack.state(), terminal), branch));
        while let Some((mut action, mut branch)) = next {
            while self.fuel > 0 {
                self.fuel -= 1;
                match action {
                    Action::Reduce(rule) => {
                        self.apply(&mut branch, Move::Step(Step::Reduce(rule.into())));
                        action = tables.action(branch.stack.state(), terminal);
                    }
                    Action::Fork(fork) => {
                        forks += 1;
                        self.has_overflowed |= forks > MAX_FORKS;
                        if forks > MAX_FORKS {
                            break;
                        }
                        let actions = tables.fork(fork);
                        pending.extend(actions[1..].iter().rev().map(|&other| (other, branch.clone())));
                        action = actions[0];
                    }
                    Action::Shift(_) | Action::Accept => {
                        ready.push(branch);
                        break;
                    }
                    Action::Error => break,
                }
            }
            next = pending.pop();
        }
    }

    /// Does what [`Scout::advance`] does without copying the branch, and says whether it could go on. `None` if there is
    /// a choice to make, in which case it may have come some way towards that.
    pub(super) fn advance_alone(&mut self, branch: &mut Branch<'_>) -> Option<bool> {
        let Syntax { tables, vocabulary, .. } = self.syntax;
        let offset = branch.place.offset;
        while branch.place.offset == offset {
            let context = branch.stack.last().context;
            let upcoming = self.upcoming(offset, context);
            let may_end_line =
                upcoming.gap.breaks_line || vocabulary.ends_line[upcoming.readings[0].terminal];
            let word = match upcoming.readings[..] {
                [word] if !(vocabulary.has_layout && may_end_line) => word,
                _ => <[Word; 1]>::try_from(&self.choices(branch.place, context).words[..]).ok()?[0],
            };
            loop {
                if self.fuel == 0 {
                    return Some(false);
                }
                self.fuel -= 1;
                match tables.action(branch.stack.state(), word.terminal) {
                    Action::Reduce(rule) => self.apply(branch, Move::Step(Step::Reduce(rule.into()))),
                    Action::Shift(_) | Action::Accept => break,
                    Action::Error => return Some(false),
                    Action::Fork(_) => return None,
                }
            }
            self.apply(branch, Move::Shift(word));
        }
        Some(true)
    }

    /// Gives every way to take the next word with text or to accept, the preferred one first.
    pub(super) fn advance<'s>(&mut self, branch: Branch<'s>, advanced: &mut Vec<Branch<'s>>) {
        let (mut pending, mut next): (Vec<Branch<'s>>, _) = (Vec::new(), Some(branch));
        while let Some(branch) = next {
            let (before, offset) = (advanced.len(), branch.place.offset);
            self.take_choice(branch, advanced);
            // The branches have all taken a layout token, or none has.
            if advanced.get(before).is_some_and(|taken| taken.place.offset == offset) {
                pending.extend(advanced.drain(before..).rev());
            }
            self.has_overflowed |= pending.len() + advanced.len() > MAX_FORKS;
            next = pending.pop().filter(|_| pending.len() + advanced.len() <= MAX_FORKS);
        }
    }

    /// Takes the first of the choices that the branch can take, and any other reading of the same text.
    fn take_choice<'s>(&mut self, branch: Branch<'s>, taken: &mut Vec<Branch<'s>>) {
        let (tables, state) = (&self.syntax.tables, branch.stack.state());
        let mut words = self.choices(branch.place, branch.stack.last().context).words;
        words.retain(|word| tables.action(state, word.terminal) != Action::Error);
        // The last word needs no copy of the branch.
        let mut copies: SmallVec<[_; 1]> = smallvec![branch; words.len()];
        let mut chosen: Option<Word> = None;
        for word in words {
            if chosen.is_some_and(|chosen| !chosen.has_text() || chosen.end != word.end) {
                break;
            }
            let (before, Some(branch)) = (taken.len(), copies.pop()) else { break };
            self.reduce_for(branch, word.terminal, taken);
            for branch in &mut taken[before..] {
                self.apply(branch, Move::Shift(word));
                chosen = Some(word);
            }
        }
    }
}
