//! Gives the parameters, the states and the actions their meanings in formulas.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::forms::{Entries, Formula, OrList, Parameter};
use crate::basics::error::{Error, Result};
use crate::formula::{
    self, Expr, Location, Meaning, Nowhere, Source, Table, Terrain, Variable, Vocabulary,
};
use crate::game::custom::{Action, Layout};

pub(super) fn source(text: &str, field: &str) -> Source {
    Source { field: field.into(), text: text.into() }
}

impl Formula {
    /// `counter` is that of the transition's `each`, if the formula lies within one.
    pub(super) fn parse(
        &self,
        field: &str,
        vocabulary: &mut Vocabulary,
        counter: Option<&str>,
    ) -> Result<Expr> {
        let whole = |length| Location { field: field.into(), span: 0..length };
        match self {
            Self::Number(value) => Ok(Expr::number(*value, whole(0))),
            // A name on its own needs no inner quotes, whatever it holds.
            Self::Text(text) => match vocabulary.meaning(text) {
                Some(Meaning::Number(value)) if !formula::is_identifier(text) => {
                    Ok(Expr::number(*value, whole(text.len())))
                }
                _ => vocabulary.parse(&source(text, field), counter),
            },
        }
    }

    /// The value of a formula of the parameters alone.
    pub(super) fn constant(&self, field: &str, vocabulary: &mut Vocabulary) -> Result<f64> {
        let expr = self.parse(field, vocabulary, None)?;
        vocabulary.constant(&expr, &Nowhere)
    }
}

/// The vocabulary before there are states: enough for their number.
pub(super) fn of_parameters(parameters: &Entries<Parameter>) -> Result<Vocabulary> {
    let (mut vocabulary, mut seen) = (Vocabulary::new(), BTreeSet::new());
    for (name, parameter) in &parameters.0 {
        let field = format!("game.parameters.{name}");
        if !formula::is_identifier(name) {
            let help =
                "a name has letters, digits and `_`, and is none of `and`, `or`, `not`, `in`";
            let error = Error::input(format!("`{name}` cannot name a parameter"));
            return Err(error.with_help(help).in_field(field));
        }
        if !seen.insert(name) {
            return Err(Error::input(format!("two parameters are named `{name}`")).in_field(field));
        }
        let meaning = match &parameter.0 {
            OrList::One(Formula::Number(value)) => Meaning::Number(*value),
            OrList::One(Formula::Text(text)) => Meaning::Formula(source(text, &field)),
            OrList::List(_) => Meaning::Table(Arc::new(table(parameter).ok_or_else(|| {
                Error::input("a list holds numbers or other lists, and no formulas")
                    .in_field(&field)
            })?)),
        };
        vocabulary.define(name, meaning);
    }
    Ok(vocabulary)
}

fn table(parameter: &Parameter) -> Option<Table> {
    match &parameter.0 {
        OrList::One(Formula::Number(value)) => Some(Table::Number(*value)),
        OrList::One(Formula::Text(_)) => None,
        OrList::List(rows) => rows.iter().map(table).collect::<Option<_>>().map(Table::Rows),
    }
}

/// Adds the variables, and the names of the states and of `named_actions`.
pub(super) fn add_game(
    vocabulary: &mut Vocabulary,
    parameters: &Entries<Parameter>,
    layout: &Layout,
    named_actions: &[Action],
    has_moves: bool,
) -> Result<()> {
    let mut variables = vec![("s", Variable::STATE), ("a", Variable::ACTION)];
    variables.extend([("x", Variable::X), ("y", Variable::Y)].iter().filter(|_| layout.is_grid()));
    variables.extend([("dx", Variable::DX), ("dy", Variable::DY)].iter().filter(|_| has_moves));
    let reserved: Vec<&str> =
        variables.iter().map(|(name, _)| *name).chain(["mu", "states"]).collect();
    let refuse_reserved = |name: &str, field: &str| match reserved.contains(&name) {
        false => Ok(()),
        true => Err(Error::input(format!("`{name}` has its own meaning in formulas"))
            .with_help(format!("choose a name other than {}", reserved.join(", ")))
            .in_field(field)),
    };
    let parameters: BTreeSet<&str> = parameters.0.iter().map(|(name, _)| &**name).collect();
    for name in &parameters {
        refuse_reserved(name, &format!("game.parameters.{name}"))?;
    }
    let states = layout.names().into_iter().map(|(name, state)| (name, state as f64, "state"));
    let actions = named_actions.iter().map(|action| (&*action.name, action.value, "action"));
    let mut seen = BTreeSet::new();
    for (name, value, kind) in states.chain(actions) {
        refuse_reserved(name, &format!("game.{kind}s"))?;
        if parameters.contains(name) {
            let message = format!("`{name}` names both a parameter and one of the {kind}s");
            return Err(Error::input(message).in_field(format!("game.parameters.{name}")));
        }
        let agrees = matches!(vocabulary.meaning(name), Some(Meaning::Number(n)) if *n == value);
        let meaning = match seen.insert(name) || agrees {
            true => Meaning::Number(value),
            false => Meaning::Barred(format!(
                "`{name}` names both a state and an action; rename one, or list them in one order"
            )),
        };
        vocabulary.define(name, meaning);
    }
    for (name, variable) in variables {
        vocabulary.define(name, Meaning::Variable(variable));
    }
    vocabulary.define("states", Meaning::Number(layout.state_count() as f64));
    (vocabulary.has_states, vocabulary.has_grid) = (true, layout.is_grid());
    Ok(())
}
