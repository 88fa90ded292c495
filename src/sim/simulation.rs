//! A world that is stepped, looked at and extended.

use std::fmt;

use bevy_ecs::prelude::*;
use bevy_ecs::system::ScheduleSystem;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::census::Census;
use super::clock::{Clock, Phase};
use super::crowd::{CrowdTrips, SimdLevel};
use super::entities::with_room_for;
use super::fault::Fault;
use super::learners::{
    Communication, HalfWay, Observations, Published, consensus, hand_out_actions, members,
    observations, spawn_learners, spawn_teammates,
};
use super::players::{PlayerCrowd, publish_players};
use super::recorders::{Finished, Freeze, History, Probes, ReplayRecorder};
use super::schedule::{TickSchedule, TickSet};
use super::setup::Setup;
use super::snapshot::{self, KeptResource, SavedResources};
use super::workers::Workers;

use crate::basics::error::{Error, Result};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::referee::{Consensus, Detail};
use crate::results::{ActionTable, Outcome};

/// A scenario's world, to step and to look at between steps.
///
/// Stepping it changes no result: [`finish`](Self::finish) gives what [`run`](crate::run()) does.
///
/// ```
/// let scenario = qmi_sim::Scenario::parse("(game: Ring(cells: 10, speeds: 5))")?;
/// let mut simulation = qmi_sim::Simulation::new(&scenario)?;
/// simulation.step()?;
/// assert_eq!((simulation.clock().tick(), simulation.census().shares().len()), (1, 10));
/// # Ok::<(), qmi_sim::Error>(())
/// ```
pub struct Simulation {
    world: World,
    schedule: TickSchedule,
    detail: Detail,
    kept: Vec<KeptResource>,
}

impl Simulation {
    pub(crate) fn of(setup: &Setup, detail: Detail, threads: usize) -> Self {
        let mut world = World::new();

        world.insert_resource(setup.clone());
        world.insert_resource(SimdLevel::best());
        world.insert_resource(Workers::new(threads));

        world.insert_resource(Communication(vec![0; setup.groups.len()]));
        world.insert_resource(History::new(setup, detail));
        world.insert_resource(ReplayRecorder::new(setup, detail));
        world.init_resource::<Clock>();
        world.init_resource::<Fault>();
        world.init_resource::<CrowdTrips>();
        world.init_resource::<SavedResources>();
        world.init_resource::<Freeze>();
        world.init_resource::<HalfWay>();
        world.init_resource::<Probes>();
        world.init_resource::<PlayerCrowd>();
        world.insert_resource(Published { groups: vec![Consensus::default(); setup.groups.len()] });
        with_room_for(&mut world, setup.vehicles, |world| {
            spawn_learners(world, setup);
            spawn_teammates(world, setup);
            setup.crowd_kernel.spawn(world);
        });
        if !world.resource::<PlayerCrowd>().is_empty() {
            publish_players(&mut world);
        }
        Self {
            world,
            schedule: TickSchedule::new(setup.crowd_kernel.systems()),
            detail,
            kept: Vec::new(),
        }
    }

    /// Runs one tick. Once the run [is finished](Self::is_finished), it does nothing.
    pub fn step(&mut self) -> Result<()> {
        let start = self.clock().tick;
        self.run_until(|simulation| Ok(simulation.clock().tick > start))
    }

    /// Runs to the end of the outer iteration. After training, it does nothing.
    pub fn step_iteration(&mut self) -> Result<()> {
        let start = self.clock().tick;
        self.run_until(|simulation| {
            let clock = simulation.clock();
            Ok(!simulation.is_training() || clock.tick > start && clock.ends_iteration)
        })
    }

    /// Runs what is left, and gives the verdict.
    pub fn finish(&mut self) -> Result<Outcome> {
        self.run_until(|_| Ok(false))?;
        self.finished()?.judge()
    }

    /// The one run loop. `is_enough` is asked before each run of the schedule.
    pub(crate) fn run_until(
        &mut self,
        mut is_enough: impl FnMut(&Self) -> Result<bool>,
    ) -> Result<()> {
        while !self.is_finished() && !is_enough(self)? {
            if self.awaits_actions() {
                return Err(needs_actions());
            }
            self.schedule.run(&mut self.world)?;
        }
        Ok(())
    }

    /// Where the run is.
    pub fn clock(&self) -> Clock {
        *self.world.resource()
    }

    /// Whether the learners are still learning.
    pub fn is_training(&self) -> bool {
        self.clock().phase == Phase::Training
    }

    /// Whether the crowd has had its last tick, so that only the verdict is left.
    pub fn is_finished(&self) -> bool {
        self.clock().phase == Phase::Judging
    }

    /// How many vehicles are in each state.
    pub fn census(&self) -> &Census {
        self.world.resource()
    }

    /// The learner's M, or the mean of its group's, in the order of the [`Census`].
    pub fn estimate(&self) -> Vec<f64> {
        if self.setup().lead().is_counted_by_crowd() {
            return self.world.resource::<Published>().lead_masses(self.setup());
        }
        let lead = members(&self.world, 0);
        let populations = self.setup().lead().populations as usize;
        let mut mean = vec![0.0; self.census().counts.len()];
        for learner in &lead {
            let share =
                1.0 / (lead.len() - learner.population.index()).div_ceil(populations) as f64;
            for (state, mass) in learner.knowledge().estimate().iter().enumerate() {
                mean[learner.own.states.census_position(StateId::new(state)).index()] +=
                    share * mass;
            }
        }
        mean
    }

    /// The policy that the learner would publish now. At the end of an outer iteration it is the one
    /// that the crowd gets. It fails if your own agent gives no valid policy, or if a Traffic game has
    /// too many states for a table.
    pub fn policy(&self) -> Result<ActionTable> {
        Ok(self.action_tables()?.0)
    }

    /// The values behind that policy, or `None` for an agent that keeps none.
    pub fn q(&self) -> Result<Option<ActionTable>> {
        Ok(self.action_tables()?.1)
    }

    fn action_tables(&self) -> Result<(ActionTable, Option<ActionTable>)> {
        let setup = self.setup();
        if let Some([policy, q]) = setup.crowd_kernel.policy_as_table(&self.world)? {
            return Ok((policy, Some(q)));
        }
        let agreed = match self.is_training() && !setup.lead().is_of_players {
            true => consensus(&members(&self.world, 0), setup.lead(), self.clock().iteration)?,
            false => self.world.resource::<Published>().judged(setup).into_owned(),
        };
        let table = |numbers| ActionTable::new(setup.game.space(), numbers);
        Ok((table(agreed.policy), Some(agreed.q).filter(|values| !values.is_empty()).map(table)))
    }

    /// Before the first step, replaces the estimate that outside agents start from. It is by state,
    /// or by pair in a game with layers.
    #[cfg(feature = "python")]
    pub(crate) fn start_from_estimate(&mut self, mean_field: &[f64]) {
        for learner in self.world.query::<&mut super::Learner>().iter_mut(&mut self.world) {
            let own = &mut learner.into_inner().own;
            own.knowledge.start_from(own.states.game.space(), mean_field);
        }
    }

    #[cfg(feature = "python")]
    pub(crate) fn send_to_start(&mut self, chosen: &[bool]) {
        super::learners::send_to_start(&mut self.world, chosen);
    }

    /// A step of the `chosen` outside agents alone, which takes no time.
    #[cfg(feature = "python")]
    pub(crate) fn act_apart(&mut self, actions: &[ActionId], chosen: &[bool]) -> Result<()> {
        hand_out_actions(&mut self.world, actions)?;
        super::learners::step_apart(&mut self.world, chosen)
    }

    /// Adds bevy systems to a part of every tick. They run in the order in which they are added.
    pub fn add_systems<M>(
        &mut self,
        set: TickSet,
        systems: impl IntoScheduleConfigs<ScheduleSystem, M>,
    ) -> &mut Self {
        self.schedule.add(set, systems);
        self
    }

    /// Adds a resource for your systems, and keeps it in checkpoints under `name`. In a resumed
    /// simulation the saved value takes the place of `resource`.
    pub fn keep_resource<R: Resource + Serialize + DeserializeOwned>(
        &mut self,
        name: &str,
        resource: R,
    ) -> Result<()> {
        self.world.insert_resource(resource);
        let kept = KeptResource::new::<R>(name);
        let bytes = self.world.resource::<SavedResources>().0.clone();
        let saved = StateReader { bytes: &bytes };
        if saved.has(name) {
            kept.restore(&mut self.world, saved)?;
        }
        self.kept.push(kept);
        Ok(())
    }

    /// The ECS world, with an entity for each vehicle.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The same, to add your own resources and components to.
    pub fn world_mut(&mut self) -> &mut World {
        &mut self.world
    }

    /// What the learners with `method: Outside` see now. Empty once they follow their frozen policy.
    pub fn observations(&self) -> Observations {
        observations(&self.world)
    }

    /// Takes one step with every learner that has `method: Outside`, and returns what they see then.
    /// The other learners and the crowd keep pace. An illegal action is refused, and changes nothing.
    pub fn act(&mut self, actions: &[ActionId]) -> Result<Observations> {
        if !self.is_training() || !self.setup().is_driven_from_outside {
            return Err(Error::input("no learner is waiting for an action").with_help(
                "learners with `method: Outside` take actions while `is_training` holds",
            ));
        }
        hand_out_actions(&mut self.world, actions)?;
        self.run_until(|simulation| Ok(simulation.awaits_actions()))?;
        self.schedule.run(&mut self.world)?;
        Ok(self.observations())
    }

    fn awaits_actions(&self) -> bool {
        self.setup().is_driven_from_outside && self.is_training() && {
            let mut next = self.clock();
            next.advance(self.setup());
            next.batch > 0
        }
    }

    pub(crate) fn setup(&self) -> &Setup {
        self.world.resource()
    }

    pub(crate) fn finished(&self) -> Result<Finished> {
        self.world.resource::<Fault>().check()?;
        let finished = Finished::of(&self.world, self.detail);
        finished.ok_or_else(|| Error::input("the crowd has not settled"))
    }

    pub(crate) fn save_world(&self, out: &mut StateWriter) -> Result<()> {
        self.world.resource::<Fault>().check()?;
        out.put("is_lean", &(self.detail == Detail::Lean))?;
        snapshot::save(&self.world, &self.kept, out)
    }

    pub(crate) fn restore_world(&mut self, saved: StateReader<'_>) -> Result<()> {
        if saved.get::<bool>("is_lean")? != (self.detail == Detail::Lean) {
            return Err(Error::input("it is of a run with another `detail`"));
        }
        snapshot::restore(&mut self.world, saved)
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.setup().origin.name;
        out.debug_struct("Simulation")
            .field("scenario", name)
            .field("clock", &self.clock())
            .finish_non_exhaustive()
    }
}

pub(crate) fn needs_actions() -> Error {
    Error::input("a learner with `method: Outside` needs its actions")
        .with_help("give them from a program, with `Simulation::act`")
}
