//! The verdict on a policy from another tool.

use std::fs;

use qmi_sim::{Verdict, judge, judge_file, solve};

use crate::common::{json, qmi, scenario};

const SIS: &str =
    "state,action,probability\nS,go_out,0.752\nS,distance,0.248\nI,go_out,1\nI,distance,0\n";

#[test]
fn each_shipped_game_s_solution_passes_and_its_even_policy_fails() {
    let folder = tempfile::tempdir().unwrap();
    let names = "ring ring-off-policy ring-slowdown sioux-falls beach-bar four-rooms left-right \
                 rock-paper-scissors sis braess grid-city";
    for name in names.split(' ') {
        let (scenario, out) = (scenario(name, &[]), folder.path().join(name));
        let solution = solve(&scenario).unwrap();
        solution.save(&out).unwrap();
        let ruling = judge_file(&scenario, out.join("policy.csv")).unwrap();
        assert_eq!(ruling.verdict, Verdict::Pass, "{ruling}");
        let even = |row: &[f64]| vec![1.0 / row.len() as f64; row.len()];
        let ruling = judge(&scenario, solution.policy().rows().map(even)).unwrap();
        assert_eq!(ruling.verdict, Verdict::Fail, "{ruling}");
    }
}

/// A share p goes left. The right side then costs 2(1 - p) and the left p, from the next step on.
#[test]
fn exploitability_matches_its_closed_form() {
    let ruling = judge(&scenario("left-right", &[]), [[0.4, 0.6]; 2]).unwrap();
    let due = 0.6 * (2.0 * 0.6 - 0.4) * 0.9 / (1.0 - 0.9);
    assert!((ruling.exploitability.unwrap() - due).abs() < 1e-9, "{ruling}");
}

#[test]
fn any_mix_of_tied_actions_that_keeps_the_population_passes() {
    let game = scenario("left-right", &["policy=Greedy"]);
    let verdict = |policy: [[f64; 2]; 2]| judge(&game, policy).unwrap().verdict;
    assert_eq!(verdict([[0.5, 0.5], [1.0, 0.0]]), Verdict::Pass);
    assert_eq!(verdict([[0.9, 0.1], [0.2, 0.8]]), Verdict::Pass);
    assert_eq!(verdict([[0.9, 0.1], [0.1, 0.9]]), Verdict::Fail);
}

#[test]
fn a_file_gives_the_same_ruling_however_it_was_saved() {
    let (game, folder) = (scenario("sis", &[]), tempfile::tempdir().unwrap());
    let exploitability = |bytes: Vec<u8>| {
        fs::write(folder.path().join("p.csv"), bytes).unwrap();
        judge_file(&game, folder.path().join("p.csv")).unwrap().exploitability.unwrap()
    };
    let clean = exploitability(SIS.into());
    let utf16 = format!("\u{feff}{}", SIS.replace(',', "\t"));
    let spellings: [Vec<u8>; 6] = [
        format!("\u{feff}{}", SIS.replace('\n', "\r\n")).into(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        SIS.replace(',', ";").replace('.', ",").into(),
        format!("My policy,,\n,,\n{},,\n", SIS.to_uppercase()).into(),
        ",action,state,p\n0,go_out,I,100%\n1,distance,S,24.8%\n2,go_out,S,75.2%\n".into(),
        SIS.replace(',', " , ").into(),
    ];
    for bytes in spellings {
        assert!((exploitability(bytes) - clean).abs() < 1e-12);
    }
}

#[test]
fn the_command_writes_its_ruling_and_names_what_is_wrong_with_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let judged = |policy: &str| {
        fs::write(folder.path().join("p.csv"), policy).unwrap();
        qmi(folder.path(), &["judge", "sis", "--policy", "p.csv", "--out", "out", "--force"])
    };
    assert_eq!(judged(&SIS.replace("0.752", "0.1").replace("0.248", "0.9")).0, 1);
    assert_eq!(judged(SIS).0, 0);
    let summary = json(folder.path().join("out/summary.json"));
    assert!(summary["verdict"] == "pass" && summary["exploitability"].is_f64(), "{summary}");
    assert!(summary["checks"]["policy"]["value"].is_f64(), "{summary}");
    for (policy, complaint) in [
        (SIS.replace("I,go_out,1\nI,distance,0\n", ""), "no row for state `I`"),
        (SIS.replace("S,distance", "S,hide"), "`hide` is not legal in state `S`"),
        (SIS.replace("0.248", "0.148"), "state `S` sum to 0.9"),
        (SIS.replace("I,go_out", "R,go_out"), "no state `R`"),
        (format!("{SIS}S,go_out,0.1\n"), "on line 2 too"),
    ] {
        let (status, _, said) = judged(&policy);
        assert!(status == 2 && said.contains(complaint) && said.contains("p.csv"), "{said}");
    }
}
