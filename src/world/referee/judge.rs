//! Gathers the evidence from a finished world, and passes the verdict.

use bevy_ecs::prelude::*;

use super::findings::{Checks, GroupSummary, Reference, SettlingSummary, Trips, Untrained};
use super::{Camera, Findings, Freeze, GroupRow, History, HistoryRow, Probe, Results};
use crate::check::{
    Circumstances, Evidence, Noise, Sample, Settled, explain, judge, sampling_noise,
};
use crate::exact::{Assessment, Equilibrium, distance, mse};
use crate::figure::finite;
use crate::game::Chain;
use crate::learn::Stabiliser;
use crate::policy::uniform_policy;
use crate::world::census::Census;
use crate::world::crowd::{CrowdTrips, TripTimer};
use crate::world::learners::{Communication, Consensus, Learner, Published};
use crate::world::trip_times::TripTimes;
use crate::world::{Detail, Group, Setup, all};

/// One group, with the equilibrium that it is measured against.
struct Entrant<'a> {
    group: &'a Group,
    consensus: &'a Consensus,
    equilibrium: Equilibrium,
    /// The equilibrium by site, if one was found.
    target: Option<Vec<f64>>,
    assessment: Assessment,
}

impl Entrant<'_> {
    /// The distance and the MSE of masses by site.
    fn errors(&self, masses: &[f64]) -> (Option<f64>, Option<f64>) {
        self.target.as_ref().map(|target| (distance(masses, target), mse(masses, target))).unzip()
    }
}

struct Court<'a> {
    world: &'a World,
    setup: &'a Setup,
    learners: Vec<&'a Learner>,
    entrants: Vec<Entrant<'a>>,
    settled: &'a Settled,
}

/// `None` if the crowd has not finished settling.
pub(in crate::world) fn judge_run(world: &World) -> Option<Results> {
    let timed_followers = all::<TripTimer>(world).len();
    let (setup, freeze) = (world.resource::<Setup>(), world.resource::<Freeze>());
    let entrants =
        setup.groups.iter().zip(&world.resource::<Published>().groups).map(|(group, consensus)| {
            let problem = setup.problem(group);
            let equilibrium = problem.solve_near(&consensus.estimate);
            let target =
                equilibrium.converged().then(|| setup.model.by_site(&equilibrium.population));
            Entrant {
                group,
                consensus,
                equilibrium,
                target,
                assessment: problem.assess(&consensus.policy, &consensus.q, &freeze.start),
            }
        });
    let court = Court {
        world,
        setup,
        learners: all(world),
        entrants: entrants.collect(),
        settled: freeze.settled.as_ref()?,
    };
    Some(court.results(timed_followers))
}

impl Court<'_> {
    fn results(&self, timed_followers: usize) -> Results {
        let (setup, lead, model) = (self.setup, &self.entrants[0], &*self.setup.model);
        let (problem, Consensus { estimate, policy, q, .. }) =
            (setup.problem(lead.group), lead.consensus);
        let induced = &lead.assessment.induced.population;
        let [at_estimate, at_crowd, at_induced] =
            [estimate, &self.settled.population, induced].map(|masses| model.by_site(masses));
        let untrained = problem.assess(&uniform_policy(&model.space), q, &model.start);
        let untrained_distance = lead.errors(&model.by_site(&untrained.induced.population)).0;

        let noise_of = |policy: &[f64], population: &[f64], steps: f64, walkers: u64| {
            let chain = Chain::fold(model, &model.kernel(population), policy);
            sampling_noise(
                &chain,
                population,
                Sample { steps, walkers: walkers as f64 },
                |masses| model.by_site(masses),
                setup.seed,
            )
        };
        let steps = effective_steps(setup, lead.group, setup.iterations);
        let estimate_noise = noise_of(policy, induced, steps, lead.group.count);
        let census_noise =
            noise_of(policy, induced, self.settled.window as f64, setup.crowd.vehicles);
        let found = Some(&lead.equilibrium).filter(|found| found.converged());
        let floor = found.map_or(estimate_noise, |found| {
            noise_of(&found.policy, &found.population, steps, lead.group.count)
        });

        let usable_pairs: usize =
            model.usable_states().map(|state| model.space.row(state).len()).sum();
        let pooled = if lead.group.sharing.is_some() { lead.group.count } else { 1 };
        let evidence = Evidence {
            estimate: &at_estimate,
            crowd: &at_crowd,
            crowd_is_settled: self.settled.is_settled,
            crowd_noise: estimate_noise.distance.hypot(census_noise.distance),
            equilibrium: lead.target.as_deref(),
            equilibrium_noise: floor.distance,
            plainly_exploitable: lead.assessment.exploitability
                > problem.most_exploitability(untrained.exploitability),
            samples_per_pair: setup.iterations as f64 * setup.steps as f64 * pooled as f64
                / usable_pairs as f64,
            iterations: setup.iterations,
        };
        let judgement = judge(&evidence, setup.tolerances);
        let circumstances = Circumstances {
            is_averaged: lead.group.stabiliser == Stabiliser::Averaged,
            steps: setup.steps,
            samples_per_pair: evidence.samples_per_pair,
            census_is_noisier: census_noise.distance > estimate_noise.distance,
            last_swing: self.last_swing(),
            jam: self.jam(&untrained.induced.population),
            untrained_distance,
        };
        let (headline, advice) = explain(&judgement, &circumstances);
        let (estimate_vs_equilibrium, mse) = lead.errors(&at_estimate);
        let findings = Findings {
            verdict: judgement.verdict,
            headline,
            advice,
            estimate_vs_crowd: distance(&at_estimate, &at_crowd),
            estimate_vs_equilibrium,
            mse,
            exploitability: finite(lead.assessment.exploitability),
            q_gap: finite(lead.assessment.q_gap),
            estimate_vs_induced: distance(&at_estimate, &at_induced),
            crowd_vs_equilibrium: lead.errors(&at_crowd).0,
            snapshot_vs_induced: distance(
                &model.by_site(&self.world.resource::<Census>().shares()),
                &at_induced,
            ),
            induced_is_unique: lead.assessment.induced.is_unique,
            checks: Checks {
                crowd: judgement.crowd,
                equilibrium: judgement.equilibrium,
                relative_gap: None,
            },
            equilibrium: Reference {
                converged: found.is_some(),
                residual: finite(lead.equilibrium.residual),
                exploitability: found.and_then(|found| {
                    finite(
                        problem.assess(&found.policy, &found.q, &found.population).exploitability,
                    )
                }),
                assumptions: found
                    .filter(|_| *self.world.resource::<Detail>() == Detail::Full)
                    .map(|found| problem.assumptions(found)),
            },
            untrained: Untrained {
                estimate_vs_equilibrium: untrained_distance,
                exploitability: finite(untrained.exploitability),
            },
            iterations: setup.iterations,
            steps: setup.steps,
            vehicles: setup.crowd.vehicles,
            settling: SettlingSummary {
                settled: self.settled.is_settled,
                ticks: self.settled.ticks,
                averaged_ticks: self.settled.window,
            },
            trips: self.trips(timed_followers),
            groups: (0..self.entrants.len()).map(|index| self.group_summary(index)).collect(),
            deviation_gain: self.world.resource::<Probe>().gain(),
        };
        Results {
            history: self.history(&findings, floor),
            group_history: self.group_history(),
            replay: self.world.resource::<Camera>().replay.clone(),
            estimate: estimate.clone(),
            crowd: self.settled.population.clone(),
            induced: induced.clone(),
            equilibrium: found.map(|found| found.population.clone()),
            policy: policy.clone(),
            q: q.clone(),
            findings,
        }
    }

    /// The largest of the estimate's last few moves, since an oscillation can pause.
    fn last_swing(&self) -> f64 {
        let entries = &self.world.resource::<History>().entries;
        let consecutive = entries
            .windows(2)
            .rev()
            .take(3)
            .filter(|pair| pair[0].iteration + 1 == pair[1].iteration);
        consecutive
            .map(|pair| distance(&pair[0].estimates[0], &pair[1].estimates[0]))
            .fold(0.0, f64::max)
    }

    /// The fullest state, if it holds far more than it would at equilibrium or at random.
    fn jam(&self, at_random: &[f64]) -> Option<(String, f64)> {
        let (lead, model) = (&self.entrants[0], &self.setup.model);
        let (state, &mass) =
            model.space.states().zip(&lead.consensus.estimate).max_by(|a, b| a.1.total_cmp(b.1))?;
        let usual = if lead.target.is_some() { &lead.equilibrium.population } else { at_random };
        (mass > 0.15 && mass > 4.0 * usual[state.index()])
            .then(|| (model.game.state_name(state), mass))
    }

    fn trips(&self, timed_followers: usize) -> Trips {
        let timed: Vec<&TripTimes> =
            self.learners.iter().filter_map(|learner| learner.tourist.trip_times()).collect();
        let mut together = TripTimes::default();
        timed.iter().for_each(|times| together.absorb(times));
        Trips {
            learner: together.summary(timed.len()),
            crowd: self.world.resource::<CrowdTrips>().0.summary(timed_followers),
        }
    }

    fn group_summary(&self, index: usize) -> GroupSummary {
        let (entrant, model) = (&self.entrants[index], &self.setup.model);
        let members = self.learners.iter().filter(|learner| learner.group == index);
        let errors = members
            .map(|learner| entrant.errors(&model.by_site(&learner.tourist.knowledge.estimate)));
        let (mut distances, squares): (Vec<f64>, Vec<f64>) =
            errors.filter_map(|(gap, square)| gap.zip(square)).unzip();
        distances.sort_by(f64::total_cmp);
        let (estimate_vs_equilibrium, mse) =
            entrant.errors(&model.by_site(&entrant.consensus.estimate));
        let group = entrant.group;
        GroupSummary {
            name: group.name.clone(),
            method: group.method.clone(),
            stabiliser: group.stabiliser,
            feedback: group.feedback,
            count: group.count,
            sharing: group.sharing_name.clone(),
            numbers_communicated: self.world.resource::<Communication>().0[index],
            estimate_vs_equilibrium,
            mse,
            exploitability: finite(entrant.assessment.exploitability),
            learner_mse: finite(squares.iter().sum::<f64>() / squares.len() as f64),
            spread: entrant.consensus.spread,
            learner_distances: distances
                .len()
                .checked_sub(1)
                .map(|last| std::array::from_fn(|quarter| distances[last * quarter / 4])),
        }
    }

    fn history(&self, last: &Findings, floor: Noise) -> Vec<HistoryRow> {
        let (setup, lead) = (self.setup, &self.entrants[0]);
        let rows = self.world.resource::<History>().entries.iter().map(|entry| {
            let (number, stage) = (entry.iteration + 1, lead.group.plan.stage(entry.iteration));
            let (estimate_vs_equilibrium, mse) = lead.errors(&entry.estimates[0]);
            let noisier = effective_steps(setup, lead.group, setup.iterations)
                / effective_steps(setup, lead.group, number);
            let is_last = number == setup.iterations;
            HistoryRow {
                iteration: number,
                samples: number.saturating_mul(setup.steps),
                inverse_temperature: finite(stage.policy.inverse_temperature),
                exploration: stage.exploration,
                mse,
                estimate_vs_equilibrium,
                estimate_vs_crowd: distance(&entry.estimates[0], &entry.census),
                crowd_vs_equilibrium: lead.errors(&entry.census).0,
                exploitability: if is_last {
                    last.exploitability
                } else {
                    entry.exploitability.and_then(finite)
                },
                q_gap: if is_last { last.q_gap } else { entry.q_gap.and_then(finite) },
                noise: (floor.distance * noisier.sqrt()).min(1.0),
                mse_noise: (floor.mse * noisier).min(1.0),
            }
        });
        rows.collect()
    }

    fn group_history(&self) -> Vec<GroupRow> {
        let entries = &self.world.resource::<History>().entries;
        let rows = self.entrants.iter().enumerate().flat_map(|(index, entrant)| {
            entries.iter().map(move |entry| {
                let (estimate_vs_equilibrium, mse) = entrant.errors(&entry.estimates[index]);
                let iteration = entry.iteration + 1;
                let samples = iteration.saturating_mul(self.setup.steps);
                GroupRow {
                    group: entrant.group.name.clone(),
                    iteration,
                    samples,
                    mse,
                    estimate_vs_equilibrium,
                    spread: entry.spreads[index],
                }
            })
        });
        rows.filter(|_| self.setup.learners() > 1).collect()
    }
}

/// How many steps' worth of visits one learner's estimate rests on after `iterations`.
fn effective_steps(setup: &Setup, group: &Group, iterations: u64) -> f64 {
    match group.estimate_rate {
        Some(rate) => f64::min(2.0 / rate, iterations as f64 * setup.steps as f64),
        None => setup.steps as f64 * group.stabiliser.effective_iterations(iterations),
    }
}
