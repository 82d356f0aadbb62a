//! The requests about the shape of documents.

use std::iter::Peekable;

use ascribe::editor::{Link, Symbol, TOKEN_CLASSES};
use ascribe::{Document, Error, Snapshot};
use lsp_types::{
    DocumentLinkParams, DocumentSymbolParams, FoldingRange, FoldingRangeParams, InlayHintParams, Position,
    Range, SelectionRange, SelectionRangeParams, SemanticToken, SemanticTokens, SemanticTokensParams,
    SemanticTokensRangeParams, WorkspaceSymbolParams,
};
use serde_json::{Value, json};

use crate::positions::Lines;
use crate::view::{Subject, View};

/// How deep symbols and selections nest. Some clients refuse JSON that nests more than 128 deep.
const NESTING: usize = 48;

const WORKSPACE_SYMBOLS: usize = 1000;

/// In the order of their numbers, which start at 1.
#[rustfmt::skip]
const SYMBOL_KINDS: &[&str] = &[
    "file", "module", "namespace", "package", "class", "method", "property", "field", "constructor", "enum",
    "interface", "function", "variable", "constant", "string", "number", "boolean", "array", "object", "key",
    "null", "enumMember", "struct", "event", "operator", "typeParameter",
];

/// A kind that the protocol or the client does not know is a variable.
fn kind_of(symbol: &Symbol, knows_all: bool) -> usize {
    let known = if knows_all { SYMBOL_KINDS } else { &SYMBOL_KINDS[..18] };
    known.iter().position(|kind| kind.eq_ignore_ascii_case(&symbol.kind)).unwrap_or(12) + 1
}

pub(super) fn document_symbols(view: &View, _: DocumentSymbolParams) -> Result<Vec<Value>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(Vec::new()) };
    if !view.client.nested_symbols {
        return flat_symbols(view, snapshot, *document, view.client.all_symbol_kinds, |_| true);
    }
    let mut symbols = snapshot.editor().symbols(*document)?.into_iter().peekable();
    Ok(nest(view, &mut view.lines()?, &mut symbols, usize::MAX, 0))
}

/// Takes the symbols that end by `end`. Past the deepest level, those within one another are siblings.
fn nest(
    view: &View,
    lines: &mut Lines,
    symbols: &mut Peekable<impl Iterator<Item = Symbol>>,
    end: usize,
    depth: usize,
) -> Vec<Value> {
    let mut nested = Vec::new();
    while let Some(symbol) = symbols.next_if(|symbol| symbol.range.end <= end) {
        let mut entry = json!({
            "name": symbol.name,
            "kind": kind_of(&symbol, view.client.all_symbol_kinds),
            "range": lines.range(symbol.range.clone()),
            "selectionRange": lines.range(symbol.name_range),
        });
        if depth < NESTING {
            entry["children"] = nest(view, lines, symbols, symbol.range.end, depth + 1).into();
        }
        nested.push(entry);
    }
    nested
}

fn flat_symbols(
    view: &View,
    snapshot: &Snapshot,
    document: Document,
    knows_all_kinds: bool,
    is_wanted: impl Fn(&str) -> bool,
) -> Result<Vec<Value>, Error> {
    let (mut locator, mut around, mut flat) = (view.locator(), Vec::<Symbol>::new(), Vec::new());
    for symbol in snapshot.editor().symbols(document)? {
        while around.pop_if(|outer| outer.range.end < symbol.range.end).is_some() {}
        if is_wanted(&symbol.name) {
            let location = locator.place(document, symbol.range.clone())?;
            let mut entry = json!({ "name": symbol.name, "kind": kind_of(&symbol, knows_all_kinds), "location": location });
            if let Some(outer) = around.last() {
                entry["containerName"] = json!(outer.name);
            }
            flat.push(entry);
        }
        around.push(symbol);
    }
    Ok(flat)
}

/// The symbols whose names have the characters of the query in order, in any case; the shortest if many do.
pub(super) fn workspace_symbols(view: &View, params: WorkspaceSymbolParams) -> Result<Vec<Value>, Error> {
    let Some(snapshot) = &view.snapshot else { return Ok(Vec::new()) };
    let query = params.query.to_lowercase();
    let is_wanted = |name: &str| {
        let mut rest = name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| rest.any(|found| found == wanted))
    };
    let mut symbols = Vec::new();
    for document in snapshot.documents()? {
        // Which libraries are held depends on what has been asked.
        if snapshot.role(document)? == ascribe::Role::Library {
            continue;
        }
        symbols.extend(flat_symbols(
            view,
            snapshot,
            document,
            view.client.all_workspace_symbol_kinds,
            is_wanted,
        )?);
        if symbols.len() > WORKSPACE_SYMBOLS {
            symbols.sort_by_key(|symbol| symbol["name"].as_str().map(str::len));
            symbols.truncate(WORKSPACE_SYMBOLS);
        }
    }
    Ok(symbols)
}

pub(super) fn all_tokens(view: &View, _: SemanticTokensParams) -> Result<SemanticTokens, Error> {
    tokens(view, Range::new(Position::default(), Position::new(u32::MAX, 0)))
}

pub(super) fn some_tokens(view: &View, params: SemanticTokensRangeParams) -> Result<SemanticTokens, Error> {
    tokens(view, params.range)
}

/// A token that spans lines is sent as one for each, which every client takes.
fn tokens(view: &View, range: Range) -> Result<SemanticTokens, Error> {
    let mut lines = view.lines()?;
    let bytes = lines.bytes(range);
    let tokens = match &view.subject {
        Subject::Nothing => Vec::new(),
        Subject::Document(snapshot, document) => snapshot.editor().tokens(*document, bytes.clone())?,
        Subject::Grammar(draft) => draft.file().tokens(),
    };
    let (mut data, mut last) = (Vec::with_capacity(tokens.len()), Position::default());
    for token in tokens.into_iter().filter(|it| it.range.start < bytes.end && bytes.start < it.range.end) {
        let Some(class) = TOKEN_CLASSES.iter().position(|&class| class == token.class) else { continue };
        lines.split(token.range, |start, length| {
            data.push(SemanticToken {
                delta_line: start.line - last.line,
                delta_start: start.character - if start.line == last.line { last.character } else { 0 },
                length,
                token_type: class as u32,
                token_modifiers_bitset: 0,
            });
            last = start;
        });
    }
    Ok(SemanticTokens { result_id: None, data })
}

pub(super) fn links(view: &View, _: DocumentLinkParams) -> Result<Vec<Value>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(Vec::new()) };
    let (mut lines, mut locator) = (view.lines()?, view.locator());
    let link = |it: Link| {
        Ok(json!({ "range": lines.range(it.range), "target": locator.place(it.target, 0..0)?.uri }))
    };
    snapshot.editor().links(*document)?.into_iter().map(link).collect()
}

pub(super) fn folds(view: &View, _: FoldingRangeParams) -> Result<Vec<FoldingRange>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(Vec::new()) };
    let mut lines = view.lines()?;
    let ranges = snapshot.editor().folds(*document)?.into_iter().map(|bytes| lines.range(bytes));
    let fold =
        |it: Range| FoldingRange { start_line: it.start.line, end_line: it.end.line, ..Default::default() };
    Ok(ranges.map(fold).collect())
}

/// There is one for every position; without a node it is the empty range there.
pub(super) fn selections(view: &View, params: SelectionRangeParams) -> Result<Vec<SelectionRange>, Error> {
    let mut lines = view.lines()?;
    let select = |position| {
        let ranges = match &view.subject {
            Subject::Document(snapshot, document) => {
                snapshot.editor().enclosing(*document, lines.offset(position))?
            }
            _ => Vec::new(),
        };
        let chain = ranges.into_iter().take(NESTING).rev().fold(None, |parent: Option<_>, bytes| {
            Some(SelectionRange { range: lines.range(bytes), parent: parent.map(Box::new) })
        });
        Ok(chain.unwrap_or(SelectionRange { range: Range::new(position, position), parent: None }))
    };
    params.positions.into_iter().map(select).collect()
}

pub(super) fn hints(view: &View, params: InlayHintParams) -> Result<Vec<Value>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(Vec::new()) };
    let mut lines = view.lines()?;
    let hints = snapshot.editor().hints(*document, lines.bytes(params.range))?.into_iter().map(|hint| {
        let is_attached = hint.text.starts_with([':', ' ']);
        json!({ "position": lines.position(hint.range.end), "label": hint.text, "paddingLeft": !is_attached })
    });
    Ok(hints.collect())
}
