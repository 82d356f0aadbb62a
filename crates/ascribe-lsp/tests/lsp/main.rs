//! The server as a client sees it, over pipes within the process.

mod clients;
mod completion;
mod features;
mod grammars;
mod projects;
mod protocol;
mod support;
mod sync;
mod typed;
mod workspace;
