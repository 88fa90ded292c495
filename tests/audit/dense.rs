//! A judge that shares no code with the referee: dense tables, Gaussian elimination, and Newton's
//! method on differences.

use super::families::{DenseGame, Dice, Table, dot};

pub struct DenseJudge<'a> {
    pub game: &'a DenseGame,
    pub inverse_temperature: f64,
}

pub struct DenseEquilibrium {
    pub population: Vec<f64>,
    pub policy: Table,
    q: Table,
}

pub fn distance(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(one, other)| (one - other).abs()).sum::<f64>() / 2.0
}

fn eliminate(mut rows: Table, right: &[f64]) -> Vec<f64> {
    let size = right.len();
    rows.iter_mut().zip(right).for_each(|(row, right)| row.push(*right));
    for column in 0..size {
        let pivot =
            (column..size).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
        rows.swap(column, pivot.unwrap());
        let top = rows[column].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(index, _)| *index != column) {
            let factor = row[column] / top[column];
            row.iter_mut().zip(&top).for_each(|(entry, top)| *entry -= factor * top);
        }
    }
    rows.iter().enumerate().map(|(index, row)| row[size] / row[index]).collect()
}

fn best(row: &[f64]) -> usize {
    (0..row.len()).max_by(|&a, &b| row[a].total_cmp(&row[b])).unwrap()
}

fn by_state(policy: &Table, values: &Table) -> Vec<f64> {
    policy.iter().zip(values).map(|(chances, values)| dot(chances, values)).collect()
}

impl DenseJudge<'_> {
    fn chain(&self, policy: &Table, population: &[f64]) -> Table {
        let row = |(moves, chances): (&Table, &Vec<f64>)| {
            let reach =
                |t: usize| moves.iter().zip(chances).map(|(row, chance)| row[t] * chance).sum();
            (0..population.len()).map(reach).collect()
        };
        self.game.kernel(population).iter().zip(policy).map(row).collect()
    }

    fn action_values(&self, values: &[f64], population: &[f64]) -> Table {
        let mut q = self.game.rewards(population);
        for (row, moves) in q.iter_mut().zip(self.game.kernel(population)) {
            row.iter_mut()
                .zip(moves)
                .for_each(|(q, next)| *q += self.game.discount * dot(&next, values));
        }
        q
    }

    fn values(&self, policy: &Table, population: &[f64]) -> Vec<f64> {
        let mut rows = self.chain(policy, population);
        for (state, row) in rows.iter_mut().enumerate() {
            row.iter_mut().for_each(|entry| *entry *= -self.game.discount);
            row[state] += 1.0;
        }
        eliminate(rows, &by_state(policy, &self.game.rewards(population)))
    }

    fn softmax(&self, q: &Table) -> Table {
        let row = |row: &Vec<f64>| {
            let weights =
                row.iter().map(|q| (self.inverse_temperature * (q - row[best(row)])).exp());
            let total: f64 = weights.clone().sum();
            weights.map(|weight| weight / total).collect()
        };
        q.iter().map(row).collect()
    }

    fn stationary(&self, policy: &Table, population: &[f64]) -> Vec<f64> {
        let (chain, count) = (self.chain(policy, population), population.len());
        let balance =
            |t: usize| (0..count).map(|s| 1.0 + f64::from(s == t) - chain[s][t]).collect();
        eliminate((0..count).map(balance).collect(), &vec![1.0; count])
    }

    /// Where a crowd that follows `policy` goes from `start`.
    pub fn population_of(&self, policy: &Table, start: &[f64]) -> Vec<f64> {
        (0..200).fold(start.to_vec(), |now, _| {
            now.iter()
                .zip(self.stationary(policy, &now))
                .map(|(now, due)| (now + due) / 2.0)
                .collect()
        })
    }

    /// The unknowns are the masses, and then the values in units of the temperature.
    fn misfit(&self, unknowns: &[f64]) -> (Vec<f64>, DenseEquilibrium) {
        let (population, scaled) = unknowns.split_at(unknowns.len() / 2);
        let values: Vec<f64> =
            scaled.iter().map(|value| value / self.inverse_temperature).collect();
        let q = self.action_values(&values, population);
        let policy = self.softmax(&q);
        let due = by_state(&policy, &q).into_iter().map(|value| value * self.inverse_temperature);
        let due = self.stationary(&policy, population).into_iter().chain(due);
        let misfit = due.zip(unknowns).map(|(due, now)| now - due).collect();
        (misfit, DenseEquilibrium { population: population.to_vec(), policy, q })
    }

    fn newton(&self, population: &[f64], policy: &Table) -> Option<DenseEquilibrium> {
        let values = self.values(policy, population).into_iter();
        let mut now: Vec<f64> = population
            .iter()
            .copied()
            .chain(values.map(|value| value * self.inverse_temperature))
            .collect();
        for _ in 0..60 {
            let (misfit, found) = self.misfit(&now);
            if dot(&misfit, &misfit) < 1e-16 {
                return Some(found);
            }
            let column = |index: usize| {
                let [above, below] = [1e-6, -1e-6].map(|nudge| {
                    let mut nudged = now.clone();
                    nudged[index] += nudge;
                    self.misfit(&nudged).0
                });
                above.iter().zip(below).map(|(above, below)| (above - below) / 2e-6).collect()
            };
            let columns: Table = (0..now.len()).map(column).collect();
            let rows: Table = (0..now.len())
                .map(|row| columns.iter().map(|column| column[row]).collect())
                .collect();
            let step = eliminate(rows.clone(), &misfit);
            let trials = (0..12).map(|halvings| {
                now.iter()
                    .zip(&step)
                    .map(|(now, step)| now - step / f64::from(1 << halvings))
                    .collect()
            });
            now = { trials }.find(|trial: &Vec<f64>| {
                let next = eliminate(rows.clone(), &self.misfit(trial).0);
                dot(&next, &next) < dot(&step, &step)
            })?;
        }
        None
    }

    /// The nearest to `population` of those found from it and from random starts.
    pub fn nearest_equilibrium(
        &self,
        population: &[f64],
        policy: &Table,
    ) -> Option<DenseEquilibrium> {
        let gap = |found: &DenseEquilibrium| distance(&found.population, population);
        let mut found: Vec<_> = self.newton(population, policy).into_iter().collect();
        let mut dice = Dice(7);
        for attempt in 0..8 {
            if found.iter().any(|found| gap(found) < 0.02) {
                break;
            }
            let mut policy = policy.clone();
            let mut now = if attempt == 0 {
                population.to_vec()
            } else {
                dice.distribution(population.len())
            };
            for round in 0..400 {
                policy = self.softmax(&self.action_values(&self.values(&policy, &now), &now));
                let due = self.stationary(&policy, &now);
                now.iter_mut()
                    .zip(due)
                    .for_each(|(now, due)| *now += (due - *now) * 2.0 / f64::from(round + 40));
            }
            found.extend(self.newton(&now, &policy));
        }
        found.into_iter().min_by(|one, other| gap(one).total_cmp(&gap(other)))
    }

    /// What the best deviation gains among `population`, by policy iteration.
    pub fn exploitability(&self, policy: &Table, population: &[f64]) -> f64 {
        let own = self.values(policy, population);
        let ideal = (0..40).fold(own.clone(), |values, _| {
            let pure = |row: &Vec<f64>| (0..row.len()).map(|a| f64::from(a == best(row))).collect();
            self.values(
                &self.action_values(&values, population).iter().map(pure).collect(),
                population,
            )
        });
        dot(population, &ideal) - dot(population, &own)
    }

    /// The policy check as the manual defines it, for a policy whose own population is `induced`.
    pub fn policy_check(&self, policy: &Table, induced: &[f64], target: &DenseEquilibrium) -> f64 {
        let (masses, count) = (&target.population, policy.len());
        let losses = |q: &Table| -> Table {
            let rows = q.iter().zip(&target.q);
            rows.map(|(row, own)| row.iter().map(|q| row[best(own)] - q).collect()).collect()
        };
        let loss = losses(&target.q);
        let moved = |state: usize| {
            let moved: Vec<f64> =
                (0..count).map(|s| 0.98 * masses[s] + 0.02 * f64::from(s == state)).collect();
            self.action_values(&self.values(&target.policy, &moved), &moved)
        };
        let moved: Vec<Table> = (0..count).map(moved).collect();
        let change = |q: &Table| {
            let mut change = losses(q);
            change
                .iter_mut()
                .flatten()
                .zip(loss.iter().flatten())
                .for_each(|(new, old)| *new = (*new - old).abs());
            change
        };
        let changes: Vec<Table> = moved.iter().map(change).collect();
        let regret_under = |q: &Table| {
            let tops: Vec<f64> = q.iter().map(|row| row[best(row)]).collect();
            dot(masses, &tops) - dot(masses, &by_state(&target.policy, q))
        };
        let of_a_miss =
            moved.iter().map(|q| regret_under(q) - regret_under(&target.q)).fold(0.0, f64::max);
        let play = changes
            .iter()
            .map(|change| dot(masses, &by_state(&target.policy, change)))
            .fold(0.0, f64::max);
        let blur = 1.0 / self.inverse_temperature;
        let tiny = 1e-9 * blur;

        let choices = |s: usize| {
            let is_real =
                |&a: &usize| loss[s][a] > tiny || changes.iter().any(|change| change[s][a] > tiny);
            let mut row: Vec<f64> =
                (0..loss[s].len()).filter(is_real).map(|a| loss[s][a]).collect();
            row.sort_by(f64::total_cmp);
            row
        };
        let choices: Table = (0..count).map(choices).collect();
        let mass_up_to = |gap: f64| {
            (0..count)
                .filter(|&s| choices[s].first().is_some_and(|own| *own <= gap))
                .map(|s| masses[s])
                .sum::<f64>()
        };
        let gaps = choices.iter().filter_map(|row| row.first().copied());
        let median =
            gaps.filter(|&gap| mass_up_to(gap) >= 0.5 * mass_up_to(f64::MAX)).reduce(f64::min);
        let usual = median.unwrap_or(0.0).max(10.0 * play);
        let at_random = |row: &Vec<f64>| {
            let mut all = [&[0.0], &row[..]].concat();
            all.dedup_by(|later, earlier| *later - *earlier <= tiny.max(0.01 * play));
            let sound =
                all.windows(2).take_while(|pair| pair[1] <= 30.0 * usual.max(pair[0])).count() + 1;
            all[..sound].iter().sum::<f64>() / sound as f64
        };
        let stake =
            dot(masses, &choices.iter().map(at_random).collect::<Vec<_>>()).max(10.0 * play);

        let excess = |weight: &dyn Fn(f64) -> f64| {
            let in_state = |s: usize| {
                let more = policy[s].iter().zip(&target.policy[s]).map(|(own, due)| own - due);
                more.zip(&loss[s]).map(|(more, &loss)| more * weight(loss)).sum::<f64>().max(0.0)
            };
            (0..count).map(|s| masses[s] * in_state(s)).sum::<f64>()
        };
        let a_decision = 1.0 - self.game.discount;
        let own = a_decision * self.exploitability(policy, induced);
        let regret = excess(&|loss| loss)
            .max(own - of_a_miss - a_decision * self.exploitability(&target.policy, masses));
        let wrong = excess(&|loss| f64::from(loss > blur.max(play)));
        let choices = f64::max(wrong / 0.07, regret / blur.max(usual) / 0.25);
        choices.min(regret.min(own) / stake / 0.01).max(distance(induced, masses) / 0.02)
    }
}
