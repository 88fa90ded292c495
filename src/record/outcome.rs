//! The folder of a finished run: what is in it, and how it is written and read back.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

use super::folder::Folder;
use super::json::{json, read_json, unwritable};
use super::{geojson, layered, table};
use crate::basics::error::{Error, Result};
use crate::basics::space::Space;
use crate::game::{RoadMap, Shape};
use crate::results::files::{
    CHECKPOINT, Files, GROUPS, HISTORY, LINK_TIMES, LINKS, MAP, POLICY, REPORT, SCENARIO, SCENE,
    STATES, SUMMARY, TIMING, TRIP_COSTS, VEHICLES, rival_policy,
};
use crate::results::{
    ClassSummary, DayTables, LinkRow, Outcome, PolicyRow, Record, Rows, Scene, Summary, TripRow,
};
use crate::sim::Setup;

/// Every name that `run` or `solve` may write, and so must not find unasked.
pub(crate) const RUN_RESULTS: &[&str] = &[
    SUMMARY, SCENARIO, STATES, POLICY, HISTORY, GROUPS, LINKS, TRIP_COSTS, MAP, SCENE, TIMING,
    REPORT, CHECKPOINT,
];

impl Record {
    /// The summary comes last: a folder that has one is complete.
    pub fn files(&self) -> Result<Files> {
        let mut files = Files::default();
        files.add(SCENARIO, self.scenario.clone());
        if let Some(Rows(rows)) = &self.rows {
            files.add(STATES, table::write_each(|write| rows.states(&mut |row| write(&row)))?);
        }
        if let Some(Rows(rows)) = self.rows.as_ref().or(self.sparse_policy.as_ref()) {
            let choices = |write: &mut dyn FnMut(&PolicyRow)| {
                rows.choices(&mut |rows| rows.iter().for_each(&mut *write));
            };
            files.add(POLICY, table::write_each(choices)?);
        } else if !self.summary.lacks_state_tables {
            let layers = self.scene.shape.layers();
            files.add(STATES, layered::by_state(layers, &self.states)?);
            files.add(POLICY, layered::by_pair(layers, &self.space, &self.policy)?);
        }
        for (rival, rows) in
            self.rival_policies.iter().enumerate().filter(|(_, rows)| !rows.is_empty())
        {
            let table = match self.scene.shape.layers() {
                None => table::write(rows),
                layers => layered::by_pair(layers, &self.space, rows),
            };
            files.add(&rival_policy(rival), table?);
        }
        files.add(HISTORY, table::write(&self.history)?);
        if !self.groups.is_empty() {
            files.add(GROUPS, table::write(&self.groups)?);
        }
        if self.links.is_empty() {
            files.add_map(&self.scene.shape, &self.states)?;
        } else {
            files.add_links(
                &self.scene.shape,
                &self.links,
                &self.trips,
                &self.summary.findings.classes,
            )?;
            files.add_day(self.day.as_deref())?;
        }
        files.add(SCENE, serde_json::to_string(&self.scene).map_err(unwritable)?);
        files.add(SUMMARY, json(&self.summary)?);
        Ok(files)
    }

    pub fn read(folder: &Path) -> Result<Self> {
        if !folder.join(SCENE).is_file() || !folder.join(SUMMARY).is_file() {
            let help = format!("`qmi run` leaves `{SUMMARY}` and `{SCENE}` there when it ends");
            return Err(Error::input("this is not the folder of a finished run")
                .in_file(folder.display())
                .with_help(help));
        }
        let summary: Summary = read_json(&folder.join(SUMMARY))?;
        let (states, policy): (_, Vec<PolicyRow>) = match summary.lacks_state_tables {
            true => (Vec::new(), Vec::new()),
            false => (table::read(&folder.join(STATES))?, table::read(&folder.join(POLICY))?),
        };
        // A file of the user's own may have the name of one that this run did not write.
        let learners: u64 = summary.findings.groups.iter().map(|group| group.count).sum();
        let has_groups = learners > 1 && folder.join(GROUPS).exists();
        let has_links = summary.findings.traffic.is_some();
        let has_trips = summary.findings.traffic.is_some_and(|flows| flows.pairs.is_some());
        let scene: Scene = read_json(&folder.join(SCENE))?;
        let space = match scene.shape.layers() {
            Some(layers) => layered::read_space(folder, layers, states.len())?,
            None => Space::new(policy.chunk_by(|a, b| a.state == b.state).map(<[_]>::len)),
        };
        let rival_policies = (1..summary.findings.groups.len()).map(|group| {
            let path = folder.join(rival_policy(group - 1));
            if path.exists() { table::read(&path) } else { Ok(Vec::new()) }
        });
        Ok(Self {
            rival_policies: rival_policies.collect::<Result<_>>()?,
            states,
            space: Arc::new(space),
            policy,
            rows: None,
            sparse_policy: None,
            history: table::read(&folder.join(HISTORY))?,
            groups: if has_groups { table::read(&folder.join(GROUPS))? } else { Vec::new() },
            links: if has_links {
                table::read_links(&folder.join(LINKS), &summary.findings.classes)?
            } else {
                Vec::new()
            },
            trips: if has_trips { table::read(&folder.join(TRIP_COSTS))? } else { Vec::new() },
            day: summary.findings.queues().map(|_| read_day(folder)).transpose()?,
            summary,
            scene,
            scenario: crate::basics::text::read(
                &folder.join(SCENARIO),
                crate::basics::limits::RECORD_BYTES,
            )?
            .content,
        })
    }
}

fn read_day(folder: &Path) -> Result<Arc<DayTables>> {
    Ok(Arc::new(DayTables {
        vehicles: table::read(&folder.join(VEHICLES))?,
        link_times: table::read(&folder.join(LINK_TIMES))?,
    }))
}

impl Files {
    pub fn add_day(&mut self, day: Option<&DayTables>) -> Result<()> {
        if let Some(day) = day {
            self.add(VEHICLES, table::write(&day.vehicles)?);
            self.add(LINK_TIMES, table::write(&day.link_times)?);
        }
        Ok(())
    }

    pub fn add_links(
        &mut self,
        shape: &Shape,
        links: &[LinkRow],
        trips: &[TripRow],
        classes: &[ClassSummary],
    ) -> Result<()> {
        if !trips.is_empty() {
            self.add(TRIP_COSTS, table::write(trips)?);
        }
        self.add(LINKS, table::write_links(links, classes)?);
        self.add_map(shape, links)
    }

    /// `rows` are by link. Adds nothing unless `shape` is a network with coordinates.
    pub fn add_map(&mut self, shape: &Shape, rows: &[impl Serialize]) -> Result<()> {
        if let Shape::Network(map) = shape
            && let Some(text) = geojson::write(map, rows)?
        {
            self.add(MAP, text);
        }
        Ok(())
    }
}

impl Outcome {
    /// Reads the folder of a finished run.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self> {
        Record::read(folder.as_ref()).map(|record| Self { record })
    }

    /// Writes the run's folder, with the report if the `report` feature is on. A folder that holds
    /// earlier results is refused.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        Folder::claim_unused(folder.as_ref())?.publish(&self.files()?, RUN_RESULTS)
    }

    pub(crate) fn files(&self) -> Result<Files> {
        #[cfg(feature = "report")]
        let report = crate::report::of_run(&self.record)?;
        #[cfg(not(feature = "report"))]
        let report = Files::default();
        Ok(report.then(self.record.files()?))
    }

    /// The names that a run of `setup` writes, apart from its charts.
    pub(crate) fn file_names(setup: &Setup) -> Vec<&'static str> {
        let mut names = vec![SUMMARY, SCENARIO, HISTORY, SCENE, TIMING];
        names.extend((!setup.game.has_clock()).then_some(POLICY));
        names.extend(setup.game.has_state_tables().then_some(STATES));
        names.extend(cfg!(feature = "report").then_some(REPORT));
        names.extend(setup.has_many_learners().then_some(GROUPS));
        names.extend(network_file_names(setup));
        names
    }
}

pub(super) fn network_file_names(setup: &Setup) -> impl Iterator<Item = &'static str> {
    let has_map =
        matches!(setup.game.shape(), Shape::Network(RoadMap { coordinates: Some(_), .. }));
    let tables: &[&str] = match setup.game.has_flows() {
        true if setup.game.has_clock() => &[LINKS, TRIP_COSTS, VEHICLES, LINK_TIMES],
        true => &[LINKS, TRIP_COSTS],
        false => &[],
    };
    tables.iter().copied().chain(has_map.then_some(MAP))
}

impl Folder {
    pub(super) fn claim_unused(path: &Path) -> Result<Self> {
        let folder = Self::claim(path)?;
        folder.ensure_free_of(RUN_RESULTS, "choose another folder").map(|()| folder)
    }
}
