//! From text, overrides and Rust code to a checked scenario.

use std::path::Path;
use std::sync::Arc;

use super::file_paths::follow_moved_files;
use super::resolve::resolve;
use super::source::{DefaultsOf, ScenarioSource};
use super::spec::{FORMAT, Spec};
use super::{Scenario, built_in, outline, ron_text};
use crate::basics::error::{Error, Result};
use crate::basics::policy::Backup;
use crate::basics::{limits, text};
use crate::game::Game;
use crate::learn::{Agent, Choices, Knowledge, LearningRule, SharingRule};
use crate::results::files;
use crate::sim::{AgentFactory, RuleAgent, UserAgent, UserRule};

/// Changes fields of a scenario, or supplies the Rust code that it names, before it is checked.
///
/// ```
/// let scenario = qmi_sim::ScenarioBuilder::built_in("ring")?
///     .set("learner.method", "OffPolicy")
///     .set("crowd.vehicles", 500)
///     .build()?;
/// assert!(scenario.to_ron().contains("vehicles: 500"));
/// # Ok::<(), qmi_sim::Error>(())
/// ```
#[derive(Clone)]
pub struct ScenarioBuilder(pub(super) ScenarioSource);

impl ScenarioBuilder {
    /// Starts from RON text. Paths inside it are relative to the working directory.
    pub fn from_ron(ron: &str) -> Self {
        Self(ScenarioSource {
            label: "scenario".into(),
            text: ron.trim_start_matches('\u{feff}').into(),
            default_name: "Scenario".into(),
            ..ScenarioSource::default()
        })
    }

    /// Starts from a file. Paths inside it are relative to it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = text::read(path, limits::SCENARIO_BYTES)?;
        let builder = Self(ScenarioSource {
            label: text.name,
            default_name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            folder: path.parent().map(Path::to_owned).unwrap_or_default(),
            notes: text.notes,
            ..Self::from_ron(&text.content).0
        });
        let is_of_a_run =
            path.ends_with(files::SCENARIO) && path.with_file_name(files::SUMMARY).exists();
        Ok(if is_of_a_run { builder.following_moved_files() } else { builder })
    }

    /// Starts from the scenario in the checkpoint at `path`.
    pub(crate) fn from_checkpoint(ron: &str, path: &Path) -> Self {
        let folder = path.parent().map(Path::to_owned).unwrap_or_default();
        Self(ScenarioSource { label: path.display().to_string(), folder, ..Self::from_ron(ron).0 })
            .following_moved_files()
    }

    fn following_moved_files(mut self) -> Self {
        let (text, warnings) = follow_moved_files(&self.0.text, &self.0.folder);
        (self.0.text, self.0.warnings) = (text.into(), warnings);
        self
    }

    /// Starts from one of the scenarios that `qmi list` shows.
    pub fn built_in(name: &str) -> Result<Self> {
        let found = built_in::SCENARIOS.find(name)?;
        Ok(Self(ScenarioSource {
            label: format!("{}.ron (built in)", found.name),
            ..Self::from_ron(found.text).0
        }))
    }

    /// A file, relative to `folder`, or failing that a built-in name.
    pub(crate) fn named(name: &Path, folder: &Path) -> Result<Self> {
        let path = folder.join(name);
        let is_bare = name.components().count() == 1;
        match name.to_str().filter(|_| is_bare && !path.is_file()) {
            Some(name) if !path.exists() || built_in::SCENARIOS.find(name).is_ok() => {
                Self::built_in(name)
            }
            _ => Self::from_file(path),
        }
    }

    /// Overrides the field at `path`, such as `learner.steps`, with a RON value.
    #[must_use]
    pub fn set(mut self, path: &str, value: impl ToString) -> Self {
        self.0.overrides.push((path.trim().to_owned(), value.to_string().trim().to_owned()));
        self
    }

    /// Supplies the game for `game: Rust("name")`.
    #[must_use]
    pub fn game(mut self, name: &str, game: impl Game) -> Self {
        self.0.extensions.games.insert(name.to_owned(), Arc::new(game));
        self
    }

    /// Supplies the rule for `method: Rust("name")`. `make` is called once per learner, and
    /// `backup` tells the referee which equilibrium the rule aims for.
    #[must_use]
    pub fn learning_rule<R: LearningRule>(
        mut self,
        name: &str,
        backup: Backup,
        make: impl Fn(&Knowledge) -> R + Send + Sync + 'static,
    ) -> Self {
        let factory: AgentFactory =
            Arc::new(move |own| Box::new(UserRule(RuleAgent(make(&own.knowledge)))));
        self.0.extensions.methods.insert(name.to_owned(), (factory, backup));
        self
    }

    /// Supplies the agent for `method: Rust("name")`. `make` is called once per learner, and `backup`
    /// tells the referee which equilibrium the agent aims for.
    #[must_use]
    pub fn agent<A: Agent>(
        mut self,
        name: &str,
        backup: Backup,
        make: impl Fn(Choices<'_>) -> A + Send + Sync + 'static,
    ) -> Self {
        let factory: AgentFactory = Arc::new(move |own| {
            own.knowledge.drop_values();
            Box::new(UserAgent(make(Choices(&own.knowledge.space))))
        });
        self.0.extensions.methods.insert(name.to_owned(), (factory, backup));
        self
    }

    pub(crate) fn with_defaults(mut self, defaults: DefaultsOf) -> Self {
        self.0.defaults = defaults;
        self
    }

    /// Supplies the rule for `sharing: Rust("name")`.
    #[must_use]
    pub fn sharing_rule(mut self, name: &str, rule: impl SharingRule) -> Self {
        self.0.extensions.sharing_rules.insert(name.to_owned(), Arc::new(rule));
        self
    }

    /// Reads the files that the scenario names, fills in the defaults and checks every field.
    pub fn build(&self) -> Result<Scenario> {
        self.check_format()?;
        let mut spec: Spec = ron_text::read(&self.0.label, &self.0.text)?;
        let mut text = self.0.text.to_string();
        for (path, value) in &self.0.overrides {
            (text, spec) = self
                .apply(&text, &spec, path, value)
                .map_err(|error| error.in_file(format_args!("setting {path}={value}")))?;
        }
        resolve(spec, &self.0).map_err(|error| self.place(error))
    }

    /// A later format may have fields that this one lacks, and the version is the better message.
    fn check_format(&self) -> Result<()> {
        match outline::find(&self.0.text, "format") {
            Some(span)
                if self.0.text[span.clone()].parse().is_ok_and(|format: u64| format != FORMAT) =>
            {
                let message = format!("this version of qmi reads scenario format {FORMAT} only");
                Err(Error::input(message).at(&self.0.label, &self.0.text, span))
            }
            _ => Ok(()),
        }
    }

    fn apply(&self, text: &str, spec: &Spec, path: &str, value: &str) -> Result<(String, Spec)> {
        let attempt = |text: &str, value: &str| {
            let is_word = |step: &str| {
                !step.is_empty() && step.chars().all(|c| c.is_alphanumeric() || c == '_')
            };
            if !path.split('.').all(is_word) {
                return Err(Error::input(
                    "a path is field names joined by dots, as in `learner.steps`",
                ));
            }
            if !outline::is_one_value(value) {
                return Err(Error::input("expected one RON value, such as `10000` or `Averaged`"));
            }
            let changed = outline::set(text, path, value);
            let changed = changed.ok_or_else(|| {
                Error::input("the scenario has no such field")
                    .with_help("a name with no fields, such as `Greedy`, is replaced whole")
            })?;
            let spec = ron_text::try_read(&changed).map_err(|(error, _)| error)?;
            Ok((changed, spec))
        };
        // The path may lead into a default, as `policy.inverse_temperature` does with no `policy`.
        let within_default = || {
            let (parent, _) = path.rsplit_once('.')?;
            let filled = resolve(spec.clone(), &self.0).ok()?.to_ron();
            let text = outline::set(text, parent, &filled[outline::find(&filled, parent)?])?;
            Some(attempt(&text, value))
        };
        attempt(text, value).or_else(|error| {
            // A shell takes the quotes off text.
            attempt(text, &format!("{value:?}")).or_else(|_| within_default().unwrap_or(Err(error)))
        })
    }

    /// Points an error about a field at the override or the line that gave the field its value.
    fn place(&self, error: Error) -> Error {
        let Some(field) = error.unplaced_field().filter(|_| !error.names_file()).map(str::to_owned)
        else {
            return error.in_file(&self.0.label);
        };
        let covers = |path: &str| format!("{field}.").starts_with(&format!("{path}."));
        if let Some((path, value)) = self.0.overrides.iter().rfind(|(path, _)| covers(path)) {
            return error.in_file(format_args!("setting {path}={value}"));
        }
        match outline::locate(&self.0.text, &field) {
            (span, _) if span.len() == self.0.text.len() => error.in_file(&self.0.label),
            (span, _) => {
                let span = error.narrow(&self.0.text, span);
                error.at(&self.0.label, &self.0.text, span)
            }
        }
    }
}

impl Scenario {
    /// Reads a scenario file. Paths inside it are relative to it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        ScenarioBuilder::from_file(path)?.build()
    }

    /// Reads a scenario from RON text. Paths inside it are relative to the working directory.
    pub fn parse(ron: &str) -> Result<Self> {
        ScenarioBuilder::from_ron(ron).build()
    }
}
