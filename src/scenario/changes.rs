//! Changes to links, from the start or from a given day.

use super::references::node;
use super::spec::Spec;
use super::traffic_spec::ChangeSpec;
use super::values::{Allowed, Whole};
use crate::basics::error::{Error, Result};
use crate::basics::figure::Count;
use crate::basics::limits;
use crate::network::{LinkId, Network, NodeId};
use crate::traffic::Class;

/// Each network that holds for some time, with the iteration from which it does, counted from 0.
pub(super) fn networks(
    mut network: Network,
    classes: &[Class],
    changes: &[ChangeSpec],
) -> Result<Vec<(u64, Network)>> {
    let since = |change: &ChangeSpec| change.day.map_or(0, |Whole(day)| day.saturating_sub(1));
    let mut changes: Vec<(usize, &ChangeSpec)> = changes.iter().enumerate().collect();
    changes.sort_by_key(|(_, change)| since(change));
    let days = changes.chunk_by(|a, b| since(a.1) == since(b.1));
    limits::DAYS_OF_CHANGE
        .admit(days.clone().count() as u64)
        .map_err(|error| error.in_field("game.changes"))?;
    let (mut networks, mut start) = (Vec::new(), 0);
    for day in days {
        let (index, first) = day[0];
        limits::ITERATIONS
            .admit(since(first))
            .map_err(|error| error.in_field(format!("game.changes.{index}.day")))?;
        networks.extend((since(first) > 0).then(|| (start, network.clone())));
        start = since(first);
        day.iter().try_for_each(|(index, change)| {
            apply(&mut network, classes, change, &format!("game.changes.{index}"))
        })?;
    }
    networks.push((start, network));
    Ok(networks)
}

fn apply(network: &mut Network, classes: &[Class], change: &ChangeSpec, field: &str) -> Result<()> {
    let ChangeSpec { from, to, parallel, capacity, time, toll, .. } = change;
    let ends = [
        node(network, from, &format!("{field}.from"))?,
        node(network, to, &format!("{field}.to"))?,
    ];
    let joins = |ends: [NodeId; 2]| -> Vec<usize> {
        let links = &network.links()[..network.own_link_count()];
        let ends_of =
            |row: usize| [links[row].tail, links[row].head].map(|end| network.own_node(end));
        (0..links.len()).filter(|&row| ends_of(row) == ends).collect()
    };
    let refuse = |message: String| Error::input(message).in_field(field);
    let (rows, name) = (joins(ends), format!("from `{}` to `{}`", from.0, to.0));
    let row = match (&rows[..], parallel) {
        ([], _) => {
            let error = refuse(format!("no link leads {name}"));
            let is_reversed = !joins([ends[1], ends[0]]).is_empty();
            return Err(if is_reversed {
                error.with_help("one leads the other way, and a link is one-way")
            } else {
                error
            });
        }
        ([only], None) => *only,
        (_, None) => {
            return Err(refuse(format!("{} links lead {name}", rows.len()))
                .with_help("`parallel: 1` is the first of them"));
        }
        (_, Some(Whole(number))) => {
            *rows.get((*number as usize).wrapping_sub(1)).ok_or_else(|| {
                refuse(format!("`parallel` counts the links {name} from 1 to {}", rows.len()))
            })?
        }
    };
    let check = |allowed: Allowed, part: &str, value: &Option<f64>| {
        value.map(|value| allowed.check(&format!("{field}.{part}"), value)).transpose()
    };
    let capacity = check(Allowed::NOT_NEGATIVE, "capacity", capacity)?;
    let time = check(Allowed::NOT_NEGATIVE, "time", time)?;
    let toll = check(Allowed::ANY, "toll", toll)?;
    if capacity.or(time).or(toll).is_none() {
        return Err(refuse("this changes nothing".into())
            .with_help("give it a `capacity`, a `time` or a `toll`"));
    }
    let copies = classes.iter().map(|class| class.links.start + row);
    if capacity != Some(0.0) && copies.clone().all(|link| network.is_closed(LinkId::new(link))) {
        return Err(refuse(format!("the link {name} is closed by its file, and a change cannot open it"))
            .with_help("to open a road on a given day, have it open in the file, and close it by a change with no `day`"));
    }
    for link in copies {
        let link = &mut network.links_mut()[link];
        link.capacity = capacity.or(link.capacity);
        link.free_flow_time = time.or(link.free_flow_time);
        link.toll = toll.unwrap_or(link.toll);
    }
    Ok(())
}

/// The last change comes after so many iterations. A budget that was not `given` counts from there.
pub(super) fn fit_iterations(spec: &mut Spec, last_change: u64, was_given: bool) -> Result<()> {
    match &mut spec.learner.iterations {
        Some(Whole(iterations)) if !was_given => *iterations += last_change,
        Some(Whole(iterations)) if last_change > 0 && *iterations <= last_change => {
            let message =
                format!("the run would end before the change on day {}", Count(last_change + 1));
            return Err(Error::input(message)
                .with_help("an iteration is a day")
                .in_field("learner.iterations"));
        }
        _ => {}
    }
    Ok(())
}
