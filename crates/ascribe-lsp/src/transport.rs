//! The base protocol: headers and JSON-RPC envelopes.
//!
//! The transport of `lsp-server` stops at the first malformed message, and builds a JSON tree of all that it
//! writes. This one reads on, and writes what the workers have already serialised.

use std::io::{self, BufRead, BufWriter, Read, Write};

use lsp_server::{ErrorCode, Notification, Request, RequestId};
use serde_json::{Value, json};

use crate::failure::Failure;

const HEADER_BYTES: u64 = 64 << 10;
const MESSAGE_BYTES: u64 = 512 << 20;

pub(crate) enum Incoming {
    Request(Request),
    Notification(Notification),
    /// No answer of a client changes what the server does.
    Response,
    Malformed(Option<RequestId>, Failure),
}

/// The next message, or `None` at the end of the input.
pub(crate) fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let malformed =
        |message: &str| Some(Incoming::Malformed(None, Failure::new(ErrorCode::ParseError, message)));
    let (mut length, mut is_utf8, mut has_headers) = (None, true, false);
    loop {
        let mut line = Vec::new();
        input.take(HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && has_headers {
            break;
        }
        has_headers |= !line.is_empty();
        // What is left of a message with a wrong length stands before the next header, on its line.
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse::<u64>().ok();
        } else if let Some((_, charset)) =
            line.strip_prefix("content-type:").and_then(|it| it.split_once("charset="))
        {
            is_utf8 = matches!(charset.split([';', '"']).find(|it| !it.is_empty()), Some("utf-8" | "utf8"));
        }
    }
    let Some(length) = length.filter(|&length| length <= MESSAGE_BYTES) else {
        return malformed(&format!(
            "a message needs a Content-Length of at most {} MiB",
            MESSAGE_BYTES >> 20
        ));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    let parsed =
        serde_json::from_slice(&body).or_else(|_| serde_json::from_str(&with_valid_characters(&body)));
    match parsed {
        Ok(message) => Some(classify(message, is_utf8)),
        Err(error) => malformed(&format!("the message is not JSON: {error}")),
    }
}

/// Puts U+FFFD for bytes that are not UTF-8 and for lone surrogates. An editor's buffer can hold both, and
/// dropping its change would leave the two sides with different texts.
fn with_valid_characters(body: &[u8]) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let text = String::from_utf8_lossy(body);
    let (mut mended, mut rest) = (String::new(), &*text);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (written, length) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (&rest[..12], 12),
            (Some(0xd800..0xe000), _) => ("\u{fffd}", 6),
            _ if rest.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        mended += written;
        rest = &rest[length..];
    }
    mended + rest
}

fn classify(mut message: Value, is_utf8: bool) -> Incoming {
    let mut take = |field: &str| message.get_mut(field).map(Value::take);
    let (version, id, method, params) = (take("jsonrpc"), take("id"), take("method"), take("params"));
    if method.is_none() && (take("result").is_some() || take("error").is_some()) {
        return Incoming::Response;
    }
    let has_id = id.is_some();
    let id = id.and_then(|id| serde_json::from_value(id).ok());
    let mut params = params.unwrap_or_default();
    crate::uri::mend_all(&mut params);
    let problem = match method {
        _ if !is_utf8 => "the only charset is utf-8",
        _ if version.is_none_or(|version| version != "2.0") => {
            "a message is an object with \"jsonrpc\": \"2.0\""
        }
        _ if has_id && id.is_none() => "an id is an integer or a string",
        Some(Value::String(method)) => {
            return match id {
                Some(id) => Incoming::Request(Request { id, method, params }),
                None => Incoming::Notification(Notification { method, params }),
            };
        }
        _ => "the message names no method",
    };
    Incoming::Malformed(id, Failure::new(ErrorCode::InvalidRequest, problem))
}

/// The way to the client. It keeps its first error and writes nothing after it.
pub(crate) struct Output {
    writer: BufWriter<Box<dyn Write>>,
    requests: u32,
    pub(crate) error: Option<io::Error>,
}

impl Output {
    pub(crate) fn new(writer: impl Write + 'static) -> Output {
        Output { writer: BufWriter::with_capacity(1 << 20, Box::new(writer)), requests: 0, error: None }
    }

    /// A result is JSON.
    pub(crate) fn respond(&mut self, id: Option<&RequestId>, result: Result<String, Failure>) {
        let (field, value) = match result {
            Ok(result) => ("result", result),
            Err(Failure { code, message }) => {
                ("error", json!({ "code": code as i32, "message": message }).to_string())
            }
        };
        self.write(&[&format!(r#""id":{},"{field}":"#, json!(id)), &value]);
    }

    /// The parameters are JSON, in pieces.
    pub(crate) fn notify(&mut self, method: &str, params: &[&str]) {
        let head = format!(r#""method":"{method}","params":"#);
        self.write(&[&[head.as_str()], params].concat());
    }

    pub(crate) fn request(&mut self, method: &str, params: Option<Value>) {
        self.requests += 1;
        let params = params.map(|params| format!(r#","params":{params}"#)).unwrap_or_default();
        self.write(&[&format!(r#""id":{},"method":"{method}""#, self.requests), &params]);
    }

    /// Tells the user.
    pub(crate) fn warn(&mut self, message: &str) {
        self.notify("window/showMessage", &[&json!({ "type": 2, "message": message }).to_string()]);
    }

    pub(crate) fn log(&mut self, message: &str) {
        self.notify("window/logMessage", &[&json!({ "type": 2, "message": message }).to_string()]);
    }

    fn write(&mut self, fields: &[&str]) {
        if self.error.is_some() {
            return;
        }
        let pieces = [&[r#"{"jsonrpc":"2.0","#], fields, &["}"]].concat();
        let length: usize = pieces.iter().map(|piece| piece.len()).sum();
        self.error = write!(self.writer, "Content-Length: {length}\r\n\r\n")
            .and_then(|()| pieces.iter().try_for_each(|piece| self.writer.write_all(piece.as_bytes())))
            .and_then(|()| self.writer.flush())
            .err();
    }
}
