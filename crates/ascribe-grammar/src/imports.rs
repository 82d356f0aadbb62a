//! Reads a file and all that it imports into one list of declarations.
//!
//! An import's path is joined to the folder of the importing file as text, which keeps the paths in messages as
//! the user gave them. But after a symbolic link, `..` leads to the parent of the link's target. Where the two
//! differ, the real path is taken (`an_import_leaves_a_linked_folder_as_the_system_does`).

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
    /// By file, the files that it imports itself.
    pub imports: Vec<Vec<usize>>,
    /// The real paths of the imports, with the number of each that could be read.
    seen: Vec<(PathBuf, Option<usize>)>,
}

type ReadFile<'a> = &'a mut dyn FnMut(&str) -> Result<String, String>;

type RealPath<'a> = &'a dyn Fn(&Path) -> Option<PathBuf>;

pub(crate) fn gather(path: &str, text: &str, read: ReadFile, real_path: RealPath) -> Gathered {
    let (_, identity) = locate(Path::new(path), real_path);
    let mut gathered = Gathered { seen: vec![(identity, Some(0))], ..Gathered::default() };
    gathered.add(path, text, read, real_path);
    gathered
}

/// The path by which to read a file, and the one that tells it from other files.
fn locate(path: &Path, real_path: RealPath) -> (PathBuf, PathBuf) {
    let plain = normalized(path);
    match (real_path(path), real_path(&plain)) {
        (Some(real), of_plain) if of_plain.as_ref() != Some(&real) => (real.clone(), real),
        (_, Some(real)) => (plain, real),
        (_, None) => (plain.clone(), plain),
    }
}

impl Gathered {
    fn add(&mut self, path: &str, text: &str, read: ReadFile, real_path: RealPath) {
        let number = self.files.len();
        let file = reader::read(number as u32, text);
        self.files.push(SourceFile::new(path, text));
        self.imports.push(Vec::new());
        self.problems.extend(file.problems);
        let folder = Path::new(path).parent().unwrap_or(Path::new(""));
        for import in &file.items.imports {
            let (target, identity) = locate(&folder.join(&import.text), real_path);
            if let Some((_, known)) = self.seen.iter().find(|it| it.0 == identity) {
                self.imports[number].extend(known);
                continue;
            }
            if self.seen.len() >= limits::FILES {
                let message = format!("the grammar has more than the limit of {} files", limits::FILES);
                self.fail("limit", import, message);
                break;
            }
            let path = target.to_string_lossy().into_owned();
            let text = read(&path);
            self.seen.push((identity, text.is_ok().then_some(self.files.len())));
            match text {
                Ok(text) => {
                    self.imports[number].push(self.files.len());
                    self.add(&path, &text, read, real_path);
                }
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
