//! Measures the evidence on the lead group, and passes the verdict.

use super::criterion::Case;
use super::diagnosis::Circumstances;
use super::evidence::{Entry, Terms};
use super::group_evaluation::GroupEvaluation;
use super::noise::{Noise, Sample, simulate_noise};
use super::settling::Settled;
use super::verdict::Standing;
use crate::basics::policy::uniform_policy;
use crate::game::Chain;
use crate::referee::exact::{Assessment, mse};
use crate::referee::explain;
use crate::results::{Assumptions, Checks, Feedback, Finding, Stabiliser};

pub(super) struct Trial {
    pub checks: Checks,
    pub headline: String,
    pub advice: Vec<String>,
    /// A learner that learned nothing.
    pub untrained: Assessment,
    /// The MSE that sampling noise alone would give.
    pub mse_noise: f64,
}

pub(super) fn hold(
    terms: &Terms,
    lead: &GroupEvaluation<'_>,
    settled: &Settled,
    history: &[Entry],
    assumptions: Option<Assumptions>,
) -> Trial {
    let (model, problem, estimate) =
        (&*terms.model, terms.problem(lead.group), &lead.consensus.estimate);
    let untrained = problem.assess(&uniform_policy(&model.space), &lead.consensus.q, &model.start);
    let simulate = |(policy, population): (&[f64], &[f64]), sample: Sample| {
        simulate_noise(
            &Chain::fold(model, &model.kernel(population), policy),
            population,
            sample,
            terms.seed,
        )
    };
    let distance_from =
        |noise: &Noise, population: &[f64]| noise.of(|seen| terms.distance(seen, population));

    let learned =
        Sample { steps: lead.effective_steps(terms.iterations), walkers: lead.group.count as f64 };
    let counted = Sample { steps: settled.window as f64, walkers: terms.vehicles as f64 };
    let own = (&lead.consensus.policy[..], &lead.assessment.induced.population[..]);
    let [estimate_noise, census_noise] =
        [learned, counted].map(|sample| distance_from(&simulate(own, sample), own.1));
    let ideal = lead.equilibrium().map_or(own, |found| (&found.policy, &found.population));
    let floor = simulate(ideal, learned);

    let usable_pairs: usize = model.usable_states().map(|state| model.space.row(state).len()).sum();
    let pooled = if lead.group.sharing.is_some() { lead.group.count } else { 1 };
    let case = Case {
        problem,
        tolerances: terms.tolerances,
        distance: &|masses, other| terms.distance(masses, other),
        estimate,
        induced: own.1,
        settled,
        equilibrium: lead.equilibrium(),
        estimate_noise,
        census_noise,
        ideal_visits: &floor,
        ideal_population: ideal.1,
    };
    let standing = Standing {
        plainly_exploitable: lead.assessment.exploitability
            > problem.most_exploitability(untrained.exploitability),
        samples_per_pair: terms.iterations as f64 * terms.steps as f64 * pooled as f64
            / usable_pairs as f64,
        iterations: terms.iterations,
    };
    let criteria = terms.referee.criteria();
    let checks =
        Checks::new(criteria.iter().map(|one| (one.name(), standing.decide(one.read(&case)))));

    let usual = lead.equilibrium().map_or(&untrained.induced.population, |found| &found.population);
    let missed = assumptions.filter(|_| {
        checks.equilibrium().finding != Finding::Met
            && checks.equilibrium().noise <= checks.equilibrium().tolerance
    });
    let circumstances = Circumstances {
        operator: terms.operator,
        remedies: terms.referee.remedies(),
        stability: missed.and_then(|assumptions| assumptions.stability()),
        is_approaching: is_approaching(terms, lead, history),
        is_averaged: lead.group.stabiliser == Stabiliser::Averaged,
        live_crowd: (lead.group.feedback == Feedback::Live).then_some(terms.vehicles),
        everyone_learns: terms.followers() == 0 && terms.learners() > 1,
        steps: terms.steps,
        samples_per_pair: standing.samples_per_pair,
        census_is_noisier: census_noise > estimate_noise,
        last_swing: last_swing(terms, history),
        jam: jam(terms, estimate, usual),
        untrained_distance: lead.state_errors(&untrained.induced.population).0,
    };
    let (headline, advice) = explain::explain(&checks, &circumstances);
    let mse_noise =
        floor.of_squared(|seen| mse(&model.by_map_position(seen), &model.by_map_position(ideal.1)));
    Trial { checks, headline, advice, untrained, mse_noise }
}

/// The largest of the estimate's last few moves, since an oscillation can pause.
fn last_swing(terms: &Terms, history: &[Entry]) -> f64 {
    let consecutive =
        history.windows(2).rev().take(3).filter(|pair| pair[0].iteration + 1 == pair[1].iteration);
    consecutive
        .map(|pair| terms.referee.distance(&pair[0].estimates[0], &pair[1].estimates[0]))
        .fold(0.0, f64::max)
}

/// Whether the distance fell by a twentieth in each of the run's last two quarters.
fn is_approaching(terms: &Terms, lead: &GroupEvaluation<'_>, history: &[Entry]) -> bool {
    let distances = [2, 3, 4].map(|quarters| {
        let due = |iteration: u64| 4 * (iteration + 1) >= quarters * terms.iterations;
        lead.errors(&history.iter().find(|entry| due(entry.iteration))?.estimates[0]).0
    });
    distances
        .windows(2)
        .all(|pair| pair[0].zip(pair[1]).is_some_and(|(before, after)| after < 0.95 * before))
}

/// The estimate's fullest state, if it holds far more than is usual there.
fn jam(terms: &Terms, estimate: &[f64], usual: &[f64]) -> Option<(String, f64)> {
    let (state, &mass) =
        terms.model.space.states().zip(estimate).max_by(|a, b| a.1.total_cmp(b.1))?;
    (mass > 0.15 && mass > 4.0 * usual[state.index()])
        .then(|| (terms.model.game.state_name(state), mass))
}
