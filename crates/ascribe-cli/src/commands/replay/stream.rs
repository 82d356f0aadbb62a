//! Reads an edit stream, and checks all of it against the files that it edits.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use ascribe_project::absolute;

use crate::edits::{Edit, parse_stream};
use crate::input::Reader;

pub(super) struct Stream {
    /// The command's own file comes first.
    pub(super) files: Vec<File>,
    /// Each with the number of its file. They are for the text that the grammar sees.
    pub(super) edits: Vec<(usize, Edit)>,
}

pub(super) struct File {
    pub(super) name: String,
    /// What the grammar sees before the first edit. `None` for a file that this edit creates.
    pub(super) text: Option<String>,
}

/// A text as it would be saved after the edits so far.
struct Saved {
    text: String,
    has_returns: bool,
}

impl Stream {
    pub(super) fn read(path: &Path, main: &Path, reader: &Reader) -> Result<Stream> {
        let open = |path: &Path| {
            let input = reader.read(path)?;
            let file = File { name: input.name.clone(), text: Some(input.text().into_owned()) };
            anyhow::Ok((
                file,
                Saved { has_returns: input.decoded.text.contains('\r'), text: input.decoded.text },
            ))
        };
        let (mut files, mut numbers) = (vec![open(main)?], HashMap::from([(absolute(main), 0)]));
        let (stream, mut edits) = (Reader::default().read(path)?, Vec::new());
        ensure!(stream.decoded.first_guess.is_none(), "`{}` is not UTF-8", stream.name);
        for (line, name, edit) in parse_stream(&stream.name, &stream.text())? {
            let mut number = 0;
            if let Some(name) = name {
                number = *numbers.entry(absolute(Path::new(&name))).or_insert(files.len());
                if number == files.len() && Path::new(&name).exists() {
                    files.push(open(Path::new(&name)).with_context(|| format!("{}:{line}", stream.name))?);
                } else if number == files.len() {
                    files
                        .push((File { name, text: None }, Saved { text: String::new(), has_returns: false }));
                }
            }
            let (file, saved) = &mut files[number];
            saved.has_returns |= edit.text.contains('\r');
            let edit = match saved.has_returns {
                true => edit.apply_as_saved(&mut saved.text),
                false => edit.apply(&mut saved.text).map(|()| edit),
            };
            let other = if number == 0 { String::new() } else { format!(" `{}`", file.name) };
            edits.push((
                number,
                edit.with_context(|| format!("{}:{line}: the edit does not fit{other}", stream.name))?,
            ));
        }
        Ok(Stream { files: files.into_iter().map(|it| it.0).collect(), edits })
    }
}
