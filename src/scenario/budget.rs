//! How long the learners run, when the scenario does not say.

use super::defaults::Defaults;
use super::spec::{LearnerSpec, Method, Sharing, Update};
use super::values::{Whole, count};
use crate::basics::error::Result;
use crate::basics::limits;
use crate::results::Stabiliser;

/// A run that is not given a budget takes at most so many times its first, and no more steps than the next.
const MOST_GROWTH: u64 = 16;
const MOST_STEPS_WITH_GROWTH: u64 = 400_000_000;

#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub iterations: u64,
    pub most_iterations: u64,
    pub steps: u64,
    /// Each learner's steps in all, by default.
    pub usual_samples: u64,
}

impl LearnerSpec {
    /// A step size that is given is one for Algorithm 1's update, unless the update is given too.
    pub(super) fn is_centred(&self, defaults: &Defaults) -> bool {
        let is_qmi = matches!(
            self.method.as_ref().unwrap_or(&defaults.method),
            Method::OnPolicy | Method::OffPolicy
        );
        let is_averaged = self.stabiliser.unwrap_or(defaults.stabiliser) == Stabiliser::Averaged;
        let by_default = self.step_size.is_none() && defaults.discount < 1.0;
        is_qmi && is_averaged && self.update.map_or(by_default, |update| update == Update::Centred)
    }
}

impl Budget {
    /// Thousands of learners take many samples in even the shortest iteration, and need fewer.
    pub fn most_usual_iterations(learners: u64) -> u64 {
        (500_000 / learners).max(50)
    }

    pub fn fill(lead: &mut LearnerSpec, defaults: &Defaults) -> Result<Self> {
        let runs_on =
            lead.is_centred(defaults) && lead.iterations.is_none() && lead.steps.is_none();
        let is_qmi = !matches!(lead.method, Some(Method::SemiSgd | Method::TwoTimescale));
        let stabiliser =
            lead.stabiliser.unwrap_or(if is_qmi { defaults.stabiliser } else { Stabiliser::Plain });
        let learners = count("learner.count", &mut lead.count, 1, 1, limits::LEARNERS)?;
        let usual_iterations = if lead.is_centred(defaults) {
            defaults.centred_iterations
        } else {
            defaults.iterations(stabiliser)
        };
        let usual_iterations = usual_iterations.min(Self::most_usual_iterations(learners));
        let iterations = count(
            "learner.iterations",
            &mut lead.iterations,
            usual_iterations,
            1,
            limits::ITERATIONS,
        )?;
        let is_direct = stabiliser == Stabiliser::Averaged && !lead.is_centred(defaults);
        let is_built_in = matches!(lead.method, None | Some(Method::OnPolicy | Method::OffPolicy));
        let least = if is_direct && is_built_in { defaults.least_direct_samples } else { 0 };
        let usual_samples =
            samples_each(defaults.samples.max(least), defaults, learners, lead.sharing.as_ref());
        let steps = count(
            "learner.steps",
            &mut lead.steps,
            (usual_samples / usual_iterations).max(200),
            1,
            limits::STEPS,
        )?;

        let affordable = MOST_STEPS_WITH_GROWTH / iterations / steps / learners;
        if runs_on && affordable > 1 {
            lead.most_iterations
                .get_or_insert(Whole(iterations << affordable.min(MOST_GROWTH).ilog2()));
        }
        let most = count(
            "learner.most_iterations",
            &mut lead.most_iterations.clone(),
            iterations,
            1,
            limits::ITERATIONS,
        )?;
        Ok(Self { iterations, most_iterations: most.max(iterations), steps, usual_samples })
    }
}

/// The less that learners tell each other, the more each must see for itself.
fn samples_each(
    samples: u64,
    defaults: &Defaults,
    learners: u64,
    sharing: Option<&Sharing>,
) -> u64 {
    let among_all = |all: u64| (all.max(2 * samples) / learners).min(samples);
    // A meeting averages Q, and carries no value further back than its members' own steps did.
    let pooled = (samples / learners).max(among_all(100_000_000).min(100_000));
    match (sharing, defaults.most_sharers < u64::MAX) {
        (Some(Sharing::Independent), true) => samples,
        (_, true) => samples / learners.min(defaults.most_sharers),
        (Some(Sharing::Independent), false) => among_all(100_000_000),
        (Some(Sharing::Gossip), false) => among_all(40_000_000).max(pooled),
        (_, false) => pooled,
    }
}
