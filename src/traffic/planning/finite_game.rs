//! The finite game of a city. The deviator pays each link's
//! cost with itself on it. As with exploitability, its gain is on the rest of its trip.

use bevy_ecs::prelude::*;

use super::crowd::RoadCrowd;
use super::kernel::RoadKernel;
use crate::basics::error::Result;
use crate::referee::exact::dot;
use crate::sim::{Census, FiniteGame, Sums, Workers, deviator};
use crate::traffic::loading::Loading;
use crate::traffic::search::{Prices, Search};

impl FiniteGame for RoadKernel {
    fn sample(&self, world: &World, group: usize, sums: &mut Sums) -> Result<()> {
        let links = self.traffic.roads.costs.len();
        let mut counts = world.resource::<Census>().counts.clone();
        counts[deviator(world, group)?.index()] -= 1.0;
        counts[..links].iter_mut().for_each(|count| *count += 1.0);
        counts[links] = counts[links].max(1.0);
        sums.rewards.resize(links, 0.0);
        sums.rewards
            .iter_mut()
            .zip(self.traffic.charges(&counts))
            .for_each(|(sum, cost)| *sum -= cost);
        Ok(())
    }

    /// By link: how much more often a vehicle goes on to drive it by the cheapest routes than by the
    /// published ones.
    fn fit(&self, world: &World, sums: &Sums) -> Result<Vec<f64>> {
        let traffic = &*self.traffic;
        let streets = &*traffic.roads.streets;
        let policy = world.resource::<RoadCrowd>().newest();
        let flows = Loading::of(traffic, policy, world.resource::<Workers>()).routes;
        let costs: Vec<f64> = sums.rewards.iter().map(|sum| -sum / sums.samples as f64).collect();
        let prices = Prices::new(streets, &costs);
        let mut search = Search::new(streets);
        let mut more_often = vec![0.0; costs.len()];
        for ((index, bush), destination) in
            policy.bushes.iter().enumerate().zip(traffic.destination_nodes())
        {
            let waiting = flows.bushes[index].about_to_choose(traffic, index);
            search.start(streets, &prices, destination);
            for (exit, vehicles) in
                bush.0.iter().zip(&waiting).filter(|(_, vehicles)| **vehicles > 0.0)
            {
                search.cost_from(streets, &prices, exit.tail);
                search
                    .route(streets, exit.tail)
                    .for_each(|link| more_often[link.index()] += vehicles);
            }
            bush.0
                .iter()
                .zip(bush.spread(waiting))
                .for_each(|(exit, flow)| more_often[exit.link.index()] -= flow);
        }
        let vehicles = flows.ticks();
        Ok(more_often.into_iter().map(|count| count / vehicles).collect())
    }

    /// Only the lead group's routes are kept.
    fn gain(
        &self,
        _: &World,
        group: usize,
        sums: Sums,
        deviation: &[f64],
        _: &[f64],
    ) -> Result<Vec<f64>> {
        Ok(Vec::from_iter(
            (group == 0).then(|| dot(deviation, &sums.rewards) / sums.samples as f64),
        ))
    }
}
