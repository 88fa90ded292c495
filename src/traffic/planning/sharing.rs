//! Brings planning drivers together, to exchange their estimates and the costs that they have seen.

use bevy_ecs::prelude::*;

use super::motorist::{Motorist, in_order};
use super::planner::Planner;
use crate::basics::order::sort_by_whole;
use crate::basics::random::{Purpose, Stream};
use crate::basics::space::StateId;
use crate::sim::{Clock, Communication, Setup};

pub(super) fn share_knowledge(
    mut motorists: Query<&mut Motorist>,
    mut communication: ResMut<Communication>,
    (clock, setup): (Res<Clock>, Res<Setup>),
) {
    for (index, group) in setup.groups.iter().enumerate() {
        let is_due = clock.ends_iteration || clock.crossed(group.share_every);
        let Some(rule) = group.sharing.as_deref().filter(|_| is_due) else { continue };
        let members =
            in_order(motorists.iter_mut().map(Mut::into_inner).filter(|one| one.group == index));
        let places: Vec<_> = members.iter().flat_map(|one| one.own.trail(1)).map(StateId).collect();
        let occasion = clock.tick * setup.groups.len() as u64 + index as u64;
        let numbers =
            rule.meetings(&places, &mut Stream::new(setup.seed, Purpose::Sharing, occasion));
        let mut attendance: Vec<(usize, &mut Motorist)> =
            numbers.into_iter().zip(members).collect();
        sort_by_whole(&mut attendance, |(meeting, _)| *meeting as u64);
        for meeting in attendance.chunk_by_mut(|a, b| a.0 == b.0).filter(|all| all.len() > 1) {
            communication.0[index] = communication.0[index].saturating_add(meet(meeting));
        }
    }
}

/// Returns how many numbers were sent and received.
fn meet(meeting: &mut [(usize, &mut Motorist)]) -> u64 {
    let count = meeting.len();
    let mut visits = vec![0.0; meeting[0].1.own.visits.len()];
    for (_, member) in meeting.iter() {
        visits
            .iter_mut()
            .zip(&member.own.visits)
            .for_each(|(mean, own)| *mean += own / count as f64);
    }
    meeting.iter_mut().for_each(|(_, member)| member.own.visits.copy_from_slice(&visits));
    let mut planners: Vec<_> = meeting.iter_mut().map(|(_, member)| &mut member.planner).collect();
    (2 * count * (visits.len() + Planner::pool(&mut planners))) as u64
}
