//! All that a game may read of the crowd at one time.

use crate::basics::space::Space;

#[derive(Debug)]
pub(crate) struct MeanField<'a> {
    pub time: usize,
    pub space: &'a Space,
    /// Of everyone, by state and by pair.
    pub masses: Vec<f64>,
    pub pair_masses: Vec<f64>,
    /// By population, then by state: the share of that population.
    pub masses_within: Vec<f64>,
}
