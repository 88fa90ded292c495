//! Agents that take their actions from a program. They are dealt to the populations in turn, and keep
//! the same time. Each population's learner only counts their choices.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::crowd::CrowdCount;
use super::learning::Frozen;
use super::player::Player;
use super::shared::Arena;
use crate::basics::error::{Error, Result};
use crate::basics::order::sort_by_whole;
use crate::basics::random::Purpose;
use crate::basics::random::keyed::TickKey;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, PopulationId, StateId};
use crate::game::layered::{LayerKernel, LayeredModel};
use crate::results::Feedback;
use crate::sim::{Clock, Observations, Phase, Setup, all, ensure_one_action_each, misfit};

#[derive(Component, Clone, Copy, Serialize, Deserialize)]
pub(super) struct OutsideAgent {
    number: u32,
    population: u32,
    row: StateId,
    action: ActionId,
    /// Of its last step.
    reward: f64,
}

#[derive(Resource, Serialize, Deserialize)]
pub(super) struct Team {
    time: usize,
    /// Of their last step.
    discount: f64,
    /// By pair: how often it was chosen in this iteration.
    choices: Vec<f64>,
}

pub(super) fn spawn_team(world: &mut World, arena: &Arena, setup: &Setup) {
    let (layers, key) = (&arena.model.layers, TickKey::new(setup.seed, Purpose::Learner, 0));
    world.spawn_batch((0..setup.lead().count as u32).map(|number| {
        let population = number % layers.population_count() as u32;
        let own = PopulationId::new(population as usize);
        let row = layers.row(0, own, arena.draw_start(own, key.draw(number)));
        OutsideAgent { number, population, row, action: ActionId::new(0), reward: 0.0 }
    }));
    let choices = vec![0.0; arena.model.space.pair_count()];
    world.insert_resource(Team { time: 0, discount: 0.0, choices });
}

pub(super) fn is_live(setup: Res<Setup>) -> bool {
    setup.lead().feedback == Feedback::Live
}

pub(super) fn team_steps(clock: Res<Clock>, setup: Res<Setup>) -> bool {
    setup.is_driven_from_outside && clock.phase == Phase::Training && clock.batch > 0
}

pub(super) fn step_among_estimate(
    agents: Query<&mut OutsideAgent>,
    (mut team, frozen): (ResMut<Team>, Res<Frozen>),
    (arena, clock, setup): (Res<Arena>, Res<Clock>, Res<Setup>),
) {
    let rewards = &frozen.0.rewards[arena.model.pairs_at(team.time)];
    let kernel = frozen.0.kernels.get(team.time).map(|kernel| &**kernel);
    team.step(agents, rewards, kernel, (&arena, &clock, &setup));
}

/// The crowd has just acted at the same time of the episode.
pub(super) fn step_among_crowd(
    agents: Query<&mut OutsideAgent>,
    (mut team, count): (ResMut<Team>, Res<CrowdCount>),
    (arena, clock, setup): (Res<Arena>, Res<Clock>, Res<Setup>),
) -> Result<()> {
    let (model, time) = (&*arena.model, team.time);
    let flows = &count.flows[model.pairs_at(time)];
    let mut rewards = vec![0.0; flows.len()];
    model.rewards(time, flows, &mut rewards)?;
    let kernel = model.layers.after(time).map(|_| model.kernel(time, flows)).transpose()?;
    team.step(agents, &rewards, kernel.as_deref(), (&arena, &clock, &setup));
    Ok(())
}

impl Team {
    /// The tables are those of the present time. An episode's last has no kernel.
    fn step(
        &mut self,
        mut agents: Query<&mut OutsideAgent>,
        rewards: &[f64],
        kernel: Option<&LayerKernel>,
        (arena, clock, setup): (&Arena, &Clock, &Setup),
    ) {
        let (model, layers) = (&*arena.model, &arena.model.layers);
        let key = TickKey::new(setup.seed, Purpose::Learner, clock.samples(setup));
        let (first, later) = (model.pairs_at(self.time).start, layers.after(self.time));
        self.time = later.unwrap_or(0);
        self.discount = later.map_or(0.0, |_| setup.model.discounts[0]);
        agents.iter_mut().for_each(|mut agent| {
            let agent = agent.bypass_change_detection();
            let (pair, bits) = (model.space.pair(agent.row, agent.action), key.draw(agent.number));
            let own = PopulationId::new(agent.population as usize);
            let state = match kernel {
                Some(kernel) => kernel.draw(pair - first, bits),
                None => arena.draw_start(own, bits),
            };
            self.choices[pair] += 1.0;
            agent.reward = rewards[pair - first];
            agent.row = layers.row(self.time, own, state);
        });
    }
}

pub(super) fn hand_in_choices(
    mut players: Query<&mut Player>,
    mut team: ResMut<Team>,
    arena: Res<Arena>,
) {
    for mut player in &mut players {
        let own = player.own_part(&arena.model, &team.choices);
        player.qmi.count_choices(&own);
    }
    team.choices.fill(0.0);
}

pub(super) fn observations(model: &LayeredModel, world: &World) -> Observations {
    let clock = world.resource::<Clock>();
    let is_waiting = clock.phase == Phase::Training || clock.ends_iteration;
    let Some(team) = world.get_resource::<Team>().filter(|_| is_waiting) else {
        return Observations::default();
    };
    let agents = all::<OutsideAgent>(world);
    let mut seen = Observations::blank(agents.len());
    seen.discounts.fill(team.discount);
    for agent in agents {
        let place = agent.number as usize;
        seen.states[place] = agent.row;
        seen.action_counts[place] = model.space.row(agent.row).len();
        seen.rewards[place] = agent.reward;
    }
    seen
}

/// Leaves each action for its agent's next step. If any is at fault, no step is to be taken.
pub(super) fn hand_out_actions(
    model: &LayeredModel,
    world: &mut World,
    actions: &[ActionId],
) -> Result<()> {
    ensure_one_action_each(actions.len(), world.resource::<Setup>().lead().count as usize)?;
    let mut first_fault: Option<(usize, StateId)> = None;
    world.query::<&mut OutsideAgent>().iter_mut(world).for_each(|mut agent| {
        let place = agent.number as usize;
        agent.action = actions[place];
        let is_illegal = agent.action.index() >= model.space.row(agent.row).len();
        if is_illegal && first_fault.is_none_or(|(first, _)| place < first) {
            first_fault = Some((place, agent.row));
        }
    });
    first_fault.map_or(Ok(()), |(place, row)| {
        let (action, state) = (actions[place].index(), model.layers.describe_row(row));
        let message =
            format!("entry {place} of the actions: there is no action {action} in {state}");
        Err(Error::input(message))
    })
}

pub(super) fn save_team(world: &World, out: &mut StateWriter) -> Result<()> {
    let Some(team) = world.get_resource::<Team>() else { return Ok(()) };
    let mut agents = all::<OutsideAgent>(world);
    sort_by_whole(&mut agents, |agent| agent.number.into());
    out.put("team", team)?;
    out.put("outside_agents", &agents)
}

pub(super) fn restore_team(world: &mut World, saved: StateReader<'_>) -> Result<()> {
    if !world.contains_resource::<Team>() {
        return Ok(());
    }
    world.insert_resource(saved.get::<Team>("team")?);
    let agents: Vec<OutsideAgent> = saved.get("outside_agents")?;
    for mut agent in world.query::<&mut OutsideAgent>().iter_mut(world) {
        *agent = *agents.get(agent.number as usize).ok_or_else(misfit)?;
    }
    Ok(())
}
