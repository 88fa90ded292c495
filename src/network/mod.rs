//! Road networks, their demand and their flows, read from TNTP, GMNS and plain CSV files.

mod builder;
mod files;
mod graph;
mod headings;
mod limits;
mod links;
mod nodes;
mod notes;
mod table;
mod tntp;
mod units;

pub(crate) use graph::{Link, LinkId, Network, NodeId};
