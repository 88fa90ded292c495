//! What a mistake in a game is told, and where.

use crate::scenario::ScenarioBuilder;

const GAME: &str = r#"(game: Custom(
    parameters: (rate: 0.5, cost: [1, 2], crowding: "mu * 2"),
    states: Named(["S", "I"]),
    actions: Named(["out", "stay"]),
    reward: "-cost[s] - crowding",
    transitions: [
        (from: "S", action: "out", to: "I", probability: "rate * mu(I)"),
        (to: "s"),
    ],
))"#;

/// The text that a message underlines.
fn underlined(message: &str) -> &str {
    let lines: Vec<&str> = message.lines().collect();
    let marks = lines.iter().position(|line| line.ends_with('^')).expect(message);
    &lines[marks - 1][lines[marks].find('^').unwrap()..lines[marks].len()]
}

#[test]
fn an_error_underlines_its_cause_and_names_the_pair() {
    let cases = [
        ("rate *", "rat *", "rat", "did you mean `rate`?"),
        ("mu * 2", "mu * two", "two", "unknown name `two`"),
        ("mu * 2", "1 + ln(s)", "ln(s)", "action `out` in state `S`: the reward is inf"),
        (
            "mu * 2",
            "1 + sqrt(0.7 - s * mu * 2)",
            "sqrt(0.7 - s * mu * 2)",
            "state `I`: the reward is NaN",
        ),
        ("cost[s]", "cost[s + a]", "s + a", "action `stay` in state `I`: the index is 2"),
        ("to: \"s\"", "to: \"s\", probability: 0.5", "0.5", "sum to 0.75, not 1"),
        ("to: \"s\"", "to: \"s + 1\"", "s + 1", "state `I`: there is no state number 2"),
        ("to: \"s\"", "to: \"mu\"", "mu", "not a whole number"),
        ("to: \"I\"", "to: \"out\"", "\"out\"", "is an action"),
        ("rate * mu(I)", "1.5 * mu(I)", "\"1.5 * mu(I)\"", "1.5 when everyone is in state `I`"),
        (", probability: \"rate * mu(I)\"", "", "(to: \"s\")", "only one can take the rest"),
        ("action: \"out\"", "action: \"outt\"", "\"outt\"", "did you mean `out`?"),
        ("probability", "probabilty", "probabilty", "did you mean `probability`?"),
        ("[\"S\", \"I\"]", "[\"S\", \"S\"]", "\"S\"", "listed twice"),
        ("[\"S\", \"I\"]", "[1, 2]", "1", "cannot be the number 1"),
        ("[\"out\", \"stay\"]", "[\"I\", \"out\"]", "I", "both a state and an action"),
        ("rate:", "a: 7, rate:", "7", "`a` has its own meaning"),
        ("reward:", "legal: \"s == S\", reward:", "\"s == S\"", "state `I` has no legal action"),
        ("Named([\"S\", \"I\"])", "Map([\"S.\", \"I?\"])", "?", "a map cannot hold '?'"),
        ("Named([\"S\", \"I\"])", "Line(1e12)", "1e12", "too many states"),
    ];
    for (old, new, place, cause) in cases {
        let error = ScenarioBuilder::from_ron(&GAME.replacen(old, new, 1)).build().unwrap_err();
        let message = error.to_string();
        assert!(message.contains(cause), "{message}");
        assert_eq!(underlined(&message), place, "{message}");
    }
}

#[test]
fn a_missing_wrapper_or_quote_gets_advice() {
    let cases =
        [("Named([\"S\", \"I\"])", "[\"S\"]", "Named(["), ("\"mu * 2\"", "-mu", "double quotes")];
    for (old, new, advice) in cases {
        let error = ScenarioBuilder::from_ron(&GAME.replacen(old, new, 1)).build().unwrap_err();
        assert!(error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn a_misspelt_override_is_refused_and_an_idle_parameter_is_noted() {
    let built = ScenarioBuilder::from_ron(GAME).set("game.parameters.rat", 1).build();
    assert!(built.unwrap_err().to_string().contains("did you mean `rate`?"));
    let idle = ScenarioBuilder::from_ron(GAME).set("game.reward", "-cost[s] / mu").build().unwrap();
    assert!(idle.notes()[0].contains("when everyone is in state `S`"), "{:?}", idle.notes());
    assert_eq!(idle.notes()[1], "No formula uses `crowding`.");
}
