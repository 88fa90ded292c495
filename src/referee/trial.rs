//! Measures the evidence on the lead group, and passes the verdict.

use super::checks::read_policy;
use super::circumstances::Circumstances;
use super::criterion::Case;
use super::evidence::Consensus;
use super::evidence::{Entry, Terms};
use super::group_evaluation::GroupEvaluation;
use super::noise::{Noise, Sample, simulate_noise};
use super::remedy::Advice;
use super::settling::Settled;
use super::verdict::Standing;
use crate::basics::policy::uniform_policy;
use crate::game::Chain;
use crate::referee::exact::{Assessment, mse};
use crate::referee::explain;
use crate::results::{Checks, Finding, PolicySummary, Reference, Verdict};

pub(super) struct Trial {
    pub checks: Checks,
    pub headline: String,
    pub advice: Advice,
    pub policy_summary: Option<PolicySummary>,
    /// A learner that learned nothing.
    pub untrained: Assessment,
    /// The MSE that sampling noise alone would give.
    pub mse_noise: f64,
}

/// Whether a check that needs no crowd is missed already.
pub(crate) fn is_certain_failure(
    terms: &Terms,
    consensus: &Consensus,
    census: &[f64],
    so_far: &Settled,
) -> bool {
    let lead = GroupEvaluation::new(terms, 0, consensus, census);
    hold(terms, &lead, so_far, None).checks.verdict() == Verdict::Fail
}

/// It gives advice only with the run's history, and the figures of its equilibrium.
pub(super) fn hold(
    terms: &Terms,
    lead: &GroupEvaluation<'_>,
    settled: &Settled,
    background: Option<(&[Entry], &Reference)>,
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
    let policy_summary =
        lead.equilibrium().and_then(|found| terms.examine_policy(own.0, own.1, found));
    let case = Case {
        problem,
        policy_summary,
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

    let on_equilibrium = checks.equilibrium();
    let is_missed =
        on_equilibrium.finding != Finding::Met && on_equilibrium.noise <= on_equilibrium.tolerance;
    let mut advice = background.map_or_else(Advice::default, |(history, reference)| {
        let circumstances = Circumstances {
            terms,
            lead,
            history,
            settled,
            samples_per_pair: standing.samples_per_pair,
            census_is_noisier: census_noise > estimate_noise,
            stability: reference
                .assumptions
                .filter(|_| is_missed)
                .and_then(|assumptions| assumptions.stability()),
            untrained: &untrained.induced.population,
            finite_crowd_distance: reference.distance_to_finite_crowd,
        };
        explain::advise(&checks, &circumstances)
    });
    if checks.verdict() == Verdict::Pass && passes_untrained(terms, lead, &untrained) {
        advice = Advice::saying(
            "A learner that learned nothing would pass too, so this says little about learning.",
        );
    }
    let mse_noise =
        floor.of_squared(|seen| mse(&model.by_map_position(seen), &model.by_map_position(ideal.1)));
    Trial {
        headline: explain::headline(&checks),
        checks,
        advice,
        policy_summary,
        untrained,
        mse_noise,
    }
}

fn passes_untrained(terms: &Terms, lead: &GroupEvaluation<'_>, untrained: &Assessment) -> bool {
    let (population, tolerances) = (&untrained.induced.population, terms.tolerances);
    lead.equilibrium().is_some_and(|found| {
        let summary =
            || terms.examine_policy(&uniform_policy(&terms.model.space), population, found);
        terms.distance(population, &found.population) <= tolerances.equilibrium
            && read_policy(summary(), tolerances, 0.0)
                .value
                .is_none_or(|value| value <= tolerances.policy)
    })
}
