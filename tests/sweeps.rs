//! `qmi sweep` and `qmi merge`, as a user meets them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use tempfile::TempDir;

const SCENARIO: &str = "(game: Ring(cells: 5, speeds: 3), learner: (iterations: 4, steps: 500),
    crowd: (vehicles: 50, ticks: 5, settling_ticks: 64))";
const AXES: &str = r#"axes: [(field: "learner.method", values: [OnPolicy, OffPolicy]),
    (fields: ["learner.steps", "learner.iterations"], values: [(100, 8), (400, 2)])]"#;

/// A folder with `in/small.ron`, and `in/sweep.ron` to sweep it.
struct Desk(TempDir);

impl Desk {
    fn new(fields: &str) -> Self {
        let desk = Self(TempDir::new().unwrap());
        fs::create_dir(desk.path("in")).unwrap();
        fs::write(desk.path("in/small.ron"), SCENARIO).unwrap();
        desk.write_sweep(fields);
        desk
    }

    fn write_sweep(&self, fields: &str) {
        fs::write(self.path("in/sweep.ron"), format!("(scenario: \"small.ron\",\n{fields})"))
            .unwrap();
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qmi"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Returns what it wrote to standard error.
    #[track_caller]
    fn qmi(&self, arguments: &str, status: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments}: {said}");
        said
    }

    #[track_caller]
    fn sweep(&self, arguments: &str, status: i32) -> String {
        self.qmi(&format!("sweep in/sweep.ron {arguments}"), status)
    }

    /// Returns once the journal holds some runs.
    fn start(&self, out: &str) -> Child {
        let mut command = self.command(&format!("sweep in/sweep.ron --out {out}"));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let journal = self.path(out).join("journal.qmi");
        while fs::read_to_string(&journal).map_or(0, |text| text.lines().count()) < 6 {
            assert!(child.try_wait().unwrap().is_none(), "it ended too soon");
            std::thread::sleep(Duration::from_millis(2));
        }
        child
    }

    fn rows(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&fs::read(self.path(name)).unwrap()).unwrap()
    }

    #[track_caller]
    fn assert_same(&self, left: &str, right: &str) {
        let [left, right] = [left, right].map(|name| contents(&self.path(name)));
        assert!(left.contains_key("runs.csv") && left.contains_key("report.html"));
        assert!(left.keys().eq(right.keys()), "{:?} and {:?}", left.keys(), right.keys());
        left.iter().for_each(|(name, bytes)| assert!(*bytes == right[name], "{name} differs"));
    }
}

fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = fs::read_dir(folder).unwrap().map(Result::unwrap).flat_map(|entry| {
        let (name, path) = (entry.file_name().into_string().unwrap(), entry.path());
        if path.is_dir() { contents(&path) } else { [(name, fs::read(path).unwrap())].into() }
    });
    files.collect()
}

#[track_caller]
fn assert_says(said: &str, words: &[&str]) {
    words.iter().for_each(|word| assert!(said.contains(word), "no `{word}` in: {said}"));
}

#[test]
fn a_row_is_the_run_of_its_settings_and_seed_and_means_are_of_the_rows() {
    let desk = Desk::new(&format!(
        r#"{AXES}, seeds: 3, first_seed: 5, exceptions: [(only: {{"learner.steps": 4e2}}, set: {{"discount": 0.5}})]"#
    ));
    desk.sweep("--out all", 0);
    let set = "--set learner.method=OffPolicy --set learner.steps=400 --set learner.iterations=2";
    desk.qmi(&format!("run in/small.ron --out one --seed 7 {set} --set discount=0.5"), 1);
    let runs = desk.rows("all/runs.csv");
    let mses: Vec<f64> = runs[9..].iter().map(|row| row["mse"].parse().unwrap()).collect();
    assert_eq!((runs.len(), &*runs[11]["seed"], &*runs[11]["learner.iterations"]), (12, "7", "2"));
    assert_eq!(Some(mses[2]), desk.json("one/summary.json")["mse"].as_f64());

    let mean = mses.iter().sum::<f64>() / 3.0;
    let reach = 4.303 * (mses.iter().map(|mse| (mse - mean).powi(2)).sum::<f64>() / 6.0).sqrt();
    let row = desk.rows("all/means.csv").into_iter().rfind(|row| row["figure"] == "mse").unwrap();
    let drawn = &desk.json("all/study.json")["sections"][0]["plots"][0]["series"][1]["points"][1];
    for (found, expected) in [
        (row["low"].parse().unwrap(), mean - reach),
        (drawn["y"].as_f64().unwrap(), mean),
        (drawn["band"][1].as_f64().unwrap(), mean + reach),
    ] {
        assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
    }
}

#[test]
fn threads_shards_and_a_journal_cut_anywhere_give_the_same_bytes() {
    let desk = Desk::new(&format!("{AXES}, seeds: 2"));
    desk.sweep("--out whole --threads 1", 0);
    desk.sweep("--out threads --threads 5", 0);
    desk.assert_same("whole", "threads");
    desk.write_sweep(&format!(r#"{AXES}, seeds: 2, plots: [(x: "state", y: "estimate")]"#));
    assert_says(&desk.sweep("--out threads --resume", 0), &["8 of 8"]);
    desk.write_sweep(&format!("{AXES}, seeds: 2"));
    desk.sweep("--out threads --resume", 0);
    desk.assert_same("whole", "threads");
    (1..=3).for_each(|shard| drop(desk.sweep(&format!("--shard {shard}/3 --out s{shard}"), 0)));
    desk.qmi("merge s3 s1 s2 --out merged", 0);
    desk.assert_same("whole", "merged");

    let journal = fs::read(desk.path("whole/journal.qmi")).unwrap();
    let ends: Vec<usize> = (0..journal.len()).filter(|&at| journal[at] == b'\n').collect();
    let mut flipped = journal.clone();
    flipped[ends[4] - 5] ^= 1;
    let cuts = [ends[1] + 1, ends[1] + 4, ends[5] - 30, ends[5], journal.len()];
    for (index, left) in cuts.map(|cut| &journal[..cut]).iter().chain([&&flipped[..]]).enumerate() {
        fs::create_dir(desk.path(&format!("cut{index}"))).unwrap();
        fs::write(desk.path(&format!("cut{index}/journal.qmi")), left).unwrap();
        let said = desk.sweep(&format!("--out cut{index} --resume"), 0);
        assert_says(&said, &[["", "", "3 of 8", "3 of 8", "8 of 8", "7 of 8"][index]]);
        desk.assert_same("whole", &format!("cut{index}"));
    }
}

#[test]
#[cfg(unix)]
fn a_sweep_that_is_killed_or_interrupted_resumes_to_the_same_bytes() {
    let desk = Desk::new(r#"set: {"learner.steps": 50000}, seeds: 60"#);
    desk.sweep("--out whole", 0);
    for (signal, status) in [("KILL", None), ("INT", Some(130))] {
        let mut child = desk.start(signal);
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), status);
        assert_says(&desk.sweep(&format!("--out {signal}"), 2), &["--resume"]);
        assert_says(&desk.sweep(&format!("--out {signal} --resume"), 0), &["done already"]);
        desk.assert_same("whole", signal);
    }
}

#[test]
fn a_wrong_shard_or_journal_is_refused_by_name() {
    let desk = Desk::new("seeds: 6");
    (1..=3).for_each(|shard| drop(desk.sweep(&format!("--shard {shard}/3 --out s{shard}"), 0)));
    desk.sweep("--shard 2/3 --out again", 0);
    desk.sweep("--shard 2/4 --out quarter", 0);
    assert_says(&desk.sweep("--shard 1/3 --out s2 --resume", 2), &["of shard 2/3"]);
    assert_says(&desk.sweep("--shard 0/3", 2), &["from 1 to N"]);
    let journal = fs::read(desk.path("s2/journal.qmi")).unwrap();
    fs::create_dir(desk.path("short")).unwrap();
    fs::write(desk.path("short/journal.qmi"), &journal[..journal.len() - 9]).unwrap();
    fs::write(desk.path("in/small.ron"), SCENARIO.replace("500", "501")).unwrap();
    desk.sweep("--shard 2/3 --out alien", 0);
    assert_says(&desk.sweep("--shard 2/3 --out s2 --resume", 2), &["s2", "another sweep"]);
    for (shards, words) in [
        ("s1 s3", "shard 2/3 is missing"),
        ("s1 s2 s3 again", "again: shard 2/3 is repeated: s2"),
        ("alien s1 s3", "alien: this shard 2/3 of `sweep` is from another sweep"),
        ("s1 quarter s3", "quarter: this is shard 2/4"),
        ("s1 short s3", "short: shard 2/3 is unfinished"),
        ("s1 in s3", "in: this is not a shard"),
    ] {
        assert_says(&desk.qmi(&format!("merge {shards} --out merged"), 2), &[words]);
    }
    assert_says(&desk.qmi("merge s1 s2 s3 --out s2 --force", 2), &["one of the shards"]);
    assert!(!desk.path("merged").exists());
}

#[test]
fn a_run_that_fails_is_recorded_and_harms_no_other() {
    let desk = Desk::new(&format!(r#"set: {{"game.slowdown": 0.5}}, {AXES}, seeds: 2"#));
    assert_says(&desk.sweep("--out mixed", 1), &["learner.method = OffPolicy"]);
    desk.write_sweep(&format!(
        r#"set: {{"game.slowdown": 0.5}}, {}, seeds: 2"#,
        AXES.replace(", OffPolicy", "")
    ));
    desk.sweep("--out sound", 0);
    let rows = desk.rows("mixed/runs.csv");
    assert_eq!(rows[..4], desk.rows("sound/runs.csv"));
    assert!(
        rows[4..].iter().all(|row| row["outcome"] == "error" && row["error"].contains("kernel"))
    );
}

#[test]
fn a_bad_sweep_is_refused_at_its_line_before_any_run() {
    let desk = Desk::new("");
    let many = format!("(field: \"discount\", values: {:?})", (0..101).collect::<Vec<_>>());
    for (fields, words) in [
        ("seds: 3", "did you mean `seeds`?"),
        ("format: 2, novelty: 1", "format 1 only"),
        ("set: {discount: 0.5}", "double quotes"),
        ("seeds: 0", "at least 1"),
        ("seeds: 1e18", "limit is 1,000,000"),
        (&format!("axes: [{many}, {many}]"), "limit is 10,000"),
        ("axes: [(field: \"learner.stepz\",\nvalues: [1])]", "did you mean `steps`?"),
        (r#"axes: [(field: "learner.method", values: [OnPolicy, OfPolicy])]"#, "`OffPolicy`?"),
        (r#"axes: [(field: "learner.steps", values: [1e3, 1000])]"#, "twice"),
        (r#"axes: [(field: "learner.steps", values: [])]"#, "no values"),
        (r#"axes: [(field: "seed", values: [1])]"#, "`first_seed`"),
        (r#"axes: [(fields: ["name", "discount"], values: [("a", 0.5, 1)])]"#, "expected 2 values"),
        (r#"set: {"learner.steps": 5, "learner": ()}"#, "would undo"),
        (r#"set: {"discount": 2}"#, "must be from 0"),
        (r#"plots: [(x: "iteration", y: "msee")]"#, "did you mean `mse`?"),
        (r#"plots: [(x: "iteration", y: "q_gap")]"#, "detail: Full"),
    ] {
        desk.write_sweep(fields);
        assert_says(&desk.sweep("--out never", 2), &[words, "sweep.ron:2:"]);
        assert!(!desk.path("never").exists());
    }
}

#[test]
fn files_are_found_from_the_sweep_and_text_never_becomes_a_formula() {
    let desk = Desk::new("");
    fs::write(desk.path("in/net.csv"), "from,to\n1,2\n2,3\n1,3\n").unwrap();
    fs::create_dir(desk.path("in/deeper")).unwrap();
    fs::write(desk.path("in/deeper/small.ron"), SCENARIO).unwrap();
    let sweep = r#"(scenario: "deeper/small.ron", seeds: 1, command: Solve, axes: [(name: "@x", cases: {
        "=1+1": {"game": Routing(network: File("net.csv"), origin: 1, destination: 3), "policy.inverse_temperature": 1e-4}})])"#;
    fs::write(desk.path("in/sweep.ron"), sweep).unwrap();
    desk.sweep("--out all", 0);
    let row = &desk.rows("all/runs.csv")[0];
    assert_eq!((&*row["'@x"], &*row["outcome"]), ("'=1+1", "converged"));
}

#[test]
fn sixteen_pooled_learners_have_at_most_an_eighth_of_the_error_of_one() {
    let desk = Desk::new("");
    let shipped = include_str!("../scenarios/sweeps/learners.ron");
    let sweep = shipped.replace("Independent, Gossip, ", "").replace("1, 4, 16, 64, 256", "1, 16");
    fs::write(desk.path("in/sweep.ron"), sweep).unwrap();
    desk.sweep("--out all", 0);
    let series = &desk.json("all/study.json")["sections"][0]["plots"][0]["series"];
    let [measured, ideal] = [0, 1].map(|line| series[line]["points"][1]["y"].as_f64().unwrap());
    assert!(measured >= 8.0 && ideal == 16.0, "{measured} and {ideal}");
}

#[test]
fn reproduce_judges_each_claim_from_its_runs() {
    let desk = Desk::new("");
    let command = "reproduce sioux-falls-budget sioux-falls-contraction --out paper";
    desk.qmi(command, 0);
    let claims = desk.rows("paper/claims.csv");
    let outcome = |words: &str| {
        let row = claims.iter().find(|row| row["claim"].contains(words)).unwrap();
        (row["outcome"].as_str(), row["measured"].as_str())
    };
    // A visit count over T steps has an MSE of about 1/T, whatever the budget.
    assert_eq!((outcome("T hardly matters").0, outcome("FPI contracts").0), ("fails", "holds"));
    let means = desk.rows("paper/sioux-falls-budget/means.csv");
    let mses = means.iter().filter(|row| row["figure"] == "mse" && row["method"] == "off-policy");
    let mses: Vec<f64> = mses.map(|row| row["mean"].parse().unwrap()).collect();
    let stated: f64 = outcome("T hardly matters").1.split(' ').nth(1).unwrap().parse().unwrap();
    assert!((stated * mses[mses.len() - 1] / mses[0] - 1.0).abs() < 0.01, "{stated} {mses:?}");

    let before = contents(&desk.path("paper"));
    assert_says(&desk.qmi(command, 2), &["--force"]);
    desk.qmi(&format!("{command} --resume"), 0);
    assert!(before == contents(&desk.path("paper")));
    assert_says(&desk.qmi("reproduce ring-etta", 2), &["did you mean `ring-eta`?"]);
}
