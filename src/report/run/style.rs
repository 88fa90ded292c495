//! What all charts of a run have in common.

use crate::report::chart::Colour;

/// Less than this is a zero with rounding errors, which would only stretch a log axis.
pub(super) const NEGLIGIBLE: f64 = 1e-12;

/// The same in every chart.
pub(super) const LEARNER: Colour = Colour::Series(0);

pub(super) const CROWD: Colour = Colour::Series(1);

/// A sharp equilibrium's exploitability is zero, but for about this much.
pub(super) const SOLVER_ERROR: f64 = 1e-8;
