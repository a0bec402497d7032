//! The questions that can be asked, and their answers.

mod all_of;
mod allowance;
pub mod columns;
mod conditioned;
mod count;
mod experiment;
mod matrix;
mod query;
mod series;
mod simulation;
mod table;
mod template;
mod wait;

pub use conditioned::{ConditionedSampler, Conditions};
pub use count::{CountRow, Distribution};
pub use experiment::{Experiment, Monkey, Trial};
pub use matrix::TransferMatrix;
pub use query::{Odds, Query};
pub use series::{Expression, GeneratingFunction, Growth, Series};
pub use simulation::Frequency;
pub use table::{FittedScore, Group, Groups, RankBy, Ranking, Score, Table, TableRows, TableWarnings};
pub use wait::{Entrant, Race, Wait};
