//! Cuts text into rows and cells that remember their place, so that errors can point at them.

use std::borrow::Cow;
use std::ops::Range;

use crate::basics::error::{Error, Result};
use crate::basics::text::Text;
use crate::network::ids::plain_id;
use crate::network::limits::MAX_COLUMNS;

/// What programs write in a cell that has no value.
const NO_VALUE: [&str; 11] =
    ["", "-", "null", "(null)", "none", "na", "n/a", "#n/a", "nan", "\\N", "<NA>"];

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::network) enum Separator {
    Character(char),
    /// Any run of spaces and tabs, with an optional `;` to end the row, as in TNTP.
    Blanks,
}

/// A cell without its quotes and padding.
#[derive(Clone, Debug)]
pub(in crate::network) struct Cell<'a> {
    pub(in crate::network) text: Cow<'a, str>,
    pub(in crate::network) span: Range<usize>,
}

impl<'a> Cell<'a> {
    /// The unquoted cell at `span` of `content`.
    pub(in crate::network) fn at(content: &'a str, span: Range<usize>) -> Self {
        let rest = content[span.clone()].trim_start_matches(is_padding);
        let start = span.end - rest.len();
        let text = rest.trim_end_matches(is_padding);
        Self { text: text.into(), span: start..start + text.len() }
    }

    pub(in crate::network) fn has_value(&self) -> bool {
        !NO_VALUE.iter().any(|marker| self.text.eq_ignore_ascii_case(marker))
    }

    /// The truth value that the cell spells, if it does.
    pub(in crate::network) fn flag(&self) -> Option<bool> {
        match plain_id(&self.text).to_lowercase().as_str() {
            "1" | "true" | "t" | "yes" | "y" | "wahr" | "vrai" | "verdadero" => Some(true),
            "0" | "false" | "f" | "no" | "n" | "falsch" | "faux" | "falso" => Some(false),
            _ => None,
        }
    }

    /// The same, where nothing else will do. `question` completes "does not say".
    pub(in crate::network) fn answer(&self, text: &Text, question: &str) -> Result<bool> {
        self.flag().ok_or_else(|| {
            self.error(text, format!("`{}` does not say {question}", self.text))
                .with_help("write `true` or `1`, or `false` or `0`")
        })
    }

    pub(in crate::network) fn error(&self, text: &Text, message: impl Into<String>) -> Error {
        Error::input(message).at(&text.name, &text.content, self.span.clone())
    }
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// Where the line that holds `offset` ends.
pub(in crate::network) fn line_end(content: &str, offset: usize) -> usize {
    content[offset..].find('\n').map_or(content.len(), |length| offset + length)
}

/// The span of each line from `start` on.
pub(in crate::network) fn lines(
    content: &str,
    mut start: usize,
) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let line = (start < content.len()).then(|| start..line_end(content, start))?;
        start = line.end + 1;
        Some(line)
    })
}

/// The pieces of `span` between the characters that `is_separator` picks, which must be ASCII.
pub(in crate::network) fn pieces(
    content: &str,
    span: Range<usize>,
    is_separator: fn(char) -> bool,
) -> impl Iterator<Item = Cell<'_>> {
    let mut start = span.start;
    content[span].split(is_separator).map(move |piece| {
        let cell = Cell::at(content, start..start + piece.len());
        start += piece.len() + 1;
        cell
    })
}

/// The words of a line, before any `;` or comment.
pub(super) fn words(content: &str, line: Range<usize>) -> Vec<Cell<'_>> {
    let words = pieces(content, before_terminator(content, line), |c| c == ' ' || c == '\t');
    words.filter(|word| !word.text.is_empty()).take(MAX_COLUMNS).collect()
}

/// The tab-separated cells of a line, after its indentation and before any `;` or comment.
pub(in crate::network) fn tabbed(content: &str, line: Range<usize>) -> Vec<Cell<'_>> {
    let cells = pieces(content, before_terminator(content, line), |c| c == '\t');
    cells.skip_while(|cell| cell.text.is_empty()).take(MAX_COLUMNS).collect()
}

pub(super) fn before_terminator(content: &str, line: Range<usize>) -> Range<usize> {
    let length = content[line.clone()].find([';', '~']).unwrap_or(line.len());
    line.start..line.start + length
}

/// The cells of the row that starts at `start`, and where it ends. Quoted cells can span lines.
pub(super) fn row(
    text: &Text,
    start: usize,
    separator: Separator,
) -> Result<(Vec<Cell<'_>>, usize)> {
    let content = text.content.as_str();
    let Separator::Character(separator) = separator else {
        let end = line_end(content, start);
        return Ok((words(content, start..end), end));
    };
    let cell_end = |from: usize| {
        content[from..].find([separator, '\n']).map_or(content.len(), |length| from + length)
    };
    let mut cells = Vec::new();
    let mut next = start;
    loop {
        let mut end = cell_end(next);
        let mut cell = Cell::at(content, next..end);
        if cell.text.starts_with('"') {
            let open = cell.span.start;
            let unclosed = || cell.error(text, "this quote is not closed at the end of its cell");
            let ends_cell =
                |&quote: &usize| content[quote + 1..cell_end(quote + 1)].trim().is_empty();
            // osm2gmns does not double the quotes within a name, so they are taken in pairs.
            let after_pairs = || {
                let quotes = content[open + 1..line_end(content, open)].match_indices('"');
                quotes.step_by(2).take(8).map(|(quote, _)| open + 1 + quote).find(ends_cell)
            };
            let close = closing_quote(content, open).filter(ends_cell);
            let close = close.or_else(after_pairs).ok_or_else(unclosed)?;
            end = cell_end(close + 1);
            cell = Cell::at(content, open + 1..close);
            if cell.text.contains('"') {
                cell.text = cell.text.replace("\"\"", "\"").into();
            }
        }
        if cells.len() == MAX_COLUMNS {
            return Err(cell.error(text, format!("a row can have at most {MAX_COLUMNS} cells")));
        }
        cells.push(cell);
        if !content[end..].starts_with(separator) {
            return Ok((cells, end));
        }
        next = end + 1;
    }
}

fn closing_quote(content: &str, open: usize) -> Option<usize> {
    let mut next = open + 1;
    loop {
        let quote = next + content[next..].find('"')?;
        if !content[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        next = quote + 2;
    }
}
