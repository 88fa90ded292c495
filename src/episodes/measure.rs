//! Measures a finished run of a layered game.

use super::comparison::Comparison;
use super::exact::{Course, Metric, Problem};
use crate::basics::error::Result;

use crate::basics::space::StateId;
use crate::game::Catalogue;
use crate::game::layered::LayeredModel;
use crate::referee::exact::{distance, mse};
use crate::referee::{
    Evidence, GroupMeasurements, Measurements, ResultTables, Sample, SamplingNoise, Terms,
    simulate_noise,
};

/// `vehicles` is by population.
pub(super) fn measure(
    model: &LayeredModel,
    vehicles: &[u64],
    terms: &Terms,
    evidence: &Evidence,
) -> Result<Measurements> {
    let crowd = model.masses(&evidence.settled.population);
    // Where a policy keeps several crowds in place, the one that the real crowd came to counts.
    let problem = Problem { origin: &crowd, ..Problem::of(model, terms) };
    let compared = terms.groups.iter().zip(&evidence.groups).map(|(group, own)| {
        let problem = Problem { backup: group.backup, ..problem.clone() };
        Comparison::of_learner(problem, terms, &own.consensus)
    });
    let mut compared: Vec<Comparison> = compared.collect::<Result<_>>()?;
    let groups = compared.iter().map(|group| GroupMeasurements {
        equilibrium: group.equilibrium.as_ref().map(|found| model.compared(&found.course.flows)),
        score: group.measured.score,
    });
    let groups: Vec<GroupMeasurements> = groups.collect();
    let lead = compared.swap_remove(0);
    let populations = [&model.masses(&evidence.lead().estimate)[..], &crowd, &lead.course.masses];
    let equilibrium = lead.equilibrium.as_ref().map(|found| &found.course.masses[..]);
    Ok(Measurements {
        q_gap: None,
        relative_gap: None,
        noise: noise(&problem, vehicles, terms, evidence, &lead.course),
        reference_error: 0.0,
        samples_per_pair: terms.shared_samples() / model.space.pair_count() as f64,
        days: Vec::new(),
        breakdown: None,
        passes_untrained: lead.passes_untrained,
        worst_place: groups[0]
            .equilibrium
            .as_ref()
            .and_then(|due| worst_layer(model, &evidence.groups[0].estimate, due)),
        flows: None,
        tables: ResultTables::new(model, evidence.lead(), populations, equilibrium),
        groups,
        policy: lead.measured,
    })
}

/// Distances are those of the worst layer. `course` is that of the final policy.
fn noise(
    problem: &Problem<'_>,
    vehicles: &[u64],
    terms: &Terms,
    evidence: &Evidence,
    course: &Course,
) -> SamplingNoise {
    let model = problem.model;
    let lead = terms.lead();
    let uncounted = if lead.counts_exploration {
        0.0
    } else {
        lead.plan.stage(terms.iterations - 1).exploration
    };
    let steps = lead.averaging.effective_iterations(terms.iterations)
        * ((1.0 - uncounted) * terms.steps as f64);
    let walkers = lead.members_per_population() as f64;
    let times = model.layers.time_count() as f64;
    let errors_in = |layer: usize| {
        let own = &course.masses[model.rows_of(layer)];
        if !problem.is_stationary() {
            return of_independent_draws(own, walkers * steps / times);
        }
        let chain = problem.chain(layer, &evidence.lead().policy, &course.tables.kernels[0]);
        let seen = simulate_noise(&chain, own, Sample { steps, walkers }, terms.seed);
        [seen.of(|seen| distance(seen, own)), seen.of_squared(|seen| mse(seen, own))]
    };
    let errors: Vec<[f64; 2]> = (0..model.layers.layer_count()).map(errors_in).collect();
    let census = if problem.is_stationary() {
        // The earlier window is half as long, so their difference has three times the variance.
        evidence.window_gap / 3f64.sqrt()
    } else {
        let episodes = evidence.settled.window as f64 / times;
        let shares = model.compared(&course.flows);
        let layers = Metric(model).layers().zip(vehicles.iter().cycle());
        layers
            .map(|(layer, &size)| of_independent_draws(&shares[layer], episodes * size as f64)[0])
            .fold(0.0, f64::max)
    };
    let estimate = errors.iter().map(|[distance, _]| *distance).fold(0.0, f64::max);
    let mse = errors.iter().map(|[_, squares]| squares).sum::<f64>() / errors.len() as f64;
    SamplingNoise { estimate, census, at_equilibrium: estimate, mse }
}

/// The mean distance and the mean squared error of the frequencies in so many draws.
fn of_independent_draws(shares: &[f64], draws: f64) -> [f64; 2] {
    let variances = shares.iter().map(|share| (share * (1.0 - share)).max(0.0) / draws.max(1.0));
    let distance: f64 =
        variances.clone().map(|variance| (variance / std::f64::consts::TAU).sqrt()).sum();
    [distance.min(1.0), variances.sum()]
}

/// Both are compared.
fn worst_layer(model: &LayeredModel, estimate: &[f64], equilibrium: &[f64]) -> Option<String> {
    let layers = &model.layers;
    let gaps =
        Metric(model).layers().map(|layer| distance(&estimate[layer.clone()], &equilibrium[layer]));
    let (layer, _) = gaps.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let worst = layers.about(StateId::new(layer * layers.state_count()));
    let place = layers.describe_layer(worst.time, worst.population);
    (!place.is_empty())
        .then(|| format!("The estimate{place} is the farthest from the equilibrium."))
}
