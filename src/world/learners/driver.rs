//! A rule together with a stepping loop compiled for it, so that dispatch is paid per batch.

use super::tour::{Surroundings, Tourist};
use crate::learn::LearningRule;
use crate::persist::{Mismatch, Persist};

pub(crate) trait Driver: Send + Sync {
    fn rule(&self) -> &dyn LearningRule;
    fn rule_mut(&mut self) -> &mut dyn LearningRule;
    fn drive(&mut self, tourist: &mut Tourist, surroundings: Surroundings<'_>, steps: u64);
    /// `None` for a rule whose state cannot be put in a checkpoint.
    fn state(&self) -> Option<&dyn Persist>;
    fn state_mut(&mut self) -> Option<&mut dyn Persist>;
}

/// One of this crate's rules.
pub(crate) struct BuiltIn<R>(pub R);

/// A user's rule. It runs in the same loop as a built-in one.
pub(crate) struct Supplied<R>(pub R);

macro_rules! rule_access {
    () => {
        fn rule(&self) -> &dyn LearningRule {
            &self.0
        }

        fn rule_mut(&mut self) -> &mut dyn LearningRule {
            &mut self.0
        }

        fn drive(&mut self, tourist: &mut Tourist, surroundings: Surroundings<'_>, steps: u64) {
            tourist.travel(&mut self.0, surroundings, steps);
        }
    };
}

impl<R: LearningRule + Persist> Driver for BuiltIn<R> {
    rule_access!();

    fn state(&self) -> Option<&dyn Persist> {
        Some(&self.0)
    }

    fn state_mut(&mut self) -> Option<&mut dyn Persist> {
        Some(&mut self.0)
    }
}

impl<R: LearningRule> Driver for Supplied<R> {
    rule_access!();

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
