//! The defaults of a game about which nothing is known beforehand.

use crate::basics::random::{Purpose, Stream};
use crate::basics::space::{ActionId, StateId};
use crate::game::{FullGame, Population};
use crate::scenario::defaults::{Defaults, one_digit};

/// The inverse temperature, times the typical gap between a state's best and worst action.
const SHARPNESS: f64 = 5.0;
const POPULATIONS: usize = 6;
/// The transitions that may be read in measuring that gap.
const BUDGET: usize = 20_000_000;

/// `game` must have passed its checks.
pub(in crate::scenario) fn of(game: &dyn FullGame) -> Defaults {
    let general = Defaults::unfamiliar(game.state_count());
    let gap = typical_gap(game, general.discount);
    let is_measured = (1e-90..1e90).contains(&gap);
    let pairs: usize = states(game).map(|state| game.action_count(state)).sum();
    Defaults {
        inverse_temperature: if is_measured { one_digit(SHARPNESS / gap) } else { 1.0 },
        samples: (20_000 * pairs as u64).clamp(general.samples, 400_000_000),
        ..general
    }
}

fn states(game: &dyn FullGame) -> impl Iterator<Item = StateId> + use<> {
    (0..game.state_count()).map(StateId::new)
}

/// How much a choice matters to a vehicle that goes on at random, among uneven populations. It
/// scales with the rewards and ignores a constant added to them.
pub(in crate::scenario) fn typical_gap(game: &dyn FullGame, discount: f64) -> f64 {
    let mut random = Stream::new(0, Purpose::Referee, 0);
    let count = game.state_count();
    let gaps = (0..POPULATIONS).map(|_| {
        let uneven = random.distribution(count).into_iter();
        let masses: Vec<f64> = uneven.map(|mass| 0.5 * (mass + 1.0 / count as f64)).collect();
        mean_gap(game, Population::new(&masses), discount)
    });
    let gaps: Vec<f64> = gaps.filter(|gap| gap.is_finite()).collect();
    gaps.iter().sum::<f64>() / gaps.len() as f64
}

fn mean_gap(game: &dyn FullGame, population: Population<'_>, discount: f64) -> f64 {
    let (mut moves, mut starts) = (Vec::new(), vec![0]);
    for state in states(game) {
        for action in (0..game.action_count(state)).map(ActionId::new) {
            game.transitions(state, action, population, &mut moves);
            starts.push(moves.len());
        }
    }
    let mut rewards = vec![0.0; starts.len() - 1];
    game.fill_rewards(population, &mut rewards);
    let (mut values, mut gaps) = (vec![0.0; game.state_count()], Vec::new());
    for _ in 0..(BUDGET / POPULATIONS / moves.len().max(1)).clamp(2, 30) {
        let mut q = rewards.iter().zip(starts.windows(2)).map(|(reward, ends)| {
            let later = moves[ends[0]..ends[1]].iter();
            reward + discount * later.map(|(next, p)| p * values[next.index()]).sum::<f64>()
        });
        gaps.clear();
        let means = states(game).map(|state| {
            let count = game.action_count(state);
            let (least, most, total) = q
                .by_ref()
                .take(count)
                .fold((f64::INFINITY, f64::NEG_INFINITY, 0.0), |(least, most, total), q| {
                    (least.min(q), most.max(q), total + q)
                });
            // Less than this is rounding, which no policy should be sharp enough to follow.
            let gap = if most - least > 1e-12 * most.abs() { most - least } else { 0.0 };
            gaps.extend((count > 1).then_some(gap));
            total / count as f64
        });
        values = means.collect();
    }
    gaps.iter().sum::<f64>() / gaps.len() as f64
}
