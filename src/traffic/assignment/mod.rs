//! Wardrop's user equilibrium, which is the sharp limit of the Traffic game.

mod paths;

use super::game::Traffic;
use crate::basics::policy::Operator;
use crate::basics::random::{Purpose, Stream, normalise};
use crate::basics::space::StateId;
use crate::game::Model;
use crate::network::LinkId;
use crate::referee::exact::{Equilibrium, Mdp};
use paths::{Assignment, Path};

/// The solver aims well below the gap that it calls converged.
const AIM: f64 = 1e-10;
pub(super) const TOLERANCE: f64 = 1e-6;

/// The share of all travel cost that vehicles would save on the cheapest routes, at the costs of
/// `flows`. Sampled flows do not meet the demand exactly, so theirs can be negative.
pub(crate) fn relative_gap(traffic: &Traffic, flows: &[f64]) -> f64 {
    let costs = traffic.roads.costs_at(flows);
    let paid = traffic.roads.total_cost(flows);
    let cheapest = traffic.trips.chunk_by(|a, b| a.destination == b.destination).map(|bound| {
        let tree = traffic.roads.tree(bound[0].destination, &costs);
        bound.iter().map(|trip| trip.volume * tree.costs[trip.origin.index()]).sum::<f64>()
    });
    let cheapest: f64 = cheapest.sum();
    if paid == cheapest { 0.0 } else { (paid - cheapest) / paid.max(cheapest) }
}

/// Where routes of constant cost tie, any split between them is an equilibrium. A `guess` at the
/// population keeps the split close to its own.
pub(super) fn solve(model: &Model, traffic: &Traffic, guess: Option<&[f64]>) -> Equilibrium {
    let paths = guess.map_or_else(
        || vec![Vec::new(); traffic.trips.len()],
        |guess| sample_paths(traffic, guess),
    );
    let mut assignment = Assignment::new(traffic, paths);
    let mut residual = f64::INFINITY;
    // Past this many rounds a large game settles for its tolerance.
    let affordable = 20_000_000 / model.state_count();
    for round in 0..1000 {
        assignment.improve();
        residual = relative_gap(traffic, &assignment.flows).abs();
        if residual <= if round < affordable { AIM } else { TOLERANCE } {
            break;
        }
    }

    let (layout, mut turns) = (&traffic.layout, vec![0.0; model.space.pair_count()]);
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
    for row in model
        .space
        .states()
        .filter(|state| population[state.index()] > 0.0)
        .map(|state| model.space.row(state))
    {
        policy[row.clone()].copy_from_slice(&turns[row.clone()]);
        normalise(&mut policy[row]);
    }
    Equilibrium { population, policy, q, residual, tolerance: TOLERANCE }
}

/// Splits each trip over walks that turn onto each link in proportion to its mass.
fn sample_paths(traffic: &Traffic, masses: &[f64]) -> Vec<Vec<Path>> {
    const WALKS: f64 = 100_000.0;
    let mut random = Stream::new(0, Purpose::Referee, 3);
    let trips = traffic.trips.iter().zip(&traffic.layout.departures).map(|(trip, &departure)| {
        let walks = (WALKS * trip.volume / traffic.total_demand).ceil() as usize;
        let mut found: Vec<Vec<LinkId>> =
            (0..walks).filter_map(|_| walk(traffic, masses, departure, &mut random)).collect();
        found.sort_unstable();
        let share = trip.volume / found.len() as f64;
        found
            .chunk_by(|a, b| a == b)
            .map(|same| Path { links: same[0].clone(), flow: share * same.len() as f64 })
            .collect()
    });
    trips.collect()
}

/// `None` if the walk comes back to a node, or to links with no mass.
fn walk(
    traffic: &Traffic,
    masses: &[f64],
    mut state: StateId,
    random: &mut Stream,
) -> Option<Vec<LinkId>> {
    let (layout, links, mut taken) =
        (&traffic.layout, traffic.roads.network.links(), Vec::<LinkId>::new());
    while let choices @ [_, ..] = layout.choices(state) {
        let mut luck = random.unit() * choices.iter().map(|next| masses[next.index()]).sum::<f64>();
        state = *choices.iter().find(|next| {
            luck -= masses[next.index()];
            luck < 0.0
        })?;
        let link = layout.link_of(state)?;
        if taken.iter().any(|earlier| links[earlier.index()].tail == links[link.index()].head) {
            return None;
        }
        taken.push(link);
    }
    Some(taken)
}
