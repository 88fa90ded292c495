//! A policy folded with the kernel, so that one draw makes a whole move.

use crate::basics::random::alias::{Builder, Slot};
use crate::basics::space::StateId;
use crate::game::Chain;

/// The most positions whose thresholds fit four vector registers.
pub(super) const SMALL_RING: usize = 64;

/// Padding costs nothing while the whole table is as small as this many slots.
const SMALL_TABLE: usize = 4096;

/// For every position, a sampler of the next one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Motion {
    pub(super) slots: Vec<Slot>,
    /// The same slots, or none if the positions are too many.
    pub(super) packed: Vec<PackedSlot>,
    pub(super) layout: Layout,
    /// How many it can lead to.
    pub(super) positions: usize,
    /// On a small ring, the same moves as the draws below which a vehicle advances.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only x86 kernels read it"))]
    pub(super) advance_below: Option<[u32; SMALL_RING]>,
}

/// Where a position's slots lie.
#[derive(Clone, Debug)]
pub(super) enum Layout {
    /// Each has 2^`bits` of them, so vector instructions can find a vehicle's slot.
    Even { bits: u32 },
    /// By position: its first slot and how many it has.
    Ragged(Vec<[u32; 2]>),
}

impl Default for Layout {
    fn default() -> Self {
        Self::Even { bits: 0 }
    }
}

impl Motion {
    /// One chain for each version, all over the same positions.
    pub fn new(chains: &[Chain]) -> Self {
        let positions = chains[0].state_count();
        Self::between(chains, positions, positions)
    }

    /// The same from up to `sources` positions a version to `targets` others.
    pub fn between(chains: &[Chain], sources: usize, targets: usize) -> Self {
        const UNUSED: &[(StateId, f64)] = &[(StateId(0), 1.0)];
        let rows = || {
            let versions = chains.iter().enumerate();
            versions.flat_map(|(version, chain)| {
                let unused =
                    (chain.state_count()..sources).map(|here| (StateId::new(here), UNUSED));
                chain.rows().chain(unused).map(move |(here, row)| (version * targets, here, row))
            })
        };
        // One slot decides between two outcomes.
        let needed = |outcomes: usize| if outcomes <= 2 { 1 } else { outcomes };
        let needs = || rows().map(|(.., row)| needed(row.len()));
        let even = needs().max().unwrap_or(1).next_power_of_two();
        let positions = chains.len() * targets;
        let is_even = chains.len() * sources * even <= SMALL_TABLE.max(2 * needs().sum::<usize>());

        let (mut slots, mut extents) = (Vec::new(), Vec::new());
        let (mut builder, mut weights) = (Builder::default(), Vec::new());
        for (offset, here, row) in rows() {
            let last = row.len() - 1;
            let label = |outcome: usize| offset as u32 + row[outcome.min(last)].0.0;
            let (first, count) = (slots.len(), if is_even { even } else { needed(row.len()) });
            if count == 1 {
                // Leaving comes first, as in `advance_below`.
                let [leaves, other] = if row[0].0 == here { [last, 0] } else { [0, last] };
                slots.push(Slot::between(label(leaves), row[leaves].1, label(other)));
            } else {
                weights.clear();
                weights.extend(row.iter().map(|(_, chance)| chance));
                weights.resize(count, 0.0);
                slots.resize(first + count, Slot::default());
                builder.build(&weights, label, &mut slots[first..]);
            }
            extents.push([first as u32, count as u32]);
        }
        Self {
            layout: if is_even {
                Layout::Even { bits: even.ilog2() }
            } else {
                Layout::Ragged(extents)
            },
            advance_below: (even == 1 && sources == targets)
                .then(|| as_small_ring(&slots))
                .flatten(),
            packed: slots
                .iter()
                .take_while(|_| positions <= PackedSlot::MOST_POSITIONS)
                .map(PackedSlot::of)
                .collect(),
            positions,
            slots,
        }
    }
}

fn as_small_ring(slots: &[Slot]) -> Option<[u32; SMALL_RING]> {
    let mut thresholds = [0; SMALL_RING];
    for (here, slot) in (0..).zip(slots) {
        let ahead = (here + 1) % slots.len() as u32;
        *thresholds.get_mut(here as usize)? = match (slot.below, slot.above) {
            ends if ends == (here, here) => 0,
            ends if ends == (ahead, here) => slot.threshold,
            _ => return None,
        };
    }
    Some(thresholds)
}

/// A [`Slot`] in one word, so that one load fetches it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(8))]
pub(super) struct PackedSlot {
    threshold: u32,
    /// The position below the threshold in the lower half, and the other in the upper.
    ends: u32,
}

impl PackedSlot {
    const MOST_POSITIONS: usize = 1 << 16;

    fn of(slot: &Slot) -> Self {
        Self { threshold: slot.threshold, ends: slot.below | slot.above << 16 }
    }

    #[inline(always)]
    pub fn pick(self, draw: u32) -> u32 {
        std::hint::select_unpredictable(draw < self.threshold, self.ends & 0xffff, self.ends >> 16)
    }
}
