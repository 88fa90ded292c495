//! The scenario's fields for what a file cannot say.

use super::case::Case;
use crate::common::{qmi, results};

fn foreign() -> Case {
    Case::of("Nr;Von;Nach;Weg;Tempo;KapMorgen;capacity\n7;1;2;16404,2;30;1000;5\n")
        .with("demand.csv", "Quelle;Ziel;Fahrten;Nr\n1;2;500;1\n")
        .set(
            r#"units: (length: "ft", speed: "km/h"), demand_factor: 2, columns: {
                "Nr": "link_id", "Von": "from", "Nach": "to", "Weg": "length", "Tempo": "speed",
                "KapMorgen": "capacity", "Quelle": "origin", "Ziel": "destination",
                "Fahrten": "volume",
            }"#,
        )
}

#[test]
fn columns_units_and_a_factor_make_any_table_readable() {
    let solved = foreign().solve();
    solved.carries(&[("1-2", 1000.0)]).costs(11.5);
    assert_eq!(solved.flows.links[0].link_id, "7");
}

#[test]
fn the_filled_in_scenario_repeats_the_results() {
    for case in [foreign(), Case::named("tntp-cost-factors"), Case::named("toll-unweighted")] {
        let folder = case.folder();
        assert_eq!(qmi(folder.path(), &["solve", "s.ron", "--out", "one"]).0, 0);
        assert_eq!(qmi(folder.path(), &["solve", "one/scenario.ron", "--out", "two"]).0, 0);
        assert_eq!(results(&folder.path().join("one")), results(&folder.path().join("two")));
    }
}

#[test]
fn a_wrong_field_is_named() {
    let case = Case::of("from,to,time,cap_am\n1,2,1,5\n");
    for (field, parts) in [
        (r#"columns: {"cap_am": "capacty"}"#, ["s.ron", "did you mean `capacity`"]),
        (r#"columns: {"capacity": "cap_am"}"#, ["s.ron", r#""cap_am": "capacity""#]),
        (r#"columns: {"cap_pm": "capacity"}"#, ["s.ron", "no table has a column `cap_pm`"]),
        (r#"units: (length: "mph")"#, ["s.ron", "not a known unit of length"]),
        (r#"units: (lenght: "m")"#, ["s.ron", "`length`"]),
        ("demand_factor: 0", ["s.ron", "above 0"]),
        ("centroids: [9]", ["s.ron", "no node `9`"]),
    ] {
        case.set(field).is_refused(&parts);
    }
    let inline =
        case.replacing("s.ron", r#"File("link.csv")"#, "Roads([(from: 1, to: 2, time: 1)])");
    inline.set(r#"mode: "bike""#).is_refused(&["read from a file"]);
}

#[test]
fn routing_keeps_off_closed_links() {
    let game = r#"(game: Routing(network: File("link.csv"), origin: 1, destination: 2))"#;
    let case = Case::named("allowed-uses").with("s.ron", game);
    let first_choices = |case: &Case| {
        let scenario = case.scenario().unwrap();
        assert_eq!(scenario.state_names(), ["1-2", "1-3", "3-2", "restart"]);
        scenario.action_names(qmi_sim::StateId::new(3))
    };
    assert_eq!(first_choices(&case), ["1-2"]);
    assert_eq!(
        first_choices(&case.replacing("s.ron", "origin", "mode: \"bike\", origin")),
        ["1-3"]
    );
}
