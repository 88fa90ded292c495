//! A folder of results that one process has to itself, and writes all or nothing.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::lock::Lock;
use super::ownership::OwnFiles;
use crate::basics::error::{Error, Result};
use crate::results::files::{
    CHARTS, CHECKPOINT, Files, LINK_TIMES, LINKS, POLICY, REPORT, RIVALS, VEHICLES,
};

#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    is_new: bool,
    /// `None` only while it is dropped.
    lock: Option<Lock>,
    warnings: std::sync::Mutex<Vec<String>>,
}

impl Folder {
    /// Creates the folder if need be, and locks it.
    pub fn claim(path: &Path) -> Result<Self> {
        Self::claim_if_free(path, !path.exists())?.ok_or_else(|| {
            Error::input("another qmi process is using this folder").in_file(path.display())
        })
    }

    fn claim_if_free(path: &Path, is_new: bool) -> Result<Option<Self>> {
        // Another process removes a folder that it made and left empty, at any moment.
        let mut attempts = 0..100;
        let lock = loop {
            let is_last = attempts.next().is_none();
            let made = fs::create_dir_all(path).map_err(|cause| ("create this folder", cause));
            match made
                .and_then(|()| Lock::take(path).map_err(|cause| ("write in this folder", cause)))
            {
                Err((_, cause))
                    if !is_last
                        && matches!(
                            cause.kind(),
                            io::ErrorKind::NotFound | io::ErrorKind::AlreadyExists
                        ) => {}
                taken => break taken.map_err(|(action, cause)| Error::io(action, path, &cause))?,
            }
        };
        Ok(lock.map(|lock| Self {
            path: path.to_owned(),
            is_new,
            lock: Some(lock),
            warnings: Default::default(),
        }))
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
                    if let Some(folder) = Self::claim_if_free(&path, true)? {
                        return Ok(folder);
                    }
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

    /// Refuses to write `names` where that would replace a file that is the user's own, or one of the
    /// `inputs` of the work.
    pub fn ensure_replaceable(&self, names: &[&str], inputs: &[String]) -> Result<()> {
        let own = OwnFiles::of(&self.path);
        for name in names.iter().filter(|name| self.has(name)) {
            let path = self.path.join(name);
            let real = path.canonicalize().ok();
            let cause = if inputs.iter().any(|input| real.as_deref() == Some(Path::new(input))) {
                "the scenario reads it"
            } else if !own.has(name) {
                "it is not as qmi wrote it"
            } else {
                continue;
            };
            return Err(Error::input(format!("the results would replace this file, and {cause}"))
            .in_file(path.display())
            .with_help("choose another folder, or move the file; `--force` replaces only earlier results"));
        }
        Ok(())
    }

    pub fn draft(&self, name: &str) -> Result<Draft> {
        Draft::new(self.path.join(name))
    }

    pub fn drafts(&self, Files(files): &Files) -> Result<Vec<Draft>> {
        files
            .iter()
            .map(|(name, content)| {
                let mut draft = self.draft(name)?;
                draft.write(content).map(|()| draft)
            })
            .collect()
    }

    pub fn publish(&self, files: &Files, outdated: &[&str]) -> Result<()> {
        self.publish_drafts(self.drafts(files)?, outdated)
    }

    /// Every file is on the disk before any replaces an earlier one, so that a full disk harms nothing.
    /// The last goes in last, and marks the set as complete. Earlier results among `outdated` are
    /// removed, and with a report go its charts.
    pub fn publish_drafts(&self, mut drafts: Vec<Draft>, outdated: &[&str]) -> Result<()> {
        drafts.iter_mut().try_for_each(Draft::make_durable)?;
        let name_of = |draft: &Draft| {
            draft
                .path
                .strip_prefix(&self.path)
                .unwrap_or(&draft.path)
                .to_string_lossy()
                .into_owned()
        };
        let written: Vec<(String, u32)> =
            drafts.iter().map(|draft| (name_of(draft), draft.checksum())).collect();
        let is_written = |name: &str| written.iter().any(|(own, _)| own == name);
        let is_outdated = |name: &str| {
            outdated.contains(&name)
                || name.starts_with(CHARTS) && outdated.contains(&REPORT)
                || [VEHICLES, LINK_TIMES].contains(&name) && outdated.contains(&LINKS)
                || name.starts_with(RIVALS) && outdated.contains(&POLICY)
        };

        let mut own = OwnFiles::of(&self.path);
        for (name, _) in written.iter().filter(|(name, _)| self.has(name) && !own.has(name)) {
            self.set_aside(name)?;
        }
        written.iter().for_each(|(name, checksum)| own.add(name, *checksum));
        own.save(&self.path)?;
        if let [_, .., (marker, _)] = &written[..] {
            self.remove(marker)?;
        }
        drafts.into_iter().try_for_each(Draft::commit)?;

        own.names()
            .filter(|name| is_outdated(name) && !is_written(name))
            .try_for_each(|name| self.remove(name))?;
        if is_outdated(CHECKPOINT) {
            self.remove(CHECKPOINT)?;
            self.remove(&format!("{CHECKPOINT}.partial"))?;
        }
        // Fails, as it should, unless the folder is empty.
        drop(fs::remove_dir(self.path.join(CHARTS)));
        own.forget(|name| is_outdated(name) || is_written(name));
        written.iter().for_each(|(name, checksum)| own.add(name, *checksum));
        own.save(&self.path)
    }

    /// For a file of the user's that could not be foreseen, when finished results need its name.
    fn set_aside(&self, name: &str) -> Result<()> {
        let path = self.path.join(name);
        let ending = path.extension().unwrap_or_default().to_string_lossy();
        let mut names = (1..).map(|number| path.with_extension(format!("kept-{number}.{ending}")));
        let kept = names.find(|kept| !kept.exists()).unwrap_or_default();
        fs::rename(&path, &kept).map_err(|cause| Error::io("rename this file", &path, &cause))?;
        if let Ok(mut warnings) = self.warnings.lock() {
            warnings.push(format!(
                "{} was not as qmi wrote it, and is kept as {}",
                path.display(),
                kept.display()
            ));
        }
        Ok(())
    }
    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.lock().map(|mut all| std::mem::take(&mut *all)).unwrap_or_default()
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
        self.lock = None;
        if self.is_new {
            // Fails, as it should, unless the folder is still empty.
            drop(fs::remove_dir(&self.path));
        }
    }
}
