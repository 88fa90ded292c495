//! The published policies, each folded with the kernel so that one draw makes a whole move.

use bevy_ecs::prelude::*;

use crate::game::{Chain, Model};
use crate::persist::persist;
use crate::policy::uniform_policy;
use crate::random::alias::{Builder, Slot};
use crate::world::Setup;

/// The most positions whose thresholds fit four vector registers.
pub(super) const SMALL_RING: usize = 64;

/// For every position, a sampler of the next one.
#[derive(Clone, Debug, Default)]
pub(super) struct Motion {
    pub slots: Vec<Slot>,
    /// By position: its first slot and how many it has. Empty if each has exactly one.
    pub rows: Vec<[u32; 2]>,
    /// On a small ring, the same moves as the draws below which a vehicle advances.
    pub advance_below: Option<[u32; SMALL_RING]>,
}

impl Motion {
    /// One chain for each edition, all over the same places.
    pub fn new(chains: &[Chain]) -> Self {
        let mut motion = Self::default();
        let (mut builder, mut weights) = (Builder::default(), Vec::new());
        for (edition, chain) in chains.iter().enumerate() {
            for (_, row) in chain.rows() {
                let label =
                    |outcome: usize| (edition * chain.state_count()) as u32 + row[outcome].0.0;
                let first = motion.slots.len();
                if row.len() <= 2 {
                    motion.slots.push(Slot::between(label(0), row[0].1, label(row.len() - 1)));
                } else {
                    weights.clear();
                    weights.extend(row.iter().map(|(_, chance)| chance));
                    motion.slots.resize(first + row.len(), Slot::default());
                    builder.build(&weights, label, &mut motion.slots[first..]);
                }
                motion.rows.push([first as u32, (motion.slots.len() - first) as u32]);
            }
        }
        if motion.rows.len() == motion.slots.len() {
            motion.rows.clear();
            motion.advance_below = as_small_ring(&motion.slots);
        }
        motion
    }

    pub fn positions(&self) -> usize {
        if self.rows.is_empty() { self.slots.len() } else { self.rows.len() }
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
pub(in crate::world) struct Editions {
    policies: Vec<Vec<f64>>,
    newest: usize,
    /// By edition; `None` until its policy has been folded.
    chains: Vec<Option<Chain>>,
    motion: Motion,
}

persist!(Editions: policies, newest);

impl Editions {
    /// Until something is published, vehicles act at random.
    pub fn new(setup: &Setup) -> Self {
        let count = setup.editions();
        Self {
            policies: vec![uniform_policy(&setup.model.space); count],
            newest: 0,
            chains: vec![None; count],
            motion: Motion::default(),
        }
    }

    /// Returns the edition that now holds `policy`.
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
                Chain::fold(model.motion(), &kernel, &model.policy_by_place(policy))
            })
        });
        let chains: Vec<Chain> = folded.collect();
        self.motion = Motion::new(&chains);
        self.chains = chains.into_iter().map(Some).collect();
    }

    pub(super) fn motion(&self) -> &Motion {
        &self.motion
    }
}
