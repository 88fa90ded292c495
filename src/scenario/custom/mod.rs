//! The `Custom` game of a scenario, and the ring's `stimulus`: from RON to compiled formulas.

mod cases;
mod defaults;
mod forms;
mod layers;
mod names;
mod spaces;
mod spec;
#[cfg(test)]
mod tests;

pub(super) use defaults::{of as measured_defaults, typical_gap};
pub(crate) use forms::Formula;
pub(crate) use spec::CustomSpec;

use super::built::BuiltGame;
use super::source::ScenarioSource;
use crate::basics::error::{Error, Result};
use crate::basics::text::suggest;
use crate::formula::{Inputs, Meaning, Nowhere, Specialiser, Variable, Vocabulary};
use crate::game::Layers;
use crate::game::custom::{Custom, LayeredCustom, Rules};
use crate::game::layered::LayeredModel;
use spec::ActionsSpec;

pub(super) fn build(spec: &CustomSpec, source: &ScenarioSource) -> Result<BuiltGame> {
    let mut vocabulary = names::of_parameters(&spec.parameters)?;
    let layout = spaces::layout(&spec.states, &mut vocabulary)
        .map_err(|error| error.in_field("game.states"))?;
    let actions = spaces::actions(&spec.actions, &layout, &mut vocabulary)
        .map_err(|error| error.in_field("game.actions"))?;
    let has_moves = matches!(spec.actions, ActionsSpec::Moves);
    let is_named = has_moves || matches!(spec.actions, ActionsSpec::Named(_));
    let named_actions = if is_named { &actions[..] } else { &[] };
    names::add_game(&mut vocabulary, &spec.parameters, &layout, named_actions, has_moves)?;
    let given_layers = layers::read(spec, &layout, &mut vocabulary)?;
    let start = spec.start.as_ref().map(|start| start.parse("game.start", &mut vocabulary, None));
    let start = start.transpose()?;

    let mut reader = cases::Reader::new(&mut vocabulary, &layout, &actions);
    let legal = reader.legal(spec.legal.as_ref())?;
    let rewards = reader.rewards(&spec.reward)?;
    let transitions = reader.transitions(&spec.transitions)?;
    let unused = unused_parameters(spec, &vocabulary, source)?;
    let rules = Rules { layout, actions, legal, rewards, transitions };
    let knows_actions = vocabulary.reads_actions || vocabulary.counts_actions;
    if given_layers.is_some() || knows_actions || rules.next_states_read_population() {
        let only_layer = || Layers::new(None, Vec::new(), layers::state_names(&rules.layout));
        let layers = given_layers.map_or_else(only_layer, Ok)?;
        let inputs = Inputs {
            states: layers.state_count(),
            actions: if vocabulary.reads_actions { rules.actions.len() } else { 0 },
            has_pairs: vocabulary.reads_pairs,
            populations: layers.population_names().len(),
        };
        let rules = LayeredCustom::new(rules, layers, inputs, start.as_ref())?;
        let floor = rules.floor_binds().then(|| crate::formula::FLOOR_WARNING.to_owned());
        let mut model = LayeredModel::new(Box::new(rules))?;
        model.notes = model.try_extreme_crowds()?.into_iter().chain(floor).chain(unused).collect();
        return Ok(BuiltGame::Layered(model.into()));
    }
    let mut game = Custom::new(rules)?;
    game.notes.extend(unused);
    let defaults = defaults::of(&game);
    Ok(BuiltGame::new(game, defaults))
}

/// A warning about those in the file. One that only an override gives is a misspelling.
fn unused_parameters(
    spec: &CustomSpec,
    vocabulary: &Vocabulary,
    source: &ScenarioSource,
) -> Result<Option<String>> {
    let names = || spec.parameters.0.iter().map(|(name, _)| name.as_str());
    let field = |name: &str| format!("game.parameters.{name}");
    let unused: Vec<&str> = names().filter(|name| !vocabulary.is_used(name)).collect();
    if let Some(stray) = unused.iter().find(|name| source.is_added(&field(name))) {
        let others: Vec<&str> = names().filter(|name| name != stray).collect();
        let error = Error::input(format!("the game has no parameter `{stray}`"));
        return Err(error.with_help(suggest(stray, &others)).in_field(field(stray)));
    }
    let listed: Vec<String> = unused.iter().take(8).map(|name| format!("`{name}`")).collect();
    let more = if unused.len() > listed.len() { " and more" } else { "" };
    Ok((!unused.is_empty()).then(|| format!("No formula uses {}{more}.", listed.join(", "))))
}

/// The ring's b(x) in every cell.
pub(super) fn stimulus(formula: &Formula, cells: usize, offset: f64) -> Result<Vec<f64>> {
    const FIELD: &str = "game.stimulus";
    let mut vocabulary = Vocabulary::new();
    vocabulary.define("x", Meaning::Variable(Variable::X));
    vocabulary.define("s", Meaning::Variable(Variable::STATE));
    vocabulary.define("cells", Meaning::Number(cells as f64));
    vocabulary.define("stimulus_offset", Meaning::Number(offset));
    let expr = formula.parse(FIELD, &mut vocabulary, None)?;
    let mut formulas = Specialiser::new(&Nowhere);
    let values = (0..cells).map(|cell| {
        formulas.set(Variable::STATE, cell as f64);
        formulas.set(Variable::X, cell as f64 / cells as f64);
        let value = formulas.number(&expr, "the stimulus");
        value.map_err(|error| error.about(&format!("cell {cell}")).in_field(FIELD))
    });
    values.collect()
}
