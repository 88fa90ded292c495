//! A user's text in a CSV cell, for `#[serde(with = "crate::basics::cell")]`. What a spreadsheet would take
//! for a formula is written after a `'`.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serializer};

pub(crate) fn guard(text: &str) -> Cow<'_, str> {
    let is_risky =
        text.starts_with(['\t', '\r', '\'']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_risky && !text.parse().is_ok_and(f64::is_finite) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

pub(crate) fn serialize<S: Serializer>(text: &str, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(&guard(text))
}

pub(crate) fn deserialize<'de, D: Deserializer<'de>, T: for<'a> From<&'a str>>(
    input: D,
) -> Result<T, D::Error> {
    let cell = String::deserialize(input)?;
    Ok(cell.strip_prefix('\'').unwrap_or(&cell).into())
}
