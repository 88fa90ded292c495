//! A rule together with a stepping loop compiled for it, so that dispatch is paid per batch.

use super::tour::{Surroundings, Tourist};
use crate::game::Model;
use crate::learn::{LearningRule, OffPolicyQmi};
use crate::persist::{Mismatch, Persist};

pub(crate) trait Driver: Send + Sync {
    fn rule(&self) -> &dyn LearningRule;
    fn rule_mut(&mut self) -> &mut dyn LearningRule;
    fn drive(
        &mut self,
        tourist: &mut Tourist,
        model: &Model,
        surroundings: Surroundings<'_>,
        steps: u64,
    );
    /// `None` for a rule whose state cannot be put in a checkpoint.
    fn state(&self) -> Option<&dyn Persist>;
    fn state_mut(&mut self) -> Option<&mut dyn Persist>;
}

/// One of this crate's rules.
pub(crate) struct BuiltIn<R>(pub R);

/// Off-policy QMI, whose steps can be drawn before it has learned from the last.
pub(crate) struct DrawnAhead(pub OffPolicyQmi);

/// A user's rule. It runs in the same loop as a built-in one.
pub(crate) struct Supplied<R>(pub R);

macro_rules! rule_access {
    ($travel:ident) => {
        fn rule(&self) -> &dyn LearningRule {
            &self.0
        }

        fn rule_mut(&mut self) -> &mut dyn LearningRule {
            &mut self.0
        }

        fn drive(
            &mut self,
            tourist: &mut Tourist,
            model: &Model,
            surroundings: Surroundings<'_>,
            steps: u64,
        ) {
            tourist.$travel(model, &mut self.0, surroundings, steps);
        }
    };
}

macro_rules! saved_state {
    () => {
        fn state(&self) -> Option<&dyn Persist> {
            Some(&self.0)
        }

        fn state_mut(&mut self) -> Option<&mut dyn Persist> {
            Some(&mut self.0)
        }
    };
}

impl<R: LearningRule + Persist> Driver for BuiltIn<R> {
    rule_access!(travel);
    saved_state!();
}

impl Driver for DrawnAhead {
    rule_access!(travel_off_policy);
    saved_state!();
}

impl<R: LearningRule> Driver for Supplied<R> {
    rule_access!(travel);

    fn state(&self) -> Option<&dyn Persist> {
        None
    }

    fn state_mut(&mut self) -> Option<&mut dyn Persist> {
        None
    }
}

impl Persist for Box<dyn Driver> {
    fn save(&self, out: &mut Vec<u8>) {
        self.state().inspect(|state| state.save(out));
    }

    fn load(&mut self, input: &mut &[u8]) -> Result<(), Mismatch> {
        self.state_mut().ok_or(Mismatch)?.load(input)
    }
}
