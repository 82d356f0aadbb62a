//! Reads a file and all that it imports into one list of declarations.

use std::path::{Component, Path, PathBuf};

use crate::ast::Items;
use crate::ast::expr::Name;
use crate::model::{Problem, Severity, SourceFile};
use crate::{limits, reader};

#[derive(Default)]
pub(crate) struct Gathered {
    /// The main file first.
    pub files: Vec<SourceFile>,
    pub items: Items,
    pub problems: Vec<Problem>,
    /// Whether an import failed, so that any name may be declared after all.
    pub lacks_file: bool,
    seen: Vec<PathBuf>,
}

type ReadFile<'a> = &'a mut dyn FnMut(&str) -> Result<String, String>;

pub(crate) fn gather(path: &str, text: &str, read: ReadFile) -> Gathered {
    let mut gathered = Gathered { seen: vec![normalized(Path::new(path))], ..Gathered::default() };
    gathered.add(path, text, read);
    gathered
}

impl Gathered {
    fn add(&mut self, path: &str, text: &str, read: ReadFile) {
        let file = reader::read(self.files.len() as u32, text);
        self.files.push(SourceFile::new(path, text));
        self.problems.extend(file.problems);
        let folder = Path::new(path).parent().unwrap_or(Path::new(""));
        for import in &file.items.imports {
            let target = normalized(&folder.join(&import.text));
            if self.seen.contains(&target) {
                continue;
            }
            if self.seen.len() >= limits::FILES {
                let message = format!("the grammar has more than the limit of {} files", limits::FILES);
                self.fail("limit", import, message);
                break;
            }
            let path = target.to_string_lossy().into_owned();
            self.seen.push(target);
            match read(&path) {
                Ok(text) => self.add(&path, &text, read),
                Err(reason) => {
                    self.fail("import", import, format!("cannot read `{}`: {reason}", path.escape_debug()))
                }
            }
        }
        self.items.append(file.items);
    }

    fn fail(&mut self, code: &'static str, import: &Name, message: String) {
        let (span, related, notes) = (import.span, Vec::new(), Vec::new());
        self.problems.push(Problem { severity: Severity::Error, code, message, span, related, notes });
        self.lacks_file = true;
    }
}

/// Without `.`, and without `..` after a folder, so that one file has one path.
fn normalized(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => {
                result.pop();
            }
            _ => result.push(component),
        }
    }
    result
}
