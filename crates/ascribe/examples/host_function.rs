//! A grammar that calls Rust, and passes a Rust value from one call to the next.

use ascribe::{Grammar, Opaque, Workspace};
use std::net::Ipv4Addr;

const GRAMMAR: &str = r#"
    grammar allow_list;
    token ADDRESS = /[0-9.]+/;
    skip SPACE = /\s+/;

    extern type Address;
    extern fn parse(text: Str): Address?;
    extern fn is_private(address: Address): Bool;

    Rules -> rules:Rule*;
    Rule -> "allow" address:ADDRESS {
        let parsed = parse(address.text);
        check parsed != none else error "address" at address: "this is no address";
        check parsed == none || is_private(parsed.unwrap()) else warning "public" at address:
            "{address.text} is not a private address";
    }
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar = Grammar::loader()
        .function("parse", |(text,): (String,)| Ok(text.parse::<Ipv4Addr>().ok().map(Opaque)))
        .function("is_private", |(address,): (Opaque<Ipv4Addr>,)| Ok(address.0.is_private()))
        .load_source("allow-list.ag", GRAMMAR)?;
    let mut workspace = Workspace::new(&grammar);
    let document = workspace.open("rules", "allow 10.0.0.1\nallow 192.0.2.7\nallow 1.2.3")?;

    let diagnostics = workspace.snapshot().diagnostics(document)?;
    for diagnostic in &diagnostics {
        println!("{}: {}", diagnostic.severity().name(), diagnostic.message());
    }
    assert!(diagnostics.iter().map(|it| it.code()).eq(["public", "address"]));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
