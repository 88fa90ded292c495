//! How a layered game is named and shown. Its states here are its rows.

use std::sync::Arc;

use super::model::LayeredModel;
use crate::basics::space::{ActionId, Space, StateId};
use crate::game::{Catalogue, Layers, Shape, checksum_without_tables};

impl Catalogue for LayeredModel {
    fn describe(&self) -> String {
        let times = self.layers.horizon().map(|last| format!(", over the times 0 to {last}"));
        let count = self.layers.population_count();
        let populations = (count > 1).then(|| format!(", in {count} populations"));
        [self.rules.describe()].into_iter().chain(times).chain(populations).collect()
    }

    fn shape(&self) -> Shape {
        Shape::Layered { layers: self.layers.clone(), states: Box::new(self.rules.shape()) }
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn checksum(&self) -> u32 {
        let bytes = self.checksum_of_tables.to_le_bytes();
        checksum_without_tables(&self.space, bytes.into_iter().map(f64::from))
    }

    fn layers(&self) -> Option<&Layers> {
        Some(&self.layers)
    }

    fn space(&self) -> &Arc<Space> {
        &self.space
    }

    fn reads_actions(&self) -> bool {
        self.rules.reads_actions()
    }

    fn state_name(&self, row: StateId) -> String {
        self.layers.state_names()[self.map_position_of(row)].clone()
    }

    fn action_name(&self, row: StateId, action: ActionId) -> String {
        self.rules.action_name(row, action)
    }

    fn describe_state(&self, row: StateId) -> String {
        self.layers.describe_row(row)
    }

    #[cfg(feature = "python")]
    fn action_columns(&self) -> Option<(usize, Vec<u32>)> {
        self.rules.action_columns()
    }

    fn map_position_count(&self) -> usize {
        self.layers.state_count()
    }

    fn map_position_of(&self, row: StateId) -> usize {
        self.layers.about(row).state.index()
    }

    /// What the rules read of a crowd: its flows if they read ν, and otherwise its masses.
    fn compared(&self, flows: &[f64]) -> Vec<f64> {
        if self.reads_actions() { flows.to_vec() } else { self.masses(flows) }
    }
}
