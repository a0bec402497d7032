//! `wordodds monkey`.

mod paper;
mod picture;
mod story;

use clap::Args;
use wordodds::columns::{self, Cell, Sink};
use wordodds::{Experiment, Length, Model, Start, Trial};

use super::common::{Common, PlotArg, TextsArg, whole_number};
use super::model_args::ModelArgs;
use super::phrase_args::PhraseArgs;
use crate::failure::{Failure, Outcome};
use crate::report::{Format, Output, Records, terminal};
use story::Story;

const USUAL_LENGTHS: &str = "100..400:100";

/// Each phrase's odds for a monkey trained on a dictionary, beside one that hits keys evenly
///
/// With no phrase, this runs Kupin and Yuster's experiment, and shows their figures too. The trained monkey starts on a space,
/// unless --start says otherwise or the alphabet has none.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds monkey
  wordodds monkey banana -n 1e3,1e6,1e9 --order 2 --speed 60 --with-example
  wordodds monkey banana --orders 0..4 --plot monkeys.svg
  wordodds monkey ' the' --simulate 10000")]
pub struct MonkeyCommand {
    /// How many keys are typed, or for how long: a list such as 300,1e24 or 5min,2h,30y, or a range such as 1e3..1e30:x10 [default: 100..400:100]
    #[arg(short = 'n', long, allow_hyphen_values = true)]
    lengths: Option<String>,
    /// Compare monkeys that remember so many keys: a list such as 1,3, or a range such as 0..4. Each is trained on the corpus
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, conflicts_with_all = ["order", "model", "uniform", "frequencies"])]
    orders: Option<String>,
    /// Typing speed, in keys a minute
    #[arg(long, value_name = "KEYS", default_value_t = Experiment::USUAL_SPEED, allow_negative_numbers = true)]
    speed: f64,
    #[command(flatten)]
    monkeys: TextsArg,
    /// Also let the trained monkey type this many texts, and count those that hold the phrase. Not with --monkeys
    #[arg(long, value_name = "TRIALS", conflicts_with = "texts", allow_hyphen_values = true)]
    simulate: Option<String>,
    /// Also print a text that the trained monkey types, given that it holds the phrase
    #[arg(long)]
    with_example: bool,
    /// The seed of the sample texts and of the simulation
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    plot: PlotArg,
    #[command(flatten)]
    phrases: PhraseArgs,
    #[command(flatten)]
    model: ModelArgs,
}

/// One trained monkey, with a trial for each phrase.
struct Run<'a> {
    model: &'a Model,
    experiment: Experiment<'a>,
    trials: Vec<Trial>,
}

/// Everything that was found.
struct Results<'a> {
    phrases: &'a [String],
    lengths: &'a [Length],
    /// One for each order.
    runs: Vec<Run<'a>>,
    compares_orders: bool,
}

impl MonkeyCommand {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let lengths = Length::parse_list_within(
            self.lengths.as_deref().unwrap_or(USUAL_LENGTHS),
            Some(self.speed),
            common.settings().max_memory,
        )?;
        let (plot, monkeys) = (self.plot.open()?, self.monkeys.number()?);
        let simulations =
            self.simulate.as_ref().map(|trials| whole_number("--simulate", trials, u64::MAX / 2)).transpose()?;
        let models = self.models(common)?;
        let phrases = self.phrases.for_model(&models[0], false, common, &Experiment::PHRASES)?;
        let settings = common.settings().for_each_of(phrases.texts.len() * models.len());

        let mut runs = Vec::new();
        for model in &models {
            let experiment = Experiment::new(model, phrases.matching, settings)?.at_speed(self.speed)?;
            let experiment = experiment.with_monkeys(monkeys.clone()).simulating(simulations, self.seed);
            let experiment = experiment.with_examples(self.with_example.then_some(self.seed));
            terminal::notes(model.keyboard_note().as_slice());
            phrases.query(model, common)?;
            let mut trials = Vec::new();
            for phrase in &phrases.texts {
                let trial = terminal::during("solving", || experiment.trial(phrase, &lengths))?;
                common.explain_solving("trained", &trial.trained.diagnostics);
                common.explain_solving("even-keyed", &trial.even.diagnostics);
                terminal::notes(&trial.notes());
                trials.push(trial);
            }
            runs.push(Run { model, experiment, trials });
        }
        let results =
            Results { phrases: &phrases.texts, lengths: &lengths, runs, compares_orders: self.orders.is_some() };
        if let Some(plot) = plot {
            terminal::during("drawing", || picture::draw(plot, &results, self.lengths.is_some()))?;
        }
        if common.format() != Format::Text {
            return results.write_rows(output, common.format());
        }
        let is_the_papers = !self.phrases.is_given() && monkeys == 1.into() && self.model.after.is_none();
        Story { results: &results, speed: self.speed, seed: self.seed, monkeys, is_the_papers }.tell(output)
    }

    /// A model for each order. There is at least one.
    fn models(&self, common: &Common) -> Outcome<Vec<Model>> {
        let options = self.model.options(common, Start::SpaceIfPresent);
        let Some(orders) = &self.orders else { return Ok(vec![self.model.load_with(common, &options)?]) };
        let load = |order: usize| match self.model.load_with(common, &options.order(order))? {
            model if model.order() == order => Ok(model),
            _ => Err(Failure::BadUsage(
                "a dictionary's words have no order; give --text, or leave out --orders".to_owned(),
            )),
        };
        super::model_args::orders(orders, common)?.into_iter().map(load).collect()
    }
}

impl Results<'_> {
    fn write_rows(&self, output: &mut Output, format: Format) -> Outcome {
        let row = |run: &Run, phrase: usize, length: usize, sink: &mut Sink| {
            if self.compares_orders {
                sink(&"order", Cell::Count(run.model.order() as u64));
            }
            columns::monkey(sink, &self.phrases[phrase], &run.trials[phrase], self.lengths, length);
        };
        let trials = (0..self.phrases.len()).flat_map(|phrase| self.runs.iter().map(move |run| (run, phrase)));
        let rows = trials.flat_map(|(run, phrase)| {
            (0..self.lengths.len()).map(move |length| move |sink: &mut Sink| row(run, phrase, length, sink))
        });
        Records::write_all(output, format, rows)
    }

    /// Whether the trained monkey is the even-keyed one, as far as any result shows.
    fn are_monkeys_alike(&self) -> bool {
        const TOLERANCE: f64 = 1e-10;
        let is_close =
            |one: wordodds::Wide, other: wordodds::Wide| one == other || (one / other).ln().abs() < TOLERANCE;
        let is_alike = |Trial { trained, even, .. }: &Trial| {
            let mut odds = trained.odds.iter().zip(&even.odds);
            odds.all(|(one, other)| is_close(one.hit().value(), other.hit().value()))
                && trained.wait.iter().zip(&even.wait).all(|(&one, &other)| is_close(one, other))
        };
        let run = &self.runs[0];
        !self.compares_orders && run.model.order() == 0 && run.trials.iter().all(is_alike)
    }
}
