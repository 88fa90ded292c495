//! What is left of formulas once only the population is unknown.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::operation::{Binary, LEAST_MASS, Unary};

/// `scale * slot + offset`. Most of a reward is linear in something, and so needs no step of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    /// The first slots are the masses of the states, and the rest are the tape's steps.
    slot: u32,
    scale: f64,
    offset: f64,
}

impl Term {
    const NO_SLOT: u32 = u32::MAX;

    pub fn number(value: f64) -> Self {
        Self { slot: Self::NO_SLOT, scale: 0.0, offset: value }
    }

    pub(super) fn slot(slot: usize) -> Self {
        Self { slot: slot as u32, scale: 1.0, offset: 0.0 }
    }

    /// Its value, if that does not depend on the population.
    pub fn known(self) -> Option<f64> {
        (self.slot == Self::NO_SLOT).then_some(self.offset)
    }

    pub fn times(self, factor: f64) -> Self {
        let (scale, offset) = (self.scale * factor, self.offset * factor);
        let is_known = scale == 0.0 || self.known().is_some();
        if is_known { Self::number(offset) } else { Self { scale, offset, ..self } }
    }

    /// Its value, given [`Tape::run`]'s.
    #[inline]
    pub fn read(self, slots: &[f64]) -> f64 {
        slots.get(self.slot as usize).map_or(self.offset, |value| self.scale * value + self.offset)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Unary(Unary),
    Binary(Binary),
    If,
    Add,
    /// An addition that other steps may share.
    Sum,
    /// In the tape's array with this number.
    LookUp(u32),
}

/// Numbers that are looked up by indices which depend on the population.
#[derive(Debug)]
pub(super) struct Array {
    /// By index. The last varies fastest.
    pub sizes: Vec<usize>,
    pub values: Vec<f64>,
    /// What lies beyond an edge; `None` if the edges join.
    pub outside: Option<f64>,
}

impl Array {
    /// Not a number unless all indices are whole.
    fn at(&self, indices: impl Iterator<Item = f64>) -> f64 {
        let mut place = Some(0);
        for (index, &size) in indices.zip(&self.sizes) {
            if !index.is_finite() || (index - index.round()).abs() > 1e-9 {
                return f64::NAN;
            }
            let index = if self.outside.is_none() {
                index.round().rem_euclid(size as f64)
            } else {
                index.round()
            };
            place = place
                .filter(|_| (0.0..size as f64).contains(&index))
                .map(|place| place * size + index as usize);
        }
        place.map(|place| self.values[place]).or(self.outside).unwrap_or(f64::NAN)
    }
}

#[derive(Debug)]
struct Step {
    operation: Operation,
    operands: Range<u32>,
    /// No population makes its value less. It may be minus infinity.
    least: f64,
}

/// Steps in an order in which each follows those that it reads.
#[derive(Debug)]
pub(crate) struct Tape {
    state_count: usize,
    steps: Vec<Step>,
    operands: Vec<Term>,
    pub(super) arrays: Vec<Array>,
}

impl Tape {
    pub(super) fn new(state_count: usize) -> Self {
        Self { state_count, steps: Vec::new(), operands: Vec::new(), arrays: Vec::new() }
    }

    /// What [`Self::run`] costs.
    pub fn size(&self) -> usize {
        self.state_count + self.operands.len()
    }

    pub(super) fn push(&mut self, operation: Operation, operands: &[Term]) -> Term {
        let first = self.operands.len() as u32;
        self.operands.extend(operands);
        let least = |at: usize| self.least(operands[at]);
        let least = match operation {
            Operation::Add | Operation::Sum => (0..operands.len()).map(least).sum(),
            Operation::If => least(1).min(least(2)),
            Operation::Binary(Binary::Max) => least(0).max(least(1)),
            Operation::Binary(Binary::Min) => least(0).min(least(1)),
            Operation::Binary(Binary::Multiply) if least(0).min(least(1)) >= 0.0 => {
                least(0) * least(1)
            }
            Operation::Binary(Binary::Divide | Binary::Power) if least(0).min(least(1)) >= 0.0 => {
                0.0
            }
            Operation::Unary(Unary::Square | Unary::Sqrt | Unary::Abs) => 0.0,
            Operation::Unary(Unary::Exp) => f64::MIN_POSITIVE,
            _ => f64::NEG_INFINITY,
        };
        self.steps.push(Step { operation, operands: first..self.operands.len() as u32, least });
        Term::slot(self.state_count + self.steps.len() - 1)
    }

    /// No population makes `term` less.
    pub(super) fn least(&self, term: Term) -> f64 {
        match (term.slot as usize).checked_sub(self.state_count) {
            _ if term.known().is_some() => term.offset,
            // A share is from 0 to 1.
            None => term.offset + term.scale.min(0.0),
            Some(step) if term.scale > 0.0 => term.offset + term.scale * self.steps[step].least,
            Some(_) => f64::NEG_INFINITY,
        }
    }

    /// Whether `ln` raises a positive argument to its floor, when every share is `share`.
    pub fn floor_binds(&self, share: f64) -> bool {
        let slots = self.run(|_| share);
        let mut floored =
            self.steps.iter().filter(|step| step.operation == Operation::Unary(Unary::FlooredLn));
        floored.any(|step| {
            (f64::MIN_POSITIVE..LEAST_MASS).contains(&self.operands_of(step)[0].read(&slots))
        })
    }

    pub(super) fn add(&mut self, operation: Operation, mut terms: Vec<Term>) -> Term {
        let offset =
            terms.iter_mut().map(|term| std::mem::take(&mut term.offset)).fold(0.0, |a, b| a + b);
        terms.retain(|term| term.known().is_none());
        let total = match terms[..] {
            [] => Term::number(0.0),
            [only] if operation == Operation::Add => only,
            _ => self.push(operation, &terms),
        };
        Term { offset, ..total }
    }

    fn operands_of(&self, step: &Step) -> &[Term] {
        &self.operands[step.operands.start as usize..step.operands.end as usize]
    }

    #[inline(always)]
    fn perform(&self, step: &Step, mut value: impl FnMut(Term) -> f64) -> f64 {
        let operands = self.operands_of(step);
        match step.operation {
            Operation::Unary(operator) => operator.apply(value(operands[0])),
            Operation::Binary(operator) => operator.apply(value(operands[0]), value(operands[1])),
            Operation::Add | Operation::Sum => operands.iter().map(|&term| value(term)).sum(),
            Operation::LookUp(array) => {
                self.arrays[array as usize].at(operands.iter().map(|&term| value(term)))
            }
            Operation::If => match value(operands[0]) {
                condition if condition.is_nan() => condition,
                condition => value(operands[if condition == 0.0 { 2 } else { 1 }]),
            },
        }
    }

    /// The value of every slot, in one pass.
    pub fn run(&self, mass: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut slots = Vec::with_capacity(self.state_count + self.steps.len());
        slots.extend((0..self.state_count).map(mass));
        for step in &self.steps {
            slots.push(self.perform(step, |term| term.read(&slots)));
        }
        slots
    }

    /// The value of one term, from only the steps that it needs.
    #[inline]
    pub fn evaluate(&self, term: Term, mass: &impl Fn(usize) -> f64) -> f64 {
        self.value(term, mass, &mut None)
    }

    /// Within a sum, `sums` keeps the inner ones, so that a variance costs no more than a mean.
    #[inline(always)]
    fn value(&self, term: Term, mass: &impl Fn(usize) -> f64, sums: &mut Sums<'_>) -> f64 {
        let value = match term.slot as usize {
            _ if term.slot == Term::NO_SLOT => return term.offset,
            state if state < self.state_count => mass(state),
            slot => self.step_value(slot - self.state_count, mass, sums),
        };
        term.scale * value + term.offset
    }

    fn step_value(&self, index: usize, mass: &impl Fn(usize) -> f64, sums: &mut Sums<'_>) -> f64 {
        let step = &self.steps[index];
        if step.operation != Operation::Sum {
            return self.perform(step, |term| self.value(term, mass, sums));
        }
        let Some(known) = sums else {
            let mut inner = BTreeMap::new();
            return self.perform(step, |term| self.value(term, mass, &mut Some(&mut inner)));
        };
        known.get(&index).copied().unwrap_or_else(|| {
            let total = self.perform(step, |term| self.value(term, mass, &mut Some(known)));
            known.insert(index, total);
            total
        })
    }

    /// The states whose mass `terms` read, in order.
    pub fn reads(&self, terms: impl IntoIterator<Item = Term>) -> Vec<usize> {
        let mut pending: Vec<Term> = terms.into_iter().collect();
        let mut seen = BTreeSet::new();
        while let Some(term) = pending.pop() {
            if term.known().is_none()
                && seen.insert(term.slot as usize)
                && let Some(index) = (term.slot as usize).checked_sub(self.state_count)
            {
                pending.extend(self.operands_of(&self.steps[index]));
            }
        }
        seen.range(..self.state_count).copied().collect()
    }

    /// About how many operands [`Self::evaluate`] reads for a term.
    pub fn costs(&self) -> impl Fn(Term) -> u64 + use<> {
        let (mut costs, whole) = (vec![1u64; self.state_count], self.size() as u64);
        let cost = |costs: &[u64], term: Term| costs.get(term.slot as usize).copied().unwrap_or(1);
        for step in &self.steps {
            let operands = self.operands_of(step).iter();
            costs.push(operands.map(|&term| cost(&costs, term)).sum::<u64>().min(whole));
        }
        move |term| cost(&costs, term)
    }
}

type Sums<'a> = Option<&'a mut BTreeMap<usize, f64>>;
