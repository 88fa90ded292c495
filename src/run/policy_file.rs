//! From a user's rows, or a file of them, to a checked policy.

use std::collections::HashMap;
use std::path::Path;

use crate::basics::error::{Error, Result};
use crate::basics::figure::Counted;
use crate::basics::random::normalise;
use crate::basics::space::{ActionId, StateId};
use crate::basics::text::suggest;
use crate::game::Model;
use crate::network::read_policy_table;

/// Allows for single precision.
const LEAST_SLACK: f64 = 1e-5;
const MOST_SLACK: f64 = 0.02;

/// Finds a name as it is, or else as a spreadsheet or another program may have rewritten it.
struct Names {
    all: Vec<String>,
    exact: HashMap<String, usize>,
    /// `None` where several names fold to the same.
    folded: HashMap<String, Option<usize>>,
}

impl Names {
    fn new(all: Vec<String>) -> Self {
        let mut folded = HashMap::new();
        for (index, name) in all.iter().enumerate() {
            folded.entry(fold(name)).and_modify(|place| *place = None).or_insert(Some(index));
        }
        Self { exact: all.iter().cloned().zip(0..).collect(), all, folded }
    }

    fn find(&self, name: &str) -> Option<usize> {
        let unguarded = name.strip_prefix('\'').unwrap_or(name);
        let exact = self.exact.get(unguarded).or(self.exact.get(name));
        exact.copied().or_else(|| *self.folded.get(&fold(unguarded))?)
    }

    fn hint(&self, name: &str) -> String {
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

fn fold(name: &str) -> String {
    let bare: String = name.replace('−', "-").split_whitespace().collect();
    match bare.replacen(',', ".", 1).parse::<f64>() {
        Ok(number) => format!("{:.11e}", number + 0.0),
        Err(_) => bare.to_lowercase(),
    }
}

/// With what was assumed in reading it. An action that is left out has probability 0.
pub(super) fn read(model: &Model, path: &Path) -> Result<(Vec<f64>, Vec<String>)> {
    let (space, states) = (&model.space, Names::new(model.state_names()));
    let (mut policy, mut lines) = (vec![0.0; space.pair_count()], vec![0; space.pair_count()]);
    let mut slacks = vec![LEAST_SLACK; space.state_count()];
    let mut actions: Option<(StateId, Names)> = None;
    let notes = read_policy_table(path, |entry| {
        let state = states.find(entry.state).map(StateId::new).ok_or_else(|| {
            Error::input(format!("the game has no state `{}`", entry.state))
                .with_help(states.hint(entry.state))
        })?;
        actions.take_if(|(known, _)| *known != state);
        let (_, names) = actions.get_or_insert_with(|| {
            let legal = (0..space.row(state).len())
                .map(|action| model.game.action_name(state, ActionId::new(action)));
            (state, Names::new(legal.collect()))
        });
        let Some(action) = names.find(entry.action).map(ActionId::new) else {
            // A rectangular table lists the actions that are not legal, and never takes them.
            let illegal = Error::input(format!(
                "action `{}` is not legal in state `{}`",
                entry.action, entry.state
            ));
            return if entry.probability == 0.0 {
                Ok(())
            } else {
                Err(illegal.with_help(names.hint(entry.action)))
            };
        };
        let pair = space.pair(state, action);
        if lines[pair] > 0 {
            return Err(Error::input(format!(
                "{} is on line {} too",
                model.describe_pair(state, action),
                lines[pair]
            )));
        }
        (policy[pair], lines[pair]) = (entry.probability, entry.line);
        slacks[state.index()] += entry.rounding;
        Ok(())
    })?;

    let first_line =
        |state: StateId| lines[space.row(state)].iter().copied().filter(|line| *line > 0).min();
    let missing: Vec<StateId> =
        model.usable_states().filter(|state| first_line(*state).is_none()).collect();
    if let Some(state) = missing.first() {
        let others = if missing.len() > 1 {
            format!(", nor for {}", Counted(missing.len() as u64 - 1, "other"))
        } else {
            String::new()
        };
        let message = format!("there is no row for state `{}`{others}", states.all[state.index()]);
        return Err(Error::input(message).in_file(path.display()));
    }
    for (state, slack) in space.states().zip(slacks) {
        let row = &mut policy[space.row(state)];
        match first_line(state) {
            Some(line) => check_row(model, state, row, slack.min(MOST_SLACK))
                .map_err(|error| error.in_file(format_args!("{}:{line}", path.display())))?,
            None => row.fill(1.0 / row.len() as f64),
        }
    }
    Ok((policy, notes))
}

pub(super) fn from_rows(
    model: &Model,
    rows: impl IntoIterator<Item = impl AsRef<[f64]>>,
) -> Result<Vec<f64>> {
    let (mut rows, mut policy) = (rows.into_iter(), Vec::new());
    for state in model.space.states() {
        let (name, due) = (model.game.state_name(state), model.space.row(state));
        let row = rows
            .next()
            .ok_or_else(|| Error::input(format!("the policy has no row for state `{name}`")))?;
        if row.as_ref().len() != due.len() {
            let (given, due) =
                (Counted(row.as_ref().len() as u64, "number"), Counted(due.len() as u64, "action"));
            return Err(Error::input(format!(
                "the policy has {given} for state `{name}`, which has {due}"
            )));
        }
        policy.extend(row.as_ref());
        check_row(model, state, &mut policy[due], LEAST_SLACK)?;
    }
    match rows.next() {
        Some(_) => Err(Error::input(format!(
            "the policy has more rows than the game's {} states",
            model.state_count()
        ))),
        None => Ok(policy),
    }
}

fn check_row(model: &Model, state: StateId, row: &mut [f64], slack: f64) -> Result<()> {
    if let Some(action) = row.iter().position(|chance| !(0.0..=1.0 + slack).contains(chance)) {
        let pair = model.describe_pair(state, ActionId::new(action));
        return Err(Error::input(format!("{pair} has the probability {}", row[action])));
    }
    let total: f64 = row.iter().sum();
    if (total - 1.0).abs() > slack {
        let name = model.game.state_name(state);
        return Err(Error::input(format!(
            "the probabilities of state `{name}` sum to {}, not 1",
            total as f32
        )));
    }
    normalise(row);
    Ok(())
}
