//! Policies that are handed to `judge`: good ones, broken ones, and ones that go wrong only where no
//! equilibrium goes.

use std::ops::Range;
use std::time::Instant;

use qmi_sim::{Scenario, ScenarioBuilder, Verdict, judge, solve};

use super::dense::DenseJudge;
use super::families::{DenseGame, Dice, Table};
use super::{MARGIN, Tally, each_game};

fn solved(scenario: &Scenario) -> Table {
    solve(scenario).unwrap().policy().rows().map(<[f64]>::to_vec).collect()
}

/// A `share` of its choices follow a random policy.
pub fn astray(policy: &Table, share: f64, dice: &mut Dice) -> Table {
    let row = |row: &Vec<f64>| {
        let stray = dice.distribution(row.len());
        row.iter().zip(stray).map(|(right, stray)| right + share * (stray - right)).collect()
    };
    policy.iter().map(row).collect()
}

impl Tally {
    fn rule(
        &mut self,
        row: &str,
        seed: u64,
        own: &DenseJudge<'_>,
        scenario: &Scenario,
        policy: &Table,
    ) {
        let start = Instant::now();
        let ruling = judge(scenario, policy).unwrap();
        self.seconds.push(start.elapsed().as_secs_f64());
        let induced = own.population_of(policy, &vec![1.0 / policy.len() as f64; policy.len()]);
        let target = own.nearest_equilibrium(&induced, policy);
        let score =
            target.map_or(f64::INFINITY, |target| own.policy_check(policy, &induced, &target));
        let gain = own.exploitability(policy, &induced);
        let scale = gain + ruling.at_stake.unwrap() + 1e-6 * own.game.offset.abs();
        let is_true = match ruling.verdict {
            Verdict::Pass => score <= 1.0 + MARGIN,
            Verdict::Fail => score >= 1.0 - MARGIN,
            Verdict::Inconclusive => true,
        };
        self.verdicts.entry(row.into()).or_default()[ruling.verdict as usize] += 1;
        if !is_true || (ruling.exploitability.unwrap() - gain).abs() > 1e-4 * scale {
            self.untrue.push(format!("{row}, seed {seed}: the independent score is {score}, with a gain of {gain}\n{ruling}"));
        }
    }
}

pub fn audit(seeds: Range<u64>) -> Tally {
    let mut tally = Tally::default();
    each_game(seeds, |_, seed, own, builder| {
        let mut dice = Dice(seed);
        let scenario = builder.build().unwrap();
        let right = solved(&scenario);
        for (row, share) in [
            ("the equilibrium's", 0.0),
            ("1% astray", 0.01),
            ("a tenth astray", 0.1),
            ("random", 1.0),
        ] {
            tally.rule(row, seed, own, &scenario, &astray(&right, share, &mut dice));
        }

        // The way into the ditch is so dear that the equilibrium leaves it empty.
        let at_stake =
            judge(&scenario, &right).unwrap().at_stake.unwrap() * (1.0 - own.game.discount);
        let size = at_stake.max(1.0 / own.inverse_temperature);
        let game = DenseGame {
            inverse_temperature: Some(own.inverse_temperature),
            ..own.game.with_ditch(30.0 * size, dice.log_uniform(10.0, 1e5) * size)
        };
        let own = DenseJudge { game: &game, ..*own };
        let scenario = ScenarioBuilder::from_ron(&game.to_ron()).build().unwrap();
        let mut policy = solved(&scenario);
        let (ditch, lure) = (policy.len() - 1, policy[0].len() - 1);
        policy[ditch] = (0..=lure).map(|action| f64::from(action == 0)).collect();
        tally.rule("ruinous behind a dear action", seed, &own, &scenario, &policy);
        for row in &mut policy[..ditch] {
            row.iter_mut().for_each(|chance| *chance *= 0.999);
            row[lure] += 0.001;
        }
        tally.rule("the same, and takes it once in 1,000", seed, &own, &scenario, &policy);
    });
    tally.report()
}
