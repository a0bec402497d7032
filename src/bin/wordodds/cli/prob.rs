//! `wordodds prob`.

use clap::Args;
use wordodds::columns::{self, Sink};
use wordodds::{Length, Odds, Probability};

use super::common::{Common, ErrorsArg, LENGTHS_HELP, PlotArg};
use super::model_args::ModelArgs;
use super::phrase_args::{PhraseArgs, StrandArg};
use crate::failure::Outcome;
use crate::report::plot::{self, Line, Panel};
use crate::report::{Output, Records, prose, terminal};

/// The chance that a text avoids every phrase, or holds at least one
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds prob 'to be or not to be' -n 300,1e18,1e24
  wordodds prob HHHHHH TTTTTT --uniform HT -n 10..100:10 --format csv
  wordodds prob --frequencies +=0.6,-=0.4 -n 10 -- --+")]
pub struct Prob {
    #[command(flatten)]
    phrases: PhraseArgs,
    #[arg(short = 'n', long, help = LENGTHS_HELP, allow_hyphen_values = true)]
    lengths: String,
    #[command(flatten)]
    strands: StrandArg,
    #[command(flatten)]
    errors: ErrorsArg,
    #[command(flatten)]
    plot: PlotArg,
    #[command(flatten)]
    model: ModelArgs,
}

impl Prob {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let (lengths, plot) = (Length::parse_list(&self.lengths)?, self.plot.open()?);
        self.phrases.check_given()?;
        let model = self.model.load(common)?;
        let phrases = self.phrases.for_model(&model, self.strands.both_strands, common, &[])?;
        let query = phrases.query(&model, common)?;
        let (odds, diagnostics) = terminal::during("solving", || query.odds_with_diagnostics(&lengths))?;
        common.explain_solving("solver", &diagnostics);
        if let Some(plot) = plot {
            let panel = |y_label, side| Panel {
                x_label: "length",
                y_label,
                prefers_plain_y: false,
                lines: vec![line("", &lengths, &odds, side)],
            };
            let panels = [panel("chance of a hit", Odds::hit), panel("chance of avoiding", Odds::avoid as fn(_) -> _)];
            plot::write(plot, &format!("The odds of {}", prose::phrases(&phrases.texts)), &panels)?;
        }
        let row = |(length, odds)| move |sink: &mut Sink| columns::prob(sink, length, odds, self.errors.errors);
        Records::write_all(output, common.format(), lengths.iter().zip(odds).map(row))
    }
}

/// One side of the odds against the length.
pub fn line(name: &str, lengths: &[Length], odds: &[Odds], side: fn(Odds) -> Probability) -> Line {
    Line {
        name: name.to_owned(),
        points: lengths.iter().zip(odds).map(|(length, &odds)| (length.to_f64().into(), side(odds).value())).collect(),
    }
}
