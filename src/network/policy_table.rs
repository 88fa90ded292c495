//! A table of `state,action,probability`, read with the same leniency as a network's tables.

use super::vocabulary::Vocabulary;
use std::path::Path;

use super::headings::Column;
use super::notes::Notes;
use super::table::{Cell, Table};
use crate::basics::error::{Error, Result};

const STATE: Column = Column::spelled("state states statename stateid s");
const ACTION: Column = Column::spelled("action actions actionname actionid a");
const PROBABILITY: Column = Column::spelled("probability probabilities prob p chance pi");
const TIME: Column = Column::spelled("time times t");
const POPULATION: Column = Column::spelled("population populations pop");

pub(crate) struct PolicyEntry<'a> {
    pub state: &'a str,
    pub action: &'a str,
    /// `None` unless the column is there and was asked for.
    pub time: Option<&'a str>,
    pub population: Option<&'a str>,
    pub probability: f64,
    /// How much of it may have been lost when it was written with few digits.
    pub rounding: f64,
    pub line: usize,
}

/// Gives each row to `take`, and places an error of its at that row. Returns what was assumed.
pub(crate) fn read_policy_table(
    path: &Path,
    is_layered: bool,
    mut take: impl FnMut(PolicyEntry<'_>) -> Result<()>,
) -> Result<Vec<String>> {
    let mut notes = Notes::default();
    let text = notes.read(path)?;
    let columns = [STATE, ACTION, PROBABILITY, TIME, POPULATION];
    let table = Table::with_columns(
        &text,
        Vocabulary::of(&columns[..if is_layered { 5 } else { 3 }]),
        &[STATE, ACTION, PROBABILITY],
        &mut notes,
    )
    .ok_or_else(|| {
        let first_line = 0..text.content.find('\n').unwrap_or(text.content.len());
        Error::input("no header names the columns `state`, `action` and `probability`").at(
            &text.name,
            &text.content,
            first_line,
        )
    })?;
    let (state, action) = (table.required(STATE, "state")?, table.required(ACTION, "action")?);
    let probability = table.required(PROBABILITY, "probability")?;
    let optional = |column| if is_layered { table.column(column) } else { Ok(None) };
    let (time, population) = (optional(TIME)?, optional(POPULATION)?);
    let numbers = table.numbers(&[Some(probability)], &mut notes)?;
    table.for_each_row(&mut notes, |row| {
        let cell = row.required(probability, "probability")?;
        let digits = cell.text.trim_end_matches(['%', ' ', '\u{a0}', '\u{202f}']);
        let unit = if cell.text.ends_with('%') { 0.01 } else { 1.0 };
        // No probability has thousands, so a lone comma is a decimal mark.
        let plain = digits
            .replacen(',', ".", 1)
            .parse::<f64>()
            .ok()
            .filter(|value| value.is_finite() && *value >= 0.0);
        let value = plain.map_or_else(
            || numbers.amount(&Cell { text: digits.into(), span: cell.span.clone() }),
            Ok,
        )?;
        let text_in = |column: Option<usize>, what| {
            column.map(|column| row.required(column, what).map(|cell| &*cell.text)).transpose()
        };
        let entry = PolicyEntry {
            time: text_in(time, "time")?,
            population: text_in(population, "population")?,
            state: &row.required(state, "state")?.text,
            action: &row.required(action, "action")?.text,
            probability: unit * value,
            rounding: Some(unit * last_digit(digits) / 2.0)
                .filter(|half| *half < 0.006)
                .unwrap_or(0.0),
            line: row.line,
        };
        take(entry).map_err(|error| error.at(&text.name, &text.content, row.span.clone()))
    })?;
    Ok(notes.all)
}

/// What a number's last written digit is worth.
fn last_digit(number: &str) -> f64 {
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let decimals = digits.split_once(['.', ',']).map_or(0, |(_, decimals)| decimals.len());
    10f64.powf(exponent.parse::<f64>().unwrap_or(0.0) - decimals as f64)
}
