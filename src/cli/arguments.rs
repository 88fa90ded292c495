//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use super::options::{Output, Source};

const EXAMPLES: &str = "\
Examples:
  qmi run                                  the paper's ring road, from start to verdict
  qmi run sioux-falls --seed 7             another built-in scenario (see `qmi list`)
  qmi run ring --set learner.steps=1e6     change any field
  qmi new ring && qmi run ring.ron         edit a scenario of your own
  qmi solve ring.ron                       the exact equilibrium

Exit status: 0 success, 1 the verdict is not `pass` or the solver did not converge, 2 bad input,
130 interrupted (by Ctrl-C, SIGTERM or SIGHUP).";

/// Learn a mean field game with one online vehicle, and check the result against a real crowd
#[derive(Debug, Parser)]
#[command(name = "qmi", version, after_help = EXAMPLES, max_term_width = 100)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Train the learner among its crowd, and give a verdict
    #[command(
        after_help = "Examples:\n  qmi run\n  qmi run my.ron --out results --set crowd.vehicles=1e6\n  qmi run my.ron --out results --set crowd.vehicles=1e6 --resume"
    )]
    Run(Run),
    /// Find the exact equilibrium, with no learner and no crowd
    #[command(
        after_help = "Examples:\n  qmi solve sioux-falls --set policy.inverse_temperature=1\n  qmi solve city.ron --gap 1e-8 --time-limit 60"
    )]
    Solve(Solve),
    /// Give the verdict on a policy from any tool, with no learner and no crowd
    #[command(
        after_help = "Examples:\n  qmi judge sis --policy policy.csv\n  qmi judge bottleneck --routes vehicles.csv"
    )]
    Judge {
        #[command(flatten)]
        source: Source,
        /// A table with the columns `state`, `action` and `probability`
        #[arg(long, value_name = "FILE", required_unless_present = "routes")]
        policy: Option<PathBuf>,
        /// With queues: a table like `vehicles.csv`, with each vehicle's `departure` and `route`
        #[arg(long, value_name = "FILE", conflicts_with_all = ["policy", "score_only"])]
        routes: Option<PathBuf>,
        /// Give only its exploitability and mean return, with no search for an equilibrium
        #[arg(long)]
        score_only: bool,
        #[command(flatten)]
        output: Output,
    },
    /// Put two results of Traffic side by side: the totals, who gains and who loses, and a map
    #[command(after_help = "Example:\n  qmi compare today tolled --open")]
    Compare {
        /// The folder of a run or a solution
        before: PathBuf,
        /// Another
        after: PathBuf,
        #[command(flatten)]
        output: Output,
        /// Open the report in a browser
        #[arg(long)]
        open: bool,
    },
    /// Validate a scenario, and describe its game and its cost
    #[command(after_help = "Example:\n  qmi check my.ron")]
    Check(Source),
    #[command(flatten)]
    Many(super::sweep_arguments::SweepCommand),
    /// Rebuild the report and the charts of a run or a sweep from its folder
    #[command(after_help = "Example:\n  qmi report runs/ring-road --open")]
    Report {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Open the report in a browser
        #[arg(long)]
        open: bool,
    },
    /// Say what was read from a network, and what looks wrong
    #[command(
        after_help = "Example:\n  qmi inspect SiouxFalls_net.tntp --demand SiouxFalls_trips.tntp"
    )]
    Inspect {
        /// A TNTP or CSV file, or a folder of TNTP or GMNS files
        network: PathBuf,
        /// The demand file, if it is not the one beside the network
        #[arg(long, value_name = "FILE")]
        demand: Option<PathBuf>,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Describe the built-in scenarios and sweeps
    List,
    /// Write a built-in scenario or sweep to a file, to edit
    #[command(after_help = "Example:\n  qmi new ring --out my-ring.ron")]
    New {
        /// One of the names that `qmi list` shows
        name: String,
        /// The file to write [default: NAME.ron]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(qmi completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, Args)]
pub(super) struct Solve {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub output: Output,
    /// For Traffic: the relative gap to reach [default: 1e-6, and on to 1e-10 while that is cheap;
    /// with queues, 0.01 and 1e-4].
    /// For a game with a horizon: the share of the uniform policy's residual to stop at
    #[arg(long, value_name = "GAP")]
    pub gap: Option<f64>,
    /// For Traffic: find the flows with the least total cost, and the price of anarchy
    #[arg(long)]
    pub optimum: bool,
    /// Keep the best attempt after this long. For Traffic, Ctrl-C does so too
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// The most threads to use. Results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as `60` or `0.5`")
}

#[derive(Debug, Args)]
pub(super) struct Run {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub output: Output,
    /// Use this seed in place of the scenario's
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The most threads to use. Results do not depend on it [default: all cores]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// Go on from the folder's checkpoint
    #[arg(long, conflicts_with = "force")]
    pub resume: bool,
    /// The time between checkpoints
    #[arg(long, value_name = "SECONDS", default_value_t = 10)]
    pub checkpoint_every: u32,
    /// Open the report in a browser
    #[arg(long)]
    pub open: bool,
}
