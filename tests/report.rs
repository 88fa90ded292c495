//! The report, as `qmi` writes it. What it does in a browser is tested in `browser/`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::TempDir;

const MARKUP: &str = "</script><img src=x onerror=alert(1)>";
const ESCAPED: &str = "&lt;img src=x onerror=alert(1)&gt;";
const BUDGET: &str = "learner: (iterations: 6, steps: 3000), crowd: (vehicles: 200, ticks: 30)";
const RING: &str = "Ring(cells: 8, speeds: 5)";
const ROUTING: &str = "Routing(network: Links([(1, 2), (1, 2), (2, 1), (2, 2), (2, 3), (8, 9)]), \
                       origin: 1, destination: 3, congestion: 10)";
const TRAFFIC: &str = r#"Traffic(
    network: Roads([(from: "a", to: "b", time: 1, capacity: 50), (from: "a", to: "b", time: 2)]),
    demand: Trips([("a", "b", 100)]))"#;
const GRID: &str = r#"Custom(states: Map(["..#", "..."]), actions: Moves, reward: "x - mu",
    transitions: [(to: "cell(x + dx, y + dy)")])"#;

struct Run(TempDir);

impl Run {
    fn of(scenario: &str) -> Self {
        let run = Self(TempDir::new().unwrap());
        fs::write(run.0.path().join("scenario.ron"), scenario).unwrap();
        let output = run.qmi(&["run", "scenario.ron", "--out", "out"]);
        assert!(matches!(output.status.code(), Some(0 | 1)), "{output:?}");
        let said = String::from_utf8(output.stdout).unwrap();
        assert!(said.trim_end().ends_with("report.html"), "{said}");
        run
    }

    fn of_game(game: &str) -> Self {
        Self::of(&format!("(game: {game}, {BUDGET})"))
    }

    fn of_study(study: &Value) -> Self {
        let run = Self(TempDir::new().unwrap());
        fs::create_dir(run.path("")).unwrap();
        fs::write(run.path("study.json"), study.to_string()).unwrap();
        assert!(run.rebuild().status.success());
        run
    }

    fn qmi(&self, arguments: &[&str]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qmi"));
        command.current_dir(self.0.path()).args(arguments).output().unwrap()
    }

    fn rebuild(&self) -> Output {
        self.qmi(&["report", "out"])
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("out").join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The page and its charts, by file stem.
    fn report(&self) -> BTreeMap<String, String> {
        let charts = fs::read_dir(self.path("charts")).unwrap().map(|entry| entry.unwrap().path());
        let stem = |path: &Path| path.file_stem().unwrap().to_string_lossy().into_owned();
        let paths = charts.chain([self.path("report.html")]);
        paths.map(|path| (stem(&path), fs::read_to_string(&path).unwrap())).collect()
    }
}

#[test]
fn each_game_gets_its_charts_and_is_rebuilt_to_the_byte() {
    let games: [(&str, &[&str]); 4] = [
        (RING, &["policy", "policy-table", "space-time", "lap-times", "exploitability"]),
        (ROUTING, &["map", "agreement", "policy", "trip-times", "exploitability"]),
        (TRAFFIC, &["map", "agreement"]),
        (
            GRID,
            &["map-estimate", "map-crowd", "map-equilibrium", "policy", "value", "exploitability"],
        ),
    ];
    for (game, own) in games {
        let run = Run::of_game(game);
        let written = run.report();
        for name in ["population", "distance", "mse"].iter().chain(own) {
            assert!(written.contains_key(*name), "{game} has no {name}");
        }
        assert!(written.values().all(|text| !text.contains("NaN")), "{game}");
        fs::remove_dir_all(run.path("charts")).unwrap();
        fs::remove_file(run.path("report.html")).unwrap();
        assert!(run.rebuild().status.success());
        assert!(written == run.report(), "{game}");
    }
}

#[test]
fn the_verdict_comes_before_any_chart() {
    let run = Run::of_game(RING);
    let summary: Value = serde_json::from_str(&run.read("summary.json")).unwrap();
    let page = run.read("report.html");
    let top = page.split("<svg").next().unwrap().replace("&#x27;", "'");
    assert!(top.contains(summary["headline"].as_str().unwrap()));
    assert!(top.contains("estimate vs crowd") && top.contains("estimate vs equilibrium"));
}

#[test]
fn a_users_text_stays_text() {
    let run = Run::of(&format!(
        r#"(name: "{MARKUP}", game: {RING}, crowd: (vehicles: 100, ticks: 30),
            learner: (name: "{MARKUP}", iterations: 4, steps: 500, count: 3, sharing: Independent),
            rivals: [(name: "bell\u{{7}}")])"#
    ));
    let report = run.report();
    assert!(report.values().all(|text| !text.contains("<img")));
    assert!(report["report"].contains(&format!("{ESCAPED}</h1>")));
    assert!(report["race-mse"].contains(ESCAPED) && report["spread"].contains(ESCAPED));
    assert!(!report["race-mse"].contains('\u{7}'), "XML has no such character");
}

#[test]
fn missing_figures_leave_their_charts_out() {
    let run = Run::of(&format!(
        "(game: {RING}, learner: (iterations: 1, steps: 2), crowd: (vehicles: 1, ticks: 1, settling_ticks: 64))"
    ));
    let blank = |file: &str, columns: &[&str]| {
        let text = run.read(file);
        let header: Vec<&str> = text.lines().next().unwrap().split(',').collect();
        let rows = text.lines().skip(1).map(|row| {
            let cells = row.split(',').zip(&header);
            let kept = cells.map(|(cell, name)| if columns.contains(name) { "" } else { cell });
            kept.collect::<Vec<_>>().join(",")
        });
        let lines: Vec<String> = [header.join(",")].into_iter().chain(rows).collect();
        fs::write(run.path(file), lines.join("\n")).unwrap();
    };
    blank("states.csv", &["equilibrium"]);
    blank("history.csv", &["mse", "estimate_vs_equilibrium", "crowd_vs_equilibrium"]);
    fs::remove_dir_all(run.path("charts")).unwrap();
    assert!(run.rebuild().status.success());
    let report = run.report();
    assert!(!report.contains_key("mse") && !report.contains_key("space-time"));
    assert!(report["population"].contains("found no equilibrium"));
    assert!(report["difference"].contains("estimate − crowd"));
}

#[test]
fn a_damaged_folder_is_an_error() {
    let cases = [
        (RING, "/shape/speeds", json!(0)),
        (RING, "/replay/clips/0/frames/0/0", json!(8)),
        (RING, "/replay/clips/0/census", json!([0.5])),
        (RING, "/replay/space_time/0/1", json!([])),
        (ROUTING, "/shape/links/0/1", json!(99)),
        (ROUTING, "/shape/coordinates", json!([[0, 0]])),
        (TRAFFIC, "/shape", json!({"kind": "states"})),
        (GRID, "/shape/width", json!(0)),
    ];
    for (game, place, value) in cases {
        let run = Run::of_game(game);
        let mut scene: Value = serde_json::from_str(&run.read("replay.json")).unwrap();
        *scene.pointer_mut(place).unwrap() = value;
        fs::write(run.path("replay.json"), scene.to_string()).unwrap();
        let output = run.rebuild();
        assert_eq!(output.status.code(), Some(2), "{place}: {output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("replay.json"), "{place}");
    }
}

#[test]
fn a_long_run_has_a_small_report() {
    let run = Run::of(&format!(
        "(game: {RING}, learner: (iterations: 100000, steps: 5), crowd: (vehicles: 200, ticks: 1))"
    ));
    assert!(run.read("report.html").len() < 1_000_000);
}

#[test]
fn a_study_shows_bands_guides_and_tables_and_keeps_its_charts_in_the_folder() {
    let plot = |name: &str, x: Value| {
        json!({
            "name": name, "title": MARKUP, "caption": "",
            "x": {"label": "steps", "scale": x}, "y": {"label": "MSE", "scale": "log"},
            "series": [
                {"name": "QMI", "is_guide": false, "points": [
                    {"x": 1, "y": 0.1, "band": [-0.1, 0.3]},
                    {"x": 2, "y": 0.01, "band": [0.005, 0.02]},
                    {"x": 3, "y": 0.0, "band": null},
                ]},
                {"name": "ideal", "is_guide": true, "points": [{"x": 1, "y": 1e-3, "band": null}]},
            ],
        })
    };
    let plots =
        [plot("../error", json!("log")), plot("error", json!({"named": ["a", "b", "c", "d"]}))];
    let table = json!({"header": ["claim"], "rows": [[MARKUP, "ragged"]]});
    let section =
        json!({"heading": "One", "paragraphs": [MARKUP], "plots": plots, "tables": [table]});
    let report =
        Run::of_study(&json!({"format": 1, "title": MARKUP, "sections": [section]})).report();
    assert_eq!(report.keys().collect::<Vec<_>>(), ["error", "error-2", "report"]);
    assert!(
        report["error"].contains(r#"class="band c0""#)
            && report["error"].contains(r#"class="guide"#)
    );
    assert!(report["error"].contains("no zero: 1."));
    assert!(report["error-2"].contains(r#"class="whisker c0""#));
    assert!(report["report"].contains(&format!("{ESCAPED}</td>")));
    assert!(report.values().all(|text| !text.contains("<img")));
}
