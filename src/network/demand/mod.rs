//! How many vehicles travel between each origin and destination.

mod collector;
mod departures;
mod matrix;
mod origin_blocks;
mod routes;
mod tables;
mod trips;

use std::path::Path;

pub(crate) use departures::check_window;
pub(super) use departures::{TimeColumn, name_times};
pub(crate) use trips::{Demand, Trip, Window};

use super::files;
use super::graph::Network;
use super::notes::Notes;
use super::settings::Settings;
use super::tntp::Preamble;
use crate::basics::error::{Error, Result};
use collector::{Collector, Ids};

impl Demand {
    /// Reads TNTP trips, a list of trips or a matrix, or the one in a folder.
    pub(crate) fn read(path: &Path, network: &Network) -> Result<Self> {
        Self::read_with(path, network, &Settings::default())
    }

    pub(crate) fn read_with(path: &Path, network: &Network, settings: &Settings) -> Result<Self> {
        let mut notes = Notes::default();
        let text = notes.read(&files::resolve(path, &files::DEMAND)?)?;
        let preamble = Preamble::of(&text);
        let collect = |ids| -> Result<_> {
            let (mut collector, mut notes) = (Collector::new(network, ids), notes.clone());
            match &preamble {
                Some(preamble) => origin_blocks::read(&text, preamble, &mut collector, &mut notes)?,
                None => tables::read(&text, settings, &mut collector, &mut notes)?,
            }
            Ok((collector, notes))
        };
        let in_file = |error: Error| error.in_file(&text.name);
        let (mut collector, mut notes) = collect(Ids::Zones).map_err(in_file)?;
        if collector.suggests_nodes()
            && let Ok(by_node) = collect(Ids::Nodes)
        {
            (collector, notes) = by_node;
            notes.doubt(
                &text,
                "every id is read as a node, since several are no zone of the node table; \
                 give those nodes a `zone_id` to change this",
            );
        }
        let mut demand = collector.finish(Some(&text), notes).map_err(in_file)?;
        if let Some(preamble) = &preamble {
            demand.factors = preamble.factors()?;
            demand.multiplier = preamble.number("demandmultiplier")?;
        }
        Ok(demand)
    }

    /// Multiplies every volume by `factor`, or else by the file's own multiplier.
    pub(crate) fn scale(&mut self, factor: Option<f64>) -> Result<()> {
        let Some(used) = factor.or(self.multiplier) else { return Ok(()) };
        if let Some(stated) = self.multiplier {
            self.notes.all.push(format!(
                "The trips file's <DEMAND MULTIPLIER> is {stated}. The demand is multiplied by \
                 {used}, which `demand_factor` sets."
            ));
        }
        self.trips.iter_mut().for_each(|trip| trip.volume *= used);
        self.windows.iter_mut().for_each(|window| window.volume *= used);
        let total: f64 = self.trips.iter().map(|trip| trip.volume).sum();
        if !total.is_finite() || self.trips.iter().any(|trip| trip.volume == 0.0) {
            let message =
                format!("times {used:?}, the demand is too large or small to compute with");
            return Err(Error::input(message));
        }
        Ok(())
    }

    /// The demand given as origin node, destination node and volume. With them come the minutes in which
    /// they depart, for all or for none.
    pub(crate) fn from_entries<'a>(
        entries: impl IntoIterator<Item = (&'a str, &'a str, f64, Option<[f64; 2]>)>,
        network: &Network,
    ) -> Result<Self> {
        let mut collector = Collector::new(network, Ids::Nodes);
        for (origin, destination, volume, minutes) in entries {
            collector.minutes = minutes.map(check_window).transpose().map_err(|fault| {
                Error::input(format!("from `{origin}` to `{destination}`: {fault}"))
            })?;
            if !volume.is_finite() || volume < 0.0 {
                return Err(Error::input(format!(
                    "the volume from `{origin}` to `{destination}` must be finite, and zero or more"
                )));
            }
            let ends =
                [collector.locate(origin, Ids::Nodes)?, collector.locate(destination, Ids::Nodes)?];
            collector.add(ends, volume)?;
        }
        collector.finish(None, Notes::default())
    }

    /// One trip for each pair of nodes with demand, in file order.
    pub(crate) fn trips(&self) -> &[Trip] {
        &self.trips
    }

    /// Empty unless it says when its vehicles depart.
    pub(crate) fn windows(&self) -> &[Window] {
        &self.windows
    }

    /// What was assumed in reading the demand, and where it contradicts itself.
    pub(crate) fn notes(&self) -> &[String] {
        &self.notes.all
    }

    /// The trips that no route serves, by origin. A trip within a zone needs none.
    pub(crate) fn without_route(&self, network: &Network) -> Vec<Trip> {
        routes::unserved(self.trips.clone(), network)
    }

    /// Whether every trip would have a route if origins and destinations changed places.
    pub(super) fn has_routes_when_transposed(&self, network: &Network) -> bool {
        let reverse =
            |trip: &Trip| Trip { origin: trip.destination, destination: trip.origin, ..*trip };
        routes::unserved(self.trips.iter().map(reverse).collect(), network).is_empty()
    }
}
