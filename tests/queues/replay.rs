//! A plain replay of `vehicles.csv`, which looks through every link for each move and tries every route.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use qmi_sim::Outcome;

use crate::common::{json, results, scenario};

#[derive(Clone, Copy)]
struct Road {
    from: usize,
    to: usize,
    time: f64,
    capacity: f64,
    room: usize,
    toll: f64,
}

/// A grid of three by three, with uneven roads both ways.
fn grid(seed: usize) -> Vec<Road> {
    let across = (0..9).filter(|node| node % 3 < 2).map(|node| (node, node + 1));
    let pairs =
        across.chain((0..6).map(|node| (node, node + 3))).flat_map(|(a, b)| [(a, b), (b, a)]);
    let road = |(index, (from, to)): (usize, (usize, usize))| {
        let luck = |prime: usize| ((index + 1) * (seed + 7) * prime % 101) as f64 / 101.0;
        let room = 20 + (15.0 * luck(53)) as usize;
        Road {
            from,
            to,
            time: 0.5 + luck(31),
            capacity: 300.0 + 400.0 * luck(17),
            room,
            toll: luck(71),
        }
    };
    pairs.enumerate().map(road).collect()
}

fn ron(roads: &[Road], queues: &str) -> String {
    let road = |Road { from, to, time, capacity, room, toll }: &Road| {
        format!(
            "(from: {from}, to: {to}, time: {time}, capacity: {capacity}, length: 1, jam_density: {room}, toll: {toll}),"
        )
    };
    let roads: String = roads.iter().map(road).collect();
    format!(
        "(game: Traffic(network: Roads([{roads}]), queues: {queues}, toll_weight: 1, demand: Departures([
            (0, 8, 0, 12, 260), (2, 6, 3, 9, 140), (3, 5, 5, 5, 40), (7, 1, 0, 20, 90), (4, 4, 0, 9, 3)])))"
    )
}

#[derive(Default)]
struct Line {
    /// When each vehicle asked for the link, and its number.
    asked: Vec<(f64, usize)>,
    entered: Vec<f64>,
    left: Vec<f64>,
    /// How many have got to its end, and asked for their next link.
    through: usize,
}

impl Line {
    /// `None` while there is no room for the one in this place.
    fn entry(&self, road: Road, place: usize, asked: f64, spills_back: bool) -> Option<f64> {
        if !spills_back {
            return Some(asked);
        }
        let headway = 60.0 / road.capacity;
        let behind = place.checked_sub(1).map_or(0.0, |ahead| self.entered[ahead] + headway);
        let wave = road.room as f64 * headway - road.time;
        let room = place
            .checked_sub(road.room)
            .map_or(Some(0.0), |ahead| Some(self.left.get(ahead)? + wave));
        Some(asked.max(behind).max(room?))
    }

    fn exit(&self, road: Road, place: usize, entered: f64) -> f64 {
        let behind =
            place.checked_sub(1).map_or(0.0, |ahead| self.left[ahead] + 60.0 / road.capacity);
        behind.max(entered + road.time)
    }
}

struct Trip {
    ends: [usize; 2],
    departure: f64,
    arrival: f64,
    route: Vec<usize>,
}

/// Where those who start on a link line up for it.
const DRIVEWAY: Road =
    Road { from: 9, to: 9, time: 0.0, capacity: f64::INFINITY, room: 1000, toll: 0.0 };

/// Each link's line and then its driveway's, and each vehicle's arrival.
fn replay(roads: &[Road], trips: &[Trip], spills_back: bool) -> (Vec<Line>, Vec<f64>) {
    let with_driveway = |trip: &Trip| {
        trip.route
            .first()
            .map(|first| first + roads.len())
            .into_iter()
            .chain(trip.route.clone())
            .collect()
    };
    let routes: Vec<Vec<usize>> = trips.iter().map(with_driveway).collect();
    let roads = &[roads, &vec![DRIVEWAY; roads.len()]].concat();
    let mut lines: Vec<Line> = roads.iter().map(|_| Line::default()).collect();
    let mut arrivals = vec![f64::NAN; trips.len()];
    // By vehicle: how many links it has asked for.
    let mut steps = vec![0; trips.len()];
    let mut at_home: Vec<usize> = (0..trips.len()).collect();
    at_home.sort_by(|a, b| trips[*b].departure.total_cmp(&trips[*a].departure).then(b.cmp(a)));
    enum Move {
        Depart,
        Enter(usize),
        Finish(usize),
    }
    loop {
        let mut moves: Vec<_> = at_home
            .last()
            .map(|one| (trips[*one].departure, *one, Move::Depart))
            .into_iter()
            .collect();
        for (link, (line, road)) in lines.iter().zip(roads).enumerate() {
            if let Some(&(asked, vehicle)) = line.asked.get(line.entered.len()) {
                let time = line.entry(*road, line.entered.len(), asked, spills_back);
                moves.extend(time.map(|time| (time, vehicle, Move::Enter(link))));
            }
            if line.through == line.left.len() && line.through < line.entered.len() {
                let time = line.exit(*road, line.through, line.entered[line.through]);
                moves.push((time, line.asked[line.through].1, Move::Finish(link)));
            }
        }
        let first = moves.into_iter().min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let Some((time, vehicle, next)) = first else { return (lines, arrivals) };
        let route = &routes[vehicle];
        match next {
            Move::Depart => drop(at_home.pop()),
            Move::Finish(link) => lines[link].through += 1,
            Move::Enter(link) => {
                lines[link].entered.push(time);
                route[..steps[vehicle] - 1]
                    .last()
                    .into_iter()
                    .for_each(|before| lines[*before].left.push(time));
                continue;
            }
        }
        match route.get(steps[vehicle]) {
            Some(link) => lines[*link].asked.push((time, vehicle)),
            None => {
                arrivals[vehicle] = time;
                route.last().into_iter().for_each(|last| lines[*last].left.push(time));
            }
        }
        steps[vehicle] += 1;
    }
}

/// The least arrival plus tolls from the last of `nodes`, over every route that repeats none.
fn least(
    day: (&[Road], &[Line], bool),
    nodes: &mut Vec<usize>,
    goal: usize,
    turn: (f64, usize),
) -> f64 {
    let (roads, lines, spills_back) = day;
    let here = *nodes.last().unwrap();
    let mut best = if here == goal { turn.0 } else { f64::INFINITY };
    let through = |road: Road, line: &Line, time: f64| {
        let place = line.asked.iter().filter(|other| **other < (time, turn.1)).count();
        line.exit(road, place, line.entry(road, place, time, spills_back).unwrap())
    };
    for ((road, line), driveway) in roads.iter().zip(lines).zip(&lines[roads.len()..]) {
        if road.from == here && here != goal && !nodes.contains(&road.to) {
            let asked = if nodes.len() == 1 { through(DRIVEWAY, driveway, turn.0) } else { turn.0 };
            let time = through(*road, line, asked);
            nodes.push(road.to);
            best = best.min(road.toll + least(day, nodes, goal, (time, turn.1)));
            nodes.pop();
        }
    }
    best
}

#[test]
fn a_plain_replay_gives_the_same_arrivals_and_gap() {
    let learners = [
        "learner=(iterations: 12)",
        "learner=(count: All, iterations: 30)",
        "learner=(count: All, sharing: Pooled, iterations: 9)",
    ];
    for (seed, (queues, learner)) in ["Point", "Spillback"]
        .iter()
        .flat_map(|queues| learners.map(|one| (*queues, one)))
        .enumerate()
    {
        let (roads, folder) = (grid(seed), tempfile::tempdir().unwrap());
        let scenario = scenario(&ron(&roads, queues), &[learner]);
        qmi_sim::run(&scenario).unwrap().save(&folder).unwrap();
        let table = folder.path().join("vehicles.csv");
        let rows =
            csv::Reader::from_path(&table).unwrap().into_deserialize::<BTreeMap<String, String>>();
        let trip = |row: BTreeMap<String, String>| Trip {
            ends: ["origin", "destination"].map(|end| row[end].parse().unwrap()),
            departure: row["departure"].parse().unwrap(),
            arrival: row["arrival"].parse().unwrap(),
            route: row["route"].split_whitespace().map(|link| link.parse().unwrap()).collect(),
        };
        let trips: Vec<Trip> = rows.map(Result::unwrap).map(trip).collect();
        assert_eq!(trips.len(), 533);

        let spills_back = queues == "Spillback";
        let (lines, arrivals) = replay(&roads, &trips, spills_back);
        let is_held = |line: &Line| {
            line.asked.iter().zip(&line.entered).any(|(asked, entered)| entered - asked.0 > 0.5)
        };
        assert_eq!(lines.iter().any(is_held), spills_back);
        let (mut paid, mut saved) = (0.0, 0.0);
        for (vehicle, trip) in trips.iter().enumerate() {
            assert!(
                (trip.arrival - arrivals[vehicle]).abs() < 1e-9,
                "{queues} {learner}: vehicle {vehicle}"
            );
            let own = trip.arrival + trip.route.iter().map(|link| roads[*link].toll).sum::<f64>();
            paid += own - trip.departure;
            saved += own
                - least(
                    (&roads, &lines, spills_back),
                    &mut vec![trip.ends[0]],
                    trip.ends[1],
                    (trip.departure, vehicle),
                );
        }
        let stated =
            json(folder.path().join("summary.json"))["traffic"]["relative_gap"].as_f64().unwrap();
        assert!(
            (stated - saved / paid).abs() < 1e-8 && stated > 1e-3,
            "{queues} {learner}: {stated}, {}",
            saved / paid
        );
        assert_eq!(
            qmi_sim::judge_routes(&scenario, table).unwrap().traffic.unwrap().relative_gap,
            Some(stated)
        );
    }
}

#[test]
fn the_tables_by_link_add_up_to_the_vehicles() {
    let flows =
        crate::common::run(&ron(&grid(1), "Spillback"), &["learner=(count: All, iterations: 9)"])
            .flows()
            .unwrap();
    let day = flows.day.unwrap();
    for (link, row) in (0..).zip(&flows.links) {
        let driven = day.vehicles.iter().filter(|one| one.route.contains(&link)).count() as f64;
        let own = || day.link_times.iter().filter(|own| own.link == link);
        let sums =
            [own().map(|own| own.entered).sum::<f64>(), own().map(|own| own.left).sum(), row.flow];
        assert_eq!(sums, [driven; 3]);
        assert!(
            own().all(|own| own.queue >= 0.0)
                && own().next_back().is_none_or(|last| last.queue == 0.0)
        );
    }
    assert!(day.link_times.iter().any(|own| own.queue > 20.0));
}

#[test]
fn threads_change_no_byte_and_a_folder_is_read_back_whole() {
    for learner in [
        "learner=(count: 2, iterations: 6)",
        "learner=(share: 0.5, sharing: Pooled, iterations: 6)",
        "learner=(count: All, sharing: Gossip, iterations: 6)",
    ] {
        let scenario = scenario("rush-hour", &[learner, "game.queues=Spillback"]);
        let [one, three, again] = [(); 3].map(|()| tempfile::tempdir().unwrap());
        for (threads, folder) in [(1, &one), (3, &three)] {
            qmi_sim::run_on_threads(&scenario, NonZeroUsize::new(threads).unwrap())
                .unwrap()
                .save(folder)
                .unwrap();
        }
        Outcome::load(&one).unwrap().save(&again).unwrap();
        assert!(
            results(one.path()) == results(three.path())
                && results(one.path()) == results(again.path())
        );
    }
}
