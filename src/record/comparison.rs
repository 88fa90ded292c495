//! Reads two folders of Traffic results, and writes their comparison.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::json::{json, read_json};
use super::{geojson, table};
use crate::basics::error::{Error, Result};
use crate::results::files::{FORMAT, Files, LINKS, MAP, REPORT, SUMMARY, TRIP_COSTS};
use crate::results::{Comparison, FlowSummary, LinkRow, Side, Verdict};

/// Compares the folders of two runs, solutions or rulings on routes, of a Traffic game.
pub fn compare(before: impl AsRef<Path>, after: impl AsRef<Path>) -> Result<Comparison> {
    let (before, after) = (read(before.as_ref(), "first")?, read(after.as_ref(), "second")?);
    let ends = |link: &LinkRow| [link.from.clone(), link.to.clone()];
    let known: std::collections::HashSet<_> = before.links.iter().map(ends).collect();
    match after.links.iter().any(|link| known.contains(&ends(link))) {
        true => Ok(Comparison::new(before, after)),
        false => Err(Error::input(
            "these two folders have no link in common, so they are of different networks",
        )),
    }
}

fn read(folder: &Path, which: &str) -> Result<Side> {
    #[derive(Deserialize)]
    struct Summary {
        name: String,
        traffic: Option<FlowSummary>,
        verdict: Option<Verdict>,
        converged: Option<bool>,
    }
    let refusal = || {
        Error::input("this is not the folder of a finished run or solution of Traffic")
            .in_file(folder.display())
            .with_help(format!("`qmi run` and `qmi solve` leave `{SUMMARY}` and `{LINKS}` there"))
    };
    if !folder.join(SUMMARY).is_file() || !folder.join(LINKS).is_file() {
        return Err(refusal());
    }
    let Summary { name, traffic, verdict, converged } = read_json(&folder.join(SUMMARY))?;
    let summary = traffic.ok_or_else(refusal)?;
    let links: Vec<LinkRow> = table::read(&folder.join(LINKS))?;
    let trips =
        if summary.pairs.is_some() { table::read(&folder.join(TRIP_COSTS))? } else { Vec::new() };
    let doubt = match (verdict, converged) {
        (Some(Verdict::Pass), _) | (None, Some(true) | None) => None,
        (Some(verdict), _) => Some(format!(
            "The {which} result has the verdict `{verdict}`, so it may be no equilibrium."
        )),
        (None, Some(false)) => Some(format!("The {which} result did not converge.")),
    };
    Ok(Side {
        name,
        summary,
        places: places(folder, &links),
        links,
        trips,
        notes: Vec::from_iter(doubt),
    })
}

/// The ends of the lines in the folder's map. Without them, the report lays the network out itself.
fn places(folder: &Path, links: &[LinkRow]) -> HashMap<String, [f64; 2]> {
    #[derive(Deserialize)]
    struct Map {
        features: Vec<Feature>,
    }
    #[derive(Deserialize)]
    struct Feature {
        geometry: Line,
    }
    #[derive(Deserialize)]
    struct Line {
        coordinates: Vec<[f64; 2]>,
    }
    let lines = read_json::<Map>(&folder.join(MAP)).into_iter().flat_map(|map| map.features);
    let ends = lines.zip(links).filter_map(|(Feature { geometry: Line { coordinates } }, link)| {
        Some([(link.from.clone(), *coordinates.first()?), (link.to.clone(), *coordinates.last()?)])
    });
    ends.flatten().collect()
}

impl Comparison {
    pub(crate) const FILE_NAMES: &[&str] = &[LINKS, TRIP_COSTS, MAP, REPORT, SUMMARY];

    /// Writes what `qmi compare` does. A folder that holds earlier results is refused.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        Folder::claim_unused(folder.as_ref())?.publish(&self.files()?, Self::FILE_NAMES)
    }

    pub(crate) fn files(&self) -> Result<Files> {
        #[derive(Serialize)]
        struct Summary<'a> {
            format: u64,
            #[serde(flatten)]
            found: &'a Comparison,
        }
        #[cfg(feature = "report")]
        let mut files = crate::report::of_comparison(self)?;
        #[cfg(not(feature = "report"))]
        let mut files = Files::default();
        files.add(LINKS, table::write(&self.links)?);
        files.add(TRIP_COSTS, table::write(&self.trips)?);
        geojson::write(&self.map, &self.links)?.into_iter().for_each(|map| files.add(MAP, map));
        files.add(SUMMARY, json(&Summary { format: FORMAT, found: self })?);
        Ok(files)
    }
}
