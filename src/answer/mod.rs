//! The questions that can be asked, and their answers.

mod allowance;
pub mod columns;
mod count;
mod experiment;
mod matrix;
mod query;
mod series;
mod simulation;
mod table;
mod wait;

pub use count::{CountRow, Distribution};
pub use experiment::{Experiment, Monkey, Trial};
pub use matrix::TransferMatrix;
pub use query::{Odds, Query};
pub use series::{Expression, GeneratingFunction, Series};
pub use simulation::Frequency;
pub use table::{RankBy, Ranking, Score, Table, TableRows, TableWarnings};
pub use wait::{Entrant, Race, Wait};
