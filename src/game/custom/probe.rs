//! Tries a game on the even population and on extreme ones, which a learner's estimate may be.

use super::compile::{Outcomes, Pair};
use super::{Custom, ROUNDING};
use crate::basics::error::{Error, Result};
use crate::formula::Specialiser;
use crate::game::Game;

/// The operands that may be read in trying extreme populations.
const BUDGET: usize = 20_000_000;
/// Beyond this a discounted sum of rewards, or its square, could overflow.
const LARGEST_REWARD: f64 = 1e100;

impl Custom {
    /// Refuses probabilities that fail anywhere. A reward that fails only at an extreme may never
    /// meet it, and gets a warning.
    pub(super) fn probe(&self) -> Result<Option<String>> {
        let count = self.state_count();
        let even = vec![1.0 / count as f64; count];
        self.check_rewards(&even)?;
        self.check_moves(&even, "")?;
        let size = self.reward_tape.size() + self.motion_tape.size() + self.outcomes.len();
        let tries = (BUDGET / size).max(2).min(count);
        let (mut masses, mut warning) = (vec![0.0; count], None);
        for state in (0..tries).map(|index| index * (count - 1) / (tries - 1).max(1)) {
            let when = format!(" when everyone is in state `{}`", self.rules.layout.name(state));
            masses[state] = 1.0;
            if self.motion_reads_population {
                self.check_moves(&masses, &when).map_err(|error| {
                    error.with_help(
                        "a probability must hold for every population; `clamp(p, 0, 1)` bounds one",
                    )
                })?;
            }
            if warning.is_none()
                && let Some((pair, reward)) = self.unbounded_reward(&masses)
            {
                warning = Some(format!(
                    "The reward of {} is {reward:?}{when}. A run stops if its learner meets such a \
                     reward; `max(mu, 1e-6)` keeps a mass away from 0.",
                    self.rules.describe(pair)
                ));
            }
            masses[state] = 0.0;
        }
        Ok(warning)
    }

    fn pairs(&self) -> impl Iterator<Item = Pair> + '_ {
        let pairs = self.space.pairs().zip(&self.actions);
        pairs.map(|((state, _), &action)| Pair { state: state.index(), action: action as usize })
    }

    /// Evaluates formulas step by step, to find the operation that fails.
    fn tracer<'a>(&'a self, masses: &'a [f64]) -> Specialiser<'a> {
        let mut formulas = Specialiser::new(&self.rules.layout);
        formulas.masses = Some(masses);
        formulas
    }

    fn unbounded_reward(&self, masses: &[f64]) -> Option<(Pair, f64)> {
        let slots = self.reward_tape.run(|state| masses[state]);
        let rewards = self.rewards.iter().map(|term| term.read(&slots));
        self.pairs()
            .zip(rewards)
            .find(|(_, reward)| reward.is_nan() || reward.abs() > LARGEST_REWARD)
    }

    fn check_rewards(&self, masses: &[f64]) -> Result<()> {
        let Some((pair, reward)) = self.unbounded_reward(masses) else { return Ok(()) };
        let error = self.rules.reward(pair, &mut self.tracer(masses)).err().unwrap_or_else(|| {
            Error::input(format!(
                "the reward is {reward:?}, and must lie within ±{LARGEST_REWARD:e}"
            ))
        });
        Err(self.rules.blame(pair, error).in_field("game.reward"))
    }

    fn check_moves(&self, masses: &[f64], when: &str) -> Result<()> {
        let slots = self.motion_tape.run(|state| masses[state]);
        for (index, pair) in self.pairs().enumerate() {
            let outcomes = self.outcomes_of(index..index + 1);
            let chances =
                || outcomes.iter().map(|outcome| (outcome, outcome.probability.read(&slots)));
            let field = |case: u32| &self.rules.transitions.all[case as usize].field;
            let total = chances().fold(0.0, |total, (_, chance)| total + chance);
            let stray =
                chances().find(|(_, chance)| !(-ROUNDING..=1.0 + ROUNDING).contains(chance));
            let error = if let Some((outcome, chance)) = stray {
                let traced =
                    self.rules.moves(pair, &mut self.tracer(masses), &mut Outcomes::default());
                traced.err().filter(|_| when.is_empty()).unwrap_or_else(|| {
                    Error::input(format!("a probability is {:?}{when}", chance as f32))
                        .with_help("a probability lies between 0 and 1")
                        .in_field(format!("{}.probability", field(outcome.case)))
                })
            } else if (total - 1.0).abs() <= ROUNDING {
                continue;
            } else if let Some(last) = outcomes.last() {
                let shown = (total * 1e10).round() / 1e10;
                let help = match total < 1.0 {
                    true => {
                        "a transition with no `probability` takes the rest: `(to: \"s\")` stays put"
                    }
                    false => {
                        "every transition that matches a state and action counts towards the sum"
                    }
                };
                Error::input(format!("the probabilities sum to {shown}, not 1{when}"))
                    .with_help(help)
                    .in_field(format!("{}.probability", field(last.case)))
            } else {
                Error::input("no transition leads anywhere")
                    .with_help("add one; `(to: \"s\")` stays put wherever probability is left over")
                    .in_field("game.transitions")
            };
            return Err(self.rules.blame(pair, error));
        }
        Ok(())
    }
}
