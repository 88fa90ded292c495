//! The referee of a city with queues. An equilibrium's flows need not be unique, so it looks for none: the
//! verdict rests on the gap of the last day, and on how far the estimate is from that day's entries.

use std::sync::Arc;

use bevy_ecs::prelude::*;

use super::crowd::Crowd;
use super::game::RushHour;
use super::results::DayResults;
use crate::basics::error::{Error, Result};
use crate::basics::figure::Counted;
use crate::basics::space::Space;
use crate::basics::statistics::Interval;
use crate::game::Catalogue;
use crate::referee::{
    Advice, Case, DayFigures, Evidence, Gap, GivenPolicy, GroupMeasurements, MOST_ITERATIONS,
    Measurements, Referee, ResultTables, SamplingNoise, Score, Scored, Terms, raised,
};
use crate::results::{Checks, Feedback, Finding};
use crate::sim::{Published, Setup};

/// A 95% interval reaches so many standard errors.
const STANDARD_ERRORS: f64 = 1.96;
/// M rests on about so many trips for each vehicle, and is that much less noisy than a count of them.
const TRIPS_PER_VEHICLE: f64 = 2.0;
/// Fewer vehicles may be too coarse for a fluid queue.
const SMALL_CROWD: u64 = 5000;

/// What the referee needs of a finished world beyond its [`Evidence`].
pub(super) struct LastDay {
    game: Arc<RushHour>,
    results: DayResults,
    days: Vec<DayFigures>,
    untrained: Option<DayFigures>,
}

impl LastDay {
    pub fn of(world: &World) -> Self {
        let regrets = Crowd::last_regrets(world);
        let (crowd, journeys) = Crowd::of(world);
        let (setup, city) = (world.resource::<Setup>(), &*crowd.city);
        let estimate = &world.resource::<Published>().groups[0].estimate;
        // The flows of commuters are their habits, which this day has driven.
        let mut by_link =
            city.game.by_map_position(&setup.recipes[0].states.game.compared(estimate));
        by_link = city.game.traffic.flows(&by_link);
        let estimate = (!setup.lead().is_counted_by_crowd()).then_some(&*by_link);
        let mut results = DayResults::new(city, &crowd.day, &journeys, regrets, estimate);
        results
            .flows
            .links
            .iter_mut()
            .for_each(|link| link.crowd_flow = link.crowd_flow.or(Some(link.flow)));
        Self {
            game: Arc::clone(&city.game),
            results,
            days: crowd.days.clone(),
            untrained: crowd.untrained,
        }
    }
}

pub(super) fn measure(last: LastDay, terms: &Terms, evidence: &Evidence) -> Measurements {
    let LastDay { game, mut results, days, untrained } = last;
    let tolerance = terms.tolerances.relative_gap;
    let policy = results.of_policy(evidence.settled.population.clone(), tolerance);
    let untrained =
        untrained.and_then(|day| Interval::around(day.gap, STANDARD_ERRORS * day.gap_noise?));
    results.flows.summary.queues.iter_mut().for_each(|queues| queues.untrained_gap = untrained);
    let noise = match terms.lead().is_counted_by_crowd() {
        true => 0.0,
        false => counting_noise(&game, &evidence.groups[0].estimate, terms.vehicles),
    };
    let groups = (0..terms.groups.len()).map(|index| GroupMeasurements {
        equilibrium: None,
        score: if index == 0 { results.score } else { Score::default() },
    });
    Measurements {
        groups: groups.collect(),
        policy,
        q_gap: None,
        relative_gap: Some(Gap { value: Some(results.gap), noise: 0.0 }),
        days,
        breakdown: results.gridlock,
        noise: SamplingNoise { estimate: noise, census: 0.0, at_equilibrium: noise, mse: 0.0 },
        reference_error: 0.0,
        // The gap is exact, however few the days.
        samples_per_pair: f64::INFINITY,
        passes_untrained: untrained.is_some_and(|gap| gap.high <= tolerance),
        worst_place: None,
        flows: Some(results.flows),
        tables: ResultTables {
            states: Vec::new(),
            policy: Vec::new(),
            space: Arc::new(Space::new([])),
            rows: None,
            sparse_policy: None,
        },
    }
}

/// The mean distance that sampling gives an estimate, if its counts were Poisson's. Its trips are drawn
/// more evenly than that, so this errs on the high side.
fn counting_noise(game: &RushHour, estimate: &[f64], vehicles: u64) -> f64 {
    let own = game.traffic.roads.network.own_link_count() * game.quarters();
    let scale = TRIPS_PER_VEHICLE / game.weight(vehicles);
    let counts = game.traffic.flows(estimate).into_iter().take(own).map(|flow| flow * scale);
    let (deviations, total) =
        counts.fold((0.0, 0.0), |(roots, sum), count| (roots + count.sqrt(), sum + count));
    if total > 0.0 {
        ((2.0 / std::f64::consts::PI).sqrt() * deviations / total).min(1.0)
    } else {
        0.0
    }
}

impl RushHour {
    pub fn refusal_of_tables() -> Error {
        Error::input("with queues, a policy is a route for each vehicle, and no table of states")
            .with_help(
                "`qmi judge SCENARIO --routes FILE` judges a table like a run's `vehicles.csv`",
            )
    }
}

impl Referee for RushHour {
    fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        Self::distance(self, masses, other)
    }

    fn measure_policy(&self, _: &Terms, _: &[f64]) -> Result<GivenPolicy> {
        Err(Self::refusal_of_tables())
    }

    fn score(&self, _: &Terms, _: &[f64]) -> Result<Scored> {
        Err(Self::refusal_of_tables())
    }

    fn has_reference(&self) -> bool {
        false
    }

    /// A day's share of the trips falls as its weight does, so M always rests on about as many.
    fn effective_samples(&self, _: &Terms, _: u64) -> f64 {
        1.0
    }

    fn advice(&self, checks: &Checks, run: &Case<'_>) -> Option<Advice> {
        let (terms, lead) = (run.terms, run.terms.lead());
        let longer =
            || raised("learner.iterations", terms.iterations.max(10), 4.0, MOST_ITERATIONS);
        let larger = |factor: f64| terms.larger_crowd(factor.max(4.0));
        let crowd = checks.crowd();
        let is_planning = !lead.is_counted_by_crowd();
        let is_astray =
            checks.equilibrium().finding != Finding::Met || crowd.finding == Finding::Missed;
        let pooled = || {
            ["learner=(count:All,sharing:Pooled)".to_owned(), "rivals=[]".to_owned()]
                .into_iter()
                .take(terms.groups.len().min(2))
        };
        let cause = if is_planning
            && is_astray
            && self.spills_back
            && lead.feedback == Feedback::Estimate
        {
            Advice::new(
                "The driver is paid by the point queues of its own estimate, which know nothing of spillback. \
                 Commuters meet the real queues.",
                pooled(),
            )
        } else if is_planning && !is_astray {
            Advice::new(
                format!(
                    "With {}, a quarter of an hour has too few on each link to compare the estimate with.",
                    Counted(terms.vehicles, "vehicle")
                ),
                larger((2.0 * crowd.noise / crowd.tolerance).powi(2)),
            )
        } else if terms.vehicles < SMALL_CROWD && terms.iterations >= 50 {
            let cause = format!(
                "The demand is carried by {}, each whole. One more in a queue changes its wait by much, which leaves a gap that more days do not close.",
                Counted(terms.vehicles, "vehicle")
            );
            Advice::new(cause, larger(2.0 * SMALL_CROWD as f64 / terms.vehicles as f64))
        } else {
            let cause = "Each change of route moves the queues of all who come later, so long queues take more days to balance.";
            Advice::new(cause, [longer()])
        };
        Some(
            run.measured
                .breakdown
                .iter()
                .map(Advice::saying)
                .fold(Advice::default(), Advice::and)
                .and(cause),
        )
    }

    fn describe_assumptions(&self, _: &Terms) -> Vec<(&'static str, String)> {
        vec![(
            "knowledge",
            "a driver has the road map with its free-flow times, and learns only the waits".into(),
        )]
    }
}
