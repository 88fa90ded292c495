//! How a system ends a run.

use bevy_ecs::prelude::*;

use crate::basics::error::{Error, Result};

/// Why the run cannot go on, if it cannot.
#[derive(Resource, Default)]
pub(crate) struct Fault(Option<Error>);

impl Fault {
    pub fn check(&self) -> Result<()> {
        self.0.clone().map_or(Ok(()), Err)
    }
}

pub(crate) fn keep_fault(In(outcome): In<Result<()>>, mut fault: ResMut<Fault>) {
    if let Err(error) = outcome {
        fault.0.get_or_insert(error);
    }
}

pub(crate) fn is_sound(fault: Res<Fault>) -> bool {
    fault.0.is_none()
}
