//! Draws an action from values, the direct way.

use std::hint::select_unpredictable;

use crate::basics::policy::Operator;
use crate::basics::random::Stream;
use crate::basics::space::ActionId;

/// Draws from `operator` the direct way, in time proportional to the number of actions.
#[inline(always)]
pub(super) fn choose(
    operator: Operator,
    actions: usize,
    value: impl Fn(usize) -> f64,
    random: &mut Stream,
) -> ActionId {
    if operator.epsilon > 0.0 && random.unit() < operator.epsilon {
        return ActionId::new(random.below(actions));
    }
    if operator.is_sharp() {
        return choose_best(actions, value, random);
    }
    let best = (0..actions).map(&value).fold(f64::NEG_INFINITY, f64::max);
    let (mut chosen, mut total) = (0, 0.0);
    for action in 0..actions {
        let weight = (operator.inverse_temperature * (value(action) - best)).exp();
        total += weight;
        if random.unit() * total < weight {
            chosen = action;
        }
    }
    ActionId::new(chosen)
}

/// Only a tie needs a draw.
#[inline(always)]
fn choose_best(actions: usize, value: impl Fn(usize) -> f64, random: &mut Stream) -> ActionId {
    let (mut chosen, mut best, mut ties) = (0, value(0), 1);
    for action in 1..actions {
        let candidate = value(action);
        if candidate == best {
            ties += 1;
            chosen = if random.below(ties) == 0 { action } else { chosen };
        }
        (chosen, best, ties) =
            select_unpredictable(candidate > best, (action, candidate, 1), (chosen, best, ties));
    }
    ActionId::new(chosen)
}
