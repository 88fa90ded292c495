//! Looks up what a scenario refers to: files, nodes and Rust code.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::values::{Allowed, Name};
use crate::basics::error::{Error, Result};
use crate::basics::text::suggest;
use crate::network::{Network, NodeId};

/// Looks up what `Rust(name)` refers to. `method` is the builder's method that supplies it.
pub(super) fn registered<T: Clone>(
    known: &BTreeMap<String, T>,
    name: &str,
    field: &str,
    method: &str,
) -> Result<T> {
    known.get(name).cloned().ok_or_else(|| {
        let help = match known.is_empty() {
            true => format!("run this scenario from a Rust program that calls {method}"),
            false => suggest(name, &known.keys().collect::<Vec<_>>()),
        };
        Error::input(format!("no Rust code is registered as `{name}`"))
            .with_help(help)
            .in_field(field)
    })
}

/// Makes the path absolute too, so that the filled-in scenario runs from any folder.
pub(super) fn read_file<T>(
    path: &mut PathBuf,
    folder: &Path,
    field: &str,
    read: impl FnOnce(&Path) -> Result<T>,
) -> Result<T> {
    let mut shown = folder.join(&*path);
    if !shown.exists() {
        let from_windows = folder.join(path.to_string_lossy().replace('\\', "/"));
        shown = if from_windows.exists() { from_windows } else { shown };
    }
    *path = shown.canonicalize().map_err(|cause| {
        Error::input(format!("cannot open {}: {cause}", shown.display()))
            .with_help("a path is relative to the scenario's own folder")
            .in_field(field)
    })?;
    read(&shown)
}

pub(super) fn node(network: &Network, Name(name): &Name, field: &str) -> Result<NodeId> {
    network.find_node(name).ok_or_else(|| {
        let names: Vec<&str> =
            (0..network.node_count()).map(|node| network.node_name(NodeId::new(node))).collect();
        Error::input(format!("the network has no node `{name}`"))
            .with_help(suggest(name, &names))
            .in_field(field)
    })
}

pub(super) fn place_nodes(network: &mut Network, given: &[(Name, f64, f64)]) -> Result<()> {
    if given.is_empty() {
        return Ok(());
    }
    let mut places = vec![None; network.node_count()];
    for (index, (name, x, y)) in given.iter().enumerate() {
        let field = format!("game.coordinates.{index}");
        let place = [Allowed::ANY.check(&field, *x)?, Allowed::ANY.check(&field, *y)?];
        places[node(network, name, &field)?.index()] = Some(place);
    }
    if let Some(missing) = places.iter().position(Option::is_none) {
        let name = network.node_name(NodeId::new(missing));
        return Err(
            Error::input(format!("node `{name}` has no coordinates")).in_field("game.coordinates")
        );
    }
    network.set_coordinates(places.into_iter().flatten().collect());
    Ok(())
}
