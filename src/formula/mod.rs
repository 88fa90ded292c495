//! Formulas in scenarios: arithmetic on the state, the action and the population, and nothing else.
//!
//! A [`Vocabulary`] parses text into an [`Expr`]. A [`Specialiser`] then works out, for one state
//! and action, all that does not depend on the population. What remains goes on a [`Tape`].

mod calls;
mod expr;
mod inputs;
mod look_up;
mod operation;
mod parser;
mod specialise;
mod tape;
mod terrain;
#[cfg(test)]
mod tests;
mod token;
mod vocabulary;

pub(crate) use expr::{Expr, Location, Sequence, Table, Variable};
pub(crate) use inputs::Inputs;
pub(crate) use operation::Binary;
pub(crate) use specialise::Specialiser;
pub(crate) use tape::{Tape, Term};
pub(crate) use terrain::{Nowhere, Terrain};
pub(crate) use token::is_identifier;
pub(crate) use vocabulary::{Meaning, Source, Vocabulary};

/// For a game in which [`Tape::floor_binds`].
pub(crate) const FLOOR_WARNING: &str = "Even among an even crowd, the argument of an `ln` is under 1e-9, and counts as 1e-9. That changes the rewards. Add a floor of your own, as in `ln(x + 1e-30)`, and the argument is kept.";
