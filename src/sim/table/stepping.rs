//! A learner's trajectory through a table of states: the loop in which the game hands a blind learner
//! its observations.

use crate::basics::random::Stream;
use crate::basics::space::{ActionId, Position, StateId};
use crate::game::{Model, Moves, Population};
use crate::learn::{Knowledge, Observation};
use crate::sim::learners::{Decider, LearnerState, TRAIL};

/// What a step depends on besides the learner.
#[derive(Clone, Copy)]
pub(crate) enum PopulationSource<'a> {
    /// Rewards and moves worked out once from a frozen estimate.
    Frozen { rewards: &'a [f64], moves: &'a Moves },
    /// The learner's own estimate as it is at each step.
    Running { moves: &'a Moves },
    /// The census, in which the learner was counted at `counted_at`.
    Live { counts: &'a [f64], vehicles: f64, counted_at: StateId, moves: &'a Moves },
}

/// Where a learner is, and what it has chosen to do there.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    position: Position,
    pub state: StateId,
    action: ActionId,
    pub pair: usize,
}

/// The game's side of a step.
pub(crate) struct Effect {
    pub reward: f64,
    pub position: Position,
    pub state: StateId,
}

impl LearnerState {
    /// Takes `steps` steps. The decider goes by value, so that it can stay in registers.
    /// `next` is scratch space.
    pub(super) fn travel<D: Decider>(
        &mut self,
        model: &Model,
        decider: D,
        source: PopulationSource<'_>,
        steps: u64,
        next: &mut Vec<(StateId, f64)>,
    ) -> D {
        match source {
            PopulationSource::Frozen { rewards, moves } if model.resolution() == 1 => {
                self.walk(model, decider, steps, |_, _, random, Choice { pair, .. }| {
                    let next = moves.draw(model, pair, random);
                    Effect { reward: rewards[pair], position: Position(next), state: StateId(next) }
                })
            }
            _ => self.travel_pointwise(model, decider, source, steps, next),
        }
    }

    /// The inner loop of Algorithm 1: act, observe, count the visit for M, and learn.
    #[inline(always)]
    pub(crate) fn walk<D: Decider>(
        &mut self,
        model: &Model,
        mut decider: D,
        steps: u64,
        mut respond: impl FnMut(&D, &mut Knowledge, &mut Stream, Choice) -> Effect,
    ) -> D {
        let Self { knowledge, trips, trail, .. } = self;
        let home = trips.as_ref().and_then(|_| model.game.home()).unwrap_or(StateId(u32::MAX));
        let discounts = &model.discounts[..];
        let first_pairs = &model.space.first_pairs()[..discounts.len()];
        // Local copies can stay in registers.
        let mut random = self.random.clone();
        let mut position = self.position;
        let mut state = model.state_at(position);

        for number in self.steps_taken..self.steps_taken + steps {
            let action = decider.choose(knowledge, state, &mut random);
            let pair = first_pairs[state.index()] as usize + action.index();
            let effect =
                respond(&decider, knowledge, &mut random, Choice { position, state, action, pair });
            let Effect { reward, state: next_state, .. } = effect;
            let discount = discounts[state.index()];
            let seen = Observation { state, action, reward, next_state, discount, pair };
            knowledge.count(seen);
            decider.learn(knowledge, seen, &mut random);

            trail[number as usize % TRAIL] = next_state;
            let arrives = (next_state == home) & (state != home);
            if arrives && let Some(trips) = trips {
                trips.arrive(number);
            }
            (position, state) = (effect.position, next_state);
        }
        self.random = random;
        self.position = position;
        self.steps_taken += steps;
        decider
    }

    /// For a population that changes from step to step, or a position that is hidden.
    #[inline(never)]
    fn travel_pointwise<D: Decider>(
        &mut self,
        model: &Model,
        decider: D,
        source: PopulationSource<'_>,
        steps: u64,
        next: &mut Vec<(StateId, f64)>,
    ) -> D {
        let rate = self.estimate_rate;
        let motion_reads_population = model.game.motion_reads_population();

        // The true estimate is the stored one times `scale`, so a step shrinks all of it at once.
        let mut scale = 1.0;
        let decider = self.walk(model, decider, steps, |_, knowledge, random, choice| {
            let Choice { position, state, action, pair } = choice;
            let (population, moves) = match source {
                PopulationSource::Frozen { moves, .. } | PopulationSource::Running { moves } => {
                    (Population::scaled(&knowledge.estimate, scale), moves)
                }
                PopulationSource::Live { counts, vehicles, counted_at, moves } => (
                    Population::scaled(counts, 1.0 / vehicles).with_one_moved(counted_at, state),
                    moves,
                ),
            };
            let reward = match source {
                PopulationSource::Frozen { rewards, .. } => rewards[pair],
                _ => model.game.reward(state, action, population),
            };
            let position = if motion_reads_population {
                next.clear();
                model.game.transitions(state, action, population, next);
                Position(draw(next, random).unwrap_or(state).0)
            } else {
                moves.step(model, position, action, random)
            };
            let state = model.state_at(position);
            if let Some(rate) = rate {
                scale *= 1.0 - rate;
                knowledge.estimate[state.index()] += rate / scale;
                if scale < 1e-100 {
                    knowledge.rescale_estimate(std::mem::replace(&mut scale, 1.0));
                }
            }
            Effect { reward, position, state }
        });
        if rate.is_some() {
            self.knowledge.rescale_estimate(scale);
        }

        decider
    }
}

fn draw(outcomes: &[(StateId, f64)], random: &mut Stream) -> Option<StateId> {
    let (mut luck, mut drawn) = (random.unit(), None);
    for &(state, chance) in outcomes.iter().filter(|(_, chance)| *chance > 0.0) {
        drawn = if luck >= 0.0 { Some(state) } else { drawn };
        luck -= chance;
    }
    drawn
}
