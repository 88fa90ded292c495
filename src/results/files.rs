//! The names of the files that hold results.

/// The version of the run folder's format.
pub(crate) const FORMAT: u64 = 1;

pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const SCENARIO: &str = "scenario.ron";
pub(crate) const STATES: &str = "states.csv";
pub(crate) const POLICY: &str = "policy.csv";
pub(crate) const HISTORY: &str = "history.csv";
pub(crate) const GROUPS: &str = "groups.csv";
pub(crate) const LINKS: &str = "links.csv";
pub(crate) const TRIP_COSTS: &str = "trip_costs.csv";
pub(crate) const VEHICLES: &str = "vehicles.csv";
pub(crate) const LINK_TIMES: &str = "link_times.csv";
pub(crate) const MAP: &str = "links.geojson";
pub(crate) const SCENE: &str = "replay.json";
pub(crate) const TIMING: &str = "timing.json";
pub(crate) const CHECKPOINT: &str = "checkpoint.qmi";
pub(crate) const CHARTS: &str = "charts/";
pub(crate) const REPORT: &str = "report.html";

/// How the name of each rival's policy begins.
pub(crate) const RIVALS: &str = "rivals.";

/// Rivals are counted from 0, as in a setting's path.
pub(crate) fn rival_policy(rival: usize) -> String {
    format!("{RIVALS}{rival}.{POLICY}")
}

/// Names within a folder, with their contents.
#[derive(Debug, Default)]
pub(crate) struct Files(pub Vec<(String, Vec<u8>)>);

impl Files {
    pub fn add(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        self.0.push((name.to_owned(), content.into()));
    }

    /// These files, then `later`.
    pub fn then(mut self, later: Self) -> Self {
        self.0.extend(later.0);
        self
    }
}
