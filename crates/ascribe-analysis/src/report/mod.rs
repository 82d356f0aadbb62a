//! What `ascribe inspect` prints. The facts are gathered once, and each format is a view of them.

mod dot;
mod equations;
mod facts;
mod json;
mod text;

pub use equations::EquationSystem;
pub use facts::Report;

/// The text on one line, with nothing that a terminal would act on.
fn one_line(text: &str) -> String {
    let words: Vec<&str> = text.lines().map(str::trim).collect();
    visible(&words.join(" "))
}

fn visible(text: &str) -> String {
    let is_hidden =
        |it: char| it.is_control() || matches!(it, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|it| if is_hidden(it) { it.escape_default().to_string() } else { it.to_string() })
        .collect()
}
