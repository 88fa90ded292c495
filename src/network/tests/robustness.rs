//! No input makes a reader panic.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use super::*;

const SAMPLES: [&str; 14] = [
    TNTP,
    TRIPS,
    "from_node_id,to_node_id,directed,length,free_speed,capacity,lanes\n1,2,0,\"1,5\",30,inf,0\n",
    "node_id;zone_id;x;y\n1;1;0,5;2\n2;2;1;1\n",
    "origin,destination,volume\n1,2,3.5\n",
    ",1,2\n1,0,4\n2,5,0\n",
    "From To Volume\n1 3 1\n3 2 1\n2 1 1\n",
    "mvmt_id,node_id,ib_link_id,ob_link_id,penalty\n1,3,1,2,5\n2,3,1,4,-1\n",
    "node_id,zone_id,node_type\n1,1,centroid\n3,1,centroid\n2,2,\n",
    "u,v,key,oneway,lanes,maxspeed,length,geometry\n1,2,0,False,\"['1', '2']\",30 mph,5,\"LINESTRING (0 0, 1 1)\"\n",
    "A,B,direction,capacity_a,capacity_b,travel_tim,travel_t_1,modes\n1,2,0,5,6,7,8,ct\n",
    "geometry_id,geometry\n1,\"{\"\"coordinates\"\": [[0, 0], [1, 1]]}\"\n",
    ",volume,volume\ndestination,1,2\norigin,,\n1,,9\n",
    "long_length,speed,crs\nfoot,km/h,EPSG:3735\n",
];
const INSERTIONS: [&str; 20] = [
    "", "\n", "\t", " ", ",", ";", ":", "\"", "~", "#", "<", ">", "é", "\u{a0}", "\u{feff}", "-",
    ".", "1e999", "Origin 1", "Total",
];

/// Gives `bytes` to every reader, and renders whatever comes back.
fn read_in_every_role(bytes: &[u8]) {
    let links = "link_id,from_node_id,to_node_id,geometry_id\n1,1,3,1\n2,3,2,\n3,2,1,\n4,3,1,\n";
    let folder = Folder::with(&[("link.csv", links), ("demand.csv", "o,d,volume\n1,2,3\n")]);
    let inspect = |name| match Inspection::of(&folder.path(name), None) {
        Ok(inspection) => drop(inspection.to_string()),
        Err(error) => drop(error.to_string()),
    };
    let mut roads = Network::read(&folder.path("link.csv")).unwrap();
    // One at a time, since a file that is refused would hide the others.
    for name in
        ["node.csv", "config.csv", "movement.csv", "use_group.csv", "geometry.csv", "demand.csv"]
    {
        std::fs::write(folder.path(name), bytes).unwrap();
        inspect("link.csv");
        std::fs::remove_file(folder.path(name)).unwrap();
    }
    std::fs::write(folder.path("input"), bytes).unwrap();
    inspect("input");
    let flows = read_flows(&folder.path("input"), &mut roads, &Settings::default());
    drop(flows.map_err(|error| error.to_string()));
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn arbitrary_bytes_never_panic(bytes in vec(any::<u8>(), 0..40)) {
        read_in_every_role(&bytes);
    }

    #[test]
    fn mutated_files_never_panic(
        sample in select(&SAMPLES[..]),
        edits in vec((any::<Index>(), 0..6_usize, select(&INSERTIONS[..])), 1..8),
    ) {
        let mut bytes = sample.as_bytes().to_vec();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + removed), inserted.bytes());
        }
        read_in_every_role(&bytes);
    }
}
