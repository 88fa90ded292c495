//! Published networks, from the folder that `QMI_NETWORKS` names.

use super::*;

fn folder(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("QMI_NETWORKS").expect("QMI_NETWORKS is not set")).join(name)
}

#[test]
#[ignore = "needs QMI_NETWORKS"]
fn every_network_has_its_published_counts() {
    for (name, nodes, links, has_coordinates) in [
        ("tntp/Braess-Example", 4, 5, false),
        ("tntp/SiouxFalls", 24, 76, true),
        ("tntp/Anaheim", 416, 914, false),
        ("tntp/Barcelona", 930, 2522, false),
        ("tntp/Chicago-Sketch", 933, 2950, true),
        ("tntp/Berlin-Friedrichshain", 224, 523, true),
        ("tntp/Munich", 742, 1872, false),
        ("tntp/GoldCoast", 4783, 11_140, true),
        ("tntp/chicago-regional", 12_979, 39_018, true),
        ("gmns/arlington", 20, 40, true),
        ("gmns/lima", 2232, 6095, true),
        ("gmns/gmnsplus_sioux_falls", 24, 76, true),
        ("gmns/path4gmns_braess", 4, 4, true),
    ] {
        let read = Network::read(&folder(name)).unwrap();
        let found = (read.node_count(), read.links().len(), read.coordinates().is_some());
        assert_eq!(found, (nodes, links, has_coordinates), "{name}");
    }
}

#[test]
#[ignore = "needs QMI_NETWORKS"]
fn all_demand_is_read_and_has_a_route() {
    for (name, total) in [
        ("tntp/Braess-Example", 6.0),
        ("tntp/SiouxFalls", 360_600.0),
        ("tntp/Anaheim", 104_694.4),
        ("tntp/Barcelona", 184_679.561),
        ("tntp/Chicago-Sketch", 1_260_907.44),
        ("tntp/Berlin-Friedrichshain", 11_205.1),
        ("gmns/lima", 32_041.0),
        ("gmns/gmnsplus_sioux_falls", 360_600.0),
        ("gmns/path4gmns_braess", 4000.0),
    ] {
        let roads = Network::read(&folder(name)).unwrap();
        let read = Demand::read(&folder(name), &roads).unwrap();
        let sum: f64 = read.trips().iter().map(|trip| trip.volume).sum();
        assert!((sum - total).abs() < 1e-3, "{name}: {sum}");
        let joined = join(roads, read, &Settings::default()).unwrap();
        assert_eq!(joined.demand.without_route(&joined.network), [], "{name}");
    }
}

/// The objective depends on every value of every link, so any misread shows in it.
#[test]
#[ignore = "needs QMI_NETWORKS"]
fn published_flows_give_the_published_objective() {
    for (name, toll_weight, length_weight, published) in [
        ("tntp/SiouxFalls", 0.0, 0.0, 4_231_335.287),
        ("tntp/Anaheim", 0.0, 0.0, 1_286_032.171),
        ("tntp/Barcelona", 0.0, 0.0, 1_265_654.922),
        ("tntp/Chicago-Sketch", 0.02, 0.04, 17_313_018.739),
    ] {
        let roads = Network::read(&folder(name)).unwrap();
        let integral = |(link, flow): (&Link, f64)| {
            let power = link.power.unwrap();
            let delay =
                link.b.unwrap() * (flow / link.capacity.unwrap()).powf(power) / (power + 1.0);
            let fixed = toll_weight * link.toll + length_weight * link.length.unwrap();
            flow * (link.free_flow_time.unwrap() * (1.0 + delay) + fixed)
        };
        let flows = read_flows(&folder(name), &mut roads.clone(), &Settings::default()).unwrap();
        let flows = flows.into_iter().map(Option::unwrap);
        let objective: f64 = roads.links().iter().zip(flows).map(integral).sum();
        assert!((objective - published).abs() < 0.01, "{name}: {objective}");
    }
}
