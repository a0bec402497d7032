//! One budget of work and memory for a whole request.
//!
//! Work is in estimated nanoseconds. The estimates come from operation counts and never from a clock, so a request
//! takes the same routes, and is refused or not, on every machine.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::decline::{Decline, Log, Outcome};
use super::{Job, Planner, Tolerance};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::MAX_WORK;
use crate::message::Message;
use crate::model::Chain;
use crate::settings::Settings;

/// Unless the caller sets a limit, a question may take as long as this many of the longest routes.
const USUAL_ROUTES: f64 = 5.0;
/// Work is passed on to the progress meter in pieces of at least this size, since all threads share that.
const REPORTED_WORK: u64 = 100_000;
/// The work of independent problems is extrapolated once they have taken this much.
const TELLING_WORK: f64 = 2e8;

/// A request's account of its work, and of the routes that it has tried.
pub(crate) struct Ledger {
    pub(super) settings: Settings,
    /// What would take less work, for people.
    quicker: fn() -> Message,
    total: f64,
    /// The most that one attempt may take of that.
    route_work: f64,
    spent: AtomicU64,
    reported: AtomicU64,
    log: Mutex<Log>,
}

impl Ledger {
    pub fn new(settings: Settings, quicker: fn() -> Message) -> Result<Self> {
        settings.check()?;
        Ok(Self::with_total(
            settings,
            quicker,
            settings.max_work.map_or(USUAL_ROUTES * MAX_WORK, |seconds| seconds * 1e9),
        ))
    }

    /// For a table. Unless the caller sets a limit, only each row has one.
    pub fn for_rows(settings: Settings, quicker: fn() -> Message) -> Result<Self> {
        let total = settings.max_work.map_or(f64::INFINITY, |seconds| seconds * 1e9);
        Ok(Self { total, route_work: total, ..Self::new(settings, quicker)? })
    }

    fn with_total(settings: Settings, quicker: fn() -> Message, total: f64) -> Self {
        let route_work = if settings.max_work.is_some() { total } else { MAX_WORK };
        Self { settings, quicker, total, route_work, spent: 0.into(), reported: 0.into(), log: Mutex::default() }
    }

    /// For a question in floating point on this `chain`.
    pub fn job(&self, chain: &Chain<f64>) -> Job<'_> {
        self.job_with(Planner::new(chain, &self.settings)).holding(chain.bytes())
    }

    pub fn job_with(&self, planner: Planner) -> Job<'_> {
        Job { planner, tolerance: Tolerance::of_digits(self.settings.digits), budget: self.budget() }
    }

    /// For one that has no choice of routes.
    pub fn budget(&self) -> Budget<'_> {
        Budget { ledger: self, limit: 0.0, is_patience: false, held_bytes: 0.0 }.for_attempt(f64::INFINITY)
    }

    fn spent(&self) -> f64 {
        self.spent.load(Relaxed) as f64
    }

    pub(super) fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Passes on the work that the progress meter hasn't seen, if there is at `least` so much.
    fn report(&self, least: u64) {
        let spent = self.spent.load(Relaxed);
        if let Some(progress) =
            self.settings.progress.filter(|_| spent.saturating_sub(self.reported.load(Relaxed)) >= least)
        {
            progress.advance(spent.saturating_sub(self.reported.fetch_max(spent, Relaxed)) as f64, self.quicker);
        }
    }
}

/// What one attempt may take of a ledger.
#[derive(Clone, Copy)]
pub(crate) struct Budget<'a> {
    pub(super) ledger: &'a Ledger,
    /// The most that the ledger may have spent when the attempt ends.
    limit: f64,
    /// Whether that is only the planner's patience, so that a larger budget would not move it.
    is_patience: bool,
    held_bytes: f64,
}

impl<'a> Budget<'a> {
    pub(super) fn for_attempt(self, patience: f64) -> Self {
        let limit = self.ledger.total.min(self.ledger.spent() + self.ledger.route_work);
        Self { limit, is_patience: false, ..self }.with_patience(patience)
    }

    pub(super) fn in_ledger<'b>(self, ledger: &'b Ledger) -> Budget<'b> {
        Budget { held_bytes: self.held_bytes, ..ledger.budget() }
    }

    /// For a try that is worth no more than this `work`.
    pub fn with_patience(self, work: f64) -> Self {
        if work < self.left() { Self { limit: self.ledger.spent() + work, is_patience: true, ..self } } else { self }
    }

    pub fn holding(self, bytes: usize) -> Self {
        Self { held_bytes: self.held_bytes + bytes as f64, ..self }
    }

    /// The request's work so far.
    pub fn spent(self) -> f64 {
        self.ledger.spent()
    }

    pub fn left(self) -> f64 {
        (self.limit - self.ledger.spent()).max(0.0)
    }

    /// The request's limit on memory, for a builder that counts what is held itself.
    pub fn max_memory(self) -> u64 {
        self.ledger.settings.max_memory
    }

    pub fn free_bytes(self) -> f64 {
        self.max_memory() as f64 - self.held_bytes
    }

    /// Whether this much more `work` and these `bytes` can be had.
    pub fn check(self, work: f64, bytes: f64) -> Outcome<()> {
        let (lacks_work, lacks_memory) = (work > self.left() || !work.is_finite(), bytes > self.free_bytes());
        match (lacks_work, lacks_memory) {
            (false, false) => Ok(()),
            (true, _) if self.is_patience => Err(Decline::Patience),
            _ => Err(Decline::Cost {
                work: lacks_work.then(|| self.ledger.spent() + work),
                bytes: lacks_memory.then_some(self.held_bytes + bytes),
            }),
        }
    }

    /// The same for work that is about to start, and that is announced if it is long.
    pub fn commit(self, work: f64, bytes: f64) -> Outcome<()> {
        self.check(work, bytes).map(|()| self.expect(work))
    }

    /// Says how much work the route under way has left.
    pub fn expect(self, work: f64) {
        self.ledger.report(1);
        self.ledger.settings.progress.inspect(|progress| progress.expect_of_route(work, self.ledger.quicker));
    }

    /// Says how much the rows or phrases to come have.
    pub fn expect_of_request(self, work: f64) {
        self.ledger.report(1);
        self.ledger.settings.progress.inspect(|progress| progress.expect_of_request(work, self.ledger.quicker));
    }

    /// The error for a question that has been declined. `subject` says what is out of reach, and `fix` how to ask for
    /// less.
    pub fn refusal(self, decline: Decline, subject: &str, fix: impl Into<Message>) -> Error {
        self.ledger.log().refusal(decline, subject, fix.into(), &self.ledger.settings)
    }

    /// Takes `work`, if there is so much left.
    pub fn spend(self, work: f64) -> Outcome<()> {
        self.check(work, f64::NEG_INFINITY).map(|()| self.record(work))
    }

    /// Takes the `work` of one more step after so many `steps`, of an iteration that ends by `limit` or when it
    /// converges.
    pub fn spend_on_step(self, work: f64, steps: usize, limit: usize) -> Outcome<()> {
        /// An iteration is expected to take this many steps, and later twice as many as it has.
        const USUAL_STEPS: usize = 64;
        if steps == 0 || steps >= USUAL_STEPS && steps.is_power_of_two() {
            self.expect(work * steps.max(USUAL_STEPS).min(limit.saturating_sub(steps)) as f64);
        }
        self.spend(work)
    }

    /// Takes `work` that has been checked already.
    pub fn record(self, work: f64) {
        checkpoint();
        self.ledger.spent.fetch_add(work as u64, Relaxed);
        self.ledger.report(REPORTED_WORK);
    }

    pub(super) fn shares(self, problems: usize, batches: f64) -> Shares<'a> {
        let is_limited = self.ledger.settings.max_work.is_some();
        let each = if is_limited { self.left() / problems as f64 } else { USUAL_ROUTES * MAX_WORK };
        Shares { budget: self, each, planned: problems as f64 * batches, finished: 0.into(), spent: 0.into() }
    }
}

/// Equal shares of a budget, for independent problems. Without a limit from the caller, each has a question's usual
/// one.
pub(super) struct Shares<'a> {
    budget: Budget<'a>,
    each: f64,
    planned: f64,
    finished: AtomicUsize,
    spent: AtomicU64,
}

impl Shares<'_> {
    pub fn open(&self) -> Ledger {
        Ledger::with_total(self.budget.ledger.settings, self.budget.ledger.quicker, self.each)
    }

    pub fn close(&self, share: &Ledger) {
        share.report(1);
        let (ledger, own) = (self.budget.ledger, share.spent.load(Relaxed));
        if ledger.settings.max_work.is_some() {
            ledger.reported.fetch_add(own, Relaxed);
            ledger.spent.fetch_add(own, Relaxed);
        }
        let spent = (self.spent.fetch_add(own, Relaxed) + own) as f64;
        let finished = (self.finished.fetch_add(1, Relaxed) + 1) as f64;
        if spent >= TELLING_WORK {
            self.budget.expect_of_request(spent / finished * (self.planned - finished));
        }
    }
}

/// A budget for a search in which a value that can't be had is only a hint where to look next. It stays shut once it
/// has run out, and then that is why the search failed.
pub(crate) struct Account<'a> {
    budget: Budget<'a>,
    shortage: Option<Decline>,
}

impl<'a> Account<'a> {
    pub fn new(budget: Budget<'a>) -> Self {
        Self { budget, shortage: None }
    }

    pub fn left(&self) -> f64 {
        if self.shortage.is_some() { 0.0 } else { self.budget.left() }
    }

    pub fn spend(&mut self, work: f64) -> Option<()> {
        self.reserve(work, 0.0).map(|()| self.budget.record(work))
    }

    /// Whether work that is about to start, and its memory, can be had.
    pub fn reserve(&mut self, work: f64, bytes: f64) -> Option<()> {
        self.shortage = self.shortage.take().or_else(|| self.budget.commit(work, bytes).err());
        self.shortage.is_none().then_some(())
    }

    /// Why the search has failed.
    pub fn decline(self) -> Decline {
        self.shortage.unwrap_or(Decline::Accuracy)
    }
}
