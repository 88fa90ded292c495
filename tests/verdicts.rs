//! Solutions and verdicts against equilibria from an independent dense Newton solver.

use crate::common::{distance, public_network, run, scenario};
use qmi_sim::{Finding, Scenario, Verdict};
use serde_json::Value;

fn cases() -> Vec<Value> {
    serde_json::from_str(include_str!("data/equilibria.json")).unwrap()
}

fn population(case: &Value, scenario: &Scenario) -> Vec<f64> {
    assert_eq!(case["population"].as_object().unwrap().len(), scenario.state_names().len());
    scenario.state_names().iter().map(|name| case["population"][name].as_f64().unwrap()).collect()
}

fn assert_solves(case: &Value, game_change: &str) {
    let changes = [
        format!("discount={}", case["discount"]),
        format!("policy.inverse_temperature={}", case["inverse_temperature"]),
        format!("learner.method={}", case["method"].as_str().unwrap()),
    ];
    let scenario = scenario(
        case["game"].as_str().unwrap(),
        &[&changes[0], &changes[1], &changes[2], game_change],
    );
    let solution = qmi_sim::solve(&scenario).unwrap();
    assert!(solution.converged() && solution.residual() <= 1e-10, "{changes:?}");
    assert!(
        2.0 * distance(solution.population(), &population(case, &scenario)) < 1e-8,
        "{changes:?}"
    );
    assert!(
        (solution.exploitability().unwrap() / case["exploitability"].as_f64().unwrap() - 1.0).abs()
            < 1e-7,
        "{changes:?}"
    );
}

#[test]
fn every_reference_equilibrium_is_found() {
    for case in cases() {
        assert_solves(
            &case,
            &case
                .get("stimulus_offset")
                .map_or("seed=1".into(), |offset| format!("game.stimulus_offset={offset}")),
        );
    }
}

#[test]
#[ignore = "needs QMI_NETWORKS"]
fn the_sioux_falls_equilibria_are_found_from_the_public_file() {
    let network =
        format!("game.network=File({:?})", public_network("tntp/SiouxFalls/SiouxFalls_net.tntp"));
    cases()
        .iter()
        .filter(|case| case["game"] == "sioux-falls")
        .for_each(|case| assert_solves(case, &network));
}

#[test]
fn both_methods_learn_the_ring() {
    for (name, case) in ["ring", "ring-off-policy"].into_iter().zip(cases()) {
        let (outcome, exact) = (run(name, &[]), population(&case, &scenario(name, &[])));
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        assert!(
            outcome.estimate().iter().zip(&exact).map(|(a, b)| (a - b).powi(2)).sum::<f64>() < 2e-5,
            "{outcome}"
        );
        assert!(distance(&outcome.crowd(), &exact) < 0.01, "{outcome}");
        let trips = &outcome.findings().trips;
        let [learner, crowd] = [&trips.learner, &trips.crowd].map(|who| who.as_ref().unwrap().mean);
        assert!((learner / crowd - 1.0).abs() < 0.03, "laps take {learner} and {crowd}");
    }
}

#[test]
fn averaged_qmi_learns_sioux_falls() {
    let (outcome, case) = (run("sioux-falls", &[]), &cases()[7]);
    let exact = population(case, &scenario("sioux-falls", &[]));
    assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
    assert!(distance(&outcome.estimate(), &exact) < 0.005, "{outcome}");
    assert!(
        outcome.exploitability().unwrap() < 1.5 * case["exploitability"].as_f64().unwrap(),
        "{outcome}"
    );
    // The mean time between visits to a state is one over its mass (Kac).
    let trip = outcome.findings().trips.learner.as_ref().unwrap().mean;
    assert!((trip * exact[76] - 1.0).abs() < 0.05, "a trip takes {trip}");
}

#[test]
fn plain_qmi_on_sioux_falls_fails_without_waiting_for_its_crowd() {
    let outcome = run("sioux-falls", &["learner.stabiliser=Plain"]);
    assert_eq!(outcome.verdict(), Verdict::Fail, "{outcome}");
    assert_eq!(outcome.equilibrium_check().finding, Finding::Missed, "{outcome}");
    assert!(outcome.findings().settling.ticks < 2000, "{outcome}");
    assert!(outcome.to_string().contains("Averaged"), "{outcome}");
}

#[test]
fn the_sharp_ring_jams_and_fails() {
    let outcome = run("ring-gridlock", &[]);
    assert_eq!(outcome.verdict(), Verdict::Fail, "{outcome}");
    assert!(outcome.to_string().contains("jammed"), "{outcome}");
}

#[test]
fn a_tiny_budget_is_inconclusive_and_says_what_to_raise() {
    let trivial = "(game: Routing(network: Links([(1, 2)]), origin: 1, destination: 2))";
    for (game, iterations, steps) in [
        ("ring", 1, 1),
        ("ring", 3, 100),
        ("ring", 30, 1000),
        ("sioux-falls", 2, 200),
        (trivial, 2, 4),
    ] {
        let outcome = run(
            game,
            &[
                &format!("learner.iterations={iterations}"),
                &format!("learner.steps={steps}"),
                "crowd.vehicles=1000",
            ],
        );
        assert_eq!(outcome.verdict(), Verdict::Inconclusive, "{outcome}");
        assert!(outcome.to_string().replace('\n', " ").contains("Raise `learner."), "{outcome}");
    }
}

#[test]
fn the_variants_of_the_ring_are_learned() {
    for game in ["Ring(cells: 20, speeds: 10, slowdown: 1)", "Ring(positions: Continuous)"] {
        let outcome = run(&format!("(game: {game})"), &["crowd.vehicles=2000"]);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
    }
}

#[test]
fn a_miss_that_the_referee_may_have_caused_is_no_fail() {
    let coarse =
        "(game: Ring(cells: 20, speeds: 10, positions: Continuous), learner: (steps: 1e6))";
    let outcome = run(
        coarse,
        &["policy.inverse_temperature=400", "learner.iterations=12", "crowd.vehicles=2000"],
    );
    assert_eq!(outcome.equilibrium_check().finding, qmi_sim::Finding::RoughReference, "{outcome}");
    assert_eq!(outcome.verdict(), Verdict::Inconclusive);
}
