//! Tree-sitter's Lua parser, which reuses its last tree.

use std::ops::Range;

use ascribe_peers::Peer;
use tree_sitter::{InputEdit, Parser, Point, Tree};

struct TreeSitter {
    parser: Parser,
    tree: Option<Tree>,
    edit: Option<InputEdit>,
}

fn advance(from: Point, text: &str) -> Point {
    match text.rfind('\n') {
        Some(last) => Point::new(from.row + text.matches('\n').count(), text.len() - last - 1),
        None => Point::new(from.row, from.column + text.len()),
    }
}

impl Peer for TreeSitter {
    fn prepare(&mut self, text: &str, range: Range<usize>, insert: &str) {
        let start_position = advance(Point::default(), &text[..range.start]);
        self.edit = Some(InputEdit {
            start_byte: range.start,
            old_end_byte: range.end,
            new_end_byte: range.start + insert.len(),
            start_position,
            old_end_position: advance(start_position, &text[range]),
            new_end_position: advance(start_position, insert),
        });
    }

    fn update(&mut self, text: &str) {
        if let (Some(tree), Some(edit)) = (&mut self.tree, self.edit.take()) {
            tree.edit(&edit);
        }
        self.tree = self.parser.parse(text, self.tree.as_ref());
    }

    fn errors(&self) -> Vec<(usize, &'static str)> {
        let is_broken = self.tree.as_ref().is_none_or(|tree| tree.root_node().has_error());
        is_broken.then_some((0, "syntax")).into_iter().collect()
    }
}

fn main() -> anyhow::Result<()> {
    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_lua::LANGUAGE.into())?;
    ascribe_peers::replay(TreeSitter { parser, tree: None, edit: None })
}
