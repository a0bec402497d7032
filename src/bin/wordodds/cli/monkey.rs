//! `wordodds monkey`.

use clap::Args;
use wordodds::{Frequency, Length, Model, Odds, Query, Start, Wide};

use super::common::{Common, LENGTHS_HELP, PlotArg, whole_number};
use super::model_args::ModelArgs;
use super::phrase_args::PhraseArgs;
use super::{prob, sample};
use crate::failure::{Failure, Outcome};
use crate::report::plot::{self, Panel};
use crate::report::terminal::{self, tell};
use crate::report::{Format, Output, Records, chart, prose};

/// Kupin and Yuster's phrases.
const EXPERIMENT: [&str; 2] = [" the", " to be or not to be "];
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
pub struct Monkey {
    #[command(flatten)]
    phrases: PhraseArgs,
    #[arg(short = 'n', long, help = LENGTHS_HELP, default_value = "100..400:100", allow_hyphen_values = true)]
    lengths: String,
    /// Typing speed, in keys a minute
    #[arg(long, value_name = "KEYS", default_value_t = 300.0, allow_negative_numbers = true)]
    speed: f64,
    /// Also let the trained monkey type this many texts, and count those that hold the phrase
    #[arg(long, value_name = "TRIALS", allow_hyphen_values = true)]
    simulate: Option<String>,
    /// The seed of the sample line and of the simulation
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    plot: PlotArg,
    #[command(flatten)]
    model: ModelArgs,
}

/// One phrase's results, for each of [`MONKEYS`].
struct Trial<'a> {
    phrase: &'a str,
    odds: [Vec<Odds>; 2],
    waits: [Option<Wide>; 2],
    simulated: Vec<Frequency>,
}

impl Monkey {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let (lengths, plot) = (Length::parse_list(&self.lengths)?, self.plot.open()?);
        let simulations =
            self.simulate.as_ref().map(|trials| whole_number("--simulate", trials, u64::MAX / 2)).transpose()?;
        if !(1e-100..1e100).contains(&self.speed) {
            return Err(Failure::BadInput(format!(
                "--speed {} is out of range; give a positive number of keys a minute",
                self.speed
            )));
        }
        let phrases = self.phrases.read(common, &EXPERIMENT)?;
        let trained = self.model.load_with(common, &self.model.options(common, Start::SpaceIfPresent))?;
        let phrases = phrases.spelt_by_model(&trained)?;
        let even = trained.even_keyed()?;
        phrases.query(&trained, common)?;

        let (mut trials, mut last_cause) = (Vec::new(), None);
        for phrase in &phrases.texts {
            let mut trial = Trial { phrase, odds: Default::default(), waits: [None; 2], simulated: Vec::new() };
            for (monkey, model) in [&trained, &even].into_iter().enumerate() {
                let query = Query::matching(model, &[phrase], phrases.matching)?.with_settings(common.settings());
                let (odds, diagnostics) = terminal::during("solving", || query.odds_with_diagnostics(&lengths))?;
                common.explain_solving(MONKEYS[monkey], &diagnostics);
                trial.odds[monkey] = odds;
                let wait = terminal::during("finding the wait", || query.wait(&[]));
                trial.waits[monkey] = wait
                    .inspect_err(|error| {
                        // The same cause is given only once for the two monkeys.
                        if last_cause.replace(error.to_string()) != last_cause {
                            tell("note", &format!("no expected wait: {error}"));
                        }
                    })
                    .ok()
                    .map(|wait| wait.mean);
                if let (0, Some(count)) = (monkey, simulations) {
                    trial.simulated = terminal::during("simulating", || query.simulate(&lengths, count, self.seed))?;
                }
            }
            trials.push(trial);
        }
        if let Some(plot) = plot {
            let line = |trial: &Trial, monkey: usize| {
                prob::line(
                    &format!("{}, {}", prose::phrase(trial.phrase), MONKEYS[monkey]),
                    &lengths,
                    &trial.odds[monkey],
                    Odds::hit,
                )
            };
            let lines = trials.iter().flat_map(|trial| [line(trial, 0), line(trial, 1)]).collect();
            plot::write(
                plot,
                "A trained monkey and an even-keyed one",
                &[Panel { x_label: "keys typed", y_label: "chance of a hit", prefers_plain_y: false, lines }],
            )?;
        }
        if common.format() != Format::Text {
            return self.write_rows(output, common.format(), &lengths, &trials);
        }
        self.introduce(output, &trained)?;
        trials.iter().try_for_each(|trial| self.narrate(output, &lengths, trial))
    }

    fn seconds(&self, keys: Wide) -> Wide {
        keys * (60.0 / self.speed)
    }

    fn write_rows(&self, output: &mut Output, format: Format, lengths: &[Length], trials: &[Trial]) -> Outcome {
        let mut columns = vec!["phrase", "length", "avoid", "hit", "log10_hit", "uniform_hit", "log10_uniform_hit"];
        columns.extend(["wait", "wait_years", "uniform_wait", "uniform_wait_years"]);
        columns.extend(self.simulate.iter().flat_map(|_| ["simulated", "simulated_low", "simulated_high"]));
        columns.extend(["log10_wait", "log10_uniform_wait"]);
        let mut records = Records::new(output, format, &columns);
        for trial in trials {
            for (index, length) in lengths.iter().enumerate() {
                records.push(|row| {
                    row.text(trial.phrase).whole(length).probability(trial.odds[0][index].avoid());
                    trial
                        .odds
                        .iter()
                        .for_each(|odds| _ = row.probability(odds[index].hit()).number(odds[index].hit().log10()));
                    trial.waits.iter().for_each(|&wait| {
                        _ = row
                            .maybe(wait)
                            .maybe(wait.map(|keys| self.seconds(keys) * (1.0 / prose::SECONDS_IN_A_YEAR)))
                    });
                    if let Some(frequency) = trial.simulated.get(index) {
                        row.number(frequency.share()).number(frequency.interval().0).number(frequency.interval().1);
                    }
                    trial.waits.iter().for_each(|wait| _ = row.maybe(wait.map(Wide::log10)));
                })?;
            }
        }
        records.finish()
    }

    fn introduce(&self, output: &mut Output, model: &Model) -> Outcome {
        let memory = match model.order() {
            0 => "picks each key afresh".to_owned(),
            1 => "picks each key by the one before".to_owned(),
            order => format!("picks each key by the {order} before"),
        };
        let start = if model.starts_on_space() { "starts on a space, and " } else { "" };
        let typed: String =
            sample::pieces(model, &mut model.sampler(self.seed), if model.has_tokens() { 10 } else { 56 }).collect();
        output.heading(&format!("A monkey trained on {}", model.description()))?;
        output.line(&format!("  It has {} keys, {start}{memory}.", prose::grouped(model.symbols() as u64)))?;
        output.line(&format!("  It types {typed:?}"))
    }

    fn narrate(&self, output: &mut Output, lengths: &[Length], trial: &Trial) -> Outcome {
        output.line("")?;
        output.heading(&format!("The odds of typing {}", prose::phrase(trial.phrase)))?;
        let mut columns = vec!["keys", "trained monkey", "even-keyed monkey"];
        columns.extend(self.simulate.as_ref().map(|_| "simulated (95% interval)"));
        let mut records = Records::indented(output, &columns);
        for (index, length) in lengths.iter().enumerate() {
            records.push(|row| {
                row.whole(length)
                    .text(&prose::one_in(trial.odds[0][index].hit()))
                    .text(&prose::one_in(trial.odds[1][index].hit()));
                if let Some(frequency) = trial.simulated.get(index) {
                    let [share, low, high] = [frequency.share(), frequency.interval().0, frequency.interval().1]
                        .map(|share| prose::digits((100.0 * share).into(), 3));
                    row.text(&format!("{share}% ({low}% to {high}%)"));
                }
            })?;
        }
        let wait = |say: &dyn Fn(Wide) -> String| {
            trial.waits.map(|wait| {
                wait.map_or(
                    "unknown".to_owned(),
                    |keys| if keys.is_finite() { say(keys) } else { "may never end".to_owned() },
                )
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
            trial.odds[monkey][index].hit().log10().to_f64(),
        )
    };
    let mut bars: Vec<(String, f64)> =
        (0..2).flat_map(|monkey| shown.clone().map(move |index| bar(index, monkey))).collect();
    let depth = (1.1 * bars.iter().map(|bar| -bar.1).filter(|depth| depth.is_finite()).fold(1.0, f64::max)).ceil();
    bars.iter_mut().for_each(|bar| bar.1 += depth);
    output.line(&format!("\n  On a logarithmic scale from 1e-{depth} to 1:"))?;
    chart::bars(output, &bars, depth)
}
