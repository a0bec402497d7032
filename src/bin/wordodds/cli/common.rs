//! The options that every command takes.

use std::collections::HashMap;
use std::fmt::Display;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use wordodds::limits::DIGITS;
use wordodds::{Diagnostics, Length, Method, Route, Settings, Source};

use super::pipes;
use crate::failure::{Failure, Outcome};
use crate::report::terminal::{PROGRESS, tell};
use crate::report::{Format, Output};

pub const LENGTHS_HELP: &str = "The text's length in symbols. Give one, a list such as 300,1e24, or a range such as 0..25, 100..1000:100 or 1e3..1e30:x10";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MethodName {
    Auto,
    Cluster,
    Recursive,
}

#[derive(Args)]
#[command(next_help_heading = "General")]
pub struct Common {
    /// The output's format [default: by the extension of -o, or else text; csv for table and matrix; csv or arpa for train]
    #[arg(long, global = true, hide_possible_values = true, value_name = "text|csv|json")]
    format: Option<Format>,
    /// Write to a file, which is replaced only if the run succeeds
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Say how the answer was found: which methods were tried, and why any gave up
    #[arg(short, long, global = true)]
    verbose: bool,
    /// The input files' encoding, such as windows-1252 [default: utf-8]
    #[arg(long, global = true, value_name = "NAME")]
    encoding: Option<String>,
    /// Threads to use, which changes no result [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(flatten)]
    solver: SolverArgs,
    /// The bytes of each pipe that has been read, if they are to be read again.
    #[arg(skip)]
    kept_pipes: Mutex<Option<HashMap<PathBuf, Arc<[u8]>>>>,
    #[arg(skip)]
    stdin_taken: AtomicBool,
    #[arg(skip)]
    pub is_format_given: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Solver (the defaults suit most requests)")]
struct SolverArgs {
    /// Ask for ln p to within 1e-D times max(1, |ln p|), with D from 3 to 11. Fewer digits can be quicker
    #[arg(long, global = true, hide_short_help = true, value_name = "D")]
    #[arg(default_value_t = *DIGITS.end(), value_parser = digits_parser())]
    digits: u32,
    /// Refuse a request that is estimated to take more seconds than this, or write none [default: 600 for each question or row]
    #[arg(long, global = true, hide_short_help = true, value_name = "SECONDS")]
    #[arg(value_parser = parse_work, allow_negative_numbers = true)]
    max_work: Option<f64>,
    /// Refuse a request that is estimated to need more memory than this, such as 500M or 8G [default: 3G]
    #[arg(long, global = true, hide_short_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// How the transfer matrix is built: from the cluster equations, which is smaller, or from the phrases' automaton, which never subtracts
    #[arg(long, global = true, hide_short_help = true, default_value = "auto")]
    method: MethodName,
    /// Force one numerical method, instead of letting the quickest be chosen. A question ignores one that is not for it
    #[arg(long, global = true, hide_short_help = true, default_value = "auto", value_parser = route_parser())]
    route: Route,
}

impl Common {
    /// `own_format` is one that this command alone writes.
    pub fn prepare(&mut self, default_format: Format, own_format: Option<Format>) -> Outcome {
        let owner = match self.format {
            Some(Format::Latex) => Some("`gf` writes LaTeX"),
            Some(Format::Arpa) => Some("`train` writes ARPA"),
            _ => None,
        };
        if let Some(owner) = owner.filter(|_| self.format != own_format) {
            return Err(Failure::BadUsage(format!("only {owner}; use --format text, csv or json")));
        }
        let extension = self.output.as_ref().and_then(|path| Format::from_str(path.extension()?.to_str()?, true).ok());
        self.format = self.format.or(extension.filter(|format| matches!(format, Format::Csv | Format::Json)));
        self.is_format_given = self.format.is_some();
        self.format.get_or_insert(default_format);
        let Some(threads) = self.threads else { return Ok(()) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Failure::BadInput(format!("{threads} threads can't be started: {error}; lower --threads")))
    }

    pub fn format(&self) -> Format {
        self.format.unwrap_or(Format::Text)
    }

    pub fn settings(&self) -> Settings {
        let (mut settings, solver) = (Settings::default(), &self.solver);
        settings.max_memory = solver.max_memory.unwrap_or(settings.max_memory);
        settings.method = match solver.method {
            MethodName::Auto => Method::Auto,
            MethodName::Cluster => Method::Cluster,
            MethodName::Recursive => Method::Recursive,
        };
        (settings.route, settings.digits, settings.max_work) = (solver.route, solver.digits, solver.max_work);
        settings.progress = Some(&PROGRESS);
        settings
    }

    /// From now on a pipe is held in memory, so that several models can be trained on it.
    pub fn keep_pipes(&self) {
        self.kept_pipes.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_default();
    }

    pub fn source(&self, path: &Path) -> Outcome<Source> {
        let mut kept_pipes = self.kept_pipes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(kept) = kept_pipes.as_mut().filter(|_| pipes::is_pipe(path)) {
            if !kept.contains_key(path) {
                kept.insert(path.to_owned(), pipes::read_whole(path, self)?.into());
            }
            return self.in_encoding(Source::from_reader(&pipes::name(path), Cursor::new(Arc::clone(&kept[path]))));
        }
        if path == Path::new("-") {
            self.take_stdin()?;
        }
        self.in_encoding(Source::open(path)?)
    }

    pub fn take_stdin(&self) -> Outcome {
        if self.stdin_taken.swap(true, Ordering::Relaxed) {
            return Err(Failure::BadUsage("two inputs are both standard input; put one of them in a file".to_owned()));
        }
        Ok(())
    }

    pub fn in_encoding(&self, source: Source) -> Outcome<Source> {
        Ok(match &self.encoding {
            Some(label) => source.with_encoding(label)?,
            None => source,
        })
    }

    pub fn explain_solving(&self, subject: &str, diagnostics: &Diagnostics) {
        if !diagnostics.plan.is_empty() {
            self.explain("plan", &diagnostics.plan);
        }
        self.explain(subject, diagnostics);
    }

    pub fn explain(&self, label: &str, what: impl Display) {
        if self.verbose {
            tell(label, &what.to_string());
        }
    }

    /// For work that has no cluster form.
    pub fn note_recursive_only(&self, work: &str) {
        if self.solver.method == MethodName::Cluster {
            tell("note", &format!("{work} always use the recursive form"));
        }
    }
}

fn route_parser() -> impl TypedValueParser<Value = Route> {
    let named = |name: String| Route::NAMES.iter().find(|own| own.0 == name).map_or(Route::Auto, |own| own.1);
    PossibleValuesParser::new(Route::NAMES.iter().map(|own| own.0)).map(named)
}

fn digits_parser() -> impl TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(i64::from(*DIGITS.start())..=i64::from(*DIGITS.end()))
}

fn parse_work(text: &str) -> Result<f64, String> {
    let seconds =
        if text.eq_ignore_ascii_case("none") { Ok(f64::INFINITY) } else { text.trim_end_matches('s').parse() };
    seconds.ok().filter(|&seconds| seconds > 0.0).ok_or_else(|| "write some seconds, such as 30, or none".to_owned())
}

#[derive(Args)]
pub struct ErrorsArg {
    /// Add a column `error`: a bound on the relative error of every probability in the row
    #[arg(long)]
    pub errors: bool,
}

#[derive(Args)]
pub struct TextsArg {
    /// Take N independent texts of that length: a hit is in any of them, and a count is their total
    #[arg(long, visible_alias = "monkeys", value_name = "N", allow_hyphen_values = true)]
    texts: Option<String>,
}

impl TextsArg {
    pub fn number(&self) -> Outcome<Length> {
        let Some(typed) = &self.texts else { return Ok(1.into()) };
        typed.parse().ok().filter(|number| *number > Length::from(0)).ok_or_else(|| {
            Failure::BadInput(format!(
                "--texts {typed:?} is not a whole number from 1 to 1e300; write one such as 40 or 1e9"
            ))
        })
    }
}

#[derive(Args)]
pub struct SentenceArg {
    /// Instead of -n: the text is one sentence, which ends with its first </s>
    #[arg(long, conflicts_with_all = ["lengths", "template"])]
    pub per_sentence: bool,
}

#[derive(Args)]
pub struct PlotArg {
    /// Also draw the result as an SVG picture
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

impl PlotArg {
    pub fn open(&self) -> Outcome<Option<Output>> {
        let Some(path) = &self.plot else { return Ok(None) };
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Failure::BadUsage(format!(
                "plots are SVG, and {} is not named so; end the name in .svg",
                path.display()
            )));
        }
        Output::open(Some(path)).map(Some)
    }
}

/// A flag's whole number, written as lengths are.
pub fn whole_number(flag: &str, text: &str, limit: u64) -> Outcome<u64> {
    match text.parse::<Length>().map(|number| number.to_u64().filter(|&number| number <= limit)) {
        Ok(Some(number)) => Ok(number),
        Err(error) if error.kind() != wordodds::ErrorKind::TooLarge => Err(Failure::BadInput(format!(
            "{flag} {text:?} is negative or not a whole number; write one such as 40 or 1e3"
        ))),
        _ => Err(Failure::BadInput(format!("{flag} {text} is past the limit of {limit}; ask for less"))),
    }
}

pub fn parse_size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_lowercase();
    let number = lower.trim_end_matches('b').trim_end_matches('i');
    let unit = number.chars().next_back().and_then(|unit| "kmgt".find(unit));
    let amount = number[..number.len() - usize::from(unit.is_some())].trim().parse::<f64>().ok();
    let bytes = amount.map(|amount| amount * 1024f64.powi(unit.map_or(0, |unit| unit as i32 + 1)));
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "write a size such as 500M or 8G".to_owned())
}
