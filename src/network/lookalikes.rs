//! Node ids of a link table that differ only in how they are written.

use std::collections::{HashMap, HashSet};

use super::graph::Network;
use super::ids::{IdIndex, fold, skeleton};
use super::notes::{Notes, Tally};
use super::parts::NodeId;
use crate::basics::text::Text;

/// Makes one node of ids that differ only in case or spaces, unless a link joins two such ids.
pub(super) fn merge(network: &mut Network, text: &Text, notes: &mut Notes) {
    if !network.node_index.has_lookalikes() {
        return;
    }
    let folded: Vec<String> = network.names.iter().map(|name| fold(name)).collect();
    let are_alike =
        |one: NodeId, other: NodeId| one != other && folded[one.index()] == folded[other.index()];
    if network.links.iter().any(|link| are_alike(link.tail, link.head)) {
        return;
    }
    let (names, were_barred) =
        (std::mem::take(&mut network.names), std::mem::take(&mut network.is_barred));
    (network.node_index, network.outgoing, network.incoming) =
        (IdIndex::default(), Vec::new(), Vec::new());
    let (mut firsts, mut merged, mut renumbered) = (HashMap::new(), Tally::default(), Vec::new());
    for ((name, folded), is_barred) in names.iter().zip(&folded).zip(were_barred) {
        let node = *firsts.entry(folded).or_insert_with(|| network.add_node(name));
        if network.node_name(node) != name {
            merged.add(format_args!("`{name}` as `{}`", network.node_name(node)));
        }
        network.is_barred[node.index()] |= is_barred;
        renumbered.push(node);
    }
    for link in &mut network.links {
        (link.tail, link.head) = (renumbered[link.tail.index()], renumbered[link.head.index()]);
    }
    network.relink();
    let what = "ids read as another that differs only in case or spaces";
    merged.warn(what, "`exact_ids: true` keeps them apart", text, notes);
}

pub(super) fn note_the_rest(network: &Network, text: &Text, notes: &mut Notes) {
    let mut seen = HashSet::new();
    let alike: Tally = network.names.iter().filter(|name| !seen.insert(skeleton(name))).collect();
    let what = "ids kept apart that differ from another only in case, zeros or separators";
    alike.warn(what, "write them alike if they are one node", text, notes);
}
