//! Whether the assumptions of the paper's convergence theorem hold at an equilibrium.

use faer::Mat;

use super::linear::dot;
use super::{Equilibrium, Mdp, Problem, distance};
use crate::basics::random::{Purpose, Stream};
use crate::game::Chain;
use crate::results::{Assumptions, Spectrum};

/// Each dimension of the Krylov space costs two exact fixed-point iterations.
const KRYLOV_DIMENSIONS: usize = 30;

impl Problem<'_> {
    pub fn assumptions(&self, equilibrium: &Equilibrium) -> Assumptions {
        let (model, population) = (self.model, &equilibrium.population);
        let shares = model.usable_states().flat_map(|state| {
            model
                .space
                .row(state)
                .map(move |pair| population[state.index()] * equilibrium.policy[pair])
        });
        let chain = Mdp::against(model, population).chain(&equilibrium.policy);
        let spectrum = self.spectrum(population);
        Assumptions {
            spectral_radius: spectrum.map(|spectrum| spectrum.radius),
            largest_real_part: spectrum.map(|spectrum| spectrum.largest_real_part),
            mixing_time: mixing_time(&chain, population, &model.start),
            smallest_pair_probability: shares.fold(1.0, f64::min),
        }
    }

    /// Arnoldi's method on central differences. Nudging each mass in proportion to itself keeps
    /// masses positive, and is a change of basis that leaves the eigenvalues alone.
    pub fn spectrum(&self, population: &[f64]) -> Option<Spectrum> {
        if self.operator.is_sharp() || self.model.is_undiscounted() || !self.model.is_small() {
            return None;
        }
        const NUDGE: f64 = 1e-6;
        let derivative = |direction: &[f64]| {
            let [above, below] = [NUDGE, -NUDGE].map(|nudge| {
                let nudged = population
                    .iter()
                    .zip(direction)
                    .map(|(mass, along)| mass * (1.0 + nudge * along));
                self.respond(&nudged.collect::<Vec<f64>>())
            });
            let change =
                |state: usize| (above[state] - below[state]) / (2.0 * NUDGE * population[state]);
            (0..population.len())
                .map(|state| if population[state] > 1e-9 { change(state) } else { 0.0 })
                .collect()
        };
        let mut random = Stream::new(0, Purpose::Referee, 1);
        let mut next: Vec<f64> = population.iter().map(|_| random.unit() - 0.5).collect();
        let mut length = dot(&next, &next).sqrt();
        let size = KRYLOV_DIMENSIONS.min(population.len());
        let (mut basis, mut projected) =
            (Vec::<Vec<f64>>::new(), Mat::<f64>::zeros(size + 1, size));
        while basis.len() < size && length > 1e-7 {
            let column = basis.len();
            basis.push(next.iter().map(|entry| entry / length).collect());
            next = derivative(&basis[column]);
            for (row, earlier) in basis.iter().enumerate().chain(basis.iter().enumerate()) {
                let overlap = dot(earlier, &next);
                projected[(row, column)] += overlap;
                next.iter_mut()
                    .zip(earlier)
                    .for_each(|(entry, earlier)| *entry -= overlap * earlier);
            }
            length = dot(&next, &next).sqrt();
            projected[(column + 1, column)] = length;
        }
        if !length.is_finite() {
            return None;
        }
        let eigenvalues = projected.submatrix(0, 0, basis.len(), basis.len()).eigenvalues().ok()?;
        Some(Spectrum {
            radius: eigenvalues.iter().map(|value| value.re.hypot(value.im)).fold(0.0, f64::max),
            largest_real_part: eigenvalues.iter().map(|value| value.re).fold(0.0, f64::max),
        })
    }
}

/// Tries every state with a positive `start`, or 64 of them spread over a larger game.
pub(super) fn mixing_time(chain: &Chain, population: &[f64], start: &[f64]) -> Option<u64> {
    let usable: Vec<usize> = (0..start.len()).filter(|&state| start[state] > 0.0).collect();
    let tried = if usable.len() <= 128 { 128 } else { 64.min(200_000 / usable.len()).max(2) };
    let entries: usize = chain.rows().map(|(_, row)| row.len() + 1).sum();
    let most_ticks = (400_000_000 / (entries * tried.min(usable.len()))).min(1_000_000) as u64;
    usable.iter().step_by(usable.len().div_ceil(tried)).try_fold(0, |slowest: u64, &state| {
        let mut spread = vec![0.0; start.len()];
        spread[state] = 1.0;
        let ticks = (0..most_ticks).find(|_| {
            let is_mixed = distance(&spread, population) <= 0.25;
            spread = chain.advance(&spread);
            is_mixed
        })?;
        Some(slowest.max(ticks))
    })
}
