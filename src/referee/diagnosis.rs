//! Why a learner missed the equilibrium, as far as the evidence says.

use super::role::Remedies;
use crate::basics::figure::{Counted, Figure};
use crate::basics::policy::Operator;
use crate::results::{Check, Finding, Stability};

/// What is known about a run besides its checks.
#[derive(Clone, Debug)]
pub(crate) struct Circumstances {
    pub operator: Operator,
    pub remedies: Remedies,
    pub is_averaged: bool,
    /// The size of the crowd, if the learners are paid by it.
    pub live_crowd: Option<u64>,
    pub everyone_learns: bool,
    pub steps: u64,
    pub samples_per_pair: f64,
    /// Whether the crowd's census, and not the estimate, is the larger source of noise.
    pub census_is_noisier: bool,
    /// Of the equilibrium that the estimate missed.
    pub stability: Option<Stability>,
    /// How far the estimate moved in the last outer iterations.
    pub last_swing: f64,
    /// Whether it came steadily closer to the equilibrium in the second half of the run.
    pub is_approaching: bool,
    /// The estimate's fullest state and its mass, if that is far more than it should hold.
    pub jam: Option<(String, f64)>,
    /// How far a learner that learned nothing would be from the equilibrium.
    pub untrained_distance: Option<f64>,
}

impl Circumstances {
    pub(super) fn softening(&self) -> &'static str {
        match (self.remedies.softening, self.operator.is_sharp()) {
            (Some(remedy), _) => remedy,
            (None, true) => {
                "Try `policy=Softmax(inverse_temperature: L)`, and raise L step by step."
            }
            (None, false) => "Lower `policy.inverse_temperature`.",
        }
    }
}

/// What the run shows about a check on the equilibrium that was not met.
pub(super) fn causes(check: Check, run: &Circumstances) -> Vec<String> {
    if check.finding == Finding::Met {
        return Vec::new();
    }
    let jam = run.jam.as_ref().map(|(state, mass)| {
        format!(
            "The estimate has jammed, with {:.0}% of the vehicles in state {state}.",
            100.0 * mass
        )
    });
    let live = run.live_crowd.map(|vehicles| match run.everyone_learns {
        true => "Each learner is paid by what all the others do at that moment, and no averaging damps that. \
                 Try `learner.step_size=Constant(0.02)`, with as many `crowd.ticks` as `learner.steps`."
            .into(),
        false => format!(
            "The rewards come from {}, and a finite crowd has an equilibrium of its own. \
             Raise `crowd.vehicles` to see whether that is the cause.",
            Counted(vehicles, "vehicle")
        ),
    });
    [jam, dynamics(check, run), live].into_iter().flatten().collect()
}

/// The first that applies, since each would hide those after it.
fn dynamics(check: Check, run: &Circumstances) -> Option<String> {
    let softening = run.softening();
    let swings = run.last_swing > check.tolerance + 3.0 * check.noise;
    Some(
        if let Some(remedy) = run.remedies.not_greedy
            && run.operator != Operator::GREEDY
        {
            remedy.into()
        } else if run.stability == Some(Stability::Repels) {
            format!(
                "The equilibrium is unstable: a small departure from it grows, with averaging or without. {softening}"
            )
        } else if !run.is_averaged && (swings || run.stability == Some(Stability::Overshoots)) {
            let evidence = match swings {
                true => {
                    format!(
                        "The estimate still moves by {} in one iteration",
                        Figure(run.last_swing)
                    )
                }
                false => "The spectral radius is above 1".into(),
            };
            format!(
                "{evidence}: each policy overreacts to the last estimate, so the contraction that QMI assumes \
             does not hold. Try `learner.stabiliser=Averaged`, or a softer `policy`."
            )
        } else if check.finding == Finding::Exploitable {
            format!(
                "The referee found no equilibrium, and a vehicle plainly gains by leaving this policy. \
             A game whose rules jump with the population may have none. {softening}"
            )
        } else if swings {
            "The estimate has not come to rest. Raise `learner.iterations`.".into()
        } else if run.is_approaching
            && run.is_averaged
            && run.stability == Some(Stability::Contracts)
        {
            "The estimate is still approaching the equilibrium, and an average is slow to forget its start. \
         This game contracts, so try `learner.stabiliser=Plain`."
            .into()
        } else if run.is_approaching {
            "The estimate is still approaching the equilibrium. Raise `learner.iterations`.".into()
        } else if let Some(remedy) = run.remedies.at_rest
            && run.live_crowd.is_none()
        {
            remedy.into()
        } else if run.operator.is_sharp() && run.remedies.not_greedy.is_none() {
            format!(
                "A greedy policy turns on the least error in Q, and its equilibrium may need to mix actions. {softening}"
            )
        } else {
            return None;
        },
    )
}

/// For a failure with no evident cause.
pub(super) fn guess(on_equilibrium: Check, run: &Circumstances) -> String {
    if on_equilibrium.finding == Finding::Met {
        return "The final policy leads the crowd elsewhere than the estimate, so the policy may still be \
                changing. Raise `learner.steps`."
            .into();
    }
    format!(
        "The run shows no clear cause. Q may be inexact, or out of date for actions that are rarely tried. {} \
         Or raise `learner.steps`, or try `learner.exploration=Decay(from: 0.3, to: 0.003)`.",
        run.softening()
    )
}
