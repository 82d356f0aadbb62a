//! The analyses, on the fixtures, on small grammars of each class, and on random ones.

mod classes;
mod lint;
mod random;
mod report;
mod support;
