//! The commands that do many runs.

use clap::Subcommand;

use super::Answer;
use crate::error::Result;
use crate::run::Stop;

#[derive(Debug, Subcommand)]
pub(super) enum Command {}

pub(super) fn execute(command: Command, _: &Stop) -> Result<Answer> {
    match command {}
}
