//! Checks a sweep's axes, and finds the settings at each of their values.

use std::collections::BTreeSet;

use super::columns::is_column;
use super::layout::{Axis, MOST_AXES, MOST_POINTS, Selection, number};
use super::setting::{Setting, refuse_overwriting};
use super::source::{Place, Source};
use super::spec::{AxisSpec, Entries, Raw};
use crate::basics::error::Result;
use crate::basics::figure::Count;
use crate::scenario::outline;
use crate::scenario::ron_text::suggest;

/// The settings at each value of one axis.
pub(super) type Steps = Vec<Vec<Setting>>;

pub(super) fn resolve(source: &Source, specs: &[AxisSpec]) -> Result<(Vec<Axis>, Vec<Steps>)> {
    let all = Place::new("axes");
    refuse_too_many(source, specs, &all)?;
    let (mut axes, mut steps) = (Vec::<Axis>::new(), Vec::new());
    for (index, spec) in specs.iter().enumerate() {
        let place = all.child(index);
        let (axis, settings) = one(source, spec, &place)?;
        check_labels(source, &axis, &place)?;
        if is_column(&axis.name) || axes.iter().any(|other| other.name == axis.name) {
            let message = format!("another axis or column is already named `{}`", axis.name);
            return Err(source.refuse(&place.child("name"), message));
        }
        axes.push(axis);
        steps.push(settings);
    }
    refuse_overwriting(source, steps.iter().map(|axis| axis.iter().flatten().collect()))?;
    Ok((axes, steps))
}

fn refuse_too_many(source: &Source, specs: &[AxisSpec], place: &Place) -> Result<()> {
    let size = |spec: &AxisSpec| {
        let cases = spec.cases.as_ref().map(|cases| cases.0.len());
        cases.or(spec.values.as_ref().map(Vec::len)).unwrap_or(1).max(1) as u64
    };
    let points = specs.iter().map(size).fold(1, u64::saturating_mul);
    let message = if specs.len() > MOST_AXES {
        format!("too many axes: {}, and the limit is {MOST_AXES}", specs.len())
    } else if points > MOST_POINTS {
        format!("too many points: {}, and the limit is {}", Count(points), Count(MOST_POINTS))
    } else {
        return Ok(());
    };
    Err(source.refuse(place, message))
}

fn one(source: &Source, spec: &AxisSpec, place: &Place) -> Result<(Axis, Steps)> {
    let (fields, rows) = match (&spec.field, &spec.fields, &spec.values, &spec.cases, &spec.name) {
        (Some(field), None, Some(values), None, _) => {
            (std::slice::from_ref(field), values.iter().map(|value| vec![value.clone()]).collect())
        }
        (None, Some(fields), Some(values), None, _) if (1..=64).contains(&fields.len()) => {
            let rows = values.iter().enumerate().map(|(index, row)| {
                split(row, fields.len()).ok_or_else(|| {
                    let message =
                        format!("expected {} values in brackets, one for each field", fields.len());
                    source.refuse(&place.child("values").child(index), message)
                })
            });
            (&fields[..], rows.collect::<Result<Vec<Vec<Raw>>>>()?)
        }
        (None, None, None, Some(cases), Some(name)) if spec.labels.is_none() => {
            let settings = cases
                .0
                .iter()
                .map(|(label, map)| Setting::all(source, map, &place.child("cases").key(label)));
            let labels = cases.0.iter().map(|(label, _)| label.clone()).collect();
            let axis = Axis { name: name.clone(), labels, fields: Vec::new() };
            return Ok((axis, settings.collect::<Result<_>>()?));
        }
        _ => {
            let message = "an axis has `field` and `values`, or up to 64 `fields` and `values`, or `name` and `cases`";
            return Err(source
                .refuse(place, message)
                .with_help("as in `(field: \"learner.steps\", values: [1000, 10000])`"));
        }
    };
    let column = |index: usize| rows.iter().map(|row| row[index].label()).collect::<Vec<String>>();
    let labels: Vec<String> =
        spec.labels.as_ref().map_or_else(|| column(0), |own| own.iter().map(Raw::label).collect());
    if labels.len() != rows.len() {
        let message = format!("there are {} labels for {} values", labels.len(), rows.len());
        return Err(source.refuse(&place.child("labels"), message));
    }
    let steps = rows.iter().enumerate().map(|(index, row)| {
        let place = place.child("values").child(index);
        let settings = fields
            .iter()
            .zip(row)
            .map(|(path, value)| Setting::new(source, path, value, place.clone()));
        settings.collect::<Result<Vec<Setting>>>()
    });
    let steps = steps.collect::<Result<Steps>>()?;
    refuse_overwriting(source, steps.iter().take(1).flatten().map(|setting| vec![setting]))?;
    let name = spec.name.clone().unwrap_or_else(|| fields[0].clone());
    let others = fields.iter().enumerate().filter(|(_, field)| **field != name);
    let fields = others.map(|(index, field)| (field.clone(), column(index))).collect();
    Ok((Axis { name, labels, fields }, steps))
}

/// The items of a tuple or a list, if there are `count` of them.
fn split(Raw(row): &Raw, count: usize) -> Option<Vec<Raw>> {
    let item = |index: usize| outline::find(row, &index.to_string());
    if !row.starts_with(['(', '[']) || item(count).is_some() {
        return None;
    }
    (0..count).map(|index| item(index).map(|span| Raw(row[span].to_owned()))).collect()
}

fn check_labels(source: &Source, axis: &Axis, place: &Place) -> Result<()> {
    if axis.labels.is_empty() {
        return Err(source.refuse(place, "this axis has no values"));
    }
    let mut seen = BTreeSet::new();
    match axis.labels.iter().position(|label| !seen.insert(spelling(label))) {
        Some(index) => {
            let message = format!("`{}` is on this axis twice", axis.labels[index]);
            Err(source
                .refuse(&place.child("values").child(index), message)
                .with_help("a number has no commas, as in `10000`; `labels` tells apart values that start alike"))
        }
        None => Ok(()),
    }
}

/// The same for `1e3` and `1000`.
fn spelling(label: &str) -> String {
    number(label).map_or_else(|| label.to_owned(), |number| number.to_string())
}

pub(super) fn select(
    source: &Source,
    axes: &[Axis],
    only: &Entries<Raw>,
    place: &Place,
) -> Result<Selection> {
    let mut selection = Selection::default();
    for (name, value) in &only.0 {
        let refuse = |message: String| source.refuse(&place.key(name), message);
        let axis = axes.iter().position(|axis| axis.name == *name).ok_or_else(|| {
            let names: Vec<&String> = axes.iter().map(|axis| &axis.name).collect();
            refuse(format!("there is no axis `{name}`")).with_help(suggest(name, &names))
        })?;
        if selection.fixes(axis) {
            return Err(refuse(format!("`{name}` is here twice")));
        }
        let (labels, wanted) = (&axes[axis].labels, value.label());
        let index = labels.iter().position(|label| spelling(label) == spelling(&wanted));
        let index = index.ok_or_else(|| {
            refuse(format!("`{name}` has no value `{wanted}`")).with_help(suggest(&wanted, labels))
        })?;
        selection.0.push((axis, index));
    }
    Ok(selection)
}
