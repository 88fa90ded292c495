//! The referee against closed forms and an independent solver's figures.

use super::*;
use crate::basics::policy::{Operator, uniform_policy};
use crate::testing::{assert_close, scenario};

#[test]
fn spectral_radii_match_the_independent_solver() {
    let cases = [
        ("ring", "1000", 0.687),
        ("ring-off-policy", "1000", 0.632),
        ("sioux-falls", "0.001", 0.371),
        ("sioux-falls", "0.1", 21.468),
    ];
    for (name, sharpness, radius) in cases {
        let scenario = scenario(name, &[("policy.inverse_temperature", sharpness)]);
        let (setup, table) = (&scenario.setup, scenario.table());
        let problem = table.problem(setup, setup.lead());
        assert_close(
            &[problem.spectrum(&problem.solve().population).unwrap().radius],
            &[radius],
            0.002,
        );
    }
}

/// The direct link and the two-link detour, with no congestion: each trip's value is a geometric sum.
#[test]
fn exploitability_and_the_q_gap_match_a_closed_form() {
    let game = "(game: Routing(network: Links([(1, 2), (2, 3), (1, 3)]), origin: 1, destination: 3, congestion: 0, arrival_reward: 1), discount: 0.5)";
    let scenario = scenario(game, &[("learner.method", "OffPolicy")]);
    let (setup, table) = (&scenario.setup, scenario.table());
    let (model, problem) = (&table.model, table.problem(setup, setup.lead()));
    let found = problem.assess(&uniform_policy(&model.space), &[0.0; 5], &model.start);
    assert_close(&found.induced.population, &[0.2, 0.2, 0.2, 0.4], 1e-14);
    let (best, random) = (1.0 / (1.0 - 0.25), 1.0 / (1.0 - 0.5 * (0.25 + 0.125)));
    assert_close(
        &[found.exploitability],
        &[(best - random) * (0.2 * 0.25 + 0.4 * 0.5 + 0.4)],
        1e-13,
    );
    let q = [0.25 * best, 0.5 * best, 0.5 * best, 1.0 + 0.125 * best, best];
    assert_close(
        &[found.q_gap],
        &[q.iter().map(|value: &f64| value * value).sum::<f64>().sqrt()],
        1e-13,
    );
}

#[test]
fn a_greedy_equilibrium_mixes_where_it_must() {
    let game = "(game: Routing(network: Links([(1, 2), (1, 2), (1, 2)]), origin: 1, destination: 2), policy: Greedy)";
    let scenario = scenario(game, &[]);
    let (setup, table) = (&scenario.setup, scenario.table());
    let found = table.problem(setup, setup.lead()).solve();
    assert!(found.converged());
    assert_close(&found.population, &[1.0 / 6.0, 1.0 / 6.0, 1.0 / 6.0, 0.5], 1e-6);
}

#[test]
fn where_a_jam_can_form_at_either_bottleneck_the_nearer_equilibrium_is_chosen() {
    let scenario = scenario("ring", &[("policy.inverse_temperature", "3000")]);
    let (setup, table) = (&scenario.setup, scenario.table());
    let problem = table.problem(setup, setup.lead());
    let mut jammed = problem.solve().population;
    jammed[17..22].iter_mut().for_each(|mass| *mass *= 3.0);
    jammed[42..47].iter_mut().for_each(|mass| *mass *= 0.3);
    crate::basics::random::normalise(&mut jammed);
    let near = |population: &[f64]| {
        let policy = &problem.policy_against(population);
        problem.nearest(Guess { population, policy, crowd: population })
    };
    let here = near(&jammed);
    assert!(here.converged());
    // The stimulus has period 25, so half a turn maps equilibria to equilibria.
    jammed.rotate_left(25);
    let mut there = near(&jammed).population;
    there.rotate_left(25);
    assert_close(&there, &here.population, 1e-8);
    assert_close(&problem.respond(&there), &there, 1e-8);
}

#[test]
fn a_lazy_two_state_chain_mixes_in_the_time_its_eigenvalue_gives() {
    let scenario = scenario("(game: Ring(cells: 2, speeds: 2))", &[]);
    let model = &scenario.model();
    let policy = Operator::GREEDY.exploring(0.04).policy(&model.space, &[1.0, 0.0, 1.0, 0.0]);
    let chain = Mdp::against(model, &model.start).chain(&policy);
    let ticks = (0.5f64.ln() / 0.98f64.ln()).ceil() as u64;
    assert_eq!(assumptions::mixing_time(&chain, &[0.5, 0.5], &model.start), Some(ticks));
}
