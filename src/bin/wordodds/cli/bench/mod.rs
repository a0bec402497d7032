//! `wordodds bench`.

mod case;
mod memory;

use std::time::Instant;

use clap::Args;
use wordodds::{Length, Matching, Model, ModelOptions, Start};

use super::common::{Common, PlotArg, whole_number};
use super::model_args::{self, ModelArgs};
use super::phrase_args::{PhraseArgs, Phrases};
use crate::failure::{Failure, Outcome};
use crate::report::{Output, Records, terminal};
use case::{COLUMNS, Case, FORMS, Made};

/// What a symbol of a drawn phrase is allowed to take.
const BYTES_PER_SYMBOL: u64 = 200;
/// On the largest models a row takes milliseconds, so a table of all the drawn phrases would take minutes.
const USUAL_TABLE_ROWS: usize = 40;
/// The flags that give phrases of the user's own.
const OWN_PHRASES: [&str; 3] = ["typed", "phrases", "phrase_file"];

/// Measure time and memory on large alphabets, or on your own model and phrases
///
/// Each case is solved three ways: the chance of any of the phrases in the cluster form and in the recursive form, and a table with
/// each phrase on its own. Without a source or phrases, the models are random with Zipf's frequencies, and type their own phrases.
/// Your own phrases with no source are solved on the built-in dictionary.
///
/// Columns that end in _s are seconds. matrix_mib is the matrix with its vectors, and peak_mib the whole process at its peak (on
/// Linux). difference is the relative difference between the two forms' answers, divided by max(1, |ln p|).
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds bench --symbols 100,1000 --plot scaling.svg
  wordodds bench --symbols 200 --density 1 --phrase-counts 10,1000
  wordodds bench --uniform a-z --phrase-counts 100 --format csv
  wordodds bench --phrases phrases.txt --dictionary words.txt --orders 1..3")]
pub struct Bench {
    /// Alphabet sizes
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "100,1000,10000,100000",
        conflicts_with = "source",
        conflicts_with_all = OWN_PHRASES
    )]
    symbols: Vec<String>,
    /// Orders, as a list or a range such as 1..3 [default: that of --order]
    #[arg(long, value_name = "LIST", value_delimiter = ',', conflicts_with = "order")]
    orders: Vec<String>,
    /// How many symbols can follow each context: a number, or a share of the alphabet up to 1
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "20", conflicts_with = "source")]
    #[arg(conflicts_with_all = OWN_PHRASES)]
    density: Vec<f64>,
    /// How many phrases the model types for each case
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "10,10000", conflicts_with_all = OWN_PHRASES)]
    phrase_counts: Vec<String>,
    /// Symbols in each phrase
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u64).range(1..=1000))]
    phrase_length: u64,
    /// Time a table of only the first N phrases [default: all of your own, or 40 of those that the model types]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    table_rows: Option<u64>,
    /// The text's length
    #[arg(short = 'n', long, default_value = "1e12", allow_hyphen_values = true)]
    length: String,
    /// The seed of the models and the phrases
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    plot: PlotArg,
    #[command(flatten)]
    phrases: PhraseArgs,
    #[command(flatten)]
    model: ModelArgs,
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
        let counts = numbers(
            "--phrase-counts",
            &self.phrase_counts,
            common.settings().max_memory / BYTES_PER_SYMBOL / self.phrase_length,
        )?;
        if let Some(density) = self.density.iter().find(|density| density.is_nan() || **density <= 0.0) {
            return Err(Failure::BadInput(format!(
                "--density {density} is not positive; give a number of followers, or a share up to 1"
            )));
        }
        let shapes: Vec<Option<(usize, f64)>> = if self.model.has_source() || self.phrases.is_given() {
            vec![None]
        } else {
            let with_density = |&density| sizes.iter().map(move |&size| Some((size as usize, density)));
            self.density.iter().flat_map(with_density).collect()
        };
        let base = self.model.options(common, Start::Own);
        let orders = match &self.orders[..] {
            [] => vec![base],
            typed => model_args::orders(&typed.join(","), common)?.into_iter().map(|order| base.order(order)).collect(),
        };

        let (mut cases, mut own_phrases): (_, Option<Phrases>) = (Vec::new(), None);
        let sets = if self.phrases.is_given() { 1 } else { counts.len() };
        terminal::counting("cases", Some((orders.len() * shapes.len() * sets) as u64), |bar| {
            for (options, &shape) in orders.iter().flat_map(|options| shapes.iter().map(move |shape| (options, shape)))
            {
                let made = self.make(shape, options, common)?;
                if self.phrases.is_given() && own_phrases.is_none() {
                    let phrases = self.phrases.for_model(&made.model, false, common, &[])?;
                    phrases.remark_on(&made.model)?;
                    own_phrases = Some(phrases);
                }
                for &count in &counts[..sets] {
                    let measure = |phrases: &[String], matching, usual_rows| {
                        let rows = self.table_rows.map_or(usual_rows, |rows| rows as usize);
                        Case::measure(&made, (phrases, matching), rows, &length, common.settings())
                    };
                    cases.push(match &own_phrases {
                        Some(own) => measure(&own.texts, own.matching, usize::MAX),
                        None => measure(&self.typed_by(&made.model, count), Matching::default(), USUAL_TABLE_ROWS),
                    });
                    bar.inc(1);
                }
            }
            Outcome::Ok(())
        })?;
        if let Some(plot) = plot {
            case::draw(plot, &cases)?;
        }
        let mut records = Records::new(output, common.format(), &COLUMNS);
        for case in &cases {
            (0..FORMS.len()).try_for_each(|form| records.push(|row| case.fill(row, form, common.format())))?;
        }
        records.finish()
    }

    /// A random model whose `shape` is its symbols and its density, or else the user's.
    fn make(&self, shape: Option<(usize, f64)>, options: &ModelOptions, common: &Common) -> Outcome<Made> {
        let clock = Instant::now();
        let (model, peak) = memory::with_peak(|| match shape {
            Some((size, density)) => Ok(Model::zipf(size, followers(density, size), self.seed, options)?),
            None => self.model.load_with(common, options),
        });
        let (density, followers) = shape.map(|(size, density)| (density, followers(density, size))).unzip();
        Ok(Made { model: model?, density, followers, seconds: clock.elapsed().as_secs_f64(), peak })
    }

    fn typed_by(&self, model: &Model, phrases: u64) -> Vec<String> {
        let mut sampler = model.sampler(self.seed);
        (0..phrases).map(|_| sampler.text(self.phrase_length).collect()).collect()
    }
}
