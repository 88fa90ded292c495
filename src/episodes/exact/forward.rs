//! Where a policy leads the crowd.

use super::problem::Problem;
use crate::basics::error::Result;

use crate::game::Chain;
use crate::game::layered::{LayerKernel, Tables};
use crate::referee::exact::{blend, distance, dot, stationary};

/// A stationary crowd is at rest once a round moves less than this.
const AT_REST: f64 = 1e-14;

/// A crowd, and the game as it is among that crowd.
#[derive(Clone)]
pub(crate) struct Course {
    pub flows: Vec<f64>,
    /// By row.
    pub masses: Vec<f64>,
    pub tables: Tables,
    /// How far one more tick would move a stationary crowd.
    pub drift: f64,
    /// Whether the policy has been shown to lead here from anywhere that the crowd may set out.
    pub is_unique: bool,
}

impl Problem<'_> {
    /// `guess` is a stationary crowd's masses under a similar policy.
    pub fn follow(&self, policy: &[f64], guess: Option<&[f64]>) -> Result<Course> {
        self.stop.check()?;
        if self.is_stationary() { self.come_to_rest(policy, guess) } else { self.play(policy) }
    }

    /// Any flows, whether or not a policy leads to them.
    pub fn among(&self, flows: Vec<f64>) -> Result<Course> {
        self.stop.check()?;
        let (masses, tables) = (self.model.masses(&flows), Tables::among(self.model, &flows)?);
        Ok(Course { flows, masses, tables, drift: 0.0, is_unique: true })
    }

    fn play(&self, policy: &[f64]) -> Result<Course> {
        let (model, mut masses) = (self.model, self.model.start.clone());
        let (mut flows, mut tables) = (vec![0.0; policy.len()], Tables::empty(model));
        for time in 0..model.layers.time_count() {
            self.spread(time, &masses, policy, &mut flows);
            tables.add(model, time, &flows)?;
            if let Some(kernel) = tables.kernels.get(time) {
                masses.extend(self.advance(time, &flows, kernel));
            }
        }
        Ok(Course { flows, masses, tables, drift: 0.0, is_unique: true })
    }

    fn spread(&self, time: usize, masses: &[f64], policy: &[f64], flows: &mut [f64]) {
        for row in self.model.rows_at(time) {
            self.model.pairs(row).for_each(|pair| flows[pair] = masses[row] * policy[pair]);
        }
    }

    /// The masses of every population one step after `time`.
    fn advance(&self, time: usize, flows: &[f64], kernel: &LayerKernel) -> Vec<f64> {
        let (model, first) = (self.model, self.model.pairs_at(time).start);
        let mut later = vec![0.0; model.start.len()];
        let layers = time * model.layers.population_count()..;
        for (later, layer) in later.chunks_mut(model.layers.state_count()).zip(layers) {
            for pair in model.pairs_of(model.rows_of(layer)) {
                for (next, chance) in kernel.table.row(pair - first) {
                    later[next.index()] += flows[pair] * chance;
                }
            }
        }
        later
    }

    fn flows_of(&self, masses: &[f64], policy: &[f64]) -> Vec<f64> {
        let mut flows = vec![0.0; policy.len()];
        self.spread(0, masses, policy, &mut flows);
        flows
    }

    /// The flows of a stationary crowd one tick after `flows`, if it acts by `policy` in both.
    pub fn tick_after(&self, flows: &[f64], policy: &[f64]) -> Result<Vec<f64>> {
        let flows = self.flows_of(&self.model.masses(flows), policy);
        Ok(self.flows_of(&self.advance(0, &flows, &*self.model.kernel(0, &flows)?), policy))
    }

    fn come_to_rest(&self, policy: &[f64], guess: Option<&[f64]>) -> Result<Course> {
        let (masses, is_unique) = match self.model.rules.motion_reads_population() {
            false => self.at_rest_under_kernel_of(self.origin, policy)?,
            true => (self.at_rest_under_own_kernel(policy, guess)?, false),
        };
        let course = self.among(self.flows_of(&masses, policy))?;
        let drift = distance(&self.advance(0, &course.flows, &course.tables.kernels[0]), &masses);
        Ok(Course { drift, is_unique, ..course })
    }

    fn at_rest_under_kernel_of(&self, masses: &[f64], policy: &[f64]) -> Result<(Vec<f64>, bool)> {
        let (model, mut rested, mut is_unique) = (self.model, Vec::new(), true);
        let kernel = model.kernel(0, &self.flows_of(masses, policy))?;
        for population in 0..model.layers.population_count() {
            let chain = self.chain(population, policy, &kernel);
            let found = stationary(&chain, &self.origin[model.rows_of(population)]);
            rested.extend(found.population);
            is_unique &= found.is_unique;
        }
        Ok((rested, is_unique))
    }

    /// The crowd's own first ticks choose among several such crowds. Then the kernel is frozen, again
    /// and again, with a secant's step. Ticks finish the work if that fails, as it may at a kink.
    fn at_rest_under_own_kernel(&self, policy: &[f64], guess: Option<&[f64]>) -> Result<Vec<f64>> {
        let begun = match guess {
            Some(guess) => guess.to_vec(),
            None => self.tick(self.origin.to_vec(), policy, 200)?,
        };
        let (mut masses, mut weight, mut earlier) = (begun.clone(), 0.5, Vec::<f64>::new());
        for _ in 0..200 {
            let (target, _) = self.at_rest_under_kernel_of(&masses, policy)?;
            if distance(&target, &masses) < AT_REST {
                return Ok(target);
            }
            let gap: Vec<f64> = target.iter().zip(&masses).map(|(to, from)| to - from).collect();
            let closed: Vec<f64> = earlier.iter().zip(&gap).map(|(then, now)| then - now).collect();
            let secant = weight * dot(&earlier, &closed) / dot(&closed, &closed);
            weight = if secant > 0.0 { secant.clamp(0.01, 1.0) } else { 0.5 };
            masses = blend(&masses, &target, weight);
            earlier = gap;
        }
        self.tick(begun, policy, (10_000_000 / self.model.transition_count).clamp(100, 5000))
    }

    /// Half a tick at a time, so that a periodic crowd comes to rest too.
    fn tick(&self, mut masses: Vec<f64>, policy: &[f64], most: usize) -> Result<Vec<f64>> {
        for _ in 0..most {
            let flows = self.flows_of(&masses, policy);
            let later = self.advance(0, &flows, &*self.model.kernel(0, &flows)?);
            if distance(&later, &masses) < 0.1 * AT_REST {
                break;
            }
            masses = blend(&masses, &later, 0.5);
        }
        Ok(masses)
    }

    /// How one population of a stationary game moves.
    pub fn chain(&self, population: usize, policy: &[f64], kernel: &LayerKernel) -> Chain {
        let rows = self.model.rows_of(population).map(|row| {
            self.model.pairs(row).flat_map(|pair| {
                kernel
                    .table
                    .row(pair)
                    .iter()
                    .map(move |&(next, chance)| (next, policy[pair] * chance))
            })
        });
        Chain::merging(self.model.layers.state_count(), rows)
    }
}
