//! The commands that describe something and compute little.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::CommandFactory;

use super::arguments::Arguments;
use super::console::say;
use super::options::Source;
use crate::basics::error::{Error, Result};
use crate::network::Inspection;
use crate::record::json;
use crate::run;
use crate::scenario::built_in::{SCENARIOS, SWEEPS};

pub(super) fn check(source: &Source) -> Result<()> {
    let scenario = source.load(None)?;
    run::admit(&scenario)?;
    say(format_args!("{}: valid\n", scenario.name()))?;
    run::describe(&scenario)
        .into_iter()
        .try_for_each(|(label, text)| say(format_args!("  {label:<26}{text}")))
}

pub(super) fn inspect(network: &Path, demand: Option<&Path>, as_json: bool) -> Result<()> {
    let inspection = Inspection::of(network, demand)?;
    if as_json { say(json(&inspection)?.trim_end()) } else { say(inspection) }
}

pub(super) fn list() -> Result<()> {
    let shelves = [("Scenarios, for `qmi run`", SCENARIOS), ("\nSweeps, for `qmi sweep`", SWEEPS)];
    shelves.into_iter().try_for_each(|(heading, shelf)| {
        say(format_args!("{heading}:"))?;
        let width = shelf.files.iter().map(|file| file.name.len()).max().unwrap_or(0);
        let mut files = shelf.files.iter();
        files.try_for_each(|file| {
            say(format_args!("  {:<width$}  {}", file.name, file.description()))
        })
    })
}

pub(super) fn new(name: &str, out: Option<PathBuf>) -> Result<()> {
    let (scenario, command) = match SWEEPS.find(name) {
        Ok(sweep) => (sweep, "sweep"),
        Err(_) => (SCENARIOS.find(name)?, "run"),
    };
    let path = out.unwrap_or_else(|| format!("{}.ron", scenario.name.replace('/', "-")).into());
    let written = std::fs::File::create_new(&path).and_then(|mut file| {
        // Half a file would be in the way of the next attempt.
        file.write_all(scenario.text.as_bytes()).inspect_err(|_| drop(std::fs::remove_file(&path)))
    });
    written.map_err(|cause| {
        Error::io("write this file", &path, &cause).with_help("`--out FILE` chooses another name")
    })?;
    say(format_args!("Wrote {0}. Edit it, then: qmi {command} {0}", path.display()))
}

pub(super) fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "qmi", &mut script);
    say(String::from_utf8_lossy(&script))
}
