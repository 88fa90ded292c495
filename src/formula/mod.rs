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
