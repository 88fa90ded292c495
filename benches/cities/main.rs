//! The public cities in the folder `QMI_NETWORKS`: searching, solving and learning, on two threads.
//! `cargo bench --bench cities -- WORD` keeps the rows with that word.

mod dijkstra;

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use qmi_sim::bench::City;
use qmi_sim::{RunOptions, Scenario, ScenarioBuilder, SolveOptions};

const THREADS: NonZeroUsize = NonZeroUsize::new(2).unwrap();

/// A name, the stem of its files, and any further fields. The peak memory only ever grows, so the
/// smallest comes first.
const CITIES: [(&str, &str, &str); 5] = [
    ("Sioux Falls", "SiouxFalls/SiouxFalls", ""),
    ("Anaheim", "Anaheim/Anaheim", ""),
    ("Barcelona", "Barcelona/Barcelona", ""),
    ("Chicago Sketch", "Chicago-Sketch/ChicagoSketch", "toll_weight: 0.02, length_weight: 0.04"),
    ("Berlin-Center", "Berlin-Center/berlin-center", ""),
];

const CLASSES: &str = r#"classes: {
    "car": (share: 0.6),
    "hurried": (share: 0.3, toll_weight: 0.005, length_weight: 0.01),
    "lorry": (share: 0.1, car_units: 2.5, length_weight: 0.2),
},"#;

fn load(networks: &Path, stem: &str, more: &str, seed: u64) -> Scenario {
    let [network, demand, flows] =
        ["net", "trips", "flow"].map(|kind| networks.join(format!("tntp/{stem}_{kind}.tntp")));
    let flows = if flows.exists() { format!("flows: File({flows:?}),") } else { String::new() };
    let game = format!("network: File({network:?}), demand: File({demand:?}), {flows} {more}");
    ScenarioBuilder::from_ron(&format!("(game: Traffic({game}), seed: {seed})")).build().unwrap()
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// The most memory that this process has held. Only Linux says.
fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("?").trim().to_owned()
}

/// The two are timed in turns, as a shared machine's speed wanders.
fn search(scenario: &Scenario) -> String {
    let city = City::of(scenario).unwrap();
    let [mut own, mut textbook] = [f64::INFINITY; 2];
    for _ in 0..5 {
        let (own_time, found) = timed(|| City::cheapest_total(scenario).unwrap());
        let (textbook_time, expected) = timed(|| dijkstra::cheapest_total(&city));
        assert!((found / expected - 1.0).abs() < 1e-9);
        (own, textbook) = (own.min(own_time), textbook.min(textbook_time));
    }
    format!("{:.2} ms, {:.1} times as fast as Dijkstra's", 1e3 * own, textbook / own)
}

/// The least seconds of three, and the relative gap.
fn solved(scenario: &Scenario, optimum: bool) -> (f64, f64) {
    let mut options = SolveOptions::default();
    (options.threads, options.optimum) = (THREADS, optimum);
    let once = |_| timed(|| qmi_sim::solve_with(scenario, &options).unwrap().residual());
    (0..3).map(once).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn solve(scenario: &Scenario) -> String {
    let (seconds, gap) = solved(scenario, false);
    format!("{seconds:.2} s, relative gap {gap:.0e}")
}

fn solve_beside(plain: &Scenario, other: &Scenario, optimum: bool) -> String {
    let ((usual, _), (seconds, gap)) = (solved(plain, false), solved(other, optimum));
    format!("{:.1} times as long as the equilibrium, relative gap {gap:.0e}", seconds / usual)
}

/// From reading the files to the finished folder.
fn learn(load: impl FnOnce() -> Scenario) -> String {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), RunOptions::default());
    options.threads = THREADS;
    let (seconds, outcome) = timed(|| qmi_sim::run_in_folder(&load(), &folder, &options).unwrap());
    let published = outcome.findings().traffic.and_then(|flows| flows.flow_vs_reference);
    let distance =
        published.map(|share| format!(", {:.2}% from the published flows", 100.0 * share));
    let (verdict, distance) = (outcome.verdict(), distance.unwrap_or_default());
    format!("{seconds:.1} s, {verdict}{distance}, peak {}", peak_memory())
}

fn main() {
    let Some(networks) = std::env::var_os("QMI_NETWORKS") else {
        return println!("set QMI_NETWORKS to the folder of the public networks");
    };
    let word = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    for (name, stem, more) in CITIES {
        let with_classes = || load(Path::new(&networks), stem, &format!("{CLASSES} {more}"), 1);
        let load = |seed| load(Path::new(&networks), stem, more, seed);
        let row = |what: &str, measure: &dyn Fn() -> String| {
            let label = format!("{name}, {what}");
            if label.contains(&word) {
                println!("{label:<32}{}", measure());
            }
        };
        row("search", &|| search(&load(1)));
        row("solve", &|| solve(&load(1)));
        row("optimum", &|| solve_beside(&load(1), &load(1), true));
        row("three classes", &|| solve_beside(&load(1), &with_classes(), false));
        (1..=3).for_each(|seed| row(&format!("run, seed {seed}"), &|| learn(|| load(seed))));
    }
}
