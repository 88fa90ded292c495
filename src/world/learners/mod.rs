//! The vehicles that learn, and the systems that carry them through an outer iteration.

mod driver;
mod itinerary;
mod publish;
mod sharing;
mod tour;

use std::sync::Arc;

use bevy_ecs::prelude::*;

pub(crate) use driver::{BuiltIn, DrawnAhead, Driver, Supplied};
pub(super) use publish::{Consensus, Published, publish_policy};
pub(super) use sharing::{Communication, share_knowledge};
pub(super) use tour::Tourist;
use tour::{Surroundings, TripClock};

use super::census::Census;
use super::crowd::{Vehicle, placement};
use super::workers::Workers;
use super::{Clock, Feedback, Group, Phase, Setup};
use crate::error::{Error, Result};
use crate::game::{Moves, Population};
use crate::learn::{FixedPolicy, Knowledge};
use crate::persist::persist;
use crate::random::{Purpose, Stream};
use crate::space::StateId;

/// So many of the lead group time their trips.
const TIMED_LEARNERS: u32 = 16;
/// A rough cost in nanoseconds, to decide whether threads pay.
const STEP_COST: u64 = 15;

/// Tags a vehicle as a learner, and holds all that it knows.
#[derive(Component)]
pub(super) struct Learner {
    /// Its position in [`Setup::groups`].
    pub group: usize,
    rule: Box<dyn Driver>,
    pub tourist: Tourist,
    /// Where the last census found it.
    pub counted_at: StateId,
    /// What the game pays and how it moves under this learner's frozen estimate.
    rewards: Vec<f64>,
    moves: Arc<Moves>,
}

persist!(Learner: counted_at; tourist, rule);

impl Learner {
    /// Works out what follows from the estimate, which has just changed.
    pub fn adopt_estimate(&mut self, group: &Group) {
        if group.feedback == Feedback::Live || group.estimate_rate.is_some() {
            return;
        }
        let (model, estimate) = (&self.tourist.model, &self.tourist.knowledge.estimate);
        self.rewards.resize(model.space.pair_count(), 0.0);
        model.game.fill_rewards(Population::new(estimate), &mut self.rewards);
        if model.game.motion_reads_population() {
            self.moves = Arc::new(Moves::new(model, estimate));
        }
    }

    /// From now on it follows `policy` and learns nothing.
    pub fn retire(&mut self, policy: &[f64]) {
        let Tourist { knowledge, random, .. } = &mut self.tourist;
        self.rule = Box::new(BuiltIn(FixedPolicy::new(&knowledge.space, policy)));
        self.tourist.action = self.rule.rule_mut().act(knowledge, self.counted_at, random);
        self.tourist.estimate_rate = None;
    }

    /// The policy that goes with its estimate, and the values behind it.
    pub fn policy(&self, group: &Group, iteration: u64) -> (Vec<f64>, Vec<f64>) {
        let knowledge = &self.tourist.knowledge;
        let values = self.rule.rule().acting_values(knowledge);
        (knowledge.policy(group.plan.stage(iteration).policy, &values, iteration + 1), values)
    }
}

pub(super) fn spawn(world: &mut World, setup: &Setup) {
    let (model, place) = (&setup.model, placement(setup));
    let moves = Arc::new(Moves::new(model, &model.start));
    let groups =
        setup.groups.iter().enumerate().flat_map(|member| (0..member.1.count).map(move |_| member));
    world.spawn_batch(groups.zip(0..).map(|((index, group), number)| {
        let mut random = Stream::new(setup.seed, Purpose::Learner, number.into());
        let knowledge = Knowledge::new(
            Arc::clone(&model.space),
            random.distribution(model.state_count()),
            group.stabiliser,
        );
        let rule = (group.rule)(&knowledge);
        let mut tourist =
            Tourist::new(Arc::clone(model), knowledge, random, place(Vehicle(number)));
        tourist.estimate_rate = group.estimate_rate;
        let learner = Learner {
            group: index,
            rule,
            counted_at: tourist.state(),
            tourist,
            rewards: Vec::new(),
            moves: Arc::clone(&moves),
        };
        (Vehicle(number), learner)
    }));
    world.insert_resource(Communication(vec![0; setup.groups.len()]));
    world.insert_resource(Published::default());
}

/// Does `work` on every learner, where one takes about `nanoseconds`.
pub(super) fn for_all(
    learners: &mut Query<&mut Learner>,
    workers: &Workers,
    nanoseconds: u64,
    work: impl Fn(&mut Learner) + Sync,
) {
    for mut learners in learners.contiguous_iter_mut().expect("learners are stored in tables") {
        workers.for_all(learners.bypass_change_detection(), nanoseconds, &work);
    }
}

/// Freezes each learner's estimate and hands its rule this iteration's settings.
pub(super) fn begin_iteration(
    mut learners: Query<&mut Learner>,
    workers: Res<Workers>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) {
    for_all(&mut learners, &workers, 10 * setup.model.space.pair_count() as u64, |learner| {
        let group = &setup.groups[learner.group];
        learner.adopt_estimate(group);
        let (state, rule) = (learner.tourist.state(), learner.rule.rule_mut());
        let Tourist { knowledge, random, action, .. } = &mut learner.tourist;
        rule.begin(knowledge, group.plan.stage(clock.iteration));
        *action = rule.act(knowledge, state, random);
    });
}

/// Earlier trips say little about the final policy, so only the last quarter of training is timed.
pub(super) fn start_trip_clocks(
    mut learners: Query<(&Vehicle, &mut Learner)>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) {
    if clock.iteration == setup.iterations - setup.iterations.div_ceil(4) {
        let timed = learners
            .iter_mut()
            .filter(|(vehicle, learner)| vehicle.0 < TIMED_LEARNERS && learner.group == 0);
        timed
            .for_each(|(_, mut learner)| learner.tourist.trips = Some(Box::<TripClock>::default()));
    }
}

pub(super) fn step_learners(
    mut learners: Query<&mut Learner>,
    workers: Res<Workers>,
    census: Res<Census>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) {
    for_all(&mut learners, &workers, STEP_COST * (clock.batch + 4), |learner| {
        let Learner { group, rule, tourist, counted_at, rewards, moves } = learner;
        let group = &setup.groups[*group];
        let surroundings = if group.feedback == Feedback::Live || clock.phase != Phase::Training {
            Surroundings::Live {
                counts: &census.counts,
                vehicles: census.vehicles,
                counted_at: *counted_at,
                moves,
            }
        } else if group.estimate_rate.is_some() {
            Surroundings::Running { moves }
        } else {
            Surroundings::Frozen { rewards, moves }
        };
        rule.drive(tourist, &setup.model, surroundings, clock.batch);
    });
}

/// Turns each learner's visits into its next estimate.
pub(super) fn conclude_iteration(
    mut learners: Query<&mut Learner>,
    workers: Res<Workers>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    for_all(&mut learners, &workers, 2 * setup.model.space.pair_count() as u64, |learner| {
        learner.tourist.conclude(clock.iteration)
    });
    let diverged = learners
        .iter()
        .find_map(|learner| Some((learner, learner.tourist.knowledge.first_unbounded()?)));
    let Some((learner, pair)) = diverged else { return Ok(()) };
    let model = &setup.model;
    let (state, action) = model.space.pairs().nth(pair).unwrap_or_default();
    let cause = match learner
        .rewards
        .iter()
        .position(|reward| !reward.is_finite())
        .and_then(|pair| model.space.pairs().nth(pair))
    {
        Some((state, action)) => format!(
            "the reward of {} is not finite under the learner's estimate",
            model.describe_pair(state, action)
        ),
        None => "look for a reward that is not finite, or lower the step size".into(),
    };
    let value = learner.tourist.knowledge.q[pair];
    let message = format!(
        "Q has diverged in iteration {}: {} has the value {value:e}",
        clock.iteration + 1,
        model.describe_pair(state, action)
    );
    Err(Error::input(message).with_help(cause))
}
