//! The logit equilibrium, against a plain solver that shares nothing with the product's.

use qmi_sim::Verdict;

use super::assert_near;
use crate::common::{distance, public_network, run, scenario};

/// From, to, free-flow time and capacity.
type Link = (usize, usize, f64, f64);
type Trip = (usize, usize, f64);

/// Sums the weights of all routes with no U-turn by substitution, sends the demand along, and moves a
/// little towards the flows that result.
fn plain_logit(links: &[Link], trips: &[Trip], theta: f64) -> Vec<f64> {
    let exits = |node, back| {
        Vec::from_iter((0..links.len()).filter(|&a| links[a].0 == node && Some(links[a].1) != back))
    };
    let onward: Vec<_> = links.iter().map(|link| exits(link.1, Some(link.0))).collect();
    let ends = std::collections::BTreeSet::from_iter(trips.iter().map(|trip| trip.1));
    let mut flows = vec![0.0; links.len()];
    for round in 0..1500 {
        let weight = |(link, flow): (&Link, &f64)| {
            (-theta * link.2 * (1.0 + 0.15 * (flow / link.3).powi(4))).exp()
        };
        let weights: Vec<f64> = links.iter().zip(&flows).map(weight).collect();
        let mut loaded = vec![0.0; links.len()];
        for &end in &ends {
            let mut sums = vec![0.0; links.len()];
            for a in (0..30).flat_map(|_| 0..links.len()) {
                sums[a] = weights[a]
                    * if links[a].1 == end {
                        1.0
                    } else {
                        onward[a].iter().map(|&b| sums[b]).sum()
                    };
            }
            let split = |into: &mut Vec<f64>, exits: &[usize], mass: f64| {
                let all: f64 = exits.iter().map(|&b| sums[b]).sum();
                exits.iter().for_each(|&b| into[b] += mass * sums[b] / all);
            };
            let mut moving = vec![0.0; links.len()];
            trips
                .iter()
                .filter(|trip| trip.1 == end)
                .for_each(|trip| split(&mut moving, &exits(trip.0, None), trip.2));
            for _ in 0..30 {
                for (a, mass) in
                    std::mem::replace(&mut moving, vec![0.0; links.len()]).into_iter().enumerate()
                {
                    loaded[a] += mass;
                    if links[a].1 != end && mass > 0.0 {
                        split(&mut moving, &onward[a], mass);
                    }
                }
            }
        }
        let step = (1.0 / (round + 2) as f64).max(0.02);
        flows.iter_mut().zip(loaded).for_each(|(flow, due)| *flow += step * (due - *flow));
    }
    flows
}

fn source(links: &[Link], trips: &[Trip], theta: f64) -> String {
    let road = |(from, to, time, capacity): &Link| {
        format!("(from: {from}, to: {to}, time: {time}, capacity: {capacity}),")
    };
    let roads: String = links.iter().map(road).collect();
    format!(
        "(game: Traffic(network: Roads([{roads}]), demand: Trips({trips:?})), policy: Softmax(inverse_temperature: {theta}))"
    )
}

fn assert_solvers_agree(links: &[Link], trips: &[Trip], theta: f64) {
    let solved = qmi_sim::solve(&scenario(&source(links, trips, theta), &[])).unwrap();
    for (link, expected) in
        solved.flows().unwrap().links.iter().zip(plain_logit(links, trips, theta))
    {
        assert_near(link.flow, expected, 1e-3 + 1e-5 * expected);
    }
}

/// Three by three, with two-way streets of uneven times.
fn grid() -> Vec<Link> {
    let streets = (1..=9).flat_map(|node| [(node, node + 1), (node, node + 3)]);
    let streets = streets.filter(|(from, to)| *to <= 9 && (to - from == 3 || from % 3 != 0));
    let both_ways = streets.flat_map(|(a, b)| [(a, b), (b, a)]);
    both_ways
        .map(|(a, b)| (a, b, 2.0 + ((3 * a + b) % 4) as f64, 300.0 + 50.0 * a as f64))
        .collect()
}

const TRIPS: [Trip; 3] = [(1, 9, 900.0), (7, 3, 600.0), (2, 9, 300.0)];

#[test]
fn the_solver_and_the_learner_find_the_logit_flows_of_a_congested_grid() {
    assert_solvers_agree(&grid(), &TRIPS, 0.6);
    let expected = plain_logit(&grid(), &TRIPS, 0.6);
    for learner in ["learner.count=1", "learner.count=All", "learner=(count: All, sharing: Pooled)"]
    {
        let crowd = if learner.contains("All") { "crowd.vehicles=30000" } else { "seed=1" };
        let outcome = run(&source(&grid(), &TRIPS, 0.6), &[learner, crowd]);
        assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
        let flows: Vec<f64> = outcome.flows().unwrap().links.iter().map(|link| link.flow).collect();
        assert!(
            2.0 * distance(&flows, &expected) < 0.03 * expected.iter().sum::<f64>(),
            "{learner}"
        );
    }
}

#[test]
fn roads_of_10_and_12_minutes_share_731_to_269() {
    let source = "(
        game: Traffic(network: Roads([(from: 1, to: 2, time: 10), (from: 1, to: 2, time: 12)]), demand: Trips([(1, 2, 1000)])),
        policy: Softmax(inverse_temperature: 0.5),
    )";
    let expected = 1000.0 / (1.0 + (-1f64).exp());
    assert_near(
        qmi_sim::solve(&scenario(source, &[])).unwrap().flows().unwrap().links[0].flow,
        expected,
        1e-6,
    );
    let outcome = run(source, &[]);
    assert_near(outcome.flows().unwrap().links[0].flow, expected, 15.0);
    assert_eq!(outcome.verdict(), Verdict::Pass, "{outcome}");
}

#[test]
fn there_is_no_logit_equilibrium_where_circles_outweigh_arriving() {
    let pairs =
        (1..=5).flat_map(|from| (1..=5).map(move |to| (from, to))).filter(|(from, to)| from != to);
    let roads: String =
        pairs.map(|(from, to)| format!("(from: {from}, to: {to}, time: 1),")).collect();
    // Each link leads on to two that do not arrive, so the sums converge just if 2·exp(−θ) < 1.
    let solve = |theta: f64| {
        let game = format!("Traffic(network: Roads([{roads}]), demand: Trips([(1, 5, 100)]))");
        qmi_sim::solve(&scenario(
            &format!("(game: {game}, policy: Softmax(inverse_temperature: {theta}))"),
            &[],
        ))
        .unwrap()
    };
    assert!(solve(0.75).converged());
    assert!(!solve(0.65).converged());
}

#[test]
#[ignore = "needs the public networks in QMI_NETWORKS"]
fn the_solver_finds_the_logit_flows_of_a_public_city() {
    let read = |kind| {
        std::fs::read_to_string(public_network(&format!("tntp/SiouxFalls/SiouxFalls_{kind}.tntp")))
            .unwrap()
    };
    let numbers = |text: &str| {
        Vec::<f64>::from_iter(
            text.split([' ', '\t', '\n', '\r', ':', ';']).filter_map(|word| word.parse().ok()),
        )
    };
    let rows = Vec::from_iter(read("net").lines().map(numbers).filter(|row| row.len() == 10));
    let links: Vec<Link> =
        rows.iter().map(|row| (row[0] as usize, row[1] as usize, row[4], row[2])).collect();
    let mut trips = Vec::new();
    for block in read("trips").split("Origin").skip(1).map(numbers) {
        trips.extend(
            block[1..]
                .chunks(2)
                .filter(|cell| cell[1] > 0.0)
                .map(|cell| (block[0] as usize, cell[0] as usize, cell[1])),
        );
    }
    assert_eq!((links.len(), trips.len()), (76, 528));
    assert_solvers_agree(&links, &trips, 0.5);
}
