//! Chooses between the planning driver and a table for Traffic, and fills in the driver's defaults.

use std::sync::Arc;

use super::built::BuiltGame;
use super::defaults::{Defaults, VEHICLES, one_digit};
use super::groups::Context;
use super::spec::{LearnerSpec, Method, PolicySpec, Sharing, Spec};
use super::values::{Whole, count};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::policy::Backup;
use crate::game::Game;
use crate::learn::Averaging;
use crate::learn::tabular::StepSize;
use crate::learn::{Exploration, Gossip, Group, Plan, Pooled, SharingRule, Sharpening};
use crate::results::{Feedback, Stabiliser};
use crate::sim::TabularWorld;
use crate::traffic::{LinkView, PlanningWorld, TabularTraffic, Traffic, TrafficReferee};

/// A Traffic game as planning drivers have it.
pub(super) fn by_link(traffic: Traffic) -> BuiltGame {
    let (positions, traffic) = (traffic.roads.costs.len() + 1, Arc::new(traffic));
    BuiltGame {
        world: Arc::new(PlanningWorld(Arc::clone(&traffic))),
        traffic: Some(Arc::clone(&traffic)),
        ..BuiltGame::new(LinkView(traffic), Defaults::traffic(positions, positions))
    }
}

/// Traffic gets planning drivers, unless a field asks for what only a table can do.
pub(super) fn choose(built: BuiltGame, spec: &mut Spec) -> Result<BuiltGame> {
    let Some(traffic) = &built.traffic else { return Ok(built) };
    let Some(field) = tabular_field(spec) else {
        fill(spec, traffic);
        return Ok(built);
    };
    if groups(spec).any(|group| group.method == Some(Method::Planning)) {
        return Err(Error::input(format!(
            "`{field}` needs the tabular learners, so it cannot go with `method: Planning`"
        ))
        .with_help("leave out one of the two")
        .in_field(field));
    }
    let game = TabularTraffic::new(Arc::clone(traffic)).map_err(|error| {
        error.about(&format!("`{field}` needs the tabular learners")).in_field(field)
    });
    let game = Arc::new(game?);
    Ok(BuiltGame {
        defaults: Defaults::traffic(game.state_count(), traffic.roads.costs.len() + 1),
        referee: Arc::new(TrafficReferee(Arc::clone(&game))),
        world: Arc::new(TabularWorld),
        game,
        ..built
    })
}

fn groups(spec: &Spec) -> impl Iterator<Item = &LearnerSpec> {
    [&spec.learner].into_iter().chain(&spec.rivals)
}

/// The first field that a planning driver has no use for.
fn tabular_field(spec: &Spec) -> Option<String> {
    let of_groups = groups(spec).enumerate().flat_map(|(index, group)| {
        let fields = [
            ("method", group.method.as_ref().is_some_and(|method| *method != Method::Planning)),
            ("stabiliser", group.stabiliser == Some(Stabiliser::Plain)),
            ("step_size", group.step_size.is_some()),
            ("update", group.update.is_some()),
            ("recency", group.recency.is_some()),
            ("look_ahead", group.look_ahead.is_some()),
            ("most_iterations", group.most_iterations.is_some()),
            ("estimate_rate", group.estimate_rate.is_some()),
            ("optimism", group.optimism.is_some()),
            ("backup", group.backup.is_some()),
            ("sharpening", group.sharpening.is_some()),
            ("exploration", group.exploration.is_some()),
            ("sharing", matches!(group.sharing, Some(Sharing::Rust(_)))),
        ];
        let prefix = index.checked_sub(1).map_or("learner".into(), |at| format!("rivals.{at}"));
        fields.map(|(name, is_set)| (format!("{prefix}.{name}"), is_set))
    });
    let others = [
        ("policy", spec.policy.is_some_and(|policy| !matches!(policy, PolicySpec::Greedy))),
        ("crowd.adoption", spec.crowd.adoption.is_some_and(|share| share < 1.0)),
        ("check.deviation", spec.check.deviation == Some(true)),
        ("solver", spec.solver.is_some()),
    ];
    let mut all = of_groups.chain(others.map(|(name, is_set)| (name.to_owned(), is_set)));
    all.find_map(|(field, is_set)| is_set.then_some(field))
}

/// The budget. A field that is out of range is refused afterwards.
fn fill(spec: &mut Spec, traffic: &Traffic) {
    let size = |group: &LearnerSpec| group.count.map_or(1, |Whole(count)| count.max(1)) as f64;
    let learners: f64 = groups(spec).map(size).sum();
    let is_live = groups(spec).any(|group| group.feedback == Some(Feedback::Live));
    let (links, trip) = (traffic.roads.costs.len() as f64, traffic.least_trip_ticks);
    let sharers = match spec.learner.sharing {
        None | Some(Sharing::Pooled) => size(&spec.learner),
        _ => 1.0,
    };
    let steps = one_digit((f64::max(50.0 * links, 5000.0) / sharers).max(30.0 * trip));
    // A cost is a high power of a count, so it is far noisier than the count.
    let vehicles = if is_live { (2000.0 * links).clamp(2e4, 5e5) } else { VEHICLES as f64 };
    // The error falls as one over the iterations. A dearer one is afforded less often.
    let milliseconds = learners * (traffic.search_time() as f64 + 10.0 * steps) / 1e6;
    let most = if is_live { 400.0 } else { 2000.0 };
    let iterations = 100.0 * ((2500.0 / milliseconds.cbrt()).clamp(300.0, most) / 100.0).round();

    let fill = |field: &mut Option<Whole>, usual: f64| field.get_or_insert(Whole(usual as u64)).0;
    spec.learner.method = Some(Method::Planning);
    fill(&mut spec.learner.iterations, iterations);
    let steps = fill(&mut spec.learner.steps, steps).max(1);
    fill(&mut spec.crowd.vehicles, vehicles.max(learners));
    let mut exchanges = 1;
    for group in [&mut spec.learner].into_iter().chain(&mut spec.rivals) {
        // Those who must meet on a link need many chances to.
        let usual = if group.sharing == Some(Sharing::Gossip) { 4 } else { 1 };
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
    let affordable = (4e9 / (vehicles + links)).clamp(2000.0, 2e6);
    fill(&mut spec.crowd.settling_ticks, one_digit(affordable.max(100.0 * trip)));
}

pub(super) fn group(
    context: &Context<'_>,
    spec: &mut LearnerSpec,
    prefix: &str,
    default_name: String,
) -> Result<Group> {
    let field = |name: &str| format!("{prefix}.{name}");
    let learners = count(&field("count"), &mut spec.count, 1, 1, limits::LEARNERS)?;
    let share_every =
        count(&field("share_every"), &mut spec.share_every, context.steps, 1, limits::STEPS)?;
    let sharing = spec.sharing.get_or_insert(Sharing::Pooled);
    let rule: Option<Arc<dyn SharingRule>> = match sharing {
        Sharing::Pooled => Some(Arc::new(Pooled)),
        Sharing::Gossip => Some(Arc::new(Gossip)),
        Sharing::Independent | Sharing::Rust(_) => None,
    };
    Ok(Group {
        name: spec.name.clone().unwrap_or(default_name),
        method: format!("{:?}", spec.method.insert(Method::Planning)),
        backup: Backup::Max,
        // It believes the cost that it has just seen.
        step_size: StepSize::Constant(1.0),
        stabiliser: *spec.stabiliser.insert(Stabiliser::Averaged),
        averaging: Averaging::of(Stabiliser::Averaged),
        is_centred: false,
        is_team: false,
        is_built_in: false,
        estimate_rate: None,
        plan: Plan {
            iterations: context.iterations,
            operator: context.operator,
            sharpening: Sharpening::Off,
            exploration: Exploration::Off,
        },
        feedback: *spec.feedback.get_or_insert(Feedback::Estimate),
        count: learners,
        sharing_name: format!("{sharing:?}"),
        sharing: rule.filter(|_| learners > 1),
        share_every,
    })
}
