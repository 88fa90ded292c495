//! Brings learners together to exchange what they know.

use std::sync::atomic::{AtomicU64, Ordering};

use bevy_ecs::prelude::*;

use super::iteration::table_cost;
use super::learner::{Learner, in_order};
use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;
use crate::basics::random::{Purpose, Stream};
use crate::learn::{Group, Knowledge, SharingRule};
use crate::sim::clock::Clock;
use crate::sim::setup::Setup;
use crate::sim::workers::Workers;

/// By group: how many numbers its learners have sent and received.
#[derive(Resource, Debug)]
pub(crate) struct Communication(pub Vec<u64>);

/// Only learners of one group and one population meet.
pub(crate) fn share_knowledge(
    mut learners: Query<&mut Learner>,
    mut communication: ResMut<Communication>,
    workers: Res<Workers>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    for (index, group) in setup.groups.iter().enumerate() {
        let is_due = clock.ends_iteration || clock.crossed(group.share_every);
        let Some(rule) = group.sharing.as_deref().filter(|_| is_due) else { continue };
        let mut members = in_order(
            learners.iter_mut().map(Mut::into_inner).filter(|learner| learner.group == index),
        );
        sort_by_whole(&mut members, |learner| learner.population.0.into());
        for members in members.chunk_by_mut(|a, b| a.population == b.population) {
            let occasion = clock.tick * setup.groups.len() as u64 + index as u64;
            let occasion = occasion * group.populations + u64::from(members[0].population.0);
            let mut random = Stream::new(setup.seed, Purpose::Sharing, occasion);
            let count = members.len() as u64;
            let mut attendance = attendance(rule, members, group, &mut random)?;
            let mut meetings: Vec<_> = attendance
                .chunk_by_mut(|a, b| a.0 == b.0)
                .filter(|meeting| meeting.len() > 1)
                .collect();
            let cost = table_cost(&setup, 10) * count / meetings.len().max(1) as u64;
            let sent = AtomicU64::new(0);
            workers.for_all(&mut meetings, cost, |meeting| {
                sent.fetch_add(meet(rule, meeting, clock.ends_iteration), Ordering::Relaxed);
            });
            communication.0[index] = communication.0[index].saturating_add(sent.into_inner());
        }
    }
    Ok(())
}

/// Each of `members` with the number of its meeting, in the order of those.
fn attendance<'a>(
    rule: &dyn SharingRule,
    members: &'a mut [&mut Learner],
    group: &Group,
    random: &mut Stream,
) -> Result<Vec<(usize, &'a mut Learner)>> {
    let states: Vec<_> = members.iter().map(|learner| learner.state()).collect();
    let numbers = rule.meetings(&states, random);
    if numbers.len() != members.len() {
        let (name, given, due) = (&group.sharing_name, numbers.len(), members.len());
        return Err(Error::input(format!(
            "the sharing rule `{name}` gave {given} meeting numbers for {due} learners"
        )));
    }
    let mut lengths = members.iter_mut().map(|learner| learner.agent.shared_parameters().len());
    if lengths.next().is_some_and(|first| lengths.any(|length| length != first)) {
        return Err(Error::input(format!(
            "the agents with the method `{}` differ in the length of their `shared_parameters`",
            group.method
        )));
    }
    let mut attendance: Vec<_> =
        numbers.into_iter().zip(members.iter_mut().map(|one| &mut **one)).collect();
    sort_by_whole(&mut attendance, |(meeting, _)| *meeting as u64);
    Ok(attendance)
}

/// Returns how many numbers were sent and received, as do the two below.
fn meet(
    rule: &dyn SharingRule,
    meeting: &mut [(usize, &mut Learner)],
    ends_iteration: bool,
) -> u64 {
    let mut known: Vec<&mut Knowledge> =
        meeting.iter_mut().map(|(_, learner)| &mut learner.own.knowledge).collect();
    let previous: Vec<Vec<f64>> = known.iter().map(|knowledge| knowledge.q.clone()).collect();
    known.iter_mut().for_each(|knowledge| knowledge.was_pooled = false);
    let mut sent = rule.exchange(&mut known);
    // A rule that keeps the tables apart keeps the memories behind them apart too.
    if known.iter().all(|knowledge| knowledge.was_pooled) {
        sent = sent.saturating_add(pool_memories(meeting));
    }
    sent = sent.saturating_add(pool_parameters(meeting));
    for ((_, learner), previous) in meeting.iter_mut().zip(previous) {
        learner.own.knowledge.adopt_edited_estimate();
        learner.agent.revised(&learner.own.knowledge, &previous);
        if !ends_iteration {
            learner.environment.adopt_estimate(&learner.own);
        }
    }
    sent
}

fn pool_memories(meeting: &mut [(usize, &mut Learner)]) -> u64 {
    let count = meeting.len();
    let mut agents: Vec<_> = meeting.iter_mut().map(|(_, learner)| &mut *learner.agent).collect();
    let told = agents.split_first_mut().map_or(0, |(first, others)| first.pool(others));
    (2 * count * told) as u64
}

fn pool_parameters(meeting: &mut [(usize, &mut Learner)]) -> u64 {
    let count = meeting.len();
    let mut means = vec![0.0; meeting[0].1.agent.shared_parameters().len()];
    for (_, learner) in meeting.iter_mut() {
        let own = learner.agent.shared_parameters();
        means.iter_mut().zip(own).for_each(|(mean, own)| *mean += *own / count as f64);
    }
    for (_, learner) in meeting {
        learner.agent.shared_parameters().copy_from_slice(&means);
    }
    (2 * count * means.len()) as u64
}
