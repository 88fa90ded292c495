//! Games of kinds on which a learner or a referee easily goes wrong.

use qmi_sim::{Outcome, Solution, StateId, Verdict};

use crate::common::{distance, run, scenario};

fn source(name: &str) -> String {
    std::fs::read_to_string(format!("tests/data/verdict/{name}.ron")).unwrap()
}

#[track_caller]
fn passes(name: &str, changes: &[&str]) -> Outcome {
    let outcome = run(&source(name), changes);
    assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
    outcome
}

fn solve(name: &str) -> Solution {
    let solution = qmi_sim::solve(&scenario(&source(name), &[])).unwrap();
    assert!(solution.converged(), "{solution}");
    solution
}

#[test]
fn a_constant_in_the_rewards_changes_nothing_learnt_even_at_a_discount_near_one() {
    let [none, high, low] = ["0", "100", "-1e6"].map(|base| {
        passes(
            "pass-bad-policy",
            &[&format!("game.parameters.base={base}"), "learner.iterations=400"],
        )
    });
    for other in [high, low] {
        assert!(distance(none.policy().as_slice(), other.policy().as_slice()) < 1e-6, "{other}");
        assert!((other.exploitability().unwrap() - 6.69).abs() < 0.01, "{other}");
    }
}

#[test]
fn scaling_the_rewards_changes_nothing_learnt() {
    let [small, large] = [1e-3, 1e4].map(|scale| {
        let reward = format!(r#"game.reward="{scale} * (-abs(a) - abs(s - 2) - 5 * mu)""#);
        passes("averaged-keeps-warmup", &[&reward, "learner.iterations=400"])
    });
    assert!(distance(&small.estimate(), &large.estimate()) < 1e-6, "{small}\n{large}");
}

#[test]
fn a_ruinous_action_is_dropped_and_a_policy_that_keeps_it_fails() {
    let learnt = passes("ruinous-action", &[]).policy();
    assert!(learnt.row(StateId::new(2))[1] < 1e-6);
    let mut rows: Vec<Vec<f64>> = learnt.rows().map(<[f64]>::to_vec).collect();
    rows[2] = vec![0.996, 0.004];
    let ruling = qmi_sim::judge(&scenario(&source("ruinous-action"), &[]), rows).unwrap();
    assert_eq!(ruling.verdict, Verdict::Fail, "{ruling}");
}

#[test]
fn exploration_is_not_published() {
    let policy = passes("published-exploration", &[]).policy();
    assert!(policy.rows().all(|row| (row[1] / (-20f64).exp() - 1.0).abs() < 0.1), "{policy:?}");
}

#[test]
fn the_policy_follows_a_clear_q_in_states_that_are_seldom_visited() {
    let outcome = passes("stale-published-policy", &[]);
    for (chances, values) in outcome.policy().rows().zip(outcome.q().unwrap().rows()) {
        let best = values.iter().copied().fold(f64::MIN, f64::max);
        let far_worse = chances.iter().zip(values).filter(|(_, value)| **value < best - 1.0);
        assert!(far_worse.map(|(chance, _)| chance).sum::<f64>() < 0.01, "{chances:?} {values:?}");
    }
}

#[test]
fn the_warm_up_leaves_the_average_and_a_cyclic_game_comes_to_rest() {
    for name in ["averaged-keeps-warmup", "cyclic-wrong-advice"] {
        let outcome = passes(name, &[]);
        assert!(outcome.equilibrium_check().value.unwrap() < 0.01, "{outcome}");
        assert!(outcome.findings().equilibrium.distance_to_nash.is_some(), "{outcome}");
    }
}

#[test]
fn the_linear_quadratic_game_runs_on_to_its_continuous_mean() {
    let outcome = passes("linear-quadratic", &[]);
    let weighted =
        (0..).zip(outcome.estimate()).map(|(cell, mass)| mass * (0.1 * f64::from(cell) - 1.5));
    assert!((weighted.sum::<f64>() - 0.8).abs() < 0.02, "{outcome}");
    assert!(outcome.findings().iterations > 4000, "{outcome}");
}

#[test]
fn a_greedy_policy_is_judged_against_the_nearest_of_several_equilibria() {
    let outcome = passes("greedy-false-fail", &["learner.most_iterations=16000"]);
    assert!(distance(&outcome.equilibrium().unwrap(), &[2.0 / 3.0, 1.0 / 3.0, 0.0, 0.0]) < 1e-4);
    assert!(outcome.findings().equilibrium.others_found > Some(0), "{outcome}");
}

#[test]
fn a_bistable_kernel_is_not_said_to_have_one_population() {
    let outcome = run(&source("bistable-kernel"), &["learner.iterations=200"]);
    assert!(!outcome.findings().induced_is_unique && outcome.findings().induced_found > 1);
    assert!([0.059, 0.5, 0.941].iter().any(|mass| (outcome.induced()[1] - mass).abs() < 1e-3));
}

#[test]
fn each_closed_class_keeps_its_mass() {
    let solution = solve("solve-drops-population");
    assert!(
        distance(solution.population(), &[0.4886, 0.0114, 0.0004, 0.4996]) < 1e-4,
        "{solution}"
    );
}

#[test]
fn an_equilibrium_at_a_kink_is_found() {
    let (solution, mut due) = (solve("kinetic-no-equilibrium"), [0.82 / 24.0; 25]);
    due[24] = 0.18;
    assert!((solution.population()[24] - 0.18).abs() < 1e-6, "{solution}");
    assert!(distance(solution.population(), &due) < 1e-3, "{:?}", solution.population());
}

#[test]
fn a_default_softness_comes_with_its_distance_from_the_nash_equilibrium() {
    let outcome = passes("default-blur", &[]);
    assert!((outcome.findings().equilibrium.distance_to_nash.unwrap() - 0.32).abs() < 0.01);
    assert!(outcome.to_string().contains("from the Nash equilibrium"), "{outcome}");
}

/// Such budgets suited the direct update, and scenarios that state them must go on passing.
#[test]
fn a_sharp_game_is_learned_in_few_iterations() {
    for learner in ["(iterations: 50, steps: 10000)", "(iterations: 200, steps: 200, count: 30)"] {
        let builder = qmi_sim::ScenarioBuilder::built_in("sioux-falls").unwrap();
        let outcome = qmi_sim::run(&builder.set("learner", learner).build().unwrap()).unwrap();
        assert!(outcome.equilibrium_check().value.unwrap() < 0.02, "{learner}: {outcome}");
    }
}
