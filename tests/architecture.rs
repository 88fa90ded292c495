//! Imports point one way, between rooms and between files, and the learner is blind.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A room may name only those after it.
const ROOMS: &str = "python cli bench reproduce sweep record report run scenario episodes traffic \
                     sim referee learn results game formula network basics";

/// The code of every module, by its path from the crate's root, without comments and tests.
fn modules() -> BTreeMap<String, String> {
    fn visit(path: &Path, module: &str, found: &mut BTreeMap<String, String>) {
        for entry in fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = entry.file_stem().unwrap().to_str().unwrap();
            let name = if stem == "mod" { module.to_owned() } else { format!("{module}::{stem}") };
            if ["tests", "testing", "lib", "main"].contains(&stem) {
                continue;
            } else if entry.is_dir() {
                visit(&entry, &name, found);
            } else if entry.extension().unwrap() == "rs" {
                let text = fs::read_to_string(&entry).unwrap().replace('\r', "");
                let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
                let code: Vec<_> = code.filter(|line| !line.trim().starts_with("//")).collect();
                found.insert(name, code.join("\n"));
            }
        }
    }
    let mut found = BTreeMap::new();
    visit(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "crate", &mut found);
    found
}

/// `a::{b, c::d}` gives `a::b` and `a::c::d`.
fn flatten(tree: &str) -> Vec<String> {
    let (mut paths, mut open, mut word) = (Vec::new(), Vec::<String>::new(), String::new());
    for letter in tree.chars().chain([',']) {
        match letter {
            '{' => open.push(std::mem::take(&mut word).trim().to_owned()),
            ',' | '}' => {
                let leaf = std::mem::take(&mut word);
                paths.extend(leaf.split_whitespace().next().map(|leaf| open.concat() + leaf));
                open.truncate(open.len() - usize::from(letter == '}'));
            }
            _ => word.push(letter),
        }
    }
    paths.into_iter().map(|path| path.trim_end_matches("::self").to_owned()).collect()
}

/// Every path that `module` names, from the crate's root, and whether it only passes it on.
fn named(module: &str, code: &str) -> Vec<(String, bool)> {
    let mut paths = Vec::new();
    for statement in code.split(';') {
        let import = statement.lines().position(|line| {
            line.starts_with("use ") || line.starts_with("pub") && line.contains(" use ")
        });
        let is_path = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
        match import.map(|at| statement.lines().skip(at).collect::<String>()) {
            Some(line) => {
                let (visibility, tree) = line.split_once("use ").unwrap();
                paths.extend(flatten(tree).into_iter().map(|path| (path, !visibility.is_empty())));
            }
            None => {
                let code = statement.replace("(in crate", "(in ");
                let words = code.split(|letter| !is_path(letter)).filter(|w| w.contains("::"));
                paths.extend(words.map(|path| (path.to_owned(), false)));
            }
        }
    }
    let from_root = |path: &str| {
        let mut steps: Vec<&str> = module.split("::").collect();
        for step in path.split("::") {
            match step {
                "crate" => steps.truncate(1),
                "super" => drop(steps.pop()),
                _ => steps.push(step),
            }
        }
        steps.join("::")
    };
    paths.into_iter().map(|(path, passed_on)| (from_root(&path), passed_on)).collect()
}

/// By module: the modules that define what it uses.
fn imports() -> BTreeMap<String, BTreeSet<String>> {
    let all: BTreeMap<_, _> =
        modules().iter().map(|(name, code)| (name.clone(), named(name, code))).collect();
    let home = |path: &str| {
        let mut path = path.to_owned();
        loop {
            let module =
                all.keys().rfind(|name| format!("{path}::").starts_with(&format!("{name}::")))?;
            let item = path[module.len()..].split("::").nth(1)?;
            let source = all[module].iter().find(|(source, passed_on)| {
                *passed_on && source.ends_with(&format!("::{item}")) && *source != path
            });
            match source {
                Some((source, _)) => path = source.clone(),
                None => return Some(module.clone()),
            }
        }
    };
    let used = |(module, paths): (&String, &Vec<(String, bool)>)| {
        let homes = paths.iter().filter(|(_, passed_on)| !passed_on).filter_map(|p| home(&p.0));
        (module.clone(), homes.filter(|home| home != module).collect())
    };
    all.iter().map(used).collect()
}

fn room(module: &str) -> &str {
    module.split("::").nth(1).unwrap()
}

#[test]
fn every_room_is_listed_and_described_and_imports_only_those_below_it() {
    let rooms: Vec<&str> = ROOMS.split_whitespace().collect();
    let level = |module: &str| rooms.iter().position(|name| *name == room(module)).expect(module);
    for (module, code) in modules() {
        for (path, _) in named(&module, &code) {
            assert!(level(&path) >= level(&module), "{module} names {path}");
        }
    }
    let manual = include_str!("../docs/architecture.md");
    let described: Vec<_> =
        rooms.iter().map(|name| manual.find(&format!("`{name}`")).expect(name)).collect();
    assert!(described.is_sorted(), "the manual lists the rooms in another order");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let imports = imports();
    assert!(imports["crate::sim::schedule"].contains("crate::sim::clock"), "imports are not found");
    let leads = |from: &String, to: &String| {
        let (mut seen, mut open) = (BTreeSet::new(), vec![from]);
        while let Some(module) = open.pop() {
            open.extend(imports[module].iter().filter(|next| seen.insert(*next)));
        }
        seen.contains(to)
    };
    let uses =
        imports.iter().flat_map(|(module, used)| used.iter().map(move |used| (module, used)));
    let circles: Vec<_> = uses
        .filter(|(module, used)| leads(used, module))
        .map(|(a, b)| format!("{a} -> {b}"))
        .collect();
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

#[test]
fn the_learner_cannot_name_the_game_nor_the_referee_the_world() {
    for (module, code) in modules() {
        for (path, _) in named(&module, &code).iter().filter(|_| room(&module) == "learn") {
            assert!(!["game", "formula", "network"].contains(&room(path)), "{module}: {path}");
        }
        assert!(room(&module) != "referee" || !code.contains("bevy_ecs"), "{module}");
    }
}
