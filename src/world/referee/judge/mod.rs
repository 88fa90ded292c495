//! The last system: reads a finished world, and reports all that the referee finds.

mod entrant;
mod trial;

use bevy_ecs::prelude::*;

use super::findings::{Checks, Reference, SettlingSummary, Trips, Untrained};
use super::{Camera, Findings, FlowSummary, Freeze, History, HistoryRow, LinkRow, Probe, Results};
use crate::check::{Settled, site_distance, state_distance};
use crate::exact::{Assumptions, Equilibrium};
use crate::figure::finite;
use crate::world::census::Census;
use crate::world::crowd::{CrowdTrips, TripTimer};
use crate::world::learners::{Communication, Learner, Published};
use crate::world::trip_times::TripTimes;
use crate::world::{Detail, Setup, all};
use entrant::Entrant;
use trial::Trial;

/// `None` if the crowd has not finished settling.
pub(in crate::world) fn judge_run(world: &World) -> Option<Results> {
    let (setup, freeze, history) =
        (world.resource::<Setup>(), world.resource::<Freeze>(), world.resource::<History>());
    let (model, settled) = (&setup.model, freeze.settled.as_ref()?);
    let groups = world.resource::<Published>().groups.iter().enumerate();
    let entrants: Vec<Entrant<'_>> = groups
        .map(|(index, consensus)| Entrant::new(setup, index, consensus, &freeze.start))
        .collect();
    let lead = &entrants[0];
    let assumptions = lead
        .equilibrium()
        .filter(|_| *world.resource::<Detail>() == Detail::Full)
        .map(|found| setup.problem(lead.group).assumptions(found));
    let trial = trial::hold(setup, lead, settled, history, assumptions);
    let equilibrium = lead.equilibrium().map(|found| found.population.clone());
    let links = model.game.traffic().map(|traffic| {
        let flows = |masses: &[f64]| traffic.flows(&model.by_site(masses));
        let at_equilibrium = equilibrium.as_deref().map(flows);
        LinkRow::all(
            traffic,
            &flows(&lead.consensus.estimate),
            Some(&flows(&settled.population)),
            at_equilibrium.as_deref(),
        )
    });
    Some(Results {
        history: history_rows(setup, lead, &trial, history),
        group_history: entrants
            .iter()
            .filter(|_| setup.learners() > 1)
            .flat_map(|entrant| entrant.history(history))
            .collect(),
        findings: findings(world, &entrants, trial, settled, assumptions),
        links: links.unwrap_or_default(),
        replay: world.resource::<Camera>().replay.clone(),
        estimate: lead.consensus.estimate.clone(),
        crowd: settled.population.clone(),
        induced: lead.assessment.induced.population.clone(),
        equilibrium,
        policy: lead.consensus.policy.clone(),
        q: lead.consensus.q.clone(),
    })
}

fn findings(
    world: &World,
    entrants: &[Entrant<'_>],
    trial: Trial,
    settled: &Settled,
    assumptions: Option<Assumptions>,
) -> Findings {
    let (setup, lead, learners) = (world.resource::<Setup>(), &entrants[0], all::<Learner>(world));
    let (model, problem, judgement) = (&setup.model, setup.problem(lead.group), trial.judgement);
    let (estimate, induced) = (&lead.consensus.estimate, &lead.assessment.induced);
    let (estimate_vs_equilibrium, mse) = lead.state_errors(estimate);
    let own_exploitability = |found: &Equilibrium| {
        finite(problem.assess(&found.policy, &found.q, &found.population).exploitability)
    };
    Findings {
        verdict: judgement.verdict,
        headline: trial.headline,
        advice: trial.advice,
        estimate_vs_crowd: state_distance(model, estimate, &settled.population),
        estimate_vs_equilibrium,
        mse,
        exploitability: finite(lead.assessment.exploitability),
        q_gap: finite(lead.assessment.q_gap),
        estimate_vs_induced: state_distance(model, estimate, &induced.population),
        crowd_vs_equilibrium: lead.state_errors(&settled.population).0,
        snapshot_vs_induced: state_distance(
            model,
            &world.resource::<Census>().shares(),
            &induced.population,
        ),
        induced_is_unique: induced.is_unique,
        checks: Checks {
            crowd: judgement.crowd,
            equilibrium: judgement.equilibrium,
            relative_gap: judgement.relative_gap,
        },
        equilibrium: Reference {
            converged: lead.attempt.converged(),
            residual: finite(lead.attempt.residual),
            exploitability: lead.equilibrium().and_then(own_exploitability),
            assumptions,
        },
        untrained: Untrained {
            estimate_vs_equilibrium: lead.state_errors(&trial.untrained.induced.population).0,
            exploitability: finite(trial.untrained.exploitability),
        },
        iterations: setup.iterations,
        steps: setup.steps,
        vehicles: setup.crowd.vehicles,
        settling: SettlingSummary {
            settled: settled.is_settled,
            ticks: settled.ticks,
            averaged_ticks: settled.window,
        },
        trips: trips(world, &learners),
        groups: entrants
            .iter()
            .map(|entrant| entrant.summary(&learners, &world.resource::<Communication>().0))
            .collect(),
        deviation_gain: world.resource::<Probe>().gain(),
        traffic: model
            .game
            .traffic()
            .map(|traffic| FlowSummary::of(traffic, &traffic.flows(&model.by_site(estimate)))),
    }
}

fn trips(world: &World, learners: &[&Learner]) -> Trips {
    let timed: Vec<&TripTimes> =
        learners.iter().filter_map(|learner| learner.tourist.trip_times()).collect();
    let mut together = TripTimes::default();
    timed.iter().for_each(|times| together.absorb(times));
    Trips {
        learner: together.summary(timed.len()),
        crowd: world.resource::<CrowdTrips>().0.summary(all::<TripTimer>(world).len()),
    }
}

fn history_rows(
    setup: &Setup,
    lead: &Entrant<'_>,
    trial: &Trial,
    history: &History,
) -> Vec<HistoryRow> {
    let rows = history.entries.iter().map(|entry| {
        let (number, stage) = (entry.iteration + 1, lead.group.plan.stage(entry.iteration));
        let (estimate_vs_equilibrium, mse) = lead.errors(&entry.estimates[0]);
        let noisier = lead.effective_steps(setup.iterations) / lead.effective_steps(number);
        let last = Some(&lead.assessment).filter(|_| number == setup.iterations);
        HistoryRow {
            iteration: number,
            samples: number.saturating_mul(setup.steps),
            inverse_temperature: finite(stage.policy.inverse_temperature),
            exploration: stage.exploration,
            mse,
            estimate_vs_equilibrium,
            estimate_vs_crowd: site_distance(&setup.model, &entry.estimates[0], &entry.census),
            crowd_vs_equilibrium: lead.errors(&entry.census).0,
            exploitability: last
                .map(|last| last.exploitability)
                .or(entry.exploitability)
                .and_then(finite),
            q_gap: last.map(|last| last.q_gap).or(entry.q_gap).and_then(finite),
            noise: (trial.judgement.equilibrium.noise * noisier.sqrt()).min(1.0),
            mse_noise: (trial.mse_noise * noisier).min(1.0),
        }
    });
    rows.collect()
}
