//! From a user's rows, or a file of them, to a checked policy.

use std::collections::HashMap;
use std::path::Path;

use crate::basics::error::{Error, Result};
use crate::basics::figure::Counted;
use crate::basics::random::normalise;
use crate::basics::space::{ActionId, PopulationId, StateId};
use crate::basics::text::suggest;
use crate::game::{Catalogue, Layers};
use crate::network::{PolicyEntry, read_policy_table};

/// Allows for single precision.
pub(super) const LEAST_SLACK: f64 = 1e-5;
pub(super) const MOST_SLACK: f64 = 0.02;

/// Finds a name as it is, or else as a spreadsheet or another program may have rewritten it.
pub(super) struct Names {
    all: Vec<String>,
    exact: HashMap<String, usize>,
    /// `None` where several names fold to the same.
    folded: HashMap<String, Option<usize>>,
}

impl Names {
    pub fn new(all: Vec<String>) -> Self {
        let mut folded = HashMap::new();
        for (index, name) in all.iter().enumerate() {
            folded.entry(fold(name)).and_modify(|place| *place = None).or_insert(Some(index));
        }
        Self { exact: all.iter().cloned().zip(0..).collect(), all, folded }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        let unguarded = name.strip_prefix('\'').unwrap_or(name);
        let exact = self.exact.get(unguarded).or(self.exact.get(name));
        exact.copied().or_else(|| *self.folded.get(&fold(unguarded))?)
    }

    pub fn hint(&self, name: &str) -> String {
        let is_span = |name: &String| {
            name.split_once('-')
                .is_some_and(|(a, b)| a.parse::<u8>().is_ok() && b.parse::<u8>().is_ok())
        };
        let dates = if self.all.iter().any(is_span) {
            "; a spreadsheet takes `1-2` for a date unless its column is text"
        } else {
            ""
        };
        format!("{}{dates}", suggest(name, &self.all))
    }
}

pub(super) fn fold(name: &str) -> String {
    let bare: String = name.replace('−', "-").split_whitespace().collect();
    match bare.replacen(',', ".", 1).parse::<f64>() {
        Ok(number) => format!("{:.11e}", number + 0.0),
        Err(_) => bare.to_lowercase(),
    }
}

/// A policy as far as it has been read.
struct Draft<'a> {
    game: &'a dyn Catalogue,
    policy: Vec<f64>,
    /// By pair: the line that gave it, or 0.
    lines: Vec<usize>,
    /// By state: how far from 1 rounding may have taken its sum.
    slacks: Vec<f64>,
    /// Those of the latest state.
    actions: Option<(StateId, Names)>,
}

impl Draft<'_> {
    fn take(&mut self, state: StateId, entry: &PolicyEntry<'_>) -> Result<()> {
        let (game, space) = (self.game, self.game.space());
        self.actions.take_if(|(known, _)| *known != state);
        let (_, names) = self.actions.get_or_insert_with(|| {
            let legal = (0..space.row(state).len())
                .map(|action| game.action_name(state, ActionId::new(action)));
            (state, Names::new(legal.collect()))
        });
        let Some(action) = names.find(entry.action).map(ActionId::new) else {
            // A rectangular table lists the actions that are not legal, and never takes them.
            if entry.probability == 0.0 {
                return Ok(());
            }
            let place = game.describe_state(state);
            return Err(Error::input(format!("action `{}` is not legal in {place}", entry.action))
                .with_help(names.hint(entry.action)));
        };
        let pair = space.pair(state, action);
        if self.lines[pair] > 0 {
            let (pair, line) = (game.describe_pair(state, action), self.lines[pair]);
            return Err(Error::input(format!("{pair} is on line {line} too")));
        }
        (self.policy[pair], self.lines[pair]) = (entry.probability, entry.line);
        self.slacks[state.index()] += entry.rounding;
        Ok(())
    }
}

/// The rows that a line is about. Without a column, it holds for all times or all populations.
fn rows_of(
    layers: &Layers,
    populations: &Names,
    state: StateId,
    entry: &PolicyEntry<'_>,
) -> Result<Vec<StateId>> {
    let mut times = 0..layers.time_count();
    if let (Some(last), Some(text)) = (layers.horizon(), entry.time) {
        let time = text
            .parse::<f64>()
            .ok()
            .filter(|time| time.fract() == 0.0 && (0.0..=last as f64).contains(time));
        let time = time.ok_or_else(|| {
            Error::input(format!("the game has no time `{text}`"))
                .with_help(format!("its times are 0 to {last}"))
        })?;
        times = time as usize..time as usize + 1;
    }
    let mut whose = 0..layers.population_count();
    if let Some(name) = entry.population.filter(|_| !populations.all.is_empty()) {
        let number = populations.find(name).ok_or_else(|| {
            Error::input(format!("the game has no population `{name}`"))
                .with_help(populations.hint(name))
        })?;
        whose = number..number + 1;
    }
    let at =
        |time| whose.clone().map(move |number| layers.row(time, PopulationId::new(number), state));
    Ok(times.flat_map(at).collect())
}

/// With what was assumed in reading it. An action that is left out has probability 0.
pub(super) fn read(game: &dyn Catalogue, path: &Path) -> Result<(Vec<f64>, Vec<String>)> {
    let (space, layers) = (game.space(), game.layers());
    let states = Names::new(
        layers.map_or_else(|| game.state_names(), |layers| layers.state_names().to_vec()),
    );
    let populations = Names::new(layers.map_or(&[][..], Layers::population_names).to_vec());
    let mut draft = Draft {
        game,
        policy: vec![0.0; space.pair_count()],
        lines: vec![0; space.pair_count()],
        slacks: vec![LEAST_SLACK; space.state_count()],
        actions: None,
    };
    let mut lacks = [false; 2];
    let mut notes = read_policy_table(path, layers.is_some(), |entry| {
        let state = states.find(entry.state).map(StateId::new).ok_or_else(|| {
            Error::input(format!("the game has no state `{}`", entry.state))
                .with_help(states.hint(entry.state))
        })?;
        let Some(layers) = layers else { return draft.take(state, &entry) };
        lacks = [
            entry.time.is_none() && layers.time_count() > 1,
            entry.population.is_none() && layers.population_count() > 1,
        ];
        rows_of(layers, &populations, state, &entry)?
            .into_iter()
            .try_for_each(|row| draft.take(row, &entry))
    })?;
    for (column, _) in ["time", "population"].iter().zip(lacks).filter(|(_, lacks)| *lacks) {
        notes.push(format!(
            "The policy has no column `{column}`, so it is the same for every {column}."
        ));
    }

    let Draft { mut policy, lines, slacks, .. } = draft;
    let first_line =
        |state: StateId| lines[space.row(state)].iter().copied().filter(|line| *line > 0).min();
    let missing: Vec<StateId> = space
        .states()
        .filter(|state| game.is_usable(*state) && first_line(*state).is_none())
        .collect();
    if let Some(state) = missing.first() {
        let others = if missing.len() > 1 {
            format!(", nor for {}", Counted(missing.len() as u64 - 1, "other"))
        } else {
            String::new()
        };
        let message = format!("there is no row for {}{others}", game.describe_state(*state));
        return Err(Error::input(message).in_file(path.display()));
    }
    for (state, slack) in space.states().zip(slacks) {
        let row = &mut policy[space.row(state)];
        match first_line(state) {
            Some(line) => check_row(game, state, row, slack.min(MOST_SLACK))
                .map_err(|error| error.in_file(format_args!("{}:{line}", path.display())))?,
            None => row.fill(1.0 / row.len() as f64),
        }
    }
    Ok((policy, notes))
}

pub(super) fn from_rows(
    game: &dyn Catalogue,
    rows: impl IntoIterator<Item = impl AsRef<[f64]>>,
) -> Result<Vec<f64>> {
    let (mut rows, mut policy) = (rows.into_iter(), Vec::new());
    for state in game.space().states() {
        let (name, due) = (game.describe_state(state), game.space().row(state));
        let row =
            rows.next().ok_or_else(|| Error::input(format!("the policy has no row for {name}")))?;
        if row.as_ref().len() != due.len() {
            let (given, due) =
                (Counted(row.as_ref().len() as u64, "number"), Counted(due.len() as u64, "action"));
            return Err(Error::input(format!(
                "the policy has {given} for {name}, which has {due}"
            )));
        }
        policy.extend(row.as_ref());
        check_row(game, state, &mut policy[due], LEAST_SLACK)?;
    }
    match rows.next() {
        Some(_) => Err(Error::input(format!(
            "the policy has more rows than the game's {} states",
            game.space().state_count()
        ))),
        None => Ok(policy),
    }
}

fn check_row(game: &dyn Catalogue, state: StateId, row: &mut [f64], slack: f64) -> Result<()> {
    if let Some(action) = row.iter().position(|chance| !(0.0..=1.0 + slack).contains(chance)) {
        let pair = game.describe_pair(state, ActionId::new(action));
        return Err(Error::input(format!("{pair} has the probability {}", row[action])));
    }
    let total: f64 = row.iter().sum();
    if (total - 1.0).abs() > slack {
        let name = game.describe_state(state);
        return Err(Error::input(format!(
            "the probabilities of {name} sum to {}, not 1",
            total as f32
        )));
    }
    normalise(row);
    Ok(())
}
