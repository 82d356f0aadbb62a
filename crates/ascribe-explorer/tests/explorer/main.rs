//! Tests of the explorer without a browser. Those with one are in `browser/`.

mod derivations;
mod http;
mod questions;
mod reloading;

use ascribe::Grammar;

fn fixture(path: &str) -> Grammar {
    Grammar::load(format!("{}/../../fixtures/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
