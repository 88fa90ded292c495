//! One field of a scenario that a sweep sets.

use std::collections::BTreeSet;
use std::path::Path;

use super::source::{Place, Source};
use super::spec::{Entries, Raw};
use crate::basics::error::Result;
use crate::scenario::file_paths::with_file_paths;

/// Stands where a field's path would, and chooses the scenario itself.
pub(super) const SCENARIO: &str = "scenario";

#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub path: String,
    pub value: Raw,
    pub place: Place,
}

impl Setting {
    pub fn new(source: &Source, path: &str, value: &Raw, place: Place) -> Result<Self> {
        if path.trim() == "seed" {
            return Err(source
                .refuse(&place, "a sweep chooses the seed of each run itself")
                .with_help("use `seeds` and `first_seed`"));
        }
        Ok(Self { path: path.trim().to_owned(), value: value.clone(), place })
    }

    pub fn all(source: &Source, map: &Entries<Raw>, place: &Place) -> Result<Vec<Self>> {
        let settings =
            map.0.iter().map(|(path, value)| Self::new(source, path, value, place.key(path)));
        let settings = settings.collect::<Result<Vec<Self>>>()?;
        refuse_overwriting(source, settings.iter().map(|setting| vec![setting]))?;
        Ok(settings)
    }

    /// The value, with the files that it names found from `folder` and not from the scenario's.
    pub fn value_from(&self, folder: Option<&Path>) -> String {
        let Some(folder) = folder else { return self.value.0.clone() };
        with_file_paths(&self.value.0, |path| {
            let joined = folder.join(path);
            std::path::absolute(&joined).unwrap_or(joined).to_string_lossy().into_owned()
        })
    }
}

/// Refuses a group of settings that would undo one of an earlier group.
pub(super) fn refuse_overwriting<'a>(
    source: &Source,
    groups: impl Iterator<Item = Vec<&'a Setting>>,
) -> Result<()> {
    let mut earlier = BTreeSet::<String>::new();
    for group in groups {
        for Setting { path, place, .. } in &group {
            let prefix = format!("{path}.");
            if let Some(lost) =
                earlier.range(prefix.clone()..).next().filter(|next| next.starts_with(&prefix))
            {
                let lost = lost.trim_end_matches('.');
                return Err(source
                    .refuse(place, format!("setting `{path}` here would undo the earlier `{lost}`"))
                    .with_help("set each field once, and a whole before its parts"));
            }
        }
        earlier.extend(group.iter().map(|setting| format!("{}.", setting.path)));
    }
    Ok(())
}
