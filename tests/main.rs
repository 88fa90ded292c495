//! The tests of the public interface, in one program, since each program takes long to link.

mod advice;
mod architecture;
mod audit;
mod baselines;
mod command;
mod common;
mod compatibility;
mod custom_games;
mod engine;
mod episodes;
mod hard_games;
mod judging;
mod kept_work;
mod many_learners;
mod networks;
mod planning;
mod players;
mod queues;
mod referee;
mod report;
mod rust_game;
mod simulation;
mod sweeps;
mod teams;
mod traffic;
mod verdicts;
