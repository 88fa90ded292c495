//! What the paper says, as rules. Its claims are in words, so the bounds are our reading of them.

use super::claim::Author::{Ours, Paper};
use super::claim::{Claim, at_least, at_most, exactly};
use super::evidence::Evidence;
use crate::basics::figure::{Figure, Maybe};
use crate::basics::order::sort_rising;
use crate::basics::statistics::{Interval, Moments, log_log_slope};
use crate::referee::exact::distance;
use crate::sweep::Tally;

const METHODS: [&str; 2] = ["off-policy", "on-policy"];
pub(super) const GAMES: [&str; 2] = ["ring", "Sioux Falls"];
pub(super) const DISTANCE: &str = "estimate_vs_equilibrium";

pub(super) fn comparison(runs: &Evidence) -> Vec<Claim> {
    let mse = |method: &str| runs.figure(&[method], "mse");
    let means = |masses: &[Moments]| masses.iter().map(Moments::mean).collect::<Option<Vec<f64>>>();
    let averaged_distance = |method: &str| {
        let tally = runs.at(&[method]).filter(|tally| !tally.equilibrium.is_empty())?;
        Some(distance(&means(&tally.estimate)?, &means(&tally.equilibrium)?))
    };
    vec![
        Claim::new(
            Paper,
            "QMI performs comparably to FPI",
            "QMI's final MSE over FPI's",
            at_most(10.0),
        )
        .of(METHODS, |method| mse(method).over(&mse("FPI")))
        .remark([format!("FPI's MSE is {}", Maybe(mse("FPI").mean()))]),
        Claim::new(
            Paper,
            "The learned distributions are like the equilibrium",
            "the distance between the two, each averaged over the seeds,",
            at_most(0.05),
        )
        .of(METHODS, |method| exactly(averaged_distance(method))),
        learns("With the paper's parameters, QMI beats a policy that learned nothing")
            .of(METHODS, |method| against_untrained(runs.at(&[method])?)),
    ]
}

fn learns(statement: &'static str) -> Claim {
    Claim::new(
        Ours,
        statement,
        "the distance to the equilibrium over a random policy's",
        at_most(0.5),
    )
}

fn against_untrained(tally: &Tally) -> Option<Interval> {
    tally.figure(DISTANCE).over(&tally.figure("untrained_vs_equilibrium"))
}

pub(super) fn compensation(runs: &Evidence) -> Vec<Claim> {
    let ratio = |method: &str, figure: &str, below: &str| {
        runs.figure(&[method, "32"], figure).over(&runs.figure(&[method, below], figure))
    };
    vec![
        Claim::new(
            Paper,
            "The MSE falls as η rises",
            "the MSE at η = 32 over that at η = 1",
            at_most(1.0),
        )
        .of(METHODS, |method| ratio(method, "mse", "1")),
        Claim::new(
            Paper,
            "The Q gap falls as η rises",
            "the Q gap at η = 32 over that at η = 1",
            at_most(1.0),
        )
        .of(METHODS, |method| ratio(method, "q_gap", "1")),
        Claim::new(
            Paper,
            "The gain levels off at large η",
            "the MSE at η = 32 over that at η = 8, which 1/T would make 0.25,",
            at_least(0.5),
        )
        .of(METHODS, |method| ratio(method, "mse", "8")),
    ]
}

pub(super) fn fixed_budget(runs: &Evidence) -> Vec<Claim> {
    let by_mse = |method: &str| {
        let mut line: Vec<&Tally> =
            runs.along(&[method]).into_iter().map(|(_, tally)| tally).collect();
        let mse = |tally: &Tally| tally.figure("mse").mean().unwrap_or(f64::INFINITY);
        sort_rising(&mut line, |point| mse(point));
        line
    };
    vec![
        Claim::new(
            Paper,
            "At a fixed budget, T hardly matters",
            "the worst T's MSE over the best's",
            at_most(2.0),
        )
        .of(METHODS, |method| {
            let line = by_mse(method);
            line.last()?.figure("mse").over(&line.first()?.figure("mse"))
        }),
        learns("At that budget, the best T beats a policy that learned nothing")
            .of(METHODS, |method| against_untrained(by_mse(method).first()?)),
    ]
}

/// `sharpness` is the paper's final inverse temperature for this game.
pub(super) fn contraction(runs: &Evidence, sharpness: &str) -> Vec<Claim> {
    let crossing = |method: &str| {
        let curve = runs.curve(&[method], "spectral_radius");
        let radii: Vec<(f64, f64)> =
            curve.iter().filter_map(|(at, radius)| Some((*at, radius.mean()?))).collect();
        let pair = radii.windows(2).find(|pair| pair[0].1 < 1.0 && pair[1].1 >= 1.0)?;
        let (below, above) = (Figure(pair[0].0), Figure(pair[1].0));
        Some(format!("{method} first passes 1 between L = {below} and {above}"))
    };
    let claim = Claim::new(
        Paper,
        "FPI contracts at the paper's sharpness, as the theorem assumes",
        "the spectral radius",
        at_most(1.0),
    );
    vec![
        claim
            .of(METHODS, |method| {
                exactly(runs.figure(&[method, sharpness], "spectral_radius").mean())
            })
            .remark(METHODS.into_iter().filter_map(crossing)),
    ]
}

pub(super) fn error_rate(runs: &Evidence) -> Vec<Claim> {
    let claim = Claim::new(
        Paper,
        "Where FPI contracts, the MSE falls as 1/T",
        "the log-log slope of the MSE against T",
        -1.2..=-0.8,
    );
    let subjects = GAMES.iter().flat_map(|game| METHODS.map(|method| format!("{game}, {method}")));
    vec![claim.of(subjects, |subject| {
        log_log_slope(&runs.curve(&subject.split(", ").collect::<Vec<&str>>(), "mse"))
    })]
}

/// Later iterations are lost in the sampling noise. One sequence would give about 0.3.
pub(super) fn two_sequences(runs: &Evidence) -> Vec<Claim> {
    let after =
        |method: &str, iteration: u64| Some(runs.at(&[method])?.figure_at(DISTANCE, iteration));
    let claim = Claim::new(
        Paper,
        "2k iterations of off-policy QMI are k of FPI",
        "its distance to the equilibrium after 2k over FPI's after k",
        2.0 / 3.0..=1.5,
    );
    vec![[1, 2].into_iter().fold(claim, |claim, k| {
        claim
            .of([format!("k = {k}")], |_| after("off-policy", 2 * k)?.over(&after("exact FPI", k)?))
    })]
}
