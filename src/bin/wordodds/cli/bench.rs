//! `wordodds bench`.

use std::time::Instant;

use clap::Args;
use wordodds::{Diagnostics, Error, Length, Method, Model, Odds, Probability, Query, Start, Wide};

use super::common::{Common, PlotArg, whole_number};
use super::model_args::ModelArgs;
use crate::failure::{Failure, Outcome};
use crate::report::plot::{self, Line, Panel};
use crate::report::terminal::{self, tell};
use crate::report::{Format, Output, Records, Row, prose};

const COLUMNS: [&str; 14] = [
    "symbols",
    "order",
    "followers",
    "transitions",
    "phrases",
    "method",
    "states",
    "entries",
    "model_s",
    "build_s",
    "solve_s",
    "matrix_mib",
    "difference",
    "log10_hit",
];
const FORMS: [(Method, &str); 2] = [(Method::Cluster, "cluster"), (Method::Recursive, "recursive")];

/// Time and memory against alphabet size, for the cluster and the recursive form
///
/// Models are seeded and Zipf-like, or your own if you give a source. The phrases are typed by the
/// model. `difference` is the two forms' relative difference, over max(1, |ln p|).
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds bench --symbols 100,1000 --plot scaling.svg
  wordodds bench --symbols 200 --density 1 --phrase-counts 10,1000
  wordodds bench --uniform a-z --phrase-counts 100 --format csv")]
pub struct Bench {
    /// Alphabet sizes
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "100,1000,10000,100000",
        conflicts_with = "source"
    )]
    symbols: Vec<String>,
    /// Orders [default: that of --order]
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "order")]
    orders: Vec<usize>,
    /// The symbols that can follow a context: a number of them, or a share of the alphabet up to 1
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "20", conflicts_with = "source")]
    density: Vec<f64>,
    /// Sizes of the phrase set
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "10,10000")]
    phrase_counts: Vec<String>,
    /// Symbols in each phrase
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u64).range(1..=1000))]
    phrase_length: u64,
    /// The text's length
    #[arg(short = 'n', long, default_value = "1e12", allow_hyphen_values = true)]
    length: String,
    /// The seed of the models and the phrases
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    plot: PlotArg,
    #[command(flatten)]
    model: ModelArgs,
}

/// One model and phrase set, in each of [`FORMS`].
struct Case {
    symbols: usize,
    order: usize,
    density: Option<f64>,
    transitions: usize,
    phrases: u64,
    model_seconds: f64,
    forms: [Result<(Odds, Diagnostics), Error>; 2],
}

fn followers(density: f64, symbols: usize) -> usize {
    (if density <= 1.0 { density * symbols as f64 } else { density }.round() as usize).clamp(2, symbols.max(2))
}

impl Bench {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let (length, plot): (Length, _) = (self.length.parse()?, self.plot.open()?);
        let numbers = |flag, list: &[String], limit| {
            list.iter().map(|text| whole_number(flag, text, limit)).collect::<Outcome<Vec<u64>>>()
        };
        let sizes = numbers("--symbols", &self.symbols, wordodds::limits::MAX_SYMBOLS as u64)?;
        let counts =
            numbers("--phrase-counts", &self.phrase_counts, common.settings().max_memory / 200 / self.phrase_length)?;
        if let Some(density) = self.density.iter().find(|density| density.is_nan() || **density <= 0.0) {
            return Err(Failure::BadInput(format!(
                "--density {density} is not positive; give a number of followers, or a share up to 1"
            )));
        }
        let shapes: Vec<Option<(usize, f64)>> = if self.model.has_source() {
            vec![None]
        } else {
            self.density
                .iter()
                .flat_map(|&density| sizes.iter().map(move |&size| Some((size as usize, density))))
                .collect()
        };
        let base = self.model.options(common, Start::Own);
        let orders = if self.orders.is_empty() {
            vec![base]
        } else {
            self.orders.iter().map(|&order| base.order(order)).collect()
        };

        let mut cases = Vec::new();
        terminal::counting("cases", Some((orders.len() * shapes.len() * counts.len()) as u64), |bar| {
            for (options, shape) in orders.iter().flat_map(|options| shapes.iter().map(move |shape| (options, shape))) {
                let clock = Instant::now();
                let model = match *shape {
                    Some((size, density)) => Model::zipf(size, followers(density, size), self.seed, options)?,
                    None => self.model.load_with(common, options)?,
                };
                let model_seconds = clock.elapsed().as_secs_f64();
                for &phrases in &counts {
                    let forms = self.solve(common, &model, phrases, &length);
                    let (symbols, order, transitions) = (model.symbols(), model.order(), model.transitions());
                    cases.push(Case {
                        symbols,
                        order,
                        density: shape.map(|shape| shape.1),
                        transitions,
                        phrases,
                        model_seconds,
                        forms,
                    });
                    bar.inc(1);
                }
            }
            Outcome::Ok(())
        })?;
        if let Some(plot) = plot {
            draw(plot, &cases)?;
        }
        let mut records = Records::new(output, common.format(), &COLUMNS);
        for case in &cases {
            (0..FORMS.len()).try_for_each(|form| records.push(|row| case.fill(row, form, common.format())))?;
        }
        records.finish()
    }

    fn solve(
        &self,
        common: &Common,
        model: &Model,
        count: u64,
        length: &Length,
    ) -> [Result<(Odds, Diagnostics), Error>; 2] {
        let mut sampler = model.sampler(self.seed);
        let phrases: Vec<String> = (0..count).map(|_| sampler.text(self.phrase_length).collect()).collect();
        drop(sampler);
        FORMS.map(|(method, _)| {
            let mut settings = common.settings();
            settings.method = method;
            let (odds, diagnostics) = Query::new(model, &phrases)?
                .with_settings(settings)
                .odds_with_diagnostics(std::slice::from_ref(length))?;
            Ok((odds[0], diagnostics))
        })
    }
}

fn mebibytes(diagnostics: &Diagnostics) -> f64 {
    diagnostics.bytes as f64 / f64::from(1 << 20)
}

impl Case {
    fn difference(&self) -> Option<f64> {
        let [Ok((cluster, _)), Ok((recursive, _))] = &self.forms else { return None };
        let of = |side: fn(Odds) -> Probability| match (side(*cluster).value(), side(*recursive).value()) {
            (left, right) if left == right => 0.0,
            (left, right) => (left / right).ln().abs() / right.ln().abs().max(1.0),
        };
        Some(of(Odds::hit).max(of(Odds::avoid)))
    }

    fn fill(&self, row: &mut Row, form: usize, format: Format) {
        let short = |value: f64| {
            if format == Format::Text { prose::digits(value.into(), 3).parse().unwrap_or(value) } else { value }
        };
        row.whole(self.symbols)
            .whole(self.order)
            .maybe(self.density.map(|density| followers(density, self.symbols) as f64));
        row.whole(self.transitions).whole(self.phrases).text(FORMS[form].1);
        match &self.forms[form] {
            Ok((odds, run)) => {
                row.whole(run.states).whole(run.entries);
                [self.model_seconds, run.build_time.as_secs_f64(), run.solve_time.as_secs_f64(), mebibytes(run)]
                    .into_iter()
                    .for_each(|value| _ = row.number(short(value)));
                row.maybe(self.difference().map(short)).number(odds.hit().log10());
            }
            Err(error) => {
                tell("note", &format!("{} symbols, {} phrases, {}: {error}", self.symbols, self.phrases, FORMS[form].1))
            }
        }
    }
}

/// Plots against the alphabet's size, or against the number of phrases if there is only one size.
fn draw(plot: Output, cases: &[Case]) -> Outcome {
    let by_size = cases.iter().any(|case| case.symbols != cases[0].symbols);
    let panel = |y_label, measure: fn(&Diagnostics) -> f64| {
        let mut lines: Vec<Line> = Vec::new();
        for (case, (solved, (_, form))) in
            cases.iter().flat_map(|case| case.forms.iter().zip(FORMS).map(move |form| (case, form)))
        {
            let phrases = if by_size { format!(", {} phrases", prose::grouped(case.phrases)) } else { String::new() };
            let name = format!(
                "{form}{phrases}, order {}{}",
                case.order,
                case.density.map_or(String::new(), |density| format!(", density {density}"))
            );
            let x = Wide::from(if by_size { case.symbols as f64 } else { case.phrases as f64 });
            let points = solved.iter().map(|(_, run)| (x, measure(run).into()));
            match lines.iter_mut().find(|line| line.name == name) {
                Some(line) => line.points.extend(points),
                None => lines.push(Line { name, points: points.collect() }),
            }
        }
        Panel { x_label: if by_size { "symbols" } else { "phrases" }, y_label, prefers_plain_y: false, lines }
    };
    let panels = [
        panel("seconds to build and solve", |run| (run.build_time + run.solve_time).as_secs_f64()),
        panel("MiB of matrix and vectors", mebibytes),
    ];
    plot::write(plot, "Time and memory of the two forms", &panels)
}
