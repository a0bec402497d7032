//! `wordodds series`.

use clap::Args;
use wordodds::limits::MAX_COUNT;
use wordodds::{Expression, Length, Wide};

use super::common::{Common, LENGTHS_HELP, whole_number};
use super::phrase_args::PhraseArgs;
use super::weight_args::WeightArgs;
use crate::failure::Outcome;
use crate::report::{Output, Records, Row, terminal};

/// The total weight of the words that avoid the phrases
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds series bb --alphabet ab -n 10,1e9
  wordodds series abb ba --alphabet ab --occurrences --exact -n 4
  wordodds series abb ba --alphabet ab --scheme double --symbolic -n 0..3")]
pub struct SeriesCommand {
    #[command(flatten)]
    phrases: PhraseArgs,
    #[arg(short = 'n', long, help = LENGTHS_HELP, default_value = "0..10", allow_hyphen_values = true)]
    lengths: String,
    /// Integers and fractions instead of floating point
    #[arg(long)]
    exact: bool,
    /// With --occurrences, the largest count to show [default: all that occur]
    #[arg(long, value_name = "K", requires = "occurrences", allow_hyphen_values = true)]
    max: Option<String>,
    #[command(flatten)]
    weights: WeightArgs,
}

impl SeriesCommand {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let lengths = Length::parse_list(&self.lengths)?;
        let max = self.max.as_ref().map(|max| whole_number("--max", max, MAX_COUNT)).transpose()?;
        self.phrases.check_given()?;
        let weights = self.weights.load(common)?;
        let series = self.phrases.series(&weights, common)?;
        let occurrences = self.weights.occurrences;
        let is_exact = self.exact || self.weights.symbolic;
        let columns =
            [Some("length"), occurrences.then_some("count"), Some("weight"), (!is_exact).then_some("log10_weight")];
        let columns: Vec<&str> = columns.into_iter().flatten().collect();
        let mut sheet =
            Terms { records: Records::new(output, common.format(), &columns), lengths: &lengths, occurrences, max };
        if is_exact {
            let terms = terminal::during("solving", || {
                if occurrences { series.exact_by_count(&lengths) } else { series.exact(&lengths).map(singly) }
            })?;
            sheet.write(terms, |row, term: Expression| _ = row.exact(&term))?;
        } else if occurrences {
            common.note_recursive_only("occurrences in floating point");
            sheet.write(terminal::during("solving", || series.values_by_count(&lengths, max))?, number)?;
        } else {
            let (values, diagnostics) = terminal::during("solving", || series.values_with_diagnostics(&lengths))?;
            common.explain_solving("solver", &diagnostics);
            sheet.write(singly(values), number)?;
        }
        sheet.records.finish()
    }
}

fn singly<T>(terms: Vec<T>) -> Vec<Vec<T>> {
    terms.into_iter().map(|term| vec![term]).collect()
}

fn number(row: &mut Row, value: Wide) {
    row.number(value).number(value.log10());
}

struct Terms<'a> {
    records: Records<'a>,
    lengths: &'a [Length],
    occurrences: bool,
    max: Option<u64>,
}

impl Terms<'_> {
    /// Each length's terms, by number of occurrences.
    fn write<T>(&mut self, terms: Vec<Vec<T>>, cell: impl Fn(&mut Row, T)) -> Outcome {
        for (length, by_count) in self.lengths.iter().zip(terms) {
            for (count, term) in (0..=self.max.unwrap_or(u64::MAX)).zip(by_count) {
                self.records.push(|row| {
                    row.whole(length);
                    if self.occurrences {
                        row.whole(count);
                    }
                    cell(row, term);
                })?;
            }
        }
        Ok(())
    }
}
