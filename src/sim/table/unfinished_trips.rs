//! Stops a run whose figures would rest on trips that were never finished.

use bevy_ecs::prelude::*;

use crate::basics::error::{Error, Result};
use crate::basics::figure::{Count, Counted, Figure};
use crate::basics::policy::Operator;
use crate::game::Model;
use crate::sim::clock::Clock;
use crate::sim::learners::members;
use crate::sim::setup::Setup;

/// A greedy learner is circling if its mean trip is this many times the longest with no loop.
const CIRCLING: f64 = 3.0;
/// By then it must have had these steps for each state-action pair, as at first it has to wander.
const WANDERING: f64 = 200.0;

pub(super) fn ensure_trips_finish(world: &World, model: &Model) -> Result<()> {
    let (clock, setup) = (world.resource::<Clock>(), world.resource::<Setup>());
    let (game, done) = (&model.game, clock.iteration + 1);
    let is_last = done == setup.iterations;
    if !is_last && !done.is_multiple_of(setup.iterations.div_ceil(10)) {
        return Ok(());
    }
    let Some((home, ticks)) = game.home().zip(game.trip_ticks()) else { return Ok(()) };
    let lead = members(world, 0);
    if lead.is_empty() {
        return Ok(());
    }
    let at_home: f64 = lead.iter().map(|one| one.knowledge().estimate()[home.index()]).sum();
    let (mean_trip, steps) = (lead.len() as f64 / at_home, clock.samples(setup));
    // Circling that ends within the first quarter fades from an averaged estimate.
    let has_wandered =
        4 * done >= setup.iterations && steps as f64 > WANDERING * model.space.pair_count() as f64;
    if setup.operator == Operator::GREEDY
        && has_wandered
        && mean_trip > CIRCLING * *ticks.end() as f64
    {
        let trips = match at_home > 0.0 {
            true => format!("its mean trip takes {} steps", Figure(mean_trip)),
            false => "no trip finished".into(),
        };
        let message = format!(
            "the learner drives in circles: after {}, {trips}, and a route with no loop takes at most {}",
            Counted(done, "iteration"),
            Count(*ticks.end())
        );
        let cause = "circling swells its estimate of the flows, so that every way out looks jammed, and a table unlearns that one lap at a time; use `method: Planning`";
        return Err(Error::input(message).with_help(cause));
    }
    if is_last && (at_home == 0.0 || steps < *ticks.start()) {
        return Err(no_trip_finished(steps));
    }
    Ok(())
}

pub(crate) fn no_trip_finished(steps: u64) -> Error {
    let steps = Counted(steps, "step");
    Error::input(format!(
        "no trip finished in the learner's {steps}, so there are no flows to judge"
    ))
    .with_help("a trip takes a step for each link and two more; raise `learner.steps`")
}
