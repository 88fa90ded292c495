//! Works out all of a formula that the state and the action decide, and puts the rest on a tape.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::expr::Kind;
use super::operation::{Binary, Unary};
use super::tape::Operation;
use super::{Expr, Location, Sequence, Tape, Term, Terrain, Variable};
use crate::basics::error::{Error, Result};
use crate::basics::limits;

pub(crate) struct Specialiser<'a> {
    pub(super) terrain: &'a dyn Terrain,
    /// If given, every formula comes out as a number, which shows where one goes wrong.
    pub masses: Option<&'a [f64]>,
    /// The latest operation that made something infinite, or not a number, out of finite numbers.
    pub culprit: Option<Location>,
    pub tape: Tape,
    variables: [f64; Variable::COUNT],
    /// By id and by the variables that it depends on, so that all pairs share a sum like the mean.
    sums: HashMap<(u64, Vec<u64>), Term>,
    /// The tape's arrays, by the expression that they serve and its operands that are known.
    pub(super) arrays: HashMap<(usize, Vec<Option<i64>>), u32>,
    pub work: u64,
    /// The variables that have been read, one bit each.
    read: u16,
}

impl<'a> Specialiser<'a> {
    /// What remembering a sum costs, in steps of work.
    const SUM_COST: u64 = 40;

    pub fn new(terrain: &'a dyn Terrain) -> Self {
        Self {
            terrain,
            masses: None,
            culprit: None,
            tape: Tape::new(terrain.inputs().count()),
            variables: [0.0; Variable::COUNT],
            sums: HashMap::new(),
            arrays: HashMap::new(),
            work: 0,
            read: 0,
        }
    }

    pub fn set(&mut self, variable: Variable, value: f64) {
        self.variables[variable.0] = value;
    }

    /// `position` is one of [`Self::counter_values`].
    pub fn set_counter(&mut self, sequence: &Sequence, position: i64) {
        let value = match sequence.is_of_actions {
            true => self.terrain.action_values()[position as usize],
            false => position as f64,
        };
        self.set(sequence.counter, value);
    }

    pub fn has_read(&self, variable: Variable) -> bool {
        self.read & variable.bit() != 0
    }

    /// Counts `steps` against the limit on work.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> Result<()> {
        self.work = self.work.saturating_add(steps);
        if self.work <= limits::FORMULA_WORK.most
            && self.tape.size() as u64 <= limits::FORMULA_TERMS.most
        {
            return Ok(());
        }
        let admitted = limits::FORMULA_WORK.admit(self.work);
        admitted.and(limits::FORMULA_TERMS.admit(self.tape.size() as u64)).map_err(|error| {
            error.with_help("use fewer states, or sum over neighbours, as in `k in -2..2`")
        })
    }

    pub fn term(&mut self, expr: &Expr) -> Result<Term> {
        self.spend(1)?;
        let operands = &expr.operands[..];
        let term = match &expr.kind {
            Kind::Number(value) => Term::number(*value),
            Kind::Variable(variable) => {
                self.read |= variable.bit();
                Term::number(self.variables[variable.0])
            }
            Kind::Unary(operator) => self.unary(*operator, expr)?,
            Kind::Binary(operator) => {
                let left = self.term(&operands[0])?;
                match (operator, left.known()) {
                    (Binary::And, Some(0.0)) => left,
                    (Binary::Or, Some(value)) if value.abs() > 0.0 => Term::number(1.0),
                    _ => {
                        let right = self.term(&operands[1])?;
                        let result = self.combine(*operator, left, right);
                        self.watch(expr, &[left, right], result)
                    }
                }
            }
            Kind::Add => {
                let terms = operands.iter().map(|operand| self.term(operand));
                let terms = terms.collect::<Result<Vec<_>>>()?;
                self.add(terms)
            }
            Kind::If => {
                let condition = self.term(&operands[0])?;
                match condition.known() {
                    Some(value) if value.is_nan() => condition,
                    Some(value) => self.term(&operands[if value == 0.0 { 2 } else { 1 }])?,
                    None => {
                        let parts = [condition, self.term(&operands[1])?, self.term(&operands[2])?];
                        self.tape.push(Operation::If, &parts)
                    }
                }
            }
            Kind::Query(query) => match self.look_up_later(expr)? {
                Some(term) => term,
                None => self.query(*query, operands)?,
            },
            Kind::Index(table) => match self.look_up_later(expr)? {
                Some(term) => term,
                None => Term::number(self.look_up(table, expr)?),
            },
            Kind::Sum { id, over } => self.sum(*id, over, expr)?,
        };
        Ok(term)
    }

    /// The value of something that may not read the population. `what` is its name in messages.
    pub fn number(&mut self, expr: &Expr, what: &str) -> Result<f64> {
        match self.term(expr)?.known() {
            Some(value) if value.is_finite() => Ok(value),
            Some(value) => Err(self.not_finite(&expr.location, format!("{what} is {value}"))),
            None => Err(expr.location.error(format!("{what} cannot depend on the population"))),
        }
    }

    pub fn whole(&mut self, expr: &Expr, what: &str) -> Result<i64> {
        let value = self.number(expr, what)?;
        if (value - value.round()).abs() > 1e-9 || value.abs() > 1e15 {
            let error = expr.location.error(format!("{what} is {value:?}, not a whole number"));
            return Err(error.with_help("`round`, `floor` and `ceil` make whole numbers"));
        }
        Ok(value.round() as i64)
    }

    /// Points at the operation to blame, or failing that at `location`.
    pub fn not_finite(&self, location: &Location, message: String) -> Error {
        self.culprit.as_ref().unwrap_or(location).error(message)
    }

    /// The values of the counter, which have been counted as work.
    pub fn counter_values(&mut self, sequence: &Sequence) -> Result<RangeInclusive<i64>> {
        let [first, last] = match sequence.ends.as_deref() {
            Some([first, last]) => [self.whole(first, "a bound")?, self.whole(last, "a bound")?],
            None if sequence.is_of_actions => [0, self.terrain.action_values().len() as i64 - 1],
            None => [0, self.terrain.state_count() as i64 - 1],
        };
        self.spend((last - first + 1).max(0) as u64)?;
        Ok(first..=last)
    }

    pub fn add(&mut self, terms: Vec<Term>) -> Term {
        self.tape.add(Operation::Add, terms)
    }

    pub fn combine(&mut self, operator: Binary, left: Term, right: Term) -> Term {
        match (operator, left.known(), right.known()) {
            (_, Some(left), Some(right)) => Term::number(operator.apply(left, right)),
            (Binary::Multiply, Some(factor), _) => right.times(factor),
            (Binary::Multiply, _, Some(factor)) => left.times(factor),
            (Binary::Divide, _, Some(divisor)) => left.times(divisor.recip()),
            (Binary::Power, _, Some(2.0)) => {
                self.tape.push(Operation::Unary(Unary::Square), &[left])
            }
            _ => self.tape.push(Operation::Binary(operator), &[left, right]),
        }
    }

    fn unary(&mut self, operator: Unary, expr: &Expr) -> Result<Term> {
        let operand = self.term(&expr.operands[0])?;
        // An argument that keeps itself above 0, as `mu + 1e-25` does, needs no floor.
        let may_be_mass = (operand.known().is_none()
            || self.masses.is_some() && expr.reads_population())
            && self.tape.least(operand) <= 0.0;
        let operator =
            if operator == Unary::Ln && may_be_mass { Unary::FlooredLn } else { operator };
        Ok(match operand.known() {
            Some(value) => self.watch(expr, &[operand], Term::number(operator.apply(value))),
            None if operator == Unary::Negate => operand.times(-1.0),
            None => self.tape.push(Operation::Unary(operator), &[operand]),
        })
    }

    fn watch(&mut self, expr: &Expr, operands: &[Term], result: Term) -> Term {
        let is_sound = |term: &Term| term.known().is_none_or(f64::is_finite);
        if !is_sound(&result) && operands.iter().all(is_sound) {
            self.culprit = Some(expr.location.clone());
        }
        result
    }

    fn sum(&mut self, id: u64, over: &Sequence, expr: &Expr) -> Result<Term> {
        let read = (0..Variable::COUNT).filter(|&slot| expr.variables & Variable(slot).bit() != 0);
        let key = (id, read.map(|slot| self.variables[slot].to_bits()).collect());
        self.spend(4)?;
        if let Some(&total) = self.sums.get(&key) {
            return Ok(total);
        }
        self.spend(Self::SUM_COST)?;
        let (mut known, mut terms) = (0.0, Vec::new());
        for value in self.counter_values(over)? {
            self.set_counter(over, value);
            let term = self.term(&expr.operands[0])?;
            match term.known() {
                Some(value) => known += value,
                None => terms.push(term),
            }
            limits::FORMULA_TERMS.admit(terms.len() as u64)?;
        }
        terms.push(Term::number(known));
        let total = self.tape.add(Operation::Sum, terms);
        self.sums.insert(key, total);
        Ok(total)
    }
}
