//! How likely is a text from a Markov chain to avoid, or to contain, these phrases?

mod corpus;
mod error;
mod graph;
mod input;
pub mod limits;
mod model;
mod number;
mod settings;
mod symbols;

pub use error::{Error, ErrorKind, Result};
pub use input::Source;
pub use model::{Model, ModelOptions, Sampler, Scheme, Start, Transition, Weights};
pub use number::{Length, Wide};
pub use settings::{Diagnostics, Method, Route, Settings};
