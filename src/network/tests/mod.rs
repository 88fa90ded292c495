//! Tests of the readers on small files, with the helpers that they share.

mod demand;
mod formats;
mod public_networks;
mod robustness;

use std::path::PathBuf;

use super::*;
use crate::basics::error::Result;

const TNTP: &str = "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 3\n\
    <NUMBER OF LINKS> 3\n<END OF METADATA>\n\
    ~\tInit node\tTerm node\tCapacity\tLength\tFree Flow Time\tB\tPower\tSpeed\tToll\tType\t;\n\
    \t1\t3\t700\t2\t3.5\t0.15\t4\t50\t9\t1\t;\n\
    \t3\t2\t800\t2\t1.5\t0.15\t4\t50\t0\t0.00000\t;\n\
    \t2\t1\t900\t2\t2.5\t0.15\t4\t50\t0\t1;";
const TRIPS: &str = "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 12.5\n<END OF METADATA>\n\
    Origin 1\n 1 : 2.0; 2 : 7.5;\n~ a comment\nOrigin 3\n\nOrigin 2\n 1 : 3 2 : 0\n";

/// A temporary folder of files.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, content) in files {
            std::fs::write(folder.path(name), content).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }
}

fn network(content: &str) -> Result<Network> {
    Network::read(&Folder::with(&[("input", content)]).path("input"))
}

fn demand(content: &str, network: &Network) -> Result<Demand> {
    Demand::read(&Folder::with(&[("input", content)]).path("input"), network)
}

fn counts(content: &str, network: &Network) -> Result<Vec<Option<f64>>> {
    let folder = Folder::with(&[("input", content)]);
    read_flows(&folder.path("input"), &mut network.clone(), &Settings::default())
}

/// Each trip as `ORIGIN-DESTINATION=VOLUME`.
fn listed(trips: &[Trip], network: &Network) -> Vec<String> {
    let show = |trip: &Trip| {
        format!("{}={}", network.pair_name(trip.origin, trip.destination), trip.volume)
    };
    trips.iter().map(show).collect()
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T>, parts: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

#[track_caller]
fn assert_noted(notes: &[String], part: &str) {
    assert!(notes.iter().any(|note| note.contains(part)), "{notes:#?}");
}
