//! Turns the rows of a link table, in any dialect, into a network.

mod access;
mod capacity;
mod dialect;
mod direction;
mod rows;
mod times;

pub(super) use rows::{Context, read_rows};

use super::graph::Network;
use super::headings::*;
use super::kinds;
use super::limits::MAX_TITLE_LINES;
use super::notes::Notes;
use super::parts::Format;
use super::table::Table;
use super::vocabulary::Vocabulary;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;

/// The columns that hold a link's numbers.
pub(super) const COLUMNS: [Column; 10] =
    [CAPACITY, LANE_CAPACITY, LINK_CAPACITY, LANES, LENGTH, TIME, SPEED, B, POWER, TOLL];

/// Reads a GMNS link table or a plain link list.
pub(super) fn read_table(text: &Text, context: &Context, notes: &mut Notes) -> Result<Network> {
    let vocabulary = Vocabulary::of(kinds::LINKS).with(&context.settings.columns);
    let mut table = Table::with_columns(text, vocabulary, &[TAIL, HEAD], notes)
        .or_else(|| Table::headless(text, &["from", "to"], notes))
        .ok_or_else(|| not_a_network(text))?;
    if let Some(speed) = dialect::uxsim_speed(&table) {
        table.headings[speed] = Heading::keyed("speed");
    }
    refuse_volumes(&table)?;
    let format = if is_gmns(&table) { Format::Gmns } else { Format::LinkList };
    read_rows(&table, format, context, notes)
}

/// By the file's own headings, whatever the scenario maps them to.
fn is_gmns(table: &Table) -> bool {
    let is_cut = |text: &str| text.eq_ignore_ascii_case("from_node_");
    table.header.iter().any(|cell| GMNS_END.is_spelled(&cell.text) || is_cut(&cell.text))
}

fn not_a_network(text: &Text) -> Error {
    let has = |columns: &[Column]| {
        Table::with_columns(text, Vocabulary::of(columns), columns, &mut Notes::default()).is_some()
    };
    let message = if has(&[ORIGIN, DESTINATION]) {
        "this is a demand table, not a network"
    } else if has(&[NODE, X, Y]) {
        "this is a node table, not a network"
    } else {
        &format!("no header in the first {MAX_TITLE_LINES} lines names the two ends of a link")
    };
    Error::input(message).at(&text.name, &text.content, 0..text.content.len()).with_help(
        "a network is a TNTP file, a GMNS link table, or a table with the columns `from` and `to`; \
         `columns: {\"START\": \"from\", \"END\": \"to\"}` maps other headings to those",
    )
}

/// Demand and flow tables also have two ends per row, but say nothing about roads.
pub(super) fn refuse_volumes(table: &Table) -> Result<()> {
    let describes_roads = is_gmns(table) || COLUMNS.iter().any(|&column| table.has(column));
    if table.has(VOLUME) && !describes_roads {
        return Err(table
            .header_error("this is a demand or flow table, not a network")
            .with_help("if these rows are links, remove the column of volumes"));
    }
    Ok(())
}
