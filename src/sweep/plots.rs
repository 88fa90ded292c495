//! Checks the plots that a sweep asks for, so that none turns out wrong after hours of runs.

use super::axes::select;
use super::figures::{BY_ITERATION, COSTLY, COSTLY_BY_ITERATION, FIGURES};
use super::layout::{Across, Axis, PlotPlan};
use super::source::{Place, Source};
use super::spec::{Detail, PlotSpec, Show, Spec};
use crate::basics::error::Result;
use crate::scenario::ron_text::suggest;

const MOST_PLOTS: usize = 64;
const MOST_LINES: usize = 24;

const OWN: [(&str, Across); 3] =
    [("iteration", Across::Iteration), ("samples", Across::Samples), ("state", Across::State)];

pub(super) fn resolve(source: &Source, spec: &Spec, axes: &[Axis]) -> Result<Vec<PlotPlan>> {
    let all = Place::new("plots");
    let Some(plots) = &spec.plots else {
        let widest = axes.iter().max_by_key(|axis| (axis.numbers().is_some(), axis.labels.len()));
        let xs = widest.map(|axis| axis.name.as_str()).into_iter().chain(["iteration"]);
        let usual = xs.map(|x| PlotSpec { x: x.into(), y: "mse".into(), ..PlotSpec::default() });
        // One with too many lines is left out, as nobody asked for it.
        return Ok(usual.flat_map(|plot| one(source, &plot, spec.detail, axes, &all)).collect());
    };
    if plots.len() > MOST_PLOTS {
        let message = format!("too many plots: {}, and the limit is {MOST_PLOTS}", plots.len());
        return Err(source.refuse(&all, message));
    }
    let plans = plots.iter().enumerate();
    plans.map(|(index, plot)| one(source, plot, spec.detail, axes, &all.child(index))).collect()
}

fn one(
    source: &Source,
    spec: &PlotSpec,
    detail: Detail,
    axes: &[Axis],
    place: &Place,
) -> Result<PlotPlan> {
    let refuse = |field: &str, message: String| source.refuse(&place.child(field), message);
    let by_axis = axes.iter().enumerate().map(|(index, axis)| (&*axis.name, Across::Axis(index)));
    let (names, choices): (Vec<&str>, Vec<Across>) = by_axis.chain(OWN).unzip();
    let x = names.iter().position(|name| *name == spec.x).map(|index| choices[index]).ok_or_else(
        || {
            refuse("x", format!("there is no axis `{}`", spec.x))
                .with_help(suggest(&spec.x, &names))
        },
    )?;
    let (known, costly): (Vec<&str>, &[&str]) = match x {
        Across::Axis(_) => (FIGURES.iter().map(|(name, _)| *name).collect(), &COSTLY),
        Across::Iteration | Across::Samples => (BY_ITERATION.into(), &COSTLY_BY_ITERATION),
        Across::State => (vec!["estimate"], &[]),
    };
    let y = spec.y.as_str();
    if !known.contains(&y) {
        return Err(refuse("y", format!("there is no figure `{y}` to plot against `{}`", spec.x))
            .with_help(suggest(y, &known)));
    }
    if detail == Detail::Lean && costly.contains(&y) {
        return Err(refuse("y", format!("`{y}` is not measured here unless it is asked for"))
            .with_help("add `detail: Full` to the sweep"));
    }
    let numbers = if let Across::Axis(axis) = x { axes[axis].numbers() } else { None };
    if spec.show == Show::SpeedUp && !numbers.is_some_and(|all| all.iter().all(|x| *x > 0.0)) {
        return Err(refuse("show", "a speed-up needs an axis of positive numbers for `x`".into()));
    }
    if spec.slope.is_some_and(|slope| !(-10.0..=10.0).contains(&slope)) {
        return Err(refuse("slope", "`slope` must be from -10 to 10".into()));
    }
    let plan = PlotPlan {
        x,
        y: spec.y.clone(),
        title: spec.title.clone(),
        only: select(source, axes, &spec.only, &place.child("only"))?,
        show: spec.show,
        slope: spec.slope,
        x_scale: spec.x_scale,
        y_scale: spec.y_scale,
    };
    let lines: usize = plan.line_axes(axes).iter().map(|&axis| axes[axis].labels.len()).product();
    if lines > MOST_LINES {
        return Err(source
            .refuse(place, format!("this plot has {lines} lines, and the limit is {MOST_LINES}"))
            .with_help("`only: {\"axis\": value}` keeps one value of an axis"));
    }
    Ok(plan)
}
