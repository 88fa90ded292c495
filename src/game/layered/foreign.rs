//! A layered game that a user's program supplies.

use std::sync::Arc;

use super::rules::LayeredRules;
use crate::basics::error::Result;
use crate::basics::limits;
use crate::basics::space::{ActionId, PopulationId, Space, StateId};
use crate::game::mean_field::MeanField;
use crate::game::{Game, Layers, Population, Transitions};

pub(crate) struct ForeignLayers {
    name: String,
    game: Arc<dyn Game>,
    layers: Layers,
    /// Of one layer.
    space: Space,
}

impl ForeignLayers {
    pub fn is_needed(game: &dyn Game) -> bool {
        game.horizon().is_some()
            || game.reads_actions()
            || !game.populations().is_empty()
            || game.start(PopulationId::new(0)).is_some()
    }

    pub fn new(name: &str, game: Arc<dyn Game>) -> Result<Self> {
        limits::STATES.admit(game.state_count() as u64)?;
        let states = || (0..game.state_count()).map(StateId::new);
        let counts = || states().map(|state| game.action_count(state));
        limits::LAYERED_PAIRS.admit(counts().fold(0, usize::saturating_add) as u64)?;
        let names = states().map(|state| game.state_name(state)).collect();
        Ok(Self {
            name: name.to_owned(),
            layers: Layers::new(game.horizon(), game.populations(), names)?,
            space: Space::new(counts()),
            game,
        })
    }

    fn field(&self, time: usize, flows: &[f64]) -> MeanField<'_> {
        let space = &self.space;
        let mut field = MeanField {
            time,
            space,
            masses: vec![0.0; space.state_count()],
            pair_masses: vec![0.0; space.pair_count()],
            masses_within: Vec::new(),
        };
        for (flows, share) in flows.chunks(space.pair_count()).zip(self.layers.shares()) {
            field.pair_masses.iter_mut().zip(flows).for_each(|(all, own)| *all += share * own);
            for state in space.states() {
                let mass: f64 = flows[space.row(state)].iter().sum();
                field.masses[state.index()] += share * mass;
                field.masses_within.push(mass);
            }
        }
        field
    }
}

impl LayeredRules for ForeignLayers {
    fn layers(&self) -> &Layers {
        &self.layers
    }

    fn action_count(&self, row: StateId) -> usize {
        self.space.row(self.layers.about(row).state).len()
    }

    fn action_name(&self, row: StateId, action: ActionId) -> String {
        self.game.action_name(self.layers.about(row).state, action)
    }

    fn start(&self, population: PopulationId) -> Vec<f64> {
        self.game.start(population).unwrap_or_else(|| vec![1.0; self.space.state_count()])
    }

    fn reads_actions(&self) -> bool {
        self.game.reads_actions()
    }

    fn motion_reads_population(&self) -> bool {
        self.game.motion_reads_population()
    }

    fn rewards(&self, time: usize, flows: &[f64], rewards: &mut [f64]) -> Result<()> {
        let field = self.field(time, flows);
        let mut tables = self.layers.populations().zip(rewards.chunks_mut(self.space.pair_count()));
        tables.try_for_each(|(own, table)| {
            self.game.reward_table(Population::layered(&field, own), table)
        })
    }

    fn transitions(&self, time: usize, flows: &[f64], table: &mut Transitions) -> Result<()> {
        let field = self.field(time, flows);
        self.layers
            .populations()
            .try_for_each(|own| self.game.transition_table(Population::layered(&field, own), table))
    }

    fn describe(&self) -> String {
        format!("the game {}, with {} states", self.name, self.space.state_count())
    }
}
