//! The road map: which links meet and may be used. It holds no cost.

use crate::network::{LinkId, Network, NodeId};

/// A link, as seen from its head.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    pub tail: NodeId,
    pub link: LinkId,
}

#[derive(Debug)]
pub(crate) struct Streets {
    /// By link: its tail and its head.
    ends: Vec<[NodeId; 2]>,
    /// The usable links by head, and where those of each node begin.
    pub(super) arrivals: Vec<Arrival>,
    pub(super) first_arrivals: Vec<u32>,
    /// The same by tail.
    exits: Vec<LinkId>,
    first_exits: Vec<u32>,
    /// By link: its place among the exits of its tail.
    exit_numbers: Vec<u32>,
    /// By node: whether a route may only start or end there.
    pub(super) is_terminal: Vec<bool>,
}

impl Streets {
    /// Self loops are left out, as no cheapest route has one.
    pub fn new(network: &Network, is_open: impl Fn(LinkId) -> bool) -> Self {
        let ends: Vec<_> = network.links().iter().map(|link| [link.tail, link.head]).collect();
        let is_usable =
            |link: &LinkId| is_open(*link) && ends[link.index()][0] != ends[link.index()][1];
        let nodes = || (0..network.node_count()).map(NodeId::new);
        let (mut arrivals, mut first_arrivals) = (Vec::new(), vec![0]);
        let (mut exits, mut first_exits) = (Vec::new(), vec![0]);
        for node in nodes() {
            let incoming = network.incoming(node).iter().copied().filter(is_usable);
            arrivals.extend(incoming.map(|link| Arrival { tail: ends[link.index()][0], link }));
            exits.extend(network.outgoing(node).iter().copied().filter(is_usable));
            first_arrivals.push(arrivals.len() as u32);
            first_exits.push(exits.len() as u32);
        }
        let is_terminal = nodes().map(|node| !network.allows_through(node)).collect();
        let mut exit_numbers = vec![0; ends.len()];
        for (place, link) in (0..).zip(&exits) {
            exit_numbers[link.index()] = place - first_exits[ends[link.index()][0].index()];
        }
        Self { ends, arrivals, first_arrivals, exits, first_exits, exit_numbers, is_terminal }
    }

    pub fn node_count(&self) -> usize {
        self.is_terminal.len()
    }

    /// Closed links included.
    pub fn link_count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn tail(&self, link: LinkId) -> NodeId {
        self.ends[link.index()][0]
    }

    #[inline]
    pub fn head(&self, link: LinkId) -> NodeId {
        self.ends[link.index()][1]
    }

    #[inline]
    pub fn exit_number(&self, link: LinkId) -> usize {
        self.exit_numbers[link.index()] as usize
    }

    /// The usable links that leave `node`, in file order.
    #[inline]
    pub fn exits(&self, node: NodeId) -> &[LinkId] {
        let first = &self.first_exits;
        &self.exits[first[node.index()] as usize..first[node.index() + 1] as usize]
    }
}
