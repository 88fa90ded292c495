//! Who may use a link or a turn: GMNS's uses and their groups, and AequilibraE's letters.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::files;
use super::headings::{USE_GROUP, USES};
use super::key::key;
use super::notes::Notes;
use super::table::Table;
use super::vocabulary::Vocabulary;
use crate::basics::error::{Error, Result};

const USUAL_MODE: &str = "auto";
/// Names for one use. The first stands for the others, and a single letter is AequilibraE's.
const SYNONYMS: [&str; 6] = [
    "auto c autos car cars automobile sov da drive driving motorcar passenger passengercar pc",
    "truck trucks lorry hgv freight trk",
    "bus t buses transit psv",
    "bike b bikes bicycle bicycles cycle cycling",
    "walk w walking foot ped pedestrian pedestrians",
    "rail railway train tram subway",
];
const EVERYONE: [&str; 3] = ["all", "any", "allmodes"];
const MOTOR_VEHICLES: [&str; 9] = [
    "mv",
    "motor",
    "motorvehicle",
    "motorvehicles",
    "motorized",
    "motorised",
    "veh",
    "vehicle",
    "vehicles",
];
/// Kinds of way that are not for everyone, and who they are for.
const FACILITIES: [(&str, &str); 6] = [
    (
        "footway footpath pedestrian steps stairs sidewalk crosswalk walkway platform elevator",
        "walk",
    ),
    ("cycleway bikeway cyclepath bikepath path sharedusepath trail bridleway", "walk bike"),
    ("busway busguideway buslane", "bus"),
    ("rail railway railroad lightrail subway metro tram monorail funicular narrowgauge", "rail"),
    ("aeroway runway taxiway", "air"),
    ("construction proposed planned abandoned razed", ""),
];

/// The use that travels.
pub(super) struct Mode {
    pub(super) name: String,
    /// Whether the scenario names it.
    pub(super) is_chosen: bool,
    usual_name: String,
    groups: HashMap<String, Vec<String>>,
}

impl Mode {
    /// With the groups of the `use_group` table beside `links`, if there is one.
    pub(super) fn new(name: Option<&str>, links: &Path, notes: &mut Notes) -> Result<Self> {
        let groups = files::named(links, "use_group").map(|path| read_groups(&path, notes));
        Ok(Self {
            name: name.unwrap_or(USUAL_MODE).trim().into(),
            is_chosen: name.is_some(),
            usual_name: usual_name(name.unwrap_or(USUAL_MODE)),
            groups: groups.transpose()?.unwrap_or_default(),
        })
    }

    /// Lanes and capacities are those of motor vehicles.
    pub(super) fn is_motorised(&self) -> bool {
        !matches!(self.usual_name.as_str(), "walk" | "bike" | "rail")
    }

    /// Whether the mode is a use that needs no definition.
    pub(super) fn is_well_known(&self) -> bool {
        is_well_known(&self.usual_name)
    }

    /// Whether every use in `list` is well known, or is a group.
    pub(super) fn understands(&self, list: &str) -> bool {
        words(list).map(usual_name).all(|name| {
            is_well_known(&name)
                || name.starts_with("hov")
                || name == "none"
                || self.groups.contains_key(&name)
        })
    }

    /// Whether `list` names this mode, or a group that holds it.
    pub(super) fn is_among(&self, list: &str) -> bool {
        let listed = self.members(words(list).map(usual_name).collect());
        let covers = |name: &str| {
            listed.contains(name)
                || name.starts_with("hov") && listed.contains("hov")
                // The specification counts shared cars among the autos.
                || name.starts_with("hov") && listed.contains("auto") && !self.groups.contains_key("auto")
        };
        let is_listed = |names: &[&str]| names.iter().any(|name| listed.contains(*name));
        let parts = self.groups.get(&self.usual_name).filter(|parts| !parts.is_empty());
        covers(&self.usual_name)
            || list.trim() == "*"
            || is_listed(&EVERYONE)
            || self.is_motorised() && is_listed(&MOTOR_VEHICLES)
            || parts.is_some_and(|parts| parts.iter().all(|part| covers(part)))
    }

    /// The same for a `modes` column, where each letter of `ctw` is a mode.
    pub(super) fn is_among_letters(&self, list: &str) -> bool {
        let is_word = |word: &str| {
            let name = key(word);
            name.len() > 1
                && SYNONYMS.iter().any(|names| names.split(' ').any(|known| known == name))
                || [&EVERYONE[..], &MOTOR_VEHICLES].concat().contains(&name.as_str())
                || self.groups.contains_key(&name)
                || word.chars().collect::<BTreeSet<_>>().len() < word.chars().count()
        };
        let is_own = |letter: char| match self.name.chars().count() {
            1 => self.name.starts_with(letter),
            _ => usual_name(&letter.to_string()) == self.usual_name,
        };
        let has_letter = words(list).any(|word| !is_word(word) && word.chars().any(is_own));
        has_letter || self.name.len() > 1 && self.is_among(list)
    }

    /// Whether a way of this kind is for others. OSMnx lists the kinds of the ways that it merges.
    pub(super) fn is_barred_from(&self, facility: &str) -> bool {
        facility.split([',', ';']).map(key).any(|kind| {
            let found =
                FACILITIES.iter().find(|(kinds, _)| kinds.split(' ').any(|one| one == kind));
            found.is_some_and(|(_, uses)| !self.is_among(uses))
        })
    }

    /// `names`, and all that their groups hold. Groups may hold groups, even in a circle.
    fn members(&self, mut names: Vec<String>) -> BTreeSet<String> {
        let mut members = BTreeSet::new();
        while let Some(name) = names.pop() {
            let held = self.groups.get(&name);
            if members.insert(name) {
                names.extend(held.into_iter().flatten().cloned());
            }
        }
        members
    }
}

fn is_well_known(usual_name: &str) -> bool {
    SYNONYMS.iter().any(|names| names.split(' ').next() == Some(usual_name))
}

fn words(list: &str) -> impl Iterator<Item = &str> {
    list.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

fn usual_name(name: &str) -> String {
    let name = key(name);
    let names = SYNONYMS.iter().find(|names| names.split(' ').any(|known| known == name));
    names.and_then(|names| names.split(' ').next()).map_or(name, str::to_owned)
}

fn read_groups(path: &Path, notes: &mut Notes) -> Result<HashMap<String, Vec<String>>> {
    let text = notes.read(path)?;
    let columns = [USE_GROUP, USES];
    let table =
        Table::with_columns(&text, Vocabulary::of(&columns), &columns, notes).ok_or_else(|| {
            Error::input("no header names `use_group` and `uses`").in_file(&text.name)
        })?;
    let (group, uses) = (table.required(USE_GROUP, "use_group")?, table.column(USES)?);
    let mut groups: HashMap<String, Vec<String>> = HashMap::new();
    table.for_each_row(notes, |row| {
        let members = groups.entry(usual_name(&row.required(group, "group")?.text)).or_default();
        members.extend(row.value(uses).iter().flat_map(|cell| words(&cell.text)).map(usual_name));
        Ok(())
    })?;
    Ok(groups)
}
