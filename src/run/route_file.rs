//! Reads a policy for Traffic whose states are nodes, as in `at 3 to 20`, and whose actions are links.

use std::path::Path;

use super::policy_file::{LEAST_SLACK, MOST_SLACK, Names, fold};
use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;
use crate::network::{LinkId, NodeId, PolicyEntry, read_policy_table};
use crate::traffic::{RoutePolicy, Traffic, junction_name};

struct Row {
    link: LinkId,
    probability: f64,
    rounding: f32,
    line: u32,
}

struct Reader<'a> {
    traffic: &'a Traffic,
    links: Names,
    destinations: Vec<NodeId>,
    destination_names: Names,
    /// By destination.
    rows: Vec<Vec<Row>>,
}

/// With what was assumed in reading it. `None` if its first row is not of this form.
pub(super) fn read(traffic: &Traffic, path: &Path) -> Result<Option<(RoutePolicy, Vec<String>)>> {
    let destinations: Vec<NodeId> = traffic.destination_nodes().collect();
    let names = destinations.iter().map(|node| traffic.roads.network.node_name(*node).to_owned());
    let mut reader = Reader {
        traffic,
        links: Names::new(traffic.roads.names.clone()),
        destination_names: Names::new(names.collect()),
        rows: destinations.iter().map(|_| Vec::new()).collect(),
        destinations,
    };
    let mut is_by_node = None;
    let notes = read_policy_table(path, false, |entry| {
        match *is_by_node.get_or_insert_with(|| reader.is_by_node(&entry)) {
            true => reader.take(&entry),
            false => Err(Error::input("its states are no nodes")),
        }
    });
    if is_by_node == Some(false) || is_by_node.is_none() && notes.is_ok() {
        return Ok(None);
    }
    let notes = notes?;
    for (rows, destination) in reader.rows.iter_mut().zip(reader.destinations) {
        check_forks(traffic, rows, destination, path)?;
    }
    let shares = reader
        .rows
        .into_iter()
        .map(|rows| rows.into_iter().map(|row| (row.link, row.probability)).collect());
    let policy =
        RoutePolicy::new(traffic, shares).map_err(|error| error.in_file(path.display()))?;
    Ok(Some((policy, notes)))
}

impl Reader<'_> {
    /// A table's states begin with a link, and a link may have any name.
    fn is_by_node(&self, entry: &PolicyEntry<'_>) -> bool {
        let state = entry.state.to_lowercase().replace(char::is_whitespace, " ");
        let names_link = |(at, _): (usize, _)| self.links.find(&state[..at]).is_some();
        state.starts_with("at ") && !state.match_indices(" to ").any(names_link)
    }

    fn take(&mut self, entry: &PolicyEntry<'_>) -> Result<()> {
        let traffic = self.traffic;
        let link = self.links.find(entry.action).map(LinkId::new).ok_or_else(|| {
            Error::input(format!("the network has no link `{}`", entry.action))
                .with_help(self.links.hint(entry.action))
        })?;
        let tail = traffic.roads.streets.tail(link);
        let node = traffic.roads.network.node_name(tail);
        let as_written =
            || entry.state.strip_prefix("at ")?.strip_prefix(node)?.strip_prefix(" to ");
        let rewritten =
            || Some(fold(entry.state).strip_prefix(&fold(&format!("at {node} to")))?.to_owned());
        let goal = as_written().map(str::to_owned).or_else(rewritten).ok_or_else(|| {
            Error::input(format!(
                "action `{}` is not legal in state `{}`",
                entry.action, entry.state
            ))
            .with_help(format!(
                "it leaves node {node}, so its state is `at {node} to` and a destination"
            ))
        })?;
        let index = self.destination_names.find(&goal).ok_or_else(|| {
            Error::input(format!("no trip is bound for `{goal}`"))
                .with_help(self.destination_names.hint(&goal))
        })?;
        if entry.probability > 0.0 {
            RoutePolicy::check_link(traffic, link, self.destinations[index])?;
        }
        let PolicyEntry { probability, rounding, line, .. } = *entry;
        self.rows[index].push(Row {
            link,
            probability,
            rounding: rounding as f32,
            line: line as u32,
        });
        Ok(())
    }
}

/// Each node's probabilities must sum to 1, with no link twice.
fn check_forks(
    traffic: &Traffic,
    rows: &mut [Row],
    destination: NodeId,
    path: &Path,
) -> Result<()> {
    let tail = |row: &Row| traffic.roads.streets.tail(row.link);
    sort_by_whole(rows, |row| (tail(row).index() as u64) << 32 | row.link.index() as u64);
    for fork in rows.chunk_by(|a, b| tail(a) == tail(b)) {
        let state = || junction_name(traffic, tail(&fork[0]), destination);
        let fault = |row: &Row, message: String| {
            Err(Error::input(message).in_file(format_args!("{}:{}", path.display(), row.line)))
        };
        if let Some([first, again]) = fork.array_windows().find(|[a, b]| a.link == b.link) {
            let name = &traffic.roads.names[first.link.index()];
            return fault(
                again,
                format!("action `{name}` in state `{}` is on line {} too", state(), first.line),
            );
        }
        let total: f64 = fork.iter().map(|row| row.probability).sum();
        let slack = LEAST_SLACK + fork.iter().map(|row| f64::from(row.rounding)).sum::<f64>();
        if (total - 1.0).abs() > slack.min(MOST_SLACK) {
            return fault(
                &fork[0],
                format!("the probabilities of state `{}` sum to {}, not 1", state(), total as f32),
            );
        }
    }
    Ok(())
}
