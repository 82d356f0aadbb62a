//! Which declaration a name of an attribute or a function means, where several files have one.
//!
//! Two files may declare one name if neither imports the other, so that two extensions of a language which do
//! not know of each other load together. A name that is declared once means that declaration in every file.
//! Otherwise a file means those that it *sees*: its own and those of its imports, however indirect. A file that
//! sees several writes `grammar::name`. `two_imports_may_declare_one_name` is the test.

use rustc_hash::FxHashMap;

use crate::ast::expr::Name;
use crate::model::Span;

#[derive(Default)]
pub(crate) struct Scopes {
    /// By file, the name after `grammar`.
    grammars: Vec<String>,
    /// By file, whether it sees each file.
    sees: Vec<Vec<bool>>,
}

/// By bare name, the declarations that have it, each with the place of that name.
pub(crate) type Table<T> = FxHashMap<String, Vec<(Span, T)>>;

/// A name without its qualifier.
pub(crate) fn bare(name: &str) -> &str {
    name.split_once("::").map_or(name, |(_, bare)| bare)
}

impl Scopes {
    /// `imports` has, by file, the files that it imports itself.
    pub(crate) fn new(headers: &[Name], imports: &[Vec<usize>]) -> Scopes {
        let mut grammars = vec![String::new(); imports.len()];
        headers.iter().for_each(|it| grammars[it.span.file as usize].clone_from(&it.text));
        let seen_from = |file: usize| {
            let (mut seen, mut pending) = (vec![false; imports.len()], vec![file]);
            while let Some(file) = pending.pop() {
                if !std::mem::replace(&mut seen[file], true) {
                    pending.extend(&imports[file]);
                }
            }
            seen
        };
        Scopes { grammars, sees: (0..imports.len()).map(seen_from).collect() }
    }

    /// Whether the file of one place sees that of another.
    pub(crate) fn sees(&self, from: Span, to: Span) -> bool {
        self.sees[from.file as usize][to.file as usize]
    }

    fn grammar(&self, place: Span) -> &str {
        &self.grammars[place.file as usize]
    }

    /// `grammar::name`, for a declaration at a place.
    pub(crate) fn qualified(&self, name: &str, place: Span) -> String {
        format!("{}::{}", self.grammar(place), bare(name))
    }

    /// An earlier declaration beside which no other can stand at this place.
    pub(crate) fn clash<T>(&self, table: &Table<T>, name: &str, place: Span) -> Option<Span> {
        table.get(name)?.iter().map(|it| it.0).find(|&first| {
            self.sees(first, place) || self.sees(place, first) || self.grammar(first) == self.grammar(place)
        })
    }

    /// The declarations that a name can mean where it stands.
    pub(crate) fn meanings<T: Copy>(&self, table: &Table<T>, name: &Name) -> Vec<T> {
        let Some(declared) = table.get(bare(&name.text)) else { return Vec::new() };
        let those = |test: &dyn Fn(Span) -> bool| -> Vec<T> {
            declared.iter().filter(|it| test(it.0)).map(|it| it.1).collect()
        };
        let Some((grammar, _)) = name.text.split_once("::") else {
            let seen = those(&|place| self.sees(name.span, place));
            return if seen.is_empty() { those(&|_| true) } else { seen };
        };
        let own = those(&|place| self.grammar(place) == grammar);
        let is_imported = |place: Span| {
            (self.grammars.iter().zip(&self.sees))
                .any(|(it, sees)| it == grammar && sees[place.file as usize])
        };
        if own.is_empty() { those(&is_imported) } else { own }
    }
}

/// The message for a name with several meanings, given their qualified names.
pub(crate) fn ambiguity<'a>(name: &Name, meanings: impl Iterator<Item = &'a str>) -> String {
    let choices: Vec<_> = meanings.map(|it| format!("`{it}`")).collect();
    format!("several imports declare `{}`; write {}", bare(&name.text), choices.join(" or "))
}
