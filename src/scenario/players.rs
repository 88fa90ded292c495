//! The N-player game: sizes the groups that are given as parts of the crowd, chooses the small learners
//! for them, and fills in their budget. A field that is out of range is refused afterwards.

use super::capabilities::{is_soft, setting_of_a_table};
use super::defaults::{VEHICLES, one_digit};
use super::spec::{LearnerSpec, Method, Sharing, Spec};
use super::values::{Allowed, Whole, count};
use crate::basics::error::{Error, Result};
use crate::basics::figure::{Count, Counted};
use crate::basics::limits;
use crate::learn::{Exploration, Sharpening};
use crate::results::Feedback;
use crate::traffic::usual_days;

const ITERATIONS: u64 = 200;
/// So many ticks are afforded to so many actor-critics. The ticks of a larger crowd fall as this power of
/// its size, since its mean forgives more noise in each.
const TICKS: f64 = 5e5;
const CROWD: f64 = 1000.0;
const FALL: f64 = 0.73;
/// The ticks for each of a player's pairs: at most, and at least while all steps together stay within the last.
const MOST_TICKS_PER_PAIR: f64 = 2e4;
const FEWEST_TICKS_PER_PAIR: f64 = 300.0;
const MOST_STEPS: f64 = 5e9;
/// A step of a learner with the engine's tables costs about so many of an actor-critic.
const COST_OF_TABLES: f64 = 10.0;
/// With more pairs for each player, the default crowd is the smaller one above.
const MANY_PAIRS: u64 = 500;
/// Sharing actor-critics meet after so many ticks for each of their states, and at least so many in all.
const TICKS_BETWEEN_MEETINGS: [u64; 2] = [16, 64];
const ROUTES: u64 = 4;
/// The chance that a commuter plans on its last day.
const LAST_CHANCE: f64 = 0.002;
/// A crowd that is some times smaller than this gets that many times the days, up to the next figure. They
/// cost it little, and where many routes nearly tie it needs them.
const LARGE_CITY: u64 = 100_000;
const MOST_DAYS_FACTOR: u64 = 5;
const SETTLING_DAYS: u64 = 2000;

/// What a game's defaults for a crowd of learners depend on.
pub(super) struct Field {
    /// The total, for Traffic.
    pub demand: Option<f64>,
    /// With queues: the fewest links of a mean trip.
    pub queue_passages: Option<f64>,
    /// Whether Traffic has a softmax policy.
    pub is_logit: bool,
    pub populations: u64,
    /// Those of one population.
    pub states: u64,
    pub pairs: u64,
    pub most_actions: u64,
    pub episode_ticks: u64,
}

#[derive(Default)]
pub(super) struct Sizing {
    pub lead_can_be_all: bool,
    pub remarks: Vec<String>,
}

impl LearnerSpec {
    fn is_part_of_crowd(&self) -> bool {
        self.count == Some(Whole::ALL) || self.share.is_some()
    }

    fn size(&self) -> u64 {
        self.count.map_or(1, |Whole(count)| count)
    }

    /// How many vehicles one of its `count` is.
    fn vehicles_each(&self, field: &Field) -> u64 {
        if self.is_of_players() || self.method == Some(Method::Outside) {
            1
        } else {
            field.populations
        }
    }

    /// The first field that a player has no use for. A commuter's `exploration` is its chance of planning.
    fn unused_by_players(&self, on_roads: bool) -> Option<&'static str> {
        let mut rest = Self { exploration: None, ..self.clone() };
        if !on_roads {
            (rest.sharpening, rest.recency) = (None, None);
        }
        let others = [
            ("most_iterations", self.most_iterations.is_some()),
            ("feedback", self.feedback == Some(Feedback::Estimate)),
            ("sharing", matches!(self.sharing, Some(Sharing::Rust(_)))),
            ("trips", self.trips.is_some()),
            ("routes", self.routes.is_some()),
            ("steps", on_roads && self.steps.is_some_and(|steps| steps != Whole(1))),
        ];
        setting_of_a_table(&rest)
            .or_else(|| others.into_iter().find_map(|(field, is_set)| is_set.then_some(field)))
    }
}

pub(super) fn fill(spec: &mut Spec, field: &Field) -> Result<Sizing> {
    let has_shares = spec.groups().any(|(_, group)| group.is_part_of_crowd());
    let lead_can_be_all = spec.learner.share.is_none()
        && spec.rivals.iter().all(|rival| rival.count != Some(Whole::ALL));
    let is_named = spec.groups().any(|(_, group)| group.is_of_players() || group.commutes());
    if !has_shares && !is_named && !is_spelled_out(spec, field) {
        return Ok(Sizing { lead_can_be_all, remarks: Vec::new() });
    }
    let leads_a_crowd = spec.learner.is_part_of_crowd() || spec.learner.size() > 1;
    for (index, group) in spec.groups_mut().enumerate() {
        let is_new = group.is_part_of_crowd() || group.is_of_players() || group.commutes();
        if is_new {
            group.feedback.get_or_insert(Feedback::Live);
        }
        if is_new || index > 0 && (has_shares || is_named) {
            group.sharing.get_or_insert(Sharing::Independent);
        }
    }
    let feedback = spec.learner.feedback;
    spec.rivals.iter_mut().for_each(|rival| rival.feedback = rival.feedback.or(feedback));

    let commutes = choose_methods(spec, field, leads_a_crowd);
    let mut remarks = Vec::from_iter(remark_on_tables(&spec.learner, field));
    remarks.extend(size_groups(spec, field, commutes)?);
    if commutes {
        fill_days(spec, field)?;
    } else {
        fill_ticks(spec, field, leads_a_crowd)?;
    }
    for (prefix, group) in spec.groups().filter(|(_, group)| group.is_of_players()) {
        admit(group, &prefix, field)?;
    }
    Ok(Sizing { lead_can_be_all, remarks })
}

/// Whether numbers say what `count: All` does.
fn is_spelled_out(spec: &Spec, field: &Field) -> bool {
    let lead = &spec.learner;
    let is_live =
        spec.groups().all(|(_, group)| group.feedback.or(lead.feedback) == Some(Feedback::Live));
    let learners = spec.groups().map(|(_, group)| group.size()).fold(0, u64::saturating_add);
    let is_everyone = match spec.crowd.vehicles {
        Some(Whole(vehicles)) => learners == vehicles,
        None => field
            .demand
            .map_or(learners >= VEHICLES, |demand| (learners as f64 - demand).abs() < 1.0),
    };
    let keeps_time = lead.steps.zip(spec.crowd.ticks).is_none_or(|(steps, ticks)| steps == ticks);
    let is_open = |group: &LearnerSpec| match &group.method {
        None => group.unused_by_players(field.demand.is_some()).is_none(),
        Some(method) => {
            matches!(method, Method::Rust(_)) && field.demand.is_none() && field.populations == 1
        }
    };
    is_live
        && is_everyone
        && learners > 1
        && keeps_time
        && spec.groups().all(|(_, group)| is_open(group))
}

/// Returns whether the vehicles commute.
fn choose_methods(spec: &mut Spec, field: &Field, leads_a_crowd: bool) -> bool {
    let on_roads = field.demand.is_some();
    let is_open = |group: &LearnerSpec| {
        group.method.is_none()
            && group.feedback == Some(Feedback::Live)
            && group.unused_by_players(on_roads).is_none()
    };
    if !on_roads {
        let groups = spec.groups_mut().skip(usize::from(!leads_a_crowd));
        groups
            .filter(|group| is_open(group))
            .for_each(|group| group.method = Some(Method::ActorCritic));
        return false;
    }
    let is_own = |group: &LearnerSpec| matches!(group.method, Some(Method::Rust(_)));
    let lead = &spec.learner;
    let would_commute = leads_a_crowd
        && (field.is_logit || !is_soft(spec))
        && (is_open(lead) || is_own(lead) && lead.feedback == Some(Feedback::Live));
    if !would_commute && !spec.groups().any(|(_, group)| group.commutes()) {
        return false;
    }
    for group in spec.groups_mut() {
        group.method.get_or_insert(Method::Commuter);
        group.feedback.get_or_insert(Feedback::Live);
        if is_own(group) {
            group.routes.get_or_insert(Whole(ROUTES));
        }
    }
    true
}

/// A scenario that was written for one learner often has a field that the small learners cannot take.
fn remark_on_tables(lead: &LearnerSpec, field: &Field) -> Option<String> {
    let is_meant =
        lead.is_of_players() || matches!(lead.method, Some(Method::Rust(_) | Method::Outside));
    if lead.count != Some(Whole::ALL) || is_meant {
        return None;
    }
    let cause = match lead.method {
        Some(_) => "method",
        None => lead.unused_by_players(field.demand.is_some())?,
    };
    Some(format!(
        "`learner.{cause}` keeps the method of a lone learner, which is slow in a crowd. For the one that is made for that, use --set 'learner=(count:All)' --set 'crowd=()'."
    ))
}

/// A sum of whole trips may fall just short of itself.
pub(super) fn whole_vehicles(demand: f64) -> u64 {
    ((demand + 1e-3) as u64).max(1)
}

/// Turns `share` and `All` into counts.
fn size_groups(spec: &mut Spec, field: &Field, commutes: bool) -> Result<Vec<String>> {
    let counted = spec.groups().filter(|(_, group)| !group.is_part_of_crowd());
    let counted = counted
        .map(|(_, group)| group.size().saturating_mul(group.vehicles_each(field)))
        .fold(0, u64::saturating_add);
    let usual = match field.demand.filter(|_| commutes) {
        Some(demand) => whole_vehicles(demand) as f64,
        None if field.pairs > MANY_PAIRS => CROWD,
        None => VEHICLES as f64,
    };
    if spec.crowd.vehicles.is_none() && usual > limits::LEARNERS.most as f64 {
        let help = "set `crowd.vehicles`, and each vehicle stands for its share of the demand";
        return limits::LEARNERS
            .admit(usual as u64)
            .map(|()| Vec::new())
            .map_err(|error| error.with_help(help).in_field("game.demand"));
    }
    let vehicles = count(
        "crowd.vehicles",
        &mut spec.crowd.vehicles,
        (usual as u64).max(counted),
        1,
        limits::VEHICLES,
    )?;

    let prefixes: Vec<String> = spec.groups().map(|(prefix, _)| prefix).collect();
    let (mut taken, mut shares, mut sized) = (counted, 0.0, 0);
    let mut rest: Option<(&mut LearnerSpec, &str)> = None;
    for (group, prefix) in spec.groups_mut().zip(&prefixes) {
        if let Some(share) = group.share.take() {
            let place = format!("{prefix}.share");
            if group.count.is_some() {
                return Err(Error::input("a group has a `count` or a `share`, and not both")
                    .in_field(place));
            }
            // Shares that sum to 1 leave no vehicle over.
            shares += Allowed::SHARE.check(&place, share)?;
            if shares > 1.0 + 1e-9 {
                return Err(Error::input(format!(
                    "the shares sum to {}, which is more than 1",
                    shares as f32
                ))
                .in_field(place));
            }
            let each = group.vehicles_each(field);
            let size =
                (((shares * vehicles as f64).round() as u64).saturating_sub(sized) / each).max(1);
            group.count = Some(Whole(size));
            sized += size * each;
            taken = taken.saturating_add(size * each);
        } else if group.count == Some(Whole::ALL) && rest.replace((group, prefix)).is_some() {
            let error = Error::input("only one group can be `All`, which is the rest of the crowd");
            return Err(error
                .with_help("give the others a `share`")
                .in_field(format!("{prefix}.count")));
        }
    }
    let Some((group, prefix)) = rest else { return Ok(Vec::new()) };
    let each = group.vehicles_each(field);
    let left = vehicles.saturating_sub(taken);
    if left < each {
        let message = format!(
            "the other groups take {} of the {}, which leaves too few for `All`",
            Count(taken),
            Counted(vehicles, "vehicle")
        );
        return Err(Error::input(message).in_field(format!("{prefix}.count")));
    }
    group.count = Some(Whole(left / each));
    spec.crowd.vehicles = Some(Whole(vehicles - left % each));
    let remark = || {
        format!(
            "The crowd has {}, since `{prefix}` has equally many learners in each population.",
            Counted(vehicles - left % each, "vehicle")
        )
    };
    Ok(Vec::from_iter((left % each > 0).then(remark)))
}

/// Each kind of knowledge has its days, and the chance of planning on the first.
fn fill_days(spec: &mut Spec, field: &Field) -> Result<()> {
    if is_soft(spec) && !field.is_logit {
        let error = Error::input(
            "a commuter chooses greedily or by the logit rule, and this policy is neither",
        );
        return Err(error.with_help("use `Softmax`, or leave out `policy`").in_field("policy"));
    }
    let prefixes: Vec<String> = spec.groups().map(|(prefix, _)| prefix).collect();
    let Whole(vehicles) = spec.crowd.vehicles.unwrap_or(Whole(LARGE_CITY));
    let queue_days = field.queue_passages.map(|each| usual_days(each * vehicles as f64));
    let mut most_days = 0;
    for (group, prefix) in spec.groups_mut().zip(prefixes) {
        let picks_routes = group.method == Some(Method::Outside) && group.routes.is_some();
        if !matches!(group.method, Some(Method::Commuter | Method::Rust(_))) && !picks_routes
            || group.feedback != Some(Feedback::Live)
        {
            let name = if group.feedback == Some(Feedback::Live) { "method" } else { "feedback" };
            let error = Error::input(
                "among commuters, every learner drives one trip a day and pays what it really costs",
            );
            return Err(error
                .with_help("use `Commuter`, an agent in Rust, or `Outside` with `routes`, with `feedback: Live`")
                .in_field(format!("{prefix}.{name}")));
        }
        let sharing =
            group.sharing.as_ref().or(Some(&Sharing::Pooled)).filter(|_| group.is_of_players());
        let (days, from, to) = match (sharing, queue_days) {
            (Some(Sharing::Pooled), None) => (400, 0.2, LAST_CHANCE),
            (Some(Sharing::Gossip), _) if field.is_logit => {
                let error = Error::input(
                    "the logit rule needs the chance of every route, which gossip of a few does not give",
                );
                return Err(error
                    .with_help("use `Independent` or `Pooled`")
                    .in_field(format!("{prefix}.sharing")));
            }
            (Some(_), None) if field.is_logit => (4000, 0.2, LAST_CHANCE),
            (Some(Sharing::Gossip), None) => (500, 0.15, LAST_CHANCE),
            (_, None) => (1000, 0.1, LAST_CHANCE),
            (Some(Sharing::Pooled), Some(days)) => (days, 0.5, 5.0 * LAST_CHANCE),
            (Some(Sharing::Gossip), Some(days)) => (5 * days, 0.15, LAST_CHANCE),
            (_, Some(days)) => (10 * days, 0.1, LAST_CHANCE),
        };
        most_days = most_days.max(days);
        group.exploration.get_or_insert(Exploration::Decay { from, to });
        group.share_every.get_or_insert(Whole(1));
    }
    if queue_days.is_none() && spec.groups().all(|(_, group)| group.is_of_players()) {
        most_days *= (LARGE_CITY / vehicles).clamp(1, MOST_DAYS_FACTOR);
    }
    spec.learner.iterations.get_or_insert(Whole(most_days));
    count_in_days(spec)
}

/// Makes a tick, a step and an iteration each one day.
pub(super) fn count_in_days(spec: &mut Spec) -> Result<()> {
    spec.crowd.settling_ticks.get_or_insert(Whole(SETTLING_DAYS));
    for (place, value) in
        [("learner.steps", &mut spec.learner.steps), ("crowd.ticks", &mut spec.crowd.ticks)]
    {
        if *value.get_or_insert(Whole(1)) != Whole(1) {
            let error = Error::input(
                "with commuters or queues, an iteration is one day, with one trip for each vehicle",
            );
            return Err(error.with_help("`learner.iterations` counts the days").in_field(place));
        }
    }
    Ok(())
}

fn fill_ticks(spec: &mut Spec, field: &Field, leads_a_crowd: bool) -> Result<()> {
    let is_live = |group: &LearnerSpec| group.feedback == Some(Feedback::Live);
    let keeps_time = is_live(&spec.learner) && (leads_a_crowd || spec.learner.is_of_players());
    if field.demand.is_some()
        || !keeps_time && !spec.groups().any(|(_, group)| group.is_of_players())
    {
        return Ok(());
    }
    let cost = |group: &LearnerSpec| {
        group.size() as f64
            * if group.is_of_players() { 1.0 } else { COST_OF_TABLES * field.populations as f64 }
    };
    let learners: f64 = spec.groups().map(|(_, group)| cost(group)).sum();
    let pairs = field.pairs as f64;
    let afforded =
        (TICKS * (learners / CROWD).max(1.0).powf(-FALL)).min(MOST_TICKS_PER_PAIR * pairs);
    let ticks = afforded.max((FEWEST_TICKS_PER_PAIR * pairs).min(MOST_STEPS / learners));

    // A lone learner needs short iterations.
    let iterations = if keeps_time { ITERATIONS } else { 5 * ITERATIONS };
    let usual = Whole(
        (one_digit(ticks / iterations as f64).max(1.0) as u64)
            .next_multiple_of(field.episode_ticks),
    );
    let lead = &mut spec.learner;
    lead.iterations.get_or_insert(Whole(iterations));
    let ticks = *spec.crowd.ticks.get_or_insert(lead.steps.filter(|_| keeps_time).unwrap_or(usual));
    if keeps_time && *lead.steps.get_or_insert(ticks) != ticks && lead.is_of_players() {
        let error = Error::input(
            "an actor-critic takes one step in each tick, so `crowd.ticks` is its `steps`",
        );
        return Err(error.with_help("leave out one of the two, or replace both with --set 'learner=(count:All)' --set 'crowd=()'").in_field("crowd.ticks"));
    }
    for group in spec.groups_mut().filter(|group| group.is_of_players()) {
        let [for_each_state, least] = TICKS_BETWEEN_MEETINGS;
        group.share_every.get_or_insert(Whole((for_each_state * field.states).max(least)));
        group.sharpening.get_or_insert(Sharpening::Geometric { from: 0.01, over: 0.3 });
        group.exploration.get_or_insert(Exploration::Decay { from: 0.2, to: 0.001 });
        group.recency.get_or_insert(20.0);
    }
    Ok(())
}

/// Checks a group of players.
fn admit(group: &LearnerSpec, prefix: &str, field: &Field) -> Result<()> {
    let on_roads = group.method == Some(Method::Commuter);
    // The table of capabilities refuses a method in the wrong kind of game.
    if on_roads != field.demand.is_some() {
        return Ok(());
    }
    if let Some(unused) = group.unused_by_players(on_roads) {
        let who = if on_roads { "a commuter" } else { "an actor-critic" };
        let error = Error::input(format!(
            "{who} sets its own pace and learns from the live crowd, so it cannot take this `{unused}`"
        ));
        return Err(error
            .with_help("leave it out, or give the group another `method`")
            .in_field(format!("{prefix}.{unused}")));
    }
    if group.size() < field.populations {
        let message =
            format!("each of the {} populations needs a learner of this group", field.populations);
        return Err(Error::input(message).in_field(format!("{prefix}.count")));
    }
    limits::PLAYER_ACTIONS
        .admit(field.most_actions)
        .map_err(|error| error.in_field(format!("{prefix}.method")))
}
