//! Standard error: notes, and progress where someone is watching.

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressDrawTarget, ProgressStyle};
use wordodds::Progress;

/// Work that ends sooner than this shows no progress.
const QUIET_START: Duration = Duration::from_millis(500);

/// Where the solvers report their work.
pub static PROGRESS: Progress = Progress::new(announce);

fn announce(notice: &str) {
    // A spinner may be on this line.
    const CLEAR_LINE: &str = "\r\x1b[2K";
    tell(&format!("{}note", if io::stderr().is_terminal() { CLEAR_LINE } else { "" }), notice);
}

pub fn tell(label: &str, message: &(impl std::fmt::Display + ?Sized)) {
    // With standard error closed there is nobody left to tell.
    _ = writeln!(io::stderr(), "{label}: {message}");
}

/// Each is shown only once, though a file that is read twice gives its notes twice.
pub fn notes(notes: &[impl std::fmt::Display]) {
    static SHOWN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut shown = SHOWN.lock().unwrap_or_else(PoisonError::into_inner);
    notes.iter().filter(|&note| shown.insert(note.to_string())).for_each(|note| tell("note", note));
}

/// The share of a task that is done, and the time that the rest will take at the same rate.
fn forecast(share: f64, elapsed: Duration) -> Option<String> {
    let left = Duration::try_from_secs_f64(elapsed.as_secs_f64() * (1.0 - share) / share).ok()?;
    (share < 1.0).then(|| format!("{:.0}% done, about {} left", (100.0 * share).floor(), HumanDuration(left)))
}

/// Shows a spinner on a terminal while `work` runs, once that has taken a while. `describe` gives its text, from the
/// share of the solvers' work in sight that is done, and the time so far.
fn showing<R>(bar: &ProgressBar, describe: impl Fn(f64, Duration) -> String + Send, work: impl FnOnce() -> R) -> R {
    if !io::stderr().is_terminal() {
        return work();
    }
    bar.set_style(ProgressStyle::with_template("{spinner} {msg} ({elapsed})").expect("the template is a constant"));
    let ((running, finished), earlier_work) = (mpsc::channel::<()>(), PROGRESS.done());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let started = Instant::now();
            while finished.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                if bar.is_hidden() && started.elapsed() > QUIET_START {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                }
                let share = (PROGRESS.done() - earlier_work) / (PROGRESS.expected() - earlier_work);
                bar.set_message(describe(share, started.elapsed()));
                bar.tick();
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}

/// Runs work under a spinner, which says how far the solvers have come if they can tell.
pub fn during<R>(task: &'static str, work: impl FnOnce() -> R) -> R {
    let describe =
        |share, elapsed| forecast(share, elapsed).map_or(task.to_owned(), |forecast| format!("{task}: {forecast}"));
    showing(&ProgressBar::hidden(), describe, work)
}

/// Runs work that counts its `units` on the bar that it is given.
pub fn counting<R>(units: &'static str, total: Option<u64>, work: impl FnOnce(&ProgressBar) -> R) -> R {
    let bar = ProgressBar::hidden();
    let describe = |share_of_work: f64, elapsed| {
        // Units are counted a batch at a time, so in the first batch only the solvers can tell.
        let share =
            if bar.position() == 0 { Some(share_of_work) } else { total.map(|all| bar.position() as f64 / all as f64) };
        let counted = format!("{} {units}", HumanCount(bar.position()));
        share
            .and_then(|share| forecast(share, elapsed))
            .map_or(counted.clone(), |forecast| format!("{counted}: {forecast}"))
    };
    showing(&bar, describe, || work(&bar))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forecast_needs_some_work_done_and_some_left() {
        let elapsed = Duration::from_secs(10);
        assert_eq!(forecast(0.25, elapsed).unwrap(), "25% done, about 30 seconds left");
        assert_eq!([0.0, 1.0, f64::NAN].map(|share| forecast(share, elapsed)), [None, None, None]);
    }
}
