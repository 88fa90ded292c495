//! Nothing of a user's is lost: not their files, and not their work when it is stopped or moved.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::common::{copy, json, qmi, results};

const RING: &str = "(game: Ring(cells: 5, speeds: 3), learner: (iterations: 6, steps: 2000), crowd: (vehicles: 200, ticks: 10))";
const ROADS: &str = r#"(game: Routing(network: File("links.csv"), origin: 1, destination: 3), learner: (iterations: 8, steps: 2000000), crowd: (vehicles: 200))"#;
const LINKS: &str = "from,to\n1,2\n2,3\n1,3\n";

fn workplace(files: &[(&str, &str)]) -> tempfile::TempDir {
    let place = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = place.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    place
}

#[track_caller]
fn ends(folder: &Path, arguments: &str) {
    let (status, said, complained) = qmi(folder, &arguments.split(' ').collect::<Vec<_>>());
    assert!(status < 2, "{arguments}: {said}{complained}");
}

#[cfg(unix)]
fn stop(folder: &Path, arguments: &str, file: &str, signal: &str) {
    let status = status_after_signal(folder, arguments, file, signal, libc::SIG_DFL);
    assert_eq!(status, Some(130), "{signal}");
    assert!(folder.join(file).exists());
}

/// Starts a command, and sends it `signal` once `file` has been written with a world in it.
/// `on_hangup` replaces what it would inherit, as the tests themselves may run under `nohup`.
#[cfg(unix)]
fn status_after_signal(
    folder: &Path,
    arguments: &str,
    file: &str,
    signal: &str,
    on_hangup: libc::sighandler_t,
) -> Option<i32> {
    use std::os::unix::process::CommandExt;
    let mut command = Command::new(env!("CARGO_BIN_EXE_qmi"));
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(move || {
            libc::signal(libc::SIGHUP, on_hangup);
            Ok(())
        });
    }
    command.current_dir(folder).args(arguments.split(' ')).args(["--checkpoint-every", "0"]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let has_world = |bytes: Vec<u8>| bytes.windows(9).any(|word| word == b"positions");
    while !fs::read(folder.join(file)).is_ok_and(has_world) {
        assert!(child.try_wait().unwrap().is_none(), "it ended too soon");
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
    child.wait().unwrap().code()
}

#[test]
fn force_keeps_the_users_own_files() {
    let own =
        [("out/links.csv", LINKS), ("out/notes.txt", "mine"), ("out/charts/mine.svg", "<svg/>")];
    let place = workplace(&[&own[..], &[("ring.ron", RING)]].concat());
    for command in ["run", "run", "solve"] {
        ends(place.path(), &format!("{command} ring.ron --out out --force"));
        own.iter().for_each(|(name, text)| {
            assert_eq!(fs::read_to_string(place.path().join(name)).unwrap(), *text);
        });
    }
    assert_eq!(fs::read_dir(place.path().join("out/charts")).unwrap().count(), 1);
}

#[test]
fn force_refuses_to_replace_a_file_that_the_user_wrote_or_edited() {
    let place = workplace(&[("scenario.ron", RING), ("traffic/links.csv", LINKS)]);
    ends(place.path(), "run scenario.ron --out edited");
    fs::write(place.path().join("edited/states.csv"), "state,estimate,crowd,note\n").unwrap();
    for (arguments, file) in [
        (["run", "scenario.ron", "--out", ".", "--force"], "scenario.ron"),
        (["solve", "braess", "--out", "traffic", "--force"], "traffic/links.csv"),
        (["run", "scenario.ron", "--out", "edited", "--force"], "edited/states.csv"),
    ] {
        let before = fs::read(place.path().join(file)).unwrap();
        let (status, _, complaint) = qmi(place.path(), &arguments);
        assert!(status == 2 && complaint.contains(file.rsplit('/').next().unwrap()), "{complaint}");
        assert_eq!(fs::read(place.path().join(file)).unwrap(), before);
    }
}

#[test]
fn force_leaves_nothing_of_an_earlier_run_of_any_format() {
    let place = workplace(&[("ring.ron", RING)]);
    ends(place.path(), "run ring.ron --out fresh");
    ends(place.path(), "run ring.ron --out later --set learner.count=3");
    copy(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1/run"),
        &place.path().join("old"),
    );
    ends(place.path(), "report old");
    for folder in ["later", "old"] {
        ends(place.path(), &format!("run ring.ron --out {folder} --force"));
        for part in ["", "charts"] {
            let [found, due] =
                [folder, "fresh"].map(|name| results(&place.path().join(name).join(part)));
            assert!(found == due, "{folder}: {:?} for {:?}", found.keys(), due.keys());
        }
    }
}

#[cfg(unix)]
#[test]
fn a_run_that_a_signal_ends_resumes_to_the_same_bytes_after_its_project_has_moved() {
    let place = workplace(&[("here/roads.ron", ROADS), ("here/links.csv", LINKS)]);
    let (here, there) = (place.path().join("here"), place.path().join("there"));
    for signal in ["TERM", "HUP"] {
        stop(
            &here,
            &format!("run roads.ron --out {signal}"),
            &format!("{signal}/checkpoint.qmi"),
            signal,
        );
    }
    fs::rename(&here, &there).unwrap();
    ends(&there, "run roads.ron --out whole");
    ends(&there, "run roads.ron --out TERM --resume");
    ends(place.path(), "run there/HUP --resume");
    for signal in ["TERM", "HUP"] {
        assert_eq!(json(there.join(signal).join("timing.json"))["resumed"], true);
        let [resumed, whole] = [signal, "whole"].map(|name| results(&there.join(name)));
        for name in ["summary.json", "states.csv", "policy.csv", "history.csv"] {
            assert!(resumed[name] == whole[name], "{signal}: {name}");
        }
    }
    fs::rename(&there, &here).unwrap();
    ends(&here, "report whole");
    ends(&here, "check whole/scenario.ron");
}

#[cfg(unix)]
#[test]
fn a_run_under_nohup_outlives_a_hangup() {
    let place = workplace(&[("roads.ron", ROADS), ("links.csv", LINKS)]);
    let (arguments, file) = ("run roads.ron --out kept", "kept/checkpoint.qmi");
    let status = status_after_signal(place.path(), arguments, file, "HUP", libc::SIG_IGN);
    assert!(matches!(status, Some(0 | 1)), "{status:?}");
    assert!(place.path().join("kept/summary.json").exists());
}

#[cfg(unix)]
#[test]
fn a_sweep_that_sigterm_ends_resumes_from_within_its_runs_to_the_same_bytes() {
    let sweep = r#"(scenario: "roads.ron", seeds: 2)"#;
    let place = workplace(&[("roads.ron", ROADS), ("links.csv", LINKS), ("s.ron", sweep)]);
    stop(place.path(), "sweep s.ron --out broken", "broken/checkpoints/run-0.qmi", "TERM");
    ends(place.path(), "sweep s.ron --out broken --resume");
    ends(place.path(), "sweep s.ron --out whole");
    assert!(results(&place.path().join("broken")) == results(&place.path().join("whole")));
    assert!(!place.path().join("broken/checkpoints").exists());
}
