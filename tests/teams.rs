//! Outside agents that pool, and so share one learner's tables.

use crate::common::{distance, scenario};
use qmi_sim::*;

const RING: &str = "(game: Ring(cells: 6, speeds: 3), crowd: (vehicles: 300, ticks: 4),
    learner: (method: Outside, count: 40, iterations: 5, steps: 200))";

/// Each agent's speed depends on its place in the batch, so a mix-up of places shows.
fn act(simulation: &mut Simulation) -> Observations {
    let seen = simulation.observations();
    let speeds = seen
        .states
        .iter()
        .zip(0..)
        .map(|(cell, place)| 1 + place % 2 * usize::from(cell.index() > 0));
    simulation.act(&speeds.map(ActionId::new).collect::<Vec<_>>()).unwrap()
}

#[test]
fn an_estimate_is_the_share_of_the_whole_teams_visits() {
    let mut simulation = Simulation::new(&scenario(RING, &[])).unwrap();
    let mut visits = [0.0; 6];
    for _ in 0..200 {
        act(&mut simulation).states.iter().for_each(|cell| visits[cell.index()] += 1.0 / 8000.0);
    }
    assert!(distance(&simulation.estimate(), &visits) < 1e-12);
    let counts = (0..6).map(|cell| simulation.census().count(StateId::new(cell)));
    assert_eq!(counts.sum::<u64>(), 300);
}

#[test]
fn each_agent_is_paid_and_moved_by_its_own_action() {
    let game = r#"(game: Custom(states: Numbered(3), actions: States, reward: "10 * s + a", transitions: [(to: "a")]),
        learner: (method: Outside, count: 4, iterations: 2, steps: 10),
        rivals: [(count: 2), (method: Outside, count: 3), (method: Outside, count: 2, sharing: Independent)])"#;
    let mut simulation = Simulation::new(&Scenario::parse(game).unwrap()).unwrap();
    let mut before = simulation.observations();
    for step in 0..20 {
        let actions: Vec<_> =
            (0..9).map(|place| ActionId::new((place * place / 2 + step) % 3)).collect();
        let after = simulation.act(&actions).unwrap();
        for (place, action) in actions.iter().enumerate() {
            let due = (10 * before.states[place].index() + action.index()) as f64;
            assert_eq!((after.states[place].index(), after.rewards[place]), (action.index(), due));
        }
        before = after;
    }
    assert!(!simulation.is_training());
}

#[test]
fn the_first_illegal_action_is_named_and_changes_nothing() {
    let mut simulation = Simulation::new(&scenario(RING, &[])).unwrap();
    let (before, mut actions) = (simulation.observations(), vec![ActionId::new(1); 40]);
    (actions[7], actions[30]) = (ActionId::new(3), ActionId::new(9));
    assert!(simulation.act(&actions).unwrap_err().to_string().contains("entry 7 of the actions"));
    assert_eq!(simulation.observations(), before);
}

#[test]
fn a_team_is_resumed_and_follows_its_frozen_policy() {
    let folder = tempfile::tempdir().unwrap();
    let (path, scenario) = (folder.path().join("team.qmi"), scenario(RING, &["crowd.vehicles=40"]));
    let mut first = Simulation::new(&scenario).unwrap();
    (0..333).for_each(|_| drop(act(&mut first)));
    first.save_checkpoint(&path).unwrap();
    let mut second = Simulation::resume(&scenario, &path).unwrap();
    while first.is_training() {
        assert_eq!(act(&mut first), act(&mut second));
    }
    let outcome = first.finish().unwrap();
    assert_eq!(outcome.findings(), second.finish().unwrap().findings());
    assert!(distance(&outcome.crowd(), &outcome.induced()) < 0.02);
}

#[test]
fn a_team_is_resumed_in_the_middle_of_an_episode() {
    let game = r#"(game: Custom(states: Ring(4), actions: Range(from: 0, to: 2), horizon: 4,
            populations: {"car": 0.5, "lorry": 0.5}, reward: "-mu * (1 + population) - a / 9",
            transitions: [(to: "s", probability: "mu"), (to: "s + a")]),
        crowd: (vehicles: 400), learner: (method: Outside, count: 40, iterations: 5, steps: 20))"#;
    for feedback in ["learner.feedback=Estimate", "learner.feedback=Live"] {
        let folder = tempfile::tempdir().unwrap();
        let (path, scenario) = (folder.path().join("team.qmi"), scenario(game, &[feedback]));
        let mut first = Simulation::new(&scenario).unwrap();
        (0..33).for_each(|_| drop(act(&mut first)));
        first.save_checkpoint(&path).unwrap();
        let mut second = Simulation::resume(&scenario, &path).unwrap();
        while first.is_training() {
            assert_eq!(act(&mut first), act(&mut second));
        }
        assert_eq!(first.finish().unwrap().findings(), second.finish().unwrap().findings());
    }
}
