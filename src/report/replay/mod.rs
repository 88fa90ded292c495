//! The replay: its still parts, and the film that `replay.js` plays across them.

mod stage;

use serde::Serialize;

use super::chart::{
    Area, Axis, Colour, Drawing, Drawn, Json, LEVELS, Panel, Path, Plot, Ramp, Series, Style,
    legend, rounded,
};
use super::map_positions::{Geometry, Lineup, MapPositions};
use super::means::means;
use super::page::Player;
use crate::basics::figure::Count;
use crate::results::{Clip, Findings, GroupSummary};
use stage::{Outline, Stage};

const MOST_BARS: usize = 120;

#[derive(Serialize)]
struct Film {
    stage: Outline,
    shares: Bars,
    clips: Vec<Scene>,
}

/// Where the bars of the census stand, and the share at the top of their axis.
#[derive(Serialize)]
struct Bars {
    area: Area,
    first: f64,
    step: f64,
    top: f64,
    names: Vec<String>,
}

#[derive(Serialize)]
struct Scene {
    moment: String,
    ticks: usize,
    /// By vehicle, then by tick: its place.
    routes: Vec<Vec<usize>>,
    learner: Vec<usize>,
    /// A letter for each place's colour, from `a`. The one after the ramp's last is for empty.
    levels: String,
    estimate: Vec<f64>,
    census: Vec<f64>,
}

pub(super) fn player(
    clips: &[Clip],
    positions: &MapPositions<'_>,
    found: &Findings,
) -> Option<Player> {
    let recorded = clips.last()?.frames.first()?.len() as u64;
    let (mut stage, lineup) = (Stage::new(positions), positions.line_up(MOST_BARS));
    let censuses = clips.iter().flat_map(|clip| &clip.census[..positions.names.len()]);
    let label = format!("share of vehicles per {}", positions.noun);
    let ramp = Ramp::of_amounts(&label, censuses.map(|&share| f64::from(share)));
    let greys_empty = matches!(positions.geometry, Geometry::Network(_));
    let scenes = clips.iter().map(|clip| {
        // `restart` is no place, and the script hides a vehicle that is past the last.
        let place =
            |position: u32| stage.place_of.get(position as usize).copied().unwrap_or(stage.places);
        let vehicles = clip.frames.iter().map(Vec::len).min().unwrap_or(0);
        let route =
            |vehicle: usize| clip.frames.iter().map(|frame| place(frame[vehicle])).collect();
        let shares =
            means(&stage.place_of, stage.places, clip.census.iter().map(|&share| share.into()));
        let letters = shares.into_iter().map(|share| {
            let share = share.filter(|share| *share > 0.0 || !greys_empty);
            char::from(b'a' + share.map_or(LEVELS, |share| ramp.level(share)) as u8)
        });
        let [estimate, census] = [&clip.estimate, &clip.census]
            .map(|shares| lineup.values(shares).into_iter().map(rounded).collect());
        Scene {
            moment: moment(clip, found.iterations),
            ticks: clip.frames.len(),
            routes: (0..vehicles).map(route).collect(),
            learner: clip.learner.iter().map(|&position| place(position)).collect(),
            levels: letters.collect(),
            estimate,
            census,
        }
    });
    let scenes: Vec<Scene> = scenes.collect();
    let (axes, bars) = shares_chart(&lineup, &scenes);
    let is_alone = found.groups.iter().map(|group| u128::from(group.count)).sum::<u128>() <= 1;
    let learner = if is_alone { "the learner" } else { "the first learner" };
    legend(&mut stage.labels, &[learner, "other vehicles"], |drawing, index, [x, y]| {
        let mut dot = Path::default();
        dot.circle([x + 5.0, y], [5.5, 1.9][index]);
        drawing.path(["solid c0", "solid ink"][index], dot);
    });
    ramp.draw(&mut stage.labels);
    let on_stage = format!(
        "Short clips of {learner} and {} more of the simulated vehicles. Colours count the whole \
         crowd, at the clip's end. The learner's dot replays its latest steps, one a frame, though \
         a tick may hold many. {}",
        Count(recorded),
        stage.remark
    );
    let waves = match found.equilibrium.assumptions {
        Some(assumptions) if assumptions.mixing_time.is_none() => {
            " This crowd mixes slowly or not at all, so it may move in waves."
        }
        _ => "",
    };
    let estimate = match found.groups.first().is_some_and(GroupSummary::is_of_players) {
        true => "Where the learners have lately been".to_owned(),
        false => format!("What {learner} believes"),
    };
    let on_shares = format!(
        "{estimate}, and the census of the crowd at the clip's last tick. A single \
         census is noisy: the verdict lets the crowd settle, and then averages many.{waves}{}",
        lineup.remark
    );
    Some(Player {
        stage: Panel::new("", "The vehicles", &on_stage, stage.labels),
        shares: Panel::new("", "The estimate M beside the census", &on_shares, axes),
        clips: scenes.len(),
        film: Json::of(&Film { stage: stage.outline, shares: bars, clips: scenes }),
    })
}

fn moment(clip: &Clip, iterations: u64) -> String {
    let [iteration, iterations, samples] = [clip.iteration, iterations, clip.samples].map(Count);
    if clip.is_frozen {
        "Final policy, at the end of the run".to_owned()
    } else {
        format!("Iteration {iteration} of {iterations}, after {samples} samples")
    }
}

/// One scale for all clips, so that a change in height is a change in share.
fn shares_chart(lineup: &Lineup, scenes: &[Scene]) -> (Drawing, Bars) {
    let shares = scenes.iter().flat_map(|scene| scene.census.iter().chain(&scene.estimate));
    let most = shares.copied().fold(0.0, f64::max);
    let last = lineup.positions().last().unwrap_or(0.0);
    let corners =
        [lineup.first - lineup.step / 2.0, last + lineup.step / 2.0].map(|x| (x, Some(most)));
    let extent = Series::new("", Colour::Ink, Style::Dots, corners);
    let mut plot =
        Plot::new(lineup.axis.clone(), Axis::zero_based("share of vehicles"), vec![extent]);
    plot.height = 270.0;
    let Drawn { mut drawing, area, x_ends: [low, high], y_ends: [_, top] } = plot.blank();
    legend(&mut drawing, &["estimate M", "census"], |drawing, index, [x, y]| {
        let mut key = Path::default();
        match index {
            0 => key.circle([x + 6.0, y], 3.0),
            _ => key.rectangle(Area { left: x, top: y - 5.0, right: x + 10.0, bottom: y + 5.0 }),
        }
        drawing.path(["solid c0", "pale c1"][index], key);
    });
    let scale = (area.right - area.left) / (high - low);
    let (first, step) = (area.left + scale * (lineup.first - low), scale * lineup.step);
    (drawing, Bars { area, first, step, top, names: lineup.headings.clone() })
}
