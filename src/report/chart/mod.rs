//! Charts as lists of marks, which know nothing of runs or games.

mod axis;
mod drawing;
mod frame;
mod heat;
mod hover;
mod legend;
mod plot;
mod ramp;
mod series;
pub(super) mod text;
mod ticks;

use serde::Serialize;

pub(super) use axis::Axis;
pub(super) use drawing::{Anchor, Area, Drawing, Path, WIDTH, Xy};
pub(super) use heat::{Heat, Side, paint};
pub(super) use hover::{Hover, Spot, rounded};
pub(super) use legend::legend;
pub(super) use plot::{Drawn, Plot};
pub(super) use ramp::{LEVELS, Ramp};
pub(super) use series::{COLOURS, Colour, Series, Style};

use super::page::Json;

/// A drawing with its words.
#[derive(Debug, Serialize)]
pub(super) struct Panel {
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
