//! A crowd with no learners, in which everyone follows a policy that was handed over.

use bevy_ecs::prelude::*;

use super::clock::{Clock, Phase};
use super::learners::Published;
use super::recorders::{Probes, freeze_policy};
use super::setup::Setup;
use super::simulation::Simulation;
use crate::basics::abandon::leave_if_abandoned;
use crate::basics::error::Result;
use crate::referee::{Consensus, Detail, Gains};

/// What one vehicle gains by deviating from `policy`, which is by pair.
pub(crate) fn gains_of_policy(setup: &Setup, policy: &[f64], threads: usize) -> Result<Gains> {
    gains_in_a_crowd(setup, threads, 0, &|world| {
        world.resource_mut::<Published>().groups =
            vec![Consensus { policy: policy.to_vec(), ..Consensus::default() }];
        setup.crowd_kernel.adopt(world).map(drop)
    })
}

/// `hand_over` gives the crowd its policy, which is frozen after the ticks of the `warm_up`.
pub(crate) fn gains_in_a_crowd(
    setup: &Setup,
    threads: usize,
    warm_up: u64,
    hand_over: &dyn Fn(&mut World) -> Result<()>,
) -> Result<Gains> {
    let mut setup =
        Setup { is_driven_from_outside: false, adoption: 1.0, ticks: 0, ..setup.clone() };
    setup.terms.groups.truncate(1);
    setup.recipes.truncate(1);
    setup.terms.is_n_player = false;
    let lead = &mut setup.terms.groups[0];
    (lead.members, lead.is_team, lead.is_outside, lead.is_of_players) = (0, false, false, false);
    lead.routes = None;
    lead.feedback = crate::results::Feedback::Estimate;

    let mut simulation = Simulation::of(&setup, Detail::Lean, threads);
    simulation.world_mut().resource_mut::<Clock>().phase = Phase::Settling;
    hand_over(simulation.world_mut())?;
    (0..warm_up).try_for_each(|_| simulation.step())?;
    freeze_policy(simulation.world_mut())?;
    simulation.run_until(|_| {
        leave_if_abandoned();
        Ok(false)
    })?;
    Ok(simulation.world().resource::<Probes>().gains(0))
}
