//! Demand in time, UXsim's files, turns, and tables of routes.

use qmi_sim::{Result, Scenario, ScenarioBuilder, VehicleRow};

use super::{drive, judge_table, vehicles};
use crate::common::scenario;

const LINKS: &str = "from,to,time,capacity\na,b,5,1000\nb,c,2,1000\n";

/// `files` lie beside the scenario, and the first two are its network and its demand.
fn load(files: &[(&str, &str)], fields: &str) -> Result<Scenario> {
    let folder = tempfile::tempdir().unwrap();
    files
        .iter()
        .for_each(|(name, content)| std::fs::write(folder.path().join(name), content).unwrap());
    let [network, demand] = [0, 1].map(|index| folder.path().join(files[index].0));
    ScenarioBuilder::from_ron(&format!(
        "(game: Traffic(network: File({network:?}), demand: File({demand:?}), {fields}))"
    ))
    .build()
}

fn solved(scenario: &Scenario) -> Vec<VehicleRow> {
    qmi_sim::solve(scenario).unwrap().flows().unwrap().day.as_ref().unwrap().vehicles.clone()
}

fn departures(demand: &str, fields: &str) -> Result<Vec<f64>> {
    let scenario =
        load(&[("links.csv", LINKS), ("demand.csv", demand)], &format!("queues: Point, {fields}"))?;
    Ok(solved(&scenario).iter().map(|row| (row.departure * 1e6).round() / 1e6).collect())
}

#[test]
fn each_way_to_write_departures_gives_the_same_vehicles() {
    let tables = [
        "origin,destination,from_minute,until_minute,vehicles\na,c,420,450,3\n",
        "Origin;Destination;Start;End;Trips\r\na;c;7:00;07:30:00;3\r\n",
        "o,d,start time (h),end time,volume\na,c,7,7.5,3\n",
        "orig,dest,start_t,end_t,q\na,c,25200,27000,0.0016666667\n",
        "orig,dest,start_t,end_t,q,volume\na,c,25200,27000,-1,3\n",
        "id,origin,destination,departure\n7,a,c,445\n8,a,c,425\n9,a,c,435\n",
        "vehicle,origin,destination,departure_s,arrival,route\n0,a,c,25500,1,0 1\n1,a,c,26100,1,0 1\n2,a,c,26700,1,0 1\n",
    ];
    for table in tables {
        assert_eq!(departures(table, "").unwrap(), [425.0, 435.0, 445.0], "{table}");
        let without_clock = load(&[("links.csv", LINKS), ("demand.csv", table)], "");
        if !table.contains("-1") {
            let flow =
                qmi_sim::solve(&without_clock.unwrap()).unwrap().flows().unwrap().links[0].flow;
            assert!((flow - 3.0).abs() < 1e-6, "{table}");
        }
    }
    assert_eq!(
        departures("origin,destination,volume\na,c,3\n", "period: 30").unwrap(),
        [5.0, 15.0, 25.0]
    );
}

#[test]
fn bad_times_are_refused_with_their_place() {
    let cases = [
        ("o,d,start,end,volume\na,c,0,9,1\na,c,30,20,1\n", "", "before they begin"),
        ("o,d,departure\na,c,0\na,c,28800\n", "", "which is a week"),
        ("o,d,departure\na,c,0\na,c,7:75\n", "", "no time of day"),
        ("o,d,departure\na,c,0\na,c,\n", "", "has no time"),
        ("o,d,departure,age\na,c,0,44\n", "", "could be its volume"),
        ("o,d,departure\na,c,0\n", "period: 30", "takes no `period`"),
    ];
    for (table, fields, fault) in cases {
        let error = departures(table, fields).unwrap_err().to_string();
        assert!(
            error.contains(fault) && (table.lines().count() < 3 || error.contains("demand.csv:3")),
            "{error}"
        );
    }
}

/// With u = 20 m/s and κ = 0.2, w is 5 and C is 0.8 a second. The first link holds 200, and its wave takes 200 s.
#[test]
fn uxsim_links_have_its_capacity_and_room() {
    let links = "name,start,end,length,u,kappa,merge_priority\nl1,a,b,1000,20,0.2,1\nl2,b,c,1000,20,0.1,1\n";
    let demand = "orig,dest,start_t,end_t,q\na,c,0,1000,2\n";
    let scenario =
        load(&[("links.csv", links), ("demand.csv", demand)], "queues: Spillback").unwrap();
    let ruling = drive(&scenario, [(0.0, "0 1"); 2000]);
    let seconds = |vehicle: usize| 60.0 * vehicles(&ruling)[vehicle].arrival.unwrap();
    assert!(
        (seconds(0) - 100.0).abs() < 1e-9 && (seconds(1999) - 100.0 - 1999.0 * 1.5).abs() < 1e-6
    );
    let day = ruling.flows.as_ref().unwrap().day.as_ref().unwrap();
    // Once it is jammed, 200 places less the 200 s / 1.5 s that are on their way back are taken, for 1.5 s each.
    let jammed = day.link_times.iter().find(|row| row.link == 0 && row.minute == 30.0).unwrap();
    assert!((60.0 * jammed.time.unwrap() - 100.0).abs() < 1e-6, "{jammed:?}");
}

const JUNCTION: [(&str, &str); 3] = [
    (
        "link.csv",
        "link_id,from_node_id,to_node_id,time,capacity\n1,a,b,1,900\n2,b,c,1,900\n3,b,d,1,900\n4,d,c,1,900\n5,a,c,1,0\n",
    ),
    ("demand.csv", "origin,destination,volume\na,c,2\n"),
    ("movement.csv", "node_id,ib_link_id,ob_link_id,penalty\nb,1,3,30\n"),
];

#[test]
fn turns_centroids_and_closed_links_hold_for_learners_and_for_given_routes() {
    for queues in ["queues: Point", "queues: Spillback"] {
        let scenario = load(&JUNCTION, queues).unwrap();
        let learned =
            qmi_sim::run(&scenario).unwrap().flows().unwrap().day.unwrap().vehicles.clone();
        let given = vehicles(&drive(&scenario, [(15.0, "0 2 3"), (45.0, "0 2 3")])).to_vec();
        assert!(learned == given && given == solved(&scenario));
        assert_eq!(given[0].arrival, Some(18.5));
    }
    let faults = [
        ("", "0 1", "is banned"),
        ("", "4", "closed"),
        (r#", centroids: ["d"], skip_unroutable: true"#, "0 2 3", "the centroid `d`"),
    ];
    for (fields, route, fault) in faults {
        let mut files = JUNCTION;
        files[1].1 = "origin,destination,volume\na,c,2\na,d,1\n";
        let scenario = load(&files, &format!("queues: Point{fields}")).unwrap();
        let error = judge_table(&scenario, format!("departure,route\n0,{route}\n"))
            .unwrap_err()
            .to_string();
        assert!(error.contains(fault), "{error}");
    }
}

#[test]
fn a_broken_route_is_refused_by_its_row() {
    let scenario = scenario("bottleneck", &[]);
    let cases = [
        ("home,work,1,,2 1", "nothing leads from its origin `home` to link 2"),
        ("home,work,1,,1 0", "nothing leads from the end of link 1"),
        ("home,work,1,,1", "to its destination `work`"),
        ("home,work,1,,", "to its destination `work`"),
        ("home,work,1,,3", "there is no link 3"),
        ("home,work,1,,bridge", "not the number of a link"),
        ("home,shop,1,,0", "no zone or node `shop`"),
    ];
    for (row, fault) in cases {
        let table = format!(
            "vehicle,origin,destination,departure,arrival,route\n0,home,work,0,,0\n1,{row}\n"
        );
        let error = judge_table(&scenario, table).unwrap_err().to_string();
        assert!(
            error.contains(fault) && error.contains("row 2") && error.contains("routes.csv:3"),
            "{error}"
        );
    }
    let error = judge_table(&crate::common::scenario("braess", &[]), "departure,route\n0,0 1\n")
        .unwrap_err();
    assert!(error.to_string().contains("this game has none"));
    assert!(
        qmi_sim::judge(&scenario, [[1.0]])
            .unwrap_err()
            .to_string()
            .contains("a route for each vehicle")
    );
}

#[test]
fn routes_as_people_save_them_give_the_same_day() {
    let scenario = scenario("bottleneck", &[]);
    let clean = judge_table(
        &scenario,
        "origin,destination,departure,route\nhome,work,0.5,0\nhome,work,1.25,1 2\n",
    )
    .unwrap();
    let excel = "Routes of Monday\r\nRoute;Departure;Origin;Destination\r\n0;0,5;Home;Work\r\n1 2;1,25;Home;Work\r\n";
    let utf16: Vec<u8> =
        "\u{feff}".encode_utf16().chain(excel.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let pandas = b",departure_s,route\n0,30,[0]\n1,75,\"[1, 2]\"\n".to_vec();
    for table in [utf16, pandas] {
        assert_eq!(vehicles(&judge_table(&scenario, table).unwrap()), vehicles(&clean));
    }
}
