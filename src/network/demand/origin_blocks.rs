//! TNTP trips: an `Origin` line, then entries of the form `destination : volume;`, or with a
//! comma in place of the colon.

use super::collector::{Collector, Ids};
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;
use crate::network::notes::Notes;
use crate::network::table::{Cell, Numbers, Separator, lines, pieces};
use crate::network::tntp::{Preamble, origin_of};

/// How far the sum may be from the declared total, as a fraction, since totals are rounded.
const TOTAL_TOLERANCE: f64 = 1e-4;

pub(super) fn read(
    text: &Text,
    preamble: &Preamble,
    collector: &mut Collector,
    notes: &mut Notes,
) -> Result<()> {
    let start = preamble.body_start;
    if !preamble.starts_trips() {
        let message = match preamble.number("numberoflinks")? {
            Some(_) => "this is a TNTP network or flow file, not a trips file",
            None => "the trips must start with a line such as `Origin 1`",
        };
        return Err(Error::input(message).at(&text.name, &text.content, start..text.content.len()));
    }
    preamble.note_titles(notes);
    let mut numbers = Numbers::new(text, Separator::Blanks);
    for_each_entry(text, start, |_, volume| {
        numbers.observe(volume);
        Ok(())
    })?;
    numbers.explain(notes);
    for_each_entry(text, start, |ends, volume| {
        collector.add_cells(text, ends, Ids::Zones, numbers.amount(volume)?)
    })?;
    let total = collector.total;
    if let Some(declared) = preamble.number("totalodflow")?
        && (declared - total).abs() > TOTAL_TOLERANCE * total
    {
        notes.doubt(
            text,
            format!("the header declares a total of {declared}, but the trips sum to {total:.3}"),
        );
    }
    Ok(())
}

fn for_each_entry<'a>(
    text: &'a Text,
    start: usize,
    mut visit: impl FnMut([&Cell<'a>; 2], &Cell<'a>) -> Result<()>,
) -> Result<()> {
    let content = text.content.as_str();
    let malformed =
        |cell: &Cell| cell.error(text, "expected `destination : volume;` or `Origin N`");
    let uncommented = || {
        lines(content, start).map(|line| {
            let length = content[line.clone()].find(['~', '#']).unwrap_or(line.len());
            Cell::at(content, line.start..line.start + length)
        })
    };
    // Beside colons, a comma is part of a number.
    let has_colons = uncommented().any(|line| line.text.trim_end_matches(':').contains(':'));
    let is_mark: fn(char) -> bool = if has_colons { |c| c == ':' } else { |c| c == ',' };
    let mut origin = None;
    for mut entries in uncommented() {
        if let Some(rest) = origin_of(content, &entries) {
            let id_end =
                rest.span.start + rest.text.find([' ', '\t', ';', ':']).unwrap_or(rest.text.len());
            origin = Some(Cell::at(content, rest.span.start..id_end));
            entries = Cell::at(content, id_end..rest.span.end);
        }
        for entry in pieces(content, entries.span, |c| c == ';') {
            if matches!(&*entry.text, "" | ":") {
                continue;
            }
            let parts: Vec<Cell> = pieces(content, entry.span.clone(), is_mark).collect();
            let (Some(origin), [first, between @ .., last]) = (&origin, parts.as_slice()) else {
                return Err(malformed(&entry));
            };
            // Without semicolons, a volume and the next destination stand between two marks.
            let mut destination = first.clone();
            for part in between {
                let gap = part.span.start
                    + part.text.rfind([' ', '\t']).ok_or_else(|| malformed(part))?;
                visit([origin, &destination], &Cell::at(content, part.span.start..gap))?;
                destination = Cell::at(content, gap..part.span.end);
            }
            visit([origin, &destination], last)?;
        }
    }
    Ok(())
}
