//! The crowd against the exact chain, and its instruction sets against each other.

use std::sync::Arc;

use super::*;
use crate::basics::policy::Operator;
use crate::basics::random::{Purpose, Stream};
use crate::game::Model;
use crate::game::Population;
use crate::referee::Detail;
use crate::sim::Simulation;
use crate::sim::census::Census;
use crate::sim::entities::all;
use crate::sim::table::TableCrowd;
use crate::sim::vehicle::VersionedPosition;
use crate::testing::{assert_counts_fit, scenario};

/// Most rows of its chain are short and one is long, so padding them all would not pay.
const HUB: &str = r#"(game: Custom(states: Ring(150), actions: Numbered(2), reward: 0, transitions: [
    (from: 0, each: "t in states", to: "t", probability: "1 / 150"),
    (when: "s > 0", to: "s + a", probability: 0.9),
    (when: "s > 0", to: 0),
]))"#;

/// Each takes another path: registers, one slot, padded and ragged alias tables, hidden positions, a
/// live kernel, positions too many to pack.
const GAMES: [&str; 8] = [
    "ring",
    "(game: Ring(cells: 64, speeds: 3))",
    "(game: Ring(cells: 1500, speeds: 4))",
    "sioux-falls",
    HUB,
    "(game: Ring(cells: 9, speeds: 7, positions: Continuous))",
    "(game: Ring(cells: 12, speeds: 5, slowdown: 4))",
    "(game: Ring(cells: 70000, speeds: 2))",
];

/// A crowd that follows a random policy and is never given another.
fn crowd(game: &str, vehicles: &str, threads: usize) -> (Simulation, Arc<Model>, Vec<f64>) {
    let scenario = scenario(
        game,
        &[("crowd.vehicles", vehicles), ("learner.steps", "1"), ("crowd.ticks", "1000")],
    );
    let model = scenario.model();
    let mut random = Stream::new(9, Purpose::Referee, 0);
    let q: Vec<f64> = (0..model.space.pair_count()).map(|_| random.unit()).collect();
    let policy = Operator::softmax(6.0).policy(&model.space, &q);
    let mut simulation = Simulation::of(&scenario.setup, Detail::Lean, threads);
    simulation.world_mut().resource_mut::<TableCrowd>().publish(&policy);
    (simulation, model, policy)
}

fn positions(simulation: &Simulation) -> Vec<VersionedPosition> {
    all::<VersionedPosition>(simulation.world()).into_iter().copied().collect()
}

#[test]
fn each_game_takes_the_path_that_is_made_for_it() {
    let paths = GAMES[..5].iter().map(|game| {
        let (mut simulation, ..) = crowd(game, "10", 1);
        simulation.step().unwrap();
        let motion = &simulation.world().resource::<TableCrowd>().motion;
        match motion.layout {
            _ if motion.advance_below.is_some() => "registers",
            motion::Layout::Even { bits: 0 } => "one slot",
            motion::Layout::Even { .. } => "padded",
            motion::Layout::Ragged(_) => "ragged",
        }
    });
    assert_eq!(
        paths.collect::<Vec<_>>(),
        ["registers", "registers", "one slot", "padded", "ragged"]
    );
}

#[test]
fn counts_fit_the_exact_chain() {
    // The last has too few vehicles in a cell for this test.
    for game in &GAMES[..7] {
        let (mut simulation, model, policy) = crowd(game, "100000", 1);
        let motion = model.motion();
        let policy = model.policy_by_position(&policy);
        let mut expected = motion.start.clone();
        for _ in 0..12 {
            let (mut later, census) =
                (vec![0.0; expected.len()], simulation.world().resource::<Census>().shares());
            for ((state, action), chance) in motion.space.pairs().zip(policy.iter()) {
                let mut moves = Vec::new();
                motion.game.transitions(state, action, Population::new(&census), &mut moves);
                moves.iter().for_each(|(next, share)| {
                    later[next.index()] += expected[state.index()] * chance * share
                });
            }
            expected = later;
            simulation.step().unwrap();
        }
        let mut counts = vec![0; expected.len()];
        positions(&simulation).iter().for_each(|position| counts[position.0 as usize] += 1);
        assert_counts_fit(&counts, &expected);

        let census = &simulation.world().resource::<Census>().counts;
        let followers =
            counts.chunks(model.resolution()).map(|positions| positions.iter().sum::<u64>() as f64);
        let learners: f64 =
            census.iter().zip(followers).map(|(all, followers)| (all - followers).abs()).sum();
        assert_eq!(learners, 1.0, "{game}");
    }
}

#[test]
fn every_instruction_set_and_thread_count_gives_the_same_crowd() {
    for game in GAMES {
        let outcomes =
            SimdLevel::available().into_iter().zip([1, 3, 2]).chain([(SimdLevel::best(), 8)]).map(
                |(simd_level, threads)| {
                    let (mut simulation, ..) = crowd(game, "250007", threads);
                    simulation.world_mut().insert_resource(simd_level);
                    (0..6).for_each(|_| simulation.step().unwrap());
                    (positions(&simulation), simulation.world().resource::<Census>().counts.clone())
                },
            );
        assert!(outcomes.collect::<Vec<_>>().windows(2).all(|pair| pair[0] == pair[1]), "{game}");
    }
}

#[test]
fn the_share_on_each_edition_falls_geometrically_with_its_age() {
    let changes = [
        ("crowd.adoption", "0.3"),
        ("crowd.vehicles", "50000"),
        ("learner.steps", "10"),
        ("crowd.ticks", "1"),
    ];
    let setup = scenario("ring", &changes).setup;
    let mut simulation = Simulation::of(&setup, Detail::Lean, 1);
    (0..4).for_each(|_| simulation.step().unwrap());
    let versions = |simulation: &Simulation| {
        let mut counts = vec![0; setup.versions()];
        positions(simulation).iter().for_each(|position| counts[position.0 as usize / 50] += 1);
        counts
    };
    assert_counts_fit(&versions(&simulation)[..5], &[0.2401, 0.1029, 0.147, 0.21, 0.3]);
    (4..setup.iterations).for_each(|_| simulation.step().unwrap());
    assert_eq!(versions(&simulation).into_iter().max(), Some(49_999), "all adopt the final policy");
}

#[test]
fn packed_slots_move_a_crowd_as_the_wide_ones_do() {
    let (mut simulation, ..) = crowd("sioux-falls", "10", 1);
    simulation.step().unwrap();
    let packed = simulation.world().resource::<TableCrowd>().motion.clone();
    let wide = motion::Motion { packed: Vec::new(), ..packed.clone() };
    let [packed, wide] = [packed, wide].map(|motion| {
        let vehicles: Vec<u32> = (0..5003).collect();
        let mut positions: Vec<u32> = vehicles.iter().map(|vehicle| vehicle % 77).collect();
        let mut sheet = vec![0; any_table::sheet_layout(77).1];
        let key = crate::basics::random::keyed::TickKey::new(1, Purpose::CrowdMove, 0);
        any_table::step(&motion, key, &vehicles, &mut positions, &mut sheet);
        (positions, sheet)
    });
    assert!(packed == wide);
}
