//! The inner loop of the crowd: draw, move and count a slice of vehicles.
//!
//! Every path makes the same draw for a vehicle and takes the same move from it, so the crowd does
//! not depend on the processor.

use bevy_ecs::prelude::*;

use super::motion::Motion;
use super::{Position, Vehicle};
use crate::random::alias;
use crate::random::keyed::TickKey;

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
pub(crate) struct Instructions(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Instructions {
    /// Slowest first.
    pub fn available() -> Vec<Self> {
        let levels = [
            (Level::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2")),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, is_x86_feature_detected!("avx512f")),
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
        positions: &mut [Position],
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

/// Inlined into each caller, so that the hash is vectorised with that caller's instructions.
#[inline(always)]
fn step(
    motion: &Motion,
    key: TickKey,
    vehicles: &[Vehicle],
    positions: &mut [Position],
    sheet: &mut [u32],
) {
    let mut draws = [0; BLOCK];
    for (vehicles, positions) in vehicles.chunks(BLOCK).zip(positions.chunks_mut(BLOCK)) {
        for (draw, vehicle) in draws.iter_mut().zip(vehicles) {
            *draw = key.draw(vehicle.0);
        }
        look_up(motion, &draws[..vehicles.len()], positions, sheet);
    }
}

/// Scalar on every path: gathers are no faster than the loads that they replace.
#[inline(never)]
fn look_up(motion: &Motion, draws: &[u32], positions: &mut [Position], sheet: &mut [u32]) {
    let (slots, rows, stride) =
        (&motion.slots[..], &motion.rows[..], copy_stride(motion.positions()));
    if rows.is_empty() {
        move_and_count(draws, positions, sheet, stride, |here, draw| slots[here].pick(draw));
    } else {
        move_and_count(draws, positions, sheet, stride, |here, draw| {
            let [first, count] = rows[here];
            alias::sample_at(slots, first, count, draw)
        });
    }
}

#[inline(always)]
fn move_and_count(
    draws: &[u32],
    positions: &mut [Position],
    sheet: &mut [u32],
    stride: usize,
    next: impl Fn(usize, u32) -> u32,
) {
    let ((draws, last_draws), (positions, last_positions)) =
        (draws.as_chunks::<COPIES>(), positions.as_chunks_mut::<COPIES>());
    for (positions, draws) in positions.iter_mut().zip(draws) {
        for copy in 0..COPIES {
            let moved = next(positions[copy].0 as usize, draws[copy]);
            positions[copy].0 = moved;
            sheet[copy * stride + moved as usize] += 1;
        }
    }
    for (position, &draw) in last_positions.iter_mut().zip(last_draws) {
        position.0 = next(position.0 as usize, draw);
        sheet[position.0 as usize] += 1;
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use bytemuck::must_cast;

    use super::super::motion::SMALL_RING;
    use super::{BLOCK, Motion, Position, TickKey, Vehicle, step};

    const LANES: usize = 16;

    #[target_feature(enable = "avx2")]
    pub fn step_avx2(
        motion: &Motion,
        key: TickKey,
        vehicles: &[Vehicle],
        positions: &mut [Position],
        sheet: &mut [u32],
    ) {
        step(motion, key, vehicles, positions, sheet);
    }

    #[target_feature(enable = "avx512f")]
    pub fn step_avx512(
        motion: &Motion,
        key: TickKey,
        vehicles: &[Vehicle],
        positions: &mut [Position],
        sheet: &mut [u32],
    ) {
        let mut done = 0;
        if let Some(thresholds) = motion.advance_below {
            done = vehicles.len() - vehicles.len() % LANES;
            step_small_ring(
                thresholds,
                motion.positions(),
                key,
                &vehicles[..done],
                &mut positions[..done],
                sheet,
            );
        }
        step(motion, key, &vehicles[done..], &mut positions[done..], sheet);
    }

    /// The whole table sits in registers, so sixteen lookups are two permutes and a blend.
    #[target_feature(enable = "avx512f")]
    fn step_small_ring(
        thresholds: [u32; SMALL_RING],
        cells: usize,
        key: TickKey,
        vehicles: &[Vehicle],
        positions: &mut [Position],
        sheet: &mut [u32],
    ) {
        let table: [__m512i; 4] = must_cast(thresholds);
        let [one, upper_half, end] = [1, 32, cells as i32].map(|value| _mm512_set1_epi32(value));
        let mut counts = [[0u32; 256]; 8];
        let (mut draws, mut landed) = ([0u32; BLOCK], [0u8; BLOCK]);
        for (vehicles, positions) in vehicles.chunks(BLOCK).zip(positions.chunks_mut(BLOCK)) {
            for (draw, vehicle) in draws.iter_mut().zip(vehicles) {
                *draw = key.draw(vehicle.0);
            }
            let vectors =
                positions.as_chunks_mut::<LANES>().0.iter_mut().zip(draws.as_chunks::<LANES>().0);
            for ((positions, draws), landed) in vectors.zip(landed.as_chunks_mut::<LANES>().0) {
                let here: __m512i = must_cast(positions.map(|position| position.0));
                let threshold = _mm512_mask_blend_epi32(
                    _mm512_test_epi32_mask(here, upper_half),
                    _mm512_permutex2var_epi32(table[0], here, table[1]),
                    _mm512_permutex2var_epi32(table[2], here, table[3]),
                );
                let advances = _mm512_cmplt_epu32_mask(must_cast(*draws), threshold);
                let moved = _mm512_mask_add_epi32(here, advances, here, one);
                let wrapped = _mm512_maskz_mov_epi32(_mm512_cmpneq_epi32_mask(moved, end), moved);
                *positions = must_cast::<_, [u32; LANES]>(wrapped).map(Position);
                *landed = must_cast(_mm512_cvtepi32_epi8(wrapped));
            }
            for eight in landed[..vehicles.len()].as_chunks::<8>().0 {
                counts
                    .iter_mut()
                    .zip(eight)
                    .for_each(|(counts, &cell)| counts[usize::from(cell)] += 1);
            }
        }
        for counts in &counts {
            sheet[..cells].iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        }
    }
}
