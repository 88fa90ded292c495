//! Whole studies: comparisons, the fleet's sweep, queues, and runs that are resumed across a change.

use qmi_sim::{Simulation, Verdict};

use super::{assert_near, optimum, total_time};
use crate::common::{column, json, qmi, results, run, scenario};

const CLOSURE: &str = r#"game.changes=[(from: "north", to: "south", capacity: 0)]"#;

#[test]
fn a_comparison_shows_that_everyone_gains_from_closing_the_shortcut() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let classes = r#"game.classes={"<b>van": (share: 0.25), "car": ()}"#;
    qmi(folder.path(), &["solve", "braess", "--out", "before"]);
    qmi(folder.path(), &["solve", "braess", "--set", CLOSURE, "--set", classes, "--out", "after"]);
    let (status, printed, _) = qmi(folder.path(), &["compare", "before", "after", "--out", "both"]);
    assert!(status == 0 && printed.contains("-18.75%"), "{printed}");
    let outcomes = json(at("both/summary.json"))["outcomes"].as_array().unwrap().clone();
    assert_eq!(outcomes.len(), 3);
    for outcome in outcomes {
        assert_eq!(
            (outcome["gaining"].as_f64(), outcome["losing"].as_f64()),
            (Some(1.0), Some(0.0))
        );
        assert_near(outcome["time_change"].as_f64().unwrap(), -15.0, 0.01);
    }
    let changes = column(at("both/links.csv"), "flow_change");
    let expected = [-2000.0, 2000.0, 2000.0, -2000.0, -4000.0];
    changes
        .into_iter()
        .zip(expected)
        .for_each(|(found, expected)| assert_near(found, expected, 0.1));
    let page = std::fs::read_to_string(at("both/report.html")).unwrap();
    assert!(page.contains("&lt;b&gt;van") && !page.contains("<b>van"));

    qmi(folder.path(), &["solve", "ring", "--out", "ring"]);
    let (status, _, error) = qmi(folder.path(), &["compare", "before", "ring"]);
    assert!(status == 2 && error.contains("ring") && error.contains("Traffic"), "{error}");
}

#[test]
fn the_fleets_sweep_runs_from_the_equilibrium_to_the_optimum() {
    let folder = tempfile::tempdir().unwrap();
    let (status, _, error) = qmi(folder.path(), &["sweep", "sweeps/fleet", "--out", "swept"]);
    assert_eq!(status, 0, "{error}");
    let totals = column(folder.path().join("swept/runs.csv"), "total_time");
    let city = scenario("grid-city", &[]);
    let ends = [qmi_sim::solve(&city).unwrap(), optimum(&city)].map(|own| total_time(own.flows()));
    assert!(ends[1] < 0.999 * ends[0]);
    assert_near(totals[0], ends[0], 1e-5 * ends[0]);
    assert_near(totals[10], ends[1], 1e-5 * ends[1]);
}

/// The queue grows until it makes up for the bypass's 5 minutes, less the toll's worth to the thrifty, who
/// are so many that the hurried never need the bypass.
#[test]
fn with_queues_a_toll_replaces_waiting() {
    let source = r#"(game: Traffic(
        network: Roads([(from: 1, to: 2, time: 5, capacity: 1000, toll: 1), (from: 1, to: 2, time: 10)]),
        demand: Departures([(1, 2, 0, 60, 2000)]),
        queues: Point,
        classes: {"hurried": (share: 0.25, toll_weight: 0), "thrifty": (toll_weight: 3)},
    ))"#;
    for learner in ["learner.count=1", "learner=(count: All, sharing: Pooled)"] {
        let outcome = run(source, &[learner]);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        let (flows, served) = (outcome.flows().unwrap(), 1000.0 * 62.0 / 60.0);
        assert_near(flows.links[0].class_flows[0], 500.0, 15.0);
        assert_near(flows.summary.toll_revenue.unwrap(), served, 30.0);
        assert_near(outcome.findings().classes[0].mean_time.unwrap(), 7.0, 0.4);
    }
}

#[test]
fn with_queues_a_closure_ends_where_the_city_without_that_road_does() {
    let closure = r#"game.changes=[(from: "north", to: "south", capacity: 0, day: 100)]"#;
    let without = qmi_sim::solve(&scenario("braess-queues-without-road", &[])).unwrap();
    for learner in ["learner.count=1", "learner=(count: All, sharing: Pooled)"] {
        let outcome = run("braess-queues", &[closure, learner]);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        assert_near(total_time(outcome.flows().as_ref()) / total_time(without.flows()), 1.0, 0.03);
        let before = outcome.history().iter().rfind(|row| row.iteration < 100).unwrap();
        assert!(before.mean_time.unwrap() > 30.0);
    }
}

#[test]
fn a_run_resumed_before_or_after_a_change_gives_the_same_files() {
    let fields = [
        r#"game.changes=[(from: "north", to: "south", capacity: 0, day: 10), (from: "north", to: "south", capacity: 900, day: 20)]"#,
        r#"game.classes={"car": (), "van": (car_units: 2)}"#,
        "learner.iterations=30",
    ];
    let learners = ["learner=(count: 1)", "learner=(count: All, sharing: Gossip)"];
    for (source, learner) in ["braess", "braess-queues"]
        .into_iter()
        .flat_map(|own| learners.map(|learner| (own, learner)))
    {
        let scenario = scenario(source, &[&[learner][..], &fields].concat());
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        qmi_sim::run(&scenario).unwrap().save(at("whole")).unwrap();
        let mut simulation = Simulation::new(&scenario).unwrap();
        for _ in 0..25 {
            simulation.step_iteration().unwrap();
            simulation.save_checkpoint(at("checkpoint")).unwrap();
            simulation = Simulation::resume(&scenario, at("checkpoint")).unwrap();
        }
        simulation.finish().unwrap().save(at("resumed")).unwrap();
        assert!(results(&at("whole")) == results(&at("resumed")), "{source}, {learner}");
    }
}
