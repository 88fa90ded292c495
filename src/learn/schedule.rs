//! How the inverse temperature and the exploration change from one outer iteration to the next.

use serde::{Deserialize, Serialize};

use crate::basics::policy::Operator;
use crate::basics::random::Stream;
use crate::basics::space::ActionId;

/// How the inverse temperature rises to its final value. `over` is a share of the iterations.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Sharpening {
    Off,
    /// In proportion to the iteration's number.
    Linear {
        over: f64,
    },
    /// By a constant factor, from the share `from` of the final value.
    Geometric {
        from: f64,
        over: f64,
    },
}

/// The probability of a uniform choice while learning, on top of the policy.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Exploration {
    Off,
    Constant(f64),
    /// By a constant factor, from the first iteration to the last.
    Decay {
        from: f64,
        to: f64,
    },
    /// The same, and the centred update looks after the states that it seldom visits.
    Thorough {
        from: f64,
        to: f64,
    },
}

/// The operator of every outer iteration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub iterations: u64,
    pub operator: Operator,
    pub sharpening: Sharpening,
    pub exploration: Exploration,
}

impl Plan {
    /// The iterations before the policy is sharp, and the first in any case; at most a fifth of all.
    pub fn warm_up(&self) -> u64 {
        let share = match self.sharpening {
            Sharpening::Linear { over } | Sharpening::Geometric { over, .. }
                if !self.operator.is_sharp() =>
            {
                over
            }
            _ => 0.0,
        };
        ((share * self.iterations as f64).ceil() as u64).max(1).min(self.iterations / 5)
    }

    pub fn stage(&self, iteration: u64) -> Stage {
        let (number, count) = (iteration as f64 + 1.0, self.iterations as f64);
        let progress = |last: f64| if number < last { (number - 1.0) / (last - 1.0) } else { 1.0 };
        let sharpness = match self.sharpening {
            Sharpening::Off => 1.0,
            Sharpening::Linear { over } => (number / (over * count)).min(1.0),
            Sharpening::Geometric { from, over } => from.powf(1.0 - progress(over * count)),
        };
        let exploration = match self.exploration {
            Exploration::Off => 0.0,
            Exploration::Constant(rate) => rate,
            Exploration::Decay { from, to } | Exploration::Thorough { from, to } => {
                // It goes on falling in a run that outlasts its plan.
                from * (to / from).powf(progress(count)) * (count / number).min(1.0)
            }
        };
        let policy = self.operator.at(self.operator.inverse_temperature * sharpness);
        Stage { iteration, exploration, policy, behaviour: policy.exploring(exploration) }
    }
}

/// The settings of one outer iteration.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Stage {
    pub(crate) iteration: u64,
    pub(crate) exploration: f64,
    /// What the learner publishes.
    pub(crate) policy: Operator,
    /// What the learner does: the policy, with exploration.
    pub(crate) behaviour: Operator,
}

impl Stage {
    /// The number of this outer iteration, counted from 0.
    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    /// The probability of each action by the scenario's policy operator, as sharp as it is now and
    /// with no exploration.
    pub fn probabilities(&self, values: &[f64]) -> Vec<f64> {
        let mut probabilities = vec![0.0; values.len()];
        self.policy.apply(values, &mut probabilities);
        probabilities
    }

    /// Draws an action from one state's values by the scenario's policy operator, as sharp and as
    /// exploring as the scenario's schedules make it now.
    pub fn choose(&self, values: &[f64], random: &mut Stream) -> ActionId {
        super::choice::choose(self.behaviour, values.len(), |action| values[action], random)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    fn stages(iterations: u64, sharpening: Sharpening, exploration: Exploration) -> Vec<Stage> {
        let operator = Operator::softmax(100.0);
        let plan = Plan { iterations, operator, sharpening, exploration };
        (0..iterations).map(|iteration| plan.stage(iteration)).collect()
    }

    #[test]
    fn sharpening_ends_at_the_final_value() {
        let cases = [
            (Sharpening::Linear { over: 1.0 }, vec![25.0, 50.0, 75.0, 100.0]),
            (Sharpening::Geometric { from: 0.01, over: 0.75 }, vec![1.0, 10.0, 100.0, 100.0]),
            (Sharpening::Geometric { from: 0.01, over: 0.5 }, vec![100.0]),
        ];
        for (sharpening, expected) in cases {
            let stages = stages(expected.len() as u64, sharpening, Exploration::Off);
            let found: Vec<_> = stages.iter().map(|s| s.policy.inverse_temperature).collect();
            assert_close(&found, &expected, 1e-12);
        }
    }

    #[test]
    fn exploration_decays_and_stays_out_of_the_published_policy() {
        let stages = stages(3, Sharpening::Off, Exploration::Decay { from: 0.4, to: 0.004 });
        let rates: Vec<_> = stages.iter().map(|stage| stage.behaviour.epsilon).collect();
        assert_close(&rates, &[0.4, 0.04, 0.004], 1e-15);
        assert!(stages.iter().all(|stage| stage.policy.epsilon == 0.0));
    }
}
