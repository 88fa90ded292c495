//! What a group of learners believes as a whole, and its publication to the crowd.

use std::borrow::Cow;

use bevy_ecs::prelude::*;

use super::learner::{Learner, in_order};
use crate::basics::error::Result;
use crate::basics::random::keyed::TickKey;
use crate::basics::random::{Purpose, normalise};
use crate::learn::Group;
use crate::referee::Consensus;
use crate::referee::exact::distance;
use crate::sim::census::Census;
use crate::sim::clock::Clock;
use crate::sim::crowd::adopt;
use crate::sim::recorders::History;
use crate::sim::setup::Setup;
use crate::sim::vehicle::{Player, VersionedPosition};

/// Gives a state that nobody has visited the plain mean of the policies.
const TIE_BREAK: f64 = 1e-12;

/// By group, as of the last iteration that the crowd or the history needed.
#[derive(Resource, Debug)]
pub(crate) struct Published {
    pub groups: Vec<Consensus>,
}

impl Published {
    /// What the verdict is about. That is the lead group, or among players the whole crowd: at an
    /// equilibrium, groups may split any way between choices that cost the same.
    pub fn judged(&self, setup: &Setup) -> Cow<'_, Consensus> {
        let lead = &self.groups[0];
        let is_alike =
            |own: &Consensus| !own.policy.is_empty() && own.estimate.len() == lead.estimate.len();
        if !setup.has_players() || self.groups.len() == 1 || !self.groups.iter().all(is_alike) {
            return Cow::Borrowed(lead);
        }
        let game = &*setup.game;
        let shares_by_population = shares_of_groups(setup);
        let mut whole = Consensus { q: Vec::new(), ..lead.clone() };
        for state in game.space().states() {
            let pairs = game.space().row(state);
            let places = if game.layers().is_some() {
                pairs.clone()
            } else {
                state.index()..state.index() + 1
            };
            let shares = &shares_by_population[game.population_of(state).index()];
            whole.estimate[places.clone()].fill(0.0);
            whole.policy[pairs.clone()].fill(0.0);
            for (share, own) in shares.iter().zip(&self.groups) {
                places
                    .clone()
                    .for_each(|place| whole.estimate[place] += share * own.estimate[place]);
                let weight = share * (own.estimate[places.clone()].iter().sum::<f64>() + TIE_BREAK);
                pairs.clone().for_each(|pair| whole.policy[pair] += weight * own.policy[pair]);
            }
            normalise(&mut whole.policy[pairs]);
        }
        Cow::Owned(whole)
    }

    /// The estimate of a lead group that the crowd counts, by census position.
    pub fn lead_masses(&self, setup: &Setup) -> Vec<f64> {
        let game = &*setup.game;
        let estimate = &self.judged(setup).estimate;
        match game.layers() {
            None => estimate.clone(),
            Some(_) => game
                .space()
                .states()
                .map(|row| estimate[game.space().row(row)].iter().sum())
                .collect(),
        }
    }
}

/// By population, and then by group. Followers count with the lead group, whose policy they have.
fn shares_of_groups(setup: &Setup) -> Vec<Vec<f64>> {
    let of_population = |population: &f64| {
        let members = |group: &Group| match group.is_of_players {
            true => population * group.members as f64,
            false => group.members as f64 / group.populations as f64,
        };
        let mut shares: Vec<f64> = setup.groups.iter().map(members).collect();
        let vacant = population * setup.vehicles as f64 - shares.iter().sum::<f64>();
        shares[0] += vacant.clamp(0.0, setup.followers() as f64);
        normalise(&mut shares);
        shares
    };
    setup.game.population_shares().iter().map(of_population).collect()
}

/// `members` are all of `group`, in order.
pub(crate) fn consensus(members: &[&Learner], group: &Group, iteration: u64) -> Result<Consensus> {
    let populations = group.populations as usize;
    if populations == 1 {
        return of_one_population(members, group, iteration);
    }
    let of_population = |population: usize| {
        let own: Vec<&Learner> =
            members[population..].iter().step_by(populations).copied().collect();
        of_one_population(&own, group, iteration)
    };
    let parts: Vec<Consensus> = (0..populations).map(of_population).collect::<Result<_>>()?;
    let whole = |table: fn(&Consensus) -> &[f64]| {
        join(members.iter().copied().zip(parts.iter().map(table)))
    };
    Ok(Consensus {
        estimate: whole(|part| &part.estimate),
        policy: whole(|part| &part.policy),
        q: if parts[0].q.is_empty() { Vec::new() } else { whole(|part| &part.q) },
        spread: parts.iter().map(|part| part.spread).sum::<f64>() / populations as f64,
    })
}

/// One list for the whole game, from a learner of each population with a list of its own.
pub(crate) fn join<'a>(parts: impl Iterator<Item = (&'a Learner, &'a [f64])>) -> Vec<f64> {
    let mut whole = Vec::new();
    for (learner, part) in parts {
        let Some(layered) = learner.knowledge().layered() else { return part.to_vec() };
        let space = learner.own.states.game.space();
        whole.resize(space.pair_count(), 0.0);
        layered.rows.copy((&learner.knowledge().space, part), (space, &mut whole));
    }
    whole
}

fn of_one_population(members: &[&Learner], group: &Group, iteration: u64) -> Result<Consensus> {
    let first = members[0].knowledge();
    if let [only] = members {
        let (policy, q) = only.policy(group, iteration)?;
        return Ok(Consensus { estimate: first.mean_field().to_vec(), policy, q, spread: 0.0 });
    }
    let space = &first.space;
    let share = 1.0 / members.len() as f64;
    let mut estimate = vec![0.0; first.mean_field().len()];
    let mut masses = vec![0.0; space.state_count()];
    let mut policy = vec![0.0; space.pair_count()];
    let mut q = vec![0.0; space.pair_count()];
    let add = |means: &mut [f64], own: &[f64]| {
        means.iter_mut().zip(own).for_each(|(mean, own)| *mean += share * own)
    };
    for learner in members {
        let (own_policy, own_q) = learner.policy(group, iteration)?;
        for (state, mass) in space.states().zip(learner.knowledge().estimate()) {
            space.row(state).for_each(|pair| policy[pair] += (mass + TIE_BREAK) * own_policy[pair]);
        }
        add(&mut estimate, learner.knowledge().mean_field());
        add(&mut masses, learner.knowledge().estimate());
        q.truncate(own_q.len());
        add(&mut q, &own_q);
    }
    space.states().for_each(|state| normalise(&mut policy[space.row(state)]));
    let distances = members.iter().map(|learner| distance(learner.knowledge().estimate(), &masses));
    let times = first.layered().map_or(1, |layered| layered.rows.times);
    Ok(Consensus { estimate, policy, q, spread: share * distances.sum::<f64>() / times as f64 })
}

pub(crate) fn publish(
    learners: Query<&Learner>,
    followers: Query<(), (With<VersionedPosition>, Without<Player>)>,
    mut published: ResMut<Published>,
    history: Res<History>,
    clock: Res<Clock>,
    setup: Res<Setup>,
) -> Result<()> {
    let wanted = match history.is_due(clock.iteration) {
        true => setup.groups.len(),
        false => usize::from(!followers.is_empty()),
    };
    let groups = published.groups.iter_mut().enumerate().take(wanted);
    for (index, agreed) in groups.filter(|(index, _)| !setup.groups[*index].is_counted_by_crowd()) {
        let members = in_order(learners.iter().filter(|learner| learner.group == index));
        *agreed = consensus(&members, &setup.groups[index], clock.iteration)?;
    }
    Ok(())
}

/// The crowd gets the lead group's policy. All of it adopts the final one.
pub(crate) fn hand_to_crowd(world: &mut World) -> Result<()> {
    let newest = world.resource::<Setup>().crowd_kernel.clone().adopt(world)?;
    let setup = world.resource::<Setup>();
    let iteration = world.resource::<Clock>().iteration;
    if setup.versions() > 1 {
        let share = if iteration + 1 == setup.iterations { 1.0 } else { setup.adoption };
        let key = TickKey::new(setup.seed, Purpose::Adoption, iteration);
        adopt(world, world.resource::<Census>().code, newest, share, key);
    }
    Ok(())
}
