//! What a reader must know of the equilibrium behind any verdict, even a `pass`.

use super::evidence::{Detail, Terms};
use super::exact::Equilibrium;
use crate::basics::figure::finite;
use crate::results::{Feedback, Reference};

impl Terms {
    /// Whether the policy is the softmax that the game gets when it is given none.
    pub fn has_usual_softness(&self) -> bool {
        !self.operator.is_sharp()
            && self.operator.inverse_temperature == self.usual.inverse_temperature
    }

    /// The figures of the referee's best attempt, without the theorem's assumptions.
    pub fn reference(&self, attempt: &Equilibrium, detail: Detail) -> Reference {
        let problem = self.problem(self.lead());
        let found = Some(attempt).filter(|attempt| attempt.converged());
        let studied = found.filter(|_| detail == Detail::Full && !self.referee.has_flows());
        let is_live = self.lead().feedback == Feedback::Live;
        let distance_to_finite_crowd = |found: &Equilibrium| {
            Some(self.distance(&problem.finite_crowd(found, self.vehicles)?, &found.population))
        };
        Reference {
            converged: attempt.converged(),
            residual: finite(attempt.residual),
            exploitability: found.and_then(|found| {
                finite(problem.assess(&found.policy, &found.q, &found.population).exploitability)
            }),
            assumptions: None,
            others_found: studied.and_then(|found| problem.count_others(found)),
            softness_is_default: self.has_usual_softness(),
            distance_to_nash: studied
                .filter(|_| self.has_usual_softness())
                .and_then(|found| problem.distance_to_nash(found)),
            distance_to_finite_crowd: studied
                .filter(|_| is_live)
                .and_then(distance_to_finite_crowd),
        }
    }
}
