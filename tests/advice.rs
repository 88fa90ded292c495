//! Each kind of advice is given for its cause, and following it helps.

use qmi_sim::{Outcome, Verdict};

use crate::common::run;

const RING: &str = "(game: Ring(cells: 10, speeds: 5, stimulus_offset: 2), learner: (iterations: 12, steps: 100000))";
const DETOUR: &str = "(game: Routing(network: Links([(1, 4), (1, 2), (2, 3), (3, 4)]), origin: 1, destination: 4, congestion: 100), policy: Softmax(inverse_temperature: 2))";
const SHORT: &str = "learner.iterations=200";

fn two_states(reward: &str, inverse_temperature: f64) -> String {
    format!(
        r#"(game: Custom(states: Numbered(2), actions: States, reward: "{reward}", transitions: [(to: "a")]),
            policy: Softmax(inverse_temperature: {inverse_temperature}))"#
    )
}

/// The runs before and after the advice, which must name `cause`.
#[track_caller]
fn follow(game: &str, changes: &[&str], cause: &str) -> [Outcome; 2] {
    let before = run(game, changes);
    let findings = before.findings();
    assert!(
        before.verdict() != Verdict::Pass && findings.advice.join(" ").contains(cause),
        "{before}"
    );
    let remedy: Vec<&str> = findings.remedy.iter().map(String::as_str).collect();
    let after = run(game, &[changes, &remedy].concat());
    [before, after]
}

#[track_caller]
fn assert_cured(game: &str, changes: &[&str], cause: &str) {
    let [before, after] = follow(game, changes, cause);
    assert_eq!(after.verdict(), Verdict::Pass, "{before}\n{after}");
}

#[track_caller]
fn assert_nearer(game: &str, changes: &[&str], cause: &str) {
    let [before, after] = follow(game, changes, cause);
    let distance = |outcome: &Outcome| outcome.equilibrium_check().value.unwrap();
    assert!(distance(&after) < 0.7 * distance(&before), "{before}\n{after}");
}

#[test]
fn a_fault_in_the_learner_is_cured() {
    assert_cured(DETOUR, &["learner.stabiliser=Plain"], "overreacts");
    assert_cured(
        &two_states("-s", 10.0),
        &["learner.exploration=Constant(0.3)", SHORT],
        "at random",
    );
    assert_cured(
        include_str!("data/verdict/pass-bad-policy.ron"),
        &["learner.update=Direct", SHORT],
        "Q is inexact",
    );
    assert_cured(
        include_str!("data/verdict/cyclic-wrong-advice.ron"),
        &["learner.iterations=100", "learner.recency=6"],
        "default Averaged learner",
    );
    assert_cured(
        "left-right",
        &["learner.recency=1", "learner.iterations=20", "learner.steps=100000"],
        "elsewhere",
    );
    let greedy = include_str!("data/verdict/greedy-false-fail.ron");
    assert_nearer(greedy, &["learner.iterations=4000"], "still approaching");
}

#[test]
fn a_cause_in_the_game_is_answered() {
    assert_cured(
        include_str!("data/verdict/solve-drops-population.ron"),
        &[SHORT],
        "parts that no vehicle can leave",
    );
    assert_cured(include_str!("data/verdict/bistable-kernel.ron"), &[SHORT], "several populations");
    assert_cured(&two_states("s - 3 * s * (mu(1) > 0.7)", 2.0), &[SHORT], "found no equilibrium");
}

#[test]
fn a_small_crowd_that_pays_the_learner_is_enlarged() {
    assert_cured(RING, &["learner.feedback=Live", "crowd.vehicles=3"], "whose own equilibrium");
    assert_nearer(
        "grid-city",
        &["learner.feedback=Live", "crowd.vehicles=300", "learner.iterations=50"],
        "live crowd",
    );
}

#[test]
fn an_inconclusive_run_is_decided() {
    assert_cured(RING, &["learner.steps=20"], "too few to judge");
    assert_cured(RING, &["learner.steps=2000"], "Sampling noise");
    assert_cured(RING, &["learner.iterations=1"], "needs at least");
    assert_cured(RING, &["crowd.settling_ticks=10"], "had not settled");
    assert_cured(RING, &["crowd.vehicles=1", "crowd.settling_ticks=300"], "had not settled");
    let coarse = "(game: Ring(cells: 20, speeds: 10, positions: Continuous), policy: Softmax(inverse_temperature: 400), learner: (steps: 1e6, iterations: 12))";
    assert_cured(coarse, &["crowd.vehicles=2000"], "too rough");
}

#[test]
fn advice_on_traffic_is_true() {
    let careless = "(game: Traffic(network: Roads([(from: 1, to: 2, time: 1), (from: 1, to: 2, time: 9)]), demand: Trips([(1, 2, 10)])), policy: EpsilonGreedy(epsilon: 0.3), learner: (steps: 5000))";
    assert_cured(careless, &[SHORT], "Wardrop");
    assert_cured("grid-city", &["learner.iterations=6"], "early iterations");
    assert_nearer("grid-city", &["learner.steps=20", "learner.iterations=50"], "too few trips");
    assert_cured(
        "grid-city",
        &["crowd.vehicles=2", "crowd.settling_ticks=3000"],
        "had not settled",
    );
}
