//! What a network's files hold, what was assumed about them, and what looks wrong.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::graph::Network;
use super::notes::{Notes, Tally, WARNING};
use super::parts::{Format, Link, NodeId};
use super::passage::{Joined, join};
use super::settings::Settings;
use super::{Demand, files};
use crate::basics::error::Result;

/// A summary of a network and its demand.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Inspection {
    network_file: String,
    format: &'static str,
    nodes: usize,
    links: usize,
    zones: Option<u64>,
    has_coordinates: bool,
    demand_file: Option<String>,
    trips: Option<usize>,
    total_demand: Option<f64>,
    assumed: Vec<String>,
    looks_wrong: Vec<String>,
}

impl Inspection {
    /// Reads a network with its demand, which by default is the demand file beside it.
    pub(crate) fn of(network_path: &Path, demand_path: Option<&Path>) -> Result<Self> {
        let network_file = files::resolve(network_path, &files::NETWORK)?;
        let network = Network::read(&network_file)?;
        let listed_zones = Some(network.zones.len() as u64).filter(|&zones| zones > 0);
        let mut inspection = Self {
            network_file: network_file.display().to_string(),
            format: match network.format {
                Format::Tntp => "TNTP",
                Format::Gmns => "GMNS",
                Format::LinkList => "link list",
            },
            nodes: network.node_count(),
            links: network.links().len(),
            zones: network.declared_zones.or(listed_zones),
            has_coordinates: network.coordinates().is_some(),
            demand_file: None,
            trips: None,
            total_demand: None,
            assumed: Vec::new(),
            looks_wrong: Vec::new(),
        };
        inspection.add_notes(&network.notes);
        inspection.check_nodes(&network);
        inspection.check_links(&network);
        if let Some(path) = demand_path {
            inspection.add_demand(&files::resolve(path, &files::DEMAND)?, &network)?;
        } else if let Some(file) = files::beside(&network_file, &files::DEMAND, true)
            && let Err(error) = inspection.add_demand(&file, &network)
        {
            inspection.looks_wrong.push(format!("the demand file cannot be used: {error}"));
        }
        if inspection.trips.is_none() || network.format == Format::Tntp {
            inspection.check_passage(&network);
        }
        Ok(inspection)
    }

    fn add_notes(&mut self, notes: &Notes) {
        for note in &notes.all {
            let (list, note) = match note.strip_prefix(WARNING) {
                Some(doubt) => (&mut self.looks_wrong, doubt),
                None => (&mut self.assumed, note.as_str()),
            };
            if !list.iter().any(|known| known == note) {
                list.push(note.into());
            }
        }
    }

    fn check_nodes(&mut self, network: &Network) {
        let mut check = |what, applies: &mut dyn FnMut(NodeId) -> bool| {
            let nodes = network.nodes().filter(|&node| applies(node));
            let tally: Tally = nodes.map(|node| network.node_name(node)).collect();
            self.looks_wrong.extend(tally.report(what));
        };
        let has_exit = |node| !network.outgoing(node).is_empty();
        let has_entry = |node| !network.incoming(node).is_empty();
        check("dead ends, which no link leaves", &mut |node| has_entry(node) && !has_exit(node));
        check("nodes that no link enters", &mut |node| has_exit(node) && !has_entry(node));
        check("nodes on no link", &mut |node| !network.is_on_a_link(node));
    }

    fn check_passage(&mut self, network: &Network) {
        let closed = network.nodes().filter(|&node| !network.allows_through(node));
        let closed: Tally = closed.map(|node| network.node_name(node)).collect();
        self.assumed.extend(closed.report("nodes that routes may not pass through"));
    }

    fn check_links(&mut self, network: &Network) {
        let (links, names) = (network.links(), network.link_names());
        let tally = |applies: &mut dyn FnMut(&Link) -> bool| -> Tally {
            let named = links.iter().zip(&names).zip(&network.details);
            let named = named.filter(|(_, details)| !details.is_closed).map(|(named, _)| named);
            named.filter(|(link, _)| applies(link)).map(|(_, name)| name).collect()
        };
        let mut seen = HashSet::new();
        let parallel = tally(&mut |link| !seen.insert((link.tail, link.head)));
        self.assumed.extend(parallel.report("parallel links, kept apart"));
        let instant = tally(&mut |link| link.free_flow_time == Some(0.0));
        self.assumed.extend(instant.report("links that take no time"));

        let has_capacities = links.iter().any(|link| link.capacity.is_some());
        let has_times = links.iter().any(|link| link.free_flow_time.is_some());
        let mut check = |what, applies: &mut dyn FnMut(&Link) -> bool| {
            self.looks_wrong.extend(tally(applies).report(what));
        };
        check("links from a node to itself", &mut |link| link.tail == link.head);
        check("links with no capacity", &mut |link| has_capacities && link.capacity.is_none());
        check("links with no free-flow time", &mut |link| {
            has_times && link.free_flow_time.is_none()
        });
        check("links with an infinite free-flow time", &mut |link| {
            link.free_flow_time == Some(f64::INFINITY)
        });
    }

    fn add_demand(&mut self, file: &Path, network: &Network) -> Result<()> {
        let mut demand = Demand::read(file, network)?;
        demand.scale(None)?;
        let Joined { network, demand, .. } = &join(network.clone(), demand, &Settings::default())?;
        self.add_notes(&network.notes);
        self.demand_file = Some(file.display().to_string());
        self.trips = Some(demand.trips().len());
        self.total_demand = Some(demand.trips().iter().map(|trip| trip.volume).sum());
        self.add_notes(&demand.notes);

        let within = demand.trips().iter().filter(|trip| trip.origin == trip.destination);
        let within: Tally = within.map(|trip| network.zone_name(trip.origin)).collect();
        self.assumed.extend(within.report("zones with trips within them, which use no link"));

        let stranded = demand.without_route(network);
        let volume = rounded(stranded.iter().map(|trip| trip.volume).sum());
        let pairs: Tally =
            stranded.iter().map(|trip| network.pair_name(trip.origin, trip.destination)).collect();
        self.looks_wrong.extend(
            pairs.report(&format!("pairs with no route, with a demand of {volume} in all")),
        );
        if !stranded.is_empty() && demand.has_routes_when_transposed(network) {
            self.looks_wrong
                .push("the demand may be transposed: every trip has a route the other way".into());
        }
        Ok(())
    }
}

/// Hides the rounding error of a sum.
fn rounded(sum: f64) -> f64 {
    format!("{sum:.9e}").parse().unwrap_or(sum)
}

impl fmt::Display for Inspection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "network      {} ({})", self.network_file, self.format)?;
        writeln!(out, "nodes        {}", self.nodes)?;
        writeln!(out, "links        {}", self.links)?;
        if let Some(zones) = self.zones {
            writeln!(out, "zones        {zones}")?;
        }
        writeln!(out, "coordinates  {}", if self.has_coordinates { "yes" } else { "no" })?;
        write!(out, "demand       {}", self.demand_file.as_deref().unwrap_or("none"))?;
        if let (Some(trips), Some(total)) = (self.trips, self.total_demand) {
            write!(out, "\npairs        {trips}\ntotal demand {}", rounded(total))?;
        }
        for (title, items) in [("Assumed", &self.assumed), ("Looks wrong", &self.looks_wrong)] {
            if !items.is_empty() {
                write!(out, "\n\n{title}:")?;
            }
            for item in items {
                write!(out, "\n- {}", item.replace('\n', "\n  "))?;
            }
        }
        Ok(())
    }
}
