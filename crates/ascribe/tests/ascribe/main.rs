//! Tests through the public API.

mod api;
mod batches;
mod comments;
mod depth;
mod features;
mod fixes;
mod flat;
mod guards;
mod guest;
mod hosts;
mod imports;
mod projects;
mod rename;
mod runaways;
mod support;
mod suppression;
mod threads;
mod trees;
mod work;
