//! Fills in a scenario's defaults and checks every field.

use std::sync::Arc;

use super::budget::Budget;
use super::built::BuiltGame;
use super::checked::Solver;
use super::defaults::VEHICLES;
use super::file_paths::without_file_paths;
use super::groups::{Context, check_plan};
use super::source::{DefaultsOf, ScenarioSource};
use super::spec::{CrowdSpec, FORMAT, GameSpec, Method, PolicySpec, SolverSpec, Spec};
use super::values::{Allowed, Whole, count};
use super::{Scenario, format_1, games, layered, planning, ron_text};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::policy::Operator;
use crate::game::Model;
use crate::learn::{Exploration, Group, Plan, Sharpening};
use crate::referee::Usual;
use crate::referee::exact::Baseline;
use crate::referee::{Terms, Tolerances};
use crate::results::Feedback;
use crate::sim::{Crowd, Origin, Setup};

pub(super) fn resolve(mut spec: Spec, source: &ScenarioSource) -> Result<Scenario> {
    if *spec.format.get_or_insert(Whole(FORMAT)) != Whole(FORMAT) {
        return Err(
            Error::input(format!("the only scenario format is {FORMAT}")).in_field("format")
        );
    }
    let given_checksum = crc32fast::hash(without_file_paths(&ron_text::write(&spec)?).as_bytes());
    let is_format_1 = matches!(source.defaults, DefaultsOf::Format1);
    if is_format_1 {
        format_1::fill_before_game(&mut spec);
    }
    let name = spec.name.get_or_insert_with(|| source.default_name.clone()).clone();
    limits::NAME.admit(name.len() as u64).map_err(|error| error.in_field("name"))?;
    let Whole(seed) = *spec.seed.get_or_insert(Whole(1));
    let built = games::build(&mut spec.game, source)?;
    let built = layered::fill(built, &mut spec)?;
    let BuiltGame { game, referee, defaults, world, traffic, layered } =
        planning::choose(built, &mut spec)?;
    let is_planning = traffic.is_some() && spec.learner.method == Some(Method::Planning);
    #[cfg(test)]
    let defaults = defaults.changed_by(source.defaults);
    let is_traffic = matches!(spec.game, GameSpec::Traffic(_));
    let discounts = match layered.as_ref().and_then(|model| model.layers.horizon()) {
        Some(_) => Allowed::PROBABILITY,
        None if is_traffic => Allowed::NO_DISCOUNT,
        None => Allowed::DISCOUNT,
    };
    let discount = discounts.fill("discount", &mut spec.discount, defaults.discount)?;
    let model = Model::new(game, discount).map_err(|error| error.in_field("game"))?;
    let format_1_ron = is_format_1.then(|| format_1::fill(&mut spec, &model)).transpose()?;
    let inverse_temperature = defaults.inverse_temperature;
    let usual_policy = if inverse_temperature.is_finite() {
        PolicySpec::Softmax { inverse_temperature }
    } else {
        PolicySpec::Greedy
    };
    let operator = operator(*spec.policy.get_or_insert(usual_policy))?;

    let Budget { iterations, most_iterations, steps, usual_samples } =
        Budget::fill(&mut spec.learner, &defaults)?;
    let context = Context {
        model: &model,
        defaults: &defaults,
        extensions: &source.extensions,
        operator,
        iterations,
        steps,
        ticks: spec.crowd.ticks.map(|Whole(ticks)| ticks),
        vehicles: spec.crowd.vehicles.map_or(defaults.live_vehicles, |Whole(vehicles)| vehicles),
    };
    let mut drivers = Vec::new();
    let mut group = |spec: &mut _, field: &str, name| match is_planning {
        true => planning::group(&context, spec, field, name),
        false => context.group(spec, field, name).map(|(group, driver)| {
            drivers.push(driver);
            group
        }),
    };
    let mut groups = vec![group(&mut spec.learner, "learner", "learner".into())?];
    limits::RIVALS.admit(spec.rivals.len() as u64).map_err(|error| error.in_field("rivals"))?;
    for (index, rival) in spec.rivals.iter_mut().enumerate() {
        let field = format!("rivals.{index}");
        if rival.iterations.or(rival.most_iterations).or(rival.steps).is_some() {
            return Err(Error::input("a rival runs for the `iterations` and `steps` of `learner`")
                .in_field(field));
        }
        rival.feedback = rival.feedback.or(spec.learner.feedback);
        let group = group(rival, &field, format!("rival {}", index + 1))?;
        if groups.iter().any(|other| other.name == group.name) {
            return Err(
                Error::input(format!("two groups are named `{}`", group.name)).in_field(field)
            );
        }
        groups.push(group);
    }
    let (vehicles, crowd) = crowd(&mut spec.crowd, &context, &groups)?;
    let check = &mut spec.check;
    let tolerances = Tolerances {
        crowd: Allowed::SHARE.fill(
            "check.crowd_tolerance",
            &mut check.crowd_tolerance,
            defaults.tolerance,
        )?,
        equilibrium: Allowed::SHARE.fill(
            "check.equilibrium_tolerance",
            &mut check.equilibrium_tolerance,
            defaults.tolerance,
        )?,
        policy: Allowed::POSITIVE
            .check("check.policy_tolerance", check.policy_tolerance.unwrap_or(1.0))?,
        relative_gap: match (is_traffic, check.gap_tolerance) {
            (true, _) => {
                Allowed::SHARE.fill("check.gap_tolerance", &mut check.gap_tolerance, 0.02)?
            }
            (false, None) => f64::INFINITY,
            (false, Some(_)) => {
                return Err(
                    Error::input("only Traffic has a relative gap").in_field("check.gap_tolerance")
                );
            }
        },
    };
    let measures_deviation = *check.deviation.get_or_insert(false);
    let solver = spec.solver.as_mut().map(|spec| solver(spec, operator)).transpose()?;
    let notes = [source.notes.clone(), model.game.notes()].concat();
    let origin = Origin { name, ron: ron_text::write(&spec)?, given_checksum, notes };
    let mut methods = [&spec.learner].into_iter().chain(&spec.rivals).map(|group| &group.method);
    let setup = Setup {
        terms: Terms {
            seed,
            model: Arc::new(model),
            operator,
            iterations,
            steps,
            groups,
            vehicles,
            referee,
            tolerances,
            usual: Usual {
                inverse_temperature,
                samples: usual_samples,
                live_vehicles: defaults.live_vehicles,
            },
        },
        origin: Arc::new(origin),
        kind: world,
        drivers,
        is_driven_from_outside: methods.any(|method| *method == Some(Method::Outside)),
        most_iterations,
        crowd,
        measures_deviation,
    };
    Ok(Scenario { setup, traffic, layered, solver, source: Arc::new(source.clone()), format_1_ron })
}

fn operator(policy: PolicySpec) -> Result<Operator> {
    Ok(match policy {
        PolicySpec::Greedy => Operator::GREEDY,
        PolicySpec::EpsilonGreedy { epsilon } => {
            Operator::GREEDY.exploring(Allowed::PROBABILITY.check("policy.epsilon", epsilon)?)
        }
        PolicySpec::Softmax { inverse_temperature } => Operator::softmax(
            Allowed::NOT_NEGATIVE.check("policy.inverse_temperature", inverse_temperature)?,
        ),
    })
}

fn solver(spec: &mut SolverSpec, operator: Operator) -> Result<Solver> {
    match spec.method {
        Baseline::Fpi { sweeps } => drop(count(
            "solver.method.sweeps",
            &mut Some(Whole(sweeps.into())),
            1,
            1,
            limits::ITERATIONS,
        )?),
        Baseline::MirrorDescent { rate } => drop(Allowed::SHARE.check("solver.method.rate", rate)?),
        Baseline::ExactFpi | Baseline::FictitiousPlay => {}
    }
    let plan = Plan {
        iterations: count("solver.iterations", &mut spec.iterations, 5000, 1, limits::ITERATIONS)?,
        operator,
        sharpening: *spec.sharpening.get_or_insert(Sharpening::Off),
        exploration: Exploration::Off,
    };
    check_plan(&plan, "solver.sharpening", "solver")?;
    Ok(Solver {
        baseline: spec.method,
        plan,
        tolerance: Allowed::PROBABILITY.fill("solver.tolerance", &mut spec.tolerance, 1e-6)?,
    })
}

/// With its size.
fn crowd(spec: &mut CrowdSpec, context: &Context<'_>, groups: &[Group]) -> Result<(u64, Crowd)> {
    let Context { model, defaults, iterations, steps, .. } = *context;
    let learners: u64 = groups.iter().map(|group| group.count).sum();
    let is_live = groups.iter().any(|group| group.feedback == Feedback::Live);
    let usual_vehicles = learners.max(if is_live { defaults.live_vehicles } else { VEHICLES });
    let vehicles =
        count("crowd.vehicles", &mut spec.vehicles, usual_vehicles, 1, limits::VEHICLES)?;
    if vehicles < learners {
        let message = format!("{vehicles} vehicles cannot include {learners} learners");
        return Err(Error::input(message).in_field("crowd.vehicles"));
    }
    let sharing = groups.iter().filter(|group| group.sharing.is_some());
    let exchanges = sharing.map(|group| steps.div_ceil(group.share_every)).max().unwrap_or(1);
    // In vehicle steps. Many learners' tables do not fit the cache, so each costs a good many.
    let work_per_tick =
        vehicles + 30 * learners + 4 * model.successors.len().min(8 * model.state_count()) as u64;
    let affordable = (2_000_000_000 / work_per_tick / iterations).min(20_000 / learners);
    // A crowd that pays nobody only has to keep up with an average, which moves slowly.
    let enough =
        if groups[0].is_centred && !is_live { (20_000 / iterations).max(5) } else { u64::MAX };
    // Learners that make up much of their own census all swerve together if it is stale.
    // A fraction of a step keeps the census from falling in with the period of a game that has one.
    let steps_on_one_census = (2.618 * vehicles as f64).max(261.8) / learners as f64;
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
    let usual_settling = (8_000_000_000 / work_per_tick).clamp(2000, 2_000_000);
    let crowd = Crowd {
        ticks,
        adoption: Allowed::ADOPTION.fill("crowd.adoption", &mut spec.adoption, 1.0)?,
        settling_ticks: count(
            "crowd.settling_ticks",
            &mut spec.settling_ticks,
            usual_settling,
            1,
            limits::TICKS,
        )?,
    };
    Ok((vehicles, crowd))
}
