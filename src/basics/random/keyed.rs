//! The crowd's random numbers: a hash of the seed, the tick and the vehicle, with no state.
//!
//! It uses 32-bit multiplies only, so that sixteen vehicles fit one vector instruction.

use super::{Purpose, key};

/// The multipliers and shifts of Chris Wellons's `triple32` integer hash.
pub(crate) const MULTIPLIERS: [u32; 3] = [0xED5A_D4BB, 0xAC4C_1B51, 0x3184_8BAB];
pub(crate) const SHIFTS: [u32; 4] = [17, 11, 15, 14];

/// What all vehicles' draws in one tick have in common.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TickKey {
    pub outer: u32,
    /// Enters after the first round, so that no tick's draws are a reshuffle of another's.
    pub inner: u32,
}

impl TickKey {
    pub fn new(seed: u64, purpose: Purpose, tick: u64) -> Self {
        let word = key(seed, purpose, tick);
        Self { outer: word as u32, inner: (word >> 32) as u32 }
    }

    #[inline(always)]
    pub fn draw(self, vehicle: u32) -> u32 {
        let round = |word: u32, index: usize| {
            (word ^ (word >> SHIFTS[index])).wrapping_mul(MULTIPLIERS[index])
        };
        let word = round(vehicle ^ self.outer, 0).wrapping_add(self.inner);
        let word = round(round(word, 1), 2);
        word ^ (word >> SHIFTS[3])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_counts_fit;

    fn assert_independent(pairs: impl Iterator<Item = (u32, u32)>) {
        let mut counts = [0; 256];
        for (first, second) in pairs {
            counts[(first >> 28 << 4 | second >> 28) as usize] += 1;
        }
        assert_counts_fit(&counts, &[1.0 / 256.0; 256]);
    }

    #[test]
    fn neighbouring_vehicles_ticks_and_seeds_draw_independently() {
        let at = |seed, tick| TickKey::new(seed, Purpose::CrowdMove, tick);
        let n = 400_000;
        assert_independent((0..n).map(|v| (at(1, 0).draw(2 * v), at(1, 0).draw(2 * v + 1))));
        assert_independent((0..n).map(|v| (at(1, 5).draw(v), at(1, 6).draw(v))));
        assert_independent((0..n).map(|v| (at(1, 5).draw(v), at(2, 5).draw(v))));
        assert_independent((0..n.into()).map(|t| (at(3, 2 * t).draw(7), at(3, 2 * t + 1).draw(7))));
        assert_independent((0..n.into()).map(|t| (at(3, t).draw(0), at(3, t).draw(1))));
    }
}
