//! All that the referee finds of a finished run.

use super::evidence::{Detail, Entry, Evidence, Terms};
use super::exact::count_stationary;
use super::group_evaluation::GroupEvaluation;
use super::role::Populations;
use super::trial::{Trial, hold};
use crate::basics::figure::finite;
use crate::results::{Findings, GroupRow, HistoryRow, LinkRow, Reference, TripRow, Untrained};

/// Populations are by state.
pub(crate) struct Judgement {
    pub findings: Findings,
    pub induced: Vec<f64>,
    pub equilibrium: Option<Vec<f64>>,
    pub history: Vec<HistoryRow>,
    /// Empty for a lone learner.
    pub group_history: Vec<GroupRow>,
    /// Empty unless the game has flows.
    pub links: Vec<LinkRow>,
    pub trips: Vec<TripRow>,
}

pub(crate) fn judge(terms: &Terms, evidence: &Evidence) -> Judgement {
    let Evidence { settled, history, census_at_freeze, .. } = evidence;
    let groups = evidence.groups.iter().enumerate();
    let evaluations: Vec<GroupEvaluation<'_>> = groups
        .map(|(index, group)| {
            GroupEvaluation::new(terms, index, &group.consensus, census_at_freeze)
        })
        .collect();
    let lead = &evaluations[0];
    let assumptions = lead
        .equilibrium()
        .filter(|_| evidence.detail == Detail::Full)
        .map(|found| terms.problem(lead.group).assumptions(found));
    let reference = Reference { assumptions, ..terms.reference(&lead.attempt, evidence.detail) };
    let trial = hold(terms, lead, settled, Some((history, &reference)));
    let equilibrium = lead.equilibrium().map(|found| found.population.clone());
    let populations = Populations {
        own: &lead.consensus.estimate,
        crowd: Some(&settled.population),
        equilibrium: equilibrium.as_deref(),
    };
    let flows = terms.referee.flows(&terms.model, populations);
    let traffic = flows.as_ref().map(|flows| flows.summary);
    let (links, trips) = flows.map(|flows| (flows.links, flows.trips)).unwrap_or_default();
    Judgement {
        history: history_rows(terms, lead, &trial, history),
        group_history: evaluations
            .iter()
            .filter(|_| terms.learners() > 1)
            .flat_map(|evaluation| evaluation.history(history))
            .collect(),
        findings: Findings { traffic, ..findings(terms, evidence, &evaluations, trial, reference) },
        links,
        trips,
        induced: lead.assessment.induced.population.clone(),
        equilibrium,
    }
}

fn findings(
    terms: &Terms,
    evidence: &Evidence,
    evaluations: &[GroupEvaluation<'_>],
    trial: Trial,
    reference: Reference,
) -> Findings {
    let (lead, settled) = (&evaluations[0], &evidence.settled);

    let (estimate, induced) = (&lead.consensus.estimate, &lead.assessment.induced);
    let (estimate_vs_equilibrium, mse) = lead.state_errors(estimate);
    let is_searched = !induced.is_unique && evidence.detail == Detail::Full;
    Findings {
        verdict: trial.checks.verdict(),
        headline: trial.headline,
        advice: trial.advice.lines(),
        remedy: trial.advice.settings,
        estimate_vs_crowd: terms.distance(estimate, &settled.population),
        estimate_vs_equilibrium,
        mse,
        exploitability: finite(lead.assessment.exploitability),
        q_gap: finite(lead.assessment.q_gap),
        estimate_vs_induced: terms.distance(estimate, &induced.population),
        crowd_vs_equilibrium: lead.state_errors(&settled.population).0,
        snapshot_vs_induced: terms.distance(&evidence.last_census, &induced.population),
        induced_is_unique: induced.is_unique,
        induced_found: if is_searched {
            count_stationary(&terms.model, &lead.consensus.policy, &induced.population)
        } else {
            1
        },
        checks: trial.checks,
        policy: trial.policy_summary,
        equilibrium: reference,
        untrained: Untrained {
            estimate_vs_equilibrium: lead.state_errors(&trial.untrained.induced.population).0,
            exploitability: finite(trial.untrained.exploitability),
        },
        iterations: terms.iterations,
        steps: terms.steps,
        vehicles: terms.vehicles,
        settling: settled.summary(),
        trips: evidence.trips.clone(),
        groups: evaluations
            .iter()
            .zip(&evidence.groups)
            .map(|(one, group)| one.summary(group))
            .collect(),
        deviation_gain: evidence.deviation_gain,
        traffic: None,
    }
}

fn history_rows(
    terms: &Terms,
    lead: &GroupEvaluation<'_>,
    trial: &Trial,
    history: &[Entry],
) -> Vec<HistoryRow> {
    let rows = history.iter().map(|entry| {
        let (number, stage) = (entry.iteration + 1, lead.group.plan.stage(entry.iteration));
        let (estimate_vs_equilibrium, mse) = lead.errors(&entry.estimates[0]);
        let noisier = lead.effective_steps(terms.iterations) / lead.effective_steps(number);
        let last = Some(&lead.assessment).filter(|_| number == terms.iterations);
        HistoryRow {
            iteration: number,
            samples: number.saturating_mul(terms.steps),
            inverse_temperature: finite(stage.policy.inverse_temperature),
            exploration: stage.exploration,
            mse,
            estimate_vs_equilibrium,
            estimate_vs_crowd: terms.referee.distance(&entry.estimates[0], &entry.census),
            crowd_vs_equilibrium: lead.errors(&entry.census).0,
            exploitability: last
                .map(|last| last.exploitability)
                .or(entry.exploitability)
                .and_then(finite),
            q_gap: last.map(|last| last.q_gap).or(entry.q_gap).and_then(finite),
            noise: (trial.checks.equilibrium().noise * noisier.sqrt()).min(1.0),
            mse_noise: (trial.mse_noise * noisier).min(1.0),
        }
    });
    rows.collect()
}
