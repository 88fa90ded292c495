//! One group of learners, with the equilibrium that it is measured against.

use crate::check::site_distance;
use crate::exact::{Assessment, Equilibrium, mse};
use crate::figure::finite;
use crate::world::learners::{Consensus, Learner};
use crate::world::referee::findings::GroupSummary;
use crate::world::referee::{GroupRow, History};
use crate::world::{Group, Setup};

pub(super) struct Entrant<'a> {
    setup: &'a Setup,
    index: usize,
    pub group: &'a Group,
    pub consensus: &'a Consensus,
    /// The referee's best attempt, found or not.
    pub attempt: Equilibrium,
    /// The equilibrium by site, if one was found.
    pub target: Option<Vec<f64>>,
    pub assessment: Assessment,
}

impl<'a> Entrant<'a> {
    /// `census` decides between several stationary populations of its policy.
    pub fn new(setup: &'a Setup, index: usize, consensus: &'a Consensus, census: &[f64]) -> Self {
        let group = &setup.groups[index];
        let problem = setup.problem(group);
        let attempt = problem.solve_near(&consensus.estimate);
        let target = attempt.converged().then(|| setup.model.by_site(&attempt.population));
        Self {
            setup,
            index,
            group,
            consensus,
            attempt,
            target,
            assessment: problem.assess(&consensus.policy, &consensus.q, census),
        }
    }

    pub fn equilibrium(&self) -> Option<&Equilibrium> {
        Some(&self.attempt).filter(|attempt| attempt.converged())
    }

    /// The distance and the MSE from the equilibrium, of masses by site.
    pub fn errors(&self, masses: &[f64]) -> (Option<f64>, Option<f64>) {
        self.target
            .as_ref()
            .map(|target| (site_distance(&self.setup.model, masses, target), mse(masses, target)))
            .unzip()
    }

    /// The same, of masses by state.
    pub fn state_errors(&self, masses: &[f64]) -> (Option<f64>, Option<f64>) {
        self.errors(&self.setup.model.by_site(masses))
    }

    /// How many steps' worth of visits one learner's estimate rests on after `iterations`.
    pub fn effective_steps(&self, iterations: u64) -> f64 {
        match self.group.estimate_rate {
            Some(rate) => f64::min(2.0 / rate, iterations as f64 * self.setup.steps as f64),
            None => {
                self.setup.steps as f64 * self.group.stabiliser.effective_iterations(iterations)
            }
        }
    }

    pub fn summary(&self, learners: &[&Learner], communicated: &[u64]) -> GroupSummary {
        let members = learners.iter().filter(|learner| learner.group == self.index);
        let errors = members.map(|learner| self.state_errors(&learner.tourist.knowledge.estimate));
        let (mut distances, squares): (Vec<f64>, Vec<f64>) =
            errors.filter_map(|(gap, square)| gap.zip(square)).unzip();
        distances.sort_by(f64::total_cmp);
        let (group, (estimate_vs_equilibrium, mse)) =
            (self.group, self.state_errors(&self.consensus.estimate));
        GroupSummary {
            name: group.name.clone(),
            method: group.method.clone(),
            stabiliser: group.stabiliser,
            feedback: group.feedback,
            count: group.count,
            sharing: group.sharing_name.clone(),
            numbers_communicated: communicated[self.index],
            estimate_vs_equilibrium,
            mse,
            exploitability: finite(self.assessment.exploitability),
            learner_mse: finite(squares.iter().sum::<f64>() / squares.len() as f64),
            spread: self.consensus.spread,
            learner_distances: distances
                .len()
                .checked_sub(1)
                .map(|last| std::array::from_fn(|quarter| distances[last * quarter / 4])),
        }
    }

    pub fn history(&self, history: &History) -> Vec<GroupRow> {
        let rows = history.entries.iter().map(|entry| {
            let (iteration, (estimate_vs_equilibrium, mse)) =
                (entry.iteration + 1, self.errors(&entry.estimates[self.index]));
            let (group, samples) =
                (self.group.name.clone(), iteration.saturating_mul(self.setup.steps));
            GroupRow {
                group,
                iteration,
                samples,
                mse,
                estimate_vs_equilibrium,
                spread: entry.spreads[self.index],
            }
        });
        rows.collect()
    }
}
