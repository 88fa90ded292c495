//! Fills in a scenario's defaults and checks every field.

use std::sync::Arc;

use super::budget::Budget;
use super::players::Sizing;
use crate::results::Feedback;

use super::checked::Solver;

use super::file_paths::without_file_paths;
use super::groups::{Context, check_plan};
use super::source::{DefaultsOf, ScenarioSource};
use super::spec::{FORMAT, LearnerSpec, Method, PolicySpec, SolverSpec, Spec};
use super::values::{Allowed, Whole, count};
use super::{Scenario, capabilities, changes, crowd, format_1, games, players, ron_text};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::policy::Operator;

use crate::learn::{Exploration, Group, Plan, Sharpening};

use crate::referee::exact::Baseline;
use crate::referee::{Origin, Terms, Tolerances, Usual};
use crate::sim::Setup;

const GAP_TOLERANCE: f64 = 0.02;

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
    let dispersion = spec.policy.and_then(|policy| operator(policy).ok()?.dispersion());
    let built = games::build(&mut spec.game, source, dispersion)?;
    let has_iterations = spec.learner.iterations.is_some();
    let sizing =
        if is_format_1 { Sizing::default() } else { players::fill(&mut spec, &built.field())? };
    built.choose_learners(&mut spec);
    capabilities::admit(&spec, |group| built.kinds(group, source.extensions.game_gives_tables))?;
    let parts = built.into_parts(&mut spec)?;
    if let Some(traffic) = &parts.traffic {
        changes::fit_iterations(&mut spec, traffic.since, has_iterations)?;
    }
    let defaults = parts.defaults;
    #[cfg(test)]
    let defaults = defaults.changed_by(source.defaults);
    let (game, discount) = (parts.game, parts.discount);
    let of_format_1 = parts.model.as_deref().filter(|_| is_format_1);
    let format_1_ron = of_format_1.map(|model| format_1::fill(&mut spec, model)).transpose()?;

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
        game: &*game,
        pairs: parts
            .model
            .as_ref()
            .map(|model| &model.space)
            .or(game.layers().map(|_| game.space()))
            .map_or(0, |space| space.pair_count()),
        discount,
        defaults: &defaults,
        extensions: &source.extensions,
        operator,
        iterations,
        steps,
        ticks: spec.crowd.ticks.map(|Whole(ticks)| ticks),
        vehicles: spec.crowd.vehicles.map_or(defaults.live_vehicles, |Whole(vehicles)| vehicles),
    };
    let mut recipes = Vec::new();
    let mut group = |spec: &mut LearnerSpec, field: &str, name| -> Result<Group> {
        if spec.method == Some(Method::Planning) {
            recipes.extend(parts.planning_recipe.clone());
            return context.planning_group(spec, field, name);
        }
        let (group, agent) = match spec.is_of_players() {
            true => (context.player_group(spec, field, name)?, None),
            false => context.group(spec, field, name).map(|(group, agent)| (group, Some(agent)))?,
        };
        recipes.extend(parts.recipe.as_ref().map(|recipe| recipe(agent, &group)));
        Ok(group)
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
    let crowd = crowd::fill(&mut spec.crowd, &context, parts.model.as_deref(), &groups)?;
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
        relative_gap: match game.has_flows() {
            true => Allowed::SHARE.fill(
                "check.gap_tolerance",
                &mut check.gap_tolerance,
                GAP_TOLERANCE,
            )?,
            false => f64::INFINITY,
        },
    };
    let measures_deviation = *check.deviation.get_or_insert(false);
    let solver = spec.solver.as_mut().map(|spec| solver(spec, operator)).transpose()?;
    let notes = [source.notes.clone(), game.notes()].concat();
    let learners: u64 = groups.iter().map(|group| group.members).sum();
    let keeps_time =
        steps == crowd.ticks && groups.iter().all(|group| group.feedback == Feedback::Live);
    let is_n_player = groups.iter().any(Group::is_counted_by_crowd)
        || keeps_time && learners == crowd.vehicles && learners > 1;
    let setup = Setup {
        is_driven_from_outside: groups.iter().any(|group| group.is_outside),
        terms: Terms {
            origin: Arc::new(Origin { name, ron: ron_text::write(&spec)?, given_checksum, notes }),
            seed,
            game,
            discount,
            operator,
            iterations,
            steps,
            groups,
            vehicles: crowd.vehicles,
            settling_ticks: crowd.settling_ticks,
            is_n_player,
            tolerances,
            usual: Usual {
                inverse_temperature,
                samples: usual_samples,
                live_vehicles: defaults.live_vehicles,
                lead_can_be_all: sizing.lead_can_be_all,
            },
        },
        referee: parts.referee,
        crowd_kernel: parts.crowd_kernel,
        finite_game: parts.finite_game,
        recipes,
        most_iterations,
        ticks: crowd.ticks,
        adoption: crowd.adoption,
        measures_deviation,
    };
    Ok(Scenario {
        setup,
        traffic: parts.traffic,
        exact: parts.exact,
        warnings: [source.warnings.clone(), sizing.remarks, parts.remarks].concat(),
        solver,
        source: Arc::new(source.clone()),
        format_1_ron,
    })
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
