//! How a question is solved, and the record of what ran.

use std::fmt;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::limits::{DEFAULT_MAX_MEMORY, DIGITS};
use crate::message::{Message, say};
use crate::progress::Progress;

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

/// How the equations are solved. A question heeds a route only if it is one of its own.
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
    /// Steps on the chain's branching states alone, then an aggregated chain for its periods and slow parts.
    Structure,
    /// For a table: Markov renewal equations, on a model that is solved once for all the rows.
    Renewal,
    /// For a wait: Gaussian elimination without subtraction.
    Elimination,
    /// For a count: Fourier inversion on a circle through the saddle point.
    Fourier,
    /// For a count: a contour integral over the length, in ball arithmetic.
    Contour,
    /// For a count: powers of a matrix of polynomials.
    Polynomials,
    /// For a count: the same for the coefficients next to the least or the largest count.
    Extremes,
}

impl Route {
    /// Every route, with its name on the command line and in Python.
    pub const NAMES: &[(&str, Self)] = &[
        ("auto", Self::Auto),
        ("stepping", Self::Stepping),
        ("squaring", Self::Squaring),
        ("scalar", Self::Scalar),
        ("structure", Self::Structure),
        ("renewal", Self::Renewal),
        ("elimination", Self::Elimination),
        ("fourier", Self::Fourier),
        ("contour", Self::Contour),
        ("polynomials", Self::Polynomials),
        ("extremes", Self::Extremes),
    ];
}

/// How an answer is found, how accurately, and at what cost at most.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Which equations to use.
    pub method: Method,
    /// How to solve them. Counts and waits try [`Route::Stepping`] or [`Route::Squaring`] first and then go on as
    /// usual. Exact work heeds none.
    pub route: Route,
    /// A request estimated to need more bytes than this is refused.
    pub max_memory: u64,
    /// From 3 to 11: the logarithm of a probability p is right to within 10 to minus this, times max(1, |ln p|).
    pub digits: u32,
    /// The estimated seconds that one call of a [`Query`](crate::Query) or a [`Series`](crate::Series) may take, or all
    /// the calls of one [`Table`](crate::Table) together. It may be infinite. With `None`, each question or row has
    /// 600, of which one route may take 120.
    pub max_work: Option<f64>,
    /// Where to report the work as it is done.
    pub progress: Option<&'static Progress>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            route: Route::Auto,
            max_memory: DEFAULT_MAX_MEMORY,
            digits: *DIGITS.end(),
            max_work: None,
            progress: None,
        }
    }
}

impl Settings {
    /// The settings for each of so many `calls` that share the budget equally.
    #[must_use]
    pub fn for_each_of(self, calls: usize) -> Self {
        Self { max_work: self.max_work.map(|seconds| seconds / calls.max(1) as f64), ..self }
    }

    /// An error if the digits or the work are out of range. Every question checks this.
    pub fn check(&self) -> Result<()> {
        if !DIGITS.contains(&self.digits) {
            let fix = format!("ask for {} to {}", DIGITS.start(), DIGITS.end());
            return Err(Error::invalid(say!("{} is out of range", Digits.at(self.digits)), fix));
        }
        match self.max_work {
            Some(seconds) if seconds.is_nan() || seconds <= 0.0 => {
                Err(Error::invalid(say!("{} leaves no time", MaxWork.at(seconds)), "give some seconds, or none"))
            }
            _ => Ok(()),
        }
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
    /// Why this route was taken, and why any before it declined, for people. The wording may change.
    pub plan: String,
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { states, entries, iterations, build_time, solve_time, .. } = self;
        let work = match self.route {
            Route::Scalar => return write!(f, "scalar cluster equation, solved in {solve_time:.1?}"),
            Route::Stepping => format!("{iterations} sparse steps"),
            Route::Squaring => format!("{iterations} dense squarings"),
            Route::Structure => format!("{iterations} sparse steps on the branching states"),
            _ => "nothing to solve".to_owned(),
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
pub(crate) fn check_memory(bytes: f64, budget: u64, what: &str, fix: impl Into<Message>) -> Result<()> {
    if bytes <= budget as f64 {
        return Ok(());
    }
    let (need, have) = (size(bytes), size(budget as f64));
    Err(Error::too_large(
        format!("{what} would need about {need} of memory, and the limit is {have}"),
        say!("raise {}, or {}", MaxMemory, fix.into()),
    ))
}

pub(crate) fn size(bytes: f64) -> String {
    let units = ["B", "KiB", "MiB", "GiB", "TiB"];
    let level = ((bytes.max(1.0).log2() / 10.0) as usize).min(units.len() - 1);
    match bytes / 1024f64.powi(level as i32) {
        amount if amount < 1e6 => format!("{amount:.1} {}", units[level]),
        _ => format!("{bytes:.1e} bytes"),
    }
}
