//! Whole runs in which every vehicle learns or queues, on two threads. The cities are those in the folder
//! `QMI_NETWORKS`. `cargo bench --bench crowds -- WORD` keeps the rows with that word.
//!
//! Each run is a process of its own, so that its peak memory is its own.

use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use qmi_sim::{RunOptions, ScenarioBuilder};

/// Holds the label of the row that a process is to run.
const ROW: &str = "QMI_BENCH_ROW";
/// A name, the stem of its files, and any further fields.
const CITIES: [(&str, &str, &str); 4] = [
    ("Sioux Falls", "SiouxFalls/SiouxFalls", ""),
    ("Anaheim", "Anaheim/Anaheim", ""),
    ("Barcelona", "Barcelona/Barcelona", ""),
    ("Chicago Sketch", "Chicago-Sketch/ChicagoSketch", "toll_weight: 0.02, length_weight: 0.04"),
];

/// The cities with point queues, each with its fields.
const RUSH_HOURS: [(usize, &str); 3] = [(0, "demand_factor: 0.4"), (1, ""), (3, "")];

fn city(networks: &Path, stem: &str, more: &str) -> ScenarioBuilder {
    let [network, demand, flows] =
        ["net", "trips", "flow"].map(|kind| networks.join(format!("tntp/{stem}_{kind}.tntp")));
    ScenarioBuilder::from_ron(&format!(
        "(game: Traffic(network: File({network:?}), demand: File({demand:?}), flows: File({flows:?}), {more}))"
    ))
}

fn rows() -> Vec<(String, ScenarioBuilder)> {
    let mut games = Vec::new();
    for (name, vehicles) in [("left-right", 1_000_000), ("beach-bar", 100_000)] {
        games.push((
            format!("{name}, Independent"),
            ScenarioBuilder::built_in(name)
                .unwrap()
                .set("crowd.vehicles", vehicles)
                .set("learner.count", "All"),
        ));
    }
    for networks in std::env::var_os("QMI_NETWORKS").iter() {
        for (name, stem, more) in CITIES {
            let city = city(Path::new(networks), stem, more).set("learner.count", "All");
            games.extend(["Independent", "Gossip", "Pooled"].map(|sharing| {
                (format!("{name}, {sharing}"), city.clone().set("learner.sharing", sharing))
            }));
        }
        for (index, more) in RUSH_HOURS {
            let (name, stem, _) = CITIES[index];
            let city = city(Path::new(networks), stem, more).set("game.queues", "Point");
            games.push((format!("{name}, queues, one"), city.clone()));
            games.push((
                format!("{name}, queues, all"),
                city.set("learner", "(count: All, sharing: Pooled)"),
            ));
        }
    }
    let seeded = |(label, builder): (String, ScenarioBuilder)| {
        (1..=3)
            .map(move |seed| (format!("{label}, seed {seed}"), builder.clone().set("seed", seed)))
    };
    games.into_iter().flat_map(seeded).collect()
}

/// From reading the files to the finished folder.
fn measure(builder: &ScenarioBuilder) -> String {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), RunOptions::default());
    options.threads = NonZeroUsize::new(2).unwrap();
    let start = Instant::now();
    let outcome = qmi_sim::run_in_folder(&builder.build().unwrap(), &folder, &options).unwrap();
    let (seconds, found) = (start.elapsed().as_secs_f64(), outcome.findings());
    let with_queues = found.traffic.filter(|flows| flows.queues.is_some());
    let distance = match found.traffic.and_then(|flows| flows.flow_vs_reference) {
        _ if with_queues.is_some() => format!(
            "gap {:.2}%, estimate {:.1}% from the crowd",
            100.0 * with_queues.and_then(|flows| flows.relative_gap).unwrap(),
            100.0 * found.estimate_vs_crowd
        ),
        Some(share) => format!("{:.2}% from the published flows", 100.0 * share),
        None => {
            format!("{:.4} from the equilibrium", found.crowd_vs_equilibrium.unwrap_or(f64::NAN))
        }
    };
    // Only Linux says.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("?").trim();
    format!(
        "{} vehicles, {seconds:.1} s, {}, {distance}, peak {peak}",
        found.vehicles, found.verdict
    )
}

fn main() {
    let word = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    for (label, builder) in rows() {
        match std::env::var(ROW) {
            Ok(own) if own == label => println!("{label:<38}{}", measure(&builder)),
            Err(_) if label.contains(&word) => {
                assert!(
                    Command::new(std::env::current_exe().unwrap())
                        .env(ROW, label)
                        .status()
                        .unwrap()
                        .success()
                );
            }
            _ => {}
        }
    }
}
