//! The players' components, and what is counted of them.

use std::ops::Range;

use bevy_ecs::prelude::*;

use crate::basics::error::Result;
use crate::basics::memory::ask_for_huge_pages;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{PopulationId, StateId};
use crate::game::Catalogue;
use crate::learn::actor_critic::{ActorCritic, Row};
use crate::referee::Terms;
use crate::sim::census::Census;
use crate::sim::crowd::TripTimer;
use crate::sim::entities::misfit;
use crate::sim::learners::roll;
use crate::sim::setup::Setup;
use crate::sim::vehicle::{Player, Sampled, VersionedPosition};

/// About so many of a group are timed and shown.
const SAMPLED: u64 = 160;
/// So many are saved together, which bounds what restoring them takes beside the world.
const SAVED_TOGETHER: usize = 4096;
/// Bytes: for a player's entity, components and allocation, and for the counts of a group by pair.
const PER_PLAYER: f64 = 300.0;
const PER_COUNTED_PAIR: f64 = 100.0;

#[derive(Component)]
pub(crate) struct Memory(pub(super) ActorCritic);

/// A state, as the players of its population keep it and as the game numbers it.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub row: Row,
    pub first_pair: u32,
}

/// Counts of choices have two *cells* for each pair: for those made at random, and those that were meant.
#[derive(Default)]
pub(super) struct PlayerGroup {
    /// Where its cells begin on a sheet.
    pub first_cell: usize,
    /// By population, in the order of their numbers.
    pub members: Vec<Vec<Entity>>,
    /// By cell: this iteration's choices, and those of an iteration on average.
    pub chosen: Vec<f64>,
    pub usage: Vec<f64>,
}

/// It is empty in a world with no actor-critics.
#[derive(Resource, Default)]
pub(crate) struct PlayerCrowd {
    /// By state. In the second list, a state with hidden positions is there once for each.
    pub(super) places: Vec<Place>,
    pub(super) places_by_position: Vec<Place>,
    /// By group. That of other learners has no members.
    pub(super) groups: Vec<PlayerGroup>,
    /// One for each thread: the choices of every group since the last count.
    pub(super) sheets: Vec<Vec<u32>>,
    /// The states that the players can be in now.
    pub(super) present: Range<usize>,
    /// By pair, of those states: how many have chosen it for their next step.
    pub(super) choices: Vec<f64>,
}

pub(crate) fn has_players(crowd: Res<PlayerCrowd>) -> bool {
    !crowd.is_empty()
}

impl PlayerCrowd {
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// Each state that they can be in now, with how many have chosen each of its actions.
    pub fn choices<'a>(&'a self, game: &'a dyn Catalogue) -> impl Iterator<Item = &'a [f64]> {
        self.present.clone().map(|state| &self.choices[game.space().row(StateId::new(state))])
    }

    /// Adds them to `counts`, which is by present state.
    pub fn count_states(&self, game: &dyn Catalogue, counts: &mut [f64]) {
        counts
            .iter_mut()
            .zip(self.choices(game))
            .for_each(|(count, row)| *count += row.iter().sum::<f64>());
    }

    pub fn first_of(&self, group: usize) -> Option<Entity> {
        self.groups.get(group)?.members.iter().flatten().next().copied()
    }

    /// The states of one population, each with its row.
    pub(super) fn rows<'a>(
        &'a self,
        game: &'a dyn Catalogue,
        population: PopulationId,
    ) -> impl Iterator<Item = (StateId, Row)> {
        let own =
            game.space().states().filter(move |state| game.population_of(*state) == population);
        own.map(|state| (state, self.places[state.index()].row))
    }
}

/// With their copies in a checkpoint.
pub(crate) fn bytes_of_players(terms: &Terms) -> f64 {
    let game = &*terms.game;
    let groups = terms.groups.iter().filter(|group| group.is_of_players);
    let bytes = groups.map(|group| {
        let rows = game.space().states().map(|state| {
            game.population_shares()[game.population_of(state).index()]
                * Row::bytes(game.space().row(state).len()) as f64
        });
        group.members as f64 * (PER_PLAYER + 2.0 * rows.sum::<f64>())
            + PER_COUNTED_PAIR * game.space().pair_count() as f64
    });
    bytes.sum()
}

/// They have yet to be [placed](super::Players::place).
pub(crate) fn spawn_players(world: &mut World, resolution: usize) {
    let setup = world.resource::<Setup>().clone();
    if !setup.has_players() {
        return;
    }
    let game = &*setup.game;
    let mut latest: Vec<Option<Row>> = vec![None; game.population_shares().len()];
    let places = game.space().states().map(|state| {
        let pairs = game.space().row(state);
        let latest = &mut latest[game.population_of(state).index()];
        Place {
            row: *latest.insert(Row::new(*latest, pairs.len())),
            first_pair: pairs.start as u32,
        }
    });
    let pairs = game.space().pair_count();
    let places: Vec<Place> = places.collect();
    let mut crowd = PlayerCrowd {
        places_by_position: places
            .iter()
            .flat_map(|place| std::iter::repeat_n(*place, resolution))
            .collect(),
        places,
        choices: vec![0.0; pairs],
        ..PlayerCrowd::default()
    };

    let untrained = |population| ActorCritic::new(crowd.rows(game, population).map(|(_, row)| row));
    let untrained: Vec<ActorCritic> =
        (0..latest.len()).map(PopulationId::new).map(untrained).collect();
    let mut cells = 0;
    for (index, members) in roll(&setup) {
        let group = &setup.groups[index];
        if !group.is_of_players {
            crowd.groups.push(PlayerGroup::default());
            continue;
        }
        let spacing = group.members.div_ceil(SAMPLED) as usize;
        let spawned = world.spawn_batch(members.clone().map(|(vehicle, population)| {
            let memory = Memory(untrained[population.index()].clone());
            (vehicle, Player::new(index, population), VersionedPosition(0), memory)
        }));
        let entities: Vec<Entity> = spawned.collect();
        for entity in entities.iter().step_by(spacing) {
            world.entity_mut(*entity).insert((Sampled, TripTimer::default()));
        }
        let mut own = PlayerGroup {
            first_cell: cells,
            members: vec![Vec::new(); untrained.len()],
            chosen: vec![0.0; 2 * pairs],
            usage: vec![0.0; 2 * pairs],
        };
        members
            .zip(entities)
            .for_each(|((_, population), entity)| own.members[population.index()].push(entity));
        crowd.groups.push(own);
        cells += 2 * pairs;
    }
    crowd.sheets = vec![vec![0; cells]];
    world.insert_resource(crowd);
    let addresses = |memory: &Memory| {
        let own = std::ptr::from_ref(memory).addr();
        [own..own + size_of::<Memory>(), memory.0.addresses()]
    };
    ask_for_huge_pages(world.query::<&Memory>().iter(world).flat_map(addresses));
}

impl PlayerCrowd {
    fn everyone(&self) -> Vec<Entity> {
        self.groups.iter().flat_map(|group| &group.members).flatten().copied().collect()
    }
}

pub(in crate::sim) fn save_players(world: &World, out: &mut StateWriter) -> Result<()> {
    let crowd = world.resource::<PlayerCrowd>();
    for group in &crowd.groups {
        out.part("player_group", |out| out.put("counts", &[&group.chosen, &group.usage]))?;
    }
    crowd.everyone().chunks(SAVED_TOGETHER).try_for_each(|entities| {
        let learners: Vec<&ActorCritic> =
            entities.iter().filter_map(|entity| Some(&world.get::<Memory>(*entity)?.0)).collect();
        out.part("players", |out| out.put("learners", &learners))
    })
}

/// Their positions and the census are restored already.
pub(in crate::sim) fn restore_players(world: &mut World, saved: StateReader<'_>) -> Result<()> {
    let code = world.resource::<Census>().code;
    world.resource_scope(|world, mut crowd: Mut<'_, PlayerCrowd>| {
        if crowd.is_empty() {
            return Ok(());
        }
        let mut groups = saved.parts("player_group");
        for group in &mut crowd.groups {
            let counts: [Vec<f64>; 2] = groups.next().ok_or_else(misfit)?.get("counts")?;
            if counts.iter().any(|counts| counts.len() != group.usage.len()) {
                return Err(misfit());
            }
            [group.chosen, group.usage] = counts;
        }
        crowd.present = code.present();
        crowd.choices.fill(0.0);
        let mut players = world.query::<(&VersionedPosition, &mut Memory)>();
        let mut parts = saved.parts("players");
        for entities in crowd.everyone().chunks(SAVED_TOGETHER) {
            let learners: Vec<ActorCritic> = parts.next().ok_or_else(misfit)?.get("learners")?;
            let mut learners = learners.into_iter();
            for entity in entities {
                let (at, mut memory) = players.get_mut(world, *entity).map_err(|_| misfit())?;
                let place = crowd.places[code.census_position(*at).index()];
                if !learners.next().is_some_and(|own| memory.0.restore(&own, place.row)) {
                    return Err(misfit());
                }
                crowd.choices[place.first_pair as usize + memory.0.action().index()] += 1.0;
            }
        }
        Ok(())
    })
}
