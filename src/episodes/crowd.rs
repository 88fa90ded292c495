//! The crowd of a layered game. A tick is one time, and after an episode's last each vehicle draws a
//! new start. Moves are drawn from the kernel of the real census. If the game reads ν, each vehicle
//! first draws its action, and the pairs are counted.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_ecs::system::RunSystemOnce;

use super::environment::draw_first_row;
use super::learners::{LiveLearners, choose_first, tell_estimates};
use super::measure::measure;
use super::motions::Motions;
use super::payoffs::{CensusPayoffs, LivePayoffs};
use crate::basics::error::Result;
use crate::basics::policy::uniform_policy;
use crate::basics::random::Purpose;
use crate::basics::random::keyed::TickKey;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::Position;
use crate::game::layered::{LayerKernel, LayeredModel};
use crate::referee::{FIRST_WINDOW, Measure, Terms};
use crate::sim::{
    Census, Clock, CrowdKernel, CrowdSystems, Departure, Followers, Freeze, Learner, Phase,
    Players, PositionCode, Published, Round, Sampled, Setup, Tally, Teammate, Vehicle,
    VersionedPosition, Versions, all, bytes_of_players, is_sound, keep_fault, misfit, roll,
    spawn_players,
};

/// The first window in which the crowd is watched.
const FIRST_EPISODES: u64 = 8;
/// About so many followers are marked for the replay, evenly over the populations.
const SAMPLED: u64 = 160;

/// Bytes. The referee keeps up to 150 vectors within a bound, and the results a row for each pair.
const PER_RESULT_PAIR: f64 = 300.0;
const PER_SOLVER_PAIR: f64 = 1200.0;
const MOST_FOR_SOLVER: f64 = 1e9;
const PER_TRANSITION: f64 = 90.0;
const PER_VERSION_TRANSITION: f64 = 40.0;

pub(crate) struct LayeredKernel(pub Arc<LayeredModel>);

#[derive(Resource)]
pub(super) struct LayeredCrowd {
    model: Arc<LayeredModel>,
    /// The time that the crowd is at, and the one in which it last acted.
    time: usize,
    pub acted_at: usize,
    /// By population, learners included.
    pub vehicles: Vec<u64>,
    motions: Motions,
    /// By row of the present time: the vehicles with a place in the crowd, players included.
    followers: Vec<f64>,
    row_tally: Tally,
    pair_tally: Tally,
    /// Scratch space, by pair of one time.
    pair_counts: Vec<f64>,
}

impl CrowdKernel for LayeredKernel {
    fn spawn(&self, world: &mut World) {
        let model = &self.0;
        let setup = world.resource::<Setup>().clone();
        let vehicles = spawn_places(world, model, &setup);
        spawn_players(world, 1);
        let motions =
            Motions::new(model, Versions::new(uniform_policy(&model.space), setup.versions()));
        let rows = model.start.len();
        let mut census =
            Census::new(model.space.state_count(), setup.vehicles, PositionCode::new(rows));
        census.flows = model.even_flows();
        world.insert_resource(census);
        world.insert_resource(LayeredCrowd {
            model: Arc::clone(model),
            time: 0,
            acted_at: 0,
            vehicles,
            followers: vec![0.0; rows],
            row_tally: Tally::new(setup.versions() * rows),
            pair_tally: Tally::new(setup.versions() * motions.most_pairs),
            pair_counts: vec![0.0; motions.most_pairs],
            motions,
        });
        world.run_system_once(place_crowd).expect("its resources are in place");
    }

    fn systems(&self) -> CrowdSystems {
        let before_learning =
            (tell_estimates.pipe(keep_fault), choose_first.pipe(keep_fault), prepare_tick);
        CrowdSystems {
            before_learning: Some(before_learning.chain().run_if(is_sound)),
            after_learning: None,
            moving: move_crowd.pipe(keep_fault).run_if(is_sound),
            counting: take_census.run_if(is_sound),
        }
    }

    fn adopt(&self, world: &mut World) -> Result<usize> {
        let policy = world.resource::<Published>().groups[0].policy.clone();
        Ok(world.resource_mut::<LayeredCrowd>().motions.publish(&policy))
    }

    /// Too few episodes for two windows all go into one.
    fn freeze(&self, world: &mut World) -> Result<u64> {
        let setup = world.resource::<Setup>();
        let Some(ticks) = setup.game.episode_ticks() else { return Ok(FIRST_WINDOW) };
        let episodes = setup.settling_ticks / ticks;
        Ok(ticks * if episodes < 3 * FIRST_EPISODES { episodes } else { FIRST_EPISODES })
    }

    fn measure(&self, world: &World) -> Measure {
        let model = Arc::clone(&self.0);
        let vehicles = world.resource::<LayeredCrowd>().vehicles.clone();
        Box::new(move |terms, evidence| measure(&model, &vehicles, terms, evidence))
    }

    fn save(&self, world: &World, out: &mut StateWriter) -> Result<()> {
        let crowd = world.resource::<LayeredCrowd>();
        crowd.motions.policies.save(out)?;
        out.put("times", &[crowd.time, crowd.acted_at])?;
        out.put("vehicles", &crowd.vehicles)?;
        out.put("crowd_flows", &world.resource::<Census>().flows)
    }

    fn restore(&self, world: &mut World, saved: StateReader<'_>) -> Result<()> {
        let model = &*self.0;
        let [time, acted_at]: [usize; 2] = saved.get("times")?;
        let flows: Vec<f64> = saved.get("crowd_flows")?;
        if time.max(acted_at) >= model.layers.time_count()
            || flows.len() != model.space.pair_count()
        {
            return Err(misfit());
        }
        let code = PositionCode {
            first: model.rows_at(time).start as u32,
            ..world.resource::<Census>().code
        };
        let mut followers = vec![0.0; model.start.len()];
        all::<VersionedPosition>(world)
            .into_iter()
            .for_each(|at| followers[code.position(*at) as usize] += 1.0);
        let mut counts = vec![0.0; model.space.state_count()];
        counts[code.present()].copy_from_slice(&followers);
        let mut learners = world.query_filtered::<&Learner, Without<VersionedPosition>>();
        let mut teammates = world.query_filtered::<&Teammate, Without<VersionedPosition>>();
        let live = learners.iter(world).map(|one| one.counted_at);
        for row in live.chain(teammates.iter(world).map(|one| one.counted_at)) {
            *counts.get_mut(row.index()).ok_or_else(misfit)? += 1.0;
        }

        let crowd = world.resource_mut::<LayeredCrowd>().into_inner();
        crowd.motions.policies.restore(saved)?;
        crowd.time = time;
        crowd.acted_at = acted_at;
        crowd.vehicles = saved.get("vehicles")?;
        crowd.followers = followers;
        let payoffs = crowd.live_payoffs(&flows);
        let census = world.resource_mut::<Census>().into_inner();
        if census.payoffs.is_some() {
            census.payoffs = Some(Box::new(payoffs));
        }
        census.counts = counts;
        census.code = code;
        census.flows = flows;
        Ok(())
    }

    fn memory(&self, terms: &Terms, versions: usize) -> f64 {
        let pairs = self.0.space.pair_count() as f64;
        let transitions = self.0.transition_count as f64;
        bytes_of_players(terms)
            + PER_RESULT_PAIR * pairs
            + f64::min(PER_SOLVER_PAIR * pairs, MOST_FOR_SOLVER)
            + PER_TRANSITION * transitions
            + PER_VERSION_TRANSITION * versions as f64 * (transitions + pairs)
    }
}

/// Puts the followers, and the learners that practise apart, in their populations. Returns the sizes of those.
fn spawn_places(world: &mut World, model: &LayeredModel, setup: &Setup) -> Vec<u64> {
    let in_population =
        |population: usize| VersionedPosition(model.rows_of(population).start as u32);
    let mut learners = vec![0; model.layers.population_count()];
    roll(setup).flat_map(|(_, members)| members).for_each(|(_, own)| learners[own.index()] += 1);
    let mut places: Vec<(Entity, usize, usize)> = Vec::new();
    let mut query = world.query::<(Entity, &Learner)>();
    places
        .extend(query.iter(world).map(|(entity, one)| (entity, one.group, one.population.index())));
    let mut query = world.query::<(Entity, &Teammate)>();
    places.extend(
        query
            .iter(world)
            .map(|(entity, one)| (entity, one.group as usize, one.population as usize)),
    );
    places.retain(|(_, group, _)| setup.recipes[*group].has_place);
    world.insert_batch(places.into_iter().map(|(entity, _, own)| (entity, in_population(own))));

    let sizes = apportion(model.layers.shares(), &learners, setup.vehicles);
    let spacing = setup.followers().div_ceil(SAMPLED).max(1) as u32;
    let mut first = setup.learners() as u32;
    // A batch of a known size is given just the room that it needs.
    let mut sampled = Vec::new();
    let mut others = Vec::with_capacity(setup.followers() as usize);
    for (population, (size, learners)) in sizes.iter().zip(learners).enumerate() {
        let numbers = first..first + (size - learners) as u32;
        first = numbers.end;
        let follower = |number| (Vehicle(number), in_population(population));
        let is_sampled = |number: &u32| number.is_multiple_of(spacing);
        sampled
            .extend(numbers.clone().filter(is_sampled).map(|number| (follower(number), Sampled)));
        others.extend(numbers.filter(|number| !is_sampled(number)).map(follower));
    }
    world.spawn_batch(sampled);
    world.spawn_batch(others);
    sizes
}

/// Sizes that sum to `total`, are as near their `shares` as may be, and are no smaller than `least`.
fn apportion(shares: &[f64], least: &[u64], total: u64) -> Vec<u64> {
    let due = |at: usize| shares[at] * total as f64;
    let mut sizes: Vec<u64> = (0..shares.len()).map(|at| (due(at) as u64).max(least[at])).collect();
    loop {
        let sum: u64 = sizes.iter().sum();
        let lack = |at: &usize| due(*at) - sizes[*at] as f64;
        let by_lack = |a: &usize, b: &usize| lack(a).total_cmp(&lack(b));
        let neediest = (0..sizes.len()).max_by(by_lack);
        let richest = (0..sizes.len()).filter(|at| sizes[*at] > least[*at]).min_by(by_lack);
        match (neediest, richest) {
            (Some(at), _) if sum < total => sizes[at] += 1,
            (_, Some(at)) if sum > total => sizes[at] -= 1,
            _ => return sizes,
        }
    }
}

impl LayeredCrowd {
    /// Everyone goes to the start, by a draw of their own.
    fn line_up(&mut self, followers: &mut Followers, seed: u64, draw_number: u64) {
        let key = TickKey::new(seed, Purpose::Placement, draw_number);
        let states = self.model.layers.state_count() as u32;
        followers.step_in_classes(states, &self.motions.starts, key, &mut self.row_tally);
        self.time = 0;
    }

    /// The followers were tallied as they moved. Only the rows of two times change, which keeps a
    /// tick's cost free of the horizon.
    fn count_rows(&mut self, census: &mut Census, live: &mut LiveLearners) {
        self.row_tally.drain_into(1, &mut self.followers);
        live.players.crowd.count_states(&*self.model, &mut self.followers);
        census.counts[census.code.present()].fill(0.0);
        census.code.first = self.model.rows_at(self.time).start as u32;
        census.counts[census.code.present()].copy_from_slice(&self.followers);
        live.count_rows(&self.model, self.time, &mut census.counts);
    }

    /// Sets the flows of `time`. The followers' pairs are in the tally if they have `chosen`.
    fn count_flows(
        &mut self,
        time: usize,
        chosen: bool,
        flows: &mut [f64],
        live: &mut LiveLearners,
    ) {
        let model = &*self.model;
        let pairs = model.pairs_at(time);
        if chosen {
            self.pair_tally.drain_into(1, &mut self.pair_counts);
            flows[pairs.clone()].copy_from_slice(&self.pair_counts[..pairs.len()]);
            let choices = live.players.crowd.choices(model).flatten();
            flows[pairs].iter_mut().zip(choices).for_each(|(count, players)| *count += players);
        } else {
            flows[pairs].fill(0.0);
            for (row, count) in model.rows_at(time).zip(&self.followers) {
                flows[model.pairs(row).start] = *count;
            }
        }
        live.count_keys(model, time, flows);
        for (layer, size) in (time * self.vehicles.len()..).zip(&self.vehicles) {
            flows[model.pairs_of(model.rows_of(layer))]
                .iter_mut()
                .for_each(|count| *count /= *size as f64);
        }
    }

    /// The players go to the start, each by a draw of its own.
    fn line_up_players(&self, players: &mut Players) {
        let code = PositionCode::new(self.model.start.len());
        players.place(code, &|_, population, draw| {
            Position(draw_first_row(&self.model, population, draw).0)
        });
    }

    /// `flows` are those of the present time, and `kernel` is `None` at an episode's last.
    fn move_players(
        &self,
        players: &mut Players,
        flows: &[f64],
        kernel: Option<&LayerKernel>,
        discount: f64,
    ) -> Result<()> {
        if players.crowd.is_empty() {
            return Ok(());
        }
        let model = &*self.model;
        let mut rewards = vec![0.0; flows.len()];
        model.rules.rewards(self.time, flows, &mut rewards)?;
        let later = model.layers.after(self.time).unwrap_or(0);
        let states = model.layers.state_count() as u32;
        let round = Round {
            rewards: &rewards,
            discount: kernel.map_or(0.0, |_| discount),
            next: PositionCode {
                first: model.rows_at(later).start as u32,
                ..PositionCode::new(model.start.len())
            },
        };
        players.play(round, move |from: Departure, draw| {
            let state = match kernel {
                Some(kernel) => kernel.draw(from.pair, draw),
                None => model.draw_start(from.population, draw),
            };
            Position(from.population.0 * states + state.0)
        })
    }

    fn live_payoffs(&self, flows: &[f64]) -> LivePayoffs {
        let all = self.vehicles.iter().sum();
        let times = 0..self.model.layers.time_count();
        LivePayoffs {
            by_time: times.map(|time| CensusPayoffs::new(&self.model, time, flows, all)).collect(),
            vehicles: self.vehicles.clone(),
        }
    }
}

/// Live learners may reach a time before the crowd has. Everyone is then counted there as at the start.
fn place_crowd(
    mut followers: Followers,
    mut live: LiveLearners,
    mut crowd: ResMut<LayeredCrowd>,
    mut census: ResMut<Census>,
    setup: Res<Setup>,
) {
    live.start(&crowd.model, setup.steps == setup.ticks);
    crowd.line_up(&mut followers, setup.seed, 0);
    crowd.line_up_players(&mut live.players);
    crowd.count_rows(&mut census, &mut live);
    if !live.is_empty() {
        for time in 0..crowd.model.layers.time_count() {
            crowd.count_flows(time, false, &mut census.flows, &mut live);
        }
        census.payoffs = Some(Box::new(crowd.live_payoffs(&census.flows)));
    }
}

fn choice_key(setup: &Setup, clock: &Clock) -> TickKey {
    TickKey::new(setup.seed, Purpose::CrowdMove, 2 * clock.present_tick())
}

/// Takes the census that pays the live learners, with the actions that the followers are about to take.
fn prepare_tick(
    mut followers: Followers,
    mut live: LiveLearners,
    crowd: ResMut<LayeredCrowd>,
    census: ResMut<Census>,
    (freeze, clock, setup): (Res<Freeze>, Res<Clock>, Res<Setup>),
) {
    let (crowd, census) = (crowd.into_inner(), census.into_inner());
    // An episode that began under an earlier policy is given up.
    if clock.phase == Phase::Settling
        && freeze.settling.as_ref().is_some_and(|settling| settling.ticks() == 0)
    {
        let has_episodes = crowd.model.layers.horizon().is_some();
        live.set_out(&crowd.model, has_episodes);
        if has_episodes {
            crowd.line_up(&mut followers, setup.seed, 2 * clock.tick - 1);
            crowd.line_up_players(&mut live.players);
            crowd.count_rows(census, &mut live);
        }
    }
    let Some(payoffs) =
        census.payoffs.as_mut().and_then(|payoffs| payoffs.downcast_mut::<LivePayoffs>())
    else {
        return;
    };
    let time = crowd.time;
    let reads_actions = crowd.model.rules.reads_actions();
    if reads_actions {
        followers.count_ahead(
            crowd.motions.choice(time),
            choice_key(&setup, &clock),
            &mut crowd.pair_tally,
        );
    }
    crowd.count_flows(time, reads_actions, &mut census.flows, &mut live);
    payoffs.by_time[time] = CensusPayoffs::new(&crowd.model, time, &census.flows, setup.vehicles);
}

fn move_crowd(
    mut followers: Followers,
    mut live: LiveLearners,
    crowd: ResMut<LayeredCrowd>,
    mut census: ResMut<Census>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    let crowd = crowd.into_inner();
    let model = Arc::clone(&crowd.model);
    let time = crowd.time;
    let later = model.layers.after(time);
    let reads_actions = model.rules.reads_actions();
    let is_counted = census.payoffs.is_some();
    let key = choice_key(&setup, &clock);
    if reads_actions && later.is_some() {
        followers.step(crowd.motions.choice(time), key, &mut crowd.pair_tally);
    } else if reads_actions && !is_counted {
        followers.count_ahead(crowd.motions.choice(time), key, &mut crowd.pair_tally);
    }
    match is_counted {
        true => crowd.pair_tally.drain_into(1, &mut crowd.pair_counts),
        false => crowd.count_flows(time, reads_actions, &mut census.flows, &mut live),
    }
    crowd.acted_at = time;
    census.latest_pairs = model.pairs_at(time);
    let flows = &census.flows[model.pairs_at(time)];
    let kernel = later.map(|_| model.kernel(time, flows)).transpose()?;
    crowd.move_players(&mut live.players, flows, kernel.as_deref(), setup.discount)?;
    let Some((later, kernel)) = later.zip(kernel) else {
        crowd.line_up(&mut followers, setup.seed, 2 * clock.tick);
        return Ok(());
    };
    let key = TickKey::new(setup.seed, Purpose::CrowdMove, 2 * clock.tick + 1);
    // Folding a kernel takes longer than a small crowd of players does.
    if !followers.is_empty() {
        followers.step(crowd.motions.step(time, &kernel), key, &mut crowd.row_tally);
    }
    crowd.time = later;
    Ok(())
}

fn take_census(
    mut live: LiveLearners,
    mut crowd: ResMut<LayeredCrowd>,
    mut census: ResMut<Census>,
) {
    crowd.count_rows(&mut census, &mut live);
}
