//! The planning driver. It has the road map, and learns a link's cost only by driving it.
//!
//! Its states are the nodes, and after them one errand for each node: "your next trip goes there".
//! At a node its actions are the node's exits, and at an errand or on arrival it has just one.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::basics::error::{Error, Result};
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, StateId};
use crate::learn::{Agent, Observation, Stage};
use crate::network::{LinkId, NodeId};
use crate::results::Stabiliser;
use crate::traffic::search::{Prices, Search, typical_cost};
use crate::traffic::streets::Streets;

/// The flow on a link that is left alone fades by the iteration's weight, and a delay is about
/// this power of a flow. So a belief fades this many times as fast.
const FADING_SPEED: f64 = 4.0;
/// Costs are blurred by this share, to break ties at random and in favour of fewer links.
const TIE_BREAK: f64 = 1e-9;

/// All that it keeps of one link.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Memory {
    belief: f64,
    /// Infinite until the link has been driven.
    lowest: f64,
    /// These two are of the present iteration.
    paid: f64,
    drives: f64,
}

const UNKNOWN: Memory = Memory { belief: 0.0, lowest: f64::INFINITY, paid: 0.0, drives: 0.0 };

pub(super) struct Planner {
    streets: Arc<Streets>,
    links: Vec<Memory>,
    /// That from which it has had this map, and the present one counted from there.
    since: u64,
    iteration: u64,
    /// By link: the blurred beliefs that this iteration plans on. Empty until its first trip.
    planned: Vec<f64>,
    destination: NodeId,
    /// The rest of its route, last link first. It keeps to it even if an iteration ends on the way.
    route: Vec<LinkId>,
    driving: Option<LinkId>,
    /// These three follow from `planned` and `destination`.
    prices: Option<Prices>,
    search: Search,
    is_searching: bool,
}

impl Planner {
    pub fn new(streets: Arc<Streets>) -> Self {
        Self {
            links: vec![UNKNOWN; streets.link_count()],
            since: 0,
            iteration: 0,
            planned: Vec::new(),
            destination: NodeId::new(0),
            route: Vec::new(),
            driving: None,
            prices: None,
            search: Search::new(&streets),
            is_searching: false,
            streets,
        }
    }

    /// Before it has planned anything. The map holds from the iteration `since`.
    pub fn use_map(&mut self, streets: Arc<Streets>, since: u64) {
        (self.streets, self.since) = (streets, since);
    }

    /// The state in which it is told of a trip to `destination`.
    pub fn errand(streets: &Streets, destination: NodeId) -> StateId {
        StateId::new(streets.node_count() + destination.index())
    }

    /// By link.
    pub fn beliefs(&self) -> impl Iterator<Item = f64> {
        self.links.iter().map(|link| link.belief)
    }

    /// Gives every member what any of them has seen. Returns how many numbers each has to tell.
    pub fn pool(members: &mut [&mut Self]) -> usize {
        let (count, links) = (members.len() as f64, members[0].links.len());
        for link in 0..links {
            let (mut pooled, mut knowing) = (UNKNOWN, 0.0);
            for own in members.iter().map(|member| member.links[link]) {
                knowing += f64::from(own.lowest.is_finite());
                pooled.belief += own.belief;
                pooled.lowest = pooled.lowest.min(own.lowest);
                pooled.paid += own.paid / count;
                pooled.drives += own.drives / count;
            }
            pooled.belief /= f64::max(knowing, 1.0);
            members.iter_mut().for_each(|member| member.links[link] = pooled);
        }
        4 * links
    }

    fn plan(&mut self, origin: NodeId, random: &mut Stream) {
        if self.planned.is_empty() {
            let least = typical_cost(self.beliefs());
            let blurred =
                |belief: f64| belief + TIE_BREAK * (belief + least) * (1.0 + random.unit());
            self.planned = self.beliefs().map(blurred).collect();
        }
        let streets = &*self.streets;
        let prices = self.prices.get_or_insert_with(|| Prices::new(streets, &self.planned));
        if !std::mem::replace(&mut self.is_searching, true) {
            self.search.start(streets, prices, self.destination);
        }
        self.search.cost_from(streets, prices, origin);
        self.route.extend(self.search.route(streets, origin));
        self.route.reverse();
    }
}

impl Agent for Planner {
    fn begin(&mut self, stage: Stage, _: &[f64]) {
        self.iteration = stage.iteration() - self.since;
        self.planned.clear();
        self.prices = None;
        self.is_searching = false;
    }

    #[inline]
    fn act(&mut self, state: StateId, _: usize, random: &mut Stream) -> ActionId {
        if let Some(node) = state.index().checked_sub(self.streets.node_count()) {
            self.is_searching &= self.destination.index() == node;
            self.destination = NodeId::new(node);
            return ActionId::new(0);
        }
        let node = NodeId::new(state.index());
        if self.route.is_empty() && node != self.destination {
            self.plan(node, random);
        }
        self.driving = self.route.pop();
        ActionId::new(self.driving.map_or(0, |link| self.streets.exit_number(link)))
    }

    #[inline]
    fn observe(&mut self, seen: Observation, _: &mut Stream) {
        if let Some(link) = self.driving.take() {
            let memory = &mut self.links[link.index()];
            memory.paid -= seen.reward;
            memory.drives += 1.0;
        }
    }

    fn end(&mut self) {
        let fading = (FADING_SPEED
            * crate::learn::Averaging::of(Stabiliser::Averaged).weight(self.iteration))
        .min(1.0);
        for link in &mut self.links {
            if link.drives > 0.0 {
                let cost = link.paid / link.drives;
                *link = Memory { belief: cost, lowest: link.lowest.min(cost), ..UNKNOWN };
            } else if link.lowest.is_finite() {
                link.belief += fading * (link.lowest - link.belief);
            }
        }
    }

    fn save_state(&self, out: &mut StateWriter) -> Result<()> {
        out.put("links", &self.links)?;
        out.put("iteration", &self.iteration)?;
        out.put("planned", &self.planned)?;
        out.put("destination", &self.destination.index())?;
        out.put("route", &self.route.iter().map(|link| link.index()).collect::<Vec<_>>())
    }

    fn restore_state(&mut self, saved: StateReader<'_>) -> Result<()> {
        self.links = saved.get("links")?;
        self.iteration = saved.get("iteration")?;
        self.planned = saved.get("planned")?;
        self.destination = NodeId::new(saved.get("destination")?);
        self.route = saved.get::<Vec<usize>>("route")?.into_iter().map(LinkId::new).collect();
        match self.links.len() == self.streets.link_count() {
            true => Ok(()),
            false => Err(Error::input("its driver knows another network")),
        }
    }
}
