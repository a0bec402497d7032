//! How far a request has come, for a program that shows it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::message::Message;

/// A request that is estimated at more nanoseconds than this is announced.
const LONG_WAIT: f64 = 10e9;

/// A meter that the solvers fill in, if [`Settings::progress`](crate::Settings::progress) names it. Its unit is the
/// estimated second, which comes from counting operations and is about a second on one recent core.
///
/// ```
/// use wordodds::{Model, ModelOptions, Progress, Query, Settings};
/// static PROGRESS: Progress = Progress::new(|notice| eprintln!("{notice}"));
/// let mut settings = Settings::default();
/// settings.progress = Some(&PROGRESS);
/// let english = Model::english(&ModelOptions::default().order(3))?;
/// Query::new(&english, &["banana"])?.with_settings(settings).odds(&[1000.into()])?;
/// assert!(PROGRESS.done() > 0.0);
/// # Ok::<(), wordodds::Error>(())
/// ```
#[derive(Debug)]
pub struct Progress {
    // In nanoseconds.
    done: AtomicU64,
    /// What `done` is expected to be when the route under way ends, and when all the rows or phrases have.
    route_end: AtomicU64,
    request_end: AtomicU64,
    has_announced: AtomicBool,
    announce: fn(&str),
}

impl Progress {
    /// `announce` is called once, as soon as the work is estimated at over 10 seconds. It gets a sentence that says so,
    /// and what would be quicker.
    pub const fn new(announce: fn(&str)) -> Self {
        let [done, route_end, request_end] = [const { AtomicU64::new(0) }; 3];
        Self { done, route_end, request_end, has_announced: AtomicBool::new(false), announce }
    }

    /// The estimated seconds of work so far.
    pub fn done(&self) -> f64 {
        self.done.load(Relaxed) as f64 / 1e9
    }

    /// The estimated seconds of all the work that is in sight, which is never less than [`Self::done`].
    pub fn expected(&self) -> f64 {
        self.done().max(self.route_end.load(Relaxed).max(self.request_end.load(Relaxed)) as f64 / 1e9)
    }

    pub(crate) fn advance(&self, work: f64, quicker: fn() -> Message) {
        self.done.fetch_add(work as u64, Relaxed);
        self.announce_if_long(quicker);
    }

    /// The route under way has this much `work` left.
    pub(crate) fn expect_of_route(&self, work: f64, quicker: fn() -> Message) {
        self.expect(&self.route_end, work, quicker);
    }

    /// The rows or phrases to come have.
    pub(crate) fn expect_of_request(&self, work: f64, quicker: fn() -> Message) {
        self.expect(&self.request_end, work, quicker);
    }

    fn expect(&self, end: &AtomicU64, work: f64, quicker: fn() -> Message) {
        end.store(self.done.load(Relaxed).saturating_add(work as u64), Relaxed);
        self.announce_if_long(quicker);
    }

    fn announce_if_long(&self, quicker: fn() -> Message) {
        let seconds = self.expected();
        if seconds * 1e9 > LONG_WAIT && !self.has_announced.swap(true, Relaxed) {
            let or_more = if seconds > 1.1 * self.done() { "" } else { " or more" };
            (self.announce)(&format!("this is estimated at {seconds:.0} s{or_more}; to be quicker, {}", quicker()));
        }
    }
}
