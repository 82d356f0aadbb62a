//! What the client can do, and what the server offers it.

use lsp_types::Uri;
use serde_json::{Value, json};

use crate::positions::Encoding;

/// Each capability is read alone, so that one the client spells oddly loses no other.
#[derive(Clone, Copy, Default)]
pub(crate) struct Client {
    pub(crate) encoding: Encoding,
    pub(crate) pulls_diagnostics: bool,
    pub(crate) refreshes_diagnostics: bool,
    pub(crate) refreshes_tokens: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) watches_files: bool,
    pub(crate) shows_progress: bool,
    pub(crate) related_information: bool,
    pub(crate) nested_symbols: bool,
    /// Whether it knows the symbol kinds after `Array`.
    pub(crate) all_symbol_kinds: bool,
    pub(crate) versioned_edits: bool,
    prepares_rename: bool,
    whole_file_tokens: bool,
}

impl Client {
    /// From the parameters of `initialize`.
    pub(crate) fn new(params: &Value) -> Client {
        let get = |path: &str| params["capabilities"].pointer(path).filter(|value| !value.is_null());
        let has = |path: &str| get(path).is_some_and(|value| *value != false);
        let offered = get("/general/positionEncodings").and_then(Value::as_array).into_iter().flatten();
        let mut known = offered.filter_map(|name| Encoding::ALL.into_iter().find(|it| name == it.name()));
        Client {
            encoding: known.next().unwrap_or_default(),
            pulls_diagnostics: has("/textDocument/diagnostic"),
            refreshes_diagnostics: has("/workspace/diagnostics/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            shows_progress: has("/window/workDoneProgress"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation")
                || has("/textDocument/diagnostic/relatedInformation"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            all_symbol_kinds: has("/textDocument/documentSymbol/symbolKind/valueSet"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            whole_file_tokens: params["initializationOptions"]["wholeFileTokens"] != false,
        }
    }

    /// The result of `initialize`. It does not depend on the grammar, which may change.
    pub(crate) fn offer(&self) -> Value {
        json!({
            "serverInfo": { "name": "ascribe", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.encoding.name(),
                "textDocumentSync": { "openClose": true, "change": 2, "save": { "includeText": false } },
                "diagnosticProvider": { "interFileDependencies": true, "workspaceDiagnostics": false },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "renameProvider": if self.prepares_rename { json!({ "prepareProvider": true }) } else { json!(true) },
                "completionProvider": { "triggerCharacters": ["."] },
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "foldingRangeProvider": true,
                "selectionRangeProvider": true,
                "inlayHintProvider": true,
                "semanticTokensProvider": {
                    "legend": { "tokenTypes": ascribe::editor::TOKEN_CLASSES, "tokenModifiers": [] },
                    "range": true,
                    "full": self.whole_file_tokens,
                },
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        })
    }
}

/// The keys of the folders that `initialize` names.
pub(crate) fn folders(params: &Value) -> Vec<String> {
    let uris = match params["workspaceFolders"].as_array() {
        Some(folders) => folders.iter().map(|folder| &folder["uri"]).collect(),
        None => vec![&params["rootUri"]],
    };
    uris.into_iter().filter_map(|uri| Some(crate::uri::key_of(&uri.as_str()?.parse::<Uri>().ok()?))).collect()
}
