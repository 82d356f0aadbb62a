//! Tests that run the `ascribe` binary as a user does.

mod bench;
mod check;
mod expectations;
mod explain;
mod files;
mod fix;
mod inspect;
mod manual;
mod memory;
mod projects;
mod replay;
mod shipping;
mod support;
mod transform;
mod values;
mod verify;
