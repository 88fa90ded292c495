//! The states of the Traffic game, and which follows which. Only the tabular learners lay them all
//! out at once.
//!
//! Each destination has a state for every trip to it that is about to depart, and one for every
//! link that such a trip can use. U-turns and self loops are left out, as no cheapest route has one.

use super::roads::Roads;
use crate::basics::error::Result;
use crate::basics::limits;
use crate::basics::space::{ActionId, StateId};
use crate::network::{LinkId, NodeId, Trip};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TripStage {
    Departure { origin: NodeId, destination: NodeId },
    Link { link: LinkId, destination: NodeId },
    Restart,
}

#[derive(Debug)]
pub(crate) struct Layout {
    /// By state. The last is `restart`.
    pub stages: Vec<TripStage>,
    /// By trip.
    pub departures: Vec<StateId>,
    choice_starts: Vec<u32>,
    choices: Vec<StateId>,
}

impl Layout {
    /// `trips` are sorted by destination, and each has a route.
    pub fn new(roads: &Roads, trips: &[Trip]) -> Result<Self> {
        let mut layout = Self {
            stages: Vec::new(),
            departures: Vec::new(),
            choice_starts: vec![0],
            choices: Vec::new(),
        };
        for trips in trips.chunk_by(|a, b| a.destination == b.destination) {
            layout.add_destination(roads, trips);
            limits::STATES.admit(layout.stages.len() as u64)?;
            limits::PAIRS.admit(layout.choices.len() as u64)?;
        }
        layout.stages.push(TripStage::Restart);
        layout.choice_starts.push(layout.choices.len() as u32);
        Ok(layout)
    }

    /// The links to choose from; none where the only way on is `restart`.
    pub fn choices(&self, state: StateId) -> &[StateId] {
        &self.choices[self.choice_starts[state.index()] as usize
            ..self.choice_starts[state.index() + 1] as usize]
    }

    pub fn restart(&self) -> StateId {
        StateId::new(self.stages.len() - 1)
    }

    pub fn link_of(&self, state: StateId) -> Option<LinkId> {
        if let TripStage::Link { link, .. } = self.stages[state.index()] {
            Some(link)
        } else {
            None
        }
    }

    pub fn state_name(&self, roads: &Roads, state: StateId) -> String {
        let name = |node| roads.network.node_name(node);
        match self.stages[state.index()] {
            TripStage::Departure { origin, destination } => {
                ["from ", name(origin), " to ", name(destination)].concat()
            }
            TripStage::Link { link, destination } => {
                [&roads.names[link.index()], " to ", name(destination)].concat()
            }
            TripStage::Restart => "restart".into(),
        }
    }

    pub fn action_count(&self, state: StateId) -> usize {
        self.choices(state).len().max(1)
    }

    /// Where `action` leads from any state but `restart`.
    pub fn after(&self, state: StateId, action: ActionId) -> StateId {
        self.choices(state).get(action.index()).copied().unwrap_or(self.restart())
    }

    pub fn action_name(&self, roads: &Roads, state: StateId, action: ActionId) -> String {
        match self.link_of(self.after(state, action)) {
            Some(link) => roads.names[link.index()].clone(),
            None if state == self.restart() => "next trip".into(),
            None => "restart".into(),
        }
    }

    /// Numbers the links breadth first from the origins, so that only those in reach get a state.
    fn add_destination(&mut self, roads: &Roads, trips: &[Trip]) {
        let (network, destination) = (&roads.network, trips[0].destination);
        let (links, arrives) = (network.links(), links_that_arrive(roads, destination));
        let mut state_of: Vec<Option<StateId>> = vec![None; links.len()];
        let mut next = self.stages.len();
        self.departures.extend((next..next + trips.len()).map(StateId::new));
        self.stages.extend(
            trips.iter().map(|trip| TripStage::Departure { origin: trip.origin, destination }),
        );
        while let Some(&stage) = self.stages.get(next) {
            let (came_from, node) = match stage {
                TripStage::Link { link, .. } => {
                    (Some(links[link.index()].tail), links[link.index()].head)
                }
                TripStage::Departure { origin, .. } => (None, origin),
                TripStage::Restart => break,
            };
            let onward = if node == destination { &[] } else { network.outgoing(node) };
            for &link in onward
                .iter()
                .filter(|link| arrives[link.index()] && Some(links[link.index()].head) != came_from)
            {
                self.choices.push(*state_of[link.index()].get_or_insert_with(|| {
                    self.stages.push(TripStage::Link { link, destination });
                    StateId::new(self.stages.len() - 1)
                }));
            }
            self.choice_starts.push(self.choices.len() as u32);
            next += 1;
        }
    }
}

/// By link: whether a vehicle on it can go on to `destination`.
fn links_that_arrive(roads: &Roads, destination: NodeId) -> Vec<bool> {
    let (network, links) = (&roads.network, roads.network.links());
    let mut arrives = vec![false; links.len()];
    let mut frontier = network.incoming(destination).to_vec();
    while let Some(id) = frontier.pop() {
        let link = links[id.index()];
        let is_usable =
            roads.costs[id.index()].is_open() && link.tail != link.head && link.tail != destination;
        if is_usable
            && !std::mem::replace(&mut arrives[id.index()], true)
            && !roads.streets.is_terminal[link.tail.index()]
        {
            frontier.extend(
                network
                    .incoming(link.tail)
                    .iter()
                    .filter(|earlier| links[earlier.index()].tail != link.head),
            );
        }
    }
    arrives
}
