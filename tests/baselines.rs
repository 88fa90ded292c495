//! The model-based baselines against the referee's own solver.

use qmi_sim::{ScenarioBuilder, Solution};

const BASELINES: [&str; 4] =
    ["Fpi(sweeps: 20)", "ExactFpi", "FictitiousPlay", "MirrorDescent(rate: 0.1)"];

fn sioux_falls(inverse_temperature: f64) -> ScenarioBuilder {
    let builder = ScenarioBuilder::built_in("sioux-falls").unwrap();
    builder.set("policy.inverse_temperature", inverse_temperature)
}

fn solve(builder: ScenarioBuilder) -> Solution {
    qmi_sim::solve(&builder.build().unwrap()).unwrap()
}

fn baseline(builder: &ScenarioBuilder, method: &str, iterations: u64) -> Solution {
    solve(builder.clone().set("solver", format!("(method: {method}, iterations: {iterations})")))
}

fn largest_gap(left: &Solution, right: &Solution) -> f64 {
    let pairs = left.population().iter().zip(right.population());
    pairs.map(|(left, right)| (left - right).abs()).fold(0.0, f64::max)
}

#[test]
fn every_baseline_finds_the_referees_equilibrium_where_the_game_contracts() {
    let ring = ScenarioBuilder::from_ron("(game: Ring(cells: 10, speeds: 10))");
    let slowed = ring.clone().set("game.slowdown", 0.5);
    let games = [
        sioux_falls(0.001).set("learner.method", "OffPolicy"),
        sioux_falls(0.001).set("learner.method", "OnPolicy"),
        ring.set("learner.method", "OffPolicy"),
        slowed,
    ];
    for (index, game) in games.iter().enumerate() {
        let exact = solve(game.clone());
        // Fictitious play is far slower on a ring, and has a test of its own.
        for method in BASELINES.into_iter().filter(|name| index < 2 || *name != "FictitiousPlay") {
            let found = baseline(game, method, 5000);
            // A residual of 1e-6 leaves an error of about 1e-6 / (1 - spectral radius).
            let gap = largest_gap(&found, &exact);
            assert!(found.converged() && gap < 1e-5, "{method} in game {index}: {gap}");
        }
    }
}

/// With weights 2/(k+2), an error that one exact iteration multiplies by λ falls as k^(2λ-2).
#[test]
fn fictitious_play_closes_in_on_the_ring_and_claims_no_more_than_that() {
    let ring = ScenarioBuilder::from_ron("(game: Ring(cells: 10, speeds: 10))");
    let ring = ring.set("learner.method", "OffPolicy");
    let exact = solve(ring.clone());
    let [early, late] = [50, 5000].map(|count| baseline(&ring, "FictitiousPlay", count));
    let [far, near] = [&early, &late].map(|found| largest_gap(found, &exact));
    assert!(near < far / 4.0, "{far} and {near}");
    assert_eq!(late.converged(), near < 1e-5);
}

#[test]
fn where_fpi_oscillates_it_says_so_and_damping_converges() {
    let game = sioux_falls(0.1);
    let exact = solve(game.clone());
    for method in &BASELINES[..2] {
        let found = baseline(&game, method, 200);
        assert!(!found.converged() && found.to_string().contains("did not converge"), "{method}");
        assert!(largest_gap(&found, &exact) > 0.01);
    }
    for method in ["FictitiousPlay", "MirrorDescent(rate: 0.01)"] {
        let found = baseline(&game, method, 20_000);
        assert!(found.converged() && largest_gap(&found, &exact) < 1e-5, "{method}: {found}");
    }
}

#[test]
fn the_referee_solves_sioux_falls_with_a_sharp_policy() {
    assert!(solve(sioux_falls(1.0)).residual() <= 1e-10);
}
