//! Scores a repair by what it costs, by how the words after it parse, and by their indentation.

use std::ops::Range;

use crate::Syntax;
use crate::limits::{PLAUSIBLE_TOKENS, SILENT_TOKENS, TRIAL_TOKENS};
use crate::parser::race::Race;
use crate::parser::scout::{Branch, Scout, Script};
use crate::parser::trial::Trial;
use crate::tables::{Item, State, has_closer};

/// Inserting is cheap, because it loses none of the text.
pub(super) const INSERT_COST: usize = 4;
/// An invented operator is a worse guess than an invented separator.
pub(super) const EXTEND_COST: usize = 6;
/// For going against the indentation; dearer than one more insertion.
pub(super) const INDENTATION_COST: usize = 6;
/// For a further error within sight.
const STUCK_COST: usize = 10;
/// For each token by which a repair falls short of being plausible.
const SHORTFALL_COST: usize = 12;
pub(super) const SKIP_COST: usize = 13;
/// The levels below a word that are searched for the phrase that it is in.
const NEAR_LEVELS: usize = 8;

/// A way to go on after an error.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub(super) score: usize,
    /// From `start` to the first word after the error, which ends at `end`.
    pub(super) script: Script,
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) silent_until: usize,
    pub(super) is_stuck: bool,
}

/// Where a repair starts, and where the last word before the error ends.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) start: usize,
    pub(super) error: usize,
}

/// `None` if the repaired branches do not get past the error. `skips` words count as tried already.
pub(super) fn judge(
    scout: &mut Scout<'_>,
    branches: Vec<Branch<'_>>,
    site: Site,
    cost: usize,
    skips: usize,
) -> Option<Verdict> {
    let mut race = Race::new(branches);
    let mut verdict: Option<Verdict> = None;
    let (mut score, mut parsed) = (cost, 0);
    let mut ends = Vec::new();
    while skips + parsed < TRIAL_TOKENS {
        let before = race.best().map(|branch| (branch.place.offset, branch.stack.last().context))?;
        race.step(scout);
        for branch in
            race.branches_mut().iter_mut().filter(|it| it.kept.is_none() && it.place.offset > site.error)
        {
            branch.kept = Some(ends.len() as u32);
            ends.push((branch.script, branch.place.offset));
        }
        let Some(best) = race.best() else {
            // A short line that parses to its end is plausible too.
            let ends_line = parsed > 1 && scout.upcoming(before.0, before.1).gap.breaks_line;
            let shortfall =
                if ends_line { 0 } else { PLAUSIBLE_TOKENS.saturating_sub(parsed) * SHORTFALL_COST };
            // Of two repairs that both get stuck, the one that gets further is a little better.
            let penalty = STUCK_COST + shortfall + (TRIAL_TOKENS - skips - parsed) / PLAUSIBLE_TOKENS;
            return verdict.map(|verdict| Verdict { score: score + penalty, is_stuck: true, ..verdict });
        };
        let Some(kept) = best.kept else { continue };
        if parsed == 0 && !scout.is_accepted(best) {
            let gap = scout.upcoming(before.0, before.1).gap;
            if gap.breaks_line && swallows(scout, &best.stack, site, gap.indentation.wide) {
                score += INDENTATION_COST;
            }
        }
        parsed += 1;
        let (script, end) = ends[kept as usize];
        let silent_until = match verdict {
            Some(verdict) if parsed >= SILENT_TOKENS => verdict.silent_until,
            _ => best.place.offset + 1,
        };
        verdict = Some(Verdict { score, script, start: site.start, end, silent_until, is_stuck: false });
        if scout.is_accepted(best) {
            break;
        }
    }
    verdict
}

/// Whether the word on top, which starts a line, has become the inside of a phrase that was opened on the line of the
/// error and is indented no less.
fn swallows(scout: &Scout<'_>, stack: &Trial<'_>, site: Site, indentation: u32) -> bool {
    let Syntax { spec, grammar, tables, .. } = scout.syntax;
    let is_open = |item: &Item| !item.is_complete(grammar) && has_closer(spec, &grammar.rules[item.rule]);
    let continues = |item: &Item| {
        let rule = &grammar.rules[item.rule];
        item.dot > 1 && has_closer(spec, rule) || grammar.list(rule.left).is_some_and(|list| list.width > 1)
    };
    if tables.kernel(stack.state()).iter().any(continues) {
        return false;
    }
    for index in (1..stack.height() - 1).rev().take(NEAR_LEVELS) {
        let level = stack.level(index);
        if is_token(scout.syntax, level.state)
            && let Some(item) = tables.kernel(level.state).iter().find(|item| is_open(item))
        {
            let opener = opener_end(scout, stack, index + 1 - item.dot..index + 1);
            return scout.text.line_before(level.offset as usize) == scout.text.line_before(site.error)
                && indentation <= scout.text.indentation_before(opener);
        }
    }
    false
}

/// The end of the first token among some levels, or else of the first level.
pub(super) fn opener_end(scout: &Scout<'_>, stack: &Trial<'_>, levels: Range<usize>) -> usize {
    let first_token = levels.clone().find(|&index| is_token(scout.syntax, stack.level(index).state));
    stack.level(first_token.unwrap_or(levels.start)).offset as usize
}

/// Whether it is a token that leads to a state.
fn is_token(Syntax { grammar, tables, .. }: &Syntax, state: State) -> bool {
    tables.symbol_before(grammar, state).is_some_and(|symbol| grammar.is_terminal(symbol))
}
