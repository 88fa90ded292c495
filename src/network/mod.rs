//! Road networks, their demand and their flows, read from TNTP, GMNS and plain CSV files.

mod builder;
mod config;
mod demand;
mod expansion;
mod files;
mod flows;
mod geometry;
mod graph;
mod headings;
mod ids;
mod inspection;
mod key;
mod kinds;
mod limits;
mod link_ids;
mod links;
mod lookalikes;
mod movements;
mod nodes;
mod notes;
mod parts;
mod passage;
mod reading;
mod renames;
mod settings;
mod table;
#[cfg(test)]
mod tests;
mod tntp;
mod unit;
mod units;
mod uses;
mod vocabulary;
mod zones;

pub(crate) use demand::{Demand, Trip};
pub(crate) use flows::read_flows;
pub(crate) use geometry::are_geographic;
pub(crate) use graph::Network;
pub(crate) use inspection::Inspection;
pub(crate) use notes::WARNING;
pub(crate) use parts::{Link, LinkId, NodeId};
pub(crate) use passage::{Joined, join};
pub(crate) use renames::Renames;
pub(crate) use settings::Settings;
pub(crate) use units::Units;
