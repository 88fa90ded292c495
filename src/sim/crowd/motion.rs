//! The published policies, each folded with the kernel so that one draw makes a whole move.

use bevy_ecs::prelude::*;

use crate::basics::error::Result;

use super::table::Motion;
use crate::basics::policy::uniform_policy;
use crate::basics::saved::{StateReader, StateWriter};
use crate::game::{Chain, Model};
use crate::sim::setup::Setup;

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
