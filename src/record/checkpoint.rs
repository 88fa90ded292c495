//! The checkpoint file: a line with the format's version, the scenario, the world, and a checksum.

use std::path::Path;

use super::Files;
use crate::error::{Error, Result};
use crate::persist::{put, take};

pub(crate) const NAME: &str = "checkpoint.qmi";
const OPENING: &str = "qmi checkpoint, format ";
const FORMAT: &str = "1";

#[derive(Debug)]
pub(crate) struct Checkpoint {
    /// As RON, with every default filled in.
    pub scenario: String,
    /// Of the game's tables, which files outside the scenario may have changed.
    pub game_checksum: u32,
    bytes: Vec<u8>,
    world_start: usize,
}

impl Checkpoint {
    pub fn file(
        scenario: &str,
        game_checksum: u32,
        save_world: impl FnOnce(&mut Vec<u8>),
    ) -> Files {
        let mut bytes = format!("{OPENING}{FORMAT}\n").into_bytes();
        put(&(scenario, game_checksum), &mut bytes);
        save_world(&mut bytes);
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let mut files = Files::default();
        files.add(NAME, bytes);
        files
    }

    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes =
            std::fs::read(path).map_err(|cause| Error::io("read this checkpoint", path, &cause))?;
        let line = bytes.iter().take(64).position(|byte| *byte == b'\n').map(|end| &bytes[..end]);
        let format = line
            .and_then(|line| line.strip_prefix(OPENING.as_bytes()))
            .map(String::from_utf8_lossy);
        if let Some(other) = format.as_ref().filter(|format| **format != FORMAT) {
            let message = format!(
                "this checkpoint has format {other}, and this version of qmi reads format {FORMAT}"
            );
            return Err(Error::input(message).in_file(path.display()));
        }
        let intact = bytes
            .split_last_chunk::<4>()
            .filter(|(content, sum)| crc32fast::hash(content).to_le_bytes() == **sum);
        let content = intact
            .filter(|_| format.is_some())
            .and_then(|(content, _)| content.get(OPENING.len() + FORMAT.len() + 1..));
        let mut rest = content.ok_or_else(|| damaged(path))?;
        let (scenario, game_checksum) = take(&mut rest).map_err(|_| damaged(path))?;
        let world_start = bytes.len() - 4 - rest.len();
        bytes.truncate(bytes.len() - 4);
        Ok(Self { scenario, game_checksum, bytes, world_start })
    }

    /// Empty if the run had only begun.
    pub fn world(&self) -> &[u8] {
        &self.bytes[self.world_start..]
    }
}

pub(crate) fn damaged(path: &Path) -> Error {
    Error::input("this checkpoint is cut short or damaged")
        .in_file(path.display())
        .with_help("to start again, use `--force` in place of `--resume`")
}
