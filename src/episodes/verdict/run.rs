//! From a finished world's evidence to its results.

use std::sync::Arc;

use super::advice::advise;
use super::evidence::Evidence;
use super::noise::Noise;
use super::trial::Trial;
use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::episodes::exact::{Gauge, Problem};
use crate::referee::{Advice, GroupScore, Reading, Standing, headline, read_policy};
use crate::results::files::FORMAT;
use crate::results::{
    Checks, Finding, Findings, GroupSummary, HistoryRow, Outcome, PolicyRow, Record, Replay, Scene,
    StateRow, Summary, Trips, Verdict,
};

/// The evidence, with all that takes a solver. The lists are as [`Gauge`] compares them.
struct Case<'a> {
    evidence: &'a Evidence,
    gauge: Gauge<'a>,
    trial: Trial,
    noise: Noise,
    estimate: Vec<f64>,
    crowd: Vec<f64>,
    equilibrium: Option<Vec<f64>>,
}

pub(in crate::episodes) fn judge_run(evidence: &Evidence) -> Result<Outcome> {
    let (model, setup, gauge) = (&*evidence.model, &evidence.setup, Gauge(&evidence.model));
    let crowd_masses = model.masses(&evidence.settled.population);
    // Where a policy keeps several crowds in place, the one that the real crowd came to counts.
    let problem = Problem { origin: &crowd_masses, ..Problem::of(model, setup) };
    let trial = Trial::new(problem.clone(), setup, &evidence.policy, Some(&evidence.estimate))?;
    let case = Case {
        evidence,
        gauge,
        noise: Noise::new(evidence, &problem, &trial.course),
        estimate: gauge.shares(&evidence.estimate),
        crowd: gauge.shares(&evidence.settled.population),
        equilibrium: trial.equilibrium.as_ref().map(|found| gauge.shares(&found.course.flows)),
        trial,
    };
    let named = setup.model.state_names().into_iter().zip(model.masses(&evidence.estimate));
    let states = named.enumerate().map(|(row, (state, estimate))| StateRow {
        state,
        estimate,
        crowd: crowd_masses[row],
        induced: case.trial.course.masses[row],
        equilibrium: case.trial.equilibrium.as_ref().map(|found| found.course.masses[row]),
    });
    let record = Record {
        summary: Summary {
            format: FORMAT,
            name: setup.origin.name.clone(),
            seed: setup.seed,
            game: setup.model.game.describe(),
            game_checksum: setup.model.checksum(),
            findings: case.findings(),
            notes: setup.origin.notes.clone(),
            lacks_state_tables: false,
        },
        states: states.collect(),
        policy: PolicyRow::all(&setup.model, &evidence.policy, &evidence.q),
        space: Arc::clone(&model.space),
        rows: None,
        history: case.history(),
        groups: Vec::new(),
        links: Vec::new(),
        trips: Vec::new(),
        scene: Scene::new(setup.model.game.shape(), Replay::default()),
        scenario: setup.origin.ron.clone(),
    };
    Ok(Outcome { record })
}

impl Case<'_> {
    fn distance_to_equilibrium(&self, shares: &[f64]) -> Option<f64> {
        self.equilibrium.as_ref().map(|due| self.gauge.distance(shares, due))
    }

    fn mse(&self, shares: &[f64]) -> Option<f64> {
        self.equilibrium.as_ref().map(|due| self.gauge.mse(shares, due))
    }

    fn checks(&self) -> Checks {
        let (Evidence { model, setup, settled, .. }, noise) = (self.evidence, self.noise);
        let steps =
            setup.iterations as f64 * setup.steps as f64 * model.layers.population_count() as f64;
        let standing = Standing {
            plainly_exploitable: self.trial.is_plainly_exploitable,
            samples_per_pair: self.evidence.walkers() * steps / model.space.pair_count() as f64,
            iterations: setup.iterations,
        };
        let (tolerances, from_crowd) =
            (setup.tolerances, self.gauge.distance(&self.estimate, &self.crowd));
        let crowd = Reading {
            obstacle: (!settled.is_settled).then_some(Finding::Unsettled),
            ..Reading::new(Some(from_crowd), tolerances.crowd, noise.estimate.hypot(noise.census))
        };
        let from_equilibrium = self.distance_to_equilibrium(&self.estimate);
        let readings = [
            (Checks::CROWD, crowd),
            (
                Checks::EQUILIBRIUM,
                Reading::new(from_equilibrium, tolerances.equilibrium, noise.estimate),
            ),
            (Checks::POLICY, read_policy(self.trial.faults, tolerances, noise.estimate)),
        ];
        Checks::new(readings.map(|(name, reading)| (name, standing.decide(reading))))
    }

    fn findings(&self) -> Findings {
        let (Evidence { setup, settled, .. }, trial, gauge) =
            (self.evidence, &self.trial, self.gauge);
        let (checks, induced) = (self.checks(), gauge.shares(&trial.course.flows));
        let found = trial.equilibrium.as_ref().map(|found| &found.course.flows[..]);
        let advice = match checks.verdict() == Verdict::Pass && trial.passes_untrained {
            true => Advice::saying(
                "A learner that learned nothing would pass too, so this says little about learning.",
            ),
            false => advise(&checks, self.evidence, self.noise, found, trial.choice),
        };
        Findings {
            verdict: checks.verdict(),
            headline: headline(&checks),
            advice: advice.lines(),
            remedy: advice.settings,
            estimate_vs_crowd: gauge.distance(&self.estimate, &self.crowd),
            estimate_vs_equilibrium: self.distance_to_equilibrium(&self.estimate),
            mse: self.mse(&self.estimate),
            exploitability: finite(trial.exploitability),
            q_gap: None,
            estimate_vs_induced: gauge.distance(&self.estimate, &induced),
            crowd_vs_equilibrium: self.distance_to_equilibrium(&self.crowd),
            snapshot_vs_induced: gauge
                .distance(&gauge.shares(&self.evidence.last_census), &induced),
            induced_is_unique: trial.course.is_unique,
            induced_found: 1,
            checks,
            policy: trial.faults,
            equilibrium: trial.reference,
            untrained: trial.untrained,
            iterations: setup.iterations,
            steps: setup.steps,
            vehicles: setup.vehicles,
            settling: settled.summary(),
            trips: Trips { learner: None, crowd: None },
            groups: vec![self.group()],
            deviation_gain: None,
            traffic: None,
        }
    }

    fn group(&self) -> GroupSummary {
        let (model, setup, group) =
            (&self.evidence.model, &self.evidence.setup, self.evidence.setup.lead());
        let errors = (self.distance_to_equilibrium(&self.estimate), self.mse(&self.estimate));
        // Each iteration, each population's estimate is sent once and received by all the others.
        let populations = model.layers.population_count() as u64;
        let told = if populations > 1 { self.estimate.len() as u64 * populations } else { 0 };
        let score = GroupScore {
            errors,
            learner_errors: vec![errors],
            exploitability: finite(self.trial.exploitability),
            spread: 0.0,
            numbers_communicated: told.saturating_mul(setup.iterations),
        };
        score.summary(group)
    }

    fn history(&self) -> Vec<HistoryRow> {
        let (Evidence { setup, history, .. }, lead) = (self.evidence, self.evidence.setup.lead());
        let effective = |iterations| self.evidence.pace.effective_iterations(iterations);
        let rows = history.iter().map(|entry| {
            let (iteration, stage) = (entry.iteration + 1, lead.plan.stage(entry.iteration));
            let (estimate, noisier) =
                (&entry.estimates[0], effective(setup.iterations) / effective(iteration));
            let last = finite(self.trial.exploitability).filter(|_| iteration == setup.iterations);
            HistoryRow {
                iteration,
                samples: iteration.saturating_mul(setup.steps),
                inverse_temperature: finite(stage.policy.inverse_temperature),
                exploration: stage.exploration,
                mse: self.mse(estimate),
                estimate_vs_equilibrium: self.distance_to_equilibrium(estimate),
                estimate_vs_crowd: self.gauge.distance(estimate, &entry.census),
                crowd_vs_equilibrium: self.distance_to_equilibrium(&entry.census),
                exploitability: last.or(entry.exploitability),
                q_gap: None,
                noise: (self.noise.estimate * noisier.sqrt()).min(1.0),
                mse_noise: (self.noise.estimate_mse * noisier).min(1.0),
            }
        });
        rows.collect()
    }
}
