//! The Traffic game against hand-worked and published equilibria.

use std::fs;

use crate::common::{column, distance, json, public_network, qmi, run, summary};
use qmi_sim::Verdict;
use serde_json::Value;

/// The flows and the summary that `command` leaves for this game, with `files` beside it.
fn flows(command: &str, game: &str, files: &[(&str, &str)]) -> (Vec<f64>, Value) {
    let place = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(place.path().join(name), text).unwrap());
    fs::write(place.path().join("city.ron"), format!("(game: Traffic({game}))")).unwrap();
    let (status, said, complained) = qmi(place.path(), &[command, "city.ron", "--out", "out"]);
    assert_eq!(status, 0, "{said}{complained}");
    (
        column(place.path().join("out/links.csv"), "flow"),
        json(place.path().join("out/summary.json")),
    )
}

fn assert_solved_and_learned(game: &str, files: &[(&str, &str)], expected: &[f64]) {
    for (command, tolerance) in [("solve", 1e-7), ("run", 0.01)] {
        let (found, _) = flows(command, game, files);
        assert!(
            2.0 * distance(&found, expected) <= tolerance * expected.iter().sum::<f64>(),
            "{command}: {found:?}"
        );
    }
}

#[test]
fn the_shortcut_makes_every_trip_longer() {
    for (name, minutes) in [("braess", 80.0), ("braess-without-road", 65.0)] {
        let outcome = run(name, &[]);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        assert!(
            (summary(&outcome)["traffic"]["mean_trip_cost"].as_f64().unwrap() - minutes).abs()
                < 0.1,
            "{outcome}"
        );
    }
}

#[test]
fn the_grid_city_is_learned_alone_together_and_from_live_traffic() {
    for changes in [&[][..], &["learner.count=8"], &["learner.feedback=Live"]] {
        let outcome = run("grid-city", changes);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
    }
    assert_eq!(
        run(
            "grid-city",
            &[
                "learner.method=OffPolicy",
                "learner.exploration=Constant(0.5)",
                "learner.steps=5000"
            ]
        )
        .verdict(),
        Verdict::Fail
    );
}

/// 10 + x = 5 + 0.5·4 + 2·1.5 + 2y and x + y = 9. The merged flow goes on whole, and the self loop,
/// the closed link and the trips within a zone use no road.
#[test]
fn parallel_links_split_by_their_weighted_costs_and_merge_again() {
    let game = r#"network: Roads([
            (from: 0, to: 0, time: 0),
            (from: 0, to: "mid", time: 10, capacity: 10, b: 1, power: 1),
            (from: 0, to: "mid", time: 5, capacity: 2.5, b: 1, power: 1, toll: 4, length: 1.5),
            (from: 0, to: 9000000000, time: 1, capacity: 0),
            (from: "mid", to: 9000000000, time: 0),
        ]), demand: Trips([(0, 9000000000, 9), (0, 0, 4)]), toll_weight: 0.5, length_weight: 2"#;
    assert_solved_and_learned(game, &[], &[0.0, 6.0, 3.0, 0.0, 9.0]);
}

#[test]
fn no_route_passes_through_a_zone_and_a_free_cycle_traps_nobody() {
    let network = "<NUMBER OF ZONES> 3\n<FIRST THRU NODE> 4\n<END OF METADATA>\n~ init_node term_node capacity length free_flow_time b power ;\n\
        1 2 9 1 1 0 4 ;\n2 3 9 1 1 0 4 ;\n1 4 9 1 0 0 4 ;\n4 5 9 1 0 0 4 ;\n5 6 9 1 0 0 4 ;\n6 4 9 1 0 0 4 ;\n6 3 9 1 7 0 4 ;\n";
    let files =
        [("a_net.tntp", network), ("demand.csv", "origin,destination,volume\n1,3,10\n2,3,5\n")];
    assert_solved_and_learned(
        r#"network: File("a_net.tntp"), demand: File("demand.csv")"#,
        &files,
        &[0.0, 5.0, 10.0, 10.0, 10.0, 0.0, 10.0],
    );
}

#[test]
fn any_split_between_routes_that_always_tie_passes() {
    let roads = "(from: 1, to: 2, time: 3), (from: 1, to: 2, time: 3), (from: 1, to: 2, time: 4)";
    let (found, _) =
        flows("run", &format!("network: Roads([{roads}]), demand: Trips([(1, 2, 10)])"), &[]);
    assert!(found[0] > 1.0 && found[1] > 1.0 && found[2] < 0.05, "{found:?}");
}

#[test]
fn a_network_with_coordinates_gets_a_map() {
    let place = tempfile::tempdir().unwrap();
    assert_eq!(qmi(place.path(), &["solve", "braess", "--out", "."]).0, 0);
    let map = json(place.path().join("links.geojson"));
    let shortcut = &map["features"][4];
    assert_eq!(
        (&map["type"], &shortcut["type"], &shortcut["geometry"]["type"]),
        (&"FeatureCollection".into(), &"Feature".into(), &"LineString".into())
    );
    assert_eq!(shortcut["geometry"]["coordinates"], serde_json::json!([[2.0, 2.0], [2.0, 0.0]]));
    assert!((shortcut["properties"]["flow"].as_f64().unwrap() - 4000.0).abs() < 1e-3);
}

fn public_game(stem: &str, more: &str) -> String {
    let file =
        |kind: &str| format!("File({:?})", public_network(&format!("tntp/{stem}_{kind}.tntp")));
    let flows =
        if stem.contains("Braess") { String::new() } else { format!("flows: {},", file("flow")) };
    format!("network: {}, demand: {}, {flows} {more}", file("net"), file("trips"))
}

#[test]
#[ignore = "needs QMI_NETWORKS"]
fn the_solver_reaches_the_objectives_of_public_networks() {
    let cases = [
        ("SiouxFalls/SiouxFalls", "", 4_231_335.287),
        ("Anaheim/Anaheim", "", 1_286_032.171),
        ("Barcelona/Barcelona", "", 1_265_654.922),
        ("Chicago-Sketch/ChicagoSketch", "toll_weight: 0.02, length_weight: 0.04", 17_313_018.739),
    ];
    for (stem, weights, objective) in cases {
        let found = &flows("solve", &public_game(stem, weights), &[]).1["traffic"];
        assert!(found["relative_gap"].as_f64().unwrap().abs() < 1e-6, "{stem}");
        assert!((found["objective"].as_f64().unwrap() / objective - 1.0).abs() < 1e-6, "{stem}");
    }
    assert_solved_and_learned(
        &public_game("Braess-Example/Braess", ""),
        &[],
        &[4.0, 2.0, 2.0, 2.0, 4.0],
    );
}

#[test]
#[ignore = "needs QMI_NETWORKS"]
fn one_vehicle_learns_the_flows_of_public_networks() {
    for stem in ["SiouxFalls/SiouxFalls", "Anaheim/Anaheim", "Barcelona/Barcelona"] {
        let (_, summary) = flows("run", &public_game(stem, ""), &[]);
        assert!(summary["traffic"]["flow_vs_reference"].as_f64().unwrap() < 0.01, "{summary}");
    }
}
