//! Stepping a world, adding systems to it, and putting one's own agents in it.

use std::sync::{Arc, Mutex};

use crate::common::{distance, scenario};
use qmi_sim::bevy_ecs::prelude::*;
use qmi_sim::*;

const RING: &str = "(game: Ring(cells: 6, speeds: 3), learner: (iterations: 5, steps: 3000), crowd: (vehicles: 300, ticks: 6))";

#[track_caller]
fn assert_same(one: &Outcome, other: &Outcome) {
    assert_eq!(one.findings(), other.findings());
    assert_eq!((one.estimate(), one.crowd()), (other.estimate(), other.crowd()));
    assert_eq!((one.policy(), one.q()), (other.policy(), other.q()));
    assert_eq!(one.history(), other.history());
}

#[test]
fn stepping_and_looking_change_no_result() {
    for changes in [&[][..], &["learner.count=3", "learner.stabiliser=Averaged"]] {
        let scenario = scenario(RING, changes);
        let mut simulation = Simulation::new(&scenario).unwrap();
        simulation.step().unwrap();
        simulation.step_iteration().unwrap();
        assert_eq!((simulation.clock().tick(), simulation.clock().iteration()), (6, 0));
        while !simulation.is_finished() {
            simulation.step().unwrap();
            let counts = (0..6).map(|cell| simulation.census().count(StateId::new(cell)));
            assert_eq!(counts.sum::<u64>(), 300);
            assert!((simulation.policy().unwrap().as_slice().iter().sum::<f64>() - 6.0) < 1e-9);
        }
        let outcome = simulation.finish().unwrap();
        assert_eq!(simulation.policy().unwrap(), outcome.policy());
        assert!(distance(&simulation.estimate(), &outcome.estimate()) < 1e-15);
        assert_same(&outcome, &run(&scenario).unwrap());
    }
}

#[derive(Component)]
struct Marked;

#[derive(Resource, Default, serde::Serialize, serde::Deserialize)]
struct Ticks(u64);

fn mark_some(mut commands: Commands, vehicles: Vehicles, clock: Res<Clock>) {
    for (entity, vehicle, _) in vehicles.iter() {
        match (vehicle.index() as u64 + clock.tick()) % 3 {
            0 => commands.entity(entity).insert(Marked),
            _ => commands.entity(entity).remove::<Marked>(),
        };
    }
}

fn recount(vehicles: Vehicles, census: Res<Census>, mut ticks: ResMut<Ticks>) {
    let cell = StateId::new(2);
    let there = vehicles.iter().filter(|(.., state)| *state == cell);
    assert_eq!(there.count() as u64, census.count(cell));
    ticks.0 += 1;
}

#[test]
fn own_systems_see_the_vehicles_and_own_components_change_no_result() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("half.qmi");
    let scenario = scenario(RING, &["learner.count=4", "learner.sharing=Gossip"]);
    let extend = |mut simulation: Simulation| {
        simulation.keep_resource("ticks", Ticks(0)).unwrap();
        simulation.add_systems(TickSet::Move, mark_some).add_systems(TickSet::Count, recount);
        simulation
    };
    let mut first = extend(Simulation::new(&scenario).unwrap());
    (0..8).for_each(|_| first.step().unwrap());
    first.save_checkpoint(&path).unwrap();
    let mut second = extend(Simulation::resume(&scenario, &path).unwrap());
    assert_same(&second.finish().unwrap(), &run(&scenario).unwrap());
    assert_eq!(second.world().resource::<Ticks>().0, second.clock().tick());
}

#[test]
fn a_system_that_removes_a_vehicle_is_an_error() {
    let mut simulation = Simulation::new(&scenario(RING, &[])).unwrap();
    simulation.add_systems(TickSet::Count, |mut commands: Commands, vehicles: Vehicles| {
        commands.entity(vehicles.iter().last().unwrap().0).despawn();
    });
    assert!(simulation.finish().unwrap_err().to_string().contains("the scenario has 300"));
}

/// Drives at one speed, and sums its rewards.
#[derive(Clone, Default)]
struct Steady {
    speed: usize,
    published: Option<Vec<f64>>,
    earned: [f64; 1],
    totals: Arc<Mutex<Vec<f64>>>,
}

impl Agent for Steady {
    fn act(&mut self, _: StateId, _: usize, _: &mut Stream) -> ActionId {
        ActionId::new(self.speed)
    }

    fn observe(&mut self, seen: Observation, _: &mut Stream) {
        self.earned[0] += seen.reward;
    }

    fn end(&mut self) {
        self.totals.lock().unwrap().push(self.earned[0]);
    }

    fn policy(&self, _: StateId, _: usize) -> Option<Vec<f64>> {
        self.published.clone()
    }

    fn shared_parameters(&mut self) -> &mut [f64] {
        &mut self.earned
    }
}

fn with_agent(builder: ScenarioBuilder, agent: &Steady) -> ScenarioBuilder {
    let agent = agent.clone();
    let builder = builder.agent("steady", Backup::Max, move |_| agent.clone());
    builder.set("learner.method", r#"Rust("steady")"#)
}

fn run_agent(agent: &Steady, count: u64) -> qmi_sim::Result<Outcome> {
    run(&with_agent(ScenarioBuilder::from_ron(RING), agent).set("learner.count", count).build()?)
}

#[test]
fn an_agent_with_no_table_publishes_what_it_did_and_is_judged() {
    let outcome = run_agent(&Steady { speed: 2, ..Steady::default() }, 1).unwrap();
    assert!(outcome.q().is_none() && outcome.policy().rows().all(|row| row[2] > 0.99));
    assert!(distance(&outcome.crowd(), &[1.0 / 6.0; 6]) < 0.01);
    assert_eq!(outcome.verdict(), Verdict::Fail);

    let folder = tempfile::tempdir().unwrap();
    outcome.save(folder.path()).unwrap();
    assert_same(&Outcome::load(folder.path()).unwrap(), &outcome);
}

#[test]
fn agents_that_meet_average_their_parameters() {
    let agent = Steady { speed: 1, ..Steady::default() };
    run_agent(&agent, 2).unwrap();
    let totals = agent.totals.lock().unwrap();
    assert!(totals.len() == 10 && totals.chunks(2).all(|two| two[0] == two[1] && two[0] < 0.0));
}

#[test]
fn an_illegal_action_or_policy_is_an_error_that_names_the_agent() {
    let publishing = |row: &[f64]| Steady { published: Some(row.to_vec()), ..Steady::default() };
    for (agent, words) in [
        (Steady { speed: 3, ..Steady::default() }, "action 3 is not legal"),
        (publishing(&[0.5, 0.5]), "state `0`"),
        (publishing(&[0.5, 0.5, 0.5]), "state `0`"),
        (publishing(&[f64::NAN, 0.5, 0.5]), "state `0`"),
    ] {
        let message = run_agent(&agent, 1).unwrap_err().to_string();
        assert!(message.contains(words) && message.contains("`steady`"), "{message}");
    }
}

#[test]
fn an_agent_is_swept_and_one_that_cannot_be_saved_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let agent = Steady { speed: 1, ..Steady::default() };
    let alone = run_agent(&agent, 1).unwrap();
    let scenario = with_agent(ScenarioBuilder::from_ron(RING), &agent).build().unwrap();
    let refused = Simulation::new(&scenario).unwrap().save_checkpoint(folder.path().join("c.qmi"));
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Unsupported);

    std::fs::write(folder.path().join("ring.ron"), RING).unwrap();
    std::fs::write(folder.path().join("s.ron"), r#"(scenario: "ring.ron", seeds: 2)"#).unwrap();
    let builder = SweepBuilder::from_file(folder.path().join("s.ron")).unwrap();
    let sweep = builder.scenarios(move |builder| with_agent(builder, &agent)).build().unwrap();
    let swept = sweep.run_in_folder(folder.path().join("out"), &RunOptions::default()).unwrap();
    assert_eq!(swept.runs().len(), 2);
    assert_eq!(Some(swept.runs()[0].figures["mse"]), alone.mse());
}

#[test]
fn outside_agents_get_what_the_same_agent_gets_inside() {
    let agent = Steady { speed: 1, ..Steady::default() };
    let inside = run_agent(&agent, 1).unwrap();

    let outside = scenario(RING, &["learner.method=Outside"]);
    assert!(run(&outside).unwrap_err().to_string().contains("needs its actions"));
    let mut simulation = Simulation::new(&outside).unwrap();
    assert!(simulation.act(&[]).is_err() && simulation.act(&[ActionId::new(3)]).is_err());
    let (mut earned, mut steps) = (0.0, 0);
    while simulation.is_training() {
        earned += simulation.act(&[ActionId::new(1)]).unwrap().rewards[0];
        steps += 1;
    }
    assert_eq!((steps, Some(&earned)), (15_000, agent.totals.lock().unwrap().last()));
    assert_eq!(simulation.finish().unwrap().estimate(), inside.estimate());
}

#[test]
fn an_error_has_its_cause_as_its_source() {
    let error = Scenario::load("no/such/file.ron").unwrap_err();
    let cause = std::error::Error::source(&error).unwrap().downcast_ref::<std::io::Error>();
    assert_eq!(cause.unwrap().kind(), std::io::ErrorKind::NotFound);
}
