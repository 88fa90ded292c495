//! A scenario in words: its game, its cost, and whether the theorem's assumptions hold for it.

use crate::basics::figure::{Bytes, Count, Counted, Figure};
use crate::scenario::Scenario;

/// Labelled lines.
pub(crate) fn describe(scenario: &Scenario) -> Vec<(&'static str, String)> {
    let setup = &scenario.setup;
    let [learner_steps, vehicle_steps] = setup.work().map(Figure);
    let mut lines = vec![("game", setup.game.describe()), ("size", setup.game.describe_size())];
    lines.extend(setup.groups.iter().enumerate().map(|(index, group)| {
        let sharing = if group.count > 1 {
            format!(", {} of them, {}", Count(group.count), group.sharing_name)
        } else {
            String::new()
        };
        let stabiliser = if group.is_counted_by_crowd() {
            String::new()
        } else {
            format!(", {:?}", group.stabiliser)
        };
        let settings =
            format!("{}{stabiliser}, feedback from {:?}{sharing}", group.method, group.feedback);
        if index == 0 {
            ("learner", settings)
        } else {
            ("rival", format!("{}: {settings}", group.name))
        }
    }));
    let (iterations, steps) =
        (Counted(setup.iterations, "iteration"), Counted(setup.steps, "step"));
    let (vehicles, ticks) = (Counted(setup.vehicles, "vehicle"), Counted(setup.ticks, "tick"));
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
                _ if setup.ticks_are_days() => {
                    format!("{}, with one trip for each vehicle", Counted(setup.iterations, "day"))
                }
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
    let layers = scenario.layers().filter(|layers| !layers.population_names().is_empty());
    lines.extend(layers.map(|layers| {
        let shares = layers.population_names().iter().zip(layers.shares());
        let listed: Vec<_> =
            shares.map(|(name, share)| format!("{name} {}", Figure(*share))).collect();
        let learners = Counted(setup.lead().members_per_population(), "learner");
        let dealt = if setup.lead().is_of_players {
            "actor-critics are dealt by these shares".into()
        } else {
            format!("each has {learners}")
        };
        ("populations", format!("{}; {dealt}", listed.join(", ")))
    }));
    lines.extend(setup.referee.describe_assumptions(setup));
    lines
}
