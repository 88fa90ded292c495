//! Road networks, their demand and their flows, read from TNTP, GMNS and plain CSV files.

mod builder;
mod demand;
mod files;
mod flows;
mod graph;
mod headings;
mod ids;
mod inspection;
mod key;
mod limits;
mod links;
mod nodes;
mod notes;
mod table;
#[cfg(test)]
mod tests;
mod tntp;
mod unit;
mod units;

pub(crate) use demand::{Demand, Trip};
pub(crate) use flows::read_flows;
pub(crate) use graph::{Link, LinkId, Network, NodeId};
pub(crate) use inspection::Inspection;
