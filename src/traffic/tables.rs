//! The rows of `states.csv` and `policy.csv`, made from routes one destination at a time.

use std::sync::Arc;

use super::game::Traffic;
use super::layout::{Layout, TripStage};
use super::routes::Routes;
use super::search::{Prices, Search};
use crate::basics::random::normalise;
use crate::basics::space::{ActionId, StateId};
use crate::network::LinkId;
use crate::results::{PolicyRow, RowSource, StateRow};

pub(super) struct StateTables {
    pub traffic: Arc<Traffic>,
    /// By link: what the action values rest on.
    pub costs: Vec<f64>,
    /// The policy, and the population that stands for any of the next two that is missing.
    pub own: Routes,
    pub crowd: Option<Routes>,
    pub induced: Option<Routes>,
    pub equilibrium: Option<Routes>,
}

impl StateTables {
    pub fn of(traffic: &Arc<Traffic>, own: Routes, costs: Vec<f64>) -> Self {
        let traffic = Arc::clone(traffic);
        Self { traffic, costs, own, crowd: None, induced: None, equilibrium: None }
    }

    /// With each destination's own layout, and a state in it. `restart` comes last.
    fn each_state(&self, mut visit: impl FnMut(usize, &Layout, StateId)) {
        let count = self.traffic.destination_count();
        for destination in 0..count {
            let layout = Layout::new(&self.traffic.roads, self.traffic.trips_to(destination))
                .expect("there are tables only within the limits");
            let states = layout.restart().index() + usize::from(destination + 1 == count);
            (0..states).for_each(|state| visit(destination, &layout, StateId::new(state)));
        }
    }
}

impl RowSource for StateTables {
    fn states(&self, visit: &mut dyn FnMut(StateRow)) {
        let (traffic, own) = (&*self.traffic, Some(&self.own));
        let columns = [own, self.crowd.as_ref(), self.induced.as_ref(), self.equilibrium.as_ref()]
            .map(|routes| routes.map(|routes| (routes, routes.ticks())));
        self.each_state(|destination, layout, state| {
            let mass = |(routes, ticks): (&Routes, f64)| {
                let weight = match layout.stages[state.index()] {
                    // A destination's departures are its first states.
                    TripStage::Departure { .. } => {
                        routes.departures[traffic.destinations[destination].start + state.index()]
                    }
                    TripStage::Link { link, .. } => {
                        routes.bushes[destination].weight(&traffic.roads.streets, link)
                    }
                    TripStage::Restart => routes.departures.iter().sum(),
                };
                weight / ticks
            };
            let [estimate, crowd, induced, equilibrium] = columns.map(|column| column.map(mass));
            let or_own = |mass: Option<f64>| mass.or(estimate).unwrap_or_default();
            visit(StateRow {
                state: layout.state_name(&traffic.roads, state),
                estimate: or_own(estimate),
                crowd: or_own(crowd),
                induced: or_own(induced),
                equilibrium,
            });
        });
    }

    fn choices(&self, visit: &mut dyn FnMut(&[PolicyRow])) {
        let (roads, streets) = (&self.traffic.roads, &*self.traffic.roads.streets);
        let (prices, mut search) = (Prices::new(streets, &self.costs), Search::new(streets));
        let (mut rows, mut shares, mut values) = (Vec::new(), Vec::new(), Vec::new());
        self.each_state(|destination, layout, state| {
            if state.index() == 0 {
                search.start(streets, &prices, self.traffic.trips_to(destination)[0].destination);
            }
            let cost = |link: LinkId| self.costs[link.index()];
            let links = || layout.choices(state).iter().filter_map(|next| layout.link_of(*next));
            let here = layout.link_of(state).map_or(0.0, cost);
            values.clear();
            values.extend(links().map(|link| {
                -(here + cost(link) + search.cost_from(streets, &prices, streets.head(link)))
            }));
            shares.clear();
            shares.extend(links().map(|link| self.own.bushes[destination].weight(streets, link)));
            if shares.is_empty() {
                shares.push(1.0);
                values.push(0.0 - here);
            } else if shares.iter().all(|share| *share == 0.0) {
                // The search's own way comes first among ties, as that cannot lead in a circle.
                let node = links().next().map(|link| streets.tail(link));
                let cheapest = node.and_then(|node| {
                    search.cost_from(streets, &prices, node);
                    search.route(streets, node).next()
                });
                let best = (0..values.len()).max_by(|&a, &b| values[a].total_cmp(&values[b]));
                shares[links().position(|link| Some(link) == cheapest).or(best).unwrap_or(0)] = 1.0;
            }
            normalise(&mut shares);
            let name = layout.state_name(roads, state);
            rows.clear();
            rows.extend(shares.iter().zip(&values).enumerate().map(|(action, (share, value))| {
                PolicyRow {
                    state: name.clone(),
                    action: layout.action_name(roads, state, ActionId::new(action)),
                    probability: *share,
                    q: Some(*value),
                }
            }));
            visit(&rows);
        });
    }
}
