//! A client of a language server, over its pipes.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

/// A language server with one document that is being edited.
pub(crate) struct Server {
    pub(crate) uri: String,
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Server {
    pub(crate) fn start(command: &mut Command, uri: &str) -> Result<Server> {
        Server::start_with(command, uri, &json!({ "capabilities": {} }))
    }

    /// `params` are those of `initialize`.
    pub(crate) fn start_with(command: &mut Command, uri: &str, params: &Value) -> Result<Server> {
        let mut process =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (input, output) = process.stdin.take().zip(process.stdout.take()).context("no pipes")?;
        let mut server = Server { uri: uri.to_owned(), process, input, output: BufReader::new(output) };
        server.request("initialize", params)?;
        server.send(r#"{"jsonrpc":"2.0","method":"initialized","params":{}}"#)?;
        Ok(server)
    }

    pub(crate) fn request(&mut self, method: &str, params: &Value) -> Result<Value> {
        self.send(&json!({ "jsonrpc": "2.0", "id": "own", "method": method, "params": params }).to_string())?;
        let mut response = self.wait(|message| message["id"] == "own")?;
        ensure!(response.get("error").is_none(), "`{method}` failed: {}", response["error"]);
        Ok(response["result"].take())
    }

    /// Passes over the messages before the wanted one.
    pub(crate) fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Result<Value> {
        loop {
            let message = serde_json::from_slice(&self.receive()?)?;
            if is_wanted(&message) {
                return Ok(message);
            }
        }
    }

    /// The processor time of all its threads so far, in microseconds, and its peak memory in bytes. It needs Linux.
    pub(crate) fn usage(&self) -> Result<(f64, f64)> {
        const MICROS_PER_TICK: f64 = 10_000.0;
        let folder = format!("/proc/{}", self.process.id());
        let figures = std::fs::read_to_string(format!("{folder}/stat"))?;
        // After the program's name, the twelfth and thirteenth are its ticks as a user and in the kernel.
        let after_name = figures.rsplit(')').next().unwrap_or_default().split_whitespace();
        let ticks: f64 = after_name.skip(11).take(2).map(str::parse::<f64>).sum::<Result<_, _>>()?;
        let status = std::fs::read_to_string(format!("{folder}/status"))?;
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no peak memory")?;
        Ok((ticks * MICROS_PER_TICK, 1024.0 * peak.trim_end_matches("kB").trim().parse::<f64>()?))
    }

    pub(crate) fn open(&mut self, language: &str, text: &str) -> Result<(f64, Value)> {
        let item = json!({ "uri": self.uri, "languageId": language, "version": 0, "text": text });
        self.diagnose("textDocument/didOpen", json!({ "textDocument": item }))
    }

    /// The time from the first byte sent to the last byte of that version's diagnostics, and those.
    pub(crate) fn diagnose(&mut self, method: &str, params: Value) -> Result<(f64, Value)> {
        let message = json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string();
        let (start, version) = (Instant::now(), &params["textDocument"]["version"]);
        self.send(&message)?;
        loop {
            let (answer, time) = (self.receive()?, start.elapsed().as_secs_f64() * 1e6);
            let mut answer: Value = serde_json::from_slice(&answer)?;
            if answer["params"]["uri"] == *self.uri && answer["params"]["version"] == *version {
                return Ok((time, answer["params"]["diagnostics"].take()));
            }
        }
    }

    fn send(&mut self, message: &str) -> Result<()> {
        Ok(self.input.write_all(format!("Content-Length: {}\r\n\r\n{message}", message.len()).as_bytes())?)
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            ensure!(self.output.read_line(&mut header)? > 0, "the server has stopped");
        }
        let mut body = vec![0; header.trim().trim_start_matches("Content-Length: ").parse()?];
        self.output.read_exact(&mut body)?;
        Ok(body)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
