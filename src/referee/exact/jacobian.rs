//! The derivatives of the Bellman and stationarity equations, in the order of Newton's unknowns.
//!
//! A change in a state's Q row shifts its policy, and so its flow to every state that it reaches. Entered
//! state by state, that is the square of a row's length for each. Where rows are long, those entries are
//! summed as one matrix product, so that memory follows the transitions.

use super::Problem;
use super::linear::{Matrix, OuterProducts, dot};
use super::newton::{Linearisation, Point};
use super::parts::Parts;
use super::sensitivity::Coupling;
use crate::basics::policy::Operator;
use crate::basics::space::StateId;

/// Rows are long if a state has more transitions than this on average, and some pair the next.
const LONG_ROW: usize = 100;
const LONG_PAIR: usize = 30;
/// A smaller difference between two probabilities is rounding.
const NEGLIGIBLE: f64 = 1e-15;

impl Problem<'_> {
    pub(super) fn has_long_rows(&self) -> bool {
        let model = self.model;
        let longest = (0..model.space.pair_count()).map(|pair| model.transitions(pair).len()).max();
        model.successors.len() > LONG_ROW * model.state_count() && longest >= Some(LONG_PAIR)
    }

    pub(super) fn linearise<'p>(
        &self,
        coupling: &Coupling,
        point: &Point,
        parts: Option<&'p Parts>,
    ) -> Option<Linearisation<'p>> {
        let (model, count) = (self.model, self.model.state_count());
        let mdp = self.mdp(&point.population);
        let q = mdp.action_values(&point.values);
        let policy = self.policy(self.operator, &q);
        let soft = self.policy(Operator::softmax(self.operator.inverse_temperature), &q);
        let gain = (1.0 - self.operator.epsilon) * self.operator.inverse_temperature;
        let slopes = mdp.backup_slopes(self.backup_operator(), &q);
        let sensitivity = coupling.differentiate(model, &point.population);

        let masses = &point.population;
        let whole = [model.space.states().collect()];
        let fullest = |part: &Vec<StateId>| {
            part.iter().map(|state| state.index()).max_by(|&a, &b| masses[a].total_cmp(&masses[b]))
        };
        let members = parts.map_or(&whole[..], |parts| &parts.members);
        let pinned_rows: Vec<usize> =
            members.iter().filter_map(fullest).map(|state| count + state).collect();
        let (mut matrix, mut is_pinned) = (Matrix::zero(2 * count), vec![false; 2 * count]);
        for &row in &pinned_rows {
            matrix.add(row, row, 1.0);
            is_pinned[row] = true;
        }
        let mut add = |row: usize, column, value| {
            if !is_pinned[row] {
                matrix.add(row, column, value);
            }
        };

        let mut outflow = vec![0.0; count];
        let mut products = self.has_long_rows().then(OuterProducts::default);
        for state in model.space.states() {
            let (here, row) = (state.index(), model.space.row(state));
            let (mass, discount) = (masses[here], model.discounts[here]);
            let steps = model.transitions(row.start).start..model.transitions(row.end - 1).end;
            let mut reached: Vec<usize> =
                model.successors[steps].iter().map(|next| next.index()).collect();
            reached.sort_unstable();
            reached.dedup();

            let per_pair =
                |effect: &dyn Fn(usize) -> f64| row.clone().map(effect).collect::<Vec<f64>>();
            let by_source = coupling.reads(state).iter().map(|&source| {
                let on_q = per_pair(&|pair| {
                    let moved =
                        model.transitions(pair).filter(|_| model.game.motion_reads_population());
                    let later = moved.map(|step| {
                        sensitivity.transition(step, source)
                            * point.values[model.successors[step].index()]
                    });
                    sensitivity.reward(pair, source) + discount * later.sum::<f64>()
                });
                (source, on_q)
            });
            let by_source: Vec<(StateId, Vec<f64>)> = by_source.collect();

            if let Some(products) = &mut products {
                // By reached state: the sum over the pairs of `weight` times `chance`.
                let mut spread = |weight: &dyn Fn(usize) -> f64, chance: &dyn Fn(usize) -> f64| {
                    for pair in row.clone() {
                        let weight = weight(pair);
                        for step in model.transitions(pair).filter(|_| weight != 0.0) {
                            outflow[model.successors[step].index()] += weight * chance(step);
                        }
                    }
                    reached
                        .iter()
                        .map(|&next| (next, std::mem::take(&mut outflow[next])))
                        .collect::<Vec<_>>()
                };
                let kernel = |step: usize| mdp.kernel[step];
                for (next, slope) in spread(&|pair| slopes[pair], &kernel) {
                    add(here, next, -discount * slope);
                }
                for (next, chance) in spread(&|pair| policy[pair], &kernel) {
                    add(count + next, count + here, -chance);
                }
                for (source, on_q) in &by_source {
                    add(here, count + source.index(), -dot(&slopes[row.clone()], on_q));
                    if model.game.motion_reads_population() {
                        for (next, change) in spread(&|pair| policy[pair], &|step| {
                            sensitivity.transition(step, *source)
                        }) {
                            add(count + next, count + source.index(), -mass * change);
                        }
                    }
                }
                for pair in row.clone() {
                    // What taking this action changes, beyond the policy's mean.
                    let mut beyond =
                        spread(&|other| f64::from(other == pair) - soft[other], &kernel);
                    beyond.retain(|(_, change)| change.abs() > NEGLIGIBLE);
                    let weight = -mass * gain * soft[pair];
                    let by_value = beyond.iter().map(|(next, change)| (*next, discount * change));
                    let by_mass = by_source.iter().map(|(source, on_q)| {
                        (
                            count + source.index(),
                            on_q[pair - row.start] - dot(&soft[row.clone()], on_q),
                        )
                    });
                    products.add(
                        beyond.iter().map(|(next, change)| (count + next, weight * change)),
                        by_value.chain(by_mass),
                    );
                }
                add(here, here, 1.0);
                add(count + here, count + here, 1.0);
                continue;
            }

            // One unknown's effect on this state's value and on what flows out of this state,
            // given its effect on the state's Q row and its direct effect on each move's flow.
            let mut add_column = |column: usize, on_q: &[f64], on_flow: &dyn Fn(usize) -> f64| {
                add(here, column, -dot(&slopes[row.clone()], on_q));
                let mean = dot(&soft[row.clone()], on_q);
                for (pair, on_q) in row.clone().zip(on_q) {
                    let on_policy = gain * soft[pair] * (on_q - mean);
                    for step in model.transitions(pair) {
                        outflow[model.successors[step].index()] +=
                            mass * on_policy * mdp.kernel[step] + policy[pair] * on_flow(step);
                    }
                }
                for &next in &reached {
                    add(count + next, column, -std::mem::take(&mut outflow[next]));
                }
            };
            for &next in &reached {
                let on_q = per_pair(&|pair| {
                    let there = model
                        .transitions(pair)
                        .filter(|&step| model.successors[step].index() == next);
                    discount * there.map(|step| mdp.kernel[step]).sum::<f64>()
                });
                add_column(next, &on_q, &|_| 0.0);
            }
            for (source, on_q) in by_source {
                add_column(count + source.index(), &on_q, &|step| {
                    mass * sensitivity.transition(step, source)
                });
            }
            add_column(count + here, &vec![0.0; row.len()], &|step| mdp.kernel[step]);
            add(here, here, 1.0);
            add(count + here, count + here, 1.0);
        }
        if let Some(products) = products {
            products.sum_into(2 * count, &mut add);
        }
        Linearisation::new(matrix, 2 * count, parts, pinned_rows)
    }
}
