//! A scenario's text, with the overrides and the Rust extensions that go with it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::resolve::resolve;
use super::spec::{FORMAT, Spec};
use super::{Scenario, built_in, outline, ron_text};
use crate::error::{Error, Result};
use crate::game::Game;
use crate::learn::{Knowledge, LearningRule, SharingRule};
use crate::policy::Backup;
use crate::world::{RuleFactory, Supplied};
use crate::{limits, text};

/// What `Rust("name")` may refer to.
#[derive(Clone, Default)]
pub(super) struct Extensions {
    pub games: BTreeMap<String, Arc<dyn Game>>,
    pub learning_rules: BTreeMap<String, (RuleFactory, Backup)>,
    pub sharing_rules: BTreeMap<String, Arc<dyn SharingRule>>,
}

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
pub struct ScenarioBuilder {
    /// What errors call the text.
    label: String,
    text: Arc<str>,
    pub(super) default_name: String,
    pub(super) folder: PathBuf,
    pub(super) notes: Vec<String>,
    overrides: Vec<(String, String)>,
    pub(super) extensions: Extensions,
}

impl ScenarioBuilder {
    /// Starts from RON text. Paths inside it are relative to the working directory.
    pub fn from_ron(ron: &str) -> Self {
        Self {
            label: "scenario".into(),
            text: ron.trim_start_matches('\u{feff}').into(),
            default_name: "Scenario".into(),
            folder: PathBuf::new(),
            notes: Vec::new(),
            overrides: Vec::new(),
            extensions: Extensions::default(),
        }
    }

    /// Starts from a file. Paths inside it are relative to it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = text::read(path, limits::SCENARIO_BYTES)?;
        Ok(Self {
            label: text.name,
            default_name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            folder: path.parent().map(Path::to_owned).unwrap_or_default(),
            notes: text.notes,
            ..Self::from_ron(&text.content)
        })
    }

    /// Starts from one of the scenarios that `qmi list` shows.
    pub fn built_in(name: &str) -> Result<Self> {
        let found = built_in::SCENARIOS.find(name)?;
        Ok(Self { label: format!("{}.ron (built in)", found.name), ..Self::from_ron(found.text) })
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
        self.overrides.push((path.trim().to_owned(), value.to_string().trim().to_owned()));
        self
    }

    /// Supplies the game for `game: Rust("name")`.
    #[must_use]
    pub fn game(mut self, name: &str, game: impl Game) -> Self {
        self.extensions.games.insert(name.to_owned(), Arc::new(game));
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
        let factory: RuleFactory = Arc::new(move |knowledge| Box::new(Supplied(make(knowledge))));
        self.extensions.learning_rules.insert(name.to_owned(), (factory, backup));
        self
    }

    /// Supplies the rule for `sharing: Rust("name")`.
    #[must_use]
    pub fn sharing_rule(mut self, name: &str, rule: impl SharingRule) -> Self {
        self.extensions.sharing_rules.insert(name.to_owned(), Arc::new(rule));
        self
    }

    /// Reads the files that the scenario names, fills in the defaults and checks every field.
    pub fn build(&self) -> Result<Scenario> {
        self.check_format()?;
        let mut spec: Spec = ron_text::read(&self.label, &self.text)?;
        let mut text = self.text.to_string();
        for (path, value) in &self.overrides {
            (text, spec) = self
                .apply(&text, &spec, path, value)
                .map_err(|error| error.in_file(format_args!("setting {path}={value}")))?;
        }
        resolve(spec, self).map_err(|error| self.place(error))
    }

    /// A later format may have fields that this one lacks, and the version is the better message.
    fn check_format(&self) -> Result<()> {
        match outline::find(&self.text, "format") {
            Some(span)
                if self.text[span.clone()].parse().is_ok_and(|format: u64| format != FORMAT) =>
            {
                let message = format!("this version of qmi reads scenario format {FORMAT} only");
                Err(Error::input(message).at(&self.label, &self.text, span))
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
            let filled = resolve(spec.clone(), self).ok()?.to_ron();
            let text = outline::set(text, parent, &filled[outline::find(&filled, parent)?])?;
            Some(attempt(&text, value))
        };
        attempt(text, value).or_else(|error| {
            // A shell takes the quotes off text.
            attempt(text, &format!("{value:?}")).or_else(|_| within_default().unwrap_or(Err(error)))
        })
    }

    /// Whether an override gives a field that the text does not have.
    pub(super) fn is_added(&self, field: &str) -> bool {
        self.overrides.iter().any(|(path, _)| path == field)
            && outline::find(&self.text, field).is_none()
    }

    /// Points an error about a field at the override or the line that gave the field its value.
    fn place(&self, error: Error) -> Error {
        let Some(field) = error.unplaced_field().filter(|_| !error.names_file()).map(str::to_owned)
        else {
            return error.in_file(&self.label);
        };
        let covers = |path: &str| format!("{field}.").starts_with(&format!("{path}."));
        if let Some((path, value)) = self.overrides.iter().rfind(|(path, _)| covers(path)) {
            return error.in_file(format_args!("setting {path}={value}"));
        }
        match outline::locate(&self.text, &field) {
            (span, _) if span.len() == self.text.len() => error.in_file(&self.label),
            (span, _) => {
                let span = error.narrow(&self.text, span);
                error.at(&self.label, &self.text, span)
            }
        }
    }
}
