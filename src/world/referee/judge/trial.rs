//! Measures the evidence on the lead group, and passes the verdict.

use super::entrant::Entrant;
use crate::check::{
    Circumstances, Evidence, Finding, Judgement, Noise, Reading, Sample, Settled, explain, judge,
    simulate_noise, site_distance, state_distance,
};
use crate::exact::{Assessment, Assumptions, Equilibrium, induced, mse, relative_gap};
use crate::figure::finite;
use crate::game::{Chain, Model};
use crate::learn::Stabiliser;
use crate::policy::uniform_policy;
use crate::world::referee::History;
use crate::world::{Feedback, Setup};

pub(super) struct Trial {
    pub judgement: Judgement,
    pub headline: String,
    pub advice: Vec<String>,
    /// A learner that learned nothing.
    pub untrained: Assessment,
    /// The MSE that sampling noise alone would give.
    pub mse_noise: f64,
}

pub(super) fn hold(
    setup: &Setup,
    lead: &Entrant<'_>,
    settled: &Settled,
    history: &History,
    assumptions: Option<Assumptions>,
) -> Trial {
    let (model, problem, estimate) =
        (&*setup.model, setup.problem(lead.group), &lead.consensus.estimate);
    let untrained = problem.assess(&uniform_policy(&model.space), &lead.consensus.q, &model.start);
    let simulate = |(policy, population): (&[f64], &[f64]), sample: Sample| {
        simulate_noise(
            &Chain::fold(model, &model.kernel(population), policy),
            population,
            sample,
            setup.seed,
        )
    };
    let distance_from = |noise: &Noise, population: &[f64]| {
        noise.of(|seen| state_distance(model, seen, population))
    };

    let learned =
        Sample { steps: lead.effective_steps(setup.iterations), walkers: lead.group.count as f64 };
    let counted = Sample { steps: settled.window as f64, walkers: setup.crowd.vehicles as f64 };
    let own = (&lead.consensus.policy[..], &lead.assessment.induced.population[..]);
    let [estimate_noise, census_noise] =
        [learned, counted].map(|sample| distance_from(&simulate(own, sample), own.1));
    let ideal = lead.equilibrium().map_or(own, |found| (&found.policy, &found.population));
    let floor = simulate(ideal, learned);

    let usable_pairs: usize = model.usable_states().map(|state| model.space.row(state).len()).sum();
    let pooled = if lead.group.sharing.is_some() { lead.group.count } else { 1 };
    let evidence = Evidence {
        crowd: Reading {
            value: Some(state_distance(model, estimate, &settled.population)),
            noise: estimate_noise.hypot(census_noise),
        },
        crowd_is_settled: settled.is_settled,
        equilibrium: Reading {
            value: lead.state_errors(estimate).0,
            noise: distance_from(&floor, ideal.1),
        },
        relative_gap: model.game.traffic().map(|traffic| {
            let gap = |masses: &[f64]| {
                relative_gap(traffic, &traffic.flows(&model.by_site(masses))).abs()
            };
            Reading { value: finite(gap(estimate)), noise: floor.of(gap).min(1.0) }
        }),
        referee_error: lead.equilibrium().map_or(0.0, |found| referee_error(model, found)),
        plainly_exploitable: lead.assessment.exploitability
            > problem.most_exploitability(untrained.exploitability),
        samples_per_pair: setup.iterations as f64 * setup.steps as f64 * pooled as f64
            / usable_pairs as f64,
        iterations: setup.iterations,
    };
    let judgement = judge(&evidence, setup.tolerances);
    let usual = lead.equilibrium().map_or(&untrained.induced.population, |found| &found.population);
    let missed = assumptions.filter(|_| {
        judgement.equilibrium.finding != Finding::Met
            && judgement.equilibrium.noise <= judgement.equilibrium.tolerance
    });
    let circumstances = Circumstances {
        operator: setup.operator,
        is_traffic: model.game.traffic().is_some(),
        stability: missed.and_then(|assumptions| assumptions.stability()),
        is_approaching: is_approaching(setup, lead, history),
        is_averaged: lead.group.stabiliser == Stabiliser::Averaged,
        live_crowd: (lead.group.feedback == Feedback::Live).then_some(setup.crowd.vehicles),
        everyone_learns: setup.followers() == 0 && setup.learners() > 1,
        steps: setup.steps,
        samples_per_pair: evidence.samples_per_pair,
        census_is_noisier: census_noise > estimate_noise,
        last_swing: last_swing(setup, history),
        jam: jam(setup, estimate, usual),
        untrained_distance: lead.state_errors(&untrained.induced.population).0,
    };
    let (headline, advice) = explain(&judgement, &circumstances);
    let mse_noise = floor.of_squared(|seen| mse(&model.by_site(seen), &model.by_site(ideal.1)));
    Trial { judgement, headline, advice, untrained, mse_noise }
}

/// Zero unless the game hides a finer position than its states.
fn referee_error(model: &Model, found: &Equilibrium) -> f64 {
    if model.resolution() == 1 {
        return 0.0;
    }
    let motion = model.motion();
    let by_place = induced(motion, &model.policy_by_place(&found.policy), &motion.start).population;
    let by_state = by_place.chunks(model.resolution()).map(|places| places.iter().sum());
    state_distance(model, &by_state.collect::<Vec<f64>>(), &found.population)
}

/// The largest of the estimate's last few moves, since an oscillation can pause.
fn last_swing(setup: &Setup, history: &History) -> f64 {
    let consecutive = history
        .entries
        .windows(2)
        .rev()
        .take(3)
        .filter(|pair| pair[0].iteration + 1 == pair[1].iteration);
    consecutive
        .map(|pair| site_distance(&setup.model, &pair[0].estimates[0], &pair[1].estimates[0]))
        .fold(0.0, f64::max)
}

/// Whether the distance fell by a twentieth in each of the run's last two quarters.
fn is_approaching(setup: &Setup, lead: &Entrant<'_>, history: &History) -> bool {
    let distances = [2, 3, 4].map(|quarters| {
        let due = |iteration: u64| 4 * (iteration + 1) >= quarters * setup.iterations;
        lead.errors(&history.entries.iter().find(|entry| due(entry.iteration))?.estimates[0]).0
    });
    distances
        .windows(2)
        .all(|pair| pair[0].zip(pair[1]).is_some_and(|(before, after)| after < 0.95 * before))
}

/// The estimate's fullest state, if it holds far more than is usual there.
fn jam(setup: &Setup, estimate: &[f64], usual: &[f64]) -> Option<(String, f64)> {
    let (state, &mass) =
        setup.model.space.states().zip(estimate).max_by(|a, b| a.1.total_cmp(b.1))?;
    (mass > 0.15 && mass > 4.0 * usual[state.index()])
        .then(|| (setup.model.game.state_name(state), mass))
}
