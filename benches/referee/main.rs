//! The time that the referee takes to score, judge and solve. `cargo bench --bench referee -- WORD`
//! keeps the rows with that word. The peak memory only ever grows, so the smallest comes first.

use std::time::Instant;

use qmi_sim::{Scenario, ScenarioBuilder, StateId};

const SAVINGS: &str = include_str!("../../tests/data/referee/savings.ron");
const DENSE: &str = include_str!("../../tests/data/referee/dense.ron");
const GRID: &str = include_str!("../../tests/data/referee/large-grid.ron");
/// Each action has a bell of its own over all states, so no two rows have a part in common.
const BELLS: &str = r#"[(each: "t in states", to: "t",
    probability: "exp(-distance(t, s + 5 * a) / 20) / sum(k in states, exp(-distance(k, 0) / 20))")]"#;

fn scenario(text: &str, changes: &[(&str, &str)]) -> Scenario {
    let builder = ScenarioBuilder::from_ron(text);
    changes.iter().fold(builder, |builder, (path, value)| builder.set(path, value)).build().unwrap()
}

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

fn median(mut work: impl FnMut()) -> f64 {
    let mut times: Vec<f64> = (0..15).map(|_| seconds(&mut work)).collect();
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn uniform(scenario: &Scenario) -> Vec<Vec<f64>> {
    let counts = (0..scenario.state_names().len())
        .map(|state| scenario.action_names(StateId::new(state)).len());
    counts.map(|count| vec![1.0 / count as f64; count]).collect()
}

fn score(scenario: &Scenario) -> String {
    let policy = uniform(scenario);
    format!("{:.2} ms", 1e3 * median(|| _ = qmi_sim::exploitability(scenario, &policy).unwrap()))
}

fn judge(scenario: &Scenario) -> String {
    let policy = uniform(scenario);
    let judge = || _ = qmi_sim::judge(scenario, &policy).unwrap();
    format!("{:.0} ms, and then {:.2} ms each", 1e3 * seconds(judge), 1e3 * median(judge))
}

fn solve(scenario: &Scenario) -> String {
    let time = seconds(|| assert!(qmi_sim::solve(scenario).unwrap().converged()));
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("?");
    format!("{time:.2} s, with a peak of {}", peak.trim())
}

fn main() {
    let word = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let row = |label: &str, work: fn(&Scenario) -> String, text: &str, changes: &[(&str, &str)]| {
        if label.contains(&word) {
            println!("{label:<40}{}", work(&scenario(text, changes)));
        }
    };
    let (size, greedy) = ("game.parameters.n", ("policy", "Greedy"));
    row("score, 40 states, dense", score, DENSE, &[(size, "40")]);
    row("score, savings, 80 states", score, SAVINGS, &[]);
    row("score, a grid of 2,025 states", score, GRID, &[(size, "45")]);
    row("judge, savings, soft", judge, SAVINGS, &[]);
    row("judge, savings, greedy", judge, SAVINGS, &[greedy]);
    row("solve, savings, greedy", solve, SAVINGS, &[greedy]);
    row("solve, 600 states, dense", solve, DENSE, &[(size, "600")]);
    row(
        "solve, 600 states, dense bells",
        solve,
        DENSE,
        &[(size, "600"), ("game.transitions", BELLS)],
    );
}
