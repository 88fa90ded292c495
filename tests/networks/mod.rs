//! Networks as modellers bring them: GMNS, the dialects, the scenario's fields and the outputs.

mod case;
mod demand;
mod dialects;
mod every_dialect;
mod fields;
mod gmns;
mod outputs;
mod programs;
mod turns;
