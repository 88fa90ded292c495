//! Demand in each format, and the inspection of it.

use super::*;

#[test]
fn every_format_gives_the_same_trips() {
    let roads = network(TNTP).unwrap();
    for content in [
        TRIPS,
        "o_zone_id,d_zone_id,volume\n1,1,2\n1.0,2.0,7.5\n2,1,3\n9,9,0\n",
        "Trips;Destination;Origin\n2;1;1\n7,5;2;1\n3;1;2\n",
        "1,1,2\n1,2,7.5\n2,1,3\n",
        "Morning peak\n,1,2,Total\n1,2,7.5,9.5\n2,3,,3\nTotal,5,7.5,12.5\n",
    ] {
        let read = demand(content, &roads).unwrap();
        assert_eq!(listed(read.trips(), &roads), ["1-1=2", "1-2=7.5", "2-1=3"], "{content}");
    }
}

#[test]
fn a_transposed_table_is_read_by_its_corner_or_reported() {
    let roads = network("from,to\n1,2").unwrap();
    let read = demand("to\\from,1,2\n1,0,0\n2,4,0", &roads).unwrap();
    assert_eq!(listed(read.trips(), &roads), ["1-2=4"]);

    let folder =
        Folder::with(&[("links.csv", "from,to\n1,2"), ("demand.csv", ",1,2\n1,0,0\n2,4,0")]);
    let report = Inspection::of(&folder.path("links.csv"), None).unwrap().to_string();
    for part in ["origins in rows", "no route, with a demand of 4", "transposed", "dead ends"] {
        assert!(report.contains(part), "{report}");
    }
}

#[test]
fn demand_with_no_route_is_kept_and_named() {
    let roads = network(TNTP).unwrap();
    // From 3, the only way to 1 is through zone 2.
    let triples = [("3", "1", 5.0), ("3", "2", 1.0), ("1", "1", 2.0), ("3", "2", 1.0)];
    let read =
        Demand::from_entries(triples.map(|(o, d, volume)| (o, d, volume, None)), &roads).unwrap();
    assert_eq!(listed(read.trips(), &roads), ["3-1=5", "3-2=2", "1-1=2"]);
    assert_eq!(listed(&read.without_route(&roads), &roads), ["3-1=5"]);
    assert_noted(read.notes(), "summed");
}

#[test]
fn zones_with_gaps_map_to_their_nodes() {
    let folder = Folder::with(&[
        ("link.csv", "from_node_id,to_node_id\n1,2\n2,3\n"),
        ("node.csv", "node_id,zone_id,node_type\n1,40,\n2,1.0,\n3,1,centroid\n"),
        ("demand.csv", "o_zone_id,d_zone_id,volume\n40,1,6\n"),
    ]);
    let roads = Network::read(&folder.path("")).unwrap();
    let read = Demand::read(&folder.path(""), &roads).unwrap();
    assert_eq!(listed(read.trips(), &roads), ["1-3=6"]);
    let json = serde_json::to_value(Inspection::of(&folder.path(""), None).unwrap()).unwrap();
    assert_eq!(["nodes", "links", "zones"].map(|key| json[key].as_u64()), [3, 2, 2].map(Some));
}

#[test]
fn ids_that_fit_only_the_nodes_are_all_read_as_nodes() {
    let folder = Folder::with(&[
        ("link.csv", "from_node_id,to_node_id\n1,2\n2,3\n3,4\n"),
        ("node.csv", "node_id,zone_id\n1,\n2,\n3,\n4,1\n"),
        ("demand.csv", "orig_taz,dest_taz,total\n1,2,6\n1,3,5\n"),
    ]);
    let roads = Network::read(&folder.path("")).unwrap();
    let read = Demand::read(&folder.path(""), &roads).unwrap();
    assert_eq!(listed(read.trips(), &roads), ["1-2=6", "1-3=5"]);
    assert_noted(read.notes(), "read as a node");
}

#[test]
fn faults_in_demand_are_named() {
    let roads = network(TNTP).unwrap();
    assert_fails(demand("o,d,trips\n1,02,3", &roads), &["no node `02`", "input:2:3", "mean `2`"]);
    assert_fails(demand("o,d,trips\n1,2,-3", &roads), &["zero or more", "input:2:5"]);
    assert_fails(demand("o,d,trips\n1,2,0", &roads), &["no trip"]);
    assert_fails(demand("Origin 1\n2 : 1; 3", &roads), &["expected", "input:2:8"]);
    assert_fails(demand(TNTP, &roads), &["not a trips file"]);
    assert_noted(demand(&TRIPS.replace("12.5", "20"), &roads).unwrap().notes(), "total of 20");
}
