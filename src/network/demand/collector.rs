//! Gathers the entries of any demand format into trips between nodes.

use std::collections::{HashMap, HashSet};

use super::{Demand, Trip};
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;
use crate::network::graph::{Network, NodeId};
use crate::network::ids::{plain_id, skeleton};
use crate::network::limits::{MAX_TRIPS, ensure_room};
use crate::network::notes::{Notes, Tally};
use crate::network::table::Cell;

/// What the ids in a demand file stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ids {
    Nodes,
    /// Zones of the node table, or else nodes.
    Zones,
}

pub(super) struct Collector<'a> {
    network: &'a Network,
    ignores_zones: bool,
    trips: Vec<Trip>,
    places: HashMap<[NodeId; 2], usize>,
    pub(super) total: f64,
    repeated: Tally,
    met: HashSet<(NodeId, bool)>,
    renamed_zones: Tally,
    arbitrary_zones: Tally,
    unlisted_zones: Tally,
}

impl<'a> Collector<'a> {
    /// With `Ids::Nodes`, every id is a node, whatever its heading says.
    pub(super) fn new(network: &'a Network, ids: Ids) -> Self {
        Self {
            network,
            ignores_zones: ids == Ids::Nodes,
            trips: Vec::new(),
            places: HashMap::new(),
            total: 0.0,
            repeated: Tally::default(),
            met: HashSet::new(),
            renamed_zones: Tally::default(),
            arbitrary_zones: Tally::default(),
            unlisted_zones: Tally::default(),
        }
    }

    /// Whether the ids so far fit the nodes better than the zones, which then are only districts.
    pub(super) fn suggests_nodes(&self) -> bool {
        let moved = self.renamed_zones.count() + self.arbitrary_zones.count();
        0 < moved && moved < self.unlisted_zones.count()
    }

    pub(super) fn knows(&self, id: &str) -> bool {
        self.network.zones.contains_key(&*plain_id(id)) || self.network.find_node(id).is_some()
    }

    /// The node at which the trips of `id` start and end.
    pub(super) fn locate(&mut self, id: &str, ids: Ids) -> Result<NodeId> {
        let (network, id) = (self.network, &*plain_id(id));
        let uses_zones = ids == Ids::Zones && !self.ignores_zones && !network.zones.is_empty();
        let zone = network.zones.get(id).filter(|_| uses_zones);
        let node = zone.map(|zone| zone.node).or_else(|| network.find_node(id));
        let node = node.ok_or_else(|| self.unknown(id, uses_zones))?;
        if uses_zones && self.met.insert((node, zone.is_some())) {
            let name = network.node_name(node);
            match zone {
                None => self.unlisted_zones.add(id),
                Some(zone) if zone.is_arbitrary => {
                    self.arbitrary_zones.add(format_args!("{id} at {name}"))
                }
                Some(_) if name != id => self.renamed_zones.add(format_args!("{id} at {name}")),
                Some(_) => {}
            }
        }
        Ok(node)
    }

    fn unknown(&self, id: &str, uses_zones: bool) -> Error {
        let kind = if uses_zones { "zone or node" } else { "node" };
        let error = Error::input(format!("the network has no {kind} `{id}`"));
        let wanted = skeleton(id);
        // Numbers that differ in a digit are unrelated.
        let least_likeness = if id.contains(char::is_alphabetic) { 0.7 } else { 1.0 };
        let names = self.network.names.iter().filter(|name| name.len().max(id.len()) <= 64);
        let scored =
            names.map(|name| (strsim::normalized_levenshtein(&skeleton(name), &wanted), name));
        match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((likeness, name)) if likeness >= least_likeness => {
                error.with_help(format!("did you mean `{name}`?"))
            }
            _ => error,
        }
    }

    /// Adds an entry of a file. With no volume, its ends need not exist.
    pub(super) fn add_cells(
        &mut self,
        text: &Text,
        ends: [&Cell; 2],
        ids: Ids,
        volume: f64,
    ) -> Result<()> {
        if volume == 0.0 {
            return Ok(());
        }
        let [origin, destination] = ends.map(|cell| {
            let node = self.locate(&cell.text, ids);
            node.map_err(|error| error.at(&text.name, &text.content, cell.span.clone()))
        });
        self.add([origin?, destination?], volume)
    }

    pub(super) fn add(&mut self, ends: [NodeId; 2], volume: f64) -> Result<()> {
        if volume == 0.0 {
            return Ok(());
        }
        let [origin, destination] = ends;
        self.total += volume;
        if let Some(&place) = self.places.get(&ends) {
            self.trips[place].volume += volume;
            self.repeated.add(self.network.pair_name(origin, destination));
        } else {
            ensure_room(self.trips.len(), MAX_TRIPS, "pairs of origin and destination")?;
            self.places.insert(ends, self.trips.len());
            self.trips.push(Trip { origin, destination, volume });
        }
        Ok(())
    }

    pub(super) fn finish(self, text: Option<&Text>, mut notes: Notes) -> Result<Demand> {
        if self.trips.is_empty() {
            return Err(Error::input("the demand has no trip with a positive volume"));
        }
        if !self.total.is_finite() {
            return Err(Error::input("the total demand is too large to compute with"));
        }
        let repeated = "repeated pairs of origin and destination, whose volumes are summed";
        if let Some(text) = text {
            self.repeated.assume(repeated, text, &mut notes);
            self.renamed_zones.assume("zones placed at a node with another id", text, &mut notes);
            self.unlisted_zones.assume("ids that are no zone, read as nodes", text, &mut notes);
            let arbitrary = "zones of several nodes and no one centroid, placed at the first";
            self.arbitrary_zones.doubt(arbitrary, text, &mut notes);
        } else {
            notes.all.extend(self.repeated.report(repeated));
        }
        Ok(Demand { trips: self.trips, notes })
    }
}
