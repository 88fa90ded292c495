//! QM iteration in a layered game: episode after episode, each of which explores or is counted.

use serde::{Deserialize, Serialize};

use super::environment::{Choice, LayeredEnvironment, Stepper};
use crate::basics::error::{Error, Result};
use crate::basics::random::Stream;
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Position, StateId};
use crate::learn::Stage;
use crate::learn::episodic::{EpisodicQmi, Method, Seen};
use crate::sim::{Batch, DynAgent, Environment, Intent, LearnerState, of_one_type};

/// A stationary game has no episodes, and so many steps take the place of one.
const STRETCH: usize = 32;
/// The share of the exploring episodes that head for what has not been tried.
const SEEKING: f64 = 0.3;

pub(crate) struct EpisodicAgent {
    qmi: EpisodicQmi,
    episode: Episode,
    /// The share of this iteration's steps that explore.
    exploration: f64,
}

/// The present episode or stretch.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Episode {
    steps_left: usize,
    /// That of a random action.
    chance_to_stray: f64,
    /// Whether it heads for what it has not tried, when it does not stray.
    seeks: bool,
    is_counted: bool,
}

impl EpisodicAgent {
    /// `own` is a learner of a layered game.
    pub fn new(own: &mut LearnerState, method: Method) -> Self {
        let rows = own.knowledge.layered().expect("it is made for layered games only").rows;
        own.knowledge = own.knowledge.with_own_pairs_only(rows);
        Self {
            qmi: EpisodicQmi::new(&own.knowledge, rows, method, &mut own.random),
            episode: Episode {
                steps_left: 0,
                chance_to_stray: 0.0,
                seeks: false,
                is_counted: true,
            },
            exploration: 0.0,
        }
    }

    /// An episode explores or is counted, never both. A stationary walk explores early in the
    /// iteration, and then walks as long again before it is counted. `progress` is through the iteration.
    fn set_out(&self, episode_steps: Option<usize>, progress: f64, random: &mut Stream) -> Episode {
        let (explores, is_counted) = match episode_steps {
            Some(_) => {
                let explores = random.unit() < self.exploration;
                (explores, !explores)
            }
            None => (progress < self.exploration / 2.0, progress >= self.exploration),
        };
        let steps_left = episode_steps.unwrap_or(STRETCH);
        let seeks = explores && random.unit() < SEEKING;
        // Some stray at every step, and some about once.
        let chance_to_stray = if explores { (steps_left as f64).powf(-random.unit()) } else { 0.0 };
        Episode { steps_left, chance_to_stray, seeks, is_counted }
    }

    fn play(
        &mut self,
        own: &mut LearnerState,
        mut stepper: Stepper<'_>,
        batch: Batch<'_>,
    ) -> Result<()> {
        let (model, population) = (stepper.model, stepper.population);
        let layers = &model.layers;
        let episode_steps = layers.horizon().map(|last| last + 1);
        let own_row =
            |time: usize, state: StateId| StateId::new(time * layers.state_count() + state.index());
        // Local copies can stay in registers.
        let mut random = own.random.clone();
        let mut episode = self.episode;
        let here = layers.about(own.state());
        let (mut time, mut state) = (here.time, here.state);
        let mut row = own.state();
        for step in batch.earlier_steps..batch.earlier_steps + batch.steps {
            if episode.steps_left == 0 {
                if episode_steps.is_some() {
                    time = 0;
                    state = model.draw_start(population, random.bits());
                    row = layers.row(time, population, state);
                }
                let progress = step as f64 / batch.steps_in_iteration as f64;
                episode = self.set_out(episode_steps, progress, &mut random);
            }
            episode.steps_left -= 1;
            let from = own_row(time, state);
            let [for_action, for_move] = random.two_draws();
            let action = if episode.is_counted {
                self.qmi.visit(&mut own.knowledge, from)
            } else if random.unit() < episode.chance_to_stray {
                ActionId::new(random.below(self.qmi.space.row(from).len()))
            } else if episode.seeks {
                self.qmi.seek(from, for_action)
            } else {
                self.qmi.act(from, for_action)
            };
            let (reward, next) = stepper.step(time, row, action, episode.is_counted, for_move)?;
            let next = next.map(|next| {
                time += usize::from(episode_steps.is_some());
                state = next;
                row = layers.row(time, population, state);
                own_row(time, state)
            });
            self.qmi.learn(&mut own.knowledge, Seen { row: from, action, reward, next });
            own.leave_trail(row);
        }
        own.random = random;
        own.position = Position(row.0);
        self.episode = episode;
        Ok(())
    }
}

impl DynAgent for EpisodicAgent {
    fn begin(&mut self, own: &mut LearnerState, stage: Stage) {
        self.exploration = stage.exploration;
        self.qmi.begin(&own.knowledge, stage);
    }

    fn drive(
        &mut self,
        own: &mut LearnerState,
        environment: &mut dyn Environment,
        batch: Batch<'_>,
    ) -> Result<()> {
        let layered = environment.of_type_mut::<LayeredEnvironment>();
        let layered = layered.ok_or_else(|| Error::input("it needs a game with layers"))?;
        // It chooses within its own loop, so the census has it at its latest step.
        if matches!(std::mem::replace(&mut layered.choice, Choice::InStep), Choice::Asked) {
            return Ok(());
        }
        self.play(own, layered.stepper(batch)?, batch)
    }

    fn end(&mut self, own: &mut LearnerState, stage: Stage) {
        self.qmi.end(&mut own.knowledge, stage);
    }

    fn intent(&self, own: &LearnerState, _: Stage) -> Result<Intent> {
        Ok(Intent { policy: Some(self.qmi.behaviour().to_vec()), values: own.knowledge.q.clone() })
    }

    /// It has folded its visits in already.
    fn intended_visits(&mut self, _: &LearnerState, _: Stage) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }

    fn pool(&mut self, others: &mut [&mut dyn DynAgent]) -> usize {
        EpisodicQmi::pool(
            &mut of_one_type(self, others).map(|one| &mut one.qmi).collect::<Vec<_>>(),
        )
    }

    fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("episode", &self.episode)?;
        out.put("exploration", &self.exploration)?;
        self.qmi.save(out)
    }

    fn restore(
        &mut self,
        _: &LearnerState,
        _: &dyn Environment,
        saved: StateReader<'_>,
    ) -> Result<()> {
        self.episode = saved.get("episode")?;
        self.exploration = saved.get("exploration")?;
        self.qmi.restore(saved)
    }
}
