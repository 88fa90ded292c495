//! The files of a layered game: those that are written, and the policy that is read.

use std::fs;

use qmi_sim::{Outcome, Verdict, judge_file};

use super::BRIEF;
use crate::common::{column, json, qmi, run, scenario};

const TWO_KINDS: &str = r#"(game: Custom(horizon: 1, populations: {"=a": 0.5, "<b>": 0.5}, states: Numbered(1),
    actions: Named(["x", "y"]), reward: "a == mod(time + population, 2)", transitions: [(to: "s")]))"#;

#[test]
fn a_run_has_a_row_for_each_time_and_population_and_reads_back() {
    let (folder, outcome) = (tempfile::tempdir().unwrap(), run(TWO_KINDS, &BRIEF));
    outcome.save(folder.path()).unwrap();
    let text = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(
        text("states.csv")
            .starts_with("time,population,state,estimate,crowd,induced,equilibrium\n0,'=a,0,")
    );
    assert_eq!(column(folder.path().join("policy.csv"), "time"), [0., 0., 0., 0., 1., 1., 1., 1.]);
    let chances = column(folder.path().join("policy.csv"), "probability");
    assert_eq!(
        chances.iter().map(|chance| chance.round()).collect::<Vec<_>>(),
        [1., 0., 0., 1., 0., 1., 1., 0.]
    );
    assert!(text("report.html").contains("The population over time: &lt;b&gt;"));

    let loaded = Outcome::load(folder.path()).unwrap();
    assert_eq!((loaded.policy(), loaded.layers()), (outcome.policy(), outcome.layers()));
    assert_eq!(run(&text("scenario.ron"), &[]).findings(), outcome.findings());
    let ruling = judge_file(&scenario(TWO_KINDS, &[]), folder.path().join("policy.csv")).unwrap();
    assert_eq!(ruling.verdict, Verdict::Pass);

    fs::write(
        folder.path().join("policy.csv"),
        text("policy.csv").replace("\n1,", "\n0,").replace("<b>", "'=a"),
    )
    .unwrap();
    assert!(
        Outcome::load(folder.path()).unwrap_err().to_string().contains("does not fit the game")
    );
}

#[test]
fn the_report_draws_each_kind_of_states_over_time() {
    let cases: [(&str, &[&str], &str); 4] = [
        ("equilibrium-price", &[], "time-crowd"),
        ("beach-bar-episode", &["game.parameters.n=20"], "time-equilibrium"),
        ("predator-prey", &["game.parameters.n=3", "game.horizon=2"], "map-estimate-2-snake"),
        ("cars-and-lorries", &[], "population-lorry"),
    ];
    for (name, changes, chart) in cases {
        let folder = tempfile::tempdir().unwrap();
        run(name, &[&BRIEF, changes].concat()).save(folder.path()).unwrap();
        let svg =
            fs::read_to_string(folder.path().join(format!("charts/{chart}.svg"))).expect(chart);
        assert!(svg.contains("<path") && !svg.contains("NaN"), "{chart}");
    }
}

#[test]
fn a_policy_file_may_leave_out_a_column_and_its_mistakes_are_placed() {
    let (folder, scenario) = (tempfile::tempdir().unwrap(), scenario(TWO_KINDS, &[]));
    let judged = |text: &str| {
        fs::write(folder.path().join("given.csv"), text).unwrap();
        judge_file(&scenario, folder.path().join("given.csv"))
    };
    let ruling = judged("state,action,probability\n0,x,1\n").unwrap();
    assert_eq!(ruling.exploitability, Some(1.0));
    assert!(ruling.notes.concat().contains("the same for every time"));
    let mistakes = [
        ("2,=a,0,x,1", ["given.csv:2", "no time `2`"]),
        ("0.5,=a,0,x,1", ["given.csv:2", "its times are 0 to 1"]),
        ("0,bus,0,x,1", ["given.csv:2", "no population `bus`"]),
        ("0,=a,0,x,1\n0,=a,0,x,1", ["given.csv:3", "at time 0 is on line 2 too"]),
        ("0,=a,0,x,1", ["given.csv", "no row for state `0` of `<b>` at time 0"]),
    ];
    for (rows, expected) in mistakes {
        let error = judged(&format!("time,population,state,action,probability\n{rows}\n"))
            .unwrap_err()
            .to_string();
        assert!(expected.iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn the_commands_check_solve_judge_and_sweep() {
    let folder = tempfile::tempdir().unwrap();
    let succeeds = |arguments: &[&str]| {
        let (status, out, err) = qmi(folder.path(), arguments);
        assert_eq!(status, 0, "{out}{err}");
        out
    };
    assert!(succeeds(&["check", "cars-and-lorries"]).contains("lorry 0.25"));
    succeeds(&["solve", "beach-bar-episode", "--out", "exact"]);
    let masses = column(folder.path().join("exact/states.csv"), "equilibrium");
    assert!(
        masses.len() == 12
            && masses.chunks(4).all(|time| (time.iter().sum::<f64>() - 1.0).abs() < 1e-12)
    );
    succeeds(&["judge", "beach-bar-episode", "--policy", "exact/policy.csv", "--out", "judged"]);
    assert_eq!(
        json(folder.path().join("judged/summary.json"))["checks"]["policy"]["finding"],
        "met"
    );

    for command in ["Run", "Solve"] {
        let sweep = format!(
            r#"(scenario: "beach-bar-episode", command: {command}, seeds: 1,
                set: {{"learner.iterations": 200, "learner.steps": 3000}}, axes: [(field: "game.horizon", values: [1, 2])])"#
        );
        fs::write(folder.path().join("sweep.ron"), sweep).unwrap();
        succeeds(&["sweep", "sweep.ron", "--out", command]);
        let gains = column(folder.path().join(command).join("runs.csv"), "exploitability");
        assert!(gains.len() == 2 && gains.iter().all(|gain| *gain < 0.05), "{gains:?}");
    }
}
