//! Random streams and samplers. Every draw is keyed by the seed and by who draws it, never by a
//! thread or by the order of iteration.

pub(crate) mod alias;
pub(crate) mod keyed;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

/// 2⁶⁴ over the golden ratio.
pub(crate) const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// What a stream is for. Streams with different purposes share nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    Placement = 1,
    CrowdMove = 2,
    Learner = 3,
    Referee = 4,
    Adoption = 5,
    Sharing = 6,
    Deviator = 7,
    Player = 8,
}

/// A reproducible stream of random numbers that belongs to one learner.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    pub(crate) fn new(seed: u64, purpose: Purpose, owner: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(key(seed, purpose, owner)))
    }

    #[inline]
    pub(crate) fn bits(&mut self) -> u32 {
        self.0.next_u32()
    }

    /// Two independent draws for the price of one.
    #[inline]
    pub(crate) fn two_draws(&mut self) -> [u32; 2] {
        let word = self.0.next_u64();
        [(word >> 32) as u32, word as u32]
    }

    /// A number drawn uniformly from `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        unit(self.0.next_u64())
    }

    /// An index drawn uniformly from `0..count`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.0.next_u64()) * count as u128) >> 64) as usize
    }

    /// A point drawn uniformly from the distributions over `count` outcomes.
    pub(crate) fn distribution(&mut self, count: usize) -> Vec<f64> {
        let mut masses: Vec<f64> = (0..count).map(|_| -(1.0 - self.unit()).ln()).collect();
        normalise(&mut masses);
        masses
    }
}

/// Scales weights so that they sum to 1. All-zero weights are left as they are.
pub(crate) fn normalise(weights: &mut [f64]) {
    let total: f64 = weights.iter().sum();
    if total > 0.0 {
        weights.iter_mut().for_each(|weight| *weight /= total);
    }
}

pub(crate) fn key(seed: u64, purpose: Purpose, index: u64) -> u64 {
    scramble(scramble(scramble(seed) ^ purpose as u64) ^ index)
}

/// 64 random bits as a number from 0 up to 1.
#[inline]
pub(crate) fn unit(draw: u64) -> f64 {
    (draw >> 11) as f64 / (1u64 << 53) as f64
}

/// One round of SplitMix64 (Steele, Lea and Flood, 2014).
#[inline(always)]
fn scramble(word: u64) -> u64 {
    let word = word.wrapping_add(GOLDEN);
    let word = (word ^ (word >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let word = (word ^ (word >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ (word >> 31)
}

/// 64 bits for one vehicle, from a [`key`] that all have in common: that vehicle's turn of Wang Yi's wyrand.
#[inline(always)]
pub(crate) fn draw_for(key: u64, vehicle: u32) -> u64 {
    let state = key.wrapping_add(u64::from(vehicle).wrapping_mul(0xA076_1D64_78BD_642F));
    let product = u128::from(state) * u128::from(state ^ 0xE703_7ED1_A0B4_28DB);
    (product >> 64) as u64 ^ product as u64
}
