//! The native half of the Python package: Python's arguments to library calls, and their answers to columns.
//!
//! The other half, in `python/wordodds`, holds the signatures, the docstrings and the results' display.

mod arguments;
mod columns;
mod frame;
mod jobs;
mod model;
mod questions;
mod request;
mod sample;
mod series;
mod spelling;
mod table;

// The wheel holds the command line too, so that one install gives both.
#[path = "../../src/bin/wordodds/cli/mod.rs"]
mod cli;
#[path = "../../src/bin/wordodds/failure.rs"]
mod failure;
#[path = "../../src/bin/wordodds/report/mod.rs"]
mod report;

use std::ffi::OsString;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    wordodds,
    Error,
    PyValueError,
    "Bad input, or a request past a limit. The message gives the cause and the fix."
);

/// What is raised as an [`Error`]. Unlike that, it can be made without the interpreter.
struct Refusal(String);

impl From<wordodds::Error> for Refusal {
    fn from(error: wordodds::Error) -> Self {
        Self(spelling::in_python(error.message()))
    }
}

impl From<Refusal> for PyErr {
    fn from(refusal: Refusal) -> Self {
        Error::new_err(refusal.0)
    }
}

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_class::<model::Model>()?;
    module.add_class::<series::Weights>()?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(questions::prob, module)?)?;
    module.add_function(wrap_pyfunction!(questions::count, module)?)?;
    module.add_function(wrap_pyfunction!(questions::wait, module)?)?;
    module.add_function(wrap_pyfunction!(questions::monkey, module)?)?;
    module.add_function(wrap_pyfunction!(questions::matrix, module)?)?;
    module.add_function(wrap_pyfunction!(sample::sample, module)?)?;
    module.add_function(wrap_pyfunction!(table::list_columns, module)?)?;
    module.add_function(wrap_pyfunction!(table::is_total, module)?)?;
    module.add_function(wrap_pyfunction!(frame::as_csv, module)?)?;
    module.add_function(wrap_pyfunction!(table::table, module)?)
}
