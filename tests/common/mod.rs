//! What the tests from outside the crate share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use qmi_sim::{Outcome, Scenario, ScenarioBuilder};
use serde_json::Value;

/// A built-in scenario, or RON text, with some `path=value` changes.
pub fn scenario(source: &str, changes: &[&str]) -> Scenario {
    let builder =
        ScenarioBuilder::built_in(source).unwrap_or_else(|_| ScenarioBuilder::from_ron(source));
    let changes = changes.iter().map(|change| change.split_once('=').unwrap());
    changes.fold(builder, |builder, (path, value)| builder.set(path, value)).build().unwrap()
}

pub fn run(source: &str, changes: &[&str]) -> Outcome {
    qmi_sim::run(&scenario(source, changes)).unwrap()
}

pub fn summary(outcome: &Outcome) -> Value {
    let folder = tempfile::tempdir().unwrap();
    outcome.save(folder.path()).unwrap();
    json(folder.path().join("summary.json"))
}

pub fn json(path: impl AsRef<Path>) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

pub fn column(path: impl AsRef<Path>, name: &str) -> Vec<f64> {
    let rows = csv::Reader::from_path(path).unwrap().into_deserialize::<BTreeMap<String, String>>();
    rows.map(|row| row.unwrap()[name].parse().unwrap()).collect()
}

pub fn distance(one: &[f64], other: &[f64]) -> f64 {
    assert_eq!(one.len(), other.len());
    one.iter().zip(other).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
}

/// Runs `qmi` in `folder`. Returns its exit status, standard output and standard error.
pub fn qmi(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_qmi"))
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

/// Every file of a run's folder that must not depend on the machine.
pub fn results(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap())
        .filter(|entry| entry.path().is_file());
    let named = files.map(|entry| {
        (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())
    });
    named.filter(|(name, _)| name != "timing.json").collect()
}

/// A file of the public networks, for tests that are ignored without them.
pub fn public_network(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("QMI_NETWORKS").expect("QMI_NETWORKS is set"))
        .join(path)
        .canonicalize()
        .unwrap()
}

pub fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}
