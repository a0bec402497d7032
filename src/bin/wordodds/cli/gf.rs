//! `wordodds gf`.

use clap::Args;
use wordodds::GeneratingFunction;
use wordodds::columns::{self, Sink};

use super::common::Common;
use super::event_args::{TemplateArg, WindowArgs};
use super::phrase_args::{PhraseArgs, StrandArg};
use super::weight_args::WeightArgs;
use crate::failure::Outcome;
use crate::report::{Format, Output, Records, prose, terminal};

/// The first terms stop early after one this long, since each is longer than the last.
const LONG_TERM: usize = 400;

/// The rational generating function of the words that avoid the phrases
///
/// It is exact and in lowest terms. --format latex writes it for LaTeX.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds gf bb --alphabet ab
  wordodds gf abb ba --alphabet ab --scheme single --symbolic --format latex
  wordodds gf HH --uniform HT --occurrences")]
pub struct Gf {
    /// How many first terms the text format shows, at most
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u16).range(..=1000))]
    terms: u16,
    /// Accepted as in `series`; a function is always exact
    #[arg(long, hide = true)]
    exact: bool,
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

impl Gf {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let event = self.windows.event(self.template.read()?);
        self.phrases.check_given_or(!event.windows.is_empty() || event.template.is_some())?;
        let weights = self.weights.load(common, event.template.as_ref())?;
        let series = self.phrases.series(&weights, self.strands.both_strands, &event, common)?;
        let function = terminal::during("solving", || {
            if self.weights.occurrences { series.occurrence_function() } else { series.generating_function() }
        })?;
        match common.format() {
            Format::Latex => output.line(&function.to_latex()),
            Format::Text => self.narrate(output, &function),
            format => Records::write_all(output, format, [|sink: &mut Sink| columns::gf(sink, &function)]),
        }
    }

    fn narrate(&self, output: &mut Output, function: &GeneratingFunction) -> Outcome {
        output.line(&format!("{} = {function}\n", if self.weights.occurrences { "f(s, t)" } else { "f(t)" }))?;
        if let Some(recurrence) = function.recurrence() {
            let rate = terminal::during("finding the growth rate", || function.growth_rate());
            output.line(&format!(
                "growth rate  {}",
                rate.map_or("can't be found to ten digits".to_owned(), |rate| format!(
                    "{} (to ten digits)",
                    prose::digits(rate.into(), 10)
                ))
            ))?;
            output.line(&format!("recurrence   {recurrence}\n"))?;
        }
        let mut records = Records::new(output, Format::Text, &["n", "coefficient of t^n"]);
        for (power, term) in (0..self.terms).zip(function.coefficients().map(|term| term.to_string())) {
            records.push(|row| _ = row.whole(power).text(&term))?;
            if term.len() > LONG_TERM {
                break;
            }
        }
        records.finish()
    }
}
