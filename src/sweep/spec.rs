//! A sweep file as it is written.

use std::fmt;
use std::marker::PhantomData;

use ron::value::RawValue;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::scenario::Whole;

/// The version of the sweep file's format.
pub(super) const FORMAT: u64 = 1;

#[derive(Debug, Deserialize)]
#[serde(rename = "Sweep", deny_unknown_fields)]
pub(super) struct Spec {
    pub format: Option<Whole>,
    pub name: Option<String>,
    pub description: Option<String>,
    pub scenario: Option<String>,
    pub command: Option<Command>,
    #[serde(default)]
    pub detail: Detail,
    #[serde(default)]
    pub set: Entries<Raw>,
    #[serde(default)]
    pub axes: Vec<AxisSpec>,
    #[serde(default)]
    pub exceptions: Vec<ExceptionSpec>,
    pub seeds: Option<Whole>,
    pub first_seed: Option<Whole>,
    pub plots: Option<Vec<PlotSpec>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub(super) enum Command {
    Run,
    Solve,
    Optimum,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
pub(super) enum Detail {
    #[default]
    Lean,
    Full,
}

/// One of `field` with `values`, `fields` with `values`, and `name` with `cases`.
#[derive(Debug, Deserialize)]
#[serde(rename = "Axis", deny_unknown_fields)]
pub(super) struct AxisSpec {
    pub name: Option<String>,
    pub field: Option<String>,
    pub fields: Option<Vec<String>>,
    pub values: Option<Vec<Raw>>,
    pub labels: Option<Vec<Raw>>,
    pub cases: Option<Entries<Entries<Raw>>>,
}

#[derive(Debug, Deserialize)]
#[serde(rename = "Exception", deny_unknown_fields)]
pub(super) struct ExceptionSpec {
    pub only: Entries<Raw>,
    pub set: Entries<Raw>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(rename = "Plot", deny_unknown_fields)]
pub(super) struct PlotSpec {
    pub x: String,
    pub y: String,
    pub title: Option<String>,
    #[serde(default)]
    pub only: Entries<Raw>,
    #[serde(default)]
    pub show: Show,
    pub slope: Option<f64>,
    pub x_scale: Option<Scale>,
    pub y_scale: Option<Scale>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Show {
    #[default]
    Mean,
    /// The figure at the axis's first value, divided by the figure here.
    SpeedUp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Scale {
    Linear,
    Log,
}

/// Any RON value, as its text.
#[derive(Clone, Debug)]
pub(super) struct Raw(pub String);

impl Raw {
    /// On one line, and without the quotes of a text.
    pub fn label(&self) -> String {
        let text = self.0.starts_with(['"', 'r']).then(|| ron::from_str(&self.0).ok());
        text.flatten().unwrap_or_else(|| self.0.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}

impl<'de> Deserialize<'de> for Raw {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Box::<RawValue>::deserialize(input).map(|raw| Self(raw.trim().get_ron().to_owned()))
    }
}

/// A map in the order written, repeated keys included.
#[derive(Debug)]
pub(super) struct Entries<T>(pub Vec<(String, T)>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(EntriesVisitor(PhantomData))
    }
}

struct EntriesVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for EntriesVisitor<T> {
    type Value = Entries<T>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a map, as in `{\"learner.steps\": 1000}`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries<T>, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Entries)
    }
}
