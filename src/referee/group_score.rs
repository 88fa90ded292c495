//! A group's entry in the findings, for every kind of game.

use crate::basics::figure::finite;
use crate::learn::Group;
use crate::results::GroupSummary;

/// An estimate's distance to the equilibrium and its MSE, where there is an equilibrium.
pub(crate) type Errors = (Option<f64>, Option<f64>);

pub(crate) struct GroupScore {
    /// Of the group's mean estimate.
    pub errors: Errors,
    pub learner_errors: Vec<Errors>,
    pub exploitability: Option<f64>,
    pub spread: f64,
    pub numbers_communicated: u64,
}

impl GroupScore {
    pub fn summary(self, group: &Group) -> GroupSummary {
        let (mut distances, squares): (Vec<f64>, Vec<f64>) =
            self.learner_errors.iter().filter_map(|(distance, mse)| distance.zip(*mse)).unzip();
        distances.sort_by(f64::total_cmp);
        let quartiles = |last: usize| std::array::from_fn(|quarter| distances[last * quarter / 4]);
        GroupSummary {
            name: group.name.clone(),
            method: group.method.clone(),
            stabiliser: group.stabiliser,
            feedback: group.feedback,
            count: group.count,
            sharing: group.sharing_name.clone(),
            numbers_communicated: self.numbers_communicated,
            estimate_vs_equilibrium: self.errors.0,
            mse: self.errors.1,
            exploitability: self.exploitability,
            learner_mse: finite(squares.iter().sum::<f64>() / squares.len() as f64),
            spread: self.spread,
            learner_distances: distances.len().checked_sub(1).map(quartiles),
        }
    }
}
