//! What the server accepts and refuses.

use crate::fixture;
use ascribe_explorer::{Server, Session};
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

/// Gives the server's host and port.
fn start() -> String {
    let server = Server::bind(0).unwrap();
    let host = server.url().trim_start_matches("http://").trim_end_matches('/').to_owned();
    let session =
        Session::new(ascribe::Workspace::new(&fixture("binary/binary.ag")), "text", "101", |_| None).unwrap();
    std::thread::spawn(move || server.serve(session));
    host
}

/// The status line and the headers of the answer.
fn send(host: &str, request: &str) -> String {
    let mut stream = TcpStream::connect(host).unwrap();
    stream.write_all(request.replace('\n', "\r\n").as_bytes()).unwrap();
    let lines = BufReader::new(stream).lines().map(Result::unwrap);
    lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_page_comes_with_a_strict_policy() {
    let host = start();
    assert!(host.starts_with("127.0.0.1:"));
    let head = send(&host, &format!("GET / HTTP/1.1\nHost: {host}\n\n"));
    assert!(head.starts_with("HTTP/1.1 200"), "{head}");
    assert!(head.contains("Content-Security-Policy: default-src 'none'; script-src 'self';"), "{head}");
    assert!(!head.contains("unsafe") && !head.contains("Access-Control"), "{head}");
}

#[test]
fn only_its_own_page_is_answered() {
    let host = start();
    let local = host.replace("127.0.0.1", "localhost");
    let post = |headers: &str, body: &str| {
        format!("POST /api/open HTTP/1.1\n{headers}\nContent-Length: {}\n\n{body}", body.len())
    };
    let json = |headers: &str| post(&format!("{headers}\nContent-Type: application/json"), "{}");
    let cases = [
        (json(&format!("Host: {host}\nOrigin: http://{host}")), 200),
        (json(&format!("Host: {local}\nOrigin: http://{local}")), 200),
        (json(&format!("Host: {host}\nOrigin: http://site.example")), 403),
        (json(&format!("Host: {host}\nOrigin: http://127.0.0.1:1")), 403),
        (json(&format!("Host: {host}\nOrigin: null")), 403),
        (json(&format!("Host: {host}\nHost: site.example")), 403),
        (json("Host: 127.0.0.1:1"), 403),
        (format!("GET / HTTP/1.1\nHost: {}\n\n", host.replace("127.0.0.1", "site.example")), 403),
        ("GET / HTTP/1.1\n\n".into(), 403),
        (format!("GET /../Cargo.toml HTTP/1.1\nHost: {host}\n\n"), 404),
        (format!("GET /api/open HTTP/1.1\nHost: {host}\n\n"), 405),
        (post(&format!("Host: {host}\nContent-Type: text/plain"), "{}"), 415),
        (post(&format!("Host: {host}\nContent-Type: application/json"), "{"), 400),
        (format!("POST /api/edit HTTP/1.1\nHost: {host}\nContent-Length: {}\n\n", 1u64 << 60), 413),
        (json(&format!("Host: {host}")), 200),
    ];
    for (request, status) in cases {
        let head = send(&host, &request);
        assert!(head.starts_with(&format!("HTTP/1.1 {status}")), "{request}\n{head}");
    }
}
