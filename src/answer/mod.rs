//! The questions that can be asked, and their answers.

mod count;
mod expression;
mod function;
mod query;
mod series;
mod simulation;
mod table;
mod wait;

pub use count::{CountRow, Distribution};
pub use expression::Expression;
pub use function::GeneratingFunction;
pub use query::{Odds, Query};
pub use series::Series;
pub use simulation::Frequency;
pub use table::{Score, Table, TableRows};
pub use wait::Wait;
