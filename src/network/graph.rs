//! The directed graph that the games run on.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::headings::Side;
use super::ids::IdIndex;
use super::notes::Notes;
use crate::basics::error::Error;
use crate::basics::text::Text;

macro_rules! dense_index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(u32);

        impl $name {
            /// The limits on a network's size keep every index within 32 bits.
            pub(crate) fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

dense_index! {
    /// A node's place in the order in which the links first name it.
    NodeId
}

dense_index! {
    /// A link's place in [`Network::links`].
    LinkId
}

/// A one-way road. A value is `None` where the file gives nothing. It is never NaN, and only a
/// toll can be negative, but a capacity can be zero and a capacity or time can be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Link {
    pub(crate) tail: NodeId,
    pub(crate) head: NodeId,
    /// Of all lanes together.
    pub(crate) capacity: Option<f64>,
    /// In the file's unit.
    pub(crate) length: Option<f64>,
    /// In minutes, or in the file's unit where it states none.
    pub(crate) free_flow_time: Option<f64>,
    /// The factor of the BPR cost function.
    pub(crate) b: Option<f64>,
    /// The exponent of the BPR cost function.
    pub(crate) power: Option<f64>,
    pub(crate) toll: f64,
}

impl Link {
    /// A link that has no values yet.
    pub(super) fn between(tail: NodeId, head: NodeId) -> Self {
        Self {
            tail,
            head,
            capacity: None,
            length: None,
            free_flow_time: None,
            b: None,
            power: None,
            toll: 0.0,
        }
    }
}

/// What is known of a link besides its ends and its cost.
#[derive(Clone, Debug, Default)]
pub(super) struct Details {
    /// The file's own. Empty where it has none.
    pub(super) id: String,
    /// Which way the link runs along its row.
    pub(super) side: Side,
    /// Whether the mode may not use it.
    pub(super) is_closed: bool,
    /// Whether its type is that of a centroid's link.
    pub(super) is_connector: bool,
    /// Its points from tail to head. Empty for a straight line.
    pub(super) course: Vec<[f64; 2]>,
    /// Its row in the link file, for errors that only a game can find.
    pub(super) span: Range<usize>,
}

/// The kind of file that a network came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Format {
    Tntp,
    Gmns,
    #[default]
    LinkList,
}

/// The nodes at which a zone's trips may start and end. There is at least one.
#[derive(Clone, Debug)]
pub(super) struct Zone {
    pub(super) name: String,
    pub(super) nodes: Vec<NodeId>,
}

/// For each link at whose end turns are restricted: the links that may follow, with the penalties.
pub(super) type Turns = BTreeMap<LinkId, Vec<(LinkId, f64)>>;

/// The virtual nodes and links, which stand for turns and zones. They come after the files' own.
#[derive(Clone, Debug, Default)]
pub(super) struct Expansion {
    /// By virtual node: the node of the files at which it lies.
    pub(super) places: Vec<NodeId>,
    pub(super) link_names: Vec<String>,
}

/// How much a unit of toll and of length cost, where a file says so.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Factors {
    pub(crate) toll: Option<f64>,
    pub(crate) length: Option<f64>,
}

impl Factors {
    pub(crate) fn or(self, others: Self) -> Self {
        Self { toll: self.toll.or(others.toll), length: self.length.or(others.length) }
    }
}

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
