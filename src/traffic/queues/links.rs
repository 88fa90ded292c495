//! A link as a queue: its free-flow time, how fast it lets vehicles out, and how many it holds.

use crate::basics::error::Result;
use crate::network::{Link, LinkId, Network, WARNING};
use crate::traffic::roads::{Class, Roads};

/// In minutes. Longer times would swamp the others in a sum.
const LONGEST_TIME: f64 = 1e9;

/// What spillback takes for a link that does not say.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Storage {
    /// In vehicles per kilometre of a lane.
    pub jam_density: f64,
    /// In kilometres an hour. It gives a length from a time.
    pub free_speed: f64,
    /// In vehicles an hour. It gives the lanes from a capacity.
    pub lane_capacity: f64,
}

/// Times are in minutes.
#[derive(Clone, Copy, Debug)]
pub(super) struct QueueLink {
    /// At free flow. Infinite for a closed link.
    pub time: f64,
    /// The least time between two vehicles: 1/C. Zero for a link with no capacity.
    pub headway: f64,
    /// The most vehicles on it: K.
    pub room: u32,
    /// How long a free place takes from the link's end to its start: length/w.
    pub wave_time: f64,
    /// Its toll and its length, weighted.
    pub charge: f64,
    /// The link whose queue it shares with its copies: its row, or itself if it is virtual.
    pub shared: LinkId,
    /// The car units of its class. Each takes one headway.
    pub size: f64,
}

/// The same in units of demand, before it is known how much of that a vehicle is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Road {
    pub time: f64,
    pub headway: f64,
    pub room: f64,
    pub charge: f64,
    pub shared: LinkId,
    pub size: f64,
}

impl Road {
    /// The wave's time follows from C = u·w·κ/(u + w), which is K/C = time + length/w.
    /// Room is counted in vehicles of the `mean_size`.
    pub fn for_vehicles_of(self, weight: f64, mean_size: f64) -> QueueLink {
        let Self { time, charge, shared, size, .. } = self;
        let headway = self.headway * weight;
        // With less room than this, it could not carry its capacity even at free flow.
        let least = if headway > 0.0 { (time / (headway * mean_size)).ceil() } else { 0.0 };
        let room = (self.room / (weight * mean_size)).round().max(least).max(1.0) as u32;
        let wave_time = (f64::from(room) * headway * mean_size - time).max(0.0);
        QueueLink { time, headway, room, wave_time, charge, shared, size }
    }
}

/// By link, with a note for each kind of assumption. `storage` is `None` for point queues.
pub(super) fn of_network(
    roads: &Roads,
    storage: Option<Storage>,
) -> Result<(Vec<Road>, Vec<String>)> {
    let network = &roads.network;
    let unit = network.minutes_in_time_unit();
    let mut assumed: Vec<(String, Vec<usize>)> = Vec::new();
    let links = network.links().iter().enumerate().map(|(index, link)| {
        let Class { weights, car_units: size, .. } = *roads.class_of(index);
        let shared = LinkId::new(roads.row_of(index).unwrap_or(index));
        let Some(time) = link.free_flow_time.filter(|_| roads.costs[index].is_open()) else {
            return Ok(Road {
                time: f64::INFINITY,
                headway: 0.0,
                room: 0.0,
                charge: 0.0,
                shared,
                size,
            });
        };
        let charge = weights.toll * link.toll + weights.length * link.length.unwrap_or(0.0);
        let headway = link.capacity.map_or(0.0, |capacity| 60.0 / capacity);
        let mut road = Road {
            time: time * unit,
            headway,
            room: f64::INFINITY,
            charge: charge * unit,
            shared,
            size,
        };
        if road.time.max(headway).max(road.charge) > LONGEST_TIME {
            let name = &roads.names[index];
            let message = format!("link {name} takes a vehicle more than {LONGEST_TIME:e} minutes");
            let error = network.link_error(LinkId::new(index), message);
            return Err(error
                .with_help("check its time and its capacity, or close it with a capacity of 0"));
        }
        let mut assume = |what: String| match assumed.iter_mut().find(|(known, _)| *known == what) {
            Some((_, links)) => links.push(index),
            None => assumed.push((what, vec![index])),
        };
        road.room = match storage {
            None => f64::INFINITY,
            Some(_) if roads.row_of(index).is_none() => room_of_turn(network, link, road.time),
            Some(storage) => storage.room(network, link, road, &mut assume),
        };
        Ok(road)
    });
    let links = links.collect::<Result<_>>()?;
    let notes = assumed.iter().map(|(what, links)| {
        format!("{what}: {}, such as {}.", links.len(), roads.names[links[0]])
    });
    Ok((links, notes.collect()))
}

impl Storage {
    fn room(
        self,
        network: &Network,
        link: &Link,
        road: Road,
        assume: &mut impl FnMut(String),
    ) -> f64 {
        if road.headway == 0.0 && link.jam_density.is_none() {
            return f64::INFINITY;
        }
        let kilometres = network.kilometres(link).unwrap_or_else(|| {
            assume(format!(
                "Links with no length in a known unit, which get that of their time at the `free_speed` of {} km/h",
                self.free_speed
            ));
            self.free_speed * road.time / 60.0
        });
        let lanes = link.lanes.or(link.jam_density.map(|_| 1.0)).unwrap_or_else(|| {
            assume(format!(
                "Links with no number of lanes, which get one for each {} vehicles an hour",
                self.lane_capacity
            ));
            (60.0 / road.headway / self.lane_capacity).max(1.0)
        });
        let room = kilometres * lanes * link.jam_density.unwrap_or(self.jam_density);
        if (room + 1.0) * road.headway < road.time && road.headway > 0.0 {
            assume(format!(
                "{WARNING}Links whose jam density is too low to carry their capacity, which get the least that does"
            ));
        }
        room
    }
}

/// A turn holds those who are serving its penalty and one more, so that a queue reaches back through it.
fn room_of_turn(network: &Network, turn: &Link, penalty: f64) -> f64 {
    if !network.allows_through(turn.tail) || !network.allows_through(turn.head) {
        return f64::INFINITY;
    } else if penalty == 0.0 {
        return 1.0;
    }
    let ways_in = network.open(network.incoming(turn.tail));
    let capacity = |link: LinkId| network.links()[link.index()].capacity.unwrap_or(f64::INFINITY);
    1.0 + penalty * ways_in.map(capacity).sum::<f64>() / 60.0
}
