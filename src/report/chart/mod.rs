//! Charts as lists of marks, which know nothing of runs or games.

mod area;
mod axis;
mod drawing;
mod frame;
mod heat;
mod hover;
mod json;
mod legend;
mod panel;
mod plot;
mod ramp;
mod series;
pub(super) mod text;
mod ticks;

pub(super) use area::{Area, Xy};
pub(super) use axis::Axis;
pub(super) use drawing::{Anchor, Drawing, Path, WIDTH};
pub(super) use heat::{Heat, Side, paint};
pub(super) use hover::{Hover, Spot, rounded};
pub(super) use json::Json;
pub(super) use legend::legend;
pub(super) use panel::Panel;
pub(super) use plot::{Drawn, Plot};
pub(super) use ramp::{LEVELS, Ramp};
pub(super) use series::{COLOURS, Colour, Series, Style};
