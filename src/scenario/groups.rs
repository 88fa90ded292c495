//! Fills in the defaults of one group of learners, and checks its fields.

use std::sync::Arc;

use super::centred::{self, Setting};
use super::defaults::{Defaults, one_digit};
use super::references::registered;
use super::source::Extensions;
use super::spec::{LearnerSpec, Method, Sharing};
use super::values::{Allowed, count};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::policy::{Backup, Operator};
use crate::game::Model;
use crate::learn::Averaging;
use crate::learn::tabular::CentredQmi;
use crate::learn::tabular::{
    OffPolicyQmi, OnPolicyQmi, OptimisticQmi, QLearning, SemiSgd, StepSize, StepSizes,
};
use crate::learn::{Exploration, Gossip, Group, Knowledge, Plan, Pooled, SharingRule, Sharpening};
use crate::results::{Feedback, Stabiliser};
use crate::sim::CentredDriver;
use crate::sim::{Driver, DriverFactory, OffPolicyDriver, OutsideDriver, RuleDriver};

/// What all groups of learners have in common.
pub(super) struct Context<'a> {
    pub model: &'a Model,
    pub defaults: &'a Defaults,
    pub extensions: &'a Extensions,
    pub operator: Operator,
    pub iterations: u64,
    pub steps: u64,
    /// The ticks in an iteration, if the scenario says.
    pub ticks: Option<u64>,
    pub vehicles: u64,
}

impl Context<'_> {
    pub fn group(
        &self,
        spec: &mut LearnerSpec,
        prefix: &str,
        default_name: String,
    ) -> Result<(Group, DriverFactory)> {
        let field = |name: &str| format!("{prefix}.{name}");
        let defaults = self.defaults;
        let is_centred = spec.is_centred(defaults);
        if is_centred {
            let Self { iterations, steps, vehicles, .. } = *self;
            centred::fill(
                spec,
                &Setting { iterations, steps, vehicles, pairs: self.model.space.pair_count() },
            );
        }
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
        if estimate_rate.is_some() && self.extensions.game_gives_tables {
            let message = "this method moves M on every step, so it would call the game's functions on every step";
            return Err(Error::input(message)
                .with_help("use `OnPolicy`, or write the game with formulas")
                .in_field(field("method")));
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
        let averaging = averaging(spec, &plan, prefix)?;
        let is_qmi = matches!(method, Method::OnPolicy | Method::OffPolicy);
        if is_centred && self.model.is_undiscounted() {
            return Err(Error::input("`Centred` needs a discount below 1")
                .with_help("use `update: Direct`")
                .in_field(field("update")));
        }
        let (driver, own_backup) = match is_centred {
            true => self.centred_driver(&method, step_size),
            false => self.driver(&method, step_size, optimism, &field("method"))?,
        };
        let is_built_in = is_qmi && !matches!(spec.sharing, Some(Sharing::Rust(_)));
        let backup = match (&method, spec.backup) {
            (Method::Outside, _) => *spec.backup.get_or_insert(own_backup),
            (_, None) => own_backup,
            (_, Some(_)) => {
                return Err(Error::input("only `method: Outside` takes a `backup`")
                    .in_field(field("backup")));
            }
        };

        let learners = count(&field("count"), &mut spec.count, 1, 1, limits::LEARNERS)?;
        let is_pooled = matches!(spec.sharing, None | Some(Sharing::Pooled));
        let is_team = method == Method::Outside && learners > 1 && is_pooled;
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
                        "`ScenarioBuilder::sharing_rule`",
                    )?),
                ),
            };
        // An exchange costs about as much as a few steps per pair, and a tick has room for one.
        let most_exchanges = self.ticks.unwrap_or(u64::MAX).clamp(1, 200);
        let usual_interval = (4 * self.model.space.pair_count() as u64)
            .max(self.steps.div_ceil(most_exchanges))
            .min(self.steps);
        let group = Group {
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
            is_team,
            step_size,
            backup,
            stabiliser,
            averaging,
            is_centred,
            is_built_in,
            estimate_rate,
            plan,
            feedback,
        };
        Ok((group, driver))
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
                // M forgets its start ten times over, which was best at every budget tried.
                let samples = self.iterations as f64 * self.steps as f64;
                *spec.estimate_rate.get_or_insert(one_digit(10.0 / samples).min(0.01))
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

    fn centred_driver(&self, method: &Method, step_size: StepSize) -> (DriverFactory, Backup) {
        let backup = if *method == Method::OffPolicy { Backup::Max } else { Backup::Expected };
        let sizes = StepSizes::new(step_size, self.model.space.pair_count());
        let planned = self.iterations;
        (
            tabular(move |known| {
                CentredDriver(CentredQmi::new(&known.space, sizes.clone(), backup, planned))
            }),
            backup,
        )
    }

    fn driver(
        &self,
        method: &Method,
        step_size: StepSize,
        optimism: f64,
        field: &str,
    ) -> Result<(DriverFactory, Backup)> {
        let sizes = StepSizes::new(step_size, self.model.space.pair_count());
        Ok(match method {
            Method::OnPolicy => (
                tabular(move |known| RuleDriver(OnPolicyQmi::new(known, sizes.clone()))),
                Backup::Expected,
            ),
            Method::OffPolicy => (
                tabular(move |_| OffPolicyDriver::new(OffPolicyQmi::new(sizes.clone()))),
                Backup::Max,
            ),
            Method::Optimistic => (
                tabular(move |known| {
                    RuleDriver(OptimisticQmi::new(known, sizes.clone(), optimism))
                }),
                Backup::Max,
            ),
            Method::SemiSgd => (
                tabular(move |known| RuleDriver(SemiSgd::new(known, sizes.clone()))),
                Backup::Expected,
            ),
            Method::TwoTimescale => (
                tabular(move |known| RuleDriver(QLearning::new(known, sizes.clone()))),
                Backup::Max,
            ),
            Method::Planning => {
                let message =
                    "the planning driver needs a road map and trips, so it is for Traffic only";
                return Err(Error::input(message).in_field(field));
            }
            Method::Outside => (
                Arc::new(|known| (Box::<OutsideDriver>::default(), known.without_values())),
                Backup::Max,
            ),
            Method::Rust(name) => {
                let supplier = "`ScenarioBuilder::agent` or `ScenarioBuilder::learning_rule`";
                registered(&self.extensions.methods, name, field, supplier)?
            }
        })
    }
}

fn averaging(spec: &LearnerSpec, plan: &Plan, prefix: &str) -> Result<Averaging> {
    let usual = Averaging::of(spec.stabiliser.unwrap_or(Stabiliser::Plain));
    let (recency, look_ahead) =
        (spec.recency.unwrap_or(usual.recency), spec.look_ahead.unwrap_or(usual.look_ahead));
    if !(1.0..=1000.0).contains(&recency) {
        return Err(Error::input(format!("this must be from 1 to 1000, but is {recency}"))
            .in_field(format!("{prefix}.recency")));
    }
    Allowed::NOT_NEGATIVE.check(&format!("{prefix}.look_ahead"), look_ahead)?;
    let is_averaged = usual.stabiliser == Stabiliser::Averaged;
    Ok(if is_averaged {
        Averaging { recency, look_ahead, warm_up: plan.warm_up(), ..usual }
    } else {
        usual
    })
}

fn tabular<D: Driver + 'static>(
    make: impl Fn(&Knowledge) -> D + Send + Sync + 'static,
) -> DriverFactory {
    Arc::new(move |known| (Box::new(make(&known)), known))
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

pub(super) fn check_plan(plan: &Plan, sharpening: &str, exploration: &str) -> Result<()> {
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
