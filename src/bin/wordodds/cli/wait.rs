//! `wordodds wait`.

use clap::Args;
use wordodds::{Race, Wait};

use super::common::Common;
use super::model_args::ModelArgs;
use super::phrase_args::{PhraseArgs, StrandArg};
use crate::failure::Outcome;
use crate::report::terminal;
use crate::report::{Format, Output, Records, prose};

/// The symbols typed until a phrase is complete, and which phrase comes first
///
/// The first row is for any of the phrases. Each later one is for a phrase alone, with its chance to
/// come first; a tie goes to the shorter phrase.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds wait HHT THH --uniform HT
  wordodds wait ABRACADABRA --uniform A-Z --quantiles 0.05,0.95")]
pub struct WaitCommand {
    #[command(flatten)]
    phrases: PhraseArgs,
    /// Quantiles besides the median, between 0 and 1
    #[arg(long, alias = "quantile", value_name = "LEVELS", value_delimiter = ',', allow_negative_numbers = true)]
    quantiles: Vec<f64>,
    #[command(flatten)]
    strands: StrandArg,
    #[command(flatten)]
    model: ModelArgs,
}

impl WaitCommand {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        self.phrases.check_given()?;
        let model = self.model.load(common)?;
        let phrases = self.phrases.for_model(&model, self.strands.both_strands, common, &[])?;
        // A level that is given twice gets one column, since a JSON key may not repeat.
        let is_first = |&(place, level): &(usize, &f64)| !self.quantiles[..place].contains(level);
        let asked: Vec<f64> = self.quantiles.iter().enumerate().filter(is_first).map(|(_, &level)| level).collect();
        let levels = [&[0.5], &asked[..]].concat();
        let query = phrases.query(&model, common)?;
        common.note_recursive_only("waits");
        let race = terminal::during("solving", || query.race(&levels))?;
        terminal::notes(race.note().as_slice());
        let Race { any, entrants, .. } = race;
        common.explain("solver", "recursive form");
        common.explain("plan", &any.summary);

        let mut columns = ["phrase", "first", "mean", "sd", "median"].map(String::from).to_vec();
        columns.extend(asked.iter().map(|level| format!("q{level}")));
        let logarithms: Vec<String> = columns[1..].iter().map(|name| format!("log10_{name}")).collect();
        columns.extend(logarithms);
        let is_text = common.format() == Format::Text;
        let label = |phrase: &String| if is_text { prose::phrase(phrase) } else { phrase.clone() };
        let any_row = (if is_text { "any phrase" } else { "" }.to_owned(), (any.ever, any));
        let mut records = Records::new(output, common.format(), &columns);
        let own_rows = phrases.texts.iter().map(label).zip(entrants.into_iter().map(|own| (own.first, own.alone)));
        for (label, (first, Wait { mean, sd, quantiles, .. })) in [any_row].into_iter().chain(own_rows) {
            records.push(|row| {
                row.text(&label);
                let numbers = [&[first, mean, sd], &quantiles[..]].concat();
                numbers.iter().for_each(|&number| _ = row.number(number));
                numbers.iter().for_each(|number| _ = row.number(number.log10()));
            })?;
        }
        records.finish()
    }
}
