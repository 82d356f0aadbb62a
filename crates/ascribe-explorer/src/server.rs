//! HTTP on loopback, for the page alone.

use crate::{Refusal, Session, page};
use std::io::{self, Cursor};
use std::net::{Ipv4Addr, TcpListener};
use tiny_http::{Header, Method, Request, Response};

/// The largest request.
const BODY_BYTES: usize = 64 << 20;

const HEADERS: [(&str, &str); 5] = [
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    ),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    ("X-Content-Type-Options", "nosniff"),
    ("Referrer-Policy", "same-origin"),
    ("Cache-Control", "no-store"),
];

type Reply = Response<Cursor<Vec<u8>>>;

/// A port on 127.0.0.1.
pub struct Server {
    http: tiny_http::Server,
    port: u16,
}

impl Server {
    /// Port 0 takes any that is free.
    pub fn bind(port: u16) -> io::Result<Server> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        // Connections inherit this. Without it, an answer written in two pieces can wait 40 ms.
        let _ = socket2::SockRef::from(&listener).set_tcp_nodelay(true);
        let port = listener.local_addr()?.port();
        Ok(Server { http: tiny_http::Server::from_listener(listener, None).map_err(io::Error::other)?, port })
    }

    /// The address of the page.
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/", self.port)
    }

    /// Answers requests, one at a time, until the port fails.
    pub fn serve(&self, mut session: Session) -> io::Error {
        loop {
            let mut request = match self.http.recv() {
                Ok(request) => request,
                Err(error) => return error,
            };
            if request.body_length().is_some_and(|length| length > BODY_BYTES) {
                // Dropping a request allocates its whole declared length, so this one is never dropped.
                std::mem::forget(request.upgrade("none", too_large()));
                continue;
            }
            let reply = self.reply(&mut request, &mut session);
            // The page may have been closed meanwhile.
            let _ = request.respond(reply);
        }
    }

    fn reply(&self, request: &mut Request, session: &mut Session) -> Reply {
        if !self.is_own(request) {
            return plain(403, &format!("the explorer answers only its own page, at {}", self.url()));
        }
        let path = request.url().split('?').next().unwrap_or("").to_owned();
        match (request.method(), path.strip_prefix("/api/")) {
            (Method::Get | Method::Head, None) => match page::file(&path) {
                Some((media_type, content)) => reply(200, media_type, content),
                None => plain(404, "there is no such file"),
            },
            (Method::Post, Some(question)) => answer(request, question, session),
            _ => plain(405, "files are read with GET, and questions asked with POST"),
        }
    }

    /// A foreign `Host` is another site's name that resolves to this machine; a foreign `Origin` is its page.
    fn is_own(&self, request: &Request) -> bool {
        let [host] = values(request, "Host")[..] else { return false };
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        matches!(name, "127.0.0.1" | "localhost")
            && port == self.port.to_string()
            && values(request, "Origin").iter().all(|origin| origin.strip_prefix("http://") == Some(host))
    }
}

fn answer(request: &mut Request, question: &str, session: &mut Session) -> Reply {
    // A form on another site cannot send this type.
    if !values(request, "Content-Type").iter().any(|it| it.split(';').next() == Some("application/json")) {
        return plain(415, "a question must be application/json");
    }
    let mut body = Vec::new();
    let mut reader = io::Read::take(request.as_reader(), BODY_BYTES as u64 + 1);
    match io::copy(&mut reader, &mut body) {
        Err(error) => plain(400, &format!("cannot read the request: {error}")),
        Ok(_) if body.len() > BODY_BYTES => too_large(),
        Ok(_) => match session.answer(question, &body) {
            Ok(answer) => reply(200, "application/json", answer.to_string()),
            Err(Refusal::Unknown) => plain(404, "there is no such question"),
            Err(Refusal::Stale) => {
                plain(409, "another page has changed the text, or the grammar or the server is new")
            }
            Err(Refusal::Wrong(message)) => plain(400, &message),
        },
    }
}

fn values<'a>(request: &'a Request, name: &'static str) -> Vec<&'a str> {
    request.headers().iter().filter(|it| it.field.equiv(name)).map(|it| it.value.as_str()).collect()
}

fn too_large() -> Reply {
    plain(413, &format!("the request is past the limit of {} MiB", BODY_BYTES >> 20))
}

fn plain(status: u16, message: &str) -> Reply {
    reply(status, "text/plain", format!("{message}\n"))
}

fn reply(status: u16, media_type: &str, content: String) -> Reply {
    let media_type = format!("{media_type}; charset=utf-8");
    let headers = HEADERS.into_iter().chain([("Content-Type", media_type.as_str())]);
    headers
        .filter_map(|(name, value)| Header::from_bytes(name, value).ok())
        .fold(Response::from_data(content).with_status_code(status), Response::with_header)
}
