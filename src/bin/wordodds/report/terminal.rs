//! Standard error: notes, and progress where someone is watching.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner than this shows no progress.
const QUIET_START: Duration = Duration::from_millis(500);

pub fn tell(label: &str, message: &str) {
    // With standard error closed there is nobody left to tell.
    _ = writeln!(io::stderr(), "{label}: {message}");
}

pub fn notes(notes: &[String]) {
    notes.iter().for_each(|note| tell("note", note));
}

fn hidden_bar(total: Option<u64>, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are constants");
    ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden()).with_style(style)
}

/// Shows `bar` on a terminal while `work` runs, once that has taken a while.
fn showing<R>(bar: &ProgressBar, work: impl FnOnce() -> R) -> R {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (running, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let started = Instant::now();
            while finished.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                if bar.is_hidden() && started.elapsed() > QUIET_START {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                }
                bar.tick();
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}

/// Runs work of unknown length under a spinner.
pub fn during<R>(task: &'static str, work: impl FnOnce() -> R) -> R {
    showing(&hidden_bar(None, "{spinner} {msg} ({elapsed})").with_message(task), work)
}

/// Runs work that counts its `units` on the bar that it is given.
pub fn counting<R>(units: &'static str, total: Option<u64>, work: impl FnOnce(&ProgressBar) -> R) -> R {
    let template = match total {
        Some(_) => "{wide_bar} {human_pos}/{human_len} {msg}, {eta} left",
        None => "{spinner} {human_pos} {msg} ({elapsed})",
    };
    let bar = hidden_bar(total, template).with_message(units);
    showing(&bar, || work(&bar))
}
