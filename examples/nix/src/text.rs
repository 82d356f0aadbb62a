//! Generates Nix text, and edits to it.

use fastrand::Rng;
use std::fmt::Write;
use std::ops::Range;

/// The lines of each package in [`packages`].
pub const PACKAGE_LINES: usize = 10;

/// One `let` of so many packages, which use one another. One in fifty has an undefined name.
pub fn packages(count: usize) -> String {
    let (mut text, rng) = (String::from("{ lib, stdenv, fetchurl, ... }:\nlet\n"), &mut Rng::with_seed(1));
    for number in 0..count {
        let (first, second) = (rng.usize(..count), rng.usize(..count));
        let extra = if number % 50 == 7 { "missing" } else { "null" };
        _ = write!(
            text,
            r#"  pkg{number} = {{ debug ? false, flags ? [ ] }}: stdenv.mkDerivation rec {{
    pname = "package-{number}";
    version = "1.{first}";
    src = fetchurl {{ url = "mirror://${{pname}}-${{version}}.tar.gz"; inherit version; }};
    buildInputs = [ pkg{first} pkg{second} {extra} ];
    # The flags of package {number}.
    configureFlags = let level = if debug then 0 else 2; in map (flag: "-O${{toString level}} ${{flag}}") flags;
    doCheck = !debug && lib.versionAtLeast version "1.{second}";
    meta = with lib; {{ license = licenses.mit; inherit (stdenv) system; }};
  }};
"#
        );
    }
    text + "in\npkg0\n"
}

/// Something that a user does to a package.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Types a letter in a use of a name, which is then undefined.
    Use,
    /// Types a letter in the name of a package, whose uses are then undefined.
    Definition,
    /// Types a letter in a comment.
    Comment,
    /// Adds a binding to the outermost `let`.
    NewBinding,
    /// Deletes a semicolon, which is a syntax error.
    Semicolon,
    /// Types a quote, after which the rest of the file is parsed differently.
    Quote,
}

impl Edit {
    /// Each kind of edit.
    pub const ALL: [Edit; 6] =
        [Edit::Use, Edit::Definition, Edit::Comment, Edit::NewBinding, Edit::Semicolon, Edit::Quote];

    /// The bytes that it replaces in a package, and what with. `None` if the text has no such package.
    pub fn at(self, text: &str, package: usize) -> Option<(Range<usize>, &'static str)> {
        let (before, deleted, inserted) = match self {
            Edit::Use => ("doCheck = !deb", 0, "x"),
            Edit::Definition => ("pkg", 0, "x"),
            Edit::Comment => ("# The", 0, "x"),
            Edit::NewBinding => ("\n  };\n", 0, "  added = lib.id unknown;\n"),
            Edit::Semicolon => ("\") flags", 1, ""),
            Edit::Quote => ("doCheck = ", 0, "\""),
        };
        let start = text.find(&format!("  pkg{package} ="))?;
        let at = start + text[start..].find(before)? + before.len();
        Some((at..at + deleted, inserted))
    }
}
