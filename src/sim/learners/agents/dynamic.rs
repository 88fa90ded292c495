//! What the world asks of any learner.

use std::any::Any;
use std::sync::Arc;

use crate::basics::error::{Error, Result};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Space, StateId};
use crate::game::Catalogue;
use crate::learn::{FixedPolicy, Knowledge, Stage};
use crate::sim::learners::environment::{Batch, Environment};
use crate::sim::learners::state::LearnerState;

/// Makes one learner's agent, and fits its knowledge to it.
pub(crate) type AgentFactory = Arc<dyn Fn(&mut LearnerState) -> Box<dyn DynAgent> + Send + Sync>;

/// What a learner would do now. Both are by pair.
#[derive(Default)]
pub(crate) struct Intent {
    /// `None` leaves it to the learner's visits.
    pub policy: Option<Vec<f64>>,
    /// Empty if it keeps none.
    pub values: Vec<f64>,
}

/// An agent of any type. It is called once for a whole batch of steps.
pub(crate) trait DynAgent: Any + Send + Sync {
    fn begin(&mut self, _learner: &mut LearnerState, _stage: Stage) {}

    fn drive(
        &mut self,
        learner: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()>;

    fn end(&mut self, _learner: &mut LearnerState, _stage: Stage) {}

    fn intent(&self, _learner: &LearnerState, _stage: Stage) -> Result<Intent> {
        Ok(Intent::default())
    }

    /// By pair: the choices that it meant to make in the iteration that ends. `None` if it meant all.
    fn intended_visits(
        &mut self,
        learner: &LearnerState,
        stage: Stage,
    ) -> Result<Option<Vec<f64>>> {
        let knowledge = &learner.knowledge;
        if stage.exploration == 0.0 || !knowledge.tracks_intent() {
            return Ok(None);
        }
        let policy = self.intent(learner, stage)?.policy;
        Ok(policy.map(|policy| knowledge.visits_without_exploration(policy, stage)))
    }

    /// A meeting has changed Q, which was `previous`.
    fn revised(&mut self, _knowledge: &Knowledge, _previous: &[f64]) {}

    fn shared_parameters(&mut self) -> &mut [f64] {
        &mut []
    }

    /// Its knowledge has been pooled with that of `others`, which are of its own type. It does the same
    /// with whatever else they remember, and returns how many numbers each has to tell.
    fn pool(&mut self, _others: &mut [&mut dyn DynAgent]) -> usize {
        0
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
        learner: &LearnerState,
        environment: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()>;
}

/// `first` and those of `others` that are of its type.
pub(crate) fn of_one_type<'a, A: DynAgent>(
    first: &'a mut A,
    others: &'a mut [&mut dyn DynAgent],
) -> impl Iterator<Item = &'a mut A> {
    let others =
        others.iter_mut().filter_map(|other| (&mut **other as &mut dyn Any).downcast_mut());
    std::iter::once(first).chain(others)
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

    pub fn check(&self, game: &dyn Catalogue) -> Result<()> {
        self.0.map_or(Ok(()), |(state, action)| {
            Err(Error::input(format!(
                "action {} is not legal in {}, whose actions are 0 to {}",
                action.index(),
                game.describe_state(state),
                game.space().row(state).len() - 1
            )))
        })
    }
}
