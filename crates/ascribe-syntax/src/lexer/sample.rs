//! Makes up texts for a token, by walking the lexer's automaton.

use super::dfa::{Dfa, START};
use super::{DeadEnds, Lexer, Source};
use crate::limits::SAMPLE_BYTES;
use crate::spec::{TokenId, TokenSpec};

/// Printable ASCII, the most readable first.
const READABLE: &[u8] =
    b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ1234567890_ \"'+-*/=<>()[]{}.,:;!?#$%&@^`|~\\";

type Random<'a> = &'a mut dyn FnMut(usize) -> usize;

impl Lexer {
    pub(crate) fn sample(&self, token: TokenId, spec: &TokenSpec, random: Random<'_>) -> Option<String> {
        let dfa = if spec.at_start { self.at_start.as_ref()? } else { &self.modes[spec.mode].dfa };
        let distances = dfa.distances(token);
        let attempt = |random: Random<'_>, padding: &str| {
            let mut text = walk(dfa, &distances, random)?;
            if let Some(delimited) = &self.delimited[token] {
                let closer = delimited.closer(&text);
                text.push_str(padding);
                text.extend((0..random(SAMPLE_BYTES)).map(|_| char::from(READABLE[random(26) % 26])));
                text.push_str(&closer);
            }
            let source = Source {
                text: &text,
                offset: usize::from(!spec.at_start),
                is_complete: true,
                mode: spec.mode,
            };
            let lexeme = self.scan(source, &mut DeadEnds::default());
            (lexeme.token == Some(token) && lexeme.len == text.len()).then_some(text)
        };
        // The padding keeps a closer from being read as more of the opener.
        attempt(random, "").or_else(|| attempt(&mut |_| 0, "")).or_else(|| attempt(&mut |_| 0, " "))
    }
}

fn walk(dfa: &Dfa, distances: &[Option<usize>], random: Random<'_>) -> Option<String> {
    let mut text = Vec::new();
    let mut state = START;
    loop {
        let distance = distances[state]?;
        let after = |byte: &u8| distances[dfa.next(state, *byte)];
        let mut choices: Vec<u8> = Vec::new();
        if text.len() < SAMPLE_BYTES && random(4) != 0 {
            choices.extend(READABLE.iter().filter(|byte| after(byte).is_some()));
        }
        if choices.is_empty() {
            if distance == 0 {
                return String::from_utf8(text).ok();
            }
            let is_closer = |byte: &u8| after(byte) == Some(distance - 1);
            choices.extend(READABLE.iter().copied().filter(is_closer));
            if choices.is_empty() {
                choices.extend(b"\n\t".iter().copied().chain(0..=u8::MAX).find(is_closer));
            }
        }
        let byte = choices[random(choices.len()).checked_rem(choices.len())?];
        text.push(byte);
        state = dfa.next(state, byte);
    }
}
