//! What the formulas of a layered game may ask about: its states, its actions and its populations.

use super::Rules;
use crate::basics::error::Result;
use crate::basics::order::sort_rising;
use crate::formula::{Inputs, Terrain};

pub(super) struct Setting<'a> {
    pub rules: &'a Rules,
    inputs: Inputs,
    values: Vec<f64>,
    /// Positions of the actions, by rising value.
    order: Vec<usize>,
}

impl<'a> Setting<'a> {
    pub fn new(rules: &'a Rules, inputs: Inputs) -> Self {
        let values: Vec<f64> = rules.actions.iter().map(|action| action.value).collect();
        let mut order: Vec<usize> = (0..values.len()).collect();
        sort_rising(&mut order, |&index| values[index]);
        Self { rules, inputs, values, order }
    }
}

impl Terrain for Setting<'_> {
    fn state_count(&self) -> usize {
        self.rules.layout.state_count()
    }

    fn locate(&self, number: i64) -> Result<Option<usize>> {
        self.rules.layout.locate(number)
    }

    fn cell(&self, x: i64, y: i64) -> i64 {
        self.rules.layout.cell(x, y)
    }

    fn size(&self) -> [usize; 2] {
        self.rules.layout.size()
    }

    fn wraps(&self) -> bool {
        self.rules.layout.wraps()
    }

    fn position(&self, state: usize) -> [usize; 2] {
        self.rules.layout.position(state)
    }

    fn distance(&self, from: usize, to: usize) -> usize {
        self.rules.layout.distance(from, to)
    }

    fn inputs(&self) -> Inputs {
        self.inputs
    }

    fn action_values(&self) -> &[f64] {
        &self.values
    }

    /// `a + 0.1` may miss the next action's value by a rounding error.
    fn find_action(&self, value: f64) -> Option<usize> {
        let slack = 1e-12 * value.abs();
        let at = self.order.partition_point(|&action| self.values[action] < value - slack);
        self.order.get(at).copied().filter(|&action| self.values[action] <= value + slack)
    }
}
