//! The checkpoint file: a line with the format's version, named values, and a checksum.

use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::draft::Draft;
use super::{format_1, format_2};
use crate::basics::error::{Error, Result};
use crate::basics::saved::{StateReader, StateWriter};
use crate::referee::Detail;
use crate::run::default_threads;
use crate::scenario::{Difference, Scenario, StoredScenario};
use crate::sim::{Setup, Simulation};

const OPENING: &str = "qmi checkpoint, format ";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    One,
    Two,
    Three,
}

#[derive(Debug)]
pub(crate) struct Checkpoint {
    pub scenario: StoredScenario,
    path: PathBuf,
    format: Format,
    bytes: Vec<u8>,
    /// Empty if the run had only begun.
    world: Range<usize>,
}

impl Checkpoint {
    /// With no world, it only says whose run a folder holds.
    pub fn write(path: &Path, setup: &Setup, world: Option<&Simulation>) -> Result<()> {
        let StoredScenario { ron, given_checksum, game_checksum } = StoredScenario::of(setup);
        let mut out = StateWriter { bytes: format!("{OPENING}3\n").into_bytes() };
        out.put("scenario", &ron)?;
        out.put("given_checksum", &given_checksum)?;
        out.put("game_checksum", &game_checksum)?;
        out.part("world", |out| world.map_or(Ok(()), |world| world.save_world(out)))?;
        let mut draft = Draft::with(path.to_owned(), &out.bytes)?;
        draft.write(&crc32fast::hash(&out.bytes).to_le_bytes())?;
        draft.commit()
    }

    pub fn read(path: &Path) -> Result<Self> {
        let bytes =
            fs::read(path).map_err(|cause| Error::io("read this checkpoint", path, &cause))?;
        let line_end = bytes.iter().take(64).position(|byte| *byte == b'\n');
        let format = line_end.and_then(|end| bytes[..end].strip_prefix(OPENING.as_bytes()));
        let format = match format.ok_or_else(|| damaged(path))? {
            b"1" => Format::One,
            b"2" => Format::Two,
            b"3" => Format::Three,
            other => {
                let other = String::from_utf8_lossy(other);
                let message = format!(
                    "this checkpoint has format {other}, and this version of qmi reads formats 1 to 3"
                );
                return Err(Error::input(message).in_file(path.display()));
            }
        };
        let intact = bytes
            .split_last_chunk::<4>()
            .filter(|(content, sum)| crc32fast::hash(content).to_le_bytes() == **sum);
        let content = intact
            .and_then(|(content, _)| content.get(OPENING.len() + 2..))
            .ok_or_else(|| damaged(path))?;
        let opened = if format == Format::One { format_1::open(content) } else { open(content) };
        let (scenario, world) = opened.map_err(|_| damaged(path))?;
        // In all formats the world comes last.
        let world = bytes.len() - 4 - world.len()..bytes.len() - 4;
        Ok(Self { scenario, path: path.to_owned(), format, bytes, world })
    }

    pub fn has_world(&self) -> bool {
        !self.world.is_empty()
    }

    /// The world as it was saved, with the values that its run began with.
    pub fn resume(
        &self,
        scenario: &Scenario,
        detail: Detail,
        threads: NonZeroUsize,
    ) -> Result<Simulation> {
        let scenario = continuing(scenario, &self.scenario, "checkpoint", &self.path)?;
        let mut simulation = Simulation::in_detail(&scenario, detail, threads)?;
        let world = &self.bytes[self.world.clone()];
        let migrated = match self.format {
            _ if !self.has_world() => return Ok(simulation),
            Format::One => format_1::migrate(world, &scenario.setup).map(Some),
            Format::Two => format_2::migrate(StateReader { bytes: world }, &scenario.setup),
            Format::Three => Ok(None),
        };
        let restored = migrated.and_then(|migrated| {
            simulation.restore_world(StateReader {
                bytes: migrated.as_ref().map_or(world, |own| &own.bytes),
            })
        });
        restored.map_err(|error| {
            error.about("this checkpoint cannot be restored").in_file(self.path.display())
        })?;
        Ok(simulation)
    }
}

fn open(bytes: &[u8]) -> Result<(StoredScenario, &[u8])> {
    let saved = StateReader { bytes };
    let scenario = StoredScenario {
        ron: saved.get("scenario")?,
        given_checksum: saved.get("given_checksum")?,
        game_checksum: saved.get("game_checksum")?,
    };
    Ok((scenario, saved.part("world")?.bytes))
}

/// Refuses the `what` at `path` if it was stored for another scenario or game.
pub(super) fn continuing(
    scenario: &Scenario,
    stored: &StoredScenario,
    what: &str,
    path: &Path,
) -> Result<Scenario> {
    scenario.continuing(stored).map_err(|difference| {
        let detail = match difference {
            Difference::Game => ": its game, or a file that it names, has changed",
            Difference::Fields => "",
        };
        let help = "give the scenario, `--seed` and `--set` that it was started with; or choose another folder, or `--force`";
        Error::input(format!("this {what} is from another scenario{detail}")).in_file(path.display()).with_help(help)
    })
}

fn damaged(path: &Path) -> Error {
    Error::input("this checkpoint is cut short or damaged")
        .in_file(path.display())
        .with_help("to start again, use `--force` in place of `--resume`")
}

impl Simulation {
    /// Writes all that is needed to go on from here to the same results. An earlier checkpoint at
    /// `path` is replaced, and any other file is refused.
    pub fn save_checkpoint(&self, path: impl AsRef<Path>) -> Result<()> {
        use std::io::Read;
        let (path, mut start) = (path.as_ref(), Vec::new());
        drop(
            File::open(path)
                .and_then(|file| file.take(OPENING.len() as u64).read_to_end(&mut start)),
        );
        if !start.is_empty() && start != OPENING.as_bytes() {
            return Err(Error::input("this file is no checkpoint, so it is not replaced")
                .in_file(path.display()));
        }
        Checkpoint::write(path, self.setup(), Some(self))
    }

    /// Goes on from a checkpoint of `scenario`. Add your systems and resources again.
    pub fn resume(scenario: &Scenario, path: impl AsRef<Path>) -> Result<Self> {
        Checkpoint::read(path.as_ref())?.resume(scenario, Detail::Full, default_threads())
    }
}
