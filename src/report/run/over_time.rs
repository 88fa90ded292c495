//! One population through an episode: its estimate beside its crowd beside the equilibrium.

use super::style::{CROWD, LEARNER};
use crate::basics::space::{PopulationId, StateId};
use crate::game::Layers;
use crate::report::chart::{Axis, COLOURS, Colour, Heat, Panel, Plot, Ramp, Series, Side, Style};
use crate::report::map::Tiles;
use crate::report::map_positions::{Geometry, MapPositions};
use crate::results::{PolicyRow, Record, StateRow};

const MOST_TIMES: usize = 120;
const MOST_ROWS: usize = 100;
const MOST_MAPPED_TIMES: usize = 3;
const MOST_CHOICES: usize = 16;
const AMOUNT: &str = "share of the population";

/// A column of the table of states.
#[derive(Clone, Copy)]
struct Source {
    name: &'static str,
    title: &'static str,
    caption: &'static str,
    share: fn(&StateRow) -> f64,
}

const ESTIMATE: Source = Source {
    name: "estimate",
    title: "The estimate M",
    caption: "How often the learner was in each state at each time.",
    share: |row| row.estimate,
};
const CENSUS: Source = Source {
    name: "crowd",
    title: "The crowd",
    caption: "Its census under the final policy, averaged over episodes.",
    share: |row| row.crowd,
};
const EQUILIBRIUM: Source = Source {
    name: "equilibrium",
    title: "The equilibrium",
    caption: "Solved from the model.",
    share: |row| row.equilibrium.unwrap_or(0.0),
};

pub(super) struct Episode<'a> {
    pub record: &'a Record,
    pub layers: &'a Layers,
    pub population: PopulationId,
    /// Of one layer.
    pub positions: &'a MapPositions<'a>,
}

impl Episode<'_> {
    pub fn panels(&self) -> Vec<Panel> {
        let mut panels = match &self.positions.geometry {
            Geometry::Grid(tiles) => self.maps(tiles),
            _ if self.layers.state_count() <= COLOURS => {
                self.sources().map(|source| self.lines(source)).collect()
            }
            _ => self.heat_maps(),
        };
        panels.push(self.distances());
        panels
    }

    fn sources(&self) -> impl Iterator<Item = Source> {
        [ESTIMATE, CENSUS]
            .into_iter()
            .chain(self.positions.equilibrium.as_ref().map(|_| EQUILIBRIUM))
    }

    fn stride(&self) -> usize {
        self.layers.time_count().div_ceil(MOST_TIMES)
    }

    fn times(&self) -> impl Iterator<Item = usize> {
        (0..self.layers.time_count()).step_by(self.stride())
    }

    fn remark(&self) -> String {
        if self.stride() > 1 {
            format!(" One time in {} is shown.", self.stride())
        } else {
            String::new()
        }
    }

    fn row(&self, time: usize, state: usize) -> StateId {
        self.layers.row(time, self.population, StateId::new(state))
    }

    fn shares(&self, source: Source, time: usize) -> Vec<f64> {
        let rows = &self.record.states[self.row(time, 0).index()..][..self.layers.state_count()];
        rows.iter().map(source.share).collect()
    }

    fn time_side(&self) -> Side {
        let names: Vec<String> = self.times().map(|time| format!("time {time}")).collect();
        Side {
            axis: Axis::linear("time"),
            ends: [-0.5, (names.len() * self.stride()) as f64 - 0.5],
            names,
        }
    }

    fn lines(&self, source: Source) -> Panel {
        let series = self.positions.names.iter().enumerate().map(|(state, name)| {
            let points =
                self.times().map(|time| (time as f64, Some(self.shares(source, time)[state])));
            Series::new(name, Colour::Series(state), Style::Line, points)
        });
        let plot = Plot::new(Axis::zero_based("time"), Axis::zero_based(AMOUNT), series.collect());
        plot.panel(
            &format!("time-{}", source.name),
            source.title,
            &format!("{}{}", source.caption, self.remark()),
        )
    }

    fn heat_maps(&self) -> Vec<Panel> {
        let lineup = self.positions.line_up(MOST_ROWS);
        let table =
            |source| self.times().map(|time| lineup.values(&self.shares(source, time))).collect();
        let tables: Vec<Vec<Vec<f64>>> = self.sources().map(table).collect();
        let ramp = Ramp::of_amounts(AMOUNT, tables.iter().flatten().flatten().copied());
        let panels = self.sources().zip(&tables).map(|(source, table)| {
            let rows = Side {
                axis: lineup.axis.clone(),
                ends: [0.0, lineup.step * lineup.headings.len() as f64],
                names: lineup.headings.clone(),
            };
            let heat = Heat { columns: self.time_side(), rows, ramp: ramp.clone() };
            let caption = format!(
                "{} The charts share one scale.{}{}",
                source.caption,
                self.remark(),
                lineup.remark
            );
            Panel::new(
                &format!("time-{}", source.name),
                source.title,
                &caption,
                heat.draw(|time, row| Some(table[time][row])),
            )
        });
        panels.collect()
    }

    /// The last time, and others at even steps before it.
    fn maps(&self, tiles: &Tiles) -> Vec<Panel> {
        let last = self.layers.time_count() - 1;
        let count = last.min(MOST_MAPPED_TIMES);
        let panels = (1..=count).map(|step| last * step / count).flat_map(|time| {
            let ramp = Ramp::of_amounts(
                AMOUNT,
                self.sources().flat_map(|source| self.shares(source, time)),
            );
            self.sources().map(move |source| {
                Panel::new(
                    &format!("map-{}-{time}", source.name),
                    &format!("{} at time {time}", source.title),
                    "The maps of one time share one scale. Any grey cells are walls.",
                    tiles.draw(&self.shares(source, time), &ramp),
                )
            })
        });
        panels.collect()
    }

    fn distances(&self) -> Panel {
        let curve = |name: &str, colour: Colour, other: Source| {
            let points = self.times().map(|time| {
                let pairs = self.shares(ESTIMATE, time).into_iter().zip(self.shares(other, time));
                (
                    time as f64,
                    Some(pairs.map(|(own, other)| (own - other).abs()).sum::<f64>() / 2.0),
                )
            });
            Series::new(name, colour, Style::Line, points)
        };
        let mut series = vec![curve("estimate to crowd", CROWD, CENSUS)];
        let has_equilibrium = self.positions.equilibrium.is_some();
        series.extend(
            has_equilibrium.then(|| curve("estimate to equilibrium", LEARNER, EQUILIBRIUM)),
        );
        Plot::new(Axis::zero_based("time"), Axis::zero_based("total variation distance"), series)
            .panel(
                "time-distance",
                "Distance at each time",
                &format!(
                    "Between the shares of the states. The verdict takes the worst time.{}",
                    self.remark()
                ),
            )
    }

    /// `None` unless states and actions are few.
    pub fn policy(&self) -> Option<Panel> {
        let choices_at = |time: usize, state: usize| -> &[PolicyRow] {
            &self.record.policy[self.record.space.row(self.row(time, state))]
        };
        let mut choices: Vec<(usize, &str)> = Vec::new();
        for state in 0..self.layers.state_count() {
            for row in self.times().flat_map(|time| choices_at(time, state)) {
                if !choices.contains(&(state, &*row.action)) {
                    choices.push((state, &row.action));
                }
                if choices.len() > MOST_CHOICES {
                    return None;
                }
            }
        }
        let name =
            |(state, action): &(usize, &str)| format!("{}: {action}", self.positions.names[*state]);
        let names: Vec<String> = choices.iter().map(name).collect();
        let rows =
            Side { axis: Axis::named("state: action", names.clone()), ends: [0.0; 2], names };
        let heat =
            Heat { columns: self.time_side(), rows, ramp: Ramp::between("probability", 0.0, 1.0) };
        let drawing = heat.draw(|column, row| {
            let (state, action) = choices[row];
            let own =
                choices_at(column * self.stride(), state).iter().find(|row| row.action == action);
            own.map(|row| row.probability)
        });
        let caption =
            format!("The probability of each action in each state, at each time.{}", self.remark());
        Some(Panel::new("policy", "The final policy", &caption, drawing))
    }
}
