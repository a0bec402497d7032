//! One request's calls of the library, their comparisons, and its report.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use dashu_int::UBig;
use wordodds::{ErrorKind, Length, Method, Probability, Route, Settings, Wide};

/// The promised relative accuracy at the most digits, before its factor of max(1, |ln p|).
pub const TOLERANCE: f64 = 1e-11;

/// A logarithm in an `f64`, the library's or the right one, is rounded by this share of itself or of 20.
const ROUNDING_OF_LOGARITHMS: f64 = 1e-15;

/// The estimated seconds for one call on a large chain. A refusal for work then counts as declined.
const LARGE_WORK: f64 = 2.0;

/// The failures printed for one request. The rest mostly repeat them.
const FAILURES_SHOWN: usize = 3;

/// The digits that requests ask for, in turn.
const DIGITS: [u32; 7] = [11, 11, 11, 11, 11, 6, 3];

pub const METHODS: [Method; 3] = [Method::Auto, Method::Cluster, Method::Recursive];

/// A call that takes longer is printed, though that is no failure.
const SLOW: Duration = Duration::from_secs(2);

#[derive(Clone, Default)]
pub struct Totals {
    requests: u64,
    compared: u64,
    /// Values whose right answer would have cost too much.
    unchecked: u64,
    /// Requests with a wrong value or a panic.
    wrong: u64,
    /// Requests refused under `auto`.
    refused: u64,
    /// Calls that a forced route declined.
    declined: u64,
    /// For each forced route, the calls that it answered and those that it declined.
    pub by_route: BTreeMap<String, [u64; 2]>,
    /// The largest error as a share of its tolerance, and its seed.
    worst: (f64, u64),
    /// The longest call of the library, and its seed.
    slowest: (Duration, u64),
}

impl Totals {
    pub const HEADER: &str =
        " requests  compared unchecked     wrong   refused  declined  error/tolerance (seed)  slowest call (seed)";

    pub fn add(&mut self, other: &Self) {
        self.requests += other.requests;
        self.compared += other.compared;
        self.unchecked += other.unchecked;
        self.wrong += other.wrong;
        self.refused += other.refused;
        self.declined += other.declined;
        for (route, calls) in &other.by_route {
            let own = self.by_route.entry(route.clone()).or_default();
            *own = [own[0] + calls[0], own[1] + calls[1]];
        }
        self.worst = if other.worst > self.worst { other.worst } else { self.worst };
        self.slowest = self.slowest.max(other.slowest);
    }

    /// Whether most values that were asked for could be held against the right ones.
    pub fn has_compared(&self) -> bool {
        self.compared > self.unchecked
    }

    pub fn is_clean(&self) -> bool {
        self.wrong == 0 && self.refused == 0
    }
}

impl Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for number in [self.requests, self.compared, self.unchecked, self.wrong, self.refused, self.declined] {
            write!(f, "{number:9} ")?;
        }
        let worst = format!("{:.1e} ({})", self.worst.0, self.worst.1);
        write!(f, "{worst:>23} {:>20}", format!("{:.2?} ({})", self.slowest.0, self.slowest.1))
    }
}

pub struct Trial {
    seed: u64,
    kind: &'static str,
    /// Whether the chain is given thousands of states.
    pub is_large: bool,
    /// The digits that it asks for, and those that the latest call did.
    digits: u32,
    latest_digits: u32,
    /// The flags that read the input, and its text.
    input: (String, String),
    /// The command line of the latest call.
    command: String,
    /// What to print: a command line, and what came of it.
    findings: Vec<(String, String)>,
    totals: Totals,
}

impl Trial {
    pub fn new(seed: u64, kind: &'static str, is_large: bool) -> Self {
        let totals = Totals { requests: 1, worst: (0.0, seed), ..Totals::default() };
        let digits = DIGITS[(seed % DIGITS.len() as u64) as usize];
        let (input, command, findings) = Default::default();
        Self { seed, kind, is_large, digits, latest_digits: digits, input, command, findings, totals }
    }

    /// Each of these `routes`, with each of the `methods`.
    pub fn settings(&self, routes: &[Route], methods: &[Method]) -> Vec<Settings> {
        let with = |route: Route, method: Method| {
            let mut settings = Settings::default();
            (settings.method, settings.route, settings.digits) = (method, route, self.digits);
            settings.max_work = self.is_large.then_some(LARGE_WORK);
            settings
        };
        // A dense matrix of thousands of states would only be refused.
        let is_dense = |route| matches!(route, Route::Squaring | Route::Elimination);
        let routes = routes.iter().filter(|&&route| !(self.is_large && is_dense(route)));
        routes.flat_map(|&route| methods.iter().map(move |&method| with(route, method))).collect()
    }

    pub fn set_input(&mut self, flags: String, file: &str) {
        self.input = (flags, file.to_owned());
    }

    pub fn ask_auto<T>(&mut self, command: String, call: impl FnOnce() -> wordodds::Result<T>) -> Option<T> {
        self.ask(command, Settings::default(), call)
    }

    /// Makes a call of the library, which `command` and `settings` would make from the command line.
    pub fn ask<T>(
        &mut self,
        command: String,
        settings: Settings,
        call: impl FnOnce() -> wordodds::Result<T>,
    ) -> Option<T> {
        let mut forced = String::new();
        if settings.method != Method::Auto {
            forced += &format!(" --method {:?}", settings.method).to_lowercase();
        }
        if settings.route != Route::Auto {
            forced += &format!(" --route {:?}", settings.route).to_lowercase();
        }
        let limit = settings.max_work.map_or(String::new(), |seconds| format!(" --max-work {seconds}"));
        self.command = format!("{command}{forced}{limit} --digits {}", settings.digits);
        self.latest_digits = settings.digits;
        let clock = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(call));
        let time = clock.elapsed();
        self.totals.slowest = self.totals.slowest.max((time, self.seed));
        if time > SLOW {
            self.note(format!("slow, which is no failure: {time:.1?}"));
        }
        if settings.route != Route::Auto {
            let calls = self.totals.by_route.entry(format!("{:?}", settings.route)).or_default();
            calls[usize::from(!matches!(outcome, Ok(Ok(_))))] += 1;
        }
        match outcome {
            Ok(Ok(answer)) => return Some(answer),
            Ok(Err(_)) if !forced.is_empty() => self.totals.declined += 1,
            Ok(Err(error)) if !limit.is_empty() && error.kind() == ErrorKind::TooLarge => self.totals.declined += 1,
            Ok(Err(error)) => {
                self.totals.refused = 1;
                self.note(format!("REFUSED: {error}"));
            }
            Err(_) => self.wrong("the library panicked".to_owned()),
        }
        None
    }

    /// Holds a value against the logarithm of the right one. Zero and infinity must be exact.
    pub fn compare(&mut self, what: impl Display, got: Wide, ln_wanted: f64) {
        let error = if got.ln() == ln_wanted { 0.0 } else { (got.ln() - ln_wanted).abs() };
        let share = error / (10f64.powi(-(self.latest_digits as i32)) * ln_wanted.abs().max(1.0));
        let share = if share.is_nan() { f64::INFINITY } else { share };
        self.totals.worst.0 = self.totals.worst.0.max(share);
        self.check(share <= 1.0, || {
            format!("{what}: got {got}, wanted {} ({share:.1e} tolerances)", from_logarithm(ln_wanted))
        });
    }

    /// The same for a chance and its complement, which must also lie within the relative `error` that came with them.
    pub fn compare_chance(&mut self, what: impl Display, got: Probability, error: f64, ln_wanted: [f64; 2]) {
        for ((side, prefix), ln_wanted) in [(got, ""), (got.complement(), "not ")].into_iter().zip(ln_wanted) {
            self.compare(format_args!("{prefix}{what}"), side.value(), ln_wanted);
        }
        self.compare_error(what, got, error, ln_wanted);
    }

    /// Holds them to that error alone.
    pub fn compare_error(&mut self, what: impl Display, got: Probability, error: f64, ln_wanted: [f64; 2]) {
        for ((side, prefix), ln_wanted) in [(got, ""), (got.complement(), "not ")].into_iter().zip(ln_wanted) {
            let gap = if side.value().ln() == ln_wanted { 0.0 } else { (side.value().ln() - ln_wanted).abs() };
            let allowed = error.ln_1p() + ROUNDING_OF_LOGARITHMS * ln_wanted.abs().max(20.0);
            self.check(gap <= allowed, || {
                format!("{prefix}{what}: off by {gap:.1e}, with a stated error of {error:.1e}")
            });
        }
    }

    pub fn compare_if_known(&mut self, what: &str, got: Wide, ln_wanted: Option<f64>) {
        match ln_wanted {
            Some(ln_wanted) => self.compare(what, got, ln_wanted),
            None => self.skip(),
        }
    }

    pub fn check(&mut self, holds: bool, fault: impl FnOnce() -> String) {
        self.totals.compared += 1;
        if !holds {
            self.wrong(fault());
        }
    }

    pub fn skip(&mut self) {
        self.totals.unchecked += 1;
    }

    pub fn wrong(&mut self, fault: String) {
        self.totals.wrong = 1;
        self.note(format!("WRONG: {fault}"));
    }

    fn note(&mut self, finding: String) {
        self.findings.push((self.command.clone(), finding));
    }

    /// Prints any findings as a shell script that repeats them.
    pub fn finish(self) -> Totals {
        let Self { seed, kind, input: (flags, file), findings, totals, .. } = self;
        if !findings.is_empty() {
            let mut report = format!("input='{}'\n", file.replace('\n', "\\n"));
            for (command, finding) in findings.iter().take(FAILURES_SHOWN) {
                report += &format!("# seed {seed}, {kind}: {finding}\n");
                report += &format!("printf \"$input\" | wordodds {command} {flags} --format csv\n");
            }
            println!("{report}");
        }
        totals
    }
}

fn from_logarithm(ln: f64) -> String {
    let log10 = ln / std::f64::consts::LN_10;
    if log10.abs() < 300.0 || !ln.is_finite() { format!("{:.14e}", ln.exp()) } else { format!("10^{log10:?}") }
}

/// Lengths as the library takes them, and as the command line does.
pub fn as_lengths(lengths: &[UBig]) -> (Vec<Length>, String) {
    let texts: Vec<String> = lengths.iter().map(UBig::to_string).collect();
    (texts.iter().map(|text| text.parse().unwrap()).collect(), texts.join(","))
}
