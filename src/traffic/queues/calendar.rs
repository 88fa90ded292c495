//! The events to come, in order of time: a radix heap on the bits of their times, which sort as the times
//! do. It moves events in long runs, where a binary heap of a city's vehicles would wait for memory.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const DIGIT_BITS: u32 = 4;
const DIGITS: usize = 1 << DIGIT_BITS;
const BUCKETS: usize = 64 / DIGIT_BITS as usize * DIGITS;
/// The events of a page. A bucket of one page is sorted, and any other is split by the next digit.
const PAGE: usize = 1024;
/// In events: about as long as memory takes to answer.
const LOOK_AHEAD: usize = 8;

/// A vehicle's number and the minute at which it is somewhere. Of two at one time, the lower number is first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Turn {
    /// Not negative.
    pub time: f64,
    pub vehicle: u32,
}

#[derive(Clone, Copy)]
struct Event<T> {
    time: u64,
    vehicle: u32,
    what: T,
}

pub(super) struct Calendar<T> {
    /// The present stretch of time, from its first bits to its last, with its events in no order.
    start: u64,
    last: Option<u64>,
    present: Vec<T>,
    /// Time, vehicle and place in `present`, of those still to come: the ones that the stretch began with,
    /// latest first, and the ones added since.
    sorted: Vec<u128>,
    added: BinaryHeap<Reverse<u128>>,
    /// By the highest digit in which a time differs from `start`, and then by that digit.
    later: Vec<Bucket<T>>,
    /// Buckets fill and empty in turn, so they share their pages.
    spare_pages: Vec<Vec<Event<T>>>,
}

struct Bucket<T> {
    /// It is empty only if the bucket is.
    open: Vec<Event<T>>,
    full: Vec<Vec<Event<T>>>,
}

impl<T: Copy> Calendar<T> {
    pub fn new() -> Self {
        Self {
            start: 0,
            last: None,
            present: Vec::new(),
            sorted: Vec::new(),
            added: BinaryHeap::new(),
            later: (0..BUCKETS).map(|_| Bucket { open: Vec::new(), full: Vec::new() }).collect(),
            spare_pages: Vec::new(),
        }
    }

    /// Its time is no earlier than that of the last event taken.
    #[inline]
    pub fn add(&mut self, turn: Turn, what: T) {
        let event = Event { time: turn.time.to_bits(), vehicle: turn.vehicle, what };
        if Some(event.time) <= self.last {
            let key = self.make_present(event);
            self.added.push(Reverse(key));
        } else {
            self.file(event);
        }
    }

    #[inline]
    pub fn take(&mut self) -> Option<(Turn, T)> {
        if self.sorted.is_empty() && self.added.is_empty() {
            self.open_next_stretch()?;
        }
        let key = match (self.sorted.last(), self.added.peek()) {
            (Some(old), Some(Reverse(new))) if old < new => self.sorted.pop()?,
            (_, Some(_)) => self.added.pop()?.0,
            _ => self.sorted.pop()?,
        };
        let turn = Turn { time: f64::from_bits((key >> 64) as u64), vehicle: (key >> 32) as u32 };
        Some((turn, self.present[key as u32 as usize]))
    }

    /// One of the next few events, so that what it needs can be fetched in time.
    #[inline]
    pub fn upcoming(&self) -> Option<&T> {
        let key = self.sorted.get(self.sorted.len().wrapping_sub(LOOK_AHEAD))?;
        self.present.get(*key as u32 as usize)
    }

    #[inline]
    fn make_present(&mut self, event: Event<T>) -> u128 {
        let place = self.present.len() as u128;
        self.present.push(event.what);
        u128::from(event.time) << 64 | u128::from(event.vehicle) << 32 | place
    }

    #[inline]
    fn file(&mut self, event: Event<T>) {
        let level = ((event.time ^ self.start) | 1).ilog2() / DIGIT_BITS;
        let digit = (event.time >> (level * DIGIT_BITS)) as usize % DIGITS;
        let bucket = &mut self.later[level as usize * DIGITS + digit];
        if bucket.open.len() == PAGE {
            let page = self.spare_pages.pop().unwrap_or_else(|| Vec::with_capacity(PAGE));
            bucket.full.push(std::mem::replace(&mut bucket.open, page));
        }
        bucket.open.push(event);
    }

    fn open_next_stretch(&mut self) -> Option<()> {
        loop {
            let number = self.later.iter().position(|bucket| !bucket.open.is_empty())?;
            let mut open = std::mem::take(&mut self.later[number].open);
            let mut full = std::mem::take(&mut self.later[number].full);
            let lower_bits = (1 << ((number / DIGITS) as u32 * DIGIT_BITS)) - 1;
            self.start = open[0].time & !lower_bits;
            let is_sorted = full.is_empty() || lower_bits == 0;
            self.present.clear();
            let empty = |calendar: &mut Self, page: &mut Vec<Event<T>>| {
                for event in page.drain(..) {
                    if is_sorted {
                        let key = calendar.make_present(event);
                        calendar.sorted.push(key);
                    } else {
                        calendar.file(event);
                    }
                }
            };
            empty(self, &mut open);
            self.later[number].open = open;
            while let Some(mut page) = full.pop() {
                empty(self, &mut page);
                self.spare_pages.push(page);
            }
            if is_sorted {
                self.last = Some(self.start | lower_bits);
                self.sorted.sort_unstable_by(|a, b| b.cmp(a));
                return Some(());
            }
        }
    }

    /// Lets it begin again from time 0, once it is empty.
    pub fn rewind(&mut self) {
        (self.start, self.last) = (0, None);
    }
}
