//! One random network, written in every dialect, gives the flows that it gives as a scenario.

use proptest::test_runner::{RngAlgorithm, TestRng};
use rand::{Rng, RngExt};

use super::case::Case;

const NODES: usize = 6;

#[derive(Clone, Copy)]
struct Road {
    from: usize,
    to: usize,
    is_two_way: bool,
    km: f64,
    kph: f64,
    lanes: f64,
    lane_capacity: f64,
}

impl Road {
    fn minutes(&self) -> f64 {
        60.0 * self.km / self.kph
    }

    fn capacity(&self) -> f64 {
        self.lanes * self.lane_capacity
    }
}

pub fn random(seed: u8) -> impl Rng {
    TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32])
}

/// A ring, so that every trip has a route, and some chords.
fn roads(random: &mut impl Rng) -> Vec<Road> {
    let mut roads = Vec::new();
    for (from, to) in (1..=NODES).flat_map(|from| (from + 1..=NODES).map(move |to| (from, to))) {
        let (from, to) = if (from, to) == (1, NODES) { (to, from) } else { (from, to) };
        if from % NODES + 1 == to || random.random_bool(0.5) {
            roads.push(Road {
                from,
                to,
                is_two_way: random.random_bool(0.6),
                km: f64::from(random.random_range(5..60)) / 8.0,
                kph: f64::from(random.random_range(3..9) * 10),
                lanes: f64::from(random.random_range(1..4)),
                lane_capacity: f64::from(random.random_range(2..7) * 50),
            });
        }
    }
    roads
}

fn table<T>(header: &str, items: &[T], row: impl Fn(&T) -> String) -> String {
    items.iter().fold(format!("{header}\n"), |table, item| table + &row(item) + "\n")
}

/// Each has a shortcut that cars may not take, where it has a way to say so.
fn networks(roads: &[Road]) -> Vec<Case> {
    let both_ways = |road: &Road| {
        [*road, Road { from: road.to, to: road.from, ..*road }]
            .into_iter()
            .take(1 + usize::from(road.is_two_way))
    };
    let links: Vec<Road> = roads.iter().flat_map(both_ways).collect();
    let tntp = table(
        "<NUMBER OF ZONES> 6\n<FIRST THRU NODE> 1\n<END OF METADATA>\n~ init_node term_node capacity length free_flow_time b power ;",
        &links,
        |r| {
            format!(
                "\t{}\t{}\t{}\t{}\t{}\t0.15\t4\t;",
                r.from,
                r.to,
                r.capacity(),
                r.km,
                r.minutes()
            )
        },
    );
    let gmns = table(
        "link_id,from_node_id,to_node_id,directed,length,free_speed,capacity,lanes,allowed_uses",
        roads,
        |r| {
            let (feet, mph) = (r.km / 0.0003048, r.kph / 1.609344);
            format!(
                "{0} {1},{0},{1},{2},{feet},{mph},{3},{4},ALL",
                r.from, r.to, !r.is_two_way, r.lane_capacity, r.lanes
            )
        },
    ) + "0,1,4,false,10,60,900,1,\"WALK, BIKE\"\n";
    let shapefile = table("FROM_NODE_,TO_NODE_ID,FREE_FLOW_,CAPACITY,LANES", &links, |r| {
        format!("{}.000000,{}.000000,{},{},{}", r.from, r.to, r.minutes(), r.lane_capacity, r.lanes)
    }) + "1,4,0.1,900,0\n";
    let osmnx =
        table("u,v,key,osmid,highway,oneway,length,speed_kph,travel_time,capacity", &links, |r| {
            let one_way = if r.is_two_way { "False" } else { "True" };
            format!(
                "{},{},0,9,primary,{one_way},{},{},{},{}",
                r.from,
                r.to,
                1e3 * r.km,
                r.kph,
                60.0 * r.minutes(),
                r.capacity()
            )
        }) + "1,4,1,8,footway,True,10,50,0.72,\n";
    let osm2gmns = table(
        "osm_way_id,from_node_id,to_node_id,directed,length,facility_type,free_speed,lanes,capacity",
        &links,
        |r| {
            format!(
                "9,{},{},1,{},type{},{},{},{}",
                r.from,
                r.to,
                1e3 * r.km,
                r.lane_capacity,
                r.kph,
                r.lanes,
                r.capacity()
            )
        },
    ) + "8,1,4,1,10,cycleway,30,1,800\n";
    let aequilibrae = table(
        "a_node,b_node,direction,modes,distance,speed_ab,speed_ba,capacity_ab,capacity_ba",
        roads,
        |r| {
            let (direction, kph) = if r.is_two_way { (0, r.kph) } else { (-1, 0.0) };
            format!(
                "{},{},{direction},tc,{},{kph},{},{4},{4}",
                r.to,
                r.from,
                1e3 * r.km,
                r.kph,
                r.capacity()
            )
        },
    ) + "1,4,0,wb,10,50,50,900,900\n";
    let spreadsheet = table(
        "\u{feff}Roads of the town\n\nA;B;Two way;Time (h);Capacity (per lane);Lanes",
        roads,
        |r| {
            let row = format!(
                "{};{};{};{:.15};{};{}",
                r.from,
                r.to,
                u8::from(r.is_two_way),
                r.minutes() / 60.0,
                r.lane_capacity,
                r.lanes
            );
            row.replace('.', ",")
        },
    );
    let own = table("s|e|secs|vph", &links, |r| {
        format!("{}|{}|{}|{}", r.from, r.to, 60.0 * r.minutes(), r.capacity())
    });
    let mapping = r#"units: (time: "s"), columns: {"s": "from", "e": "to", "secs": "time", "vph": "capacity"}"#;
    let inline = table("Roads([", &links, |r| {
        format!(
            "(from: {}, to: {}, time: {}, capacity: {}),",
            r.from,
            r.to,
            r.minutes(),
            r.capacity()
        )
    }) + "])";
    vec![
        Case::of("").replacing("s.ron", r#"File("link.csv")"#, &inline),
        Case::of(&tntp),
        Case::of(&gmns).with("config.csv", "long_length,speed\nfoot,mph\n"),
        Case::of(&shapefile),
        Case::of(&osmnx),
        Case::of(&osm2gmns),
        Case::of(&aequilibrae),
        Case::of(&spreadsheet.replace('\n', "\r\n")),
        Case::of(&own).set(mapping),
    ]
}

fn demands(volume: impl Fn(usize, usize) -> u32) -> Vec<String> {
    let nodes: Vec<usize> = (1..=NODES).collect();
    let pairs: Vec<_> = nodes.iter().flat_map(|&o| nodes.iter().map(move |&d| (o, d))).collect();
    let cells =
        |cell: &dyn Fn(usize) -> String| nodes.iter().map(|&node| cell(node)).collect::<String>();
    let (top, gap) = (cells(&|node| format!(",{node}")), ",".repeat(NODES));
    let blocks = |mark: char| {
        table("<NUMBER OF ZONES> 6\n<END OF METADATA>", &nodes, |&o| {
            format!("Origin {o}\n{}", cells(&|d| format!(" {d} {mark} {};", volume(o, d))))
        })
    };
    vec![
        table("o_zone_id,d_zone_id,volume", &pairs, |&(o, d)| format!("{o},{d},{}", volume(o, d))),
        table("D,O,x", &pairs, |&(o, d)| format!("{d}.0,{o}.0,{}", volume(o, d))),
        table(&format!("destination{top}\norigin{gap}"), &nodes, |&o| {
            format!("{o}{}", cells(&|d| format!(",{}", volume(o, d))))
        }),
        table(&format!("destination{top}"), &nodes, |&d| {
            format!("{d}{}", cells(&|o| format!(",{}", volume(o, d))))
        }),
        blocks(':'),
        blocks(','),
    ]
}

#[test]
fn every_dialect_gives_the_same_flows() {
    for seed in 0..12 {
        let mut random = random(seed);
        let networks = networks(&roads(&mut random));
        let volumes: Vec<u32> = (0..NODES * NODES).map(|_| random.random_range(0..80)).collect();
        let demands = demands(|o, d| volumes[NODES * (o - 1) + d - 1]);
        let expected = networks[0].with("demand.csv", &demands[0]).solve().by_name();
        for (index, network) in networks.iter().enumerate() {
            let demand = &demands[(index + usize::from(seed)) % demands.len()];
            let mut found = network.with("demand.csv", demand).solve().by_name();
            for (link, flow) in &expected {
                let own = found.remove(link).unwrap();
                assert!(
                    (own - flow).abs() < 0.5,
                    "seed {seed}, dialect {index}, {link}: {own}, {flow}"
                );
            }
            assert!(found.values().all(|flow| *flow == 0.0), "seed {seed}, dialect {index}");
        }
    }
}
