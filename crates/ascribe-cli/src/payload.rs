//! The grammar inside a bundled program.
//!
//! A bundle is a copy of the program that made it, followed by JSON, the length of that, and a mark. The system runs
//! it as before, and it finds the rest by reading its own file (`a_bundle_is_a_program_for_one_language`).

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::Program;

const MARK: &[u8; 8] = b"\0ascribe";

#[derive(Serialize, Deserialize)]
pub(crate) struct Payload {
    pub(crate) name: String,
    pub(crate) version: String,
    /// As in [`Program::grammar`].
    pub(crate) files: Vec<(String, String)>,
    pub(crate) contracts: bool,
    pub(crate) early_checks: bool,
    pub(crate) guided: bool,
}

impl Payload {
    /// The bytes of the running program, with this after them.
    pub(crate) fn pack(&self) -> Result<Vec<u8>> {
        let own =
            std::env::current_exe().and_then(std::fs::read).context("cannot read this program's own file")?;
        let json = serde_json::to_vec(self)?;
        Ok([&own, &json, &(json.len() as u64).to_le_bytes()[..], MARK].concat())
    }
}

/// Makes the program that of the payload, if the running one has any.
pub(crate) fn unpack(program: &mut Program) -> Result<()> {
    let Some((mut file, length)) = find() else { return Ok(()) };
    let mut read = || {
        ensure!(length <= file.metadata()?.len(), "it is longer than the file");
        file.seek(SeekFrom::End(-16 - length as i64))?;
        let mut json = vec![0; length as usize];
        file.read_exact(&mut json)?;
        Ok(serde_json::from_slice::<Payload>(&json)?)
    };
    let payload = read().context("the grammar in this program is damaged")?;
    let loader = std::mem::take(&mut program.loader);
    program.loader =
        crate::input::with_options(loader, [payload.contracts, payload.early_checks, payload.guided]);
    (program.name, program.version, program.files) = (payload.name, payload.version, payload.files);
    Ok(())
}

/// The program's file, and the length of its payload.
fn find() -> Option<(File, u64)> {
    let (mut file, mut end) = (File::open(std::env::current_exe().ok()?).ok()?, [[0; 8]; 2]);
    file.seek(SeekFrom::End(-16)).ok()?;
    file.read_exact(end.as_flattened_mut()).ok()?;
    (end[1] == *MARK).then(|| (file, u64::from_le_bytes(end[0])))
}
