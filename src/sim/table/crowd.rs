//! The crowd of a game with one table. Each published policy is folded with the kernel, so that one
//! draw makes a whole move.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

use super::environment::TableEnvironments;
use super::unfinished_trips::ensure_trips_finish;
use crate::basics::error::Result;
use crate::basics::policy::uniform_policy;
use crate::basics::random::keyed::TickKey;
use crate::basics::random::{Purpose, alias};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{Position, StateId};
use crate::game::{Chain, Model, Moves};
use crate::referee::{Measure, TableGame, Terms};
use crate::sim::census::Census;
use crate::sim::clock::Clock;
use crate::sim::crowd::{
    CrowdKernel, CrowdSystems, Followers, Motion, Tally, Versions, spawn_followers,
};
use crate::sim::entities::{all, misfit};
use crate::sim::fault::keep_fault;
use crate::sim::learners::{Learner, Published, Teammate};
use crate::sim::players::{
    PlayerCrowd, Players, Round, bytes_of_players, has_players, spawn_players,
};
use crate::sim::setup::Setup;
use crate::sim::vehicle::{PositionCode, Vehicle, VersionedPosition};

/// Bytes: for the referee's tables and the rows of the results, and for each version of the policy.
const PER_TRANSITION: f64 = 120.0;
const PER_VERSION_TRANSITION: f64 = 40.0;

pub(crate) struct TableKernel(pub TableGame);

#[derive(Resource)]
pub(in crate::sim) struct TableCrowd {
    model: Arc<Model>,
    policies: Versions<Vec<f64>>,
    /// By version; `None` until its policy has been folded.
    chains: Vec<Option<Chain>>,
    pub motion: Motion,
    tally: Tally,
    /// The players' moves. `None` until they are needed.
    moves: Option<Moves>,
}

impl TableCrowd {
    /// Returns the version that now holds `policy`.
    pub fn publish(&mut self, policy: &[f64]) -> usize {
        self.policies.renew().copy_from_slice(policy);
        self.chains[self.policies.newest] = None;
        self.policies.newest
    }

    /// Folds whatever has changed. Where motion reads the population, the crowd's reads its own census.
    fn refresh(&mut self, census: &Census) {
        let model = &*self.model;
        if model.game.motion_reads_population() {
            self.chains.fill(None);
        } else if self.chains.iter().all(Option::is_some) {
            return;
        }
        let kernel = model.motion().kernel(&census.shares());
        let folded = self.chains.iter_mut().zip(&self.policies.all).map(|(chain, policy)| {
            chain.take().unwrap_or_else(|| {
                Chain::fold(model.motion(), &kernel, &model.policy_by_position(policy))
            })
        });
        let chains: Vec<Chain> = folded.collect();
        self.motion = Motion::new(&chains);
        self.chains = chains.into_iter().map(Some).collect();
    }
}

impl CrowdKernel for TableKernel {
    fn spawn(&self, world: &mut World) {
        let model = &self.0.model;
        let setup = world.resource::<Setup>().clone();
        let positions = model.motion().state_count();
        let mut tally = Tally::new(setup.versions() * positions);
        let sheet = &mut tally.sheets(1)[0];
        let environments = TableEnvironments::new(Arc::clone(model));
        let first_position = environments.placement(setup.seed);
        let numbers = (setup.learners() as u32..setup.vehicles as u32).map(Vehicle);
        spawn_followers(
            world,
            numbers.map(|vehicle| {
                let position = VersionedPosition(first_position(vehicle).0);
                sheet[position.0 as usize] += 1;
                (vehicle, position)
            }),
        );
        let code =
            PositionCode { resolution: model.resolution() as u32, ..PositionCode::new(positions) };
        world.insert_resource(Census::new(model.state_count(), setup.vehicles, code));
        world.insert_resource(TableCrowd {
            model: Arc::clone(model),
            // Until something is published, vehicles act at random.
            policies: Versions::new(uniform_policy(&model.space), setup.versions()),
            chains: vec![None; setup.versions()],
            motion: Motion::default(),
            tally,
            moves: None,
        });
        spawn_players(world, model.resolution());
        let seed = setup.seed;
        let environments = TableEnvironments::new(Arc::clone(model));
        let place = move |mut players: Players| {
            let first_position = environments.placement(seed);
            players.place(code, &|vehicle, _, _| first_position(vehicle));
        };
        world.run_system_once(place).expect("its resources are in place");
        world.run_system_once(take_census).expect("its resources are in place");
    }

    fn systems(&self) -> CrowdSystems {
        CrowdSystems {
            before_learning: None,
            after_learning: None,
            moving: (step_crowd, step_players.pipe(keep_fault).run_if(has_players)).chain(),
            counting: take_census.into_configs(),
        }
    }

    fn adopt(&self, world: &mut World) -> Result<usize> {
        ensure_trips_finish(world, &self.0.model)?;
        if world.resource::<Setup>().followers() == 0 {
            return Ok(0);
        }
        let policy = world.resource::<Published>().groups[0].policy.clone();
        Ok(world.resource_mut::<TableCrowd>().publish(&policy))
    }

    fn reports_last_tick(&self) -> bool {
        true
    }

    fn measure(&self, _: &World) -> Measure {
        let game = self.0.clone();
        Box::new(move |terms, evidence| Ok(game.measure(terms, evidence)))
    }

    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()> {
        world.resource::<TableCrowd>().policies.save(out)
    }

    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()> {
        world.resource_mut::<TableCrowd>().policies.restore(saved)?;
        let code = world.resource::<Census>().code;
        let followers =
            all::<VersionedPosition>(world).into_iter().map(|at| code.census_position(*at));
        let learners = all::<Learner>(world).into_iter().map(|learner| learner.counted_at);
        let teammates = all::<Teammate>(world).into_iter().map(|teammate| teammate.counted_at);
        let mut counts = vec![0.0; self.0.model.state_count()];
        for state in followers.chain(learners).chain(teammates) {
            *counts.get_mut(state.index()).ok_or_else(misfit)? += 1.0;
        }
        world.resource_mut::<Census>().counts = counts;
        Ok(())
    }

    fn memory(&self, terms: &Terms, versions: usize) -> f64 {
        let TableGame { model, solver, .. } = &self.0;
        PER_TRANSITION * model.successors.len() as f64
            + PER_VERSION_TRANSITION * versions as f64 * model.motion().successors.len() as f64
            + solver.bytes(model)
            + bytes_of_players(terms)
    }
}

fn step_crowd(
    mut followers: Followers,
    crowd: ResMut<TableCrowd>,
    census: Res<Census>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) {
    let crowd = crowd.into_inner();
    if setup.followers() > 0 {
        crowd.refresh(&census);
        let key = TickKey::new(setup.seed, Purpose::CrowdMove, clock.tick);
        followers.step(&crowd.motion, key, &mut crowd.tally);
    }
}

fn step_players(
    mut players: Players,
    crowd: ResMut<TableCrowd>,
    census: Res<Census>,
    setup: Res<Setup>,
) -> Result<()> {
    let TableCrowd { model, moves, .. } = crowd.into_inner();
    let shares = census.shares();
    moves.take_if(|_| model.game.motion_reads_population());
    let moves = &*moves.get_or_insert_with(|| Moves::new(model, &shares));
    let motion = model.motion();
    let round =
        Round { rewards: &model.rewards(&shares), discount: setup.discount, next: census.code };
    let starts = &motion.successor_starts[..];
    // Each way of drawing gets a loop of its own, which keeps its tables in registers.
    match moves {
        _ if model.resolution() > 1 => players.play(round, |from, draw| {
            let pair = motion.space.pair(StateId(from.position.0), from.action);
            Position(moves.pick(motion, pair, draw))
        }),
        Moves::Binary(slots) => {
            let slots = &slots[..];
            players.play(round, move |from, draw| Position(slots[from.pair].pick(draw)))
        }
        Moves::General(slots) => {
            let slots = &slots[..];
            players.play(round, move |from, draw| {
                let own = starts[from.pair] as usize..starts[from.pair + 1] as usize;
                Position(alias::sample(&slots[own], draw))
            })
        }
    }
}

/// The followers were tallied as they moved, which spares a second pass over them.
fn take_census(
    mut census: ResMut<Census>,
    crowd: ResMut<TableCrowd>,
    mut learners: Query<&mut Learner>,
    mut teammates: Query<&mut Teammate>,
    players: Res<PlayerCrowd>,
) {
    let TableCrowd { model, tally, .. } = crowd.into_inner();
    tally.drain_into(model.resolution(), &mut census.counts);
    players.count_states(&**model, &mut census.counts);
    for mut learner in &mut learners {
        learner.counted_at = learner.state();
        census.counts[learner.counted_at.index()] += 1.0;
    }
    for mut teammate in &mut teammates {
        teammate.counted_at = model.state_at(teammate.position);
        census.counts[teammate.counted_at.index()] += 1.0;
    }
}
