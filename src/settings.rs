//! How a question is solved, and the record of what ran.

use std::fmt;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::limits::DEFAULT_MAX_MEMORY;

/// Which equations to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The cluster equations, handing over to the recursive ones when cancellation threatens.
    #[default]
    Auto,
    /// The Goulden–Jackson cluster equations: small, but signed.
    Cluster,
    /// The recursive method: larger, and free of subtraction.
    Recursive,
}

/// How the equations are carried to the text's length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Whichever is estimated to be cheapest.
    #[default]
    Auto,
    /// Sparse steps, then a geometric tail.
    Stepping,
    /// Repeated squaring of the dense matrix.
    Squaring,
    /// The scalar cluster equation of a single phrase.
    Scalar,
    /// Steps on the chain's forks alone, then a small chain for its periods and slow parts.
    Structure,
}

/// Choices that change how an answer is found, and never its value.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Which equations to use.
    pub method: Method,
    /// How to power them when avoiding phrases. Counts and waits heed only [`Route::Structure`], and exact work none.
    pub route: Route,
    /// A request estimated to need more bytes than this is refused.
    pub max_memory: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { method: Method::Auto, route: Route::Auto, max_memory: DEFAULT_MAX_MEMORY }
    }
}

impl Settings {
    /// For a question that the other routes can't be forced on.
    pub(crate) fn heeding_only_structure(self) -> Self {
        Self { route: if self.route == Route::Structure { Route::Structure } else { Route::Auto }, ..self }
    }
}

/// What ran to produce an answer, and its size.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Diagnostics {
    /// The equations that gave the answer.
    pub method: Method,
    /// The route that gave the answer; [`Route::Auto`] if the answer needed no solving.
    pub route: Route,
    /// Whether the cluster equations were tried first and cancelled.
    pub handed_over: bool,
    /// Contexts and phrase prefixes, not counting the start and the hit.
    pub states: usize,
    /// Stored entries of the transfer matrix.
    pub entries: usize,
    /// Bytes in the transfer matrix and its working vectors.
    pub bytes: usize,
    /// Sparse steps or squarings taken.
    pub iterations: usize,
    /// Time spent building the matrix.
    pub build_time: Duration,
    /// Time spent solving.
    pub solve_time: Duration,
    /// Why this route was taken, for people. The wording may change.
    pub plan: String,
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { states, entries, iterations, build_time, solve_time, .. } = self;
        let work = match self.route {
            Route::Scalar => return write!(f, "scalar cluster equation, solved in {solve_time:.1?}"),
            Route::Auto => "nothing to solve".to_owned(),
            Route::Stepping => format!("{iterations} sparse steps"),
            Route::Squaring => format!("{iterations} dense squarings"),
            Route::Structure => format!("{iterations} sparse steps on the forks"),
        };
        let form = match (self.method, self.handed_over) {
            (Method::Recursive, true) => "recursive form (the cluster form cancelled)",
            (Method::Recursive, false) => "recursive form",
            _ => "cluster form",
        };
        write!(f, "{form}: {states} states, {entries} entries, {work}; ")?;
        write!(f, "built in {build_time:.1?}, solved in {solve_time:.1?}")
    }
}

/// Refuses `what` if its estimated `bytes` pass the budget.
pub(crate) fn check_memory(bytes: f64, budget: u64, what: &str, fix: &str) -> Result<()> {
    if bytes <= budget as f64 {
        return Ok(());
    }
    let (need, have) = (size(bytes), size(budget as f64));
    Err(Error::too_large(
        format!("{what} would need about {need} of memory, and the limit is {have}"),
        format!("raise --max-memory, or {fix}"),
    ))
}

fn size(bytes: f64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB"];
    let level = ((bytes.max(1.0).log2() / 10.0) as usize).min(units.len() - 1);
    match bytes / 1024f64.powi(level as i32) {
        amount if amount < 1e6 => format!("{amount:.1} {}", units[level]),
        _ => format!("{bytes:.1e} bytes"),
    }
}
