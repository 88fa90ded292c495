//! The way to the pairs that have gone untried for the longest.
//!
//! Random steps seldom reach the end of a long corridor, and what was seen there grows stale.

use serde::{Deserialize, Serialize};

use super::experience::Experience;
use crate::basics::space::{ActionId, Space, StateId};

/// Keeps the sums of a stationary game finite.
const DISCOUNT: f64 = 0.95;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Curiosity {
    /// By pair: the iterations since it was tried.
    idle: Vec<f32>,
    /// By row: the most idleness that lies ahead, and the action towards it unless all are alike.
    promise: Vec<f64>,
    leads: Vec<Option<ActionId>>,
}

impl Curiosity {
    pub fn new(space: &Space) -> Self {
        let rows = space.state_count();
        Self {
            idle: vec![1.0; space.pair_count()],
            promise: vec![0.0; rows],
            leads: vec![None; rows],
        }
    }

    #[inline]
    pub fn note(&mut self, pair: usize) {
        self.idle[pair] = 0.0;
    }

    #[inline]
    pub fn lead(&self, row: StateId) -> Option<ActionId> {
        self.leads[row.index()]
    }

    /// A pair that any member has tried is tried for all. Returns how many numbers each has to tell.
    pub fn pool(members: &mut [&mut Self]) -> usize {
        let mut idle = members[0].idle.clone();
        for member in &members[1..] {
            idle.iter_mut().zip(&member.idle).for_each(|(least, own)| *least = least.min(*own));
        }
        members.iter_mut().for_each(|member| member.idle.copy_from_slice(&idle));
        idle.len()
    }

    /// Whether `pair` has been tried in this iteration.
    pub fn is_fresh(&self, pair: usize) -> bool {
        self.idle[pair] == 0.0
    }

    /// Ends an iteration.
    pub fn plan(&mut self, space: &Space, experience: &Experience, has_horizon: bool) {
        let discount = if has_horizon { 1.0 } else { DISCOUNT };
        for row in (0..space.state_count()).rev() {
            let (mut least, mut most, mut lead) = (f64::INFINITY, f64::NEG_INFINITY, 0);
            for (action, pair) in space.row(StateId::new(row)).enumerate() {
                let ahead = f64::from(self.idle[pair])
                    + discount * experience.mean_after(pair, &self.promise);
                least = least.min(ahead);
                if ahead > most {
                    (most, lead) = (ahead, action);
                }
                self.idle[pair] += 1.0;
            }
            self.promise[row] = most;
            self.leads[row] = (most > least).then_some(ActionId::new(lead));
        }
    }
}
