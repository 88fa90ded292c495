//! Tries a layered game on extreme crowds, which a learner's estimate may be.

use super::model::LayeredModel;
use crate::basics::error::Result;
use crate::basics::space::StateId;

/// The pairs and transitions that may be worked out for it.
const BUDGET: usize = 2_000_000;

impl LayeredModel {
    /// Refuses transitions that fail anywhere. A reward that fails only at an extreme may never meet
    /// it, and gets a warning.
    pub fn try_extreme_crowds(&self) -> Result<Option<String>> {
        let (layers, mut warning) = (&self.layers, None);
        let states = layers.state_count();
        if layers.horizon().is_some() {
            self.try_start()?;
        }
        let tries = (BUDGET / (self.transition_count + self.space.pair_count())).max(1).min(states);
        // The first action and the last are the extremes of most rules that read ν.
        let ends: &[bool] = if self.rules.reads_actions() { &[false, true] } else { &[false] };
        for state in (0..tries).map(|index| index * (states - 1) / (tries - 1).max(1)) {
            let when = format!("with everyone in state `{}`", layers.state_names()[state]);
            for (time, &takes_last) in
                (0..layers.time_count()).flat_map(|time| ends.iter().map(move |end| (time, end)))
            {
                let flows = self.everyone_in(time, StateId::new(state), takes_last);
                if layers.after(time).is_some() {
                    self.kernel(time, &flows).map_err(|error| {
                        error.about(&when).with_help(
                            "a transition must hold for every crowd; `clamp` bounds a number",
                        )
                    })?;
                }
                if warning.is_none()
                    && self.rewards(time, &flows, &mut vec![0.0; flows.len()]).is_err()
                {
                    warning = Some(format!(
                        "A reward is not finite {when}. The work stops if it meets such a reward; \
                         `max(mu, 1e-6)` keeps a mass away from 0."
                    ));
                }
            }
        }
        Ok(warning)
    }

    /// Every episode meets this crowd.
    fn try_start(&self) -> Result<()> {
        let of_row = |row: usize| {
            let actions = self.pairs(row).len();
            std::iter::repeat_n(self.start[row] / actions as f64, actions)
        };
        let flows: Vec<f64> = self.rows_at(0).flat_map(of_row).collect();
        self.rewards(0, &flows, &mut vec![0.0; flows.len()])
    }

    fn everyone_in(&self, time: usize, state: StateId, takes_last: bool) -> Vec<f64> {
        let all = self.pairs_at(time);
        let mut flows = vec![0.0; all.len()];
        for population in self.layers.populations() {
            let pairs = self.space.row(self.layers.row(time, population, state));
            flows[if takes_last { pairs.end - 1 } else { pairs.start } - all.start] = 1.0;
        }
        flows
    }
}
