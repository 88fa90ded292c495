//! Why a learner missed, as far as the evidence says, and what answers that.

use super::circumstances::Circumstances;
use super::remedy::{Advice, raised, softmax};
use crate::basics::figure::{Count, Counted, Figure};
use crate::basics::policy::Operator;
use crate::results::{Check, Checks, Feedback, Finding, Stabiliser, Stability};

const MOST_ITERATIONS: u64 = 100_000_000;
pub(super) const MOST_STEPS: u64 = 100_000_000_000;
pub(super) const MOST_VEHICLES: u64 = 10_000_000;
/// So many learners start in each part of a game in about its true share.
const SURVEYORS: u64 = 5000;

/// The first cause that applies, since each would hide those after it. `missed` is the worst check.
pub(super) fn cause(checks: &Checks, missed: Check, run: &Circumstances<'_>) -> Option<Advice> {
    let causes =
        [wrong_operator, separate_parts, other_population, exploration, finite_crowd, dynamics];
    causes.iter().find_map(|cause| cause(checks, missed, run))
}

fn wrong_operator(_: &Checks, _: Check, run: &Circumstances<'_>) -> Option<Advice> {
    (run.terms.referee.has_flows() && run.terms.operator != Operator::GREEDY).then(|| {
        let cause = "Traffic is judged against Wardrop's equilibrium, in which nobody takes a dearer route.";
        Advice::new(cause, ["policy=Greedy".into()])
    })
}

fn separate_parts(checks: &Checks, _: Check, run: &Circumstances<'_>) -> Option<Advice> {
    let (group, vehicles) = (run.lead.group, run.terms.vehicles);
    let could_help = checks.equilibrium().finding != Finding::Met
        && (group.count < SURVEYORS || group.sharing.is_none());
    let parts =
        Some(could_help).filter(|could| *could).map(|_| run.parts()).filter(|parts| *parts > 1)?;
    let cause = format!(
        "The game has {parts} parts that no vehicle can leave, and a learner sees only its own. \
         Many learners that pool their visits see them all."
    );
    let crowd = (vehicles < SURVEYORS + run.terms.learners())
        .then(|| format!("crowd.vehicles={}", vehicles + SURVEYORS));
    Some(Advice::new(
        cause,
        ["learner=()".into(), format!("learner.count={SURVEYORS}")].into_iter().chain(crowd),
    ))
}

fn other_population(checks: &Checks, _: Check, run: &Circumstances<'_>) -> Option<Advice> {
    let (terms, lead) = (run.terms, run.lead);
    let may_be = terms.model.game.motion_reads_population()
        && lead.group.feedback == Feedback::Estimate
        && checks.crowd().finding != Finding::Met;
    let own = may_be.then(|| {
        super::exact::induced(&terms.model, &lead.consensus.policy, &lead.consensus.estimate)
    })?;
    let apart = terms.distance(&own.population, &lead.assessment.induced.population);
    (apart > checks.crowd().tolerance).then(|| {
        let cause = format!(
            "This policy keeps several populations in place, and the estimate and the crowd fell into two that \
             are {} apart. A learner that moves among the real crowd goes where it goes.",
            Figure(apart)
        );
        Advice::new(cause, ["learner.feedback=Live".into()])
    })
}

fn exploration(_: &Checks, _: Check, run: &Circumstances<'_>) -> Option<Advice> {
    let chance = run.lead.group.plan.stage(run.terms.iterations - 1).exploration;
    (chance > 0.01).then(|| {
        let cause = format!(
            "The learner still takes {} of its steps at random. They count in its estimate, and the crowd does not take them.",
            Figure(chance)
        );
        Advice::new(cause, ["learner.exploration=Decay(from:0.1,to:0.0003)".into()])
    })
}

fn finite_crowd(checks: &Checks, _: Check, run: &Circumstances<'_>) -> Option<Advice> {
    let vehicles = (run.lead.group.feedback == Feedback::Live).then_some(run.terms.vehicles)?;
    let cause = match run.finite_crowd_distance {
        Some(distance) if distance > checks.equilibrium().tolerance / 2.0 => format!(
            "The rewards come from {}, whose own equilibrium is {} from the mean field's.",
            Counted(vehicles, "vehicle"),
            Figure(distance)
        ),
        _ if vehicles < run.terms.usual.live_vehicles && run.has_usual_learner()
            || vehicles < 1000 =>
        {
            format!(
                "The rewards come from only {}. Their census is noisy and its learners sway it, which may blur the policy or move the equilibrium.",
                Counted(vehicles, "vehicle")
            )
        }
        _ => return None,
    };
    let factor = f64::max(10.0, run.terms.usual.live_vehicles as f64 / vehicles as f64);
    Some(Advice::new(cause, [raised("crowd.vehicles", vehicles, factor, MOST_VEHICLES)]))
}

fn dynamics(checks: &Checks, missed: Check, run: &Circumstances<'_>) -> Option<Advice> {
    let (on_equilibrium, swing) = (checks.equilibrium(), run.last_swing());
    let swings = swing > on_equilibrium.tolerance + 3.0 * on_equilibrium.noise;
    let overreacts = run.lead.group.stabiliser == Stabiliser::Plain
        && (swings || run.stability == Some(Stability::Overshoots));
    Some(
        if run.stability == Some(Stability::Repels)
            && !(overreacts && run.terms.operator.is_sharp())
        {
            let cause = "The nearest equilibrium is unstable: a small departure from it grows, with averaging or without.";
            Advice::new(cause, run.softening())
        } else if overreacts {
            let evidence = match swings {
                true => format!("The estimate still moves by {} in one iteration", Figure(swing)),
                false => "The spectral radius is above 1".into(),
            };
            let cause = format!(
                "{evidence}: each policy overreacts to the last estimate, so the contraction that QMI assumes does not hold. \
             Averaged QMI does not need it."
            );
            Advice::new(cause, run.usual_learner())
        } else if missed.finding == Finding::Exploitable {
            let cause = "The referee found no equilibrium, and a vehicle plainly gains by leaving this policy. \
                     A game whose rules jump with the population may have none. Smooth the jump; \
                 a softer policy helps only if it keeps the population away from it.";
            Advice::new(cause, run.softening())
        } else if on_equilibrium.finding != Finding::Met && (swings || run.is_approaching()) {
            let state = if swings {
                "has not come to rest"
            } else {
                "is still approaching the equilibrium"
            };
            let cause =
                format!("After {} iterations the estimate {state}.", Count(run.terms.iterations));
            Advice::new(
                cause,
                if run.can_change_learner() { run.usual_learner() } else { run.longer() },
            )
        } else {
            return None;
        },
    )
}

/// For a failure with no evident cause.
pub(super) fn guess(checks: &Checks, run: &Circumstances<'_>) -> Advice {
    let symptom = match (checks.equilibrium().finding, checks.crowd().finding) {
        (Finding::Met, Finding::Met) => {
            "The population is right and the policy is not, so Q is inexact."
        }
        (Finding::Met, _) => "The final policy leads the crowd elsewhere than the estimate.",
        _ => "The run shows no clear cause.",
    };
    let (answer, settings) = if run.terms.referee.has_flows() {
        ("The averaged flows may still carry the routes of early iterations.", run.longer())
    } else if run.can_change_learner() {
        (
            "The default Averaged learner centres its rewards, explores and runs on until it settles.",
            run.usual_learner(),
        )
    } else if run.terms.operator.is_sharp() {
        ("A greedy policy turns on the least error in Q.", run.softening())
    } else {
        let steps = raised("learner.steps", run.terms.steps, 4.0, MOST_STEPS);
        let iterations = format!("learner.iterations={}", run.terms.iterations);
        (
            "Noise in Q blurs a policy, and longer iterations leave less of it.",
            vec![steps, iterations],
        )
    };
    Advice::new(format!("{symptom} {answer}"), settings)
}

impl Circumstances<'_> {
    pub(super) fn softening(&self) -> Vec<String> {
        match self.terms.referee.has_flows() {
            true => self.longer(),
            false => vec![softmax(self.softer())],
        }
    }

    fn longer(&self) -> Vec<String> {
        vec![raised("learner.iterations", self.terms.iterations, 4.0, MOST_ITERATIONS)]
    }

    fn has_usual_learner(&self) -> bool {
        let (group, usual) = (self.lead.group, self.terms.usual);
        let is_centred = group.is_centred || self.terms.referee.has_flows();
        is_centred && self.terms.iterations.saturating_mul(self.terms.steps) >= usual.samples
    }

    fn can_change_learner(&self) -> bool {
        self.lead.group.is_built_in && !self.has_usual_learner() && !self.terms.referee.has_flows()
    }

    /// Drops all that was set of the learner, except who learns and from what.
    fn usual_learner(&self) -> Vec<String> {
        let group = self.lead.group;
        let stabiliser = "learner.stabiliser=Averaged".to_owned();
        if !group.is_built_in {
            return vec![stabiliser];
        }
        let kept = [
            (group.method == "OffPolicy").then(|| "learner.method=OffPolicy".into()),
            (group.count > 1).then(|| format!("learner.count={}", group.count)),
            (group.count > 1 && group.sharing_name != "Pooled")
                .then(|| format!("learner.sharing={}", group.sharing_name)),
            (group.feedback == Feedback::Live).then(|| "learner.feedback=Live".into()),
        ];
        ["learner=()".into(), stabiliser].into_iter().chain(kept.into_iter().flatten()).collect()
    }
}
