//! Numbers with decimal points or commas, and with or without thousands separators.

use super::split::{Cell, Separator};
use crate::basics::error::Result;
use crate::basics::text::Text;
use crate::network::notes::Notes;

const GROUP_MARKS: [char; 8] = ['.', ',', ' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}'];

/// Reads the numbers of one file. Those that can be read in only one way settle the others.
pub(in crate::network) struct Numbers<'a> {
    text: &'a Text,
    separator: Separator,
    has_points: bool,
    has_commas: bool,
    first_ambiguous: Option<Cell<'a>>,
}

impl<'a> Numbers<'a> {
    pub(in crate::network) fn new(text: &'a Text, separator: Separator) -> Self {
        Self { text, separator, has_points: false, has_commas: false, first_ambiguous: None }
    }

    /// Learns from a cell. Every cell is observed before any is read.
    pub(in crate::network) fn observe(&mut self, cell: &Cell<'a>) {
        if !cell.text.contains(['.', ',']) {
            return;
        }
        match (parse(&cell.text, '.'), parse(&cell.text, ',')) {
            (Some(_), None) => self.has_points = true,
            (None, Some(_)) => self.has_commas = true,
            (Some(_), Some(_)) if self.first_ambiguous.is_none() => {
                self.first_ambiguous = Some(cell.clone());
            }
            _ => {}
        }
    }

    /// Notes any reading that is not the plain one.
    pub(in crate::network) fn explain(&self, notes: &mut Notes) {
        match (self.has_points, self.has_commas) {
            (true, true) => {
                notes.doubt(self.text, "both points and commas are read as decimal marks")
            }
            (false, true) => notes.assume(self.text, "commas in numbers are read as decimal marks"),
            _ => {}
        }
        let Some(cell) = &self.first_ambiguous else {
            return;
        };
        let is_plain = cell.text.contains('.')
            && !self.has_commas
            && (self.has_points || self.separator != Separator::Character(';'));
        let (false, Ok(value)) = (is_plain, self.signed(cell)) else { return };
        let reading = format!("numbers such as `{}` are read as {value:?}", cell.text);
        match parse(&cell.text, ',').filter(|other| *other != value) {
            // Where cells end in semicolons, a point often groups thousands.
            Some(other) if cell.text.contains('.') => notes.doubt(
                self.text,
                format!(
                    "{reading}, but could be {other}; save the file with no thousands separator"
                ),
            ),
            _ => notes.assume(self.text, reading),
        }
    }

    /// Any number but NaN.
    pub(in crate::network) fn any(&self, cell: &Cell) -> Result<f64> {
        let written = &cell.text;
        let (point, comma) = match (parse(written, '.'), parse(written, ',')) {
            (Some(point), Some(comma)) if point != comma => (point, comma),
            (Some(value), _) | (_, Some(value)) => return Ok(value),
            _ if written.is_empty() => return Err(cell.error(self.text, "a number is missing")),
            _ => return Err(cell.error(self.text, format!("`{written}` is not a number"))),
        };
        match (self.has_points, self.has_commas) {
            (true, false) => Ok(point),
            (false, true) => Ok(comma),
            (false, false) if written.contains('.') => Ok(point),
            (false, false) if self.separator == Separator::Character(',') => Ok(point),
            _ => Err(cell
                .error(self.text, format!("`{written}` could be {point} or {comma}"))
                .with_help("write numbers with a decimal point and no thousands separator")),
        }
    }

    /// A finite number.
    pub(in crate::network) fn signed(&self, cell: &Cell) -> Result<f64> {
        self.check(cell, f64::is_finite, "finite")
    }

    /// A number from zero up to and including infinity.
    pub(in crate::network) fn unbounded(&self, cell: &Cell) -> Result<f64> {
        self.check(cell, |value| value >= 0.0, "zero or more")
    }

    /// A finite number that is not negative.
    pub(in crate::network) fn amount(&self, cell: &Cell) -> Result<f64> {
        self.check(cell, |value| value >= 0.0 && value.is_finite(), "finite, and zero or more")
    }

    fn check(&self, cell: &Cell, is_valid: fn(f64) -> bool, rule: &str) -> Result<f64> {
        let invalid =
            || cell.error(self.text, format!("this must be {rule}, but is {}", cell.text));
        Some(self.any(cell)?).filter(|&value| is_valid(value)).ok_or_else(invalid)
    }
}

pub(in crate::network) fn is_number(text: &str) -> bool {
    parse(text, '.').or_else(|| parse(text, ',')).is_some()
}

/// The value of `text` if `decimal` is its decimal mark.
fn parse(text: &str, decimal: char) -> Option<f64> {
    if (decimal == '.' || !text.contains('.'))
        && let Ok(value) = text.parse::<f64>()
    {
        return (!value.is_nan()).then_some(value);
    }
    let (sign, digits) = match text.strip_prefix(['-', '−']) {
        Some(digits) => ("-", digits),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let mut groups = whole.split(GROUP_MARKS);
    let first = groups.next()?;
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3);
    if first.len() < whole.len() && !is_grouped {
        return None;
    }
    format!("{sign}{}.{fraction}", whole.replace(GROUP_MARKS, "")).parse().ok()
}
