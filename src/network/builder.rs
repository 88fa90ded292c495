//! Adds nodes and links to a network.

use super::graph::Network;
use super::ids::plain_id;
use super::limits::{MAX_LINKS, ensure_room};
use super::parts::{Details, Link, LinkId, NodeId};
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
            let link = Link::between(network.add_node(tail), network.add_node(head));
            network.add_link(link, Details::default())?;
        }
        Ok(network)
    }

    /// The node with just this id, which is added if it is new.
    pub(super) fn add_node(&mut self, name: &str) -> NodeId {
        let index = self.node_index.insert(name, self.names.len());
        if index == self.names.len() {
            self.push_node(plain_id(name).into_owned());
        }
        NodeId::new(index)
    }

    /// Adds a node that no id leads to.
    pub(super) fn push_node(&mut self, name: String) -> NodeId {
        self.names.push(name);
        self.outgoing.push(Vec::new());
        self.incoming.push(Vec::new());
        self.is_barred.push(false);
        NodeId::new(self.names.len() - 1)
    }

    pub(super) fn add_link(&mut self, link: Link, details: Details) -> Result<()> {
        ensure_room(self.links.len(), MAX_LINKS, "links")?;
        let id = LinkId::new(self.links.len());
        self.outgoing[link.tail.index()].push(id);
        self.incoming[link.head.index()].push(id);
        self.links.push(link);
        self.details.push(details);
        Ok(())
    }

    /// Lists the links at each node anew, after their ends have changed.
    pub(super) fn relink(&mut self) {
        self.outgoing.iter_mut().chain(&mut self.incoming).for_each(Vec::clear);
        for (index, link) in self.links.iter().enumerate() {
            self.outgoing[link.tail.index()].push(LinkId::new(index));
            self.incoming[link.head.index()].push(LinkId::new(index));
        }
    }
}
