//! The component that makes a vehicle a learner.

use std::sync::{Arc, Mutex};

use bevy_ecs::prelude::*;

use super::drivers::{Intent, RetiredDriver};
use super::state::LearnerState;
use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;
use crate::basics::random::{Purpose, Stream};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::StateId;
use crate::game::{Moves, Population};
use crate::learn::{FixedPolicy, Group, Knowledge};
use crate::results::Feedback;
use crate::sim::clock::Phase;
use crate::sim::crowd::placement;
use crate::sim::setup::Setup;
use crate::sim::workers::Workers;
use crate::sim::{Driver, Vehicle};

/// Tags a vehicle as a learner, and holds all that it knows.
#[derive(Component)]
pub struct Learner {
    pub(crate) vehicle: Vehicle,
    pub(crate) group: usize,
    pub(super) driver: Box<dyn Driver>,
    pub(crate) own: LearnerState,
    /// Where the last census found it.
    pub(crate) counted_at: StateId,
    /// What the game pays and how it moves under this learner's frozen estimate.
    pub(super) rewards: Vec<f64>,
    pub(super) moves: Arc<Moves>,
}

impl Learner {
    /// 0 for the scenario's `learner`, and from 1 for its `rivals`.
    pub fn group(&self) -> usize {
        self.group
    }

    /// Where it is.
    pub fn state(&self) -> StateId {
        self.own.state()
    }

    /// Its estimate M, its visits and its Q table.
    pub fn knowledge(&self) -> &Knowledge {
        &self.own.knowledge
    }

    /// Works out what follows from the estimate, which has just changed.
    pub(super) fn adopt_estimate(&mut self, group: &Group) {
        if group.feedback == Feedback::Live || group.estimate_rate.is_some() {
            return;
        }
        let (model, estimate) = (&self.own.model, &self.own.knowledge.estimate);
        self.rewards.resize(model.space.pair_count(), 0.0);
        model
            .game
            .fill_rewards(Population::new(&self.own.knowledge.anticipated()), &mut self.rewards);
        if model.game.motion_reads_population() {
            self.moves = Arc::new(Moves::new(model, estimate));
        }
    }

    /// From now on it follows `policy` and learns nothing.
    pub(crate) fn retire(&mut self, policy: Vec<f64>) {
        let space = &self.own.model.space;
        let policy = FixedPolicy::new(space, policy);
        self.own.action = policy.draw(space, self.counted_at, &mut self.own.random);
        self.own.estimate_rate = None;
        self.driver = Box::new(RetiredDriver { policy, last_payment: self.driver.last_payment() });
    }

    /// The policy that goes with its estimate, and the values behind it, if it keeps any.
    pub(crate) fn policy(&self, group: &Group, iteration: u64) -> Result<(Vec<f64>, Vec<f64>)> {
        let (model, known, stage) =
            (&self.own.model, self.knowledge(), group.plan.stage(iteration));
        let intent = self.driver.intent(model, known, stage);
        let Intent { policy: latest, values } = intent.map_err(|error| self.blame(group, error))?;
        let mut policy = known.policy(latest.as_deref(), iteration + 1);
        // With no discount, rows from different times could send a trip round in circles.
        if let Some(latest) = latest.filter(|_| !values.is_empty() && !model.is_undiscounted()) {
            known.refresh_stale_rows(&mut policy, &latest, &values, stage);
        }
        Ok((policy, values))
    }

    pub(super) fn blame(&self, group: &Group, error: Error) -> Error {
        error.about(&format!("learner {}, with the method `{}`", self.vehicle.0, group.method))
    }

    pub(crate) fn save(&self, group: &Group, out: &mut StateWriter) -> Result<()> {
        out.put("counted_at", &self.counted_at)?;
        self.own.save(out)?;
        out.part("method", |out| self.driver.save(out)).map_err(|error| self.blame(group, error))
    }

    pub(crate) fn restore(
        &mut self,
        group: &Group,
        phase: Phase,
        saved: StateReader<'_>,
    ) -> Result<()> {
        if phase != Phase::Training {
            self.driver = Box::<RetiredDriver>::default();
            self.own.estimate_rate = None;
        }
        self.counted_at = saved.get("counted_at")?;
        self.own.restore(saved)?;
        self.adopt_estimate(group);
        let restored =
            self.driver.restore(&self.own.model, &self.own.knowledge, saved.part("method")?);
        restored.map_err(|error| self.blame(group, error))
    }
}

pub(crate) fn spawn_learners(world: &mut World, setup: &Setup) {
    let model = &setup.model;
    let first_position = placement(setup);
    let moves = Arc::new(Moves::new(model, &model.start));
    let groups = setup
        .groups
        .iter()
        .enumerate()
        .flat_map(|member| (0..member.1.count).map(move |rank| (member, rank)));
    let with_tables =
        groups.zip((0..).map(Vehicle)).filter(|(((_, group), rank), _)| *rank < group.tables());
    world.spawn_batch(with_tables.map(|(((index, group), _), vehicle)| {
        let mut random = Stream::new(setup.seed, Purpose::Learner, vehicle.0.into());
        let estimate = random.distribution(model.state_count());
        let knowledge = Knowledge::new(Arc::clone(&model.space), estimate, group.averaging);
        let (driver, knowledge) = (setup.drivers[index])(knowledge);
        let mut own =
            LearnerState::new(Arc::clone(model), knowledge, random, first_position(vehicle));
        own.estimate_rate = group.estimate_rate;
        let learner = Learner {
            vehicle,
            group: index,
            driver,
            counted_at: own.state(),
            own,
            rewards: Vec::new(),
            moves: Arc::clone(&moves),
        };
        (vehicle, learner)
    }));
}

/// By number. A user's components move entities between tables, which must change no result.
pub(crate) fn in_order<L: std::ops::Deref<Target = Learner>>(
    learners: impl IntoIterator<Item = L>,
) -> Vec<L> {
    let mut learners: Vec<L> = learners.into_iter().collect();
    sort_by_whole(&mut learners, |learner| learner.vehicle.0.into());
    learners
}

/// Does `work` on every learner, where one takes about `nanoseconds`. Of several errors, that of
/// the first learner is returned.
pub(crate) fn for_all(
    learners: &mut Query<&mut Learner>,
    workers: &Workers,
    nanoseconds: u64,
    work: impl Fn(&mut Learner) -> Result<()> + Sync,
) -> Result<()> {
    let faults = Mutex::new(Vec::new());
    for mut learners in learners.contiguous_iter_mut().expect("learners are stored in tables") {
        workers.for_all(learners.bypass_change_detection(), nanoseconds, |learner| {
            if let Err(error) = work(learner)
                && let Ok(mut faults) = faults.lock()
            {
                faults.push((learner.vehicle, error));
            }
        });
    }
    let first = faults.into_inner().into_iter().flatten().min_by_key(|(vehicle, _)| *vehicle);
    first.map_or(Ok(()), |(_, error)| Err(error))
}
