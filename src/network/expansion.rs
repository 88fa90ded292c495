//! Expresses turns and zones of several nodes as plain nodes and links, so that any search for
//! cheapest routes honours them.
//!
//! At a junction with restricted turns, each restricted link ends at a virtual node of its own,
//! each link out starts at one, and a virtual link joins them for every turn that may be made. A
//! zone of several nodes, or at such a junction, gets a node that routes may not pass through.

use std::collections::{BTreeMap, BTreeSet};

use super::demand::Demand;
use super::graph::Network;
use super::parts::{Details, Link, LinkId, NodeId};
use crate::basics::error::Result;

/// Changes neither if there is nothing to express.
pub(super) fn expand(network: &mut Network, demand: &mut Demand) -> Result<()> {
    let mut turns = std::mem::take(&mut network.turns);
    turns.retain(|inbound, _| network.allows_through(network.links[inbound.index()].head));
    let areas = std::mem::take(&mut demand.areas);
    // A route from the zone's node must go on through its centroids, but no other route may.
    let centroids = areas.iter().flat_map(|area| &area.nodes).copied();
    let centroids: BTreeSet<NodeId> =
        centroids.filter(|&node| !network.allows_through(node)).collect();
    for &node in &centroids {
        turns.extend(network.open(network.incoming(node)).map(|link| (link, Vec::new())));
        network.is_barred[node.index()] = false;
    }
    if turns.is_empty() && areas.is_empty() {
        return Ok(());
    }
    let names = network.link_names();
    let origins: BTreeSet<NodeId> = demand.trips.iter().map(|trip| trip.origin).collect();
    let destinations: BTreeSet<NodeId> = demand.trips.iter().map(|trip| trip.destination).collect();
    // The demand has given these the next numbers.
    let mut terminals: Vec<(NodeId, NodeId, Vec<NodeId>)> = Vec::new();
    for area in areas {
        let node = network.add_virtual_node(format!("zone {}", area.name), area.nodes[0]);
        terminals.push((node, node, area.nodes));
    }

    // By junction: the nodes at which its restricted links now end.
    let mut arrivals: BTreeMap<NodeId, Vec<NodeId>> = BTreeMap::new();
    for inbound in turns.keys() {
        let junction = network.links[inbound.index()].head;
        let end = network.split_off(junction);
        network.links[inbound.index()].head = end;
        arrivals.entry(junction).or_default().push(end);
    }
    for &junction in arrivals.keys() {
        if origins.contains(&junction) || destinations.contains(&junction) {
            terminals.push((junction, network.split_off(junction), vec![junction]));
        }
    }
    let starts = terminals.iter().filter(|(end, ..)| origins.contains(end));
    let starts: BTreeSet<NodeId> = starts.flat_map(|(.., nodes)| nodes).copied().collect();
    let mut joints: Vec<([NodeId; 2], f64, String)> = Vec::new();
    for &junction in arrivals.keys() {
        let has_free_way_in =
            network.open(network.incoming(junction)).any(|link| !turns.contains_key(&link));
        for outbound in network.open(network.outgoing(junction)).collect::<Vec<_>>() {
            let start = network.split_off(junction);
            network.links[outbound.index()].tail = start;
            if has_free_way_in || starts.contains(&junction) {
                joints.push(([junction, start], 0.0, format!("onto {}", names[outbound.index()])));
            }
        }
    }
    for (inbound, onward) in &turns {
        for &(outbound, penalty) in onward {
            let ends = [network.links[inbound.index()].head, network.links[outbound.index()].tail];
            let name = |link: LinkId| &names[link.index()];
            joints.push((ends, penalty, format!("{} onto {}", name(*inbound), name(outbound))));
        }
    }
    for (end, terminal, nodes) in &terminals {
        network.is_barred[terminal.index()] = true;
        for &node in nodes {
            let name = network.node_name(node);
            if origins.contains(end) {
                joints.push(([*terminal, node], 0.0, format!("start at {name}")));
            }
            let ways_in =
                [node].into_iter().chain(arrivals.get(&node).into_iter().flatten().copied());
            let ways_in = ways_in.filter(|_| destinations.contains(end));
            joints
                .extend(ways_in.map(|way_in| ([way_in, *terminal], 0.0, format!("end at {name}"))));
        }
    }
    network.relink();
    for (ends, cost, name) in joints {
        network.add_virtual_link(ends, cost, name)?;
    }
    demand.move_ends(&terminals.into_iter().map(|(end, terminal, _)| (end, terminal)).collect());
    Ok(())
}

impl Network {
    /// Adds all of `other`, which was read from the same files, as virtual nodes and links with the `label` in their names.
    pub(crate) fn add_copy(&mut self, other: &Self, label: &str) -> Result<()> {
        let first = self.node_count();
        let moved = |node: NodeId| NodeId::new(first + node.index());
        for node in other.nodes() {
            self.add_virtual_node(
                format!("{} ({label})", other.node_name(node)),
                other.own_node(node),
            );
            self.is_barred[moved(node).index()] = !other.allows_through(node);
            self.zone_names.insert(moved(node), other.zone_name(node).to_owned());
        }
        for ((link, details), name) in
            other.links.iter().zip(&other.details).zip(other.link_names())
        {
            self.expansion.link_names.push(format!("{name} ({label})"));
            let details = Details {
                is_closed: details.is_closed,
                span: details.span.clone(),
                ..Details::default()
            };
            self.add_link(
                Link { tail: moved(link.tail), head: moved(link.head), ..*link },
                details,
            )?;
        }
        self.notes.add_new(&other.notes);
        Ok(())
    }

    fn add_virtual_node(&mut self, name: String, place: NodeId) -> NodeId {
        self.expansion.places.push(place);
        if let Some(coordinates) = &mut self.coordinates {
            coordinates.push(coordinates[place.index()]);
        }
        self.push_node(name)
    }

    /// A virtual node with the name of `node`, so that its links keep theirs.
    fn split_off(&mut self, node: NodeId) -> NodeId {
        self.add_virtual_node(self.node_name(node).to_owned(), node)
    }

    fn add_virtual_link(
        &mut self,
        [tail, head]: [NodeId; 2],
        cost: f64,
        name: String,
    ) -> Result<()> {
        let link = Link {
            capacity: Some(f64::INFINITY),
            length: Some(0.0),
            free_flow_time: Some(cost),
            ..Link::between(tail, head)
        };
        self.expansion.link_names.push(name);
        self.add_link(link, Details::default())
    }
}
