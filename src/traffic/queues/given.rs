//! Routes and departures from any tool, driven through the queues and judged by their gap.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use super::calendar::Turn;
use super::city::{City, Journey, drive};
use super::game::RushHour;
use super::gap::regrets;
use super::results::DayResults;
use crate::basics::error::{Error, Result};
use crate::basics::figure::{Count, Counted};
use crate::basics::limits;
use crate::basics::text::suggest;
use crate::network::{LinkId, NodeId, RouteEntry, Trip, WARNING, read_route_table};
use crate::referee::{Gains, GivenPolicy, Terms, judge_policy};
use crate::results::{Ruling, Verdict};
use crate::sim::Workers;
use crate::traffic::map::Route;
use crate::traffic::roads::{Class, Roads};

/// At most so many virtual links lie between two of a file's own, or between one and a zone.
const MOST_VIRTUAL_LINKS: usize = 3;

pub(crate) fn judge_routes(
    game: &Arc<RushHour>,
    terms: &Terms,
    path: &Path,
    threads: usize,
) -> Result<Ruling> {
    let readers: Vec<Reader<'_>> =
        game.traffic.roads.classes.iter().map(|class| Reader::new(game, class)).collect();
    let mut given: Vec<(Trip, f64, Route)> = Vec::new();
    let mut notes = read_route_table(path, |entry| {
        limits::VEHICLES.admit(given.len() as u64 + 1)?;
        reader_for(&readers, entry.class)?
            .follow(&entry)
            .map(|(trip, route)| given.push((trip, entry.departure, route)))
    })?;
    if given.len() as u64 != terms.vehicles {
        notes.push(format!(
            "{WARNING}The file has {}, and the scenario has {}. Those of the file are driven.",
            Counted(given.len() as u64, "vehicle"),
            Count(terms.vehicles)
        ));
    }
    let workers = Workers::new(threads);
    let destinations: BTreeSet<NodeId> = given.iter().map(|(trip, ..)| trip.destination).collect();
    let city = City::new(Arc::clone(game), terms.vehicles, destinations.into_iter(), &workers);
    let journeys = (0..).zip(&given).map(|(vehicle, (trip, time, route))| Journey {
        trip,
        departure: Turn { time: *time, vehicle },
        route,
    });
    let journeys: Vec<Journey<'_>> = journeys.collect();
    let mut day = city.empty_day();
    drive(&mut day, &journeys);
    let results =
        DayResults::new(&city, &day, &journeys, &regrets(&city, &day, &journeys, &workers), None);

    let measured = results.of_policy(Vec::new(), terms.tolerances.relative_gap);
    let policy = GivenPolicy { measured, induced: Vec::new(), equilibrium: None };
    let ruling =
        judge_policy(terms, policy, &Gains::default(), [&terms.origin.notes[..], &notes].concat());
    let finding = if ruling.verdict == Verdict::Pass { "are" } else { "are not" };
    Ok(Ruling {
        headline: format!("These routes {finding} at an equilibrium of their own queues."),
        advice: results.gridlock.into_iter().collect(),
        vehicles: given.len() as u64,
        traffic: Some(results.flows.summary),
        classes: results.flows.classes.clone(),
        flows: Some(results.flows),
        ..ruling
    })
}

fn reader_for<'r, 'a>(readers: &'r [Reader<'a>], class: Option<&str>) -> Result<&'r Reader<'a>> {
    if let [only] = readers {
        return Ok(only);
    }
    let names: Vec<&str> = readers.iter().map(|reader| &*reader.class.name).collect();
    let name = class.ok_or_else(|| {
        Error::input("this row has no `class`")
            .with_help(format!("the classes are {}", names.join(", ")))
    })?;
    let place = names.iter().position(|own| *own == name || Some(*own) == name.strip_prefix('\''));
    let place = place.or_else(|| names.iter().position(|own| own.eq_ignore_ascii_case(name)));
    place.map(|place| &readers[place]).ok_or_else(|| {
        Error::input(format!("there is no class `{name}`")).with_help(suggest(name, &names))
    })
}

/// For the vehicles of one class.
struct Reader<'a> {
    roads: &'a Roads,
    class: &'a Class,
    /// The demand's own ends by their ids, which may be zones. They come before nodes of the same name.
    ends: HashMap<&'a str, NodeId>,
}

impl<'a> Reader<'a> {
    fn new(game: &'a RushHour, class: &'a Class) -> Self {
        let roads = &game.traffic.roads;
        let nodes: BTreeSet<NodeId> =
            game.traffic.trips.iter().flat_map(|trip| [trip.origin, trip.destination]).collect();
        Self {
            roads,
            class,
            ends: nodes
                .into_iter()
                .filter(|node| class.nodes.contains(&node.index()))
                .map(|node| (roads.network.zone_name(node), node))
                .collect(),
        }
    }

    fn locate(&self, name: &str) -> Result<NodeId> {
        let network = &self.roads.network;
        // A spreadsheet keeps the mark that guards an id such as `-a`.
        let names = [
            name,
            name.strip_prefix('\'').unwrap_or(name),
            name.strip_suffix(".0").unwrap_or(name),
        ];
        let of_demand = |name: &str| self.ends.get(name).copied();
        let of_network = |name: &str| {
            network.find_node(name).map(|node| {
                of_demand(network.node_name(node))
                    .filter(|end| network.own_node(*end) == node)
                    .unwrap_or(NodeId::new(self.class.nodes.start + node.index()))
            })
        };
        let found = names
            .into_iter()
            .find_map(of_demand)
            .or_else(|| names.into_iter().find_map(of_network));
        found.ok_or_else(|| Error::input(format!("the network has no zone or node `{name}`")))
    }

    fn describe(&self, link: LinkId) -> String {
        let row = link.index() - self.class.links.start;
        format!("link {row} ({})", self.roads.names[row])
    }

    /// The trip of a row, and its route with the virtual links put in.
    fn follow(&self, entry: &RouteEntry<'_>) -> Result<(Trip, Route)> {
        let (network, streets) = (&self.roads.network, &*self.roads.streets);
        if let Some(link) = entry.links.iter().find(|link| **link >= network.own_link_count()) {
            let last = network.own_link_count() - 1;
            return Err(Error::input(format!(
                "there is no link {link}, as the links are counted from 0 to {last}"
            )));
        }
        let links = || entry.links.iter().map(|row| LinkId::new(self.class.links.start + row));
        let own_ends = [
            links().next().map(|link| streets.tail(link)),
            links().next_back().map(|link| streets.head(link)),
        ];
        let end = |side: usize| match entry.ends[side]
            .or(own_ends[side].map(|node| network.node_name(network.own_node(node))))
        {
            Some(name) => self.locate(name),
            None => Err(Error::input("this row has no route")),
        };
        let trip = Trip { origin: end(0)?, destination: end(1)?, volume: 1.0 };

        let (mut route, mut at, mut previous) = (Vec::new(), trip.origin, None);
        let place = |previous: Option<LinkId>| match previous {
            Some(link) => format!("the end of {}", self.describe(link)),
            None => format!("its origin `{}`", network.zone_name(trip.origin)),
        };
        for link in links() {
            if !streets.exits(streets.tail(link)).contains(&link) {
                return Err(Error::input(format!(
                    "its route takes {}, which is closed or a loop",
                    self.describe(link)
                )));
            }
            let way = self.virtual_way(at, streets.tail(link), MOST_VIRTUAL_LINKS);
            route.extend(way.ok_or_else(|| {
                self.break_at(at, streets.tail(link), place(previous), self.describe(link))
            })?);
            route.push(link);
            (at, previous) = (streets.head(link), Some(link));
        }
        let goal = || format!("its destination `{}`", network.zone_name(trip.destination));
        let way = self.virtual_way(at, trip.destination, MOST_VIRTUAL_LINKS);
        route.extend(
            way.ok_or_else(|| self.break_at(at, trip.destination, place(previous), goal()))?,
        );
        let mut passed = route.iter().skip(1).map(|link| streets.tail(*link));
        match passed.find(|node| !network.allows_through(*node)) {
            Some(node) => Err(Error::input(format!(
                "its route passes through the centroid `{}`",
                network.node_name(network.own_node(node))
            ))
            .with_help("`through_zones: true` allows that")),
            None => Ok((trip, route.into())),
        }
    }

    fn break_at(&self, at: NodeId, wanted: NodeId, from: String, to: String) -> Error {
        let network = &self.roads.network;
        let cause = match network.own_node(at) == network.own_node(wanted) {
            true => {
                format!("its route is not connected, as the turn from {from} to {to} is banned")
            }
            false => format!("its route is not connected: nothing leads from {from} to {to}"),
        };
        Error::input(cause)
            .with_help("a route is rows of `links.csv`, counted from 0, with spaces between")
    }

    /// Links that stand for turns and zones alone.
    fn virtual_way(&self, from: NodeId, to: NodeId, most: usize) -> Option<Vec<LinkId>> {
        if from == to {
            return Some(Vec::new());
        }
        let (network, streets) = (&self.roads.network, &*self.roads.streets);
        let exits = streets
            .exits(from)
            .iter()
            .filter(|link| most > 0 && self.roads.row_of(link.index()).is_none());
        let onward = exits.filter(|link| {
            streets.head(**link) == to || network.allows_through(streets.head(**link))
        });
        let ways = onward.filter_map(|link| {
            Some([vec![*link], self.virtual_way(streets.head(*link), to, most - 1)?].concat())
        });
        ways.min_by_key(Vec::len)
    }
}
