//! What holds in every kind of game: measurements, live crowds, users' entities, and what the user is told.

use std::sync::{Arc, Mutex};

use qmi_sim::bevy_ecs::prelude::{Commands, Component};
use qmi_sim::{
    ActionId, Agent, Backup, Findings, Observation, ScenarioBuilder, Simulation, StateId, Stream,
    TickSet, bevy_ecs, solve,
};

use crate::common::{qmi, run, scenario};

const SHORT: [&str; 3] = ["learner.iterations=30", "learner.steps=900", "crowd.vehicles=500"];
/// Two roads, of which the second is twice as dear.
const ROADS: &str = r#"(game: Custom(horizon: 1, states: Numbered(1), actions: Numbered(2),
    reward: "-(1 + a) * nu(a)", transitions: [(to: "s")]))"#;

#[derive(Component)]
struct Logged;

#[test]
fn a_system_may_spawn_any_number_of_entities_of_its_own() {
    for name in ["ring", "beach-bar-episode", "braess"] {
        let scenario = scenario(name, &SHORT);
        let mut simulation = Simulation::new(&scenario).unwrap();
        simulation.add_systems(TickSet::EndIteration, |mut commands: Commands| {
            (0..100).for_each(|_| _ = commands.spawn(Logged));
        });
        let outcome = simulation.finish().unwrap();
        assert_eq!(outcome.findings(), qmi_sim::run(&scenario).unwrap().findings(), "{name}");
    }
}

#[test]
fn the_deviation_check_changes_nothing_else() {
    let certain_failure = ["learner.steps=30000", "crowd.vehicles=20000"];
    let cases: [(&str, &[&str]); 5] = [
        ("sis", &[]),
        ("ring-gridlock", &certain_failure),
        ("equilibrium-price", &[]),
        ("cars-and-lorries", &[]),
        ("braess", &[]),
    ];
    for (name, changes) in cases {
        let [plain, measured] = ["false", "true"].map(|is_on| {
            run(name, &[&SHORT, changes, &[&format!("check.deviation={is_on}")]].concat())
        });
        let mut found: Findings = measured.findings().clone();
        assert!(found.deviation_gain.take().is_some(), "{name}");
        found.groups[0].deviation_gain = None;
        found.populations.iter_mut().for_each(|own| own.deviation_gain = None);
        if ["sis", "ring-gridlock"].contains(&name) {
            // A table's snapshot and trips go on to the last tick, which is now a later one.
            found.trips = plain.findings().trips.clone();
            found.snapshot_vs_induced = plain.findings().snapshot_vs_induced;
        }
        assert_eq!(&found, plain.findings(), "{name}");
        assert_eq!(
            (measured.crowd(), measured.history()),
            (plain.crowd(), plain.history()),
            "{name}"
        );
    }
}

/// The deviator pays for itself and for the others, each of whom takes the first road with the chance p.
#[test]
fn the_gain_from_deviating_in_an_episode_is_that_of_the_closed_form() {
    for vehicles in [2.0, 10.0] {
        let outcome = run(
            ROADS,
            &["learner.steps=100", &format!("crowd.vehicles={vehicles}"), "check.deviation=true"],
        );
        let gain_at = |row: &[f64]| {
            let costs = [1.0 + (vehicles - 1.0) * row[0], 2.0 * (1.0 + (vehicles - 1.0) * row[1])];
            row[1] * (costs[1] - costs[0]) / vehicles
        };
        let due: f64 = outcome.policy().rows().map(gain_at).sum();
        let found = outcome.findings().deviation_gain.unwrap();
        // Twice a 95% interval is over four standard errors.
        assert!(
            (found.mean - due).abs() < found.high - found.low && found.low > 0.0,
            "{found:?} for {due}"
        );
    }
}

#[test]
fn in_a_large_crowd_the_gain_from_deviating_is_the_exploitability() {
    let moving = ["game.horizon=4", "learner.iterations=2", "learner.steps=900"];
    let cases: [(&str, &[&str]); 3] = [
        ("sis-episode", &moving),
        ("cars-and-lorries", &["learner.iterations=2", "learner.steps=900"]),
        ("grid-city", &["learner.iterations=3", "crowd.vehicles=50000"]),
    ];
    for (name, changes) in cases {
        let outcome = run(name, &[changes, &["check.deviation=true"]].concat());
        let ratio =
            outcome.findings().deviation_gain.unwrap().mean / outcome.exploitability().unwrap();
        assert!((ratio - 1.0).abs() < 0.05, "{name}: {ratio}");
    }
}

/// Acts at random, and keeps each action with its reward.
struct Witness(Arc<Mutex<Vec<(usize, f64)>>>);

impl Agent for Witness {
    fn act(&mut self, _: StateId, actions: usize, random: &mut Stream) -> ActionId {
        ActionId::new(random.below(actions))
    }

    fn observe(&mut self, seen: Observation, _: &mut Stream) {
        self.0.lock().unwrap().push((seen.action.index(), seen.reward));
    }
}

#[test]
fn a_live_learner_is_counted_once_where_it_is() {
    let by_state = ROADS
        .replace("Numbered(1)", "Numbered(2)")
        .replace("nu(a)", "mu")
        .replace("to: \"s\"", "to: \"a\"");
    for (game, vehicles) in [(ROADS, 1), (ROADS, 2), (&by_state, 1), (&by_state, 2)] {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let kept = Arc::clone(&seen);
        let builder = ScenarioBuilder::from_ron(game)
            .agent("witness", Backup::Max, move |_| Witness(Arc::clone(&kept)))
            .set(
                "learner",
                r#"(method: Rust("witness"), feedback: Live, iterations: 40, steps: 50)"#,
            )
            .set("crowd.vehicles", vehicles);
        qmi_sim::run(&builder.build().unwrap()).unwrap();
        let seen = seen.lock().unwrap();
        let count =
            |(action, reward): &(usize, f64)| -reward / (1 + action) as f64 * f64::from(vehicles);
        let mut counts: Vec<f64> = seen.iter().map(count).collect();
        counts.sort_by(f64::total_cmp);
        counts.dedup();
        assert_eq!(counts, [1.0, 2.0][..vehicles as usize], "{game}");
    }
}

#[test]
fn live_outside_agents_are_paid_by_the_actions_that_they_have_just_taken() {
    for sharing in ["Pooled", "Independent"] {
        let learner = format!(
            "learner=(method: Outside, count: 5, feedback: Live, sharing: {sharing}, iterations: 3, steps: 2)"
        );
        let mut simulation =
            Simulation::new(&scenario(ROADS, &[&learner, "crowd.vehicles=5"])).unwrap();
        for on_second in 0..=5 {
            let actions: Vec<_> =
                (0..5).map(|one| ActionId::new(usize::from(one < on_second))).collect();
            let costs = [(5 - on_second) as f64 / 5.0, 2.0 * on_second as f64 / 5.0];
            let due: Vec<f64> = actions.iter().map(|action| -costs[action.index()]).collect();
            assert_eq!(simulation.act(&actions).unwrap().rewards, due);
        }
    }
}

#[test]
fn a_field_that_changes_the_learner_or_the_aim_is_named_by_check_and_run() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("braess", "learner.optimism=3", Some("`learner.optimism` asks for the tabular learners")),
        ("braess", "crowd.adoption=0.5", Some("`crowd.adoption` asks for the tabular learners")),
        ("braess", "check.deviation=true", None),
        (
            "cars-and-lorries",
            "game.start=1",
            Some("`start` made this a layered game, so the aim is `Greedy`"),
        ),
        ("beach-bar-episode", "learner.count=2", None),
    ];
    for (name, setting, line) in cases {
        for command in ["check", "run"] {
            let arguments = [command, name, "--set", setting, "--set", SHORT[0], "--set", SHORT[1]];
            let (status, _, noted) = qmi(folder.path(), &arguments);
            assert!(
                status < 2 && line.map_or(!noted.contains("note"), |line| noted.contains(line)),
                "{noted}"
            );
        }
    }
}

#[test]
fn check_counts_the_learner_of_every_population() {
    let folder = tempfile::tempdir().unwrap();
    let arguments =
        ["check", "predator-prey", "--set", "learner=(count: 2, iterations: 100, steps: 50)"];
    let (_, said, _) = qmi(folder.path(), &arguments);
    assert!(said.contains("30000 learner steps") && said.contains("each has 2 learners"), "{said}");
}

#[test]
fn a_move_may_look_up_a_cell_or_a_list_by_what_it_reads_of_the_crowd() {
    let solved = |shape: &str, to: &str| {
        let game = format!(
            r#"(game: Custom(parameters: (w: "floor(2.9 * mu)", ROW: [0, 3, 6], AT: [[0, 1, 2], [3, 4, 5], [6, 7, 8]]), horizon: 3,
            states: {shape}(width: 3, height: 3), actions: Numbered(3), start: "s == 0", reward: "-mu - 0.1 * s",
            transitions: [(to: "{to}")]))"#
        );
        let scenario = scenario(&game, &[]);
        let policy = vec![[0.8, 0.15, 0.05]; 36];
        assert!(solve(&scenario).is_ok());
        qmi_sim::judge(&scenario, policy).unwrap().induced
    };
    let due = solved("Grid", "a + 3 * w");
    assert_ne!(due, solved("Grid", "a"));
    for to in [
        "cell(a, w)",
        "cell(a + 0 * w, w)",
        "a + ROW[w]",
        "AT[w][a]",
        "a + 3 * distance(0, w)",
        "a + 3 * w * open(a, w)",
    ] {
        assert_eq!(solved("Grid", to), due, "{to}");
    }
    assert_eq!(solved("Torus", "cell(a, w - 3)"), due);
    assert_eq!(solved("Grid", "cell(a, w - 3)"), solved("Grid", "s"));
}
