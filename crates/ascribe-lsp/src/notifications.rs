//! What the client tells the server: edits, saves, settings, folders and changes on disk.

use std::path::Path;

use ascribe::Text;
use lsp_server::{ErrorCode, Notification};
use lsp_types::{
    CancelParams, DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidChangeWorkspaceFoldersParams,
    DidCloseTextDocumentParams, DidOpenTextDocumentParams, DidSaveTextDocumentParams, NumberOrString, Uri,
};
use serde_json::{Value, from_value, json};

use crate::failure::Failure;
use crate::files::Buffer;
use crate::server::Server;
use crate::uri::{is_grammar, key_of};

impl Server {
    /// A notification has no answer, so what is wrong with one goes to the client's log.
    pub(crate) fn notice(&mut self, Notification { method, params }: Notification) {
        if let Err(failure) = self.follow(&method, params) {
            self.output.log(&format!("`{method}` is ignored: {}", failure.message));
        }
    }

    fn follow(&mut self, method: &str, params: Value) -> Result<(), Failure> {
        match method {
            "initialized" => self.initialized(),
            "$/cancelRequest" => {
                let cancelled = match from_value::<CancelParams>(params)?.id {
                    NumberOrString::Number(id) => id.into(),
                    NumberOrString::String(id) => id.into(),
                };
                self.cancel_where(|id| *id == cancelled);
            }
            "textDocument/didOpen" => {
                let item = from_value::<DidOpenTextDocumentParams>(params)?.text_document;
                let key = self.before_edit(&item.uri);
                // Or they would show beside those of the first pull.
                if self.client.pulls_diagnostics {
                    self.clear(&key);
                }
                self.files
                    .open(&key, Buffer { uri: item.uri, version: item.version, text: Text::new(&item.text) });
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document, content_changes } = from_value(params)?;
                let key = self.before_edit(&text_document.uri);
                let not_open = || Failure::new(ErrorCode::InvalidParams, format!("`{key}` is not open"));
                self.files.buffers.get_mut(&key).ok_or_else(not_open)?.version = text_document.version;
                for change in content_changes {
                    self.files.change(&key, change, self.client.encoding);
                }
            }
            "textDocument/didClose" => {
                let key =
                    self.before_edit(&from_value::<DidCloseTextDocumentParams>(params)?.text_document.uri);
                self.files.close(&key);
                self.files.drop_imports();
            }
            "textDocument/didSave" => {
                let saved = from_value::<DidSaveTextDocumentParams>(params)?.text_document.uri;
                self.follow_disk(&[key_of(&saved)]);
                self.files.drop_imports();
            }
            "workspace/didChangeConfiguration" => {
                self.project.configure(&params["settings"]);
                self.adopt_settings();
            }
            "workspace/didChangeWatchedFiles" => {
                let changes = from_value::<DidChangeWatchedFilesParams>(params)?.changes;
                self.follow_disk(&Vec::from_iter(changes.iter().map(|change| key_of(&change.uri))));
            }
            "workspace/didChangeWorkspaceFolders" => {
                let event = from_value::<DidChangeWorkspaceFoldersParams>(params)?.event;
                self.project
                    .folders
                    .retain(|key| event.removed.iter().all(|folder| key_of(&folder.uri) != *key));
                self.project.folders.extend(event.added.iter().map(|folder| key_of(&folder.uri)));
                self.adopt_project();
            }
            _ => {}
        }
        Ok(())
    }

    fn initialized(&mut self) {
        if !std::mem::replace(&mut self.is_ready, true) && self.client.watches_files {
            // A narrower pattern would miss a deleted folder, and an extension that the grammar gains.
            let watchers = json!({
                "id": "files",
                "method": "workspace/didChangeWatchedFiles",
                "registerOptions": { "watchers": [{ "globPattern": "**/*" }] },
            });
            self.output.request("client/registerCapability", Some(json!({ "registrations": [watchers] })));
        }
    }

    fn before_edit(&mut self, uri: &Uri) -> String {
        let key = key_of(uri);
        self.requests.outdate(&key);
        self.files.typed = Some(key.clone());
        if is_grammar(&key) {
            self.forget_drafts();
            self.files.needs_refresh |= self.files.buffers.keys().any(|it| is_grammar(it) && *it != key);
        } else {
            self.interrupt();
        }
        key
    }

    pub(crate) fn follow_disk(&mut self, keys: &[String]) {
        if keys.iter().any(|key| is_grammar(key)) {
            self.forget_drafts();
            // A broken grammar may lack an import, of which it knows no file to compare.
            if self.grammar.has_changed() || self.grammar.error.is_some() {
                self.reload();
            }
        }
        if keys.iter().any(|key| Path::new(key).ends_with(ascribe_project::FILE_NAME)) {
            self.adopt_project();
        }
        // It may lie above the sources.
        let is_ignore_file =
            |key: &String| [".gitignore", ".ignore"].iter().any(|it| Path::new(key).ends_with(it));
        if keys.iter().any(is_ignore_file) {
            self.files.look_at_disk();
        }
        keys.iter().for_each(|key| self.files.follow_disk(key));
    }
}
