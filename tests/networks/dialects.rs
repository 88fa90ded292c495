//! Link tables of other programs and people. Each stored case is also spelled in other ways.

use super::case::Case;

const DIRECT: &[(&str, f64)] = &[("1-2", 1000.0)];

#[test]
fn a_direction_of_minus_one_runs_back_and_zero_both_ways() {
    let case = Case::named("direction-column");
    for case in [
        case.clone(),
        case.replacing("link.csv", "-1", "(1)"),
        Case::of(
            "ID,A,B,Dir,AB_Cap,BA_Cap,AB_Time,BA_Time\n1,1,2,-1,,500,,1\n2,3,1,0,9,500,70,5\n3,3,2,0,500,9,5,70\n",
        ),
        Case::of(
            "a_node,b_node,direction,capacity_a,capacity_b,travel_tim,travel_t_1\n1,2,-1.0,,500,,1\n3,1,0.0,9,500,70,5\n3,2,0.0,500,9,5,70\n",
        ),
        Case::of(
            "a_node,b_node,direction,modes,distance,speed_ab,speed_ba,capacity_ab,capacity_ba\n1,2,-1,c,1000,,60,,500\n3,1,0,ct,5000,1,60,9,500\n3,2,0,cw,5000,60,1,500,9\n",
        ),
    ] {
        case.solve().has_links(5).carries(&[("1-3", 1000.0), ("3-2", 1000.0)]).costs(34.0);
    }
    case.replacing("link.csv", "1,3,0", "1,3,2").is_refused(&["link.csv:3", "not a direction"]);
    Case::of("from,to,time,direction\n1,2,1,NB\n")
        .solve()
        .notes(&["warning", "no effect: direction"]);
}

#[test]
fn a_column_may_say_that_a_row_is_two_way() {
    let case = Case::named("two-way-column");
    for case in [
        case.clone(),
        case.replacing("link.csv", "two_way", "Bidirectional")
            .replacing("link.csv", "true", "Y")
            .replacing("link.csv", "false", ""),
        case.replacing("link.csv", "two_way", "One Way")
            .replacing("link.csv", "true", "no")
            .replacing("link.csv", "false", "yes"),
    ] {
        case.solve().has_links(4).carries(DIRECT).costs(1.0);
    }
}

#[test]
fn osmnx_roads_are_not_doubled() {
    let case = Case::named("osmnx-doubled");
    for case in [
        case.clone(),
        case.with("edges.csv", ",source,target,osmid,oneway,travel_time,capacity\n0,1,2,\"[7, 8]\",False,60,500\n1,2,1,\"[7, 8]\",False,60,500\n"),
        case.with("edges.csv", "u,v,oneway,travel_time,capacity\n1,2,0,60,500\n2,1,0,60,500\n"),
        // An undirected graph has one row for the road.
        case.replacing("edges.csv", "1,2,0,False,False,500,30,60,500\n", ""),
    ] {
        case.solve().has_links(2).carries(DIRECT).costs(204.0);
    }
    case.solve().notes(&["seconds"]).has_no_warning();
    case.set("units: (time: \"s\")").solve().costs(3.4);
    let in_gmns = Case::of("from_node_id,to_node_id,directed,time\n1,2,0,1\n2,1,0,1\n");
    in_gmns.solve().has_links(4).notes(&["warning", "there twice"]);
}

#[test]
fn openstreetmap_s_tags_give_speeds_lanes_and_access() {
    let case = Case::of(
        "u,v,key,osmid,highway,oneway,lanes,maxspeed,length,access,toll\n\
         1,2,0,5,primary,False,\"['4', '6']\",\"['20 mph', '40 mph']\",1609.344,,yes\n\
         2,1,0,5,primary,False,\"['4', '6']\",\"['20 mph', '40 mph']\",1609.344,,yes\n\
         1,2,1,6,\"['service', 'steps']\",True,,,10,,\n\
         1,2,2,7,service,True,,30,10,no,\n",
    );
    case.solve().costs(2.0).notes(&["warning", "no effect: toll"]);
    case.set("lane_capacity: 500").solve().costs(2.3);
}

#[test]
fn a_capacity_is_of_the_link_or_of_a_lane_as_its_heading_says() {
    let [whole, per_lane] =
        ["link-capacity-times-lanes", "capacity-per-lane-heading"].map(Case::named);
    let wholes =
        ["link_capacity", "Total Capacity", "capacity (all lanes)", "link_capac", "total_cap"];
    let per_lanes = [
        "capacity (per lane)",
        "Capacity [veh/h/ln]",
        "cap_per_lane",
        "capacity_p",
        "cap_veh_per_h_per_lane",
    ];
    for (one, other) in wholes.into_iter().zip(per_lanes) {
        whole.replacing("link.csv", "link_capacity", one).solve().costs(11.5);
        per_lane.replacing("link.csv", "capacity (per lane)", other).solve().costs(11.5);
    }
    let plain = per_lane.replacing("link.csv", " (per lane)", "");
    plain.solve().costs(34.0).notes(&["all the link's lanes", "capacity_per_lane"]);
    plain.set(r#"columns: {"capacity": "capacity_per_lane"}"#).solve().costs(11.5);
    per_lane.replacing("link.csv", " (per lane)", "_veh_h").solve().costs(34.0);
    let large = whole
        .replacing("link.csv", "link_capacity", "capacity")
        .replacing("link.csv", "1000", "4000");
    large.solve().notes(&["warning", "too large for one lane"]);
}

#[test]
fn headings_cut_by_a_shapefile_are_restored() {
    let case = Case::named("truncated-gmns-heading");
    for case in [
        case.clone(),
        Case::of("FROM_NODE_,TO_NODE_ID,FREE_FLOW_,CAPACITY,NUMBER_OF_\n1,2,10,500,2\n"),
        Case::of("source_nod,target_nod,travel_tim,lane_capac,lanes\n1,2,10,500,2\n"),
        case.replacing("link.csv", "to_node_id", "to_node_"),
        case.with("demand.csv", "origin_zon,destinatio,volume\n1,2,1000\n"),
    ] {
        case.solve().costs(11.5);
    }
    // With a length, this may be the time or the speed.
    let unclear = case.replacing("link.csv", "free_speed", "free_flow_");
    unclear.is_refused(&["link.csv:1", "`free_flow_`", "time", "speed"]);
    unclear.set(r#"columns: {"free_flow_": "speed"}"#).solve().costs(11.5);
}

#[test]
fn two_columns_that_agree_are_one() {
    let case = Case::named("duplicate-column");
    for case in [
        case.clone(),
        case.replacing("link.csv", "fftt,capacity", "fftt,CAPACITY")
            .replacing("link.csv", "10,1000", "10,1e3"),
        case.replacing("link.csv", "10,1000", "10,"),
        case.with("demand.csv", "o,d,volume,o\n1,2,1000,1.0\n"),
    ] {
        case.solve().costs(11.5).has_no_warning();
    }
    case.replacing("link.csv", "10,1000", "10,900").is_refused(&["two columns", "line 2", "`900`"]);
}

#[test]
fn the_ends_may_be_headed_by_letters() {
    for links in [
        "A,B,capacity,time\n1,2,1000,10\n",
        "A,B,cap,t0,b,power\n1,2,500,10,0.075,1\n",
        "j\ti\tfftt\tcap\n2\t1\t10\t1000\n",
    ] {
        Case::of(links).solve().carries(DIRECT).costs(11.5).has_no_warning();
    }
}

#[test]
fn tntp_s_factors_are_the_default_weights() {
    let case = Case::named("tntp-cost-factors");
    let tags = "<TOLL FACTOR> 0.1\n<DISTANCE FACTOR> 0.5\n";
    for case in [
        case.clone(),
        case.replacing(
            "x_net.tntp",
            tags,
            "<Distance Factor>\t5e-1\t\n<toll_factor> 0,1 ~ minutes a cent\n",
        ),
        case.replacing("x_net.tntp", tags, "").replacing(
            "x_trips.tntp",
            "<END",
            &format!("{tags}<END"),
        ),
    ] {
        let solved = case.solve();
        solved.costs(15.5).notes(&["<TOLL FACTOR>", "`toll_weight`"]);
        assert_eq!(solved.flows.links[0].flow, 0.0);
    }
    case.set("toll_weight: 0").solve().costs(10.5);
    case.replacing("x_net.tntp", "TOLL FACTOR", "FUEL FACTOR")
        .solve()
        .notes(&["warning", "<FUEL FACTOR>"]);
}

#[test]
fn tolls_with_no_weight_get_a_warning() {
    let case = Case::named("toll-unweighted");
    for heading in ["toll", "Toll (cents)", "VDF_toll_auto"] {
        let case = case.replacing("link.csv", "toll", heading);
        case.solve().costs(10.0).notes(&["warning", "tolls have no weight", "`toll_weight`"]);
        case.set("toll_weight: 0.01").solve().costs(11.0).has_no_warning();
    }
}

#[test]
fn ids_match_despite_their_case_spaces_or_decimals() {
    let case = Case::of("from,to,time\nOld Mill,3.0,1\n3,harbour,1\nHARBOUR ,Pier  2,1\n")
        .with("demand.csv", "o,d,trips\noldmill,pier 2,1\n");
    case.solve().costs(3.0).notes(&["warning", "`HARBOUR` as `harbour`", "`exact_ids: true`"]);
    case.set("exact_ids: true").is_refused(&["no route"]);
    let grouped = Case::of("from;to;time\n1;9.000.000.001;1\n9000000001;２;1\n");
    grouped.solve().costs(2.0);
    // A link between them shows that they are two.
    let apart = Case::of("from,to,time\na,A,1\nA,b,1\n").with("demand.csv", "o,d,trips\na,B,1\n");
    apart.solve().costs(2.0).notes(&["kept apart"]);
}
