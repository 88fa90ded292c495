//! Spawns the followers, moves them by a [`Motion`], and counts them as they move.

use bevy_ecs::bundle::NoBundleEffect;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::any_table::sheet_layout;
use super::motion::Motion;
use super::simd::SimdLevel;
use super::trips::{TIMED_VEHICLES, TripTimer};
use crate::basics::random::keyed::TickKey;
use crate::sim::vehicle::{Player, Sampled, Vehicle, VersionedPosition};
use crate::sim::workers::Workers;

/// So many positions are copied at a time, to be moved on trial.
const TRIAL_BLOCK: usize = 2048;

/// The first few are timed and shown.
pub(crate) fn spawn_followers<B: Bundle<Effect: NoBundleEffect>>(
    world: &mut World,
    mut followers: impl Iterator<Item = B>,
) {
    let sampled = followers.by_ref().take(TIMED_VEHICLES);
    world.spawn_batch(sampled.map(|follower| (follower, Sampled, TripTimer::default())));
    world.spawn_batch(followers);
}

/// Every vehicle with a place in the crowd, but for the players.
#[derive(SystemParam)]
pub(crate) struct Followers<'w, 's> {
    query: Query<'w, 's, (&'static Vehicle, &'static mut VersionedPosition), Without<Player>>,
    simd_level: Res<'w, SimdLevel>,
    workers: Res<'w, Workers>,
}

impl Followers<'_, '_> {
    pub fn is_empty(&self) -> bool {
        self.query.is_empty()
    }

    /// Each draws its move, and is counted where it arrives.
    pub fn step(&mut self, motion: &Motion, key: TickKey, tally: &mut Tally) {
        let level = *self.simd_level;
        self.in_slices(tally, &|vehicles, positions, sheet| {
            level.step(motion, key, vehicles, positions, sheet)
        });
    }

    /// Counts where [`Self::step`] would take them, and moves nobody.
    pub fn count_ahead(&mut self, motion: &Motion, key: TickKey, tally: &mut Tally) {
        let level = *self.simd_level;
        self.in_slices(tally, &|vehicles, positions, sheet| {
            let mut trial = [VersionedPosition(0); TRIAL_BLOCK];
            for (vehicles, positions) in
                vehicles.chunks(TRIAL_BLOCK).zip(positions.chunks(TRIAL_BLOCK))
            {
                let trial = &mut trial[..positions.len()];
                trial.copy_from_slice(positions);
                level.step(motion, key, vehicles, trial, sheet);
            }
        });
    }

    /// A step in which each position is first divided by `divisor`, so that `motion` needs only one
    /// row for each so many.
    pub fn step_in_classes(
        &mut self,
        divisor: u32,
        motion: &Motion,
        key: TickKey,
        tally: &mut Tally,
    ) {
        let level = *self.simd_level;
        self.in_slices(tally, &|vehicles, positions, sheet| {
            match motion.positions as u32 == divisor {
                true => positions.fill(VersionedPosition(0)),
                false => positions.iter_mut().for_each(|position| position.0 /= divisor),
            }
            level.step(motion, key, vehicles, positions, sheet);
        });
    }

    fn in_slices(&mut self, tally: &mut Tally, work: &SliceWork<'_>) {
        for (vehicles, mut positions) in
            self.query.contiguous_iter_mut().expect("both components are stored in tables")
        {
            let threads = self.workers.worth(vehicles.len() as u64);
            let share = vehicles.len().div_ceil(threads).max(1);
            let slices =
                vehicles.chunks(share).zip(positions.bypass_change_detection().chunks_mut(share));
            self.workers
                .each(slices.zip(tally.sheets(threads)), |((vehicles, positions), sheet)| {
                    work(vehicles, positions, sheet)
                });
        }
    }
}

type SliceWork<'a> = dyn Fn(&[Vehicle], &mut [VersionedPosition], &mut [u32]) + Sync + 'a;

/// Followers counted by position since the last census, with a sheet for each thread.
pub(crate) struct Tally {
    sheets: Vec<Vec<u32>>,
    pub positions: usize,
}

impl Tally {
    pub fn new(positions: usize) -> Self {
        Self { sheets: Vec::new(), positions }
    }

    /// Sets `counts`, each of which is of `resolution` positions in every version, and clears the sheets.
    pub fn drain_into(&mut self, resolution: usize, counts: &mut [f64]) {
        counts.fill(0.0);
        let positions = counts.len() * resolution;
        let (used, (stride, _)) = (self.positions, sheet_layout(self.positions));
        let copies = self.sheets.iter_mut().flat_map(|sheet| sheet.chunks_mut(stride));
        for by_position in copies.flat_map(|copy| copy[..used].chunks_mut(positions)) {
            if resolution == 1 {
                counts
                    .iter_mut()
                    .zip(&*by_position)
                    .for_each(|(count, seen)| *count += f64::from(*seen));
            } else {
                let by_state = by_position.chunks(resolution).map(|seen| seen.iter().sum::<u32>());
                counts.iter_mut().zip(by_state).for_each(|(count, seen)| *count += f64::from(seen));
            }
            by_position.fill(0);
        }
    }

    pub fn sheets(&mut self, count: usize) -> &mut [Vec<u32>] {
        if self.sheets.len() < count {
            self.sheets.resize(count, vec![0; sheet_layout(self.positions).1]);
        }
        &mut self.sheets[..count]
    }
}
