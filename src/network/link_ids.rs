//! Finds links by the ids that their file gives them.

use super::graph::Network;
use super::ids::IdIndex;
use super::parts::LinkId;

/// A two-way row has one id for two links, and some files repeat ids.
pub(super) struct LinksById {
    index: IdIndex,
    links: Vec<Vec<LinkId>>,
}

impl LinksById {
    pub(super) fn of(network: &Network) -> Self {
        let (mut index, mut links) = (IdIndex::default(), Vec::<Vec<LinkId>>::new());
        for (link, details) in network.details.iter().enumerate() {
            if !details.id.is_empty() {
                let place = index.insert(&details.id, links.len());
                links.resize(links.len().max(place + 1), Vec::new());
                links[place].push(LinkId::new(link));
            }
        }
        Self { index, links }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.links.is_empty()
    }

    pub(super) fn find(&self, id: &str) -> &[LinkId] {
        self.index.find(id).map_or(&[], |place| &self.links[place])
    }
}
