//! What else a text can be where the longest match is a `soft` or a `matching` token.
//!
//! The lexer then goes on as if that token did not exist, until it finds one that always counts.

use smallvec::SmallVec;

use super::dfa::{DEAD, START};
use super::{DeadEnds, Lexeme, Lexer, Run, Source};
use crate::spec::{TokenId, TokenSpec};

/// Tokens with their lengths. `None` is a stretch that no token matches.
type Readings = SmallVec<[(Option<TokenId>, usize); 2]>;

impl Lexer {
    /// The tokens with which a text can start, longest first, and their lengths; and how many bytes decided that.
    /// All but the last are soft. `captured` is what a `matching` token must match.
    pub(crate) fn readings(
        &self,
        tokens: &[TokenSpec],
        source: Source<'_>,
        captured: &str,
        dead_ends: &mut DeadEnds,
    ) -> (Readings, usize) {
        let (mut readings, mut read) = (SmallVec::new(), 0);
        let mut excluded = SmallVec::<[TokenId; 4]>::new();
        let mut run = self.run(source, dead_ends);
        loop {
            let matched = run.matched;
            let Lexeme { token, len, read: own } = self.finish(source.text, run);
            read = read.max(own);
            let Some((id, matched_len)) = matched else {
                if readings.is_empty() {
                    readings.push((None, len));
                }
                return (readings, read);
            };
            let text = &source.text[..matched_len];
            if !tokens[id].matching || self.capture(id, text).unwrap_or(text) == captured {
                readings.push((token, len));
                if !tokens[id].soft {
                    return (readings, read);
                }
            }
            excluded.push(id);
            // Only an opener can have hidden a longer match.
            let text = if self.delimited[id].is_some() { source.text } else { text };
            run = self.run_without(&excluded, Source { text, ..source });
            run.read = if text.len() < source.text.len() { run.read.min(text.len()) } else { run.read };
        }
    }

    /// The longest match of a significant token that is not excluded.
    fn run_without(&self, excluded: &[TokenId], source: Source<'_>) -> Run {
        let dfa = &self.modes[source.mode].dfa;
        let mut run = Run { matched: None, viable: 0, state: START, read: source.text.len() + 1 };
        let mut opened = false;
        for (index, byte) in source.text.bytes().enumerate() {
            run.state = dfa.next(run.state, byte);
            if run.state == DEAD || opened && !dfa.states[run.state].may_open {
                run.read = index + 1;
                break;
            }
            let mut matches = dfa.matches[run.state].iter();
            if let Some(&token) = matches.find(|&&it| !excluded.contains(&it) && !self.skipped[it])
                && (self.delimited[token].is_some() || !opened)
            {
                run.matched = Some((token, index + 1));
                opened = self.delimited[token].is_some();
            }
        }
        run
    }

    /// The tokens, of any mode, with which a text can start, and their lengths.
    pub(crate) fn starts(&self, tokens: &[TokenSpec], text: &str) -> Vec<(TokenId, usize)> {
        let mut found = Vec::new();
        for mode in (0..self.modes.len()).filter(|_| !text.is_empty()) {
            let source = Source { text, offset: 1, is_complete: true, mode };
            let (readings, _) = self.readings(tokens, source, "", &mut DeadEnds::default());
            found.extend(readings.into_iter().filter_map(|(token, len)| Some((token?, len))));
        }
        found
    }
}
