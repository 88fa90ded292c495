//! A drawing with its words.

use serde::Serialize;

use super::drawing::Drawing;
use super::json::Json;
use super::text;

#[derive(Debug, Serialize)]
pub(crate) struct Panel {
    /// The stem of its SVG file.
    pub name: String,
    title: String,
    caption: String,
    pub drawing: Drawing,
    hover: Json,
    /// The marks as SVG, once the page has rendered them.
    pub markup: String,
}

impl Panel {
    pub fn new(name: &str, title: &str, caption: &str, drawing: Drawing) -> Self {
        Self {
            name: name.to_owned(),
            title: text::printable(title),
            caption: text::printable(caption),
            hover: Json::of(&drawing.hover),
            drawing,
            markup: String::new(),
        }
    }
}
