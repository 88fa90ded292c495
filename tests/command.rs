//! The `qmi` command: its files, its exit status, and what it does when it is stopped.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::common::{column, json, qmi, results};

const SMALL: &str = "(name: \"Small\", game: Ring(cells: 10, speeds: 5, stimulus_offset: 2), learner: (iterations: 12, steps: 100000), crowd: (vehicles: 2000))";

fn workplace() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("small.ron"), SMALL).unwrap();
    folder
}

fn header(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap().lines().next().unwrap().to_owned()
}

#[test]
fn a_run_leaves_its_folder_and_its_scenario_repeats_it() {
    let place = workplace();
    let (status, said, _) =
        qmi(place.path(), &["run", "small.ron", "--seed", "4", "--set", "crowd.ticks=50"]);
    assert!(
        status == 0 && said.starts_with("Small: pass") && said.trim_end().ends_with("report.html"),
        "{said}"
    );
    let first = place.path().join("runs/small");
    assert_eq!(header(first.join("states.csv")), "state,estimate,crowd,induced,equilibrium");
    assert_eq!(header(first.join("policy.csv")), "state,action,probability,q");
    assert_eq!(column(first.join("history.csv"), "iteration").len(), 12);
    let [estimate, crowd] =
        ["estimate", "crowd"].map(|name| column(first.join("states.csv"), name));
    let summary = json(first.join("summary.json"));
    assert_eq!(summary["estimate_vs_crowd"], crate::common::distance(&estimate, &crowd));
    assert_eq!((&summary["format"], &summary["seed"]), (&1.into(), &4.into()));

    assert_eq!(qmi(place.path(), &["run", "runs/small/scenario.ron"]).0, 0);
    assert!(results(&first) == results(&place.path().join("runs/small-2")));
}

#[test]
fn results_are_the_same_bytes_on_any_number_of_threads() {
    let place = workplace();
    let many = [
        "crowd.vehicles=400000",
        "crowd.ticks=4",
        "learner.count=40",
        "learner.steps=3000",
        "learner.sharing=Gossip",
        "learner.share_every=1000",
        "learner.feedback=Live",
    ];
    let folders = ["1", "2", "8"].map(|threads| {
        let mut arguments = vec!["run", "small.ron", "--threads", threads, "--out", threads];
        arguments.extend(many.iter().flat_map(|change| ["--set", change]));
        assert!(qmi(place.path(), &arguments).0 < 2);
        results(&place.path().join(threads))
    });
    assert!(
        folders[0].contains_key("groups.csv")
            && folders[0] == folders[1]
            && folders[0] == folders[2]
    );
}

#[test]
fn the_exit_status_tells_success_a_bad_verdict_and_bad_input_apart() {
    let place = workplace();
    let cases: [(&[&str], i32, &str); 9] = [
        (&["check", "small.ron"], 0, "spectral radius"),
        (&["solve", "small.ron", "--out", "solved"], 0, "converged"),
        (&["new", "sioux-falls"], 0, "sioux-falls.ron"),
        (&["run", "small.ron", "--set", "learner.steps=5"], 1, "inconclusive"),
        (
            &["solve", "sioux-falls.ron", "--set", "solver=(method: ExactFpi, iterations: 20)"],
            1,
            "did not converge",
        ),
        (&["new", "sioux-falls"], 2, "sioux-falls.ron"),
        (&["run", "rign"], 2, "did you mean `ring`?"),
        (&["run", "small.ron", "--out", "small.ron/inside"], 2, "cannot create this folder"),
        (&["run", "--set", "crowd.vehicles=1e7", "--set", "learner.count=1e7"], 2, "GB of memory"),
    ];
    for (arguments, expected, words) in cases {
        let (status, said, complained) = qmi(place.path(), arguments);
        assert!(
            status == expected && if status == 2 { &complained } else { &said }.contains(words),
            "{arguments:?}: {said}{complained}"
        );
    }
    assert_eq!(header(place.path().join("solved/states.csv")), "state,equilibrium");
}

#[test]
fn earlier_results_are_replaced_only_when_asked() {
    let place = workplace();
    let run =
        |more: &[&str]| qmi(place.path(), &[&["run", "small.ron", "--out", "out"], more].concat());
    assert_eq!(run(&[]).0, 0);
    let first = results(&place.path().join("out"));
    assert!(run(&["--seed", "2"]).2.contains("--force"));
    assert!(run(&["--seed", "2", "--resume"]).2.contains("another scenario"));
    assert_eq!(run(&["--resume"]).0, 0);
    assert!(results(&place.path().join("out")) == first);
    assert_eq!(run(&["--seed", "2", "--force"]).0, 0);
    assert!(results(&place.path().join("out"))["states.csv"] != first["states.csv"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output =
        Command::new(env!("CARGO_BIN_EXE_qmi")).arg("list").stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[cfg(unix)]
#[test]
fn a_run_that_is_interrupted_and_then_killed_resumes_to_the_same_bytes() {
    let place = workplace();
    let long = ["run", "small.ron", "--set", "learner.steps=2e6", "--out"];
    let checkpoint = place.path().join("broken/checkpoint.qmi");
    for (signal, status) in [("-INT", Some(130)), ("-KILL", None)] {
        let before = fs::read(&checkpoint).ok();
        let mut command = Command::new(env!("CARGO_BIN_EXE_qmi"));
        command.current_dir(place.path()).args(long).args([
            "broken",
            "--resume",
            "--checkpoint-every",
            "0",
        ]);
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while fs::read(&checkpoint).ok() == before && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), status);
    }
    let (status, _, complaint) =
        qmi(place.path(), &["run", "small.ron", "--out", "broken", "--resume"]);
    assert!(
        status == 2
            && complaint.contains("checkpoint.qmi: this checkpoint is from another scenario"),
        "{complaint}"
    );
    for folder in ["broken", "whole"] {
        assert_eq!(qmi(place.path(), &[&long[..], &[folder, "--resume"]].concat()).0, 0);
    }
    assert_eq!(json(place.path().join("broken/timing.json"))["resumed"], true);
    assert!(results(&place.path().join("broken")) == results(&place.path().join("whole")));
}

#[test]
fn resuming_refuses_changed_data_and_the_results_of_other_work() {
    let place = workplace();
    let write = |name: &str, text: &str| fs::write(place.path().join(name), text).unwrap();
    write(
        "roads.ron",
        r#"(game: Routing(network: File("links.csv"), origin: 1, destination: 3), policy: Greedy, learner: (steps: 500))"#,
    );
    write("links.csv", "from,to\n1,2\n2,3\n");
    let resume = |folder| qmi(place.path(), &["run", "roads.ron", "--out", folder, "--resume"]);
    assert!(resume("done").0 < 2);
    write("links.csv", "from,to\n1,2\n1,3\n2,3\n");
    assert!(resume("done").2.contains("a file that it names, has changed"));

    fs::create_dir(place.path().join("other")).unwrap();
    write("other/history.csv", "kept");
    assert!(resume("other").2.contains("already holds `history.csv`"));
    assert_eq!(header(place.path().join("other/history.csv")), "kept");
}

#[test]
fn each_cap_on_the_instruction_set_is_kept_and_gives_the_same_files() {
    let place = tempfile::tempdir().unwrap();
    let run = |game: &str, cap: &str| {
        let out = place.path().join(format!("{game}-{cap}"));
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_qmi"));
        command.env("QMI_SIMD", cap).args(["run", game, "--set", "learner.steps=1000", "--out"]);
        (command.arg(&out).output().unwrap(), out)
    };
    for game in ["ring", "sioux-falls"] {
        let [portable, avx2, best] = ["portable", "AVX2", "avx512"].map(|cap| run(game, cap).1);
        assert_eq!(json(portable.join("timing.json"))["instructions"], "portable");
        assert_ne!(json(avx2.join("timing.json"))["instructions"], "AVX-512");
        assert!(results(&portable) == results(&avx2) && results(&avx2) == results(&best));
    }
    let (refused, _) = run("ring", "sse9");
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("QMI_SIMD"));
}
