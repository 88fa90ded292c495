//! The shipped custom games against their known answers, and the tutorial's games.

use qmi_sim::{Scenario, ScenarioBuilder, Verdict, run, solve};

fn shipped(name: &str) -> ScenarioBuilder {
    ScenarioBuilder::built_in(name).unwrap()
}

fn equilibrium(scenario: ScenarioBuilder) -> Vec<f64> {
    let solution = solve(&scenario.build().unwrap()).unwrap();
    assert!(solution.converged(), "{solution}");
    solution.population().to_vec()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let is_close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close, "{found:?} for {expected:?}");
}

#[test]
fn the_shipped_games_solve_to_their_sharp_equilibria() {
    assert_close(&equilibrium(shipped("sis")), &[0.492455, 0.507545], 0.002);
    let hands = [26.0, 20.0, 31.0].map(|share| share / 77.0);
    assert_close(&equilibrium(shipped("rock-paper-scissors")), &hands, 0.002);
    assert_close(&equilibrium(shipped("left-right")), &[2.0 / 3.0, 1.0 / 3.0], 0.002);
}

#[test]
fn the_beach_is_symmetric_about_the_bar_wherever_that_is() {
    for bar in [5, 2] {
        let mut beach = equilibrium(shipped("beach-bar").set("game.parameters.bar", bar));
        beach.rotate_left(bar);
        let mirrored: Vec<f64> = beach[1..].iter().rev().copied().collect();
        assert_close(&beach[1..], &mirrored, 1e-10);
        assert!(beach[..6].is_sorted_by(|near, far| near > far), "{beach:?}");
    }
}

#[test]
fn an_override_moves_the_equilibrium_as_theory_says() {
    let dearer = shipped("left-right").set("game.parameters.right_cost", "3 * left_cost");
    assert_close(&equilibrium(dearer), &[0.75, 0.25], 0.002);
}

#[test]
fn the_ring_has_one_equilibrium_however_it_is_written() {
    let built_in = equilibrium(shipped("ring"));
    assert_close(&equilibrium(shipped("ring-custom")), &built_in, 1e-10);
    assert!(include_str!("../scenarios/ring-custom.ron").lines().count() < 25);

    // The sine's opposite is the same road, a quarter of a lap on.
    let small = || shipped("ring").set("game.cells", 20).set("policy.inverse_temperature", 400);
    let opposite = "0.2 * (stimulus_offset - sin(4 * pi * x))";
    let mut turned = equilibrium(small().set("game.stimulus", opposite));
    turned.rotate_left(5);
    assert_close(&turned, &equilibrium(small()), 1e-10);
}

#[test]
fn the_shipped_games_are_learned_and_would_not_pass_unlearned() {
    for name in
        ["sis", "rock-paper-scissors", "left-right", "beach-bar", "four-rooms", "ring-custom"]
    {
        let outcome = run(&shipped(name).build().unwrap()).unwrap();
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        assert!(!outcome.to_string().contains("learned nothing"), "{outcome}");
    }
}

#[test]
fn the_filled_in_scenario_repeats_the_run() {
    for name in ["sis", "four-rooms"] {
        let short = shipped(name).set("learner.iterations", 5).set("learner.steps", 2000);
        let first =
            short.set("crowd.vehicles", 200).set("crowd.settling_ticks", 100).build().unwrap();
        let second = Scenario::parse(&first.to_ron()).unwrap();
        assert_eq!(run(&first).unwrap().estimate(), run(&second).unwrap().estimate());
    }
}

#[test]
fn every_whole_scenario_in_the_manual_solves() {
    let manual = include_str!("../docs/custom-games.md");
    let blocks = manual.split("```ron").skip(1).filter_map(|rest| rest.split("```").next());
    let scenarios: Vec<&str> = blocks.filter(|block| block.contains("game: ")).collect();
    assert!(scenarios.len() >= 3);
    for text in scenarios {
        equilibrium(ScenarioBuilder::from_ron(text));
    }
}
