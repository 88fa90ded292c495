//! Nanoseconds per step of the whole schedule, as medians of seven.
//!
//! With `QMI_BASELINE` set to a command that prints a JSON object of nanoseconds, with the keys
//! `crowd_10000`, `crowd_1000000`, `on_policy` and `off_policy`, each figure gets its ratio to that.

use std::collections::BTreeMap;
use std::process::Command;
use std::time::Instant;

use qmi_sim::ScenarioBuilder;
use qmi_sim::bench::Bench;

/// One measurement: a built-in scenario with changes, and how much of it to time.
#[derive(Clone, Default)]
struct Case {
    scenario: &'static str,
    changes: Vec<(&'static str, String)>,
    threads: usize,
    instructions: &'static str,
    films: bool,
    ticks: u64,
    steps_per_tick: u64,
}

impl Case {
    /// The learner takes no step, so that a tick is the crowd, its census and the schedule.
    fn crowd(scenario: &'static str, vehicles: u64) -> Self {
        let case = Self {
            scenario,
            threads: 1,
            ticks: 100_000_000 / vehicles,
            steps_per_tick: vehicles,
            ..Self::default()
        };
        case.with("crowd.vehicles", vehicles).with("learner.steps", 1).with("crowd.ticks", 1e9)
    }

    /// A tick is one outer iteration with no crowd.
    fn learners(method: &str, count: u64, steps: u64) -> Self {
        let case = Self {
            scenario: "ring",
            threads: 1,
            ticks: 1,
            steps_per_tick: count * steps,
            ..Self::default()
        };
        let case = case.with("learner", format!("(method: {method}, step_size: Constant(0.05), sharpening: Off, sharing: Independent)"));
        case.with("learner.count", count)
            .with("learner.steps", steps)
            .with("crowd", format!("(vehicles: {count}, ticks: 1)"))
    }

    fn with(mut self, path: &'static str, value: impl ToString) -> Self {
        self.changes.push((path, value.to_string()));
        self
    }

    fn build(&self) -> Bench {
        let builder = ScenarioBuilder::built_in(self.scenario).unwrap();
        let scenario = self
            .changes
            .iter()
            .fold(builder, |builder, (path, value)| builder.set(path, value))
            .build()
            .unwrap();
        Bench::new(&scenario, self.threads, self.instructions, self.films)
    }

    fn time(&self, bench: &mut Bench) -> f64 {
        let start = Instant::now();
        bench.ticks(self.ticks).unwrap();
        start.elapsed().as_nanos() as f64 / (self.ticks * self.steps_per_tick) as f64
    }

    fn nanoseconds(&self) -> f64 {
        let mut bench = self.build();
        median((0..8).map(|_| self.time(&mut bench)).skip(1))
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn baseline() -> BTreeMap<String, f64> {
    let Ok(command) = std::env::var("QMI_BASELINE") else { return BTreeMap::new() };
    let output = Command::new("sh").args(["-c", &command]).output().expect("the baseline runs");
    serde_json::from_slice(&output.stdout).expect("the baseline prints JSON")
}

/// Only Linux says.
fn peak_bytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? * 1024.0)
}

fn main() {
    let baseline = baseline();
    let row = |label: &str, case: Case, against: &str| {
        let time = case.nanoseconds();
        let ratio = baseline
            .get(against)
            .map(|theirs| format!("{:6.1} times the baseline's {theirs} ns", theirs / time));
        println!("{label:<48}{time:8.2} ns {}", ratio.unwrap_or_default());
        time
    };
    let ring = |vehicles| Case::crowd("ring", vehicles);
    let thousands = row("ring crowd, 1e4 vehicles", ring(10_000), "crowd_10000");
    let million = row("ring crowd, 1e6 vehicles", ring(1_000_000), "crowd_1000000");
    row(
        "ring crowd, 1e6 vehicles, two threads",
        Case { threads: 2, ..ring(1_000_000) },
        "crowd_1000000",
    );
    for instructions in Bench::instruction_sets() {
        row(
            &format!("ring crowd, 1e6 vehicles, {instructions}"),
            Case { instructions, ..ring(1_000_000) },
            "crowd_1000000",
        );
    }
    row("Sioux Falls crowd, 1e6 vehicles", Case::crowd("sioux-falls", 1_000_000), "crowd_1000000");
    let on_policy =
        row("on-policy learner, ring", Case::learners("OnPolicy", 1, 1_000_000), "on_policy");
    row("off-policy learner, ring", Case::learners("OffPolicy", 1, 1_000_000), "off_policy");

    println!("\nThe cost of a step at ten times the size, as a ratio");
    let growth = |label: &str, case: Case, before: f64| {
        println!("{label:<48}{:8.2}", case.nanoseconds() / before)
    };
    growth("vehicles, 1e4 to 1e5", ring(100_000), thousands);
    growth("vehicles, 1e6 to 1e7", ring(10_000_000), million);
    growth("states, 50 to 500: a vehicle step", ring(1_000_000).with("game.cells", 500), million);
    let wide = Case::learners("OnPolicy", 1, 10_000_000)
        .with("game.cells", 500)
        .with("policy.inverse_temperature", 10_000);
    growth("states, 50 to 500: a learner step", wide, on_policy);
    growth("steps, 1e6 to 1e7", Case::learners("OnPolicy", 1, 10_000_000), on_policy);
    growth("learners, 1 to 10", Case::learners("OnPolicy", 10, 1_000_000), on_policy);

    let whole_run = |films| Case {
        scenario: "ring",
        threads: 1,
        films,
        ticks: 6000,
        steps_per_tick: 1,
        ..Case::default()
    };
    let fresh = |case: Case| case.time(&mut case.build());
    println!(
        "\n{:<48}{:8.3}",
        "the ring's training with and without recording",
        median((0..9).map(|_| fresh(whole_run(true)) / fresh(whole_run(false))))
    );
    if let Some(bytes) = peak_bytes() {
        println!("{:<48}{:8.1} bytes", "peak memory per vehicle, at 1e7", bytes / 1e7);
    }
}
