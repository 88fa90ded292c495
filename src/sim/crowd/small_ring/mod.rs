//! The crowd's step on a ring of at most 64 cells, whose thresholds fit in vector registers.

pub(super) mod avx2;
pub(super) mod avx512;
mod single;
