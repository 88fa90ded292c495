//! Learners that are broken on purpose, from plainly to barely.

use qmi_sim::{ActionId, Agent, Backup, Observation, Scenario, ScenarioBuilder, StateId, Stream};

use super::families::{Dice, Table};

/// Learns nothing: it follows one policy, and publishes another.
#[derive(Clone)]
struct Rehearsed {
    follows: Table,
    publishes: Table,
}

impl Agent for Rehearsed {
    fn act(&mut self, state: StateId, actions: usize, random: &mut Stream) -> ActionId {
        let mut luck = random.unit();
        let drawn = self.follows[state.index()].iter().position(|chance| {
            luck -= chance;
            luck < 0.0
        });
        ActionId::new(drawn.unwrap_or(actions - 1))
    }

    fn observe(&mut self, _: Observation, _: &mut Stream) {}

    fn policy(&self, state: StateId, _: usize) -> Option<Vec<f64>> {
        Some(self.publishes[state.index()].clone())
    }
}

pub fn learners(game: ScenarioBuilder, seed: u64) -> Vec<(&'static str, Scenario)> {
    let solved = qmi_sim::solve(&game.build().unwrap()).unwrap().policy();
    let right: Table = solved.rows().map(<[f64]>::to_vec).collect();
    let mut dice = Dice(seed);
    let [random, careless, nearly_right] =
        [1.0, 0.2, 0.07].map(|share| super::given::astray(&right, share, &mut dice));

    let short = game
        .set("learner", "(stabiliser: Plain, iterations: 4, steps: 100000)")
        .set("crowd", "(vehicles: 1000, ticks: 20)");
    let rehearsed = |follows: &Table, publishes: &Table| {
        let agent = Rehearsed { follows: follows.clone(), publishes: publishes.clone() };
        let supplied = short.clone().agent("broken", Backup::Expected, move |_| agent.clone());
        supplied.set("learner.method", r#"Rust("broken")"#)
    };
    let all = [
        ("a random policy", rehearsed(&random, &random)),
        ("a fifth of its choices stray", rehearsed(&careless, &careless)),
        ("7% of its choices stray", rehearsed(&nearly_right, &nearly_right)),
        ("acts well, publishes at random", rehearsed(&right, &random)),
        ("acts at random, publishes well", rehearsed(&random, &right)),
        ("QMI with a step size of 1", short.clone().set("learner.step_size", "Constant(1)")),
    ];
    all.into_iter().map(|(name, builder)| (name, builder.build().unwrap())).collect()
}
