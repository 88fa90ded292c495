//! Each way of writing a game, against tables worked out by hand.

use super::custom;
use crate::game::Shape;
use crate::scenario::Scenario;
use crate::testing::assert_close;

/// Every pair's moves under the even population, as `state action: next probability ...`.
fn moves(scenario: &Scenario) -> Vec<String> {
    let (model, game) = (&scenario.model(), &scenario.model().game);
    let kernel = model.kernel(&model.start);
    let lines = model.space.pairs().enumerate().map(|(pair, (state, action))| {
        let steps = model.transitions(pair);
        let steps =
            steps.map(|at| format!(" {} {}", game.state_name(model.successors[at]), kernel[at]));
        let steps: String = steps.collect();
        format!("{} {}:{steps}", game.state_name(state), game.action_name(state, action))
    });
    lines.collect()
}

fn rewards(fields: &str, masses: &[f64]) -> Vec<f64> {
    let scenario = custom(&format!("{fields}, transitions: [(to: \"s\")]")).unwrap();
    scenario.model().rewards(masses)
}

#[test]
fn a_line_stops_a_move_and_a_ring_wraps_it() {
    let game = |states| {
        let rest = r#"actions: Values([-2]), reward: 0, transitions: [(to: "s + a")]"#;
        moves(&custom(&format!("states: {states}(3), {rest}")).unwrap())
    };
    assert_eq!(game("Line"), ["0 -2: 0 1", "1 -2: 0 1", "2 -2: 0 1"]);
    assert_eq!(game("Ring"), ["0 -2: 1 1", "1 -2: 2 1", "2 -2: 0 1"]);
}

#[test]
fn a_wall_undoes_a_move_and_holds_nobody() {
    let map = r##"states: Map(["#G", ".."]), actions: Moves"##;
    let rest = r#"legal: "a == up", reward: 0, transitions: [(to: "cell(x + dx, y + dy)")]"#;
    let scenario = custom(&format!("{map}, {rest}")).unwrap();
    assert_eq!(moves(&scenario), ["x1y0 up: x1y0 1", "x0y1 up: x0y1 1", "x1y1 up: x1y0 1"]);
    let cells = vec![[1, 0], [0, 1], [1, 1]];
    assert_eq!(scenario.model().game.shape(), Shape::Grid { width: 2, height: 2, cells });

    let reward =
        r#"legal: "a == 0", reward: "mu(x, y - 1) + 10 * distance(s, G) + open(x - 1, y)""#;
    assert_eq!(rewards(&format!("{map}, {reward}"), &[0.5, 0.25, 0.25]), [0.0, 20.0, 11.5]);
    let torus = r#"states: Torus(width: 3, height: 1), actions: Numbered(1),
        reward: "mu(x + 1, y + 1) + distance(s, 0)""#;
    assert_eq!(rewards(torus, &[0.5, 0.125, 0.375]), [0.125, 1.375, 1.5]);
}

#[test]
fn tables_and_legal_lists_give_a_game_as_numbers() {
    let scenario = custom(
        r#"parameters: {"P": [[[0.25, 0.75], [1, 0]], [[0.5, 0.5], [0, 1]]]},
        states: Named(["at home", "out"]), actions: Named(["rest", "walk"]),
        legal: {"at home": "walk"}, reward: "s == 'at home'",
        transitions: [(each: "t in states", to: "t", probability: "P[s][a][t]")]"#,
    )
    .unwrap();
    let expected = ["at home walk: at home 1", "out rest: at home 0.5 out 0.5", "out walk: out 1"];
    assert_eq!(moves(&scenario), expected);
    assert_eq!(scenario.model().rewards(&[0.5, 0.5]), [1.0, 0.0, 0.0]);
    assert_eq!(Scenario::parse(&scenario.to_ron()).unwrap().to_ron(), scenario.to_ron());
}

#[test]
fn reward_terms_add_up_where_they_match() {
    let game = r#"parameters: (n: 2), states: Line("n"), actions: Range(from: 0.1, to: 0.3, step: 0.1),
        reward: [(value: "a"), (state: "n - 1", action: [0.1, 0.3], value: 10), (when: "s == 0", value: 1)]"#;
    assert_close(&rewards(game, &[0.5, 0.5]), &[1.1, 1.2, 1.3, 10.1, 0.2, 10.3], 1e-12);
}

/// Were the mean worked out per state, this would pass the limit on work many times over.
#[test]
fn all_states_share_a_sum_that_does_not_depend_on_them() {
    let count = 30_000;
    let game = format!(
        r#"states: Line({count}), actions: Numbered(1), reward: "s - sum(t in states, t * mu(t))""#
    );
    let mut masses = vec![0.0; count];
    (masses[10], masses[30]) = (0.5, 0.5);
    assert_eq!(rewards(&game, &masses)[25], 5.0);
}

#[test]
fn the_default_policy_follows_the_scale_of_the_rewards_and_not_their_level() {
    let sharpness = |reward: &str| {
        let rest = r#"states: Numbered(3), actions: States, transitions: [(to: "a")]"#;
        custom(&format!("reward: {reward:?}, {rest}")).unwrap().setup.operator.inverse_temperature
    };
    assert_close(
        &[1000.0 * sharpness("-1000 * mu"), sharpness("50 - mu")],
        &[sharpness("-mu"); 2],
        1e-9,
    );
    assert_eq!(sharpness("0.1"), 1.0);
}
