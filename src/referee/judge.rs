//! From what was measured to the results of a run, and to the ruling on a policy.

use super::advice::{advise, headline, too_sharp};
use super::checks::apply_checks;
use super::checks::policy::read_fault;
use super::evidence::{Evidence, Gains};
use super::measurements::{GivenPolicy, Measure, PolicyMeasurements, ResultTables, Score, Scored};
use super::role::{Case, Referee};
use super::terms::Terms;
use super::verdict::CheckContext;
use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::results::files::FORMAT;
use crate::results::{
    Findings, GroupRow, GroupSummary, HistoryRow, Outcome, PolicyChecks, PolicyRow,
    PopulationSummary, Record, Ruling, Scene, Scores, Summary, Verdict,
};

pub(crate) fn judge_run(
    referee: &dyn Referee,
    terms: &Terms,
    evidence: Evidence,
    measure: Measure,
) -> Result<Outcome> {
    let measured = measure(terms, &evidence)?;
    let case = Case { referee, terms, evidence: &evidence, measured: &measured };
    let summary = Summary {
        format: FORMAT,
        name: terms.origin.name.clone(),
        seed: terms.seed,
        game: terms.game.describe(),
        game_checksum: terms.game.checksum(),
        findings: findings(&case),
        notes: terms.origin.notes.clone(),
        lacks_state_tables: !terms.game.has_state_tables(),
    };
    let history = history(&case);
    let groups = group_history(&case);
    let rival_policies = rival_policies(terms, &evidence);
    let ResultTables { states, policy, space, rows, sparse_policy } = measured.tables;
    let (links, trips, day) =
        measured.flows.map(|flows| (flows.links, flows.trips, flows.day)).unwrap_or_default();
    let scene = Scene::new(terms.game.shape(), evidence.replay);
    let scenario = terms.origin.ron.clone();
    let record = Record {
        summary,
        states,
        policy,
        space,
        rows,
        sparse_policy,
        rival_policies,
        history,
        groups,
        links,
        trips,
        day,
        scene,
        scenario,
    };
    Ok(Outcome { record })
}

/// Whether a check is missed already, however the crowd may settle.
pub(crate) fn is_certain_failure(
    referee: &dyn Referee,
    terms: &Terms,
    evidence: &Evidence,
    measure: Measure,
) -> Result<bool> {
    let measured = &measure(terms, evidence)?;
    Ok(apply_checks(&Case { referee, terms, evidence, measured }).verdict() == Verdict::Fail)
}

/// The verdict on a policy from anywhere, with no learner.
pub(crate) fn judge_policy(
    terms: &Terms,
    given: GivenPolicy,
    gains: &Gains,
    notes: Vec<String>,
) -> Ruling {
    let GivenPolicy { measured, induced, equilibrium } = given;
    let reading = read_fault(measured.fault, terms.tolerances, 0.0);
    let check = CheckContext::of_given_policy(measured.is_plainly_exploitable).decide(reading);
    let verdict = check.finding.verdict();
    let advice = too_sharp(terms, &measured).filter(|_| verdict != Verdict::Pass);
    Ruling {
        name: terms.origin.name.clone(),
        verdict,
        headline: Ruling::headline_of(verdict).into(),
        advice: advice.unwrap_or_default().lines(),
        exploitability: measured.score.exploitability,
        exploitability_share: share_of_stake(&measured),
        at_stake: measured.at_stake,
        mean_return: measured.score.mean_return,
        populations: populations(terms, &measured.by_population, gains),
        deviation_gain: gains.overall,
        vehicles: terms.vehicles,
        checks: PolicyChecks { policy: check },
        policy: measured.fault.summary(),
        induced_is_unique: measured.induced_is_unique,
        induced_found: measured.induced_found,
        equilibrium: measured.reference,
        untrained: measured.untrained,
        traffic: None,
        classes: Vec::new(),
        flows: None,
        notes,
        induced,
        equilibrium_population: equilibrium,
        state_names: terms.game.state_names(),
        layers: terms.game.layers().cloned(),
    }
}

pub(crate) fn scores(terms: &Terms, scored: &Scored, gains: &Gains, notes: Vec<String>) -> Scores {
    Scores {
        name: terms.origin.name.clone(),
        exploitability: scored.score.exploitability,
        mean_return: scored.score.mean_return,
        deviation_gain: gains.overall,
        vehicles: terms.vehicles,
        populations: populations(terms, &scored.by_population, gains),
        notes,
    }
}

fn share_of_stake(policy: &PolicyMeasurements) -> Option<f64> {
    finite(policy.score.exploitability? / policy.at_stake?)
}

fn populations(terms: &Terms, scores: &[Score], gains: &Gains) -> Vec<PopulationSummary> {
    let names = terms.game.layers().map_or(&[][..], |layers| layers.population_names());
    let summaries =
        names.iter().zip(scores).enumerate().map(|(index, (name, score))| PopulationSummary {
            name: name.clone(),
            exploitability: score.exploitability,
            mean_return: score.mean_return,
            deviation_gain: gains.by_population.get(index).copied().flatten(),
        });
    summaries.collect()
}

/// Empty where a group keeps no table.
fn rival_policies(terms: &Terms, evidence: &Evidence) -> Vec<Vec<PolicyRow>> {
    let rivals = evidence.groups[1..].iter().map(|group| &group.consensus);
    let rows = rivals.map(|own| match own.policy.is_empty() {
        true => Vec::new(),
        false => PolicyRow::all(&*terms.game, &own.policy, &own.q),
    });
    rows.collect()
}

fn findings(case: &Case<'_>) -> Findings {
    let Case { referee, terms, evidence, measured } = *case;
    let policy = &measured.policy;
    let checks = apply_checks(case);
    let advice = advise(&checks, case);
    Findings {
        verdict: checks.verdict(),
        headline: headline(&checks, terms.is_n_player),
        advice: advice.lines(),
        remedy: advice.settings,
        estimate_vs_crowd: case.estimate_vs_crowd(),
        estimate_vs_equilibrium: case.vs_equilibrium(0, case.estimate()),
        mse: case.mse(0, case.estimate()),
        exploitability: policy.score.exploitability,
        exploitability_share: share_of_stake(policy),
        at_stake: policy.at_stake,
        mean_return: policy.score.mean_return,
        populations: populations(terms, &policy.by_population, &evidence.groups[0].gains),
        q_gap: measured.q_gap,
        estimate_vs_induced: referee.distance(case.estimate(), &policy.induced),
        crowd_vs_equilibrium: case.vs_equilibrium(0, &case.crowd()),
        snapshot_vs_induced: referee
            .distance(&terms.game.compared(&evidence.last_census), &policy.induced),
        induced_is_unique: policy.induced_is_unique,
        induced_found: policy.induced_found,
        checks,
        policy: policy.fault.summary(),
        equilibrium: policy.reference,
        untrained: policy.untrained,
        iterations: terms.iterations,
        steps: terms.steps,
        vehicles: terms.vehicles,
        settling: evidence.settled.summary(),
        trips: evidence.trips.clone(),
        groups: (0..terms.groups.len()).map(|index| group_summary(case, index)).collect(),
        deviation_gain: evidence.groups[0].gains.overall,
        traffic: measured.flows.as_ref().map(|flows| flows.summary),
        classes: measured.flows.iter().flat_map(|flows| flows.classes.clone()).collect(),
    }
}

fn group_summary(case: &Case<'_>, index: usize) -> GroupSummary {
    let group = &case.terms.groups[index];
    let evidence = &case.evidence.groups[index];
    let errors =
        |estimate: &Vec<f64>| case.vs_equilibrium(index, estimate).zip(case.mse(index, estimate));
    let (mut distances, squares): (Vec<f64>, Vec<f64>) =
        evidence.estimates.iter().filter_map(errors).unzip();
    distances.sort_by(f64::total_cmp);
    let quartiles = |last: usize| std::array::from_fn(|quarter| distances[last * quarter / 4]);
    // Each iteration, each population's estimate is sent once and received by all the others.
    let between_populations = match group.populations {
        1 => 0,
        _ => (evidence.estimate.len() as u64)
            .saturating_mul(group.tables())
            .saturating_mul(case.terms.iterations),
    };
    GroupSummary {
        name: group.name.clone(),
        method: group.method.clone(),
        stabiliser: group.stabiliser,
        feedback: group.feedback,
        count: group.count,
        sharing: group.sharing_name.clone(),
        numbers_communicated: evidence.numbers_communicated.saturating_add(between_populations),
        estimate_vs_equilibrium: case.vs_equilibrium(index, &evidence.estimate),
        mse: case.mse(index, &evidence.estimate),
        exploitability: case.measured.groups[index].score.exploitability,
        mean_return: case.measured.groups[index].score.mean_return,
        deviation_gain: evidence.gains.overall,
        learner_mse: finite(squares.iter().sum::<f64>() / squares.len() as f64),
        spread: evidence.consensus.spread,
        nash_gap: evidence.gains.nash_gaps.first().cloned(),
        nash_gap_by_population: evidence.gains.nash_gaps.iter().skip(1).cloned().collect(),
        learner_distances: distances.len().checked_sub(1).map(quartiles),
    }
}

fn history(case: &Case<'_>) -> Vec<HistoryRow> {
    let Case { referee, terms, evidence, measured } = *case;
    let samples = |iterations| referee.effective_samples(terms, iterations);
    let rows = evidence.history.iter().enumerate().map(|(row, entry)| {
        let iteration = entry.iteration + 1;
        let stage =
            terms.lead().plan.stage(terms.game.scheduled(entry.iteration, terms.iterations));
        let estimate = &entry.estimates[0];
        let day = measured
            .days
            .get(row)
            .copied()
            .or_else(|| referee.day(terms, entry.iteration, estimate));
        let noisier = samples(terms.iterations) / samples(iteration);
        let [exploitability, q_gap] = match iteration == terms.iterations {
            true => [measured.policy.score.exploitability, measured.q_gap],
            false => [entry.exploitability, entry.q_gap].map(|figure| figure.and_then(finite)),
        };
        HistoryRow {
            iteration,
            samples: iteration.saturating_mul(terms.steps),
            inverse_temperature: finite(stage.policy.inverse_temperature),
            exploration: stage.exploration,
            mse: case.mse(0, estimate),
            estimate_vs_equilibrium: case.vs_equilibrium(0, estimate),
            estimate_vs_crowd: referee.distance(estimate, &entry.census),
            crowd_vs_equilibrium: case.vs_equilibrium(0, &entry.census),
            exploitability,
            q_gap,
            noise: (measured.noise.at_equilibrium * noisier.sqrt()).min(1.0),
            relative_gap: day.map(|day| day.gap),
            relative_gap_noise: day.and_then(|day| day.gap_noise),
            mean_time: day.map(|day| day.mean_time),
            mse_noise: (measured.noise.mse * noisier).min(1.0),
        }
    });
    rows.collect()
}

/// Empty for a lone learner.
fn group_history(case: &Case<'_>) -> Vec<GroupRow> {
    let groups = case.terms.groups.iter().enumerate().filter(|_| case.terms.has_many_learners());
    let rows = groups.flat_map(|(index, group)| {
        case.evidence.history.iter().map(move |entry| GroupRow {
            group: group.name.clone(),
            iteration: entry.iteration + 1,
            samples: (entry.iteration + 1).saturating_mul(case.terms.steps),
            mse: case.mse(index, &entry.estimates[index]),
            estimate_vs_equilibrium: case.vs_equilibrium(index, &entry.estimates[index]),
            spread: entry.spreads[index],
        })
    });
    rows.collect()
}
