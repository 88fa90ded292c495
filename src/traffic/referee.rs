//! The referee of a city. It works on link flows and on the routes that were used, so nothing here has
//! an entry for every destination and link. Populations are by map position.

use std::sync::{Arc, OnceLock};

use super::assignment::{TOLERANCE, relative_gap, solve_near, worst_gap};
use super::flows;
use super::game::Traffic;
use super::loading::Loading;
use super::route_policy::{RoutePolicy, SparseRows};
use super::routes::{Routes, untrained_routes};
use super::tables::StateTables;
use super::tabular::{TabularTraffic, logit_routes};
use crate::basics::error::Result;
use crate::basics::figure::finite;
use crate::basics::space::Space;
use crate::game::Catalogue;
use crate::referee::{
    DayFigures, Evidence, Gap, GivenPolicy, GroupMeasurements, Measurements, PolicyFault,
    PolicyMeasurements, Referee, ResultTables, SamplingNoise, Score, Scored, TableGame, Terms,
};
use crate::results::{PolicySummary, Reference, Rows, Untrained};
use crate::sim::Workers;

/// For the estimate of memory, each trip is taken to use so many routes that share no link.
const ROUTES_PER_TRIP: f64 = 10.0;
/// Bytes. The referee keeps two more copies of the routes.
const PER_EXIT: f64 = 80.0;
const PER_WRITTEN_EXIT: f64 = 60.0;
const PER_TRIP_LINK: f64 = 16.0;
const PER_STATE: f64 = 250.0;

/// About how many pairs of destination and link the routes hold.
pub(super) fn used_exits(traffic: &Traffic) -> f64 {
    let all = traffic.destination_count() * traffic.roads.streets.link_count();
    f64::min(all as f64, ROUTES_PER_TRIP * traffic.trips.len() as f64 * traffic.least_trip_ticks)
}

/// For the routes, their measurement and their files.
pub(super) fn bytes_of_results(traffic: &Traffic) -> f64 {
    let tables = match traffic.state_count() {
        Some(states) => PER_STATE * states as f64,
        None => PER_WRITTEN_EXIT * used_exits(traffic),
    };
    PER_EXIT * used_exits(traffic)
        + PER_TRIP_LINK * traffic.trips.len() as f64 * traffic.least_trip_ticks
        + tables
}

/// Where the routes that are measured come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Learning {
    /// A sample of trips, by drivers who start with the fewest links.
    Planning,
    /// Every vehicle's habit, which starts as the cheapest at free flow.
    Commuting,
}

pub(crate) struct RoadReferee {
    traffic: Arc<Traffic>,
    /// Made when the first policy is judged.
    table: OnceLock<TableGame>,
}

impl RoadReferee {
    pub fn new(traffic: Arc<Traffic>) -> Self {
        Self { traffic, table: OnceLock::new() }
    }

    fn table(&self) -> Result<&TableGame> {
        if let Some(table) = self.table.get() {
            return Ok(table);
        }
        let table = Arc::new(TabularTraffic::new(Arc::clone(&self.traffic))?).table_game()?;
        Ok(self.table.get_or_init(|| table))
    }
}

impl Referee for RoadReferee {
    fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        self.traffic.distance(masses, other)
    }

    /// A policy with a row for each state may depend on the link that a vehicle comes from, so it
    /// takes the table to follow it.
    fn measure_policy(&self, terms: &Terms, policy: &[f64]) -> Result<GivenPolicy> {
        self.table()?.measure_policy(terms, policy)
    }

    fn score(&self, terms: &Terms, policy: &[f64]) -> Result<Scored> {
        self.table()?.score(terms, policy)
    }

    fn day(&self, terms: &Terms, iteration: u64, masses: &[f64]) -> Option<DayFigures> {
        let traffic = self.traffic.at(iteration);
        let flows = (terms.is_n_player || self.traffic.since > 0).then(|| traffic.flows(masses))?;
        Some(DayFigures {
            gap: finite(relative_gap(traffic, &flows).abs()).unwrap_or(1.0),
            gap_noise: None,
            mean_time: traffic.roads.total(&flows, |price| price.time) / traffic.total_demand,
        })
    }

    fn describe_assumptions(&self, _: &Terms) -> Vec<(&'static str, String)> {
        vec![("knowledge", "the driver has the road map, and learns only the traffic".into())]
    }
}

/// Routes beside the equilibrium.
struct Comparison {
    /// `None` for routes that trap vehicles.
    induced: Option<Loading>,
    /// Its link flows, and its routes if the results have a table for them.
    equilibrium: Option<(Vec<f64>, Option<Routes>)>,
    measured: PolicyMeasurements,
}

impl Comparison {
    fn new(
        traffic: &Arc<Traffic>,
        terms: &Terms,
        routes: &Routes,
        traps_vehicles: bool,
        learning: Learning,
        workers: &Workers,
    ) -> Self {
        let (solved, residual) = solve_near(traffic, routes, workers);
        let (solved, residual) = match traffic.dispersion {
            Some(_) => logit_routes(traffic, &solved.flows)
                .map_or((None, 1.0), |(own, residual)| (Some(own), residual)),
            None => (Some((solved.routes(), solved.flows)), residual),
        };
        let solved = solved.filter(|_| residual <= TOLERANCE);
        let gain_at_equilibrium = solved
            .as_ref()
            .and_then(|(routes, _)| finite(Loading::of(traffic, routes, workers).exploitability));
        let equilibrium =
            solved.map(|(routes, flows)| (flows, traffic.state_count().map(|_| routes)));
        let induced = (!traps_vehicles).then(|| Loading::of(traffic, routes, workers));
        let untrained = match learning {
            Learning::Planning => untrained_routes(traffic, workers),
            Learning::Commuting => Routes::at_free_flow(traffic, 1.0, workers),
        };
        let untrained = Loading::of(traffic, &untrained, workers);
        let untrained_distance = |(flows, _): &(Vec<f64>, _)| {
            traffic.distance(&traffic.shares(&untrained.flows), &traffic.shares(flows))
        };
        // Those who never arrive waste all that they spend.
        let gap = induced.as_ref().map_or(1.0, |induced| worst_gap(traffic, &induced.flows));
        let score = induced.as_ref().map(|induced| score_of(traffic, induced)).unwrap_or_default();
        let fault = match traffic.dispersion {
            Some(_) => PolicyFault::Regret(induced.as_ref().zip(equilibrium.as_ref()).map(
                |(own, (flows, _))| {
                    PolicySummary::of_flows(
                        traffic.distance(&traffic.shares(&own.flows), &traffic.shares(flows)),
                    )
                },
            )),
            None => PolicyFault::RelativeGap(Gap { value: finite(gap.abs()), noise: 0.0 }),
        };
        let measured = PolicyMeasurements {
            induced: induced
                .as_ref()
                .map(|induced| traffic.shares(&induced.flows))
                .unwrap_or_default(),
            // Every trip ends, and `restart` forgets it.
            induced_is_unique: !traps_vehicles,
            induced_found: induced.iter().len() as u32,
            score,
            by_population: Vec::new(),
            at_stake: score.mean_return.map(f64::abs),
            is_plainly_exploitable: traffic.dispersion.is_none()
                && gap > terms.tolerances.relative_gap,
            fault,
            reference: Reference {
                converged: equilibrium.is_some(),
                residual: finite(residual),
                exploitability: gain_at_equilibrium,
                ..Reference::default()
            },
            untrained: Untrained {
                estimate_vs_equilibrium: equilibrium.as_ref().map(untrained_distance),
                exploitability: finite(untrained.exploitability),
            },
        };
        Self { induced, equilibrium, measured }
    }
}

fn score_of(traffic: &Traffic, induced: &Loading) -> Score {
    Score::new(
        induced.exploitability,
        -traffic.roads.total(&induced.flows, |price| price.paid) / traffic.total_demand,
    )
}

/// Routes that trap vehicles have no scores.
pub(crate) fn score_routes(traffic: &Traffic, policy: &RoutePolicy, threads: usize) -> Scored {
    let induced = (!policy.traps_vehicles)
        .then(|| Loading::of(traffic, &policy.routes, &Workers::new(threads)));
    Scored {
        score: induced.map(|induced| score_of(traffic, &induced)).unwrap_or_default(),
        ..Scored::default()
    }
}

/// Its populations are empty where the states are too many for a table.
pub(crate) fn measure_routes(
    traffic: &Arc<Traffic>,
    terms: &Terms,
    policy: &RoutePolicy,
    threads: usize,
) -> GivenPolicy {
    let own = Comparison::new(
        traffic,
        terms,
        &policy.routes,
        policy.traps_vehicles,
        Learning::Planning,
        &Workers::new(threads),
    );
    let by_state = |routes: Routes| {
        Rows::new(StateTables::of(traffic, routes, Vec::new())).column(|row| row.estimate)
    };
    let induced = own.induced.filter(|_| traffic.has_state_tables());
    GivenPolicy {
        measured: own.measured,
        induced: induced.map(|induced| by_state(induced.routes)).unwrap_or_default(),
        equilibrium: own.equilibrium.and_then(|(_, routes)| routes).map(by_state),
    }
}

/// What the referee needs of a finished world beyond its [`Evidence`].
pub(super) struct LearnedRoutes {
    pub traffic: Arc<Traffic>,
    pub threads: usize,
    pub learning: Learning,
    pub routes: Routes,
    /// By link: what the action values rest on.
    pub costs: Vec<f64>,
    /// The settled crowd, if the results have a table for it.
    pub crowd: Option<Routes>,
}

pub(super) fn measure(learned: LearnedRoutes, terms: &Terms, evidence: &Evidence) -> Measurements {
    let LearnedRoutes { traffic, threads, learning, routes, costs, crowd } = learned;
    let own = Comparison::new(&traffic, terms, &routes, false, learning, &Workers::new(threads));
    let (solved_flows, solved_routes) = own.equilibrium.unzip();
    let equilibrium = solved_flows.as_ref().map(|flows| traffic.shares(flows));
    let estimate = &evidence.groups[0].estimate;
    let estimated_flows = traffic.flows(estimate);
    let crowd_flows = traffic.flows(&evidence.settled.population);
    let flows = flows::results(
        &traffic,
        &routes,
        &estimated_flows,
        Some(&crowd_flows),
        solved_flows.as_deref(),
    );

    let lead = terms.lead();
    let iterations = lead.averaging.effective_iterations(terms.iterations - traffic.since);
    let [learned_trips, counted_trips] = match learning {
        Learning::Planning => [
            trips_in(iterations * terms.steps as f64 * lead.count as f64, estimate),
            trips_in(evidence.settled.window as f64 * terms.vehicles as f64, &own.measured.induced),
        ],
        Learning::Commuting if traffic.dispersion.is_some() => [terms.vehicles as f64; 2],
        // Every trip is counted, and none is drawn.
        Learning::Commuting => [f64::INFINITY; 2],
    };
    let noise = FlowNoise::new(&traffic, &estimated_flows, learned_trips);
    let census_noise =
        own.induced.as_ref().map(|induced| FlowNoise::new(&traffic, &induced.flows, counted_trips));
    let steps = terms.iterations as f64 * terms.steps as f64 * lead.count as f64;
    let groups = (0..terms.groups.len()).map(|index| GroupMeasurements {
        equilibrium: equilibrium.clone(),
        score: if index == 0 { own.measured.score } else { Score::default() },
    });
    let (rows, sparse_policy) = match crowd {
        None => (None, Some(Rows::new(SparseRows { traffic: Arc::clone(&traffic), routes }))),
        crowd => {
            let induced = own.induced.map(|induced| induced.routes);
            let tables = StateTables {
                crowd,
                induced,
                equilibrium: solved_routes.flatten(),
                ..StateTables::of(&traffic, routes, costs)
            };
            (Some(Rows::new(tables)), None)
        }
    };
    let untrained_distance = own.measured.untrained.estimate_vs_equilibrium;
    Measurements {
        groups: groups.collect(),
        q_gap: None,
        relative_gap: traffic.dispersion.is_none().then(|| Gap {
            value: flows.summary.relative_gap.map(f64::abs),
            // Trips' costs vary by about their mean, so a sample of them is off by about this share.
            noise: learned_trips.max(1.0).sqrt().recip(),
        }),
        noise: SamplingNoise {
            estimate: noise.distance(),
            census: census_noise.map_or(0.0, |noise| noise.distance()),
            at_equilibrium: noise.distance(),
            mse: noise.mse(&traffic),
        },
        reference_error: 0.0,
        samples_per_pair: match learning {
            Learning::Planning => steps / traffic.roads.streets.link_count() as f64,
            Learning::Commuting => terms.iterations as f64,
        },
        days: Vec::new(),
        breakdown: None,
        passes_untrained: untrained_distance
            .is_some_and(|distance| distance <= terms.tolerances.equilibrium),
        worst_place: None,
        flows: Some(flows),
        tables: ResultTables {
            states: Vec::new(),
            policy: Vec::new(),
            space: Arc::new(Space::new([])),
            rows,
            sparse_policy,
        },
        policy: own.measured,
    }
}

fn trips_in(steps: f64, masses: &[f64]) -> f64 {
    steps * masses.last().map_or(0.0, |between| between / 2.0)
}

/// The sampling noise in link flows that rest on so many trips, if those were drawn independently.
/// A learner's are drawn more evenly than that, so this errs on the high side.
struct FlowNoise {
    /// By link: the standard deviation of its flow.
    deviations: Vec<f64>,
    total_flow: f64,
}

impl FlowNoise {
    fn new(traffic: &Traffic, flows: &[f64], trips: f64) -> Self {
        let units = traffic.roads.classes.iter().map(|class| class.car_units).fold(0.0, f64::max);
        let (demand, flows) = (units * traffic.total_demand, traffic.roads.loads(flows));
        let deviation = |flow: &f64| (flow * (demand - flow).max(0.0) / trips.max(1.0)).sqrt();
        Self { deviations: flows.iter().map(deviation).collect(), total_flow: flows.iter().sum() }
    }

    /// The mean distance that it gives.
    fn distance(&self) -> f64 {
        let mean = (2.0 / std::f64::consts::PI).sqrt() * self.deviations.iter().sum::<f64>();
        if mean > 0.0 { (mean / self.total_flow).min(1.0) } else { 0.0 }
    }

    /// The mean squared error that it gives the shares of the vehicles.
    fn mse(&self, traffic: &Traffic) -> f64 {
        let all = self.total_flow + 2.0 * traffic.total_demand;
        self.deviations.iter().map(|deviation| (deviation / all).powi(2)).sum()
    }
}
