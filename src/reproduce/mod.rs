//! The paper on trial: its experiments as shipped sweeps, and its claims as rules over their runs.

mod beyond;
mod claim;
mod evidence;
mod paper;
mod trial;

pub(crate) use trial::{RESULTS, Trial};

use crate::basics::error::{Error, Result};
use crate::basics::stop::Stop;
use crate::record::{EarlierWork, Folder, RunOptions};
use crate::scenario::built_in::SWEEPS;
use crate::scenario::ron_text::suggest;
use crate::sweep::{self, Journal, Shard, Sweep};
use claim::Claim;
use evidence::Evidence;

/// Each is the shipped sweep `paper/NAME`, with what judges its runs.
const EXPERIMENTS: &[(&str, Judge)] = &[
    ("ring-comparison", paper::comparison),
    ("ring-eta", paper::compensation),
    ("ring-budget", paper::fixed_budget),
    ("ring-contraction", |runs| paper::contraction(runs, "2500")),
    ("sioux-falls-comparison", paper::comparison),
    ("sioux-falls-eta", paper::compensation),
    ("sioux-falls-budget", paper::fixed_budget),
    ("sioux-falls-contraction", |runs| paper::contraction(runs, "0.0001")),
    ("error-rate", paper::error_rate),
    ("two-sequences", paper::two_sequences),
    ("ring-variants", beyond::other_rings),
    ("crowd-size", beyond::crowd_size),
    ("baselines", beyond::baselines),
    ("rivals", beyond::rivals),
];

type Judge = fn(&Evidence) -> Vec<Claim>;

pub(crate) struct Experiment {
    name: &'static str,
    judge: Judge,
    sweep: Sweep,
}

impl Experiment {
    /// Those that are named, or all if none is.
    pub fn named(names: &[String], stop: &Stop) -> Result<Vec<Self>> {
        let known: Vec<&str> = EXPERIMENTS.iter().map(|(name, _)| *name).collect();
        if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
            return Err(Error::input(format!("there is no experiment `{unknown}`"))
                .with_help(suggest(unknown, &known)));
        }
        let chosen = EXPERIMENTS
            .iter()
            .filter(|(name, _)| names.is_empty() || names.iter().any(|n| n == name));
        let loaded = chosen.map(|&(name, judge)| {
            Ok(Self {
                name,
                judge,
                sweep: Sweep::shipped(SWEEPS.find(&format!("paper/{name}"))?, stop)?,
            })
        });
        loaded.collect()
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    pub fn runs(&self) -> u64 {
        self.sweep.layout.runs()
    }

    /// Locks a folder of its own under `parent`.
    pub fn prepare(&self, parent: &Folder, earlier: EarlierWork) -> Result<(Folder, Journal)> {
        let folder = Folder::claim(&parent.path().join(self.name))?;
        let journal = Journal::prepare(&folder, &self.sweep, Shard::WHOLE, earlier)?;
        Ok((folder, journal))
    }

    /// Does the runs that are left, and adds their claims to the trial.
    pub fn perform(
        &self,
        (folder, mut journal): (Folder, Journal),
        options: &RunOptions,
        trial: &mut Trial,
        progress: impl FnMut(),
    ) -> Result<()> {
        sweep::work_through(&self.sweep, &mut journal, options, progress)?;
        let mut evidence = Evidence::default();
        let results = sweep::conclude(&folder, journal, &options.stop, |point, tally| {
            evidence.add(self.sweep.layout.labels(point), tally);
        })?;
        let claims = (self.judge)(&evidence);
        trial.add(self.name, &self.sweep.layout.description, results, evidence, claims);
        Ok(())
    }
}
