//! The defaults of Traffic with queues, and the parts that the engine gets for it.

use std::sync::Arc;

use super::players::whole_vehicles;
use super::spec::{Method, Spec};
use super::traffic_spec::{Queues, TrafficSpec};
use super::values::{Allowed, Whole, count};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::network::{Demand, check_window};
use crate::traffic::{Externality, RushHour, Storage, Traffic};

/// In minutes.
const PERIOD: f64 = 60.0;
/// A standing car takes 6.7 metres, and a town's lane carries a car every two seconds.
const STORAGE: Storage = Storage { jam_density: 150.0, free_speed: 60.0, lane_capacity: 1800.0 };
/// A planning driver gets a day for so many vehicles, within the next two figures. With fewer vehicles, a
/// day would have too few trips to meet the waits.
const VEHICLES_PER_DAY: u64 = 500;
const PLANNING_DAYS: [u64; 2] = [100, 200];
/// Places in a day's log have 32 bits, and routes may have several times the fewest links.
const MOST_PASSAGES: f64 = 5e8;
/// Counts by link and quarter of an hour are noisier than those by link.
pub(super) const CROWD_TOLERANCE: f64 = 0.06;

/// `None` if there are no queues.
pub(super) fn build(
    spec: &mut TrafficSpec,
    traffic: &Arc<Traffic>,
    demand: &Demand,
) -> Result<Option<RushHour>> {
    let storage = match spec.queues {
        None | Some(Queues::Off) => return Ok(None),
        Some(Queues::Point) => None,
        Some(Queues::Spillback) => Some(Storage {
            jam_density: Allowed::POSITIVE.fill(
                "game.jam_density",
                &mut spec.jam_density,
                STORAGE.jam_density,
            )?,
            free_speed: Allowed::POSITIVE.fill(
                "game.free_speed",
                &mut spec.free_speed,
                STORAGE.free_speed,
            )?,
            lane_capacity: spec.lane_capacity.unwrap_or(STORAGE.lane_capacity),
        }),
    };
    let fleet = traffic
        .roads
        .classes
        .iter()
        .find(|class| class.is_fleet)
        .map(|class| format!("game.classes.{}.aim", class.name));
    if let Some(field) =
        fleet.or((traffic.roads.externality != Externality::Ignored).then(|| "game.tolls".into()))
    {
        let error = Error::input(
            "this needs the delay that a vehicle causes others, which is not worked out for queues",
        );
        return Err(error
            .with_help("with queues, use selfish classes and fixed tolls")
            .in_field(field));
    }
    let period = match (demand.untimed().next(), spec.period) {
        (Some(_), _) => Allowed::NOT_NEGATIVE.fill("game.period", &mut spec.period, PERIOD)?,
        (_, None) => 0.0,
        _ => {
            let error =
                Error::input("this demand says when its vehicles depart, so it takes no `period`");
            return Err(error.with_help("leave out `period`").in_field("game.period"));
        }
    };
    let [_, period] =
        check_window([0.0, period]).map_err(|fault| Error::input(fault).in_field("game.period"))?;
    let game = RushHour::new(Arc::clone(traffic), demand, period, storage);
    game.map(Some).map_err(|error| error.in_field("game.network"))
}

/// A group that does not commute, and names no method, plans.
pub(super) fn choose_learners(spec: &mut Spec) {
    spec.groups_mut()
        .for_each(|group| group.method = group.method.take().or(Some(Method::Planning)));
}

/// Fills in the crowd and the days, and returns the vehicles.
pub(super) fn fill(spec: &mut Spec, game: &RushHour) -> Result<u64> {
    let learners = spec.groups().map(|(_, group)| group.count.map_or(1, |Whole(count)| count));
    let usual =
        whole_vehicles(game.traffic().total_demand).max(learners.fold(0, u64::saturating_add));
    let help = "set `crowd.vehicles` lower, and each vehicle stands for its share of the demand";
    let vehicles = count("crowd.vehicles", &mut spec.crowd.vehicles, usual, 1, limits::VEHICLES);
    let vehicles = vehicles.map_err(|error| error.with_help(help))?;
    if game.passages(vehicles) > MOST_PASSAGES {
        let error = Error::input(format!(
            "these vehicles would enter links more than {MOST_PASSAGES:e} times a day"
        ));
        return Err(error.with_help(help).in_field("crowd.vehicles"));
    }
    let [fewest, most] = PLANNING_DAYS;
    spec.learner.iterations.get_or_insert(Whole((vehicles / VEHICLES_PER_DAY).clamp(fewest, most)));
    super::players::count_in_days(spec).map(|()| vehicles)
}
