//! How a game is drawn.

use super::layers::Layers;
use serde::{Deserialize, Serialize};

use crate::network::{LinkId, Network, NodeId};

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
    /// Rows by time and population, whose states lie as `states` says.
    Layered {
        layers: Layers,
        states: Box<Shape>,
    },
}

impl Shape {
    pub fn layers(&self) -> Option<&Layers> {
        match self {
            Self::Layered { layers, .. } => Some(layers),
            _ => None,
        }
    }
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
    /// By link: its points, or none for a straight line. Empty if all are straight.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub courses: Vec<Vec<[f64; 2]>>,
    /// The system of the coordinates, where the files name it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crs: Option<String>,
}

impl RoadMap {
    /// Without the virtual nodes and links.
    pub fn of(network: &Network, origins: &[NodeId], destinations: &[NodeId]) -> Self {
        let nodes = (0..network.own_node_count()).map(NodeId::new);
        let links = network.links()[..network.own_link_count()].iter();
        let own = |node: &NodeId| network.own_node(*node).index();
        let courses = (0..links.len()).map(|link| network.course(LinkId::new(link)));
        let is_straight = courses.clone().all(<[_]>::is_empty);
        Self {
            nodes: nodes.map(|node| network.node_name(node).to_owned()).collect(),
            coordinates: network.coordinates().map(|places| {
                places[..network.own_node_count()]
                    .iter()
                    .map(|place| place.map(|along| if along.is_nan() { 0.0 } else { along }))
                    .collect()
            }),
            links: links.map(|link| [own(&link.tail), own(&link.head)]).collect(),
            origins: origins.iter().map(own).collect(),
            destinations: destinations.iter().map(own).collect(),
            courses: if is_straight { Vec::new() } else { courses.map(<[_]>::to_vec).collect() },
            crs: network.crs().map(str::to_owned),
        }
    }
}
