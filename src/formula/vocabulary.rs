//! The names that formulas may use.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Expr, Specialiser, Table, Terrain, Variable};
use crate::basics::error::Result;

/// The text of a formula, and the scenario field that holds it.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub field: Arc<str>,
    pub text: Arc<str>,
}

#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Number(f64),
    Variable(Variable),
    /// Stands for another formula.
    Formula(Source),
    Table(Arc<Table>),
    /// A name that cannot be used, and why not.
    Barred(String),
}

#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    pub(super) meanings: BTreeMap<String, Meaning>,
    pub(super) used: BTreeSet<String>,
    /// The names that a counter may take all the same.
    pub(super) yielding: BTreeSet<String>,
    /// Counts a parameter's formula each time that it is used.
    pub(super) tokens_read: u64,
    /// The work spent on constants, which share one limit.
    work: u64,
    /// Whether `mu` and `distance` exist.
    pub has_states: bool,
    /// Whether `cell`, `open`, `x` and `y` exist.
    pub has_grid: bool,
    /// Whether `mu_of` exists.
    pub has_populations: bool,
    /// Whether a formula has called `nu`, and whether one gave it a state.
    pub reads_actions: bool,
    pub reads_pairs: bool,
    /// Whether a counter runs over the actions.
    pub counts_actions: bool,
}

impl Vocabulary {
    pub fn new() -> Self {
        let mut vocabulary = Self::default();
        vocabulary.define("pi", Meaning::Number(std::f64::consts::PI));
        vocabulary
    }

    /// Replaces any earlier meaning.
    pub fn define(&mut self, name: &str, meaning: Meaning) {
        self.meanings.insert(name.to_owned(), meaning);
    }

    /// Gives way to any meaning that the scenario gives the name itself.
    pub fn offer(&mut self, name: &str, meaning: Meaning) {
        if self.meaning(name).is_none() {
            self.define(name, meaning);
            self.yielding.insert(name.to_owned());
        }
    }

    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.used.contains(name)
    }

    /// The value of a formula that reads neither a variable nor the population.
    pub fn constant(&mut self, expr: &Expr, terrain: &dyn Terrain) -> Result<f64> {
        if expr.variables != 0 {
            return Err(expr.location.error("this cannot depend on the state or the action"));
        }
        let mut formulas = Specialiser::new(terrain);
        formulas.work = self.work;
        let value = formulas.number(expr, "this");
        self.work = formulas.work;
        value.map_err(|error| error.in_field(&*expr.location.field))
    }
}
