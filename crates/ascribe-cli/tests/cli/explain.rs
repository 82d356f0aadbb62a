//! `eval --explain`, and the start of `explore`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use serde_json::json;

use crate::support::Project;

#[test]
fn the_derivation_follows_the_value() {
    let project = Project::new();
    let run = |rest: &str| project.pipe("1.01", &format!("eval $F/binary/binary.ag value - {rest}"));
    let text = run("--explain --depth 1").exits(0).out;
    assert!(
        text.starts_with("5/4\n\nvalue = 5/4  (Number.Fraction at 1:1)\n│ value = whole.value +"),
        "{text}"
    );
    assert!(text.contains("└─ value = 1/4  (Bits.More at 1:3)\n") && text.ends_with("… 2 reads\n"), "{text}");
    let line = run("--explain --format json").exits(0).json().remove(0);
    assert_eq!([&line["value"], &line["derivation"][0]["reads"]], [&json!("5/4"), &json!([1, 2])]);
    run("--depth 1").exits(2).complains("--explain");
}

#[test]
fn explore_needs_a_file_and_a_free_port() {
    let (project, taken) = (Project::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    project.run("explore grammar.ag nothing").exits(2).complains("cannot read `nothing`");
    let line = format!("explore grammar.ag - --port {}", taken.local_addr().unwrap().port());
    project.run(&line).exits(2).complains("cannot listen on 127.0.0.1");
}

#[test]
fn explore_opens_only_files_of_the_language() {
    let project = Project::new();
    project.write("a.calc", "def a() = 1;").write("b.txt", "def b() = 1;");
    project.write("main.calc", r#"import "a.calc"; import "b.txt"; def f() = a() + b();"#);
    let mut server = project.command("explore $F/calc/imports.ag main.calc").spawn().unwrap();
    let (mut url, mut answer) = (String::new(), String::new());
    let asked = BufReader::new(server.stdout.take().unwrap()).read_line(&mut url).and_then(|_| {
        let host = url.trim_start_matches("http://").trim_end_matches(['/', '\n']);
        let headers = format!("Host: {host}\r\nContent-Type: application/json\r\nContent-Length: 2");
        let mut stream = TcpStream::connect(host)?;
        stream.write_all(format!("POST /api/open HTTP/1.0\r\n{headers}\r\n\r\n{{}}").as_bytes())?;
        stream.read_to_string(&mut answer)
    });
    server.kill().and_then(|()| server.wait()).and(asked).unwrap();
    assert!(answer.contains("`b` is not defined") && !answer.contains("`a` is not"), "{answer}");
}
