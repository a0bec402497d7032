//! `wordodds growth`.

use clap::Args;
use wordodds::columns::{self, Sink};

use super::common::Common;
use super::event_args::{TemplateArg, WindowArgs};
use super::phrase_args::{PhraseArgs, StrandArg};
use super::weight_args::WeightArgs;
use crate::failure::{Failure, Outcome};
use crate::report::{Output, Records, terminal};

/// How fast the words that avoid the phrases grow in number or in weight
///
/// growth is the factor for each further symbol in the long run, and bits is its logarithm to base 2: the capacity of the constraint.
/// For a model, hazard is 1 - growth: the long-run chance of a first hit at each symbol.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds growth 11 --alphabet 01
  wordodds growth AAAA CCCC GGGG TTTT --alphabet ACGT --window GC:4-6/10
  wordodds growth 'to be or not to be'")]
pub struct GrowthCommand {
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

impl GrowthCommand {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        if self.weights.symbolic || self.weights.occurrences {
            return Err(Failure::BadUsage(
                "a growth rate is one number; for --symbolic or --occurrences, use `gf`".to_owned(),
            ));
        }
        let event = self.windows.event(self.template.read()?);
        self.phrases.check_given_or(!event.windows.is_empty() || event.template.is_some())?;
        let weights = self.weights.load(common, event.template.as_ref())?;
        let series = self.phrases.series(&weights, self.strands.both_strands, &event, common)?;
        let growth = terminal::during("solving", || series.growth())?;
        Records::write_all(output, common.format(), [|sink: &mut Sink| columns::growth(sink, &growth)])
    }
}
