//! Brings learners together to exchange what they know.

use std::sync::atomic::{AtomicU64, Ordering};

use bevy_ecs::prelude::*;

use super::Learner;
use super::learner::in_order;
use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;
use crate::basics::random::{Purpose, Stream};
use crate::learn::{Group, Knowledge, SharingRule};
use crate::sim::Clock;
use crate::sim::setup::Setup;
use crate::sim::workers::Workers;

/// By group: how many numbers its learners have sent and received.
#[derive(Resource, Debug)]
pub(crate) struct Communication(pub Vec<u64>);

pub(crate) fn share_knowledge(
    mut learners: Query<&mut Learner>,
    mut communication: ResMut<Communication>,
    (workers, clock, setup): (Res<Workers>, Res<Clock>, Res<Setup>),
) -> Result<()> {
    for (index, group) in setup.groups.iter().enumerate() {
        let Some(rule) = group
            .sharing
            .as_deref()
            .filter(|_| clock.ends_iteration || clock.crossed(group.share_every))
        else {
            continue;
        };
        let mut members = in_order(
            learners.iter_mut().map(Mut::into_inner).filter(|learner| learner.group == index),
        );
        let states: Vec<_> = members.iter().map(|learner| learner.own.state()).collect();
        let occasion = clock.tick * setup.groups.len() as u64 + index as u64;
        let numbers =
            rule.meetings(&states, &mut Stream::new(setup.seed, Purpose::Sharing, occasion));
        if numbers.len() != members.len() {
            let (name, given, due) = (&group.sharing_name, numbers.len(), members.len());
            return Err(Error::input(format!(
                "the sharing rule `{name}` gave {given} meeting numbers for {due} learners"
            )));
        }
        let mut lengths =
            members.iter_mut().map(|learner| learner.driver.shared_parameters().len());
        if lengths.next().is_some_and(|first| lengths.any(|length| length != first)) {
            return Err(Error::input(format!(
                "the agents with the method `{}` differ in the length of their `shared_parameters`",
                group.method
            )));
        }
        let mut attendance: Vec<(usize, &mut Learner)> = numbers.into_iter().zip(members).collect();
        sort_by_whole(&mut attendance, |(meeting, _)| *meeting as u64);
        let mut meetings: Vec<_> = attendance
            .chunk_by_mut(|a, b| a.0 == b.0)
            .filter(|meeting| meeting.len() > 1)
            .collect();
        let cost =
            10 * (setup.model.space.pair_count() * states.len() / meetings.len().max(1)) as u64;
        let sent = AtomicU64::new(0);
        workers.for_all(&mut meetings, cost, |meeting| {
            sent.fetch_add(meet(rule, meeting, group, clock.ends_iteration), Ordering::Relaxed);
        });
        communication.0[index] = communication.0[index].saturating_add(sent.into_inner());
    }
    Ok(())
}

fn meet(
    rule: &dyn SharingRule,
    meeting: &mut [(usize, &mut Learner)],
    group: &Group,
    ends_iteration: bool,
) -> u64 {
    let mut known: Vec<&mut Knowledge> =
        meeting.iter_mut().map(|(_, learner)| &mut learner.own.knowledge).collect();
    let previous: Vec<Vec<f64>> = known.iter().map(|knowledge| knowledge.q.clone()).collect();
    let sent = rule.exchange(&mut known).saturating_add(pool_parameters(meeting));
    for ((_, learner), previous) in meeting.iter_mut().zip(previous) {
        learner.driver.revised(&learner.own.knowledge, &previous);
        if !ends_iteration {
            learner.adopt_estimate(group);
        }
    }
    sent
}

/// Returns how many numbers were sent and received.
fn pool_parameters(meeting: &mut [(usize, &mut Learner)]) -> u64 {
    let count = meeting.len();
    let mut means = vec![0.0; meeting[0].1.driver.shared_parameters().len()];
    for (_, learner) in meeting.iter_mut() {
        let own = learner.driver.shared_parameters();
        means.iter_mut().zip(own).for_each(|(mean, own)| *mean += *own / count as f64);
    }
    for (_, learner) in meeting {
        learner.driver.shared_parameters().copy_from_slice(&means);
    }
    (2 * count * means.len()) as u64
}
