//! Stored runs and sweeps keep the values that they began with when a default changes.

use std::fs;
use std::path::{Path, PathBuf};

use super::SweepBuilder;
use crate::record::{EarlierWork, RunOptions, run_in_folder};
use crate::scenario::{DefaultsOf, ScenarioBuilder};

fn later(builder: ScenarioBuilder) -> ScenarioBuilder {
    builder.with_defaults(DefaultsOf::Changed(|defaults| {
        defaults.step_size = crate::learn::tabular::StepSize::Constant(0.3);
        defaults.semi_sgd_rate *= 2.0;
        defaults.tolerance /= 2.0;
    }))
}

fn fixture(format: u32, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/format-{format}/{name}"))
}

fn resuming() -> RunOptions {
    RunOptions { earlier_work: EarlierWork::Resume, ..RunOptions::default() }
}

/// Later versions may add columns, so each of the stored ones is looked up by its name.
#[track_caller]
fn assert_same_columns(stored: &Path, found: &Path) {
    let rows = |path: &Path| -> Vec<std::collections::BTreeMap<String, String>> {
        csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
    };
    let (stored, found) = (rows(stored), rows(found));
    assert_eq!(stored.len(), found.len());
    for (stored, found) in stored.iter().zip(&found) {
        stored.iter().for_each(|(name, cell)| assert_eq!(*cell, found[name], "{name}"));
    }
}

/// The same for the fields of a summary.
fn assert_same_fields(stored: &serde_json::Value, found: &serde_json::Value) {
    match stored.as_object() {
        Some(fields) => {
            fields.iter().for_each(|(name, field)| assert_same_fields(field, &found[name]))
        }
        None => match stored.as_array().zip(found.as_array()).filter(|(a, b)| a.len() == b.len()) {
            Some((stored, found)) => {
                stored.iter().zip(found).for_each(|(a, b)| assert_same_fields(a, b))
            }
            None => assert_eq!(stored, found),
        },
    }
}

#[test]
fn a_checkpoint_of_each_format_ends_as_its_unbroken_run_did() {
    for format in [1, 2] {
        let today = ScenarioBuilder::from_file(fixture(format, "scenario.ron")).unwrap();
        let [today, later] = [today.clone(), later(today)].map(|builder| builder.build().unwrap());
        assert_ne!(today.to_ron(), later.to_ron());
        for scenario in [today, later] {
            let folder = tempfile::tempdir().unwrap();
            let checkpoint = fixture(format, "interrupted/checkpoint.qmi");
            fs::copy(checkpoint, folder.path().join("checkpoint.qmi")).unwrap();
            run_in_folder(&scenario, folder.path(), &resuming()).unwrap();
            let both = |name: &str| {
                [fixture(format, "run"), folder.path().into()]
                    .map(|run| fs::read_to_string(run.join(name)).unwrap())
            };
            for name in ["states.csv", "policy.csv", "history.csv", "groups.csv"] {
                let [stored, found] = both(name);
                assert_eq!(stored, found, "format {format}: {name}");
            }
            let [mut stored, found]: [serde_json::Value; 2] =
                both("summary.json").map(|text| serde_json::from_str(&text).unwrap());
            if format == 1 {
                // It says that an untrained learner would pass too, which the policy check prevents.
                stored["advice"] = serde_json::json!([]);
            }
            assert_same_fields(&stored, &found);
        }
    }
}

#[test]
fn half_a_sweep_of_each_format_ends_as_the_whole_one_did() {
    for (format, prepare) in
        [1, 2].into_iter().flat_map(|format| [(format, later as fn(_) -> _), (format, |same| same)])
    {
        let folder = tempfile::tempdir().unwrap();
        let journal = fs::read_to_string(fixture(format, "sweep/journal.qmi")).unwrap();
        let half: String = journal.split_inclusive('\n').take(4).collect();
        fs::write(folder.path().join("journal.qmi"), half).unwrap();
        let sweep = SweepBuilder::from_file(fixture(format, "sweep.ron")).unwrap();
        sweep
            .scenarios(prepare)
            .build()
            .unwrap()
            .run_in_folder(folder.path(), &resuming())
            .unwrap();
        for name in ["runs.csv", "history.csv"] {
            assert_same_columns(&fixture(format, "sweep").join(name), &folder.path().join(name));
        }
    }
}
