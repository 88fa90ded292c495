//! Results that join back to the user's data, and the warnings that come with them.

use std::fs;

use serde_json::{Value, json};

use super::case::Case;
use crate::common::{self, qmi};

fn file(case: &Case, name: &str) -> String {
    let folder = case.folder();
    let (status, _, complaint) = qmi(folder.path(), &["solve", "s.ron", "--out", "out"]);
    assert_eq!(status, 0, "{complaint}");
    fs::read_to_string(folder.path().join("out").join(name)).unwrap()
}

fn map(case: &Case) -> Value {
    serde_json::from_str(&file(case, "links.geojson")).unwrap()
}

#[test]
fn links_have_their_own_ids_and_their_loads() {
    let case =
        Case::of("link_id,from,to,directed,time,capacity,b\n007,1,2,0,1,4000,0\n=A1,2,3,1,1,,\n");
    assert_eq!(
        file(&case, "links.csv"),
        "from,to,flow,cost,crowd_flow,equilibrium_flow,reference_flow,link_id,volume_capacity_ratio,time,toll\n\
         1,2,1000.0,1.0,,,,007,0.25,1.0,0.0\n2,1,0.0,1.0,,,,007,0.0,1.0,0.0\n2,3,0.0,1.0,,,,'=A1,,1.0,0.0\n"
    );
}

#[test]
fn trips_have_their_costs_under_their_zones_ids() {
    let case = Case::named("multi-node-zone").replacing("demand.csv", "1000", "1000\n1,1,5");
    let table = file(&case, "trip_costs.csv");
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0][..5], ["origin", "destination", "demand", "cost", "free_flow_cost"]);
    assert_eq!(rows[1][..5], ["1", "1", "5.0", "0.0", "0.0"]);
    assert_eq!([0, 1, 2, 4].map(|cell| rows[2][cell]), ["1", "2", "1000.0", "10.0"]);
    assert!((rows[2][3].parse::<f64>().unwrap() - 11.5).abs() < 1e-6);
    let at_other_nodes = file(&Case::named("unlinked-centroid"), "trip_costs.csv");
    assert!(at_other_nodes.ends_with("\n1,2,1000.0,5.0,5.0,5.0,5.0,\n"), "{at_other_nodes}");
}

/// The flows are 1000 and 1000, against 1100 (GEH 3.1) and 700 (GEH 10.3).
#[test]
fn counts_may_cover_only_some_links() {
    let case = Case::of("link_id,from,to,directed,time\na,1,3,1,1\nb,4,3,0,1\nc,4,2,1,1\n")
        .set(r#"flows: File("counts.csv")"#);
    for counts in [
        "from,to,count\n3,4,700\n1,3,1100\n4,2,\n",
        "Link ID;Volume AB;Volume BA\nA;1100;0\nb;;700\n",
    ] {
        let solved = case.with("counts.csv", counts).solve();
        let (summary, links) = (solved.flows.summary, &solved.flows.links);
        let found: Vec<_> = links.iter().map(|link| link.reference_flow).collect();
        assert_eq!(found, [Some(1100.0), None, Some(700.0), None]);
        assert!((summary.flow_vs_reference.unwrap() - 400.0 / 1800.0).abs() < 1e-9);
        let fit = summary.counts.unwrap();
        assert_eq!((fit.links, fit.geh_under_5, summary.reference_objective), (2, 0.5, None));
        assert!((fit.rmse.unwrap() - 50_000_f64.sqrt()).abs() < 1e-6);
    }
    case.with("counts.csv", "link_id,count\nb,700\n").is_refused(&["counts.csv:2", "2 links"]);
    case.with("counts.csv", "link_id,count\nz,700\n").is_refused(&["no link `z`"]);
}

#[test]
fn the_map_follows_the_links_geometry() {
    let course = json!([[11.0, 48.0], [11.05, 48.2], [11.1, 48.0]]);
    let back = json!([[11.1, 48.0], [11.05, 48.2], [11.0, 48.0]]);
    let nodes = "node_id,x_coord,y_coord\n1,11,48\n2,11.1,48\n";
    let links = |cells: &str| {
        Case::of(&format!(
            "from_node_id,to_node_id,directed,time,dir_flag,geometry_id,geometry\n1,2,0,1,{cells}\n"
        ))
    };
    let backwards = "\"LINESTRING Z (11.1 48 5, 11.05 48.2 5, 11 48 5)\"";
    for case in [
        links("1,,\"LINESTRING(11 48,11.05 48.2,11.1 48)\"").with("node.csv", nodes),
        links(&format!(",,{backwards}")).with("node.csv", nodes),
        links(&format!("-1,,{backwards}")),
        links("-1,9,").with("geometry.csv", &format!("geometry_id,geometry\n9,{backwards}\n")),
        links(&format!(
            "1,,\"{{\"\"coordinates\"\": {course}, \"\"type\"\": \"\"LineString\"\"}}\""
        )),
    ] {
        let map = map(&case);
        assert_eq!(map["features"][0]["geometry"]["coordinates"], course);
        assert_eq!(map["features"][1]["geometry"]["coordinates"], back);
        assert_eq!(map.get("note"), None);
    }
}

#[test]
fn coordinates_that_are_not_longitude_and_latitude_get_a_note() {
    let case = Case::named("multi-node-zone")
        .replacing("node.csv", ",1,1,2", ",322754,4698346,2")
        .with("config.csv", "long_length,crs\nkm,32619\n");
    case.solve().notes(&["not longitude and latitude", "32619"]);
    let map = map(&case);
    assert_eq!(map["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::32619");
    assert!(map["note"].is_string());
    assert_eq!(map["features"].as_array().unwrap().len(), 2);
}

#[test]
fn every_command_and_the_report_show_the_warnings() {
    let short = "(learner: (iterations: 5, steps: 300), crowd: (vehicles: 50), game";
    let folder = Case::named("metres-no-warning").replacing("s.ron", "(game", short).folder();
    let warning = "warning: link.csv: the lengths look like metres";
    for command in [&["check", "s.ron"][..], &["solve", "s.ron"], &["run", "s.ron", "--out", "out"]]
    {
        let (_, _, said) = qmi(folder.path(), command);
        assert!(said.lines().any(|line| line.starts_with(warning)), "{said}");
    }
    let out = folder.path().join("out");
    assert!(fs::read_to_string(out.join("report.html")).unwrap().contains(warning));
    assert!(common::json(out.join("summary.json"))["notes"].to_string().contains(warning));
    let loaded = qmi_sim::Outcome::load(&out).unwrap().flows().unwrap();
    assert_eq!((loaded.links[1].link_id.as_str(), loaded.trips.len()), ("2", 1));
}
