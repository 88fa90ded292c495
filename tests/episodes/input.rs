//! What a layered game refuses, and the names that a scenario keeps for itself.

use qmi_sim::{Scenario, ScenarioBuilder, solve};

use crate::common::scenario;

fn game(fields: &str, reward: &str, to: &str) -> String {
    format!(
        "(game: Custom(states: Numbered(3), actions: States,\n{fields}\nreward: \"{reward}\",\n\
         transitions: [(to: \"{to}\")]))"
    )
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let many: Vec<String> = (0..33).map(|number| format!("\"p{number}\": 0.03")).collect();
    let many = format!("populations: {{{}}},", many.join(", "));
    let cases = [
        ("horizon: 10001,", "0", "a", 2, "the limit is 10000"),
        ("horizon: 1e300,", "0", "a", 2, "the limit is 10000"),
        ("horizon: -1,", "0", "a", 2, "at least 0"),
        ("horizon: 2.5,", "0", "a", 2, "whole number"),
        (&many, "0", "a", 2, "the limit is 32"),
        ("populations: {},", "0", "a", 2, "at least one"),
        (r#"populations: {"u": 0.5, "v": 0.6},"#, "0", "a", 2, "sum to 1.1"),
        (r#"populations: {"u": 1, "v": 0},"#, "0", "a", 2, "above 0"),
        (r#"populations: {"u": 0.5, "u": 0.5},"#, "0", "a", 2, "`u`"),
        (r#"populations: {"s": 0.5, "v": 0.5},"#, "0", "a", 2, "already has a meaning"),
        (r#"populations: {"u": 0.5, "v": 0.5},"#, "mu_of(2, s)", "a", 3, "no population number 2"),
        ("start: 0,", "0", "a", 2, "no state has any weight"),
        (r#"start: "s - 1","#, "0", "a", 2, "the weight of state `0` is -1"),
        (r#"start: "a","#, "0", "a", 2, "cannot depend on the action"),
        (r#"start: "mu","#, "0", "a", 2, "population"),
        (r#"horizon: 1, start: "s == 0","#, "1 / mu", "a", 3, "state `1` at time 0 is inf"),
        ("horizon: 3,", "1 / (time - 2)", "a", 3, "at time 2"),
        ("", "time", "a", 3, "needs the game to have a `horizon`"),
        ("", "mu_of(0, s)", "a", 3, "needs the game to have `populations`"),
        ("", "nu(3)", "a", 3, "no action 3"),
        ("", "0", "mu", 4, "not a whole number"),
        ("", "0", "round(4 * mu)", 4, "no state number 4"),
    ];
    for (fields, reward, to, line, cause) in cases {
        let error = Scenario::parse(&game(fields, reward, to)).unwrap_err().to_string();
        assert!(error.contains(&format!("scenario:{line}:")) && error.contains(cause), "{error}");
    }
    let large = game("horizon: 10000,", "0", "a").replace("Numbered(3)", "Numbered(100)");
    assert!(Scenario::parse(&large).unwrap_err().to_string().contains("the limit is 5000000"));
}

#[test]
fn a_setting_that_cannot_be_honoured_is_refused() {
    let cases = [
        ("sis-episode", "learner.method", "SemiSgd", "`OnPolicy`, `OffPolicy` or `Outside`"),
        ("sis-episode", "learner.burn_in", "2", "from 0 to 1"),
        ("sis-episode", "crowd.settling_ticks", "50", "51 ticks for one episode"),
        ("cars-and-lorries", "crowd.vehicles", "1", "cannot include 2 learners"),
        ("cars-and-lorries", "discount", "1", "0.999999"),
        ("sis", "learner.update", "Replayed", "is for a game with a horizon"),
    ];
    for (name, path, value, cause) in cases {
        let error = ScenarioBuilder::built_in(name)
            .unwrap()
            .set(path, value)
            .build()
            .unwrap_err()
            .to_string();
        assert!(error.contains(&format!("setting {path}=")) && error.contains(cause), "{error}");
    }
}

#[test]
fn a_name_that_the_scenario_defines_keeps_its_meaning() {
    let population = |fields: &str, reward: &str| {
        let scenario = scenario(&game(fields, reward, "a"), &[]);
        (scenario.layers().is_some(), solve(&scenario).unwrap().population().to_vec())
    };
    let plain = population("", "-2 * (1 + s) * mu");
    assert!(!plain.0);
    for name in ["time", "nu", "population", "horizon", "actions", "mu_of", "start"] {
        let reward = format!("-{name} * (1 + s) * mu");
        assert_eq!(population(&format!("parameters: ({name}: 2),"), &reward), plain, "{name}");
        assert_eq!(population("", &format!("sum({name} in 2..2, {reward})")), plain, "{name}");
    }
    let switched_off = game("parameters: (herd: 0),", "0", "if(herd, round(mu), a)");
    assert!(scenario(&switched_off, &[]).layers().is_none());
    let own_time = population("horizon: 2, parameters: (time: 2),", "-time * (1 + s) * mu");
    assert_eq!(own_time, population("horizon: 2,", "-2 * (1 + s) * mu"));
}
