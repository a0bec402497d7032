//! The planner: the one place that lists each question's routes, in order, with how long each may try.
//!
//! It goes by the routes' own estimates of their cost. A route that can't bound its error declines, and the next one is
//! tried, so nothing here changes a result by more than the tolerance. `docs/method.md` has the order as a table.

use super::Budget;
use super::decline::seconds;
use crate::limits::MAX_WORK;
use crate::message::{Message, say};
use crate::model::{Chain, State};
use crate::settings::{Method, Route, Settings};
use crate::structure::contracted_step_work;
use crate::symbols::Symbol;
use crate::transfer::{Form, Transfer, step_work};

/// From this length, a lone phrase goes to the scalar equation, since stepping costs its square.
const LONG_PHRASE: usize = 1000;
/// Rows that sum to 1 only within rounding cost a step 3e-17 on average, which this keeps below the promise.
pub(crate) const MAX_STEPS: usize = 200_000;
/// The work spent in the hope that steps converge: some seconds if nothing but squaring follows, and else a moment.
const SPECULATIVE_WORK: f64 = 4e9;
const BRIEF_WORK: f64 = 1e8;
/// Even the largest chain gets this many steps to converge in, as a text's model takes some hundreds.
pub(crate) const SPECULATIVE_STEPS: usize = 1000;
/// A smoothed model always mixes in the end, and light smoothing at a high order takes up to this many.
const SMOOTHED_STEPS: usize = 4000;
/// From this many of a model's weights, several questions share one matrix and its steps.
const LEAST_SHARED_WEIGHTS: usize = 20_000;
/// Dense work below this is over before the structure would have helped.
const SLIGHT_DENSE_WORK: f64 = 3e7;
/// The structure gets this much when it is asked for, however little the dense route would take.
const FORCED_WORK: f64 = 1e8;
/// Finding the structure costs about this many steps.
const STEPS_FOR_STRUCTURE: usize = 60;
/// The structure goes first if it makes a step this many times cheaper, on a model of this many states.
const WORTHWHILE_SAVING: f64 = 1.7;
const LEAST_REPLAYING_STATES: usize = 2000;

/// From this many entries, a count takes the structural route first.
const LEAST_TALLIED_ENTRIES: usize = 25_000;
/// An inversion takes about this many sparse steps, so polynomials that cost less go first.
const INVERSION_STEPS: f64 = 10_000.0;
/// An inversion may fail after all, so it gets no more than this, and this much more for each row.
const MOST_INVERSION_WORK: f64 = MAX_WORK / 4.0;
const ROW_WORK: f64 = 1e5;
/// Fourier inversion gives up after this many steps, and a start that is the same for every chain.
const FOURIER_STEPS: f64 = 200_000.0;
const FOURIER_WORK: f64 = 2e7;
/// On a chain with up to this many states the contour gets this much, which keeps a refusal within two seconds.
const SMALL_STATES: usize = 200;
const SMALL_CONTOUR_WORK: f64 = 2e9;
/// Extreme coefficients go before the contour if they cost no more than it usually does, and get more once it has
/// failed.
const EXTREMES_WORK: [f64; 2] = [4e7, 1e9];

/// Preparing a model costs about what this many rows do without, and a model this small takes no time.
const LEAST_PREPARED_ROWS: usize = 50;
const SMALL_MODEL_ENTRIES: usize = 1000;
/// On a large model, fewer rows than this take less time as questions of their own than one shared sweep does.
const LEAST_SHARING_ROWS: usize = 8;

/// One try of a route. A `patience` is the most work that it is worth.
#[derive(Clone, Copy)]
pub(crate) enum Attempt {
    Scalar,
    InclusionExclusion,
    /// It gives up on converging after `limit` steps.
    Stepping {
        limit: usize,
    },
    /// It is worth no more than the `alternative` that follows, in nanoseconds.
    Structure {
        alternative: f64,
    },
    Squaring,
    Elimination,
    Regeneration {
        patience: f64,
    },
    /// For moments that are small beside their rounding: steps, and then squares, that don't round so.
    Pooling {
        patience: f64,
    },
    ManyDigits,
    Fourier {
        patience: f64,
    },
    Extremes {
        patience: f64,
    },
    Contour {
        patience: f64,
    },
    Polynomials,
}

impl Attempt {
    pub fn route(self) -> Route {
        self.route_and_name().0
    }

    pub fn name(self) -> &'static str {
        self.route_and_name().1
    }

    fn route_and_name(self) -> (Route, &'static str) {
        match self {
            Self::Scalar => (Route::Scalar, "the scalar equation"),
            Self::InclusionExclusion => (Route::Stepping, "inclusion-exclusion"),
            Self::Stepping { .. } => (Route::Stepping, "stepping"),
            Self::Structure { .. } => (Route::Structure, "the structural route"),
            Self::Squaring => (Route::Squaring, "squaring"),
            Self::Elimination => (Route::Elimination, "elimination"),
            Self::Regeneration { .. } => (Route::Stepping, "regeneration"),
            Self::Pooling { .. } => (Route::Stepping, "stepping without cancellation"),
            Self::ManyDigits => (Route::Squaring, "squaring in many digits"),
            Self::Fourier { .. } => (Route::Fourier, "Fourier inversion"),
            Self::Extremes { .. } => (Route::Extremes, "powering the extreme coefficients"),
            Self::Contour { .. } => (Route::Contour, "the contour integral"),
            Self::Polynomials => (Route::Polynomials, "polynomial powering"),
        }
    }

    pub(super) fn patience(self) -> f64 {
        match self {
            Self::Pooling { patience } | Self::Fourier { patience } | Self::Regeneration { patience } => patience,
            Self::Extremes { patience } | Self::Contour { patience } => patience,
            _ => f64::INFINITY,
        }
    }
}

pub(crate) struct Plan {
    /// What the attempts are for, and why the first is first, for people.
    pub(super) question: &'static str,
    pub reason: String,
    pub attempts: Vec<Attempt>,
    /// How to ask for less, if they all decline.
    pub fix: Message,
}

/// What a question about the whole chain would cost.
#[derive(Clone, Copy)]
pub(crate) struct ChainCosts {
    /// The steps that reach its longest length. A wait has none, and this is then the largest number.
    pub steps: usize,
    /// Estimated nanoseconds by squaring or elimination; infinite if that doesn't fit in memory.
    pub dense_work: f64,
    /// Whether the structural route applies, as it does to probabilities.
    pub has_structure: bool,
}

/// What the chances of some counts would cost, once their moments are known.
pub(crate) struct LawCosts {
    pub rows: f64,
    pub polynomial_work: f64,
    pub is_one_text: bool,
}

/// One pass over the rows of a table that are still open.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TablePass {
    /// The scalar equation, on sweeps that a small model keeps.
    KeptSweeps,
    Renewal,
    /// Bounds from the expected count, where those are all that is asked for.
    Estimates,
    /// Steps that common short phrases share.
    SharedSteps,
    /// The scalar equation, on a sweep for each group of heads that stops as soon as its rows allow.
    CutSweeps,
    /// The same on whole sweeps, which need no bound on how fast the model mixes.
    SharedSweeps,
    /// Steps on one matrix that marks the phrases of a few rows.
    Together,
    /// Each row as a question of its own.
    OneByOne,
}

/// What decides a table's passes.
pub(crate) struct TableKind {
    pub rows: usize,
    /// Whether each row is one phrase in one text.
    pub is_plain: bool,
    /// Whether the model is small enough to keep every head's sweep, or far too large for that.
    pub keeps_sweeps: bool,
    pub is_large: bool,
    pub has_counts: bool,
    /// Whether estimates will do.
    pub is_quick: bool,
    pub is_per_sentence: bool,
    /// Whether each row needs a matrix of its own, whatever the model.
    pub is_unshared: bool,
}

/// Plans for one model.
#[derive(Clone, Copy)]
pub(crate) struct Planner {
    pub method: Method,
    pub route: Route,
    /// How many times cheaper a step is on the branching states alone, if that is worth having.
    saving: Option<f64>,
}

/// How many times cheaper a step is without the opening and the paths that have no branching state.
fn saving_by_contraction(chain: &Chain<f64>) -> f64 {
    let shape = &chain.shape;
    let rows = |states: std::ops::Range<usize>| states.map(|state| shape.row(state as State).len());
    let lasting = || rows(shape.contexts.shorter_than(shape.order)..shape.start() as usize);
    let opening = || rows(shape.start() as usize..shape.states());
    let (branchings, edges) = lasting().filter(|&row| row > 1).fold((0, 0), |sums, row| (sums.0 + 1, sums.1 + row));
    let entries = lasting().chain(opening()).sum();
    step_work(entries, lasting().len() + opening().len()) / contracted_step_work(edges + branchings, 2)
}

/// The steps that are taken in the hope of converging, if that is worth some `work`.
fn speculative_steps(transfer: &Transfer<f64>, work: f64) -> usize {
    let least = if transfer.sums().is_empty() { SPECULATIVE_STEPS } else { SMOOTHED_STEPS };
    ((work / transfer.step_cost()) as usize).max(least).min(MAX_STEPS) + 2 * transfer.longest_phrase
}

impl Plan {
    fn of(question: &'static str, reason: &str, attempts: Vec<Attempt>) -> Self {
        Self { question, reason: reason.to_owned(), attempts, fix: Message::default() }
    }
}

impl Planner {
    pub fn new(chain: &Chain<f64>, settings: &Settings) -> Self {
        let may_replay = chain.shape.states() >= LEAST_REPLAYING_STATES && chain.floors.is_empty();
        let saving = may_replay.then(|| saving_by_contraction(chain)).filter(|&saving| saving >= WORTHWHILE_SAVING);
        Self { method: settings.method, route: settings.route, saving }
    }

    pub fn unforced(self) -> Self {
        Self { method: Method::Auto, route: Route::Auto, ..self }
    }

    /// The same, with a route forced only if it is one of `routes`.
    pub fn heeding(self, routes: &[Route]) -> Self {
        Self { route: if routes.contains(&self.route) { self.route } else { Route::Auto }, ..self }
    }

    /// What a lone phrase of so many `symbols` tries before any matrix is built.
    pub fn lone_phrase(&self, question: &'static str, symbols: usize) -> Plan {
        let is_long = self.route == Route::Auto && self.method != Method::Recursive && symbols >= LONG_PHRASE;
        let attempts = if is_long || self.route == Route::Scalar { vec![Attempt::Scalar] } else { Vec::new() };
        let reason = "the scalar equation first: it costs a phrase's length, where steps cost its square";
        Plan::of(question, if attempts.is_empty() { "" } else { reason }, attempts)
    }

    /// What all of so many `phrases` try before their product with a model of so many `entries` is built.
    pub fn all_of(&self, question: &'static str, phrases: usize, entries: usize, steps: usize) -> Plan {
        const PHRASES: std::ops::RangeInclusive<usize> = 2..=6;
        const LEAST_PRODUCT_ENTRIES: usize = 5000;
        let is_large = PHRASES.contains(&phrases) && entries << phrases >= LEAST_PRODUCT_ENTRIES;
        if !is_large || steps <= SPECULATIVE_STEPS || self.route != Route::Auto {
            return Plan::of(question, "", Vec::new());
        }
        let reason = "inclusion-exclusion first: each subset converges as the model mixes, and their product doesn't";
        Plan::of(question, reason, vec![Attempt::InclusionExclusion])
    }

    fn starts_with_structure(&self, steps: usize) -> bool {
        let pays = self.saving.is_some() && steps > STEPS_FOR_STRUCTURE;
        self.route == Route::Structure || pays && !matches!(self.route, Route::Stepping | Route::Squaring)
    }

    /// The equations to try in turn, to avoid phrases for up to `steps` symbols. With general weights the guard must
    /// assume the worst of every scale, too often to stop a run for, so there even a forced cluster form may hand over.
    pub fn forms(&self, steps: usize, is_conserved: bool) -> &'static [Form] {
        match self.method {
            Method::Auto if is_conserved && self.starts_with_structure(steps) => &[Form::Recursive],
            Method::Cluster if is_conserved => &[Form::Cluster],
            Method::Auto | Method::Cluster => &[Form::Cluster, Form::Recursive],
            Method::Recursive => &[Form::Recursive],
        }
    }

    pub fn odds(&self, transfer: &Transfer<f64>, costs: ChainCosts, budget: Budget) -> Plan {
        let planner = self.heeding(&[Route::Stepping, Route::Squaring, Route::Structure]);
        planner.on_chain("the odds", Attempt::Squaring, transfer, costs, budget)
    }

    /// For a quantile's search, on a chain that is known not to converge.
    pub fn odds_without_convergence(&self, transfer: &Transfer<f64>, costs: ChainCosts, budget: Budget) -> Plan {
        let mut plan = self.unforced().odds(transfer, costs, budget);
        plan.attempts.splice(..0, (costs.steps > MAX_STEPS).then_some(Attempt::Squaring));
        Plan { question: "a quantile", ..plan }
    }

    pub fn last_states(&self, transfer: &Transfer<f64>, costs: ChainCosts, budget: Budget) -> Plan {
        self.unforced().on_chain("the text's end", Attempt::Squaring, transfer, costs, budget)
    }

    pub fn wait(&self, question: &'static str, transfer: &Transfer<f64>, costs: ChainCosts, budget: Budget) -> Plan {
        let planner = self.heeding(&[Route::Structure, Route::Elimination]);
        self.preferring(planner.on_chain(question, Attempt::Elimination, transfer, costs, budget))
    }

    /// Steps take a column for each phrase of a race, so with many, regeneration is worth what those would take.
    /// A sentence is soon over, so for one it is the second try on any large chain.
    pub fn regenerate_first(&self, race: &mut Plan, transfer: &Transfer<f64>, is_sentence: bool) {
        const LEAST_PHRASES: usize = 8;
        const STEPS_PER_PHRASE: f64 = 50.0;
        const REGENERATING_WALKS: f64 = 5.0;
        let walks_work = STEPS_PER_PHRASE * transfer.hits.len() as f64 * transfer.step_cost();
        match self.route {
            Route::Stepping => race.attempts.insert(0, Attempt::Regeneration { patience: walks_work + FORCED_WORK }),
            Route::Auto if transfer.hits.len() >= LEAST_PHRASES => {
                race.attempts.insert(0, Attempt::Regeneration { patience: walks_work });
            }
            Route::Auto if is_sentence && race.attempts.iter().any(|own| own.route() == Route::Structure) => {
                let patience = SPECULATIVE_STEPS as f64 * transfer.step_cost() * REGENERATING_WALKS;
                race.attempts.insert(1, Attempt::Regeneration { patience });
            }
            _ => {}
        }
    }

    /// The structural route gives a count's whole law. The others give its moments, after which [`Self::law`] follows.
    pub fn moments(&self, transfer: &Transfer<f64>, costs: ChainCosts, budget: Budget) -> Plan {
        let has_structure =
            !matches!(self.route, Route::Fourier | Route::Extremes | Route::Contour | Route::Polynomials);
        let (planner, costs) = (self.heeding(&[Route::Structure]), ChainCosts { has_structure, ..costs });
        let mut plan = planner.on_chain("the count", Attempt::Squaring, transfer, costs, budget);
        if has_structure && transfer.entries() >= LEAST_TALLIED_ENTRIES && planner.route == Route::Auto {
            plan.attempts.retain(|attempt| attempt.route() != Route::Structure);
            plan.attempts.insert(0, Attempt::Structure { alternative: costs.dense_work });
            plan.reason =
                "the structure first: on a large chain one walk with polynomials beats one for each z".to_owned();
        }
        let plan = self.preferring(plan);
        let with_fallback = |&attempt: &Attempt| match attempt {
            Attempt::Stepping { limit } if limit >= costs.steps => {
                vec![attempt, Attempt::Pooling { patience: costs.dense_work }]
            }
            Attempt::Squaring => vec![attempt, Attempt::ManyDigits],
            _ => vec![attempt],
        };
        Plan { attempts: plan.attempts.iter().flat_map(with_fallback).collect(), ..plan }
    }

    pub fn law(&self, transfer: &Transfer<f64>, costs: &LawCosts) -> Plan {
        let LawCosts { rows, polynomial_work, is_one_text } = *costs;
        let is_forced = matches!(self.route, Route::Fourier | Route::Extremes | Route::Contour | Route::Polynomials);
        let most = if is_forced { MOST_INVERSION_WORK } else { polynomial_work.min(MOST_INVERSION_WORK) };
        let patience = |work: f64| (work + ROW_WORK * rows).min(most);
        // Each window serves a number of rows that grows as their square root. For several texts no other inversion
        // follows, and a window's cost is known before it is spent, so a large patience doesn't slow a refusal.
        let windows_work = (FOURIER_WORK + FOURIER_STEPS * transfer.step_cost()) * rows.sqrt();
        let mut attempts = Vec::new();
        if is_forced || polynomial_work > INVERSION_STEPS * transfer.step_cost() {
            attempts.push(Attempt::Fourier { patience: patience(if is_one_text { windows_work } else { most }) });
            attempts.push(Attempt::Extremes { patience: EXTREMES_WORK[0] });
            let contour_work = if transfer.states <= SMALL_STATES { SMALL_CONTOUR_WORK } else { most };
            attempts.push(Attempt::Contour { patience: patience(contour_work) });
        }
        if is_forced || polynomial_work > EXTREMES_WORK[1] / 2.0 {
            attempts.push(Attempt::Extremes { patience: EXTREMES_WORK[1] });
        }
        attempts.push(Attempt::Polynomials);
        attempts.retain(|attempt| !is_forced || attempt.route() == self.route);
        Plan::of("the chances", "", attempts)
    }

    pub fn law_with_anchor(&self) -> Plan {
        let reason = "polynomials, since no other route looks at the text's end";
        let fix = "ask for a shorter text or smaller counts, or leave out the anchor or the template".into();
        Plan { fix, ..Plan::of("the count", reason, vec![Attempt::Polynomials]) }
    }

    pub fn table(&self, table: &TableKind) -> Vec<TablePass> {
        use TablePass::{CutSweeps, Estimates, KeptSweeps, OneByOne, Renewal, SharedSteps, SharedSweeps, Together};
        let TableKind { rows, is_plain, keeps_sweeps, is_large, has_counts, is_quick, is_per_sentence, is_unshared } =
            *table;
        let mut passes = match self.route {
            _ if is_unshared => return vec![OneByOne],
            _ if !self.shares_the_model() => vec![Together],
            Route::Auto if is_large && rows < LEAST_SHARING_ROWS => vec![Together],
            Route::Renewal => vec![Renewal],
            _ if is_plain && keeps_sweeps && has_counts => vec![KeptSweeps, Renewal],
            _ if is_plain && keeps_sweeps => vec![KeptSweeps],
            _ if is_plain => vec![Renewal, Estimates, SharedSteps, CutSweeps, SharedSweeps],
            _ => vec![Renewal, Estimates, SharedSteps],
        };
        passes.retain(|&pass| is_quick || pass != Estimates);
        passes.retain(|&pass| !is_per_sentence || !matches!(pass, Estimates | SharedSteps | Together));
        passes.push(OneByOne);
        passes
    }

    /// Whether questions about these `entrants`, in texts of up to so many `steps`, try one matrix for them all.
    pub fn walks_together(&self, chain: &Chain<f64>, entrants: &[Vec<&[Symbol]>], steps: usize) -> bool {
        let is_short = entrants.iter().flatten().all(|phrase| phrase.len() < LONG_PHRASE);
        let pays = chain.weights.len() >= LEAST_SHARED_WEIGHTS && !self.starts_with_structure(steps);
        let is_wanted = self.route == Route::Stepping || self.route == Route::Auto && pays;
        is_wanted && is_short && entrants.len() > 1 && self.method == Method::Auto && chain.prompt.is_empty()
    }

    /// The steps that they get on it.
    pub fn steps_together(&self, transfer: &Transfer<f64>, steps: usize, budget: Budget) -> usize {
        let affordable = (budget.left() / transfer.step_cost()) as usize;
        steps.min(speculative_steps(transfer, BRIEF_WORK)).min(affordable)
    }

    /// Whether a table's rows share any work, as they do unless some general route is forced.
    pub fn shares_the_model(&self) -> bool {
        self.method == Method::Auto && matches!(self.route, Route::Auto | Route::Scalar | Route::Renewal)
    }

    /// Whether a table of so many `rows` solves the model's `transfer` matrix once for all of them.
    pub fn prepares_the_model(&self, rows: usize, transfer: &Transfer<f64>) -> bool {
        rows >= LEAST_PREPARED_ROWS || transfer.entries() <= SMALL_MODEL_ENTRIES || self.route == Route::Renewal
    }

    /// Moves stepping or squaring to the front if it is asked for, and keeps the others behind it.
    fn preferring(&self, mut plan: Plan) -> Plan {
        plan.attempts.sort_by_key(|attempt| attempt.route() != self.route);
        plan
    }

    /// Steps, the structural route and the `dense` one, or whichever of them is forced.
    fn on_chain(
        &self,
        question: &'static str,
        dense: Attempt,
        transfer: &Transfer<f64>,
        ChainCosts { steps, dense_work, has_structure }: ChainCosts,
        budget: Budget,
    ) -> Plan {
        let affordable = |work: f64| (work / transfer.step_cost()) as usize;
        let most_steps = MAX_STEPS + transfer.longest_phrase;
        let steppable = affordable(budget.left()).min(most_steps);
        // A failed try adds at most half to the dense route's cost.
        let try_for = |work: f64, dense_work: f64| {
            speculative_steps(transfer, work).min(affordable(dense_work / 2.0)).min(most_steps)
        };
        let is_steppable = |dense_work: f64| steps <= affordable(dense_work).min(steppable);
        let stepping = |dense_work: f64| Attempt::Stepping {
            limit: if is_steppable(dense_work) { steps } else { try_for(SPECULATIVE_WORK, dense_work) },
        };
        let has_structure = has_structure && !(transfer.signed && self.method == Method::Cluster);
        let mut from_structure = vec![Attempt::Structure { alternative: dense_work }];
        from_structure.extend(is_steppable(dense_work).then_some(Attempt::Stepping { limit: steps }));
        from_structure.push(dense);
        let brief = try_for(BRIEF_WORK, dense_work);
        let costs = || {
            let dense_cost = if dense_work.is_finite() { seconds(dense_work) } else { "too much memory".to_owned() };
            format!("a step costs about {}, and {} {dense_cost}", seconds(transfer.step_cost()), dense.name())
        };

        let (attempts, reason) = match self.route {
            Route::Stepping => (vec![stepping(f64::INFINITY)], "stepping, as asked".to_owned()),
            Route::Squaring | Route::Elimination => (vec![dense], "the dense route, as asked".to_owned()),
            Route::Structure => (
                vec![Attempt::Structure { alternative: dense_work.max(FORCED_WORK) }],
                "the structure, as asked".to_owned(),
            ),
            _ if has_structure && self.starts_with_structure(steps) => {
                let saving = self.saving.unwrap_or(1.0);
                let why = format!(
                    "the model mostly replays its text, so a step on its branching states is {saving:.0} times cheaper"
                );
                (from_structure, format!("the structure first: {why}; {}", costs()))
            }
            _ if has_structure && dense_work > SLIGHT_DENSE_WORK && steps > 2 * brief => (
                [vec![Attempt::Stepping { limit: brief }], from_structure].concat(),
                format!("up to {brief} steps first, and then the structure: {}", costs()),
            ),
            _ => (vec![stepping(dense_work), dense], format!("steps first, while they are the cheaper: {}", costs())),
        };
        let shorter = match steps {
            usize::MAX if matches!(dense, Attempt::Elimination) => String::new(),
            _ if steps > steppable => format!("ask for a length of up to {steppable}, "),
            _ => "ask for a shorter text, ".to_owned(),
        };
        let unforced = if self.route == Route::Auto { "" } else { "let the route be chosen, " };
        Plan { question, reason, attempts, fix: say!("{unforced}{shorter}lower {}, or add {}", Order, Smoothing) }
    }
}
