//! A scenario that is ready to run.

use std::fmt;
use std::sync::Arc;

use super::built::Exact;
use super::source::ScenarioSource;
use crate::basics::space::{ActionId, StateId};
use crate::game::Layers;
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
    pub(crate) exact: Exact,
    /// What a user should hear that does not belong in the results.
    pub(crate) warnings: Vec<String>,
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
        self.setup.game.state_names()
    }

    /// The names of the actions that are legal in `state`, in the order of a policy's row.
    pub fn action_names(&self, state: StateId) -> Vec<String> {
        let game = &self.setup.game;
        let count = if game.has_state_tables() { game.space().row(state).len() } else { 0 };
        let actions = (0..count).map(ActionId::new);
        actions.map(|action| game.action_name(state, action)).collect()
    }

    /// The times and populations of a game with a horizon, a start, ν or several populations.
    pub fn layers(&self) -> Option<&Layers> {
        self.setup.game.layers()
    }

    /// How the input was taken.
    pub fn notes(&self) -> &[String] {
        &self.setup.origin.notes
    }

    /// The scenario as RON, with every default filled in.
    pub fn to_ron(&self) -> String {
        self.setup.origin.ron.clone()
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Scenario{}", self.setup.origin.ron)
    }
}
