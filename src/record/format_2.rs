//! Migrates a checkpoint of format 2, in which layered games and planning drivers each stored their
//! learners and their settling in a way of their own. The types here are that layout, and never change.

use super::format_1::{Input, misfit};
use crate::basics::error::Result;
use crate::basics::random::{Purpose, Stream};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::StateId;
use crate::game::Layers;
use crate::learn::OwnRows;
use crate::results::Feedback;
use crate::sim::{Clock, Phase, Setup};

type Numbers = Vec<f64>;
type Random = [u64; 4];
type Histogram = Vec<(u64, u64)>;
type Settled = (Numbers, [u64; 2], bool);
/// The ticks so far, the window's length and its end; its sums; and the mean of the one before.
type Windows = ([u64; 3], Numbers, Option<Numbers>);
/// The time, the last time acted at, the flows, and each population's vehicles.
type CrowdCount = ([usize; 2], Numbers, Vec<u64>);
/// The time, the discount of the last step, and the choices by pair.
type Team = (usize, f64, Numbers);
/// The number, the population, the row and the action; and the last reward.
type OutsideAgent = ([u32; 4], f64);
type Leg = (u32, [Vec<(u32, u32)>; 2]);

const TRAIL: usize = 32;
const REWRITTEN: [&str; 6] =
    ["published", "windows", "crowd_count", "team", "outside_agents", "learner"];

/// `None` if the world is stored as it is today, as that of a game with one table is.
pub(super) fn migrate(saved: StateReader<'_>, setup: &Setup) -> Result<Option<StateWriter>> {
    if !saved.has("windows") {
        return Ok(None);
    }
    let mut out = StateWriter::default();
    match setup.game.layers() {
        Some(layers) => {
            Layered { saved, setup, layers, clock: saved.get("clock")? }.migrate(&mut out)?
        }
        None => planning(saved, setup, &mut out)?,
    }
    // Of two values with one name, the first is read.
    out.put_others(saved, |name| !REWRITTEN.contains(&name))?;
    Ok(Some(out))
}

fn settling(
    saved: StateReader<'_>,
    setup: &Setup,
    windows: Windows,
    out: &mut StateWriter,
) -> Result<()> {
    let ([ticks, length, end], sums, previous) = windows;
    let has_begun = saved.get::<Clock>("clock")?.phase() != Phase::Training;
    let no_forecast = [&[] as &[f64]; 3];
    let settling = (
        setup.tolerances.crowd,
        [setup.settling_ticks, ticks, length, end],
        sums,
        previous,
        no_forecast,
    );
    out.put("settling", &has_begun.then_some(settling))?;
    // Only the referee of a table reads it.
    out.put("census_at_freeze", &Numbers::new())
}

/// What every learner has today, apart from its tables.
struct Whereabouts {
    trail: [u32; TRAIL],
    steps_taken: u64,
    action: u32,
}

impl Whereabouts {
    fn put(&self, out: &mut StateWriter) -> Result<()> {
        let position = self.trail[(self.steps_taken as usize + TRAIL - 1) % TRAIL];
        out.put("counted_at", &position)?;
        out.put("position", &position)?;
        out.put("action", &self.action)?;
        out.put("steps_taken", &self.steps_taken)?;
        out.put("trail", &self.trail)
    }
}

/// A table that is not `given` is empty. The estimate by state is worked out again from the others.
fn put_tables(states: usize, given: &[(&str, &[f64])], out: &mut StateWriter) -> Result<()> {
    given.iter().try_for_each(|(name, table)| out.put(name, table))?;
    for name in ["q", "arrivals", "visits", "shared_visits", "usage"] {
        if given.iter().all(|(other, _)| *other != name) {
            out.put(name, &Numbers::new())?;
        }
    }
    out.put("estimate", &vec![0.0; states])?;
    out.put("usage_is_intended", &())
}

fn planning(saved: StateReader<'_>, setup: &Setup, out: &mut StateWriter) -> Result<()> {
    let (windows, by_stage, settled): (Windows, Numbers, Option<Settled>) = saved.get("windows")?;
    settling(saved, setup, windows, out)?;
    out.put("settled", &settled)?;
    out.put("by_stage", &by_stage)?;
    out.put("newest_policy", &0usize)?;
    saved
        .parts("learner")
        .try_for_each(|saved| out.part("learner", |out| planning_driver(saved, out)))
}

fn planning_driver(saved: StateReader<'_>, out: &mut StateWriter) -> Result<()> {
    let input = &mut Input(saved.part("travels")?.bytes);
    input.copy::<Random>("random", out)?;
    let trip = input.skip::<([f64; 2], Option<u32>, Vec<u32>)>()?;
    let visits: Numbers = input.take()?;
    let iteration = input.skip::<(f64, Numbers, Vec<Leg>)>()?;
    out.put_encoded("travels", &[trip, iteration].concat())?;
    let (steps_taken, trail, times): (u64, [u32; TRAIL], Option<Histogram>) = input.take()?;
    Whereabouts { trail, steps_taken, action: 0 }.put(out)?;
    out.put("trips", &times.map(|times| (None::<u64>, times)))?;
    put_tables(visits.len(), &[("arrivals", &visits)], out)?;
    out.put_encoded("method", saved.part("method")?.bytes)
}

struct Layered<'a> {
    saved: StateReader<'a>,
    setup: &'a Setup,
    layers: &'a Layers,
    clock: Clock,
}

impl Layered<'_> {
    fn rows_per_time(&self) -> u32 {
        (self.layers.population_count() * self.layers.state_count()) as u32
    }

    fn own_rows(&self, population: usize) -> OwnRows {
        OwnRows {
            states: self.layers.state_count(),
            times: self.layers.time_count(),
            populations: self.layers.population_count(),
            population,
        }
    }

    fn migrate(&self, out: &mut StateWriter) -> Result<()> {
        let Self { saved, setup, .. } = *self;
        let policy: Numbers = saved.get("published")?;
        out.put("policies", &vec![&policy])?;
        out.put("newest_policy", &0usize)?;

        let ((ticks, sums, previous), gap, settled): (Windows, f64, Option<Settled>) =
            saved.get("windows")?;
        settling(saved, setup, (ticks, sums, previous.map(|shares| self.as_flows(shares))), out)?;
        out.put("settled", &settled)?;
        out.put("window_gap", &gap)?;

        let (times, flows, vehicles): CrowdCount = saved.get("crowd_count")?;
        out.put("times", &times)?;
        out.put("crowd_flows", &flows)?;
        let positions =
            saved.get::<Vec<u32>>("positions")?.into_iter().map(|row| row % self.rows_per_time());
        if saved.has("team") {
            return self.outside_agents(positions.collect(), times[0], &policy, out);
        }
        out.put("positions", &positions.collect::<Vec<_>>())?;
        out.put("vehicles", &vehicles)?;
        let mut learners = saved.parts("learner").enumerate();
        learners.try_for_each(|(population, saved)| {
            out.part("learner", |out| self.learner(population, saved, out))
        })
    }

    /// From a crowd as it is compared.
    fn as_flows(&self, shares: Numbers) -> Numbers {
        let space = self.setup.game.space();
        if self.setup.game.reads_actions() {
            return shares;
        }
        let mut flows = vec![0.0; space.pair_count()];
        space
            .first_pairs()
            .iter()
            .zip(shares)
            .for_each(|(first, mass)| flows[*first as usize] = mass);
        flows
    }

    fn learner(
        &self,
        population: usize,
        saved: StateReader<'_>,
        out: &mut StateWriter,
    ) -> Result<()> {
        let space = self.setup.game.space();
        let walk = &mut Input(saved.part("walk")?.bytes);
        walk.copy::<Random>("random", out)?;
        let (time, state): (u32, u32) = walk.take()?;
        let row =
            time * self.rows_per_time() + (population * self.layers.state_count()) as u32 + state;
        Whereabouts { trail: [row; TRAIL], steps_taken: self.clock.samples(self.setup), action: 0 }
            .put(out)?;
        out.put("trips", &None::<()>)?;

        let known = &mut Input(saved.part("known")?.bytes);
        let q: Numbers = known.take()?;
        let behaviour = known.skip::<Numbers>()?;
        let [flows, outlook, row_visits]: [Numbers; 3] = known.take()?;
        // Only each row's sum is read.
        let of_row = |(row, visits): (StateId, f64)| {
            [visits].into_iter().chain(std::iter::repeat(0.0)).take(space.row(row).len())
        };
        let visits: Numbers =
            self.own_rows(population).iter().zip(row_visits).flat_map(of_row).collect();
        let tables = [("q", &q[..]), ("flows", &flows), ("outlook", &outlook), ("visits", &visits)];
        put_tables(space.state_count(), &tables, out)?;
        out.part("method", |out| {
            out.put_encoded("episode", walk.0)?;
            out.put(
                "exploration",
                &self.setup.lead().plan.stage(self.clock.iteration()).exploration,
            )?;
            out.put_encoded("episodic", &[behaviour, known.0].concat())?;
            out.put_others(saved, |name| !["walk", "known"].contains(&name))
        })
    }

    /// They stood beside the crowd, and are now of it. Live ones each take the place of a follower.
    fn outside_agents(
        &self,
        mut positions: Vec<u32>,
        time: usize,
        policy: &[f64],
        out: &mut StateWriter,
    ) -> Result<()> {
        let Self { saved, setup, layers, clock } = *self;
        let (_, discount, choices): Team = saved.get("team")?;
        let mut agents: Vec<OutsideAgent> = saved.get("outside_agents")?;
        let population_at = |position: u32| position as usize / layers.state_count();
        let mut vehicles = vec![0u64; layers.population_count()];
        if setup.lead().feedback == Feedback::Live {
            for ([_, population, row, action], _) in &mut agents {
                *vehicles.get_mut(*population as usize).ok_or_else(misfit)? += 1;
                if clock.phase() != Phase::Training {
                    *row = time as u32 * self.rows_per_time() + *row % self.rows_per_time();
                    *action = 0;
                }
            }
            let mut replaced = vehicles.clone();
            positions.retain(|at| {
                let left = &mut replaced[population_at(*at)];
                std::mem::replace(left, left.saturating_sub(1)) == 0
            });
            positions.truncate(setup.followers() as usize);
        }
        positions.iter().for_each(|at| vehicles[population_at(*at)] += 1);
        out.put("positions", &positions)?;
        out.put("vehicles", &vehicles)?;

        let stream =
            |number: u32| Stream::new(setup.seed ^ clock.tick(), Purpose::Learner, number.into());
        let (first, others) =
            agents.split_at_checked(layers.population_count()).ok_or_else(misfit)?;
        let teammates = others.iter().map(|&([number, _, row, action], reward)| {
            ([number, 0, row, row, action], [reward, discount], stream(number))
        });
        out.put("teammates", &teammates.collect::<Vec<_>>())?;
        for (&([number, population, row, action], reward), saved) in
            first.iter().zip(saved.parts("learner"))
        {
            let rows = self.own_rows(population as usize);
            let [_, _, flows, outlook]: [Numbers; 4] = Input(saved.part("known")?.bytes).take()?;
            let [flows, outlook] = [flows, outlook].map(|own| self.spread(rows, own));
            let space = setup.game.space();
            let mut visits = vec![0.0; space.pair_count()];
            rows.copy((space, &choices), (space, &mut visits));
            out.part("learner", |out| {
                out.put("random", &stream(number))?;
                Whereabouts { trail: [row; TRAIL], steps_taken: clock.samples(setup), action }
                    .put(out)?;
                out.put("trips", &None::<()>)?;
                put_tables(
                    space.state_count(),
                    &[("flows", &flows), ("outlook", &outlook), ("visits", &visits)],
                    out,
                )?;
                out.part("method", |out| {
                    out.put("last_payment", &[reward, discount])
                        .and_then(|()| out.put("chances", policy))
                })
            })?;
        }
        Ok(())
    }

    /// By the game's pairs, from a list by one population's.
    fn spread(&self, rows: OwnRows, own: Numbers) -> Numbers {
        let space = self.setup.game.space();
        let mut all = vec![0.0; space.pair_count()];
        rows.iter()
            .flat_map(|row| space.row(row))
            .zip(own)
            .for_each(|(pair, number)| all[pair] = number);
        all
    }
}
