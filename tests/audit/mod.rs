//! Random games, an independent judge, and learners that are broken on purpose.
//!
//! `cargo test audit -- --ignored --nocapture` runs all of it. `QMI_AUDIT_SEEDS=7000..7300`
//! chooses the games.

mod broken;
mod dense;
pub mod families;
pub mod given;
pub mod layered;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::time::Instant;

use dense::{DenseJudge, distance};
use families::{DenseGame, FAMILIES, Table};
use qmi_sim::{Finding, Outcome, Scenario, ScenarioBuilder, Verdict};

/// Two judges may differ by so much of a tolerance, as their equilibria are not exact.
const MARGIN: f64 = 0.02;

/// The worst of all the checks, as a multiple of its tolerance.
fn independent_score(judge: &DenseJudge<'_>, outcome: &Outcome) -> f64 {
    let (estimate, crowd) = (outcome.estimate(), outcome.crowd());
    let policy: Table = outcome.policy().rows().map(<[f64]>::to_vec).collect();
    let Some(target) = judge.nearest_equilibrium(&estimate, &policy) else { return f64::INFINITY };
    let is_settled = outcome.crowd_check().finding != Finding::Unsettled;
    let from_crowd = if is_settled { distance(&estimate, &crowd) } else { 0.0 };
    let on_policy = judge.policy_check(&policy, &judge.population_of(&policy, &crowd), &target);
    let is_of_players = outcome.findings().checks.get("census").is_some() && is_settled;
    let census = if is_of_players { distance(&crowd, &target.population) } else { 0.0 };
    on_policy.max(from_crowd.max(census).max(distance(&estimate, &target.population)) / 0.02)
}

#[derive(Default)]
pub struct Tally {
    verdicts: BTreeMap<String, [u32; 3]>,
    untrue: Vec<String>,
    seconds: Vec<f64>,
}

impl Tally {
    fn run(
        &mut self,
        row: &str,
        seed: u64,
        judge: &DenseJudge<'_>,
        scenario: &Scenario,
    ) -> Outcome {
        let start = Instant::now();
        let outcome = qmi_sim::run_on_threads(scenario, NonZeroUsize::MIN).unwrap();
        self.seconds.push(start.elapsed().as_secs_f64());
        let score = independent_score(judge, &outcome);
        let (column, is_true) = match outcome.verdict() {
            Verdict::Pass => (0, score <= 1.0 + MARGIN),
            Verdict::Fail => (1, score >= 1.0 - MARGIN),
            Verdict::Inconclusive => (2, true),
        };
        self.verdicts.entry(row.into()).or_default()[column] += 1;
        if !is_true || (column > 0) == outcome.findings().remedy.is_empty() {
            self.untrue
                .push(format!("{row}, seed {seed}: the independent score is {score}\n{outcome}"));
        }
        outcome
    }

    fn share(&self, column: usize) -> f64 {
        self.verdicts.values().map(|counts| f64::from(counts[column])).sum::<f64>()
            / self.seconds.len() as f64
    }

    /// Of the runs in the usual families.
    fn usual_passes(&self) -> f64 {
        let usual = || FAMILIES[..7].iter().filter_map(|family| self.verdicts.get(*family));
        f64::from(usual().map(|counts| counts[0]).sum::<u32>())
            / f64::from(usual().flatten().sum::<u32>())
    }

    fn report(mut self) -> Self {
        println!("| | pass | fail | inconclusive |");
        for (row, [pass, fail, inconclusive]) in &self.verdicts {
            println!("| {row} | {pass} | {fail} | {inconclusive} |");
        }
        self.seconds.sort_by(f64::total_cmp);
        let (median, longest) =
            (self.seconds[self.seconds.len() / 2], self.seconds[self.seconds.len() - 1]);
        println!(
            "seconds: median {median:.2}, longest {longest:.2}; untrue: {}",
            self.untrue.len()
        );
        assert!(self.untrue.is_empty(), "{}", self.untrue.join("\n"));
        self
    }
}

fn each_game(
    seeds: Range<u64>,
    mut audit: impl FnMut(&str, u64, &DenseJudge<'_>, ScenarioBuilder),
) {
    for seed in seeds {
        let family = FAMILIES[seed as usize % FAMILIES.len()];
        let game = DenseGame::random(family, seed);
        let builder = ScenarioBuilder::from_ron(&game.to_ron()).set("seed", seed);
        let filled = builder.build().unwrap().to_ron();
        let sharpness = filled.split("inverse_temperature: ").nth(1).unwrap();
        let inverse_temperature = sharpness.split([',', ')']).next().unwrap().parse().unwrap();
        audit(family, seed, &DenseJudge { game: &game, inverse_temperature }, builder);
    }
}

/// A thousand vehicles that each learn alone.
pub const PLAYERS: [(&str, &str); 2] = [("learner.count", "All"), ("crowd.vehicles", "1000")];

fn default_learner(seeds: Range<u64>) -> Tally {
    learners(seeds, &[])
}

fn learners(seeds: Range<u64>, changes: &[(&str, &str)]) -> Tally {
    let mut tally = Tally::default();
    each_game(seeds, |family, seed, judge, builder| {
        let builder =
            changes.iter().fold(builder, |builder, (path, value)| builder.set(path, value));
        let outcome = tally.run(family, seed, judge, &builder.build().unwrap());
        if outcome.verdict() != Verdict::Pass {
            println!("{family}, seed {seed}: {outcome}");
        }
    });
    tally.report()
}

fn broken_learners(seeds: Range<u64>) -> Tally {
    let mut tally = Tally::default();
    each_game(seeds, |_, seed, judge, builder| {
        for (name, scenario) in broken::learners(builder, seed) {
            tally.run(name, seed, judge, &scenario);
        }
    });
    tally.report()
}

fn chosen_seeds() -> Range<u64> {
    let range = std::env::var("QMI_AUDIT_SEEDS").unwrap_or("7000..7300".into());
    let (first, end) = range.split_once("..").expect("a range, such as 0..100");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn the_defaults_learn_a_game_of_each_usual_family() {
    // At 97% a game, three misses in seven happen once in a thousand times.
    assert!(default_learner(1000..1007).usual_passes() > 0.7);
}

#[test]
fn rulings_on_good_broken_and_off_path_policies_are_true_in_each_family() {
    let tally = given::audit(1000..1010);
    assert!(tally.share(0) > 0.2 && tally.share(1) > 0.2);
}

#[test]
#[ignore = "takes minutes"]
fn rulings_are_true_in_all_games() {
    assert!(given::audit(chosen_seeds()).share(1) > 0.2);
}

#[test]
fn verdicts_on_broken_learners_are_true_in_each_family() {
    assert!(broken_learners(1000..1010).share(1) > 0.5);
}

#[test]
#[ignore = "takes minutes"]
fn the_defaults_learn_nearly_all_games() {
    assert!(default_learner(chosen_seeds()).usual_passes() >= 0.97);
}

#[test]
#[ignore = "takes minutes"]
fn verdicts_on_broken_learners_are_true_in_all_games() {
    assert!(broken_learners(chosen_seeds()).share(1) > 0.5);
}

#[test]
fn verdicts_on_hurried_players_are_true() {
    let tally = learners(
        1000..1005,
        &[&PLAYERS[..], &[("learner.iterations", "40"), ("learner.steps", "200")]].concat(),
    );
    assert!(tally.share(0) > 0.0 && tally.share(1) > 0.0);
}

#[test]
#[ignore = "takes minutes"]
fn a_thousand_players_learn_three_games_in_four() {
    assert!(learners(chosen_seeds(), &PLAYERS).share(0) >= 0.75);
}
