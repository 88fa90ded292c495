//! Short clips of real vehicles, by map position.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Replay {
    /// In order of time. The last shows the settled crowd, under the frozen policy.
    pub clips: Vec<Clip>,
    /// Ticks spread evenly over training, each with its census. Empty for a large game.
    pub space_time: Vec<(u64, Vec<f32>)>,
}

impl Replay {
    /// Takes the vehicles on virtual links off the map: they join those at `restart`.
    pub fn keep_to_links(&mut self, links: usize) {
        let fold = |shares: &mut Vec<f32>| {
            let elsewhere =
                shares.drain(links.min(shares.len())..).reduce(|sum, share| sum + share);
            shares.extend(elsewhere);
        };
        self.space_time.iter_mut().for_each(|(_, census)| fold(census));
        for clip in &mut self.clips {
            fold(&mut clip.estimate);
            fold(&mut clip.census);
            let positions = clip.frames.iter_mut().flatten().chain(&mut clip.learner);
            positions.for_each(|position| *position = (*position).min(links as u32));
        }
    }
}

/// Consecutive ticks. Its other fields describe the last of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Clip {
    /// Counted from 1.
    pub iteration: u64,
    /// The steps that each learner has learned from.
    pub samples: u64,
    pub tick: u64,
    pub is_frozen: bool,
    /// By tick, then by vehicle: its map position.
    pub frames: Vec<Vec<u32>>,
    /// The first learner's latest steps, one for each frame, though a tick may hold many of them.
    pub learner: Vec<u32>,
    /// The first learner's M.
    pub estimate: Vec<f32>,
    pub census: Vec<f32>,
}
