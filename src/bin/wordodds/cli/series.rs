//! `wordodds series`.

use clap::Args;
use wordodds::columns::{self, Cell};
use wordodds::limits::MAX_COUNT;
use wordodds::{Length, Template};

use super::common::{Common, LENGTHS_HELP, whole_number};
use super::event_args::{TemplateArg, WindowArgs};
use super::phrase_args::{PhraseArgs, StrandArg};
use super::weight_args::WeightArgs;
use crate::failure::Outcome;
use crate::report::{Output, Records, terminal};

const USUAL_LENGTHS: &str = "0..10";

/// The number, or the total weight, of the words of each length that avoid the phrases
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds series bb --alphabet ab -n 10,1e9
  wordodds series abb ba --alphabet ab --occurrences --exact -n 4
  wordodds series abb ba --alphabet ab --scheme double --symbolic -n 0..3")]
pub struct SeriesCommand {
    #[arg(short = 'n', long, help = format!("{LENGTHS_HELP} [default: {USUAL_LENGTHS}]"), allow_hyphen_values = true)]
    lengths: Option<String>,
    /// Integers and fractions instead of floating point
    #[arg(long)]
    exact: bool,
    /// With --occurrences, the largest count to show [default: all that occur]
    #[arg(long, value_name = "K", requires = "occurrences", allow_hyphen_values = true)]
    max: Option<String>,
    #[command(flatten)]
    windows: WindowArgs,
    #[command(flatten)]
    template: TemplateArg,
    #[command(flatten)]
    strands: StrandArg,
    #[command(flatten)]
    phrases: PhraseArgs,
    #[command(flatten)]
    weights: WeightArgs,
}

impl SeriesCommand {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let event = self.windows.event(self.template.read()?);
        let lengths = match (&self.lengths, event.template.as_ref().and_then(Template::length)) {
            (None, Some(length)) => vec![length.into()],
            (typed, _) => Length::parse_list_within(
                typed.as_deref().unwrap_or(USUAL_LENGTHS),
                None,
                common.settings().max_memory,
            )?,
        };
        let max = self.max.as_ref().map(|max| whole_number("--max", max, MAX_COUNT)).transpose()?;
        self.phrases.check_given_or(!event.windows.is_empty() || event.template.is_some())?;
        let weights = self.weights.load(common, event.template.as_ref())?;
        let series = self.phrases.series(&weights, self.strands.both_strands, &event, common)?;
        let (occurrences, format) = (self.weights.occurrences, common.format());
        if self.exact || self.weights.symbolic {
            let terms = terminal::during("solving", || {
                if occurrences { series.exact_by_count(&lengths) } else { series.exact(&lengths).map(singly) }
            })?;
            let rows = columns::series(&lengths, &terms, (occurrences, max), |term| Cell::Exact(term));
            return Records::write_all(output, format, rows);
        }
        let terms = if occurrences {
            common.note_recursive_only("occurrences in floating point");
            terminal::during("solving", || series.values_by_count(&lengths, max))?
        } else {
            let (values, diagnostics) = terminal::during("solving", || series.values_with_diagnostics(&lengths))?;
            common.explain_solving("solver", &diagnostics);
            singly(values)
        };
        Records::write_all(
            output,
            format,
            columns::series(&lengths, &terms, (occurrences, max), |&term| Cell::Number(term)),
        )
    }
}

fn singly<T>(terms: Vec<T>) -> Vec<Vec<T>> {
    terms.into_iter().map(|term| vec![term]).collect()
}
