//! `qmi_sim._native`: what the Python package in `qmi_sim/` is built on. That package does all that
//! Python can do, such as checking arrays, showing progress and pickling.

mod arrays;
mod errors;
mod game;
mod job;
mod results;
mod scenario;
mod simulation;
mod source;
mod sweeps;
mod tables;

use std::ffi::OsString;

use pyo3::prelude::*;

/// The `qmi` command. Returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::exit_status(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<job::Job>()?;
    module.add_class::<results::Finished>()?;
    module.add_class::<scenario::Checked>()?;
    module.add_class::<simulation::World>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(results::compare, module)?)?;
    module.add_function(wrap_pyfunction!(results::publish, module)?)?;
    module.add_function(wrap_pyfunction!(source::read_named, module)?)?;
    module.add_function(wrap_pyfunction!(source::read_text, module)?)?;
    module.add_function(wrap_pyfunction!(sweeps::merge, module)?)?;
    module.add_function(wrap_pyfunction!(sweeps::sweep_shard, module)?)
}
