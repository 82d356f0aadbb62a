//! Tests through the public API.

mod api;
mod comments;
mod depth;
mod features;
mod flat;
mod guards;
mod imports;
mod projects;
mod runaways;
mod support;
mod threads;
mod trees;
mod work;
