//! How likely is a text from a Markov chain to avoid, or to contain, these phrases?
//!
//! Make a [`Model`] from a dictionary, a text, a genome or a file, and put a [`Query`] to it.
//! Lengths go up to 1e300, at a cost that hardly depends on them, and results keep their relative
//! accuracy far below the range of `f64`.
//!
//! ```
//! use wordodds::{Length, Model, ModelOptions, Query};
//!
//! let english = Model::english(&ModelOptions::default())?;
//! let query = Query::new(&english, &["to be or not to be"])?;
//! let odds = query.odds(&Length::parse_list("300,1e30")?)?;
//! assert!(odds[0].hit().to_f64() < 1e-15);
//! assert!(odds[1].avoid().log10().to_f64() < -1e6);
//! println!("expect to wait {:.2} keys", query.wait(&[])?.mean);
//! # Ok::<(), wordodds::Error>(())
//! ```
//!
//! | to find | use |
//! |---|---|
//! | the odds of a set of phrases | [`Query::odds`] |
//! | the same for classes, gaps, mismatches or any case | [`Query::matching`], [`Matching`] |
//! | all of them, a window, or only the texts of a format | [`Query::given`], [`Event`], [`Template`] |
//! | the odds of each of many phrases | [`Table`], [`Ranking`] |
//! | a trained monkey's beside an even-keyed one's | [`Experiment`] |
//! | how often they occur, and p-values | [`Query::count`], [`ObservedCounts`] |
//! | the same over many reads or contigs | [`Texts`], [`Query::count_over`] |
//! | how soon one comes, and which | [`Query::wait`], [`Query::race`] |
//! | text typed by the model | [`Model::sampler`], [`Query::simulate`] |
//! | text that holds or avoids phrases | [`Model::conditioned`] |
//! | the transfer matrix itself | [`Query::matrix`], [`Model::from_csr`] |
//! | weighted counts of words, exact or not | [`Weights`], [`Series`] |
//!
//! The method is that of Kupin and Yuster, *Generalizations of the Goulden–Jackson Cluster Method*.
//! Large problems run on rayon's current thread pool, and no result depends on its size.

// What every stage uses.
mod algebra;
mod error;
pub mod interrupt;
pub mod limits;
mod message;
mod number;
mod progress;
mod settings;
mod symbols;

// The rooms, from the bottom up: model, phrase, read, pattern, transfer, structure, solver, answer.
// Each imports only from those before it.
mod answer;
mod model;
mod pattern;
mod phrase;
mod read;
mod solver;
mod structure;
mod transfer;

pub use answer::{
    ConditionedSampler, Conditions, CountRow, Distribution, Entrant, Experiment, Expression, FittedScore, Frequency,
    GeneratingFunction, Group, Groups, Growth, Monkey, Odds, Query, Race, RankBy, Ranking, Score, Series, Table,
    TableRows, TableWarnings, TransferMatrix, Trial, Wait, columns,
};
pub use error::{Error, ErrorKind, Result};
pub use message::{Flag, Message};
pub use model::{Model, ModelOptions, Sampler, Scheme, Start, Transition, Weights};
/// The crate whose matrices go in and out, at the version that they are of.
pub use nalgebra_sparse;
pub use number::{Length, Probability, Texts, Wide};
pub use pattern::{Canonical, Event, Matching, Syntax, Template};
pub use phrase::ObservedCounts;
pub use progress::Progress;
pub use read::{AllWords, FirstSymbol, ListOptions, PhraseBatch, PhraseReader, Source};
pub use settings::{Diagnostics, Method, Route, Settings};

/// Runs the README's example as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
