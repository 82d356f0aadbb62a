//! Shows code and prose as Markdown, in which nothing that a user wrote is taken for markup.

use lsp_types::{MarkupContent, MarkupKind};

/// The code, which may be empty, is in that language.
pub(super) fn markup(
    (language, code): (&str, &str),
    prose: Option<&str>,
    takes_markdown: bool,
) -> MarkupContent {
    let code = Some(code).filter(|it| !it.is_empty());
    let (kind, parts) = if takes_markdown {
        (MarkupKind::Markdown, [code.map(|it| fenced(language, it)), prose.map(escaped)])
    } else {
        (MarkupKind::PlainText, [code, prose].map(|it| it.map(str::to_owned)))
    };
    MarkupContent { kind, value: Vec::from_iter(parts.into_iter().flatten()).join("\n\n") }
}

fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
}

/// Lines stay lines, and indentation stays.
fn escaped(prose: &str) -> String {
    let lines = prose.split(['\n', '\r']).map(|line| {
        let rest = line.trim();
        let mut escaped =
            "&nbsp;".repeat(if rest.is_empty() { 0 } else { line.len() - line.trim_start().len() });
        // A list, a rule or a table starts with a sign, perhaps after a number.
        let marker = rest.find(|it: char| !it.is_ascii_digit());
        for (at, character) in rest.char_indices() {
            if "\\`*_[]<>&|~#$".contains(character)
                || (Some(at) == marker && character.is_ascii_punctuation())
            {
                escaped.push('\\');
            }
            escaped.push(character);
        }
        escaped
    });
    Vec::from_iter(lines).join("  \n")
}
