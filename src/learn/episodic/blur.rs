//! Keeps a policy no sharper than its values are steady.
//!
//! A greedy policy flips wherever the equilibrium mixes, and the flips keep the estimate swinging.
//! The temperature here follows how far the values move from one iteration to the next, so it falls
//! as the estimate settles. It scales with the rewards, and ignores a constant added to them.

use serde::{Deserialize, Serialize};

use crate::basics::policy::Operator;
use crate::basics::space::Space;

/// The temperature, in typical moves of the gap between two actions that are both taken.
const MOVES: f64 = 3.0;
/// How much of the way there, in logarithms, it goes in one iteration.
const PACE: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Blur {
    temperature: f64,
}

impl Blur {
    pub fn soften(self, operator: Operator) -> Operator {
        operator.at(operator.inverse_temperature.min(self.temperature.recip()))
    }

    /// The values have gone from `before` to `after`, and `flows` say how often each pair is taken.
    pub fn follow(&mut self, space: &Space, flows: &[f64], before: &[f64], after: &[f64]) {
        let (mut variance, mut mixing) = (0.0, 0.0);
        for pairs in space.states().map(|row| space.row(row)) {
            let mass: f64 = flows[pairs.clone()].iter().sum();
            if mass <= 0.0 {
                continue;
            }
            let moves = pairs.map(|pair| (flows[pair] / mass, after[pair] - before[pair]));
            let mean: f64 = moves.clone().map(|(chance, change)| chance * change).sum();
            for (chance, change) in moves {
                variance += mass * chance * (change - mean).powi(2);
                mixing += mass * chance * (1.0 - chance);
            }
        }
        let wanted = if mixing > 0.0 { MOVES * (2.0 * variance / mixing).sqrt() } else { 0.0 };
        self.temperature = match self.temperature {
            0.0 => wanted,
            now => now * (wanted / now).powf(PACE).clamp(0.7, 1.3),
        };
    }
}
