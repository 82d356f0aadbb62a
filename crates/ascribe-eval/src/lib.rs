//! Internal to Ascribe: the executable form of a grammar, and its interpreter over any [`Host`] of trees and instances.

mod circular;
mod code;
pub mod comments;
mod define;
mod dependencies;
pub mod display;
mod equations;
mod fixes;
mod host;
mod inlining;
mod interpreter;
pub mod limits;
mod lower;
mod messages;
pub mod operations;
mod order;
pub mod passing;
mod paths;
mod program;
mod rules;
mod searches;
mod sites;
mod strata;
mod strays;
mod survey;

pub use circular::{Cell, Component, Group, Locality, Member, Solution, Solved};
pub use code::Routine;
pub use define::gather_sent;
pub use equations::{BodyId, Equations};
pub use fixes::{Edit, Fix};
pub use host::{ChildList, Host, ListQuery, Part, ReadMark, SiteId, TextQuery};
pub use messages::{cycle_message, derived_depth_message, nested_instances_message};
pub use operations::{add_all, captures, edit_distance, nearest};
pub use order::compare as compare_values;
pub use paths::{normalise_path, resolve_path};
pub use program::{Extern, Program, whole_string_regex};
pub use rules::{Finding, Loop};
pub use sites::{Site, own_list};
pub use strata::Strata;
pub use strays::add_stray_checks;

use ascribe_value::Fault;

/// The tag of the tree `copy(node)`, whose one field is the node.
///
/// Any other tree is a node, which stays itself, or a compound tagged with its production, whose
/// fields are the children in the text and then the node whose equation built it.
pub const COPY_TAG: usize = u32::MAX as usize;

/// Turns the unknown value into `None`, and leaves the other faults.
#[inline]
pub fn if_known<T>(result: Result<T, Fault>) -> Result<Option<T>, Fault> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Fault::Unknown) => Ok(None),
        Err(fault) => Err(fault),
    }
}
