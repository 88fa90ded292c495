//! A folder of files from `tests/data/networks`, to be changed and solved.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use qmi_sim::{Flows, Scenario, ScenarioBuilder};
use tempfile::TempDir;

const SCENARIO: &str = r#"(game: Traffic(network: File("link.csv"), demand: File("demand.csv")))"#;

#[derive(Clone)]
pub struct Case {
    files: BTreeMap<String, String>,
}

pub struct Solved {
    pub flows: Flows,
    notes: String,
}

impl Case {
    pub fn named(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/networks").join(name);
        let files = fs::read_dir(folder).unwrap().map(Result::unwrap).map(|file| {
            let content = fs::read_to_string(file.path()).unwrap().replace('\r', "");
            (file.file_name().into_string().unwrap(), content)
        });
        Self { files: files.collect() }
    }

    /// These links, with 1,000 trips from 1 to 2.
    pub fn of(links: &str) -> Self {
        let case = Self { files: BTreeMap::new() }.with("s.ron", SCENARIO);
        case.with("link.csv", links).with("demand.csv", "origin,destination,volume\n1,2,1000\n")
    }

    pub fn with(&self, file: &str, content: &str) -> Self {
        let mut case = self.clone();
        case.files.insert(file.into(), content.into());
        case
    }

    #[track_caller]
    pub fn replacing(&self, file: &str, old: &str, new: &str) -> Self {
        assert!(self.files[file].contains(old), "{file} has no `{old}`");
        self.with(file, &self.files[file].replace(old, new))
    }

    /// With more fields of the game.
    pub fn set(&self, fields: &str) -> Self {
        self.replacing("s.ron", "Traffic(", &format!("Traffic({fields}, "))
    }

    pub fn folder(&self) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in &self.files {
            fs::write(folder.path().join(name), content).unwrap();
        }
        folder
    }

    pub fn scenario(&self) -> qmi_sim::Result<Scenario> {
        ScenarioBuilder::from_file(self.folder().path().join("s.ron"))?.build()
    }

    #[track_caller]
    pub fn solve(&self) -> Solved {
        let scenario = self.scenario().unwrap();
        let solution = qmi_sim::solve(&scenario).unwrap();
        assert!(solution.converged(), "{solution}");
        Solved { flows: solution.flows().unwrap().clone(), notes: scenario.notes().join("\n") }
    }

    #[track_caller]
    pub fn is_refused(&self, parts: &[&str]) {
        let message = self.scenario().unwrap_err().to_string();
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
}

impl Solved {
    /// By `TAIL-HEAD`, with parallel links added up.
    pub fn by_name(&self) -> BTreeMap<String, f64> {
        let mut flows = BTreeMap::new();
        for link in &self.flows.links {
            *flows.entry(format!("{}-{}", link.from, link.to)).or_default() += link.flow;
        }
        flows
    }

    /// The other links must be empty.
    #[track_caller]
    pub fn carries(&self, expected: &[(&str, f64)]) -> &Self {
        let mut found = self.by_name();
        let mut fits = expected
            .iter()
            .all(|(name, flow)| found.remove(*name).is_some_and(|own| (own - flow).abs() < 0.01));
        fits &= found.values().all(|flow| flow.abs() < 0.01);
        assert!(fits, "{:?}\n{}", self.by_name(), self.notes);
        self
    }

    /// Of the mean trip.
    #[track_caller]
    pub fn costs(&self, expected: f64) -> &Self {
        let found = self.flows.summary.mean_trip_cost.unwrap();
        assert!((found - expected).abs() < 1e-3, "{found} is not {expected}\n{}", self.notes);
        self
    }

    #[track_caller]
    pub fn has_links(&self, count: usize) -> &Self {
        assert_eq!(self.flows.links.len(), count, "{}", self.notes);
        self
    }

    /// One note must hold all the parts.
    #[track_caller]
    pub fn notes(&self, parts: &[&str]) -> &Self {
        let is_it = |note: &str| parts.iter().all(|part| note.contains(part));
        assert!(self.notes.lines().any(is_it), "{}", self.notes);
        self
    }

    #[track_caller]
    pub fn has_no_warning(&self) -> &Self {
        assert!(!self.notes.contains("warning"), "{}", self.notes);
        self
    }
}
