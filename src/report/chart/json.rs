//! JSON for a page to hold.

use serde::Serialize;

/// JSON that cannot end the script element that holds it.
#[derive(Debug, Serialize)]
pub(crate) struct Json(String);

impl Json {
    pub fn of(value: &impl Serialize) -> Self {
        let text = serde_json::to_string(value).unwrap_or_else(|_| "null".into());
        Self(text.replace('<', "\\u003c"))
    }
}
