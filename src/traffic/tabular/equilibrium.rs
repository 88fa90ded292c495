//! Wardrop's equilibrium as a population, a policy and action values.

use super::game::TabularTraffic;
use crate::basics::policy::Operator;
use crate::basics::random::normalise;
use crate::basics::space::StateId;
use crate::game::Model;
use crate::referee::exact::{Equilibrium, Mdp};
use crate::sim::Workers;
use crate::traffic::assignment::{TOLERANCE, solve_near};
use crate::traffic::routes::{Index, Routes};

pub(super) fn solve(model: &Model, game: &TabularTraffic, guess: Option<&[f64]>) -> Equilibrium {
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
