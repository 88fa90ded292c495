//! Walker's alias method: one 32-bit draw picks from any distribution in constant time.

use std::hint::select_unpredictable;

use serde::{Deserialize, Serialize};

/// One equally likely slot of a distribution: `below` if the draw falls under `threshold`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[repr(C)]
pub(crate) struct Slot {
    pub threshold: u32,
    pub below: u32,
    pub above: u32,
}

impl Slot {
    /// `first` with the given probability and otherwise `second`. Certainty is kept exact.
    pub fn between(first: u32, probability: f64, second: u32) -> Self {
        let scaled = (probability * 2f64.powi(32)).round();
        Self {
            threshold: scaled as u32,
            below: first,
            above: if scaled > f64::from(u32::MAX) { first } else { second },
        }
    }

    #[inline(always)]
    pub fn pick(self, draw: u32) -> u32 {
        select_unpredictable(draw < self.threshold, self.below, self.above)
    }
}

/// The draw times the number of slots: the whole part is the slot, the fraction decides within it.
#[inline(always)]
pub(crate) fn split(draw: u32, slots: u32) -> (u32, u32) {
    let product = u64::from(draw) * u64::from(slots);
    ((product >> 32) as u32, product as u32)
}

#[inline(always)]
pub(crate) fn sample(slots: &[Slot], draw: u32) -> u32 {
    let (slot, within) = split(draw, slots.len() as u32);
    slots[slot as usize].pick(within)
}

/// Scratch space for building tables, so that a rebuild allocates nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Builder {
    shares: Vec<f64>,
    order: Vec<u32>,
}

impl Builder {
    pub fn with_capacity(outcomes: usize) -> Self {
        Self { shares: vec![0.0; outcomes], order: vec![0; outcomes] }
    }

    /// Fills one slot per weight. `label` turns an outcome's position into what a draw returns.
    pub fn build(&mut self, weights: &[f64], label: impl Fn(usize) -> u32, slots: &mut [Slot]) {
        let count = weights.len();
        if self.shares.len() < count {
            *self = Self::with_capacity(count);
        }
        let scale = count as f64 / weights.iter().sum::<f64>();
        // Outcomes short of a full slot stack up from the front of `order`, the rest from the back.
        let (mut short_end, mut ample_start) = (0, count);
        let mut likeliest = 0;
        for (outcome, weight) in weights.iter().enumerate() {
            self.shares[outcome] = weight * scale;
            let is_short = self.shares[outcome] < 1.0;
            let place = select_unpredictable(is_short, short_end, ample_start - 1);
            self.order[place] = outcome as u32;
            short_end += usize::from(is_short);
            ample_start -= usize::from(!is_short);
            likeliest = select_unpredictable(*weight > weights[likeliest], outcome, likeliest);
        }
        while short_end > 0 && ample_start < count {
            let short = self.order[short_end - 1] as usize;
            let donor = self.order[ample_start] as usize;
            slots[short] = Slot::between(label(short), self.shares[short], label(donor));
            self.shares[donor] -= 1.0 - self.shares[short];
            let donor_is_spent = usize::from(self.shares[donor] < 1.0);
            self.order[short_end - 1] = donor as u32;
            short_end = short_end - 1 + donor_is_spent;
            ample_start += donor_is_spent;
        }
        // What is left fills its slot, up to rounding.
        for &outcome in self.order[..short_end].iter().chain(&self.order[ample_start..count]) {
            let outcome = outcome as usize;
            slots[outcome] = Slot::between(label(outcome), self.shares[outcome], label(likeliest));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn a_table_holds_its_weights_and_never_an_impossible_outcome(
            mut weights in prop::collection::vec(prop_oneof![Just(0.0), 0.0..1.0, 0.0..1e-7], 0..60),
            one in 1e-3..5.0,
        ) {
            weights.push(one);
            let mut slots = vec![Slot::default(); weights.len()];
            Builder::default().build(&weights, |outcome| outcome as u32, &mut slots);
            let mut held = vec![0.0; weights.len()];
            for slot in &slots {
                let below = f64::from(slot.threshold) / 2f64.powi(32);
                held[slot.below as usize] += below / slots.len() as f64;
                held[slot.above as usize] += (1.0 - below) / slots.len() as f64;
            }
            let total: f64 = weights.iter().sum();
            for (weight, held) in weights.iter().zip(held) {
                prop_assert!((weight / total - held).abs() < 1e-9);
                prop_assert!(*weight > 0.0 || held == 0.0);
            }
        }
    }
}
