//! All that is special to traffic assignment: its game, its solver, its learners, its referee and
//! its results.

mod assignment;
mod catalogue;
mod changes;
mod commuting;
mod costs;
mod dealing;
mod flows;
mod game;
mod layout;
mod loading;
mod map;
mod planning;
mod queues;
mod referee;
mod roads;
mod route_policy;
mod routes;
mod search;
mod streets;
mod tables;
mod tabular;
mod trip_costs;

pub(crate) use assignment::cheapest_total;
pub(crate) use assignment::{assign, optimise};
pub(crate) use commuting::CommuterKernel;
pub(crate) use costs::Weights;
pub(crate) use game::Traffic;
pub(crate) use planning::RoadKernel;
pub(crate) use queues::{
    QueueKernel, RushHour, Storage, judge_routes, solve_rush_hour, usual_days,
};
pub(crate) use referee::{RoadReferee, measure_routes, score_routes};
pub(crate) use roads::{Class, Externality, Roads};
pub(crate) use route_policy::{RoutePolicy, junction_name};
pub(crate) use tabular::TabularTraffic;
