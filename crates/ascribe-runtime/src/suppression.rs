//! Switches diagnostics off, by the host's list of codes and by comments in the text.
//!
//! A comment that has one of the grammar's `suppress` forms is a *directive*. They are no part of any shape, and no
//! check reads them: the listing is filtered as it is handed out. A document's directives are found once. After an edit,
//! those in the subtrees that the parser took over move with them, and only the other tokens are looked at
//! (`directives_follow_any_edit`).

use crate::{Diagnostic, Diagnostics, Language, Runtime, Severity, Text};
use ascribe_engine::Change;
use ascribe_grammar::model::Reach;
use ascribe_syntax::{Kind, Parse, Reused};
use rowan::NodeOrToken;
use std::ops::Range;
use std::sync::Arc;

/// These say that a result is not whole.
pub const NEVER_SUPPRESSED: [&str; 3] = ["syntax", "evaluation", "limit"];

/// In the order of the text.
#[derive(Default)]
pub(crate) struct Directives(Vec<Directive>);

struct Directive {
    comment: Range<usize>,
    reach: Reach,
    /// Without any, it is for all but errors.
    codes: Vec<String>,
}

impl Directive {
    fn of(language: &Language, token: &str, offset: usize) -> Option<Directive> {
        let (program, comment) = (&language.program, token.trim());
        if comment.is_empty() {
            return None;
        }
        program.model.suppressions.iter().find_map(|form| {
            let regex = program.pattern(form.pattern).filter(|it| it.is_match(comment))?;
            let listed = ascribe_eval::captures(regex, comment)?.get(1).copied().unwrap_or_default();
            let codes = listed.split(|it: char| it == ',' || it.is_whitespace()).filter(|it| !it.is_empty());
            let start = offset + token.len() - token.trim_start().len();
            let codes = codes.map(str::to_owned).collect();
            Some(Directive { comment: start..start + comment.len(), reach: form.reach, codes })
        })
    }

    /// Where the diagnostics start that it is for, with both ends.
    fn bytes(&self, text: &Text) -> Option<Range<usize>> {
        match self.reach {
            Reach::File => Some(0..text.len()),
            Reach::Line => text.line(text.position(self.comment.start).line),
            Reach::NextLine => text.line(text.position(self.comment.end).line + 1),
        }
    }

    fn names(&self, diagnostic: &Diagnostic) -> bool {
        if self.codes.is_empty() {
            return diagnostic.severity != Severity::Error;
        }
        self.codes.iter().any(|code| code == diagnostic.code())
    }
}

impl Directives {
    /// Brings them up to date for a tree that has taken these subtrees over from the last.
    pub(crate) fn follow(&mut self, language: &Language, parse: &Parse, reused: &[Reused]) {
        self.0.retain_mut(|Directive { comment, .. }| {
            let Some(kept) = holding(reused, |it| it.old_offset, comment) else { return false };
            let start = comment.start - kept.old_offset as usize + kept.new_offset as usize;
            *comment = start..start + comment.len();
            true
        });
        let (kinds, mut open, mut offset) = (language.syntax.kinds(), vec![parse.green().children()], 0);
        while let Some(children) = open.last_mut() {
            let Some(child) = children.next() else {
                open.pop();
                continue;
            };
            let bytes = offset..offset + usize::from(child.text_len());
            match child {
                _ if holding(reused, |it| it.new_offset, &bytes).is_some() => {}
                NodeOrToken::Node(node) => {
                    open.push(node.children());
                    continue;
                }
                NodeOrToken::Token(token)
                    if matches!(kinds[usize::from(token.kind().0)], Kind::Trivia(_)) =>
                {
                    self.0.extend(Directive::of(language, token.text(), offset));
                }
                NodeOrToken::Token(_) => {}
            }
            offset = bytes.end;
        }
        self.0.sort_by_key(|it| it.comment.start);
    }
}

/// The subtree that has all these bytes, in the old tree or the new.
fn holding<'a>(reused: &'a [Reused], start: fn(&Reused) -> u32, bytes: &Range<usize>) -> Option<&'a Reused> {
    let last = reused[..reused.partition_point(|it| start(it) as usize <= bytes.start)].last()?;
    Some(last).filter(|it| bytes.end <= start(it) as usize + usize::from(it.green.text_len()))
}

impl Runtime {
    pub fn set_ignored(&mut self, change: &mut Change<'_>, codes: Vec<String>) {
        self.ignored = codes;
        self.listings.get_mut().outdate_all();
        self.after_change(change, None);
    }

    pub(crate) fn without_suppressed(
        &self,
        all: Diagnostics,
        parse: &Parse,
        known: &mut Option<Directives>,
    ) -> Diagnostics {
        if known.is_none() && !all.is_empty() && !self.language.program.model.suppressions.is_empty() {
            known.get_or_insert_default().follow(&self.language, parse, &[]);
        }
        let directives = known.as_ref().map_or(&[][..], |it| &it.0);
        if all.is_empty() || (directives.is_empty() && self.ignored.is_empty()) {
            return all;
        }
        let mut is_off =
            Vec::from_iter(all.iter().map(|it| self.ignored.iter().any(|code| code == it.code())));
        let text = Text(parse.text().clone());
        for directive in directives {
            let Some(bytes) = directive.bytes(&text) else { continue };
            let first = all.partition_point(|it| it.range.start < bytes.start);
            for at in first..all.partition_point(|it| it.range.start <= bytes.end) {
                is_off[at] |= directive.names(&all[at]);
            }
        }
        let shown =
            all.iter().zip(is_off).filter(|(it, is_off)| !is_off || NEVER_SUPPRESSED.contains(&it.code()));
        Diagnostics(Arc::new(shown.map(|it| it.0.clone()).collect()))
    }
}
