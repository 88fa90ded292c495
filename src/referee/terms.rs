//! What a run is, and how it is judged.

use std::sync::Arc;

use crate::basics::policy::Operator;
use crate::game::Catalogue;
use crate::learn::Group;

#[derive(Clone)]
pub(crate) struct Terms {
    pub origin: Arc<Origin>,
    pub seed: u64,
    pub game: Arc<dyn Catalogue>,
    pub discount: f64,
    pub operator: Operator,
    /// It rises in a world whose learners run on.
    pub iterations: u64,
    pub steps: u64,
    /// The first is the one that the crowd follows and the verdict is about; the rest are rivals.
    pub groups: Vec<Group>,
    /// Learners included.
    pub vehicles: u64,
    /// The most that the crowd may take to settle.
    pub settling_ticks: u64,
    /// Whether its learners act once on each census, and the verdict is on their crowd.
    pub is_n_player: bool,
    pub tolerances: Tolerances,
    pub usual: Usual,
}

/// The scenario that a world comes from, as its results and its checkpoints state it.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub name: String,
    /// With every default filled in.
    pub ron: String,
    /// Of the fields that were given, which no change of a default alters.
    pub given_checksum: u32,
    /// How the input was taken.
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerances {
    pub crowd: f64,
    pub equilibrium: f64,
    pub relative_gap: f64,
    /// A multiple of the limits on the parts of the policy check.
    pub policy: f64,
}

/// The game's defaults, which advice may go back to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Usual {
    pub inverse_temperature: f64,
    /// Each learner's steps in a whole run.
    pub samples: u64,
    pub live_vehicles: u64,
    /// Whether `learner.count: All` can be added to the scenario as it was written.
    pub lead_can_be_all: bool,
}

/// How much a world keeps besides its verdict. It never changes what the vehicles do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Distances by iteration, and the final figures.
    Lean,
    /// Also exploitability by iteration, the theorem's assumptions with the advice that rests on
    /// them, and the replay.
    Full,
}

impl Terms {
    pub fn lead(&self) -> &Group {
        &self.groups[0]
    }

    pub fn learners(&self) -> u64 {
        self.groups.iter().map(|group| group.members).sum()
    }

    /// Whether the scenario asks for more than the one learner that each population needs.
    pub fn has_many_learners(&self) -> bool {
        self.groups.len() > 1 || self.lead().count > 1
    }

    pub fn has_players(&self) -> bool {
        self.groups.iter().any(|group| group.is_of_players)
    }

    /// Whether a tick is a day.
    pub fn ticks_are_days(&self) -> bool {
        self.game.has_clock() || self.game.has_flows() && self.lead().is_counted_by_crowd()
    }

    /// The vehicles that do not learn.
    pub fn followers(&self) -> u64 {
        self.vehicles - self.learners()
    }

    /// The lead group's steps in the whole run that one of its learners gains from.
    pub fn shared_samples(&self) -> f64 {
        let lead = self.lead();
        let sharers = if lead.sharing.is_some() { lead.members } else { lead.populations };
        self.iterations as f64 * self.steps as f64 * sharers as f64
    }

    /// Whether the policy is the softmax that the game gets when it is given none.
    pub fn has_usual_softness(&self) -> bool {
        !self.operator.is_sharp()
            && self.operator.inverse_temperature == self.usual.inverse_temperature
    }
}
