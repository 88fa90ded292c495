//! Migrates a checkpoint of format 1, which is one value after another with no names, caches
//! included. The types here are its layout, and never change.

use serde::de::DeserializeOwned;

use crate::basics::error::{Error, Result};
use crate::basics::saved::StateWriter;
use crate::learn::Group;
use crate::learn::tabular::StepSize;
use crate::scenario::StoredScenario;
use crate::sim::Setup;

type Numbers = Vec<f64>;
type Slots = Vec<[u32; 3]>;
type Histogram = Vec<(u64, u64)>;
/// The phase, six counts, and what falls due.
type Clock = (u32, [u64; 6], [bool; 3]);
type Consensus = ([Numbers; 3], f64);
type HistoryEntry = (u64, Vec<Numbers>, [Numbers; 2], [Option<f64>; 2]);
type Frames = Vec<Vec<u32>>;
type Clip = ([u64; 3], bool, Frames, Vec<u32>, [Vec<f32>; 2]);
type Replay = (Vec<Clip>, Vec<(u64, Vec<f32>)>);
type Settling = (f64, [u64; 4], Numbers, Option<Numbers>, [Numbers; 3]);
type Settled = (Numbers, [u64; 2], bool);
type Probe = (u64, (u64, [Numbers; 2]), Option<Numbers>, Numbers);
type Maxima = (Numbers, bool);
/// An action and a next state.
type Step = [u32; 2];
/// Heads, extents, steps and alias tables.
type Presampled = (Vec<(Step, [u32; 2])>, Vec<[u64; 4]>, Vec<Step>, Vec<(u32, [Step; 2])>);

const TRAINING: u32 = 0;
const TIMED_VEHICLES: u64 = 256;

/// Values that follow each other with no names.
pub(super) struct Input<'a>(pub &'a [u8]);

impl<'a> Input<'a> {
    pub fn take<T: DeserializeOwned>(&mut self) -> Result<T> {
        let (value, rest) = postcard::take_from_bytes(self.0).map_err(|_| misfit())?;
        self.0 = rest;
        Ok(value)
    }

    /// The bytes of the next value.
    pub fn skip<T: DeserializeOwned>(&mut self) -> Result<&'a [u8]> {
        let before = self.0;
        self.take::<T>().map(|_| &before[..before.len() - self.0.len()])
    }

    /// Gives the next value a name. Its encoding is the same in all formats.
    pub fn copy<T: DeserializeOwned>(&mut self, name: &str, out: &mut StateWriter) -> Result<T> {
        let before = self.0;
        let value = self.take()?;
        out.put_encoded(name, &before[..before.len() - self.0.len()]).map(|()| value)
    }
}

pub(super) fn misfit() -> Error {
    Error::input("it does not fit the scenario")
}

/// The scenario, and the bytes of the world.
pub(super) fn open(bytes: &[u8]) -> Result<(StoredScenario, &[u8])> {
    let mut input = Input(bytes);
    let (ron, game_checksum) = input.take()?;
    Ok((StoredScenario { ron, given_checksum: None, game_checksum }, input.0))
}

pub(super) fn migrate(world: &[u8], setup: &Setup) -> Result<StateWriter> {
    let mut migrated = StateWriter::default();
    let (input, out) = (&mut Input(world), &mut migrated);
    out.put("is_lean", &false)?;
    let (phase, ..) = input.copy::<Clock>("clock", out)?;
    input.copy::<Vec<u64>>("numbers_communicated", out)?;
    input.copy::<Histogram>("crowd_trips", out)?;
    let _census: Numbers = input.take()?;
    input.copy::<Vec<Numbers>>("policies", out)?;
    input.copy::<u64>("newest_policy", out)?;
    input.copy::<Vec<Consensus>>("published", out)?;
    input.copy::<Vec<HistoryEntry>>("history", out)?;
    input.copy::<Frames>("open_clip", out)?;
    input.copy::<Replay>("replay", out)?;
    input.copy::<Option<Settling>>("settling", out)?;
    input.copy::<Option<Settled>>("settled", out)?;
    input.copy::<Numbers>("census_at_freeze", out)?;
    input.copy::<Probe>("probe", out)?;
    out.put_encoded("resources", &[])?;
    for group in &setup.groups {
        (0..group.count)
            .try_for_each(|_| out.part("learner", |out| learner(input, group, phase, out)))?;
    }
    let timers = (0..setup.followers().min(TIMED_VEHICLES)).map(|_| input.take());
    out.put("trip_timers", &timers.collect::<Result<Vec<(Option<u64>, bool)>>>()?)?;
    if input.0.len() as u64 != 4 * setup.followers() {
        return Err(misfit());
    }
    let positions = input.0.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
    let mut positions: Vec<u32> = positions.collect();
    // They were stored table by table, and the table of the timed vehicles came last.
    positions.rotate_right(setup.followers().min(TIMED_VEHICLES) as usize);
    out.put("positions", &positions)?;
    Ok(migrated)
}

fn learner(input: &mut Input<'_>, group: &Group, phase: u32, out: &mut StateWriter) -> Result<()> {
    input.copy::<u32>("counted_at", out)?;
    input.copy::<[u64; 4]>("random", out)?;
    input.copy::<u32>("position", out)?;
    input.copy::<u32>("action", out)?;
    input.copy::<u64>("steps_taken", out)?;
    input.copy::<[u32; 32]>("trail", out)?;
    input.copy::<Option<(Option<u64>, Histogram)>>("trips", out)?;
    let presampled: Option<Presampled> = input.take()?;
    for table in ["q", "estimate", "arrivals", "visits", "shared_visits", "usage"] {
        input.copy::<Numbers>(table, out)?;
    }
    out.part("method", |out| match phase {
        TRAINING => rule(input, group, presampled, out),
        _ => input.copy::<Slots>("alias_table", out).map(drop),
    })
}

fn rule(
    input: &mut Input<'_>,
    group: &Group,
    presampled: Option<Presampled>,
    out: &mut StateWriter,
) -> Result<()> {
    if group.method == "OnPolicy" {
        input.copy::<(Numbers, [f64; 2])>("mix", out)?;
    } else {
        input.take::<Maxima>()?;
    }
    if group.method == "OffPolicy" {
        let (chances, slots): (Numbers, Slots) = input.take()?;
        if chances.is_empty() {
            out.put("alias_table", &slots)?
        } else {
            out.put("chances", &chances)?
        }
        out.put("drawn_steps", &presampled.map(waiting_steps).transpose()?)?;
    } else {
        input.copy::<[f64; 2]>("operator", out)?;
        input.copy::<Vec<[f64; 3]>>("drifts", out)?;
        input.copy::<Numbers>("snapshot", out)?;
        input.take::<Slots>()?;
    }
    match group.step_size {
        StepSize::Constant(_) => Ok(()),
        StepSize::Harmonic { .. } => input.copy::<f64>("harmonic_step", out).map(drop),
        StepSize::Visits { .. } => input.copy::<Vec<u32>>("visit_counts", out).map(drop),
    }
}

fn waiting_steps((heads, _, steps, _): Presampled) -> Result<Vec<Vec<Step>>> {
    let queues = heads.into_iter().map(|(upcoming, [next, end])| {
        let later = steps.get(next as usize..end as usize).ok_or_else(misfit)?;
        Ok([&[upcoming], later].concat())
    });
    queues.collect()
}
