//! `wordodds monkey`.

use clap::Args;
use wordodds::columns::{self, Sink};
use wordodds::{Experiment, Length, Model, Monkey, Odds, Start, Trial, Wide};

use super::common::{Common, PlotArg, TextsArg, whole_number};
use super::model_args::ModelArgs;
use super::phrase_args::PhraseArgs;
use super::prob;
use crate::failure::Outcome;
use crate::report::plot::{self, Panel};
use crate::report::terminal;
use crate::report::{Format, Output, Records, chart, prose};

/// What fills the line that shows the monkey's typing.
const SAMPLE_LETTERS: u64 = 56;
const SAMPLE_WORDS: u64 = 10;
const MONKEYS: [&str; 2] = ["trained", "even-keyed"];

/// Each phrase's odds for a monkey trained on a dictionary, beside one that hits keys evenly
///
/// With no phrase, this runs Kupin and Yuster's experiment. The trained monkey starts on a space,
/// unless --start says otherwise or the alphabet has none.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds monkey
  wordodds monkey banana -n 1e3,1e6,1e9 --order 2 --speed 60
  wordodds monkey ' the' --simulate 10000")]
pub struct MonkeyCommand {
    #[command(flatten)]
    phrases: PhraseArgs,
    /// Keys typed, or times at --speed: a list such as 300,1e24 or 5min,2h,30y, or a range such as 1e3..1e30:x10
    #[arg(short = 'n', long, default_value = "100..400:100", allow_hyphen_values = true)]
    lengths: String,
    /// Typing speed, in keys a minute
    #[arg(long, value_name = "KEYS", default_value_t = Experiment::USUAL_SPEED, allow_negative_numbers = true)]
    speed: f64,
    #[command(flatten)]
    monkeys: TextsArg,
    /// Also let the trained monkey type this many texts, and count those that hold the phrase
    #[arg(long, value_name = "TRIALS", conflicts_with = "texts", allow_hyphen_values = true)]
    simulate: Option<String>,
    /// The seed of the sample line and of the simulation
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    plot: PlotArg,
    #[command(flatten)]
    model: ModelArgs,
}

/// In the order of [`MONKEYS`].
fn monkeys(trial: &Trial) -> [&Monkey; 2] {
    [&trial.trained, &trial.even]
}

impl MonkeyCommand {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let (lengths, plot) = (Length::parse_list_at_speed(&self.lengths, self.speed)?, self.plot.open()?);
        let troop = self.monkeys.number()?;
        let simulations =
            self.simulate.as_ref().map(|trials| whole_number("--simulate", trials, u64::MAX / 2)).transpose()?;
        let trained = self.model.load_with(common, &self.model.options(common, Start::SpaceIfPresent))?;
        let phrases = self.phrases.for_model(&trained, false, common, &Experiment::PHRASES)?;
        let experiment =
            Experiment::new(&trained, phrases.matching, common.settings().for_each_of(phrases.texts.len()))?;
        let experiment =
            experiment.at_speed(self.speed)?.with_monkeys(troop.clone()).simulating(simulations, self.seed);
        terminal::notes(trained.keyboard_note().as_slice());
        phrases.query(&trained, common)?;

        let mut trials = Vec::new();
        for phrase in &phrases.texts {
            let trial = terminal::during("solving", || experiment.trial(phrase, &lengths))?;
            MONKEYS
                .into_iter()
                .zip(monkeys(&trial))
                .for_each(|(name, own)| common.explain_solving(name, &own.diagnostics));
            terminal::notes(&trial.notes());
            trials.push((phrase.as_str(), trial));
        }
        if let Some(plot) = plot {
            let mut lines = Vec::new();
            for (phrase, trial) in &trials {
                for (name, monkey) in MONKEYS.into_iter().zip(monkeys(trial)) {
                    lines.push(prob::line(
                        &format!("{}, {name}", prose::phrase(phrase)),
                        &lengths,
                        &monkey.odds,
                        Odds::hit,
                    ));
                }
            }
            plot::write(
                plot,
                "A trained monkey and an even-keyed one",
                &[Panel { x_label: "keys typed", y_label: "chance of a hit", prefers_plain_y: false, lines }],
            )?;
        }
        if common.format() != Format::Text {
            let lengths = &lengths[..];
            let rows = trials.iter().flat_map(|(phrase, trial)| {
                (0..lengths.len())
                    .map(move |index| move |sink: &mut Sink| columns::monkey(sink, phrase, trial, lengths, index))
            });
            return Records::write_all(output, common.format(), rows);
        }
        self.introduce(output, &trained, &troop)?;
        trials.iter().try_for_each(|(phrase, trial)| self.narrate(output, &lengths, phrase, trial))
    }

    fn seconds(&self, keys: Wide) -> Wide {
        keys * (60.0 / self.speed)
    }

    fn introduce(&self, output: &mut Output, model: &Model, troop: &Length) -> Outcome {
        let memory = match model.order() {
            0 => "picks each key afresh".to_owned(),
            1 => "picks each key by the one before".to_owned(),
            order => format!("picks each key by the {order} before"),
        };
        let start = match model.prompt() {
            prompt if !prompt.is_empty() => format!("goes on from {}, and ", prose::phrase(&prompt)),
            _ if model.starts_on_space() => "starts on a space, and ".to_owned(),
            _ => String::new(),
        };
        let typed: String =
            model.sampler(self.seed).text(if model.has_tokens() { SAMPLE_WORDS } else { SAMPLE_LETTERS }).collect();
        output.heading(&format!("A monkey trained on {}", model.description()))?;
        output.line(&format!("  It has {} keys, {start}{memory}.", prose::grouped(model.symbols() as u64)))?;
        output.line(&format!("  It types {typed:?}"))?;
        if *troop == 1.into() {
            return Ok(());
        }
        let number = prose::amount(troop.to_f64().into());
        output.line(&format!("  The odds are that any of {number} such monkeys types a phrase. The wait is for one."))
    }

    fn narrate(&self, output: &mut Output, lengths: &[Length], phrase: &str, trial: &Trial) -> Outcome {
        output.line("")?;
        output.heading(&format!("The odds of typing {}", prose::phrase(phrase)))?;
        let mut columns = vec!["keys", "trained monkey", "even-keyed monkey"];
        columns.extend(self.simulate.as_ref().map(|_| "simulated (95% interval)"));
        let mut records = Records::indented(output, &columns);
        for (index, length) in lengths.iter().enumerate() {
            records.push(|row| {
                row.whole(length)
                    .text(&prose::one_in(trial.trained.odds[index].hit()))
                    .text(&prose::one_in(trial.even.odds[index].hit()));
                if let Some(frequency) = trial.simulated.get(index) {
                    let [share, low, high] = [frequency.share(), frequency.interval().0, frequency.interval().1]
                        .map(|share| prose::digits((100.0 * share).into(), 3));
                    row.text(&format!("{share}% ({low}% to {high}%)"));
                }
            })?;
        }
        let wait = |say: &dyn Fn(Wide) -> String| {
            monkeys(trial).map(|monkey| match monkey.wait {
                Ok(keys) if keys.is_finite() => say(keys),
                Ok(_) => "may never end".to_owned(),
                Err(_) => "unknown".to_owned(),
            })
        };
        for (label, [trained, even]) in [
            ("mean wait".to_owned(), wait(&|keys| format!("{} keys", prose::amount(keys)))),
            (
                format!("at {} a minute", prose::amount(self.speed.into())),
                wait(&|keys| prose::duration(self.seconds(keys))),
            ),
        ] {
            records.push(|row| _ = row.text(&label).text(&trained).text(&even))?;
        }
        records.finish()?;
        if output.is_terminal() { draw(output, lengths, trial) } else { Ok(()) }
    }
}

/// Both monkeys' chances at up to four lengths, on a logarithmic scale.
fn draw(output: &mut Output, lengths: &[Length], trial: &Trial) -> Outcome {
    let shown = (0..lengths.len()).step_by(lengths.len().div_ceil(4));
    let bar = |index: usize, monkey: usize| {
        (
            format!("{} {}", MONKEYS[monkey], prose::length(&lengths[index].to_string())),
            monkeys(trial)[monkey].odds[index].hit().log10().to_f64(),
        )
    };
    let mut bars: Vec<(String, f64)> =
        (0..2).flat_map(|monkey| shown.clone().map(move |index| bar(index, monkey))).collect();
    let depth = (1.1 * bars.iter().map(|bar| -bar.1).filter(|depth| depth.is_finite()).fold(1.0, f64::max)).ceil();
    bars.iter_mut().for_each(|bar| bar.1 += depth);
    output.line(&format!("\n  On a logarithmic scale from 1e-{depth} to 1:"))?;
    chart::bars(output, &bars, depth)
}
