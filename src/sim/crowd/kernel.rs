//! The inner loop of the crowd: draw, move and count a slice of vehicles.
//!
//! Every path makes the same draw for a vehicle and takes the same move from it, so the crowd does
//! not depend on the processor.

use std::cell::Cell;

use bevy_ecs::prelude::*;

use super::Vehicle;
use super::motion::{Layout, Motion};
use super::vehicle::VersionedPosition;
use crate::basics::random::alias;
use crate::basics::random::keyed::TickKey;

/// Vehicles are drawn for in blocks that stay in the first-level cache.
const BLOCK: usize = 512;

/// Neighbouring vehicles are counted in different copies of the tally, so that an increment does
/// not wait for the last when they share a position. Large games rarely do, and keep one copy.
const COPIES: usize = 4;
const MOST_COPIED_POSITIONS: usize = 1024;

pub(super) fn sheet_length(positions: usize) -> usize {
    positions + (COPIES - 1) * copy_stride(positions)
}

fn copy_stride(positions: usize) -> usize {
    if positions <= MOST_COPIED_POSITIONS { positions } else { 0 }
}

/// A set of vector instructions that this processor has.
#[derive(Resource, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SimdLevel(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl SimdLevel {
    /// Slowest first.
    pub fn available() -> Vec<Self> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, is_x86_feature_detected!("avx512bw")),
        ];
        levels.into_iter().filter(|(_, present)| *present).map(|(level, _)| Self(level)).collect()
    }

    pub fn best() -> Self {
        Self::available().pop().unwrap_or(Self(Level::Portable))
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => "AVX-512",
        }
    }

    pub(super) fn step(
        self,
        motion: &Motion,
        key: TickKey,
        vehicles: &[Vehicle],
        positions: &mut [VersionedPosition],
        sheet: &mut [u32],
    ) {
        match self.0 {
            Level::Portable => step(motion, key, vehicles, positions, sheet),
            // SAFETY: only `available` makes this level, after detecting the feature.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { x86::step_avx2(motion, key, vehicles, positions, sheet) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { x86::step_avx512(motion, key, vehicles, positions, sheet) },
        }
    }
}

/// Inlined into each caller, so that the hash is vectorised with that caller's simd_level.
#[inline(always)]
fn step(
    motion: &Motion,
    key: TickKey,
    vehicles: &[Vehicle],
    positions: &mut [VersionedPosition],
    sheet: &mut [u32],
) {
    let (mut draws, mut slots) = ([0; BLOCK], [0; BLOCK]);
    for (vehicles, positions) in vehicles.chunks(BLOCK).zip(positions.chunks_mut(BLOCK)) {
        match motion.layout {
            // A draw's top bits choose the slot, and the rest decide within it.
            Layout::Even { bits } => {
                let lanes = draws.iter_mut().zip(&mut slots).zip(vehicles.iter().zip(&*positions));
                for ((within, slot), (vehicle, position)) in lanes {
                    let draw = key.draw(vehicle.0);
                    (*slot, *within) =
                        (position.0 << bits | draw >> 1 >> (31 - bits), draw << bits);
                }
            }
            Layout::Ragged(ref extents) => {
                draws.iter_mut().zip(vehicles).for_each(|(draw, one)| *draw = key.draw(one.0));
                find_slots(extents, positions, &mut draws, &mut slots);
            }
        }
        let count = vehicles.len();
        move_and_count(motion, &slots[..count], &draws[..count], positions, sheet);
    }
}

/// This and the next are scalar on every path: gathers are no faster than the loads they replace.
#[inline(never)]
fn find_slots(
    extents: &[[u32; 2]],
    positions: &[VersionedPosition],
    draws: &mut [u32],
    slots: &mut [u32],
) {
    for ((position, draw), slot) in positions.iter().zip(draws).zip(slots) {
        let [first, count] = extents[position.0 as usize];
        let (offset, within) = alias::split(*draw, count);
        (*slot, *draw) = (first + offset, within);
    }
}

#[inline(never)]
fn move_and_count(
    motion: &Motion,
    slots: &[u32],
    draws: &[u32],
    positions: &mut [VersionedPosition],
    sheet: &mut [u32],
) {
    let (table, cells) = (&motion.slots[..], motion.positions);
    let tallies = Cell::from_mut(sheet).as_slice_of_cells();
    // Slices of one length share one bounds check.
    let tallies: [_; COPIES] =
        std::array::from_fn(|copy| &tallies[copy * copy_stride(cells)..][..cells]);
    let settle = |position: &mut VersionedPosition, slot: u32, draw: u32, copy: usize| {
        position.0 = table[slot as usize].pick(draw);
        tallies[copy][position.0 as usize].update(|count| count + 1);
    };
    let ((slots, last_slots), (draws, last_draws)) =
        (slots.as_chunks::<COPIES>(), draws.as_chunks::<COPIES>());
    let (positions, last_positions) = positions.as_chunks_mut::<COPIES>();
    for ((positions, slots), draws) in positions.iter_mut().zip(slots).zip(draws) {
        for copy in 0..COPIES {
            settle(&mut positions[copy], slots[copy], draws[copy], copy);
        }
    }
    for ((position, slot), draw) in last_positions.iter_mut().zip(last_slots).zip(last_draws) {
        settle(position, *slot, *draw, 0);
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::super::small_ring;
    use super::{Motion, TickKey, Vehicle, VersionedPosition, step};

    #[target_feature(enable = "avx2")]
    pub fn step_avx2(
        motion: &Motion,
        key: TickKey,
        vehicles: &[Vehicle],
        positions: &mut [VersionedPosition],
        sheet: &mut [u32],
    ) {
        step(motion, key, vehicles, positions, sheet);
    }

    #[target_feature(enable = "avx512bw")]
    pub fn step_avx512(
        motion: &Motion,
        key: TickKey,
        vehicles: &[Vehicle],
        positions: &mut [VersionedPosition],
        sheet: &mut [u32],
    ) {
        match &motion.advance_below {
            Some(below) => {
                small_ring::step(below, key, vehicles, positions, &mut sheet[..motion.positions])
            }
            None => step(motion, key, vehicles, positions, sheet),
        }
    }
}
