//! The TNTP format: tags in angle brackets, `~` comments, and rows that end in `;`.

use std::ops::Range;

use super::graph::Network;
use super::headings::{B, CAPACITY, Column, HEAD, LENGTH, POWER, TAIL, TIME};
use super::key::key;
use super::kinds;
use super::limits::MAX_TITLE_LINES;
use super::links::{self, Context};
use super::notes::{Notes, Tally};
use super::parts::{Factors, Format};
use super::table::{Cell, Numbers, Separator, Table, lines, pieces, tabbed};
use super::vocabulary::Vocabulary;
use crate::basics::error::{Error, Result};
use crate::basics::text::Text;

const STANDARD_HEADER: [&str; 10] =
    ["from", "to", "capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "type"];
/// The columns whose place is the same in every TNTP network, however they are headed.
const FIXED_COLUMNS: [Column; 7] = [TAIL, HEAD, CAPACITY, LENGTH, TIME, B, POWER];

/// The tags that are read, or that bear on nothing, besides those that start with `NUMBER OF`.
const KNOWN_TAGS: &str = "endofmetadata originalheader firstthrunode totalodflow tollfactor \
    distancefactor demandmultiplier name location comment source";

/// What comes before the data of a TNTP file.
pub(super) struct Preamble<'a> {
    text: &'a Text,
    tags: Vec<(String, Cell<'a>)>,
    comments: Vec<Range<usize>>,
    titles: Tally,
    pub(super) body_start: usize,
}

impl<'a> Preamble<'a> {
    /// The preamble of `text`, if it is in TNTP form.
    pub(super) fn of(text: &'a Text) -> Option<Self> {
        let content = text.content.as_str();
        let (mut tags, mut comments, mut titles) = (Vec::new(), Vec::new(), Tally::default());
        let mut body_start = content.len();
        let first_tag = content
            .lines()
            .take(MAX_TITLE_LINES)
            .position(|line| line.trim_start().starts_with('<'));
        for (index, span) in lines(content, 0).enumerate() {
            let line = Cell::at(content, span);
            let Range { start, end } = line.span;
            if let Some((name, value)) =
                line.text.strip_prefix('<').and_then(|tag| tag.split_once('>'))
            {
                tags.push((name.to_owned(), Cell::at(content, end - value.len()..end)));
            } else if line.text.starts_with('~') {
                comments.push(start + 1..end);
            } else if Some(index) < first_tag && !line.text.is_empty() {
                titles.add_line(index + 1);
            } else if line.text.starts_with(|c: char| c.is_ascii_digit())
                || origin_of(content, &line).is_some()
                || line.text.trim_end().ends_with(';') && !is_header(&line.text)
                || index >= MAX_TITLE_LINES && tags.is_empty()
            {
                body_start = start;
                break;
            } else if is_header(&line.text) && !tags.is_empty() {
                comments.push(start..end);
            } else if !line.text.is_empty() {
                titles.add_line(index + 1);
            }
        }
        let is_known = |name: &str| {
            name.starts_with("numberof") || matches!(name, "endofmetadata" | "totalodflow")
        };
        let preamble = Self { text, tags, comments, titles, body_start };
        let is_tntp = preamble.tags.iter().any(|(name, _)| is_known(&key(name)))
            || preamble.starts_trips()
            || preamble.header().is_some();
        is_tntp.then_some(preamble)
    }

    /// Whether the data opens with an `Origin` line.
    pub(super) fn starts_trips(&self) -> bool {
        let content = self.text.content.as_str();
        let first = lines(content, self.body_start).next();
        first.is_some_and(|line| origin_of(content, &Cell::at(content, line)).is_some())
    }

    pub(super) fn note_titles(&self, notes: &mut Notes) {
        self.titles.assume("lines skipped above the data", self.text, notes);
        let is_known = |name: &str| {
            name.starts_with("numberof") || KNOWN_TAGS.split(' ').any(|tag| tag == name)
        };
        let unknown = self.tags.iter().filter(|(name, _)| !is_known(&key(name)));
        let unknown: Tally = unknown.map(|(name, _)| format!("<{name}>")).collect();
        let remedy = "`toll_weight`, `length_weight`, `demand_factor` and `units` may say the same";
        unknown.warn("tags not used, and so taken to have no effect", remedy, self.text, notes);
    }

    /// The weights of the generalised cost.
    pub(super) fn factors(&self) -> Result<Factors> {
        Ok(Factors { toll: self.number("tollfactor")?, length: self.number("distancefactor")? })
    }

    /// The number in a tag, such as `numberoflinks`.
    pub(super) fn number(&self, name: &str) -> Result<Option<f64>> {
        let Some((_, value)) = self.tags.iter().find(|(tag, _)| key(tag) == name) else {
            return Ok(None);
        };
        let content = self.text.content.as_str();
        let value = pieces(content, value.span.clone(), |c| matches!(c, '~' | ';' | '\t')).next();
        let numbers = Numbers::new(self.text, Separator::Character(','));
        value.filter(Cell::has_value).map(|value| numbers.amount(&value)).transpose()
    }

    /// The last comment that heads a table of links.
    fn header(&self) -> Option<Vec<Cell<'a>>> {
        let content = self.text.content.as_str();
        self.comments.iter().rev().find_map(|line| {
            let words = pieces(content, line.clone(), |c| matches!(c, ' ' | '\t' | ';'));
            [tabbed(content, line.clone()), words.collect()].into_iter().find_map(|mut cells| {
                cells.retain(|cell| !cell.text.is_empty());
                let is_end =
                    |cell: &Cell| TAIL.is_spelled(&cell.text) || HEAD.is_spelled(&cell.text);
                // "Free Flow Time" split at its spaces would shift every later column.
                let is_torn = cells
                    .iter()
                    .any(|cell| key(&cell.text) == "free" || cell.text.starts_with('('));
                let names_ends = cells.iter().take(3).filter(|cell| is_end(cell)).count() >= 2;
                let is_node = |cell: &Cell| key(&cell.text) == "node";
                (names_ends && !is_torn && !cells.iter().any(is_node)).then_some(cells)
            })
        })
    }

    /// The table of links, or of their flows.
    pub(super) fn table(&self, vocabulary: Vocabulary, notes: &mut Notes) -> Table<'a> {
        self.note_titles(notes);
        let header = self.header().unwrap_or_else(|| {
            let order = STANDARD_HEADER.join(", ");
            notes.assume(self.text, format!("the columns are read in the standard order: {order}"));
            Table::implied_header(&STANDARD_HEADER)
        });
        Table::of_blanks(self.text, header, vocabulary, self.body_start)
    }
}

fn is_header(line: &str) -> bool {
    line.split_whitespace().next().is_some_and(|word| TAIL.is_spelled(word))
}

/// What follows the word on an `Origin 7` line.
pub(super) fn origin_of<'a>(content: &'a str, line: &Cell) -> Option<Cell<'a>> {
    let (word, _) = line.text.split_at_checked("origin".len())?;
    if !word.eq_ignore_ascii_case("origin") {
        return None;
    }
    let rest = Cell::at(content, line.span.start + word.len()..line.span.end);
    rest.text.starts_with(|c: char| c.is_ascii_digit()).then_some(rest)
}

pub(super) fn read_network(
    text: &Text,
    preamble: &Preamble,
    context: &Context,
    notes: &mut Notes,
) -> Result<Network> {
    if preamble.starts_trips() {
        let start = preamble.body_start;
        return Err(Error::input("this is a TNTP trips file, not a network")
            .at(&text.name, &text.content, start..start + "origin".len())
            .with_help("the network is usually in the file whose name ends in `_net.tntp`"));
    }
    let mut table =
        preamble.table(Vocabulary::of(kinds::LINKS).with(&context.settings.columns), notes);
    links::refuse_volumes(&table)?;
    for (index, column) in FIXED_COLUMNS.into_iter().enumerate().take(table.header.len()) {
        let (heading, name) = (&table.header[index].text, STANDARD_HEADER[index]);
        let own = &table.headings[index];
        let is_known =
            own.is_mapped || links::COLUMNS.iter().any(|known| known.has_spelling(&own.key));
        if !table.has(column) && !is_known {
            notes.assume(text, format!("by its place, the column `{heading}` is read as {name}"));
            table.headings[index].key = key(name);
        }
    }
    let mut network = links::read_rows(&table, Format::Tntp, context, notes)?;
    network.declared_zones = preamble.number("numberofzones")?.map(|zones| zones as u64);
    network.factors = preamble.factors()?;
    if let Some(first) = preamble.number("firstthrunode")? {
        let is_below = |name: &String| name.parse().is_ok_and(|number: u64| number < first as u64);
        network.is_barred = network.names.iter().map(is_below).collect();
    } else if context.settings.through_zones.is_none() {
        let passes = "with no <FIRST THRU NODE>, routes may pass through every node";
        notes.assume(text, format!("{passes}; `through_zones: false` keeps them out of zones"));
    }
    for (things, found) in [("links", network.links.len()), ("nodes", network.node_count())] {
        if let Some(declared) = preamble.number(&format!("numberof{things}"))?
            && declared != found as f64
        {
            notes.doubt(
                text,
                format!("the header declares {declared} {things}, but the rows hold {found}"),
            );
        }
    }
    Ok(network)
}
