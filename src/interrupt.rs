//! Stopping long work from outside, as Ctrl-C does in a program that must go on.
//!
//! The solvers' long loops ask their thread whether to stop, and unwind to [`catch`] if so. Nothing is asked on a
//! thread that is not [`watch`]ed, so parallel work needs a rayon pool whose threads all are. It takes `panic =
//! "unwind"`.
//!
//! ```
//! use wordodds::{Model, ModelOptions, Query, interrupt};
//! let coin = Model::uniform("HT", &ModelOptions::default())?;
//! let query = Query::new(&coin, &["HHH"])?;
//! interrupt::watch(|| true);
//! assert!(interrupt::catch(|| query.odds(&[1000.into()])).is_none());
//! # Ok::<(), wordodds::Error>(())
//! ```

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};

thread_local! {
    static SHOULD_STOP: RefCell<Option<Box<dyn Fn() -> bool>>> = const { RefCell::new(None) };
}

/// What the unwinding carries.
struct Interrupted;

/// From now on, work on this thread stops soon after `should_stop` gives true. That is called often, so it must be
/// cheap.
pub fn watch(should_stop: impl Fn() -> bool + 'static) {
    SHOULD_STOP.set(Some(Box::new(should_stop)));
}

/// Runs `work`, and gives `None` if it was stopped. Models and queries are then as good as before.
pub fn catch<T>(work: impl FnOnce() -> T) -> Option<T> {
    match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Some(result),
        Err(payload) if payload.is::<Interrupted>() => None,
        Err(payload) => panic::resume_unwind(payload),
    }
}

/// Unwinds to [`catch`] if this thread has been told to stop. A caller's own long loop may call it too.
#[inline]
pub fn checkpoint() {
    if SHOULD_STOP.with_borrow(|should_stop| should_stop.as_ref().is_some_and(|should_stop| should_stop())) {
        panic::resume_unwind(Box::new(Interrupted));
    }
}
