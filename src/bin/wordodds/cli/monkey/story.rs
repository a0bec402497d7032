//! The experiment in the text format.

use wordodds::{Frequency, Length, Model, Monkey, Trial, Wide};

use super::{Results, paper};
use crate::failure::Outcome;
use crate::report::{Output, Records, chart, prose};

/// What fills the line that shows a monkey's typing.
const SAMPLE_LETTERS: u64 = 56;
const SAMPLE_WORDS: u64 = 10;
/// A terminal's chart shows up to this many lengths.
const CHARTED_LENGTHS: usize = 4;

pub struct Story<'a> {
    pub results: &'a Results<'a>,
    pub speed: f64,
    pub seed: u64,
    pub monkeys: Length,
    /// Whether the phrases are the paper's, typed by one monkey.
    pub is_the_papers: bool,
}

/// A heading, a cell for each length, and perhaps two for the wait.
type Series = Vec<String>;

fn headed(heading: impl Into<String>, cells: impl IntoIterator<Item = String>) -> Series {
    std::iter::once(heading.into()).chain(cells).collect()
}

fn simulated(frequency: &Frequency) -> String {
    let (low, high) = frequency.interval();
    let [share, low, high] = [frequency.share(), low, high].map(|share| prose::digits((100.0 * share).into(), 3));
    format!("{share}% ({low}% to {high}%)")
}

impl Story<'_> {
    pub fn tell(&self, output: &mut Output) -> Outcome {
        self.introduce(output)?;
        let mut has_figures = false;
        for (index, phrase) in self.results.phrases.iter().enumerate() {
            output.line("")?;
            output.heading(&format!("The odds of typing {}", prose::phrase(phrase)))?;
            let from_the_paper = self.paper_series(phrase);
            has_figures |= !from_the_paper.is_empty();
            self.tabulate(output, [self.series(index), from_the_paper].concat())?;
            self.show_examples(output, index)?;
            if output.is_terminal() && !self.results.compares_orders {
                self.chart(output, &self.results.runs[0].trials[index])?;
            }
        }
        if has_figures { output.line(&format!("\n{}", paper::WHY_THEY_DIFFER)) } else { Ok(()) }
    }

    fn introduce(&self, output: &mut Output) -> Outcome {
        let model = self.results.runs[0].model;
        let start = match model.prompt() {
            prompt if !prompt.is_empty() => format!(", goes on from {},", prose::phrase(&prompt)),
            _ if model.starts_on_space() => ", starts on a space,".to_owned(),
            _ => String::new(),
        };
        let keys = format!("has {} keys{start} and picks each key", prose::grouped(model.symbols() as u64));
        let typed = |model: &Model| -> String {
            model.sampler(self.seed).text(if model.has_tokens() { SAMPLE_WORDS } else { SAMPLE_LETTERS }).collect()
        };
        if self.results.compares_orders {
            output.heading(&format!("Monkeys trained on {}", model.description()))?;
            output.line(&format!("  Each {keys} by the last K, where K is its order."))?;
            for run in &self.results.runs {
                output.line(&format!("  Order {} types {:?}", run.model.order(), typed(run.model)))?;
            }
        } else {
            let memory = match model.order() {
                0 => "afresh".to_owned(),
                1 => "by the one before".to_owned(),
                order => format!("by the {order} before"),
            };
            output.heading(&format!("A monkey trained on {}", model.description()))?;
            output.line(&format!("  It {keys} {memory}.\n  It types {:?}", typed(model)))?;
        }
        if self.monkeys == 1.into() {
            return Ok(());
        }
        let number = prose::amount(self.monkeys.to_f64().into());
        output.line(&format!("  The odds are that any of {number} such monkeys types a phrase. The wait is for one."))
    }

    /// Our own results for the phrase with this `index`.
    fn series(&self, index: usize) -> Vec<Series> {
        let Results { runs, compares_orders, .. } = self.results;
        let (are_alike, mut all) = (self.results.are_monkeys_alike(), Vec::new());
        for run in runs {
            let heading = match compares_orders {
                true => run.model.order().to_string(),
                false if are_alike => "chance".to_owned(),
                false => "trained monkey".to_owned(),
            };
            let trial = &run.trials[index];
            all.push(headed(heading, self.cells(&trial.trained)));
            if !trial.simulated.is_empty() {
                all.push(headed("simulated (95% interval)", trial.simulated.iter().map(simulated)));
            }
        }
        let even = if *compares_orders { "even-keyed" } else { "even-keyed monkey" };
        all.extend((!are_alike).then(|| headed(even, self.cells(&runs[0].trials[index].even))));
        all
    }

    fn cells(&self, monkey: &Monkey) -> Vec<String> {
        let chance = |odds: &wordodds::Odds| match monkey.is_possible.filter(|_| odds.hit().value().is_zero()) {
            Some(true) => "text too short".to_owned(),
            Some(false) => "impossible".to_owned(),
            None => prose::one_in(odds.hit()),
        };
        let wait = |say: &dyn Fn(Wide) -> String| match monkey.wait {
            Ok(keys) if keys.is_finite() => say(keys),
            Ok(_) if monkey.is_possible == Some(false) => "forever".to_owned(),
            Ok(_) => "may never end".to_owned(),
            Err(_) => "unknown".to_owned(),
        };
        let in_keys = wait(&|keys| format!("{} keys", prose::amount(keys)));
        let in_time = wait(&|keys| prose::duration(keys * (60.0 / self.speed)));
        monkey.odds.iter().map(chance).chain([in_keys, in_time]).collect()
    }

    /// Those of the paper's monkeys that have a figure at one of the lengths.
    fn paper_series(&self, phrase: &str) -> Vec<Series> {
        let of_monkey = |(monkey, heading): (usize, &str)| {
            let figures = self.results.lengths.iter().map(|length| paper::figures(phrase, length)[monkey]);
            let cell = |figure: Option<f64>| figure.map_or(String::new(), |chance| prose::small_chance(chance.into()));
            (self.is_the_papers && figures.clone().any(|figure| figure.is_some()))
                .then(|| headed(heading, figures.map(cell)))
        };
        ["paper's trained", "paper's even-keyed"].into_iter().enumerate().filter_map(of_monkey).collect()
    }

    /// Each series is a column, or a row where orders are compared.
    fn tabulate(&self, output: &mut Output, series: Vec<Series>) -> Outcome {
        let lengths = self.results.lengths.iter().map(|length| prose::length(&length.to_string()));
        let waits = ["mean wait".to_owned(), format!("at {} a minute", prose::amount(self.speed.into()))];
        let rows: Vec<Series> = if self.results.compares_orders {
            let header = headed("order", lengths.map(|length| format!("{length} keys")).chain(waits));
            std::iter::once(header).chain(series).collect()
        } else {
            let across = |(row, label): (usize, String)| {
                headed(label, series.iter().map(|own| own.get(row).cloned().unwrap_or_default()))
            };
            headed("keys", lengths.chain(waits)).into_iter().enumerate().map(across).collect()
        };
        let mut records = Records::indented(output, &rows[0]);
        for cells in &rows[1..] {
            records.push(|row| cells.iter().for_each(|cell| _ = row.text(cell)))?;
        }
        records.finish()
    }

    fn show_examples(&self, output: &mut Output, index: usize) -> Outcome {
        for run in &self.results.runs {
            if let Some(Ok(example)) = &run.trials[index].example {
                let whose = if self.results.compares_orders {
                    format!(" at order {}", run.model.order())
                } else {
                    String::new()
                };
                output.line(&format!("  A lucky text{whose}: {example:?}"))?;
            }
        }
        Ok(())
    }

    /// The monkeys' chances at a few lengths, on a logarithmic scale.
    fn chart(&self, output: &mut Output, trial: &Trial) -> Outcome {
        let (lengths, mut bars) = (self.results.lengths, Vec::new());
        let monkeys = [("trained ", &trial.trained), ("even-keyed ", &trial.even)];
        for &(name, monkey) in if self.results.are_monkeys_alike() { &monkeys[1..] } else { &monkeys } {
            for (length, odds) in lengths.iter().zip(&monkey.odds).step_by(lengths.len().div_ceil(CHARTED_LENGTHS)) {
                bars.push((format!("{name}{}", prose::length(&length.to_string())), odds.hit().log10().to_f64()));
            }
        }
        let depth = (1.1 * bars.iter().map(|bar| -bar.1).filter(|depth| depth.is_finite()).fold(1.0, f64::max)).ceil();
        bars.iter_mut().for_each(|bar| bar.1 += depth);
        output.line(&format!("\n  On a logarithmic scale from 1e-{depth} to 1:"))?;
        chart::bars(output, &bars, depth)
    }
}
