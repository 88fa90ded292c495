//! Small networks whose answers follow from equal costs on the roads in use.

use qmi_sim::{Flows, Verdict};

use super::{PIGOU, assert_near, optimum, total_time};
use crate::common::{public_network, run, scenario};

/// The flows of the solver, one vehicle and commuters, each with how far they may be off, as a share of the demand.
fn answers(source: &str, changes: &[&str]) -> Vec<(Flows, f64)> {
    let solved = qmi_sim::solve(&scenario(source, changes)).unwrap();
    let mut answers = vec![(solved.flows().unwrap().clone(), 1e-5)];
    for learner in ["learner.count=1", "learner.count=All", "learner=(count: All, sharing: Pooled)"]
    {
        let outcome = run(source, &[changes, &[learner]].concat());
        assert_eq!(outcome.verdict(), Verdict::Pass, "{learner}\n{outcome}");
        answers.push((outcome.flows().unwrap(), 0.02));
    }
    answers
}

#[test]
fn pigous_optimum_halves_the_traffic_and_a_marginal_toll_brings_it_about() {
    let best = optimum(&scenario(PIGOU, &[]));
    assert_near(total_time(best.flows()), 17_500.0, 1e-3);
    assert_near(best.flows().unwrap().summary.price_of_anarchy.unwrap(), 8.0 / 7.0, 1e-6);
    assert_eq!(best.flows().unwrap().summary.toll_revenue, Some(0.0));
    for (flows, slack) in answers(PIGOU, &["game.tolls=Marginal"]) {
        assert_near(flows.links[1].flow, 500.0, 1000.0 * slack);
        assert_near(flows.links[1].time.unwrap(), 15.0, 10.0 * slack);
        assert_near(flows.links[1].toll.unwrap(), 5.0, 10.0 * slack);
        assert_near(flows.summary.toll_revenue.unwrap(), 2500.0, 11_000.0 * slack);
    }
}

/// The selfish all take the short road, and the fleet pays 10 + (theirs + twice its own)/100 there.
#[test]
fn a_fleet_on_pigous_roads_sends_half_its_vehicles_the_long_way() {
    for share in [0.3, 0.8] {
        let classes =
            format!(r#"game.classes={{"fleet": (share: {share}, aim: Fleet), "rest": ()}}"#);
        for (flows, slack) in answers(PIGOU, &[&classes]) {
            assert_near(flows.links[0].class_flows[0], 500.0 * share, 1000.0 * slack);
            assert_near(flows.links[0].class_flows[1], 0.0, 1000.0 * slack);
            let short = 1000.0 - 500.0 * share;
            let total = short * (10.0 + short / 100.0) + 20.0 * (1000.0 - short);
            assert_near(total_time(Some(&flows)), total, 10_000.0 * slack);
            assert_eq!(flows.summary.toll_revenue, Some(0.0));
        }
    }
}

/// The thrifty are indifferent: 10 + x/100 + 2·4 = 15 + (1000 − x)/100.
#[test]
fn those_who_value_time_most_pay_the_toll() {
    let source = r#"(game: Traffic(
        network: Roads([
            (from: 1, to: 2, time: 10, capacity: 1000, b: 1, power: 1, toll: 4),
            (from: 1, to: 2, time: 15, capacity: 1500, b: 1, power: 1),
        ]),
        demand: Trips([(1, 2, 1000)]),
        classes: {"hurried": (share: 0.3, toll_weight: 0.25), "thrifty": (share: 0.7, toll_weight: 2)},
    ))"#;
    for (flows, slack) in answers(source, &[]) {
        assert_near(flows.links[0].class_flows[0], 300.0, 1000.0 * slack);
        assert_near(flows.links[0].class_flows[1], 50.0, 1000.0 * slack);
        assert_near(flows.summary.toll_revenue.unwrap(), 1400.0, 4000.0 * slack);
        assert_near(total_time(Some(&flows)), 350.0 * 13.5 + 650.0 * 21.5, 12_000.0 * slack);
    }
}

#[test]
fn a_lorry_fills_a_road_by_its_car_units() {
    let classes = r#"game.classes={"car": (share: 0.6), "lorry": (car_units: 2.5)}"#;
    for (flows, slack) in answers(PIGOU, &[classes]) {
        assert_near(flows.links[1].flow, 1000.0, 1600.0 * slack);
        assert_near(flows.links[0].flow, 600.0, 1600.0 * slack);
        assert_near(total_time(Some(&flows)), 20_000.0, 16_000.0 * slack);
    }
}

#[test]
fn closing_braesss_shortcut_on_day_100_saves_everyone_a_quarter_of_an_hour() {
    let closure = r#"game.changes=[(from: "north", to: "south", capacity: 0, day: 100)]"#;
    for (flows, slack) in answers("braess", &[closure]) {
        assert_eq!(flows.links[4].flow, 0.0);
        assert_near(flows.links[0].flow, 2000.0, 4000.0 * slack);
        assert_near(flows.summary.mean_time.unwrap(), 65.001, 20.0 * slack);
    }
    for learner in ["learner.count=1", "learner=(count: All, sharing: Pooled)"] {
        let outcome = run("braess", &[closure, learner]);
        let last_before = outcome.history().iter().rfind(|row| row.iteration < 100).unwrap();
        assert_near(last_before.mean_time.unwrap(), 80.0, 1.0);
        assert_near(outcome.history().last().unwrap().mean_time.unwrap(), 65.0, 1.0);
    }
}

#[test]
#[ignore = "needs the public networks in QMI_NETWORKS"]
fn marginal_tolls_lead_learners_to_the_optimum_of_public_cities() {
    for (stem, published) in
        [("SiouxFalls/SiouxFalls", Some(7_194_256.0)), ("Anaheim/Anaheim", None)]
    {
        let [network, demand] =
            ["net", "trips"].map(|kind| public_network(&format!("tntp/{stem}_{kind}.tntp")));
        let source =
            format!("(game: Traffic(network: File({network:?}), demand: File({demand:?})))");
        let best = total_time(optimum(&scenario(&source, &[])).flows());
        published.into_iter().for_each(|total| assert_near(best, total, 1.0));
        for learner in ["learner.count=1", "learner.count=All"] {
            let outcome = run(&source, &["game.tolls=Marginal", learner]);
            assert_near(total_time(outcome.flows().as_ref()), best, 0.005 * best);
        }
    }
}
