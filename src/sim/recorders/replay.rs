//! Short clips of a sample of the real vehicles, and the census over time, for the report.
//!
//! Everything is by map position: a cell, a link or a named state.

use bevy_ecs::prelude::*;

use super::freeze::Freeze;
use crate::basics::order::sort_by_whole;
use crate::basics::space::StateId;
use crate::referee::{Detail, Settling};
use crate::results::{Clip, Replay};
use crate::sim::census::Census;
use crate::sim::clock::{Clock, Phase};
use crate::sim::learners::{Learner, Published, Teammate, in_order};
use crate::sim::setup::Setup;
use crate::sim::vehicle::{Sampled, Vehicle};
use crate::sim::vehicles::Vehicles;

const FRAMES: u64 = 24;
const RECORDED_VEHICLES: usize = 160;

#[derive(Resource, Debug)]
pub(crate) struct ReplayRecorder {
    is_on: bool,
    /// Ticks from the start of one clip to the next, and from one space-time row to the next.
    clip_interval: u64,
    row_interval: Option<u64>,
    training_ticks: u64,
    /// The power of two by which the intervals have grown with a run that went on.
    stretch: u64,
    pub frames: Vec<Vec<u32>>,
    pub replay: Replay,
}

impl ReplayRecorder {
    pub fn new(setup: &Setup, detail: Detail) -> Self {
        let map_positions = setup.game.map_position_count() as u64;
        let training_ticks = setup.iterations.saturating_mul(setup.ticks);
        Self {
            is_on: detail == Detail::Full && !setup.game.has_clock(),
            clip_interval: training_ticks
                .div_ceil((60_000 / map_positions).clamp(2, 40))
                .max(FRAMES),
            row_interval: (map_positions <= 2000)
                .then(|| training_ticks.div_ceil((60_000 / map_positions).min(150))),
            training_ticks,
            stretch: 1,
            frames: Vec::new(),
            replay: Replay::default(),
        }
    }

    /// Records what is due in this tick. `ticks_to_test` is how long a settling crowd has until it
    /// is next tested, `sample` gives the other vehicles' states, and `first` the first learner's
    /// latest states, one for each frame, and its estimate by map position.
    fn record<S: Iterator<Item = StateId>>(
        &mut self,
        (census, clock, setup): (&Census, &Clock, &Setup),
        ticks_to_test: Option<u64>,
        sample: impl FnOnce() -> S,
        first: impl FnOnce(&[Vec<u32>]) -> Option<(Vec<StateId>, Vec<f64>)>,
    ) {
        if !self.is_on {
            return;
        }
        self.fit_to(setup);
        let game = &*setup.game;
        let single = |masses: Vec<f64>| masses.into_iter().map(|mass| mass as f32).collect();
        let by_map_position = |masses: &[f64]| single(game.by_map_position(masses));
        if clock.phase == Phase::Training
            && self.row_interval.is_some_and(|interval| clock.tick.is_multiple_of(interval))
        {
            self.replay.space_time.push((clock.tick, by_map_position(&census.shares())));
        }
        let frames_left = self.frames_left(clock, ticks_to_test);
        if frames_left == 0 {
            return;
        }
        let map_position = |state| game.map_position_of(state) as u32;
        self.frames.push(sample().take(RECORDED_VEHICLES).map(map_position).collect());
        if frames_left == 1
            && let Some((trail, estimate)) = first(&self.frames)
        {
            self.replay.clips.pop_if(|clip| clip.is_frozen);
            self.replay.clips.push(Clip {
                iteration: clock.iteration + 1,
                samples: clock.samples(setup),
                tick: clock.tick,
                is_frozen: clock.phase != Phase::Training,
                learner: trail.into_iter().map(map_position).collect(),
                estimate: single(estimate),
                census: by_map_position(&census.shares()),
                frames: std::mem::take(&mut self.frames),
            });
        }
    }

    /// A run that goes on keeps as many clips and rows, further apart.
    fn fit_to(&mut self, setup: &Setup) {
        self.training_ticks = setup.iterations.saturating_mul(setup.ticks);
        while self.stretch.saturating_mul(setup.lead().plan.iterations) < setup.iterations {
            (self.stretch, self.clip_interval) = (2 * self.stretch, 2 * self.clip_interval);
            self.row_interval = self.row_interval.map(|interval| 2 * interval);
            let (clips, rows) = (self.clip_interval, self.row_interval.unwrap_or(1));
            self.replay.clips.retain(|clip| clip.is_frozen || (clip.tick - 1) % clips < FRAMES);
            self.replay.space_time.retain(|(tick, _)| tick.is_multiple_of(rows));
        }
    }

    /// How many frames the clip that this tick belongs to still lacks, this one included.
    fn frames_left(&self, clock: &Clock, ticks_to_test: Option<u64>) -> u64 {
        match (clock.phase, ticks_to_test) {
            (Phase::Training, _) => FRAMES
                .saturating_sub((clock.tick - 1) % self.clip_interval)
                .min(self.training_ticks + 1 - clock.tick),
            // Any test may find the crowd settled, so the ticks before each are recorded.
            (Phase::Settling, Some(ticks @ ..=FRAMES)) => ticks,
            _ => 0,
        }
    }
}

type Learning = Or<(With<Learner>, With<Teammate>)>;

pub(crate) fn record_replay(
    mut recorder: ResMut<ReplayRecorder>,
    vehicles: Vehicles,
    sampled: Query<(Entity, &Vehicle), With<Sampled>>,
    learning: Query<(Entity, &Vehicle), Learning>,
    learners: Query<&Learner>,
    published: Res<Published>,
    (census, freeze, clock, setup): (Res<Census>, Res<Freeze>, Res<Clock>, Res<Setup>),
) {
    let sample = || {
        let others =
            learning.iter().filter(|(_, number)| (1..=RECORDED_VEHICLES).contains(&number.index()));
        let mut shown: [Vec<_>; 2] = [sampled.iter().collect(), others.collect()];
        shown.iter_mut().for_each(|some| sort_by_whole(some, |(_, number)| number.0.into()));
        shown.into_iter().flatten().filter_map(|(entity, _)| vehicles.state(entity))
    };
    let first = |frames: &[Vec<u32>]| {
        if setup.lead().is_counted_by_crowd() {
            // The first of the sample is its first member, and a map position is a state there too.
            let trail =
                frames.iter().filter_map(|frame| frame.first().map(|position| StateId(*position)));
            return Some((trail.collect(), published_estimate(&published, &census, &setup)));
        }
        let own = &learners.iter().find(|learner| learner.vehicle.0 == 0)?.own;
        // After training its trail is that of its place in the crowd, if it has one.
        let is_own = clock.phase == Phase::Training;
        let trail = own
            .trail(frames.len())
            .map(|state| if is_own { own.states.census_position(state) } else { state });
        Some((trail.collect(), first_estimate(&learners, &census, &setup)))
    };
    recorder.record(
        (&census, &clock, &setup),
        freeze.watched().map(Settling::ticks_to_test),
        sample,
        first,
    );
}

/// Where the first learner of each population believes the crowd to be at its present time.
fn first_estimate(learners: &Query<&Learner>, census: &Census, setup: &Setup) -> Vec<f64> {
    let shares = setup.game.population_shares();
    let mut sums = vec![0.0; setup.game.map_position_count()];
    for learner in in_order(learners.iter().filter(|one| one.vehicle.index() < shares.len())) {
        for (state, mass) in learner.knowledge().estimate().iter().enumerate() {
            let position = learner.own.states.census_position(StateId::new(state));
            if census.code.present().contains(&position.index()) {
                sums[setup.game.map_position_of(position)] +=
                    shares[learner.population.index()] * mass;
            }
        }
    }
    sums
}

/// The same for a lead group that the crowd counts.
fn published_estimate(published: &Published, census: &Census, setup: &Setup) -> Vec<f64> {
    let shares = setup.game.population_shares();
    let masses = published.lead_masses(setup);
    let present = &masses[census.code.present()];
    let mut sums = vec![0.0; setup.game.map_position_count()];
    for (own, share) in present.chunks(present.len() / shares.len()).zip(shares) {
        sums.iter_mut().zip(own).for_each(|(sum, mass)| *sum += share * mass);
    }
    sums
}
