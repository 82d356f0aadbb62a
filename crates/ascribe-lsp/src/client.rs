//! What the client can do, and what the server offers it.

use lsp_types::Uri;
use serde_json::{Value, json};

use crate::positions::Encoding;
use crate::uri::{key_of, key_of_path};

/// Each capability is read alone, so that one the client spells oddly loses no other.
#[derive(Clone, Copy, Default)]
pub(crate) struct Client {
    pub(crate) encoding: Encoding,
    /// Only a client that can be told to pull again may pull, or a change to another file would not reach it.
    pub(crate) pulls_diagnostics: bool,
    pub(crate) refreshes_tokens: bool,
    pub(crate) refreshes_hints: bool,
    pub(crate) watches_files: bool,
    pub(crate) shows_progress: bool,
    pub(crate) related_information: bool,
    pub(crate) nested_symbols: bool,
    /// Whether it knows the symbol kinds after `Array`.
    pub(crate) all_symbol_kinds: bool,
    pub(crate) all_workspace_symbol_kinds: bool,
    /// Whether it knows the completion kinds after `Reference`.
    pub(crate) all_completion_kinds: bool,
    pub(crate) diagnostic_tags: bool,
    pub(crate) markdown_hovers: bool,
    pub(crate) markdown_completions: bool,
    pub(crate) markdown_signatures: bool,
    pub(crate) parameter_offsets: bool,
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
        let takes_markdown = |path: &str| {
            get(path).and_then(Value::as_array).is_some_and(|it| it.contains(&json!("markdown")))
        };
        Client {
            encoding: known.next().unwrap_or_default(),
            pulls_diagnostics: has("/textDocument/diagnostic")
                && has("/workspace/diagnostics/refreshSupport"),
            refreshes_tokens: has("/workspace/semanticTokens/refreshSupport"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            shows_progress: has("/window/workDoneProgress"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation")
                || has("/textDocument/diagnostic/relatedInformation"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            all_symbol_kinds: has("/textDocument/documentSymbol/symbolKind/valueSet"),
            all_workspace_symbol_kinds: has("/workspace/symbol/symbolKind/valueSet"),
            all_completion_kinds: has("/textDocument/completion/completionItemKind/valueSet"),
            diagnostic_tags: has("/textDocument/publishDiagnostics/tagSupport")
                || has("/textDocument/diagnostic/tagSupport"),
            markdown_hovers: takes_markdown("/textDocument/hover/contentFormat"),
            markdown_completions: takes_markdown(
                "/textDocument/completion/completionItem/documentationFormat",
            ),
            markdown_signatures: takes_markdown(
                "/textDocument/signatureHelp/signatureInformation/documentationFormat",
            ),
            parameter_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            whole_file_tokens: params["initializationOptions"]["wholeFileTokens"] != false,
        }
    }

    /// The result of `initialize`. It does not depend on the grammar, which may change.
    pub(crate) fn offer(&self, [name, version]: &[String; 2]) -> Value {
        let mut offer = json!({
            "serverInfo": { "name": name, "version": version },
            "capabilities": {
                "positionEncoding": self.encoding.name(),
                "textDocumentSync": { "openClose": true, "change": 2, "save": { "includeText": false } },
                "hoverProvider": true,
                "definitionProvider": true,
                "typeDefinitionProvider": true,
                "implementationProvider": true,
                "documentLinkProvider": {},
                "codeActionProvider": { "codeActionKinds": ["quickfix"] },
                "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
                "referencesProvider": true,
                "documentHighlightProvider": true,
                "renameProvider": if self.prepares_rename { json!({ "prepareProvider": true }) } else { json!(true) },
                "completionProvider": { "triggerCharacters": [".", ":"] },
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
        });
        if self.pulls_diagnostics {
            offer["capabilities"]["diagnosticProvider"] =
                json!({ "interFileDependencies": true, "workspaceDiagnostics": false });
        }
        offer
    }
}

/// The keys of the folders that `initialize` names.
pub(crate) fn folders(params: &Value) -> Vec<String> {
    let key = |uri: &Value| Some(key_of(&uri.as_str()?.parse::<Uri>().ok()?));
    let of_path = || Some(key_of_path(&std::path::absolute(params["rootPath"].as_str()?).ok()?));
    match params["workspaceFolders"].as_array().filter(|it| !it.is_empty()) {
        Some(folders) => folders.iter().filter_map(|folder| key(&folder["uri"])).collect(),
        None => key(&params["rootUri"]).or_else(of_path).into_iter().collect(),
    }
}
