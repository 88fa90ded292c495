//! The solver's rounds, and when they end.

use std::sync::Arc;

use super::gap::share_saved;
use super::paths::Assignment;
use super::start::paths_along;
use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::results::{Flows, Rows};
use crate::sim::Workers;
use crate::traffic::flows;
use crate::traffic::game::Traffic;
use crate::traffic::routes::Routes;
use crate::traffic::tables::StateTables;

/// With no target given, the solver aims well below the gap that it calls converged, for as long
/// as that takes about so many nanoseconds.
const AIM: f64 = 1e-10;
const AFFORDABLE: u64 = 3_000_000_000;
pub(in crate::traffic) const TOLERANCE: f64 = 1e-6;
/// The equilibrium behind a price of anarchy is solved to this gap.
const GAP_OF_ANARCHY: f64 = 1e-8;
/// It gives up after so many rounds that take less than a tenth off the gap.
const PATIENCE: u64 = 300;

/// The solver's flows, at an equilibrium or on the way there.
pub(crate) struct Assigned {
    pub flows: Flows,
    pub gap: f64,
    pub tolerance: f64,
    /// `None` if the states are too many. The population is in the column `estimate`.
    pub rows: Option<Rows>,
}

/// After each round, `goes_on` is given its number and the relative gap.
pub(crate) fn assign(
    traffic: &Arc<Traffic>,
    target: Option<f64>,
    threads: usize,
    goes_on: impl FnMut(u64, f64) -> bool,
) -> Result<Assigned> {
    let workers = Workers::new(threads);
    let mut assignment = Assignment::new(traffic, vec![Vec::new(); traffic.trips.len()], &workers);
    let gap = converge(&mut assignment, target, &workers, goes_on);
    results(traffic, &assignment, gap, target)
}

/// The same for the system optimum, which is sought from the equilibrium. Its gap is that of the marginal costs.
pub(crate) fn optimise(
    traffic: &Traffic,
    target: Option<f64>,
    threads: usize,
    mut goes_on: impl FnMut(u64, f64) -> bool,
) -> Result<Assigned> {
    let workers = Workers::new(threads);
    let mut selfish = Assignment::new(traffic, vec![Vec::new(); traffic.trips.len()], &workers);
    let selfish_gap = converge(
        &mut selfish,
        Some(target.unwrap_or(1.0).min(GAP_OF_ANARCHY)),
        &workers,
        &mut goes_on,
    );
    let selfless = Arc::new(traffic.selfless());
    let mut optimum = Assignment::new(&selfless, selfish.paths, &workers);
    let gap = converge(&mut optimum, target, &workers, goes_on);
    let mut found = results(&selfless, &optimum, gap, target)?;
    let [anarchy, least] = [&selfish.flows, &optimum.flows]
        .map(|flows| selfless.roads.total(flows, |price| price.paid));
    let ratio = if anarchy == least { Some(1.0) } else { finite(anarchy / least) };
    found.flows.summary.price_of_anarchy = ratio.filter(|_| selfish_gap <= found.tolerance);
    Ok(found)
}

fn results(
    traffic: &Arc<Traffic>,
    assignment: &Assignment<'_>,
    gap: f64,
    target: Option<f64>,
) -> Result<Assigned> {
    traffic.roads.ensure_affordable(&assignment.flows)?;
    let routes = assignment.routes();
    let flows = flows::results(traffic, &routes, &assignment.flows, None, None);
    let tables = |_| StateTables::of(traffic, routes, assignment.costs.clone());
    Ok(Assigned {
        flows,
        gap,
        tolerance: target.unwrap_or(TOLERANCE),
        rows: traffic.state_count().map(tables).map(Rows::new),
    })
}

/// With its relative gap. Where routes of constant cost tie, any split between them is an
/// equilibrium, and this keeps close to that of `guess`.
pub(in crate::traffic) fn solve_near<'a>(
    traffic: &'a Traffic,
    guess: &Routes,
    workers: &Workers,
) -> (Assignment<'a>, f64) {
    let mut assignment = Assignment::new(traffic, paths_along(traffic, guess), workers);
    let gap = converge(&mut assignment, None, workers, |_, _| true);
    (assignment, gap)
}

fn converge(
    assignment: &mut Assignment<'_>,
    target: Option<f64>,
    workers: &Workers,
    mut goes_on: impl FnMut(u64, f64) -> bool,
) -> f64 {
    let (mut round, mut last_gain, mut gap_then) = (0, 0, f64::INFINITY);
    loop {
        round += 1;
        let paid: f64 = assignment.flows.iter().zip(&assignment.costs).map(|(a, b)| a * b).sum();
        let cheapest = assignment.search(workers);
        let gap = share_saved(paid, cheapest).abs();
        if gap < 0.9 * gap_then {
            (last_gain, gap_then) = (round, gap);
        }
        let aim = target.unwrap_or(if assignment.work < AFFORDABLE { AIM } else { TOLERANCE });
        if !goes_on(round, gap) || gap <= aim || round - last_gain >= PATIENCE {
            return gap;
        }
        assignment.balance(paid - cheapest);
    }
}
