//! Measures a finished run.

use super::solver::Populations;
use super::table_game::{Benchmark, Comparison, TableGame};
use crate::basics::figure::finite;
use crate::basics::policy::uniform_policy;
use crate::game::{Catalogue, Chain};
use crate::referee::checks::policy::is_acceptable;
use crate::referee::evidence::Evidence;
use crate::referee::exact::{Assessment, Equilibrium, induced, mse};
use crate::referee::measurements::{
    Gap, GroupMeasurements, Measurements, PolicyFault, ResultTables, SamplingNoise,
};
use crate::referee::noise::{Noise, Sample, simulate_noise};
use crate::referee::terms::{Detail, Terms};

/// A state has jammed if it holds this share of the vehicles, and so many times its usual share.
const JAM_SHARE: f64 = 0.15;
const JAM_FACTOR: f64 = 4.0;

impl TableGame {
    pub fn measure(&self, terms: &Terms, evidence: &Evidence) -> Measurements {
        let model = &*self.model;
        let compared: Vec<Comparison<'_>> = terms
            .groups
            .iter()
            .zip(&evidence.groups)
            .map(|(group, own)| {
                self.compare(
                    &self.problem(terms, group),
                    &own.consensus,
                    &evidence.census_at_freeze,
                )
            })
            .collect();
        let lead = &compared[0];
        let found = lead.equilibrium();
        let equilibrium = found.map(|found| &found.population[..]);
        let estimate = &evidence.lead().estimate[..];
        let crowd = &evidence.settled.population[..];
        let untrained = self.untrained(terms);
        let untrained_population = &untrained.induced.population[..];
        let (noise, ideal_visits) = self.noise(terms, evidence, lead);

        let mut policy = self.policy_measurements(
            terms,
            lead.policy,
            [&lead.assessment, &untrained],
            &lead.benchmark,
            evidence.detail,
        );
        let studied = found.filter(|_| evidence.detail == Detail::Full);
        policy.reference.assumptions =
            studied.map(|found| self.problem(terms, terms.lead()).assumptions(found));
        if let PolicyFault::RelativeGap(gap) = &mut policy.fault {
            gap.noise = ideal_visits.of(|seen| self.policy_gap(seen).unwrap_or(0.0)).min(1.0);
        }
        let gap = |masses: &[f64]| self.solver.relative_gap(model, masses);
        let groups = compared.iter().map(|group| GroupMeasurements {
            equilibrium: group.equilibrium().map(|found| model.compared(&found.population)),
            score: self.score_of(&group.assessment),
        });
        let usable_pairs: usize =
            model.usable_states().map(|state| model.space.row(state).len()).sum();
        Measurements {
            groups: groups.collect(),
            policy,
            q_gap: finite(lead.assessment.q_gap),
            relative_gap: gap(estimate).map(|value| Gap {
                value: finite(value),
                noise: ideal_visits.of(|seen| gap(seen).unwrap_or(0.0)).min(1.0),
            }),
            noise,
            reference_error: found.map_or(0.0, |found| self.reference_error(found)),
            samples_per_pair: terms.shared_samples() / usable_pairs as f64,
            days: Vec::new(),
            breakdown: None,
            passes_untrained: found
                .is_some_and(|_| self.passes_untrained(terms, &untrained, &lead.benchmark)),
            worst_place: self.jam(estimate, equilibrium.unwrap_or(untrained_population)),
            flows: self
                .solver
                .flows(model, Populations { own: estimate, crowd: Some(crowd), equilibrium }),
            tables: ResultTables::new(
                model,
                evidence.lead(),
                [estimate, crowd, lead.induced()],
                equilibrium,
            ),
        }
    }

    /// How many steps' worth of visits one of the lead group's estimates rests on after `iterations`.
    pub(super) fn effective_steps(terms: &Terms, iterations: u64) -> f64 {
        match terms.lead().estimate_rate {
            Some(rate) => f64::min(2.0 / rate, iterations as f64 * terms.steps as f64),
            None => terms.steps as f64 * terms.lead().averaging.effective_iterations(iterations),
        }
    }

    /// With the visits of a learner that does follow the equilibrium.
    fn noise(
        &self,
        terms: &Terms,
        evidence: &Evidence,
        lead: &Comparison<'_>,
    ) -> (SamplingNoise, Noise) {
        let model = &*self.model;
        let simulate = |policy: &[f64], population: &[f64], sample: Sample| {
            let chain = Chain::fold(model, &model.kernel(population), policy);
            simulate_noise(&chain, population, sample, terms.seed)
        };
        let distance_from = |noise: &Noise, population: &[f64]| {
            noise.of(|seen| self.state_distance(seen, population))
        };
        let learned = Sample {
            steps: Self::effective_steps(terms, terms.iterations),
            walkers: terms.lead().count as f64,
        };
        let counted =
            Sample { steps: evidence.settled.window as f64, walkers: terms.vehicles as f64 };
        let [estimate, census] = [learned, counted].map(|sample| {
            distance_from(&simulate(lead.policy, lead.induced(), sample), lead.induced())
        });
        let (policy, population) = match lead.equilibrium() {
            Some(found) => (&found.policy[..], &found.population[..]),
            None => (lead.policy, lead.induced()),
        };
        let ideal = simulate(policy, population, learned);
        let noise = SamplingNoise {
            estimate,
            census,
            at_equilibrium: distance_from(&ideal, population),
            mse: ideal.of_squared(|seen| mse(&model.compared(seen), &model.compared(population))),
        };
        (noise, ideal)
    }

    /// Zero unless the game hides a finer position than its states.
    fn reference_error(&self, found: &Equilibrium) -> f64 {
        let model = &*self.model;
        if model.resolution() == 1 {
            return 0.0;
        }
        let policy = model.policy_by_position(&found.policy);
        let by_position = induced(model.motion(), &policy, &model.motion().start).population;
        let by_state = by_position.chunks(model.resolution()).map(|masses| masses.iter().sum());
        self.state_distance(&by_state.collect::<Vec<f64>>(), &found.population)
    }

    fn passes_untrained(
        &self,
        terms: &Terms,
        untrained: &Assessment,
        benchmark: &Benchmark,
    ) -> bool {
        let regret =
            || self.regret(terms, &uniform_policy(&self.model.space), untrained, benchmark);
        self.state_distance(&untrained.induced.population, &benchmark.attempt.population)
            <= terms.tolerances.equilibrium
            && (self.model.is_undiscounted() || is_acceptable(regret(), terms.tolerances))
    }

    fn jam(&self, estimate: &[f64], usual: &[f64]) -> Option<String> {
        let masses = self.model.space.states().zip(estimate);
        let (state, &mass) = masses.max_by(|a, b| a.1.total_cmp(b.1))?;
        (mass > JAM_SHARE && mass > JAM_FACTOR * usual[state.index()]).then(|| {
            let name = self.model.state_name(state);
            format!(
                "The estimate has jammed, with {:.0}% of the vehicles in state {name}.",
                100.0 * mass
            )
        })
    }
}
