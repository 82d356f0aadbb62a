//! The answers to requests, which workers compute from a [`View`].

mod edits;
mod markup;
mod names;
mod outline;
mod writing;

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use ascribe::{Document, Error, Snapshot};
use lsp_types::DocumentDiagnosticParams;
use serde_json::{Value, from_value, to_string};

use crate::failure::Failure;
use crate::view::{Subject, View};

/// From parameters to a result in JSON.
pub(crate) type Handler = Arc<dyn Fn(&View, Value) -> Result<String, Failure> + Send + Sync>;

type OwnHandler = fn(&View, Value) -> Result<String, Failure>;
type HostHandler = Arc<dyn Fn(&Snapshot, Option<Document>, Value) -> Result<Value, Error> + Send + Sync>;

/// The requests that the host answers, by their methods.
#[derive(Clone, Default)]
pub struct HostRequests(HashMap<String, HostHandler>);

impl HostRequests {
    pub fn insert(&mut self, method: &str, answer: HostHandler) {
        self.0.insert(method.to_owned(), answer);
    }
}

pub(crate) fn handler(method: &str, host: &HostRequests) -> Option<Handler> {
    let Some(answer) = host.0.get(method).cloned() else { return Some(Arc::new(own_handler(method)?)) };
    Some(Arc::new(move |view, params| {
        let snapshot =
            view.snapshot.as_ref().ok_or_else(|| Error::Invalid("the grammar does not load".into()))?;
        let document = if let Subject::Document(_, document) = view.subject { Some(document) } else { None };
        Ok(answer(snapshot, document, params)?.to_string())
    }))
}

fn own_handler(method: &str) -> Option<OwnHandler> {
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
