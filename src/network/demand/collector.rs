//! Gathers the entries of any demand format into trips between nodes.

use std::collections::{HashMap, HashSet};

use super::{Demand, Trip, Window};
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;
use crate::network::graph::Network;
use crate::network::ids::{plain_id, skeleton};
use crate::network::limits::{MAX_TRIPS, ensure_room};
use crate::network::notes::{Notes, Tally};
use crate::network::parts::{Factors, NodeId, Zone};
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
    windows: Vec<Window>,
    /// When the vehicles of the entries that follow depart, if the demand says so.
    pub(super) minutes: Option<[f64; 2]>,
    places: HashMap<[NodeId; 2], usize>,
    pub(super) total: f64,
    repeated: Tally,
    /// Where the trips of each zone that was met start and end, by its place in the network's list.
    zone_ends: HashMap<usize, NodeId>,
    areas: Vec<Zone>,
    plain_nodes: HashSet<NodeId>,
    respelled: HashSet<String>,
    respelled_ids: Tally,
    renamed_zones: Tally,
    wide_zones: Tally,
    unlisted_zones: Tally,
}

impl<'a> Collector<'a> {
    /// With `Ids::Nodes`, every id is a node, whatever its heading says.
    pub(super) fn new(network: &'a Network, ids: Ids) -> Self {
        Self {
            network,
            ignores_zones: ids == Ids::Nodes,
            trips: Vec::new(),
            windows: Vec::new(),
            minutes: None,
            places: HashMap::new(),
            total: 0.0,
            repeated: Tally::default(),
            zone_ends: HashMap::new(),
            areas: Vec::new(),
            plain_nodes: HashSet::new(),
            respelled: HashSet::new(),
            respelled_ids: Tally::default(),
            renamed_zones: Tally::default(),
            wide_zones: Tally::default(),
            unlisted_zones: Tally::default(),
        }
    }

    /// Whether the ids so far fit the nodes better than the zones, which then are only districts.
    pub(super) fn suggests_nodes(&self) -> bool {
        let moved = self.renamed_zones.count() + self.wide_zones.count();
        0 < moved && moved < self.unlisted_zones.count()
    }

    pub(super) fn knows(&self, id: &str) -> bool {
        self.network.zone_index.find(id).is_some() || self.network.find_node(id).is_some()
    }

    /// An id that the demand could use.
    pub(super) fn some_id(&self) -> &str {
        self.network.zones.first().map_or(&self.network.names[0], |zone| &zone.name)
    }

    /// The node at which the trips of `id` start and end.
    pub(super) fn locate(&mut self, id: &str, ids: Ids) -> Result<NodeId> {
        let (network, id) = (self.network, &*plain_id(id));
        let uses_zones = ids == Ids::Zones && !self.ignores_zones && !network.zones.is_empty();
        let (node, name) = match network.zone_index.find(id).filter(|_| uses_zones) {
            Some(zone) => (self.end_of_zone(zone), network.zones[zone].name.as_str()),
            None => {
                let node = network.find_node(id).ok_or_else(|| self.unknown(id, uses_zones))?;
                if uses_zones && self.plain_nodes.insert(node) {
                    self.unlisted_zones.add(id);
                }
                (node, network.node_name(node))
            }
        };
        if name != id && self.respelled.insert(id.into()) {
            self.respelled_ids.add(format_args!("`{id}` as `{name}`"));
        }
        Ok(node)
    }

    fn end_of_zone(&mut self, index: usize) -> NodeId {
        let (network, zone) = (self.network, &self.network.zones[index]);
        *self.zone_ends.entry(index).or_insert_with(|| {
            let [node] = zone.nodes[..] else {
                self.wide_zones.add(&zone.name);
                self.areas.push(zone.clone());
                return NodeId::new(network.node_count() + self.areas.len() - 1);
            };
            if network.node_name(node) != zone.name {
                self.renamed_zones.add(format_args!(
                    "{} at {}",
                    zone.name,
                    network.node_name(node)
                ));
            }
            node
        })
    }

    fn name(&self, end: NodeId) -> &str {
        match end.index().checked_sub(self.network.node_count()) {
            Some(area) => &self.areas[area].name,
            None => self.network.node_name(end),
        }
    }

    fn unknown(&self, id: &str, uses_zones: bool) -> Error {
        let kind = if uses_zones { "zone or node" } else { "node" };
        let error = Error::input(format!("the network has no {kind} `{id}`"));
        let wanted = skeleton(id);
        // Numbers that differ in a digit are unrelated.
        let least_likeness = if id.contains(char::is_alphabetic) { 0.7 } else { 1.0 };
        let zones = self.network.zones.iter().map(|zone| &zone.name);
        let names =
            self.network.names.iter().chain(zones).filter(|name| name.len().max(id.len()) <= 64);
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
        let known = self.places.get(&ends).copied();
        if let Some(minutes) = self.minutes {
            ensure_room(self.windows.len(), MAX_TRIPS, "rows of departures")?;
            self.windows.push(Window { trip: known.unwrap_or(self.trips.len()), minutes, volume });
        }
        if let Some(place) = known {
            self.trips[place].volume += volume;
            if self.minutes.is_none() {
                let pair = format!("{}-{}", self.name(origin), self.name(destination));
                self.repeated.add(pair);
            }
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
            let wide = "zones of several nodes, whose trips may start and end at any of them";
            self.wide_zones.advise(wide, "`centroids: [...]` narrows them", text, &mut notes);
            self.respelled_ids.assume("ids matched despite their case or spaces", text, &mut notes);
        } else {
            notes.all.extend(self.repeated.report(repeated));
        }
        let zone_names = self.zone_ends.iter();
        let zone_names =
            zone_names.map(|(&zone, &end)| (end, self.network.zones[zone].name.clone()));
        Ok(Demand {
            zone_names: zone_names.collect(),
            trips: self.trips,
            windows: self.windows,
            areas: self.areas,
            factors: Factors::default(),
            multiplier: None,
            notes,
        })
    }
}
