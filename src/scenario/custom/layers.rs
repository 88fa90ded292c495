//! Reads a custom game's horizon and populations, and gives them their names in formulas.

use super::spec::CustomSpec;
use crate::basics::error::{Error, Result};
use crate::basics::limits;
use crate::formula::{Meaning, Terrain, Variable, Vocabulary};
use crate::game::Layers;
use crate::game::custom::Layout;

/// `None` for a game that gives no horizon, populations or start. The states and the actions have
/// their names already.
pub(super) fn read(
    spec: &CustomSpec,
    layout: &Layout,
    vocabulary: &mut Vocabulary,
) -> Result<Option<Layers>> {
    if spec.horizon.is_none() && spec.populations.is_none() && spec.start.is_none() {
        return Ok(None);
    }
    let layers = Layers::new(
        horizon(spec, vocabulary)?,
        populations(spec, vocabulary)?,
        state_names(layout),
    )?;
    for (number, name) in layers.population_names().iter().enumerate() {
        let agrees =
            matches!(vocabulary.meaning(name), Some(Meaning::Number(n)) if *n == number as f64);
        if name == "mu" || vocabulary.meaning(name).is_some() && !agrees {
            return Err(Error::input(format!("`{name}` already has a meaning in formulas"))
                .with_help("give the population another name")
                .in_field("game.populations"));
        }
        vocabulary.define(name, Meaning::Number(number as f64));
    }
    if spec.populations.is_some() {
        vocabulary.has_populations = true;
        vocabulary.offer("population", Meaning::Variable(Variable::POPULATION));
    }
    if let Some(last) = layers.horizon() {
        vocabulary.offer("time", Meaning::Variable(Variable::TIME));
        vocabulary.offer("horizon", Meaning::Number(last as f64));
    }
    Ok(Some(layers))
}

pub(super) fn state_names(layout: &Layout) -> Vec<String> {
    (0..layout.state_count()).map(|state| layout.name(state)).collect()
}

fn horizon(spec: &CustomSpec, vocabulary: &mut Vocabulary) -> Result<Option<usize>> {
    const FIELD: &str = "game.horizon";
    let Some(formula) = &spec.horizon else { return Ok(None) };
    let last = formula.constant(FIELD, vocabulary)?;
    if last < 0.0 || (last - last.round()).abs() > 1e-9 {
        let message = format!("expected a whole number of at least 0, found {last}");
        return Err(Error::input(message).in_field(FIELD));
    }
    Ok(Some(last.round() as usize))
}

fn populations(spec: &CustomSpec, vocabulary: &mut Vocabulary) -> Result<Vec<(String, f64)>> {
    const FIELD: &str = "game.populations";
    let Some(entries) = &spec.populations else { return Ok(Vec::new()) };
    if entries.is_empty() {
        return Err(Error::input("the list needs at least one population").in_field(FIELD));
    }
    limits::POPULATIONS.admit(entries.0.len() as u64).map_err(|error| error.in_field(FIELD))?;
    let shares = entries.0.iter().map(|(name, share)| {
        // In a formula, a number is a position in the list, which such a name would contradict.
        if name.parse::<f64>().is_ok_and(f64::is_finite) {
            return Err(Error::input(format!("a name cannot be the number {name}")).in_field(FIELD));
        }
        Ok((name.clone(), share.constant(&format!("{FIELD}.{name}"), vocabulary)?))
    });
    shares.collect()
}
