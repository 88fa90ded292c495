//! QM iteration for episodes, and for games that read the crowd's actions.
//!
//! The learner's state is a *row*: a time and a state. It estimates *flows*, the share of each time's
//! steps that it spends on each pair.

mod curiosity;
mod experience;
mod proximal;
mod qmi;

pub(crate) use qmi::{EpisodicQmi, Method, Seen};
