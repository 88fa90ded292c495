//! Where a game's rewards lie and how much they differ, whatever constant was added to them.

use crate::basics::policy::maximum;
use crate::basics::random::{Purpose, Stream};
use crate::game::Model;

use super::linear::blend;

#[derive(Clone, Copy, Debug)]
pub(crate) struct RewardLevel {
    /// Taken off every reward, so that values keep their digits. 0 unless it dwarfs `spread`.
    pub offset: f64,
    /// A median, which a ruinous action does not move.
    pub spread: f64,
}

impl RewardLevel {
    pub fn of(model: &Model) -> Self {
        // The length of an undiscounted trip decides how much a constant adds to it.
        if model.is_undiscounted() {
            return Self { offset: 0.0, spread: 1.0 };
        }
        let uneven = Stream::new(0, Purpose::Referee, 3).distribution(model.state_count());
        let samples =
            [model.rewards(&model.start), model.rewards(&blend(&model.start, &uneven, 0.5))];
        let rows = || {
            samples.iter().flat_map(|rewards| {
                model.usable_states().map(|state| &rewards[model.space.row(state)])
            })
        };
        let level = lower_median(rows().map(maximum)).unwrap_or(0.0);
        let deviations = rows().flatten().map(|reward| (reward - level).abs());
        let spread =
            lower_median(deviations.filter(|gap| *gap > 1e-14 * level.abs())).unwrap_or(1.0);
        Self { offset: if level.abs() > 10.0 * spread { level } else { 0.0 }, spread }
    }
}

fn lower_median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
