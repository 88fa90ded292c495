//! A parsed formula, with its names looked up.

use std::ops::Range;
use std::sync::Arc;

use super::operation::{Binary, Unary};
use crate::basics::error::Error;

/// Where a part of a formula was written.
#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub field: Arc<str>,
    /// In bytes of the formula's own text.
    pub span: Range<usize>,
}

impl Location {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).in_formula(&self.field, self.span.clone())
    }
}

/// A number that is known once the state and the action are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Variable(pub(super) usize);

impl Variable {
    pub const STATE: Self = Self(0);
    pub const ACTION: Self = Self(1);
    pub const X: Self = Self(2);
    pub const Y: Self = Self(3);
    pub const DX: Self = Self(4);
    pub const DY: Self = Self(5);
    pub const TIME: Self = Self(6);
    pub const POPULATION: Self = Self(7);
    /// The counters of sums follow, outermost first.
    pub(super) const FIRST_COUNTER: usize = 8;
    pub(super) const COUNT: usize = 16;

    pub(super) fn bit(self) -> u16 {
        1 << self.0
    }
}

/// Numbers that a formula indexes, as in `cost[s][a]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Table {
    Number(f64),
    Rows(Vec<Table>),
}

/// `t in states`, or `k in -2..2`.
#[derive(Debug)]
pub(crate) struct Sequence {
    pub counter: Variable,
    /// The first and the last value, or `None` for all states or all actions.
    pub(super) ends: Option<Box<[Expr; 2]>>,
    pub(super) is_of_actions: bool,
}

/// The functions that ask about the states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Query {
    Mass,
    /// Within one population.
    MassOf,
    /// Of an action, or of a state and an action.
    Joint,
    Cell,
    Open,
    Column,
    Row,
    Distance,
}

#[derive(Debug)]
pub(super) enum Kind {
    Number(f64),
    Variable(Variable),
    Unary(Unary),
    Binary(Binary),
    Add,
    If,
    Query(Query),
    Index(Arc<Table>),
    /// `id` tells this sum from every other of the same vocabulary.
    Sum {
        id: u64,
        over: Sequence,
    },
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(super) kind: Kind,
    pub(super) operands: Vec<Expr>,
    pub location: Location,
    /// The variables that its value depends on, one bit each.
    pub(super) variables: u16,
    pub(super) height: usize,
}

impl Expr {
    pub(super) fn new(kind: Kind, operands: Vec<Expr>, location: Location) -> Self {
        let ends = match &kind {
            Kind::Sum { over: Sequence { ends: Some(ends), .. }, .. } => &ends[..],
            _ => &[],
        };
        let parts = || operands.iter().chain(ends);
        let inherited = parts().fold(0, |bits, part| bits | part.variables);
        let variables = match &kind {
            Kind::Variable(variable) => variable.bit(),
            Kind::Sum { over, .. } => inherited & !over.counter.bit(),
            _ => inherited,
        };
        let height = 1 + parts().map(|part| part.height).max().unwrap_or(0);
        Self { kind, operands, location, variables, height }
    }

    pub fn reads_population(&self) -> bool {
        matches!(self.kind, Kind::Query(Query::Mass | Query::MassOf | Query::Joint))
            || self.operands.iter().any(Self::reads_population)
    }

    pub fn number(value: f64, location: Location) -> Self {
        Self::new(Kind::Number(value), Vec::new(), location)
    }
}
