//! A small client.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, PipeWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::Duration;

use ascribe::Grammar;
use ascribe_lsp::{Ending, Options};
use crossbeam_channel::Receiver;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

pub(crate) const URI: &str = "untitled:Untitled-1";
pub(crate) const LUA: &str = "lua/lua.ag";
pub(crate) const CALC: &str = "calc/calc.ag";
pub(crate) const OBERON: &str = "oberon0/oberon0.ag";

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// An absolute path stays as it is.
pub(crate) fn fixture(path: impl AsRef<Path>) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(path)
}

pub(crate) fn uri(path: impl AsRef<Path>) -> String {
    format!("file://{}", path.as_ref().display()).replace(' ', "%20").replace('é', "%C3%A9")
}

pub(crate) struct Client {
    input: PipeWriter,
    messages: Receiver<Value>,
    /// What came while something else was awaited.
    pub(crate) passed: VecDeque<Value>,
    server: JoinHandle<Ending>,
    ids: i32,
    pub(crate) version: i32,
    pub(crate) offer: Value,
}

impl Client {
    pub(crate) fn connect(grammar: impl AsRef<Path>) -> Client {
        Client::connect_with(grammar, Options::default())
    }

    pub(crate) fn connect_with(grammar: impl AsRef<Path>, options: Options) -> Client {
        let ((reader, input), (output, writer)) = (std::io::pipe().unwrap(), std::io::pipe().unwrap());
        let grammar = fixture(grammar);
        let server = std::thread::spawn(move || {
            ascribe_lsp::serve(&grammar, Grammar::loader(), options, reader, writer).unwrap()
        });
        let (sender, messages) = crossbeam_channel::unbounded();
        std::thread::spawn(move || {
            let (mut output, mut header) = (BufReader::new(output), String::new());
            while output.read_line(&mut header).unwrap() > 0 {
                if let Some(length) = header.strip_suffix("\r\n\r\n") {
                    let mut body = vec![0; length.strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
                    output.read_exact(&mut body).unwrap();
                    _ = sender.send(serde_json::from_slice(&body).unwrap());
                    header.clear();
                }
            }
        });
        Client { input, messages, passed: VecDeque::new(), server, ids: 0, version: 0, offer: Value::Null }
    }

    pub(crate) fn start_with(grammar: impl AsRef<Path>, params: Value) -> Client {
        let mut client = Client::connect(grammar);
        client.offer = client.request("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub(crate) fn start(grammar: impl AsRef<Path>) -> Client {
        let symbols = json!({ "hierarchicalDocumentSymbolSupport": true, "symbolKind": { "valueSet": [] } });
        let features =
            json!({ "documentSymbol": symbols, "publishDiagnostics": { "relatedInformation": true } });
        Client::start_with(grammar, json!({ "capabilities": { "textDocument": features } }))
    }

    pub(crate) fn in_folder(grammar: impl AsRef<Path>, folder: &Path, capabilities: Value) -> Client {
        let folders = json!([{ "uri": uri(folder), "name": "folder" }]);
        Client::start_with(grammar, json!({ "capabilities": capabilities, "workspaceFolders": folders }))
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) {
        self.input.write_all(bytes).unwrap();
    }

    pub(crate) fn frame(&mut self, body: impl AsRef<[u8]>) {
        self.write(format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes());
        self.write(body.as_ref());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    pub(crate) fn send(&mut self, method: &str, params: Value) -> i32 {
        self.ids += 1;
        Message::from(Request::new(self.ids.into(), method.into(), params)).write(&mut self.input).unwrap();
        self.ids
    }

    pub(crate) fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.passed.iter().position(&is_wanted) {
                return self.passed.remove(index).unwrap();
            }
            match self.messages.recv_timeout(PATIENCE) {
                Ok(message) => self.passed.push_back(message),
                Err(error) => panic!("{error}, after {:#?}", self.passed),
            }
        }
    }

    pub(crate) fn response(&mut self, id: impl Into<Value>) -> Value {
        let id = id.into();
        self.wait(|message| message.get("id") == Some(&id) && message.get("method").is_none())
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        let response = self.response(id);
        response.get("result").unwrap_or_else(|| panic!("{response}")).clone()
    }

    pub(crate) fn error(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.response(id)["error"].take()
    }

    /// Opens a text without its `|`, and gives the parameters of a request at that mark.
    pub(crate) fn open(&mut self, uri: &str, marked: &str) -> Value {
        self.version += 1;
        let text = marked.replacen('|', "", 1);
        let item = json!({ "uri": uri, "languageId": "x", "version": self.version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
        let before = marked.split('|').next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({
            "textDocument": { "uri": uri },
            "position": { "line": before.matches('\n').count(), "character": character },
            "context": { "includeDeclaration": true },
        })
    }

    /// Asks `textDocument/METHOD` at the mark of a text.
    pub(crate) fn ask(&mut self, method: &str, marked: &str) -> Value {
        let at = self.open(URI, marked);
        self.request(&format!("textDocument/{method}"), at)
    }

    pub(crate) fn edit(&mut self, uri: &str, at: [u32; 4], text: &str) {
        self.version += 1;
        let (document, change) =
            (json!({ "uri": uri, "version": self.version }), json!({ "range": range(at), "text": text }));
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    pub(crate) fn about(&mut self, method: &str, uri: &str) {
        self.notify(&format!("textDocument/{method}"), json!({ "textDocument": { "uri": uri } }));
    }

    /// The diagnostics published for the last version sent.
    pub(crate) fn diagnostics(&mut self) -> Value {
        let version = self.version;
        self.wait(|message| message["params"]["version"] == version)["params"]["diagnostics"].take()
    }

    /// Waits until a file has diagnostics with these codes, and forgets those that it had before.
    pub(crate) fn expect(&mut self, uri: &str, codes: &[&str]) -> Value {
        loop {
            let diagnostics =
                self.wait(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].take();
            if list(&diagnostics, |it| text(&it["code"])) == codes {
                return diagnostics;
            }
            eprintln!("{uri} has {diagnostics}");
        }
    }

    pub(crate) fn exit(mut self) -> Ending {
        self.notify("exit", Value::Null);
        self.server.join().unwrap()
    }

    pub(crate) fn hang_up(self) -> Ending {
        drop(self.input);
        self.server.join().unwrap()
    }
}

pub(crate) fn range([a, b, c, d]: [u32; 4]) -> Value {
    json!({ "start": { "line": a, "character": b }, "end": { "line": c, "character": d } })
}

/// A range as `LINE:CHARACTER-LINE:CHARACTER`.
pub(crate) fn span(range: &Value) -> String {
    let (start, end) = (&range["start"], &range["end"]);
    format!("{}:{}-{}:{}", start["line"], start["character"], end["line"], end["character"])
}

pub(crate) fn spans(items: &Value) -> Vec<String> {
    list(items, |item| span(&item["range"]))
}

pub(crate) fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string")).to_owned()
}

pub(crate) fn list<T>(items: &Value, each: impl FnMut(&Value) -> T) -> Vec<T> {
    items.as_array().unwrap_or_else(|| panic!("{items} is no array")).iter().map(each).collect()
}

/// The semantic tokens of an ASCII text, each as `text:type`.
pub(crate) fn colours(client: &Client, source: &str, tokens: &Value) -> String {
    let types = &client.offer["semanticTokensProvider"]["legend"]["tokenTypes"];
    let (lines, mut line, mut start) = (Vec::from_iter(source.lines()), 0, 0);
    let data = list(&tokens["data"], |number| number.as_u64().unwrap() as usize);
    let decoded = data.chunks(5).map(|token| {
        line += token[0];
        start = token[1] + if token[0] == 0 { start } else { 0 };
        format!("{}:{}", &lines[line][start..start + token[2]], text(&types[token[3]]))
    });
    Vec::from_iter(decoded).join(" ")
}
