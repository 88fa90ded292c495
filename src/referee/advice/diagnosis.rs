//! Why a learner missed, as far as the evidence says, and what answers that.

use super::players::{losing_group, planning_chance, small_crowd, unsuited_method};
use crate::basics::figure::{Count, Counted, Figure};
use crate::basics::policy::Operator;
use crate::learn::tabular::StepSize;
use crate::referee::evidence::Entry;
use crate::referee::measurements::PolicyMeasurements;
use crate::referee::remedy::{Advice, MOST_ITERATIONS, MOST_STEPS, MOST_VEHICLES, raised, softmax};
use crate::referee::role::Case;
use crate::referee::terms::Terms;
use crate::results::{Check, Checks, Feedback, Finding, Stabiliser, Stability};

/// So many learners start in each part of a game in about its true share.
const SURVEYORS: u64 = 5000;
/// Noise alone does not bring a policy's exploitability below this share of the soft equilibrium's.
const SHARPER: f64 = 0.75;
const FEWEST_DAYS_TO_BLAME_THE_CROWD: u64 = 200;
const USUAL_LEARNER: &str =
    "The default Averaged learner explores, and takes the steps that this game needs.";
const EARLY_ROUTES: &str = "The averaged flows may still carry the routes of early iterations.";
/// Four times so many is what averaged flows need in even a small city.
const FEWEST_FOR_FLOWS: u64 = 25;

/// The first cause that applies, since each would hide those after it. `missed` is the worst check.
pub(super) fn cause(checks: &Checks, missed: Check, run: &Case<'_>) -> Option<Advice> {
    let of_a_crowd = wrong_operator(checks, missed, run).or_else(|| unsuited_method(run));
    if of_a_crowd.is_some() || run.terms.is_n_player {
        return of_a_crowd.or_else(|| of_players(checks, missed, run));
    }
    let causes = [
        sharper_agent,
        careless_rival,
        separate_parts,
        other_population,
        exploration,
        finite_crowd,
        dynamics,
    ];
    causes.iter().find_map(|cause| cause(checks, missed, run))
}

fn of_players(checks: &Checks, missed: Check, run: &Case<'_>) -> Option<Advice> {
    let terms = run.terms;
    let own_agent = || (!terms.lead().is_of_players).then(|| sharper_agent(checks, missed, run))?;
    let trials = || match terms.ticks_are_days() {
        true => planning_chance(run).filter(|_| terms.lead().is_of_players),
        false => exploration(checks, missed, run),
    };
    let found = losing_group(checks, run).or_else(own_agent).or_else(trials);
    let longer = || terms.more_samples(4.0).1;
    if let Some(advice) = found {
        return Some(advice);
    }
    let has_few_days = terms.ticks_are_days() && terms.iterations < FEWEST_DAYS_TO_BLAME_THE_CROWD;
    let swings = run.last_swing() > checks.equilibrium().tolerance / 4.0
        || checks.crowd().finding == Finding::Missed;
    Some(match small_crowd(checks, run) {
        Some(advice) if has_few_days => {
            advice.and(Advice::new("The commuters have had few days.", [longer()]))
        }
        Some(advice) => advice,
        None if swings && !terms.game.has_flows() => Advice::new(
            "The crowd still swings: its learners answer each other faster than their values can follow. A softer policy damps that.",
            run.softening(),
        ),
        None => Advice::new(
            "Each learner has only its own steps to learn from, and a longer run leaves less noise in its choices.",
            [longer()],
        ),
    })
}

fn wrong_operator(_: &Checks, _: Check, run: &Case<'_>) -> Option<Advice> {
    if run.terms.game.has_flows() && run.terms.operator.dispersion().is_some() {
        let cause = "With a softmax, Traffic is judged against the logit equilibrium, whose soft values only `Optimistic` learns.";
        return (run.terms.lead().method != "Optimistic" && !run.terms.ticks_are_days())
            .then(|| Advice::new(cause, ["learner.method=Optimistic".into()]));
    }
    (run.terms.game.has_flows() && run.terms.operator != Operator::GREEDY).then(|| {
        let cause = "Traffic is judged against Wardrop's equilibrium, in which nobody takes a dearer route.";
        Advice::new(cause, ["policy=Greedy".into()])
    })
}

/// A policy that is far less exploitable than the soft equilibrium's misses it on the side of Nash.
pub(crate) fn too_sharp(terms: &Terms, policy: &PolicyMeasurements) -> Option<Advice> {
    let own = policy.score.exploitability?;
    let aim = policy.reference.exploitability.filter(|aim| own < SHARPER * aim)?;
    (terms.operator != Operator::GREEDY && !terms.game.has_flows()).then(|| {
        let cause = format!(
            "The policy fails only because it is sharper than the scenario's soft `policy`: its exploitability \
             is {}, and that equilibrium's is {}. With `policy: Greedy` it is judged against Nash.",
            Figure(own),
            Figure(aim)
        );
        Advice::new(cause, ["policy=Greedy".into()])
    })
}

/// Only a user's own agent can be sharper than the scenario says.
fn sharper_agent(checks: &Checks, _: Check, run: &Case<'_>) -> Option<Advice> {
    let may_be = !run.terms.lead().is_built_in && checks.crowd().finding == Finding::Met;
    too_sharp(run.terms, &run.measured.policy).filter(|_| may_be)
}

/// Rivals are part of the census, which the verdict reads and which pays a live learner.
fn careless_rival(checks: &Checks, _: Check, run: &Case<'_>) -> Option<Advice> {
    let Case { terms, measured, .. } = *run;
    let feels_them =
        terms.lead().feedback == Feedback::Live || checks.crowd().finding != Finding::Met;
    let share = |index: usize| terms.groups[index].members as f64 / terms.vehicles as f64;
    let gain = |index: usize| measured.groups[index].score.exploitability.unwrap_or(0.0);
    let pull = |index: usize| {
        share(index)
            * run.vs_equilibrium(index, &run.evidence.groups[index].estimate).unwrap_or(0.0)
    };
    let movers = (1..terms.groups.len())
        .filter(|index| feels_them && pull(*index) > checks.crowd().tolerance / 2.0);
    let index = movers.max_by(|a, b| (share(*a) * gain(*a)).total_cmp(&(share(*b) * gain(*b))))?;
    let (group, rival) = (&terms.groups[index], index - 1);
    (gain(index) > 2.0 * gain(0)).then(|| {
        let cause = format!(
            "The group `{}` is {} of the {}, and has the exploitability {} against the learner's {}. It moves the crowd that they share.",
            group.name,
            Count(group.members),
            Counted(terms.vehicles, "vehicle"),
            Figure(gain(index)),
            Figure(gain(0))
        );
        let setting = match group.step_size {
            StepSize::Constant(size) if size > 0.02 && !terms.game.has_flows() => "step_size=Constant(0.01)".into(),
            _ => format!("count={}", if group.is_outside { group.populations } else { 1 }),
        };
        Advice::new(cause, [format!("rivals.{rival}.{setting}")])
    })
}

fn separate_parts(checks: &Checks, _: Check, run: &Case<'_>) -> Option<Advice> {
    let (group, vehicles) = (run.terms.lead(), run.terms.vehicles);
    let could_help = checks.equilibrium().finding != Finding::Met
        && (group.count < SURVEYORS || group.sharing.is_none());
    let parts = Some(could_help)
        .filter(|could| *could)
        .map(|_| run.referee.separate_parts())
        .filter(|parts| *parts > 1)?;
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

fn other_population(checks: &Checks, _: Check, run: &Case<'_>) -> Option<Advice> {
    let may_be =
        run.terms.lead().feedback == Feedback::Estimate && checks.crowd().finding != Finding::Met;
    let own = may_be.then(|| run.referee.induced_from_estimate(run))??;
    let apart = run.referee.distance(&own, &run.measured.policy.induced);
    (apart > checks.crowd().tolerance).then(|| {
        let cause = format!(
            "This policy keeps several populations in place, and the estimate and the crowd fell into two that \
             are {} apart. A learner that moves among the real crowd goes where it goes.",
            Figure(apart)
        );
        Advice::new(cause, ["learner.feedback=Live".into()])
    })
}

fn exploration(_: &Checks, _: Check, run: &Case<'_>) -> Option<Advice> {
    let chance = run.terms.lead().plan.stage(run.terms.iterations - 1).exploration;
    (chance > 0.01 && run.terms.lead().counts_exploration).then(|| {
        let cause = format!(
            "The learner still takes {} of its steps at random. They count in its estimate, and the crowd does not take them.",
            Figure(chance)
        );
        Advice::new(cause, ["learner.exploration=Decay(from:0.1,to:0.0003)".into()])
    })
}

fn finite_crowd(checks: &Checks, _: Check, run: &Case<'_>) -> Option<Advice> {
    let vehicles = (run.terms.lead().feedback == Feedback::Live).then_some(run.terms.vehicles)?;
    let cause = match run.measured.policy.reference.distance_to_finite_crowd {
        Some(distance) if distance > checks.equilibrium().tolerance / 2.0 => format!(
            "The rewards come from {}, whose own equilibrium is {} from the mean field's.",
            Counted(vehicles, "vehicle"),
            Figure(distance)
        ),
        _ if vehicles < run.terms.usual.live_vehicles && run.has_usual_learner()
            || vehicles < 1000 =>
        {
            format!(
                "The rewards come from a live crowd of only {}. Its census is noisy and its learners sway it, which may blur the policy or move the equilibrium.",
                Counted(vehicles, "vehicle")
            )
        }
        _ => return None,
    };
    let factor = f64::max(10.0, run.terms.usual.live_vehicles as f64 / vehicles as f64);
    // Averaged flows would still carry the routes that the small crowd gave.
    let longer = run.terms.game.has_flows().then(|| run.longer());
    let larger = raised("crowd.vehicles", vehicles, factor, MOST_VEHICLES);
    Some(Advice::new(cause, [larger].into_iter().chain(longer.into_iter().flatten())))
}

fn dynamics(checks: &Checks, missed: Check, run: &Case<'_>) -> Option<Advice> {
    let (on_equilibrium, swing) = (checks.equilibrium(), run.last_swing());
    let is_missed =
        on_equilibrium.finding != Finding::Met && on_equilibrium.noise <= on_equilibrium.tolerance;
    let assumptions = run.measured.policy.reference.assumptions.filter(|_| is_missed);
    let stability = assumptions.and_then(|assumptions| assumptions.stability());
    let swings = swing > on_equilibrium.tolerance + 3.0 * on_equilibrium.noise;
    let overreacts = run.terms.lead().stabiliser == Stabiliser::Plain
        && (swings || stability == Some(Stability::Overshoots));
    Some(
        if stability == Some(Stability::Repels) && !(overreacts && run.terms.operator.is_sharp()) {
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
        } else if missed.finding == Finding::Exploitable && !run.terms.game.has_flows() {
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
            let reason = match (run.terms.game.has_flows(), run.can_change_learner()) {
                (true, _) => EARLY_ROUTES,
                (_, true) => USUAL_LEARNER,
                _ => "",
            };
            let cause = format!(
                "After {} iterations the estimate {state}. {reason}",
                Count(run.terms.iterations)
            );
            let cause = cause.trim_end();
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
pub(super) fn guess(checks: &Checks, run: &Case<'_>) -> Advice {
    let symptom = match (checks.equilibrium().finding, checks.crowd().finding) {
        (Finding::Met, Finding::Met) => {
            "The population is right and the policy is not, so Q is inexact."
        }
        (Finding::Met, _) => "The final policy leads the crowd elsewhere than the estimate.",
        _ => "The run shows no clear cause.",
    };
    let (answer, settings) = if run.terms.game.has_flows() {
        (EARLY_ROUTES, run.longer())
    } else if run.can_change_learner() {
        (USUAL_LEARNER, run.usual_learner())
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

impl Case<'_> {
    /// The largest of the estimate's last few moves, since an oscillation can pause.
    fn last_swing(&self) -> f64 {
        let moves = self.evidence.history.windows(2).rev().take(3);
        let distance =
            |pair: &[Entry]| self.referee.distance(&pair[0].estimates[0], &pair[1].estimates[0]);
        moves.map(distance).fold(0.0, f64::max)
    }

    /// Whether the distance fell by a twentieth in each of the run's last two quarters.
    fn is_approaching(&self) -> bool {
        let distances = [2, 3, 4].map(|quarters| {
            let is_due =
                |entry: &&Entry| 4 * (entry.iteration + 1) >= quarters * self.terms.iterations;
            self.vs_equilibrium(0, &self.evidence.history.iter().find(is_due)?.estimates[0])
        });
        let has_fallen = |pair: &[Option<f64>]| {
            pair[0].zip(pair[1]).is_some_and(|(before, after)| after < 0.95 * before)
        };
        distances.windows(2).all(has_fallen)
    }

    pub(super) fn softening(&self) -> Vec<String> {
        self.referee.softer(self).map_or_else(|| self.longer(), |softer| vec![softmax(softer)])
    }

    fn longer(&self) -> Vec<String> {
        let least = if self.terms.game.has_flows() { FEWEST_FOR_FLOWS } else { 0 };
        vec![raised("learner.iterations", self.terms.iterations.max(least), 4.0, MOST_ITERATIONS)]
    }

    fn has_usual_learner(&self) -> bool {
        let (group, usual) = (self.terms.lead(), self.terms.usual);
        (group.has_usual_update || self.terms.game.has_flows())
            && self.terms.iterations.saturating_mul(self.terms.steps) >= usual.samples
    }

    fn can_change_learner(&self) -> bool {
        self.terms.lead().is_built_in && !self.has_usual_learner() && !self.terms.game.has_flows()
    }

    /// Drops all that was set of the learner, except who learns and from what.
    fn usual_learner(&self) -> Vec<String> {
        let group = self.terms.lead();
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
