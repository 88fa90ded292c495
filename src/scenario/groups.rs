//! Fills in the defaults of one group of learners, and checks its fields.

use std::sync::Arc;

use super::centred::{self, Setting};
use super::defaults::{Defaults, one_digit};
use super::layered;
use super::references::registered;
use super::source::Extensions;
use super::spec::{LearnerSpec, Method, Sharing, Update};
use super::values::{Allowed, count};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::policy::{Backup, Operator};
use crate::episodes::EpisodicAgent;
use crate::game::Catalogue;
use crate::learn::Averaging;
use crate::learn::TripDraws;
use crate::learn::episodic;
use crate::learn::tabular::{CentredQmi, RareStates};
use crate::learn::tabular::{
    OffPolicyQmi, OnPolicyQmi, OptimisticQmi, QLearning, SemiSgd, StepSize, StepSizes,
};
use crate::learn::{Exploration, Gossip, Group, Knowledge, Plan, Pooled, SharingRule, Sharpening};
use crate::results::{Feedback, Stabiliser};
use crate::sim::CentredAgent;
use crate::sim::{AgentFactory, DynAgent, OffPolicyAgent, OutsideAgent, RuleAgent};

/// What all groups of learners have in common.
pub(super) struct Context<'a> {
    pub game: &'a dyn Catalogue,
    /// Those of a learner's table.
    pub pairs: usize,
    pub discount: f64,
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
    ) -> Result<(Group, AgentFactory)> {
        let field = |name: &str| format!("{prefix}.{name}");
        let defaults = self.defaults;
        let is_centred = spec.is_centred(defaults);
        if is_centred {
            let Self { iterations, steps, vehicles, .. } = *self;
            centred::fill(
                spec,
                &Setting {
                    iterations,
                    steps,
                    vehicles,
                    pairs: self.pairs,
                    has_rare_states: defaults.has_rare_states,
                },
            );
        }
        let method = spec.method.get_or_insert_with(|| defaults.method.clone()).clone();
        let feedback = *spec.feedback.get_or_insert(Feedback::Estimate);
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
        let averaging = averaging(spec, &plan, prefix)?;
        let is_qmi = matches!(method, Method::OnPolicy | Method::OffPolicy);
        let is_episodic = is_qmi && !is_centred && self.game.layers().is_some();
        let replays = is_episodic && spec.update == Some(Update::Replayed);
        let (agent, own_backup) = if is_centred {
            let is_thorough = matches!(plan.exploration, Exploration::Thorough { .. });
            self.centred_agent(
                &method,
                step_size,
                is_thorough.then(|| RareStates::new(self.steps, averaging)),
            )
        } else if is_episodic {
            self.episodic_agent(&method, step_size, replays)
        } else {
            self.agent(&method, step_size, optimism, &field("method"))?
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
        let populations = self.game.population_shares().len() as u64;
        let members = layered::members(spec, populations);
        let is_outside = method == Method::Outside;
        let is_pooled = matches!(spec.sharing, None | Some(Sharing::Pooled));
        let (sharing_name, sharing) = self.sharing(spec, prefix)?;
        // An exchange costs about as much as a few steps per pair, and a tick has room for one.
        let most_exchanges = self.ticks.unwrap_or(u64::MAX).clamp(1, 200);
        let usual_interval =
            (4 * self.pairs as u64).max(self.steps.div_ceil(most_exchanges)).min(self.steps);
        let group = Group {
            name: spec.name.clone().unwrap_or(default_name),
            method: if let Method::Rust(name) = method { name } else { format!("{method:?}") },
            sharing_name,
            sharing: sharing.filter(|_| members > populations),
            share_every: count(
                &field("share_every"),
                &mut spec.share_every,
                usual_interval,
                1,
                limits::STEPS,
            )?,
            count: learners,
            members,
            populations,
            trips: TripDraws::Independent,
            is_outside,
            is_team: is_outside && members > populations && is_pooled && !spec.commutes(),
            is_of_players: false,
            routes: spec
                .routes
                .map(|routes| count(&field("routes"), &mut Some(routes), 1, 1, limits::ROUTES))
                .transpose()?,
            step_size,
            backup,
            stabiliser,
            averaging,
            is_centred,
            has_usual_update: is_centred && self.game.layers().is_none() || replays,
            counts_exploration: !is_episodic,
            is_built_in,
            estimate_rate,
            plan,
            feedback,
        };
        Ok((group, agent))
    }

    pub fn planning_group(
        &self,
        spec: &mut LearnerSpec,
        prefix: &str,
        default_name: String,
    ) -> Result<Group> {
        let field = |name: &str| format!("{prefix}.{name}");
        let learners = count(&field("count"), &mut spec.count, 1, 1, limits::LEARNERS)?;
        let share_every =
            count(&field("share_every"), &mut spec.share_every, self.steps, 1, limits::STEPS)?;
        let (sharing_name, sharing) = self.sharing(spec, prefix)?;
        Ok(Group {
            name: spec.name.clone().unwrap_or(default_name),
            method: format!("{:?}", Method::Planning),
            backup: Backup::Max,
            // It believes the cost that it has just seen.
            step_size: StepSize::Constant(1.0),
            stabiliser: *spec.stabiliser.insert(Stabiliser::Averaged),
            averaging: Averaging::of(Stabiliser::Averaged),
            is_centred: false,
            has_usual_update: true,
            counts_exploration: false,
            trips: spec.trips.unwrap_or_default(),
            is_outside: false,
            is_team: false,
            is_of_players: false,
            routes: None,
            is_built_in: false,
            estimate_rate: None,
            plan: Plan {
                iterations: self.iterations,
                operator: self.operator,
                sharpening: Sharpening::Off,
                exploration: Exploration::Off,
            },
            feedback: *spec.feedback.get_or_insert(Feedback::Estimate),
            count: learners,
            members: learners,
            populations: 1,
            sharing_name,
            sharing: sharing.filter(|_| learners > 1),
            share_every,
        })
    }

    /// Its defaults are filled in already.
    pub fn player_group(
        &self,
        spec: &mut LearnerSpec,
        prefix: &str,
        default_name: String,
    ) -> Result<Group> {
        let mut group = self.planning_group(spec, prefix, default_name)?;
        group.plan.sharpening = spec.sharpening.unwrap_or(Sharpening::Off);
        group.plan.exploration = spec.exploration.unwrap_or(Exploration::Off);
        check_plan(&group.plan, &format!("{prefix}.sharpening"), &format!("{prefix}.exploration"))?;
        let commutes = spec.commutes();
        Ok(Group {
            method: format!("{:?}", if commutes { Method::Commuter } else { Method::ActorCritic }),
            backup: if commutes { Backup::Max } else { Backup::Expected },
            averaging: averaging(spec, &group.plan, prefix)?,
            counts_exploration: true,
            is_of_players: true,
            populations: self.game.population_shares().len() as u64,
            ..group
        })
    }

    /// With its name. `None` for learners that keep to themselves.
    fn sharing(
        &self,
        spec: &mut LearnerSpec,
        prefix: &str,
    ) -> Result<(String, Option<Arc<dyn SharingRule>>)> {
        Ok(match spec.sharing.get_or_insert(Sharing::Pooled) {
            Sharing::Independent => ("Independent".into(), None),
            Sharing::Pooled => ("Pooled".into(), Some(Arc::new(Pooled))),
            Sharing::Gossip => ("Gossip".into(), Some(Arc::new(Gossip))),
            Sharing::Rust(name) => {
                let field = format!("{prefix}.sharing");
                let supplier = "`ScenarioBuilder::sharing_rule`";
                (
                    name.clone(),
                    Some(registered(&self.extensions.sharing_rules, name, &field, supplier)?),
                )
            }
        })
    }

    fn episodic_agent(
        &self,
        method: &Method,
        step_size: StepSize,
        replays: bool,
    ) -> (AgentFactory, Backup) {
        let backup = if *method == Method::OffPolicy { Backup::Max } else { Backup::Expected };
        let has_horizon = self.game.episode_ticks().is_some();
        let method =
            episodic::Method { backup, step_size, replays, discount: self.discount, has_horizon };
        (Arc::new(move |own| Box::new(EpisodicAgent::new(own, method))), backup)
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

    fn centred_agent(
        &self,
        method: &Method,
        step_size: StepSize,
        rare_states: Option<RareStates>,
    ) -> (AgentFactory, Backup) {
        let backup = if *method == Method::OffPolicy { Backup::Max } else { Backup::Expected };
        let sizes = StepSizes::new(step_size, self.pairs);
        let Self { iterations, discount, .. } = *self;
        (
            tabular(move |known| CentredAgent {
                qmi: CentredQmi::new(&known.space, sizes.clone(), backup, iterations, rare_states),
                discount,
            }),
            backup,
        )
    }

    fn agent(
        &self,
        method: &Method,
        step_size: StepSize,
        optimism: f64,
        field: &str,
    ) -> Result<(AgentFactory, Backup)> {
        let sizes = StepSizes::new(step_size, self.pairs);
        let dispersion = self.operator.dispersion().filter(|_| self.game.has_flows());
        Ok(match method {
            Method::OnPolicy => (
                tabular(move |known| RuleAgent(OnPolicyQmi::new(known, sizes.clone()))),
                Backup::Expected,
            ),
            Method::OffPolicy => (
                tabular(move |_| OffPolicyAgent::new(OffPolicyQmi::new(sizes.clone()))),
                Backup::Max,
            ),
            Method::Optimistic => (
                tabular(move |known| {
                    RuleAgent(OptimisticQmi::new(known, sizes.clone(), optimism, dispersion))
                }),
                Backup::Max,
            ),
            Method::SemiSgd => (
                tabular(move |known| RuleAgent(SemiSgd::new(known, sizes.clone()))),
                Backup::Expected,
            ),
            Method::TwoTimescale => {
                (tabular(move |known| RuleAgent(QLearning::new(known, sizes.clone()))), Backup::Max)
            }
            Method::Planning | Method::ActorCritic | Method::Commuter => {
                return Err(Error::input("this method keeps no table").in_field(field));
            }
            Method::Outside => {
                let agent: AgentFactory = Arc::new(|own| {
                    own.knowledge.drop_values();
                    Box::<OutsideAgent>::default()
                });
                (agent, Backup::Max)
            }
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
    let burn_in =
        Allowed::PROBABILITY.check(&format!("{prefix}.burn_in"), spec.burn_in.unwrap_or(0.0))?;
    let burn_in = (burn_in * plan.iterations as f64) as u64;
    let is_averaged = usual.stabiliser == Stabiliser::Averaged;
    Ok(if is_averaged {
        Averaging { recency, look_ahead, warm_up: plan.warm_up(), burn_in, ..usual }
    } else {
        usual
    })
}

fn tabular<D: DynAgent + 'static>(
    make: impl Fn(&Knowledge) -> D + Send + Sync + 'static,
) -> AgentFactory {
    Arc::new(move |own| Box::new(make(&own.knowledge)))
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
        Exploration::Decay { from, to } | Exploration::Thorough { from, to } => {
            check_all(exploration, &[(".from", Allowed::SHARE, from), (".to", Allowed::SHARE, to)])
        }
    }
}
