//! The centred update, which is Averaged QMI's default.
//!
//! Q is learnt from each reward less a running baseline, so a constant added to the rewards changes
//! nothing, and a discount near 1 leaves no slow climb for seldom-tried actions to fall behind in.
//! The backup is the policy's own mean, so neither exploration nor the draw of the next action gets
//! into Q.

use super::pace::Pace;
use super::rare_states::RareStates;
use super::step_size::StepSizes;
use crate::basics::error::Result;
use crate::basics::policy::{Backup, Operator, maximum};
use crate::basics::random::Stream;
use crate::basics::random::alias::{self, Builder, Slot};
use crate::basics::saved::{StateReader, StateWriter};
use crate::basics::space::{ActionId, Space, StateId};
use crate::learn::knowledge::Knowledge;
use crate::learn::observation::Observation;
use crate::learn::schedule::Stage;

/// A state's policy is made from Q again after so many visits for each of its actions.
const VISITS_BETWEEN_RENEWALS: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct CentredQmi {
    backup: Backup,
    step_sizes: StepSizes,
    operator: Operator,
    exploration: f64,
    rare_states: Option<RareStates>,
    pace: Pace,
    /// Not a number until the first reward, which it starts from.
    pub baseline: f64,
    baseline_rate: f64,
    /// By pair: the policy, the share of the next state's value, and the choices meant so far.
    chances: Vec<f64>,
    backup_weights: Vec<f64>,
    intended: Vec<f64>,
    /// By state: its value, and the visits until its policy is renewed.
    values: Vec<f64>,
    visits_left: Vec<u32>,
    /// By state: the exploration, as of that renewal.
    explorations: Vec<f64>,
    slots: Vec<Slot>,
    builder: Builder,
}

impl CentredQmi {
    pub fn new(
        space: &Space,
        step_sizes: StepSizes,
        backup: Backup,
        planned_iterations: u64,
        rare_states: Option<RareStates>,
    ) -> Self {
        let (states, pairs) = (space.state_count(), space.pair_count());
        Self {
            backup,
            step_sizes,
            operator: Operator::UNIFORM,
            exploration: 0.0,
            rare_states,
            explorations: vec![0.0; states],
            pace: Pace::new(planned_iterations),
            baseline: f64::NAN,
            baseline_rate: 0.05 / (states as f64).sqrt(),
            chances: vec![0.0; pairs],
            backup_weights: crate::basics::policy::uniform_policy(space),
            intended: vec![0.0; pairs],
            values: vec![0.0; states],
            visits_left: vec![0; states],
            slots: vec![Slot::default(); pairs],
            builder: Builder::with_capacity(
                space.states().map(|state| space.row(state).len()).max().unwrap_or(0),
            ),
        }
    }

    pub fn begin(&mut self, stage: Stage, knowledge: &Knowledge) {
        self.pace.begin(stage.iteration(), &knowledge.q);
        (self.operator, self.exploration) = (stage.policy, stage.exploration);
        let Some(rare) = &mut self.rare_states else { return self.step_sizes.begin_iteration() };
        rare.begin(stage.iteration());
        let space = &knowledge.space;
        let kept = space.pairs().zip(&self.chances).map(|((state, _), chance)| {
            let exploration = self.explorations[state.index()];
            let taken = (1.0 - exploration) * chance + exploration / space.row(state).len() as f64;
            rare.kept_visits(knowledge.estimate()[state.index()] * taken)
        });
        self.step_sizes.begin_iteration_keeping(kept);
    }

    #[inline(always)]
    pub fn act(&mut self, knowledge: &Knowledge, state: StateId, random: &mut Stream) -> ActionId {
        if self.visits_left[state.index()] == 0 {
            self.renew(knowledge, state);
        }
        self.visits_left[state.index()] -= 1;
        let row = knowledge.space.row(state);
        if random.unit() < self.explorations[state.index()] {
            return ActionId::new(random.below(row.len()));
        }
        ActionId(alias::sample(&self.slots[row], random.bits()))
    }

    #[inline(always)]
    pub fn learn(&mut self, knowledge: &mut Knowledge, seen: Observation) {
        if self.baseline.is_nan() {
            self.baseline = seen.reward;
        }
        let target =
            seen.reward - self.baseline + seen.discount * self.values[seen.next_state.index()];
        let change =
            self.pace.share * self.step_sizes.next(seen.pair) * (target - knowledge.q[seen.pair]);
        knowledge.q[seen.pair] += change;
        self.pace.squared_steps += change * change;
        let rise = self.backup_weights[seen.pair] * change;
        self.values[seen.state.index()] += rise;
        self.baseline += self.baseline_rate * rise;
    }

    /// The visits that the new policy will serve are booked at once, and any left over are taken back.
    #[inline(never)]
    fn renew(&mut self, knowledge: &Knowledge, state: StateId) {
        let row = knowledge.space.row(state);
        let visits = VISITS_BETWEEN_RENEWALS * row.len();
        self.visits_left[state.index()] = visits as u32;
        let extra = self.rare_states.map(|rare| {
            rare.exploration(knowledge.estimate()[state.index()], row.len(), self.values.len())
        });
        self.explorations[state.index()] = self.exploration.max(extra.unwrap_or(0.0));
        self.operator.apply(knowledge.values(state), &mut self.chances[row.clone()]);
        row.clone().for_each(|pair| self.intended[pair] += visits as f64 * self.chances[pair]);
        self.builder.build(
            &self.chances[row.clone()],
            |action| action as u32,
            &mut self.slots[row.clone()],
        );
        match self.backup {
            Backup::Expected => {
                self.backup_weights[row.clone()].copy_from_slice(&self.chances[row])
            }
            Backup::Max => {
                Operator::GREEDY.apply(knowledge.values(state), &mut self.backup_weights[row])
            }
        }
        self.revalue(knowledge, state);
    }

    fn revalue(&mut self, knowledge: &Knowledge, state: StateId) {
        let row = knowledge.space.row(state);
        self.values[state.index()] =
            row.map(|pair| self.backup_weights[pair] * knowledge.q[pair]).sum();
    }

    /// Each state's policy is renewed at its next visit.
    fn expire(&mut self, space: &Space) {
        for (state, left) in
            space.states().zip(&mut self.visits_left).filter(|(_, left)| **left > 0)
        {
            let unused = f64::from(std::mem::take(left));
            for pair in space.row(state) {
                self.intended[pair] = (self.intended[pair] - unused * self.chances[pair]).max(0.0);
            }
        }
    }

    /// By pair: what `stage` makes of Q. A soft policy keeps some of a rare state's exploration, as Q is
    /// rough there, and a choice that is wrongly all but certain could hold the crowd for ever.
    pub fn policy(&self, knowledge: &Knowledge, stage: Stage) -> Vec<f64> {
        let space = &knowledge.space;
        let mut policy = stage.policy.policy(space, &knowledge.q);
        let Some(rare) = self.rare_states.filter(|_| !stage.policy.is_sharp()) else {
            return policy;
        };
        // An action that loses more than the best state has over the worst is ruinous, and gets none.
        let spread =
            maximum(&self.values) - self.values.iter().copied().fold(f64::INFINITY, f64::min);
        for (state, mass) in space.states().zip(knowledge.estimate()) {
            let q = knowledge.values(state);
            let doubt = rare.doubt(*mass, q.len(), self.values.len());
            let least = maximum(q) - spread;
            let sound = q.iter().filter(|value| **value >= least).count();
            for (chance, value) in
                policy[space.row(state)].iter_mut().zip(q).filter(|_| doubt > 0.0 && sound > 0)
            {
                *chance += doubt * (f64::from(*value >= least) / sound as f64 - *chance);
            }
        }
        policy
    }

    /// A meeting has changed Q.
    pub fn revised(&mut self, knowledge: &Knowledge) {
        self.expire(&knowledge.space);
        knowledge.space.states().for_each(|state| self.revalue(knowledge, state));
    }

    /// By pair: how often the iteration that ends would have chosen it, had it never explored.
    pub fn take_intended_visits(&mut self, space: &Space) -> Vec<f64> {
        self.expire(space);
        std::mem::replace(&mut self.intended, vec![0.0; space.pair_count()])
    }

    pub fn save(&self, out: &mut StateWriter) -> Result<()> {
        out.put("operator", &self.operator)?;
        out.put("exploration", &self.exploration)?;
        out.put("explorations", &self.explorations)?;
        out.put("window", &self.rare_states.map_or(0.0, |rare| rare.window))?;
        out.put("pace", &self.pace)?;
        out.put("baseline", &self.baseline)?;
        out.put("chances", &self.chances)?;
        out.put("backup_weights", &self.backup_weights)?;
        out.put("intended", &self.intended)?;
        out.put("values", &self.values)?;
        out.put("visits_left", &self.visits_left)?;
        self.step_sizes.save(out)
    }

    pub fn restore(&mut self, space: &Space, saved: StateReader<'_>) -> Result<()> {
        self.operator = saved.get("operator")?;
        self.exploration = saved.get("exploration")?;
        self.explorations = saved.get_or_default("explorations")?;
        self.explorations.resize(space.state_count(), self.exploration);
        if let Some(rare) = &mut self.rare_states {
            rare.window = saved.get("window")?;
        }
        self.pace = saved.get("pace")?;
        self.baseline = saved.get("baseline")?;
        self.chances = saved.get("chances")?;
        self.backup_weights = saved.get("backup_weights")?;
        self.intended = saved.get("intended")?;
        self.values = saved.get("values")?;
        self.visits_left = saved.get("visits_left")?;
        for state in space.states().filter(|state| self.visits_left[state.index()] > 0) {
            let row = space.row(state);
            self.builder.build(
                &self.chances[row.clone()],
                |action| action as u32,
                &mut self.slots[row],
            );
        }
        self.step_sizes.restore(saved)
    }
}
