//! Classes and changes that make no sense are refused before anything runs.

use qmi_sim::ScenarioBuilder;

use super::PIGOU;

#[test]
fn each_fault_is_named() {
    let cases: [(&[&str], &str); 14] = [
        (
            &["policy=Softmax(inverse_temperature: 1)", "learner=(count: All, sharing: Gossip)"],
            "the chance of every route",
        ),
        (&["game.changes=[(from: 2, to: 1, time: 3)]"], "no link leads from `2` to `1`"),
        (&["game.changes=[(from: 1, to: 7, time: 3)]"], "no node `7`"),
        (&["game.changes=[(from: 1, to: 2, time: 3)]"], "2 links lead"),
        (&["game.changes=[(from: 1, to: 2, parallel: 3, time: 3)]"], "from 1 to 2"),
        (&["game.changes=[(from: 1, to: 2, parallel: 1)]"], "changes nothing"),
        (
            &[
                "game.changes=[(from: 1, to: 2, parallel: 1, capacity: 0), (from: 1, to: 2, parallel: 2, capacity: 0, day: 50)]",
            ],
            "no route",
        ),
        (
            &[
                "game.changes=[(from: 1, to: 2, parallel: 1, time: 3, day: 50)]",
                "learner.iterations=40",
            ],
            "before the change on day 50",
        ),
        (&[r#"game.classes={"a": (share: 0.5), "b": (share: 0.4)}"#], "sum to 0.9"),
        (&[r#"game.classes={"a": (car_units: 0)}"#], "game.classes.a.car_units"),
        (&[r#"game.classes={"a": (share: 1, demand: Trips([(1, 2, 5)]))}"#], "not both"),
        (&[r#"game.classes={"a": (demand: Trips([(1, 2, 5)]))}"#], "nobody would drive"),
        (&[r#"game.classes={"a": (aim: Fleet)}"#, "game.queues=Point"], "queues"),
        (&["game.tolls=Marginal", "game.queues=Point"], "queues"),
    ];
    for (changes, expected) in cases {
        let changes = changes.iter().map(|change| change.split_once('=').unwrap());
        let builder = changes
            .fold(ScenarioBuilder::from_ron(PIGOU), |all, (path, value)| all.set(path, value));
        let error =
            builder.build().err().unwrap_or_else(|| panic!("accepted: {expected}")).to_string();
        assert!(error.contains(expected), "{error}");
    }
}
