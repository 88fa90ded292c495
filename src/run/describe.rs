//! A scenario in words: its game, its cost, and whether the theorem's assumptions hold for it.

use crate::basics::figure::{Bytes, Count, Counted, Figure};
use crate::results::Stabiliser;
use crate::scenario::Scenario;

/// Labelled lines.
pub(crate) fn describe(scenario: &Scenario) -> Vec<(&'static str, String)> {
    let (setup, model) = (&scenario.setup, &scenario.setup.model);
    let [learner_steps, vehicle_steps] = setup.work().map(Figure);
    let size = match scenario.planned_traffic() {
        Some(traffic) => [
            Counted(traffic.destination_count() as u64, "destination"),
            Counted(traffic.roads.streets.node_count() as u64, "node"),
        ],
        None => [
            Counted(model.state_count() as u64, "state"),
            Counted(model.space.pair_count() as u64, "state-action pair"),
        ],
    };
    let mut lines =
        vec![("game", model.game.describe()), ("size", format!("{}, {}", size[0], size[1]))];
    lines.extend(setup.groups.iter().enumerate().map(|(index, group)| {
        let sharing = if group.count > 1 {
            format!(", {} of them, {}", Count(group.count), group.sharing_name)
        } else {
            String::new()
        };
        let settings = format!(
            "{}, {:?}, feedback from {:?}{sharing}",
            group.method, group.stabiliser, group.feedback
        );
        if index == 0 {
            ("learner", settings)
        } else {
            ("rival", format!("{}: {settings}", group.name))
        }
    }));
    let (iterations, steps) =
        (Counted(setup.iterations, "iteration"), Counted(setup.steps, "step"));
    let (vehicles, ticks) =
        (Counted(setup.vehicles, "vehicle"), Counted(setup.crowd.ticks, "tick"));
    let growth = setup.most_iterations as f64 / setup.iterations as f64;
    let running_on = match growth > 1.0 {
        true => format!(", or up to {} times as many", Figure(growth)),
        false => String::new(),
    };
    let work = format!(
        "{learner_steps} learner steps, {vehicle_steps} vehicle steps before settling{running_on}"
    );
    lines.extend([
        (
            "budget",
            match setup.most_iterations > setup.iterations {
                true => format!(
                    "{iterations} of {steps}, and up to {} until the learner settles",
                    Count(setup.most_iterations)
                ),
                false => format!("{iterations} of {steps}"),
            },
        ),
        ("crowd", format!("{vehicles}, {ticks} an iteration")),
        ("cost", format!("{work}, about {} of memory", Bytes(setup.memory()))),
    ]);
    if scenario.planned_traffic().is_some() {
        lines
            .push(("knowledge", "the driver has the road map, and learns only the traffic".into()));
        return lines;
    }
    if let Some(layers) = scenario.layers() {
        let shares = layers.population_names().iter().zip(layers.shares());
        let listed: Vec<_> =
            shares.map(|(name, share)| format!("{name} {}", Figure(*share))).collect();
        lines.extend(
            (!listed.is_empty())
                .then(|| ("populations", format!("{}; each has a learner", listed.join(", ")))),
        );
        lines.push(("assumptions", "the paper's theorem does not cover this kind of game".into()));
        return lines;
    }
    if !model.is_small() {
        lines.push(("assumptions", "not checked here, as the game is large".into()));
        return lines;
    }
    let problem = setup.problem(setup.lead());
    match setup.referee.solve(&problem, None) {
        found if found.converged() => lines.extend(
            problem.assumptions(&found).describe(setup.lead().stabiliser == Stabiliser::Averaged),
        ),
        _ => lines.push((
            "assumptions",
            "the referee finds no equilibrium, so a run cannot pass; try a softer policy".into(),
        )),
    }
    lines
}
