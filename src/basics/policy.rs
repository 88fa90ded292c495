//! Policy operators, which turn action values into probabilities.

use serde::{Deserialize, Serialize};

use crate::basics::space::Space;

/// Softmax mixed with a uniform choice. Greedy is its limit at an infinite inverse temperature,
/// and shares a tie evenly.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Operator {
    pub inverse_temperature: f64,
    /// The probability of a uniform choice.
    pub epsilon: f64,
}

impl Operator {
    pub const GREEDY: Self = Self::softmax(f64::INFINITY);
    pub const UNIFORM: Self = Self::softmax(0.0);

    pub const fn softmax(inverse_temperature: f64) -> Self {
        Self { inverse_temperature, epsilon: 0.0 }
    }

    pub fn is_sharp(self) -> bool {
        self.inverse_temperature.is_infinite()
    }

    /// The inverse temperature of a plain softmax that is neither greedy nor uniform.
    pub fn dispersion(self) -> Option<f64> {
        Some(self.inverse_temperature)
            .filter(|own| self.epsilon == 0.0 && own.is_finite() && *own > 0.0)
    }

    pub fn at(self, inverse_temperature: f64) -> Self {
        Self { inverse_temperature, ..self }
    }

    /// This operator, overruled by a uniform choice with probability `exploration`.
    pub fn exploring(self, exploration: f64) -> Self {
        Self { epsilon: self.epsilon + exploration * (1.0 - self.epsilon), ..self }
    }

    /// The probabilities of one state's actions.
    pub fn apply(self, values: &[f64], probabilities: &mut [f64]) {
        let best = maximum(values);
        let mut total = 0.0;
        for (weight, &value) in probabilities.iter_mut().zip(values) {
            *weight = match (value < best, self.is_sharp()) {
                (false, _) => 1.0,
                (true, true) => 0.0,
                (true, false) => (self.inverse_temperature * (value - best)).exp(),
            };
            total += *weight;
        }
        let (scale, floor) = ((1.0 - self.epsilon) / total, self.epsilon / values.len() as f64);
        for weight in probabilities {
            *weight = *weight * scale + floor;
        }
    }

    /// The probability of every pair, from the value of every pair.
    pub fn policy(self, space: &Space, q: &[f64]) -> Vec<f64> {
        let mut policy = vec![0.0; q.len()];
        for state in space.states() {
            self.apply(&q[space.row(state)], &mut policy[space.row(state)]);
        }
        policy
    }
}

/// Which value of the next state the Bellman equation uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Backup {
    /// That of the best action, as in Q-learning.
    Max,
    /// That of the action the policy draws, as in SARSA.
    Expected,
}

pub(crate) fn uniform_policy(space: &Space) -> Vec<f64> {
    Operator::UNIFORM.policy(space, &vec![0.0; space.pair_count()])
}

/// Four running maxima, because one would make each comparison wait for the last.
#[inline]
pub(crate) fn maximum(values: &[f64]) -> f64 {
    let larger = |a: f64, b: f64| if a > b { a } else { b };
    let (quads, rest) = values.as_chunks::<4>();
    let lanes = quads.iter().fold([f64::NEG_INFINITY; 4], |lanes, quad| {
        std::array::from_fn(|lane| larger(lanes[lane], quad[lane]))
    });
    let best = larger(larger(lanes[0], lanes[1]), larger(lanes[2], lanes[3]));
    rest.iter().copied().fold(best, larger)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn probabilities(operator: Operator, values: &[f64]) -> Vec<f64> {
        operator.policy(&Space::new([values.len()]), values)
    }

    #[test]
    fn softmax_odds_are_exponential_in_the_difference_however_large_the_values() {
        let values = [1e6, 1e6 + 3f64.ln() / 2.0];
        assert_close(&probabilities(Operator::softmax(2.0), &values), &[0.25, 0.75], 1e-9);
    }

    #[test]
    fn greedy_shares_a_tie_and_epsilon_spreads_over_all_actions() {
        let values = [2.0, -1.0, 2.0, 0.0, 1.0];
        assert_eq!(probabilities(Operator::GREEDY, &values), [0.5, 0.0, 0.5, 0.0, 0.0]);
        let exploring = probabilities(Operator::GREEDY.exploring(0.5), &values);
        assert_close(&exploring, &[0.35, 0.1, 0.35, 0.1, 0.1], 1e-15);
    }
}
