//! The referee and the learner, against answers that were found another way.

use qmi_sim::{Finding, ScenarioBuilder, Verdict, judge, solve};

use super::uniform_policy;
use crate::audit::layered::families::{Dice, FAMILIES, LayeredGame, Table, many};
use crate::common::{distance, run, scenario};

/// The exploitability of the uniform policy, by MFGLib 0.3's own scorer.
const MFGLIB: [(&str, f64); 5] = [
    ("beach-bar-episode", 1.2213),
    ("sis-episode", 5.4669),
    ("linear-quadratic", 2.1381),
    ("crowd-motion", 1.4675),
    ("equilibrium-price", 22.2152),
];

/// Two roads, chosen once.
const ROADS: &str = r#"(game: Custom(horizon: 0, states: Numbered(1), actions: Named(["near", "far"]),
    reward: "-if(a == near, 1, 2) * nu(a)", transitions: [(to: "s")]))"#;

#[test]
fn exploitability_is_that_of_an_independent_backward_induction() {
    for seed in 0..18 {
        let mut game = LayeredGame::random(FAMILIES[seed as usize % FAMILIES.len()], seed);
        game.discount *= if seed < 9 { 1.0 } else { 0.8 };
        let mut dice = Dice(seed);
        let policy: Table = many(game.row_count(), || dice.shares(game.actions));
        let in_rust =
            ScenarioBuilder::from_ron(r#"(game: Rust("dense"))"#).set("discount", game.discount);
        let scenario = match seed % 2 {
            0 => scenario(&game.to_ron(), &[]),
            _ => in_rust.game("dense", game.clone()).build().unwrap(),
        };
        let ruling = judge(&scenario, &policy).unwrap();
        let (found, due) = (ruling.exploitability.unwrap(), game.exploitability(&policy));
        assert!((found - due).abs() < 1e-9 && due > 0.01, "seed {seed}: {found} for {due}");
        assert!(distance(&ruling.induced, &game.masses(&policy)) < 1e-9, "seed {seed}");
        assert_eq!(ruling.verdict, Verdict::Fail, "seed {seed}");
    }
}

#[test]
fn what_the_solver_finds_is_an_equilibrium_to_the_independent_judge() {
    for seed in 100..118 {
        let game = LayeredGame::random(FAMILIES[seed as usize % FAMILIES.len()], seed);
        let solution = solve(&scenario(&game.to_ron(), &[])).unwrap();
        let gain = game.exploitability(&solution.policy().rows().map(<[f64]>::to_vec).collect());
        assert!(solution.converged() && gain < 1e-4, "seed {seed}: {gain}\n{solution}");
    }
}

#[test]
fn the_shipped_games_are_mfglibs_and_are_solved() {
    for (name, untrained) in MFGLIB {
        let scenario = scenario(name, &[]);
        let solution = solve(&scenario).unwrap();
        let ruling = judge(&scenario, solution.policy().rows()).unwrap();
        assert_eq!(ruling.verdict, Verdict::Pass, "{ruling}");
        assert!((ruling.untrained.exploitability.unwrap() - untrained).abs() <= 5e-5, "{ruling}");
        assert!(solution.exploitability().unwrap() < 1e-4 * untrained, "{solution}");
    }
    let beach = scenario("beach-bar-episode", &[]);
    let ruling = judge(&beach, uniform_policy(&beach)).unwrap();
    assert!(
        ruling.verdict == Verdict::Fail && (ruling.exploitability.unwrap() - 1.2213).abs() <= 5e-5
    );
}

#[test]
#[ignore = "takes half a minute"]
fn the_default_learner_passes_the_shipped_games() {
    for name in
        ["beach-bar-episode", "sis-episode", "crowd-motion", "equilibrium-price", "predator-prey"]
    {
        let outcome = run(name, &[]);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
    }
}

/// With shares x of the cars and y of the lorries on the motorway, its load is m = 0.75 x + 0.5 y. It
/// costs a car 1 + 2 m against 2 + (1.25 - m), which are equal at m = 0.75. There the lorries all take
/// the motorway if the toll is below their loss on the bends, and x = 1/3. With a toll above it they
/// take the lane as far as the cars leave room: at x = 1 the load is 0.75, so y = 0.
#[test]
fn cars_and_lorries_divide_as_the_closed_form_says() {
    for (toll, [cars, lorries]) in [(0.3, [1.0 / 3.0, 1.0]), (0.9, [1.0, 0.0])] {
        let (toll, due) =
            (format!("game.parameters.toll={toll}"), [cars, 1.0 - cars, lorries, 1.0 - lorries]);
        let solution = solve(&scenario("cars-and-lorries", &[&toll])).unwrap();
        // At the higher toll the cars are only just content, so their regret is the square of their miss.
        assert!(
            distance(solution.population(), &due) < if lorries > 0.0 { 1e-8 } else { 1e-3 },
            "{solution}"
        );
        let outcome = run("cars-and-lorries", &[&toll, "learner.steps=1000"]);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        assert!(
            distance(&outcome.estimate(), &due) < 0.01 && distance(&outcome.crowd(), &due) < 0.01
        );
    }
}

#[test]
fn a_wrong_mix_of_actions_fails_although_no_state_shows_it() {
    let scenario = scenario(ROADS, &[]);
    assert_eq!(judge(&scenario, [[2.0 / 3.0, 1.0 / 3.0]]).unwrap().verdict, Verdict::Pass);
    assert_eq!(judge(&scenario, [[0.62, 0.38]]).unwrap().verdict, Verdict::Fail);
}

#[test]
fn a_mistake_at_one_time_of_many_fails() {
    let scenario = scenario(ROADS, &["game.horizon=200"]);
    let mut policy = vec![[2.0 / 3.0, 1.0 / 3.0]; 201];
    policy[137] = [1.0, 0.0];
    let ruling = judge(&scenario, &policy).unwrap();
    assert!(ruling.verdict == Verdict::Fail && (ruling.exploitability.unwrap() - 1.0).abs() < 1e-9);
}

#[test]
fn every_policy_update_and_method_learns_its_own_equilibrium() {
    // Under a softmax, x = 1 / (1 + exp(L (x - 2 (1 - x)))), which is 0.6 at L = 5 ln 1.5.
    let softmax = format!("policy=Softmax(inverse_temperature: {})", 5.0 * 1.5f64.ln());
    let ruinous =
        r#"game.reward="1e4 - if(a == near, 1, 2) * nu(a) - 1e9 * (a == cliff) * (1 + nu(near))""#;
    let cases: [(&[&str], f64); 7] = [
        (&[], 2.0 / 3.0),
        (&[&softmax], 0.6),
        (&["policy=EpsilonGreedy(epsilon: 0.9)"], 0.55),
        (&["learner.method=OffPolicy"], 2.0 / 3.0),
        (&["learner.update=Direct"], 2.0 / 3.0),
        (&["policy=Softmax(inverse_temperature: 0.0)", "learner.stabiliser=Plain"], 0.5),
        (&[r#"game.actions=Named(["near", "far", "cliff"])"#, ruinous], 2.0 / 3.0),
    ];
    for (changes, near) in cases {
        let outcome = run(
            ROADS,
            &[&["game.horizon=1", "learner.iterations=1000", "learner.steps=400"], changes]
                .concat(),
        );
        assert_eq!(outcome.verdict(), Verdict::Pass, "{changes:?} {outcome}");
        assert!((outcome.policy().as_slice()[0] - near).abs() < 0.01, "{changes:?} {outcome}");
    }
}

#[test]
fn fictitious_play_and_mirror_descent_close_in_on_the_equilibrium() {
    for name in ["beach-bar-episode", "cars-and-lorries", ROADS] {
        let exact = solve(&scenario(name, &[])).unwrap();
        for method in ["FictitiousPlay", "MirrorDescent(rate: 0.3)"] {
            let found =
                solve(&scenario(name, &[&format!("solver=(method: {method}, iterations: 2000)")]))
                    .unwrap();
            let layers = found.population().len() as f64 / 2.0;
            assert!(
                distance(found.population(), exact.population()) < 0.002 * layers,
                "{method} {found}"
            );
            assert!(found.exploitability().unwrap() < 0.02, "{method} {found}");
        }
    }
}

#[test]
fn a_next_state_may_read_the_crowd() {
    // Everyone moves to the crowd's mean, plus one: from 1 to 2, and then to 3.
    let game = r#"(game: Custom(horizon: 2, states: Line(5), actions: Numbered(1), start: "s == 0 or s == 2",
        reward: 0, transitions: [(to: "round(sum(t in states, t * mu(t))) + 1")]))"#;
    let outcome = run(game, &super::BRIEF);
    let due = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0];
    assert!(
        distance(&outcome.crowd()[5..], &due) + distance(&outcome.induced()[5..], &due) < 1e-12
    );
    // The first iterations moved among an even crowd, and weigh about 24 / 40^4 times a few.
    assert!(distance(&outcome.estimate()[5..], &due) < 1e-3);
}

#[test]
fn the_learner_finds_a_reward_that_random_steps_would_not() {
    // One sequence of actions in 3^15 gets there, and any other earns a little at once.
    let lock = r#"(game: Custom(horizon: 15, states: Line(16), actions: Numbered(3), start: "s == 0",
        reward: "10 * (s == 15) * (1 - mu / 2) + 0.1 * (a == 0)", transitions: [(to: "if(a == 2, s + 1, 0)")]))"#;
    let outcome = run(lock, &[]);
    assert!(outcome.verdict() == Verdict::Pass && outcome.estimate()[255] > 0.99, "{outcome}");
}

#[test]
fn a_game_whose_kernel_jumps_at_its_start_does_not_pass() {
    let smaller = [
        "learner.iterations=500",
        "learner.steps=4000",
        "crowd=(vehicles: 4000, settling_ticks: 800)",
    ];
    assert_eq!(run("linear-quadratic", &smaller).crowd_check().finding, Finding::Missed);
}
