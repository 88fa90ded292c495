//! Joins the journals of a sweep's shards.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::columns::{JOURNAL, ensure_replaceable};
use super::journal::Header;
use super::{Journal, Shard};
use crate::basics::error::{Error, Result};
use crate::basics::stop::Stop;
use crate::record::Folder;

const MOST_NAMED: usize = 20;

/// Every shard of one sweep, once each and finished.
#[derive(Debug)]
pub(crate) struct Shards<'a> {
    header: Header,
    folders: &'a [PathBuf],
}

/// One folder's journal, at a glance.
struct Part<'a> {
    folder: &'a Path,
    /// Its place among the different sweeps that were found.
    sweep: usize,
    shard: Shard,
    missing_runs: u64,
}

impl<'a> Shards<'a> {
    pub fn check(folders: &'a [PathBuf], stop: &Stop) -> Result<Self> {
        let (mut sweeps, mut parts) = (Vec::<Header>::new(), Vec::new());
        for folder in folders {
            stop.check()?;
            if !folder.join(JOURNAL).is_file() {
                return Err(Error::input(format!(
                    "this is not a shard's folder: it has no `{}`",
                    JOURNAL
                ))
                .in_file(folder.display())
                .with_help("give the `--out` folder of each `qmi sweep --shard`"));
            }
            let journal = Journal::open(folder)?;
            let (shard, missing_runs) = (journal.header.shard, journal.total() - journal.done());
            let whole = Header { shard: Shard::WHOLE, ..journal.header };
            let sweep = sweeps
                .iter()
                .position(|known| {
                    known.fingerprint == whole.fingerprint && known.layout == whole.layout
                })
                .unwrap_or_else(|| {
                    sweeps.push(whole);
                    sweeps.len() - 1
                });
            parts.push(Part { folder, sweep, shard, missing_runs });
        }
        // The odd one out is the one to name, wherever it comes in the list.
        let mut votes = BTreeMap::<(usize, u64), usize>::new();
        parts.iter().for_each(|part| *votes.entry((part.sweep, part.shard.of)).or_default() += 1);
        let usual = parts.iter().rev().max_by_key(|part| votes[&(part.sweep, part.shard.of)]);
        let usual = usual.ok_or_else(|| Error::input("there are no shards to merge"))?;
        let mut found = BTreeMap::<u64, &Path>::new();
        for part in &parts {
            part.check(usual, &sweeps, found.insert(part.shard.number, part.folder))
                .map_err(|error| error.in_file(part.folder.display()))?;
        }
        refuse_missing(&found, usual.shard.of)?;
        Ok(Self { header: sweeps.swap_remove(usual.sweep), folders })
    }

    pub fn name(&self) -> &str {
        &self.header.layout.name
    }

    /// Refuses to write over one of the shards.
    pub fn ensure_apart_from(&self, out: &Path) -> Result<()> {
        let Ok(real) = out.canonicalize() else { return Ok(()) };
        match self
            .folders
            .iter()
            .any(|folder| folder.canonicalize().is_ok_and(|other| other == real))
        {
            true => Err(Error::input("this folder is one of the shards")
                .in_file(out.display())
                .with_help("choose another for `--out`")),
            false => Ok(()),
        }
    }

    /// The journal that one machine would have written.
    pub fn join(&self, into: &Folder, stop: &Stop) -> Result<Journal> {
        ensure_replaceable(into)?;
        let mut whole = Journal::create(into, &self.header)?;
        for folder in self.folders {
            Journal::open(folder)?.replay(|run| stop.check().and_then(|()| whole.append(&run)))?;
        }
        Ok(whole)
    }
}

impl Part<'_> {
    /// `twin` is an earlier folder with the same number.
    fn check(&self, usual: &Self, sweeps: &[Header], twin: Option<&Path>) -> Result<()> {
        let (shard, other) = (self.shard, usual.folder.display());
        if self.sweep != usual.sweep {
            let name = &sweeps[self.sweep].layout.name;
            return Err(Error::input(format!(
                "this shard {shard} of `{name}` is from another sweep than {other}"
            ))
            .with_help("all shards need the same sweep file, scenario and data files"));
        }
        if shard.of != usual.shard.of {
            return Err(Error::input(format!(
                "this is shard {shard}, and {other} is one of {}",
                usual.shard.of
            )));
        }
        if let Some(twin) = twin {
            return Err(Error::input(format!(
                "shard {shard} is repeated: {} holds it too",
                twin.display()
            )));
        }
        if self.missing_runs > 0 {
            return Err(Error::input(format!(
                "shard {shard} is unfinished: it lacks {} of its runs",
                self.missing_runs
            ))
            .with_help("run it again with `--resume`"));
        }
        Ok(())
    }
}

fn refuse_missing(found: &BTreeMap<u64, &Path>, of: u64) -> Result<()> {
    let missing = (1..=of).filter(|number| !found.contains_key(number));
    let named: Vec<String> =
        missing.take(MOST_NAMED).map(|number| Shard { number, of }.to_string()).collect();
    let message = match of as usize - found.len() {
        0 => return Ok(()),
        1 => format!("shard {} is missing", named[0]),
        count if count > MOST_NAMED => {
            format!("{count} shards are missing: {}, ...", named.join(", "))
        }
        _ => format!("shards {} are missing", named.join(", ")),
    };
    Err(Error::input(message).with_help("give the folder of every shard"))
}
