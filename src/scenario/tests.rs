//! Scenarios as people write them, rightly and wrongly.

use proptest::prelude::*;

use super::*;
use crate::testing::scenario;

fn refusal(text: &str) -> String {
    Scenario::parse(text).unwrap_err().to_string()
}

#[test]
fn every_built_in_scenario_is_described_and_survives_being_filled_in() {
    for shipped in built_in::SCENARIOS.files {
        let filled = scenario(shipped.name, &[]).to_ron();
        assert_eq!(Scenario::parse(&filled).unwrap().to_ron(), filled);
        assert!(shipped.description().len() > 20 && !filled.contains("Some("), "{}", shipped.name);
    }
}

#[test]
fn a_mistake_is_named_with_its_line_and_its_cure() {
    let routing =
        |rest: &str| format!("(game: Routing(\nnetwork: Links([(1, 2), (2, 3)]),\n{rest}))");
    let traffic = |roads: &str, trips: &str| {
        format!("(game: Traffic(\nnetwork: Roads([{roads}]),\ndemand: Trips([{trips}])))")
    };
    let cases = [
        (
            "(game: Ring(),\n learner: (iteratons: 3))".into(),
            ["scenario:2:", "did you mean `iterations`?"],
        ),
        ("(\ngame: ring())".into(), ["scenario:2:", "did you mean `Ring`?"]),
        ("(game: Ring(),\n\ndiscount: 1.0)".into(), ["scenario:3:", "from 0 to 0.999999"]),
        ("(game: Ring(),\ndiscount: NaN)".into(), ["scenario:2:", "not NaN"]),
        ("(game: Ring(),\ncrowd: (vehicles: -5))".into(), ["scenario:2:", "negative"]),
        (
            "(game: Ring(),\ncrowd: (vehicles: 1e12))".into(),
            ["scenario:2:", "the limit is 100000000"],
        ),
        (
            "(game: Ring(),\npolicy: Softmax(inverse_temperature: inf))".into(),
            ["scenario:2:", "not inf"],
        ),
        (
            "(game: Ring(slowdown: 1),\nlearner: (method: OffPolicy))".into(),
            ["scenario:2:", "depends on the population"],
        ),
        ("(\nformat: 2, game: Ring(), novelty: 1)".into(), ["scenario:2:", "format 1 only"]),
        ("(seed: 1)".into(), ["scenario:1:", "`game`"]),
        (
            format!("(game: Ring(), rivals: [{}])", "(),".repeat(300_000)),
            ["scenario:1:", "pairs of brackets"],
        ),
        ("(".repeat(100_000), ["scenario:1:", "nested more than 64"]),
        (routing("origin: 3, destination: 1"), ["scenario:3:", "cannot be reached"]),
        (routing("origin: 7, destination: 1"), ["scenario:3:", "no node `7`"]),
        (
            traffic("(from: 1, to: 2, time: 1)", "(2, 1, 5)"),
            ["scenario:3:", "no route leads from node 2 to node 1"],
        ),
        (traffic("(from: 1, to: 2, time: -1)", "(1, 2, 5)"), ["scenario:2:", "not -1.0"]),
    ];
    for (text, parts) in cases {
        let message = refusal(&text);
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
    }
}

#[test]
fn an_override_reaches_written_fields_missing_fields_and_defaults() {
    let changes = [
        ("game.cells", "7"),
        ("learner.steps", "1e3"),
        ("policy.inverse_temperature", "12"),
        ("name", "my ring"),
    ];
    let changed = scenario("(game: Ring(cells: 5))", &changes);
    let setup = &changed.setup;
    assert_eq!(
        (
            changed.model().state_count(),
            setup.steps,
            setup.operator.inverse_temperature,
            changed.name()
        ),
        (7, 1000, 12.0, "my ring")
    );
    let message = ScenarioBuilder::built_in("ring")
        .unwrap()
        .set("learner.step", 3)
        .build()
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("learner.step=3") && message.contains("did you mean `steps`?"),
        "{message}"
    );
}

#[test]
fn dead_ends_are_never_offered_and_links_out_of_reach_stay_empty() {
    let game = "(game: Routing(network: Links([(1, 1), (1, 2), (1, 9), (8, 2), (2, 3), (3, 1)]), origin: 1, destination: 3))";
    let routing = scenario(game, &[]);
    let population = crate::run::solve(&routing).unwrap().population().to_vec();
    assert_eq!(
        population.iter().map(|mass| *mass > 0.0).collect::<Vec<_>>(),
        [true, true, false, false, true, false, true]
    );
    assert_eq!(routing.notes().len(), 2);
}

/// Cuts, repeats and splices of a shipped scenario.
fn mutated() -> impl Strategy<Value = String> {
    let pieces = [
        "(", ")", "[", "]", ",", ":", "\"", "/*", "//", "r#\"", "é", "\\", "-", "0", "1e308",
        "NaN", "\n", "{", "'", "1e-320",
    ];
    let edit = (
        any::<prop::sample::Index>(),
        0..12usize,
        prop::sample::select(pieces.to_vec()),
        any::<bool>(),
    );
    (
        prop::sample::select(built_in::SCENARIOS.files),
        any::<bool>(),
        prop::collection::vec(edit, 1..4),
    )
        .prop_map(|(shipped, filled, edits)| {
            let lines = shipped.text.lines().filter(|line| !line.starts_with("//"));
            let mut text = if filled {
                scenario(shipped.name, &[]).to_ron()
            } else {
                lines.collect::<Vec<_>>().join("\n")
            };
            for (place, length, piece, inserts) in edits {
                let start = text.floor_char_boundary(place.index(text.len()));
                text.replace_range(
                    start..text.floor_char_boundary(start + length / 4 * length / 4),
                    if inserts { piece } else { "" },
                );
            }
            text
        })
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn a_damaged_scenario_is_refused_by_name_or_survives_being_filled_in(text in mutated()) {
        match ScenarioBuilder::from_ron(&text).set("crowd.ticks", 200).build() {
            Ok(read) => prop_assert_eq!(Scenario::parse(&read.to_ron()).unwrap().to_ron(), read.to_ron()),
            Err(error) => prop_assert!(["scenario", "setting"].iter().any(|place| error.to_string().contains(place)), "{error}"),
        }
    }
}
