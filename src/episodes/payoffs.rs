//! What a layered game pays, and how it moves a vehicle, among the real crowd at one time.
//!
//! The census counts a vehicle at a *key*: its pair if the game reads ν, and otherwise the first pair
//! of its row. A vehicle that steps from elsewhere is paid as if the census had found it there. The
//! game gives only whole tables, so each such move costs a table, which is then kept.

use std::sync::{Arc, OnceLock};

use crate::basics::abandon::leave_if_abandoned;
use crate::basics::error::Result;
use crate::basics::space::StateId;
use crate::game::Transitions;
use crate::game::layered::{LayerKernel, LayeredModel};

/// Where the vehicles times the pairs of one time are more, one vehicle matters too little for what
/// moving it would cost, and it stays where it was counted.
const MOST_MOVES: u64 = 1_000_000;

#[inline]
pub(super) fn key(model: &LayeredModel, reads_actions: bool, row: StateId, pair: usize) -> usize {
    if reads_actions { pair } else { model.space.row(row).start }
}

pub(super) fn moves_vehicles(model: &LayeredModel, time: usize, vehicles: u64) -> bool {
    vehicles.saturating_mul(model.pairs_at(time).len() as u64) <= MOST_MOVES
}

/// Of some pairs in a row.
pub(super) struct Payoffs {
    pub first_pair: usize,
    /// Not yet checked: one that nobody earns need not be finite.
    pub rewards: Vec<f64>,
    /// `None` at an episode's last time.
    pub kernel: Option<Arc<LayerKernel>>,
}

impl Payoffs {
    /// `flows` are those of `time` alone.
    fn among(model: &LayeredModel, time: usize, flows: &[f64]) -> Result<Self> {
        leave_if_abandoned();
        let mut rewards = vec![0.0; flows.len()];
        model.rules.rewards(time, flows, &mut rewards)?;
        let kernel = model.layers.after(time).map(|_| model.kernel(time, flows)).transpose()?;
        Ok(Self { first_pair: model.pairs_at(time).start, rewards, kernel })
    }

    fn of_row(&self, model: &LayeredModel, row: StateId) -> Self {
        let pairs = model.space.row(row);
        let own = pairs.start - self.first_pair..pairs.end - self.first_pair;
        let kernel = self.kernel.as_ref().map(|kernel| {
            let mut table = Transitions::new();
            own.clone().for_each(|pair| table.push_row(kernel.table.row(pair).iter().copied()));
            Arc::new(LayerKernel::new(table))
        });
        Self { first_pair: pairs.start, rewards: self.rewards[own].to_vec(), kernel }
    }
}

type Lazy = OnceLock<Result<Payoffs>>;

/// Each is worked out when it is first asked for.
pub(super) struct CensusPayoffs {
    time: usize,
    first_pair: usize,
    /// By pair of this time.
    flows: Vec<f64>,
    as_counted: Lazy,
    /// By the key that a vehicle leaves, then by the one that it enters. Empty if none is moved.
    moved: Vec<OnceLock<Vec<Lazy>>>,
}

/// A vehicle that was counted at the key `from`, and steps from `row` at the key `to`.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub from: usize,
    pub to: usize,
    pub row: StateId,
    /// Its share of its population.
    pub weight: f64,
}

impl CensusPayoffs {
    /// `flows` are those of all times.
    pub fn new(model: &LayeredModel, time: usize, flows: &[f64], vehicles: u64) -> Self {
        let pairs = model.pairs_at(time);
        let keys = if moves_vehicles(model, time, vehicles) { pairs.len() } else { 0 };
        Self {
            time,
            first_pair: pairs.start,
            flows: flows[pairs].to_vec(),
            as_counted: OnceLock::new(),
            moved: (0..keys).map(|_| OnceLock::new()).collect(),
        }
    }

    #[inline]
    pub fn as_counted(&self, model: &LayeredModel) -> Result<&Payoffs> {
        let payoffs = self.as_counted.get_or_init(|| Payoffs::among(model, self.time, &self.flows));
        payoffs.as_ref().map_err(Clone::clone)
    }

    /// They cover at least the pairs of that vehicle's row.
    #[inline]
    pub fn after(
        &self,
        model: &LayeredModel,
        Move { from, to, row, weight }: Move,
    ) -> Result<&Payoffs> {
        if from == to || self.moved.is_empty() {
            return self.as_counted(model);
        }
        let [from, to] = [from, to].map(|key| key - self.first_pair);
        let entered =
            self.moved[from].get_or_init(|| self.flows.iter().map(|_| OnceLock::new()).collect());
        let payoffs = entered[to].get_or_init(|| {
            let mut flows = self.flows.clone();
            flows[from] = (flows[from] - weight).max(0.0);
            flows[to] += weight;
            Ok(Payoffs::among(model, self.time, &flows)?.of_row(model, row))
        });
        payoffs.as_ref().map_err(Clone::clone)
    }
}

/// What the census holds for live learners.
pub(super) struct LivePayoffs {
    pub by_time: Vec<CensusPayoffs>,
    /// By population.
    pub vehicles: Vec<u64>,
}
