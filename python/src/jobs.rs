//! Running library calls without the GIL, so that Ctrl-C stops them and a forked process can go on.
//!
//! Long work runs on a pool of threads while the caller watches for signals. Waking a pool takes longer than a small
//! question, so one is first tried on the calling thread, and is started again on a pool if it isn't done in a moment.
//! rayon's global pool is never used, since its threads don't survive a fork.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use wordodds::interrupt;

use crate::Refusal;

const MOMENT: Duration = Duration::from_millis(2);
/// A pool of one can never be freed, so only so many threads become one.
const MOST_LONE_THREADS: usize = 64;
const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);

pub type Outcome<T> = Result<T, Refusal>;

/// A pool serves one job at a time, so that stopping it stops no other.
struct Workers {
    pool: ThreadPool,
    should_stop: Arc<AtomicBool>,
    /// What was asked for; 0 is one a core.
    threads: usize,
    process: u32,
}

/// It is locked only under the GIL, so no fork finds it locked.
static IDLE: Mutex<Vec<Workers>> = Mutex::new(Vec::new());

static LONE_THREADS: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
    /// Whether this thread has become a pool of one, in which parallel loops run in turn.
    static WORKS_ALONE: bool = LONE_THREADS.fetch_add(1, Ordering::Relaxed) < MOST_LONE_THREADS && {
        interrupt::watch(|| DEADLINE.get().is_some_and(|deadline| Instant::now() > deadline));
        ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().map(std::mem::forget).is_ok()
    };
}

impl Workers {
    fn take(threads: usize) -> Outcome<Self> {
        let mut idle = IDLE.lock().unwrap_or_else(PoisonError::into_inner);
        // A parent's threads are not there to be told to end.
        idle.extract_if(.., |workers| workers.process != std::process::id()).for_each(std::mem::forget);
        if let Some(place) = idle.iter().position(|workers| workers.threads == threads) {
            return Ok(idle.swap_remove(place));
        }
        let should_stop = Arc::new(AtomicBool::new(false));
        let shared = Arc::clone(&should_stop);
        let watch = move |_| {
            let own = Arc::clone(&shared);
            interrupt::watch(move || own.load(Ordering::Relaxed));
        };
        match ThreadPoolBuilder::new().num_threads(threads).start_handler(watch).build() {
            Ok(pool) => Ok(Self { pool, should_stop, threads, process: std::process::id() }),
            Err(error) => Err(Refusal(format!("the threads can't be started: {error}; lower `threads`"))),
        }
    }
}

/// `None` if the work was stopped. A panic becomes a refusal.
fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Option<Outcome<T>> {
    panic::catch_unwind(AssertUnwindSafe(|| interrupt::catch(work))).unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        let cause = message.unwrap_or("no cause is known");
        Some(Err(Refusal(format!("wordodds has met a fault of its own ({cause}); please report this call"))))
    })
}

/// Runs `work` on so many threads, or on one a core for 0.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    work: impl FnOnce() -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    let (workers, (sender, mut receiver)) = (Workers::take(threads)?, mpsc::channel());
    workers.pool.spawn(move || _ = sender.send(guarded(work)));
    let outcome = loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(BETWEEN_SIGNAL_CHECKS)) {
            Err(RecvTimeoutError::Timeout) => {
                // The pool is dropped, and its threads end once the work has unwound.
                py.check_signals().inspect_err(|_| workers.should_stop.store(true, Ordering::Relaxed))?;
            }
            outcome => break outcome.ok().flatten(),
        }
    };
    IDLE.lock().unwrap_or_else(PoisonError::into_inner).push(workers);
    Ok(outcome.unwrap_or_else(|| Err(Refusal("the work was stopped; ask again".to_owned())))?)
}

/// The same for work that `may_be_quick`, and can be done twice.
pub fn run_soon<T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    may_be_quick: bool,
    work: impl Fn() -> Outcome<T> + Send + Sync + 'static,
) -> PyResult<T> {
    if may_be_quick && WORKS_ALONE.with(|&works_alone| works_alone) {
        DEADLINE.set(Some(Instant::now() + MOMENT));
        let outcome = py.detach(|| guarded(&work));
        DEADLINE.set(None);
        if let Some(outcome) = outcome {
            return Ok(outcome?);
        }
    }
    run(py, threads, work)
}
