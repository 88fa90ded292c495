//! What the world asks of any learner.

use std::sync::Arc;

use crate::basics::error::{Error, Result};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Space, StateId};
use crate::game::Model;
use crate::learn::{FixedPolicy, Knowledge, Stage};
use crate::sim::learners::state::LearnerState;
use crate::sim::learners::stepping::PopulationSource;

/// Makes one learner's driver, and fits its knowledge to it.
pub(crate) type DriverFactory =
    Arc<dyn Fn(Knowledge) -> (Box<dyn Driver>, Knowledge) + Send + Sync>;

/// What a learner would do now. Both are by pair.
#[derive(Default)]
pub(crate) struct Intent {
    /// `None` leaves it to the learner's visits.
    pub policy: Option<Vec<f64>>,
    /// Empty if it keeps none.
    pub values: Vec<f64>,
}

pub(crate) trait Driver: Send + Sync {
    fn begin(&mut self, _learner: &mut LearnerState, _stage: Stage) {}

    fn drive(
        &mut self,
        learner: &mut LearnerState,
        model: &Model,
        source: PopulationSource<'_>,
        steps: u64,
    ) -> Result<()>;

    fn end(&mut self) {}

    fn intent(&self, _model: &Model, _knowledge: &Knowledge, _stage: Stage) -> Result<Intent> {
        Ok(Intent::default())
    }

    /// By pair: the choices that it meant to make in the iteration that ends. `None` if it meant all.
    fn intended_visits(
        &mut self,
        model: &Model,
        knowledge: &Knowledge,
        stage: Stage,
    ) -> Result<Option<Vec<f64>>> {
        if stage.exploration == 0.0 || !knowledge.tracks_intent() {
            return Ok(None);
        }
        let policy = self.intent(model, knowledge, stage)?.policy;
        Ok(policy.map(|policy| knowledge.visits_without_exploration(policy, stage)))
    }

    /// A meeting has changed Q, which was `previous`.
    fn revised(&mut self, _knowledge: &Knowledge, _previous: &[f64]) {}

    fn shared_parameters(&mut self) -> &mut [f64] {
        &mut []
    }

    /// The reward and the discount of its last step, if it is driven from outside.
    fn last_payment(&self) -> Option<[f64; 2]> {
        None
    }

    /// What it follows, once it has stopped learning.
    fn frozen_policy(&self) -> Option<&FixedPolicy> {
        None
    }

    fn save(&self, out: &mut StateWriter) -> Result<()>;

    fn restore(
        &mut self,
        model: &Model,
        knowledge: &Knowledge,
        saved: StateReader<'_>,
    ) -> Result<()>;
}

/// Keeps the first illegal choice of a user's code, since the stepping loop cannot stop for it.
#[derive(Default)]
pub(crate) struct Legality(Option<(StateId, ActionId)>);

impl Legality {
    #[inline(always)]
    pub fn admit(&mut self, space: &Space, state: StateId, action: ActionId) -> ActionId {
        if action.index() < space.row(state).len() {
            return action;
        }
        self.0.get_or_insert((state, action));
        ActionId::new(0)
    }

    pub fn check(&self, model: &Model) -> Result<()> {
        self.0.map_or(Ok(()), |(state, action)| {
            Err(Error::input(format!(
                "action {} is not legal in state `{}`, whose actions are 0 to {}",
                action.index(),
                model.game.state_name(state),
                model.space.row(state).len() - 1
            )))
        })
    }
}
