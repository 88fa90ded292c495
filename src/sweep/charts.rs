//! Gathers the lines of one plot, point by point.

use std::collections::BTreeMap;

use super::layout::{Across, PlotPlan};
use super::spec::{Scale, Show};
use super::{Layout, Tally, figures};
use crate::basics::figure::Figure;
use crate::basics::order::sort_rising;
use crate::basics::statistics::Moments;
use crate::results::study::{self, Axis, Plot, Point, Series};

/// Values that span more than this factor get a logarithmic scale, unless one is chosen.
const WIDE: f64 = 20.0;

pub(super) struct Chart<'a> {
    plan: &'a PlotPlan,
    layout: &'a Layout,
    /// The x of each value of the plotted axis, if they are numbers.
    numbers: Option<Vec<f64>>,
    /// By the coordinates that tell lines apart.
    lines: BTreeMap<Vec<usize>, Vec<(f64, Moments)>>,
    equilibria: BTreeMap<Vec<usize>, Vec<(f64, Moments)>>,
}

impl<'a> Chart<'a> {
    pub fn new(plan: &'a PlotPlan, layout: &'a Layout) -> Self {
        let numbers =
            if let Across::Axis(axis) = plan.x { layout.axes[axis].numbers() } else { None };
        Self { plan, layout, numbers, lines: BTreeMap::new(), equilibria: BTreeMap::new() }
    }

    pub fn add(&mut self, point: u64, tally: &Tally) {
        let (coordinates, y) = (self.layout.coordinates(point), &self.plan.y);
        if !self.plan.only.holds(&coordinates) {
            return;
        }
        let key: Vec<usize> =
            self.plan.line_axes(&self.layout.axes).iter().map(|&axis| coordinates[axis]).collect();
        let by_state =
            |masses: &[Moments]| (0..).map(f64::from).zip(masses.to_vec()).collect::<Vec<_>>();
        let line = self.lines.entry(key.clone()).or_default();
        match self.plan.x {
            Across::Axis(axis) => {
                let index = coordinates[axis];
                line.push((
                    self.numbers.as_ref().map_or(index as f64, |xs| xs[index]),
                    tally.figure(y),
                ));
            }
            Across::Iteration | Across::Samples => {
                line.extend(tally.history.iter().filter_map(|(&iteration, (samples, _))| {
                    let x = if self.plan.x == Across::Samples { (*samples)? } else { iteration };
                    Some((x as f64, tally.figure_at(y, iteration)))
                }));
            }
            Across::State => {
                line.extend(by_state(&tally.estimate));
                self.equilibria.insert(key, by_state(&tally.equilibrium));
            }
        }
    }

    /// `None` if no run has the figure.
    pub fn finish(self, number: usize) -> Option<Plot> {
        let plan = self.plan;
        let measured =
            self.lines.iter().map(|(key, line)| self.series(self.line_name(key), line, false));
        let mut series: Vec<Series> = measured.filter(|series| !series.points.is_empty()).collect();
        let guide = self.guide(series.first()?);
        series.extend(guide);
        for (key, line) in &self.equilibria {
            let known = self.series(format!("equilibrium ({})", self.line_name(key)), line, true);
            if !known.points.is_empty() && series.iter().all(|other| other.points != known.points) {
                series.push(known);
            }
        }
        let points = || series.iter().flat_map(|series| &series.points);
        let x_scale = scale(plan.x_scale, points().map(|point| point.x));
        let x = match plan.x {
            Across::Axis(axis) => {
                let axis = &self.layout.axes[axis];
                let named = || study::Scale::Named(axis.labels.clone());
                Axis {
                    label: axis.name.clone(),
                    scale: if self.numbers.is_some() { x_scale } else { named() },
                }
            }
            Across::Iteration => Axis {
                label: "iteration".into(),
                scale: scale(plan.x_scale.or(Some(Scale::Linear)), points().map(|point| point.x)),
            },
            Across::Samples => Axis { label: "samples".into(), scale: x_scale },
            Across::State => Axis { label: "state".into(), scale: study::Scale::Linear },
        };
        let label = match (plan.show, plan.x) {
            (Show::SpeedUp, _) => format!("speed-up in {}", figures::label(&plan.y)),
            (_, Across::State) => "share of the vehicles".to_owned(),
            _ => figures::label(&plan.y).to_owned(),
        };
        let is_share = plan.x == Across::State || plan.y == figures::PASSED;
        let y_scale = plan.y_scale.or(is_share.then_some(Scale::Linear));
        let y = Axis { label, scale: scale(y_scale, points().map(|point| point.y)) };
        Some(Plot {
            name: format!("{number}-{}", plan.y.replace(|c: char| !c.is_ascii_alphanumeric(), "-")),
            title: plan
                .title
                .clone()
                .unwrap_or_else(|| capitalised(&format!("{} against {}", y.label, x.label))),
            caption: self.caption(),
            x,
            y,
            series,
        })
    }

    fn series(&self, name: String, line: &[(f64, Moments)], is_guide: bool) -> Series {
        let points = line.iter().enumerate().filter_map(|(index, (x, moments))| {
            let (y, band) = match self.plan.show {
                Show::Mean => (moments.mean()?, figures::interval(&self.plan.y, moments)),
                Show::SpeedUp => {
                    let (_, first) = &line[0];
                    (first.mean()? / moments.mean()?, first.over(moments).filter(|_| index > 0))
                }
            };
            let band = band.filter(|_| !is_guide).map(|band| [band.low, band.high]);
            y.is_finite().then_some(Point { x: *x, y, band })
        });
        let mut points: Vec<Point> = points.collect();
        sort_rising(&mut points, |point| point.x);
        Series { name, is_guide, points }
    }

    /// The ideal speed-up, or a power law through the start of the first line.
    fn guide(&self, first: &Series) -> Option<Series> {
        let (name, slope, (from_x, from_y)) = match (self.plan.slope, self.plan.show) {
            (Some(slope), _) => {
                let start = first.points.first()?;
                (format!("slope {}", Figure(slope)), slope, (start.x, start.y))
            }
            (None, Show::SpeedUp) => {
                ("ideal".to_owned(), 1.0, (*self.numbers.as_ref()?.first()?, 1.0))
            }
            (None, Show::Mean) => return None,
        };
        let points = first.points.iter().map(|&Point { x, .. }| Point {
            x,
            y: from_y * (x / from_x).powf(slope),
            band: None,
        });
        Some(Series {
            name,
            is_guide: true,
            points: points.filter(|point| point.y.is_finite()).collect(),
        })
    }

    fn line_name(&self, key: &[usize]) -> String {
        let placed = self.plan.line_axes(&self.layout.axes).into_iter().zip(key.iter().copied());
        Some(self.values(placed)).filter(|name| !name.is_empty()).unwrap_or_else(|| "mean".into())
    }

    /// A number means nothing without the name of its axis.
    fn values(&self, placed: impl Iterator<Item = (usize, usize)>) -> String {
        let words = placed.map(|(axis, index)| {
            let axis = &self.layout.axes[axis];
            let label = &axis.labels[index];
            super::layout::number(label)
                .map_or(label.clone(), |_| format!("{} = {label}", axis.name))
        });
        words.collect::<Vec<String>>().join(", ")
    }

    fn caption(&self) -> String {
        let only = self.values(self.plan.only.0.iter().copied());
        let only = if only.is_empty() { only } else { format!("For {only}. ") };
        match self.layout.seeds {
            1 => format!("{only}One seed."),
            seeds => format!("{only}Means over {seeds} seeds, with 95% intervals."),
        }
    }
}

/// A logarithmic scale cannot show a value that is not positive.
fn scale(chosen: Option<Scale>, values: impl Iterator<Item = f64>) -> study::Scale {
    let (least, most) = values.fold((f64::INFINITY, 0.0), |(least, most): (f64, f64), value| {
        (least.min(value), most.max(value))
    });
    let is_wanted = chosen.map_or(most > WIDE * least, |chosen| chosen == Scale::Log);
    if is_wanted && least > 0.0 { study::Scale::Log } else { study::Scale::Linear }
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
