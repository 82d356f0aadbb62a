//! A language's own command and server, with a host function and a further request.
//!
//! Try `echo 12 13 | cargo run -p ascribe-cli --example own_program -- check -`.

use ascribe::{Error, Grammar};
use ascribe_cli::Program;

const GRAMMAR: &str = r#"
    grammar primes;
    extensions "primes";
    token NUMBER = /[0-9]+/;
    skip SPACE = /\s+/;
    extern fn is_prime(number: Int): Bool;
    syn count: Int on File;

    File -> items:Item* { count = items.len(); }
    Item -> digits:NUMBER {
        check is_prime(digits.text.to_int().unwrap()) else error "composite": "{digits.text} is no prime";
    }
"#;

fn main() -> std::process::ExitCode {
    let is_prime = |(number,): (i64,)| Ok(number > 1 && (2..=number.isqrt()).all(|it| number % it != 0));
    Program::new("primes", "1.2.3")
        .loader(Grammar::loader().function("is_prime", is_prime))
        .grammar("primes.ag", GRAMMAR)
        .request("primes/count", |snapshot, document, _| {
            let document = document.ok_or_else(|| Error::Invalid("name a document".into()))?;
            let count = snapshot.grammar().attribute("count")?.typed::<i64>()?;
            Ok(snapshot.get(snapshot.root(document)?, &count)?.into())
        })
        .run()
}
