//! A TextMate grammar and a language configuration, from the grammar's tokens.
//!
//! TextMate takes the first rule that matches, within one line, where the lexer takes the longest token. So the rules
//! are ordered, and a comment or string that may span lines becomes a rule from its opener to its closer. What is still
//! wrong after that, the server's semantic tokens paint over (`an_extension_has_the_language_s_comments_and_colours`).

use ascribe::editor::TokenRule;
use regex_syntax::hir::literal::{ExtractKind, Extractor};
use regex_syntax::hir::{Class, Hir, HirKind};
use serde_json::{Value, json};

const BRACKETS: [[&str; 2]; 3] = [["(", ")"], ["[", "]"], ["{", "}"]];

/// A token, with what its pattern shows.
struct Token<'a> {
    rule: &'a TokenRule,
    pattern: Hir,
    /// What it may start with.
    starts: Vec<String>,
}

impl Token<'_> {
    fn of(rule: &TokenRule) -> Option<Token<'_>> {
        let source = if rule.is_regex { rule.pattern.clone() } else { regex_syntax::escape(&rule.pattern) };
        let pattern = regex_syntax::ParserBuilder::new()
            .case_insensitive(rule.ignores_case)
            .build()
            .parse(&source)
            .ok()?;
        Some(Token { rule, starts: ends(&pattern, ExtractKind::Prefix), pattern })
    }

    /// The declared class, or else what it looks like.
    fn class(&self) -> Option<&str> {
        let starts_with = |test: fn(char) -> bool| {
            !self.starts.is_empty() && self.starts.iter().all(|it| it.starts_with(test))
        };
        match &self.rule.class {
            Some(class) => Some(class),
            None if self.rule.is_trivia && starts_with(|it| !it.is_whitespace() && it != '\\') => {
                Some("comment")
            }
            None if !self.rule.is_trivia && self.rule.is_regex && starts_with(|it| "\"'".contains(it)) => {
                Some("string")
            }
            None => None,
        }
    }

    /// Its fixed opener and closer, if it has them.
    fn delimiters(&self) -> Option<[String; 2]> {
        let opener = common_start(&self.starts);
        let Some(closer) = &self.rule.closer else {
            let backwards = |text: &String| String::from_iter(text.chars().rev());
            let ends = Vec::from_iter(ends(&self.pattern, ExtractKind::Suffix).iter().map(backwards));
            let closer = backwards(&common_start(&ends));
            return Some([opener, closer]).filter(|both| both.iter().all(|it| !it.trim().is_empty()));
        };
        Some([shortest(&self.pattern), with_groups(closer, str::to_owned, |_| String::new())])
    }
}

/// The texts with which all matches start or end; none if they are too many.
fn ends(pattern: &Hir, kind: ExtractKind) -> Vec<String> {
    let found = Extractor::new().kind(kind).extract(pattern);
    found
        .literals()
        .into_iter()
        .flatten()
        .map(|it| String::from_utf8_lossy(it.as_bytes()).into_owned())
        .collect()
}

fn common_start(texts: &[String]) -> String {
    let common = |all: String, text: &String| {
        all.chars().zip(text.chars()).take_while(|it| it.0 == it.1).map(|it| it.0).collect()
    };
    texts.iter().fold(texts.first().cloned().unwrap_or_default(), common)
}

/// A match that takes every repetition as seldom as it can.
fn shortest(pattern: &Hir) -> String {
    match pattern.kind() {
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).into_owned(),
        HirKind::Class(Class::Unicode(class)) => {
            class.ranges().first().map(|it| it.start().into()).unwrap_or_default()
        }
        HirKind::Repetition(it) => shortest(&it.sub).repeat(it.min as usize),
        HirKind::Capture(it) => shortest(&it.sub),
        HirKind::Concat(parts) => parts.iter().map(shortest).collect(),
        HirKind::Alternation(ways) => ways.iter().map(shortest).min_by_key(String::len).unwrap_or_default(),
        _ => String::new(),
    }
}

/// A closer, with its plain stretches and its `$1` to `$9` written in some other way.
fn with_groups(closer: &str, plain: impl Fn(&str) -> String, group: impl Fn(char) -> String) -> String {
    let (mut written, mut characters) = (String::new(), closer.chars().peekable());
    while let Some(character) = characters.next() {
        match characters.next_if(|&next| character == '$' && (next == '$' || next.is_ascii_digit())) {
            Some(digit) if digit != '$' => written += &group(digit),
            _ => written += &plain(&character.to_string()),
        }
    }
    written
}

fn quoted(text: &str) -> String {
    text.chars()
        .map(|it| if it.is_ascii_alphanumeric() { it.into() } else { format!("\\x{{{:x}}}", u32::from(it)) })
        .collect()
}

/// The pattern in the syntax of Oniguruma, with no flags and no named classes, in which the two differ.
fn oniguruma(pattern: &Hir) -> String {
    let range =
        |start: char, end: char| format!("{}-{}", quoted(&start.to_string()), quoted(&end.to_string()));
    match pattern.kind() {
        HirKind::Empty | HirKind::Look(_) => String::new(),
        HirKind::Literal(literal) => quoted(&String::from_utf8_lossy(&literal.0)),
        HirKind::Class(class) if class.is_empty() => "(?!)".into(),
        HirKind::Class(Class::Unicode(class)) => {
            format!("[{}]", String::from_iter(class.iter().map(|it| range(it.start(), it.end()))))
        }
        HirKind::Class(Class::Bytes(class)) => {
            format!(
                "[{}]",
                String::from_iter(class.iter().map(|it| range(it.start().into(), it.end().into())))
            )
        }
        HirKind::Repetition(it) => {
            let lazy = if it.greedy || it.max == Some(it.min) { "" } else { "?" };
            format!(
                "(?:{}){{{},{}}}{lazy}",
                oniguruma(&it.sub),
                it.min,
                it.max.map(|it| it.to_string()).unwrap_or_default()
            )
        }
        HirKind::Capture(it) => format!("({})", oniguruma(&it.sub)),
        HirKind::Concat(parts) => parts.iter().map(oniguruma).collect(),
        HirKind::Alternation(ways) => format!("(?:{})", Vec::from_iter(ways.iter().map(oniguruma)).join("|")),
    }
}

fn scope_of(class: &str) -> &'static str {
    match class {
        "comment" => "comment",
        "string" => "string.quoted",
        "regexp" => "string.regexp",
        "number" => "constant.numeric",
        "keyword" => "keyword.control",
        "modifier" => "storage.modifier",
        "operator" => "keyword.operator",
        "function" | "method" | "macro" | "decorator" => "entity.name.function",
        "namespace" | "type" | "class" | "enum" | "interface" | "struct" | "typeParameter" => {
            "entity.name.type"
        }
        _ => "variable.other",
    }
}

pub(super) fn textmate(id: &str, lexicon: &[TokenRule]) -> Value {
    let (mut rules, mut repository) = (Vec::new(), serde_json::Map::new());
    for token in lexicon.iter().filter(|it| !it.is_contextual).filter_map(Token::of) {
        let (TokenRule { closer, is_regex, is_trivia, .. }, start) = (token.rule, oniguruma(&token.pattern));
        let name = token.class().map(|class| format!("{}.{id}", scope_of(class)));
        let block = token.delimiters().filter(|_| token.class() == Some("comment"));
        // A name is matched too, though it has no colour, so that no number is found within it.
        let (rank, mut rule) = match (closer, block) {
            (Some(closer), _) => {
                (0, json!({ "begin": start, "end": with_groups(closer, quoted, |it| format!("\\{it}")) }))
            }
            (None, Some([opener, closer])) => {
                (0, json!({ "begin": quoted(&opener), "end": quoted(&closer) }))
            }
            (None, None) if name.is_none() && (*is_trivia || !is_regex) => continue,
            (None, None) if !is_regex => (1, json!({ "match": format!("{start}(?!(?<=\\w)\\w)") })),
            (None, None) if name.is_some() => (2, json!({ "match": format!("{start}(?!(?<=\\w)\\w)") })),
            (None, None) => (3, json!({ "match": start })),
        };
        if let Some(name) = name {
            rule["name"] = name.into();
        }
        if token.rule.is_nested {
            let key = format!("nested{}", repository.len());
            rule["patterns"] = json!([{ "include": format!("#{key}") }]);
            repository.insert(key, rule.clone());
        }
        rules.push(((rank, std::cmp::Reverse(shortest(&token.pattern).len())), rule));
    }
    rules.sort_by_key(|it| it.0);
    json!({ "scopeName": format!("source.{id}"), "patterns": Vec::from_iter(rules.into_iter().map(|it| it.1)), "repository": repository })
}

pub(super) fn configuration(lexicon: &[TokenRule]) -> Value {
    let tokens = Vec::from_iter(lexicon.iter().filter(|it| !it.is_contextual).filter_map(Token::of));
    let mut comments = json!({});
    for token in tokens.iter().rev().filter(|it| it.rule.is_trivia && it.class() == Some("comment")) {
        match (token.delimiters(), common_start(&token.starts)) {
            (Some(pair), _) => comments["blockComment"] = json!(pair),
            (None, opener) if !opener.is_empty() => comments["lineComment"] = opener.into(),
            (None, _) => {}
        }
    }
    let is_literal =
        |text: &&str| lexicon.iter().any(|it| !it.is_regex && it.closer.is_none() && it.pattern == *text);
    let brackets = Vec::from_iter(BRACKETS.into_iter().filter(|pair| pair.iter().all(is_literal)));
    let strings =
        Vec::from_iter(tokens.iter().filter(|it| it.class() == Some("string")).flat_map(|it| &it.starts));
    let quotes = ["\"", "'", "`"].into_iter().filter(|quote| strings.iter().any(|it| it.starts_with(quote)));
    let pairs = Vec::from_iter(brackets.iter().copied().chain(quotes.map(|quote| [quote, quote])));
    let closing = pairs
        .iter()
        .map(|[open, close]| json!({ "open": open, "close": close, "notIn": ["string", "comment"] }));
    json!({ "comments": comments, "brackets": brackets, "autoClosingPairs": Vec::from_iter(closing), "surroundingPairs": pairs })
}
