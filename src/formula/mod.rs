//! Formulas in scenarios.
