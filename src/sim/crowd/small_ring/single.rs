//! One vehicle's step on a small ring, for those that do not fill a vector.

use crate::basics::random::keyed::TickKey;
use crate::sim::crowd::motion::SMALL_RING;

/// The cell that fills up the last block.
pub(super) const NOBODY: u8 = SMALL_RING as u8;

#[inline(always)]
pub(super) fn advance(cell: u32, thresholds: &[u32; SMALL_RING], draw: u32, cells: usize) -> u32 {
    let moved = cell + u32::from(draw < thresholds[cell as usize]);
    std::hint::select_unpredictable(moved as usize == cells, 0, moved)
}

#[inline(always)]
pub(super) fn step_singly(
    thresholds: &[u32; SMALL_RING],
    key: TickKey,
    vehicles: &[u32],
    positions: &mut [u32],
    sheet: &mut [u32],
) {
    for (vehicle, cell) in vehicles.iter().zip(positions) {
        *cell = advance(*cell, thresholds, key.draw(*vehicle), sheet.len());
        sheet[*cell as usize] += 1;
    }
}
