//! The published policies, each folded with the kernel so that one draw makes a whole move.

use bevy_ecs::prelude::*;

use crate::basics::error::Result;

use crate::basics::policy::uniform_policy;
use crate::basics::random::alias::{Builder, Slot};
use crate::basics::saved::{StateReader, StateWriter};
use crate::game::{Chain, Model};
use crate::sim::setup::Setup;

/// The most positions whose thresholds fit four vector registers.
pub(super) const SMALL_RING: usize = 64;

/// Padding costs nothing while the whole table is as small as this many slots.
const SMALL_TABLE: usize = 4096;

/// For every position, a sampler of the next one.
#[derive(Clone, Debug, Default)]
pub(super) struct Motion {
    pub slots: Vec<Slot>,
    pub layout: Layout,
    pub positions: usize,
    /// On a small ring, the same moves as the draws below which a vehicle advances.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only AVX-512 reads it"))]
    pub advance_below: Option<[u32; SMALL_RING]>,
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
        let rows = || {
            let versions = chains.iter().enumerate();
            versions.flat_map(|(version, chain)| {
                chain.rows().map(move |(here, row)| (version * chain.state_count(), here, row))
            })
        };
        // One slot decides between two outcomes.
        let needed = |outcomes: usize| if outcomes <= 2 { 1 } else { outcomes };
        let needs = || rows().map(|(.., row)| needed(row.len()));
        let (positions, even) = (needs().count(), needs().max().unwrap_or(1).next_power_of_two());
        let is_even = positions * even <= SMALL_TABLE.max(2 * needs().sum::<usize>());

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
            advance_below: (even == 1).then(|| as_small_ring(&slots)).flatten(),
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

/// The latest published policies. A new one replaces the oldest.
#[derive(Resource, Debug)]
pub(crate) struct PolicyVersions {
    policies: Vec<Vec<f64>>,
    newest: usize,
    /// By version; `None` until its policy has been folded.
    chains: Vec<Option<Chain>>,
    motion: Motion,
}

impl PolicyVersions {
    /// Until something is published, vehicles act at random.
    pub fn new(setup: &Setup) -> Self {
        let count = setup.versions();
        Self {
            policies: vec![uniform_policy(&setup.model.space); count],
            newest: 0,
            chains: vec![None; count],
            motion: Motion::default(),
        }
    }

    /// Returns the version that now holds `policy`.
    pub fn publish(&mut self, policy: &[f64]) -> usize {
        self.newest = (self.newest + 1) % self.policies.len();
        self.policies[self.newest].copy_from_slice(policy);
        self.chains[self.newest] = None;
        self.newest
    }

    /// Folds whatever has changed since the last call.
    pub(super) fn refresh(&mut self, model: &Model, census: impl FnOnce() -> Vec<f64>) {
        if model.game.motion_reads_population() {
            self.chains.fill(None);
        } else if self.chains.iter().all(Option::is_some) {
            return;
        }
        let kernel = model.motion().kernel(&census());
        let folded = self.chains.iter_mut().zip(&self.policies).map(|(chain, policy)| {
            chain.take().unwrap_or_else(|| {
                Chain::fold(model.motion(), &kernel, &model.policy_by_position(policy))
            })
        });
        let chains: Vec<Chain> = folded.collect();
        self.motion = Motion::new(&chains);
        self.chains = chains.into_iter().map(Some).collect();
    }

    pub(super) fn motion(&self) -> &Motion {
        &self.motion
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("policies", &self.policies)?;
        out.put("newest_policy", &self.newest)
    }

    pub fn restore(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.policies = saved.get("policies")?;
        self.newest = saved.get("newest_policy")?;
        self.chains.fill(None);
        Ok(())
    }
}
