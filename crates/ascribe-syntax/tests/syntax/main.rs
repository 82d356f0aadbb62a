//! Tests of the lexer, the tables and the parser, through the public API.

mod edits;
mod forks;
mod languages;
mod layout;
mod lexing;
mod notation;
mod recovery;
mod scale;
mod tables;
mod trees;
