//! The crowd's step by any table, in passes over a block that stays in the first-level cache.
//!
//! The arithmetic has passes of its own, which the compiler vectorises on any processor. The lookups
//! and the counting stay scalar, since gathers are no faster than the loads that they replace.

use super::motion::{Layout, Motion, PackedSlot};
use crate::basics::random::alias;
use crate::basics::random::keyed::TickKey;

const BLOCK: usize = 256;

/// Neighbouring vehicles are counted in different copies of the tally, so that an increment does
/// not wait for the last when they share a position. Large games rarely do, and keep one copy.
const COPIES: usize = 4;
const MOST_COPIED_POSITIONS: usize = 1024;

/// How far apart the copies lie in a sheet, and how long it is.
pub(super) fn sheet_layout(positions: usize) -> (usize, usize) {
    match positions <= MOST_COPIED_POSITIONS {
        true => (MOST_COPIED_POSITIONS, COPIES * MOST_COPIED_POSITIONS),
        false => (positions, positions),
    }
}

/// Inlined into each caller, so that it is vectorised with that caller's instructions.
#[inline(always)]
pub(super) fn step(
    motion: &Motion,
    key: TickKey,
    vehicles: &[u32],
    positions: &mut [u32],
    sheet: &mut [u32],
) {
    let (mut draws, mut slots) = ([0; BLOCK], [0; BLOCK]);
    let mut found = [PackedSlot::default(); BLOCK];
    for (vehicles, positions) in vehicles.chunks(BLOCK).zip(positions.chunks_mut(BLOCK)) {
        match motion.layout {
            // A draw's top bits choose the slot, and the rest decide within it.
            Layout::Even { bits } => {
                let lanes = draws.iter_mut().zip(&mut slots).zip(vehicles.iter().zip(&*positions));
                for ((within, slot), (vehicle, position)) in lanes {
                    let draw = key.draw(*vehicle);
                    *slot = *position << bits | draw >> 1 >> (31 - bits);
                    *within = draw << bits;
                }
            }
            Layout::Ragged(ref extents) => {
                draws.iter_mut().zip(vehicles).for_each(|(draw, one)| *draw = key.draw(*one));
                find_slots(extents, positions, &mut draws, &mut slots);
            }
        }
        let slots = &slots[..vehicles.len()];
        if motion.packed.is_empty() {
            move_by_wide_slots(motion, slots, &draws, positions);
        } else {
            look_up(&motion.packed, slots, &mut found);
            for ((position, slot), draw) in positions.iter_mut().zip(&found).zip(&draws) {
                *position = slot.pick(*draw);
            }
        }
        count(positions, motion.positions, sheet);
    }
}

#[inline(never)]
fn find_slots(extents: &[[u32; 2]], positions: &[u32], draws: &mut [u32], slots: &mut [u32]) {
    for ((position, draw), slot) in positions.iter().zip(draws).zip(slots) {
        let [first, count] = extents[*position as usize];
        let (offset, within) = alias::split(*draw, count);
        (*slot, *draw) = (first + offset, within);
    }
}

#[inline(never)]
fn look_up(table: &[PackedSlot], slots: &[u32], found: &mut [PackedSlot]) {
    let (groups, rest) = slots.as_chunks::<8>();
    for (found, slots) in found.as_chunks_mut::<8>().0.iter_mut().zip(groups) {
        found.iter_mut().zip(slots).for_each(|(found, slot)| *found = table[*slot as usize]);
    }
    for (found, slot) in found[8 * groups.len()..].iter_mut().zip(rest) {
        *found = table[*slot as usize];
    }
}

#[inline(never)]
fn move_by_wide_slots(motion: &Motion, slots: &[u32], draws: &[u32], positions: &mut [u32]) {
    for ((position, slot), draw) in positions.iter_mut().zip(slots).zip(draws) {
        *position = motion.slots[*slot as usize].pick(*draw);
    }
}

#[inline(never)]
fn count(positions: &[u32], position_count: usize, sheet: &mut [u32]) {
    let copies = sheet.as_chunks_mut::<MOST_COPIED_POSITIONS>().0.first_chunk_mut::<COPIES>();
    let (groups, rest) = positions.as_chunks::<{ 2 * COPIES }>();
    match copies.filter(|_| position_count <= MOST_COPIED_POSITIONS) {
        Some(copies) => groups.iter().for_each(|group| {
            for (place, position) in group.iter().enumerate() {
                copies[place % COPIES][*position as usize % MOST_COPIED_POSITIONS] += 1;
            }
        }),
        None => groups
            .iter()
            .for_each(|group| group.iter().for_each(|position| sheet[*position as usize] += 1)),
    }
    rest.iter().for_each(|position| sheet[*position as usize] += 1);
}
