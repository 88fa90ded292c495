//! Turn penalties and bans, against routes worked out by hand and by a search over links.

use qmi_sim::Verdict;
use rand::RngExt;

use super::case::Case;
use super::every_dialect::random;

const DETOUR: &[(&str, f64)] = &[("1-3", 1000.0), ("3-4", 1000.0), ("4-2", 1000.0)];
const LEFT: &[(&str, f64)] = &[("1-3", 1000.0), ("3-2", 1000.0)];

#[test]
fn a_dear_or_banned_turn_is_avoided() {
    let case = Case::named("movement-ignored");
    for case in [
        case.clone(),
        case.replacing("movement.csv", "1,3,1,2,left,600\n", ""),
        case.replacing("movement.csv", "penalty", "Penalty (min)").replacing(
            "movement.csv",
            "600",
            "1.5",
        ),
        case.with("movement.csv", "ib_link_id;ob_link_id;allowed_uses\n1.0;2.0;bus\n1.0;3.0;\n"),
        case.with("movement.csv", "from_node,via_node,to_node,type\n1,3,2,no_left_turn\n"),
        case.with("movement.csv", "node_id,ib_link_id,ob_link_id,penalty\n3,1,2,-1\n"),
    ] {
        case.solve().has_links(4).carries(DETOUR).costs(3.0);
    }
    case.replacing("movement.csv", "600", "30").solve().carries(LEFT).costs(2.5);
    let lone_penalty =
        case.with("movement.csv", "node_id,ib_link_id,ob_link_id,penalty\n3,1,2,600\n");
    lone_penalty.solve().costs(12.0).notes(&[
        "does not list",
        "1-3-4",
        "`unlisted_turns: Allowed`",
    ]);
    lone_penalty.set("unlisted_turns: Allowed").solve().costs(3.0);
}

#[test]
fn a_faulty_movement_table_is_never_passed_over() {
    let case = Case::named("movement-ignored");
    case.replacing("movement.csv", "600", "long").is_refused(&["movement.csv:2", "not a number"]);
    case.replacing("link.csv", "link_id", "number").is_refused(&["movement.csv", "`link_id`"]);
    case.replacing("movement.csv", "3,4,3,4", "3,4,3,9").solve().notes(&["warning", "line 4"]);
    let dead_end =
        case.with("movement.csv", "node_id,ib_link_id,ob_link_id,banned\n3,1,2,1\n3,1,3,1\n");
    dead_end.is_refused(&["no route", "movement table"]);
}

#[test]
fn a_link_with_no_row_at_a_listed_junction_may_turn_any_way() {
    let case = Case::of("link_id,from,to,time\na,1,3,1\nb,4,3,1\nc,3,2,1\nd,1,2,9\n")
        .with("movement.csv", "node_id,ib_link_id,ob_link_id\n3,B,C\n");
    case.solve().costs(2.0).notes(&["warning", "1-3", "`unlisted_turns: Banned`"]);
    case.set("unlisted_turns: Banned").solve().costs(9.0);
}

/// 10 + x/100 + 2 = 10 + (1000 − x)/100, and trips that start or end at the junction pay no penalty.
#[test]
fn a_penalty_shifts_the_equilibrium_that_is_solved_and_learned() {
    let links =
        "link_id,from,to,time,capacity,b,power\n1,1,3,1,,,\n2,3,2,10,1000,1,1\n3,3,2,10,1000,1,1\n";
    let case = Case::of(links)
        .with("movement.csv", "node_id,ib_link_id,ob_link_id,penalty\n3,1,2,120\n3,1,3,\n")
        .with("demand.csv", "o,d,trips\n1,2,1000\n1,3,50\n3,3,5\n");
    let is_near = |flows: &qmi_sim::Flows, tolerance: f64| {
        let mut pairs = flows.links.iter().zip([1050.0, 400.0, 600.0]);
        flows.links.len() == 3 && pairs.all(|(link, flow)| (link.flow - flow).abs() < tolerance)
    };
    assert!(is_near(&case.solve().flows, 1e-3));
    for method in ["Planning", "Optimistic"] {
        let budget = format!(
            "(learner: (method: {method}, iterations: 200, steps: 2000), crowd: (vehicles: 2000), game"
        );
        let case = case.replacing("s.ron", "(game", &budget);
        let outcome = qmi_sim::run(&case.scenario().unwrap()).unwrap();
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        assert!(is_near(&outcome.flows().unwrap(), 20.0), "{:?}", outcome.flows());
        let folder = tempfile::tempdir().unwrap();
        outcome.save(folder.path()).unwrap();
        let summary = crate::common::json(folder.path().join("summary.json"));
        assert!(summary["game"].as_str().unwrap().contains("over 3 links"), "{summary}");
    }
}

/// Random turns, zones and centroids on uncongested grids, where each trip takes its cheapest route.
#[test]
fn trip_costs_are_those_of_a_search_over_links() {
    for seed in 0..25 {
        let mut random = random(seed);
        let across = (0..9).filter(|node| node % 3 < 2).map(|node| [node, node + 1]);
        let streets = across.chain((0..6).map(|node| [node, node + 3]));
        let ends: Vec<[usize; 2]> = streets.flat_map(|[a, b]| [[a, b], [b, a]]).collect();
        let times: Vec<f64> = ends.iter().map(|_| f64::from(random.random_range(1..9))).collect();
        let zones: Vec<usize> = (0..9).map(|_| random.random_range(0..6)).collect();
        let centroids: Vec<bool> =
            (0..9).map(|node| node != 4 && random.random_bool(0.2)).collect();
        let (mut turns, mut movements) =
            (Vec::new(), String::from("ib_link_id,ob_link_id,penalty\n"));
        for (first, next) in (0..24).flat_map(|first| (0..24).map(move |next| (first, next))) {
            if ends[first][1] == ends[next][0] {
                let minutes =
                    [0.0, 0.0, 0.0, 0.0, 0.5, 4.0, f64::INFINITY][random.random_range(0..7)];
                movements += &format!("{first},{next},{}\n", 60.0 * minutes);
                turns.extend((!centroids[ends[first][1]]).then_some((first, next, minutes)));
            }
        }
        let serves = |zone: usize, node: usize| {
            let has_centroid = (0..9).any(|other| zones[other] == zone && centroids[other]);
            zones[node] == zone && centroids[node] == has_centroid
        };
        let cheapest = |origin: usize, destination: usize| {
            let start = |link: usize| {
                if serves(origin, ends[link][0]) { times[link] } else { f64::INFINITY }
            };
            let mut costs: Vec<f64> = (0..24).map(start).collect();
            for &(first, next, penalty) in turns.iter().cycle().take(24 * turns.len()) {
                costs[next] = costs[next].min(costs[first] + penalty + times[next]);
            }
            let arrivals = (0..24).filter(|&link| serves(destination, ends[link][1]));
            arrivals.map(|link| costs[link]).fold(f64::INFINITY, f64::min)
        };
        let pairs = (0..6).flat_map(|origin| (0..6).map(move |destination| (origin, destination)));
        let trips: Vec<_> = pairs
            .filter(|&(o, d)| o != d)
            .map(|(o, d)| (o, d, cheapest(o, d)))
            .filter(|trip| trip.2.is_finite())
            .collect();

        let links: String = (0..24)
            .map(|link| format!("{link},{},{},{}\n", ends[link][0], ends[link][1], times[link]))
            .collect();
        let nodes: String =
            (0..9).map(|node| format!("{node},z{},{}\n", zones[node], centroids[node])).collect();
        let demand: String = trips.iter().map(|(o, d, _)| format!("z{o},z{d},1\n")).collect();
        let solved = Case::of(&format!("link_id,from_node_id,to_node_id,time\n{links}"))
            .with("node.csv", &format!("node_id,zone_id,is_centroid\n{nodes}"))
            .with("movement.csv", &movements)
            .with("demand.csv", &format!("origin,destination,volume\n{demand}"))
            .solve();
        let found = solved.has_links(24).flows.trips.iter();
        let found: Vec<_> =
            found.map(|trip| (trip.origin.clone(), trip.destination.clone(), trip.cost)).collect();
        let expected: Vec<_> =
            trips.iter().map(|(o, d, cost)| (format!("z{o}"), format!("z{d}"), *cost)).collect();
        assert_eq!(found, expected, "seed {seed}");
    }
}
