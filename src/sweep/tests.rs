//! What the command line cannot reach: the parser under mutation, and a run that panics.

use super::Sweep;
use super::measure::{Measured, contained};
use super::source::Source;
use crate::basics::random::{Purpose, Stream};
use crate::basics::stop::Stop;
use crate::scenario::built_in::SWEEPS;
use crate::scenario::file_paths::with_file_paths;

fn parse(text: &str) -> crate::Result<Sweep> {
    Sweep::parse(Source {
        label: "sweep.ron".into(),
        text: text.into(),
        default_name: "sweep".into(),
        default_description: String::new(),
        folder: Some("no-such-folder".into()),
        notes: Vec::new(),
    })
}

const EVERYTHING: &str = r#"// é
    (format: 1, name: "n", description: "d", scenario: "ring", command: Run, detail: Full,
     set: {"game": Ring(cells: 4, speeds: 2), "learner.step_size": Constant(0.1) /* c */},
     axes: [(field: "discount", values: [0.5]),
            (name: "T", fields: ["learner.steps", "name"], values: [(1, "a"), (2, r"b")], labels: [1, 2]),
            (name: "c", cases: {"x": {"learner.method": OnPolicy}})],
     exceptions: [(only: {"T": 2, "c": "x"}, set: {"crowd.ticks": 1})],
     seeds: 2, first_seed: 1e3,
     plots: [(x: "T", y: "mse", only: {"c": "x"}, show: SpeedUp, slope: -1, y_scale: Log)])"#;

#[test]
fn no_mutation_of_a_sweep_panics() {
    let words = "( ) [ ] { } , : \" // /* r#\" \\ é \n 0 -1 1e400 NaN 99999999999999999999 . File( [] {} () \"seed\" \"scenario\"";
    let words: Vec<&str> = words.split(' ').collect();
    let (mut random, mut accepted) = (Stream::new(4, Purpose::Referee, 0), 0);
    for _ in 0..6000 {
        let mut letters: Vec<char> = EVERYTHING.chars().collect();
        for _ in 0..=random.below(2) {
            let [start, other] = [(); 2].map(|()| random.below(letters.len()));
            let end = (start + random.below(3).pow(3)).min(letters.len());
            let put: Vec<char> = match random.below(3) {
                0 => Vec::new(),
                1 => letters[other..].iter().take(random.below(30)).copied().collect(),
                _ => words[random.below(words.len())].chars().collect(),
            };
            letters.splice(start..end, put);
        }
        let text: String = letters.into_iter().collect();
        match parse(&text).and_then(|sweep| sweep.surveyed(&Stop::default())) {
            Ok(sweep) => accepted += u32::from(sweep.layout.is_sound()),
            Err(error) => assert!(!error.to_string().is_empty(), "{text}"),
        }
    }
    assert!((100..3000).contains(&accepted), "{accepted} accepted, so little was tried");
}

#[test]
fn every_point_of_every_shipped_sweep_is_valid() {
    for shipped in SWEEPS.files {
        let sweep = Sweep::shipped(*shipped, &Stop::default()).unwrap();
        assert!(sweep.notes.iter().all(|note| !note.contains("error")), "{:?}", sweep.notes);
    }
}

#[test]
fn a_panic_becomes_the_record_of_its_run() {
    let Measured { run, outcome, error, .. } = contained(7, || panic!("at {}", 3)).unwrap();
    assert_eq!((run, &*outcome, error.as_deref()), (7, "error", Some("a fault in qmi: at 3")));
    assert!(contained(7, || Err(crate::Error::interrupted())).is_err());
}

#[test]
fn only_the_paths_of_files_are_changed() {
    let ron = r#"(a: File ( "x\"y" ), b: "File", c: File(r"z"), d: File(3))"#;
    let changed = with_file_paths(ron, |path| format!("in/{path}"));
    assert_eq!(changed, r#"(a: File("in/x\"y" ), b: "File", c: File("in/z"), d: File(3))"#);
}
