//! What a network is made of.

use std::collections::BTreeMap;
use std::ops::Range;

use super::headings::Side;

macro_rules! dense_index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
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
    /// A link's place in the network's list.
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
    pub(crate) lanes: Option<f64>,
    /// In vehicles per kilometre of a lane.
    pub(crate) jam_density: Option<f64>,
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
            lanes: None,
            jam_density: None,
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
