//! The Nash gap of every commuter, exactly: what it would save on the cheapest of all routes, with
//! everyone else on their habits and itself counted on the links that it moves to.

use bevy_ecs::prelude::*;

use super::commuter::{Commuter, Drive};
use super::day::Town;
use super::kernel::CommuterKernel;
use crate::basics::error::Result;
use crate::sim::{FiniteGame, Sums, Workers};
use crate::traffic::map::RouteSearch;

/// Roughly the nanoseconds of a search, for each link of a trip.
const SEARCH_COST: f64 = 500.0;

impl FiniteGame for CommuterKernel {
    fn is_exact(&self) -> bool {
        true
    }

    fn samples_per_stretch(&self, _: u64) -> u64 {
        1
    }

    fn sample(&self, _: &World, _: usize, _: &mut Sums) -> Result<()> {
        Ok(())
    }

    /// Each commuter has a deviation of its own.
    fn fit(&self, _: &World, _: &Sums) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    fn nash_gaps(
        &self,
        world: &World,
        group: usize,
        _: &Sums,
        _: &[f64],
        _: &[f64],
    ) -> Result<Vec<Vec<f64>>> {
        let town = world.resource::<Town>();
        let habits = town.habits();
        let [staying, joining] = [0, 1].map(|more| town.costs_at(&habits, more));
        let vehicles = town.parties[group].vehicles.clone();
        let cost = vehicles.len() as f64 * SEARCH_COST * town.traffic.least_trip_ticks;
        let start = || RouteSearch::new(&town.map, &joining);
        let shifts =
            world.resource::<Workers>().in_shifts(vehicles, cost, start, |search, vehicles| {
                // Those with one trip are neighbours, and have few habits between them.
                let mut known: Vec<(&Commuter, f64)> = Vec::new();
                let commuters = town.entities[vehicles]
                    .iter()
                    .filter_map(|entity| world.get::<Commuter>(*entity));
                let gaps = commuters.map(|own| {
                    known.retain(|(other, _)| other.trip == own.trip);
                    if let Some((_, gap)) = known.iter().find(|(other, _)| other.habit == own.habit)
                    {
                        return *gap;
                    }
                    own.habit.iter().for_each(|link| search.believe(*link, staying[link.index()]));
                    let paid = Drive::new(&own.habit, &staying).cost();
                    let gap = search
                        .cheapest(town.traffic.trips[own.trip as usize], paid)
                        .map_or(0.0, |(_, cost)| paid - cost);
                    known.push((own, gap));
                    gap
                });
                gaps.collect::<Vec<f64>>()
            });
        Ok(vec![shifts.concat()])
    }

    fn gain(&self, _: &World, _: usize, _: Sums, _: &[f64], _: &[f64]) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }
}
