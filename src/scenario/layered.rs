//! The defaults of a game with a horizon, a start, ν or populations.

use super::budget::Budget;
use super::defaults::{Defaults, VEHICLES, one_digit};
use super::planning::GOSSIP_MEETINGS;
use super::spec::{GameSpec, LearnerSpec, Method, Sharing, Spec, Update};
use super::values::Whole;
use crate::basics::error::{Error, Result};
use crate::game::Layers;
use crate::game::layered::LayeredModel;
use crate::learn::tabular::StepSize;
use crate::learn::{Exploration, Sharpening};
use crate::results::{Feedback, Stabiliser};

const OUTSIDE_ITERATIONS: u64 = 200;
/// Many learners have fewer iterations, so that all of them pass over about so many pairs in a run.
const PAIRS_PASSED: u64 = 100_000_000;
const FEWEST_ITERATIONS: u64 = 200;
/// A crowd that pays nobody plays about so many episodes in a run, which shows it keeping up.
const WATCHED_EPISODES: u64 = 20;
/// One that pays must keep up with the policy: so many episodes, or stationary ticks, in an iteration.
const LIVE_EPISODES: u64 = 2;
const LIVE_TICKS: u64 = 20;
/// The fewest vehicles that the smallest population should have.
const SMALLEST_POPULATION: f64 = 500.0;
/// In steps of one vehicle.
const SETTLING_BUDGET: f64 = 1e9;

pub(super) fn defaults(model: &LayeredModel) -> Defaults {
    let general = Defaults::general(1);
    Defaults {
        discount: model.layers.horizon().map_or(general.discount, |_| 1.0),
        inverse_temperature: f64::INFINITY,
        samples: samples(model),
        // An iteration costs a pass over all pairs, and a large game has few steps for each.
        averaged_iterations: if model.space.pair_count() > 5000 { 1000 } else { 2000 },
        averaged_step_size: Some(StepSize::Visits { power: 0.7, memory: 0.5 }),
        // The learner softens its own policy for as long as its values move.
        averaged_sharpening: Sharpening::Off,
        // Steps that explore are not counted, so they cost time and bias nothing.
        averaged_exploration: Exploration::Constant(0.25),
        ..general
    }
}

/// With no horizon, what makes a game layered also changes what it gets by default.
pub(super) fn remark(model: &LayeredModel, spec: &Spec) -> Option<String> {
    let has_start = matches!(&spec.game, GameSpec::Custom(game) if game.start.is_some());
    let cause = match () {
        () if model.layers.horizon().is_some() => return None,
        () if has_start => "`start`",
        () if !model.layers.population_names().is_empty() => "`populations`",
        () if model.rules.reads_actions() => "Reading `nu`",
        () => "Its start or its moves",
    };
    let lead = &spec.learner;
    let replays = is_qmi(lead) && lead.update.is_none() && lead.step_size.is_none();
    let changes = [
        spec.policy
            .is_none()
            .then_some("the aim is `Greedy`, a Nash equilibrium, in place of a softmax"),
        replays.then_some("the learner's update is `Replayed` in place of `Centred`"),
    ];
    let changes: Vec<&str> = changes.into_iter().flatten().collect();
    (!changes.is_empty())
        .then(|| format!("{cause} made this a layered game, so {}.", changes.join(", and ")))
}

/// Each learner's steps in all. A kernel that moves must be learned again and again.
fn samples(model: &LayeredModel) -> u64 {
    let layers = &model.layers;
    let pairs = model.space.pair_count() / layers.layer_count();
    let least = if model.rules.motion_reads_population() { 6_000_000 } else { 2_000_000 };
    let each_time = (50_000 * layers.state_count()).max(15_000 * pairs).max(least);
    one_digit((each_time as f64 * layers.time_count() as f64).clamp(1e7, 4e8)) as u64
}

/// The steps that the estimate does not need against noise are spent on getting there.
fn burn_in(model: &LayeredModel, samples: u64) -> f64 {
    let needed = 1e5 * (model.layers.state_count() * model.layers.time_count()) as f64;
    one_digit((1.0 - needed / samples as f64).clamp(0.2, 0.8))
}

fn is_qmi(group: &LearnerSpec) -> bool {
    matches!(group.method, None | Some(Method::OnPolicy | Method::OffPolicy))
}

fn is_outside(group: &LearnerSpec) -> bool {
    group.method == Some(Method::Outside)
}

/// Its learners in all populations. Outside agents and players are counted so, and all others for each population.
pub(super) fn members(group: &LearnerSpec, populations: u64) -> u64 {
    let count = group.count.map_or(1, |Whole(count)| count);
    if is_outside(group) || group.is_of_players() {
        count
    } else {
        count.saturating_mul(populations)
    }
}

/// Fills in what the usual defaults would get wrong. A field that is out of range is refused afterwards.
pub(super) fn fill(spec: &mut Spec, model: &LayeredModel, defaults: &Defaults) -> Result<()> {
    let prefixes: Vec<String> = spec.groups().map(|(prefix, _)| prefix).collect();
    let feedback = spec.learner.feedback;
    for (group, prefix) in spec.groups_mut().zip(prefixes) {
        group.feedback = group.feedback.or(feedback);
        fill_group(group, &prefix, model, defaults)?;
    }
    let populations = model.layers.population_count() as u64;
    let learners =
        spec.groups().map(|(_, group)| members(group, populations)).fold(0, u64::saturating_add);
    fill_budget(&mut spec.learner, model, defaults);
    let budget = Budget::fill(&mut spec.learner, defaults)?;
    spec.crowd.vehicles.get_or_insert(Whole(usual_vehicles(&model.layers).max(learners)));
    fill_ticks(spec, model, budget)?;
    fill_settling(spec, model)
}

fn fill_group(
    group: &mut LearnerSpec,
    prefix: &str,
    model: &LayeredModel,
    defaults: &Defaults,
) -> Result<()> {
    let is_averaged = *group.stabiliser.get_or_insert(defaults.stabiliser) == Stabiliser::Averaged;
    if is_outside(group) {
        let populations = model.layers.population_count() as u64;
        if group.count.get_or_insert(Whole(populations)).0 < populations {
            let message = format!("each of the {populations} populations needs an outside agent");
            return Err(Error::input(message).in_field(format!("{prefix}.count")));
        }
        // How they explore and learn is their own affair, and they are paid by the estimate as it is.
        group.update.get_or_insert(Update::Direct);
        group.exploration.get_or_insert(Exploration::Off);
        if is_averaged {
            group.recency.get_or_insert(2.0);
            group.look_ahead.get_or_insert(0.0);
            group.burn_in.get_or_insert(0.0);
        }
    }
    if !is_qmi(group) || group.update == Some(Update::Centred) {
        // Their random steps count in their estimates, so those must become rare.
        if matches!(group.method, Some(Method::Rust(_))) {
            group.exploration.get_or_insert(Defaults::unfamiliar(1).averaged_exploration);
        }
        return Ok(());
    }
    if is_averaged {
        group.recency.get_or_insert(4.0);
        group.look_ahead.get_or_insert(3.0);
        group.burn_in.get_or_insert(burn_in(model, defaults.samples));
    }
    // A step size that is given is one for Algorithm 1's update, unless the update is given too.
    let usual = if group.step_size.is_some() { Update::Direct } else { Update::Replayed };
    if *group.update.get_or_insert(usual) == Update::Direct {
        return Ok(());
    }
    let memory = if model.rules.motion_reads_population() { 0.02 } else { 1.0 };
    match group.step_size.get_or_insert(StepSize::Visits { power: 1.0, memory }) {
        StepSize::Visits { power: 1.0, .. } => Ok(()),
        _ => Err(Error::input("`Replayed` takes the mean of the steps that it remembers")
            .with_help("use `Visits(power: 1, memory: ...)`, or `update: Direct`")
            .in_field(format!("{prefix}.step_size"))),
    }
}

fn fill_budget(lead: &mut LearnerSpec, model: &LayeredModel, defaults: &Defaults) {
    let times = model.layers.time_count() as u64;
    let populations = model.layers.population_count() as u64;
    let count = lead.count.map_or(1, |Whole(count)| count.max(1));
    if is_outside(lead) {
        let Whole(iterations) = *lead.iterations.get_or_insert(Whole(OUTSIDE_ITERATIONS));
        let each = defaults.samples * populations / count / iterations.max(1);
        lead.steps.get_or_insert(Whole(each.max(200).next_multiple_of(times)));
        return;
    }
    let usual = defaults.iterations(lead.stabiliser.unwrap_or(defaults.stabiliser));
    let affordable =
        (PAIRS_PASSED / count / model.space.pair_count() as u64).max(FEWEST_ITERATIONS);
    let iterations = if count == 1 {
        usual
    } else {
        usual.min(affordable).min(Budget::most_usual_iterations(count))
    };
    lead.iterations.get_or_insert(Whole(iterations));
}

fn usual_vehicles(layers: &Layers) -> u64 {
    let smallest = layers.shares().iter().copied().fold(1.0, f64::min);
    one_digit((SMALLEST_POPULATION / smallest).clamp(VEHICLES as f64, 1e5)) as u64
}

fn fill_ticks(
    spec: &mut Spec,
    model: &LayeredModel,
    Budget { iterations, steps, .. }: Budget,
) -> Result<()> {
    let is_live = |group: &LearnerSpec| group.feedback == Some(Feedback::Live);
    let keeps_time = spec.groups().any(|(_, group)| is_outside(group) && is_live(group));
    if keeps_time && spec.crowd.ticks.get_or_insert(Whole(steps)).0 != steps {
        return Err(Error::input(
            "a live crowd keeps its agents' time, with one tick for each step",
        )
        .with_help("leave out `crowd.ticks`")
        .in_field("crowd.ticks"));
    }
    let times = model.layers.time_count() as u64;
    let mut ticks = match (spec.groups().any(|(_, group)| is_live(group)), model.layers.horizon()) {
        (true, Some(_)) => LIVE_EPISODES * times,
        (true, None) => LIVE_TICKS,
        (false, Some(_)) => (WATCHED_EPISODES * times).div_ceil(iterations),
        (false, None) => 2,
    };
    let given_ticks = spec.crowd.ticks.map_or(u64::MAX, |Whole(ticks)| ticks.max(1));
    let shares = |group: &&mut LearnerSpec| {
        !group.is_of_players()
            && group.count.is_some_and(|Whole(count)| count > 1)
            && group.sharing != Some(Sharing::Independent)
    };
    for group in spec.groups_mut().filter(shares) {
        // Their Q and their behaviour change only once an iteration.
        let meetings = if group.sharing == Some(Sharing::Gossip) {
            GOSSIP_MEETINGS.min(given_ticks)
        } else {
            1
        };
        let Whole(every) = *group.share_every.get_or_insert(Whole(steps.div_ceil(meetings)));
        ticks = ticks.max(steps.div_ceil(every.max(1)));
    }
    spec.crowd.ticks.get_or_insert(Whole(ticks));
    Ok(())
}

fn fill_settling(spec: &mut Spec, model: &LayeredModel) -> Result<()> {
    let times = model.layers.time_count() as u64;
    let vehicles = spec.crowd.vehicles.map_or(1, |Whole(vehicles)| vehicles.max(1));
    let work_per_tick = vehicles as f64 + (model.transition_count as u64 / times) as f64;
    let usual =
        (one_digit(SETTLING_BUDGET / work_per_tick) as u64).clamp(2000, 1_000_000).max(30 * times);
    let Whole(ticks) = *spec.crowd.settling_ticks.get_or_insert(Whole(usual));
    if model.layers.horizon().is_some() && ticks < times {
        let message = format!("the crowd needs {times} ticks for one episode, and has {ticks}");
        return Err(Error::input(message).in_field("crowd.settling_ticks"));
    }
    Ok(())
}
