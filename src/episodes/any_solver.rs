//! Chooses the solver for a game with one table.
//!
//! Newton's method is the quickest for a soft policy. It reaches a greedy equilibrium only as a limit of
//! soft ones, which takes thousands of steps. The implicit replicator steps of layered games go straight
//! there, and a table is a game with one layer.

use std::sync::{Arc, OnceLock};

use super::exact::{Attempt, Problem as LayeredProblem, Solver};
use crate::basics::error::Result;
use crate::basics::policy::{Operator, uniform_policy};
use crate::basics::space::{ActionId, PopulationId, StateId};
use crate::game::layered::{LayeredModel, LayeredRules};
use crate::game::{Catalogue, Layers, Model, Transitions};
use crate::referee::TableSolver;
use crate::referee::exact::{Equilibrium, Guess, Problem, SAME, blend, distance, far_starts};

/// A descent from one takes a few times as long as that from the uniform policy.
const MOST_FAR_STARTS: usize = 2;
/// With more, a descent costs more than a figure beside the result is worth.
const FEW_TRANSITIONS: usize = 2000;

pub(crate) struct AnySolver {
    model: Arc<Model>,
    /// `None` if the game does not fit the limits of layered ones.
    as_layer: OnceLock<Option<LayeredModel>>,
}

/// One way to look for an equilibrium with the replicator steps.
type Search<'a> = &'a dyn Fn(&Solver<'_>) -> Result<Attempt>;

impl AnySolver {
    pub fn new(model: Arc<Model>) -> Self {
        Self { model, as_layer: OnceLock::new() }
    }

    fn prefers_steps(&self, problem: &Problem<'_>) -> bool {
        problem.operator.is_sharp() && !self.model.is_tiny()
    }

    /// `origin` is where the crowd sets out. `None` if the rules fail among some crowd on the way.
    fn by_steps(
        &self,
        problem: &Problem<'_>,
        origin: &[f64],
        search: Search<'_>,
    ) -> Option<Equilibrium> {
        let model = self.as_layer.get_or_init(|| OneLayer::of(&self.model).ok()).as_ref()?;
        let layered = LayeredProblem {
            origin,
            watch: problem.watch,
            ..LayeredProblem::new(model, self.model.discounts[0], problem.operator, problem.backup)
        };
        Solver::new(layered).and_then(|solver| search(&solver)).ok().map(Equilibrium::from)
    }

    /// The preferred solver's result, or the other's if only that one converges.
    fn either(
        &self,
        problem: &Problem<'_>,
        origin: &[f64],
        steps: Search<'_>,
        newton: &dyn Fn() -> Equilibrium,
    ) -> Equilibrium {
        let by_steps = || self.by_steps(problem, origin, steps);
        let is_final = |found: &Equilibrium| {
            found.converged() || !problem.watch.goes_on(format_args!("trying another solver"))
        };
        if self.prefers_steps(problem) {
            return by_steps().filter(is_final).unwrap_or_else(newton);
        }
        let found = newton();
        if is_final(&found) {
            found
        } else {
            by_steps().filter(Equilibrium::converged).unwrap_or(found)
        }
    }

    fn flows(&self, guess: Guess<'_>) -> Vec<f64> {
        let pairs = self.model.space.pairs().zip(guess.policy);
        pairs.map(|((state, _), chance)| guess.population[state.index()] * chance).collect()
    }
}

impl TableSolver for AnySolver {
    fn solve(&self, problem: &Problem<'_>, guess: Option<&[f64]>) -> Equilibrium {
        let Some(population) = guess else {
            return self
                .either(problem, &self.model.start, &|solver| solver.solve(), &|| problem.solve());
        };
        self.nearest(
            problem,
            Guess { population, policy: &problem.policy_against(population), crowd: population },
        )
    }

    fn nearest(&self, problem: &Problem<'_>, guess: Guess<'_>) -> Equilibrium {
        let steps = |solver: &Solver<'_>| {
            solver.nearest(guess.policy, &self.flows(guess), SAME, &|| solver.solve_to(1.0))
        };
        self.either(problem, guess.crowd, &steps, &|| problem.nearest(guess))
    }

    fn nearby(&self, problem: &Problem<'_>, guess: Guess<'_>) -> Equilibrium {
        let steps = |solver: &Solver<'_>| solver.nearby(guess.policy, &self.flows(guess), SAME);
        let found =
            self.prefers_steps(problem).then(|| self.by_steps(problem, guess.crowd, &steps));
        found.flatten().unwrap_or_else(|| problem.nearby(guess))
    }

    fn others(&self, problem: &Problem<'_>, known: &Equilibrium) -> Option<Vec<Equilibrium>> {
        if !self.prefers_steps(problem) || !problem.is_searched() {
            return problem.others(known);
        }
        let starts = far_starts(&self.model);
        let found =
            starts.iter().step_by(starts.len().div_ceil(MOST_FAR_STARTS)).filter_map(|start| {
                let response =
                    blend(&problem.policy_against(start), &uniform_policy(&self.model.space), 0.01);
                self.by_steps(problem, &known.population, &|solver| {
                    solver.descend_from(response.clone())
                })
            });
        Some(found.filter(Equilibrium::converged).collect())
    }

    fn distance_to_nash(&self, problem: &Problem<'_>, soft: &Equilibrium) -> Option<f64> {
        let sharp = problem.with_operator(Operator::GREEDY);
        let by_steps = || {
            let nash = self.by_steps(&sharp, &soft.population, &|solver| {
                solver.descend_from(soft.policy.clone())
            })?;
            nash.converged().then(|| distance(&nash.population, &soft.population))
        };
        let suits_steps =
            self.prefers_steps(&sharp) && self.model.successors.len() <= FEW_TRANSITIONS;
        suits_steps.then(by_steps).flatten().or_else(|| problem.distance_to_nash(soft))
    }
}

struct OneLayer {
    model: Arc<Model>,
    layers: Layers,
}

impl OneLayer {
    fn of(model: &Arc<Model>) -> Result<LayeredModel> {
        let layers = Layers::new(None, Vec::new(), model.state_names())?;
        LayeredModel::new(Box::new(Self { model: Arc::clone(model), layers }))
    }

    fn masses(&self, flows: &[f64]) -> Vec<f64> {
        let space = &self.model.space;
        space.states().map(|state| flows[space.row(state)].iter().sum()).collect()
    }
}

impl LayeredRules for OneLayer {
    fn layers(&self) -> &Layers {
        &self.layers
    }

    fn action_count(&self, row: StateId) -> usize {
        self.model.space.row(row).len()
    }

    fn action_name(&self, row: StateId, action: ActionId) -> String {
        self.model.action_name(row, action)
    }

    fn start(&self, _: PopulationId) -> Vec<f64> {
        self.model.start.clone()
    }

    fn reads_actions(&self) -> bool {
        false
    }

    fn motion_reads_population(&self) -> bool {
        self.model.game.motion_reads_population()
    }

    fn rewards(&self, _: usize, flows: &[f64], rewards: &mut [f64]) -> Result<()> {
        rewards.copy_from_slice(&self.model.rewards(&self.masses(flows)));
        Ok(())
    }

    fn transitions(&self, _: usize, flows: &[f64], table: &mut Transitions) -> Result<()> {
        let model = &*self.model;
        let kernel = model.kernel(&self.masses(flows));
        for pair in 0..model.space.pair_count() {
            table.push_row(
                model.transitions(pair).map(|step| (model.successors[step], kernel[step])),
            );
        }
        Ok(())
    }

    fn describe(&self) -> String {
        self.model.describe()
    }
}
