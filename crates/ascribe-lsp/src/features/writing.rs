//! The requests that help with what is being typed: completion and signatures.

use ascribe::Error;
use ascribe::editor::Completion;
use lsp_types::TextEdit;
use serde_json::{Value, json};

use super::markup::markup;
use super::names::At;
use crate::failure::Failure;
use crate::view::{Subject, View};

/// The protocol's numbers for the kinds of symbols and tokens. The second is for a client that knows only the first 18.
#[rustfmt::skip]
const KINDS: &[(&str, u8, u8)] = &[
    ("method", 2, 2), ("function", 3, 3), ("macro", 3, 3), ("constructor", 4, 4), ("field", 5, 5), ("class", 7, 7),
    ("type", 7, 7), ("interface", 8, 8), ("module", 9, 9), ("namespace", 9, 9), ("package", 9, 9), ("property", 10, 10),
    ("enum", 13, 13), ("keyword", 14, 14), ("modifier", 14, 14), ("file", 17, 17), ("label", 18, 18),
    ("enumMember", 20, 12), ("constant", 21, 12), ("struct", 22, 7), ("event", 23, 6), ("operator", 24, 3),
    ("typeParameter", 25, 7),
];
const VARIABLE: u8 = 6;

fn kind_of(view: &View, completion: &Completion) -> u8 {
    let name = if completion.is_keyword { Some("keyword") } else { completion.kind.as_deref() };
    match KINDS.iter().find(|it| name.is_some_and(|name| name.eq_ignore_ascii_case(it.0))) {
        Some(&(_, number, _)) if view.client.all_completion_kinds => number,
        Some(&(_, _, older)) => older,
        None => VARIABLE,
    }
}

pub(super) fn completion(view: &View, params: Value) -> Result<Vec<Value>, Failure> {
    // A colon more often ends something than it selects a member. If it does that, no keyword can follow.
    let is_after_colon = params["context"]["triggerCharacter"] == ":";
    let at: At = serde_json::from_value(params)?;
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(Vec::new()) };
    let mut lines = view.lines()?;
    let completions = snapshot.editor().completions(*document, lines.offset(at.position))?;
    if is_after_colon && completions.iter().any(|it| it.is_keyword) {
        return Ok(Vec::new());
    }
    let items = completions.into_iter().filter_map(|it| {
        // The protocol wants the replaced range on one line.
        let range = Some(lines.range(it.range.clone())).filter(|range| range.start.line == range.end.line)?;
        let mut item = json!({ "label": it.label, "kind": kind_of(view, &it), "textEdit": TextEdit::new(range, it.label) });
        if let Some(detail) = it.detail {
            item["detail"] = detail.into();
        }
        if let Some(prose) = it.documentation {
            item["documentation"] = documentation(prose, view.client.markdown_completions);
        }
        Some(item)
    });
    Ok(items.collect())
}

pub(super) fn signature(view: &View, at: At) -> Result<Option<Value>, Error> {
    let Subject::Document(snapshot, document) = &view.subject else { return Ok(None) };
    let Some(found) = snapshot.editor().signature(*document, view.lines()?.offset(at.position))? else {
        return Ok(None);
    };
    let parameter = |bytes: std::ops::Range<usize>| match view.client.parameter_offsets {
        true => {
            json!({ "label": ([bytes.start, bytes.end].map(|end| view.client.encoding.width(&found.label[..end]))) })
        }
        false => json!({ "label": found.label[bytes] }),
    };
    let parameters = Vec::from_iter(found.parameters.iter().cloned().map(parameter));
    let active = found.active.min(parameters.len());
    let mut signature = json!({ "label": found.label, "parameters": parameters });
    if let Some(prose) = found.documentation {
        signature["documentation"] = documentation(prose, view.client.markdown_signatures);
    }
    Ok(Some(json!({ "signatures": [signature], "activeSignature": 0, "activeParameter": active })))
}

fn documentation(prose: String, takes_markdown: bool) -> Value {
    if takes_markdown { json!(markup(("", ""), Some(&prose), true)) } else { prose.into() }
}
