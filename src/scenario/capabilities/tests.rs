//! Every pair of game and feature: it is refused as declared, or it learns the game's known answer.

use bevy_ecs::prelude::*;

use super::{FEATURES, Feature, Kind};
use crate::basics::saved::{StateReader, StateWriter};
use crate::referee::Detail;
use crate::{Result, *};

struct Sample {
    heading: &'static str,
    kinds: &'static [Kind],
    ron: &'static str,
    /// In every game two choices cost the same when so large a share takes the first. This gives
    /// where each such pair of masses begins in the estimate, with that share.
    answer: &'static [(usize, f64)],
}

const THIRDS: f64 = 2.0 / 3.0;

/// Its softmax is so sharp that it moves the answer by less than 0.01.
const STATIONARY: Sample = Sample {
    heading: "stationary",
    kinds: &[Kind::Stationary],
    ron: r#"(game: Custom(states: Numbered(2), actions: States, reward: "-(1 + s) * mu", transitions: [(to: "a")]),
        discount: 0.5, policy: Softmax(inverse_temperature: 40))"#,
    answer: &[(0, THIRDS)],
};
const MOVING: Sample = Sample {
    heading: "its moves read `mu`",
    kinds: &[Kind::Stationary, Kind::MovingKernel],
    ron: r#"(game: Custom(states: Numbered(2), actions: States, reward: "-(1 + s) * mu",
        transitions: [(to: "a", probability: "1 - 0.2 * mu(a)"), (to: "s")]), discount: 0.5, policy: Softmax(inverse_temperature: 40))"#,
    answer: &[(0, THIRDS)],
};
const FUNCTIONS: Sample = Sample {
    heading: "Python functions",
    kinds: &[Kind::Stationary, Kind::WholeTables],
    ron: r#"(game: Rust("tables"), discount: 0.5, policy: Softmax(inverse_temperature: 40))"#,
    answer: &[(0, THIRDS)],
};
const ACTIONS: Sample = Sample {
    heading: "`nu` or `start`",
    kinds: &[Kind::Layered],
    ron: r#"(game: Custom(states: Numbered(2), actions: States, reward: "-(1 + a) * nu(a)", transitions: [(to: "a")]),
        discount: 0.5)"#,
    answer: &[(0, THIRDS)],
};
const POPULATIONS: Sample = Sample {
    heading: "populations",
    kinds: &[Kind::Layered],
    ron: r#"(game: Custom(populations: {"u": 0.6, "v": 0.4}, states: Numbered(2), actions: States,
        reward: "-if(population == u, (1 + s) * mu_of(u, s), mu_of(v, s) + 0.6 * mu_of(u, s))", transitions: [(to: "a")]),
        discount: 0.5)"#,
    answer: &[(0, THIRDS), (2, 0.4)],
};
const EPISODE: Sample = Sample {
    heading: "episodes",
    kinds: &[Kind::Episode],
    ron: r#"(game: Custom(horizon: 2, start: "s == 0", states: Numbered(2), actions: States,
        reward: "-(1 + s * time) * mu", transitions: [(to: "a")]))"#,
    answer: &[(2, THIRDS), (4, 0.75)],
};
/// Its routes differ in length, or the vehicles would keep in step and a live cost would swing.
const TABULAR: Sample = Sample {
    heading: "Traffic, tabular",
    kinds: &[Kind::TabularTraffic],
    ron: r#"(game: Traffic(demand: Trips([(1, 2, 100)]), network: Roads([(from: 1, to: 2, time: 1, capacity: 100, b: 1, power: 1),
        (from: 1, to: 3, time: 1, capacity: 50, b: 1, power: 1), (from: 3, to: 2, time: 0)])),
        solver: (method: FictitiousPlay, iterations: 10))"#,
    answer: &[(0, THIRDS)],
};
const PLANNING: Sample = Sample {
    heading: "Traffic, planning",
    kinds: &[Kind::PlanningTraffic],
    ron: r#"(game: Traffic(demand: Trips([(1, 2, 100)]), network: Roads([(from: 1, to: 2, time: 1, capacity: 100, b: 1, power: 1),
        (from: 1, to: 2, time: 1, capacity: 50, b: 1, power: 1)])), learner: (method: Planning))"#,
    answer: &[(0, THIRDS)],
};
/// Two queues grow alike when each has its share of the capacity.
const QUEUES: Sample = Sample {
    heading: "Traffic, queues",
    kinds: &[Kind::Queues, Kind::PlanningQueues],
    ron: r#"(game: Traffic(demand: Trips([(1, 2, 3000)]), queues: Point, period: 20, network: Roads([
        (from: 1, to: 2, time: 5, capacity: 4000), (from: 1, to: 2, time: 5, capacity: 2000)])))"#,
    answer: &[(0, THIRDS)],
};
const SAMPLES: [&Sample; 9] = [
    &STATIONARY,
    &MOVING,
    &FUNCTIONS,
    &ACTIONS,
    &POPULATIONS,
    &EPISODE,
    &TABULAR,
    &PLANNING,
    &QUEUES,
];

struct TwoSides;

impl Game for TwoSides {
    fn state_count(&self) -> usize {
        2
    }

    fn action_count(&self, _: StateId) -> usize {
        2
    }

    fn reward(&self, state: StateId, _: ActionId, crowd: Population<'_>) -> f64 {
        -(1.0 + state.index() as f64) * crowd.mass(state)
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

/// Q-learning, as an agent, as a rule, and from outside. It keeps trying what it has dropped.
#[derive(Default)]
struct QLearner(Vec<Vec<f64>>);

impl QLearner {
    const STEP_SIZE: f64 = 0.2;
    const EXPLORATION: f64 = 0.03;

    fn choose(values: &[f64], random: &mut Stream) -> ActionId {
        let best = (0..values.len()).max_by(|a, b| values[*a].total_cmp(&values[*b])).unwrap();
        ActionId::new(if random.unit() < Self::EXPLORATION {
            random.below(values.len())
        } else {
            best
        })
    }

    fn update(value: &mut f64, reward: f64, discount: f64, later: f64) {
        *value += Self::STEP_SIZE * (reward + discount * later - *value);
    }

    fn best(values: &[f64]) -> f64 {
        values.iter().copied().reduce(f64::max).unwrap_or(0.0)
    }

    fn learn_step(
        &mut self,
        [state, next]: [StateId; 2],
        action: ActionId,
        reward: f64,
        discount: f64,
    ) {
        let later = self.0.get(next.index()).map_or(0.0, |values| Self::best(values));
        Self::update(&mut self.0[state.index()][action.index()], reward, discount, later);
    }
}

impl Agent for QLearner {
    fn act(&mut self, state: StateId, actions: usize, random: &mut Stream) -> ActionId {
        self.0.resize(self.0.len().max(state.index() + 1), Vec::new());
        self.0[state.index()].resize(actions, 0.0);
        Self::choose(&self.0[state.index()], random)
    }

    fn observe(&mut self, seen: Observation, _: &mut Stream) {
        self.learn_step([seen.state, seen.next_state], seen.action, seen.reward, seen.discount);
    }

    fn save_state(&self, out: &mut StateWriter) -> Result<()> {
        out.put("q", &self.0)
    }

    fn restore_state(&mut self, saved: StateReader<'_>) -> Result<()> {
        saved.get("q").map(|q| self.0 = q)
    }
}

#[derive(Default)]
struct QRule(Option<Stage>);

impl LearningRule for QRule {
    fn begin(&mut self, _: &mut Knowledge, stage: Stage) {
        self.0 = Some(stage);
    }

    fn act(&mut self, known: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        self.0.unwrap().choose(known.values(state), random)
    }

    fn learn(&mut self, known: &mut Knowledge, seen: Observation, random: &mut Stream) -> ActionId {
        let later = QLearner::best(known.values(seen.next_state));
        QLearner::update(
            &mut known.values_mut(seen.state)[seen.action.index()],
            seen.reward,
            seen.discount,
            later,
        );
        LearningRule::act(self, known, seen.next_state, random)
    }

    fn save_state(&self, out: &mut StateWriter) -> Result<()> {
        out.put("stage", &self.0)
    }

    fn restore_state(&mut self, _: &Knowledge, saved: StateReader<'_>) -> Result<()> {
        saved.get("stage").map(|stage| self.0 = stage)
    }
}

struct Pairs;

impl SharingRule for Pairs {
    fn meetings(&self, states: &[StateId], random: &mut Stream) -> Vec<usize> {
        states.iter().map(|_| random.below(2)).collect()
    }
}

fn refusal(sample: &Sample, feature: &Feature) -> Option<&'static str> {
    feature.limits.as_ref()?.refusal(sample.kinds)
}

fn is_of_players(feature: &Feature) -> bool {
    feature.example.iter().any(|setting| setting.starts_with("learner=("))
}

fn build(sample: &Sample, feature: &Feature) -> Result<Scenario> {
    let asks = |text: &str| feature.example.iter().any(|setting| setting.contains(text));
    let mut builder = ScenarioBuilder::from_ron(sample.ron)
        .game("tables", TwoSides)
        .agent("agent", Backup::Max, |_| QLearner::default())
        .learning_rule("rule", Backup::Max, |_| QRule::default())
        .sharing_rule("pairs", Pairs)
        .set("learner.iterations", 400)
        .set("learner.steps", if asks("Outside") { 30 } else { 1500 })
        .set("crowd.vehicles", 3000);
    builder.0.extensions.game_gives_tables = sample.kinds.contains(&Kind::WholeTables);
    // A table explores much at first, and its flows forget that only with the iterations.
    if sample.kinds == [Kind::TabularTraffic] && !asks("Outside") {
        builder = builder.set("learner.iterations", 1200).set("learner.steps", 500);
    }
    // The centred update nears a greedy policy's mixed equilibrium only slowly.
    if sample.kinds == [Kind::Layered] && asks("Centred") {
        builder = builder.set("policy", "Softmax(inverse_temperature: 40)");
    }
    // Another method then learns among planning drivers.
    if sample.kinds == [Kind::PlanningTraffic] && asks("learner.method") {
        builder = builder.set("rivals", "[(method: Planning)]");
    }
    if sample.kinds == QUEUES.kinds {
        builder = builder.set("learner.iterations", 60).set("learner.steps", 1);
    }
    let settings = feature.example.iter().map(|setting| setting.split_once('=').unwrap());
    builder = settings.fold(builder, |builder, (path, value)| builder.set(path, value));
    if is_of_players(feature) && !sample.ron.contains("Traffic") {
        builder = builder.set("learner.iterations", 80).set("learner.steps", 60);
    }
    if is_of_players(feature) && sample.ron.contains("Traffic") {
        builder =
            builder.set("learner.iterations", if sample.kinds == QUEUES.kinds { 250 } else { 600 });
    }
    builder.build()
}

#[derive(Resource, Default)]
struct Seen(usize);

/// A user's system, which finds the learners and a census of everyone.
fn look(
    learners: Query<&Learner>,
    vehicles: Vehicles,
    census: Res<Census>,
    clock: Res<Clock>,
    setup: Res<sim::Setup>,
    mut seen: ResMut<Seen>,
) {
    seen.0 = learners
        .iter()
        .filter(|one| one.knowledge().estimate().len() > one.state().index())
        .count();
    // A census of commuters has a whole day.
    if clock.tick().is_power_of_two() && !setup.ticks_are_days() {
        let mut counts = vec![0; census.shares().len()];
        vehicles.iter().for_each(|(.., state)| counts[state.index()] += 1);
        assert!(
            counts
                .iter()
                .enumerate()
                .all(|(state, count)| census.count(StateId::new(state)) == *count)
        );
        assert_eq!(counts.iter().sum::<u64>(), 3000);
    }
}

/// If `is_broken`, it goes through a checkpoint now and then.
fn play(scenario: &Scenario, is_broken: bool) -> Outcome {
    let start = || {
        let mut simulation = Simulation::of(&scenario.setup, Detail::Full, 1);
        simulation.add_systems(TickSet::Count, look).world_mut().init_resource::<Seen>();
        simulation
    };
    let mut simulation = start();
    let (mut outsider, mut random) =
        (QLearner::default(), Stream::new(1, basics::random::Purpose::Learner, u64::MAX));
    for round in 1u64.. {
        let before = simulation.observations();
        if simulation.is_finished() {
            break;
        } else if simulation.is_training() && !before.states.is_empty() {
            let choices = before.states.iter().zip(&before.action_counts);
            let actions: Vec<_> = choices
                .map(|(state, count)| Agent::act(&mut outsider, *state, *count, &mut random))
                .collect();
            let after = simulation.act(&actions).unwrap();
            for (one, action) in actions.iter().enumerate() {
                outsider.learn_step(
                    [before.states[one], after.states[one]],
                    *action,
                    after.rewards[one],
                    after.discounts[one],
                );
            }
        } else {
            simulation.step().unwrap();
        }
        if is_broken
            && !simulation.is_finished()
            && (round % 997 == 5 || !simulation.is_training() && round % 29 == 0 && round < 9000)
        {
            let mut out = StateWriter::default();
            simulation.save_world(&mut out).unwrap();
            simulation = start();
            simulation.restore_world(StateReader { bytes: &out.bytes }).unwrap();
        }
    }
    let tables: u64 = scenario.setup.groups.iter().map(|group| group.tables()).sum();
    assert_eq!(simulation.world().resource::<Seen>().0 as u64, tables);
    simulation.finish().unwrap()
}

/// What is wrong with this pair, if anything.
fn fault(sample: &Sample, feature: &Feature) -> Option<String> {
    let scenario = match (build(sample, feature), refusal(sample, feature)) {
        (Ok(scenario), None) => scenario,
        (Err(error), Some(reason)) if error.to_string().contains(reason) => return None,
        (Err(error), _) => return Some(error.to_string()),
        (Ok(_), Some(_)) => return Some("it is not refused".into()),
    };
    let outcome = play(&scenario, false);
    let found = outcome.findings();
    let flows = outcome.flows().map(|flows| flows.links.iter().map(|link| link.flow).collect());
    let masses: Vec<f64> = flows.unwrap_or_else(|| outcome.estimate());
    let miss = |&(first, due): &(usize, f64)| {
        (masses[first] / (masses[first] + masses[first + 1]) - due).abs()
    };
    let miss = sample.answer.iter().map(miss).fold(0.0, f64::max);
    let asks = |path: &str| feature.example.iter().any(|setting| setting.starts_with(path));
    let plans = found.groups.iter().any(|group| group.method == "Planning");
    let has_queues = sample.kinds == QUEUES.kinds;
    let is_greedy = !sample.ron.contains("Softmax");
    let faults = [
        // An untrained learner is a sixth or more away.
        (miss > 0.03, "it ends far from the answer"),
        // With no average of policies, a last greedy one sends everyone down one road.
        (
            found.estimate_vs_crowd > 0.06 && !(is_greedy && asks("learner.method=TwoTimescale")),
            "its crowd is elsewhere",
        ),
        (outcome.record != play(&scenario, true).record, "checkpoints change it"),
        (
            outcome.record.scene.replay.clips.len() < 2 && outcome.record.day.is_none(),
            "it has no replay",
        ),
        (
            found.deviation_gain.is_some() != (asks("check.deviation") || is_of_players(feature)),
            "the deviation check",
        ),
        (
            plans
                != ((has_queues || sample.kinds == [Kind::PlanningTraffic])
                    && !is_of_players(feature)
                    || asks("learner.method=Planning")),
            "the learner was swapped",
        ),
        (
            !has_queues
                && judge(&scenario, outcome.policy().rows()).unwrap().exploitability.is_none(),
            "`judge` has no score",
        ),
        (
            asks("solver") && solve(&scenario).unwrap().history.is_empty(),
            "the baseline did not run",
        ),
    ];
    faults
        .into_iter()
        .find(|(is_at_fault, _)| *is_at_fault)
        .map(|(_, fault)| format!("{fault}, with a miss of {miss}\n{outcome}"))
}

fn try_every_feature(sample: &Sample) {
    let faults = FEATURES
        .iter()
        .filter_map(|feature| Some(format!("{}: {}", feature.name, fault(sample, feature)?)));
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

macro_rules! pairs {
    ($($test:ident: $index:literal,)*) => {
        $(#[test] fn $test() { try_every_feature(SAMPLES[$index]) })*
        const _: () = assert!([$($index),*].len() == SAMPLES.len());
    };
}

pairs! {
    every_feature_in_a_stationary_game: 0,
    every_feature_with_a_moving_kernel: 1,
    every_feature_with_whole_tables: 2,
    every_feature_with_nu: 3,
    every_feature_with_populations: 4,
    every_feature_in_an_episode: 5,
    every_feature_in_tabular_traffic: 6,
    every_feature_in_planning_traffic: 7,
    every_feature_among_queues: 8,
}

/// The manual's table, in which each refusal has the number of its reason.
#[test]
fn the_manual_has_the_declared_table() {
    let mut reasons: Vec<&str> = Vec::new();
    let headings: Vec<&str> = SAMPLES.iter().map(|sample| sample.heading).collect();
    let mut table = format!(
        "| Feature | For example | {} |\n|---|---|{}\n",
        headings.join(" | "),
        "---|".repeat(headings.len())
    );
    for feature in FEATURES {
        let cells = SAMPLES.map(|sample| {
            let Some(reason) = refusal(sample, feature) else { return "yes".to_owned() };
            reasons.extend((!reasons.contains(&reason)).then_some(reason));
            format!("no ({})", reasons.iter().position(|known| *known == reason).unwrap() + 1)
        });
        let example: Vec<String> =
            feature.example.iter().map(|setting| format!("`{setting}`")).collect();
        table += &format!("| {} | {} | {} |\n", feature.name, example.join(" "), cells.join(" | "));
    }
    table += "\n";
    (1..).zip(reasons).for_each(|(number, reason)| {
        table += &format!("{number}. {}{}.\n", reason[..1].to_uppercase(), &reason[1..])
    });
    let manual = std::fs::read_to_string("docs/capabilities.md").unwrap().replace('\r', "");
    assert!(manual.contains(&table), "docs/capabilities.md should have:\n{table}");
}
