//! The referee of a planning run. It works on link flows and on the routes that were used.

use std::sync::Arc;

use super::advice::{advice, headline};
use super::checks::{Measures, Noise, checks};
use super::evidence::Evidence;
use super::publishing::untrained_routes;
use crate::basics::figure::finite;
use crate::basics::space::Space;
use crate::referee::GroupScore;
use crate::referee::exact::mse;
use crate::results::files::FORMAT;
use crate::results::{
    Findings, GroupRow, GroupSummary, HistoryRow, Outcome, Record, Reference, Rows, Scene, Summary,
    Untrained,
};
use crate::sim::Workers;
use crate::traffic::assignment::{TOLERANCE, relative_gap, solve_near};
use crate::traffic::flows;
use crate::traffic::loading::Loading;
use crate::traffic::tables::StateTables;

/// The evidence, with all that takes a solver.
struct Trial<'a> {
    evidence: &'a Evidence,
    /// By map position, if one was found.
    equilibrium: Option<Vec<f64>>,
    residual: f64,
    induced: Loading,
    noise: Noise,
}

pub(super) fn judge(evidence: Evidence) -> Outcome {
    let (traffic, setup, settled) = (&evidence.traffic, &evidence.setup, &evidence.settled);
    let (workers, estimate) = (Workers::new(evidence.threads), &evidence.groups[0].estimate);
    let (solved, residual) = solve_near(traffic, &evidence.routes, &workers);
    let solved = Some(solved).filter(|_| residual <= TOLERANCE);
    let solved_flows = solved.as_ref().map(|solved| &solved.flows[..]);
    let [own, crowd] = [estimate, &settled.population].map(|masses| traffic.flows(masses));
    let flows = flows::results(traffic, &own, Some(&crowd), solved_flows);
    let trial = Trial {
        evidence: &evidence,
        equilibrium: solved_flows.map(|flows| traffic.shares(flows)),
        residual,
        induced: Loading::of(traffic, &evidence.routes, &workers),
        noise: Noise::new(traffic, &own, learned_trips(&evidence)),
    };
    let untrained = Loading::of(traffic, &untrained_routes(traffic, &workers), &workers);
    let findings = trial.findings(&untrained, flows.summary.relative_gap);
    let summary = Summary {
        format: FORMAT,
        name: setup.origin.name.clone(),
        seed: setup.seed,
        game: traffic.describe(),
        game_checksum: setup.model.checksum(),
        findings: Findings { traffic: Some(flows.summary), ..findings },
        notes: setup.origin.notes.clone(),
        lacks_state_tables: traffic.state_count().is_none(),
    };
    let (history, groups, induced) = (trial.history(), trial.group_history(), trial.induced.routes);
    let equilibrium = traffic.state_count().and(solved).map(|solved| solved.routes());
    let tables = evidence.crowd_by_state.map(|crowd| StateTables {
        crowd: Some(crowd),
        induced: Some(induced),
        equilibrium,
        ..StateTables::of(traffic, evidence.routes, evidence.beliefs)
    });
    let record = Record {
        summary,
        states: Vec::new(),
        policy: Vec::new(),
        space: Arc::new(Space::new([])),
        rows: tables.map(Rows::new),
        history,
        groups,
        links: flows.links,
        trips: flows.trips,
        scene: Scene::new(traffic.shape(), evidence.replay),
        scenario: setup.origin.ron.clone(),
    };
    Outcome { record }
}

/// How many trips' worth of visits the lead group's estimate rests on.
fn learned_trips(evidence: &Evidence) -> f64 {
    let (setup, lead) = (&evidence.setup, evidence.setup.lead());
    let iterations = lead.averaging.effective_iterations(setup.iterations);
    trips_in(iterations * setup.steps as f64 * lead.count as f64, &evidence.groups[0].estimate)
}

fn trips_in(steps: f64, masses: &[f64]) -> f64 {
    steps * masses.last().map_or(0.0, |between| between / 2.0)
}

impl Trial<'_> {
    /// The distance and the MSE from the equilibrium.
    fn errors(&self, masses: &[f64]) -> (Option<f64>, Option<f64>) {
        let errors = |target: &Vec<f64>| {
            (self.evidence.traffic.distance(masses, target), mse(masses, target))
        };
        self.equilibrium.as_ref().map(errors).unzip()
    }

    fn findings(&self, untrained: &Loading, estimate_gap: Option<f64>) -> Findings {
        let Evidence { traffic, setup, settled, .. } = self.evidence;
        let (estimate, induced) =
            (&self.evidence.groups[0].estimate, traffic.shares(&self.induced.flows));
        let (estimate_vs_equilibrium, mse) = self.errors(estimate);
        let counted = trips_in(settled.window as f64 * setup.vehicles as f64, &induced);
        let found = Measures {
            estimate_vs_crowd: traffic.distance(estimate, &settled.population),
            estimate_vs_equilibrium,
            estimate_gap,
            policy_gap: relative_gap(traffic, &self.induced.flows),
            estimate_noise: self.noise.distance(),
            census_noise: Noise::new(traffic, &self.induced.flows, counted).distance(),
            trips: learned_trips(self.evidence),
        };
        let checks = checks(self.evidence, &found);
        let untrained = Untrained {
            estimate_vs_equilibrium: self.errors(&traffic.shares(&untrained.flows)).0,
            exploitability: finite(untrained.exploitability),
        };
        let advice = advice(&checks, &found, untrained.estimate_vs_equilibrium, setup);
        Findings {
            verdict: checks.verdict(),
            headline: headline(&checks),
            advice: advice.lines(),
            remedy: advice.settings,
            policy: None,
            induced_found: 1,
            estimate_vs_crowd: found.estimate_vs_crowd,
            estimate_vs_equilibrium,
            mse,
            exploitability: finite(self.induced.exploitability),
            q_gap: None,
            estimate_vs_induced: traffic.distance(estimate, &induced),
            crowd_vs_equilibrium: self.errors(&settled.population).0,
            snapshot_vs_induced: traffic.distance(&self.evidence.last_census, &induced),
            // Every trip ends, and `restart` forgets it.
            induced_is_unique: true,
            checks,
            equilibrium: Reference {
                converged: self.equilibrium.is_some(),
                residual: finite(self.residual),
                // Nobody gains at Wardrop's equilibrium, and the residual says how near this is.
                exploitability: self.equilibrium.as_ref().map(|_| 0.0),
                ..Reference::default()
            },
            untrained,
            iterations: setup.iterations,
            steps: setup.steps,
            vehicles: setup.vehicles,
            settling: settled.summary(),
            trips: self.evidence.trips.clone(),
            groups: (0..setup.groups.len()).map(|index| self.group(index)).collect(),
            deviation_gain: None,
            traffic: None,
        }
    }

    fn group(&self, index: usize) -> GroupSummary {
        let (group, own) = (&self.evidence.setup.groups[index], &self.evidence.groups[index]);
        let score = GroupScore {
            errors: self.errors(&own.estimate),
            learner_errors: own.estimates.iter().map(|estimate| self.errors(estimate)).collect(),
            exploitability: finite(self.induced.exploitability).filter(|_| index == 0),
            spread: own.spread,
            numbers_communicated: own.numbers_communicated,
        };
        score.summary(group)
    }

    fn history(&self) -> Vec<HistoryRow> {
        let Evidence { traffic, setup, history, .. } = self.evidence;
        let effective = |iterations| setup.lead().averaging.effective_iterations(iterations);
        let (noise, mse_noise) = (self.noise.distance(), self.noise.mse(traffic));
        let rows = history.iter().map(|entry| {
            let (iteration, estimate) = (entry.iteration + 1, &entry.estimates[0]);
            let (estimate_vs_equilibrium, mse) = self.errors(estimate);
            let noisier = effective(setup.iterations) / effective(iteration);
            HistoryRow {
                iteration,
                samples: iteration.saturating_mul(setup.steps),
                inverse_temperature: None,
                exploration: 0.0,
                mse,
                estimate_vs_equilibrium,
                estimate_vs_crowd: traffic.distance(estimate, &entry.census),
                crowd_vs_equilibrium: self.errors(&entry.census).0,
                exploitability: finite(self.induced.exploitability)
                    .filter(|_| iteration == setup.iterations),
                q_gap: None,
                noise: (noise * noisier.sqrt()).min(1.0),
                mse_noise: (mse_noise * noisier).min(1.0),
            }
        });
        rows.collect()
    }

    /// Empty for a lone learner.
    fn group_history(&self) -> Vec<GroupRow> {
        let Evidence { setup, history, .. } = self.evidence;
        let groups = setup.groups.iter().enumerate().filter(|_| setup.learners() > 1);
        let rows = groups.flat_map(|(index, group)| {
            history.iter().map(move |entry| {
                let (estimate_vs_equilibrium, mse) = self.errors(&entry.estimates[index]);
                GroupRow {
                    group: group.name.clone(),
                    iteration: entry.iteration + 1,
                    samples: (entry.iteration + 1).saturating_mul(setup.steps),
                    mse,
                    estimate_vs_equilibrium,
                    spread: entry.spreads[index],
                }
            })
        });
        rows.collect()
    }
}
