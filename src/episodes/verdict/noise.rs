//! The distances that sampling alone would give, in the worst layer.

use super::evidence::Evidence;
use crate::episodes::exact::{Course, Gauge, Problem};
use crate::referee::exact::{distance, mse};
use crate::referee::{Sample, simulate_noise};

#[derive(Clone, Copy)]
pub(super) struct Noise {
    pub estimate: f64,
    pub estimate_mse: f64,
    pub census: f64,
}

impl Noise {
    /// `course` is that of the final policy.
    pub fn new(evidence: &Evidence, problem: &Problem<'_>, course: &Course) -> Self {
        let (model, setup, lead) = (&*evidence.model, &evidence.setup, evidence.setup.lead());
        let counted =
            (1.0 - lead.plan.stage(setup.iterations - 1).exploration) * setup.steps as f64;
        let walkers = evidence.walkers();
        let steps = evidence.pace.effective_iterations(setup.iterations) * counted;
        let layers = 0..model.layers.layer_count();
        let own = |layer: usize| &course.masses[model.rows_of(layer)];
        let times = model.layers.time_count() as f64;
        let errors: Vec<[f64; 2]> = match problem.is_stationary() {
            false => layers
                .map(|layer| of_independent_draws(own(layer), walkers * steps / times))
                .collect(),
            true => layers
                .map(|layer| {
                    let chain = problem.chain(layer, &evidence.policy, &course.tables.kernels[0]);
                    let seen =
                        simulate_noise(&chain, own(layer), Sample { steps, walkers }, setup.seed);
                    [
                        seen.of(|seen| distance(seen, own(layer))),
                        seen.of_squared(|seen| mse(seen, own(layer))),
                    ]
                })
                .collect(),
        };
        let census = match problem.is_stationary() {
            // The earlier window is half as long, so their difference has three times the variance.
            true => evidence.window_gap / 3f64.sqrt(),
            false => {
                let (gauge, episodes) = (Gauge(model), evidence.settled.window as f64 / times);
                let shares = gauge.shares(&course.flows);
                let layers = gauge.layers().zip(evidence.vehicles.iter().cycle());
                let errors = layers.map(|(layer, &size)| {
                    of_independent_draws(&shares[layer], episodes * size as f64)[0]
                });
                errors.fold(0.0, f64::max)
            }
        };
        Self {
            estimate: errors.iter().map(|[distance, _]| *distance).fold(0.0, f64::max),
            estimate_mse: errors.iter().map(|[_, squares]| squares).sum::<f64>()
                / errors.len() as f64,
            census,
        }
    }
}

/// The mean distance and the mean squared error of the frequencies in so many draws.
fn of_independent_draws(shares: &[f64], draws: f64) -> [f64; 2] {
    let variances = shares.iter().map(|share| (share * (1.0 - share)).max(0.0) / draws.max(1.0));
    let distance: f64 =
        variances.clone().map(|variance| (variance / std::f64::consts::TAU).sqrt()).sum();
    [distance.min(1.0), variances.sum()]
}
