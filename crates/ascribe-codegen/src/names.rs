//! Rust identifiers for the grammar's names.

use rustc_hash::FxHashSet;

const RESERVED: &str = "abstract as async await become box break const continue crate do dyn else enum extern \
    false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static \
    struct super trait true try type typeof unsafe unsized use virtual where while yield \
    Self Some None Ok Err Option Result Vec String Box Fn Clone Copy Debug Eq Hash Ord PartialEq PartialOrd \
    Host Cx LANGUAGE decomposition std ascribe generated bool usize cx node tree host fault found gathered out";

/// Hands out identifiers that are valid, conventional and distinct.
#[derive(Clone)]
pub(crate) struct Names(FxHashSet<String>);

impl Names {
    pub(crate) fn new() -> Names {
        Names(RESERVED.split(' ').chain(ascribe_compiled::NAMES.split(' ')).map(str::to_owned).collect())
    }

    /// For fields and variants, which clash with nothing but keywords and each other.
    pub(crate) fn members() -> Names {
        Names(RESERVED.split(' ').take_while(|word| *word != "Some").map(str::to_owned).collect())
    }

    /// Frees a name that is out of scope, or that nothing will refer to.
    pub(crate) fn release(&mut self, name: &str) {
        self.0.remove(name);
    }

    fn unique(&mut self, base: String, separator: &str) -> String {
        let numbered = (2..).map(|number| format!("{base}{separator}{number}"));
        let plain = [base.clone()].into_iter().chain((separator == "_").then(|| format!("{base}_")));
        let name = plain.chain(numbered).find(|name| !self.0.contains(name)).unwrap_or_default();
        self.0.insert(name.clone());
        name
    }

    /// A function, variable or field. Only procedures, which are named as they are needed, have `_of_`.
    pub(crate) fn value(&mut self, name: &str) -> String {
        self.unique(words(name).join("_").replace("_of_", "_of"), "_")
    }

    pub(crate) fn procedure(&mut self, outputs: &str, nonterminal: &str) -> String {
        self.unique(format!("{}_of_{}", words(outputs).join("_"), words(nonterminal).join("_")), "_")
    }

    pub(crate) fn constant(&mut self, name: &str) -> String {
        self.unique(words(name).join("_").to_ascii_uppercase(), "_")
    }

    /// A type or a variant.
    pub(crate) fn capitalised(&mut self, name: &str) -> String {
        self.unique(words(name).iter().map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect(), "")
    }
}

/// The ASCII words of a name in lower case, of which the first starts with a letter.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for character in name.chars() {
        if character.is_ascii_uppercase() && previous.is_ascii_lowercase() {
            spaced.push(' ');
        }
        spaced.push(if character.is_ascii_alphanumeric() { character.to_ascii_lowercase() } else { ' ' });
        previous = character;
    }
    let mut words: Vec<String> = spaced.split_whitespace().map(str::to_owned).collect();
    if !words.first().is_some_and(|word| word.starts_with(|it: char| it.is_ascii_alphabetic())) {
        words.insert(0, "it".to_owned());
    }
    words
}
