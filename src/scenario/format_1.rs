//! The defaults that went with format 1. They never change.
//!
//! Its checkpoints do not say which fields were given, and its sweep journals hold only a checksum
//! of their scenarios. Both are recognised, and go on, by being filled in here again.

use super::custom::typical_gap;
use super::defaults::one_digit;
use super::ron_text;
use super::spec::{GameSpec, LearnerSpec, Method, PolicySpec, Positions, Sharing, Spec};
use super::values::Whole;
use crate::basics::error::Result;
use crate::game::Model;
use crate::learn::tabular::StepSize;
use crate::learn::{Exploration, Sharpening};
use crate::results::{Feedback, Stabiliser};

/// What differed between kinds of game.
struct Kind {
    inverse_temperature: f64,
    method: Method,
    stabiliser: Stabiliser,
    samples: u64,
    most_sharers: u64,
    plain_iterations: u64,
    averaged_iterations: u64,
    plain_step_size: StepSize,
    averaged_step_size: StepSize,
    averaged_sharpening: Sharpening,
    averaged_exploration: Exploration,
    semi_sgd_rate: f64,
    ticks: u64,
    live_vehicles: u64,
    tolerance: f64,
}

pub(super) fn fill_before_game(spec: &mut Spec) {
    spec.seed.get_or_insert(Whole(1));
    spec.discount.get_or_insert(match &mut spec.game {
        GameSpec::Ring(ring) => {
            ring.cells.get_or_insert(Whole(50));
            ring.speeds.get_or_insert(Whole(50));
            ring.stimulus_offset.get_or_insert(1.0);
            ring.slowdown.get_or_insert(0.0);
            ring.positions.get_or_insert(Positions::Cells);
            0.98
        }
        GameSpec::Routing(routing) => {
            routing.congestion.get_or_insert(1e5);
            routing.arrival_reward.get_or_insert(10.0);
            0.8
        }
        GameSpec::Traffic(_) => {
            spec.learner.method.get_or_insert(Method::Optimistic);
            1.0
        }
        GameSpec::Custom(_) | GameSpec::Rust(_) => 0.9,
    });
}

/// Returns the text that format 1 stored.
pub(super) fn fill(spec: &mut Spec, model: &Model) -> Result<String> {
    let kind = Kind::of(&spec.game, model);
    spec.policy.get_or_insert(match kind.inverse_temperature {
        f64::INFINITY => PolicySpec::Greedy,
        inverse_temperature => PolicySpec::Softmax { inverse_temperature },
    });

    let lead = &mut spec.learner;
    let is_qmi = !matches!(lead.method, Some(Method::SemiSgd | Method::TwoTimescale));
    let is_averaged = is_qmi && lead.stabiliser.unwrap_or(kind.stabiliser) == Stabiliser::Averaged;
    let count = whole(&mut lead.count, 1);
    let usual = if is_averaged { kind.averaged_iterations } else { kind.plain_iterations };
    let usual = usual.min((500_000 / count).max(50));
    let iterations = whole(&mut lead.iterations, usual);
    let sharers =
        if lead.sharing == Some(Sharing::Independent) { 1 } else { count.min(kind.most_sharers) };
    let steps = whole(&mut lead.steps, (kind.samples / usual / sharers).max(200));

    let most_exchanges = spec.crowd.ticks.map_or(200, |Whole(ticks)| ticks.clamp(1, 200));
    let interval =
        (4 * model.space.pair_count() as u64).max(steps.div_ceil(most_exchanges)).min(steps);
    let feedback = *lead.feedback.get_or_insert(Feedback::Estimate);
    let (mut learners, mut exchanges, mut is_live) = (0u64, 1, false);
    for group in [lead].into_iter().chain(&mut spec.rivals) {
        kind.fill_group(group, iterations as f64 * steps as f64);
        let (count, every) = (whole(&mut group.count, 1), whole(&mut group.share_every, interval));
        if *group.sharing.get_or_insert(Sharing::Pooled) != Sharing::Independent && count > 1 {
            exchanges = exchanges.max(steps.div_ceil(every));
        }
        is_live |= *group.feedback.get_or_insert(feedback) == Feedback::Live;
        learners = learners.saturating_add(count);
    }

    let crowd = &mut spec.crowd;
    let vehicles =
        whole(&mut crowd.vehicles, learners.max(if is_live { kind.live_vehicles } else { 10_000 }));
    let moves = 4 * model.successors.len().min(8 * model.state_count()) as u64;
    let work = vehicles.saturating_add(learners.saturating_mul(30)).saturating_add(moves);
    let affordable = (2_000_000_000 / work / iterations).min(20_000 / learners);
    whole(&mut crowd.ticks, affordable.clamp(1, kind.ticks).min(steps).max(exchanges));
    whole(&mut crowd.settling_ticks, (8_000_000_000 / work).clamp(2000, 2_000_000));
    crowd.adoption.get_or_insert(1.0);

    spec.check.crowd_tolerance.get_or_insert(kind.tolerance);
    spec.check.equilibrium_tolerance.get_or_insert(kind.tolerance);
    spec.check.deviation.get_or_insert(false);
    if matches!(spec.game, GameSpec::Traffic(_)) {
        spec.check.gap_tolerance.get_or_insert(0.02);
    }
    if let Some(solver) = &mut spec.solver {
        whole(&mut solver.iterations, 5000);
        solver.sharpening.get_or_insert(Sharpening::Off);
        solver.tolerance.get_or_insert(1e-6);
    }
    ron_text::write(spec)
}

/// At least 1, to divide by. A field that is 0 is refused afterwards.
fn whole(field: &mut Option<Whole>, default: u64) -> u64 {
    field.get_or_insert(Whole(default)).0.max(1)
}

impl Kind {
    fn of(game: &GameSpec, model: &Model) -> Self {
        let (states, pairs) =
            (model.usable_states().count() as u64, model.space.pair_count() as u64);
        let visits = StepSize::Visits { power: 0.6, memory: 0.1 };
        let general = Self {
            inverse_temperature: 10.0,
            method: Method::OnPolicy,
            stabiliser: Stabiliser::Averaged,
            samples: (100_000 * states).clamp(10_000_000, 150_000_000),
            most_sharers: u64::MAX,
            plain_iterations: 30,
            averaged_iterations: 200,
            plain_step_size: visits,
            averaged_step_size: visits,
            averaged_sharpening: Sharpening::Linear { over: 0.05 },
            averaged_exploration: Exploration::Decay { from: 0.03, to: 0.0003 },
            semi_sgd_rate: 3e-5,
            ticks: 200,
            live_vehicles: 10_000,
            tolerance: 0.02,
        };
        match game {
            GameSpec::Ring(ring) => {
                let (speeds, effort) =
                    (pairs / states, if ring.slowdown > Some(0.0) { 2 } else { 1 });
                Self {
                    inverse_temperature: if speeds < 20 { 10.0 } else { 20.0 } * states as f64,
                    stabiliser: Stabiliser::Plain,
                    semi_sgd_rate: 3e-4,
                    plain_iterations: 30 * effort,
                    samples: 3600 * effort * effort * states.max(25) * speeds.max(50),
                    ..general
                }
            }
            GameSpec::Routing(routing) => {
                let [congestion, arrival] =
                    [routing.congestion, routing.arrival_reward].map(Option::unwrap_or_default);
                let typical = f64::max(congestion / (states as f64).powi(2), arrival.abs());
                Self {
                    inverse_temperature: if typical > 0.0 { one_digit(1.9 / typical) } else { 1.0 },
                    ..general
                }
            }
            GameSpec::Traffic(_) => Self {
                inverse_temperature: f64::INFINITY,
                method: Method::Optimistic,
                samples: (8_000 * states).clamp(40_000_000, 1_000_000_000),
                most_sharers: 4,
                averaged_iterations: if states <= 100 { 2000 } else { 400 },
                plain_step_size: StepSize::Constant(1.0),
                averaged_step_size: StepSize::Constant(1.0),
                averaged_exploration: Exploration::Decay { from: 0.3, to: 0.00001 },
                ticks: 10,
                live_vehicles: (10_000 * model.game.map_position_count() as u64)
                    .clamp(10_000, 1_000_000),
                tolerance: 0.04,
                ..general
            },
            GameSpec::Custom(_) | GameSpec::Rust(_) => {
                let mut kind = Self {
                    samples: general.samples.max(20_000_000),
                    averaged_iterations: 2000,
                    averaged_step_size: StepSize::Visits { power: 0.7, memory: 0.95 },
                    averaged_sharpening: Sharpening::Geometric { from: 0.01, over: 0.1 },
                    averaged_exploration: Exploration::Decay { from: 0.1, to: 0.001 },
                    ticks: 20,
                    ..general
                };
                if matches!(game, GameSpec::Custom(_)) {
                    let gap = typical_gap(&*model.game, 0.9);
                    kind.inverse_temperature =
                        if (1e-90..1e90).contains(&gap) { one_digit(5.0 / gap) } else { 1.0 };
                    kind.samples = (20_000 * pairs).clamp(kind.samples, 400_000_000);
                }
                kind
            }
        }
    }

    fn fill_group(&self, group: &mut LearnerSpec, samples: f64) {
        let method = group.method.get_or_insert_with(|| self.method.clone());
        group.step_size.get_or_insert(match method {
            Method::SemiSgd => StepSize::Constant(self.semi_sgd_rate),
            Method::TwoTimescale => self.plain_step_size,
            _ if group.stabiliser == Some(Stabiliser::Plain) => self.plain_step_size,
            _ => self.averaged_step_size,
        });
        if *method == Method::TwoTimescale {
            group.estimate_rate.get_or_insert(one_digit(10.0 / samples).min(0.01));
        }
        if *method == Method::Optimistic {
            group.optimism.get_or_insert(50.0);
            group.exploration.get_or_insert(Exploration::Constant(0.001));
        }
        let is_single_loop = *method == Method::SemiSgd || group.estimate_rate.is_some();
        let own = *group.stabiliser.get_or_insert(if is_single_loop {
            Stabiliser::Plain
        } else {
            self.stabiliser
        });
        let (sharpening, exploration) = match if is_single_loop { self.stabiliser } else { own } {
            Stabiliser::Plain => (Sharpening::Linear { over: 0.2 }, Exploration::Off),
            Stabiliser::Averaged => (self.averaged_sharpening, self.averaged_exploration),
        };
        group.sharpening.get_or_insert(sharpening);
        group.exploration.get_or_insert(exploration);
    }
}
