//! The planning driver and the solver of Traffic, from outside.

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;

use crate::common::{column, distance, json, qmi, results, run, scenario};
use qmi_sim::{Outcome, ScenarioBuilder, Simulation, SolveOptions, Verdict};
use tempfile::TempDir;

const SHORT: [&str; 2] = ["learner.iterations=200", "crowd.vehicles=2000"];

/// A folder with `s.ron`, and these rows of links and of demand.
fn city(links: impl Iterator<Item = String>, demand: impl Iterator<Item = String>) -> TempDir {
    let place = tempfile::tempdir().unwrap();
    let write = |name, heading: &str, rows: Vec<String>| {
        fs::write(place.path().join(name), format!("{heading}\n{}\n", rows.join("\n"))).unwrap();
    };
    write("link.csv", "from,to,time,capacity", links.collect());
    write("demand.csv", "origin,destination,volume", demand.collect());
    write(
        "s.ron",
        r#"(game: Traffic(network: File("link.csv"), demand: File("demand.csv")))"#,
        vec![],
    );
    place
}

/// Uneven two-way streets, and trips between every seventh node that fill many past their capacity.
fn grid(side: usize) -> TempDir {
    let across = (0..side * side).filter(move |at| at % side > 0).map(|at| (at - 1, at));
    let streets = across.chain((side..side * side).map(move |at| (at - side, at)));
    let links = streets.flat_map(|(a, b)| [(a, b), (b, a)]).map(|(a, b)| {
        format!("{a},{b},{},{}", 1.0 + (a * b % 7) as f64 / 5.0, 300 + 200 * ((a + b) % 3))
    });
    let zones = || (0..side * side).step_by(7);
    let pairs = zones().flat_map(|a| zones().map(move |b| (a, b)));
    city(links, pairs.map(|(a, b)| format!("{a},{b},{}", 20 + (a + 3 * b) % 50)))
}

/// A one-way ring of 2,100 links, with a trip from each node to the one `ahead` of it.
fn ring(ahead: usize) -> TempDir {
    let links = (0..2100).map(|node| format!("{node},{},1,inf", (node + 1) % 2100));
    city(links, (0..2100).map(|node| format!("{node},{},1", (node + ahead) % 2100)))
}

/// The exit status, and all that was said.
fn command(place: &Path, line: &str) -> (i32, String) {
    let (status, said, complained) = qmi(place, &line.split(' ').collect::<Vec<_>>());
    (status, said + &complained)
}

#[test]
fn a_generated_city_is_learned_to_the_solvers_flows_with_the_same_bytes_on_any_threads() {
    let place = grid(10);
    let run = "run s.ron --set learner.iterations=300 --set learner.count=2";
    for threads in [1, 3] {
        for (name, line) in [("run", run), ("solve", "solve s.ron")] {
            let (status, said) =
                command(place.path(), &format!("{line} --threads {threads} --out {name}{threads}"));
            assert_eq!(status, 0, "{said}");
        }
    }
    let at = |name: &str| place.path().join(name);
    assert!(results(&at("run1")) == results(&at("run3")));
    assert!(results(&at("solve1")) == results(&at("solve3")));
    let [learned, solved] =
        ["run1", "solve1"].map(|name| column(at(name).join("links.csv"), "flow"));
    assert!(2.0 * distance(&learned, &solved) < 0.01 * solved.iter().sum::<f64>());
    let summary = json(at("run1/summary.json"));
    assert!(summary["untrained"]["estimate_vs_equilibrium"].as_f64().unwrap() > 0.2);
    assert_eq!(summary["checks"]["policy"]["finding"], "met");
    assert!(fs::read_to_string(at("run1/report.html")).unwrap().contains("has the road map"));
    for name in ["estimate", "crowd", "induced", "equilibrium"] {
        assert!((column(at("run1/states.csv"), name).iter().sum::<f64>() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn drivers_learn_apart_by_gossip_and_beside_rivals() {
    for more in [
        ["learner.count=3", "learner.sharing=Independent"],
        ["learner.count=12", "learner.sharing=Gossip"],
        ["learner.count=2", "rivals=[(count: 3)]"],
    ] {
        let outcome = run("grid-city", &[SHORT, more].concat());
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        for group in &outcome.findings().groups {
            assert_eq!(group.method, "Planning");
            assert_eq!(group.numbers_communicated > 0, group.sharing != "Independent");
            assert!(group.learner_distances.unwrap()[4] < 0.04, "{outcome}");
        }
    }
}

/// The way by 3 is dear from its first link on, so the driver never sees what lies behind 4.
#[test]
fn a_whole_run_is_blind_to_a_road_that_it_never_drove() {
    let flows = |hidden: f64| {
        let game = format!(
            "(game: Traffic(network: Roads([(from: 1, to: 2, time: 1, capacity: 50),
                (from: 1, to: 2, time: 2), (from: 1, to: 3, time: 1000), (from: 3, to: 2, time: 0),
                (from: 3, to: 4, time: 1), (from: 4, to: 2, time: {hidden})]),
                demand: Trips([(1, 2, 100)])))"
        );
        let links = run(&game, &SHORT).flows().unwrap().links;
        links.iter().map(|link| link.flow).collect::<Vec<_>>()
    };
    assert!(flows(0.0)[5] == 0.0 && flows(0.0) == flows(1e6));
}

#[test]
fn a_field_of_the_tabular_learners_asks_for_them() {
    assert!(scenario("braess", &["learner.steps=50"]).to_ron().contains("method: Planning"));
    for field in [
        "learner.step_size=Constant(0.5)",
        "learner.optimism=3",
        "learner.exploration=Off",
        "learner.stabiliser=Plain",
        "policy=Softmax(inverse_temperature: 9)",
    ] {
        assert!(scenario("braess", &[field]).to_ron().contains("method: Optimistic"), "{field}");
        let (path, value) = field.split_once('=').unwrap();
        let both = ScenarioBuilder::built_in("braess").unwrap().set("learner.method", "Planning");
        let message = both.set(path, value).build().unwrap_err().to_string();
        assert!(message.contains(path) && message.contains("cannot go with"), "{message}");
    }
    for field in ["rivals=[(method: OnPolicy)]", "crowd.adoption=0.5", "learner.most_iterations=9"]
    {
        assert!(scenario("braess", &[field]).to_ron().contains("method: Optimistic"), "{field}");
        let ron = scenario("braess", &[field, "learner.method=Planning"]).to_ron();
        assert!(!ron.contains("method: Optimistic"), "{field}");
    }
    let ring = ScenarioBuilder::built_in("ring").unwrap().set("learner.method", "Planning");
    assert!(ring.build().unwrap_err().to_string().contains("Traffic only"));
    let tabular = run("braess", &["learner.method=Optimistic", "learner.steps=1000"]);
    assert_eq!(tabular.verdict(), Verdict::Pass, "{tabular}");
    assert!(tabular.checks().get("policy").is_some());
}

#[test]
fn a_table_warns_on_a_large_network_and_stops_when_it_circles() {
    let tabular = "s.ron --set learner.method=Optimistic";
    let (status, said) = command(grid(20).path(), &format!("check {tabular}"));
    assert!(status == 0 && said.contains("a tabular learner is slow"), "{said}");
    // The way out is so dear that Q would take a billion laps of the free cycle to reach it.
    let links = ["1,2,0,inf", "2,3,0,inf", "3,1,0,inf", "3,4,1,1"].map(String::from);
    let place = city(links.into_iter(), ["1,4,10000".to_owned()].into_iter());
    let budget = "--set learner.exploration=Off --set learner.steps=2000";
    let (status, said) = command(place.path(), &format!("run {tabular} {budget}"));
    assert!(status == 2 && said.contains("drives in circles"), "{said}");
    assert_eq!(command(place.path(), "run s.ron --set learner.iterations=20").0, 0);
}

#[test]
fn a_run_in_which_no_trip_finishes_says_so_and_gives_no_figure() {
    let links = (1..3000).map(|node| format!("{node},{},1,1000", node + 1));
    let place = city(links, ["1,3000,100".to_owned()].into_iter());
    let run = "run s.ron --set learner.iterations=5 --set crowd.vehicles=50 --set learner.steps";
    for method in ["Planning", "Optimistic"] {
        let (status, said) =
            command(place.path(), &format!("{run}=200 --set learner.method={method} --out out"));
        assert!(status == 2 && said.contains("no trip finished"), "{said}");
        assert!(!said.contains("mean trip") && !place.path().join("out/links.csv").exists());
    }
    // A trip may span iterations.
    command(place.path(), &format!("{run}=2000 --out out"));
    assert!(
        column(place.path().join("out/links.csv"), "flow")
            .iter()
            .all(|flow| (flow - 100.0).abs() < 1e-9)
    );
}

#[test]
fn a_demand_or_a_cost_that_overflows_is_a_clear_error() {
    for (road, volume, cause) in [
        ("", "1e308", "the demand is too large"),
        (", capacity: 1e-90", "10", "the cost of link 1-2 overflows"),
    ] {
        let game = format!(
            "(game: Traffic(network: Roads([(from: 1, to: 2, time: 1{road})]), demand: Trips([(1, 2, {volume})])),
              learner: (iterations: 5, steps: 200), crowd: (vehicles: 50))"
        );
        let built = ScenarioBuilder::from_ron(&game).build();
        let run = built.clone().and_then(|scenario| qmi_sim::run(&scenario).map(drop));
        let solved = built.and_then(|scenario| qmi_sim::solve(&scenario).map(drop));
        for message in [run, solved].map(|result| result.unwrap_err().to_string()) {
            assert!(message.contains(cause), "{message}");
        }
    }
}

#[test]
fn the_solver_has_no_limit_on_states() {
    let place = ring(2099);
    let (status, said) = command(place.path(), "solve s.ron --out out");
    assert!(status == 0 && said.contains("`states.csv` is left out"), "{said}");
    assert_eq!(json(place.path().join("out/summary.json"))["traffic"]["mean_trip_cost"], 2099.0);
    assert!(!place.path().join("out/states.csv").exists());
    let (status, said) = command(place.path(), "check s.ron --set learner.optimism=1");
    assert!(status == 2 && said.contains("too many states for a table"), "{said}");
}

/// A table of these destinations and links would have 4.4 million entries.
#[test]
fn a_run_keeps_only_the_routes_that_were_used() {
    let links = (0..2100).flat_map(|node| [1, 2].map(|ahead| (node, (node + ahead) % 2100)));
    let place = city(
        links.map(|(from, to)| format!("{from},{to},1,inf")),
        (0..2100).map(|node| format!("{node},{},1", (node + 4) % 2100)),
    );
    let builder = ScenarioBuilder::from_file(place.path().join("s.ron")).unwrap();
    let scenario = builder.set("learner.iterations", 40).build().unwrap();
    let (mut simulation, path) = (Simulation::new(&scenario).unwrap(), place.path().join("saved"));
    (0..39).for_each(|_| simulation.step_iteration().unwrap());
    simulation.save_checkpoint(&path).unwrap();
    assert!(fs::metadata(&path).unwrap().len() < 5_000_000);
    let outcome = Simulation::resume(&scenario, &path).unwrap().finish().unwrap();
    assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
    outcome.save(place.path().join("out")).unwrap();
    let routes = place.path().join("out/policy.csv");
    assert!(fs::metadata(&routes).unwrap().len() < 1_000_000 && outcome.estimate().is_empty());
    assert_eq!(qmi_sim::judge_file(&scenario, routes).unwrap().verdict, Verdict::Pass);
    assert_eq!(Outcome::load(place.path().join("out")).unwrap().findings(), outcome.findings());
}

#[test]
fn the_solver_ends_at_its_target_its_time_limit_or_a_request_and_keeps_its_flows() {
    let place = grid(10);
    let gap =
        |folder: &str| json(place.path().join(folder).join("summary.json"))["residual"].as_f64();
    assert_eq!(command(place.path(), "solve s.ron --gap 1e-2 --out rough").0, 0);
    assert!((1e-6..=1e-2).contains(&gap("rough").unwrap()));
    let (status, said) = command(place.path(), "solve s.ron --time-limit 0 --out late");
    assert!(status == 1 && said.contains("the time limit") && gap("late") > gap("rough"), "{said}");
    for bad in ["s.ron --gap 0", "s.ron --gap NaN", "s.ron --time-limit inf", "ring --gap 0.1"] {
        assert_eq!(command(place.path(), &format!("solve {bad} --out bad")).0, 2, "{bad}");
    }

    let mut options = SolveOptions::default();
    options.threads = NonZeroUsize::MIN;
    options.stop.request();
    let stopped = qmi_sim::solve_with(&scenario("grid-city", &[]), &options).unwrap();
    assert!(!stopped.converged() && (stopped.population().iter().sum::<f64>() - 1.0).abs() < 1e-9);
}

/// The files are those of the released program: an interrupted run, and the flows of an unbroken one.
#[test]
fn a_checkpoint_of_format_1_goes_on_with_its_tabular_learner() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1-traffic");
    let scenario = qmi_sim::Scenario::load(stored.join("scenario.ron")).unwrap();
    let mut resumed = Simulation::resume(&scenario, stored.join("checkpoint.qmi")).unwrap();
    assert!(resumed.clock().tick() > 0 && scenario.to_ron().contains("Planning"));
    let outcome = resumed.finish().unwrap();
    assert_eq!(outcome.findings().groups[0].method, "Optimistic");
    let flows: Vec<f64> = outcome.flows().unwrap().links.iter().map(|link| link.flow).collect();
    assert_eq!(flows, column(stored.join("links.csv"), "flow"));
}

#[test]
fn routes_are_judged_from_a_sparse_policy_and_its_mistakes_are_placed() {
    let roads = ["1,2,1,inf", "1,3,1,inf", "3,2,1,inf", "3,4,1,inf", "4,3,1,inf", "2,1,1,inf"];
    let place = city(roads.map(String::from).into_iter(), ["1,2,10".to_owned()].into_iter());
    let scenario = qmi_sim::Scenario::load(place.path().join("s.ron")).unwrap();
    let judged = |rows: &str| {
        fs::write(place.path().join("p.csv"), format!("state,action,probability\n{rows}\n"))
            .unwrap();
        qmi_sim::judge_file(&scenario, place.path().join("p.csv"))
    };
    let gap = |rows: &str| judged(rows).unwrap().checks.policy.value.unwrap();
    assert_eq!(gap("at 1 to 2,1-2,1"), 0.0);
    // A quarter pay 2 in place of 1.
    assert!((gap("At 1 to 2,1-2,0.75\nat 1 to 2,1-3,25%\nat  3 TO 2,3-2,1") - 0.2).abs() < 1e-12);
    assert_eq!(gap("at 1 to 2,1-3,1\nat 3 to 2,3-4,1\nat 4 to 2,4-3,1"), 1.0);
    let mistakes = [
        ("at 1 to 2,1-3,1", ["p.csv", "no row for state `at 3 to 2`"]),
        ("at 1 to 2,1-2,0.5", ["p.csv:2", "sum to 0.5"]),
        ("at 1 to 2,1-2,0.5\nat 1 to 2,1-2,0.5", ["p.csv:3", "on line 2 too"]),
        ("at 1 to 2,3-2,1", ["p.csv:2", "it leaves node 3"]),
        ("at 1 to 2,1-9,1", ["p.csv:2", "no link `1-9`"]),
        ("at 1 to 4,1-3,1", ["p.csv:2", "no trip is bound for `4`"]),
        ("at 1 to 2,1-2,1\nat 2 to 2,2-1,1", ["p.csv:3", "the trip has ended"]),
    ];
    for (rows, expected) in mistakes {
        let error = judged(rows).unwrap_err().to_string();
        assert!(expected.iter().all(|part| error.contains(part)), "{error}");
    }
}
