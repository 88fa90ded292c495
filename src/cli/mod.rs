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
    ExitCode::from(exit_status(std::env::args_os().collect()))
}

/// Runs the command that `arguments` name. The first is the program's own name.
pub(crate) fn exit_status(arguments: Vec<std::ffi::OsString>) -> u8 {
    match execute(Arguments::parse_from(arguments).command) {
        Ok(Answer::Yes) => 0,
        Ok(Answer::No) => 1,
        Err(error) if error.kind() == ErrorKind::Interrupted => {
            console::warn(error);
            signals::INTERRUPTED
        }
        Err(error) => {
            console::warn(format_args!("error: {error}"));
            2
        }
    }
}

fn execute(command: Command) -> Result<Answer> {
    let stop = &signals::listen();
    match command {
        Command::Run(arguments) => return running::run(&arguments, stop),
        Command::Solve(arguments) => return running::solve(&arguments, stop),
        Command::Judge { source, routes: Some(routes), output, .. } => {
            return running::judge_routes(&source, &routes, &output, stop);
        }
        Command::Judge { source, policy, score_only, output, .. } => {
            return running::judge(&source, &policy.unwrap_or_default(), &output, score_only, stop);
        }
        Command::Many(command) => return sweeping::execute(command, stop),
        Command::Report { folder, open } => reporting::rebuild(&folder, open)?,
        Command::Compare { before, after, output, open } => {
            running::compare([&before, &after], &output, open, stop)?
        }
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
