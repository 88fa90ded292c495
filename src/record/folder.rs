//! A folder of results that one process has to itself, and writes all or nothing.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const LOCK: &str = ".lock";

/// Names within a folder, with their contents.
#[derive(Debug, Default)]
pub(crate) struct Files(Vec<(String, Vec<u8>)>);

impl Files {
    pub fn add(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        self.0.push((name.to_owned(), content.into()));
    }

    /// These files, then `later`.
    pub fn then(mut self, later: Self) -> Self {
        self.0.extend(later.0);
        self
    }
}

#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    is_new: bool,
    /// The system releases the lock when the process ends, however it ends.
    _lock: File,
}

impl Folder {
    /// Creates the folder if need be, and locks it.
    pub fn claim(path: &Path) -> Result<Self> {
        let is_new = !path.exists();
        fs::create_dir_all(path).map_err(|cause| Error::io("create this folder", path, &cause))?;
        let lock = File::create(path.join(LOCK))
            .map_err(|cause| Error::io("write in this folder", path, &cause))?;
        // Some cluster file systems have no locks, and are better used without than refused.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(
                Error::input("another qmi process is using this folder").in_file(path.display())
            );
        }
        Ok(Self { path: path.to_owned(), is_new, _lock: lock })
    }

    /// The folders under `parent` that runs named `name` get, in order.
    pub fn candidates(parent: &Path, name: &str) -> impl Iterator<Item = PathBuf> {
        let words =
            name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        let slug: String =
            words.collect::<Vec<_>>().join("-").to_lowercase().chars().take(48).collect();
        let slug = if slug.is_empty() { "run".to_owned() } else { slug };
        (1..).map(move |number| {
            parent.join(if number == 1 { slug.clone() } else { format!("{slug}-{number}") })
        })
    }

    /// Creates and locks the first of the [candidates](Self::candidates) that does not exist.
    pub fn fresh(parent: &Path, name: &str) -> Result<Self> {
        fs::create_dir_all(parent)
            .map_err(|cause| Error::io("create this folder", parent, &cause))?;
        for path in Self::candidates(parent, name) {
            match fs::create_dir(&path) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
                Err(cause) => return Err(Error::io("create this folder", &path, &cause)),
                Ok(()) => {
                    let mut folder = Self::claim(&path)?;
                    folder.is_new = true;
                    return Ok(folder);
                }
            }
        }
        unreachable!("the candidates never run out")
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn has(&self, name: &str) -> bool {
        self.path.join(name).exists()
    }

    /// Refuses a folder that holds any of `names`. `help` says how to go on.
    pub fn ensure_free_of(&self, names: &[&str], help: &str) -> Result<()> {
        match names.iter().find(|name| self.has(name)) {
            Some(name) => Err(Error::input(format!("this folder already holds `{name}`"))
                .in_file(self.path.display())
                .with_help(help)),
            None => Ok(()),
        }
    }

    /// Writes every file beside its place before any replaces an earlier one, so that a full disk
    /// harms nothing. The last file goes in last, and marks the set as complete. Those of
    /// `outdated` that are not among the files are then removed.
    pub fn write(&self, Files(files): &Files, outdated: &[&str]) -> Result<()> {
        let drafts: Vec<PathBuf> =
            files.iter().map(|(name, _)| self.path.join(format!("{name}.partial"))).collect();
        let failed = |name: &str, cause: io::Error| {
            drafts.iter().for_each(|draft| drop(fs::remove_file(draft)));
            Error::io("write this file", &self.path.join(name), &cause)
        };
        for ((name, content), draft) in files.iter().zip(&drafts) {
            write_durably(draft, content).map_err(|cause| failed(name, cause))?;
        }
        if let [_, .., (marker, _)] = &files[..] {
            self.remove(marker)?;
        }
        for ((name, _), draft) in files.iter().zip(&drafts) {
            fs::rename(draft, self.path.join(name)).map_err(|cause| failed(name, cause))?;
        }
        let stale = outdated.iter().filter(|old| files.iter().all(|(name, _)| name != *old));
        stale
            .flat_map(|name| [name.to_string(), format!("{name}.partial")])
            .try_for_each(|name| self.remove(&name))
    }

    pub fn remove(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                Err(Error::io("remove this file", &path, &cause))
            }
            _ => Ok(()),
        }
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        drop(fs::remove_file(self.path.join(LOCK)));
        if self.is_new {
            // Fails, as it should, unless the folder is still empty.
            drop(fs::remove_dir(&self.path));
        }
    }
}

fn write_durably(path: &Path, content: &[u8]) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let mut file = File::create(path)?;
    file.write_all(content)?;
    file.sync_data()
}
