//! Why a route gives no answer, and how that is put to people.

use std::fmt::{self, Write};

use super::Attempt;
use crate::error::{Error, ErrorKind};
use crate::limits::{DIGITS, MAX_WORK};
use crate::message::{Message, say};
use crate::settings::{Settings, size};

/// A budget past a day, or a terabyte, is no fix to suggest.
const MOST_SUGGESTED_WORK: f64 = 86_400e9;
const MOST_SUGGESTED_BYTES: f64 = 1e12;
/// A suggested limit is this many times what is known to be needed.
const SUGGESTED_MARGIN: f64 = 1.25;

pub(crate) type Outcome<T> = Result<T, Decline>;

#[derive(Clone)]
pub(crate) enum Decline {
    /// The route is not for this kind of problem. The text follows the route's name in a sentence.
    Unsuited(&'static str),
    /// The request would need this much work in all, or this much memory, and its limit is less.
    Cost {
        work: Option<f64>,
        bytes: Option<f64>,
    },
    /// It has had the work that the planner thought it worth.
    Patience,
    NoConvergence,
    /// Its bound on the error is past the tolerance.
    Accuracy,
    /// The cluster form's terms are too much larger than the answer, on any route.
    Cancellation,
    /// No other route could do better.
    Refused(Error),
    /// An earlier attempt has found what this one would.
    Needless,
}

pub(crate) fn require(condition: bool, otherwise: Decline) -> Outcome<()> {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl From<Error> for Decline {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl fmt::Display for Decline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsuited(reason) => f.write_str(reason),
            Self::Cost { work, bytes } => {
                let work = work.map(|work| format!("{} or more of work", seconds(work)));
                let needs: Vec<String> =
                    work.into_iter().chain(bytes.map(|bytes| size(bytes) + " of memory")).collect();
                write!(f, "would need about {}, which is past the limit", needs.join(" and "))
            }
            Self::Patience => f.write_str("did not finish in the time that it was worth"),
            Self::NoConvergence => f.write_str("does not converge, as the chain is periodic, split or slow to mix"),
            Self::Accuracy => f.write_str("can't bound its error within the accuracy"),
            Self::Cancellation => f.write_str("cancels too much in the cluster form"),
            Self::Refused(error) => write!(f, "is refused, since {error}"),
            Self::Needless => f.write_str("is not needed"),
        }
    }
}

pub(super) fn seconds(nanoseconds: f64) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let (size, unit) = units.into_iter().find(|unit| nanoseconds >= unit.0).unwrap_or((1.0, "ns"));
    if nanoseconds < 1e15 {
        format!("{:.0} {unit}", nanoseconds / size)
    } else {
        format!("{:.0e} s", nanoseconds / size)
    }
}

struct Entry {
    question: &'static str,
    attempt: Attempt,
    /// `None` if it answered.
    decline: Option<Decline>,
    /// Whether a later attempt has answered its question.
    is_closed: bool,
}

/// The attempts so far.
#[derive(Default)]
pub(super) struct Log(Vec<Entry>);

impl Log {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn add(&mut self, question: &'static str, attempt: Attempt, decline: Option<&Decline>) {
        if !matches!(decline, Some(Decline::Needless)) {
            self.0.push(Entry { question, attempt, decline: decline.cloned(), is_closed: false });
        }
    }

    pub fn close_from(&mut self, first: usize) {
        self.0[first..].iter_mut().for_each(|entry| entry.is_closed = true);
    }

    /// The planner's `reason`, and then a line for each distinct attempt.
    pub fn report(&self, reason: &str) -> String {
        let mut report = reason.to_owned();
        for Entry { question, attempt, decline, .. } in &self.0 {
            let mut line = format!("\n  for {question}, {} ", attempt.name());
            _ = match decline {
                Some(decline) => write!(line, "{decline}"),
                None => write!(line, "answered"),
            };
            report += if report.contains(&line) { "" } else { &line };
        }
        report
    }

    pub fn refusal(&self, last: Decline, subject: &str, fix: Message, settings: &Settings) -> Error {
        let open = self.0.iter().filter(|entry| !entry.is_closed);
        let mut declines: Vec<(&str, &Decline)> =
            open.filter_map(|entry| Some((entry.attempt.name(), entry.decline.as_ref()?))).collect();
        match &last {
            Decline::Refused(error) => return error.clone(),
            Decline::Cancellation => {
                let cause = "the cluster equations cancel too much here to be trusted";
                return Error::new(
                    ErrorKind::Cancellation,
                    cause,
                    say!("use {} or {}", Method.at("auto"), Method.at("recursive")),
                );
            }
            _ if declines.is_empty() => declines.push(("it", &last)),
            _ => {}
        }
        let mut causes: Vec<String> = declines.iter().map(|(name, decline)| format!("{name} {decline}")).collect();
        causes.dedup();
        let mut fixes: Vec<Message> = higher_limits(&declines, settings).into_iter().collect();
        if settings.digits > *DIGITS.start() && declines.iter().any(|own| matches!(own.1, Decline::Accuracy)) {
            fixes.push(say!("ask for fewer {}", Digits));
        }
        let is_unsuited = declines.iter().all(|own| matches!(own.1, Decline::Unsuited(_)));
        let kind = if is_unsuited { ErrorKind::Invalid } else { ErrorKind::TooLarge };
        fixes.push(fix);
        let mut error = Error::new(kind, format!("{subject}: {}", causes.join("; ")), Message::joined(fixes, ", or "));
        error.lacks_work = declines.iter().any(|own| matches!(own.1, Decline::Cost { work: Some(_), .. }));
        error
    }
}

/// The limits under which the cheapest route that lacked only work or memory would run.
fn higher_limits(declines: &[(&str, &Decline)], settings: &Settings) -> Option<Message> {
    let costs = declines.iter().filter_map(|(_, decline)| match **decline {
        Decline::Cost { work, bytes } => Some((work, bytes)),
        _ => None,
    });
    let is_sensible = |&(work, bytes): &(Option<f64>, Option<f64>)| {
        work.is_none_or(|work| work < MOST_SUGGESTED_WORK) && bytes.is_none_or(|bytes| bytes < MOST_SUGGESTED_BYTES)
    };
    let (work, bytes) = costs.filter(is_sensible).min_by(|a, b| a.0.unwrap_or(0.0).total_cmp(&b.0.unwrap_or(0.0)))?;
    let (work_limit, memory_limit) = (settings.max_work.unwrap_or(MAX_WORK / 1e9), size(settings.max_memory as f64));
    // Work that is still to come can't be known, so only no limit is sure to do.
    let work = work.map(|_| say!("{} from {work_limit} (none lifts it)", MaxWork));
    let bytes = bytes.map(|bytes| {
        let mebibytes = (SUGGESTED_MARGIN * bytes / f64::from(1 << 20)).ceil();
        say!("{} from {memory_limit} to {mebibytes}M", MaxMemory)
    });
    Some(say!("raise {}", Message::joined(work.into_iter().chain(bytes), " and ")))
}
