//! The directed graph that the games run on.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::ids::IdIndex;
use super::notes::Notes;
use super::parts::{Details, Expansion, Factors, Format, Link, LinkId, NodeId, Turns, Zone};
use super::unit::KILOMETRE;
use crate::basics::error::Error;
use crate::basics::text::Text;

/// A road network, with the user's own names for its nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    pub(super) format: Format,
    pub(super) links: Vec<Link>,
    /// By link.
    pub(super) details: Vec<Details>,
    pub(super) names: Vec<String>,
    pub(super) node_index: IdIndex,
    pub(super) outgoing: Vec<Vec<LinkId>>,
    pub(super) incoming: Vec<Vec<LinkId>>,
    /// By node: whether routes may only start or end there.
    pub(super) is_barred: Vec<bool>,
    /// Whether the bars yield to demand that they would leave with no route.
    pub(super) are_bars_tentative: bool,
    pub(super) declared_zones: Option<u64>,
    pub(super) zones: Vec<Zone>,
    pub(super) zone_index: IdIndex,
    pub(super) turns: Turns,
    pub(super) expansion: Expansion,
    /// The demand's id for each node at which trips start or end, where that is not the node's own.
    pub(super) zone_names: HashMap<NodeId, String>,
    /// In minutes, for a network from a file.
    pub(super) time_unit: Option<f64>,
    /// In metres, if it is known.
    pub(super) length_unit: Option<f64>,
    pub(super) factors: Factors,
    pub(super) coordinates: Option<Vec<[f64; 2]>>,
    /// The system of the coordinates, as the config table names it.
    pub(super) crs: Option<String>,
    pub(super) notes: Notes,
    /// The link file.
    pub(super) source: Option<Arc<Text>>,
}

impl Network {
    /// The links in file order. The reverse of a two-way row follows it, and virtual links come last.
    pub(crate) fn links(&self) -> &[Link] {
        &self.links
    }

    /// The same, to give them their costs. Their ends must stay as they are.
    pub(crate) fn links_mut(&mut self) -> &mut [Link] {
        &mut self.links
    }

    /// How many nodes the links use or a GMNS node table lists, with the virtual ones.
    pub(crate) fn node_count(&self) -> usize {
        self.names.len()
    }

    /// How many of the nodes are the files' own.
    pub(crate) fn own_node_count(&self) -> usize {
        self.names.len() - self.expansion.places.len()
    }

    /// How many of the links are the files' own. Only they are shown in results.
    pub(crate) fn own_link_count(&self) -> usize {
        self.links.len() - self.expansion.link_names.len()
    }

    /// The node of the files at which `node` lies.
    pub(crate) fn own_node(&self, node: NodeId) -> NodeId {
        let virtual_index = node.index().checked_sub(self.own_node_count());
        virtual_index.map_or(node, |index| self.expansion.places[index])
    }

    /// Whether the mode may not use `link`. Such a link may lack its values.
    pub(crate) fn is_closed(&self, link: LinkId) -> bool {
        self.details[link.index()].is_closed
    }

    /// The file's own id for `link`. Empty where it has none.
    pub(crate) fn link_id(&self, link: LinkId) -> &str {
        &self.details[link.index()].id
    }

    /// The points of `link` from its tail to its head. Empty for a straight line.
    pub(crate) fn course(&self, link: LinkId) -> &[[f64; 2]] {
        &self.details[link.index()].course
    }

    /// The demand's id for the zone whose trips start and end at `node`.
    pub(crate) fn zone_name(&self, node: NodeId) -> &str {
        self.zone_names.get(&node).map_or(self.node_name(node), String::as_str)
    }

    /// The unit of the links' times.
    pub(crate) fn minutes_in_time_unit(&self) -> f64 {
        self.time_unit.unwrap_or(1.0)
    }

    /// `None` if it has no length, or the unit is not known. A network with no file has kilometres.
    pub(crate) fn kilometres(&self, link: &Link) -> Option<f64> {
        let metres = self.length_unit.or(self.source.is_none().then_some(KILOMETRE))?;
        Some(link.length.filter(|length| *length > 0.0)? * metres / KILOMETRE)
    }

    pub(crate) fn factors(&self) -> Factors {
        self.factors
    }

    pub(crate) fn crs(&self) -> Option<&str> {
        self.crs.as_deref()
    }

    /// The user's id for `node`.
    pub(crate) fn node_name(&self, node: NodeId) -> &str {
        &self.names[node.index()]
    }

    /// The node with this id, where `1.0` stands for `1`, and case and spaces do not matter.
    pub(crate) fn find_node(&self, name: &str) -> Option<NodeId> {
        self.node_index.find(name).map(NodeId::new)
    }

    /// A unique `TAIL-HEAD` for each link. Repeats end in `#2`, `#3` and so on.
    pub(crate) fn link_names(&self) -> Vec<String> {
        let mut repeats: HashMap<String, usize> = HashMap::new();
        // Ids can hold `-` and `#` themselves, so counting repeats is not enough.
        let mut taken = HashSet::new();
        let unique_name = |mut name: String| {
            let base = name.clone();
            while !taken.insert(name.clone()) {
                let repeat = repeats.entry(base.clone()).or_insert(1);
                *repeat += 1;
                name = format!("{base}#{repeat}");
            }
            name
        };
        let own = self.links[..self.own_link_count()].iter();
        let own = own.map(|link| self.pair_name(link.tail, link.head));
        own.chain(self.expansion.link_names.iter().cloned()).map(unique_name).collect()
    }

    /// The links that leave `node`, in file order.
    pub(crate) fn outgoing(&self, node: NodeId) -> &[LinkId] {
        &self.outgoing[node.index()]
    }

    /// The links that enter `node`, in file order.
    pub(crate) fn incoming(&self, node: NodeId) -> &[LinkId] {
        &self.incoming[node.index()]
    }

    /// Whether a route may pass through `node`, rather than only start or end there.
    pub(crate) fn allows_through(&self, node: NodeId) -> bool {
        !self.is_barred[node.index()]
    }

    /// `[x, y]` by node, if every node on a link has them. Any other node without them has NaN.
    pub(crate) fn coordinates(&self) -> Option<&[[f64; 2]]> {
        self.coordinates.as_deref()
    }

    /// Places every node, by [`NodeId`]. The files' geometry no longer fits, and is dropped.
    pub(crate) fn set_coordinates(&mut self, coordinates: Vec<[f64; 2]>) {
        self.details.iter_mut().for_each(|link| link.course.clear());
        self.crs = None;
        self.coordinates = Some(coordinates);
    }

    /// What was assumed in reading the files, and where they contradict themselves.
    pub(crate) fn notes(&self) -> &[String] {
        &self.notes.all
    }

    /// An error that points at the line which defines `link`.
    pub(crate) fn link_error(&self, link: LinkId, message: impl Into<String>) -> Error {
        let error = Error::input(message);
        match &self.source {
            Some(text) => {
                error.at(&text.name, &text.content, self.details[link.index()].span.clone())
            }
            None => error,
        }
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.node_count()).map(NodeId::new)
    }

    pub(super) fn is_on_a_link(&self, node: NodeId) -> bool {
        !self.outgoing(node).is_empty() || !self.incoming(node).is_empty()
    }

    /// Those of `links` that the mode may use.
    pub(crate) fn open<'a>(&'a self, links: &'a [LinkId]) -> impl Iterator<Item = LinkId> + 'a {
        links.iter().copied().filter(|&link| !self.is_closed(link))
    }

    /// The nodes that an open link joins to `node`, either way.
    pub(super) fn neighbours(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let heads = self.open(self.outgoing(node)).map(|link| self.links[link.index()].head);
        heads.chain(self.open(self.incoming(node)).map(|link| self.links[link.index()].tail))
    }

    pub(super) fn is_on_an_open_link(&self, node: NodeId) -> bool {
        self.neighbours(node).next().is_some()
    }

    pub(super) fn pair_name(&self, from: NodeId, to: NodeId) -> String {
        format!("{}-{}", self.node_name(from), self.node_name(to))
    }
}
