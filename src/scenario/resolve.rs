//! Fills in a scenario's defaults and checks every field.

use std::sync::Arc;

use super::builder::Extensions;
use super::defaults::Defaults;
use super::games::{self, registered};
use super::spec::{CrowdSpec, FORMAT, LearnerSpec, Method, PolicySpec, Sharing, SolverSpec, Spec};
use super::values::{Allowed, Whole, count};
use super::{Scenario, ScenarioBuilder, Solver, ron_text};
use crate::check::Tolerances;
use crate::error::{Error, Result};
use crate::exact::Baseline;
use crate::game::Model;
use crate::learn::{
    Exploration, Gossip, OffPolicyQmi, OnPolicyQmi, OptimisticQmi, Plan, Pooled, QLearning,
    SemiSgd, SharingRule, Sharpening, Stabiliser, StepSize, StepSizes,
};
use crate::limits;
use crate::policy::{Backup, Operator};
use crate::world::{BuiltIn, Crowd, Feedback, Group, RuleFactory, Setup};

pub(super) fn resolve(mut spec: Spec, source: &ScenarioBuilder) -> Result<Scenario> {
    if *spec.format.get_or_insert(Whole(FORMAT)) != Whole(FORMAT) {
        return Err(
            Error::input(format!("the only scenario format is {FORMAT}")).in_field("format")
        );
    }
    let name = spec.name.get_or_insert_with(|| source.default_name.clone()).clone();
    limits::NAME.admit(name.len() as u64).map_err(|error| error.in_field("name"))?;
    let Whole(seed) = *spec.seed.get_or_insert(Whole(1));
    let (game, defaults) = games::build(&mut spec.game, source)?;
    let is_traffic = game.traffic().is_some();
    let discount = if is_traffic { Allowed::NO_DISCOUNT } else { Allowed::DISCOUNT }.fill(
        "discount",
        &mut spec.discount,
        defaults.discount,
    )?;
    let inverse_temperature = defaults.inverse_temperature;
    let usual_policy = if inverse_temperature.is_finite() {
        PolicySpec::Softmax { inverse_temperature }
    } else {
        PolicySpec::Greedy
    };
    let operator = operator(*spec.policy.get_or_insert(usual_policy))?;
    let model = Model::new(game, discount).map_err(|error| error.in_field("game"))?;

    let lead = &mut spec.learner;
    let is_qmi = !matches!(lead.method, Some(Method::SemiSgd | Method::TwoTimescale));
    let stabiliser =
        lead.stabiliser.unwrap_or(if is_qmi { defaults.stabiliser } else { Stabiliser::Plain });
    let learners = count("learner.count", &mut lead.count, 1, 1, limits::LEARNERS)?;
    // Thousands of learners take many samples in even the shortest iteration, and need fewer.
    let usual_iterations = defaults.iterations(stabiliser).min((500_000 / learners).max(50));
    let iterations =
        count("learner.iterations", &mut lead.iterations, usual_iterations, 1, limits::ITERATIONS)?;
    let sharers = if lead.sharing == Some(Sharing::Independent) { 1 } else { learners };
    let usual_steps = (defaults.samples / usual_iterations / sharers).max(200);
    let steps = count("learner.steps", &mut lead.steps, usual_steps, 1, limits::STEPS)?;

    let context = Context {
        model: &model,
        defaults: &defaults,
        extensions: &source.extensions,
        operator,
        iterations,
        steps,
    };
    let mut groups = vec![context.group(&mut spec.learner, "learner", "learner".into())?];
    limits::RIVALS.admit(spec.rivals.len() as u64).map_err(|error| error.in_field("rivals"))?;
    for (index, rival) in spec.rivals.iter_mut().enumerate() {
        let field = format!("rivals.{index}");
        if rival.iterations.is_some() || rival.steps.is_some() {
            return Err(Error::input("a rival runs for the `iterations` and `steps` of `learner`")
                .in_field(field));
        }
        rival.feedback = rival.feedback.or(spec.learner.feedback);
        let group = context.group(rival, &field, format!("rival {}", index + 1))?;
        if groups.iter().any(|other| other.name == group.name) {
            return Err(
                Error::input(format!("two groups are named `{}`", group.name)).in_field(field)
            );
        }
        groups.push(group);
    }
    let crowd = crowd(&mut spec.crowd, &context, &groups)?;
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
    let (measures_deviation, notes) = (
        *check.deviation.get_or_insert(false),
        [source.notes.clone(), model.game.notes()].concat(),
    );
    let setup = Setup {
        seed,
        model: Arc::new(model),
        operator,
        iterations,
        steps,
        groups,
        crowd,
        tolerances,
        measures_deviation,
    };
    let solver = spec.solver.as_mut().map(|spec| solver(spec, operator)).transpose()?;
    Ok(Scenario { name, setup, solver, notes, ron: ron_text::write(&spec)?.into() })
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

fn crowd(spec: &mut CrowdSpec, context: &Context<'_>, groups: &[Group]) -> Result<Crowd> {
    let Context { model, defaults, iterations, steps, .. } = *context;
    let learners: u64 = groups.iter().map(|group| group.count).sum();
    let vehicles =
        count("crowd.vehicles", &mut spec.vehicles, learners.max(10_000), 1, limits::VEHICLES)?;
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
    let usual_ticks = affordable.clamp(1, defaults.ticks).min(steps).max(exchanges);
    let ticks = count("crowd.ticks", &mut spec.ticks, usual_ticks, 1, limits::TICKS)?;
    if ticks < exchanges {
        let message = format!(
            "learners share at most once a tick, and `share_every` asks for {exchanges} exchanges in {ticks} ticks"
        );
        return Err(Error::input(message).in_field("crowd.ticks"));
    }
    let usual_settling = (8_000_000_000 / work_per_tick).clamp(2000, 2_000_000);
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

/// What all groups of learners have in common.
struct Context<'a> {
    model: &'a Model,
    defaults: &'a Defaults,
    extensions: &'a Extensions,
    operator: Operator,
    iterations: u64,
    steps: u64,
}

impl Context<'_> {
    fn group(&self, spec: &mut LearnerSpec, prefix: &str, default_name: String) -> Result<Group> {
        let field = |name: &str| format!("{prefix}.{name}");
        let defaults = self.defaults;
        let method = spec.method.get_or_insert_with(|| defaults.method.clone()).clone();
        let feedback = *spec.feedback.get_or_insert(Feedback::Estimate);
        if method == Method::OffPolicy && self.model.game.motion_reads_population() {
            return Err(Error::input(
                "off-policy QMI learns Q and M as two separate sequences, and a kernel that depends on the population ties them together",
            )
            .with_help("use `method: OnPolicy`")
            .in_field(field("method")));
        }
        let usual_step_size = match method {
            Method::SemiSgd => StepSize::Constant(defaults.semi_sgd_rate),
            Method::TwoTimescale => defaults.step_size,
            _ if spec.stabiliser == Some(Stabiliser::Plain) => defaults.step_size,
            _ => defaults.averaged_step_size.unwrap_or(defaults.step_size),
        };
        let step_size = *spec.step_size.get_or_insert(usual_step_size);
        check_step_size(step_size, &field("step_size"))?;
        let estimate_rate = self.estimate_rate(spec, step_size, prefix)?;
        let stabiliser = *spec
            .stabiliser
            .get_or_insert(estimate_rate.map_or(defaults.stabiliser, |_| Stabiliser::Plain));
        if estimate_rate.is_some() && stabiliser == Stabiliser::Averaged {
            let message =
                "this method moves M on every step, so it has no outer iterations to average";
            return Err(Error::input(message)
                .with_help("use `stabiliser: Plain`")
                .in_field(field("stabiliser")));
        }
        let schedules_like = if estimate_rate.is_some() { defaults.stabiliser } else { stabiliser };
        // Doubt fades, and a little chance keeps a route that is dropped late from being lost.
        let usual_exploration = if method == Method::Optimistic {
            Exploration::Constant(0.001)
        } else {
            defaults.exploration(schedules_like)
        };
        let optimism = match (&method, spec.optimism) {
            (Method::Optimistic, _) => {
                Allowed::NOT_NEGATIVE.fill(&field("optimism"), &mut spec.optimism, 50.0)?
            }
            (_, None) => 0.0,
            (_, Some(_)) => {
                return Err(Error::input("only `method: Optimistic` takes an `optimism`")
                    .in_field(field("optimism")));
            }
        };
        let plan = Plan {
            iterations: self.iterations,
            operator: self.operator,
            sharpening: *spec.sharpening.get_or_insert(defaults.sharpening(schedules_like)),
            exploration: *spec.exploration.get_or_insert(usual_exploration),
        };
        check_plan(&plan, &field("sharpening"), &field("exploration"))?;
        let (rule, backup) = self.rule(&method, step_size, optimism, &field("method"))?;

        let learners = count(&field("count"), &mut spec.count, 1, 1, limits::LEARNERS)?;
        let (sharing_name, sharing): (&str, Option<Arc<dyn SharingRule>>) =
            match spec.sharing.get_or_insert(Sharing::Pooled) {
                Sharing::Independent => ("Independent", None),
                Sharing::Pooled => ("Pooled", Some(Arc::new(Pooled))),
                Sharing::Gossip => ("Gossip", Some(Arc::new(Gossip))),
                Sharing::Rust(name) => (
                    name,
                    Some(registered(
                        &self.extensions.sharing_rules,
                        name,
                        &field("sharing"),
                        "sharing_rule",
                    )?),
                ),
            };
        // An exchange costs about as much as a few steps per pair.
        let usual_interval =
            (4 * self.model.space.pair_count() as u64).max(self.steps / 200).min(self.steps);
        Ok(Group {
            name: spec.name.clone().unwrap_or(default_name),
            method: if let Method::Rust(name) = method { name } else { format!("{method:?}") },
            sharing_name: sharing_name.to_owned(),
            sharing: sharing.filter(|_| learners > 1),
            share_every: count(
                &field("share_every"),
                &mut spec.share_every,
                usual_interval,
                1,
                limits::STEPS,
            )?,
            count: learners,
            rule,
            backup,
            stabiliser,
            estimate_rate,
            plan,
            feedback,
        })
    }

    fn estimate_rate(
        &self,
        spec: &mut LearnerSpec,
        step_size: StepSize,
        prefix: &str,
    ) -> Result<Option<f64>> {
        let field = format!("{prefix}.estimate_rate");
        let rate = match (&spec.method, spec.estimate_rate, step_size) {
            (Some(Method::TwoTimescale), ..) => {
                *spec.estimate_rate.get_or_insert(self.defaults.slow_rate)
            }
            (Some(Method::Rust(_)), Some(rate), _) => rate,
            (_, Some(_), _) => {
                return Err(Error::input(
                    "only `TwoTimescale` and rules in Rust take an `estimate_rate`",
                )
                .in_field(field));
            }
            (Some(Method::SemiSgd), _, StepSize::Constant(rate)) => {
                Allowed::RATE.check(&format!("{prefix}.step_size"), rate)?
            }
            (Some(Method::SemiSgd), ..) => {
                let message =
                    "SemiSGD moves Q and M at one constant rate, such as `Constant(0.001)`";
                return Err(Error::input(message).in_field(format!("{prefix}.step_size")));
            }
            _ => return Ok(None),
        };
        Allowed::RATE.check(&field, rate).map(Some)
    }

    fn rule(
        &self,
        method: &Method,
        step_size: StepSize,
        optimism: f64,
        field: &str,
    ) -> Result<(RuleFactory, Backup)> {
        let sizes = StepSizes::new(step_size, self.model.space.pair_count());
        Ok(match method {
            Method::OnPolicy => (
                Arc::new(move |known| Box::new(BuiltIn(OnPolicyQmi::new(known, sizes.clone())))),
                Backup::Expected,
            ),
            Method::OffPolicy => (
                Arc::new(move |_| Box::new(BuiltIn(OffPolicyQmi::new(sizes.clone())))),
                Backup::Max,
            ),
            Method::Optimistic => (
                Arc::new(move |known| {
                    Box::new(BuiltIn(OptimisticQmi::new(known, sizes.clone(), optimism)))
                }),
                Backup::Max,
            ),
            Method::SemiSgd => (
                Arc::new(move |known| Box::new(BuiltIn(SemiSgd::new(known, sizes.clone())))),
                Backup::Expected,
            ),
            Method::TwoTimescale => (
                Arc::new(move |known| Box::new(BuiltIn(QLearning::new(known, sizes.clone())))),
                Backup::Max,
            ),
            Method::Rust(name) => {
                registered(&self.extensions.learning_rules, name, field, "learning_rule")?
            }
        })
    }
}

fn check_all(field: &str, parts: &[(&str, Allowed, f64)]) -> Result<()> {
    parts.iter().try_for_each(|(part, allowed, value)| {
        allowed.check(&format!("{field}{part}"), *value).map(drop)
    })
}

fn check_step_size(step_size: StepSize, field: &str) -> Result<()> {
    match step_size {
        StepSize::Constant(size) => check_all(field, &[("", Allowed::SHARE, size)]),
        StepSize::Harmonic { scale, offset } => check_all(
            field,
            &[(".scale", Allowed::POSITIVE, scale), (".offset", Allowed::POSITIVE, offset)],
        ),
        StepSize::Visits { power, memory } => check_all(
            field,
            &[(".power", Allowed::SHARE, power), (".memory", Allowed::PROBABILITY, memory)],
        ),
    }
}

fn check_plan(plan: &Plan, sharpening: &str, exploration: &str) -> Result<()> {
    match plan.sharpening {
        Sharpening::Off => {}
        Sharpening::Linear { over } => check_all(sharpening, &[(".over", Allowed::SHARE, over)])?,
        Sharpening::Geometric { from, over } => {
            check_all(
                sharpening,
                &[(".from", Allowed::SHARE, from), (".over", Allowed::SHARE, over)],
            )?;
        }
    }
    match plan.exploration {
        Exploration::Off => Ok(()),
        Exploration::Constant(rate) => check_all(exploration, &[("", Allowed::PROBABILITY, rate)]),
        Exploration::Decay { from, to } => {
            check_all(exploration, &[(".from", Allowed::SHARE, from), (".to", Allowed::SHARE, to)])
        }
    }
}
