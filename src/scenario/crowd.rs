//! Fills in the crowd's defaults, and checks its fields.

use super::defaults::VEHICLES;
use super::groups::Context;
use super::spec::CrowdSpec;
use super::values::{Allowed, count};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::game::Model;
use crate::learn::Group;
use crate::results::Feedback;

/// In steps of one vehicle: what training and settling may cost, and what a tick costs for each
/// learner. Many learners' tables do not fit the cache, so each costs a good many.
const TRAINING_BUDGET: u64 = 2_000_000_000;
const SETTLING_BUDGET: u64 = 8_000_000_000;
const LEARNER_COST: u64 = 30;
/// Learners that make up much of their own census all swerve together if it is stale. So all of them
/// take only so many steps on one census, for each vehicle of a crowd of at least `SMALL_CROWD`. It is
/// the golden ratio squared, which falls in with the period of no game.
const STEPS_ON_ONE_CENSUS: f64 = 2.618;
const SMALL_CROWD: f64 = 100.0;

pub(super) struct Crowd {
    pub vehicles: u64,
    pub ticks: u64,
    pub adoption: f64,
    pub settling_ticks: u64,
}

/// `model` is the table that the learners have, if they have one.
pub(super) fn fill(
    spec: &mut CrowdSpec,
    context: &Context<'_>,
    model: Option<&Model>,
    groups: &[Group],
) -> Result<Crowd> {
    let Context { defaults, iterations, steps, .. } = *context;
    let learners: u64 = groups.iter().map(|group| group.members).sum();
    let is_live = groups.iter().any(|group| group.feedback == Feedback::Live);
    let usual_vehicles = learners.max(if is_live { defaults.live_vehicles } else { VEHICLES });
    let vehicles =
        count("crowd.vehicles", &mut spec.vehicles, usual_vehicles, 1, limits::VEHICLES)?;
    if vehicles < learners {
        let message = format!("{vehicles} vehicles cannot include {learners} learners");
        return Err(Error::input(message).in_field("crowd.vehicles"));
    }
    let sharing = groups.iter().filter(|group| group.sharing.is_some() && !group.is_of_players);
    let exchanges = sharing.map(|group| steps.div_ceil(group.share_every)).max().unwrap_or(1);
    let folding = model.map_or(0, |model| 4 * model.successors.len().min(8 * model.state_count()));
    let work_per_tick = vehicles + LEARNER_COST * learners + folding as u64;
    let affordable = (TRAINING_BUDGET / work_per_tick / iterations).min(20_000 / learners);
    // A crowd that pays nobody only has to keep up with an average, which moves slowly.
    let enough =
        if groups[0].is_centred && !is_live { (20_000 / iterations).max(5) } else { u64::MAX };
    let steps_on_one_census =
        STEPS_ON_ONE_CENSUS * (vehicles as f64).max(SMALL_CROWD) / learners as f64;
    let for_fresh_census = match groups[0].is_centred && is_live {
        true => (steps as f64 / steps_on_one_census) as u64,
        false => 1,
    };
    let usual_ticks = affordable.min(enough).clamp(1, defaults.ticks).min(steps);
    let usual_ticks = usual_ticks.max(exchanges).max(for_fresh_census);
    let ticks = count("crowd.ticks", &mut spec.ticks, usual_ticks, 1, limits::TICKS)?;
    if ticks < exchanges {
        let message = format!(
            "learners share at most once a tick, and `share_every` asks for {exchanges} exchanges in {ticks} ticks"
        );
        return Err(Error::input(message).in_field("crowd.ticks"));
    }
    let usual_settling = (SETTLING_BUDGET / work_per_tick).clamp(2000, 2_000_000);
    Ok(Crowd {
        vehicles,
        ticks,
        adoption: Allowed::ADOPTION.fill("crowd.adoption", &mut spec.adoption, 1.0)?,
        settling_ticks: count(
            "crowd.settling_ticks",
            &mut spec.settling_ticks,
            usual_settling,
            1,
            limits::TICKS,
        )?,
    })
}
