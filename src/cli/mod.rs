//! The `qmi` command: arguments, progress and exit status.

mod answer;
mod arguments;
mod console;
mod describing;
mod options;
mod reporting;
mod running;
mod signals;
mod sweep_arguments;
mod sweeping;

use std::process::ExitCode;

use clap::Parser;

use crate::basics::error::{ErrorKind, Result};
use answer::Answer;
use arguments::{Arguments, Command};

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    match execute(Arguments::parse().command) {
        Ok(Answer::Yes) => ExitCode::SUCCESS,
        Ok(Answer::No) => ExitCode::from(1),
        Err(error) if error.kind() == ErrorKind::Interrupted => {
            console::warn(error);
            ExitCode::from(signals::INTERRUPTED)
        }
        Err(error) => {
            console::warn(format_args!("error: {error}"));
            ExitCode::from(2)
        }
    }
}

fn execute(command: Command) -> Result<Answer> {
    let stop = &signals::listen();
    match command {
        Command::Run(arguments) => return running::run(&arguments, stop),
        Command::Solve(arguments) => return running::solve(&arguments, stop),
        Command::Judge { source, policy, output } => {
            return running::judge(&source, &policy, &output, stop);
        }
        Command::Many(command) => return sweeping::execute(command, stop),
        Command::Report { folder, open } => reporting::rebuild(&folder, open)?,
        Command::Check(source) => describing::check(&source)?,
        Command::Inspect { network, demand, json } => {
            describing::inspect(&network, demand.as_deref(), json)?
        }
        Command::List => describing::list()?,
        Command::New { name, out } => describing::new(&name, out)?,
        Command::Completions { shell } => describing::completions(shell)?,
    }
    Ok(Answer::Yes)
}
