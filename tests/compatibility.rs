//! What a released version stored still opens. The files in `data/format-*` never change.

use std::fs;
use std::path::Path;

use crate::common::{column, copy, distance, json, qmi};
use qmi_sim::{ActionId, Outcome, Scenario, Simulation, Verdict};

fn stored() -> tempfile::TempDir {
    let place = tempfile::tempdir().unwrap();
    copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/format-1"), place.path());
    place
}

#[test]
fn a_scenario_keeps_every_value_that_it_was_filled_in_with() {
    let place = stored();
    let filled = fs::read_to_string(place.path().join("run/scenario.ron")).unwrap();
    let now = Scenario::parse(&filled).unwrap().to_ron();
    let mut lines = now.lines();
    assert!(filled.lines().all(|line| lines.any(|other| other == line)), "{now}");
}

#[test]
fn a_run_folder_loads_and_gives_its_report() {
    let place = stored();
    let outcome = Outcome::load(place.path().join("run")).unwrap();
    assert_eq!(outcome.verdict(), Verdict::Pass);
    assert_eq!(outcome.estimate(), column(place.path().join("run/states.csv"), "estimate"));
    assert_eq!(qmi(place.path(), &["report", "run"]).0, 0);
    assert!(fs::read_to_string(place.path().join("run/report.html")).unwrap().contains("Format 1"));
}

#[test]
fn a_checkpoint_goes_on_from_where_it_was() {
    let place = stored();
    let (status, said, complained) =
        qmi(place.path(), &["run", "scenario.ron", "--out", "interrupted", "--resume"]);
    assert_eq!(status, 0, "{said}{complained}");
    assert_eq!(json(place.path().join("interrupted/timing.json"))["resumed"], true);
    let both = |file: &str, name: &str| {
        ["run", "interrupted"].map(|folder| column(place.path().join(folder).join(file), name))
    };
    // The first iterations lie before the checkpoint. After it a version may draw differently.
    let [whole, resumed] = both("history.csv", "estimate_vs_crowd");
    assert_eq!(whole[..2], resumed[..2]);
    let [whole, resumed] = both("states.csv", "estimate");
    assert!(distance(&whole, &resumed) < 0.01);
}

#[test]
fn a_sweep_gives_its_report_and_keeps_its_runs() {
    let place = stored();
    let before = column(place.path().join("sweep/runs.csv"), "mse");
    assert_eq!(qmi(place.path(), &["report", "sweep"]).0, 0);
    let (status, _, noted) =
        qmi(place.path(), &["sweep", "sweep.ron", "--out", "sweep", "--resume"]);
    assert!(status == 0 && noted.contains("4 of 4 runs are done already"), "{noted}");
    assert_eq!(column(place.path().join("sweep/runs.csv"), "mse"), before);
}

/// Only a crowd of more than 256 was stored in two parts.
#[test]
fn each_vehicle_of_a_large_crowd_gets_its_own_position_back() {
    let (place, stored) = (tempfile::tempdir().unwrap(), Path::new("tests/data/format-1-crowd"));
    fs::copy(stored.join("checkpoint.qmi"), place.path().join("checkpoint.qmi")).unwrap();
    assert!(qmi(place.path(), &["run", ".", "--resume"]).0 < 2);
    for name in ["states.csv", "history.csv"] {
        assert_eq!(
            fs::read(place.path().join(name)).unwrap(),
            fs::read(stored.join(name)).unwrap()
        );
    }
}

#[test]
fn planning_drivers_of_format_2_end_as_their_unbroken_run_did() {
    let stored = Path::new("tests/data/format-2-planning");
    let scenario = Scenario::load(stored.join("scenario.ron")).unwrap();
    let mut resumed = Simulation::resume(&scenario, stored.join("checkpoint.qmi")).unwrap();
    assert!(resumed.clock().tick() > 0);
    let outcome = resumed.finish().unwrap();
    let flows: Vec<f64> = outcome.flows().unwrap().links.iter().map(|link| link.flow).collect();
    assert_eq!(flows, column(stored.join("links.csv"), "flow"));
}

#[test]
fn episodes_of_format_2_load_and_end_as_their_unbroken_run_did() {
    let stored = Path::new("tests/data/format-2-episodes");
    let whole = Outcome::load(stored.join("run")).unwrap();
    assert_eq!(whole.estimate(), column(stored.join("run/states.csv"), "estimate"));
    let scenario = Scenario::load(stored.join("scenario.ron")).unwrap();
    let mut resumed = Simulation::resume(&scenario, stored.join("checkpoint.qmi")).unwrap();
    assert!(resumed.clock().tick() > 0);
    let outcome = resumed.finish().unwrap();
    assert_eq!((outcome.verdict(), outcome.estimate()), (whole.verdict(), whole.estimate()));
}

/// The outside agents act as they did when the checkpoints were made.
fn finish(mut simulation: Simulation) -> Outcome {
    loop {
        let counts = simulation.observations().action_counts;
        if !simulation.is_training() || counts.is_empty() {
            return simulation.finish().unwrap();
        }
        let tick = simulation.clock().tick() as usize;
        let action = |(agent, count): (usize, &usize)| ActionId::new((agent / 2 + tick) % count);
        simulation.act(&counts.iter().enumerate().map(action).collect::<Vec<_>>()).unwrap();
    }
}

#[test]
fn format_2_opens_in_every_phase_of_every_kind_of_world() {
    for name in ["direct", "start", "outside", "live-outside", "gossip", "deviation"] {
        let stored = Path::new("tests/data/format-2-phases").join(name);
        let scenario = Scenario::load(stored.join("scenario.ron")).unwrap();
        let [estimate, crowd] =
            ["estimate", "crowd"].map(|own| column(stored.join("states.csv"), own));
        for phase in ["training", "settling", "judging"] {
            let outcome =
                finish(Simulation::resume(&scenario, stored.join(format!("{phase}.qmi"))).unwrap());
            // A layered crowd draws its moves in another way today, and so do outside agents.
            let has_layers = outcome.layers().is_some();
            let slack = if name.contains("outside") && phase == "training" { 0.5 } else { 0.0 };
            assert!(distance(&outcome.estimate(), &estimate) <= slack, "{name} {phase}");
            let slack = if has_layers && phase != "judging" { 0.1 + slack } else { 0.0 };
            assert!(distance(&outcome.crowd(), &crowd) <= slack, "{name} {phase}");
        }
    }
}
