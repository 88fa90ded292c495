//! The crowd. In a tick each vehicle draws its action, the pairs are counted, and then each draws its
//! move from the kernel of that census. After an episode's last time, each draws a new start.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::shared::{Arena, Published};
use crate::basics::error::Result;
use crate::basics::random::Purpose;
use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::random::keyed::TickKey;
use crate::basics::space::PopulationId;
use crate::game::layered::LayeredModel;
use crate::sim::{Census, Clock, Setup, Vehicle, VersionedPosition, Workers};

/// A rough cost in nanoseconds, to decide whether threads pay.
const DRAW_COST: u64 = 4;

/// Beside this, a vehicle's position is its row.
#[derive(Component, Clone, Copy)]
pub(super) struct Member {
    pub population: PopulationId,
    /// What it does in this tick, counted from the first pair of the time.
    pub pair: u32,
}

pub(super) type Members<'w, 's> =
    Query<'w, 's, (&'static Vehicle, &'static mut VersionedPosition, &'static mut Member)>;

#[derive(Resource, Serialize, Deserialize)]
pub(super) struct CrowdCount {
    /// The time that the crowd is at, and the one in which it last acted.
    pub time: usize,
    pub acted_at: usize,
    /// By pair: as the crowd was when it last acted at that time.
    pub flows: Vec<f64>,
    /// By population.
    pub vehicles: Vec<u64>,
}

impl CrowdCount {
    /// Every population gets at least one vehicle.
    pub fn new(model: &LayeredModel, vehicles: u64) -> Self {
        let shares = model.layers.shares();
        let mut sizes: Vec<u64> =
            shares.iter().map(|share| ((share * vehicles as f64) as u64).max(1)).collect();
        loop {
            let total: u64 = sizes.iter().sum();
            let lack = |at: &usize| shares[*at] * vehicles as f64 - sizes[*at] as f64;
            let by_lack = |a: &usize, b: &usize| lack(a).total_cmp(&lack(b));
            let (neediest, richest) = (
                (0..sizes.len()).max_by(by_lack),
                (0..sizes.len()).filter(|at| sizes[*at] > 1).min_by(by_lack),
            );
            match (neediest, richest) {
                (Some(at), _) if total < vehicles => sizes[at] += 1,
                (_, Some(at)) if total > vehicles => sizes[at] -= 1,
                _ => {
                    return Self {
                        time: 0,
                        acted_at: 0,
                        flows: model.even_flows(),
                        vehicles: sizes,
                    };
                }
            }
        }
    }
}

/// Everyone goes to the start, by a draw of their own.
pub(super) fn line_up(
    members: &mut Members,
    arena: &Arena,
    workers: &Workers,
    seed: u64,
    tick: u64,
) {
    let key = TickKey::new(seed, Purpose::Placement, tick);
    for_each(members, workers, |vehicle, position, member| {
        let state = arena.draw_start(member.population, key.draw(vehicle));
        position.0 = arena.model.layers.row(0, member.population, state).0;
    });
}

pub(super) fn move_crowd(
    mut members: Members,
    mut count: ResMut<CrowdCount>,
    (arena, published, workers): (Res<Arena>, Res<Published>, Res<Workers>),
    (clock, setup): (Res<Clock>, Res<Setup>),
) -> Result<()> {
    let (model, time) = (&*arena.model, count.time);
    let pairs = model.pairs_at(time);
    let own = |row: usize| model.pairs(row).start - pairs.start..model.pairs(row).end - pairs.start;
    let (mut choices, mut builder) = (vec![Slot::default(); pairs.len()], Builder::default());
    for row in model.rows_at(time) {
        let label = |action| (own(row).start + action) as u32;
        builder.build(&published.0[model.pairs(row)], label, &mut choices[own(row)]);
    }
    let key = TickKey::new(setup.seed, Purpose::CrowdMove, 2 * clock.tick);
    for_each(&mut members, &workers, |vehicle, position, member| {
        member.pair = alias::sample(&choices[own(position.0 as usize)], key.draw(vehicle));
    });

    count.count_pairs(model, &members);
    count.acted_at = time;
    count.time = model.layers.after(time).unwrap_or(0);
    let Some(later) = model.layers.after(time) else {
        line_up(&mut members, &arena, &workers, setup.seed, 2 * clock.tick);
        return Ok(());
    };
    let kernel = model.kernel(time, &count.flows[pairs])?;
    let key = TickKey::new(setup.seed, Purpose::CrowdMove, 2 * clock.tick + 1);
    for_each(&mut members, &workers, |vehicle, position, member| {
        let state = kernel.draw(member.pair as usize, key.draw(vehicle));
        position.0 = model.layers.row(later, member.population, state).0;
    });
    Ok(())
}

impl CrowdCount {
    fn count_pairs(&mut self, model: &LayeredModel, members: &Members) {
        let pairs = model.pairs_at(self.time);
        let mut counts = vec![0u32; pairs.len()];
        members.iter().for_each(|(.., member)| counts[member.pair as usize] += 1);
        for (layer, size) in (self.time * self.vehicles.len()..).zip(&self.vehicles) {
            for pair in model.pairs_of(model.rows_of(layer)) {
                self.flows[pair] = f64::from(counts[pair - pairs.start]) / *size as f64;
            }
        }
    }
}

fn for_each(
    members: &mut Members,
    workers: &Workers,
    work: impl Fn(u32, &mut VersionedPosition, &mut Member) + Sync,
) {
    for (vehicles, mut positions, mut members) in
        members.contiguous_iter_mut().expect("these components are stored in tables")
    {
        let share =
            vehicles.len().div_ceil(workers.worth(DRAW_COST * vehicles.len() as u64)).max(1);
        let positions = positions.bypass_change_detection().chunks_mut(share);
        let members = members.bypass_change_detection().chunks_mut(share);
        workers.each(
            vehicles.chunks(share).zip(positions).zip(members),
            |((vehicles, positions), members)| {
                for ((vehicle, position), member) in vehicles.iter().zip(positions).zip(members) {
                    work(vehicle.0, position, member);
                }
            },
        );
    }
}

/// Only the rows of two times change, which keeps a tick's cost free of the horizon.
pub(super) fn take_census(
    positions: Query<&VersionedPosition>,
    mut census: ResMut<Census>,
    (arena, count): (Res<Arena>, Res<CrowdCount>),
) {
    let rows = arena.model.rows_at(count.time);
    let mut counts = vec![0u32; rows.len()];
    positions.iter().for_each(|position| counts[position.0 as usize - rows.start] += 1);
    census.counts[arena.model.rows_at(count.acted_at)].fill(0.0);
    census.counts[rows].iter_mut().zip(counts).for_each(|(total, count)| *total = count.into());
}
