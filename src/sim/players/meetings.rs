//! Brings players together to pool their memories.

use bevy_ecs::prelude::*;

use super::crowd::{Memory, PlayerCrowd};
use crate::basics::order::sort_by_whole;
use crate::basics::random::{Purpose, Stream};
use crate::basics::space::{PopulationId, StateId};
use crate::learn::actor_critic::ActorCritic;
use crate::sim::census::Census;
use crate::sim::clock::Clock;
use crate::sim::learners::Communication;
use crate::sim::setup::Setup;
use crate::sim::vehicle::{Player, Vehicle, VersionedPosition};
use crate::sim::workers::Workers;

/// Roughly the nanoseconds that a number of a member takes.
const NUMBER_COST: u64 = 2;

/// Only players of one group and one population meet.
pub(in crate::sim) fn hold_meetings(
    mut players: Query<(&Vehicle, &Player, &VersionedPosition, &mut Memory)>,
    mut communication: ResMut<Communication>,
    crowd: Res<PlayerCrowd>,
    (workers, census, clock, setup): (Res<Workers>, Res<Census>, Res<Clock>, Res<Setup>),
) {
    for (index, group) in setup.groups.iter().enumerate() {
        let is_due = group.is_of_players && clock.tick.is_multiple_of(group.share_every);
        let Some(rule) = group.sharing.as_deref().filter(|_| is_due) else { continue };
        let mut members: Vec<_> =
            players.iter_mut().filter(|(_, player, ..)| player.group() == index).collect();
        sort_by_whole(&mut members, |(vehicle, ..)| vehicle.0.into());
        let states: Vec<StateId> =
            members.iter().map(|(.., at, _)| census.code.census_position(**at)).collect();
        let numbers =
            rule.meetings(&states, &mut Stream::new(setup.seed, Purpose::Sharing, clock.tick));
        let attendance =
            members.into_iter().zip(numbers).map(|((_, player, _, memory), number)| {
                (
                    (u64::from(player.population().0) << 32) | number as u64,
                    &mut memory.into_inner().0,
                )
            });
        let mut attendance: Vec<(u64, &mut ActorCritic)> = attendance.collect();
        sort_by_whole(&mut attendance, |(meeting, _)| *meeting);

        let told = |population| {
            ActorCritic::numbers_told(crowd.rows(&*setup.game, population).map(|(_, row)| row))
        };
        let told: Vec<u64> =
            (0..group.populations as usize).map(PopulationId::new).map(told).collect();
        let meetings = attendance.chunk_by_mut(|a, b| a.0 == b.0);
        let mut meetings: Vec<_> = meetings.filter(|meeting| meeting.len() > 1).collect();
        let sent = meetings
            .iter()
            .map(|meeting| 2 * meeting.len() as u64 * told[(meeting[0].0 >> 32) as usize]);
        communication.0[index] = communication.0[index].saturating_add(sent.sum());
        let cost = NUMBER_COST * told[0] * group.members / meetings.len().max(1) as u64;
        workers.for_all(&mut meetings, cost, |meeting| {
            ActorCritic::pool(&mut Vec::from_iter(
                meeting.iter_mut().map(|(_, learner)| &mut **learner),
            ));
        });
    }
}
