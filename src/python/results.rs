//! What a run, a solver or the referee has found, as flat arrays and as the files of its folder.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::arrays::{self, Array};
use crate::basics::error::Result;
use crate::record::{Folder, json, table};
use crate::results::files::{self, Files};
use crate::results::{Outcome, Ruling, Verdict};
use crate::run::Solution;

enum Kind {
    Run(Box<Outcome>),
    Solution(Box<Solution>),
    Ruling(Box<Ruling>),
}

#[pyclass(frozen, module = "qmi_sim._native")]
pub(super) struct Finished(Kind);

impl Finished {
    pub fn of_run(outcome: Outcome) -> Self {
        Self(Kind::Run(outcome.into()))
    }

    pub fn of_solution(solution: Solution) -> Self {
        Self(Kind::Solution(solution.into()))
    }

    pub fn of_ruling(ruling: Ruling) -> Self {
        Self(Kind::Ruling(ruling.into()))
    }

    fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        match (&self.0, name) {
            (Kind::Run(outcome), "estimate") => Some(outcome.estimate()),
            (Kind::Run(outcome), "crowd") => Some(outcome.crowd()),
            (Kind::Run(outcome), "induced") => Some(outcome.induced()),
            (Kind::Run(outcome), "equilibrium") => outcome.equilibrium(),
            (Kind::Run(outcome), "policy") => Some(outcome.policy().as_slice().to_vec()),
            (Kind::Run(outcome), "q") => Some(outcome.q()?.as_slice().to_vec()),
            (Kind::Solution(solution), "equilibrium") => Some(solution.population().to_vec()),
            (Kind::Solution(solution), "policy") => Some(solution.policy().as_slice().to_vec()),
            (Kind::Solution(solution), "q") => Some(solution.q().as_slice().to_vec()),
            (Kind::Ruling(ruling), "induced") => Some(ruling.induced.clone()),
            (Kind::Ruling(ruling), "equilibrium") => ruling.equilibrium_population.clone(),
            _ => None,
        }
    }

    fn write(&self, wants_all: bool) -> Result<Files> {
        match &self.0 {
            Kind::Run(outcome) if wants_all => outcome.files(),
            Kind::Run(outcome) => {
                let (record, mut files) = (&outcome.record, Files::default());
                files.add(files::SUMMARY, json(&record.summary)?);
                files.add(files::HISTORY, table::write(&record.history)?);
                files.add(
                    files::LINKS,
                    table::write_links(&record.links, &outcome.findings().classes)?,
                );
                Ok(files)
            }
            Kind::Solution(solution) => solution.files(),
            Kind::Ruling(ruling) => ruling.files(),
        }
    }
}

#[pymethods]
impl Finished {
    fn verdict(&self) -> String {
        match &self.0 {
            Kind::Run(outcome) => outcome.verdict(),
            Kind::Solution(solution) if solution.converged() => Verdict::Pass,
            Kind::Solution(_) => Verdict::Fail,
            Kind::Ruling(ruling) => ruling.verdict,
        }
        .to_string()
    }

    fn exploitability(&self) -> Option<f64> {
        match &self.0 {
            Kind::Run(outcome) => outcome.exploitability(),
            Kind::Solution(solution) => solution.exploitability(),
            Kind::Ruling(ruling) => ruling.exploitability,
        }
    }

    /// What the command prints.
    fn text(&self) -> String {
        match &self.0 {
            Kind::Run(outcome) => outcome.to_string(),
            Kind::Solution(solution) => solution.to_string(),
            Kind::Ruling(ruling) => ruling.to_string(),
        }
    }

    /// By state or by pair. `None` if this result has no such array.
    fn array(&self, py: Python<'_>, name: &str) -> PyResult<Option<Array>> {
        let numbers = py.detach(|| self.numbers(name)).filter(|numbers| !numbers.is_empty());
        numbers.map(|numbers| arrays::floats(py, &numbers)).transpose()
    }

    /// In the order in which they are written. Unless it `wants_all`, a run gives only those that are
    /// quick to make.
    fn files(&self, py: Python<'_>, wants_all: bool) -> PyResult<NamedBytes> {
        Ok(as_bytes(py, py.detach(|| self.write(wants_all))?))
    }
}

/// Writes all of `files` or none. A folder that holds earlier results is refused.
#[pyfunction]
pub(super) fn publish(
    py: Python<'_>,
    folder: PathBuf,
    files: Vec<(String, Bound<'_, PyBytes>)>,
) -> PyResult<()> {
    let files =
        Files(files.into_iter().map(|(name, bytes)| (name, bytes.as_bytes().to_vec())).collect());
    Ok(py.detach(|| {
        let folder = Folder::claim(&folder)?;
        let names = files.0.iter().rev().map(|(name, _)| name.as_str());
        let names: Vec<&str> = names.chain([files::CHECKPOINT]).collect();
        folder.ensure_free_of(&names, "choose another folder")?;
        folder.publish(&files, &[])
    })?)
}

/// What `qmi compare` prints, and the files that it writes.
#[pyfunction]
pub(super) fn compare(
    py: Python<'_>,
    before: PathBuf,
    after: PathBuf,
) -> PyResult<(String, NamedBytes)> {
    let (text, files) = py.detach(|| {
        let found = crate::record::compare(before, after)?;
        found.files().map(|files| (found.to_string(), files))
    })?;
    Ok((text, as_bytes(py, files)))
}

type NamedBytes = Vec<(String, Py<PyBytes>)>;

fn as_bytes(py: Python<'_>, Files(files): Files) -> NamedBytes {
    files.into_iter().map(|(name, bytes)| (name, PyBytes::new(py, &bytes).unbind())).collect()
}
