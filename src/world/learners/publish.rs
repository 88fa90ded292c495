//! What a group of learners believes as a whole, and its publication to the crowd.

use bevy_ecs::prelude::*;
use serde::{Deserialize, Serialize};

use super::Learner;
use crate::exact::distance;
use crate::persist::persist;
use crate::random::Purpose;
use crate::random::keyed::TickKey;
use crate::world::crowd::{Editions, Position, Vehicle, adopt};
use crate::world::referee::History;
use crate::world::{Clock, Setup};

/// For a lone learner, this is simply its own estimate, policy and values.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Consensus {
    /// The mean of the learners' estimates.
    pub estimate: Vec<f64>,
    /// The learners' policies, each weighted by the time that it spends in the state. Vehicles that
    /// all followed this would be spread like the learners.
    pub policy: Vec<f64>,
    /// The mean of the values that they act on.
    pub q: Vec<f64>,
    /// The mean distance from a learner's estimate to `estimate`.
    pub spread: f64,
}

impl Consensus {
    fn of(members: &[&Learner], setup: &Setup, iteration: u64) -> Self {
        let (space, group) = (&setup.model.space, &setup.groups[members[0].group]);
        let estimates = || members.iter().map(|learner| &learner.tourist.knowledge.estimate);
        if let [only] = members {
            let (policy, q) = only.policy(group, iteration);
            return Self {
                estimate: only.tourist.knowledge.estimate.clone(),
                policy,
                q,
                spread: 0.0,
            };
        }
        // Gives a state that nobody has visited the plain mean.
        const TIE_BREAK: f64 = 1e-12;
        let share = 1.0 / members.len() as f64;
        let (mut estimate, mut policy, mut q) = (
            vec![0.0; space.state_count()],
            vec![0.0; space.pair_count()],
            vec![0.0; space.pair_count()],
        );
        for (learner, masses) in members.iter().zip(estimates()) {
            let (own_policy, own_q) = learner.policy(group, iteration);
            for (state, mass) in space.states().zip(masses) {
                estimate[state.index()] += share * mass;
                for pair in space.row(state) {
                    policy[pair] += (mass + TIE_BREAK) * own_policy[pair];
                    q[pair] += share * own_q[pair];
                }
            }
        }
        space.states().for_each(|state| crate::random::normalise(&mut policy[space.row(state)]));
        let spread = share * estimates().map(|own| distance(own, &estimate)).sum::<f64>();
        Self { estimate, policy, q, spread }
    }
}

/// By group, as of the last iteration that the crowd or the history needed.
#[derive(Resource, Debug, Default)]
pub(in crate::world) struct Published {
    pub groups: Vec<Consensus>,
}

persist!(Published: groups);

/// The crowd gets the lead group's policy. All of it adopts the final one.
pub(in crate::world) fn publish_policy(
    (learners, mut followers): (Query<&Learner>, Query<(&Vehicle, &mut Position)>),
    (mut published, mut editions): (ResMut<Published>, ResMut<Editions>),
    (history, clock, setup): (Res<History>, Res<Clock>, Res<Setup>),
) {
    let wanted = if history.is_due(clock.iteration) {
        setup.groups.len()
    } else {
        usize::from(setup.followers() > 0)
    };
    published.groups.resize_with(setup.groups.len(), Consensus::default);
    for (index, consensus) in published.groups.iter_mut().enumerate().take(wanted) {
        let members: Vec<&Learner> =
            learners.iter().filter(|learner| learner.group == index).collect();
        *consensus = Consensus::of(&members, &setup, clock.iteration);
    }
    if setup.followers() > 0 {
        let newest = editions.publish(&published.groups[0].policy);
        if setup.editions() > 1 {
            let share =
                if clock.iteration + 1 == setup.iterations { 1.0 } else { setup.crowd.adoption };
            adopt(
                &mut followers,
                newest,
                share,
                TickKey::new(setup.seed, Purpose::Adoption, clock.iteration),
                &setup.model,
            );
        }
    }
}
