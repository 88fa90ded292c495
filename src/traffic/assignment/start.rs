//! Paths that follow given routes, for the solver to start from.

use super::paths::Path;
use crate::network::LinkId;
use crate::traffic::game::Traffic;
use crate::traffic::routes::{Bush, NOWHERE, Routes};

/// The demand is cut into about so many parcels, and each trip into one at least.
const PARCELS: f64 = 100_000.0;

/// By trip. One that finds no way along `routes` gets no path.
pub(super) fn paths_along(traffic: &Traffic, routes: &Routes) -> Vec<Vec<Path>> {
    let (streets, mut all) = (&*traffic.roads.streets, Vec::new());
    for (destination, bush) in routes.bushes.iter().enumerate() {
        let mut walker = Walker::new(bush);
        for trip in traffic.trips_to(destination) {
            let parcels = (PARCELS * trip.volume / traffic.total_demand).ceil().max(1.0);
            let (first, mut paths) = (bush.first_exit(trip.origin), Vec::<Path>::new());
            for _ in 0..parcels as usize {
                let links = walker.walk(first, trip.volume / parcels);
                if links.last().is_none_or(|link| streets.head(*link) != trip.destination) {
                    continue;
                }
                match paths.iter_mut().find(|path| *path.links == *links) {
                    Some(path) => path.flow += 1.0,
                    None => paths.push(Path { links: links.into(), flow: 1.0 }),
                }
            }
            let arrived: f64 = paths.iter().map(|path| path.flow).sum();
            paths.iter_mut().for_each(|path| path.flow *= trip.volume / arrived);
            all.push(paths);
        }
    }
    all
}

/// Sends each parcel by the exit that is furthest behind its share, which adds no sampling noise.
struct Walker<'a> {
    bush: &'a Bush,
    /// These two are by exit. The second is the number of the last walk to reach its node.
    owed: Vec<f64>,
    reached_by: Vec<u32>,
    walks: u32,
    links: Vec<LinkId>,
}

impl<'a> Walker<'a> {
    fn new(bush: &'a Bush) -> Self {
        let exits = bush.0.len();
        Self {
            bush,
            owed: vec![0.0; exits],
            reached_by: vec![0; exits],
            walks: 0,
            links: Vec::new(),
        }
    }

    /// It stops short where it comes back to a node.
    fn walk(&mut self, mut first: u32, parcel: f64) -> &[LinkId] {
        self.walks += 1;
        self.links.clear();
        while first != NOWHERE
            && std::mem::replace(&mut self.reached_by[first as usize], self.walks) != self.walks
        {
            let (fork, owed) = (self.bush.fork(first), &mut self.owed[first as usize..]);
            let (weight, mut taken) = (fork.iter().map(|exit| exit.weight).sum::<f64>(), 0);
            for (index, exit) in fork.iter().enumerate() {
                owed[index] += parcel * exit.weight / weight;
                taken = if owed[index] > owed[taken] { index } else { taken };
            }
            owed[taken] -= parcel;
            self.links.push(fork[taken].link);
            first = fork[taken].onward;
        }
        &self.links
    }
}
