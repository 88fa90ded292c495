//! The game, with every state laid out.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::logit::Logit;
use crate::basics::error::{Error, Result};
use crate::basics::figure::Count;
use crate::basics::limits;
use crate::basics::space::{ActionId, StateId};
use crate::game::Catalogue;
use crate::game::{Game, Mechanics, Population, Presentation, Shape};
use crate::network::{LinkId, WARNING};
use crate::traffic::assignment::cheapest_total;
use crate::traffic::game::Traffic;
use crate::traffic::layout::Layout;

/// A learner pays at least this share of a mean trip for any link. On a cycle of free links it
/// would otherwise be content to drive for ever.
const LEAST_COST: f64 = 1e-3;

/// Anaheim, with a third fewer states, is learned to within 1%. Barcelona has five times as many.
const MOST_LEARNABLE: usize = 50_000;
const USE_PLANNING: &str =
    "`method: Planning` keeps no such table, and is the default where no field asks for one.";

#[derive(Debug)]
pub(crate) struct TabularTraffic {
    pub(super) traffic: Arc<Traffic>,
    pub(in crate::traffic) layout: Layout,
    /// The mean cost of a trip on empty roads.
    free_trip_cost: f64,
    /// By link: its state for each destination.
    states_on: Vec<Vec<StateId>>,
}

impl TabularTraffic {
    pub fn new(traffic: Arc<Traffic>) -> Result<Self> {
        let (destinations, links) = (traffic.destination_count(), traffic.roads.costs.len());
        let layout = Layout::new(&traffic.roads, &traffic.trips).map_err(|_| {
            Error::input(format!(
                "too many states for a table: {destinations} destinations times {links} links, and the limit is {} states with {} actions",
                limits::STATES.most,
                limits::PAIRS.most
            ))
            .with_help(USE_PLANNING)
        })?;
        let mut states_on = vec![Vec::new(); links];
        for state in (0..layout.stages.len()).map(StateId::new) {
            layout.link_of(state).inspect(|link| states_on[link.index()].push(state));
        }
        let free_cost = cheapest_total(&traffic, &vec![0.0; links]);
        let free_trip_cost = if free_cost > 0.0 { free_cost / traffic.total_demand } else { 1.0 };
        Ok(Self { traffic, layout, free_trip_cost, states_on })
    }

    /// No route uses a link twice, so a flow above the whole demand is an artefact of wandering.
    fn charge(&self, link: LinkId, flow_of: impl Fn(usize) -> f64) -> f64 {
        let capped = |link: usize| flow_of(link).min(self.traffic.total_demand);
        self.traffic.roads.cost_of(link.index(), capped).max(self.least_cost())
    }

    /// `None` unless the policy is a softmax.
    pub(in crate::traffic) fn logit(&self) -> Option<Logit<'_>> {
        Some(Logit {
            traffic: &self.traffic,
            layout: &self.layout,
            dispersion: self.traffic.dispersion?,
        })
    }

    /// A warning where circles outweigh the routes that arrive.
    pub fn doubt_of_logit(&self) -> Option<String> {
        let (logit, empty) = (self.logit()?, vec![0.0; self.traffic.roads.costs.len()]);
        let extent = match logit.first_loading(&empty) {
            Some((flows, _)) if flows == empty => return None,
            Some(_) => {
                "on empty roads, so a logit equilibrium exists only as far as congestion makes circles dearer"
            }
            None => "whatever the flows, so no logit equilibrium exists",
        };
        Some(format!(
            "{WARNING}At an `inverse_temperature` of {}, routes that go round in circles outweigh those that arrive {extent}. A higher one changes that.",
            logit.dispersion
        ))
    }

    pub(in crate::traffic) fn least_cost(&self) -> f64 {
        LEAST_COST * self.free_trip_cost
    }
}

impl Game for TabularTraffic {
    fn state_count(&self) -> usize {
        self.layout.stages.len()
    }

    fn action_count(&self, state: StateId) -> usize {
        self.layout.action_count(state)
    }

    /// Counts trips by `restart` alone, since adding up the departures too would slow every step.
    fn reward(&self, state: StateId, _: ActionId, population: Population<'_>) -> f64 {
        let flow_of = |link: usize| {
            let mass: f64 = self.states_on[link].iter().map(|&state| population.mass(state)).sum();
            self.traffic.total_demand * mass / population.mass(self.layout.restart()).max(1e-12)
        };
        self.layout.link_of(state).map_or(0.0, |link| -self.charge(link, flow_of))
    }

    fn transitions(
        &self,
        state: StateId,
        action: ActionId,
        _: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        if state == self.layout.restart() {
            next.extend(
                self.layout
                    .departures
                    .iter()
                    .zip(&self.traffic.trips)
                    .map(|(&departure, trip)| (departure, trip.volume / self.traffic.total_demand)),
            );
        } else {
            next.push((self.layout.after(state, action), 1.0));
        }
    }

    fn state_name(&self, state: StateId) -> String {
        self.layout.state_name(&self.traffic.roads, state)
    }

    fn action_name(&self, state: StateId, action: ActionId) -> String {
        self.layout.action_name(&self.traffic.roads, state, action)
    }

    fn home(&self) -> Option<StateId> {
        Some(self.layout.restart())
    }
}

impl Mechanics for TabularTraffic {
    fn carries_value(&self, state: StateId) -> bool {
        state != self.layout.restart()
    }

    fn trip_ticks(&self) -> Option<RangeInclusive<u64>> {
        let mut is_seen = vec![false; self.state_count()];
        let (mut reached, mut fewest) = (self.layout.departures.clone(), 2);
        while reached.iter().all(|state| !self.layout.choices(*state).is_empty()) {
            let onward = reached.iter().flat_map(|state| self.layout.choices(*state)).copied();
            reached = onward
                .filter(|next| !std::mem::replace(&mut is_seen[next.index()], true))
                .collect();
            fewest += 1;
        }
        Some(fewest..=self.traffic.roads.streets.node_count() as u64 + 1)
    }

    fn fill_rewards(&self, population: Population<'_>, rewards: &mut [f64]) {
        let states = || (0..self.state_count()).map(StateId::new);
        let mut by_map_position = vec![0.0; self.map_position_count()];
        states().for_each(|state| {
            by_map_position[self.map_position_of(state)] += population.mass(state)
        });
        let flows = self.traffic.flows(&by_map_position);
        let charges =
            (0..flows.len()).map(|link| -self.charge(LinkId::new(link), |link| flows[link]));
        let charges: Vec<f64> = charges.chain([0.0]).collect();
        let by_pair = states().flat_map(|state| {
            std::iter::repeat_n(charges[self.map_position_of(state)], self.action_count(state))
        });
        rewards.iter_mut().zip(by_pair).for_each(|(reward, charge)| *reward = charge);
    }
}

impl Presentation for TabularTraffic {
    fn describe(&self) -> String {
        self.traffic.describe()
    }

    fn shape(&self) -> Shape {
        self.traffic.shape()
    }

    fn notes(&self) -> Vec<String> {
        let states = self.state_count();
        let warning = (states > MOST_LEARNABLE).then(|| {
            format!(
                "This network has {} states, and a tabular learner is slow and may not converge beyond about {}. {USE_PLANNING}",
                Count(states as u64),
                Count(MOST_LEARNABLE as u64)
            )
        });
        self.traffic.notes.iter().cloned().chain(warning).chain(self.doubt_of_logit()).collect()
    }

    fn has_flows(&self) -> bool {
        true
    }

    fn map_position_count(&self) -> usize {
        self.traffic.roads.costs.len() + 1
    }

    fn map_position_of(&self, state: StateId) -> usize {
        self.layout.link_of(state).map_or(self.traffic.roads.costs.len(), LinkId::index)
    }
}
