//! Internal to Ascribe: what the commands and the language server both know of a project on disk.

mod file;
mod settings;
mod watch;

pub use file::{FILE_NAME, ProjectFile};
pub use settings::{Input, Settings, absolute};
pub use watch::{Stamp, Watcher};
