//! Tells the files that qmi wrote from the user's own, which it never replaces or removes.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use super::draft::Draft;
use crate::basics::error::Result;
use crate::results::files::{CHARTS, SUMMARY, TIMING};

use crate::results::files::{GROUPS, HISTORY, LINKS, MAP, POLICY, REPORT, SCENARIO, SCENE, STATES};

const NAME: &str = ".qmi-files";
const OPENING: &str = "qmi files, format 1\n";

/// The results in a folder that are as qmi wrote them, each with its checksum.
#[derive(Debug, Default)]
pub(super) struct OwnFiles(BTreeSet<(String, u32)>);

impl OwnFiles {
    pub fn of(folder: &Path) -> Self {
        let list = fs::read_to_string(folder.join(NAME)).unwrap_or_default().replace('\r', "");
        let checksum = |name: &str| checksum(&folder.join(name));
        let mut own: BTreeSet<(String, u32)> = match list.strip_prefix(OPENING) {
            Some(lines) => lines
                .lines()
                .filter_map(|line| {
                    let (sum, name) = line.split_once(' ')?;
                    let sum = u32::from_str_radix(sum, 16).ok()?;
                    (is_inside(name) && checksum(name)? == sum).then(|| (name.to_owned(), sum))
                })
                .collect(),
            None => names_in(folder)
                .filter(|name| looks_own(folder, name))
                .filter_map(|name| checksum(&name).map(|sum| (name, sum)))
                .collect(),
        };
        own.extend(looks_own(folder, TIMING).then(|| (TIMING.to_owned(), 0)));
        Self(own)
    }

    pub fn has(&self, name: &str) -> bool {
        self.names().any(|own| own == name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// A name may have two checksums while its file is being replaced.
    pub fn add(&mut self, name: &str, checksum: u32) {
        self.0.insert((name.to_owned(), checksum));
    }

    pub fn forget(&mut self, is_gone: impl Fn(&str) -> bool) {
        self.0.retain(|(name, _)| !is_gone(name));
    }

    /// The timings are left out, so that the list is the same for the same results.
    pub fn save(&self, folder: &Path) -> Result<()> {
        let listed = self.0.iter().filter(|(name, _)| name != TIMING);
        let lines: String = listed.map(|(name, sum)| format!("{sum:08x} {name}\n")).collect();
        Draft::with(folder.join(NAME), format!("{OPENING}{lines}").as_bytes())?.commit()
    }
}

fn is_inside(name: &str) -> bool {
    Path::new(name).components().all(|step| matches!(step, std::path::Component::Normal(_)))
}

fn checksum(path: &Path) -> Option<u32> {
    let mut file = path.is_file().then(|| File::open(path).ok())??;
    let (mut hasher, mut buffer) = (crc32fast::Hasher::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer).ok()? {
            0 => return Some(hasher.finalize()),
            length => hasher.update(&buffer[..length]),
        }
    }
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> {
    ["", CHARTS].into_iter().flat_map(move |prefix| {
        let entries = fs::read_dir(folder.join(prefix)).into_iter().flatten().flatten();
        entries.filter_map(move |entry| Some(format!("{prefix}{}", entry.file_name().to_str()?)))
    })
}

/// For a folder with no list, as those of format 1 are: whether a file starts as ours do.
fn looks_own(folder: &Path, name: &str) -> bool {
    let start = || {
        let mut bytes = Vec::new();
        let file = Some(folder.join(name))
            .filter(|path| path.is_file())
            .and_then(|path| File::open(path).ok());
        file.map(|file| file.take(1 << 14).read_to_end(&mut bytes));
        String::from_utf8_lossy(&bytes).replace('\r', "")
    };
    let opens = |opening: &str| start().starts_with(opening);
    let header_has =
        |columns: &str| start().lines().next().is_some_and(|line| line.contains(columns));
    let is_of_a_run = || looks_own(folder, SUMMARY) && !is_edited(folder, name);
    match name {
        SUMMARY => opens("{\n  \"format\": 1,\n  \"name\": "),
        TIMING => opens("{\n  \"format\": 1,\n  \"version\": "),
        "study.json" => opens("{\n  \"format\": 1,\n  \"title\": "),
        SCENE => opens("{\"format\":1,\"shape\":"),
        SCENARIO => {
            is_of_a_run() && opens("(\n    format: 1,\n    name: ") && !start().contains(" //")
        }
        STATES => is_of_a_run() && (opens("state,estimate,crowd,") || opens("state,equilibrium")),
        POLICY => is_of_a_run() && opens("state,action,probability,q"),
        GROUPS => is_of_a_run() && opens("group,iteration,samples,"),
        LINKS => is_of_a_run() && opens("from,to,flow,cost,crowd_flow,"),
        MAP => {
            is_of_a_run()
                && opens(
                    "{\"type\":\"FeatureCollection\",\"features\":[{\"type\":\"Feature\",\"geometry\"",
                )
        }
        HISTORY if is_of_a_run() && header_has(",estimate_vs_equilibrium,") => true,
        HISTORY | "means.csv" => header_has("figure,runs,mean,low,high"),
        "runs.csv" => header_has("seed,outcome,passed,"),
        "claims.csv" => opens("experiment,by,claim,"),
        REPORT => start().contains("<style id=\"chart-style\">"),
        _ => name.starts_with(CHARTS) && start().contains("</desc>\n<style>"),
    }
}

/// A run writes its summary last.
fn is_edited(folder: &Path, name: &str) -> bool {
    let time = |name: &str| folder.join(name).metadata().and_then(|about| about.modified()).ok();
    time(name).zip(time(SUMMARY)).is_some_and(|(own, last)| own > last + Duration::from_secs(10))
}
