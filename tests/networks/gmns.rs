//! Uses, closed links, centroids, zones and units. Each stored case is also spelled in other ways.

use super::case::Case;

const DIRECT: &[(&str, f64)] = &[("1-2", 1000.0)];
/// 20 minutes at half the capacity.
const ROAD: f64 = 20.0 * (1.0 + 0.15 / 16.0);

#[test]
fn cars_keep_off_paths() {
    let case = Case::named("allowed-uses");
    let groups =
        "use_group,uses\nRoad,\"private, bus\"\nprivate,\"sov,hov2\"\nslow,\"walk,bike\"\n";
    for case in [
        case.clone(),
        case.replacing("link.csv", "auto", "ALL").replacing(
            "link.csv",
            "\"walk,bike\"",
            "WALK; BIKE",
        ),
        case.replacing("link.csv", "auto", "").replacing("link.csv", "allowed_uses", "allowed_us"),
        case.replacing("link.csv", "auto", "cb")
            .replacing("link.csv", "bike", "b")
            .replacing("link.csv", "walk,", "w"),
        case.replacing("link.csv", "auto", "road")
            .replacing("link.csv", ",bike\n", ",slow\n")
            .with("use_group.csv", groups),
        case.replacing("link.csv", "allowed_uses", "modes")
            .replacing("link.csv", "auto", "tcw")
            .replacing("link.csv", "\"walk,bike\"", "wb"),
    ] {
        case.solve().carries(DIRECT).costs(ROAD).notes(&["mode `auto`", "`mode:"]);
    }
    case.set("mode: \"bike\"").solve().carries(&[("1-3", 1000.0), ("3-2", 1000.0)]);
    case.set("mode: \"walk\"").is_refused(&["no route", "not for this `mode`"]);
    case.set("mode: \"boat\"").is_refused(&["no link is open", "`auto`, `bike`"]);
    case.replacing("link.csv", ",bike\n", ",PKW\n").solve().notes(&["warning", "`PKW`"]);
    let for_walkers = case.replacing("link.csv", "auto", "walk");
    for_walkers.solve().notes(&["warning", "no link allows `auto`"]);
}

#[test]
fn a_link_with_no_lanes_is_closed() {
    let case = Case::named("zero-lanes-open");
    for case in [
        case.clone(),
        case.replacing("link.csv", ",,0", ",1800,0.0"),
        case.replacing("link.csv", "from_node_id,to_node_id", "from,to"),
    ] {
        case.solve().carries(DIRECT).costs(ROAD).notes(&["no lanes", "closed"]);
    }
    // Lanes are for motor vehicles.
    case.set("mode: \"bike\"").solve().costs(8.0);
}

#[test]
fn a_railway_is_left_out() {
    let case = Case::named("rail-row-refused");
    for case in [
        case.clone(),
        case.replacing("link.csv", "link_type_name", "facility_type").replacing(
            "link.csv",
            "7,8,1,,,,rail",
            "1,2,0.1,1,60,,Light Rail",
        ),
        case.replacing("link.csv", "rail,", "9,"),
        case.replacing("link.csv", "rail,", ",train"),
    ] {
        case.solve().carries(DIRECT).costs(1.0).notes(&["left out", "line 3"]);
    }
}

#[test]
fn a_link_with_no_capacity_is_closed_whatever_its_other_values() {
    let case = Case::named("zero-capacity-open");
    let roads = r#"Roads([(from: 1, to: 2, time: 10, capacity: 1000), (from: 1, to: 2, time: 0, capacity: 0)])"#;
    for case in [
        case.clone(),
        case.replacing("link.csv", "0,0,0.15,4", "0.0,1,0.15,0"),
        case.replacing("s.ron", r#"File("link.csv")"#, roads),
    ] {
        case.solve().carries(DIRECT).costs(11.5).notes(&["capacity of zero", "closed"]);
    }
    let case = Case::named("closed-link-no-time");
    for case in [
        case.clone(),
        case.replacing("link.csv", "0,\n", "0,NULL\n"),
        Case::of("from_node_id,to_node_id,lanes,length,free_speed\n1,2,1,5,60\n1,2,0,,\n"),
        Case::of("from,to,time,closed\n1,2,5,no\n1,2,,yes\n"),
    ] {
        case.solve().carries(DIRECT).costs(5.0);
    }
    case.replacing("link.csv", "2,1,0", "2,1,9").is_refused(&["link.csv:3", "no free-flow time"]);
}

#[test]
fn no_route_passes_through_a_centroid() {
    let case = Case::named("gmns-through-centroid");
    let around = [("1-10", 1000.0), ("10-11", 1000.0), ("11-2", 1000.0)];
    let unmarked = case.replacing("node.csv", "centroid", "");
    for case in [
        case.clone(),
        case.replacing("node.csv", "centroid", "Zone Centroid"),
        case.with("node.csv", "node_id,is_centroid\n1,1\n2,1\n3,1\n10,0\n11,0\n"),
        unmarked.clone(),
        case.with("node.csv", "node_id,x,y\n").set("centroids: [1, 2, 3]"),
    ] {
        case.solve().carries(&around).costs(10.2).notes(&["may not pass", "`through_zones: true`"]);
    }
    case.set("through_zones: true").solve().costs(0.4);
    let connected = Case::of("from_node_id,to_node_id,time,facility_type\n5,6,9,road\n5,7,1,Connector\n7,6,1,centroid connector\n")
        .with("node.csv", "node_id,zone_id\n5,1\n6,2\n7,3\n");
    connected.solve().costs(9.0);
    unmarked.set("centroids: []").solve().costs(0.4);
    let only_through = ("link.csv", "2,10,11,true,10,60,99999,1\n", "");
    case.replacing(only_through.0, only_through.1, only_through.2)
        .is_refused(&["no route", "centroids"]);
    // A guess yields to the demand.
    let guessed = unmarked.replacing(only_through.0, only_through.1, only_through.2);
    guessed.solve().costs(0.4).notes(&["warning", "may pass through the centroids"]);
}

#[test]
fn zones_that_are_junctions_are_passed_through() {
    let case = Case::of("from_node_id,to_node_id,time\n1,3,1\n3,2,1\n1,2,5\n")
        .with("node.csv", "node_id,zone_id\n1,1\n2,2\n3,3\n")
        .with("demand.csv", "o_zone_id,d_zone_id,volume\n1,2,1\n1,3,1\n");
    case.solve().costs(1.5).notes(&["may pass through", "`through_zones: false`"]);
    case.set("through_zones: false").solve().costs(3.0);
}

#[test]
fn a_zone_s_trips_use_any_of_its_nodes() {
    let case = Case::named("multi-node-zone");
    let halves = [("11-21", 500.0), ("12-22", 500.0)];
    for case in [
        case.clone(),
        case.with("node.csv", "node_id;TAZ\n11;North\n12;north \n21;South\n22;South\n").with("demand.csv", ",NORTH,South\nNorth,,1000\n"),
        case.with("node.csv", "node_id,zone_id,node_type\n11,1,centroid\n12,1.0,centroid\n21,2,centroid\n22,2,centroid\n"),
    ] {
        case.solve().has_links(2).carries(&halves).costs(11.5).notes(&["several nodes"]);
    }
    let with_namesakes =
        Case::of("from_node_id,to_node_id,time,capacity\n1,2,10,500\n3,4,10,500\n")
            .with("node.csv", "node_id,zone_id\n1,1\n2,2\n3,1\n4,2\n");
    with_namesakes.solve().carries(&[("1-2", 500.0), ("3-4", 500.0)]);
}

#[test]
fn a_zone_is_no_shortcut_between_its_nodes() {
    let links = "from_node_id,to_node_id,time\n5,7,1\n8,6,1\n5,6,9\n5,8,20\n8,9,1\n7,9,4\n9,6,3\n";
    let nodes = "node_id,zone_id,node_type\n5,1,\n6,2,\n7,3,KIND\n8,3,KIND\n";
    let demand = "o_zone_id,d_zone_id,volume\n1,2,1\n1,3,10\n3,2,100\n3,3,7\n";
    let case = Case::of(links).with("node.csv", nodes).with("demand.csv", demand);
    let through_7 = [("5-7", 11.0), ("7-9", 1.0), ("9-6", 1.0), ("8-6", 100.0)];
    case.solve().carries(&through_7);
    let centroids = case.replacing("node.csv", "KIND", "centroid");
    centroids.solve().carries(&[("5-6", 1.0), ("5-7", 10.0), ("8-6", 100.0)]);
}

#[test]
fn a_centroid_on_no_link_gives_way_to_its_zone_s_nodes() {
    let case = Case::named("unlinked-centroid");
    for case in [
        case.clone(),
        case.replacing("node.csv", "91,", "1,").replacing("node.csv", "92,", "2,"),
        case.with(
            "link.csv",
            "from_node_id,to_node_id,time,allowed_uses\n11,12,5,auto\n91,11,1,walk\n",
        ),
    ] {
        case.solve().carries(&[("11-12", 1000.0)]).notes(&["warning", "centroids on no open link"]);
    }
    case.replacing("node.csv", "11,1,", "11,,").is_refused(&["no route", "on no link", "91"]);
}

#[test]
fn a_node_file_with_zones_is_never_left_out() {
    let case = Case::named("bad-node-file-moves-trips");
    case.is_refused(&["node.csv:2", "6 cells"]);
    let mended = case.replacing("node.csv", "Main St, north", "\"Main St, north\"");
    mended.solve().carries(&[("3-4", 5.0)]);
    mended.replacing("node.csv", "2,2,2", "2,2,east").is_refused(&["node.csv:5", "not a number"]);
    let renamed = mended.replacing("node.csv", "node_id,name", "Knoten,Titel");
    renamed.is_refused(&["node.csv", "no header"]);
    renamed.set(r#"columns: {"Knoten": "node_id"}"#).solve().carries(&[("3-4", 5.0)]);
}

#[test]
fn units_come_from_the_config_table() {
    let case = Case::named("config-length-only");
    for config in [
        "dataset_name,long_length\nx,meter\n",
        "long_length\nMetres\n",
        "speed;long_length;crs\nkilometers per hour;m;\n",
        "dataset_name,long_length\n\"two\nlines\",ｍ\n",
        "name,value\nlong_length,m\nspeed,km/h\n",
    ] {
        case.with("config.csv", config).solve().costs(1.0).has_no_warning();
    }
    case.solve().costs(1.0);
    case.with("config.csv", "long_length,speed\nfoot,mph\n").solve().costs(1000.0 / 5280.0);
    case.with("config.csv", "dataset_name,speed\nx,m/s\n").solve().costs(1000.0 / 3600.0);
    let unknown = case.with("config.csv", "long_length,speed\nfurlong,mph\n");
    unknown.solve().notes(&["warning", "`furlong`", "`units:"]);
}

#[test]
fn lengths_that_look_like_metres_get_a_warning() {
    let case = Case::named("metres-no-warning");
    for case in [
        case.clone(),
        case.replacing("link.csv", "from_node_id,to_node_id,dir_flag", "from,to,key"),
        case.with("config.csv", "long_length,speed\nkm,kph\n"),
    ] {
        case.solve().notes(&["warning", "look like metres", "`units: (length: \"m\""]);
        let solved = case.set("units: (length: \"m\")").solve();
        solved.costs(2.0).has_no_warning();
        assert_eq!(solved.flows.links[0].flow, 0.0);
    }
    case.replacing("link.csv", "length", "length_m").solve().costs(2.0);
    Case::of("from,to,time\n1,2,300\n").solve().notes(&["warning", "look like seconds"]);
}

#[test]
fn what_is_not_used_is_named() {
    let case =
        Case::of("from_node_id,to_node_id,directed,time,grade,name,parking\n1,2,1,1,6,Hill,\n");
    case.solve().notes(&["warning", "no effect: grade;", "`columns:"]);
    case.set(r#"columns: {"grade": "ignore"}"#).solve().has_no_warning();
    case.with("link_tod.csv", "link_id\n").solve().notes(&["warning", "link_tod.csv", "not used"]);
    case.with("node.csv", "node_id,x,y,ctrl_type\n1,0,0,signal\n2,1,1,\n")
        .solve()
        .notes(&["ctrl_type"]);
}

#[test]
#[ignore = "needs QMI_NETWORKS"]
fn public_gmns_networks_agree_with_their_tntp_originals() {
    let solve = |name: &str| {
        let folder = crate::common::public_network(name);
        let game = format!("(game: Traffic(network: File({folder:?}), demand: File({folder:?})))");
        Case::of("").with("s.ron", &game).solve()
    };
    for (gmns, tntp, objective) in [
        ("gmns/gmnsplus_anaheim", "tntp/Anaheim", 1_286_032.171),
        ("gmns/gmnsplus_sioux_falls", "tntp/SiouxFalls", 4_231_335.287),
    ] {
        let (solved, original) = (solve(gmns), solve(tntp).by_name());
        assert!((solved.flows.summary.objective.unwrap() - objective).abs() < 0.01, "{gmns}");
        assert!(solved.by_name().iter().all(|(link, flow)| (flow - original[link]).abs() < 1.0));
    }
}
