//! The crowd and the learners of a layered game, as entities.

use std::num::NonZeroUsize;

use qmi_sim::{PopulationId, Simulation, StateId, run_on_threads};

use super::BRIEF;
use crate::common::scenario;

#[test]
fn each_population_sets_out_from_its_start_and_moves_on_a_time_each_tick() {
    let game = r#"(game: Custom(horizon: 2, populations: {"slow": 0.75, "fast": 0.25}, states: Line(6),
        actions: Numbered(1), start: "if(population == fast, s == 1, 3 * (s == 0) + (s == 1))", reward: 0,
        transitions: [(to: "s + 1 + (population == fast)")]), crowd: (vehicles: 4000, ticks: 10))"#;
    let scenario = scenario(game, &[]);
    let (layers, mut simulation) =
        (scenario.layers().unwrap(), Simulation::new(&scenario).unwrap());
    let mut at_first_state = Vec::new();
    for time in [0, 1, 2, 0, 1, 2] {
        let count = |own, state| {
            simulation.census().count(layers.row(time, PopulationId::new(own), StateId::new(state)))
        };
        assert_eq!((count(0, time) + count(0, time + 1), count(1, 1 + 2 * time)), (3000, 1000));
        // Four standard deviations of a binomial count.
        assert!(count(0, time).abs_diff(2250) < 95);
        at_first_state.push(count(0, time));
        simulation.step().unwrap();
    }
    assert!(at_first_state[0] == at_first_state[2] && at_first_state[2] != at_first_state[3]);
}

#[test]
fn threads_and_checkpoints_change_no_result() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.qmi");
    let large = [
        "learner.iterations=6",
        "learner.steps=20000",
        "crowd=(vehicles: 50000, ticks: 3, settling_ticks: 20)",
    ];
    let cases: [(&str, &[&str]); 3] = [
        ("cars-and-lorries", &large),
        ("equilibrium-price", &[&BRIEF[..], &["learner.update=Direct"]].concat()),
        ("sis-episode", &[&BRIEF[..], &["game.horizon=6", "crowd.ticks=3"]].concat()),
    ];
    for (name, changes) in cases {
        let scenario = scenario(name, changes);
        let whole = run_on_threads(&scenario, NonZeroUsize::MIN).unwrap();
        let mut simulation =
            Simulation::on_threads(&scenario, NonZeroUsize::new(3).unwrap()).unwrap();
        while !simulation.is_finished() {
            (0..7).for_each(|_| simulation.step().unwrap());
            simulation.save_checkpoint(&path).unwrap();
            let census = simulation.census().shares();
            simulation = Simulation::resume(&scenario, &path).unwrap();
            assert_eq!(simulation.census().shares(), census);
        }
        let resumed = simulation.finish().unwrap();
        assert_eq!(
            (resumed.findings(), resumed.policy()),
            (whole.findings(), whole.policy()),
            "{name}"
        );
        assert_eq!(resumed.history(), whole.history());
    }
}
