//! The referee of Traffic, which compares link flows with Wardrop's equilibrium.

use std::sync::Arc;

use super::equilibrium;
use super::game::TabularTraffic;
use crate::basics::figure::finite;
use crate::basics::policy::Backup;
use crate::game::Model;
use crate::referee::exact::{Equilibrium, Problem};
use crate::referee::{Case, Criterion, Populations, Reading, Referee, usual_criteria};
use crate::results::{Checks, Flows};
use crate::traffic::game::Traffic;
use crate::traffic::{assignment, flows};

pub(crate) struct TrafficReferee(pub Arc<TabularTraffic>);

impl Referee for TrafficReferee {
    fn backup(&self, _: Backup) -> Backup {
        Backup::Max
    }

    fn solve(&self, problem: &Problem<'_>, guess: Option<&[f64]>) -> Equilibrium {
        equilibrium::solve(problem.model, &self.0, guess)
    }

    fn measure(&self, problem: &Problem<'_>, population: &[f64]) -> Equilibrium {
        let residual = gap(&self.0.traffic, problem.model, population);
        Equilibrium { residual, tolerance: assignment::TOLERANCE, ..problem.measure(population) }
    }

    fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        self.0.traffic.distance(masses, other)
    }

    fn criteria(&self) -> Vec<Box<dyn Criterion>> {
        let mut criteria = usual_criteria();
        criteria.push(Box::new(RelativeGap(Arc::clone(&self.0.traffic))));
        criteria.push(Box::new(PolicyGap(Arc::clone(&self.0.traffic))));
        criteria
    }

    fn relative_gap(&self, model: &Model, masses: &[f64]) -> Option<f64> {
        Some(policy_gap(&self.0.traffic, model, masses))
    }

    fn has_flows(&self) -> bool {
        true
    }

    fn flows(&self, model: &Model, masses: Populations<'_>) -> Option<Flows> {
        let by_link = |masses: &[f64]| self.0.traffic.flows(&model.by_map_position(masses));
        let [crowd, equilibrium] =
            [masses.crowd, masses.equilibrium].map(|masses| masses.map(by_link));
        Some(flows::results(
            &self.0.traffic,
            &by_link(masses.own),
            crowd.as_deref(),
            equilibrium.as_deref(),
        ))
    }

    /// Its sparse factors fall apart by destination, and fill in little.
    fn bytes_per_state(&self) -> f64 {
        1200.0
    }
}

/// The share of all travel cost that the best routes would save.
struct RelativeGap(Arc<Traffic>);

impl Criterion for RelativeGap {
    fn name(&self) -> &'static str {
        Checks::RELATIVE_GAP
    }

    fn read(&self, case: &Case<'_>) -> Reading {
        let gap = |masses: &[f64]| gap(&self.0, case.problem.model, masses);
        let noise = case.ideal_visits.of(gap).min(1.0);
        Reading::new(finite(gap(case.estimate)), case.tolerances.relative_gap, noise)
    }
}

/// The same of the published policy's own flows.
struct PolicyGap(Arc<Traffic>);

impl Criterion for PolicyGap {
    fn name(&self) -> &'static str {
        Checks::POLICY
    }

    fn read(&self, case: &Case<'_>) -> Reading {
        let gap = |masses: &[f64]| policy_gap(&self.0, case.problem.model, masses);
        Reading::new(
            Some(gap(case.induced)),
            case.tolerances.relative_gap,
            case.ideal_visits.of(gap).min(1.0),
        )
    }
}

/// A policy that leads in circles ends no trip, and wastes all that it spends.
fn policy_gap(traffic: &Traffic, model: &Model, masses: &[f64]) -> f64 {
    let ends_trips = masses.last().is_some_and(|between_trips| *between_trips > 0.0);
    finite(gap(traffic, model, masses)).filter(|_| ends_trips).unwrap_or(1.0)
}

fn gap(traffic: &Traffic, model: &Model, masses: &[f64]) -> f64 {
    assignment::relative_gap(traffic, &traffic.flows(&model.by_map_position(masses))).abs()
}
