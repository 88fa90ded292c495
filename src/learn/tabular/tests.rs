//! The fast learners against Algorithm 1 written out literally, with dense tables.

use std::sync::Arc;

use super::mix::Mix;
use super::sampler::Sampler;
use super::*;
use crate::basics::policy::Operator;
use crate::basics::random::{Purpose, Stream};
use crate::basics::space::{ActionId, Space, StateId};
use crate::learn::knowledge::Knowledge;
use crate::learn::observation::Observation;
use crate::learn::rule::LearningRule;
use crate::learn::schedule::{Exploration, Plan, Sharpening};
use crate::results::Stabiliser;
use crate::testing::{assert_close, assert_counts_fit};

const STATES: usize = 4;
const ACTIONS: usize = 5;
const DISCOUNT: f64 = 0.9;

type Table = [[f64; ACTIONS]; STATES];

fn knowledge(stabiliser: Stabiliser) -> Knowledge {
    Knowledge::new(
        Arc::new(Space::new([ACTIONS; STATES])),
        vec![0.1, 0.2, 0.3, 0.4],
        crate::learn::Averaging::of(stabiliser),
    )
}

fn softmax(values: [f64; ACTIONS], sharpness: f64, epsilon: f64) -> [f64; ACTIONS] {
    let total: f64 = values.iter().map(|value| (sharpness * value).exp()).sum();
    values
        .map(|value| (1.0 - epsilon) * (sharpness * value).exp() / total + epsilon / ACTIONS as f64)
}

/// Runs both on the fast learner's trajectory. Its choices must follow the literal policy too.
fn assert_follows_algorithm_1(
    mut rule: impl LearningRule,
    step_size: StepSize,
    on_policy: bool,
    epsilon: f64,
) {
    let (sharpness, iterations, steps) = (3.0, 40, 1500);
    let operator = Operator::softmax(sharpness);
    let plan = Plan {
        iterations,
        operator,
        sharpening: Sharpening::Off,
        exploration: Exploration::Constant(epsilon),
    };
    let (mut known, mut random) =
        (knowledge(Stabiliser::Plain), Stream::new(5, Purpose::Learner, 0));
    let (mut q, mut m, mut state): (Table, _, usize) =
        (Default::default(), known.estimate.clone(), 0);
    // Choices minus their probabilities, and the variance of that, by iteration's parity and pair.
    let mut surprises = [[[(0.0, 0.0); ACTIONS]; STATES]; 2];
    for k in 0..iterations {
        rule.begin(&mut known, plan.stage(k));
        let (frozen_m, mut behaviour, mut weighted, mut weights, mut visits) =
            (m.clone(), q, q, 1.0, Table::default());
        let mut action = rule.act(&known, StateId::new(state), &mut random).index();
        for t in 0..steps {
            // The sign flips, so that each iteration moves Q far.
            let reward = ((state * ACTIONS + action) as f64).sin()
                * if k % 2 == 0 { 1.0 } else { -1.0 }
                - frozen_m[state];
            let next = (state + action * random.below(2)) % STATES;
            let seen = Observation {
                state: StateId::new(state),
                action: ActionId::new(action),
                reward,
                next_state: StateId::new(next),
                pair: state * ACTIONS + action,
                discount: DISCOUNT,
            };
            known.count(seen);
            let next_action = rule.learn(&mut known, seen, &mut random).index();
            for (option, chance) in
                softmax(behaviour[next], sharpness, epsilon).into_iter().enumerate()
            {
                let (surprise, variance) = &mut surprises[k as usize % 2][next][option];
                *surprise += f64::from(option == next_action) - chance;
                *variance += chance * (1.0 - chance);
            }

            visits[state][action] += 1.0;
            let alpha = match step_size {
                StepSize::Constant(size) => size,
                StepSize::Harmonic { scale, offset } => scale / (t as f64 + offset),
                StepSize::Visits { power, .. } => visits[state][action].powf(-power),
            };
            let later = if on_policy {
                q[next][next_action]
            } else {
                q[next].into_iter().fold(f64::MIN, f64::max)
            };
            q[state][action] += alpha * (reward + DISCOUNT * later - q[state][action]);
            (0..STATES).for_each(|s| m[s] += (f64::from(s == next) - m[s]) / (t as f64 + 1.0));
            if on_policy {
                weights += t as f64 + 2.0;
                weighted
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(q.as_flattened())
                    .for_each(|(sum, value)| *sum += (t as f64 + 2.0) * value);
                behaviour = weighted.map(|row| row.map(|sum| sum / weights));
            }
            (state, action) = (next, next_action);
        }
        known.conclude_estimate(k);
        known.conclude_visits(k, None);
        assert_close(&known.q, q.as_flattened(), 1e-11);
        assert_close(&known.estimate, &m, 1e-12);
        assert_close(
            &rule.acting_values(&known),
            if on_policy { behaviour } else { q }.as_flattened(),
            1e-10,
        );
    }
    for (surprise, variance) in surprises.as_flattened().as_flattened() {
        assert!(
            surprise.abs() < 5.0 * variance.sqrt() + 3.0,
            "{surprise} against a variance of {variance}"
        );
    }
}

#[test]
fn both_methods_agree_with_the_literal_algorithm_on_the_same_observations() {
    let sizes = [
        StepSize::Constant(0.05),
        StepSize::Harmonic { scale: 40.0, offset: 100.0 },
        StepSize::Visits { power: 0.6, memory: 0.0 },
    ];
    for (size, epsilon) in sizes.into_iter().zip([0.0, 0.2, 0.05]) {
        let sizes = StepSizes::new(size, STATES * ACTIONS);
        assert_follows_algorithm_1(
            OnPolicyQmi::new(&knowledge(Stabiliser::Plain), sizes.clone()),
            size,
            true,
            epsilon,
        );
        assert_follows_algorithm_1(OffPolicyQmi::new(sizes), size, false, epsilon);
    }
}

#[test]
fn the_sampler_is_exact_however_far_the_mix_has_drifted_from_its_snapshot() {
    let state = StateId::new(0);
    for drift in [0.03, 0.09, 2.0] {
        let (mut known, mut mix, mut random) =
            (knowledge(Stabiliser::Plain), Mix::default(), Stream::new(2, Purpose::Learner, 0));
        known.values_mut(state).copy_from_slice(&[0.0, 0.3, -0.4, 0.1, 0.5]);
        mix.restart(STATES * ACTIONS);
        let mut sampler = Sampler::new(&known);
        sampler.reset(Operator::softmax(2.0));
        sampler.draw(&known, &mix, state, &mut random);
        for (pair, change) in [(1, drift), (4, -drift), (2, 0.5 * drift), (0, 0.0), (0, 0.0)] {
            known.q[pair] += change;
            sampler.note(state, pair, known.q[pair]);
            mix.push(pair, change);
        }
        let mut counts = [0; ACTIONS];
        (0..1_000_000)
            .for_each(|_| counts[sampler.draw(&known, &mix, state, &mut random).index()] += 1);
        assert_counts_fit(
            &counts,
            &softmax(std::array::from_fn(|pair| mix.value(&known.q, pair)), 2.0, 0.0),
        );
    }
}

#[test]
fn a_direct_choice_follows_its_operator_and_shares_ties() {
    let (values, mut random) = ([1.0, -2.0, 1.0, 0.5, 1.0], Stream::new(3, Purpose::Learner, 0));
    let cases = [
        (Operator::GREEDY.exploring(0.25), [0.3, 0.05, 0.3, 0.05, 0.3]),
        (Operator::softmax(1.5), softmax(values, 1.5, 0.0)),
    ];
    for (operator, expected) in cases {
        let mut counts = [0; ACTIONS];
        (0..200_000).for_each(|_| {
            counts[crate::learn::choice::choose(
                operator,
                ACTIONS,
                |action| values[action],
                &mut random,
            )
            .index()] += 1
        });
        assert_counts_fit(&counts, &expected);
    }
}

fn visit(known: &mut Knowledge, state: usize, times: usize) {
    let state = StateId::new(state);
    (0..times).for_each(|_| {
        known.count(Observation {
            state,
            action: ActionId::new(0),
            reward: 0.0,
            next_state: state,
            pair: state.index() * ACTIONS,
            discount: DISCOUNT,
        })
    });
}

#[test]
fn averaging_weighs_each_iteration_by_its_number_and_forgets_the_random_start() {
    let mut known = knowledge(Stabiliser::Averaged);
    for iteration in 0..3 {
        visit(&mut known, iteration, 7);
        known.conclude_estimate(iteration as u64);
        known.conclude_visits(iteration as u64, None);
    }
    assert_close(known.estimate(), &[1.0 / 6.0, 2.0 / 6.0, 3.0 / 6.0, 0.0], 1e-15);
}

#[test]
fn pooling_weighs_values_by_the_visits_since_the_last_exchange() {
    let (mut one, mut other) = (knowledge(Stabiliser::Plain), knowledge(Stabiliser::Plain));
    for (visits, values, pooled) in [([3, 1], [4.0, 8.0], 5.0), ([0, 2], [100.0, 1.0], 1.0)] {
        (one.q[0], other.q[0]) = values.into();
        visit(&mut one, 0, visits[0]);
        visit(&mut other, 0, visits[1]);
        // Each of two sends and receives Q, visits, M and arrivals.
        assert_eq!(
            Knowledge::pool(&mut [&mut one, &mut other]),
            4 * 2 * (STATES * ACTIONS + STATES) as u64
        );
        assert_close(&[one.q[0], other.q[0]], &[pooled; 2], 1e-6);
    }
}
