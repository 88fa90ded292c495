//! The logit equilibrium, in which a driver takes an exit with a chance in proportion to
//! exp(−θ·(its cost + the soft cost to go)). It is the recursive logit model on the game's own states, so
//! every route counts, circles too, but none with a U-turn.
//!
//! At given costs, z(s) = Σ exp(−θ·cost)·z(next) is linear, and the soft cost to go is −ln(z)/θ. The flows
//! that this gives are brought to a fixed point by conjugate gradients on Sheffi and Powell's objective.

use std::ops::Range;

use crate::basics::space::StateId;
use crate::traffic::game::Traffic;
use crate::traffic::layout::{Layout, TripStage};
use crate::traffic::search::{DEAREST, Prices, Search};

/// Sums that have not settled after so many sweeps, or have passed the next figure, are taken to diverge.
const MOST_SWEEPS: usize = 3000;
const LARGEST_SUM: f64 = 1e200;
const PRECISION: f64 = 1e-13;
/// The residual that it aims at, and the most states that it loads in all, for at least the last figure of loadings.
const AIM: f64 = 1e-9;
const MOST_STATES_LOADED: usize = 20_000_000;
const FEWEST_LOADINGS: usize = 300;
/// A line search ends when the slope has fallen to this share, or after so many tries.
const SLOPE_LEFT: f64 = 0.1;
const MOST_TRIES: usize = 30;
/// Flows are doubled so often in search of costs at which the sums converge.
const MOST_DOUBLINGS: i32 = 30;

/// Where logit choices at some costs lead the demand.
pub(in crate::traffic) struct Loaded {
    /// By link.
    pub flows: Vec<f64>,
    /// These two are by state: the demand that passes, and the soft cost from its end.
    pub masses: Vec<f64>,
    pub to_go: Vec<f64>,
}

pub(in crate::traffic) struct Logit<'a> {
    pub traffic: &'a Traffic,
    pub layout: &'a Layout,
    pub dispersion: f64,
}

impl Logit<'_> {
    /// At the costs of these `flows`. `None` if circles outweigh the routes that arrive.
    pub fn load(&self, flows: &[f64]) -> Option<Loaded> {
        self.load_at(&self.traffic.roads.costs_at(flows))
    }

    pub fn load_at(&self, costs: &[f64]) -> Option<Loaded> {
        let Self { traffic, layout, .. } = *self;
        let streets = &*traffic.roads.streets;
        let costs: Vec<f64> = costs.iter().map(|cost| cost.min(DEAREST)).collect();
        let (prices, mut search) = (Prices::new(streets, &costs), Search::new(streets));
        let states = layout.stages.len();
        let mut loaded = Loaded {
            flows: vec![0.0; costs.len()],
            masses: vec![0.0; states],
            to_go: vec![0.0; states],
        };
        let first_state =
            |trip: usize| layout.departures.get(trip).unwrap_or(&layout.restart()).index();
        for (trips, destination) in traffic.destinations.iter().zip(traffic.destination_nodes()) {
            search.start(streets, &prices, destination);
            let own = first_state(trips.start)..first_state(trips.end);
            for state in own.clone() {
                let node = match layout.stages[state] {
                    TripStage::Departure { origin, .. } => origin,
                    TripStage::Link { link, .. } => streets.head(link),
                    TripStage::Restart => destination,
                };
                loaded.to_go[state] = search.cost_from(streets, &prices, node);
            }
            let volumes = traffic.trips[trips.clone()].iter().map(|trip| trip.volume);
            self.load_destination(own, volumes, &costs, &mut loaded)?;
        }
        for (state, mass) in loaded.masses.iter().enumerate() {
            layout
                .link_of(StateId::new(state))
                .into_iter()
                .for_each(|link| loaded.flows[link.index()] += mass);
        }
        loaded.masses[states - 1] = traffic.total_demand;
        Some(loaded)
    }

    /// `to_go` comes with the least costs. Weights are taken beyond those, so that none overflows.
    fn load_destination(
        &self,
        states: Range<usize>,
        volumes: impl Iterator<Item = f64>,
        costs: &[f64],
        loaded: &mut Loaded,
    ) -> Option<()> {
        let first = states.start;
        let least = &loaded.to_go[states.clone()];
        let mut order: Vec<usize> = (0..states.len()).collect();
        order.sort_by(|a, b| least[*a].total_cmp(&least[*b]));
        // In that order: each state with its choices, and each of those with its weight.
        let (mut rows, mut choices) = (Vec::new(), Vec::new());
        for state in order {
            let start = choices.len();
            choices.extend(self.layout.choices(StateId::new(first + state)).iter().map(|next| {
                let cost = self.layout.link_of(*next).map_or(0.0, |link| costs[link.index()]);
                let excess = (cost + least[next.index() - first] - least[state]).max(0.0);
                (next.index() - first, (-self.dispersion * excess).exp())
            }));
            rows.push((state, start..choices.len()));
        }

        let mut sums = vec![0.0; states.len()];
        (0..MOST_SWEEPS).find_map(|_| {
            let (mut is_settled, mut largest) = (true, 0.0);
            for (state, own) in &rows {
                let onward = choices[own.clone()].iter().map(|(next, weight)| weight * sums[*next]);
                let sum = if own.is_empty() { 1.0 } else { onward.sum() };
                is_settled &= sum - sums[*state] <= PRECISION * sum;
                (sums[*state], largest) = (sum, f64::max(largest, sum));
            }
            (is_settled || largest > LARGEST_SUM).then_some((largest <= LARGEST_SUM).then_some(()))
        })??;

        let mut waiting: Vec<f64> = volumes.collect();
        let demand: f64 = waiting.iter().sum();
        waiting.resize(states.len(), 0.0);
        (0..2 * MOST_SWEEPS).find(|_| {
            for (state, own) in rows.iter().rev() {
                let mass = std::mem::take(&mut waiting[*state]);
                loaded.masses[first + state] += mass;
                for (next, weight) in choices[own.clone()].iter().filter(|_| mass > 0.0) {
                    waiting[*next] += mass * (weight * sums[*next] / sums[*state]);
                }
            }
            waiting.iter().sum::<f64>() <= PRECISION * demand
        })?;
        let soften = |(to_go, sum): (&mut f64, f64)| {
            *to_go -= sum.max(f64::MIN_POSITIVE).ln() / self.dispersion
        };
        loaded.to_go[states].iter_mut().zip(sums).for_each(soften);
        Some(())
    }

    /// The mean error in a trip's log-odds: θ times how far its links' costs are from those that it chose by.
    pub fn residual(&self, flows: &[f64], loaded: &Loaded) -> f64 {
        let [chosen_by, met] =
            [flows, &loaded.flows].map(|flows| self.traffic.roads.costs_at(flows));
        let used = loaded.flows.iter().enumerate().filter(|(_, flow)| **flow > 0.0);
        let error: f64 = used.map(|(link, flow)| flow * (met[link] - chosen_by[link]).abs()).sum();
        self.dispersion * error / self.traffic.total_demand
    }

    /// `start`, or else the first of ever larger flows at whose costs the choices end. `None` if there are none.
    pub fn first_loading(&self, start: &[f64]) -> Option<(Vec<f64>, Loaded)> {
        let step = 1e-3 * self.traffic.total_demand;
        (0..=MOST_DOUBLINGS).find_map(|doublings| {
            let flows: Vec<f64> =
                start.iter().map(|flow| flow + step * (2f64.powi(doublings) - 1.0)).collect();
            self.load(&flows).map(|loaded| (flows, loaded))
        })
    }

    /// The best that it finds from the flows at `start`, with its residual.
    pub fn solve(&self, start: &[f64]) -> Option<(Loaded, f64)> {
        let (mut flows, mut loaded) = self.first_loading(start)?;
        let mut budget = (MOST_STATES_LOADED / self.layout.stages.len())
            .clamp(FEWEST_LOADINGS, 20 * FEWEST_LOADINGS);
        // By link: how far the loading is from the flows, and that times the slope, which is minus the gradient.
        let pulls = |flows: &[f64], loaded: &Loaded| -> (Vec<f64>, Vec<f64>) {
            let excesses = loaded.flows.iter().zip(flows).map(|(due, flow)| due - flow).enumerate();
            excesses
                .map(|(link, excess)| (excess, excess * self.traffic.roads.slope(link, flows)))
                .unzip()
        };
        let dot =
            |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
        let (mut direction, mut earlier_pull, mut earlier_size) =
            (vec![0.0; flows.len()], vec![0.0; flows.len()], f64::INFINITY);
        let mut step: f64 = 1.0;
        while budget > 0 && self.residual(&flows, &loaded) > AIM {
            let (excess, pull) = pulls(&flows, &loaded);
            let size = dot(&excess, &pull);
            let kept = ((size - dot(&excess, &earlier_pull)) / earlier_size).max(0.0);
            direction
                .iter_mut()
                .zip(&excess)
                .for_each(|(along, excess)| *along = excess + kept * *along);
            if dot(&direction, &pull) <= SLOPE_LEFT * size {
                direction = excess;
            }
            let fall = dot(&direction, &pull);
            (earlier_pull, earlier_size) = (pull, size);

            // The slope is positive at `short`, and negative or undefined at `long`.
            let (mut short, mut long, mut found) = ((0.0, fall), None::<(f64, f64)>, None);
            for _ in 0..MOST_TRIES {
                budget = budget.saturating_sub(1);
                let tried: Vec<f64> = flows
                    .iter()
                    .zip(&direction)
                    .map(|(flow, along)| (flow + step * along).max(0.0))
                    .collect();
                let loading = self.load(&tried);
                let slope = loading
                    .as_ref()
                    .map_or(f64::NEG_INFINITY, |own| dot(&direction, &pulls(&tried, own).1));
                let is_good = slope.abs() <= SLOPE_LEFT * fall || slope > 0.0 && step >= 1.0;
                found =
                    loading.filter(|_| is_good || slope >= 0.0).map(|own| (tried, own)).or(found);
                if is_good {
                    break;
                }
                *(if slope > 0.0 { &mut short } else { long.insert((0.0, 0.0)) }) = (step, slope);
                step = match long {
                    None => (4.0 * step).min(1.0),
                    Some((far, there)) => {
                        short.0 + (far - short.0) * (short.1 / (short.1 - there)).clamp(0.1, 0.9)
                    }
                };
            }
            let Some(better) = found else { break };
            (flows, loaded) = better;
        }
        let residual = self.residual(&flows, &loaded);
        Some((loaded, residual))
    }
}
