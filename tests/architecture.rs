//! Imports point one way, and the learner is blind.

use std::fs;
use std::path::Path;

/// A module may name only those after it.
const ROOMS: &str = "cli bench reproduce sweep run report record scenario world check exact learn game formula network \
    text policy random statistics persist space cell limits figure error";

fn sources(path: &Path) -> Vec<(String, String)> {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        Vec::new()
    } else if path.is_dir() {
        fs::read_dir(path).unwrap().flat_map(|entry| sources(&entry.unwrap().path())).collect()
    } else {
        let text = fs::read_to_string(path).unwrap_or_default();
        vec![(
            path.display().to_string(),
            text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned(),
        )]
    }
}

fn assert_never_names(room: &str, barred: &[&str]) {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for (file, text) in
        [source.join(room), source.join(format!("{room}.rs"))].iter().flat_map(|path| sources(path))
    {
        for path in text.split("crate::").skip(1) {
            let end = if path.starts_with('{') {
                path.find('}')
            } else {
                path.find(|letter: char| !letter.is_alphanumeric())
            };
            let mut named = path[..end.unwrap()].split(|letter: char| !letter.is_alphanumeric());
            assert_eq!(named.find(|name| barred.contains(name)), None, "in {file}");
        }
    }
}

#[test]
fn imports_point_down() {
    let rooms: Vec<&str> = ROOMS.split_whitespace().collect();
    (0..rooms.len()).for_each(|index| assert_never_names(rooms[index], &rooms[..index]));
}

#[test]
fn the_learner_cannot_name_the_game() {
    assert_never_names("learn", &["game", "formula", "network"]);
}
