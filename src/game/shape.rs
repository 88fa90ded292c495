//! How a game is drawn.

use serde::{Deserialize, Serialize};

use crate::network::{Network, NodeId};

/// How a game's states lie in space, for drawing them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Shape {
    /// Named states with no geometry.
    States,
    /// State `i` is the `i`-th cell, and action `j` is the speed `j / speeds`.
    Ring {
        speeds: usize,
    },
    /// State `i` lies at column and row `cells[i]`, with row 0 at the top. The rest are walls.
    Grid {
        width: usize,
        height: usize,
        cells: Vec<[usize; 2]>,
    },
    Network(RoadMap),
}

/// Map position `i` is link `i`; the last map position is `restart`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RoadMap {
    pub nodes: Vec<String>,
    /// Meaningless for a node that is on no link.
    pub coordinates: Option<Vec<[f64; 2]>>,
    /// Tail and head, as positions in `nodes`.
    pub links: Vec<[usize; 2]>,
    pub origins: Vec<usize>,
    pub destinations: Vec<usize>,
}

impl RoadMap {
    pub fn of(network: &Network, origins: &[NodeId], destinations: &[NodeId]) -> Self {
        let nodes = (0..network.node_count()).map(NodeId::new);
        let links = network.links().iter();
        Self {
            nodes: nodes.map(|node| network.node_name(node).to_owned()).collect(),
            coordinates: network.coordinates().map(|places| {
                places
                    .iter()
                    .map(|place| place.map(|along| if along.is_nan() { 0.0 } else { along }))
                    .collect()
            }),
            links: links.map(|link| [link.tail.index(), link.head.index()]).collect(),
            origins: origins.iter().map(|node| node.index()).collect(),
            destinations: destinations.iter().map(|node| node.index()).collect(),
        }
    }
}
