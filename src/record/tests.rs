//! Folders and files: nothing is lost, and nothing damaged is taken for whole.

use std::fs;

use super::checkpoint::Checkpoint;
use super::*;
use crate::results::PolicyRow;
use crate::results::files::{CHECKPOINT, Files, POLICY, STATES, SUMMARY};
use crate::sim::Simulation;
use crate::testing::scenario;

fn files(contents: &[(&str, &str)]) -> Files {
    let mut files = Files::default();
    contents.iter().for_each(|(name, content)| files.add(name, *content));
    files
}

#[test]
fn text_and_numbers_round_trip_and_no_cell_is_a_formula() {
    let names = [
        "=cmd|' /C calc'!A0",
        "+1+1",
        "@SUM(A1)",
        "-2-3",
        " =1",
        "'quoted",
        "-1",
        "a,\"b\"\nc",
        "\t=1",
    ];
    let rows = names.map(|name| PolicyRow {
        state: name.into(),
        action: "é".into(),
        probability: 0.1 + 0.2,
        q: Some(-4.3e-71),
    });
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(POLICY);
    fs::write(&path, table::write(&rows).unwrap()).unwrap();
    assert_eq!(table::read::<PolicyRow>(&path).unwrap(), rows);
    for row in csv::Reader::from_path(&path).unwrap().records() {
        let cell = &row.unwrap()[0];
        assert!(cell == "-1" || !cell.trim_start().starts_with(['=', '+', '-', '@']), "{cell}");
    }
}

#[test]
fn a_write_that_fails_leaves_the_earlier_results_whole() {
    let parent = tempfile::tempdir().unwrap();
    let folder = Folder::claim(parent.path()).unwrap();
    folder.publish(&files(&[(STATES, "old"), (SUMMARY, "old")]), RUN_RESULTS).unwrap();
    fs::create_dir(parent.path().join("summary.json.partial")).unwrap();
    let message = folder
        .publish(&files(&[(STATES, "new"), (SUMMARY, "new")]), RUN_RESULTS)
        .unwrap_err()
        .to_string();
    assert!(message.contains("summary.json: cannot write"), "{message}");
    assert_eq!(
        [STATES, SUMMARY].map(|name| fs::read_to_string(parent.path().join(name)).unwrap()),
        ["old", "old"]
    );
    assert!(!folder.has("states.csv.partial"));
}

#[test]
fn a_folder_has_one_owner_at_a_time_and_a_name_cannot_leave_its_parent() {
    let parent = tempfile::tempdir().unwrap();
    let [first, second] =
        [(); 2].map(|()| Folder::fresh(parent.path(), "../../Ring Road!").unwrap());
    assert_eq!(
        [first.path(), second.path()],
        [parent.path().join("ring-road"), parent.path().join("ring-road-2")]
    );
    assert!(Folder::claim(first.path()).unwrap_err().to_string().contains("another qmi process"));
    let path = first.path().to_owned();
    drop(first);
    assert!(Folder::claim(&path).is_ok());
}

#[test]
fn a_checkpoint_that_is_cut_or_changed_anywhere_is_refused_by_name() {
    let parent = tempfile::tempdir().unwrap();
    let path = parent.path().join(CHECKPOINT);
    let small = scenario("(game: Ring(cells: 2, speeds: 2), crowd: (vehicles: 2))", &[]);
    Simulation::new(&small).unwrap().save_checkpoint(&path).unwrap();
    assert_eq!(Checkpoint::read(&path).unwrap().scenario.ron, small.to_ron());
    let whole = fs::read(&path).unwrap();
    for place in 0..whole.len() {
        let mut changed = whole.clone();
        changed[place] ^= 2;
        for damaged in [&whole[..place], &changed] {
            fs::write(&path, damaged).unwrap();
            assert!(
                Checkpoint::read(&path)
                    .unwrap_err()
                    .to_string()
                    .contains("checkpoint.qmi: this checkpoint")
            );
        }
    }
}

#[test]
fn of_many_that_race_for_a_folder_only_one_holds_it_at_a_time() {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    let parent = tempfile::tempdir().unwrap();
    let (holders, turns) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let race = || {
        while turns.load(SeqCst) < 2000 {
            if let Ok(_folder) = Folder::claim(parent.path()) {
                turns.fetch_add(1, SeqCst);
                assert_eq!(holders.fetch_add(1, SeqCst), 0);
                std::thread::yield_now();
                holders.fetch_sub(1, SeqCst);
            }
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(race))));
}
