//! The commuter of a softmax policy. It draws a route to try by the logit rule, at the costs that it can know:
//! yesterday's if it is told them, and otherwise those of empty roads. It then corrects for what it did not
//! know by Metropolis and Hastings's rule, so at steady costs its habit has exactly the logit chances.

use std::sync::Arc;

use super::commuter::Drive;
use crate::basics::random::{draw_for, unit};
use crate::basics::space::StateId;
use crate::traffic::game::Traffic;
use crate::traffic::map::Route;
use crate::traffic::tabular::TabularTraffic;

/// Where circles outweigh arriving, each link is taken to cost this much more, over θ, or else twice that, and so on.
const LEAST_SURCHARGE: f64 = 0.25;

pub(super) struct LogitChoice {
    game: Arc<TabularTraffic>,
    dispersion: f64,
    /// By link: what routes are drawn by.
    costs: Vec<f64>,
    /// By state.
    to_go: Vec<f64>,
}

impl LogitChoice {
    /// `None` unless the policy is a softmax.
    pub fn at_free_flow(traffic: &Arc<Traffic>, free_costs: &[f64]) -> Option<Self> {
        traffic.dispersion?;
        let game =
            TabularTraffic::new(Arc::clone(traffic)).expect("the scenario has checked its size");
        Self::new(Arc::new(game), free_costs)
    }

    pub fn at(&self, costs: &[f64]) -> Option<Self> {
        Self::new(Arc::clone(&self.game), costs)
    }

    fn new(game: Arc<TabularTraffic>, costs: &[f64]) -> Option<Self> {
        let logit = game.logit()?;
        let dispersion = logit.dispersion;
        let surcharges =
            (0..f64::MAX_EXP).map(|doublings| LEAST_SURCHARGE * 2f64.powi(doublings) / dispersion);
        let (costs, to_go) = [0.0].into_iter().chain(surcharges).find_map(|surcharge| {
            let costs: Vec<f64> = costs.iter().map(|cost| cost + surcharge).collect();
            logit.load_at(&costs).map(|loaded| (costs, loaded.to_go))
        })?;
        Some(Self { game, dispersion, costs, to_go })
    }

    /// `key` is the commuter's own for the day.
    pub fn draw(&self, trip: usize, key: u64) -> Route {
        let layout = &self.game.layout;
        let (mut state, mut route) = (layout.departures[trip], Vec::new());
        while let Some((last, others)) = layout.choices(state).split_last() {
            let chance = |next: StateId| {
                let cost = layout.link_of(next).map_or(0.0, |link| self.costs[link.index()]);
                (self.dispersion * (self.to_go[state.index()] - cost - self.to_go[next.index()]))
                    .exp()
            };
            let mut luck = unit(draw_for(key, 1 + route.len() as u32));
            let is_taken = |next: &&StateId| {
                luck -= chance(**next);
                luck < 0.0
            };
            state = *others.iter().find(is_taken).unwrap_or(last);
            route.extend(layout.link_of(state));
        }
        route.into()
    }

    /// Whether today's `trial` takes the place of yesterday's `habit`.
    pub fn keeps(&self, habit: Drive<'_>, trial: Drive<'_>, key: u64) -> bool {
        let surprise = |drive: Drive<'_>| {
            drive.paid().map(|(link, cost)| cost - self.costs[link.index()]).sum::<f64>()
        };
        unit(draw_for(key, 0)) < (self.dispersion * (surprise(habit) - surprise(trial))).exp()
    }
}
