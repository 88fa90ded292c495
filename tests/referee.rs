//! The policy check, the scores, the finite game and the choice of solver, against known values.

use std::time::Duration;

use qmi_sim::{
    Outcome, Scenario, SolveOptions, Verdict, best_response, exploitability, judge, judge_file,
    mean_return, score, score_file, solve, solve_with,
};

use crate::audit::families::{DenseGame, Dice, FAMILIES, Table};
use crate::audit::given::astray;
use crate::common::{distance, json, qmi, run, scenario};

const TWO_ROADS: &str = r#"(game: Custom(states: Numbered(2), actions: States, reward: "-(1 + s) * mu", transitions: [(to: "a")]), discount: 0.5)"#;

fn text(name: &str) -> String {
    std::fs::read_to_string(format!("tests/data/referee/{name}.ron")).unwrap()
}

fn case(name: &str, changes: &[&str]) -> Scenario {
    scenario(&text(name), changes)
}

fn solved(scenario: &Scenario) -> Table {
    solve(scenario).unwrap().policy().rows().map(<[f64]>::to_vec).collect()
}

#[test]
fn a_loss_counts_wherever_it_is_and_a_tie_sharpens_nothing() {
    for (name, verdict) in [("ditch", Verdict::Fail), ("tie", Verdict::Pass)] {
        for form in ["seed=1", "game.start=1", "game.horizon=20"] {
            let scenario = case(name, &[form, "policy=Greedy"]);
            let ruling = judge_file(&scenario, format!("tests/data/referee/{name}.csv")).unwrap();
            assert_eq!(ruling.verdict, verdict, "{form}: {ruling}");
        }
    }
    let ditch = judge_file(&case("ditch", &[]), "tests/data/referee/ditch.csv").unwrap();
    assert!((ditch.exploitability.unwrap() - 147_783.0).abs() < 1.0, "{ditch}");
}

#[test]
fn a_policy_that_loses_under_a_hundredth_of_the_stake_does_not_fail() {
    let game = r#"(game: Custom(parameters: (R: [0, 1, 20, 300, 400]), states: Numbered(1), actions: Numbered(5),
        reward: "-mu - R[a]", transitions: [(to: 0)]), policy: Greedy)"#;
    let plain = scenario(game, &[]);
    let half_wrong = [[0.5, 0.5, 0.0, 0.0, 0.0]];
    let ruling = judge(&plain, half_wrong).unwrap();
    assert!((ruling.at_stake.unwrap() - exploitability(&plain, [[0.2; 5]]).unwrap()).abs() < 1e-6);
    assert!(
        ruling.verdict == Verdict::Pass && ruling.exploitability_share.unwrap() < 0.01,
        "{ruling}"
    );
    // Ruinous actions are not at stake.
    let ruinous = scenario(game, &["game.parameters.R=[0, 1, 1e3, 1e4, 1e5]"]);
    assert_eq!(judge(&ruinous, half_wrong).unwrap().verdict, Verdict::Fail);
}

#[test]
fn another_way_to_write_the_same_game_changes_no_ruling() {
    let mut verdicts = [0; 3];
    for seed in 204..212 {
        let game = DenseGame {
            inverse_temperature: None,
            ..DenseGame::random(FAMILIES[[0, 3, 4, 6][seed as usize % 4]], seed)
        };
        let mut dice = Dice(seed);
        let factor = dice.log_uniform(1e-3, 1e3);
        let mut moved = DenseGame { offset: 100.0 * factor, ..game.clone() };
        moved
            .own
            .iter_mut()
            .chain(&mut moved.coupling)
            .flatten()
            .for_each(|entry| *entry *= factor);
        for sharpness in [f64::INFINITY, 20.0] {
            let build = |game: &DenseGame, factor: f64, form: &str| {
                let soft = format!("policy=Softmax(inverse_temperature: {:?})", sharpness / factor);
                scenario(
                    &game.to_ron(),
                    &[if sharpness.is_finite() { &soft } else { "policy=Greedy" }, form],
                )
            };
            let plain = build(&game, 1.0, "seed=1");
            let alike = [build(&game, 1.0, "game.start=1"), build(&moved, factor, "seed=1")];
            // A copy changes what a softmax aims at.
            let copied = sharpness.is_infinite().then(|| build(&game.with_copy(1), 1.0, "seed=1"));
            let right = solved(&plain);
            for share in [0.0, 0.003, 0.03, 0.3] {
                let policy = astray(&right, share, &mut dice);
                let ruling = judge(&plain, &policy).unwrap();
                verdicts[ruling.verdict as usize] += 1;
                let split = policy
                    .iter()
                    .map(|row| [&[row[0], 0.3 * row[1]], &row[2..], &[0.7 * row[1]]].concat());
                let others = alike
                    .iter()
                    .map(|other| judge(other, &policy))
                    .chain(copied.iter().map(|other| judge(other, split.clone())));
                for other in others.map(Result::unwrap) {
                    assert_eq!(other.verdict, ruling.verdict, "seed {seed}\n{ruling}{other}");
                }
            }
        }
    }
    assert!(verdicts[0] > 10 && verdicts[1] > 10, "{verdicts:?}");
}

/// With a share p on the first road, a step costs p there and 2(1 - p) on the other.
#[test]
fn the_scores_are_those_of_the_closed_form_in_each_kind_of_game() {
    let costs = [0.9, 0.2];
    let (mean, regret) = (0.9 * costs[0] + 0.1 * costs[1], 0.9 * (costs[0] - costs[1]));
    let by_action = TWO_ROADS.replace("(1 + s) * mu", "(1 + a) * nu(a)");
    let cases = [
        (scenario(TWO_ROADS, &[]), 2, [-2.0 * mean, regret]),
        (scenario(TWO_ROADS, &["game.start=1"]), 2, [-2.0 * mean, regret]),
        (scenario(&by_action, &[]), 2, [-2.0 * mean, 2.0 * regret]),
        (scenario(&by_action, &["game.horizon=1"]), 4, [-1.5 * mean, 1.5 * regret]),
    ];
    for (scenario, rows, [value, gain]) in cases {
        let policy = vec![[0.9, 0.1]; rows];
        assert!((mean_return(&scenario, &policy).unwrap() - value).abs() < 1e-12);
        assert!((exploitability(&scenario, &policy).unwrap() - gain).abs() < 1e-12);
        assert!(best_response(&scenario, &policy).unwrap().rows().all(|row| row == [0.0, 1.0]));
        assert_eq!(
            judge(&scenario, &policy).unwrap().mean_return,
            score(&scenario, &policy).unwrap().mean_return
        );
    }
    // At Braess's equilibrium a trip costs 80.
    let city = scenario("braess", &[]);
    assert!((mean_return(&city, solved(&city)).unwrap() + 80.0).abs() < 0.01);
}

#[test]
fn the_command_gives_the_scores_alone_and_every_summary_has_the_mean_return() {
    let folder = tempfile::tempdir().unwrap();
    let commands = [
        "solve sis --out solve",
        "judge sis --policy solve/policy.csv --out judge",
        "judge sis --policy solve/policy.csv --score-only --out scores",
        "run sis --out run",
    ];
    let returns = commands.map(|line| {
        let words: Vec<&str> = line.split(' ').collect();
        let (status, said, _) = qmi(folder.path(), &words);
        assert!(status < 2 && said.contains("mean return"), "{said}");
        json(folder.path().join(words[words.len() - 1]).join("summary.json"))["mean_return"]
            .as_f64()
            .unwrap()
    });
    assert!(returns.iter().all(|value| (value / returns[0] - 1.0).abs() < 0.02), "{returns:?}");
    assert!(json(folder.path().join("scores/summary.json"))["verdict"].is_null());
}

#[test]
fn a_policy_that_is_only_too_sharp_is_told_how_to_be_judged_against_nash() {
    let soft = scenario(TWO_ROADS, &["policy=Softmax(inverse_temperature: 1)"]);
    let nash = [[2.0 / 3.0, 1.0 / 3.0]; 2];
    let ruling = judge(&soft, nash).unwrap();
    assert!(
        ruling.verdict == Verdict::Fail && ruling.to_string().contains("--set policy=Greedy"),
        "{ruling}"
    );
    assert_eq!(
        judge(&scenario(TWO_ROADS, &["policy=Greedy"]), nash).unwrap().verdict,
        Verdict::Pass
    );
    assert!(judge(&soft, [[0.1, 0.9]; 2]).unwrap().advice.is_empty());
}

/// The others are independent, so the deviator meets itself and N - 1 vehicles in the mean field's shares.
#[test]
fn the_nash_gap_of_a_finite_crowd_is_that_of_the_closed_form() {
    let by_action = TWO_ROADS.replace("(1 + s) * mu", "(1 + a) * nu(a)");
    let squared = TWO_ROADS.replace("* mu", "* mu^2");
    for vehicles in [2.0, 10.0, 100.0] {
        let share = |p: f64| (1.0 + (vehicles - 1.0) * p) / vehicles;
        let square =
            |p: f64| share(p).powi(2) + (vehicles - 1.0) * p * (1.0 - p) / (vehicles * vehicles);
        let gap = |cost: &dyn Fn(f64) -> f64| {
            let costs = [cost(0.6), 2.0 * cost(0.4)];
            0.6 * costs[0] + 0.4 * costs[1] - costs[0].min(costs[1])
        };
        let games = [
            (TWO_ROADS, "seed=1", 2, gap(&share)),
            (&squared, "seed=1", 2, gap(&square)),
            (&by_action, "game.horizon=1", 4, 1.5 * gap(&share)),
        ];
        for (game, form, rows, due) in games {
            let scenario = scenario(
                game,
                &[form, "check.deviation=true", &format!("crowd.vehicles={vehicles}")],
            );
            let found = score(&scenario, vec![[0.6, 0.4]; rows]).unwrap().deviation_gain.unwrap();
            println!("{vehicles} vehicles: {due} in {found:?}");
            // Twice a 95% interval is over four standard errors.
            assert!(
                (found.mean - due).abs() < found.high - found.low && found.high - found.low < 0.05,
                "{found:?} for {due}"
            );
        }
    }
    for (vehicles, due) in [(2, 0.0498), (10, 0.0)] {
        let scenario = case(
            "malware",
            &["policy=Greedy", "check.deviation=true", &format!("crowd.vehicles={vehicles}")],
        );
        let found = judge_file(&scenario, "tests/data/referee/malware.csv")
            .unwrap()
            .deviation_gain
            .unwrap();
        assert!(
            (found.mean - due).abs() <= found.high - found.low + 1e-4
                && found.high - found.low < 0.01,
            "{found:?}"
        );
    }
}

#[test]
fn in_a_large_city_the_gain_from_deviating_from_given_routes_is_their_exploitability() {
    let folder = tempfile::tempdir().unwrap();
    run("grid-city", &["learner.iterations=3"]).save(folder.path()).unwrap();
    for method in ["learner.method=Planning", "learner.method=Optimistic"] {
        let city = scenario("grid-city", &[method, "check.deviation=true", "crowd.vehicles=20000"]);
        let found = score_file(&city, folder.path().join("policy.csv")).unwrap();
        let ratio = found.deviation_gain.unwrap().mean / found.exploitability.unwrap();
        assert!((ratio - 1.0).abs() < 0.05, "{found}");
    }
}

#[test]
fn each_group_has_its_gain_and_its_policy_and_the_one_at_fault_is_named() {
    let outcome = run(&text("mixed-groups"), &[]);
    let found = outcome.findings();
    let gains: Vec<f64> =
        found.groups.iter().map(|group| group.deviation_gain.unwrap().mean).collect();
    assert!(gains[2] > 5.0 * gains[0] && found.advice.join(" ").contains("`noisy`"), "{outcome}");
    assert_eq!(found.remedy, ["rivals.1.step_size=Constant(0.01)"]);
    assert_eq!(run(&text("mixed-groups"), &[&found.remedy[0]]).verdict(), Verdict::Pass);

    let folder = tempfile::tempdir().unwrap();
    outcome.save(folder.path()).unwrap();
    assert_eq!(Outcome::load(folder.path()).unwrap().rival_policy(1), outcome.rival_policy(1));
    let alone = case("mixed-groups", &["check.deviation=false"]);
    let scored = score_file(&alone, folder.path().join("rivals.1.policy.csv")).unwrap();
    assert!(
        (scored.exploitability.unwrap() - found.groups[2].exploitability.unwrap()).abs() < 1e-9
    );
}

#[test]
fn each_population_has_its_own_scores() {
    let outcome = run(
        "cars-and-lorries",
        &["learner.iterations=2", "learner.steps=900", "check.deviation=true", "rivals=[()]"],
    );
    let [cars, lorries] = &outcome.findings().populations[..] else { panic!("{outcome}") };
    for own in [cars, lorries] {
        assert!(
            (own.deviation_gain.unwrap().mean / own.exploitability.unwrap() - 1.0).abs() < 0.1,
            "{outcome}"
        );
    }
    assert_ne!(cars.mean_return, lorries.mean_return);
    assert_eq!(outcome.rival_policy(0).unwrap().state_count(), outcome.policy().state_count());
}

#[test]
fn a_greedy_game_is_solved_alike_with_or_without_its_start() {
    let [plain, started] = ["seed=1", "game.start=1"]
        .map(|form| solve(&case("savings", &[form, "policy=Greedy"])).unwrap());
    assert!(
        plain.exploitability().unwrap() < 1e-8
            && distance(plain.population(), started.population()) < 1e-6,
        "{plain}"
    );
}

/// The second form has another solver, which forms no matrix of derivatives.
#[test]
fn a_dense_kernel_is_solved_as_the_other_solver_has_it() {
    let bell = r#"game.transitions=[(each: "t in states", to: "t", probability: "exp(-distance(t, s + 2 * a)) / sum(k in states, exp(-distance(k, 0)))")]"#;
    let moving = r#"game.transitions=[(each: "t in states", to: "t", probability: "(0.1 + mu) / 2 / n"), (to: "s + a")]"#;
    let global = r#"game.reward="cos(2*pi*s/n) - n*mu - a * sum(t in states, sin(t) * mu(t))""#;
    for changes in [["seed=1", "seed=1"], [bell, global], [moving, global]] {
        let common = [
            "game.parameters.n=40",
            "policy=Softmax(inverse_temperature: 3)",
            changes[0],
            changes[1],
        ];
        let [plain, started] = ["seed=1", "game.start=1"]
            .map(|form| solve(&case("dense", &[&common[..], &[form]].concat())).unwrap());
        assert!(
            plain.residual() < 1e-13 && distance(plain.population(), started.population()) < 1e-7,
            "{plain}"
        );
    }
}

#[test]
fn a_solver_that_is_out_of_time_gives_its_best_attempt() {
    let mut options = SolveOptions::default();
    options.time_limit = Some(Duration::ZERO);
    for form in ["seed=1", "policy=Greedy", "game.horizon=3"] {
        let late =
            solve_with(&case("large-grid", &["game.parameters.n=8", form]), &options).unwrap();
        assert!(!late.converged() && late.to_string().contains("the time limit"), "{late}");
    }
}

#[test]
fn a_positive_argument_of_ln_is_kept_or_its_floor_is_warned_of() {
    for form in ["seed=1", "game.horizon=1"] {
        let game = |reward: &str| scenario(&TWO_ROADS.replace("-(1 + s) * mu", reward), &[form]);
        for reward in ["ln(mu(1) + 1e-25)", "ln(max(mu(1), 1e-25))", "ln(2 * mu(1)^2 + 1e-25)"] {
            let scenario = game(reward);
            let value =
                mean_return(&scenario, vec![[1.0, 0.0]; scenario.state_names().len()]).unwrap();
            assert!(
                value < 0.49 * 1e-25f64.ln() && scenario.notes().is_empty(),
                "{reward}: {value}"
            );
        }
        assert!(game("ln(1e-12 * mu)").notes()[0].contains("counts as 1e-9"));
        assert!(game("ln(mu)").notes().is_empty());
    }
    // Nobody can be in the far corner after one step, where the floor would pay 20.7.
    let rooms = case("ln-floor", &["game.horizon=1"]);
    let highest = solve(&rooms).unwrap().q().as_slice().iter().copied().fold(0.0, f64::max);
    assert!((highest + 2.0 * 1e-25f64.ln()).abs() < 1e-9, "{highest}");
}

#[test]
fn the_defaults_learn_a_game_that_turns_on_states_that_are_seldom_visited() {
    let outcome = run(&text("quality-ladder"), &[]);
    assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
}

#[test]
fn advice_on_an_unstable_equilibrium_is_no_longer_run() {
    let outcome = run(&text("chase"), &["learner.iterations=1000"]);
    let found = outcome.findings();
    assert!(
        found.verdict == Verdict::Fail && found.advice.join(" ").contains("unstable"),
        "{outcome}"
    );
    assert!(found.remedy.iter().all(|setting| !setting.contains("iterations")), "{outcome}");
}

#[test]
fn the_populations_that_a_policy_keeps_are_counted_in_a_layered_game_too() {
    let herd = r#"(game: Custom(states: Numbered(2), actions: Numbered(1), start: "1 + s", reward: "-mu",
        transitions: [(to: 1, probability: "mu(1)^2 * (3 - 2 * mu(1))"), (to: 0)]))"#;
    assert!(judge(&scenario(herd, &[]), [[1.0]; 2]).unwrap().induced_found >= 2);
}

#[test]
fn independent_trips_are_noisier_than_stratified_ones() {
    let gap = |trips: &str| {
        run("grid-city", &[trips, "learner.iterations=400", "learner.steps=500"])
            .findings()
            .estimate_vs_induced
    };
    assert!(gap("learner.trips=Independent") > 2.0 * gap("learner.trips=Stratified"));
}
