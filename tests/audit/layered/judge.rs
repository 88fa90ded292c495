//! A judge that shares no code and no method with the referee: dense passes, and extragradient steps.
//!
//! A policy has a row for each time, population and state. Masses have one for each time and population.

use qmi_sim::Game;

use super::families::{Field, LayeredGame, Table};

/// Sweeps of a stationary game end when nothing moves by more.
const AT_REST: f64 = 1e-13;

fn dot(left: impl IntoIterator<Item = f64>, right: &[f64]) -> f64 {
    left.into_iter().zip(right).map(|(left, right)| left * right).sum()
}

fn largest_change(one: &Table, other: &Table) -> f64 {
    let pairs = one.iter().flatten().zip(other.iter().flatten());
    pairs.map(|(one, other)| (one - other).abs()).fold(0.0, f64::max)
}

pub fn best(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MIN, f64::max)
}

impl LayeredGame {
    pub fn row_count(&self) -> usize {
        (self.horizon.unwrap_or(0) + 1) * self.shares.len() * self.states
    }

    fn row(&self, time: usize, own: usize, state: usize) -> usize {
        (time * self.shares.len() + own) * self.states + state
    }

    fn field_of(&self, time: usize, within: Table, policy: &Table) -> Field {
        let share = |s: usize, a: usize| {
            let own = (0..self.shares.len())
                .map(|own| within[own][s] * policy[self.row(time, own, s)][a]);
            dot(own, &self.shares)
        };
        let nu =
            (0..self.states).map(|s| (0..self.actions).map(|a| share(s, a)).collect()).collect();
        Field { time, within, nu }
    }

    fn step(&self, field: &Field, policy: &Table) -> Table {
        let mut later = vec![vec![0.0; self.states]; self.shares.len()];
        for (own, later) in later.iter_mut().enumerate() {
            for (s, a) in (0..self.states).flat_map(|s| (0..self.actions).map(move |a| (s, a))) {
                let flow = field.within[own][s] * policy[self.row(field.time, own, s)][a];
                later
                    .iter_mut()
                    .zip(self.moves_in(field, s, a))
                    .for_each(|(mass, p)| *mass += flow * p);
            }
        }
        later
    }

    /// The crowd at each time.
    pub fn course(&self, policy: &Table) -> Vec<Field> {
        let mut fields = vec![self.field_of(0, self.starts.clone(), policy)];
        let Some(last) = self.horizon else {
            loop {
                let later = self.step(&fields[0], policy);
                if largest_change(&later, &fields[0].within) < AT_REST {
                    return fields;
                }
                fields[0] = self.field_of(0, later, policy);
            }
        };
        for time in 1..=last {
            fields.push(self.field_of(time, self.step(&fields[time - 1], policy), policy));
        }
        fields
    }

    /// By row and action, to a vehicle that goes on by `policy`, or else as well as it can.
    pub fn values(&self, course: &[Field], policy: Option<&Table>) -> Table {
        let mut q = vec![vec![0.0; self.actions]; self.row_count()];
        loop {
            let before = q.clone();
            for (field, own) in course
                .iter()
                .rev()
                .flat_map(|field| (0..self.shares.len()).map(move |own| (field, own)))
            {
                let next = if self.horizon.is_some() { field.time + 1 } else { 0 };
                let worth = |row: usize| match (q.get(row), policy) {
                    (None, _) => 0.0,
                    (Some(values), None) => best(values),
                    (Some(values), Some(policy)) => dot(values.iter().copied(), &policy[row]),
                };
                let later: Vec<f64> =
                    (0..self.states).map(|s| worth(self.row(next, own, s))).collect();
                for (s, a) in (0..self.states).flat_map(|s| (0..self.actions).map(move |a| (s, a)))
                {
                    q[self.row(field.time, own, s)][a] = self.reward_in(field, own, s, a)
                        + self.discount * dot(self.moves_in(field, s, a), &later);
                }
            }
            if self.horizon.is_some() || largest_change(&q, &before) < 100.0 * AT_REST {
                return q;
            }
        }
    }

    /// The best value less the policy's own, over the crowd at time 0.
    pub fn exploitability(&self, policy: &Table) -> f64 {
        let course = self.course(policy);
        let (ideal, own) = (self.values(&course, None), self.values(&course, Some(policy)));
        let gain = |row: usize| best(&ideal[row]) - dot(own[row].iter().copied(), &policy[row]);
        let of = |number: usize| {
            dot((0..self.states).map(|s| gain(self.row(0, number, s))), &course[0].within[number])
        };
        dot((0..self.shares.len()).map(of), &self.shares)
    }

    /// Korpelevich's extragradient method from `policy`, with ever shorter steps until one length works.
    pub fn equilibrium_near(&self, policy: &Table) -> Option<Table> {
        [0.5, 0.1, 0.02].into_iter().find_map(|length| {
            let towards = |from: &Table, at: &Table| -> Table {
                let q = self.values(&self.course(at), Some(at));
                from.iter()
                    .zip(&q)
                    .map(|(chances, q)| project(chances, q, length / self.strength))
                    .collect()
            };
            let mut now = policy.clone();
            for _ in 0..if self.horizon.is_some() { 300 } else { 40 } {
                if self.exploitability(&now) < 1e-7 {
                    return Some(now);
                }
                (0..20).for_each(|_| now = towards(&now, &towards(&now, &now)));
            }
            None
        })
    }

    /// By time and population: the shares of the pairs if the game reads them, or else of the states.
    pub fn shares_of(&self, masses: &[f64], policy: &Table) -> Table {
        let rows = masses.iter().zip(policy).map(|(mass, chances)| match self.reads_actions() {
            true => chances.iter().map(|chance| mass * chance).collect(),
            false => vec![*mass],
        });
        rows.collect::<Table>().chunks(self.states).map(<[_]>::concat).collect()
    }

    pub fn masses(&self, policy: &Table) -> Vec<f64> {
        self.course(policy).iter().flat_map(|field| field.within.concat()).collect()
    }
}

/// The probabilities nearest to `chances + length * q`, by sorting.
fn project(chances: &[f64], q: &[f64], length: f64) -> Vec<f64> {
    let moved: Vec<f64> =
        chances.iter().zip(q).map(|(chance, value)| chance + length * value).collect();
    let mut sorted = moved.clone();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let levels =
        (1..=sorted.len()).map(|count| (sorted[..count].iter().sum::<f64>() - 1.0) / count as f64);
    let level = levels.fold(f64::MIN, f64::max);
    moved.iter().map(|value| (value - level).max(0.0)).collect()
}
