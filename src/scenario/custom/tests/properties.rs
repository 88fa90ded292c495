//! What must hold in every game.

use super::random_game::RandomGame;
use crate::basics::policy::uniform_policy;
use crate::basics::space::StateId;
use crate::game::{Model, Population};
use crate::scenario::{Scenario, ScenarioBuilder};
use crate::testing::assert_close;
use crate::{Verdict, run};

/// One step of the definition of an on-policy equilibrium, written without the solver's code:
/// the next Q and the next population.
fn step(model: &Model, sharpness: f64, q: &[f64], masses: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let policy = |state: StateId| {
        let row = &q[model.space.row(state)];
        let odds = |own: &f64| row.iter().map(|q| (sharpness * (q - own)).exp()).sum::<f64>();
        row.iter().map(|own| (1.0 / odds(own), *own)).collect::<Vec<_>>()
    };
    let (mut next_q, mut later) = (Vec::new(), vec![0.0; masses.len()]);
    for (state, action) in model.space.pairs() {
        let mut moves = Vec::new();
        model.game.transitions(state, action, Population::new(masses), &mut moves);
        assert_close(&[moves.iter().map(|(_, chance)| chance).sum()], &[1.0], 1e-12);
        let mut value = model.game.reward(state, action, Population::new(masses));
        for (next, chance) in moves {
            value += 0.9 * chance * policy(next).iter().map(|(p, q)| p * q).sum::<f64>();
            later[next.index()] += masses[state.index()] * policy(state)[action.index()].0 * chance;
        }
        next_q.push(value);
    }
    (next_q, later)
}

#[test]
fn random_games_have_sound_equilibria_whatever_the_order_of_their_states() {
    for seed in 0..200 {
        let game = RandomGame::new(seed);
        let count = game.state_count();
        let mut order: Vec<usize> = (0..count).collect();
        let sharpness = Some([1.0, 5.0, 30.0, 200.0][seed as usize / 6 % 4]);
        let plain = Scenario::parse(&game.scenario(&order, sharpness)).unwrap();
        order.rotate_left(1);
        order.swap(0, seed as usize % (count - 1));
        let shuffled = Scenario::parse(&game.scenario(&order, sharpness)).unwrap();

        let table = plain.table();
        let (model, problem) = (&table.model, table.problem(&plain.setup, plain.setup.lead()));
        let found = problem.solve();
        assert!(found.converged(), "seed {seed}: residual {}", found.residual);
        let rows = model.space.states().map(|state| &found.policy[model.space.row(state)]);
        for distribution in rows.chain([&found.population[..]]) {
            assert_close(&[distribution.iter().sum()], &[1.0], 1e-12);
            assert!(distribution.iter().all(|share| *share >= 0.0), "seed {seed}");
        }
        for policy in [&found.policy, &uniform_policy(&model.space)] {
            let gain = problem.assess(policy, &found.q, &found.population).exploitability;
            assert!(gain >= 0.0, "seed {seed}: {gain}");
        }
        let sharpness = plain.setup.operator.inverse_temperature;
        let (q, later) = step(model, sharpness, &found.q, &found.population);
        assert_close(&later, &found.population, 1e-9);
        assert_close(&q, &found.q, 1e-9 * q.iter().fold(0.0, |most, q| q.abs().max(most)));

        let relabelled: Vec<f64> = order.iter().map(|&state| found.population[state]).collect();
        assert_close(crate::solve(&shuffled).unwrap().population(), &relabelled, 1e-8);
    }
}

#[test]
fn a_state_reads_exactly_the_masses_that_move_its_rewards_or_transitions() {
    for seed in 0..30 {
        let game = RandomGame::new(seed);
        let order: Vec<usize> = (0..game.state_count()).collect();
        let model = Scenario::parse(&game.scenario(&order, None)).unwrap().model();
        assert_eq!(model.game.motion_reads_population(), seed % 3 == 0);
        let numbers = |state: StateId, masses: &[f64]| {
            let pairs = model.space.row(state);
            let steps = model.transitions(pairs.start).start..model.transitions(pairs.end - 1).end;
            [&model.rewards(masses)[pairs], &model.kernel(masses)[steps]].concat()
        };
        for state in model.space.states() {
            let matters = |source: &StateId| {
                let mut nudged = model.start.clone();
                nudged[source.index()] += 0.01;
                numbers(state, &nudged) != numbers(state, &model.start)
            };
            assert_eq!(
                model.game.reads(state),
                Some(model.space.states().filter(matters).collect())
            );
        }
    }
}

fn assert_defaults_learn(seeds: std::ops::Range<u64>) {
    let mut failures = Vec::new();
    for seed in seeds {
        let game = RandomGame::new(seed);
        let text = game.scenario(&(0..game.state_count()).collect::<Vec<_>>(), None);
        for method in &["OnPolicy", "OffPolicy"][..if seed % 3 == 0 { 1 } else { 2 }] {
            let scenario = ScenarioBuilder::from_ron(&text).set("learner.method", method);
            let outcome = run(&scenario.build().unwrap()).unwrap();
            if outcome.verdict() != Verdict::Pass {
                failures.push(format!("seed {seed}, {method}: {outcome}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_defaults_learn_a_few_random_games() {
    assert_defaults_learn(2..4);
}

#[test]
#[ignore = "takes minutes"]
fn the_defaults_learn_many_random_games() {
    assert_defaults_learn(0..60);
}
