//! The one way in which a file is written: beside its place, and then renamed.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use crate::basics::error::{Error, Result};

/// Leaves no trace unless it is committed.
pub(crate) struct Draft {
    file: BufWriter<File>,
    beside: PathBuf,
    pub(super) path: PathBuf,
    checksum: crc32fast::Hasher,
}

impl Draft {
    pub fn new(path: PathBuf) -> Result<Self> {
        let beside = path.with_added_extension("partial");
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        let file = folder
            .and_then(|()| File::create(&beside))
            .map_err(|cause| Error::io("write this file", &path, &cause))?;
        Ok(Self { file: BufWriter::new(file), beside, path, checksum: crc32fast::Hasher::new() })
    }

    pub fn with(path: PathBuf, content: &[u8]) -> Result<Self> {
        let mut draft = Self::new(path)?;
        draft.write(content).map(|()| draft)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.checksum.update(bytes);
        self.file.write_all(bytes).map_err(|cause| self.failed(&cause))
    }

    pub(super) fn checksum(&self) -> u32 {
        self.checksum.clone().finalize()
    }

    /// After this, a full disk can no longer fail the commit.
    pub(super) fn make_durable(&mut self) -> Result<()> {
        let written = self.file.flush().and_then(|()| self.file.get_ref().sync_data());
        written.map_err(|cause| self.failed(&cause))
    }

    pub fn commit(mut self) -> Result<()> {
        self.make_durable()?;
        fs::rename(&self.beside, &self.path).map_err(|cause| self.failed(&cause))
    }

    pub fn failed(&self, cause: &io::Error) -> Error {
        Error::io("write this file", &self.path, cause)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        drop(fs::remove_file(&self.beside));
    }
}
