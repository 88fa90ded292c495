//! One day of vehicles in first-in, first-out links, simulated event by event.
//!
//! A vehicle *asks* for a link when it departs, or when it is first in line at the end of the link before
//! and free to leave. It *enters* at once, unless queues spill back and the link has no room. Each link
//! logs these *passages* in order, and the log also tells when any other vehicle would have got through.
//!
//! With spillback, those who start on one link line up for it in its *driveway*: a link with no time and no
//! limit. So they take their turns with the links that lead there, and do not all go before them.

use super::calendar::{Calendar, Turn};
use super::links::QueueLink;
use crate::basics::memory::prefetch;
use crate::network::LinkId;

/// Stands before and after each route.
const NO_LINK: u32 = u32::MAX;
/// For those who learn from a gridlock, it is taken to clear so many minutes after the last move.
const GRIDLOCK_MINUTES: f64 = 60.0;
/// On average, a look-up by time is left with so many passages to search.
const PASSAGES_PER_BUCKET: usize = 4;
/// An event carries so many steps of its route, which spares most looks into all the routes.
const CARRIED: usize = 4;

/// A vehicle asks for the link at this `step` of the day's routes, or arrives if there is none.
#[derive(Clone, Copy)]
struct Event {
    step: u32,
    /// The block of steps that holds it.
    links: [u32; CARRIED],
}

impl Event {
    /// No route has this step. It marks the event of entering `links[0]`.
    const ENTRY: u32 = 0;

    #[inline]
    fn link(&self) -> u32 {
        self.links[self.step as usize % CARRIED]
    }
}

#[derive(Clone, Copy, Default)]
struct Passage {
    asked: f64,
    left: f64,
    vehicle: u32,
    /// Where this link stands in the day's routes.
    step: u32,
}

/// One link's passages are `first..asked`. Those before `entered` have entered, and those before `left` have left.
#[derive(Clone, Copy, Default)]
struct Log {
    first: u32,
    asked: u32,
    entered: u32,
    left: u32,
    /// In a point queue: when the last to enter will leave.
    last_exit: f64,
}

/// Cuts the time that one link's log spans into equal buckets.
#[derive(Clone, Copy, Default)]
struct Buckets {
    start: f64,
    per_minute: f64,
    first: u32,
    count: u32,
}

impl Buckets {
    #[inline]
    fn at(self, time: f64) -> usize {
        (self.first + (((time - self.start) * self.per_minute) as u32).min(self.count - 1)) as usize
    }
}

/// A ring of full links, on each of which the first vehicle waits for the next link.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Gridlock {
    pub ring: Vec<LinkId>,
    /// The minute of the last move on the ring.
    pub since: f64,
    /// All who never arrive.
    pub vehicles: usize,
}

pub(super) struct Day {
    /// The network's, and then any driveways in the same order. Only the shared ones are driven.
    links: Vec<QueueLink>,
    /// By vehicle: its car units. Empty if every class has 1.
    sizes: Vec<f64>,
    spills_back: bool,
    /// Every route, with `NO_LINK` between them.
    steps: Vec<u32>,
    calendar: Calendar<Event>,
    /// These two are by link.
    logs: Vec<Log>,
    buckets: Vec<Buckets>,
    passages: Vec<Passage>,
    /// By passage, if queues spill back: when it entered.
    entries: Vec<f64>,
    /// By bucket, with one more for each link: its first passage.
    bucket_starts: Vec<u32>,
    /// By vehicle. Infinite for one that is caught in a gridlock.
    pub arrivals: Vec<f64>,
    pub gridlock: Option<Gridlock>,
}

impl Day {
    pub const BYTES_PER_PASSAGE: f64 = 38.0;

    /// A day on which nobody drives.
    pub fn new(links: &[QueueLink], spills_back: bool) -> Self {
        let driveway = |(index, link): (usize, &QueueLink)| {
            let shared = LinkId::new(links.len() + index);
            QueueLink { time: 0.0, headway: 0.0, room: u32::MAX, wave_time: 0.0, shared, ..*link }
        };
        let driveways = links.iter().enumerate().filter(|_| spills_back).map(driveway);
        let mut links: Vec<QueueLink> = links.iter().copied().chain(driveways).collect();
        // The class whose copy is the shared one may not be allowed on it.
        for index in 0..links.len() {
            let own = links[index];
            let shared = &mut links[own.shared.index()];
            if shared.time.is_infinite() {
                *shared = QueueLink { size: shared.size, ..own };
            }
        }
        let mut day = Self {
            sizes: Vec::new(),
            spills_back,
            steps: Vec::new(),
            calendar: Calendar::new(),
            logs: vec![Log::default(); links.len()],
            buckets: Vec::new(),
            passages: Vec::new(),
            entries: Vec::new(),
            bucket_starts: Vec::new(),
            arrivals: Vec::new(),
            gridlock: None,
            links,
        };
        day.fill_buckets();
        day
    }

    /// Replaces it by the day of these vehicles, which are numbered from 0 and come in any order.
    pub fn drive<'a>(&mut self, vehicles: impl Iterator<Item = (Turn, &'a [LinkId])>) {
        self.lay_out(vehicles);
        while let Some((turn, event)) = self.calendar.take() {
            self.fetch_ahead();
            let link = event.link();
            if link == NO_LINK {
                self.arrive(turn, event.step);
            } else if !self.spills_back {
                self.pass_point_queue(link as usize, turn, event);
            } else if event.step == Event::ENTRY {
                self.enter(link as usize, turn.time);
            } else {
                self.ask(link as usize, turn, event.step);
            }
        }
        self.gridlock = self.find_gridlock();
        if self.gridlock.is_some() {
            self.clear_gridlock();
        }
        self.fill_buckets();
    }

    /// Makes room for every passage, and enters the departures in the calendar.
    fn lay_out<'a>(&mut self, vehicles: impl Iterator<Item = (Turn, &'a [LinkId])>) {
        self.calendar.rewind();
        self.steps.clear();
        self.steps.push(NO_LINK);
        self.arrivals.clear();
        let mut counts = vec![0; self.links.len()];
        let has_sizes = self.links.iter().any(|link| link.size != 1.0);
        self.sizes.clear();
        for (turn, route) in vehicles {
            let first = self.steps.len();
            let driveway = route.first().and_then(|link| self.driveway(*link));
            self.steps.extend(
                driveway
                    .iter()
                    .chain(route)
                    .map(|link| self.links[link.index()].shared.index() as u32),
            );
            if has_sizes {
                let vehicle = turn.vehicle as usize;
                self.sizes.resize(self.sizes.len().max(vehicle + 1), 1.0);
                self.sizes[vehicle] =
                    route.first().map_or(1.0, |link| self.links[link.index()].size);
            }
            let own = &self.steps[first..];
            own.iter().for_each(|link| counts[*link as usize] += 1);
            let link_at = |place: usize| {
                own.get(place.wrapping_sub(first % CARRIED)).copied().unwrap_or(NO_LINK)
            };
            self.calendar
                .add(turn, Event { step: first as u32, links: std::array::from_fn(link_at) });
            self.steps.push(NO_LINK);
            self.arrivals.push(f64::INFINITY);
        }
        self.steps.extend([NO_LINK; CARRIED]);
        let mut first = 0;
        for (log, count) in self.logs.iter_mut().zip(counts) {
            *log = Log {
                first,
                asked: first,
                entered: first,
                left: first,
                last_exit: f64::NEG_INFINITY,
            };
            first += count;
        }
        self.passages.resize(first as usize, Passage::default());
        self.entries.resize(if self.spills_back { first as usize } else { 0 }, 0.0);
    }

    #[inline]
    fn driveway(&self, link: LinkId) -> Option<LinkId> {
        self.spills_back
            .then(|| LinkId::new(self.links.len() / 2 + self.links[link.index()].shared.index()))
    }

    #[inline]
    fn size(&self, vehicle: u32) -> f64 {
        self.sizes.get(vehicle as usize).copied().unwrap_or(1.0)
    }

    #[inline]
    fn headway(&self, link: usize, vehicle: u32) -> f64 {
        self.links[link].headway * self.size(vehicle)
    }

    /// The queue that all copies of a row share. It is closed only if all of them are.
    pub fn shared(&self, link: LinkId) -> &QueueLink {
        &self.links[self.links[link.index()].shared.index()]
    }

    #[inline]
    fn fetch_ahead(&self) {
        let Some(event) = self.calendar.upcoming() else { return };
        if let Some(log) = self.logs.get(event.link() as usize) {
            prefetch(&self.passages, log.asked as usize + 1);
            let next = event.step as usize + 1;
            prefetch(&self.steps, if next.is_multiple_of(CARRIED) { next } else { 0 });
        }
    }

    #[inline]
    fn event_at(&self, step: u32) -> Event {
        Event { step, links: self.steps.as_chunks().0[step as usize / CARRIED] }
    }

    /// Nothing can hold it up after it has entered, so its whole passage is known at once.
    #[inline]
    fn pass_point_queue(&mut self, link: usize, turn: Turn, Event { step, links }: Event) {
        let headway = self.headway(link, turn.vehicle);
        let log = &mut self.logs[link];
        let left = f64::max(turn.time + self.links[link].time, log.last_exit + headway);
        self.passages[log.asked as usize] =
            Passage { asked: turn.time, left, vehicle: turn.vehicle, step };
        let end = log.asked + 1;
        *log = Log { asked: end, entered: end, left: end, last_exit: left, ..*log };
        let next = match (step as usize + 1).is_multiple_of(CARRIED) {
            true => self.event_at(step + 1),
            false => Event { step: step + 1, links },
        };
        self.calendar.add(Turn { time: left, ..turn }, next);
    }

    #[inline]
    fn arrive(&mut self, turn: Turn, step: u32) {
        self.arrivals[turn.vehicle as usize] = turn.time;
        if self.spills_back {
            self.leave_link_before(step, turn.time);
        }
    }

    fn ask(&mut self, link: usize, turn: Turn, step: u32) {
        let log = &mut self.logs[link];
        self.passages[log.asked as usize] =
            Passage { asked: turn.time, left: f64::INFINITY, vehicle: turn.vehicle, step };
        log.asked += 1;
        if log.entered + 1 == log.asked {
            match self.next_entry(link) {
                Some(entry) if entry == turn => self.enter(link, turn.time),
                _ => self.schedule_entry(link),
            }
        }
    }

    /// The first who waits for `link` takes its place there.
    fn enter(&mut self, link: usize, time: f64) {
        let log = &mut self.logs[link];
        let place = log.entered as usize;
        self.entries[place] = time;
        log.entered += 1;
        if log.left as usize == place {
            self.schedule_exit(link);
        }
        self.schedule_entry(link);
        self.leave_link_before(self.passages[place].step, time);
    }

    fn leave_link_before(&mut self, step: u32, time: f64) {
        let link = self.steps[step as usize - 1] as usize;
        let Some(log) = self.logs.get_mut(link) else { return };
        let was_full = log.entered - log.left == self.links[link].room;
        self.passages[log.left as usize].left = time;
        log.left += 1;
        self.schedule_exit(link);
        if was_full {
            self.schedule_entry(link);
        }
    }

    fn schedule_exit(&mut self, link: usize) {
        let log = self.logs[link];
        if log.left < log.entered {
            let place = log.left as usize;
            let Passage { vehicle, step, .. } = self.passages[place];
            let time = self.exit_time(link, place, Turn { time: self.entries[place], vehicle });
            self.calendar.add(Turn { time, vehicle }, self.event_at(step + 1));
        }
    }

    /// `None` if nobody waits for `link`, or if it is full.
    fn next_entry(&self, link: usize) -> Option<Turn> {
        let log = self.logs[link];
        (log.entered < log.asked && log.entered - log.left < self.links[link].room).then(|| {
            let Passage { asked, vehicle, .. } = self.passages[log.entered as usize];
            Turn {
                time: self.entry_time(link, log.entered as usize, Turn { time: asked, vehicle }),
                vehicle,
            }
        })
    }

    fn schedule_entry(&mut self, link: usize) {
        if let Some(turn) = self.next_entry(link) {
            self.calendar.add(turn, Event { step: Event::ENTRY, links: [link as u32; CARRIED] });
        }
    }

    /// The rule of spillback, for a vehicle that has this `place` in the log.
    #[inline]
    fn entry_time(&self, link: usize, place: usize, asked: Turn) -> f64 {
        let QueueLink { room, wave_time, .. } = self.links[link];
        let headway = self.headway(link, asked.vehicle);
        let ahead = place - self.logs[link].first as usize;
        let mut time = asked.time;
        if ahead > 0 {
            time = time.max(self.entries[place - 1] + headway);
        }
        if ahead >= room as usize {
            time = time.max(self.passages[place - room as usize].left + wave_time);
        }
        time
    }

    /// The rule of a point queue: when it is free to leave.
    #[inline]
    fn exit_time(&self, link: usize, place: usize, entered: Turn) -> f64 {
        let free = entered.time + self.links[link].time;
        match place > self.logs[link].first as usize {
            true => free.max(self.passages[place - 1].left + self.headway(link, entered.vehicle)),
            false => free,
        }
    }

    fn find_gridlock(&self) -> Option<Gridlock> {
        let mut link = self.logs.iter().position(|log| log.left < log.entered)?;
        let wanted = |link: usize| {
            self.steps[self.passages[self.logs[link].left as usize].step as usize + 1] as usize
        };
        let mut is_seen = vec![false; self.links.len()];
        while !std::mem::replace(&mut is_seen[link], true) {
            link = wanted(link);
        }
        let ring =
            std::iter::successors(Some(link), |at| Some(wanted(*at)).filter(|at| *at != link));
        let last_entry = |link: usize| self.entries[self.logs[link].entered as usize - 1];
        Some(Gridlock {
            since: ring.clone().map(last_entry).fold(0.0, f64::max),
            ring: ring.map(LinkId::new).collect(),
            vehicles: self.arrivals.iter().filter(|time| time.is_infinite()).count(),
        })
    }

    /// Gives the passages that never ended a late end, so that routes through them can be compared.
    fn clear_gridlock(&mut self) {
        let latest = self.logs.iter().filter(|log| log.asked > log.first);
        let latest = latest.map(|log| self.passages[log.asked as usize - 1].asked);
        let clears = latest.fold(0.0, f64::max) + GRIDLOCK_MINUTES;
        for link in 0..self.links.len() {
            let log = self.logs[link];
            for place in log.left as usize..log.asked as usize {
                let Passage { asked, vehicle, .. } = self.passages[place];
                if place >= log.entered as usize {
                    self.entries[place] =
                        self.entry_time(link, place, Turn { time: asked, vehicle });
                }
                let entered = Turn { time: self.entries[place], vehicle };
                self.passages[place].left = self.exit_time(link, place, entered).max(clears);
            }
        }
    }

    fn fill_buckets(&mut self) {
        self.buckets.clear();
        self.bucket_starts.clear();
        for log in &self.logs {
            let passages = &self.passages[log.first as usize..log.asked as usize];
            let [start, end] =
                [passages.first(), passages.last()].map(|one| one.map_or(0.0, |one| one.asked));
            let count = passages.len() / PASSAGES_PER_BUCKET + 1;
            let buckets = Buckets {
                start,
                per_minute: count as f64 / (end - start).max(1e-9),
                first: self.bucket_starts.len() as u32,
                count: count as u32,
            };
            self.bucket_starts.resize(self.bucket_starts.len() + count + 1, 0);
            passages.iter().for_each(|one| self.bucket_starts[buckets.at(one.asked) + 1] += 1);
            let mut place = log.first;
            for start in &mut self.bucket_starts[buckets.first as usize..] {
                place += *start;
                *start = place;
            }
            self.buckets.push(buckets);
        }
    }

    /// When a vehicle that asked for `link` at this `turn` would be free to leave it, with everyone else
    /// as they were. For one that did so, it is what happened.
    #[inline]
    pub fn way_through(&self, link: LinkId, turn: Turn) -> f64 {
        let link = self.links[link.index()].shared.index();
        let bucket = self.buckets[link].at(turn.time);
        let [first, end] = [bucket, bucket + 1].map(|bucket| self.bucket_starts[bucket] as usize);
        let is_ahead = |one: &Passage| {
            (one.asked < turn.time) | ((one.asked == turn.time) & (one.vehicle < turn.vehicle))
        };
        let place = first + self.passages[first..end].partition_point(is_ahead);
        let entered = if self.spills_back { self.entry_time(link, place, turn) } else { turn.time };
        self.exit_time(link, place, Turn { time: entered, ..turn })
    }

    /// The same for a vehicle that departs at this `turn`, and starts on `link`.
    #[inline]
    pub fn way_from_origin(&self, link: LinkId, turn: Turn) -> f64 {
        let time =
            self.driveway(link).map_or(turn.time, |driveway| self.way_through(driveway, turn));
        self.way_through(link, Turn { time, ..turn })
    }

    /// For each vehicle that lined up to start on `link`: when it departed, when it was first in line, and its size.
    pub fn waits_at_origin(&self, link: LinkId) -> impl Iterator<Item = ([f64; 2], f64)> {
        let passages = self.driveway(link).into_iter().flat_map(|driveway| self.passages(driveway));
        passages.scan(0.0, |ahead_left, ([departed, _, left], size)| {
            Some(([departed, departed.max(std::mem::replace(ahead_left, left))], size))
        })
    }

    /// When each vehicle asked for the shared `link`, entered it and left it, in order, with its size. What
    /// never happened is at infinity.
    pub fn passages(&self, link: LinkId) -> impl Iterator<Item = ([f64; 3], f64)> + Clone {
        let log = self.logs[link.index()];
        (log.first..log.asked).map(move |place| {
            let Passage { asked, left, vehicle, .. } = self.passages[place as usize];
            let entered = self.entries.get(place as usize).copied().unwrap_or(asked);
            let entered = if place < log.entered { entered } else { f64::INFINITY };
            (
                [asked, entered, if place < log.left { left } else { f64::INFINITY }],
                self.size(vehicle),
            )
        })
    }
}
