//! Reference flows, such as a published equilibrium.

use std::collections::HashMap;
use std::path::Path;

use super::files;
use super::graph::{Network, NodeId};
use super::headings::{FLOW, HEAD, TAIL};
use super::notes::{Notes, Tally};
use super::table::Table;
use crate::basics::error::{Error, Result};

/// The flow on each link, by `LinkId`, from a TNTP flow file or a table of from, to and volume.
///
/// Every link needs exactly one row. Parallel links take their rows in order.
pub(crate) fn read_flows(path: &Path, network: &Network) -> Result<Vec<f64>> {
    // Rows and links must match one to one, so a skipped line cannot go unnoticed.
    let notes = &mut Notes::default();
    let text = notes.read(&files::resolve(path, &files::FLOWS)?)?;
    let table = Table::with_columns(&text, &[TAIL, HEAD], notes).ok_or_else(|| {
        Error::input("no header names the columns `from`, `to` and `volume`").at(
            &text.name,
            &text.content,
            0..text.content.len(),
        )
    })?;
    let (tail, head) = (table.required(TAIL, "from")?, table.required(HEAD, "to")?);
    let flow = table.required(FLOW, "volume")?;
    let numbers = table.numbers(&[Some(flow)], notes)?;

    let mut waiting: HashMap<[NodeId; 2], Vec<usize>> = HashMap::new();
    for (index, link) in network.links().iter().enumerate().rev() {
        waiting.entry([link.tail, link.head]).or_default().push(index);
    }
    let mut flows = vec![None; network.links().len()];
    table.for_each_row(notes, |row| {
        let (from, to) = (&row.id(tail, "start node")?.text, &row.id(head, "end node")?.text);
        let ends = network.find_node(from).zip(network.find_node(to));
        let links = ends
            .and_then(|ends| waiting.get_mut(&<[NodeId; 2]>::from(ends)))
            .ok_or_else(|| row.error(format!("the network has no link from `{from}` to `{to}`")))?;
        let repeated = || row.error(format!("the link from `{from}` to `{to}` already has a flow"));
        flows[links.pop().ok_or_else(repeated)?] =
            Some(numbers.amount(row.required(flow, "volume")?)?);
        Ok(())
    })?;
    let names = network.link_names().into_iter().zip(&flows);
    let missing: Tally = names.filter(|(_, flow)| flow.is_none()).map(|(name, _)| name).collect();
    match missing.report("links with no flow") {
        Some(message) => Err(Error::input(message).in_file(&text.name)),
        None => Ok(flows.into_iter().flatten().collect()),
    }
}
