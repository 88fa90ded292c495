//! Our errors as Python's exceptions, and an exception of a callback on its way back.

use std::sync::{Arc, OnceLock};

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::basics::error::{Error, ErrorKind, Result};
use crate::basics::stop::Stop;

pyo3::import_exception!(qmi_sim.errors, InputError);
pyo3::import_exception!(qmi_sim.errors, FileError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Interrupted => PyKeyboardInterrupt::new_err(()),
            ErrorKind::Io => FileError::new_err(error.to_string()),
            ErrorKind::Input | ErrorKind::Unsupported => InputError::new_err(error.to_string()),
        }
    }
}

/// The first exception that a game's callback raised. Nothing that was worked out after it counts.
#[derive(Clone, Default)]
pub(super) struct CallbackFailure {
    /// Requested with that exception.
    pub stop: Stop,
    raised: Arc<OnceLock<PyErr>>,
}

impl CallbackFailure {
    pub fn stopping(stop: &Stop) -> Self {
        Self { stop: stop.clone(), raised: Arc::default() }
    }

    pub fn record(&self, exception: PyErr) {
        drop(self.raised.set(exception));
        self.stop.request();
    }

    /// Does `work` without the GIL, which the game's callbacks may need on any thread.
    pub fn detached<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> PyResult<T> {
        let done = py.detach(work);
        match self.raised.get() {
            Some(exception) => Err(exception.clone_ref(py)),
            None => Ok(done?),
        }
    }
}
