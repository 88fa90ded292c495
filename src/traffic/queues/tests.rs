use proptest::prelude::*;

use super::calendar::{Calendar, Turn};
use super::city::{City, Journey, drive};
use super::commuters::Morning;
use super::gap::{exact_gap, regrets, sampled_gap};
use crate::network::LinkId;
use crate::scenario::Exact;
use crate::sim::Workers;
use crate::testing::scenario;
use crate::traffic::commuting::{Commuter, News};
use crate::traffic::map::Route;

fn city(ron: &str) -> (City, Vec<(u32, f64)>) {
    let scenario = scenario(ron, &[]);
    let Exact::Queues(game) = scenario.exact else { panic!("it has no queues") };
    let vehicles = scenario.setup.vehicles;
    (
        City::new(game.clone(), vehicles, game.traffic.destination_nodes(), &Workers::new(1)),
        game.timetable(vehicles),
    )
}

fn journeys<'a>(city: &'a City, timetable: &[(u32, f64)], routes: &'a [Route]) -> Vec<Journey<'a>> {
    let vehicles = (0..).zip(timetable).zip(routes);
    vehicles
        .map(|((vehicle, &(trip, time)), route)| Journey {
            trip: city.trip(trip),
            departure: Turn { time, vehicle },
            route,
        })
        .collect()
}

proptest! {
    #![proptest_config(crate::testing::seeded(12))]

    /// Each event that is taken adds one more, so that some fall into the present stretch.
    #[test]
    fn the_calendar_gives_events_in_order(times in prop::collection::vec((0u32..40, 0.0..1.0f64, 0..3usize), 3000..6000)) {
        let mut calendar = Calendar::new();
        let time = |&(whole, part, kind): &(u32, f64, usize)| [f64::from(whole / 20), part * 1e-3, f64::from(whole) + part][kind];
        (0..).zip(&times).for_each(|(vehicle, own)| calendar.add(Turn { time: time(own), vehicle }, true));
        let mut taken = Vec::new();
        while let Some((turn, is_first)) = calendar.take() {
            taken.push(turn);
            if is_first {
                calendar.add(Turn { time: turn.time + time(&times[times.len() - 1 - turn.vehicle as usize]), ..turn }, false);
            }
        }
        prop_assert!(taken.len() == 2 * times.len() && taken.is_sorted());
    }
}

/// Of 200 intervals of 95%, more than 21 miss with a chance below one in a thousand.
#[test]
fn the_interval_of_a_sampled_gap_covers_the_exact_one() {
    let (city, timetable) = city(include_str!("../../../scenarios/rush-hour.ron"));
    let routes: Vec<Route> =
        city.free_flow_routes(timetable.iter().map(|(trip, _)| *trip)).collect();
    let (journeys, mut day, workers) =
        (journeys(&city, &timetable, &routes), city.empty_day(), Workers::new(1));
    drive(&mut day, &journeys);
    let exact = exact_gap(&day, &regrets(&city, &day, &journeys, &workers));
    let samples: Vec<_> =
        (0..200).map(|occasion| sampled_gap(&city, &day, &journeys, occasion, &workers)).collect();
    assert!(
        samples
            .iter()
            .filter(|gap| (gap.gap - exact).abs() > 1.96 * gap.gap_noise.unwrap())
            .count()
            <= 21
    );
    assert!(
        samples.iter().all(|gap| gap.gap_noise > Some(0.0) && gap.gap_noise < Some(0.05 * exact))
    );
}

/// Others jam the bypass in one city, and not in the other. Only those who are told of it can tell.
#[test]
fn an_independent_commuter_knows_nothing_of_a_queue_that_it_has_not_met() {
    let plans = |capacity: u32| {
        let (city, timetable) = city(&format!(
            "(game: Traffic(queues: Point, demand: Trips([(1, 2, 400), (3, 2, 400)]), period: 10, network: Roads([
                (from: 1, to: 2, time: 5, capacity: 600), (from: 1, to: 3, time: 1), (from: 3, to: 2, time: 5, capacity: {capacity})])))"
        ));
        let routes: Vec<Route> =
            timetable.iter().map(|(trip, _)| [LinkId::new(2 * *trip as usize)].into()).collect();
        let (journeys, mut day, workers) =
            (journeys(&city, &timetable, &routes), city.empty_day(), Workers::new(1));
        drive(&mut day, &journeys);
        let memories: Vec<Commuter> =
            routes.iter().map(|route| Commuter::new(0, route.clone())).collect();
        let morning = Morning {
            city: &city,
            yesterday: &day,
            journeys: &journeys,
            vehicles: 0..400,
            today: 2,
            chance: 0.5,
            seed: 1,
        };
        let alone = morning.trials(News::None, |vehicle| memories.get(vehicle), &workers).0;
        [alone, morning.pooled_plans(&workers)].map(|plans| {
            plans.into_iter().map(|plan| (plan.vehicle, plan.route)).collect::<Vec<_>>()
        })
    };
    let ([alone, pooled], [alone_by_a_jam, pooled_by_a_jam]) = (plans(9000), plans(100));
    assert!(alone.len() > 100 && alone == alone_by_a_jam);
    assert!(pooled.len() > 100 && pooled_by_a_jam.is_empty());
}
