//! Nanoseconds per step of the whole schedule. `cargo bench -- WORD` keeps the rows with that word.
//!
//! `QMI_SIMD` caps the instruction set.
//!
//! With `QMI_BASELINE` set to a command that prints a JSON object of nanoseconds, with the keys
//! `crowd_10000`, `crowd_1000000`, `on_policy`, `off_policy`, `live_10000` or `live_100000`, each figure gets its ratio to that.
//! A shared machine's speed wanders, so everything is timed in turns. Medians are printed, and in
//! brackets the ratio of each side's best round.

mod case;

use std::collections::BTreeMap;
use std::process::Command;

use case::Case;
use qmi_sim::bench::Bench;

const ROUNDS: usize = 9;

struct Row {
    label: String,
    case: Case,
    /// The key of the baseline's figure, or the label of another row.
    against: &'static str,
}

fn rows() -> Vec<Row> {
    let row = |label: &str, case, against| Row { label: label.to_owned(), case, against };
    let ring = |vehicles| Case::crowd("ring", vehicles);
    let on_policy = |count, steps| Case::learners("OnPolicy", count, steps);
    let (thousands, million) = ("ring crowd, 1e4 vehicles", "ring crowd, 1e6 vehicles");
    let (learner, unrecorded) = ("on-policy learner, ring", "the ring's training, unrecorded");
    let wide =
        on_policy(1, 10_000_000).with("game.cells", 500).with("policy.inverse_temperature", 10_000);
    let mut rows = vec![
        row(thousands, ring(10_000), "crowd_10000"),
        row(million, ring(1_000_000), "crowd_1000000"),
        row(
            "ring crowd, 1e6, two threads",
            Case { threads: 2, ..ring(1_000_000) },
            "crowd_1000000",
        ),
    ];
    rows.extend(Bench::instruction_sets().into_iter().rev().skip(1).map(|instructions| {
        let case = Case { instructions, ..ring(1_000_000) };
        row(&format!("ring crowd, 1e6, {instructions}"), case, "crowd_1000000")
    }));
    rows.extend([
        row("Sioux Falls crowd, 1e6", Case::crowd("sioux-falls", 1_000_000), "crowd_1000000"),
        row("ring crowd, 1e6, 500 cells", ring(1_000_000).with("game.cells", 500), "crowd_1000000"),
        row("episode crowd, 1e6", Case::crowd("beach-bar-episode", 1_000_000), million),
        row("episode crowd, 1e6, moves read mu", Case::crowd("sis-episode", 1_000_000), million),
        row(
            "episode crowd, 1e6, pay reads nu",
            Case::crowd("equilibrium-price", 1_000_000),
            million,
        ),
        row("episode crowd, 1e4", Case::crowd("beach-bar-episode", 10_000), thousands),
        row("planning crowd, 1e6", Case::crowd("grid-city", 1_000_000), million),
        row(learner, on_policy(1, 1_000_000), "on_policy"),
        row("off-policy learner, ring", Case::learners("OffPolicy", 1, 1_000_000), "off_policy"),
        row("players, 1e4", Case::players(10_000), "live_10000"),
        row("players, 1e5", Case::players(100_000), "live_100000"),
        row("tenfold: 1e5 vehicles", ring(100_000), thousands),
        row("tenfold: 1e7 vehicles", ring(10_000_000), million),
        row("tenfold: 500 cells, a step", wide, learner),
        row("tenfold: 1e7 steps", on_policy(1, 10_000_000), learner),
        row("tenfold: 10 of them", on_policy(10, 1_000_000), learner),
        row(unrecorded, Case::training(false), ""),
        row("the ring's training, recorded", Case::training(true), unrecorded),
    ]);
    rows
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

fn baseline() -> BTreeMap<String, f64> {
    let Ok(command) = std::env::var("QMI_BASELINE") else { return BTreeMap::new() };
    let output = Command::new("sh").args(["-c", &command]).output().expect("the baseline runs");
    serde_json::from_slice(&output.stdout).expect("the baseline prints JSON")
}

/// The most memory that this process has held. Only Linux says.
fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? * 1024.0)
}

fn main() {
    let word = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    println!("instruction set: {}", Bench::instruction_sets().last().unwrap_or(&""));
    // First, while the peak is its own.
    let memory = "memory per vehicle, at 1e7";
    if memory.contains(&word) {
        Case::crowd("ring", 10_000_000).timings().next();
        peak_bytes().inspect(|bytes| println!("{memory:<34}{:8.1} bytes", bytes / 1e7));
    }
    let rows: Vec<Row> = rows().into_iter().filter(|row| row.label.contains(&word)).collect();
    let round = |_| {
        let mut times = baseline();
        times.extend(rows.iter().filter_map(|row| {
            Some((row.label.clone(), median(row.case.timings().skip(1).take(3))?))
        }));
        times
    };
    let rounds: Vec<BTreeMap<String, f64>> = (0..ROUNDS).map(round).collect();
    let best =
        |name: &str| rounds.iter().filter_map(|times| times.get(name).copied()).reduce(f64::min);
    for Row { label, against, .. } in &rows {
        let own = median(rounds.iter().map(|times| times[label])).expect("every row is timed");
        let ratios = rounds.iter().filter_map(|times| Some(times[label] / times.get(*against)?));
        let of_bests = best(label).zip(best(against)).map(|(own, other)| own / other);
        let is_ours = rows.iter().any(|row| row.label == *against);
        let comparison = median(ratios).zip(of_bests).map(|(usual, best)| match is_ours {
            true => format!("{usual:6.2} ({best:5.2}) of the time of: {against}"),
            false => {
                format!("{:6.2} ({:5.2}) times as fast as the baseline", 1.0 / usual, 1.0 / best)
            }
        });
        println!("{label:<34}{own:8.2} ns {}", comparison.unwrap_or_default());
    }
}
