//! Points and rectangles on the page.

use serde::Serialize;

pub(crate) type Xy = [f64; 2];

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}
