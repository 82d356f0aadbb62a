//! The answers to requests, which workers compute from a [`View`].

mod edits;
mod markup;
mod names;
mod outline;
mod writing;

use std::hash::{DefaultHasher, Hash, Hasher};

use lsp_types::DocumentDiagnosticParams;
use serde_json::{Value, from_value, to_string};

use crate::failure::Failure;
use crate::view::View;

/// From parameters to a result in JSON.
pub(crate) type Handler = fn(&View, Value) -> Result<String, Failure>;

pub(crate) fn handler(method: &str) -> Option<Handler> {
    macro_rules! typed {
        ($feature:path) => {
            |view, params| Ok(to_string(&$feature(view, from_value(params)?)?)?)
        };
    }
    Some(match method {
        "textDocument/diagnostic" => |view, params| pull(view, from_value(params)?),
        "textDocument/hover" => typed!(names::hover),
        "textDocument/definition" => typed!(names::definition),
        "textDocument/typeDefinition" => typed!(names::type_definitions),
        "textDocument/implementation" => typed!(names::implementations),
        "textDocument/references" => typed!(names::references),
        "textDocument/documentHighlight" => typed!(names::highlights),
        "textDocument/prepareRename" => typed!(edits::prepare_rename),
        "textDocument/rename" => typed!(edits::rename),
        "textDocument/codeAction" => typed!(edits::code_actions),
        "textDocument/completion" => typed!(writing::completion),
        "textDocument/signatureHelp" => typed!(writing::signature),
        "textDocument/documentLink" => typed!(outline::links),
        "textDocument/documentSymbol" => typed!(outline::document_symbols),
        "workspace/symbol" => typed!(outline::workspace_symbols),
        "textDocument/semanticTokens/full" => typed!(outline::all_tokens),
        "textDocument/semanticTokens/range" => typed!(outline::some_tokens),
        "textDocument/foldingRange" => typed!(outline::folds),
        "textDocument/selectionRange" => typed!(outline::selections),
        "textDocument/inlayHint" => typed!(outline::hints),
        _ => return None,
    })
}

fn pull(view: &View, params: DocumentDiagnosticParams) -> Result<String, Failure> {
    let items = crate::diagnostics::to_json(view)?;
    let mut hasher = DefaultHasher::new();
    items.hash(&mut hasher);
    let id = format!("{:x}", hasher.finish());
    Ok(if params.previous_result_id.as_ref() == Some(&id) {
        format!(r#"{{"kind":"unchanged","resultId":"{id}"}}"#)
    } else {
        format!(r#"{{"kind":"full","resultId":"{id}","items":{items}}}"#)
    })
}
