//! One town, as real programs wrote it: OSMnx 2.1.2 and osm2gmns 1.0.1 from `town.osm`, and pandas
//! 3.1.2 its demand. `town/link.csv` is the same town, worked out from its coordinates and tags.

use std::collections::BTreeMap;

use super::case::Case;

#[test]
fn osmnx_and_osm2gmns_give_the_town_s_own_flows() {
    let own = Case::named("town").solve().by_name();
    assert!(own.values().filter(|flow| **flow > 100.0).count() > 15);
    // osm2gmns numbers the nodes anew.
    let nodes = include_str!("../data/networks/town-osm2gmns/node.csv").lines();
    let cells = nodes.map(|line| line.split(',').collect::<Vec<_>>());
    let osm_ids: BTreeMap<&str, &str> = cells.map(|cells| (cells[1], cells[2])).collect();
    for program in ["town-osmnx", "town-osm2gmns"] {
        let id = |node: &str| osm_ids.get(node).map_or(node.to_owned(), |id| id.to_string());
        let solved = Case::named(program).solve();
        solved.has_no_warning();
        let mut total = 0.0;
        for link in &solved.flows.links {
            let expected = own.get(&format!("{}-{}", id(&link.from), id(&link.to)));
            assert!((link.flow - expected.unwrap_or(&0.0)).abs() < 1.0, "{program}: {link:?}");
            total += link.flow;
        }
        assert!((total / own.values().sum::<f64>() - 1.0).abs() < 1e-4, "{program}");
    }
}
