//! Which feature works in which kind of game. The refusals, the manual's table of them and the test
//! of every pair all come from [`FEATURES`].

use super::spec::{LearnerSpec, Method, PolicySpec, Spec, Update};
use crate::basics::error::{Error, Result};
use crate::referee::exact::Baseline;
use crate::results::Stabiliser;

/// What a game declares of itself. It may be of several kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// One table of states, and no layers.
    Stationary,
    /// Of those, one whose transitions read the population.
    MovingKernel,
    /// Of those, one whose functions give whole tables, as Python's do.
    WholeTables,
    /// With a start, ν or populations, and no horizon.
    Layered,
    Episode,
    /// Traffic, as a learner with a table has it, as a planning driver does, and as a commuter does.
    TabularTraffic,
    PlanningTraffic,
    Commuting,
    /// Traffic with queues, and that as any learner but a commuter has it.
    Queues,
    PlanningQueues,
}

use Kind::{
    Episode, Layered, MovingKernel, PlanningQueues, PlanningTraffic, Queues, Stationary,
    TabularTraffic, WholeTables,
};

pub(super) struct Feature {
    #[cfg_attr(
        not(test),
        expect(dead_code, reason = "the manual and the test of every pair read it")
    )]
    pub name: &'static str,
    /// Settings that ask for it.
    #[cfg_attr(
        not(test),
        expect(dead_code, reason = "the manual and the test of every pair read it")
    )]
    pub example: &'static [&'static str],
    /// `None` if it works in every game.
    pub limits: Option<Limits>,
}

pub(super) struct Limits {
    asked: Asked,
    /// Kinds of game, with why it has no meaning there.
    pub refusals: &'static [(&'static [Kind], &'static str)],
    help: &'static str,
}

/// Gives the field that asks for a feature, if one does.
enum Asked {
    ByGroup(fn(&LearnerSpec) -> Option<&'static str>),
    ByScenario(fn(&Spec) -> Option<&'static str>),
}

const fn everywhere(name: &'static str, example: &'static [&'static str]) -> Feature {
    Feature { name, example, limits: None }
}

/// For a way of learning that needs a table of states.
const fn without_queues(
    name: &'static str,
    example: &'static [&'static str],
    asked: Asked,
) -> Feature {
    let help = "leave it out. An `Agent` in Rust or an outside one can pick among routes as a commuter, with `feedback: Live` and `routes`";
    Feature {
        name,
        example,
        limits: Some(Limits { asked, refusals: &[(&[Queues], HAS_NO_STATES)], help }),
    }
}

const HAS_NO_STATES: &str = "with queues there is no table of states to step through or to solve, as a vehicle chooses its whole route by the clock";
const ROUTE_BY_ROUTE: &str = "with queues each day drives a falling share of the trips, whose vehicles take its routes, so the days fix how fast the crowd changes";
const KEEPS_NO_TABLE: &str = "this needs the tabular learners, as a planning driver keeps no Q table, so it cannot go with `method: Planning`";

pub(super) const FEATURES: &[Feature] = &[
    everywhere("one learner", &[]),
    everywhere("many learners, pooled", &["learner.count=4"]),
    everywhere("many learners, gossiping", &["learner.count=4", "learner.sharing=Gossip"]),
    everywhere("many learners, independent", &["learner.count=3", "learner.sharing=Independent"]),
    everywhere("a sharing rule in Rust", &["learner.count=4", r#"learner.sharing=Rust("pairs")"#]),
    everywhere("live feedback", &["learner.feedback=Live"]),
    everywhere("rivals", &["rivals=[(count: 2), (feedback: Live)]"]),
    Feature {
        name: "adoption",
        example: &["crowd.adoption=0.5"],
        limits: Some(Limits {
            asked: Asked::ByScenario(|spec| {
                spec.crowd.adoption.filter(|share| *share < 1.0).map(|_| "crowd.adoption")
            }),
            refusals: &[(&[Queues], ROUTE_BY_ROUTE)],
            help: "leave it out; `learner.iterations` counts the days",
        }),
    },
    Feature {
        name: "running on",
        example: &["learner.most_iterations=800"],
        limits: Some(Limits {
            asked: Asked::ByGroup(|group| group.most_iterations.map(|_| "most_iterations")),
            refusals: &[(&[Queues], ROUTE_BY_ROUTE)],
            help: "leave it out; `learner.iterations` counts the days",
        }),
    },
    everywhere("the deviation check", &["check.deviation=true"]),
    without_queues(
        "an `Agent` in Rust",
        &[r#"learner.method=Rust("agent")"#],
        Asked::ByGroup(steps_in_rust),
    ),
    without_queues(
        "a `LearningRule` in Rust",
        &[r#"learner.method=Rust("rule")"#],
        Asked::ByGroup(steps_in_rust),
    ),
    without_queues(
        "outside agents",
        &["learner.method=Outside", "learner.count=40"],
        Asked::ByGroup(steps_outside),
    ),
    without_queues(
        "live outside agents",
        &["learner.method=Outside", "learner.count=40", "learner.feedback=Live"],
        Asked::ByGroup(steps_outside),
    ),
    without_queues(
        "on-policy QMI",
        &["learner.method=OnPolicy"],
        Asked::ByGroup(|group| (group.method == Some(Method::OnPolicy)).then_some("method")),
    ),
    without_queues(
        "optimistic QMI",
        &["learner.method=Optimistic"],
        Asked::ByGroup(|group| (group.method == Some(Method::Optimistic)).then_some("method")),
    ),
    without_queues(
        "a baseline solver",
        &["solver=(method: FictitiousPlay, iterations: 300)"],
        Asked::ByScenario(|spec| spec.solver.as_ref().map(|_| "solver")),
    ),
    everywhere("every vehicle learns", &["learner=(count: All)"]),
    everywhere("all, and they gossip", &["learner=(count: All, sharing: Gossip)"]),
    everywhere(
        "shares, beside followers",
        &["learner=(share: 0.4)", "rivals=[(share: 0.2, sharing: Pooled)]"],
    ),
    everywhere(
        "all, with agents in Rust",
        &["learner=(count: All)", r#"rivals=[(count: 30, method: Rust("agent"))]"#],
    ),
    Feature {
        name: "the actor-critic",
        example: &["learner=(method: ActorCritic, share: 0.5)"],
        limits: Some(Limits {
            asked: Asked::ByGroup(|group| {
                (group.method == Some(Method::ActorCritic)).then_some("method")
            }),
            refusals: &[(
                &[TabularTraffic, PlanningTraffic, Queues],
                "an actor-critic keeps a row for every destination and link, and drives too few trips to fill them",
            )],
            help: "use `method: Commuter`",
        }),
    },
    Feature {
        name: "the commuter",
        example: &["learner=(method: Commuter, share: 0.5)"],
        limits: Some(Limits {
            asked: Asked::ByGroup(|group| {
                group.commutes().then_some(if group.routes.is_some() { "routes" } else { "method" })
            }),
            refusals: &[(
                &[Stationary, Layered, Episode],
                "commuters and their routes need a road map and trips, so they are for Traffic only",
            )],
            help: "leave it out",
        }),
    },
    Feature {
        name: "off-policy QMI",
        example: &["learner.method=OffPolicy"],
        limits: Some(Limits {
            asked: Asked::ByGroup(|group| {
                (group.method == Some(Method::OffPolicy)).then_some("method")
            }),
            refusals: &[
                (
                    &[MovingKernel],
                    "off-policy QMI learns Q and M as two separate sequences, and a kernel that depends on the population ties them together",
                ),
                (&[Queues], HAS_NO_STATES),
            ],
            help: "use `method: OnPolicy`",
        }),
    },
    Feature {
        name: "M moved on every step",
        example: &["learner.method=TwoTimescale"],
        limits: Some(Limits {
            asked: Asked::ByGroup(|group| match group.method {
                Some(Method::SemiSgd | Method::TwoTimescale) => Some("method"),
                Some(Method::Rust(_)) => group.estimate_rate.map(|_| "estimate_rate"),
                _ => None,
            }),
            refusals: &[
                (
                    &[WholeTables, Layered, Episode],
                    "this method moves M on every step, so it would call the game's functions on every step, and they give only whole tables",
                ),
                (&[Queues], HAS_NO_STATES),
            ],
            help: "use `OnPolicy`, `OffPolicy` or `Outside`",
        }),
    },
    Feature {
        name: "the planning driver",
        example: &["learner.method=Planning"],
        limits: Some(Limits {
            asked: Asked::ByGroup(|group| {
                (group.method == Some(Method::Planning)).then_some("method")
            }),
            refusals: &[(
                &[Stationary, Layered, Episode],
                "the planning driver needs a road map and trips, so it is for Traffic only",
            )],
            help: "leave out `method`",
        }),
    },
    Feature {
        name: "a choice of how trips are drawn",
        example: &["learner.trips=Independent"],
        limits: Some(Limits {
            asked: Asked::ByGroup(|group| group.trips.map(|_| "trips")),
            refusals: &[
                (
                    &[Stationary, Layered, Episode, TabularTraffic],
                    "only a planning driver is handed its trips, and any other learner draws its moves independently",
                ),
                (&[Queues], ROUTE_BY_ROUTE),
            ],
            help: "leave it out",
        }),
    },
    Feature {
        name: "the centred update",
        example: &["learner.update=Centred"],
        limits: Some(Limits {
            asked: Asked::ByGroup(|group| {
                let has_update = matches!(
                    group.method,
                    Some(Method::OnPolicy | Method::OffPolicy | Method::Planning) | None
                );
                (has_update && group.update == Some(Update::Centred)).then_some("update")
            }),
            refusals: &[(
                &[Episode, TabularTraffic, PlanningTraffic, Queues],
                "`Centred` takes a constant off every reward, which needs a discount below 1 and no last step",
            )],
            help: "use `update: Direct`",
        }),
    },
    Feature {
        name: "the replayed update",
        example: &["learner.update=Replayed"],
        limits: Some(Limits {
            asked: Asked::ByGroup(|group| {
                (group.update == Some(Update::Replayed)).then_some("update")
            }),
            refusals: &[(
                &[Stationary, TabularTraffic, PlanningTraffic, Queues],
                "`Replayed` learns layer by layer, so it is for a game with a horizon, a start, `nu` or populations",
            )],
            help: "leave out `update`, or give a custom game the even `start: \"1\"`",
        }),
    },
    Feature {
        name: "settings of a Q table",
        example: &["learner.burn_in=0.1"],
        limits: Some(Limits {
            asked: Asked::ByGroup(setting_of_a_table),
            refusals: &[(&[PlanningTraffic], KEEPS_NO_TABLE), (&[PlanningQueues], HAS_NO_STATES)],
            help: "leave out one of the two",
        }),
    },
    Feature {
        name: "a soft policy",
        example: &["policy=Softmax(inverse_temperature: 60)"],
        limits: Some(Limits {
            asked: Asked::ByScenario(|spec| is_soft(spec).then_some("policy")),
            refusals: &[(&[PlanningTraffic], KEEPS_NO_TABLE), (&[PlanningQueues], HAS_NO_STATES)],
            help: "leave out one of the two",
        }),
    },
    Feature {
        name: "the baseline `Fpi`",
        example: &["solver=(method: Fpi(sweeps: 5), iterations: 50)"],
        limits: Some(Limits {
            asked: Asked::ByScenario(|spec| {
                matches!(spec.solver.as_ref()?.method, Baseline::Fpi { .. })
                    .then_some("solver.method")
            }),
            refusals: &[
                (
                    &[Layered, Episode],
                    "`Fpi` cuts sweeps short, and a layered game is solved by whole passes",
                ),
                (&[Queues], HAS_NO_STATES),
            ],
            help: "use `ExactFpi`, `FictitiousPlay` or `MirrorDescent`",
        }),
    },
    Feature {
        name: "a tolerance for the relative gap",
        example: &["check.gap_tolerance=0.03"],
        limits: Some(Limits {
            asked: Asked::ByScenario(|spec| {
                spec.check.gap_tolerance.map(|_| "check.gap_tolerance")
            }),
            refusals: &[(&[Stationary, Layered, Episode], "only Traffic has a relative gap")],
            help: "leave it out",
        }),
    },
];

fn steps_in_rust(group: &LearnerSpec) -> Option<&'static str> {
    (matches!(group.method, Some(Method::Rust(_))) && !group.commutes()).then_some("method")
}

/// An outside agent that does not pick among routes as a commuter.
fn steps_outside(group: &LearnerSpec) -> Option<&'static str> {
    (group.method == Some(Method::Outside) && !group.commutes()).then_some("method")
}

pub(super) fn is_soft(spec: &Spec) -> bool {
    spec.policy.is_some_and(|policy| !matches!(policy, PolicySpec::Greedy))
}

/// The first field that says how a Q table is learned, or how its estimate is averaged.
pub(super) fn setting_of_a_table(group: &LearnerSpec) -> Option<&'static str> {
    let fields = [
        ("stabiliser", group.stabiliser == Some(Stabiliser::Plain)),
        ("step_size", group.step_size.is_some()),
        ("update", group.update.is_some()),
        ("recency", group.recency.is_some()),
        ("look_ahead", group.look_ahead.is_some()),
        ("burn_in", group.burn_in.is_some()),
        ("estimate_rate", group.estimate_rate.is_some()),
        ("optimism", group.optimism.is_some()),
        ("backup", group.backup.is_some()),
        ("sharpening", group.sharpening.is_some()),
        ("exploration", group.exploration.is_some()),
    ];
    fields.into_iter().find_map(|(field, is_set)| is_set.then_some(field))
}

impl Limits {
    /// Why a game of these `kinds` refuses the feature, if it does.
    pub fn refusal(&self, kinds: &[Kind]) -> Option<&'static str> {
        let applies = |refusing: &[Kind]| refusing.iter().any(|kind| kinds.contains(kind));
        self.refusals.iter().find_map(|(refusing, reason)| applies(refusing).then_some(*reason))
    }
}

/// Refuses the first feature that `spec` asks for in vain. `kinds` says what the game is to a group.
pub(super) fn admit(spec: &Spec, kinds: impl Fn(&LearnerSpec) -> Vec<Kind>) -> Result<()> {
    for (prefix, group) in spec.groups() {
        let kinds = kinds(group);
        for limits in FEATURES.iter().filter_map(|feature| feature.limits.as_ref()) {
            let field = match limits.asked {
                Asked::ByGroup(asked) => asked(group).map(|field| format!("{prefix}.{field}")),
                Asked::ByScenario(asked) => asked(spec).map(str::to_owned),
            };
            if let Some((field, reason)) = field.zip(limits.refusal(&kinds)) {
                return Err(Error::input(reason).with_help(limits.help).in_field(field));
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
