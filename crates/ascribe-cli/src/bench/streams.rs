//! Makes the edits that a person would make to a text, knowing only where its statements and tokens are.

use std::ops::Range;

use fastrand::Rng;

use crate::edits::Edit;

/// The longest statement that is typed or erased key by key, in bytes, if the text has one so short.
const TYPED_BYTES: usize = 80;
/// The size that a pasted block aims at, in bytes.
const BLOCK_BYTES: usize = 1000;
const INDENT: &str = "    ";
const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

/// A way of editing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Kind {
    /// Type statements key by key, through their broken states
    Typing,
    /// Erase statements key by key
    Backspace,
    /// Change one character, at a new place each time
    Jump,
    /// Rename a much-used declaration, and name it back
    Rename,
    /// Insert statements at the top
    Top,
    /// Paste a block, and delete it
    Block,
    /// Leave a string or comment open, and close it again
    Unclosed,
    /// Indent a block of lines, and take that back
    Indent,
    /// Open a bracket before a word, and close it after the word
    Bracket,
}

impl Kind {
    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// The places in a text at which edits are made.
#[derive(Default)]
pub(crate) struct Outline {
    /// Runs of neighbouring statements. The first is the outermost.
    pub(crate) lists: Vec<Vec<Range<usize>>>,
    /// Whether a statement may stand twice. If not, it is taken out before it is written again.
    pub(crate) repeats: bool,
    /// Names and numbers.
    pub(crate) words: Vec<Range<usize>>,
    /// The names of declarations, the most used first.
    pub(crate) declarations: Vec<Range<usize>>,
    /// Strings and comments, grouped by the kind of token.
    pub(crate) delimited: Vec<Vec<Range<usize>>>,
}

/// Up to `count` edits of one kind; none if the text has no place for them.
pub(crate) fn generate(kind: Kind, text: &str, outline: &Outline, count: usize, seed: u64) -> Vec<Edit> {
    let random = Rng::with_seed(seed);
    let mut writer = Writer { text, outline, count, random, edits: Vec::new(), shifts: Vec::new() };
    match kind {
        Kind::Typing => writer.typing(),
        Kind::Backspace => writer.backspace(),
        Kind::Jump => writer.jump(),
        Kind::Rename => writer.rename(),
        Kind::Top => writer.top(),
        Kind::Block => writer.block(),
        Kind::Unclosed => writer.unclosed(),
        Kind::Indent => writer.indent(),
        Kind::Bracket => writer.bracket(),
    };
    writer.edits.truncate(count);
    writer.edits
}

/// Each way of editing gives `None` when it runs out of places.
struct Writer<'a> {
    text: &'a str,
    outline: &'a Outline,
    count: usize,
    random: Rng,
    edits: Vec<Edit>,
    /// The bytes inserted so far, by their offset in the first text.
    shifts: Vec<(usize, usize)>,
}

impl<'a> Writer<'a> {
    fn wants_more(&self) -> bool {
        self.edits.len() < self.count
    }

    /// Where an offset of the first text is now.
    fn now(&self, offset: usize) -> usize {
        offset + self.shifts.iter().filter(|(at, _)| *at <= offset).map(|(_, bytes)| bytes).sum::<usize>()
    }

    fn edit(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.edits.push(Edit::new(range, text));
    }

    fn short_statements(&self) -> Vec<Range<usize>> {
        let all = self.outline.lists.iter().flatten();
        let longest = all.clone().map(Range::len).min().unwrap_or(0).max(TYPED_BYTES);
        all.filter(|statement| statement.len() <= longest).cloned().collect()
    }

    /// A copy of whole statements with the white space that parts it from the original.
    fn copy(&self, range: &Range<usize>) -> String {
        if !self.outline.repeats {
            return self.text[range.clone()].to_owned();
        }
        let before = &self.text[..range.start];
        let space = &before[before.trim_end().len()..];
        let space = match space.rfind('\n') {
            Some(line_end) => &space[line_end..],
            None if before.is_empty() && self.text.contains('\n') && self.outline.lists[0].len() > 1 => "\n",
            None => space,
        };
        [&self.text[range.clone()], space].concat()
    }

    fn typing(&mut self) -> Option<()> {
        let statements = self.short_statements();
        while self.wants_more() {
            let statement = self.random.choice(&statements)?;
            let copy = self.copy(statement);
            let (keys, new_line) = copy.split_at(statement.len());
            let start = self.now(statement.start);
            if !self.outline.repeats {
                self.edit(statement.clone(), "");
            } else if !new_line.is_empty() {
                // The line is opened first, with its indentation, as an editor does it.
                self.edit(start..start, new_line);
            }
            for (offset, key) in keys.char_indices().take(self.count) {
                self.edit(start + offset..start + offset, key);
            }
            self.shifts.extend(self.outline.repeats.then_some((statement.start, copy.len())));
        }
        Some(())
    }

    fn backspace(&mut self) -> Option<()> {
        let mut statements = self.short_statements();
        self.random.shuffle(&mut statements);
        let mut erased: Vec<Range<usize>> = Vec::new();
        while self.wants_more() {
            let statement = statements.pop()?;
            if erased.iter().any(|gone| gone.start < statement.end && statement.start < gone.end) {
                continue;
            }
            let gone: usize = erased.iter().filter(|gone| gone.end <= statement.start).map(Range::len).sum();
            let start = statement.start - gone;
            for (offset, key) in self.text[statement.clone()].char_indices().rev().take(self.count) {
                self.edit(start + offset..start + offset + key.len_utf8(), "");
            }
            erased.push(statement);
        }
        Some(())
    }

    fn jump(&mut self) -> Option<()> {
        let mut bytes = self.text.as_bytes().to_vec();
        let mut places: Vec<usize> = self.outline.words.iter().map(|word| word.end - 1).collect();
        places.retain(|&place| bytes[place].is_ascii_alphanumeric());
        self.random.shuffle(&mut places);
        // A short text has its places visited again, which changes them back.
        for &place in places.iter().cycle().take(self.count) {
            let first = self.text.as_bytes()[place];
            bytes[place] = if bytes[place] == first { neighbour(first) } else { first };
            self.edit(place..place + 1, char::from(bytes[place]));
        }
        Some(())
    }

    fn rename(&mut self) -> Option<()> {
        let most_used = &self.outline.declarations[..self.outline.declarations.len().min(10)];
        while self.wants_more() {
            let name = self.random.choice(most_used)?.clone();
            let key = self.text[name.clone()].chars().next_back()?;
            self.edit(name.end..name.end, key);
            self.edit(name.end..name.end + key.len_utf8(), "");
        }
        Some(())
    }

    fn top(&mut self) -> Option<()> {
        let outermost = self.outline.lists.first()?;
        let top = outermost.first()?.start;
        let longest = outermost.iter().map(Range::len).min()?.max(TYPED_BYTES);
        let short: Vec<_> = outermost.iter().filter(|statement| statement.len() <= longest).collect();
        while self.wants_more() {
            let statement = self.random.choice(&short)?;
            let copy = self.copy(statement);
            self.edit(top..top, copy.as_str());
            if copy.len() > BLOCK_BYTES || !self.outline.repeats {
                self.edit(top..top + copy.len(), "");
            }
        }
        Some(())
    }

    /// Every run of statements that goes on to the end of its list.
    fn tails(&self) -> Vec<&'a [Range<usize>]> {
        self.outline.lists.iter().flat_map(|list| (0..list.len()).map(|first| &list[first..])).collect()
    }

    /// Whole statements of about [`BLOCK_BYTES`].
    fn some_block(&mut self, tails: &[&[Range<usize>]]) -> Option<Range<usize>> {
        let size = |tail: &&[Range<usize>]| tail[tail.len() - 1].end - tail[0].start;
        let draws = (0..8).filter_map(|_| self.random.choice(tails).copied());
        let tail = draws.max_by_key(|tail| size(tail).min(BLOCK_BYTES))?;
        let start = tail[0].start;
        Some(start..tail.iter().find(|statement| statement.end - start >= BLOCK_BYTES).or(tail.last())?.end)
    }

    fn indent(&mut self) -> Option<()> {
        let tails = self.tails();
        while self.wants_more() {
            let block = self.some_block(&tails)?;
            let indented =
                format!("{INDENT}{}", self.text[block.clone()].replace('\n', &format!("\n{INDENT}")));
            let back = Edit::new(block.start..block.start + indented.len(), &self.text[block.clone()]);
            self.edits.extend([Edit::new(block, indented), back]);
        }
        Some(())
    }

    /// The word is one that follows such a bracket, so the text is mostly whole again with both.
    fn bracket(&mut self) -> Option<()> {
        let pair_before =
            |word: &Range<usize>| BRACKETS.iter().find(|pair| self.text[..word.start].ends_with(pair.0));
        let words: Vec<_> =
            self.outline.words.iter().filter_map(|word| Some((word, pair_before(word)?))).collect();
        while self.wants_more() {
            let &(word, &(opener, closer)) = self.random.choice(&words)?;
            self.edit(word.start..word.start, opener);
            self.edit(word.end + 1..word.end + 1, closer);
            self.edit(word.start..word.end + 2, &self.text[word.clone()]);
        }
        Some(())
    }

    fn block(&mut self) -> Option<()> {
        let tails = self.tails();
        while self.wants_more() {
            let block = self.some_block(&tails)?;
            let (start, copy) = (block.start, self.copy(&block));
            let mut pair = [Edit::new(start..start + copy.len(), ""), Edit::new(start..start, copy)];
            if self.outline.repeats {
                pair.reverse();
            }
            self.edits.extend(pair);
        }
        Some(())
    }

    fn unclosed(&mut self) -> Option<()> {
        let statements = self.short_statements();
        while self.wants_more() {
            let group = self.random.choice(&self.outline.delimited)?;
            let token = self.random.choice(group)?.clone();
            let source = &self.text[token.clone()];
            let closes = |token: &Range<usize>| self.text.as_bytes()[token.end - 1].is_ascii_punctuation();
            if group.iter().take(20).all(closes) && closes(&token) {
                let closer = self.now(token.end - 1);
                self.edit(closer..closer + 1, "");
                self.edit(closer..closer, &source[source.len() - 1..]);
            } else {
                // A comment that runs to the end of its line swallows a statement until a line end is typed.
                let opener = &source[..source.bytes().take(2).take_while(u8::is_ascii_punctuation).count()];
                let place = self.random.choice(&statements)?.start;
                let (start, end) = (self.now(place), self.now(place) + opener.len());
                self.edit(start..start, opener);
                // The new line is indented as an editor does it.
                let line = self.text[..place].rsplit('\n').next().unwrap_or_default();
                let new_line = format!("\n{}", &line[..line.len() - line.trim_start().len()]);
                self.shifts.push((place, opener.len() + new_line.len()));
                self.edit(end..end, new_line);
            }
        }
        Some(())
    }
}

/// Another character of the same class: a digit for a digit, a letter of the same case for a letter.
fn neighbour(byte: u8) -> u8 {
    if matches!(byte, b'0' | b'a' | b'A') { byte + 1 } else { byte - 1 }
}
