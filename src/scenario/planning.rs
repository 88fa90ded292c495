//! Chooses between the planning driver and a table for Traffic, and fills in the driver's defaults.

use super::capabilities::{is_soft, setting_of_a_table};
use super::defaults::{VEHICLES, one_digit};
use super::spec::{LearnerSpec, Method, Sharing, Spec};
use super::values::Whole;
use crate::results::Feedback;
use crate::traffic::Traffic;

/// An iteration has so many steps a link, and at least so many in all and so many trips for each driver.
const STEPS_PER_LINK: f64 = 50.0;
const FEWEST_STEPS: f64 = 5000.0;
const FEWEST_TRIPS: f64 = 30.0;
/// So many drivers that do not pool each get a lone one's steps, and more share out that many.
const MOST_ALONE: f64 = 16.0;
const MOST_GOSSIPING: f64 = 8.0;
/// A cost is a high power of a count, so it is far noisier than the count.
const LIVE_VEHICLES_PER_LINK: f64 = 2000.0;
/// The error falls as one over the iterations. So many are afforded of a millisecond each, and a
/// dearer one less often.
const ITERATIONS_OF_A_MILLISECOND: f64 = 2500.0;
/// Those who must meet on a link need several chances to in an iteration.
pub(super) const GOSSIP_MEETINGS: u64 = 4;
/// In steps of one vehicle.
const SETTLING_BUDGET: f64 = 4e9;

pub(super) struct Choice {
    /// The first field that needs a table of states, if any does.
    pub table_field: Option<String>,
    pub remarks: Vec<String>,
}

/// Gives `method: Planning` to each group that names no method and needs no table. A field of the
/// tabular learners gives all such groups a table, unless some group asks for `Planning` by name.
pub(super) fn choose_learners(spec: &mut Spec) -> Choice {
    let plans = |group: &LearnerSpec| group.method == Some(Method::Planning);
    let is_asked_for = spec.groups().any(|(_, group)| plans(group));
    let of_groups = spec
        .groups()
        .filter(|(_, group)| !plans(group))
        .find_map(|(prefix, group)| Some(format!("{prefix}.{}", tabular_field(group)?)));
    let adopts_slowly = spec.crowd.adoption.is_some_and(|share| share < 1.0);
    let others = [
        ("policy", is_soft(spec)),
        ("crowd.adoption", adopts_slowly && !is_asked_for),
        ("solver", spec.solver.is_some()),
    ];
    let table_field = of_groups.or_else(|| {
        others.into_iter().find_map(|(field, is_set)| is_set.then(|| field.to_owned()))
    });
    for group in spec.groups_mut().filter(|group| group.method.is_none()) {
        if table_field.is_none() || is_asked_for && tabular_field(group).is_none() {
            group.method = Some(Method::Planning);
        }
    }
    let changed = spec.groups().find(|(_, group)| group.method.is_none());
    let remark = changed.zip(table_field.as_ref()).map(|((prefix, group), first)| {
        let field = tabular_field(group).map_or(first.clone(), |own| format!("{prefix}.{own}"));
                let can_plan = ["adoption", "solver", "most_iterations", "sharing", "method"].iter().any(|last| field.ends_with(last));
        let hint = if can_plan { " Give it `method: Planning` to keep that." } else { "" };
        format!("`{field}` asks for the tabular learners, so `{prefix}` has the method `Optimistic`, with a table and no road map, in place of `Planning`.{hint}")
    });
    Choice { table_field, remarks: remark.into_iter().collect() }
}

fn tabular_field(group: &LearnerSpec) -> Option<&'static str> {
    let others = [
        ("most_iterations", group.most_iterations.is_some()),
        ("sharing", matches!(group.sharing, Some(Sharing::Rust(_)))),
    ];
    let other = || others.into_iter().find_map(|(field, is_set)| is_set.then_some(field));
    group.method.as_ref().map(|_| "method").or_else(|| setting_of_a_table(group)).or_else(other)
}

/// The budget. A field that is out of range is refused afterwards.
pub(super) fn fill(spec: &mut Spec, traffic: &Traffic) {
    let size = |group: &LearnerSpec| group.count.map_or(1, |Whole(count)| count.max(1)) as f64;
    let learners: f64 = spec.groups().map(|(_, group)| size(group)).sum();
    let is_live = spec.groups().any(|(_, group)| group.feedback == Some(Feedback::Live));
    let (links, trip) = (traffic.roads.costs.len() as f64, traffic.least_trip_ticks);
    let sharers = match spec.learner.sharing {
        None | Some(Sharing::Pooled) => size(&spec.learner),
        Some(Sharing::Independent) => (size(&spec.learner) / MOST_ALONE).max(1.0),
        _ => (size(&spec.learner) / MOST_GOSSIPING).max(1.0),
    };
    let steps = one_digit(
        (f64::max(STEPS_PER_LINK * links, FEWEST_STEPS) / sharers).max(FEWEST_TRIPS * trip),
    );
    let vehicles =
        if is_live { (LIVE_VEHICLES_PER_LINK * links).clamp(2e4, 5e5) } else { VEHICLES as f64 };
    let milliseconds = learners * (traffic.search_time() as f64 + 10.0 * steps) / 1e6;
    let most = if is_live { 400.0 } else { 2000.0 };
    let iterations = 100.0
        * ((ITERATIONS_OF_A_MILLISECOND / milliseconds.cbrt()).clamp(300.0, most) / 100.0).round();

    let fill = |field: &mut Option<Whole>, usual: f64| field.get_or_insert(Whole(usual as u64)).0;

    fill(&mut spec.learner.iterations, iterations);
    let steps = fill(&mut spec.learner.steps, steps).max(1);
    fill(&mut spec.crowd.vehicles, vehicles.max(learners));
    let mut exchanges = 1;
    for group in [&mut spec.learner].into_iter().chain(&mut spec.rivals) {
        let usual = if group.sharing == Some(Sharing::Gossip) { GOSSIP_MEETINGS } else { 1 };
        let usual = spec.crowd.ticks.map_or(usual, |Whole(ticks)| ticks.clamp(1, usual));
        let every = fill(&mut group.share_every, steps.div_ceil(usual) as f64).max(1);
        if size(group) > 1.0 && group.sharing != Some(Sharing::Independent) {
            exchanges = exchanges.max(steps.div_ceil(every));
        }
    }
    // A crowd that pays the learner must keep up with its routes.
    let ticks = if is_live { trip.clamp(4.0, 20.0).ceil() } else { 1.0 };
    fill(&mut spec.crowd.ticks, ticks.max(exchanges as f64));
    let vehicles = spec.crowd.vehicles.map_or(1, |Whole(vehicles)| vehicles) as f64;
    let affordable = (SETTLING_BUDGET / (vehicles + links)).clamp(2000.0, 2e6);
    fill(&mut spec.crowd.settling_ticks, one_digit(affordable.max(100.0 * trip)));
}
