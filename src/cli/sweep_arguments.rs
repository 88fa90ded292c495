//! The arguments of the commands that do many runs.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::options::Output;
use crate::sweep::Shard;

#[derive(Debug, Subcommand)]
pub(super) enum SweepCommand {
    /// Run a scenario over axes of its fields and many seeds
    #[command(
        after_help = "Examples:\n  qmi sweep sweeps/steps\n  qmi sweep my-sweep.ron --check\n  qmi sweep my-sweep.ron --out results --resume\n  qmi sweep my-sweep.ron --shard 2/8 --out shards/2"
    )]
    Sweep {
        /// A RON file, or the name of a built-in sweep
        sweep: PathBuf,
        /// Do only the I-th of N equal shares of the runs, counting from 1
        #[arg(long, value_name = "I/N")]
        shard: Option<Shard>,
        /// Validate the sweep and count its runs, but start none
        #[arg(long)]
        check: bool,
        #[command(flatten)]
        work: Work,
    },
    /// Join the shards of a sweep into the results that one machine would give
    #[command(after_help = "Example:\n  qmi merge shards/* --out results")]
    Merge {
        /// The folder of every shard
        #[arg(value_name = "DIR", required = true)]
        shards: Vec<PathBuf>,
        #[command(flatten)]
        output: Output,
        /// Open the report in a browser
        #[arg(long)]
        open: bool,
    },
    /// Rerun the paper's experiments, and say claim by claim what holds
    #[command(
        after_help = "Examples:\n  qmi reproduce --open\n  qmi reproduce sioux-falls-comparison error-rate\n  qmi reproduce --out paper --resume"
    )]
    Reproduce {
        /// Only these, named as in `qmi list` without `paper/` [default: all]
        #[arg(value_name = "EXPERIMENT")]
        experiments: Vec<String>,
        #[command(flatten)]
        work: Work,
    },
}

#[derive(Debug, Args)]
pub(super) struct Work {
    #[command(flatten)]
    pub output: Output,
    /// The most runs to do at once. Results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// The time between checkpoints of a run in progress
    #[arg(long, value_name = "SECONDS", default_value_t = 10)]
    pub checkpoint_every: u32,
    /// Keep the folder's finished runs, and go on with the rest
    #[arg(long, conflicts_with = "force")]
    pub resume: bool,
    /// Open the report in a browser
    #[arg(long)]
    pub open: bool,
}
