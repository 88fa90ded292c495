//! Closed forms.

use qmi_sim::{Finding, Flows, Verdict};

use super::{drive, vehicles};
use crate::common::{run, scenario};

const TWO_ROADS: &str = "(game: Traffic(queues: Point, demand: Trips([(1, 2, 2000)]),
    network: Roads([(from: 1, to: 2, time: 5, capacity: 1000), (from: 1, to: 2, time: 10)])))";

/// All take the first road for 5 minutes, by when its wait is 5, and then 1,000 an hour do. A vehicle is 0.06
/// minutes of its queue, and a gap of 2% leaves that queue about 7 vehicles off.
fn assert_two_roads(flows: &Flows) {
    let first = flows.links[0].crowd_flow.unwrap_or(flows.links[0].flow);
    let mean = flows.summary.mean_time.unwrap();
    assert!((first - 1083.3).abs() < 20.0 && (mean - 9.792).abs() < 0.22, "{first}, {mean}");
    assert!(flows.summary.relative_gap.unwrap() < 0.02);
}

#[test]
fn the_solver_and_each_learner_find_the_two_roads_equilibrium() {
    let solution = qmi_sim::solve(&scenario(TWO_ROADS, &[])).unwrap();
    assert!(solution.converged());
    assert_two_roads(solution.flows().unwrap());
    for learner in ["learner=()", "learner=(count: All, sharing: Pooled)"] {
        let outcome = run(TWO_ROADS, &[learner]);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        assert_two_roads(&outcome.flows().unwrap());
    }
}

/// Vehicle i waits 0.03·i minutes on the first road, and would save all of that beyond 5.
#[test]
fn an_untrained_crowd_has_the_gap_that_its_queue_gives_and_fails() {
    let ruling = drive(&scenario(TWO_ROADS, &[]), (0..2000).map(|i| (0.03 * f64::from(i), "0")));
    let times = || (0..2000).map(|i| 5.0 + 0.03 * f64::from(i));
    let gap = times().map(|time| (time - 10.0).max(0.0)).sum::<f64>() / times().sum::<f64>();
    assert!((ruling.traffic.unwrap().relative_gap.unwrap() - gap).abs() < 1e-9);
    assert_eq!(ruling.verdict, Verdict::Fail);

    let outcome = run(TWO_ROADS, &["learner=(count: All, iterations: 5)"]);
    assert_eq!(outcome.verdict(), Verdict::Fail);
    let untrained = outcome.findings().traffic.unwrap().queues.unwrap().untrained_gap.unwrap();
    assert!((untrained.mean - gap).abs() < 1e-9);
}

#[test]
fn vehicles_that_depart_together_cannot_all_be_first() {
    let ruling = drive(&scenario(TWO_ROADS, &[]), [(3.0, "0"); 50]);
    assert_eq!(ruling.traffic.unwrap().relative_gap, Some(0.0));
    assert!((vehicles(&ruling)[49].arrival.unwrap() - (8.0 + 49.0 * 0.06)).abs() < 1e-9);
}

/// A road of 2 km has u = 60 km/h, κ = 150 and C = 1,800, so w = 15. It is fed 1,200 an hour, at a density
/// of 20, and lets out 600, at a density of 150 − 600/15 = 110. The queue's tail moves back at
/// (1,200 − 600)/(110 − 20) km/h, and so reaches the fork before it 18 minutes after the first vehicle
/// got to its end, which is minute 21. From then on the fork passes one in 0.1 minutes, and holds up those
/// who turn off there.
#[test]
fn a_queue_reaches_the_fork_when_the_kinematic_wave_does() {
    let roads = r#"(game: Traffic(queues: Spillback, demand: Trips([("in", "out", 1600)]), network: Roads([
        (from: "in", to: "fork", time: 1), (from: "fork", to: "neck", time: 2, capacity: 1800, length: 2, jam_density: 150),
        (from: "neck", to: "out", time: 1, capacity: 600), (from: "fork", to: "side", time: 1)])))"#;
    let rows =
        || (0..800).flat_map(|i| [(0.05 * f64::from(i), "0 1 2"), (0.05 * f64::from(i), "0 3")]);
    for queues in ["game.queues=Spillback", "game.queues=Point"] {
        let ruling = drive(&scenario(roads, &[queues]), rows());
        for (i, pair) in (0..).map(f64::from).zip(vehicles(&ruling).chunks(2)) {
            let at_fork = 1.0 + 0.05 * i;
            let held = if queues.ends_with("Point") { 0.0 } else { (at_fork - 21.0).max(0.0) };
            assert!((pair[0].arrival.unwrap() - (4.0 + 0.1 * i)).abs() < 1e-6);
            assert!(
                (pair[1].arrival.unwrap() - (at_fork + held + 1.0)).abs() < 1e-6,
                "{queues} {i}"
            );
        }
    }
}

/// Each link of a triangle holds one vehicle, which wants the next.
#[test]
fn gridlock_is_found_and_named_and_fails() {
    let triangle = r#"(game: Traffic(queues: Spillback, jam_density: 1, period: 0,
        demand: Trips([("a", "c", 2), ("b", "a", 2), ("c", "b", 2), ("x", "a", 1)]),
        network: Roads([(from: "x", to: "a", time: 1), (from: "a", to: "b", time: 1, capacity: 60),
            (from: "b", to: "c", time: 1, capacity: 60), (from: "c", to: "a", time: 1, capacity: 60)])))"#;
    for learner in ["learner=(iterations: 6)", "learner=(count: All, iterations: 6)"] {
        let outcome = run(triangle, &[learner]);
        let found = outcome.findings();
        assert_eq!(found.checks.equilibrium().finding, Finding::Missed);
        assert!(
            found.advice[0].contains("gridlock") && found.advice[0].contains("a-b, b-c, c-a"),
            "{outcome}"
        );
        let flows = outcome.flows().unwrap();
        assert_eq!(
            (flows.summary.queues.unwrap().stuck_vehicles, flows.summary.mean_time),
            (6, None)
        );
        assert_eq!(
            flows.day.unwrap().vehicles.iter().filter(|row| row.arrival.is_some()).count(),
            1
        );
    }
    let solution = qmi_sim::solve(&scenario(triangle, &[])).unwrap();
    assert!(!solution.converged() && solution.to_string().contains("a-b, b-c, c-a"));
    assert_eq!(
        run(triangle, &["game.queues=Point"])
            .flows()
            .unwrap()
            .summary
            .queues
            .unwrap()
            .stuck_vehicles,
        0
    );
}

#[test]
fn the_shortcut_slows_everyone_down() {
    let mean = |name: &str| {
        let outcome = run(name, &["crowd.vehicles=6000"]);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        outcome.flows().unwrap().summary.mean_time.unwrap()
    };
    let [with, without] = ["braess-queues", "braess-queues-without-road"].map(mean);
    assert!((without - 22.0).abs() < 0.5 && with > 30.0, "{with} and {without}");
}

/// A toll worth 2 minutes lets the queue grow only to 3.
#[test]
fn a_toll_counts_towards_the_cost_and_not_the_time() {
    let changes = ["game.network.0.0.toll=4", "game.toll_weight=0.5"];
    let solution = qmi_sim::solve(&scenario(TWO_ROADS, &changes)).unwrap();
    let flows = solution.flows().unwrap();
    let tolls = flows.summary.mean_trip_cost.unwrap() - flows.summary.mean_time.unwrap();
    assert!((flows.links[0].flow - 1050.0).abs() < 12.0, "{}", flows.links[0].flow);
    assert!((tolls - 2.0 * flows.links[0].flow / 2000.0).abs() < 1e-9);
}
