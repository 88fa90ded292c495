//! The formulas of one population at one time, reduced to what depends on the crowd.

use std::sync::Arc;

use super::compile::{Outcomes, Pair};
use super::setting::Setting;
use super::{Outcome, Rules, without_rounding};
use crate::basics::error::{Error, Result};
use crate::basics::space::{PopulationId, Space, StateId};
use crate::formula::{Specialiser, Tape, Term, Terrain, Variable};
use crate::game::Transitions;

pub(super) struct Layer {
    pub motion: Arc<Motion>,
    rewards: Vec<Term>,
    tape: Tape,
    /// If not, later times would come out the same.
    pub reads_time: bool,
}

/// The legal actions and where they lead, which seldom change with the time.
pub(super) struct Motion {
    pub space: Space,
    /// By pair: its action's position in the rules.
    pub actions: Vec<u32>,
    /// Empty at the last time of an episode.
    outcomes: Vec<Outcome>,
    outcome_starts: Vec<usize>,
    /// The next states that read the population, each with its position in `outcomes`.
    moving: Vec<(usize, Term)>,
    tape: Tape,
    reads_time: bool,
}

/// One time and population of a game.
#[derive(Clone, Copy)]
pub(super) struct Occasion {
    pub time: usize,
    pub population: PopulationId,
    pub has_moves: bool,
}

impl Occasion {
    /// `work` is what earlier layers took, as all share one limit.
    fn formulas<'a>(self, setting: &'a Setting<'_>, work: u64) -> Specialiser<'a> {
        let mut formulas = Specialiser::new(setting);
        formulas.set(Variable::TIME, self.time as f64);
        formulas.set(Variable::POPULATION, self.population.index() as f64);
        formulas.work = work;
        formulas
    }
}

impl Layer {
    /// `first` is the same population's at time 0.
    pub fn new(
        setting: &Setting<'_>,
        occasion: Occasion,
        first: Option<&Self>,
        work: &mut u64,
    ) -> Result<Self> {
        let motion = match first.filter(|first| !first.motion.reads_time) {
            Some(first) => Arc::clone(&first.motion),
            None => Arc::new(Motion::new(setting, occasion, work)?),
        };
        let (rules, mut formulas) = (setting.rules, occasion.formulas(setting, *work));
        let rewards = motion.space.pairs().zip(&motion.actions).map(|((state, _), &action)| {
            let pair = Pair { state: state.index(), action: action as usize };
            rules
                .reward(pair, &mut formulas)
                .map_err(|error| rules.blame(pair, error).in_field("game.reward"))
        });
        let rewards = rewards.collect::<Result<_>>()?;
        *work = formulas.work;
        let reads_time = motion.reads_time || formulas.has_read(Variable::TIME);
        Ok(Self { motion, rewards, tape: formulas.tape, reads_time })
    }

    pub fn floor_binds(&self, share: f64) -> bool {
        self.tape.floor_binds(share)
    }

    pub fn fill_rewards(&self, inputs: &[f64], rewards: &mut [f64]) {
        let slots = self.tape.run(|slot| inputs[slot]);
        rewards
            .iter_mut()
            .zip(&self.rewards)
            .for_each(|(reward, term)| *reward = term.read(&slots));
    }
}

impl Motion {
    fn new(setting: &Setting<'_>, occasion: Occasion, work: &mut u64) -> Result<Self> {
        let (rules, mut formulas) = (setting.rules, occasion.formulas(setting, *work));
        let (mut counts, mut actions, mut outcome_starts) = (Vec::new(), Vec::new(), vec![0]);
        let mut outcomes = Outcomes { all: Vec::new(), moving: Some(Vec::new()) };
        for state in 0..setting.state_count() {
            let legal = rules.legal_actions(state, &mut formulas)?;
            counts.push(legal.len());
            for pair in legal.into_iter().map(|action| Pair { state, action }) {
                if occasion.has_moves {
                    let moves = rules.moves(pair, &mut formulas, &mut outcomes);
                    moves.map_err(|error| rules.blame(pair, error).in_field("game.transitions"))?;
                }
                actions.push(pair.action as u32);
                outcome_starts.push(outcomes.all.len());
            }
        }
        *work = formulas.work;
        Ok(Self {
            space: Space::new(counts),
            actions,
            outcomes: outcomes.all,
            outcome_starts,
            moving: outcomes.moving.unwrap_or_default(),
            reads_time: formulas.has_read(Variable::TIME),
            tape: formulas.tape,
        })
    }

    pub fn reads_population(&self) -> bool {
        !self.moving.is_empty() || self.outcomes.iter().any(|one| one.probability.known().is_none())
    }

    pub fn push_moves(&self, rules: &Rules, inputs: &[f64], table: &mut Transitions) -> Result<()> {
        let slots = self.tape.run(|slot| inputs[slot]);
        let chance = |outcome: &Outcome| without_rounding(outcome.probability.read(&slots));
        let mut moves: Vec<_> = self.outcomes.iter().map(|one| (one.next, chance(one))).collect();
        for &(index, term) in &self.moving {
            if moves[index].1 != 0.0 {
                moves[index].0 = arrival(rules, self.outcomes[index], term.read(&slots))?;
            }
        }
        for ends in self.outcome_starts.windows(2) {
            table.push_row(moves[ends[0]..ends[1]].iter().copied());
        }
        Ok(())
    }
}

/// Until it is worked out, the next state of such an outcome is the one that it leaves.
fn arrival(rules: &Rules, outcome: Outcome, value: f64) -> Result<StateId> {
    let from = outcome.next.index();
    let next = match (value - value.round()).abs() <= 1e-9 && value.abs() <= 1e15 {
        true => rules.layout.arrival(from, value.round() as i64),
        false => Err(Error::input(format!("the next state is {value:?}, not a whole number"))
            .with_help("`round`, `floor` and `ceil` make whole numbers")),
    };
    let location = &rules.transitions.all[outcome.case as usize].then.to.location;
    next.map(StateId::new).map_err(|error| {
        let subject = format!("state `{}`", rules.layout.name(from));
        error.about(&subject).in_formula(&location.field, location.span.clone())
    })
}
