//! How many vehicles travel between each origin and destination.

mod collector;
mod origin_blocks;
mod routes;
mod tables;
mod trips;

use std::path::Path;

pub(crate) use trips::{Demand, Trip};

use super::files;
use super::graph::Network;
use super::notes::Notes;
use super::tntp::Preamble;
use crate::basics::error::{Error, Result};
use collector::{Collector, Ids};

impl Demand {
    /// Reads TNTP trips, a list of trips or a matrix, or the one in a folder.
    pub(crate) fn read(path: &Path, network: &Network) -> Result<Self> {
        let mut notes = Notes::default();
        let text = notes.read(&files::resolve(path, &files::DEMAND)?)?;
        let collect = |ids| -> Result<_> {
            let (mut collector, mut notes) = (Collector::new(network, ids), notes.clone());
            match Preamble::of(&text) {
                Some(preamble) => {
                    origin_blocks::read(&text, &preamble, &mut collector, &mut notes)?
                }
                None => tables::read(&text, &mut collector, &mut notes)?,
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
                "every id is read as a node, since several are no zone of the node table",
            );
        }
        collector.finish(Some(&text), notes).map_err(in_file)
    }

    /// The demand given as origin node, destination node and volume.
    pub(crate) fn from_triples(
        triples: &[(String, String, f64)],
        network: &Network,
    ) -> Result<Self> {
        let mut collector = Collector::new(network, Ids::Nodes);
        for (origin, destination, volume) in triples {
            if !volume.is_finite() || *volume < 0.0 {
                return Err(Error::input(format!(
                    "the volume from `{origin}` to `{destination}` must be finite, and zero or more"
                )));
            }
            let ends =
                [collector.locate(origin, Ids::Nodes)?, collector.locate(destination, Ids::Nodes)?];
            collector.add(ends, *volume)?;
        }
        collector.finish(None, Notes::default())
    }

    /// One trip for each pair of nodes with demand, in file order.
    pub(crate) fn trips(&self) -> &[Trip] {
        &self.trips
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
