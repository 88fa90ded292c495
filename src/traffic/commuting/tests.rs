//! A commuter's search is right, and it is blind to the links that it has not met.

use std::collections::BTreeSet;

use super::commuter::{Commuter, Drive, Notes};
use super::day::Town;
use crate::basics::random::{Purpose, Stream};
use crate::network::LinkId;
use crate::referee::Detail;
use crate::sim::{Simulation, Workers};
use crate::testing::scenario;
use crate::traffic::map::{Map, Route, RouteSearch};
use crate::traffic::search::{Prices, Search};

#[test]
fn its_search_finds_what_the_solvers_does() {
    let traffic = scenario("grid-city", &[]).traffic.unwrap();
    let (map, streets) = (Map::new(&traffic, &Workers::new(1)), &*traffic.roads.streets);
    let mut search = RouteSearch::new(&map, &map.free_costs);
    let mut random = Stream::new(1, Purpose::Referee, 0);
    for trip in traffic.trips.iter().cycle().take(300) {
        let costs: Vec<f64> =
            map.free_costs.iter().map(|free| free + 20.0 * random.unit().powi(6)).collect();
        let mut other = Search::new(streets);
        let prices = Prices::new(streets, &costs);
        other.start(streets, &prices, trip.destination);
        let due = other.cost_from(streets, &prices, trip.origin);
        for (bound, is_found) in
            [(f64::INFINITY, true), (due * 1.000001, true), (due * 0.999999, false)]
        {
            costs
                .iter()
                .enumerate()
                .for_each(|(link, cost)| search.believe(LinkId::new(link), *cost));
            let found = search.cheapest(*trip, bound);
            assert_eq!(found.is_some(), is_found);
            let Some((route, cost)) = found else { continue };
            assert!(
                (cost - due).abs() < 1e-9 && (Drive::new(&route, &costs).cost() - due).abs() < 1e-9
            );
            let end = route.iter().try_fold(trip.origin, |node, link| {
                (streets.tail(*link) == node).then(|| streets.head(*link))
            });
            assert_eq!(end, Some(trip.destination));
        }
    }
}

/// What one commuter drives, if it plans whenever it can and the days have these costs.
fn drives(town: &Town, trip: u32, days: &[Vec<f64>]) -> Vec<Route> {
    let (map, errand) = (&town.map, town.traffic.trips[trip as usize]);
    let (mut search, mut notes) = (RouteSearch::new(map, &map.free_costs), Notes::new(map));
    let mut own = Commuter::new(trip, search.cheapest(errand, f64::INFINITY).unwrap().0);
    let mut driven = vec![own.habit.clone()];
    for (today, costs) in (2..).zip(days.windows(2)) {
        let habit = own.habit.clone();
        let yesterday = Drive::new(&habit, &costs[0]);
        let trial = own
            .drove_its_habit(today)
            .then(|| own.plan(&mut search, map, errand, today, yesterday, [].into_iter()))
            .flatten();
        driven.push(trial.clone().unwrap_or(habit.clone()));
        if let Some(trial) = trial {
            let lesson =
                own.compare(map, today, yesterday, Drive::new(&trial, &costs[1]), &mut notes);
            own.tried_on = today;
            own.learn(trial, lesson, true);
        }
    }
    driven
}

#[test]
fn an_independent_commuter_is_blind_to_links_that_it_did_not_drive_on_that_day() {
    let mut simulation =
        Simulation::of(&scenario("grid-city", &[("learner.count", "All")]).setup, Detail::Lean, 1);
    let mut days = Vec::new();
    for _ in 0..60 {
        simulation.step().unwrap();
        days.push(simulation.world().resource::<Town>().costs.clone());
    }
    let town = simulation.world().resource::<Town>();
    let (mut explored, mut swayed) = (0, 0);
    for trip in 0..town.traffic.trips.len() as u32 {
        let driven = drives(town, trip, &days);
        explored += usize::from(driven.iter().collect::<BTreeSet<_>>().len() > 1);
        let changed = |where_driven: bool| -> Vec<Vec<f64>> {
            let change = |(link, cost): (usize, &f64), route: &Route| {
                cost + f64::from(route.contains(&LinkId::new(link)) == where_driven)
                    * (link % 7) as f64
            };
            days.iter()
                .zip(&driven)
                .map(|(costs, route)| {
                    costs.iter().enumerate().map(|link| change(link, route)).collect()
                })
                .collect()
        };
        assert_eq!(drives(town, trip, &changed(false)), driven);
        swayed += usize::from(drives(town, trip, &changed(true)) != driven);
    }
    assert!(explored.min(swayed) > town.traffic.trips.len() / 2, "{explored} {swayed}");
}
