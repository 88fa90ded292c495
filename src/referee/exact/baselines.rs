//! Model-based iterations that online learning is measured against. They share one loop.

use serde::{Deserialize, Serialize};

use super::linear::{blend, difference, largest};
use super::{Equilibrium, Mdp, Problem, induced};
use crate::basics::random::{Purpose, Stream};
use crate::learn::Plan;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Baseline {
    /// The paper's: so many sweeps of value iteration, then as many of the population update.
    Fpi { sweeps: u32 },
    /// The exact population of the exact best response.
    ExactFpi,
    /// The best response to the mean of earlier populations, iteration k with weight 2/(k+2).
    FictitiousPlay,
    /// The policy's own action values are folded into a score with weight `rate`, and the
    /// operator makes the next policy from the score. Forgetting old values is what ends it at the
    /// soft equilibrium and not at the sharp one.
    MirrorDescent { rate: f64 },
}

/// Where an iteration has got to.
#[derive(Clone, Debug)]
pub(crate) struct Iterate {
    pub population: Vec<f64>,
    pub q: Vec<f64>,
    pub policy: Vec<f64>,
}

impl Baseline {
    fn step(self, problem: &Problem<'_>, now: &Iterate, iteration: u64) -> Iterate {
        let (model, backup) = (problem.model, problem.backup_operator());
        let mdp = Mdp::against(model, &now.population);
        let q = match self {
            Self::Fpi { sweeps } => {
                (0..sweeps).fold(now.q.clone(), |q, _| mdp.action_values(&mdp.back_up(backup, &q)))
            }
            Self::ExactFpi | Self::FictitiousPlay => mdp.action_values(&mdp.solve(backup)),
            Self::MirrorDescent { rate } => blend(
                &now.q,
                &mdp.action_values(&mdp.evaluate(&backup.policy(&model.space, &now.q))),
                rate,
            ),
        };
        let policy = problem.operator.policy(&model.space, &q);
        let settled = || induced(model, &policy, &now.population).population;
        let population = match self {
            Self::Fpi { sweeps } => {
                let chain = mdp.chain(&policy);
                (0..sweeps).fold(now.population.clone(), |masses, _| chain.advance(&masses))
            }
            Self::ExactFpi | Self::MirrorDescent { .. } => settled(),
            Self::FictitiousPlay => {
                blend(&now.population, &settled(), 2.0 / (iteration as f64 + 2.0))
            }
        };
        Iterate { population, q, policy }
    }
}

impl Problem<'_> {
    /// Starts, as a learner does, from Q = 0 and a random population. It ends after the plan's
    /// iterations, or sooner at `tolerance`. `watch` sees each iterate and its number from 0.
    pub fn iterate(
        &self,
        baseline: Baseline,
        plan: &Plan,
        tolerance: f64,
        seed: u64,
        measure: impl Fn(&[f64]) -> Equilibrium,
        mut watch: impl FnMut(u64, &Iterate),
    ) -> Equilibrium {
        let (model, q) = (self.model, vec![0.0; self.model.space.pair_count()]);
        let population = Stream::new(seed, Purpose::Referee, 2).distribution(model.state_count());
        let mut now = Iterate { population, policy: self.operator.policy(&model.space, &q), q };
        let assess = |now: &Iterate| Equilibrium { tolerance, ..measure(&now.population) };
        let mut next_look = 0;
        for iteration in 0..plan.iterations {
            let operator = plan.stage(iteration).policy;
            let next = baseline.step(&Self { operator, ..*self }, &now, iteration);
            let change = largest(difference(&next.population, &now.population));
            now = next;
            watch(iteration, &now);
            // A small move proves nothing, as the steps may be small. It only prompts a look.
            if change < tolerance && operator == self.operator && iteration >= next_look {
                if assess(&now).converged() {
                    break;
                }
                next_look = iteration + iteration / 8 + 1;
            }
        }
        Equilibrium {
            policy: now.policy.clone(),
            q: now.q.clone(),
            population: now.population.clone(),
            ..assess(&now)
        }
    }
}
