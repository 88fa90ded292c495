//! The journal of finished runs: a line with the format, a header, then a line for each run.
//!
//! Each line is JSON after its checksum. One that a crash has cut short or damaged counts as not
//! written, so its run is simply done again.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::begun::{Begun, FilledPoints};
use super::checkpoints::Checkpoints;
use super::columns::{JOURNAL, ensure_replaceable};
use super::measure::Measured;
use super::{Layout, RESULTS, Shard, Sweep};
use crate::basics::error::{Error, Result};
use crate::record::{CHOICES, Draft, EarlierWork, Folder};

const OPENING: &str = "qmi sweep journal, format ";
const LONGEST_LINE: u64 = 1 << 30;
/// No run's line starts where the file does.
const NOT_DONE: u64 = 0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Header {
    pub fingerprint: u32,
    pub shard: Shard,
    pub layout: Layout,
    /// `None` in format 1, which stays that format when it is resumed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub filled: Option<Arc<FilledPoints>>,
}

#[derive(Debug)]
pub(crate) struct Journal {
    pub(super) header: Header,
    pub(super) begun: Begun,
    path: PathBuf,
    reader: BufReader<File>,
    writer: Option<File>,
    /// Where each of the shard's runs starts. The runs themselves stay on the disk.
    offsets: Vec<u64>,
    /// Where the last whole line ends.
    end: u64,
}

impl Journal {
    /// The folder's journal for `shard` of `sweep`, a new one unless `earlier` says to resume.
    pub fn prepare(
        folder: &Folder,
        sweep: &Sweep,
        shard: Shard,
        earlier: EarlierWork,
    ) -> Result<Self> {
        if earlier == EarlierWork::Refuse {
            folder.ensure_free_of(RESULTS, CHOICES)?;
        }
        let journal = (earlier == EarlierWork::Resume)
            .then(|| Self::resume(folder, sweep, shard))
            .transpose()?;
        if shard == Shard::WHOLE {
            ensure_replaceable(folder)?;
        }
        journal.map_or_else(|| Self::start(folder, sweep, shard), Ok)
    }

    /// Starts an empty journal. Earlier tables and reports stay until new ones replace them.
    fn start(folder: &Folder, sweep: &Sweep, shard: Shard) -> Result<Self> {
        let layout = sweep.layout.clone();
        Self::create(
            folder,
            &Header {
                fingerprint: sweep.fingerprint,
                shard,
                layout,
                filled: Some(Arc::clone(&sweep.filled)),
            },
        )
    }

    pub(super) fn create(folder: &Folder, header: &Header) -> Result<Self> {
        let path = folder.path().join(JOURNAL);
        Checkpoints::beside(&path).remove_all();
        Draft::with(path, &opening(header)?)?.commit()?;
        Self::open(folder.path())
    }

    /// Goes on with the folder's journal, or starts one if the folder has no results.
    fn resume(folder: &Folder, sweep: &Sweep, shard: Shard) -> Result<Self> {
        if !folder.has(JOURNAL) {
            folder
                .ensure_free_of(RESULTS, "it has no journal to resume, so choose another folder")?;
            return Self::start(folder, sweep, shard);
        }
        let mut journal = Self::open(folder.path())?;
        journal.begun = journal
            .header
            .ensure_of(sweep, shard)
            .map_err(|error| error.in_file(journal.path.display()))?;
        // Names and plots may have changed, since they do not touch the runs.
        journal.header.layout = sweep.layout.clone();
        Ok(journal)
    }
    pub fn can_resume(folder: &Path, sweep: &Sweep, shard: Shard) -> bool {
        Self::open(folder).is_ok_and(|journal| journal.header.ensure_of(sweep, shard).is_ok())
    }

    pub(super) fn open(folder: &Path) -> Result<Self> {
        let path = folder.join(JOURNAL);
        let failed = |cause: io::Error| Error::io("read this journal", &path, &cause);
        let mut reader = BufReader::new(File::open(&path).map_err(failed)?);
        let [first, second] = [(); 2].map(|()| next_line(&mut reader).map_err(failed));
        let (first, second) = (first?, second?);
        let format = first.strip_prefix(OPENING.as_bytes()).map(String::from_utf8_lossy);
        if let Some(other) =
            format.as_deref().map(str::trim).filter(|format| !["1", "2"].contains(format))
        {
            let message = format!(
                "this journal has format {other}, and this version of qmi reads formats 1 and 2"
            );
            return Err(Error::input(message).in_file(path.display()));
        }
        let header =
            decode::<Header>(&second).filter(|header| format.is_some() && header.layout.is_sound());
        let header = header.ok_or_else(|| damaged(&path))?;
        let mut offsets = vec![NOT_DONE; header.shard.share_of(header.layout.runs()) as usize];
        let mut at = (first.len() + second.len()) as u64;
        let mut end = at;
        while let line @ [_, ..] = &next_line(&mut reader).map_err(failed)?[..] {
            let slot =
                decode::<Measured>(line).and_then(|measured| header.shard.slot(measured.run));
            if let Some(offset) = slot.and_then(|slot| offsets.get_mut(slot)) {
                (*offset, end) = (at, at + line.len() as u64);
            }
            at += line.len() as u64;
        }
        Ok(Self { header, begun: Begun::Today, path, reader, writer: None, offsets, end })
    }

    pub(super) fn checkpoints(&self) -> Checkpoints {
        Checkpoints::beside(&self.path)
    }

    pub fn total(&self) -> u64 {
        self.offsets.len() as u64
    }

    pub fn done(&self) -> u64 {
        self.offsets.iter().filter(|offset| **offset != NOT_DONE).count() as u64
    }

    pub(super) fn has(&self, slot: usize) -> bool {
        self.offsets.get(slot).is_some_and(|offset| *offset != NOT_DONE)
    }

    pub(super) fn append(&mut self, measured: &Measured) -> Result<()> {
        let line = encode(measured)?;
        let failed = |cause: io::Error| Error::io("write this journal", &self.path, &cause);
        let writer = match &mut self.writer {
            Some(writer) => writer,
            None => {
                let file = File::options().write(true).open(&self.path).map_err(failed)?;
                file.set_len(self.end).map_err(failed)?;
                self.writer.insert(file)
            }
        };
        writer
            .seek(SeekFrom::Start(self.end))
            .and_then(|_| writer.write_all(&line))
            .map_err(failed)?;
        let slot = self.header.shard.slot(measured.run);
        *slot.and_then(|slot| self.offsets.get_mut(slot)).ok_or_else(|| damaged(&self.path))? =
            self.end;
        self.end += line.len() as u64;
        self.checkpoints().remove(measured.run);
        Ok(())
    }

    /// Visits every run in order. All must be done.
    pub(super) fn replay(&mut self, mut visit: impl FnMut(Measured) -> Result<()>) -> Result<()> {
        for &offset in &self.offsets {
            let line =
                self.reader.seek(SeekFrom::Start(offset)).and_then(|_| next_line(&mut self.reader));
            let line = line.map_err(|cause| Error::io("read this journal", &self.path, &cause))?;
            visit(decode(&line).ok_or_else(|| damaged(&self.path))?)?;
        }
        Ok(())
    }

    /// Visits every run in order, and leaves the journal in that order too.
    pub(super) fn close(
        mut self,
        folder: &Folder,
        mut visit: impl FnMut(Measured) -> Result<()>,
    ) -> Result<()> {
        let mut draft = folder.draft(JOURNAL)?;
        draft.write(&opening(&self.header)?)?;
        self.replay(|measured| draft.write(&encode(&measured)?).and_then(|()| visit(measured)))?;
        self.checkpoints().remove_all();
        drop(self);
        draft.commit()
    }
}

impl Header {
    fn ensure_of(&self, sweep: &Sweep, shard: Shard) -> Result<Begun> {
        let is_as_long = self.layout.runs() == sweep.layout.runs();
        let Some(begun) =
            is_as_long.then(|| sweep.continuing(self.fingerprint, self.filled.as_ref())).flatten()
        else {
            let (name, runs) = (&self.layout.name, self.layout.runs());
            return Err(Error::input(format!("this journal is from another sweep: `{name}`, of {runs} runs"))
                .with_help("the scenario, its files, the settings and the seeds must all be as they were; or choose another folder"));
        };
        if self.shard != shard {
            return Err(Error::input(format!(
                "this journal is of shard {}, not {shard}",
                self.shard
            ))
            .with_help("each shard needs a folder of its own"));
        }
        Ok(begun)
    }
}

fn opening(header: &Header) -> Result<Vec<u8>> {
    let format = if header.filled.is_some() { 2 } else { 1 };
    Ok([format!("{OPENING}{format}\n").into_bytes(), encode(header)?].concat())
}

fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    let json = serde_json::to_string(value)
        .map_err(|cause| Error::input(format!("the journal cannot be written: {cause}")))?;
    Ok(format!("{:08x} {json}\n", crc32fast::hash(json.as_bytes())).into_bytes())
}

fn decode<T: serde::de::DeserializeOwned>(line: &[u8]) -> Option<T> {
    let (sum, json) = line.strip_suffix(b"\n")?.split_at_checked(9)?;
    let is_intact = sum == format!("{:08x} ", crc32fast::hash(json)).as_bytes();
    is_intact.then(|| serde_json::from_slice(json).ok())?
}

/// With its line end, if it has one. Empty at the end of the file.
fn next_line(reader: &mut BufReader<File>) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    reader.take(LONGEST_LINE).read_until(b'\n', &mut line).map(|_| line)
}

fn damaged(path: &Path) -> Error {
    Error::input("this journal is damaged")
        .in_file(path.display())
        .with_help("to start again, run the sweep with `--force`")
}
