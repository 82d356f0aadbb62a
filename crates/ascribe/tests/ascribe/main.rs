//! Tests through the public API.

mod api;
mod depth;
mod features;
mod flat;
mod guards;
mod runaways;
mod support;
mod threads;
mod trees;
mod work;
