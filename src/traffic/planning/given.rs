//! The finite game of a city whose crowd keeps to routes that were handed over.

use std::sync::Arc;

use super::crowd::RoadCrowd;
use super::kernel::RoadKernel;
use super::publishing::routes_of_table;
use crate::basics::error::Result;
use crate::referee::{Consensus, Gains};
use crate::sim::{Published, Setup, Workers, gains_in_a_crowd};
use crate::traffic::game::Traffic;
use crate::traffic::loading::Loading;
use crate::traffic::referee::RoadReferee;
use crate::traffic::route_policy::RoutePolicy;
use crate::traffic::tabular::TabularTraffic;

impl RoutePolicy {
    /// The routes of a policy by pair, whose own population is `induced`.
    pub fn of_table(traffic: &Arc<Traffic>, policy: &[f64], induced: &[f64]) -> Result<Self> {
        let own = Consensus {
            estimate: induced.to_vec(),
            policy: policy.to_vec(),
            ..Consensus::default()
        };
        let routes = routes_of_table(traffic, &TabularTraffic::new(Arc::clone(traffic))?, &own);
        Ok(Self { routes, traps_vehicles: induced.last().is_none_or(|between| *between == 0.0) })
    }

    /// Nothing is measured of routes that trap vehicles.
    pub fn gains(&self, traffic: &Arc<Traffic>, setup: &Setup, threads: usize) -> Result<Gains> {
        if self.traps_vehicles {
            return Ok(Gains::default());
        }
        let kernel = Arc::new(RoadKernel::new(Arc::clone(traffic), None));
        let mut setup = Setup {
            referee: Arc::new(RoadReferee::new(Arc::clone(traffic))),
            recipes: vec![kernel.planning_drivers()],
            crowd_kernel: kernel.clone(),
            finite_game: kernel,
            ..setup.clone()
        };
        setup.terms.game = traffic.clone();
        let flows = Loading::of(traffic, &self.routes, &Workers::new(threads)).flows;
        // The vehicles set out one after another.
        let warm_up = traffic.least_trip_ticks.ceil() as u64 + 1;
        gains_in_a_crowd(&setup, threads, warm_up, &|world| {
            let estimate = traffic.shares(&flows);
            world.resource_mut::<Published>().groups =
                vec![Consensus { estimate, ..Consensus::default() }];
            *world.resource_mut::<RoadCrowd>().routes.renew() = self.routes.clone();
            Ok(())
        })
    }
}
