//! Reads the legal actions, the rewards and the transitions.

use std::collections::BTreeMap;

use super::forms::{Formula, OrList, OrMap};
use super::names::source;
use super::spec::{RewardSpec, Selection, TransitionSpec};
use crate::basics::error::{Error, Result};
use crate::basics::text::suggest;
use crate::formula::{self, Expr, Location, Terrain, Vocabulary};
use crate::game::custom::{Action, Case, Cases, Layout, Legal, Move};

pub(super) struct Reader<'a> {
    vocabulary: &'a mut Vocabulary,
    layout: &'a Layout,
    states: BTreeMap<&'a str, usize>,
    /// Actions that have a value are named by it.
    actions: BTreeMap<&'a str, usize>,
    by_value: BTreeMap<u64, usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    State,
    Action,
}

impl<'a> Reader<'a> {
    pub fn new(vocabulary: &'a mut Vocabulary, layout: &'a Layout, actions: &'a [Action]) -> Self {
        Self {
            vocabulary,
            layout,
            states: layout.names().into_iter().collect(),
            actions: actions.iter().map(|action| &*action.name).zip(0..).collect(),
            by_value: actions.iter().map(|action| action.value.to_bits()).zip(0..).collect(),
        }
    }

    pub fn legal(&mut self, spec: Option<&OrMap<Selection>>) -> Result<Legal> {
        let mut listed = BTreeMap::new();
        let entries = match spec {
            Some(OrMap::One(condition)) => {
                return condition.parse("game.legal", self.vocabulary, None).map(Legal::Where);
            }
            Some(OrMap::Map(entries)) => &entries.0[..],
            None => &[],
        };
        for (name, actions) in entries {
            let field = format!("game.legal.{name}");
            // The field is the list, so an error cannot point into the key.
            let state = self.find(Wanted::State, &Formula::Text(name.clone()), "game.legal")?;
            if listed.insert(state, self.select(Wanted::Action, actions, &field)?).is_some() {
                return Err(Error::input(format!("state `{name}` is listed twice")).in_field(field));
            }
        }
        Ok(Legal::Listed(listed))
    }

    pub fn rewards(&mut self, spec: &OrList<RewardSpec>) -> Result<Cases<Expr>> {
        let mut cases = Cases::new();
        match spec {
            OrList::One(formula) => {
                let then = formula.parse("game.reward", self.vocabulary, None)?;
                cases.push(
                    None,
                    Case { field: "game.reward".into(), actions: None, when: None, then },
                );
            }
            OrList::List(terms) => {
                for (index, term) in terms.iter().enumerate() {
                    let field = format!("game.reward.{index}");
                    let states = self.narrow(Wanted::State, &term.state, &field, "state")?;
                    let case = Case {
                        actions: self.narrow(Wanted::Action, &term.action, &field, "action")?,
                        when: self.optional(&term.when, &format!("{field}.when"), None)?,
                        then: term.value.parse(&format!("{field}.value"), self.vocabulary, None)?,
                        field,
                    };
                    cases.push(states, case);
                }
            }
        }
        Ok(cases)
    }

    pub fn transitions(&mut self, specs: &[TransitionSpec]) -> Result<Cases<Move>> {
        let mut cases = Cases::new();
        for (index, spec) in specs.iter().enumerate() {
            let field = format!("game.transitions.{index}");
            let part = |name: &str| format!("{field}.{name}");
            let states = self.narrow(Wanted::State, &spec.from, &field, "from")?;
            let actions = self.narrow(Wanted::Action, &spec.action, &field, "action")?;
            let each = spec.each.as_ref().map(|text| source(text, &part("each")));
            let (counter, each) =
                each.map(|each| self.vocabulary.parse_sequence(&each)).transpose()?.unzip();
            if each.is_some() && spec.probability.is_none() {
                let message = "a transition with `each` needs a `probability`";
                return Err(Error::input(message).in_field(part("each")));
            }
            let counter = counter.as_deref();
            let to = match self.by_name(Wanted::State, &spec.to, &part("to"))? {
                Some(state) => {
                    Expr::number(state as f64, Location { field: part("to").into(), span: 0..0 })
                }
                None => spec.to.parse(&part("to"), self.vocabulary, counter)?,
            };
            let probability = self.optional(&spec.probability, &part("probability"), counter)?;
            let when = self.optional(&spec.when, &part("when"), counter)?;
            cases.push(states, Case { field, actions, when, then: Move { each, to, probability } });
        }
        Ok(cases)
    }

    fn optional(
        &mut self,
        formula: &Option<Formula>,
        field: &str,
        counter: Option<&str>,
    ) -> Result<Option<Expr>> {
        formula.as_ref().map(|formula| formula.parse(field, self.vocabulary, counter)).transpose()
    }

    fn narrow(
        &mut self,
        wanted: Wanted,
        selection: &Option<Selection>,
        case: &str,
        part: &str,
    ) -> Result<Option<Vec<usize>>> {
        let field = format!("{case}.{part}");
        selection.as_ref().map(|selection| self.select(wanted, selection, &field)).transpose()
    }

    /// Positions in order, each once.
    fn select(&mut self, wanted: Wanted, selection: &Selection, field: &str) -> Result<Vec<usize>> {
        let mut found = match selection {
            OrList::One(one) => vec![self.find(wanted, one, field)?],
            OrList::List(list) => (list.iter().enumerate())
                .map(|(index, one)| self.find(wanted, one, &format!("{field}.{index}")))
                .collect::<Result<_>>()?,
        };
        found.sort_unstable();
        found.dedup();
        Ok(found)
    }

    /// Refuses a state where an action is due and the reverse, though both are numbers.
    fn by_name(&self, wanted: Wanted, formula: &Formula, field: &str) -> Result<Option<usize>> {
        let Formula::Text(name) = formula else { return Ok(None) };
        let (own, other, mistake) = match wanted {
            Wanted::State => (&self.states, &self.actions, "an action, and a state"),
            Wanted::Action => (&self.actions, &self.states, "a state, and an action"),
        };
        let found = own.get(&**name).copied();
        if found.is_none() && other.contains_key(&**name) && formula::is_identifier(name) {
            return Err(Error::input(format!("`{name}` is {mistake} is due here")).in_field(field));
        }
        Ok(found)
    }

    fn find(&mut self, wanted: Wanted, formula: &Formula, field: &str) -> Result<usize> {
        if let Some(found) = self.by_name(wanted, formula, field)? {
            return Ok(found);
        }
        let (kind, names) = match wanted {
            Wanted::State => ("state", &self.states),
            Wanted::Action => ("action", &self.actions),
        };
        let advise = |name: &str| suggest(name, &names.keys().collect::<Vec<_>>());
        let expr = formula.parse(field, self.vocabulary, None).map_err(|error| match formula {
            Formula::Text(name)
                if !names.is_empty() && !name.contains(['(', '+', '-', '*', '/']) =>
            {
                Error::input(format!("there is no {kind} `{name}`"))
                    .with_help(advise(name))
                    .in_field(field)
            }
            _ => error,
        })?;
        let value = self.vocabulary.constant(&expr, self.layout)? + 0.0;
        let last = self.layout.state_count() - 1;
        let (found, help) = match wanted {
            Wanted::Action => match self.by_value.get(&value.to_bits()) {
                Some(&action) => return Ok(action),
                None => (None, advise("")),
            },
            Wanted::State => (
                (value.fract() == 0.0 && (0.0..=last as f64).contains(&value))
                    .then_some(value as usize),
                format!("the states are numbered from 0 to {last}, and a wall is none of them"),
            ),
        };
        found.ok_or_else(|| {
            expr.location.error(format!("there is no {kind} {value}")).with_help(help)
        })
    }
}
