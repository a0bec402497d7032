//! The planner: which routes a question tries, in what order and for how long, and why.
//!
//! Each route estimates its own cost from operation counts, never from a clock, so a request takes the same route on
//! every machine. A route that can't vouch for an answer says so, and the next one is tried. Nothing here changes a result.
//!
//! | route | what it costs | where it goes |
//! |---|---|---|
//! | scalar | a phrase's length and overlaps | first, for a small model's table and for one very long phrase |
//! | closed | the model once, then a row's own kinds | for a table on a large model, or with both strands or counts |
//! | stepping | all the entries for each step | first otherwise, as most chains settle within some hundred steps |
//! | structure | the forks' edges for each step | first on a model that mostly replays its text, or else second |
//! | dense | the cube of the states | last, unless that is so little that nothing else is worth a try |

use crate::error::Error;
use crate::limits::MAX_WORK;
use crate::model::{Chain, State};
use crate::settings::{Method, Route, Settings};
use crate::structure::fork_step_work;
use crate::transfer::{Form, Transfer, step_work};

/// From this length, a lone phrase goes to the scalar equation, since stepping costs its square.
pub(crate) const LONG_PHRASE: usize = 1000;
/// Rows that sum to 1 only within rounding cost a step 3e-17 on average, which this keeps below the promise. A walk
/// also measures what they have cost it, and stops sooner if it must.
const MAX_STEPS: usize = 200_000;
/// The work spent in the hope that steps settle: some seconds if nothing but squaring follows, and else a moment.
const HOPEFUL_WORK: f64 = MAX_WORK / 30.0;
const BRIEF_WORK: f64 = 1e8;
/// Even the largest chain gets this many steps to settle in, as a text's model takes some hundreds.
pub(crate) const HOPEFUL_STEPS: usize = 1000;
/// Dense work below this is over before the structure would have helped.
const SLIGHT_DENSE_WORK: f64 = 3e7;
/// The structure gets this much when it is asked for, however little the dense route would take.
const FORCED_WORK: f64 = 1e8;
/// Finding the structure costs about this many steps.
const STEPS_FOR_STRUCTURE: usize = 60;
/// The structure goes first if it makes a step this many times cheaper, on a model of this many states.
const WORTHWHILE_SAVING: f64 = 1.7;
const LEAST_REPLAYING_STATES: usize = 2000;

/// Preparing a model costs about what this many rows do without, and a model this small takes no time.
const LEAST_PREPARED_ROWS: usize = 50;
const SMALL_MODEL_ENTRIES: usize = 1000;

/// One route's turn.
#[derive(Clone, Copy)]
pub(crate) enum Turn {
    /// Sparse steps, which give up on settling after `limit`.
    Stepping { limit: usize },
    /// The structural route, which is worth no more than the `alternative` that follows, in nanoseconds.
    Structure { alternative: f64 },
    /// Squaring, or for a wait elimination.
    Dense,
}

/// What a question would cost by each route.
pub(crate) struct Question {
    /// The steps that reach its longest length.
    pub steps: usize,
    /// Estimated nanoseconds by the dense route; infinite if that doesn't fit in memory.
    pub dense_work: f64,
    /// Whether the weights are probabilities, which the structural route needs.
    pub is_conserved: bool,
}

pub(crate) struct Plan {
    pub turns: Vec<Turn>,
    /// Why the first turn is first, for people.
    pub reason: String,
    /// The longest text that stepping would have reached, if this one is longer.
    steppable: Option<usize>,
    is_forced: bool,
}

/// Plans for one model.
#[derive(Clone, Copy)]
pub(crate) struct Planner {
    pub settings: Settings,
    /// How many times cheaper a step is on the forks alone, if that is worth having.
    saving: Option<f64>,
}

/// Whether a lone phrase of this many symbols tries the scalar equation first.
pub(crate) fn starts_with_scalar(settings: &Settings, symbols: usize) -> bool {
    settings.route == Route::Scalar
        || settings.route == Route::Auto && settings.method != Method::Recursive && symbols >= LONG_PHRASE
}

/// Whether a table's rows do.
pub(crate) fn table_starts_with_scalar(settings: &Settings) -> bool {
    settings.method == Method::Auto && matches!(settings.route, Route::Auto | Route::Scalar)
}

/// Whether a table of so many `rows` solves the model's `transfer` matrix once for all of them.
pub(crate) fn table_prepares_model(rows: usize, transfer: &Transfer<f64>) -> bool {
    rows >= LEAST_PREPARED_ROWS || transfer.entries() <= SMALL_MODEL_ENTRIES
}

/// How many times cheaper a step is without the opening and the paths that have no fork.
fn saving_by_forks(chain: &Chain<f64>) -> f64 {
    let shape = &chain.shape;
    let rows = |states: std::ops::Range<usize>| states.map(|state| shape.row(state as State).len());
    let lasting = || rows(shape.contexts.shorter_than(shape.order)..shape.start() as usize);
    let opening = || rows(shape.start() as usize..shape.states());
    let (forks, edges) = lasting().filter(|&row| row > 1).fold((0, 0), |sums, row| (sums.0 + 1, sums.1 + row));
    let entries = lasting().chain(opening()).sum();
    step_work(entries, lasting().len() + opening().len()) / fork_step_work(edges + forks, 2)
}

impl Planner {
    pub fn new(chain: &Chain<f64>, settings: Settings) -> Self {
        let may_replay = chain.shape.states() >= LEAST_REPLAYING_STATES && chain.floors.is_empty();
        let saving = may_replay.then(|| saving_by_forks(chain)).filter(|&saving| saving >= WORTHWHILE_SAVING);
        Self { settings, saving }
    }

    /// The same, with another route forced.
    pub fn forcing(&self, route: Route) -> Self {
        Self { settings: Settings { route, ..self.settings }, ..*self }
    }

    fn starts_with_structure(&self, steps: usize) -> bool {
        let pays = self.settings.route == Route::Auto && self.saving.is_some() && steps > STEPS_FOR_STRUCTURE;
        pays || self.settings.route == Route::Structure
    }

    /// The equations to build first, to avoid phrases for up to `steps` symbols.
    pub fn form(&self, steps: usize, is_conserved: bool) -> Form {
        match self.settings.method {
            Method::Auto if is_conserved && self.starts_with_structure(steps) => Form::Recursive,
            Method::Auto | Method::Cluster => Form::Cluster,
            Method::Recursive => Form::Recursive,
        }
    }

    pub fn plan(&self, transfer: &Transfer<f64>, question: &Question) -> Plan {
        let Question { steps, dense_work, is_conserved } = *question;
        let affordable = |work: f64| (work / transfer.step_cost()) as usize;
        let most_steps = MAX_STEPS + transfer.longest_phrase;
        let steppable = affordable(MAX_WORK).min(most_steps);
        // A failed try adds at most half to the dense route's cost.
        let try_for = |work: f64, dense_work: f64| {
            let patience = affordable(work).max(HOPEFUL_STEPS) + 2 * transfer.longest_phrase;
            patience.min(affordable(dense_work / 2.0)).min(most_steps)
        };
        let is_steppable = |dense_work: f64| steps <= affordable(dense_work).min(steppable);
        let stepping = |dense_work: f64| Turn::Stepping {
            limit: if is_steppable(dense_work) { steps } else { try_for(HOPEFUL_WORK, dense_work) },
        };
        let structure = Turn::Structure { alternative: dense_work };
        let has_structure = is_conserved && !(transfer.signed && self.settings.method == Method::Cluster);
        let brief = try_for(BRIEF_WORK, dense_work);
        let costs = || {
            let dense = if dense_work.is_finite() { seconds(dense_work) } else { "too much memory".to_owned() };
            format!("a step costs about {}, and the dense route {dense}", seconds(transfer.step_cost()))
        };

        let (mut turns, reason) = match self.settings.route {
            Route::Stepping => (vec![stepping(f64::INFINITY)], "stepping, as asked".to_owned()),
            Route::Squaring => (vec![Turn::Dense], "the dense route, as asked".to_owned()),
            Route::Structure => {
                let forced = has_structure.then_some(Turn::Structure { alternative: dense_work.max(FORCED_WORK) });
                (forced.into_iter().collect(), "the structure, as asked".to_owned())
            }
            _ if has_structure && self.starts_with_structure(steps) => {
                let saving = self.saving.unwrap_or(1.0);
                let why =
                    format!("the model mostly replays its text, so a step on its forks is {saving:.0} times cheaper");
                (vec![structure], format!("the structure first: {why}; {}", costs()))
            }
            _ if has_structure && dense_work > SLIGHT_DENSE_WORK && steps > 2 * brief => (
                vec![Turn::Stepping { limit: brief }, structure],
                format!("up to {brief} steps first, and then the structure: {}", costs()),
            ),
            _ => (vec![stepping(dense_work)], format!("steps first, while they are the cheaper: {}", costs())),
        };
        let is_forced = !matches!(self.settings.route, Route::Auto | Route::Scalar);
        if !is_forced {
            let has_stepped_all = !matches!(turns.last(), Some(Turn::Structure { .. }));
            turns.extend((!has_stepped_all && is_steppable(dense_work)).then_some(Turn::Stepping { limit: steps }));
            turns.extend(dense_work.is_finite().then_some(Turn::Dense));
        }
        Plan { turns, reason, steppable: (steps > steppable).then_some(steppable), is_forced }
    }
}

impl Plan {
    pub fn has_turn_after_structure(&self) -> bool {
        !matches!(self.turns.last(), Some(Turn::Structure { .. }))
    }

    /// For when every turn has failed on a chain of so many `states`. `has_length` is false for a wait.
    pub fn refusal(&self, states: usize, has_length: bool) -> Error {
        let cause = match self.turns[..] {
            [] => {
                let cause = "the structural route takes probabilities in the recursive form only";
                return Error::invalid(cause, "let the method and the route be chosen");
            }
            [Turn::Stepping { .. }] if self.is_forced => "steps don't settle on this chain".to_owned(),
            _ => format!(
                "the chain mixes too slowly to settle, and its {states} states are too many for the dense route in the \
                 time and memory allowed"
            ),
        };
        let shorter = match self.steppable {
            _ if !has_length => String::new(),
            Some(length) => format!("ask for a length of up to {length}, "),
            None => "ask for a shorter text, ".to_owned(),
        };
        let unforced = if self.is_forced { "let the route be chosen, " } else { "" };
        Error::too_large(cause, format!("{unforced}{shorter}lower --order, or add --smoothing"))
    }
}

fn seconds(nanoseconds: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let (size, unit) = units.into_iter().find(|unit| nanoseconds >= unit.0).unwrap_or((1.0, "ns"));
    if nanoseconds < 1e15 {
        format!("{:.0} {unit}", nanoseconds / size)
    } else {
        format!("{:.0e} s", nanoseconds / size)
    }
}
