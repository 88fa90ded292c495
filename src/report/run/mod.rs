//! The page of one run.

mod consistency;
mod grid_policy;
mod groups;
mod learning;
mod movement;
mod policy;
mod population;
mod words;

use super::chart::Colour;
use super::page::{Page, Section};
use super::replay;
use super::sites::Sites;
use crate::error::Result;
use crate::record::Record;

/// Less than this is a zero with rounding errors, which would only stretch a log axis.
const NEGLIGIBLE: f64 = 1e-12;

/// The same in every chart.
const LEARNER: Colour = Colour::Series(0);
const CROWD: Colour = Colour::Series(1);

pub(super) fn page(record: &Record) -> Result<Page> {
    consistency::check(record)?;
    let (found, sites) = (&record.summary.findings, Sites::new(record));
    let player = replay::player(&record.scene.replay.clips, &sites, found);
    let charted = [
        ("Where the vehicles are", population::panels(record, &sites)),
        ("How the learner got there", learning::panels(record)),
        ("How the vehicles move", {
            let mut panels = policy::panels(record, &sites);
            panels.extend(movement::panels(record, &sites));
            panels
        }),
    ];
    let charted = charted.into_iter().filter(|(_, panels)| !panels.is_empty());
    let sections = player
        .map(|player| Section { player: Some(player), ..Section::new("The crowd, moving") })
        .into_iter()
        .chain(charted.map(|(heading, panels)| Section { panels, ..Section::new(heading) }))
        .chain(groups::section(record))
        .chain(words::sections(record));
    Ok(Page {
        title: record.summary.name.clone(),
        subtitle: words::subtitle(&record.summary),
        verdict: Some(words::banner(record)),
        sections: sections.collect(),
    })
}
