//! Brings learners together to exchange what they know.

use std::sync::atomic::{AtomicU64, Ordering};

use bevy_ecs::prelude::*;

use super::Learner;
use crate::error::{Error, Result};
use crate::learn::{Knowledge, SharingRule};
use crate::random::{Purpose, Stream};
use crate::world::workers::Workers;
use crate::world::{Clock, Group, Setup};

/// By group: how many numbers its learners have sent and received.
#[derive(Resource, Debug)]
pub(in crate::world) struct Communication(pub Vec<u64>);

pub(in crate::world) fn share_knowledge(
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
        let members: Vec<&mut Learner> = learners
            .iter_mut()
            .map(Mut::into_inner)
            .filter(|learner| learner.group == index)
            .collect();
        let states: Vec<_> = members.iter().map(|learner| learner.tourist.state()).collect();
        let occasion = clock.tick * setup.groups.len() as u64 + index as u64;
        let numbers =
            rule.meetings(&states, &mut Stream::new(setup.seed, Purpose::Sharing, occasion));
        if numbers.len() != members.len() {
            let (name, given, due) = (&group.sharing_name, numbers.len(), members.len());
            return Err(Error::input(format!(
                "the sharing rule `{name}` gave {given} meeting numbers for {due} learners"
            )));
        }
        let mut attendance: Vec<(usize, &mut Learner)> = numbers.into_iter().zip(members).collect();
        attendance.sort_by_key(|(meeting, _)| *meeting);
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
        meeting.iter_mut().map(|(_, learner)| &mut learner.tourist.knowledge).collect();
    let previous: Vec<Vec<f64>> = known.iter().map(|knowledge| knowledge.q.clone()).collect();
    let sent = rule.exchange(&mut known);
    for ((_, learner), previous) in meeting.iter_mut().zip(previous) {
        learner.rule.rule_mut().revised(&learner.tourist.knowledge, &previous);
        if !ends_iteration {
            learner.adopt_estimate(group);
        }
    }
    sent
}
