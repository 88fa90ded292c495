//! One learner's trajectory: the loop in which the game hands a blind rule its observations.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::itinerary::{Itinerary, Step};
use crate::game::{Model, Moves, Population};
use crate::learn::{Knowledge, LearningRule, Observation, OffPolicyQmi};
use crate::persist::persist;
use crate::random::Stream;
use crate::space::{ActionId, Place, StateId};
use crate::world::trip_times::TripTimes;

const TRAIL: usize = 32;

/// What a step depends on besides the learner.
#[derive(Clone, Copy)]
pub(crate) enum Surroundings<'a> {
    /// Rewards and moves worked out once from a frozen estimate.
    Frozen { rewards: &'a [f64], moves: &'a Moves },
    /// The learner's own estimate as it is at each step.
    Running { moves: &'a Moves },
    /// The census, in which the learner was counted at `counted_at`.
    Live { counts: &'a [f64], vehicles: f64, counted_at: StateId, moves: &'a Moves },
}

/// Where a learner is, and what it has chosen to do there.
#[derive(Clone, Copy)]
struct Choice {
    place: Place,
    state: StateId,
    action: ActionId,
    pair: usize,
}

/// A learner, apart from its rule.
pub(crate) struct Tourist {
    pub(in crate::world) model: Arc<Model>,
    pub(in crate::world) knowledge: Knowledge,
    pub(super) random: Stream,
    place: Place,
    /// The action it has chosen for its next step.
    pub(super) action: ActionId,
    /// The constant rate at which M moves on every step, for rules that do not freeze it.
    pub(super) estimate_rate: Option<f64>,
    steps_taken: u64,
    /// The states that its latest steps led to, by step number modulo the length.
    trail: [StateId; TRAIL],
    /// Only some learners time their trips.
    pub(super) trips: Option<Box<TripClock>>,
    /// `None` until an outer iteration has a use for one.
    itinerary: Option<Box<Itinerary>>,
    /// Scratch space for a kernel that is evaluated per step.
    next: Vec<(StateId, f64)>,
}

persist!(Tourist: random, place, action, steps_taken, trail, trips, itinerary; knowledge);

#[derive(Default, Serialize, Deserialize)]
pub(super) struct TripClock {
    began: Option<u64>,
    times: TripTimes,
}

impl TripClock {
    #[inline(never)]
    fn arrive(&mut self, step: u64) {
        if let Some(began) = self.began.replace(step) {
            self.times.record(step - began);
        }
    }
}

impl Tourist {
    pub(super) fn new(
        model: Arc<Model>,
        knowledge: Knowledge,
        random: Stream,
        place: Place,
    ) -> Self {
        let trail = [model.state_at(place); TRAIL];
        Self {
            model,
            knowledge,
            random,
            place,
            action: ActionId::new(0),
            estimate_rate: None,
            steps_taken: 0,
            trail,
            trips: None,
            itinerary: None,
            next: Vec::new(),
        }
    }

    pub fn state(&self) -> StateId {
        self.model.state_at(self.place)
    }

    /// Where its last `steps` steps led, oldest first.
    pub fn trail(&self, steps: usize) -> impl Iterator<Item = StateId> + '_ {
        (TRAIL - steps.min(TRAIL)..TRAIL)
            .map(|age| self.trail[(self.steps_taken as usize + age) % TRAIL])
    }

    pub(in crate::world) fn trip_times(&self) -> Option<&TripTimes> {
        self.trips.as_ref().map(|clock| &clock.times)
    }

    pub(super) fn conclude(&mut self, iteration: u64) {
        self.itinerary = None;
        match self.estimate_rate {
            None => self.knowledge.conclude(iteration),
            Some(_) => self.knowledge.forget_visits(),
        }
    }

    pub(super) fn travel(
        &mut self,
        model: &Model,
        rule: &mut impl LearningRule,
        surroundings: Surroundings<'_>,
        steps: u64,
    ) {
        match surroundings {
            Surroundings::Frozen { rewards, moves } if model.resolution() == 1 => {
                self.respond(model, rule, steps, |_, random, Choice { pair, .. }| {
                    let next = moves.draw(model, pair, random);
                    (rewards[pair], Place(next), StateId(next))
                });
            }
            _ => self.travel_pointwise(model, rule, surroundings, steps),
        }
    }

    /// The same law as [`Self::travel`], and faster, since the rule's behaviour is fixed.
    pub(super) fn travel_off_policy(
        &mut self,
        model: &Model,
        rule: &mut OffPolicyQmi,
        surroundings: Surroundings<'_>,
        steps: u64,
    ) {
        let (Surroundings::Frozen { rewards, .. }, 1) = (surroundings, model.resolution()) else {
            return self.travel_pointwise(model, rule, surroundings, steps);
        };
        let planned = self.itinerary.take();
        let mut itinerary = planned
            .unwrap_or_else(|| Box::new(Itinerary::new(model, rule.chances(), &mut self.random)));
        self.follow(model, rule, rewards, steps, itinerary.guide());
        self.itinerary = Some(itinerary);
    }

    #[inline(never)]
    fn follow(
        &mut self,
        model: &Model,
        rule: &mut OffPolicyQmi,
        rewards: &[f64],
        steps: u64,
        mut guide: impl FnMut(StateId, &mut Stream) -> Step,
    ) {
        let discounts = &model.discounts[..];
        let first_pairs = &model.space.first_pairs()[..discounts.len()];
        self.knowledge.assert_size(discounts.len(), rewards.len());
        rule.assert_size(discounts.len());
        self.walk(model, steps, |knowledge, random, _, state| {
            let Step { action, next_state } = guide(state, random);
            let pair = first_pairs[state.index()] as usize + action.index();
            let (reward, discount) = (rewards[pair], discounts[state.index()]);
            let seen = Observation { state, action, reward, next_state, discount, pair };
            knowledge.count(seen);
            rule.update(knowledge, seen);
            (Place(next_state.0), next_state)
        });
    }

    /// `world` gives the reward of a step, and the place and the state that it leads to.
    #[inline(always)]
    fn respond(
        &mut self,
        model: &Model,
        rule: &mut impl LearningRule,
        steps: u64,
        mut world: impl FnMut(&mut Knowledge, &mut Stream, Choice) -> (f64, Place, StateId),
    ) {
        let mut action = self.action;
        let discounts = &model.discounts[..];
        let first_pairs = &model.space.first_pairs()[..discounts.len()];
        self.walk(model, steps, |knowledge, random, place, state| {
            let pair = first_pairs[state.index()] as usize + action.index();
            let (reward, next_place, next_state) =
                world(knowledge, random, Choice { place, state, action, pair });
            let discount = discounts[state.index()];
            let seen = Observation { state, action, reward, next_state, discount, pair };
            knowledge.count(seen);
            action = rule.learn(knowledge, seen, random);
            (next_place, next_state)
        });
        self.action = action;
    }

    /// Keeps the place, the trail and the trip times, while `step` moves on from each place.
    #[inline(always)]
    fn walk(
        &mut self,
        model: &Model,
        steps: u64,
        mut step: impl FnMut(&mut Knowledge, &mut Stream, Place, StateId) -> (Place, StateId),
    ) {
        let Self { knowledge, trips, trail, .. } = self;
        let home = trips.as_ref().and_then(|_| model.game.home()).unwrap_or(StateId(u32::MAX));
        // Local copies can stay in registers.
        let (mut random, mut place) = (self.random.clone(), self.place);
        let mut state = model.state_at(place);
        for number in self.steps_taken..self.steps_taken + steps {
            let (next_place, next_state) = step(knowledge, &mut random, place, state);
            trail[number as usize % TRAIL] = next_state;
            let arrives = (next_state == home) & (state != home);
            if arrives && let Some(trips) = trips {
                trips.arrive(number);
            }
            (place, state) = (next_place, next_state);
        }
        (self.random, self.place) = (random, place);
        self.steps_taken += steps;
    }

    /// The general loop: a population that changes from step to step, or a position that is hidden.
    #[inline(never)]
    fn travel_pointwise(
        &mut self,
        model: &Model,
        rule: &mut impl LearningRule,
        surroundings: Surroundings<'_>,
        steps: u64,
    ) {
        let (rate, motion_reads_population) =
            (self.estimate_rate, model.game.motion_reads_population());
        let mut next = std::mem::take(&mut self.next);
        // The true estimate is the stored one times `scale`, so a step shrinks all of it at once.
        let mut scale = 1.0;
        self.respond(
            model,
            rule,
            steps,
            |knowledge, random, Choice { place, state, action, pair }| {
                let (population, moves) = match surroundings {
                    Surroundings::Frozen { moves, .. } | Surroundings::Running { moves } => {
                        (Population::scaled(&knowledge.estimate, scale), moves)
                    }
                    Surroundings::Live { counts, vehicles, counted_at, moves } => (
                        Population::scaled(counts, 1.0 / vehicles)
                            .with_one_moved(counted_at, state),
                        moves,
                    ),
                };
                let reward = match surroundings {
                    Surroundings::Frozen { rewards, .. } => rewards[pair],
                    _ => model.game.reward(state, action, population),
                };
                let next_place = if motion_reads_population {
                    next.clear();
                    model.game.transitions(state, action, population, &mut next);
                    Place(draw(&next, random).unwrap_or(state).0)
                } else {
                    moves.step(model, place, action, random)
                };
                let next_state = model.state_at(next_place);
                if let Some(rate) = rate {
                    scale *= 1.0 - rate;
                    knowledge.estimate[next_state.index()] += rate / scale;
                    if scale < 1e-100 {
                        knowledge.rescale_estimate(std::mem::replace(&mut scale, 1.0));
                    }
                }
                (reward, next_place, next_state)
            },
        );
        if rate.is_some() {
            self.knowledge.rescale_estimate(scale);
        }
        self.next = next;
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
