//! Reads and writes RON, with errors that point at the line and suggest the right spelling.

use std::ops::Range;

use ron::error::{Position, SpannedError};
use ron::extensions::Extensions;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::outline;
use crate::basics::error::{Error, Result};
use crate::basics::limits;
pub(crate) use crate::basics::text::suggest;

/// No `Some(...)`, and no second pair of brackets inside `Ring(...)`.
fn options() -> ron::Options {
    ron::Options::default()
        .with_default_extension(Extensions::IMPLICIT_SOME | Extensions::UNWRAP_VARIANT_NEWTYPES)
        .with_recursion_limit(4 * limits::NESTING)
}

pub(crate) fn write(value: &impl Serialize) -> Result<String> {
    let style = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
    let text = options().to_string_pretty(value, style);
    text.map(|text| text + "\n")
        .map_err(|cause| Error::input(format!("cannot be written as RON: {cause}")))
}

pub(crate) fn read<T: DeserializeOwned>(file: &str, text: &str) -> Result<T> {
    try_read(text).map_err(|(error, span)| error.at(file, text, span))
}

/// Leaves it to the caller to say where the text came from.
pub(super) fn try_read<T: DeserializeOwned>(text: &str) -> Result<T, (Error, Range<usize>)> {
    if let Some(span) = outline::too_deep(text, limits::NESTING) {
        let message =
            format!("brackets are nested more than {} deep, which is the limit", limits::NESTING);
        return Err((Error::input(message), span));
    }
    if let Some(span) = outline::one_too_many(text, limits::BRACKETS) {
        let error = Error::input(format!(
            "there are more than {} pairs of brackets, which is the limit",
            limits::BRACKETS
        ));
        return Err((error.with_help("a large network belongs in a file of its own"), span));
    }
    options().from_str(text).map_err(|SpannedError { code, span }| {
        let (start, end) = (offset(text, span.start), offset(text, span.end));
        let blank =
            text[start..end.max(start)].len() - text[start..end.max(start)].trim_start().len();
        (explain(&code, &text[end..]).caused_by(code), start + blank..end)
    })
}

fn offset(text: &str, position: Position) -> usize {
    let line_start: usize =
        text.split_inclusive('\n').take(position.line.saturating_sub(1)).map(str::len).sum();
    let column = text[line_start..].char_indices().nth(position.col.saturating_sub(1));
    column.map_or(text.len(), |(offset, _)| line_start + offset)
}

fn explain(code: &ron::Error, rest: &str) -> Error {
    use ron::Error as Ron;
    let help = match (code, rest.trim_start().chars().next()) {
        (Ron::NoSuchStructField { expected, found, .. }, _) => {
            return Error::input(format!("unknown field `{found}`"))
                .with_help(suggest(found, expected));
        }
        (Ron::NoSuchEnumVariant { expected, found, .. }, _) => {
            return Error::input(format!("unknown name `{found}`"))
                .with_help(suggest(found, expected));
        }
        (Ron::SuggestRawIdentifier(found), _)
            if found.starts_with(|first: char| !first.is_alphabetic()) =>
        {
            return Error::input(format!("expected a name, and found `{found}`")).with_help(
                format!(
                    "a schedule or a policy is written with its kind, as in `Constant({found})`"
                ),
            );
        }
        (Ron::SuggestRawIdentifier(found), _) => {
            return Error::input(format!("`{found}` is not a name"))
                .with_help("a name has only letters, digits and `_`; text goes in double quotes");
        }
        (_, Some('“' | '”' | '‘' | '’' | '\'')) => {
            "text goes in straight double quotes, as in \"Ring road\""
        }
        (_, Some('#')) => "a comment starts with `//`",
        (_, Some(';')) => "fields are separated by commas",
        (_, Some('=')) => "a field is written `name: value`",
        (Ron::ExpectedNamedStructLike(_) | Ron::ExpectedDifferentStructName { .. }, _) => {
            "fields go in round brackets, as in `(game: Ring(cells: 50))`"
        }
        (Ron::ExpectedStructLike, _) => {
            "this name takes round brackets, even empty ones, as in `Ring()`"
        }
        (Ron::ExpectedIdentifier, Some('0'..='9')) => {
            "a name is due here; a number has a decimal point and no commas, as in `0.98` and `10000`"
        }
        (Ron::ExpectedIdentifier, Some('[')) => {
            "a name goes before this list, as in `Named([\"S\", \"I\"])` or `Links([(1, 2)])`"
        }
        (Ron::ExpectedInteger | Ron::UnexpectedChar(_), _) => {
            "where a formula is allowed it goes in double quotes, as in \"-mu / 3\""
        }
        _ => return Error::input(lower_first(&code.to_string())),
    };
    Error::input(lower_first(&code.to_string())).with_help(help)
}

fn lower_first(message: &str) -> String {
    let mut letters = message.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}
