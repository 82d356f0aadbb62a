//! Splits a grammar's text into lexemes, one at a time.
//!
//! Whether a `{` in a string starts an expression depends on where the string stands, so the reader
//! drives the lexer and takes strings apart itself.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Also a qualified name, `grammar::name`.
    Word,
    Number,
    /// Up to the closing quote or the end of the line.
    Str,
    /// Up to the closing slash or the end of the line.
    Regex,
    Symbol,
    /// Up to its end or the end of the file.
    Comment,
    /// A character that starts no lexeme.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme<'a> {
    pub kind: Kind,
    pub start: usize,
    pub text: &'a str,
    /// False for a string, a regular expression or a comment that lacks its closer.
    pub closed: bool,
}

impl Lexeme<'_> {
    pub(crate) fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// The words that are never names.
pub const RESERVED: &[&str] =
    &["if", "else", "match", "let", "in", "is", "as", "implies", "true", "false", "none", "self", "root"];

const LONG_SYMBOLS: &[&str] =
    &["++=", "+=", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "??", "?.", ".."];
const SHORT_SYMBOLS: &str = "(){}[]<>,;:.=+-*/%&|^!?";

/// The first lexeme at or after `from`. A slash opens a regular expression if `regex_allowed`.
pub(crate) fn scan(text: &str, from: usize, regex_allowed: bool) -> Lexeme<'_> {
    let rest = text[from..].trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
    let start = text.len() - rest.len();
    let lexeme = |kind, (len, closed): (usize, bool)| Lexeme { kind, start, text: &rest[..len], closed };
    let run = |goes_on: fn(char) -> bool| (rest.find(|it| !goes_on(it)).unwrap_or(rest.len()), true);
    let in_word = |it: char| it.is_ascii_alphanumeric() || it == '_';
    let Some(first) = rest.chars().next() else { return lexeme(Kind::End, (0, true)) };
    match first {
        '0'..='9' => lexeme(Kind::Number, run(in_word)),
        _ if in_word(first) => lexeme(Kind::Word, (word_len(rest, in_word), true)),
        '"' => lexeme(Kind::Str, quoted(rest, b'"')),
        '/' if rest.starts_with("//") => lexeme(Kind::Comment, run(|it| it != '\n' && it != '\r')),
        '/' if rest.starts_with("/*") => {
            lexeme(Kind::Comment, rest[2..].find("*/").map_or((rest.len(), false), |at| (at + 4, true)))
        }
        '/' if regex_allowed => lexeme(Kind::Regex, quoted(rest, b'/')),
        _ if SHORT_SYMBOLS.contains(first) => {
            let long = LONG_SYMBOLS.iter().find(|it| rest.starts_with(**it));
            lexeme(Kind::Symbol, (long.map_or(1, |it| it.len()), true))
        }
        _ => lexeme(Kind::Stray, (first.len_utf8(), true)),
    }
}

/// The length of `name`, or of `grammar::name`.
fn word_len(rest: &str, in_word: fn(char) -> bool) -> usize {
    let after = rest.trim_start_matches(in_word);
    match after.strip_prefix("::") {
        Some(name) if name.starts_with(in_word) => rest.len() - name.trim_start_matches(in_word).len(),
        _ => rest.len() - after.len(),
    }
}

/// The length up to and including the closer, and whether the line has one. In a regular expression,
/// a slash within a character class does not close.
fn quoted(rest: &str, closer: u8) -> (usize, bool) {
    let (mut escaped, mut in_class) = (false, false);
    for (at, byte) in rest.bytes().enumerate().skip(1) {
        match byte {
            b'\n' | b'\r' => return (at, false),
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'[' | b']' if closer == b'/' => in_class = byte == b'[',
            _ if byte == closer && !in_class => return (at + 1, true),
            _ => {}
        }
    }
    (rest.len(), false)
}

/// The character of the escape that `rest` starts with, and the escape's length.
pub(crate) fn escape(rest: &str) -> Option<(char, usize)> {
    Some(match rest[1..].chars().next()? {
        'n' => ('\n', 2),
        'r' => ('\r', 2),
        't' => ('\t', 2),
        plain @ ('\\' | '"' | '{' | '}') => (plain, 2),
        'u' => {
            let inner = rest.strip_prefix("\\u{")?;
            let digits = inner.bytes().take_while(u8::is_ascii_hexdigit).count();
            inner[digits..].strip_prefix('}')?;
            (char::from_u32(u32::from_str_radix(&inner[..digits], 16).ok()?)?, digits + 4)
        }
        _ => return None,
    })
}
