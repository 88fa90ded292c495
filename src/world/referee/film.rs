//! Short clips of a sample of the real vehicles, and the census over time, for the report.
//!
//! Everything is by site: a cell, a link or a named state.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::Freeze;
use crate::persist::persist;
use crate::world::census::Census;
use crate::world::crowd::{Position, Sampled, Vehicle};
use crate::world::learners::Learner;
use crate::world::{Clock, Detail, Phase, Setup};

const FRAMES: u64 = 24;
const FILMED_VEHICLES: usize = 160;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Replay {
    /// In order of time. The last shows the settled crowd, under the frozen policy.
    pub clips: Vec<Clip>,
    /// Ticks spread evenly over training, each with its census. Empty for a large game.
    pub space_time: Vec<(u64, Vec<f32>)>,
}

/// Consecutive ticks. Its other fields describe the last of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Clip {
    /// Counted from 1.
    pub iteration: u64,
    /// The steps that each learner has learned from.
    pub samples: u64,
    pub tick: u64,
    pub is_frozen: bool,
    /// By tick, then by vehicle: its site.
    pub frames: Vec<Vec<u32>>,
    /// The first learner's latest steps, one for each frame, though a tick may hold many of them.
    pub learner: Vec<u32>,
    /// The first learner's M.
    pub estimate: Vec<f32>,
    pub census: Vec<f32>,
}

#[derive(Resource, Debug)]
pub(in crate::world) struct Camera {
    is_on: bool,
    /// Ticks from the start of one clip to the next, and from one space-time row to the next.
    clip_interval: u64,
    row_interval: Option<u64>,
    training_ticks: u64,
    frames: Vec<Vec<u32>>,
    pub replay: Replay,
}

persist!(Camera: frames, replay);

impl Camera {
    pub fn new(setup: &Setup, detail: Detail) -> Self {
        let sites = setup.model.game.site_count() as u64;
        let training_ticks = setup.iterations.saturating_mul(setup.crowd.ticks);
        Self {
            is_on: detail == Detail::Full,
            clip_interval: training_ticks.div_ceil((60_000 / sites).clamp(2, 40)).max(FRAMES),
            row_interval: (sites <= 2000)
                .then(|| training_ticks.div_ceil((60_000 / sites).min(150))),
            training_ticks,
            frames: Vec::new(),
            replay: Replay::default(),
        }
    }

    /// How many frames the clip that this tick belongs to still lacks, this one included.
    fn frames_left(&self, clock: &Clock, freeze: &Freeze) -> u64 {
        match (clock.phase, &freeze.settling) {
            (Phase::Training, _) => FRAMES
                .saturating_sub((clock.tick - 1) % self.clip_interval)
                .min(self.training_ticks + 1 - clock.tick),
            // Any test may find the crowd settled, so the ticks before each are filmed.
            (Phase::Settling, Some(settling)) if settling.ticks_to_test() <= FRAMES => {
                settling.ticks_to_test()
            }
            _ => 0,
        }
    }
}

pub(in crate::world) fn film_crowd(
    mut camera: ResMut<Camera>,
    followers: Query<&Position, With<Sampled>>,
    learners: Query<(&Vehicle, &Learner)>,
    (census, freeze, clock, setup): (Res<Census>, Res<Freeze>, Res<Clock>, Res<Setup>),
) {
    if !camera.is_on {
        return;
    }
    let model = &*setup.model;
    let by_site =
        |masses: &[f64]| model.by_site(masses).into_iter().map(|mass| mass as f32).collect();
    if clock.phase == Phase::Training
        && camera.row_interval.is_some_and(|interval| clock.tick.is_multiple_of(interval))
    {
        camera.replay.space_time.push((clock.tick, by_site(&census.shares())));
    }
    let frames_left = camera.frames_left(&clock, &freeze);
    let Some((_, first)) =
        learners.iter().find(|(vehicle, _)| vehicle.0 == 0).filter(|_| frames_left > 0)
    else {
        return;
    };
    let site = |state| model.game.site_of(state) as u32;
    let other_learners = learners
        .iter()
        .filter(|(vehicle, _)| vehicle.0 > 0)
        .map(|(_, learner)| learner.tourist.state());
    let states = followers
        .iter()
        .map(|position| model.state_at(position.place(model)))
        .chain(other_learners);
    camera.frames.push(states.take(FILMED_VEHICLES).map(site).collect());
    if frames_left == 1 {
        let frames = std::mem::take(&mut camera.frames);
        camera.replay.clips.pop_if(|clip| clip.is_frozen);
        camera.replay.clips.push(Clip {
            iteration: clock.iteration + 1,
            samples: clock.samples(&setup),
            tick: clock.tick,
            is_frozen: clock.phase != Phase::Training,
            learner: first.tourist.trail(frames.len()).map(site).collect(),
            estimate: by_site(&first.tourist.knowledge.estimate),
            census: by_site(&census.shares()),
            frames,
        });
    }
}
