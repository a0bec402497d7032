//! `wordodds wait`.

use clap::Args;
use wordodds::columns::{self, Sink};

use super::common::Common;
use super::event_args::{AllArg, WindowArgs};
use super::model_args::ModelArgs;
use super::phrase_args::{PhraseArgs, StrandArg};
use crate::failure::Outcome;
use crate::report::terminal;
use crate::report::{Format, Output, Records, prose};

/// How many symbols it takes until a phrase occurs, and which phrase comes first
///
/// The first row is for any of the phrases. Each later one is for a phrase alone, with its chance to
/// come first; a tie goes to the shorter phrase. With --all there is one row, for the last of them.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds wait HHT THH --uniform HT
  wordodds wait ABRACADABRA --uniform A-Z --quantiles 0.05,0.95")]
pub struct WaitCommand {
    /// Quantiles besides the median, between 0 and 1
    #[arg(long, alias = "quantile", value_name = "LEVELS", value_delimiter = ',', allow_negative_numbers = true)]
    quantiles: Vec<f64>,
    #[command(flatten)]
    all: AllArg,
    #[command(flatten)]
    windows: WindowArgs,
    #[command(flatten)]
    strands: StrandArg,
    #[command(flatten)]
    phrases: PhraseArgs,
    #[command(flatten)]
    model: ModelArgs,
}

impl WaitCommand {
    pub fn run(mut self, common: &Common, output: &mut Output) -> Outcome {
        self.phrases.needs_all = self.all.all;
        let event = self.windows.event(None).all(self.all.all);
        self.phrases.check_given_or(!event.windows.is_empty())?;
        let model = self.model.load(common)?;
        let phrases = self.phrases.for_model(&model, self.strands.both_strands, common, &[])?;
        // A level that is given twice gets one column, since a JSON key may not repeat.
        let is_first = |&(place, level): &(usize, &f64)| !self.quantiles[..place].contains(level);
        let asked: Vec<f64> = self.quantiles.iter().enumerate().filter(is_first).map(|(_, &level)| level).collect();
        let levels = [&[0.5], &asked[..]].concat();
        let query = phrases.query_given(&model, &event, common)?;
        common.note_recursive_only("waits");
        let race = terminal::during("solving", || query.race(&levels))?;
        terminal::notes(race.note().as_slice());
        common.explain("solver", "recursive form");
        common.explain("plan", &race.any.summary);

        let (is_text, race, asked) = (common.format() == Format::Text, &race, &asked[..]);
        let entrants: Vec<&String> = phrases.texts.iter().chain(&event.windows).collect();
        let label = |entrant: Option<usize>| match (entrant.map(|own| entrants[own]), is_text) {
            (None, true) if event.all => "all phrases".to_owned(),
            (None, true) => "any phrase".to_owned(),
            (Some(phrase), true) => prose::phrase(phrase),
            (phrase, false) => phrase.cloned().unwrap_or_default(),
        };
        let row = |entrant| move |sink: &mut Sink| columns::wait(sink, &label(entrant), race, entrant, asked);
        Records::write_all(
            output,
            common.format(),
            [None].into_iter().chain((0..race.entrants.len()).map(Some)).map(row),
        )
    }
}
