//! Learners with no table: a user's [`Agent`], and one that is driven from outside the world.

use super::dynamic::{DynAgent, Intent, Legality};
use crate::basics::error::{Error, Result};
use crate::basics::random::{Stream, normalise};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::game::Catalogue;
use crate::learn::{Agent, Knowledge, Observation, Stage};
use crate::sim::learners::environment::{Batch, Decider, Environment};
use crate::sim::learners::state::LearnerState;
use crate::sim::table::travel;

pub(crate) struct UserAgent<A>(pub A);

struct Acting<'a, A> {
    agent: &'a mut A,
    legality: Legality,
}

impl<A: Agent> Decider for Acting<'_, A> {
    #[inline(always)]
    fn choose(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        let action = self.agent.act(state, knowledge.space.row(state).len(), random);
        self.legality.admit(&knowledge.space, state, action)
    }

    #[inline(always)]
    fn learn(&mut self, _: &mut Knowledge, seen: Observation, random: &mut Stream) {
        self.agent.observe(seen, random);
    }
}

impl<A: Agent> DynAgent for UserAgent<A> {
    fn begin(&mut self, learner: &mut LearnerState, stage: Stage) {
        self.0.begin(stage, &learner.knowledge.estimate);
    }

    fn drive(
        &mut self,
        learner: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()> {
        let decider = Acting { agent: &mut self.0, legality: Legality::default() };
        travel(learner, environment, decider, batch)?.legality.check(&*learner.states.game)
    }

    fn end(&mut self, _: &mut LearnerState, _: Stage) {
        self.0.end();
    }

    fn intent(&self, learner: &LearnerState, _: Stage) -> Result<Intent> {
        let game = &*learner.states.game;
        let policy = table(game, "policy", |state, actions| self.0.policy(state, actions))?;
        let values = table(game, "values", |state, actions| self.0.values(state, actions))?;
        Ok(Intent {
            policy: policy.map(|policy| checked_policy(game, policy)).transpose()?,
            values: values.unwrap_or_default(),
        })
    }

    /// How an agent explores is its own affair, so it is taken at its word.
    fn intended_visits(
        &mut self,
        learner: &LearnerState,
        stage: Stage,
    ) -> Result<Option<Vec<f64>>> {
        let knowledge = &learner.knowledge;
        let intent = knowledge.tracks_intent().then(|| self.intent(learner, stage)).transpose()?;
        Ok(intent.and_then(|intent| intent.policy).map(|policy| knowledge.visits_under(policy)))
    }

    fn shared_parameters(&mut self) -> &mut [f64] {
        self.0.shared_parameters()
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        self.0.save_state(out)
    }

    fn restore(
        &mut self,
        _: &LearnerState,
        _: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.0.restore_state(saved)
    }
}

/// Every state's row from the agent's `method`, or `None` if it gives none.
fn table(
    game: &dyn Catalogue,
    method: &str,
    row_of: impl Fn(StateId, usize) -> Option<Vec<f64>>,
) -> Result<Option<Vec<f64>>> {
    let actions = |state| game.space().row(state).len();
    let rows: Vec<_> = game.space().states().map(|state| row_of(state, actions(state))).collect();
    if rows.iter().all(Option::is_none) {
        return Ok(None);
    }
    for (state, row) in game.space().states().zip(&rows) {
        let fault = match row {
            None => "nothing, though it answers in other states".to_owned(),
            Some(row) if row.len() != actions(state) => {
                format!("{} numbers for {} actions", row.len(), actions(state))
            }
            Some(row) if !row.iter().all(|number| number.is_finite()) => {
                "a number that is not finite".to_owned()
            }
            Some(_) => continue,
        };
        let name = game.describe_state(state);
        return Err(Error::input(format!("in {name}, `{method}` gave {fault}")));
    }
    Ok(Some(rows.into_iter().flatten().flatten().collect()))
}

/// Allows for the rounding of single precision.
fn checked_policy(game: &dyn Catalogue, mut policy: Vec<f64>) -> Result<Vec<f64>> {
    for state in game.space().states() {
        let row = &mut policy[game.space().row(state)];
        if row.iter().any(|chance| *chance < 0.0) || (row.iter().sum::<f64>() - 1.0).abs() > 1e-4 {
            let name = game.describe_state(state);
            return Err(Error::input(format!(
                "in {name}, `policy` gave numbers that are negative or do not sum to 1"
            )));
        }
        normalise(row);
    }
    Ok(policy)
}

/// Takes the action that was left for it, one step at a time.
#[derive(Default)]
pub(crate) struct OutsideAgent {
    last_payment: [f64; 2],
}

struct Told {
    action: ActionId,
    payment: [f64; 2],
}

impl Decider for Told {
    #[inline(always)]
    fn choose(&mut self, _: &Knowledge, _: StateId, _: &mut Stream) -> ActionId {
        self.action
    }

    #[inline(always)]
    fn learn(&mut self, _: &mut Knowledge, seen: Observation, _: &mut Stream) {
        self.payment = [seen.reward, seen.discount];
    }
}

impl DynAgent for OutsideAgent {
    fn drive(
        &mut self,
        learner: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()> {
        let decider = Told { action: learner.action, payment: self.last_payment };
        self.last_payment = travel(learner, environment, decider, batch)?.payment;
        Ok(())
    }

    fn last_payment(&self) -> Option<[f64; 2]> {
        Some(self.last_payment)
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("last_payment", &self.last_payment)
    }

    fn restore(
        &mut self,
        _: &LearnerState,
        _: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.last_payment = saved.get("last_payment")?;
        Ok(())
    }
}
