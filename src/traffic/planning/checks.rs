//! The checks behind the verdict on a planning run.

use super::evidence::Evidence;
use crate::basics::figure::finite;
use crate::referee::{Reading, Standing};
use crate::results::{Checks, Finding};
use crate::traffic::game::Traffic;

/// The sampling noise in link flows that rest on so many trips, if those were drawn independently.
/// A learner's are drawn more evenly than that, so this errs on the high side.
pub(super) struct Noise {
    /// By link: the standard deviation of its flow.
    deviations: Vec<f64>,
    total_flow: f64,
}

impl Noise {
    pub fn new(traffic: &Traffic, flows: &[f64], trips: f64) -> Self {
        let (demand, flows) =
            (traffic.total_demand, &flows[..traffic.roads.network.own_link_count()]);
        let deviation = |flow: &f64| (flow * (demand - flow).max(0.0) / trips.max(1.0)).sqrt();
        Self { deviations: flows.iter().map(deviation).collect(), total_flow: flows.iter().sum() }
    }

    /// The mean distance that it gives.
    pub fn distance(&self) -> f64 {
        let mean = (2.0 / std::f64::consts::PI).sqrt() * self.deviations.iter().sum::<f64>();
        if mean > 0.0 { (mean / self.total_flow).min(1.0) } else { 0.0 }
    }

    /// The mean squared error that it gives the shares of the vehicles.
    pub fn mse(&self, traffic: &Traffic) -> f64 {
        let all = self.total_flow + 2.0 * traffic.total_demand;
        self.deviations.iter().map(|deviation| (deviation / all).powi(2)).sum()
    }
}

/// What the referee has measured of the lead group.
pub(super) struct Measures {
    pub estimate_vs_crowd: f64,
    pub estimate_vs_equilibrium: Option<f64>,
    pub estimate_gap: Option<f64>,
    /// Of the flows that the true demand makes of the published routes.
    pub policy_gap: f64,
    pub estimate_noise: f64,
    pub census_noise: f64,
    /// How many trips' worth the estimate rests on.
    pub trips: f64,
}

pub(super) fn checks(evidence: &Evidence, found: &Measures) -> Checks {
    let (setup, tolerances) = (&evidence.setup, evidence.setup.tolerances);
    let steps = setup.iterations as f64 * setup.steps as f64 * setup.lead().count as f64;
    let standing = Standing {
        plainly_exploitable: found.policy_gap > tolerances.relative_gap,
        samples_per_pair: steps / evidence.traffic.roads.streets.link_count() as f64,
        iterations: setup.iterations,
    };
    let crowd_noise = found.estimate_noise.hypot(found.census_noise);
    let crowd = Reading {
        obstacle: (!evidence.settled.is_settled).then_some(Finding::Unsettled),
        ..Reading::new(Some(found.estimate_vs_crowd), tolerances.crowd, crowd_noise)
    };
    let equilibrium =
        Reading::new(found.estimate_vs_equilibrium, tolerances.equilibrium, found.estimate_noise);
    // Trips' costs vary by about their mean, so a sample of them is off by about this share.
    let gap_noise = found.trips.max(1.0).sqrt().recip();
    let gap = Reading::new(found.estimate_gap.map(f64::abs), tolerances.relative_gap, gap_noise);
    let policy = Reading::new(finite(found.policy_gap.abs()), tolerances.relative_gap, 0.0);
    let readings = [
        (Checks::CROWD, crowd),
        (Checks::EQUILIBRIUM, equilibrium),
        (Checks::RELATIVE_GAP, gap),
        (Checks::POLICY, policy),
    ];
    Checks::new(readings.map(|(name, reading)| (name, standing.decide(reading))))
}
