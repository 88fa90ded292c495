//! One tick of all players, in blocks and on threads.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;

use super::crowd::{Memory, PlayerCrowd};
use super::passes::{Departure, Round, Tick, cell};
use crate::basics::error::{Error, Result};
use crate::basics::random::{Purpose, draw_for, key};
use crate::basics::space::{PopulationId, Position};
use crate::learn::actor_critic::{Rates, bounded};
use crate::sim::clock::{Clock, Phase};
use crate::sim::setup::Setup;
use crate::sim::vehicle::{Player, PositionCode, Vehicle, VersionedPosition};
use crate::sim::workers::Workers;

/// A rough cost in nanoseconds, to decide whether threads pay.
const STEP_COST: u64 = 20;

#[derive(SystemParam)]
pub(crate) struct Players<'w, 's> {
    query: Query<
        'w,
        's,
        (&'static Vehicle, &'static Player, &'static mut VersionedPosition, &'static mut Memory),
    >,
    pub crowd: ResMut<'w, PlayerCrowd>,
    workers: Res<'w, Workers>,
    clock: Res<'w, Clock>,
    setup: Res<'w, Setup>,
}

impl Players<'_, '_> {
    /// Each goes to the position that `start` gives for its number, its population and a draw, and
    /// chooses an action there.
    pub fn place(
        &mut self,
        code: PositionCode,
        start: &dyn Fn(Vehicle, PopulationId, u32) -> Position,
    ) {
        if self.crowd.is_empty() {
            return;
        }
        let groups = self.rates();
        let key = key(self.setup.seed, Purpose::Player, 2 * self.clock.tick + 1);
        let PlayerCrowd { places, sheets, .. } = &mut *self.crowd;
        for (vehicle, player, mut at, mut memory) in &mut self.query {
            let draw = draw_for(key, vehicle.0);
            at.0 = start(*vehicle, player.population(), (draw >> 32) as u32).0;
            let place = places[code.census_position(*at).index()];
            let (rates, first_cell) = &groups[player.group()];
            memory.0.choose(place.row, draw as u32, rates);
            sheets[0][first_cell + cell(&place, &memory)] += 1;
        }
        self.count(code);
    }

    /// Each is paid and moved, learns unless training is over, and chooses its next action. `moves` gives
    /// the next position, from a departure and a draw.
    pub fn play(
        &mut self,
        round: Round<'_>,
        moves: impl Fn(Departure, u32) -> Position + Copy + Sync,
    ) -> Result<()> {
        let pairs = self.setup.game.space().pairs_of(self.crowd.present.clone());
        self.ensure_finite(round.rewards, pairs.start)?;
        let groups = self.rates();
        let next = round.next;
        let rewards: Vec<f64> = round.rewards.iter().copied().map(bounded).collect();
        let PlayerCrowd { places_by_position, sheets, present, .. } = &mut *self.crowd;
        let tick = Tick {
            round: Round { rewards: &rewards, ..round },
            moves,
            from: &places_by_position[present.start..],
            to: &places_by_position[next.first as usize..],
            first_pair: pairs.start,
            groups: &groups,
            key: key(self.setup.seed, Purpose::Player, 2 * self.clock.tick),
            learns: self.clock.phase == Phase::Training,
        };
        for (vehicles, players, mut positions, mut memories) in
            self.query.contiguous_iter_mut().expect("these components are stored in tables")
        {
            let threads = self.workers.worth(STEP_COST * vehicles.len() as u64);
            while sheets.len() < threads {
                sheets.push(vec![0; sheets[0].len()]);
            }
            let share = vehicles.len().div_ceil(threads).max(1);
            let own = positions
                .bypass_change_detection()
                .chunks_mut(share)
                .zip(memories.bypass_change_detection().chunks_mut(share));
            let slices =
                vehicles.chunks(share).zip(players.chunks(share)).zip(own).zip(&mut *sheets);
            self.workers.each(slices, |(((vehicles, players), (positions, memories)), sheet)| {
                tick.play(vehicles, players, positions, memories, sheet);
            });
        }
        self.count(next);
        Ok(())
    }

    fn rates(&self) -> Vec<(Rates, usize)> {
        let clock = &*self.clock;
        let has_episodes = self.setup.game.episode_ticks().is_some();
        let groups = self.setup.groups.iter().zip(&self.crowd.groups).map(|(group, own)| {
            let progress = (clock.iteration as f64 / group.plan.iterations as f64).min(1.0);
            let rates = Rates::new(
                group.plan.stage(clock.iteration),
                clock.tick.max(1),
                progress,
                has_episodes,
            );
            let is_training = clock.phase == Phase::Training;
            (if is_training { rates } else { rates.without_exploration() }, own.first_cell)
        });
        groups.collect()
    }

    /// A reward that nobody earns may be anything.
    fn ensure_finite(&self, rewards: &[f64], first_pair: usize) -> Result<()> {
        let mut earned = rewards.iter().zip(&self.crowd.choices[first_pair..]);
        let Some(pair) = earned.position(|(reward, count)| !reward.is_finite() && *count > 0.0)
        else {
            return Ok(());
        };
        let game = &*self.setup.game;
        let (state, action) = game.space().pairs().nth(first_pair + pair).unwrap_or_default();
        let message = format!(
            "the reward of {} is {} among the real crowd",
            game.describe_pair(state, action),
            rewards[pair]
        );
        Err(Error::input(message)
            .with_help(
                "a real crowd may leave states empty; `max(mu, 1e-6)` keeps a mass away from 0",
            )
            .in_field("game"))
    }

    /// Clears the sheets into the counts.
    fn count(&mut self, code: PositionCode) {
        let PlayerCrowd { groups, sheets, present, choices, .. } = &mut *self.crowd;
        *present = code.present();
        let pairs = self.setup.game.space().pairs_of(code.present());
        let choices = &mut choices[pairs.clone()];
        choices.fill(0.0);
        for group in groups.iter_mut().filter(|group| !group.members.is_empty()) {
            let cells = 2 * pairs.start..2 * pairs.end;
            for sheet in sheets.iter_mut() {
                let counted = sheet[group.first_cell..][cells.clone()].as_chunks_mut::<2>().0;
                let chosen = group.chosen[cells.clone()].as_chunks_mut::<2>().0;
                for ((counted, chosen), choices) in
                    counted.iter_mut().zip(chosen).zip(&mut *choices)
                {
                    let [random, meant] = std::mem::take(counted).map(f64::from);
                    *chosen = [chosen[0] + random, chosen[1] + meant];
                    *choices += random + meant;
                }
            }
        }
    }
}
