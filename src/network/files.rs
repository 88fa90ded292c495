//! Finds the files that belong together, by their names.

use std::path::{Path, PathBuf};

use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;

/// A file's role, and the words that give it away in a name such as `City_net.tntp`.
pub(super) struct Role {
    name: &'static str,
    words: &'static [&'static str],
}

pub(super) const NETWORK: Role =
    Role { name: "network", words: &["link", "links", "net", "network", "edge", "edges"] };
pub(super) const NODES: Role = Role { name: "node", words: &["node", "nodes"] };
pub(super) const DEMAND: Role = Role { name: "demand", words: &["demand", "trips", "od"] };
pub(super) const FLOWS: Role = Role { name: "flow", words: &["flow", "flows", "count", "counts"] };
pub(super) const MOVEMENTS: Role =
    Role { name: "movement", words: &["movement", "movements", "turn", "turns"] };
pub(super) const GEOMETRY: Role = Role { name: "geometry", words: &["geometry"] };
pub(super) const CONFIG: Role = Role { name: "config", words: &["config"] };

/// `path` itself, or the file with this role if `path` is a folder.
pub(super) fn resolve(path: &Path, role: &Role) -> Result<PathBuf> {
    if !path.is_dir() {
        return Ok(path.to_owned());
    }
    let mut found =
        list(path, role).map_err(|cause| Error::io("read this folder", path, &cause))?;
    // `link.csv` wins over the likes of `link_performance.csv`.
    if found.iter().any(|(_, rest)| rest.is_empty()) {
        found.retain(|(_, rest)| rest.is_empty());
    }
    let message = match found.as_slice() {
        [(file, _)] => return Ok(file.clone()),
        [] => format!("this folder holds no {} file such as `{}.csv`", role.name, role.words[0]),
        several => {
            let names = several.iter().filter_map(|(file, _)| file.file_name()?.to_str());
            let names = names.collect::<Vec<_>>().join(", ");
            format!("this folder holds several {} files: {names}", role.name)
        }
    };
    Err(Error::input(message).in_file(path.display()).with_help("name the file itself"))
}

/// The file whose name differs from that of `network` only in its role. With `or_bare`, one
/// named by its role alone, such as `node.csv`, will also do.
pub(super) fn beside(network: &Path, role: &Role, or_bare: bool) -> Option<PathBuf> {
    let mut found = list(folder_of(network), role).ok()?;
    found.retain(|(file, _)| file.file_name() != network.file_name());
    sort_by_whole(&mut found, |(file, _)| (file.extension() != network.extension()).into());
    let own_rest = without_role(network, &NETWORK).unwrap_or_else(|| words(network));
    let sibling = found.iter().find(|(_, rest)| *rest == own_rest);
    let bare = || found.iter().find(|(_, rest)| or_bare && rest.is_empty());
    Some(network.with_file_name(sibling.or_else(bare)?.0.file_name()?))
}

/// The table beside `network` whose name is `name`, such as `use_group`, in any case.
pub(super) fn named(network: &Path, name: &str) -> Option<PathBuf> {
    let is_it = |file: &PathBuf| words(file).concat() == name.replace('_', "");
    let found = tables(folder_of(network)).ok()?.into_iter().find(is_it)?;
    Some(network.with_file_name(found.file_name()?))
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The tables in `folder` that have this role, each with the other words of its name.
fn list(folder: &Path, role: &Role) -> std::io::Result<Vec<(PathBuf, Vec<String>)>> {
    let with_rest = |file: PathBuf| without_role(&file, role).map(|rest| (file, rest));
    Ok(tables(folder)?.into_iter().filter_map(with_rest).collect())
}

fn tables(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let file = entry.path();
        let extension = file.extension().unwrap_or_default();
        let is_table =
            ["csv", "tsv", "tntp", "txt"].iter().any(|known| extension.eq_ignore_ascii_case(known));
        let is_hidden = entry.file_name().to_string_lossy().starts_with(['.', '~']);
        if is_table && !is_hidden && file.is_file() {
            found.push(file);
        }
    }
    found.sort();
    Ok(found)
}

fn without_role(file: &Path, role: &Role) -> Option<Vec<String>> {
    let mut words = words(file);
    words.remove(words.iter().rposition(|word| role.words.contains(&word.as_str()))?);
    Some(words)
}

fn words(file: &Path) -> Vec<String> {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    stem.split(['_', '-', '.', ' ']).map(str::to_lowercase).collect()
}
