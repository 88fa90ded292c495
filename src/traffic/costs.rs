//! What a link costs at a given flow: the BPR function, plus weighted toll and length.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::basics::error::Result;
use crate::network::{Link, LinkId, Network, WARNING};

/// The Bureau of Public Roads' own parameters, for links that state none.
const USUAL_B: f64 = 0.15;
const USUAL_POWER: f64 = 4.0;

/// How much a unit of toll and of length cost, in units of time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights {
    pub toll: f64,
    pub length: f64,
}

/// `base + delay * (flow / capacity)^power`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkCost {
    /// Infinite for a closed link.
    base: f64,
    /// The part of that which is time, and the toll before it is weighted.
    pub time: f64,
    pub toll: f64,
    delay: f64,
    capacity: f64,
    power: f64,
}

impl LinkCost {
    const CLOSED: Self = Self::constant(f64::INFINITY);

    const fn constant(base: f64) -> Self {
        Self { base, time: base, toll: 0.0, delay: 0.0, capacity: 1.0, power: 1.0 }
    }

    pub fn is_open(self) -> bool {
        self.base.is_finite()
    }

    pub fn base(self) -> f64 {
        self.base
    }

    pub fn power(self) -> f64 {
        self.power
    }

    pub fn rise(self, flow: f64) -> f64 {
        let load = flow.max(0.0) / self.capacity;
        self.delay * if self.power == USUAL_POWER { load.powi(4) } else { load.powf(self.power) }
    }

    pub fn at(self, flow: f64) -> f64 {
        self.base + self.rise(flow)
    }

    /// The derivative by the flow, kept finite at zero.
    pub fn slope(self, flow: f64) -> f64 {
        let flow = flow.max(1e-9 * self.capacity);
        self.power * self.rise(flow) / flow
    }

    /// The integral from zero: this link's term of Beckmann's objective.
    pub fn integral(self, flow: f64) -> f64 {
        if flow > 0.0 { flow * (self.base + self.rise(flow) / (self.power + 1.0)) } else { 0.0 }
    }
}

/// Every link's cost, with a note for each kind of assumption that was needed. `copies` are the links of
/// each class with its weights.
pub(super) fn link_costs(
    network: &Network,
    names: &[String],
    copies: impl Iterator<Item = (Range<usize>, Weights)> + Clone,
) -> Result<(Vec<LinkCost>, Vec<String>)> {
    // Each kind with the rows that it was assumed of, and their names.
    let mut assumed: Vec<(&str, BTreeMap<usize, &str>)> = Vec::new();
    let mut costs = Vec::with_capacity(names.len());
    for (links, weights) in copies.clone() {
        for (row, id) in links.map(LinkId::new).enumerate() {
            let (link, name) = (&network.links()[id.index()], &*names[id.index()]);
            let mut assume = |what| match assumed.iter_mut().find(|(known, _)| *known == what) {
                Some((_, rows)) => _ = rows.entry(row).or_insert(name),
                None => assumed.push((what, BTreeMap::from([(row, name)]))),
            };
            costs.push(match network.is_closed(id) {
                true => LinkCost::CLOSED,
                false => link_cost(link, weights, &mut assume).map_err(|(cause, help)| {
                    network.link_error(id, format!("link {name} {cause}")).with_help(help)
                })?,
            });
        }
    }
    let notes = assumed.iter().filter_map(|(what, rows)| {
        Some(format!("{what}: {}, such as {}.", rows.len(), rows.values().next()?))
    });
    let weights = copies.map(|(_, weights)| weights).max_by(|a, b| a.toll.total_cmp(&b.toll));
    Ok((
        costs,
        notes.chain(weights.into_iter().flat_map(|most| weight_notes(network, most))).collect(),
    ))
}

/// They depend on the weights' values alone, so that a filled-in scenario gives the same.
fn weight_notes(network: &Network, weights: Weights) -> Vec<String> {
    let stated = network.factors();
    let tags = [
        ("TOLL FACTOR", stated.toll, "toll_weight", weights.toll),
        ("DISTANCE FACTOR", stated.length, "length_weight", weights.length),
    ];
    let notes = tags.into_iter().filter_map(|(tag, stated, field, weight)| {
        stated.map(|stated| format!("The file's <{tag}> is {stated}, and `{field}` is {weight}."))
    });
    let tolled = network.links().iter().filter(|link| link.toll != 0.0).count();
    let unweighted = (tolled > 0 && weights.toll == 0.0).then(|| {
        format!(
            "{WARNING}The tolls have no weight, so they change no route (links with a toll: \
             {tolled}); `toll_weight` sets the time that a unit of toll is worth."
        )
    });
    notes.chain(unweighted).collect()
}

/// An error is a cause and its remedy.
fn link_cost(
    link: &Link,
    weights: Weights,
    assume: &mut impl FnMut(&'static str),
) -> Result<LinkCost, (&'static str, &'static str)> {
    if link.capacity == Some(0.0) {
        assume("Links with a capacity of zero, which are closed");
        return Ok(LinkCost::CLOSED);
    }
    let time = link.free_flow_time.ok_or((
        "has no free-flow time, nor a length and a speed, and Traffic needs one",
        "fill one in, or close the link with a capacity of 0; if a column holds it under another \
         heading, `columns: {\"HEADING\": \"time\"}` or \"speed\" says so",
    ))?;
    let length = if weights.length > 0.0 {
        link.length.ok_or(("has no length for `length_weight` to weigh", "give it a length"))?
    } else {
        0.0
    };
    let base = time + weights.toll * link.toll + weights.length * length;
    if base < 0.0 {
        let cause = "has a negative cost, since its toll pays more than its time costs";
        return Err((cause, "lower `toll_weight`"));
    }
    if !base.is_finite() {
        assume("Links with an infinite time, which are closed");
        return Ok(LinkCost::CLOSED);
    }
    let (delay, power) = (time * link.b.unwrap_or(USUAL_B), link.power.unwrap_or(USUAL_POWER));
    let free = LinkCost { time, toll: link.toll, ..LinkCost::constant(base) };
    if delay == 0.0 || power == 0.0 {
        return Ok(LinkCost { base: base + delay, time: time + delay, ..free });
    }
    Ok(match link.capacity {
        None => {
            assume(
                "Links with no capacity, which are never congested unless `lane_capacity` is set",
            );
            free
        }
        Some(f64::INFINITY) => free,
        Some(capacity) => {
            if link.b.is_none() || link.power.is_none() {
                assume("Links that lack a BPR parameter, which get B = 0.15 or the power 4");
            }
            LinkCost { delay, capacity, power, ..free }
        }
    })
}
