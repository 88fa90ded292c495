//! The files that a scenario names, which may have moved since it was stored.

use std::path::{Path, PathBuf};

use crate::results::files;

/// `ron` with the path in each `File("...")` changed.
pub(crate) fn with_file_paths(ron: &str, mut change: impl FnMut(&str) -> String) -> String {
    let (mut changed, mut rest) = (String::new(), ron);
    while let Some((before, after)) = rest.split_once("File") {
        changed.extend([before, "File"]);
        rest = after;
        let Some(inside) = after.trim_start().strip_prefix('(') else { continue };
        let Ok(mut reader) = ron::Deserializer::from_str(inside) else { continue };
        if let Ok(path) = <String as serde::Deserialize>::deserialize(&mut reader) {
            changed.push_str(&format!("({:?}", change(&path)));
            rest = &inside[inside.len() - reader.remainder().len()..];
        }
    }
    changed + rest
}

/// Files count by what they hold, as they may be found in other places.
pub(crate) fn without_file_paths(ron: &str) -> String {
    with_file_paths(ron, |_| String::new())
}

pub(crate) fn named_files(ron: &str) -> Vec<String> {
    let mut paths = Vec::new();
    with_file_paths(ron, |path| {
        paths.push(path.to_owned());
        String::new()
    });
    paths
}

/// A run's folder names its data files by where they were. Those that are gone from there are looked
/// for around `folder`, in case the project that holds both has moved. Each find gets a warning.
pub(super) fn follow_moved_files(ron: &str, folder: &Path) -> (String, Vec<String>) {
    let mut warnings = Vec::new();
    let followed = with_file_paths(ron, |old| {
        let is_lost = Path::new(old).is_absolute() && !Path::new(old).exists();
        match is_lost.then(|| find_moved(Path::new(old), folder)).flatten() {
            Some(new) => {
                warnings.push(format!("{old} is gone, so {} is read in its place", new.display()));
                new.to_string_lossy().into_owned()
            }
            None => old.to_owned(),
        }
    });
    (if warnings.is_empty() { ron.to_owned() } else { followed }, warnings)
}

/// The longest end of `old` that leads from a folder around the run to something. The run's own
/// folder comes last, since its results may have the name of an input.
fn find_moved(old: &Path, run: &Path) -> Option<PathBuf> {
    let run = run.join(".").canonicalize().ok()?;
    let steps: Vec<_> =
        old.components().filter(|step| matches!(step, std::path::Component::Normal(_))).collect();
    (0..steps.len()).find_map(|skipped| {
        let end: PathBuf = steps[skipped..].iter().collect();
        let own = (!end.ends_with(files::LINKS) || skipped + 1 < steps.len()).then_some(&*run);
        run.ancestors()
            .skip(1)
            .chain(own)
            .map(|folder| folder.join(&end))
            .find(|path| path.exists())
    })
}
