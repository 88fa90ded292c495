//! The world from within: its clock, its snapshots, and verdicts on worlds that were tampered with.

use bevy_ecs::world::World;

use super::learners::Published;
use super::table::TableCrowd;
use super::*;
use crate::basics::policy::uniform_policy;
use crate::basics::saved::{StateReader, StateWriter};
use crate::referee::Detail;
use crate::results::{Finding, Findings, Verdict};
use crate::testing::{allocations, scenario};

fn run_until(simulation: &mut Simulation, phase: Phase) {
    while simulation.clock().phase != phase {
        simulation.step().unwrap();
    }
}

/// The shipped ring, which passes, with something changed when its policy is frozen.
fn verdict_after(tamper: impl FnOnce(&mut World, &Setup)) -> Findings {
    let setup = scenario("ring", &[("crowd.vehicles", "3000")]).setup;
    let mut simulation = Simulation::of(&setup, Detail::Lean, 1);
    run_until(&mut simulation, Phase::Settling);
    tamper(simulation.world_mut(), &setup);
    simulation.finish().unwrap().findings().clone()
}

#[test]
fn an_estimate_shifted_by_five_cells_fails_both_checks() {
    let found = verdict_after(|world, _| {
        world.resource_mut::<Published>().groups[0].estimate.rotate_left(5)
    });
    assert_eq!(
        (found.verdict, found.checks.crowd().finding, found.checks.equilibrium().finding),
        (Verdict::Fail, Finding::Missed, Finding::Missed)
    );
}

#[test]
fn a_crowd_that_follows_another_policy_fails_the_crowd_check_alone() {
    let found = verdict_after(|world, setup| {
        world.resource_mut::<TableCrowd>().publish(&uniform_policy(setup.game.space()));
    });
    assert_eq!(
        (found.verdict, found.checks.crowd().finding, found.checks.equilibrium().finding),
        (Verdict::Fail, Finding::Missed, Finding::Met)
    );
    assert!(found.headline.contains("does not agree with the crowd"));
}

#[test]
fn every_step_and_tick_is_taken_once_however_they_divide() {
    for (steps, ticks) in [(7, 3), (3, 7), (5, 5), (9_000_001, 2)] {
        let (steps_text, ticks_text) = (steps.to_string(), ticks.to_string());
        let setup =
            scenario("ring", &[("learner.steps", &steps_text), ("crowd.ticks", &ticks_text)]).setup;
        let (mut clock, mut totals) = (Clock::default(), [0; 3]);
        while !(clock.ends_iteration && clock.iteration == 2) {
            clock.advance(&setup);
            totals = [
                totals[0] + clock.batch,
                totals[1] + u64::from(clock.ends_tick),
                totals[2] + u64::from(clock.begins_iteration),
            ];
        }
        assert_eq!(totals, [3 * steps, 3 * ticks, 3]);
    }
}

#[test]
fn steps_and_ticks_allocate_nothing() {
    for (game, method) in [
        ("ring", "OnPolicy"),
        ("ring", "OffPolicy"),
        ("sioux-falls", "OnPolicy"),
        ("grid-city", "Optimistic"),
    ] {
        let setup = scenario(
            game,
            &[("learner.method", method), ("learner.steps", "100000"), ("crowd.ticks", "100")],
        )
        .setup;
        let mut simulation = Simulation::of(&setup, Detail::Lean, 1);
        assert!(allocations(|| simulation.step().unwrap()) > 0);
        assert_eq!(
            allocations(|| (0..90).for_each(|_| simulation.step().unwrap())),
            0,
            "{game} {method}"
        );
    }
}

#[test]
fn a_world_restored_at_any_moment_ends_as_the_unbroken_one() {
    let rivals = "[(method: OffPolicy, step_size: Harmonic(scale: 9, offset: 20)), (method: SemiSgd), (method: TwoTimescale), (method: Optimistic, count: 2)]";
    let live_rivals = "[(feedback: Live, count: 3, sharing: Gossip), (method: Optimistic, feedback: Live), (update: Direct)]";
    let cases: [(&str, &[(&str, &str)]); 11] = [
        ("equilibrium-price", &[("rivals", live_rivals), ("crowd.adoption", "0.5")]),
        (
            "sis-episode",
            &[("game.horizon", "3"), ("learner.feedback", "Live"), ("check.deviation", "true")],
        ),
        (
            "cars-and-lorries",
            &[
                ("learner.count", "3"),
                ("learner.sharing", "Gossip"),
                ("rivals", "[(feedback: Live)]"),
            ],
        ),
        (
            "braess",
            &[
                ("learner.method", "Planning"),
                ("crowd.adoption", "0.5"),
                ("check.deviation", "true"),
            ],
        ),
        (
            "braess",
            &[
                ("learner.method", "Optimistic"),
                ("rivals", "[(method: Planning), (method: OffPolicy, feedback: Live)]"),
            ],
        ),
        (
            "(game: Ring(cells: 6, speeds: 4))",
            &[("rivals", rivals), ("crowd.adoption", "0.5"), ("check.deviation", "true")],
        ),
        (
            "(game: Ring(cells: 6, speeds: 4, slowdown: 2))",
            &[
                ("learner.count", "9"),
                ("learner.sharing", "Gossip"),
                ("learner.stabiliser", "Averaged"),
            ],
        ),
        ("braess", &[("learner.feedback", "Live"), ("learner.method", "Optimistic")]),
        ("braess", &[("learner.feedback", "Live")]),
        ("grid-city", &[("learner.count", "9"), ("learner.sharing", "Gossip")]),
        ("grid-city", &[("learner.count", "2"), ("rivals", "[(feedback: Live)]")]),
    ];
    for (game, changes) in cases {
        let small = [
            ("learner.iterations", "6"),
            ("learner.steps", "500"),
            ("crowd.vehicles", "400"),
            ("crowd.ticks", "7"),
        ];
        let setup = scenario(game, &[&small, changes].concat()).setup;
        let [mut unbroken, mut restored] =
            [1, 2].map(|threads| Simulation::of(&setup, Detail::Full, threads));

        while restored.clock().phase != Phase::Judging {
            restored.step().unwrap();
            let Clock { tick, phase, .. } = restored.clock();
            if tick < 70 || tick % 331 == 0 || phase == Phase::Judging {
                let mut out = StateWriter::default();
                restored.save_world(&mut out).unwrap();
                let cut_short = StateReader { bytes: &out.bytes[..out.bytes.len() - 1] };
                assert!(Simulation::of(&setup, Detail::Full, 1).restore_world(cut_short).is_err());
                restored = Simulation::of(&setup, Detail::Full, 1);
                restored.restore_world(StateReader { bytes: &out.bytes }).unwrap();
            }
        }
        assert!(restored.finish().unwrap().record == unbroken.finish().unwrap().record, "{game}");
    }
}
