//! Puts a network together, from a list of pairs or from files.

use std::path::Path;
use std::sync::Arc;

use super::graph::{Format, Link, LinkId, Network, NodeId};
use super::ids::plain_id;
use super::limits::{MAX_LINKS, ensure_room};
use super::notes::Notes;
use super::{files, links, nodes, tntp};
use crate::basics::error::{Error, Result};

impl Network {
    /// A network of one-way links, each given by the ids of its tail and head.
    pub(crate) fn from_pairs(pairs: &[(String, String)]) -> Result<Self> {
        if pairs.is_empty() {
            return Err(Error::input("a network needs at least one link"));
        }
        let mut network = Self::default();
        for (index, (tail, head)) in pairs.iter().enumerate() {
            if tail.trim().is_empty() || head.trim().is_empty() {
                return Err(Error::input(format!("link {} has an empty node id", index + 1)));
            }
            let link = Link {
                tail: network.add_node(tail),
                head: network.add_node(head),
                capacity: None,
                length: None,
                free_flow_time: None,
                b: None,
                power: None,
                toll: 0.0,
            };
            network.add_link(link)?;
        }
        Ok(network)
    }

    /// Reads a TNTP network, a GMNS link table or a CSV link list, or the one in a folder, with
    /// the node file that lies beside it.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let path = files::resolve(path, &files::NETWORK)?;
        let mut notes = Notes::default();
        let text = notes.read(&path)?;
        let rows = text.content.lines().filter(|line| !line.is_empty()).count();
        ensure_room(rows - 1, MAX_LINKS, "lines of links")
            .map_err(|error| error.in_file(&text.name))?;
        let mut network = match tntp::Preamble::of(&text) {
            Some(preamble) => tntp::read_network(&text, &preamble, &mut notes),
            None => links::read_table(&text, &path, &mut notes),
        }
        .map_err(|error| error.in_file(&text.name))?;
        if network.links.is_empty() {
            return Err(Error::input("this file lists no links").in_file(&text.name));
        }
        let node_file = files::beside(&path, &files::NODES, network.format == Format::Gmns);
        if let Some(node_file) = node_file
            && let Err(error) = nodes::read(&node_file, &mut network, &mut notes)
        {
            notes
                .give_up("the node file is not used, so there are no coordinates or zones", &error);
        }
        network.notes = notes;
        network.source = Some(Arc::new(text));
        Ok(network)
    }

    /// The node with this id, which is added if it is new.
    pub(super) fn add_node(&mut self, name: &str) -> NodeId {
        if let Some(node) = self.find_node(name) {
            return node;
        }
        let node = NodeId::new(self.names.len());
        self.names.push(plain_id(name).into_owned());
        self.nodes_by_name.insert(plain_id(name).into_owned(), node);
        self.outgoing.push(Vec::new());
        self.incoming.push(Vec::new());
        node
    }

    pub(super) fn add_link(&mut self, link: Link) -> Result<()> {
        ensure_room(self.links.len(), MAX_LINKS, "links")?;
        let id = LinkId::new(self.links.len());
        self.outgoing[link.tail.index()].push(id);
        self.incoming[link.head.index()].push(id);
        self.links.push(link);
        Ok(())
    }
}
