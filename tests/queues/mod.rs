//! Traffic with queues.

mod input;
mod known_answers;
mod replay;

use qmi_sim::{Result, Ruling, Scenario, VehicleRow};

/// Judges a table with this `content`.
fn judge_table(scenario: &Scenario, content: impl AsRef<[u8]>) -> Result<Ruling> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("routes.csv");
    std::fs::write(&path, content).unwrap();
    qmi_sim::judge_routes(scenario, path)
}

/// Each row is a departure and a route.
fn drive(scenario: &Scenario, rows: impl IntoIterator<Item = (f64, &'static str)>) -> Ruling {
    let rows: String = rows.into_iter().map(|(time, route)| format!("{time},{route}\n")).collect();
    judge_table(scenario, format!("departure,route\n{rows}")).unwrap()
}

fn vehicles(ruling: &Ruling) -> &[VehicleRow] {
    &ruling.flows.as_ref().unwrap().day.as_ref().unwrap().vehicles
}
