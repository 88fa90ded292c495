//! What a link costs at a given flow: the BPR function, plus weighted toll and length.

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
    delay: f64,
    capacity: f64,
    power: f64,
}

impl LinkCost {
    const CLOSED: Self = Self::constant(f64::INFINITY);

    const fn constant(base: f64) -> Self {
        Self { base, delay: 0.0, capacity: 1.0, power: 1.0 }
    }

    pub fn is_open(self) -> bool {
        self.base.is_finite()
    }

    fn rise(self, flow: f64) -> f64 {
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

/// Every link's cost, with a note for each kind of assumption that was needed.
pub(super) fn link_costs(
    network: &Network,
    names: &[String],
    weights: Weights,
) -> Result<(Vec<LinkCost>, Vec<String>)> {
    let mut assumed: Vec<(&str, Vec<&str>)> = Vec::new();
    let costs = network.links().iter().zip(names).enumerate().map(|(index, (link, name))| {
        let mut assume = |what| match assumed.iter_mut().find(|(known, _)| *known == what) {
            Some((_, links)) => links.push(name),
            None => assumed.push((what, vec![name])),
        };
        let id = LinkId::new(index);
        if network.is_closed(id) {
            return Ok(LinkCost::CLOSED);
        }
        link_cost(link, weights, &mut assume).map_err(|(cause, help)| {
            network.link_error(id, format!("link {name} {cause}")).with_help(help)
        })
    });
    let costs = costs.collect::<Result<_>>()?;
    let notes = assumed
        .iter()
        .map(|(what, links)| format!("{what}: {}, such as {}.", links.len(), links[0]));
    Ok((costs, notes.chain(weight_notes(network, weights)).collect()))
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
    if delay == 0.0 || power == 0.0 {
        return Ok(LinkCost::constant(base + delay));
    }
    Ok(match link.capacity {
        None => {
            assume(
                "Links with no capacity, which are never congested unless `lane_capacity` is set",
            );
            LinkCost::constant(base)
        }
        Some(f64::INFINITY) => LinkCost::constant(base),
        Some(capacity) => {
            if link.b.is_none() || link.power.is_none() {
                assume("Links that lack a BPR parameter, which get B = 0.15 or the power 4");
            }
            LinkCost { base, delay, capacity, power }
        }
    })
}
