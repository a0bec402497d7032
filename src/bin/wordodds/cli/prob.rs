//! `wordodds prob`.

use clap::Args;
use wordodds::columns::{self, Sink};
use wordodds::{Length, Odds, Probability};

use super::common::{Common, ErrorsArg, LENGTHS_HELP, PlotArg, SentenceArg, TextsArg};
use super::curves::{self, Span};
use super::event_args::{self, AllArg, TemplateArg, WindowArgs};
use super::model_args::ModelArgs;
use super::phrase_args::{PhraseArgs, StrandArg};
use crate::failure::{Failure, Outcome};
use crate::report::plot::{self, Line};
use crate::report::{Output, Records, prose, terminal};

/// The chance that a text avoids every phrase, or holds at least one
///
/// The column `hit` is the chance of at least one, and `avoid` the chance of none. With --plot and no -n, the lengths are those over
/// which the chance rises.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds prob 'to be or not to be' -n 300,1e18,1e24
  wordodds prob HHHHHH TTTTTT --uniform HT -n 10..100:10 --format csv
  wordodds prob banana --plot banana.svg
  wordodds prob --frequencies +=0.6,-=0.4 -n 10 -- --+")]
pub struct Prob {
    #[arg(short = 'n', long, help = LENGTHS_HELP, allow_hyphen_values = true, required_unless_present_any = ["per_sentence", "template", "plot"])]
    lengths: Option<String>,
    #[command(flatten)]
    sentence: SentenceArg,
    #[command(flatten)]
    texts: TextsArg,
    #[command(flatten)]
    all: AllArg,
    #[command(flatten)]
    windows: WindowArgs,
    #[command(flatten)]
    template: TemplateArg,
    #[command(flatten)]
    strands: StrandArg,
    #[command(flatten)]
    errors: ErrorsArg,
    #[command(flatten)]
    plot: PlotArg,
    #[command(flatten)]
    phrases: PhraseArgs,
    #[command(flatten)]
    model: ModelArgs,
}

impl Prob {
    pub fn run(mut self, common: &Common, output: &mut Output) -> Outcome {
        self.phrases.needs_all = self.all.all;
        let event = self.windows.event(self.template.read()?).all(self.all.all);
        let mut lengths = event_args::lengths(self.lengths.as_deref(), event.template.as_ref(), common)?;
        let (texts, plot) = (self.texts.number()?, self.plot.open()?);
        if self.sentence.per_sentence && plot.is_some() {
            return Err(Failure::BadUsage("a plot is of the odds against the length; give -n".to_owned()));
        }
        self.phrases.check_given_or(!event.windows.is_empty())?;
        let model = self.model.load_for(common, event.template.as_ref())?;
        let phrases = self.phrases.for_model(&model, self.strands.both_strands, common, &[])?;
        let query = phrases.query_given(&model, &event, common)?;
        let in_any_text =
            |odds: Vec<Odds>| odds.into_iter().map(|one| one.in_any_of(&texts)).collect::<Result<Vec<_>, _>>();
        let solve = |lengths: &[Length]| in_any_text(query.odds(lengths)?);
        let chooses_lengths = lengths.is_empty() && plot.is_some();
        if chooses_lengths {
            lengths = terminal::during("choosing the lengths", || curves::rise(|lengths| Ok(vec![solve(lengths)?])))?;
        }
        let in_one_text = if self.sentence.per_sentence {
            vec![terminal::during("solving", || query.odds_per_sentence())?]
        } else {
            let (odds, diagnostics) = terminal::during("solving", || query.odds_with_diagnostics(&lengths))?;
            common.explain_solving("solver", &diagnostics);
            odds
        };
        let odds = in_any_text(in_one_text)?;
        if let Some(plot) = plot {
            let span = if chooses_lengths { Span::logarithmic(&lengths) } else { Span::of(&lengths) };
            let curve = curves::or_note(terminal::during("drawing", || solve(&span.lengths)));
            let panel = |y_label, side: fn(Odds) -> Probability| {
                let curve = curve.as_ref().map_or(Vec::new(), |curve| curves::points(&span.lengths, curve, side));
                let line = Line { curve, marks: curves::points(&lengths, &odds, side), ..Line::default() };
                span.panel("length", y_label, chooses_lengths, vec![line])
            };
            let panels = [panel("chance of a hit", Odds::hit), panel("chance of avoiding", Odds::avoid)];
            plot::write(plot, &format!("The odds of {}", prose::event(&phrases.texts, &event)), &panels)?;
        }
        let (lengths, with_error) = (&lengths, self.errors.errors);
        let row = |(index, odds)| move |sink: &mut Sink| columns::prob(sink, lengths.get(index), odds, with_error);
        Records::write_all(output, common.format(), odds.into_iter().enumerate().map(row))
    }
}
