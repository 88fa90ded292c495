//! A learner with a table of states among planning drivers. It sees its destination and its link, and
//! the census counts it by link.

use std::sync::Arc;

use super::environment::LiveCosts;
use crate::basics::error::Result;
use crate::basics::random::Stream;
use crate::basics::space::{PopulationId, Position};
use crate::game::{Model, Presentation};
use crate::learn::{FixedPolicy, Group, Knowledge};
use crate::referee::Terms;
use crate::sim::{
    Batch, Decider, Environment, Environments, LearnerState, TableEnvironment, TableEnvironments,
    Teammate, Vehicle,
};
use crate::traffic::tabular::TabularTraffic;

pub(super) struct TablesOnRoads {
    game: Arc<TabularTraffic>,
    tables: TableEnvironments,
}

impl TablesOnRoads {
    pub fn new(game: Arc<TabularTraffic>, model: Arc<Model>) -> Self {
        Self { game, tables: TableEnvironments::new(model) }
    }
}

impl Environments for TablesOnRoads {
    fn first_position(
        &self,
        seed: u64,
        vehicle: Vehicle,
        population: PopulationId,
        random: &mut Stream,
    ) -> Position {
        self.tables.first_position(seed, vehicle, population, random)
    }

    fn start(
        &self,
        group: &Group,
        _: PopulationId,
        random: &mut Stream,
    ) -> (Box<dyn Environment>, Knowledge) {
        let (table, knowledge) = self.tables.environment(group, random);
        (Box::new(TableOnRoads { game: Arc::clone(&self.game), table }), knowledge)
    }

    fn table_size(&self) -> u64 {
        self.tables.table_size()
    }

    fn bytes_per_learner(&self, terms: &Terms, group: &Group) -> f64 {
        self.tables.bytes_per_learner(terms, group)
    }
}

struct TableOnRoads {
    game: Arc<TabularTraffic>,
    table: TableEnvironment,
}

impl Environment for TableOnRoads {
    fn adopt_estimate(&mut self, own: &LearnerState) {
        self.table.adopt_estimate(own);
    }

    fn travel(
        &mut self,
        own: &mut LearnerState,
        decider: &mut dyn Decider,
        batch: Batch<'_>,
    ) -> Result<()> {
        let Some(costs) = LiveCosts::of(batch) else {
            return self.table.travel(own, decider, batch);
        };
        let least = self.game.least_cost();
        let reward = |state| {
            costs.get(self.game.map_position_of(state)).map_or(0.0, |cost| -cost.max(least))
        };
        self.table.travel_paid_by(own, decider, batch.steps, reward);
        Ok(())
    }

    fn step_teammates(
        &mut self,
        own: &mut LearnerState,
        teammates: &mut [Teammate],
        policy: Option<&FixedPolicy>,
        batch: Batch<'_>,
    ) -> Result<bool> {
        self.table.step_teammates(own, teammates, policy, batch)
    }

    fn is_undiscounted(&self) -> bool {
        true
    }
}
