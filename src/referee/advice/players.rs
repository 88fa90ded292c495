//! Advice for a crowd that learns. Whatever it suggests, all who learned go on learning.

use crate::basics::figure::{Count, Counted, Figure};
use crate::referee::remedy::{
    Advice, MOST_ITERATIONS, MOST_LEARNERS, MOST_STEPS, MOST_VEHICLES, raised,
};
use crate::referee::role::Case;
use crate::referee::terms::Terms;
use crate::results::{Checks, Feedback, Finding};

/// Fewer vehicles sway their own census so much that its equilibrium is not the mean field's.
const SMALL_CROWD: u64 = 1000;
/// Fewer days leave most commuters without a single trial.
const FEWEST_DAYS: u64 = 50;
/// The chances of planning beyond which they are blamed.
const LEAST_FIRST_CHANCE: f64 = 0.02;
const MOST_LAST_CHANCE: f64 = 0.01;

impl Terms {
    /// So many times the vehicles.
    pub(crate) fn larger_crowd(&self, factor: f64) -> Vec<String> {
        let everyone_learns = self.followers() == 0 && self.learners() > 1;
        let most = if everyone_learns || self.is_n_player { MOST_LEARNERS } else { MOST_VEHICLES };
        let keeps_learning =
            (everyone_learns && self.usual.lead_can_be_all).then(|| "learner.count=All".to_owned());
        [raised("crowd.vehicles", self.vehicles, factor, most)]
            .into_iter()
            .chain(keeps_learning)
            .collect()
    }

    /// The field that gives each learner more samples, and a setting of it for so many times as many.
    pub(super) fn more_samples(&self, factor: f64) -> (&'static str, String) {
        let (field, count, most) = match self.ticks_are_days() {
            true => ("learner.iterations", self.iterations.max(FEWEST_DAYS), MOST_ITERATIONS),
            false if self.is_n_player => ("learner.iterations", self.iterations, MOST_ITERATIONS),
            false => ("learner.steps", self.steps, MOST_STEPS),
        };
        (field, raised(field, count, factor, most))
    }
}

/// A crowd in which all learn from each other, with a method that was made for a few.
pub(super) fn unsuited_method(run: &Case<'_>) -> Option<Advice> {
    let terms = run.terms;
    let lead = terms.lead();
    let is_ours = lead.is_built_in || lead.method == "Planning" || lead.method == "Optimistic";
    let applies = is_ours
        && terms.followers() == 0
        && lead.members > 1
        && lead.feedback == Feedback::Live
        && terms.groups.len() == 1;
    applies.then(|| {
        let cause = format!(
            "All {} learn at once, and with `{}` they all react to the same census and overshoot. The learner of `count: All` moves slowly enough for that.",
            Counted(terms.vehicles, "vehicle"),
            lead.method
        );
        let sharing = if ["Pooled", "Gossip"].contains(&&*lead.sharing_name) { &lead.sharing_name } else { "Independent" };
        let crowd = match terms.game.has_flows() || terms.vehicles < SMALL_CROWD {
            true => "crowd=()".to_owned(),
            false => format!("crowd=(vehicles:{})", terms.vehicles),
        };
        Advice::new(cause, [format!("learner=(count:All,sharing:{sharing})"), crowd])
    })
}

/// A rival whose learners lose much more than the lead group's do.
pub(super) fn losing_group(checks: &Checks, run: &Case<'_>) -> Option<Advice> {
    checks.get(Checks::NASH_GAP).filter(|check| check.finding == Finding::Missed)?;
    let excess = |group: usize| run.excess_gap(group).unwrap_or(0.0);
    let index = (1..run.terms.groups.len()).max_by(|a, b| excess(*a).total_cmp(&excess(*b)))?;
    let group = &run.terms.groups[index];
    (excess(index) > 2.0 * excess(0)).then(|| {
        let cause = format!(
            "The {} learners of `{}` lose {}% of what is at stake, and those of `{}` {}%.",
            Count(group.members),
            group.name,
            Figure(100.0 * excess(index)),
            run.terms.lead().name,
            Figure(100.0 * excess(0))
        );
        let method = if run.terms.ticks_are_days() { "Commuter" } else { "ActorCritic" };
        let usual = format!(
            "rivals.{}=(name:{:?},method:{method},count:{})",
            index - 1,
            group.name,
            group.members
        );
        let is_usual =
            group.is_of_players && group.plan.exploration == run.terms.lead().plan.exploration;
        Advice::new(cause, [if is_usual { run.terms.more_samples(4.0).1 } else { usual }])
    })
}

/// Commuters who seldom plan, or who are still trying routes at the end.
pub(super) fn planning_chance(run: &Case<'_>) -> Option<Advice> {
    let terms = run.terms;
    let chance = |day: u64| terms.lead().plan.stage(day).exploration;
    let [first, last] = [0, terms.iterations - 1].map(chance);
    let cause = if first < LEAST_FIRST_CHANCE {
        format!(
            "A commuter plans with a chance of only {} a day, so few ever try another route.",
            Figure(first)
        )
    } else if last > MOST_LAST_CHANCE {
        format!(
            "On the last day a commuter still plans with a chance of {}, and so many trials keep the costs moving.",
            Figure(last)
        )
    } else {
        return None;
    };
    Some(Advice::new(cause, ["learner.exploration=Decay(from:0.1,to:0.002)".into()]))
}

/// Whether few commuters are as near their own equilibrium as whole vehicles let them be.
fn is_coarse(checks: &Checks, run: &Case<'_>) -> bool {
    let is_content =
        checks.get(Checks::NASH_GAP).is_some_and(|check| check.finding == Finding::Met);
    let vehicles = run.terms.vehicles;
    vehicles < run.terms.usual.live_vehicles && (is_content || vehicles < SMALL_CROWD)
}

pub(super) fn small_crowd(checks: &Checks, run: &Case<'_>) -> Option<Advice> {
    let terms = run.terms;
    let vehicles = Counted(terms.vehicles, "vehicle");
    let cause = match run.measured.policy.reference.distance_to_finite_crowd {
        _ if terms.ticks_are_days() => is_coarse(checks, run).then(|| {
            format!("The demand is carried by {vehicles}, each whole, which may be too coarse for the equilibrium of continuous flows.")
        })?,
        Some(distance) if distance > checks.equilibrium().tolerance / 2.0 => {
            format!("The game of {vehicles} has an equilibrium of its own, {} from the mean field's.", Figure(distance))
        }
        _ => (terms.vehicles < SMALL_CROWD).then(|| format!("Each of only {vehicles} sways the census that pays it, which moves the equilibrium."))?,
    };
    let enough = if terms.ticks_are_days() { terms.usual.live_vehicles } else { SMALL_CROWD };
    Some(Advice::new(
        cause,
        terms.larger_crowd(
            (enough as f64 / terms.vehicles as f64).max(if terms.ticks_are_days() {
                1.0
            } else {
                10.0
            }),
        ),
    ))
}
