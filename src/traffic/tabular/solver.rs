//! Wardrop's or the logit equilibrium as a population, a policy and action values, and link flows to compare with it.

use std::sync::Arc;

use super::game::TabularTraffic;
use super::logit::Logit;
use crate::basics::error::Result;
use crate::basics::policy::{Backup, Operator};
use crate::basics::random::normalise;
use crate::basics::space::StateId;
use crate::game::{Catalogue, Model};
use crate::referee::exact::{Equilibrium, Guess, Mdp, Problem};
use crate::referee::{Populations, TableGame, TableSolver};
use crate::results::Flows;
use crate::sim::Workers;
use crate::traffic::assignment::{self, TOLERANCE, solve_near};
use crate::traffic::flows;
use crate::traffic::game::Traffic;
use crate::traffic::routes::{Index, Routes};

impl TabularTraffic {
    pub fn table_game(self: &Arc<Self>) -> Result<TableGame> {
        let model = Model::new(Arc::<Self>::clone(self), 1.0)?;
        Ok(TableGame::new(Arc::new(model), Arc::new(TrafficSolver(Arc::clone(self)))))
    }
}

struct TrafficSolver(Arc<TabularTraffic>);

impl TableSolver for TrafficSolver {
    fn backup(&self, _: Backup) -> Backup {
        Backup::Max
    }

    fn solve(&self, problem: &Problem<'_>, guess: Option<&[f64]>) -> Equilibrium {
        let wardrop = solve(problem.model, &self.0, guess);
        match self.0.logit() {
            Some(logit) => soften(problem.model, &logit, wardrop),
            None => wardrop,
        }
    }

    fn measure(&self, problem: &Problem<'_>, population: &[f64]) -> Equilibrium {
        let flows = self.0.traffic.flows(&problem.model.by_map_position(population));
        let residual = match self.0.logit() {
            Some(logit) => logit.load(&flows).map_or(1.0, |loaded| logit.residual(&flows, &loaded)),
            None => gap(&self.0.traffic, problem.model, population),
        };
        Equilibrium { residual, tolerance: TOLERANCE, ..problem.measure(population) }
    }

    fn distance(&self, masses: &[f64], other: &[f64]) -> f64 {
        self.0.traffic.distance(masses, other)
    }

    fn flows(&self, model: &Model, masses: Populations<'_>) -> Option<Flows> {
        let by_link = |masses: &[f64]| self.0.traffic.flows(&model.by_map_position(masses));
        let [crowd, equilibrium] =
            [masses.crowd, masses.equilibrium].map(|masses| masses.map(by_link));
        Some(flows::results(
            &self.0.traffic,
            &routes_of(&self.0, masses.own),
            &by_link(masses.own),
            crowd.as_deref(),
            equilibrium.as_deref(),
        ))
    }

    /// Its sparse factors fall apart by destination, and fill in little.
    fn bytes(&self, model: &Model) -> f64 {
        1200.0 * model.state_count() as f64
    }

    fn nearest(&self, problem: &Problem<'_>, guess: Guess<'_>) -> Equilibrium {
        self.solve(problem, Some(guess.population))
    }

    fn relative_gap(&self, model: &Model, masses: &[f64]) -> Option<f64> {
        self.0.logit().is_none().then(|| gap(&self.0.traffic, model, masses))
    }
}

fn gap(traffic: &Traffic, model: &Model, masses: &[f64]) -> f64 {
    assignment::relative_gap(traffic, &traffic.flows(&model.by_map_position(masses))).abs()
}

fn solve(model: &Model, game: &TabularTraffic, guess: Option<&[f64]>) -> Equilibrium {
    let (traffic, layout) = (&*game.traffic, &game.layout);
    let guess = guess.map_or_else(|| Routes::new(traffic), |masses| routes_of(game, masses));
    let (assignment, residual) = solve_near(traffic, &guess, &Workers::new(1));

    let mut turns = vec![0.0; model.space.pair_count()];
    turns[model.space.row(layout.restart()).start] = traffic.total_demand;
    for (paths, &departure) in assignment.paths.iter().zip(&layout.departures) {
        for path in paths {
            let mut state = departure;
            for &link in &path.links {
                let choices = layout.choices(state);
                let action = choices
                    .iter()
                    .position(|&next| layout.link_of(next) == Some(link))
                    .expect("a path with no loop is legal");
                turns[model.space.row(state).start + action] += path.flow;
                state = choices[action];
            }
            turns[model.space.row(state).start] += path.flow;
        }
    }
    let mut population: Vec<f64> =
        model.space.states().map(|state| turns[model.space.row(state)].iter().sum()).collect();
    normalise(&mut population);
    let mdp = Mdp::against(model, &population);
    let q = mdp.action_values(&mdp.solve(Operator::GREEDY));
    let mut policy = Operator::GREEDY.policy(&model.space, &q);
    for state in model.space.states().filter(|state| population[state.index()] > 0.0) {
        let row = model.space.row(state);
        policy[row.clone()].copy_from_slice(&turns[row.clone()]);
        normalise(&mut policy[row]);
    }
    Equilibrium { population, policy, q, residual, tolerance: TOLERANCE }
}

/// The logit equilibrium. Where there is none, Wardrop's stands as an attempt that did not converge.
fn soften(model: &Model, logit: &Logit<'_>, wardrop: Equilibrium) -> Equilibrium {
    let (traffic, layout) = (logit.traffic, logit.layout);
    let Some((loaded, residual)) =
        logit.solve(&traffic.flows(&model.by_map_position(&wardrop.population)))
    else {
        return Equilibrium { residual: 1.0, ..wardrop };
    };
    let costs = traffic.roads.costs_at(&loaded.flows);
    let cost = |state: StateId| layout.link_of(state).map_or(0.0, |link| costs[link.index()]);
    let value = |(state, action)| match layout.choices(state).is_empty() {
        true => 0.0 - cost(state),
        false => {
            let next = layout.after(state, action);
            -(cost(state) + cost(next) + loaded.to_go[next.index()])
        }
    };
    let q: Vec<f64> = model.space.pairs().map(value).collect();
    let mut population = loaded.masses;
    normalise(&mut population);
    let policy = Operator::softmax(logit.dispersion).policy(&model.space, &q);
    Equilibrium { population, policy, q, residual, tolerance: TOLERANCE }
}

/// The logit equilibrium's routes and flows, sought from the flows at `start`, with its residual. `None` if there is none.
pub(in crate::traffic) fn logit_routes(
    traffic: &Arc<Traffic>,
    start: &[f64],
) -> Option<((Routes, Vec<f64>), f64)> {
    let game = TabularTraffic::new(Arc::clone(traffic)).ok()?;
    let (loaded, residual) = game.logit()?.solve(start)?;
    let mut routes = routes_of(&game, &loaded.masses);
    routes.departures = traffic.trips.iter().map(|trip| trip.volume).collect();
    Some(((routes, loaded.flows), residual))
}

fn routes_of(game: &TabularTraffic, masses: &[f64]) -> Routes {
    let (traffic, layout) = (&*game.traffic, &game.layout);
    let (mut routes, mut index) = (Routes::new(traffic), Index::new(&traffic.roads.streets));
    let first_state =
        |trip: usize| layout.departures.get(trip).unwrap_or(&layout.restart()).index();
    for (bush, trips) in routes.bushes.iter_mut().zip(&traffic.destinations) {
        let used = (first_state(trips.start)..first_state(trips.end))
            .filter(|&state| masses[state] > 0.0)
            .filter_map(|state| Some((layout.link_of(StateId::new(state))?, masses[state])));
        bush.add(&traffic.roads.streets, &mut index, used);
    }
    routes
}
