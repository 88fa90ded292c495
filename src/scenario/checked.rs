//! A scenario that is ready to run.

use std::fmt;
use std::sync::Arc;

use super::source::ScenarioSource;
use crate::basics::space::{ActionId, StateId};
use crate::game::Layers;
use crate::game::layered::LayeredModel;
use crate::learn::Plan;
use crate::referee::exact::Baseline;
use crate::sim::Setup;
use crate::traffic::Traffic;

/// A game, a learner and a crowd, checked and ready to run.
///
/// ```
/// let scenario = qmi_sim::Scenario::parse("(game: Ring(cells: 20), seed: 7)")?;
/// assert_eq!(scenario.state_names().len(), 20);
/// assert!(scenario.to_ron().contains("vehicles: 10000"));
/// # Ok::<(), qmi_sim::Error>(())
/// ```
#[derive(Clone)]
pub struct Scenario {
    pub(crate) setup: Setup,
    /// The roads and the demand of a Traffic game, whichever learner it has.
    pub(crate) traffic: Option<Arc<Traffic>>,
    /// A game with a horizon, a start, ν or populations. The setup's model is then only its rows.
    pub(crate) layered: Option<Arc<LayeredModel>>,
    /// What `solve` uses in place of the referee's own method.
    pub(crate) solver: Option<Solver>,
    pub(super) source: Arc<ScenarioSource>,
    /// As format 1 filled it in, if it was built with that format's defaults.
    pub(crate) format_1_ron: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Solver {
    pub baseline: Baseline,
    pub plan: Plan,
    pub tolerance: f64,
}

impl Scenario {
    /// The scenario's name.
    pub fn name(&self) -> &str {
        &self.setup.origin.name
    }

    /// The names of the game's states, in the order of every population. Empty for a Traffic game
    /// with more than 2,000,000. A game with [`layers`](Self::layers) has them once for each layer.
    pub fn state_names(&self) -> Vec<String> {
        match self.planned_traffic() {
            Some(traffic) => traffic.state_names(),
            None => self.setup.model.state_names(),
        }
    }

    /// The names of the actions that are legal in `state`, in the order of a policy's row.
    pub fn action_names(&self, state: StateId) -> Vec<String> {
        if let Some(traffic) = self.planned_traffic() {
            return traffic.action_names(state);
        }
        let game = &self.setup.model.game;
        let actions = (0..game.action_count(state)).map(ActionId::new);
        actions.map(|action| game.action_name(state, action)).collect()
    }

    /// The times and populations of a game with a horizon, a start, ν or several populations.
    pub fn layers(&self) -> Option<&Layers> {
        self.layered.as_ref().map(|model| &model.layers)
    }

    /// How the input was taken.
    pub fn notes(&self) -> &[String] {
        &self.setup.origin.notes
    }

    /// The scenario as RON, with every default filled in.
    pub fn to_ron(&self) -> String {
        self.setup.origin.ron.clone()
    }

    /// The game, if its learners are planning drivers. Its model is then only a view by link.
    pub(crate) fn planned_traffic(&self) -> Option<&Arc<Traffic>> {
        self.traffic.as_ref().filter(|_| self.setup.drivers.is_empty())
    }

    /// What a user should hear that does not belong in the results, as it names folders.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.source.warnings
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Scenario{}", self.setup.origin.ron)
    }
}
