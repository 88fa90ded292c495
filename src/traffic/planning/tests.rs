//! The planning world from within: what its driver can see, and verdicts on worlds that were
//! tampered with.

use bevy_ecs::world::World;

use super::crowd::RoadCrowd;
use super::environment::{PlanningAgent, RoadEnvironment};
use super::frozen::FrozenRoutes;
use crate::referee::Detail;
use crate::results::{Checks, Finding};
use crate::sim::{DynAgent, Learner, Published, Simulation, Workers};
use crate::testing::{assert_close, scenario};
use crate::traffic::routes::Routes;
use crate::traffic::routes::untrained_routes;

/// Every map position that a driver goes through in a few short iterations at these costs.
fn positions_at(costs: &[f64]) -> Vec<u32> {
    let scenario = scenario("grid-city", &[]);
    let mut simulation = Simulation::of(&scenario.setup, Detail::Lean, 1);
    let world = simulation.world_mut();
    let learner = world.query::<&mut Learner>().single_mut(world).unwrap().into_inner();
    let Learner { environment, own, .. } = learner;
    let mut agent = PlanningAgent::new(scenario.traffic.as_ref().unwrap());
    let mut positions = Vec::new();
    for iteration in 0..4 {
        let stage = scenario.setup.lead().plan.stage(iteration);
        environment.begin(own, stage, 15);
        agent.begin(own, stage);
        for _ in 0..15 {
            environment.of_type_mut::<RoadEnvironment>().unwrap().drive(
                own,
                &mut agent,
                Some(costs),
                1,
            );
            positions.push(own.position.0);
        }
        agent.end(own, stage);
    }
    positions
}

#[test]
fn the_cost_of_a_link_that_was_never_driven_changes_no_choice() {
    let costs: Vec<f64> = (0..58).map(|link| 2.0 + f64::from(link % 5)).collect();
    let positions = positions_at(&costs);
    let changes_a_choice = |link: &usize| {
        [0.0, 1e6].into_iter().any(|cost| {
            let mut changed = costs.clone();
            changed[*link] = cost;
            positions_at(&changed) != positions
        })
    };
    let (driven, undriven): (Vec<usize>, Vec<usize>) =
        (0..costs.len()).partition(|link| positions.contains(&(*link as u32)));
    assert!(undriven.len() > 10 && !undriven.iter().any(changes_a_choice));
    assert!(driven.iter().any(changes_a_choice), "the test would not see a change");
}

/// The grid city, which passes, with something changed when its routes are frozen.
fn findings_after(tamper: impl FnOnce(&mut World, Routes)) -> [Finding; 3] {
    let scenario =
        scenario("grid-city", &[("learner.iterations", "300"), ("crowd.vehicles", "2000")]);
    let mut simulation = Simulation::of(&scenario.setup, Detail::Lean, 1);
    while simulation.is_training() {
        simulation.step_iteration().unwrap();
    }
    let untrained = untrained_routes(scenario.traffic.as_ref().unwrap(), &Workers::new(1));
    tamper(simulation.world_mut(), untrained);
    let outcome = simulation.finish().unwrap();
    [Checks::CROWD, Checks::EQUILIBRIUM, Checks::POLICY]
        .map(|name| outcome.checks().get(name).unwrap().finding)
}

/// `routes` with the weights of `others`, which use no other link.
fn with_weights_of(others: &Routes, world: &World) -> Routes {
    let streets = &world.resource::<RoadCrowd>().city.traffic.roads.streets;
    let mut routes = world.resource::<RoadCrowd>().newest().clone();
    for (bush, other) in routes.bushes.iter_mut().zip(&others.bushes) {
        bush.0.iter_mut().for_each(|exit| {
            exit.weight = 1e-9 * exit.weight + 1e15 * other.weight(streets, exit.link)
        });
    }
    routes
}

#[test]
fn each_check_misses_its_own_fault() {
    use Finding::{Met, Missed};
    assert_eq!(findings_after(|_, _| {}), [Met, Met, Met]);
    let crowd_strays = findings_after(|world, untrained| {
        let routes = with_weights_of(&untrained, world);
        let frozen = FrozenRoutes::new(&world.resource::<RoadCrowd>().city.traffic, &routes);
        world.resource_mut::<RoadCrowd>().frozen = Some(frozen);
    });
    assert_eq!(crowd_strays, [Missed, Met, Met]);
    let bad_policy = findings_after(|world, untrained| {
        let routes = with_weights_of(&untrained, world);
        world.resource_mut::<RoadCrowd>().routes.all[0] = routes;
    });
    assert_eq!(bad_policy, [Met, Met, Missed]);
    let bad_estimate = findings_after(|world, _| {
        world.resource_mut::<Published>().groups[0].estimate[..58].rotate_left(1);
    });
    assert_eq!(bad_estimate, [Missed, Missed, Met]);
}

/// The tabular referee solves linear systems over every state, and shares no code with the routes.
#[test]
fn the_tables_of_a_planning_run_are_what_the_tabular_referee_makes_of_its_policy() {
    let planning =
        scenario("grid-city", &[("learner.iterations", "60"), ("crowd.vehicles", "2000")]);
    let tabular = scenario("grid-city", &[("learner.method", "Optimistic")]);
    let outcome = Simulation::of(&planning.setup, Detail::Lean, 1).finish().unwrap();
    assert_eq!(planning.state_names(), tabular.state_names());
    assert_eq!(outcome.record.column(|row| row.state.clone()), tabular.state_names());
    let (setup, table) = (&tabular.setup, tabular.table());
    let found = table.problem(setup, setup.lead()).assess(
        outcome.policy().as_slice(),
        &[],
        &table.model.start,
    );
    // A table has no row for the rare U-turn that averaged routes allow.
    assert_close(&outcome.induced(), &found.induced.population, 2e-4);
    assert_close(&[outcome.exploitability().unwrap() / found.exploitability], &[1.0], 0.05);
    assert_close(&outcome.estimate(), &found.induced.population, 1e-3);
    assert_close(&outcome.crowd(), &found.induced.population, 1e-3);
}
