//! A checked sweep, and the scenario at each of its points.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::axes::{self, Steps};
use super::begun::{Begun, FilledPoints};
use super::layout::{Layout, MOST_RUNS, Selection};
use super::plots;
use super::setting::{SCENARIO, Setting};
use super::source::{Place, Source};
use super::spec::{Command, Detail, Raw};
use crate::basics::error::{Error, Result};
use crate::basics::figure::Count;
use crate::basics::limits;
use crate::basics::stop::Stop;
use crate::scenario::built_in::BuiltIn;
use crate::scenario::file_paths::without_file_paths;
use crate::scenario::{DefaultsOf, Scenario, ScenarioBuilder, Whole};

const USUAL_SEEDS: u64 = 10;
const MOST_NOTES: usize = 8;

/// Changes the scenario of every run, or supplies the Rust code that it names.
pub(super) type Preparation = Arc<dyn Fn(ScenarioBuilder) -> ScenarioBuilder + Send + Sync>;

/// A scenario over axes of its fields and many seeds, checked and ready to run.
pub struct Sweep {
    pub(crate) layout: Layout,
    /// How the input was taken, and which points cannot run.
    pub(crate) notes: Vec<String>,
    /// Of all that decides the runs' results, so that a journal can be told from another's.
    pub(super) fingerprint: u32,
    pub(super) filled: Arc<FilledPoints>,
    pub(super) preparations: Vec<Preparation>,
    /// The peak of the largest run, in bytes.
    pub(super) memory: f64,
    pub(super) command: Option<Command>,
    pub(super) detail: Detail,
    source: Source,
    fixed: Vec<Setting>,
    steps: Vec<Steps>,
    exceptions: Vec<(Selection, Vec<Setting>)>,
    scenarios: BTreeMap<String, ScenarioBuilder>,
}

impl Sweep {
    /// Reads a file, or failing that a shipped sweep, and tries the scenario of every point.
    pub(crate) fn named(name: &Path, stop: &Stop) -> Result<Self> {
        Self::parse(Source::named(name)?)?.surveyed(stop)
    }
    pub(crate) fn shipped(sweep: BuiltIn, stop: &Stop) -> Result<Self> {
        Self::parse(Source::shipped(sweep))?.surveyed(stop)
    }

    pub(super) fn parse(source: Source) -> Result<Self> {
        let spec = source.read()?;
        let (axes, steps) = axes::resolve(&source, &spec.axes)?;
        let exceptions = spec.exceptions.iter().enumerate().map(|(index, exception)| {
            let place = Place::new("exceptions").child(index);
            Ok((
                axes::select(&source, &axes, &exception.only, &place.child("only"))?,
                Setting::all(&source, &exception.set, &place.child("set"))?,
            ))
        });
        let exceptions = exceptions.collect::<Result<_>>()?;
        let base = spec.scenario.iter().map(|name| Setting {
            path: SCENARIO.into(),
            value: Raw(format!("{name:?}")),
            place: Place::new(SCENARIO),
        });
        let fixed = base.chain(Setting::all(&source, &spec.set, &Place::new("set"))?).collect();
        let description = spec.description.as_ref().unwrap_or(&source.default_description);
        let layout = Layout {
            plots: plots::resolve(&source, &spec, &axes)?,
            name: spec.name.unwrap_or_else(|| source.default_name.clone()),
            description: description.split_whitespace().collect::<Vec<_>>().join(" "),
            axes,
            seeds: spec.seeds.map_or(USUAL_SEEDS, |Whole(seeds)| seeds),
            first_seed: spec.first_seed.map_or(1, |Whole(seed)| seed),
        };
        check_size(&source, &layout)?;
        Ok(Self {
            layout,
            notes: source.notes.clone(),
            fingerprint: 0,
            filled: Arc::default(),
            preparations: Vec::new(),
            memory: 0.0,
            command: spec.command,
            detail: spec.detail,
            source,
            fixed,
            steps,
            exceptions,
            scenarios: BTreeMap::new(),
        })
    }

    /// A misspelling refuses the sweep. A value that the scenario cannot take fails only the runs
    /// that have it, because crossed axes may well meet in such a point.
    pub(super) fn surveyed(mut self, stop: &Stop) -> Result<Self> {
        let first_seed = self.layout.first_seed;
        let (mut fingerprint, mut given) = (self.hasher(), self.hasher());
        let mut filled = FilledPoints::default();
        let (mut first_fault, mut any_valid) = (None, false);
        for point in 0..self.layout.points() {
            stop.check()?;
            self.read_scenario(point)?;
            let built = self.builder(point, first_seed).and_then(|builder| builder.build());
            self.hash_point(point, built.as_ref().ok(), &mut fingerprint);
            filled.push(built.as_ref().ok());
            match built {
                Ok(scenario) => {
                    given.update(&scenario.setup.origin.given_checksum.to_le_bytes());
                    (self.memory, any_valid) = (self.memory.max(scenario.setup.memory()), true);
                    scenario.notes().iter().for_each(|note| self.note(note.clone()));
                }
                Err(error) => {
                    let (placed, is_misspelt) = self.place(point, error.clone());
                    if is_misspelt {
                        return Err(placed);
                    }
                    first_fault.get_or_insert(placed);
                    self.hash_point(point, None, &mut given);
                    let (at, cause) = (self.layout.describe(point), error.first_line());
                    self.note(format!("the runs at {at} will be recorded as errors: {cause}"));
                }
            }
        }
        self.fingerprint = fingerprint.finalize();
        filled.given_checksum = given.finalize();
        self.filled = Arc::new(filled);
        first_fault.filter(|_| !any_valid).map_or(Ok(self), Err)
    }

    fn hasher(&self) -> crc32fast::Hasher {
        let how = (self.command, self.detail, self.layout.seeds, self.layout.first_seed);
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(format!("{how:?}").as_bytes());
        hasher
    }

    fn hash_point(&self, point: u64, scenario: Option<&Scenario>, hasher: &mut crc32fast::Hasher) {
        let Some(scenario) = scenario else {
            return self.settings(point).for_each(|set| hasher.update(set.value.0.as_bytes()));
        };
        let ron = scenario.format_1_ron.as_ref().unwrap_or(&scenario.setup.origin.ron);
        hasher.update(without_file_paths(ron).as_bytes());
        hasher.update(&scenario.setup.game.checksum().to_le_bytes());
    }

    /// How to go on with a journal that has this `fingerprint` and, unless it is of format 1, these
    /// points. `None` if it is another sweep's.
    pub(super) fn continuing(
        &self,
        fingerprint: u32,
        filled: Option<&Arc<FilledPoints>>,
    ) -> Option<Begun> {
        let (mut points, seed) = (0..self.layout.points(), self.layout.first_seed);
        match filled {
            _ if fingerprint == self.fingerprint => Some(Begun::Today),
            Some(filled) if filled.given_checksum != self.filled.given_checksum => None,
            Some(filled) => {
                let today = |point| self.scenario(point, seed, &Begun::Today);
                let fits = points.all(|point| {
                    today(point).map_or(true, |today| filled.refill(point, &today).is_some())
                });
                fits.then(|| Begun::With(Arc::clone(filled)))
            }
            None => {
                let mut hasher = self.hasher();
                for point in points {
                    self.hash_point(
                        point,
                        self.scenario(point, seed, &Begun::WithFormat1).as_ref().ok(),
                        &mut hasher,
                    );
                }
                (hasher.finalize() == fingerprint).then_some(Begun::WithFormat1)
            }
        }
    }

    pub(super) fn scenario(&self, point: u64, seed: u64, begun: &Begun) -> Result<Scenario> {
        let builder = self.builder(point, seed)?;
        match begun {
            Begun::Today => builder.build(),
            Begun::WithFormat1 => builder.with_defaults(DefaultsOf::Format1).build(),
            Begun::With(filled) => filled
                .refill(point, &builder.build()?)
                .ok_or_else(|| Error::input("a file has changed since the sweep began")),
        }
    }

    fn builder(&self, point: u64, seed: u64) -> Result<ScenarioBuilder> {
        let base = self.scenarios.get(&self.scenario_setting(point)?.value.label());
        let base = base.cloned().ok_or_else(|| Error::input("the scenario has not been read"))?;
        let fields = self.settings(point).filter(|setting| setting.path != SCENARIO);
        let base = self.preparations.iter().fold(base, |builder, prepare| prepare(builder));
        let builder = fields.fold(base, |builder, setting| {
            builder.set(&setting.path, setting.value_from(self.source.folder.as_deref()))
        });
        Ok(builder.set("seed", seed))
    }

    /// In the order in which they apply.
    fn settings(&self, point: u64) -> impl Iterator<Item = &Setting> {
        let coordinates = self.layout.coordinates(point);
        let varied = self.steps.iter().zip(coordinates.clone()).flat_map(|(axis, at)| &axis[at]);
        let excepted = self.exceptions.iter().filter(move |(only, _)| only.holds(&coordinates));
        self.fixed.iter().chain(varied).chain(excepted.flat_map(|(_, settings)| settings))
    }

    fn scenario_setting(&self, point: u64) -> Result<&Setting> {
        self.settings(point).filter(|setting| setting.path == SCENARIO).last().ok_or_else(|| {
            Error::input("a sweep needs a `scenario`")
                .in_file(&self.source.label)
                .with_help("name a file or a built-in one, as in `scenario: \"ring\"`")
        })
    }

    fn read_scenario(&mut self, point: u64) -> Result<()> {
        let setting = self.scenario_setting(point)?;
        let name = setting.value.label();
        if self.scenarios.contains_key(&name) {
            return Ok(());
        }
        let builder = match &self.source.folder {
            Some(folder) => {
                // The file may have been written on Windows.
                let path = if folder.join(&name).exists() {
                    name.clone()
                } else {
                    name.replace('\\', "/")
                };
                ScenarioBuilder::named(Path::new(&path), folder)
            }
            None => ScenarioBuilder::built_in(&name),
        };
        let builder = builder.map_err(|error| self.source.blame(&setting.place, error))?;
        self.scenarios.insert(name, builder);
        Ok(())
    }

    /// Points at the setting that the scenario blames, and says whether it could not even be read.
    fn place(&self, point: u64, error: Error) -> (Error, bool) {
        let (message, folder) = (error.to_string(), self.source.folder.as_deref());
        let blamed = self.settings(point).filter(|setting| {
            message.starts_with(&format!(
                "setting {}={}: ",
                setting.path,
                setting.value_from(folder)
            ))
        });
        match blamed.last() {
            Some(setting) => {
                let is_misspelt = error.unplaced_field().is_none();
                (self.source.blame(&self.place_of_fault(setting, &message), error), is_misspelt)
            }
            None => (error, false),
        }
    }

    /// An axis's path is written apart from its values, and may be the part at fault.
    fn place_of_fault(&self, setting: &Setting, message: &str) -> Place {
        let names_step = |step: &str| message.contains(&format!("unknown field `{step}`"));
        let is_path = setting.path.split('.').any(names_step)
            || ["no such field", "a path is"].iter().any(|words| message.contains(words));
        let owner = self
            .steps
            .iter()
            .position(|axis| axis.iter().flatten().any(|other| std::ptr::eq(other, setting)));
        let written = owner.filter(|_| is_path).and_then(|axis| {
            let paths = ["field", "fields"].map(|name| format!("axes.{axis}.{name}"));
            paths
                .into_iter()
                .find(|path| crate::scenario::outline::find(&self.source.text, path).is_some())
        });
        written.map_or_else(|| setting.place.clone(), |path| Place::new(path).key(&setting.path))
    }

    fn note(&mut self, note: String) {
        if self.notes.len() < MOST_NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}

fn check_size(source: &Source, layout: &Layout) -> Result<()> {
    let named = limits::NAME.admit(layout.name.len() as u64);
    named.map_err(|error| source.blame(&Place::new("name"), error))?;
    let (field, message) = match layout.runs() {
        0 => ("seeds", "`seeds` is how many, and must be at least 1".into()),
        runs if runs > MOST_RUNS => (
            "seeds",
            format!("too many runs: {}, and the limit is {}", Count(runs), Count(MOST_RUNS)),
        ),
        _ if layout.first_seed.checked_add(layout.seeds).is_none() => {
            ("first_seed", "the last seed would not fit in 64 bits".into())
        }
        _ => return Ok(()),
    };
    Err(source.refuse(&Place::new(field), message))
}
