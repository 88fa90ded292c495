//! Routing from one origin to one destination, over and over.

use std::sync::Arc;

use super::full::{Mechanics, Presentation};
use super::{Game, Population, RoadMap, Shape};
use crate::basics::error::{Error, Result};
use crate::basics::space::{ActionId, StateId};
use crate::network::{LinkId, Network, NodeId};

/// The states are the links, then `restart`. An action names the state that comes next.
#[derive(Debug)]
pub(crate) struct Routing {
    network: Arc<Network>,
    link_names: Vec<String>,
    origin: NodeId,
    destination: NodeId,
    /// By node: the links out of it from which the destination can be reached.
    exits: Vec<Vec<StateId>>,
    /// By link: whether it lies on some route from the origin to the destination.
    on_a_route: Vec<bool>,
    dead_ends: usize,
    congestion: f64,
    arrival_reward: f64,
}

impl Routing {
    pub fn new(
        network: Arc<Network>,
        [origin, destination]: [NodeId; 2],
        congestion: f64,
        arrival_reward: f64,
    ) -> Result<Self> {
        let [from, to] = [origin, destination].map(|node| network.node_name(node));
        let links = network.links();
        let arrives = flood(&network, destination, |node| {
            network.open(network.incoming(node)).map(|link| links[link.index()].tail).collect()
        });
        if origin == destination || !arrives[origin.index()] {
            let cause = if origin == destination {
                format!("the origin and the destination are both node {from}")
            } else {
                format!(
                    "the destination, node {to}, cannot be reached from the origin, node {from}"
                )
            };
            return Err(Error::input(cause)
                .with_help("a link is one-way, from its first node to its second")
                .in_field("game.destination"));
        }
        let head = |link: LinkId| links[link.index()].head;
        let entered = flood(&network, origin, |node| {
            let onward = if node == destination { &[] } else { network.outgoing(node) };
            network.open(onward).map(head).collect()
        });
        let exits = (0..network.node_count())
            .map(|node| {
                let onward = network.open(network.outgoing(NodeId::new(node)));
                let viable = onward.filter(|&link| arrives[head(link).index()]);
                viable.map(|link| StateId::new(link.index())).collect()
            })
            .collect();
        let on_a_route = links
            .iter()
            .enumerate()
            .map(|(index, link)| {
                !network.is_closed(LinkId::new(index))
                    && link.tail != destination
                    && entered[link.tail.index()]
                    && arrives[link.head.index()]
            })
            .collect();
        Ok(Self {
            link_names: network.link_names(),
            dead_ends: links.iter().filter(|link| !arrives[link.head.index()]).count(),
            network,
            origin,
            destination,
            exits,
            on_a_route,
            congestion,
            arrival_reward,
        })
    }

    /// How many states a trip can pass through.
    pub fn usable_count(&self) -> usize {
        1 + self.on_a_route.iter().filter(|used| **used).count()
    }

    fn restart(&self) -> StateId {
        StateId::new(self.link_names.len())
    }

    /// The links to choose from; none where the only way on is `restart`.
    fn choices(&self, state: StateId) -> &[StateId] {
        match self.network.links().get(state.index()) {
            None => &self.exits[self.origin.index()],
            Some(link) if link.head == self.destination => &[],
            Some(link) => &self.exits[link.head.index()],
        }
    }

    fn after(&self, state: StateId, action: ActionId) -> StateId {
        let choice = self.choices(state).get(action.index());
        choice.copied().unwrap_or(self.restart())
    }
}

/// Marks the nodes that `neighbours` leads to from `start`.
fn flood(
    network: &Network,
    start: NodeId,
    neighbours: impl Fn(NodeId) -> Vec<NodeId>,
) -> Vec<bool> {
    let mut reached = vec![false; network.node_count()];
    let mut frontier = vec![start];
    while let Some(node) = frontier.pop() {
        if !std::mem::replace(&mut reached[node.index()], true) {
            frontier.extend(neighbours(node));
        }
    }
    reached
}

impl Game for Routing {
    fn state_count(&self) -> usize {
        self.link_names.len() + 1
    }

    fn action_count(&self, state: StateId) -> usize {
        self.choices(state).len().max(1)
    }

    fn reward(&self, state: StateId, _: ActionId, population: Population<'_>) -> f64 {
        if state == self.restart() {
            self.arrival_reward
        } else {
            -self.congestion * population.mass(state).powi(2)
        }
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        _: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        next.push((self.after(state, action), 1.0));
    }

    fn reads(&self, state: StateId) -> Option<Vec<StateId>> {
        Some(vec![state])
    }

    fn state_name(&self, state: StateId) -> String {
        let name = self.link_names.get(state.index());
        name.map_or("restart", String::as_str).to_owned()
    }

    fn action_name(&self, state: StateId, action: ActionId) -> String {
        self.state_name(self.after(state, action))
    }

    fn home(&self) -> Option<StateId> {
        Some(self.restart())
    }
}

impl Mechanics for Routing {
    fn is_usable(&self, state: StateId) -> bool {
        self.on_a_route.get(state.index()).is_none_or(|used| *used)
    }
}

impl Presentation for Routing {
    fn describe(&self) -> String {
        format!(
            "routing from node {} to node {} over {} links",
            self.network.node_name(self.origin),
            self.network.node_name(self.destination),
            self.link_names.len()
        )
    }

    fn shape(&self) -> Shape {
        Shape::Network(RoadMap::of(&self.network, &[self.origin], &[self.destination]))
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = self.network.notes().to_vec();
        let unused = self.on_a_route.iter().filter(|used| !**used).count();
        let counted = [
            (self.dead_ends, "Dead-end links, never offered as a choice"),
            (unused - self.dead_ends, "Links that no trip can reach, which stay empty"),
        ];
        let present = counted.iter().filter(|(count, _)| *count > 0);
        notes.extend(present.map(|(count, kind)| format!("{kind}: {count}.")));
        if (0..self.network.node_count())
            .any(|node| !self.network.allows_through(NodeId::new(node)))
        {
            notes.push(
                "Routing lets trips pass through zones: centroids and FIRST THRU NODE are not applied.".into(),
            );
        }
        notes
    }
}
