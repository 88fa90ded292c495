//! Claims about what the paper did not try: other rings, real crowds, baselines and rivals.

use super::claim::Author::{Ours, Paper};
use super::claim::{Claim, at_least, at_most, exactly};
use super::evidence::Evidence;
use super::paper::{DISTANCE, GAMES};
use crate::basics::statistics::{Moments, log_log_slope};

pub(super) fn other_rings(runs: &Evidence) -> Vec<Claim> {
    let passes = |author, statement, ring: &str| {
        Claim::new(author, statement, "the share of seeds that pass", at_least(0.9))
            .of([ring], |ring| exactly(runs.figure(&[ring], "passed").mean()))
    };
    vec![
        passes(
            Paper,
            "On-policy QMI copes with a kernel that depends on the population",
            "slowed by the density ahead",
        ),
        passes(
            Ours,
            "On-policy QMI copes with positions that it cannot see",
            "continuous positions",
        ),
    ]
}

pub(super) fn crowd_size(runs: &Evidence) -> Vec<Claim> {
    let claim = Claim::new(
        Ours,
        "A snapshot of N vehicles strays from the mean field as 1/√N",
        "the log-log slope of its distance against N",
        -0.6..=-0.4,
    );
    vec![claim.of(GAMES, |game| log_log_slope(&runs.curve(&[game], "snapshot_vs_induced")))]
}

pub(super) fn baselines(runs: &Evidence) -> Vec<Claim> {
    let converged =
        || runs.points().filter(|(_, tally)| tally.figure("passed").mean() == Some(1.0));
    let distances: Option<Vec<f64>> =
        converged().map(|(_, tally)| tally.figure(DISTANCE).mean()).collect();
    let worst = distances.and_then(|distances| distances.into_iter().reduce(f64::max));
    let claim = Claim::new(
        Ours,
        "A baseline that converges finds the referee's equilibrium",
        "the distance between them",
        at_most(1e-4),
    );
    let count = format!("{} of {} converge", converged().count(), runs.points().count());
    vec![claim.of(["the largest"], |_| exactly(worst)).remark([count])]
}

pub(super) fn rivals(runs: &Evidence) -> Vec<Claim> {
    let best = |game: &str, methods: &[&str]| -> Option<Moments> {
        let tried = methods.iter().map(|method| runs.figure(&[game, "1e6", method], "mse"));
        let ranked: Option<Vec<(f64, Moments)>> =
            tried.map(|mse| Some((mse.mean()?, mse))).collect();
        ranked?.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, mse)| mse)
    };
    let ours_over = |game: &str, others: [&str; 2]| {
        best(game, &["Averaged on-policy", "Averaged off-policy"])?.over(&best(game, &others)?)
    };
    vec![
        Claim::new(
            Ours,
            "Averaged QMI is far better than Plain",
            "the better Averaged MSE over the better Plain one, at 1e6 samples,",
            at_most(0.1),
        )
        .of(GAMES, |game| ours_over(game, ["Plain on-policy", "Plain off-policy"])),
        Claim::new(
            Ours,
            "Averaged QMI is as good as its tuned rivals",
            "the better Averaged MSE over the better rival's, at 1e6 samples,",
            at_most(2.0),
        )
        .of(GAMES, |game| ours_over(game, ["SemiSGD", "two-timescale"])),
    ]
}
