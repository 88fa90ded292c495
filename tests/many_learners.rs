//! Live feedback, groups of learners, and the finite game.

use crate::common::{distance, run};
use qmi_sim::Verdict;

const SMALL_RING: &str = "(game: Ring(cells: 10, speeds: 5, stimulus_offset: 2), learner: (iterations: 12, steps: 100000))";

#[test]
fn live_feedback_passes_in_a_large_crowd_and_fails_in_a_tiny_one() {
    for changes in
        [&["learner.feedback=Live"][..], &["learner.feedback=Live", "crowd.adoption=0.5"]]
    {
        assert_eq!(run(SMALL_RING, changes).verdict(), Verdict::Pass);
    }
    assert_eq!(
        run("sioux-falls", &["learner.feedback=Live", "crowd.ticks=30", "learner.steps=20000"])
            .verdict(),
        Verdict::Pass
    );
    assert_eq!(
        run(SMALL_RING, &["learner.feedback=Live", "crowd.vehicles=3"]).verdict(),
        Verdict::Fail
    );
}

#[test]
fn a_learner_on_its_own_estimate_does_not_depend_on_who_else_is_there() {
    let alone = run(SMALL_RING, &["crowd.vehicles=1"]).estimate();
    assert_eq!(
        run(SMALL_RING, &["crowd.vehicles=3000", "crowd.ticks=7", "rivals=[(count: 3)]"])
            .estimate(),
        alone
    );
}

/// The ideal is a sixteenth. A ratio of two means of 20 such MSEs has a spread of about a fifth.
#[test]
fn sixteen_pooled_learners_have_a_fraction_of_the_error_of_one() {
    let total_mse = |count: &str| {
        let runs = (1..=20).map(|seed| {
            run(
                "sioux-falls-pooled",
                &[
                    count,
                    &format!("seed={seed}"),
                    "learner.steps=5000",
                    "crowd.vehicles=500",
                    "crowd.ticks=20",
                ],
            )
        });
        runs.map(|outcome| outcome.mse().unwrap()).sum::<f64>()
    };
    assert!(total_mse("learner.count=16") < total_mse("learner.count=1") / 8.0);
}

#[test]
fn more_sharing_brings_learners_closer_together_and_costs_more() {
    let groups = ["Independent", "Gossip", "Pooled"].map(|mode| {
        let outcome =
            run("sioux-falls-pooled", &[&format!("learner.sharing={mode}"), "crowd.vehicles=500"]);
        let group = &outcome.findings().groups[0];
        [group.spread, group.numbers_communicated as f64]
    });
    assert!(groups[0][1] == 0.0 && groups[2][0] < 1e-12, "{groups:?}");
    assert!(
        groups.windows(2).all(|pair| pair[0][0] > pair[1][0] && pair[0][1] < pair[1][1]),
        "{groups:?}"
    );
}

#[test]
fn a_crowd_in_which_every_vehicle_learns_reaches_the_equilibrium() {
    let detour = "(
        game: Routing(network: Links([(1, 4), (1, 2), (2, 3), (3, 4)]), origin: 1, destination: 4, congestion: 100),
        policy: Softmax(inverse_temperature: 2),
        learner: (count: 500, sharing: Gossip, iterations: 100, steps: 50),
        crowd: (vehicles: 500),
    )";
    for changes in [&[][..], &["learner.feedback=Live"]] {
        let outcome = run(detour, changes);
        assert!(distance(&outcome.crowd(), &outcome.equilibrium().unwrap()) < 0.03, "{outcome}");
    }
}

/// With no discount, the gain is the mean regret of one step.
#[test]
fn the_gain_from_deviating_matches_a_lone_vehicle_and_the_mean_field() {
    let gain = |vehicles: &str| {
        let outcome = run(
            SMALL_RING,
            &[
                vehicles,
                "check.deviation=true",
                "discount=0",
                "policy.inverse_temperature=0",
                "learner.steps=1000",
            ],
        );
        let found = outcome.findings().deviation_gain.unwrap();
        ([found.low, found.mean, found.high], outcome.exploitability().unwrap())
    };
    // Alone, its cell holds the whole population. The policy is uniform, and so is the census.
    let regret = |cell: u32| {
        let desired = 0.2 * ((4.0 * std::f64::consts::PI * f64::from(cell) / 10.0).sin() + 2.0)
            + 0.5 * (1.0 - 10.0 / 3.0);
        let rewards = (0..5).map(|speed| -0.05 * (desired - f64::from(speed) / 5.0).powi(2));
        rewards.clone().fold(f64::MIN, f64::max) - rewards.sum::<f64>() / 5.0
    };
    let ([_, alone, _], mean_field) = gain("crowd.vehicles=1");
    assert!((alone / ((0..10).map(regret).sum::<f64>() / 10.0) - 1.0).abs() < 0.01, "{alone}");
    let ([low, many, high], _) = gain("crowd.vehicles=5000");
    assert!(
        low < many && many < high && (many / mean_field - 1.0).abs() < 0.01,
        "{many} for {mean_field}"
    );
}
