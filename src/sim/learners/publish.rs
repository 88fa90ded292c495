//! What a group of learners believes as a whole, and its publication to the crowd.

use bevy_ecs::prelude::*;

use super::Learner;
use super::learner::in_order;
use crate::basics::error::Result;
use crate::basics::random::Purpose;
use crate::basics::random::keyed::TickKey;
use crate::referee::Consensus;
use crate::referee::exact::distance;
use crate::sim::Clock;
use crate::sim::crowd::{PolicyVersions, Vehicle, VersionedPosition, adopt};
use crate::sim::recorders::History;
use crate::sim::setup::Setup;

/// `members` are one group, in order.
pub(crate) fn consensus(members: &[&Learner], setup: &Setup, iteration: u64) -> Result<Consensus> {
    let (space, group) = (&setup.model.space, &setup.groups[members[0].group]);
    let estimates = || members.iter().map(|learner| &learner.own.knowledge.estimate);
    if let [only] = members {
        let (policy, q) = only.policy(group, iteration)?;
        return Ok(Consensus {
            estimate: only.knowledge().estimate.clone(),
            policy,
            q,
            spread: 0.0,
        });
    }
    // Gives a state that nobody has visited the plain mean.
    const TIE_BREAK: f64 = 1e-12;
    let share = 1.0 / members.len() as f64;
    let mut estimate = vec![0.0; space.state_count()];
    let mut policy = vec![0.0; space.pair_count()];
    let mut q = vec![0.0; space.pair_count()];
    for (learner, masses) in members.iter().zip(estimates()) {
        let (own_policy, own_q) = learner.policy(group, iteration)?;
        for (state, mass) in space.states().zip(masses) {
            estimate[state.index()] += share * mass;
            for pair in space.row(state) {
                policy[pair] += (mass + TIE_BREAK) * own_policy[pair];
            }
        }
        q.truncate(own_q.len());
        q.iter_mut().zip(own_q).for_each(|(mean, own)| *mean += share * own);
    }
    space
        .states()
        .for_each(|state| crate::basics::random::normalise(&mut policy[space.row(state)]));
    let spread = share * estimates().map(|own| distance(own, &estimate)).sum::<f64>();
    Ok(Consensus { estimate, policy, q, spread })
}

/// By group, as of the last iteration that the crowd or the history needed.
#[derive(Resource, Debug, Default)]
pub(crate) struct Published {
    pub groups: Vec<Consensus>,
}

/// The crowd gets the lead group's policy. All of it adopts the final one.
pub(crate) fn publish_policy(
    (learners, mut followers): (Query<&Learner>, Query<(&Vehicle, &mut VersionedPosition)>),
    (mut published, mut versions): (ResMut<Published>, ResMut<PolicyVersions>),
    (history, clock, setup): (Res<History>, Res<Clock>, Res<Setup>),
) -> Result<()> {
    let wanted = if history.is_due(clock.iteration) {
        setup.groups.len()
    } else {
        usize::from(setup.followers() > 0)
    };
    published.groups.resize_with(setup.groups.len(), Consensus::default);
    for (index, agreed) in published.groups.iter_mut().enumerate().take(wanted) {
        let members = in_order(learners.iter().filter(|learner| learner.group == index));
        *agreed = consensus(&members, &setup, clock.iteration)?;
    }
    if setup.followers() > 0 {
        let newest = versions.publish(&published.groups[0].policy);
        if setup.versions() > 1 {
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

    Ok(())
}
