//! Every vehicle learns: the N-player game, its small learners, mixed crowds and their verdict.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use qmi_sim::bevy_ecs::prelude::*;
use qmi_sim::{
    ActionId, Agent, Backup, Game, Observation, Outcome, Player, Population, ScenarioBuilder,
    Simulation, StateId, Stream, TickSet, Vehicle, Vehicles, Verdict,
};

use crate::common::{public_network, qmi, run, scenario};

const ALL: &str = "learner.count=All";
/// Two roads whose costs, 1 + flow/100 and 1 + flow/50, are equal when two thirds take the first.
const ROADS: &str = "(game: Traffic(demand: Trips([(1, 2, 900)]), network: Roads([
    (from: 1, to: 2, time: 1, capacity: 100, b: 1, power: 1), (from: 1, to: 2, time: 1, capacity: 50, b: 1, power: 1)])))";
const SHORT: [&str; 2] = ["learner.iterations=50", "learner.steps=100"];

fn flows(outcome: &Outcome) -> Vec<f64> {
    outcome.flows().unwrap().links.iter().map(|link| link.flow).collect()
}

#[test]
fn all_is_what_its_numbers_spell_out_and_a_filled_scenario_reads_back_as_itself() {
    for game in ["beach-bar", "beach-bar-episode", "cars-and-lorries", "grid-city"] {
        let all = scenario(game, &["learner=(count: All)", "crowd=(vehicles: 500)"]).to_ron();
        let spelled = scenario(
            game,
            &[
                "learner=(count: 500, sharing: Independent, feedback: Live)",
                "crowd=(vehicles: 500)",
            ],
        );
        assert_eq!(all, spelled.to_ron());
        assert_eq!(all, scenario(&all, &[]).to_ron());
        assert!(all.contains(if game == "grid-city" { "Commuter" } else { "ActorCritic" }));
    }
    assert!(scenario("grid-city", &[ALL]).to_ron().contains("vehicles: 6350"));
    let (_, _, notes) = qmi(".".as_ref(), &["check", "ring", "--set", ALL]);
    assert!(notes.contains("`learner.method` keeps"), "{notes}");
    assert!(
        scenario("beach-bar", &[ALL, "learner.step_size=Constant(0.01)"])
            .to_ron()
            .contains("OnPolicy")
    );
}

#[test]
fn groups_that_cannot_be_are_refused_where_they_are_written() {
    let cases = [
        ("beach-bar", "learner=(count: all)", "a whole number or `All`"),
        ("beach-bar", "learner=(count: -3)", "a whole number or `All`"),
        ("beach-bar", "learner=(count: 3, share: 0.5)", "not both"),
        ("beach-bar", "learner=(share: 0)", "above 0"),
        ("beach-bar", "rivals=[(count: All), (count: All)]", "only one group"),
        ("beach-bar", "rivals=[(share: 0.6), (share: 0.6)]", "more than 1"),
        ("beach-bar", "rivals=[(share: 1), (count: All)]", "too few for `All`"),
        ("beach-bar", "learner=(method: ActorCritic, step_size: Constant(0.1))", "`step_size`"),
        ("beach-bar", "learner=(method: ActorCritic, feedback: Estimate)", "`feedback`"),
        ("beach-bar", "learner=(method: Commuter)", "Traffic only"),
        ("cars-and-lorries", "learner=(method: ActorCritic)", "each of the 2 populations"),
        ("braess", "learner=(method: Commuter, steps: 5)", "one day"),
        ("braess", "rivals=[(method: Commuter), (method: Planning)]", "among commuters"),
        ("braess", "learner=(method: ActorCritic)", "too few trips"),
    ];
    for (game, setting, cause) in cases {
        let (path, value) = setting.split_once('=').unwrap();
        let error = ScenarioBuilder::built_in(game)
            .unwrap()
            .set(path, value)
            .build()
            .unwrap_err()
            .to_string();
        assert!(error.contains(cause) && error.contains("setting"), "{setting}: {error}");
    }
    let huge = scenario("(game: Ring(cells: 2000, speeds: 500))", &[ALL, "crowd.vehicles=1e7"]);
    assert!(Simulation::new(&huge).unwrap_err().to_string().contains("memory"));
}

#[test]
fn no_result_depends_on_the_threads_or_on_a_users_components() {
    #[derive(Component)]
    struct Marked;
    let mixed = [
        "learner=(share: 0.6, iterations: 8)",
        "rivals=[(share: 0.2, sharing: Gossip), (share: 0.1, sharing: Pooled)]",
        "crowd=(vehicles: 10000)",
    ];
    for (game, steps) in [("beach-bar", 24), ("equilibrium-price", 10), ("grid-city", 1)] {
        let steps = format!("learner.steps={steps}");
        let scenario = scenario(game, &[&mixed[..], &[&steps, "crowd.settling_ticks=64"]].concat());
        let [alone, together] = [1, 3].map(|threads| {
            let mut simulation =
                Simulation::on_threads(&scenario, NonZeroUsize::new(threads).unwrap()).unwrap();
            let world = simulation.world_mut();
            let players: Vec<_> = world
                .query_filtered::<(Entity, &Vehicle), With<Player>>()
                .iter(world)
                .map(|(entity, vehicle)| (entity, vehicle.index()))
                .collect();
            assert_eq!(players.len(), 9000);
            for (entity, _) in
                players.into_iter().filter(|(_, number)| threads > 1 && number % 5 == 0)
            {
                world.entity_mut(entity).insert(Marked);
            }
            simulation.finish().unwrap()
        });
        assert!(
            alone.findings() == together.findings() && alone.policy() == together.policy(),
            "{game}"
        );
    }
}

/// A corridor in which only the far end's reward differs. Nothing reads the crowd, so the others' moves
/// cannot reach a player.
struct Corridor(f64);

impl Game for Corridor {
    fn state_count(&self) -> usize {
        30
    }

    fn action_count(&self, _: StateId) -> usize {
        2
    }

    fn reward(&self, state: StateId, action: ActionId, _: Population<'_>) -> f64 {
        if state.index() == 29 { self.0 } else { ((state.index() + action.index()) % 3) as f64 }
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        _: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        next.push((
            StateId::new((state.index() + 2 * action.index()).saturating_sub(1).min(29)),
            1.0,
        ));
    }
}

#[derive(Resource)]
struct Paths(Vec<Vec<usize>>);

#[test]
fn an_independent_player_is_blind_to_a_state_that_it_never_met() {
    let paths = |reward: f64, sharing: &str| {
        let builder =
            ScenarioBuilder::from_ron(r#"(game: Rust("corridor"), crowd: (vehicles: 200))"#)
                .game("corridor", Corridor(reward));
        let learner =
            format!("(count: All, sharing: {sharing}, share_every: 50, iterations: 4, steps: 100)");
        let mut simulation =
            Simulation::new(&builder.set("learner", learner).build().unwrap()).unwrap();
        simulation.world_mut().insert_resource(Paths(vec![Vec::new(); 200]));
        let note = |vehicles: Vehicles, mut paths: ResMut<Paths>| {
            vehicles
                .iter()
                .for_each(|(_, vehicle, state)| paths.0[vehicle.index()].push(state.index()));
        };
        simulation.add_systems(TickSet::Learn, note);
        (0..400).for_each(|_| simulation.step().unwrap());
        simulation.world_mut().remove_resource::<Paths>().unwrap().0
    };
    // How many changed their ways, among those who never came to the end and those who did.
    let changed = |sharing: &str| {
        let (before, after) = (paths(-50.0, sharing), paths(50.0, sharing));
        assert!(before.iter().filter(|path| !path.contains(&29)).count() > 50);
        [false, true].map(|met| {
            before
                .iter()
                .zip(&after)
                .filter(|(one, other)| one.contains(&29) == met && one != other)
                .count()
        })
    };
    let [[unmet, met], [told, _]] = ["Independent", "Pooled"].map(changed);
    assert!(unmet == 0 && met > 0 && told > 0, "{unmet} {met} {told}");
}

/// An agent's actions, each with its reward.
type Log = Vec<(usize, f64)>;

/// Acts at random, and keeps each action with its reward.
struct Witness(Arc<Mutex<Vec<Log>>>, usize);

impl Agent for Witness {
    fn act(&mut self, _: StateId, actions: usize, random: &mut Stream) -> ActionId {
        ActionId::new(random.below(actions))
    }

    fn observe(&mut self, seen: Observation, _: &mut Stream) {
        self.0.lock().unwrap()[self.1].push((seen.action.index(), seen.reward));
    }
}

/// With what each of its agents in Rust did and earned, step by step.
fn witnessed(ron: &str, changes: &[(&str, &str)]) -> (Outcome, Vec<Log>) {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let kept = Arc::clone(&seen);
    let builder = ScenarioBuilder::from_ron(ron).agent("witness", Backup::Max, move |_| {
        let mut all = kept.lock().unwrap();
        all.push(Vec::new());
        Witness(Arc::clone(&kept), all.len() - 1)
    });
    let scenario = changes
        .iter()
        .fold(builder, |builder, (path, value)| builder.set(path, value))
        .build()
        .unwrap();
    let outcome = qmi_sim::run(&scenario).unwrap();
    (outcome, seen.lock().unwrap().clone())
}

#[test]
fn ten_agents_are_paid_by_the_joint_action_that_they_have_just_played() {
    let custom = |horizon: &str| {
        format!(
            r#"(game: Custom({horizon} states: Numbered(1), actions: Numbered(2), reward: "-nu(a)", transitions: [(to: "s")]))"#
        )
    };
    type Reward = fn(usize, f64) -> f64;
    let cases: [(String, &str, Reward); 3] = [
        (custom(""), "steps: 5", |_, share| -share),
        (custom("horizon: 2,"), "steps: 6", |_, share| -share),
        (ROADS.into(), "routes: 2", |road, share| -1.0 - 900.0 * share / [100.0, 50.0][road]),
    ];
    for (game, more, reward) in cases {
        let learner = format!(r#"(count: All, method: Rust("witness"), iterations: 20, {more})"#);
        let (_, seen) = witnessed(&game, &[("learner", &learner), ("crowd.vehicles", "10")]);
        assert!(seen.len() == 10 && seen[0].len() >= 20);
        for step in 0..seen[0].len() {
            for (action, earned) in seen.iter().map(|own| own[step]) {
                let share =
                    seen.iter().filter(|other| other[step].0 == action).count() as f64 / 10.0;
                assert!((earned - reward(action, share)).abs() < 1e-9, "{game}");
            }
        }
    }
}

/// An action leads to the state of its number, and pays by its share. It keeps each ν that it is shown.
struct Shown(Arc<Mutex<Vec<f64>>>);

impl Game for Shown {
    fn state_count(&self) -> usize {
        2
    }

    fn action_count(&self, _: StateId) -> usize {
        2
    }

    fn reads_actions(&self) -> bool {
        true
    }

    fn reward(&self, state: StateId, action: ActionId, crowd: Population<'_>) -> f64 {
        let share = (0..2).map(|from| crowd.pair_mass(StateId::new(from), action)).sum::<f64>();
        self.0.lock().unwrap().extend((state.index() + action.index() == 0).then_some(share));
        -share
    }

    fn transitions(
        &self,
        _: StateId,
        action: ActionId,
        _: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        next.push((StateId::new(action.index()), 1.0));
    }
}

#[test]
fn players_are_paid_by_the_joint_action_that_they_have_just_played() {
    let shown = Arc::new(Mutex::new(Vec::new()));
    let ron = r#"(game: Rust("shown"), learner: (count: All, iterations: 4, steps: 100), crowd: (vehicles: 10))"#;
    let scenario =
        ScenarioBuilder::from_ron(ron).game("shown", Shown(Arc::clone(&shown))).build().unwrap();
    let mut simulation = Simulation::new(&scenario).unwrap();
    for _ in 0..99 {
        shown.lock().unwrap().clear();
        simulation.step().unwrap();
        // Where they are now says what they did.
        let took_first = simulation.census().count(StateId::new(0)) as f64 / 10.0;
        let shown = shown.lock().unwrap();
        assert!(shown.len() == 1 && (shown[0] - took_first).abs() < 1e-12);
    }
}

#[test]
fn commuters_find_the_closed_forms_with_each_kind_of_knowledge() {
    for sharing in ["Independent", "Gossip", "Pooled"] {
        let sharing = format!("learner.sharing={sharing}");
        let outcome = run(ROADS, &[ALL, &sharing]);
        assert!(
            outcome.verdict() == Verdict::Pass && (flows(&outcome)[0] - 600.0).abs() <= 3.0,
            "{outcome}"
        );
        let braess = run("braess", &[ALL, &sharing]);
        assert_eq!(braess.verdict(), Verdict::Pass, "{braess}");
        let city = run("grid-city", &[ALL, &sharing]);
        assert!(
            city.verdict() == Verdict::Pass && city.equilibrium_check().value.unwrap() < 0.01,
            "{city}"
        );
        let gaps: Vec<f64> = city.history().iter().map(|row| row.relative_gap.unwrap()).collect();
        assert!(gaps[gaps.len() - 1] < gaps[0] / 100.0);
    }
}

#[test]
fn a_commuters_nash_gap_is_what_moving_alone_would_save() {
    let outcome = run(ROADS, &[ALL, "learner.iterations=3"]);
    let [first, second] = flows(&outcome)[..] else { panic!() };
    let saving = first / 100.0 - (second + 1.0) / 50.0;
    let group = &outcome.findings().groups[0];
    let gap = group.nash_gap.as_ref().unwrap();
    assert!(saving > 1.0 && second > 9.0 && gap.players == 900);
    assert!(
        (gap.mean - saving * first / 900.0).abs() < 1e-9
            && group.deviation_gain.unwrap().mean == gap.mean
    );
    assert!(
        gap.quantile(0.0) == Some(0.0) && (gap.quantile(0.9).unwrap() / saving - 1.0).abs() < 2e-3
    );
    assert_ne!(outcome.verdict(), Verdict::Pass);
}

#[test]
fn a_group_that_loses_fails_a_crowd_that_is_at_the_equilibrium() {
    // Actions move nobody, and the second costs 1, so one who acts at random loses 0.5 / (1 - 0.9).
    let game = r#"(game: Custom(states: Numbered(2), actions: Numbered(2), reward: "-mu - a", transitions: [(to: "s", probability: 0.5), (to: "1 - s")]),
        discount: 0.9, policy: Softmax(inverse_temperature: 20), crowd: (vehicles: 1000),
        learner: (count: All, iterations: 50, steps: 100), rivals: [(count: 20, method: Rust("witness"))])"#;
    let (outcome, _) = witnessed(game, &[]);
    let found = outcome.findings();
    let [own, careless] = [0, 1].map(|group| found.groups[group].nash_gap.as_ref().unwrap().mean);
    assert!(own < 0.01 && (careless - 5.0).abs() < 0.2, "{outcome}");
    let missed: Vec<&str> = found
        .checks
        .iter()
        .filter(|(_, check)| check.finding.verdict() != Verdict::Pass)
        .map(|(name, _)| name)
        .collect();
    assert_eq!((outcome.verdict(), missed), (Verdict::Fail, vec!["nash_gap"]));
    let remedy: Vec<_> =
        found.remedy.iter().map(|setting| setting.split_once('=').unwrap()).collect();
    let (cured, _) = witnessed(game, &remedy);
    assert!(cured.verdict() == Verdict::Pass && cured.findings().groups[1].count == 20, "{cured}");
}

#[test]
fn groups_that_split_the_choices_between_them_pass_as_one_crowd() {
    // The rivals always take the first action, so the others make up for that.
    struct First;
    impl Agent for First {
        fn act(&mut self, _: StateId, _: usize, _: &mut Stream) -> ActionId {
            ActionId::new(0)
        }

        fn observe(&mut self, _: Observation, _: &mut Stream) {}
    }
    let ron = r#"(game: Custom(states: Numbered(1), actions: Numbered(2), reward: "-(1 + a) * nu(a)", transitions: [(to: "s")]),
        learner: (count: All, iterations: 50, steps: 60), rivals: [(share: 0.4, method: Rust("first"))], crowd: (vehicles: 500))"#;
    let scenario =
        ScenarioBuilder::from_ron(ron).agent("first", Backup::Max, |_| First).build().unwrap();
    let outcome = qmi_sim::run(&scenario).unwrap();
    assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
    assert!((outcome.policy().row(StateId::new(0))[0] - 2.0 / 3.0).abs() < 0.01);
}

#[test]
fn each_population_has_its_share_of_the_players_and_its_own_nash_gap() {
    let scenario = scenario(
        "cars-and-lorries",
        &["learner=(count: All)", SHORT[0], SHORT[1], "crowd=(vehicles: 1000)"],
    );
    let mut simulation = Simulation::new(&scenario).unwrap();
    let world = simulation.world_mut();
    let second = world
        .query::<&Player>()
        .iter(world)
        .filter(|player| player.population().index() == 1)
        .count();
    let shares = scenario.layers().unwrap().shares();
    assert_eq!(second as f64, (1000.0 * shares[1]).round());
    let outcome = simulation.finish().unwrap();
    let group = &outcome.findings().groups[0];
    let means =
        group.nash_gap_by_population.iter().zip(shares).map(|(own, share)| share * own.mean);
    assert!((means.sum::<f64>() / group.nash_gap.as_ref().unwrap().mean - 1.0).abs() < 1e-9);
}

#[test]
fn rivals_with_tables_may_outnumber_a_population() {
    let rivals = "rivals=[(share: 0.6, method: OffPolicy)]";
    let outcome = run(
        "cars-and-lorries",
        &[ALL, rivals, "crowd.vehicles=100", "learner.iterations=20", "learner.steps=20"],
    );
    for population in outcome.estimate().chunks(2) {
        assert!((population.iter().sum::<f64>() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn advice_cures_a_crowd_and_keeps_everyone_learning() {
    let planning = "learner=(method: Planning, count: 60, sharing: Independent, feedback: Live, iterations: 50, steps: 300)";
    let cases: [(&str, &[&str]); 6] = [
        ("grid-city", &[ALL, "learner.exploration=Off", "learner.iterations=300"]),
        ("grid-city", &[ALL, "learner.exploration=Constant(1)", "learner.iterations=300"]),
        ("grid-city", &[planning, "crowd.vehicles=60"]),
        (
            "grid-city",
            &["learner=(count: 20, sharing: Independent, feedback: Live)", "crowd.vehicles=20"],
        ),
        ("grid-city", &[ALL, "learner.iterations=12"]),
        ("beach-bar", &[ALL, "crowd.vehicles=3", "learner.steps=100"]),
    ];
    for (game, changes) in cases {
        let before = run(game, changes);
        let remedy: Vec<&str> = before.findings().remedy.iter().map(String::as_str).collect();
        let after = run(game, &[changes, &remedy].concat());
        assert!(
            before.verdict() != Verdict::Pass && after.verdict() == Verdict::Pass,
            "{before}\n{after}"
        );
        assert_eq!(after.findings().groups[0].count, after.findings().vehicles);
    }
}

#[test]
fn planning_drivers_that_do_not_pool_share_out_a_budget() {
    let steps = |count: u64, sharing: &str| {
        let ron =
            scenario("grid-city", &[&format!("learner=(count: {count}, sharing: {sharing})")])
                .to_ron();
        ron.split(" steps: ").nth(1).unwrap().split(',').next().unwrap().parse::<u64>().unwrap()
    };
    for sharing in ["Gossip", "Independent"] {
        assert!(
            steps(4, sharing) > 2 * steps(64, sharing)
                && steps(64, sharing) > 2 * steps(1000, sharing)
        );
    }
}

#[test]
#[ignore = "needs QMI_NETWORKS"]
fn commuters_find_the_published_flows_of_public_cities() {
    for (stem, vehicles, most) in
        [("SiouxFalls/SiouxFalls", 360_600, 0.01), ("Anaheim/Anaheim", 104_694, 0.015)]
    {
        let [network, demand, flows] = ["net", "trips", "flow"]
            .map(|kind| public_network(&format!("tntp/{stem}_{kind}.tntp")));
        let outcome = run(
            &format!(
                "(game: Traffic(network: File({network:?}), demand: File({demand:?}), flows: File({flows:?})))"
            ),
            &[ALL],
        );
        let found = outcome.findings();
        assert!(
            found.verdict == Verdict::Pass
                && found.vehicles == vehicles
                && found.traffic.unwrap().flow_vs_reference.unwrap() < most,
            "{outcome}"
        );
    }
}
