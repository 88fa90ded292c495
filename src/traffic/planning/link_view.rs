//! What an onlooker sees of a city: a vehicle is on a link, or between trips.
//!
//! A planning world's census, history and replay are by these positions. Where a vehicle goes next
//! depends on its destination, which they do not hold, so this is no game to solve or to learn: the
//! world moves its vehicles itself, and here each position just stays as it is.

use std::sync::Arc;

use crate::basics::figure::Count;
use crate::basics::limits;
use crate::basics::space::{ActionId, StateId};
use crate::game::{Game, Mechanics, Population, Presentation, Shape};
use crate::network::NodeId;
use crate::traffic::game::Traffic;

pub(crate) struct LinkView(pub Arc<Traffic>);

impl Game for LinkView {
    fn state_count(&self) -> usize {
        self.0.roads.costs.len() + 1
    }

    fn action_count(&self, _: StateId) -> usize {
        1
    }

    fn reward(&self, _: StateId, _: ActionId, _: Population<'_>) -> f64 {
        0.0
    }

    fn transitions(
        &self,
        state: StateId,
        _: ActionId,
        _: Population<'_>,
        next: &mut Vec<(StateId, f64)>,
    ) {
        next.push((state, 1.0));
    }

    fn home(&self) -> Option<StateId> {
        Some(StateId::new(self.0.roads.costs.len()))
    }
}

impl Mechanics for LinkView {
    fn further_numbers(&self) -> Vec<f64> {
        let Traffic { roads, trips, total_demand, .. } = &*self.0;
        let number = |node: NodeId| node.index() as f64;
        // Three points fix a cost's curve, and logarithms keep them within single precision.
        let links = roads.network.links().iter().zip(&roads.costs).flat_map(|(link, cost)| {
            let [empty, busy, jammed] =
                [0.0, 0.01, 1.0].map(|share| cost.at(share * total_demand).ln_1p());
            [number(link.tail), number(link.head), empty, busy, jammed]
        });
        let trips = trips
            .iter()
            .flat_map(|trip| [number(trip.origin), number(trip.destination), trip.volume]);
        let terminals = roads.streets.is_terminal.iter().map(|is_terminal| f64::from(*is_terminal));
        links.chain(trips).chain(terminals).collect()
    }
}

impl Presentation for LinkView {
    fn describe(&self) -> String {
        self.0.describe()
    }

    fn shape(&self) -> Shape {
        self.0.shape()
    }

    fn notes(&self) -> Vec<String> {
        let left_out = self.0.state_count().is_none().then(|| {
            format!(
                "`states.csv` and `policy.csv` are left out, as they would have more than {} states or {} actions. `links.csv` has the flows.",
                Count(limits::STATES.most),
                Count(limits::PAIRS.most)
            )
        });
        self.0.notes.iter().cloned().chain(left_out).collect()
    }
}
