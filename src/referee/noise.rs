//! The distance that sampling noise alone would give.
//!
//! A trajectory is autocorrelated, so its visits are worth far fewer independent samples than it
//! has steps. Rather than model that, this runs trajectories of the chain and measures them.

use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::random::{Purpose, Stream, normalise};
use crate::basics::space::StateId;
use crate::game::Chain;

const TRAJECTORIES: usize = 16;

/// Visit frequencies of trajectories that follow a chain exactly.
#[derive(Clone, Debug)]
pub(crate) struct Noise {
    frequencies: Vec<Vec<f64>>,
    /// The share of the sample that each of them simulates.
    simulated: f64,
}

impl Noise {
    /// The mean of an error that falls as one over the root of the samples, such as a distance.
    pub fn of(&self, error: impl Fn(&[f64]) -> f64) -> f64 {
        self.frequencies.iter().map(|seen| error(seen)).sum::<f64>() / TRAJECTORIES as f64
            * self.simulated.sqrt()
    }

    /// The mean of an error that falls as one over the samples.
    pub fn of_squared(&self, error: impl Fn(&[f64]) -> f64) -> f64 {
        self.of(error) * self.simulated.sqrt()
    }
}

/// So many independent trajectories of so many steps each, pooled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub steps: f64,
    pub walkers: f64,
}

/// `chain` keeps `population` in place.
pub(crate) fn simulate_noise(
    chain: &Chain,
    population: &[f64],
    sample: Sample,
    seed: u64,
) -> Noise {
    let Sample { steps, walkers } = sample;
    let count = chain.state_count();
    let mut builder = Builder::default();
    let mut table = |weights: &[f64], label: &dyn Fn(usize) -> u32| {
        let mut slots = vec![Slot::default(); weights.len()];
        builder.build(weights, label, &mut slots);
        slots
    };
    let starts = table(population, &|state| state as u32);
    let rows: Vec<Vec<Slot>> = chain
        .rows()
        .map(|(_, row)| {
            let weights: Vec<f64> = row.iter().map(|(_, chance)| *chance).collect();
            table(&weights, &|outcome| row[outcome].0.0)
        })
        .collect();

    // Once a trajectory covers the chain well, noise falls as one over the root of the samples,
    // so a larger budget is simulated in part and scaled.
    let affordable = (100.0 * count as f64).clamp(5e4, 1e6);
    let length = steps.clamp(1.0, affordable).round();
    let pooled = walkers.min(affordable / length).max(1.0).floor();
    let mut random = Stream::new(seed, Purpose::Referee, 0);
    let mut visits = vec![vec![0.0; count]; TRAJECTORIES];
    for _ in 0..pooled as usize {
        // Side by side, so that the processor overlaps their memory accesses.
        let mut states: [StateId; TRAJECTORIES] =
            std::array::from_fn(|_| StateId(alias::sample(&starts, random.bits())));
        for _ in 0..length as usize {
            for (state, visits) in states.iter_mut().zip(&mut visits) {
                *state = StateId(alias::sample(&rows[state.index()], random.bits()));
                visits[state.index()] += 1.0;
            }
        }
    }
    visits.iter_mut().for_each(|visits| normalise(visits));
    Noise {
        frequencies: visits,
        simulated: (length * pooled / (steps.max(1.0) * walkers)).min(1.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On a cycle that advances with chance `p`, a state's share of `n` steps has variance
    /// `(1 - p) / (p n) * (S - 1) / S²`, by the renewal theorem.
    #[test]
    fn noise_matches_the_renewal_formula_at_any_budget() {
        let (cells, advance) = (40, 0.05);
        let chain = Chain::from_rows((0..cells).map(|cell| {
            vec![(StateId::new(cell), 1.0 - advance), (StateId::new((cell + 1) % cells), advance)]
        }));
        let size = cells as f64;
        for (steps, walkers) in [(4e4, 1.0), (1e8, 1.0), (4e4, 1e4)] {
            let variance =
                (1.0 - advance) / (advance * steps * walkers) * (size - 1.0) / size.powi(2);
            let expected = 0.5 * size * (2.0 * variance / std::f64::consts::PI).sqrt();
            let even = vec![1.0 / size; cells];
            let found = simulate_noise(&chain, &even, Sample { steps, walkers }, 1)
                .of(|seen| crate::referee::exact::distance(seen, &even));
            // 640 half-normal terms leave a relative error of 3%.
            assert!((found / expected - 1.0).abs() < 0.15, "{found} for {expected}");
        }
    }
}
