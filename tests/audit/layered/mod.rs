//! The audit of games with a horizon, `nu` or several populations.

pub mod families;
mod judge;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::time::Instant;

use families::{FAMILIES, LayeredGame, Table};
use qmi_sim::{Outcome, Verdict};

use crate::common::{distance, scenario};

const TOLERANCE: f64 = 0.02;
/// Two judges may differ by so much of it, as their equilibria are not exact.
const MARGIN: f64 = 0.05;

const BROKEN: [(&str, &[&str]); 3] = [
    ("stopped early", &["learner.iterations=6", "learner.steps=50000"]),
    ("plain iteration", &["learner.stabiliser=Plain", "learner.steps=50000"]),
    (
        "frozen values",
        &["learner.step_size=Constant(1e-9)", "learner.iterations=50", "learner.steps=20000"],
    ),
];

/// Whether the independent judge bears the verdict out; `None` if it finds no equilibrium to tell by.
fn is_true(game: &LayeredGame, outcome: &Outcome) -> Option<bool> {
    let policy: Table = outcome.policy().rows().map(<[f64]>::to_vec).collect();
    assert!((outcome.exploitability()? - game.exploitability(&policy)).abs() < 1e-8);
    let target = game.equilibrium_near(&policy)?;
    let (due, estimate) = (game.masses(&target), outcome.estimate());
    let gap = |masses: &[f64], other: &[f64], other_policy: &Table| {
        let layers =
            game.shares_of(masses, &policy).into_iter().zip(game.shares_of(other, other_policy));
        layers.map(|(one, other)| distance(&one, &other)).fold(0.0, f64::max) / TOLERANCE
    };
    let miss = gap(&estimate, &outcome.crowd(), &policy)
        .max(gap(&estimate, &due, &target))
        .max(gap(&game.masses(&policy), &due, &target))
        .max(
            outcome
                .findings()
                .checks
                .get("census")
                .map_or(0.0, |_| gap(&outcome.crowd(), &due, &target)),
        );

    // The worst layer's share of decisions that lose more than `loss`.
    let q = game.values(&game.course(&target), None);
    let wrong = |loss: f64| {
        let rows = (0..due.len()).map(|row| {
            let losing = policy[row]
                .iter()
                .zip(&q[row])
                .filter(|(_, value)| judge::best(&q[row]) - **value > loss);
            due[row] * losing.map(|(chance, _)| chance).sum::<f64>()
        });
        rows.collect::<Vec<f64>>()
            .chunks(game.states)
            .map(|layer| layer.iter().sum())
            .fold(0.0, f64::max)
    };
    Some(match outcome.verdict() {
        Verdict::Pass => miss <= 1.0 + MARGIN && wrong(0.1 * game.strength) <= 0.07,
        Verdict::Fail => miss >= 1.0 - MARGIN || wrong(1e-5) >= 0.05,
        Verdict::Inconclusive => true,
    })
}

/// The shares of the runs that pass and that fail. A learner with no name is listed by the game's family.
fn audit(seeds: Range<u64>, learners: &[(&str, &[&str])]) -> [f64; 2] {
    let (mut counts, mut untrue) = (BTreeMap::<&str, [u32; 4]>::new(), Vec::new());
    let mut seconds = Vec::new();
    for seed in seeds.clone() {
        let family = FAMILIES[seed as usize % FAMILIES.len()];
        let (game, seeding) = (LayeredGame::random(family, seed), format!("seed={seed}"));
        for &(name, changes) in learners {
            let scenario = scenario(&game.to_ron(), &[changes, &[&seeding]].concat());
            let start = Instant::now();
            let outcome = qmi_sim::run_on_threads(&scenario, NonZeroUsize::MIN).unwrap();
            seconds.push(start.elapsed().as_secs_f64());
            let row = counts.entry(if name.is_empty() { family } else { name }).or_default();
            row[outcome.verdict() as usize] += 1;
            let is_advised =
                outcome.verdict() == Verdict::Pass || !outcome.findings().remedy.is_empty();
            match is_true(&game, &outcome) {
                Some(true) if is_advised => {}
                None if is_advised => row[3] += 1,
                _ => untrue.push(format!("{family} {name}, seed {seed}: {outcome}")),
            }
            if name.is_empty() && outcome.verdict() != Verdict::Pass {
                println!("{family}, seed {seed}: {outcome}");
            }
        }
    }
    println!("| | pass | fail | inconclusive | of these, not confirmed |");
    for (row, [pass, fail, inconclusive, unconfirmed]) in &counts {
        println!("| {row} | {pass} | {fail} | {inconclusive} | {unconfirmed} |");
    }
    seconds.sort_by(f64::total_cmp);
    println!(
        "seconds: median {:.2}, longest {:.2}",
        seconds[seconds.len() / 2],
        seconds[seconds.len() - 1]
    );
    assert!(untrue.is_empty(), "{}", untrue.join("\n"));
    let runs = (seeds.count() * learners.len()) as f64;
    let share =
        |column: usize| counts.values().map(|row| f64::from(row[column])).sum::<f64>() / runs;
    assert!(share(3) < 0.35, "the independent judge finds too few equilibria");
    [share(0), share(1)]
}

#[test]
fn the_defaults_learn_games_with_a_horizon_nu_and_populations() {
    // At 97% a game, two misses in five happen about once in a hundred times.
    assert!(audit(1003..1008, &[("", &[])])[0] > 0.7);
}

#[test]
fn verdicts_on_broken_learners_are_true() {
    assert!(audit(1003..1005, &BROKEN)[1] > 0.3);
}

#[test]
#[ignore = "takes minutes"]
fn the_defaults_learn_nine_games_in_ten() {
    assert!(audit(super::chosen_seeds(), &[("", &[])])[0] >= 0.9);
}

#[test]
#[ignore = "takes minutes"]
fn verdicts_on_broken_learners_are_true_in_all_games() {
    assert!(audit(super::chosen_seeds(), &BROKEN)[1] > 0.3);
}

#[test]
#[ignore = "takes minutes"]
fn a_thousand_players_learn_three_games_in_four() {
    assert!(
        audit(super::chosen_seeds(), &[("", &["learner.count=All", "crowd.vehicles=1000"])])[0]
            >= 0.75
    );
}
