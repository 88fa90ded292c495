//! The defaults of a game with a horizon, a start, ν or populations, and the fields that it cannot take.

use std::sync::Arc;

use super::built::BuiltGame;
use super::defaults::{Defaults, VEHICLES, one_digit};
use super::spec::{CrowdSpec, LearnerSpec, Method, Sharing, Spec, Update};
use super::values::{Allowed, Whole};
use crate::basics::error::{Error, Result};
use crate::episodes::LayeredWorld;
use crate::game::Layers;
use crate::game::layered::{LayeredModel, RowView};
use crate::learn::tabular::StepSize;
use crate::learn::{Exploration, Sharpening};
use crate::referee::exact::Baseline;
use crate::results::{Feedback, Stabiliser};

const KIND: &str = "a game with a horizon, a start, `nu` or populations";
const OUTSIDE_ITERATIONS: u64 = 200;

pub(super) fn built(model: LayeredModel, notes: Vec<String>) -> BuiltGame {
    let (model, general) = (Arc::new(model), Defaults::general(1));
    let defaults = Defaults {
        discount: model.layers.horizon().map_or(general.discount, |_| 1.0),
        inverse_temperature: f64::INFINITY,
        samples: samples(&model),
        // An iteration costs a pass over all pairs, and a large game has few steps for each.
        averaged_iterations: if model.space.pair_count() > 5000 { 1000 } else { 2000 },
        averaged_step_size: Some(StepSize::Visits { power: 0.7, memory: 0.5 }),
        // The learner softens its own policy for as long as its values move.
        averaged_sharpening: Sharpening::Off,
        // Steps that explore are not counted, so they cost time and bias nothing.
        averaged_exploration: Exploration::Constant(0.25),
        ..general
    };
    let view = RowView { model: Arc::clone(&model), notes };
    BuiltGame { layered: Some(model), ..BuiltGame::new(view, defaults) }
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

/// Fills in what the usual defaults would get wrong. A field that is out of range is refused afterwards.
pub(super) fn fill(built: BuiltGame, spec: &mut Spec) -> Result<BuiltGame> {
    let Some(model) = &built.layered else {
        return refuse_layered_fields(spec).map(|()| built);
    };
    refuse_unsupported(spec)?;
    if spec.learner.method == Some(Method::Outside) {
        fill_outside(spec, model)?;
    }
    fill_learner(&mut spec.learner, model, &built.defaults)?;
    let iterations = spec.learner.iterations.map_or(1, |Whole(count)| count.max(1));
    fill_crowd(&mut spec.crowd, model, iterations)?;
    let world = LayeredWorld {
        model: Arc::clone(model),
        replays: spec.learner.update == Some(Update::Replayed),
        burn_in: Allowed::PROBABILITY
            .check("learner.burn_in", spec.learner.burn_in.unwrap_or(0.0))?,
    };
    Ok(BuiltGame { world: Arc::new(world), ..built })
}

/// For a game that is not layered.
fn refuse_layered_fields(spec: &Spec) -> Result<()> {
    for (index, group) in [&spec.learner].into_iter().chain(&spec.rivals).enumerate() {
        let (what, field) = match group {
            LearnerSpec { update: Some(Update::Replayed), .. } => ("Replayed", "update"),
            LearnerSpec { burn_in: Some(_), .. } => ("burn_in", "burn_in"),
            _ => continue,
        };
        let prefix = index.checked_sub(1).map_or("learner".into(), |at| format!("rivals.{at}"));
        return Err(
            Error::input(format!("`{what}` is for {KIND}")).in_field(format!("{prefix}.{field}"))
        );
    }
    Ok(())
}

fn refuse_unsupported(spec: &Spec) -> Result<()> {
    let learner = &spec.learner;
    let is_qmi = matches!(learner.method, None | Some(Method::OnPolicy | Method::OffPolicy));
    let is_outside = learner.method == Some(Method::Outside);
    let is_swept =
        spec.solver.as_ref().is_some_and(|solver| matches!(solver.method, Baseline::Fpi { .. }));
    let refusals = [
        (
            !is_qmi && !is_outside,
            "learner.method",
            "is learned by `OnPolicy`, `OffPolicy` or `Outside`",
        ),
        (
            !is_outside && learner.count.is_some_and(|Whole(count)| count > 1),
            "learner.count",
            "has one learner for each population",
        ),
        (
            is_outside && !matches!(learner.sharing, None | Some(Sharing::Pooled)),
            "learner.sharing",
            "pools the visits of its outside agents",
        ),
        (!spec.rivals.is_empty(), "rivals", "takes no rivals"),
        (
            !is_outside && learner.feedback == Some(Feedback::Live),
            "learner.feedback",
            "pays its learners by their estimates, and not by the live crowd",
        ),
        (
            learner.update == Some(Update::Centred),
            "learner.update",
            "takes the update `Replayed` or `Direct`",
        ),
        (
            learner.most_iterations.is_some(),
            "learner.most_iterations",
            "runs for its `iterations` and no longer",
        ),
        (
            spec.crowd.adoption.is_some_and(|share| share < 1.0),
            "crowd.adoption",
            "has a crowd that adopts each policy at once",
        ),
        (
            spec.check.deviation == Some(true),
            "check.deviation",
            "has no measure of the gain from deviating in the crowd",
        ),
        (is_swept, "solver.method", "takes `ExactFpi`, `FictitiousPlay` or `MirrorDescent`"),
    ];
    match refusals.into_iter().find(|(is_asked, ..)| *is_asked) {
        Some((_, field, rule)) => Err(Error::input(format!("{KIND} {rule}"))
            .with_help(format!("leave out `{field}`"))
            .in_field(field)),
        None => Ok(()),
    }
}

/// How outside agents explore and learn is their own affair, and they are paid by the estimate as it is.
fn fill_outside(spec: &mut Spec, model: &LayeredModel) -> Result<()> {
    let (learner, layers) = (&mut spec.learner, &model.layers);
    let (times, populations) = (layers.time_count() as u64, layers.population_count() as u64);
    let Whole(count) = *learner.count.get_or_insert(Whole(populations));
    if count < populations {
        let message = format!("each of the {populations} populations needs an outside agent");
        return Err(Error::input(message).in_field("learner.count"));
    }
    learner.update.get_or_insert(Update::Direct);
    learner.exploration.get_or_insert(Exploration::Off);
    if learner.stabiliser != Some(Stabiliser::Plain) {
        learner.recency.get_or_insert(2.0);
        learner.look_ahead.get_or_insert(0.0);
        learner.burn_in.get_or_insert(0.0);
    }
    let Whole(iterations) = *learner.iterations.get_or_insert(Whole(OUTSIDE_ITERATIONS));
    let each = samples(model) * populations / count / iterations.max(1);
    let steps = *learner.steps.get_or_insert(Whole(each.max(200).next_multiple_of(times)));
    spec.crowd.vehicles.get_or_insert(Whole(usual_vehicles(layers).max(count)));
    if learner.feedback == Some(Feedback::Live)
        && spec.crowd.ticks.get_or_insert(steps).0 != steps.0
    {
        return Err(Error::input(
            "a live crowd keeps its agents' time, with one tick for each step",
        )
        .with_help("leave out `crowd.ticks`")
        .in_field("crowd.ticks"));
    }
    Ok(())
}

fn usual_vehicles(layers: &Layers) -> u64 {
    let smallest = layers.shares().iter().copied().fold(1.0, f64::min);
    one_digit((500.0 / smallest).clamp(VEHICLES as f64, 1e5)) as u64
}

fn fill_learner(spec: &mut LearnerSpec, model: &LayeredModel, defaults: &Defaults) -> Result<()> {
    let stabiliser = *spec.stabiliser.get_or_insert(defaults.stabiliser);
    spec.iterations.get_or_insert(Whole(defaults.iterations(stabiliser)));
    if stabiliser == Stabiliser::Averaged {
        spec.recency.get_or_insert(4.0);
        spec.look_ahead.get_or_insert(3.0);
        spec.burn_in.get_or_insert(burn_in(model, defaults.samples));
    }
    // A step size that is given is one for Algorithm 1's update, unless the update is given too.
    let usual = if spec.step_size.is_some() { Update::Direct } else { Update::Replayed };
    if *spec.update.get_or_insert(usual) == Update::Direct {
        return Ok(());
    }
    let memory = if model.rules.motion_reads_population() { 0.02 } else { 1.0 };
    match spec.step_size.get_or_insert(StepSize::Visits { power: 1.0, memory }) {
        StepSize::Visits { power: 1.0, .. } => Ok(()),
        _ => Err(Error::input("`Replayed` takes the mean of the steps that it remembers")
            .with_help("use `Visits(power: 1, memory: ...)`, or `update: Direct`")
            .in_field("learner.step_size")),
    }
}

fn fill_crowd(spec: &mut CrowdSpec, model: &LayeredModel, iterations: u64) -> Result<()> {
    let layers = &model.layers;
    let (times, populations) = (layers.time_count() as u64, layers.population_count() as u64);
    let Whole(vehicles) = *spec.vehicles.get_or_insert(Whole(usual_vehicles(layers)));
    if vehicles < populations {
        let message = format!("{vehicles} vehicles cannot include {populations} learners");
        return Err(Error::input(message).in_field("crowd.vehicles"));
    }
    // The crowd pays nobody, so a few episodes are enough to show it keeping up.
    let usual = if layers.horizon().is_some() { (20 * times).div_ceil(iterations) } else { 2 };
    spec.ticks.get_or_insert(Whole(usual));
    let work_per_tick = vehicles as f64 + (model.transition_count as u64 / times) as f64;
    let usual = one_digit(1e9 / work_per_tick) as u64;
    let Whole(ticks) =
        *spec.settling_ticks.get_or_insert(Whole(usual.clamp(2000, 1_000_000).max(30 * times)));
    if layers.horizon().is_some() && ticks < times {
        let message = format!("the crowd needs {times} ticks for one episode, and has {ticks}");
        return Err(Error::input(message).in_field("crowd.settling_ticks"));
    }
    Ok(())
}
