//! Tests through the public API.

mod api;
mod depth;
mod features;
mod support;
mod threads;
mod trees;
mod work;
