//! The directed graph that the games run on.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::ids::plain_id;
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

/// The kind of file that a network came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Format {
    Tntp,
    Gmns,
    #[default]
    LinkList,
}

/// The node at which a zone's trips start and end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Zone {
    pub(super) node: NodeId,
    /// Whether the node is merely the first of several in the zone.
    pub(super) is_arbitrary: bool,
}

/// A road network, with the user's own names for its nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    pub(super) format: Format,
    pub(super) links: Vec<Link>,
    pub(super) names: Vec<String>,
    pub(super) nodes_by_name: HashMap<String, NodeId>,
    pub(super) outgoing: Vec<Vec<LinkId>>,
    pub(super) incoming: Vec<Vec<LinkId>>,
    pub(super) first_through_node: Option<u64>,
    pub(super) declared_zones: Option<u64>,
    pub(super) zones: HashMap<String, Zone>,
    pub(super) coordinates: Option<Vec<[f64; 2]>>,
    pub(super) notes: Notes,
    /// The link file and each link's place in it, for errors that only a game can find.
    pub(super) source: Option<Arc<Text>>,
    pub(super) link_spans: Vec<Range<usize>>,
}

impl Network {
    /// The links in file order. The reverse of a two-way row follows it.
    pub(crate) fn links(&self) -> &[Link] {
        &self.links
    }

    /// The same, to give them their costs. Their ends must stay as they are.
    pub(crate) fn links_mut(&mut self) -> &mut [Link] {
        &mut self.links
    }

    /// How many nodes the links use or a GMNS node table lists.
    pub(crate) fn node_count(&self) -> usize {
        self.names.len()
    }

    /// The user's id for `node`.
    pub(crate) fn node_name(&self, node: NodeId) -> &str {
        &self.names[node.index()]
    }

    /// The node with this id, where `1.0` stands for `1`.
    pub(crate) fn find_node(&self, name: &str) -> Option<NodeId> {
        self.nodes_by_name.get(&*plain_id(name)).copied()
    }

    /// A unique `TAIL-HEAD` for each link. Repeats end in `#2`, `#3` and so on.
    pub(crate) fn link_names(&self) -> Vec<String> {
        let mut repeats: HashMap<String, usize> = HashMap::new();
        // Ids can hold `-` and `#` themselves, so counting repeats is not enough.
        let mut taken = HashSet::new();
        let unique_name = |link: &Link| {
            let mut name = self.pair_name(link.tail, link.head);
            let base = name.clone();
            while !taken.insert(name.clone()) {
                let repeat = repeats.entry(base.clone()).or_insert(1);
                *repeat += 1;
                name = format!("{base}#{repeat}");
            }
            name
        };
        self.links.iter().map(unique_name).collect()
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
        self.first_through_node.is_none_or(|first| {
            let number = self.node_name(node).parse::<u64>().ok();
            number.is_none_or(|number| number >= first)
        })
    }

    /// `[x, y]` by node, if every node on a link has them. Any other node without them has NaN.
    pub(crate) fn coordinates(&self) -> Option<&[[f64; 2]]> {
        self.coordinates.as_deref()
    }

    /// Places every node, by [`NodeId`].
    pub(crate) fn set_coordinates(&mut self, coordinates: Vec<[f64; 2]>) {
        self.coordinates = Some(coordinates);
    }

    /// What was assumed in reading the files, and where they contradict themselves.
    pub(crate) fn notes(&self) -> &[String] {
        &self.notes.all
    }

    /// An error that points at the line which defines `link`.
    pub(crate) fn link_error(&self, link: LinkId, message: impl Into<String>) -> Error {
        let error = Error::input(message);
        match (&self.source, self.link_spans.get(link.index())) {
            (Some(text), Some(span)) => error.at(&text.name, &text.content, span.clone()),
            _ => error,
        }
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.node_count()).map(NodeId::new)
    }

    pub(super) fn is_on_a_link(&self, node: NodeId) -> bool {
        !self.outgoing(node).is_empty() || !self.incoming(node).is_empty()
    }

    pub(super) fn pair_name(&self, from: NodeId, to: NodeId) -> String {
        format!("{}-{}", self.node_name(from), self.node_name(to))
    }
}
