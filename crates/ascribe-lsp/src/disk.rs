//! Reading the files that are not open in the editor.

use std::io::{self, Read};
use std::path::Path;

use ascribe::decode::{decode, unify_line_ends};

use crate::uri::is_on_disk;

/// More than a document can have.
const FILE_BYTES: u64 = 256 << 20;

/// A document's text can choose the path, so only a regular file is read.
pub(crate) fn bytes(key: &str) -> io::Result<Option<Vec<u8>>> {
    if !is_on_disk(key) || !Path::new(key).is_file() {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    std::fs::File::open(key)?.take(FILE_BYTES).read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}

/// The text of a file as the commands read it. `None` if there is no file, or it is no text.
pub(crate) fn text(key: &str) -> io::Result<Option<String>> {
    let decoded = bytes(key)?.and_then(|bytes| decode(bytes, None).ok());
    Ok(decoded.map(|it| unify_line_ends(&it.text).into_owned()))
}
