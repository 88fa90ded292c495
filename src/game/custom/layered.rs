//! A custom game with a horizon, a start, `nu` or several populations.

use super::Rules;
use super::compile::Pair;
use super::layer::{Layer, Occasion};
use super::setting::Setting;
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::basics::space::{ActionId, PopulationId, StateId};
use crate::formula::{Expr, Inputs, Specialiser, Terrain, Variable};
use crate::game::layered::LayeredRules;
use crate::game::{Layers, Part, Row, Shape, Transitions};

pub(crate) struct LayeredCustom {
    rules: Rules,
    layers: Layers,
    inputs: Inputs,
    /// By population, then by time. One stands for all times if no formula reads the time.
    compiled: Vec<Vec<Layer>>,
    starts: Vec<Vec<f64>>,
    motion_reads_population: bool,
}

impl LayeredCustom {
    pub fn new(rules: Rules, layers: Layers, inputs: Inputs, start: Option<&Expr>) -> Result<Self> {
        let (setting, mut work) = (Setting::new(&rules, inputs), 0);
        let (mut compiled, mut starts, mut pairs) = (Vec::new(), Vec::new(), 0);
        for population in layers.populations() {
            let mut compile = |time: usize, first: Option<&Layer>| {
                let occasion =
                    Occasion { time, population, has_moves: layers.after(time).is_some() };
                Layer::new(&setting, occasion, first, &mut work)
                    .map_err(|error| within(error, &layers, time, population))
            };
            let first = compile(0, None)?;
            pairs += first.motion.space.pair_count() as u64 * layers.time_count() as u64;
            limits::LAYERED_PAIRS.admit(pairs).map_err(|error| error.in_field("game"))?;
            let later = 1..if first.reads_time { layers.time_count() } else { 1 };
            let later: Vec<_> =
                later.map(|time| compile(time, Some(&first))).collect::<Result<_>>()?;
            compiled.push([first].into_iter().chain(later).collect::<Vec<_>>());
            starts.push(start_weights(&setting, population, start, &mut work)?);
        }
        Ok(Self {
            motion_reads_population: compiled
                .iter()
                .flatten()
                .any(|layer| layer.motion.reads_population()),
            rules,
            layers,
            inputs,
            compiled,
            starts,
        })
    }

    /// Whether `ln` raises a positive argument to its floor among an even crowd.
    pub fn floor_binds(&self) -> bool {
        let share = 1.0 / self.layers.state_count() as f64;
        self.compiled.iter().flatten().any(|layer| layer.floor_binds(share))
    }

    fn layer(&self, time: usize, population: PopulationId) -> &Layer {
        let by_time = &self.compiled[population.index()];
        by_time.get(time).unwrap_or(&by_time[0])
    }

    fn input_values(&self, time: usize, mut flows: &[f64]) -> Vec<f64> {
        let (inputs, mut values) = (self.inputs, vec![0.0; self.inputs.count()]);
        for (population, share) in self.layers.populations().zip(self.layers.shares()) {
            let layer = &self.layer(time, population).motion;
            for state in layer.space.states() {
                let (pairs, state) = (layer.space.row(state), state.index());
                let mass: f64 = flows[pairs.clone()].iter().sum();
                values[state] += share * mass;
                if inputs.populations > 0 {
                    values[inputs.of_population(population.index(), state)] = mass;
                }
                for pair in pairs.filter(|_| inputs.actions > 0) {
                    let action = layer.actions[pair] as usize;
                    values[inputs.of_action(action)] += share * flows[pair];
                    if inputs.has_pairs {
                        values[inputs.of_pair(state, action)] += share * flows[pair];
                    }
                }
            }
            flows = &flows[layer.space.pair_count()..];
        }
        values
    }
}

fn within(error: Error, layers: &Layers, time: usize, population: PopulationId) -> Error {
    match layers.describe_layer(time, population).as_str() {
        "" => error,
        layer => error.about(&format!("the rules{layer}")),
    }
}

fn start_weights(
    setting: &Setting<'_>,
    population: PopulationId,
    start: Option<&Expr>,
    work: &mut u64,
) -> Result<Vec<f64>> {
    let (rules, mut formulas) = (setting.rules, Specialiser::new(setting));
    formulas.set(Variable::POPULATION, population.index() as f64);
    formulas.work = *work;
    let weights = (0..setting.state_count()).map(|state| {
        rules.enter(Pair { state, action: 0 }, &mut formulas);
        let weight =
            start.map_or(Ok(1.0), |start| formulas.number(start, "the weight at the start"));
        weight.map_err(|error| error.about(&format!("state `{}`", rules.layout.name(state))))
    });
    let weights = weights.collect::<Result<_>>().map_err(|error| error.in_field("game.start"))?;
    *work = formulas.work;
    if [Variable::ACTION, Variable::DX, Variable::DY].iter().any(|one| formulas.has_read(*one)) {
        return Err(Error::input("the start cannot depend on the action").in_field("game.start"));
    }
    Ok(weights)
}

impl LayeredRules for LayeredCustom {
    fn layers(&self) -> &Layers {
        &self.layers
    }

    fn action_count(&self, row: StateId) -> usize {
        let Row { time, population, state } = self.layers.about(row);
        self.layer(time, population).motion.space.row(state).len()
    }

    fn action_name(&self, row: StateId, action: ActionId) -> String {
        let Row { time, population, state } = self.layers.about(row);
        let layer = &self.layer(time, population).motion;
        self.rules.actions[layer.actions[layer.space.pair(state, action)] as usize].name.clone()
    }

    fn start(&self, population: PopulationId) -> Vec<f64> {
        self.starts[population.index()].clone()
    }

    fn reads_actions(&self) -> bool {
        self.inputs.actions > 0
    }

    fn motion_reads_population(&self) -> bool {
        self.motion_reads_population
    }

    fn rewards(&self, time: usize, flows: &[f64], mut rewards: &mut [f64]) -> Result<()> {
        let inputs = self.input_values(time, flows);
        for layer in self.layers.populations().map(|population| self.layer(time, population)) {
            let (own, rest) = rewards.split_at_mut(layer.motion.space.pair_count());
            layer.fill_rewards(&inputs, own);
            rewards = rest;
        }
        Ok(())
    }

    fn transitions(&self, time: usize, flows: &[f64], table: &mut Transitions) -> Result<()> {
        let inputs = self.input_values(time, flows);
        self.layers.populations().try_for_each(|population| {
            let pushed =
                self.layer(time, population).motion.push_moves(&self.rules, &inputs, table);
            pushed.map_err(|error| within(error, &self.layers, time, population))
        })
    }

    fn describe(&self) -> String {
        self.rules.describe_game()
    }

    fn shape(&self) -> Shape {
        self.rules.layout.shape()
    }

    #[cfg(feature = "python")]
    fn action_columns(&self) -> Option<(usize, Vec<u32>)> {
        let at = |time| self.layers.populations().map(move |own| self.layer(time, own));
        let layers = (0..self.layers.time_count()).flat_map(at);
        Some((
            self.rules.actions.len(),
            layers.flat_map(|one| &one.motion.actions).copied().collect(),
        ))
    }

    fn field_of(&self, part: Part) -> &'static str {
        if part == Part::Reward { "game.reward" } else { "game.transitions" }
    }
}
