//! A layered game as its rows alone, for all that names, counts and stores results. Nothing is paid
//! or moved by it.

use std::sync::Arc;

use super::model::LayeredModel;
use crate::basics::space::{ActionId, StateId};
use crate::game::{Game, Mechanics, Population, Presentation, Shape};

pub(crate) struct RowView {
    pub model: Arc<LayeredModel>,
    pub notes: Vec<String>,
}

impl Game for RowView {
    fn state_count(&self) -> usize {
        self.model.space.state_count()
    }

    fn action_count(&self, row: StateId) -> usize {
        self.model.space.row(row).len()
    }

    fn reward(&self, _: StateId, _: ActionId, _: Population<'_>) -> f64 {
        0.0
    }

    fn transitions(
        &self,
        row: StateId,
        _: ActionId,
        _: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        next.push((row, 1.0));
    }

    fn state_name(&self, row: StateId) -> String {
        let layers = &self.model.layers;
        layers.state_names()[layers.about(row).state.index()].clone()
    }

    fn action_name(&self, row: StateId, action: ActionId) -> String {
        self.model.rules.action_name(row, action)
    }
}

impl Mechanics for RowView {
    fn further_numbers(&self) -> Vec<f64> {
        self.model.checksum.to_le_bytes().map(f64::from).into()
    }
}

impl Presentation for RowView {
    fn describe(&self) -> String {
        let layers = &self.model.layers;
        let times = layers.horizon().map(|last| format!(", over the times 0 to {last}"));
        let count = layers.population_count();
        let populations = (count > 1).then(|| format!(", in {count} populations"));
        [self.model.rules.describe()].into_iter().chain(times).chain(populations).collect()
    }

    fn describe_state(&self, row: StateId) -> String {
        self.model.layers.describe_row(row)
    }

    fn shape(&self) -> Shape {
        Shape::Layered {
            layers: self.model.layers.clone(),
            states: Box::new(self.model.rules.shape()),
        }
    }

    #[cfg(feature = "python")]
    fn action_columns(&self) -> Option<(usize, Vec<u32>)> {
        self.model.rules.action_columns()
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }
}
