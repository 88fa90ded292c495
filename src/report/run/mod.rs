//! The page of one run.

mod consistency;
mod grid_policy;
mod groups;
mod layered;
mod learning;
mod movement;
mod over_time;
mod policy;
mod population;
mod queues;
mod style;
mod words;

use super::map_positions::MapPositions;
use super::page::{Page, Section};
use super::replay;
use crate::basics::error::Result;
use crate::game::Shape;
use crate::results::Record;

pub(super) fn page(record: &Record) -> Result<Page> {
    consistency::check(record)?;
    let charts = match &record.scene.shape {
        Shape::Layered { layers, states } => layered::sections(record, layers, states),
        _ => queues::sections(record).unwrap_or_else(|| sections(record)),
    };
    Ok(Page {
        title: record.summary.name.clone(),
        subtitle: words::subtitle(&record.summary),
        verdict: Some(words::banner(record)),
        sections: charts.into_iter().chain(words::sections(record)).collect(),
    })
}

fn sections(record: &Record) -> Vec<Section> {
    let (found, positions) = (&record.summary.findings, MapPositions::new(record));
    let player = replay::player(&record.scene.replay.clips, &positions, found);
    let charted = [
        ("Where the vehicles are", population::panels(record, &positions)),
        ("How the learner got there", learning::panels(record)),
        ("How the vehicles move", {
            let mut panels = policy::panels(record, &positions);
            panels.extend(movement::panels(record, &positions));
            panels
        }),
    ];
    let charted = charted.into_iter().filter(|(_, panels)| !panels.is_empty());
    player
        .map(|player| Section { player: Some(player), ..Section::new("The crowd, moving") })
        .into_iter()
        .chain(charted.map(|(heading, panels)| Section { panels, ..Section::new(heading) }))
        .chain(groups::section(record))
        .collect()
}
