//! Each link's flow, queue and time in each interval of a day, in car units.

use super::city::City;
use super::day::Day;
use crate::basics::figure::finite;
use crate::network::LinkId;
use crate::results::LinkTimeRow;

/// In minutes. It is doubled until the day has at most so many intervals, and the table so many cells.
const INTERVAL: f64 = 5.0;
const MOST_INTERVALS: f64 = 300.0;
const MOST_CELLS: f64 = 5e6;

/// With the length of an interval.
pub(super) fn link_times(city: &City, day: &Day) -> (f64, Vec<LinkTimeRow>) {
    #[derive(Clone, Copy, Default)]
    struct Tally {
        entered: f64,
        left: f64,
        /// Those who would have left on an empty link.
        due: f64,
        time: f64,
    }
    let links = || (0..city.game.traffic.roads.network.own_link_count()).map(LinkId::new);
    let moments = |link: LinkId| {
        let free_time = day.shared(link).time;
        day.passages(link)
            .map(move |([asked, entered, left], size)| ([asked + free_time, entered, left], size))
    };
    // Such a vehicle is in the queue from when it would have left, until it counts as one that has asked.
    let at_origin = |link: LinkId| {
        let free_time = day.shared(link).time;
        day.waits_at_origin(link)
            .map(move |(times, size)| (times.map(|time| time + free_time), size))
    };
    let all = links().flat_map(moments).flat_map(|(times, _)| times);
    let all = all.chain(links().flat_map(at_origin).flat_map(|(times, _)| times));
    let all = all.filter(|time| time.is_finite());
    let (first, last) =
        all.fold((f64::INFINITY, 0.0), |(first, last), time| (time.min(first), time.max(last)));
    let most = (MOST_CELLS / links().len() as f64).clamp(2.0, MOST_INTERVALS);
    let mut interval = INTERVAL;
    while last - first > most * interval {
        interval *= 2.0;
    }
    let start = (first.min(last) / interval).floor();
    let place = |time: f64| (time / interval - start) as usize;
    let mut tallies = vec![Tally::default(); place(last) + 1];
    let mut rows = Vec::new();
    for link in links() {
        tallies.fill(Tally::default());
        for ([due, entered, left], size) in moments(link) {
            tallies[place(due)].due += size;
            if let Some(tally) = tallies.get_mut(place(entered)) {
                tally.entered += size;
                tally.time += size * (left - entered);
            }
            tallies.get_mut(place(left)).into_iter().for_each(|tally| tally.left += size);
        }
        for ([due, asked], size) in at_origin(link) {
            tallies[place(due)].due += size;
            tallies.get_mut(place(asked)).into_iter().for_each(|tally| tally.due -= size);
        }
        let mut queue = 0.0;
        for (number, tally) in tallies.iter().enumerate() {
            // Sizes need not add up to nothing exactly.
            queue =
                Some(queue + tally.due - tally.left).filter(|queue| *queue > 1e-6).unwrap_or(0.0);
            rows.extend((tally.entered + tally.left + queue > 0.0).then(|| LinkTimeRow {
                link: link.index() as u32,
                minute: (start + number as f64) * interval,
                entered: tally.entered * city.weight,
                left: tally.left * city.weight,
                queue: queue * city.weight,
                time: finite(tally.time / tally.entered),
            }));
        }
    }
    (interval, rows)
}
