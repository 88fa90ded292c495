//! Applies the rules to every state and action.

use super::{Case, Custom, Legal, Move, Outcome, Rules};
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::space::{Space, StateId};
use crate::formula::{Binary, Expr, Specialiser, Term, Terrain, Variable};

/// A state, and an action's position in the rules.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub state: usize,
    pub action: usize,
}

#[derive(Default)]
pub(super) struct Outcomes {
    pub all: Vec<Outcome>,
    /// Where next states may read the population: those that do, each with its position in `all`.
    pub moving: Option<Vec<(usize, Term)>>,
}

impl Custom {
    pub fn new(rules: Rules) -> Result<Self> {
        let [mut earning, mut moving] = [(); 2].map(|()| Specialiser::new(&rules.layout));
        let (mut counts, mut actions, mut rewards) = (Vec::new(), Vec::new(), Vec::new());
        let (mut outcomes, mut outcome_starts) = (Outcomes::default(), vec![0]);
        for state in 0..rules.layout.state_count() {
            let legal = rules.legal_actions(state, &mut moving)?;
            counts.push(legal.len());
            for action in legal {
                let pair = Pair { state, action };
                let blame = |field| {
                    let rules = &rules;
                    move |error| rules.blame(pair, error).in_field(field)
                };
                rewards.push(rules.reward(pair, &mut earning).map_err(blame("game.reward"))?);
                rules.moves(pair, &mut moving, &mut outcomes).map_err(blame("game.transitions"))?;
                actions.push(action as u32);
                outcome_starts.push(outcomes.all.len() as u32);
            }
        }
        let outcomes = outcomes.all;
        // The model's tables are built one probability at a time.
        let cost = moving.tape.costs();
        let spent = moving.spend(outcomes.iter().map(|outcome| cost(outcome.probability)).sum());
        spent.map_err(|error| error.in_field("game.transitions"))?;
        let (reward_tape, motion_tape) = (earning.tape, moving.tape);
        let mut game = Self {
            motion_reads_population: outcomes.iter().any(|o| o.probability.known().is_none()),
            space: Space::new(counts),
            notes: Vec::new(),
            rules,
            actions,
            rewards,
            reward_tape,
            outcomes,
            outcome_starts,
            motion_tape,
        };
        game.notes.extend(game.probe()?);
        let floor_binds = game.reward_tape.floor_binds(1.0 / game.space.state_count() as f64);
        game.notes.extend(floor_binds.then(|| crate::formula::FLOOR_WARNING.to_owned()));
        Ok(game)
    }
}

impl Rules {
    /// Whether a next state does, once the parameters are in place. A mistake is left to be found later.
    pub fn next_states_read_population(&self) -> bool {
        if !self.transitions.all.iter().any(|case| case.then.to.reads_population()) {
            return false;
        }
        let mut formulas = Specialiser::new(&self.layout);
        let mut outcomes = Outcomes { all: Vec::new(), moving: Some(Vec::new()) };
        drop((0..self.layout.state_count()).try_for_each(|state| {
            let mut legal = self.legal_actions(state, &mut formulas)?.into_iter();
            legal.try_for_each(|action| {
                self.moves(Pair { state, action }, &mut formulas, &mut outcomes)
            })
        }));
        outcomes.moving.is_some_and(|moving| !moving.is_empty())
    }

    pub(super) fn describe(&self, Pair { state, action }: Pair) -> String {
        format!("action `{}` in state `{}`", self.actions[action].name, self.layout.name(state))
    }

    pub(super) fn blame(&self, pair: Pair, error: Error) -> Error {
        error.about(&self.describe(pair))
    }

    pub(super) fn enter(&self, pair: Pair, formulas: &mut Specialiser<'_>) {
        let ([x, y], action) = (self.layout.position(pair.state), &self.actions[pair.action]);
        formulas.set(Variable::STATE, pair.state as f64);
        formulas.set(Variable::X, x as f64);
        formulas.set(Variable::Y, y as f64);
        formulas.set(Variable::ACTION, action.value);
        formulas.set(Variable::DX, action.step[0]);
        formulas.set(Variable::DY, action.step[1]);
        formulas.culprit = None;
    }

    pub(super) fn legal_actions(
        &self,
        state: usize,
        formulas: &mut Specialiser<'_>,
    ) -> Result<Vec<usize>> {
        let all = 0..self.actions.len();
        let mut legal = Vec::new();
        match &self.legal {
            Legal::Listed(listed) => {
                legal = listed.get(&state).cloned().unwrap_or_else(|| all.collect())
            }
            Legal::Where(condition) => {
                for pair in all.map(|action| Pair { state, action }) {
                    self.enter(pair, formulas);
                    let holds = formulas.number(condition, "`legal`");
                    if holds.map_err(|error| self.blame(pair, error).in_field("game.legal"))? != 0.0
                    {
                        legal.push(pair.action);
                    }
                }
            }
        }
        if legal.is_empty() {
            let message = format!("state `{}` has no legal action", self.layout.name(state));
            return Err(Error::input(message).in_field("game.legal"));
        }
        Ok(legal)
    }

    pub(super) fn reward(&self, pair: Pair, formulas: &mut Specialiser<'_>) -> Result<Term> {
        self.enter(pair, formulas);
        let mut terms = Vec::new();
        for case in self.rewards.in_state(pair.state).map(|index| &self.rewards.all[index]) {
            if case.covers(pair, formulas)? && holds(case.when.as_ref(), formulas)? {
                terms.push(finite(&case.then, "the reward", formulas)?);
            }
        }
        Ok(formulas.add(terms))
    }

    /// Appends the possible next states of `pair`.
    pub(super) fn moves(
        &self,
        pair: Pair,
        formulas: &mut Specialiser<'_>,
        outcomes: &mut Outcomes,
    ) -> Result<()> {
        self.enter(pair, formulas);
        let (first, mut rest) = (outcomes.all.len(), None);
        for index in self.transitions.in_state(pair.state) {
            let case = &self.transitions.all[index];
            if !case.covers(pair, formulas)? {
                continue;
            }
            let Move { each, probability, .. } = &case.then;
            let values = each.as_ref().map_or(Ok(0..=0), |each| formulas.counter_values(each))?;
            for value in values {
                each.iter().for_each(|each| formulas.set_counter(each, value));
                if !holds(case.when.as_ref(), formulas)? {
                    continue;
                }
                if let Some(probability) = probability {
                    let probability = finite(probability, "the probability", formulas)?;
                    self.push_outcome(pair, index, probability, formulas, outcomes)?;
                } else if rest.replace(index).is_some() {
                    let message =
                        "two transitions leave out `probability`, and only one can take the rest";
                    let help = "give this one a `probability`, or narrow one with `from`, `action` or `when`";
                    return Err(Error::input(message).with_help(help).in_field(&case.field));
                }
            }
        }
        if let Some(index) = rest {
            let taken = outcomes.all[first..].iter().map(|outcome| outcome.probability.times(-1.0));
            let left = formulas.add(taken.chain([Term::number(1.0)]).collect());
            // Too much elsewhere then shows as a sum above 1, which is the clearer message.
            let left = formulas.combine(Binary::Max, left, Term::number(0.0));
            if left.known().is_none_or(|left| left > 1e-14) {
                self.push_outcome(pair, index, left, formulas, outcomes)?;
            }
        }
        Ok(())
    }

    /// An impossible move is dropped, and so may lead anywhere.
    fn push_outcome(
        &self,
        pair: Pair,
        case: usize,
        probability: Term,
        formulas: &mut Specialiser<'_>,
        outcomes: &mut Outcomes,
    ) -> Result<()> {
        if probability.known() == Some(0.0) {
            return Ok(());
        }
        let to = &self.transitions.all[case].then.to;
        let case = case as u32;
        if let Some(moving) = outcomes.moving.as_mut().filter(|_| to.reads_population()) {
            let term = formulas.term(to)?;
            if term.known().is_none() {
                moving.push((outcomes.all.len(), term));
                outcomes.all.push(Outcome { next: StateId::new(pair.state), case, probability });
                return limits::CUSTOM_TRANSITIONS.admit(outcomes.all.len() as u64);
            }
        }
        let next = self.layout.arrival(pair.state, formulas.whole(to, "the next state")?);
        let next =
            next.map_err(|error| error.in_formula(&to.location.field, to.location.span.clone()))?;
        outcomes.all.push(Outcome { next: StateId::new(next), case, probability });
        limits::CUSTOM_TRANSITIONS.admit(outcomes.all.len() as u64)
    }
}

impl<T> Case<T> {
    fn covers(&self, pair: Pair, formulas: &mut Specialiser<'_>) -> Result<bool> {
        formulas.spend(1)?;
        Ok(self.actions.as_ref().is_none_or(|actions| actions.binary_search(&pair.action).is_ok()))
    }
}

fn holds(condition: Option<&Expr>, formulas: &mut Specialiser<'_>) -> Result<bool> {
    condition.map_or(Ok(true), |condition| Ok(formulas.number(condition, "`when`")? != 0.0))
}

fn finite(expr: &Expr, what: &str, formulas: &mut Specialiser<'_>) -> Result<Term> {
    let term = formulas.term(expr)?;
    match term.known() {
        Some(value) if !value.is_finite() => {
            Err(formulas
                .not_finite(&expr.location, format!("{what} is {value}, which is not finite")))
        }
        _ => Ok(term),
    }
}
