//! Which comments of the gap between two tokens belong to the node on either side.
//!
//! A comment is a `skip` token that is not all white space. One that starts on the line of the token before belongs
//! to that token, unless the next token is on that line too; then it belongs to both. A blank line parts the
//! comments above it from the node below, and so does text that a syntax error has skipped.
//! `comments_belong_to_the_nodes_beside_them` is the test.

use ascribe_value::Value;

/// The text of a `skip` token, or `None` for skipped text.
pub type Piece<'a> = Option<&'a str>;

enum Item<'a> {
    Comment(&'a str),
    LineBreak,
    Skipped,
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

/// A token may have white space around its comment, and the two halves of a CRLF may be in two tokens.
fn items<'a>(gap: &[Piece<'a>]) -> Vec<Item<'a>> {
    let (mut items, mut is_after_return) = (Vec::new(), false);
    for piece in gap {
        let text = piece.unwrap_or_default();
        let (leading, rest) = text.split_at(text.len() - text.trim_start_matches(is_space).len());
        let (comment, trailing) = rest.split_at(rest.trim_end_matches(is_space).len());
        push_line_breaks(leading, &mut is_after_return, &mut items);
        if piece.is_none() || !comment.is_empty() {
            items.push(if piece.is_none() { Item::Skipped } else { Item::Comment(comment) });
            is_after_return = false;
        }
        push_line_breaks(trailing, &mut is_after_return, &mut items);
    }
    items
}

fn push_line_breaks(space: &str, is_after_return: &mut bool, items: &mut Vec<Item<'_>>) {
    for byte in space.bytes() {
        if byte == b'\r' || (byte == b'\n' && !*is_after_return) {
            items.push(Item::LineBreak);
        }
        *is_after_return = byte == b'\r';
    }
}

/// The list of the comments directly before the token that ends the gap.
pub fn before(gap: &[Piece<'_>], follows_token: bool) -> Value {
    let (mut comments, mut is_line_taken, mut is_line_empty) = (Vec::new(), follows_token, false);
    for item in items(gap) {
        match item {
            Item::Comment(text) => comments.push(Value::str(text)),
            Item::LineBreak if is_line_taken || is_line_empty => comments.clear(),
            Item::LineBreak => {}
            Item::Skipped => comments.clear(),
        }
        is_line_empty = matches!(item, Item::LineBreak);
        is_line_taken = matches!(item, Item::Skipped) || (is_line_taken && !is_line_empty);
    }
    Value::list(comments)
}

/// The comment directly after the token that starts the gap, on its line, or `none`.
///
/// If the next token comes first, the gap does not tell. Where that token is the punctuation of a list, as the comma
/// in `red, // a colour`, the gap after it decides.
pub fn after(gap: &[Piece<'_>]) -> Option<Value> {
    items(gap)
        .first()
        .map(|first| if let Item::Comment(text) = first { Value::str(text) } else { Value::None })
}
