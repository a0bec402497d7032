//! `wordodds count`.

use clap::Args;
use wordodds::columns::{self, Sink};
use wordodds::limits::{MAX_COUNT, MAX_COUNT_ROWS};
use wordodds::{CountRow, Distribution, Probability, Texts};

use super::common::{Common, ErrorsArg, LENGTHS_HELP, PlotArg, TextsArg, whole_number};
use super::event_args::{self, TemplateArg, WindowArgs};
use super::model_args::ModelArgs;
use super::phrase_args::{PhraseArgs, StrandArg};
use crate::failure::{Failure, Outcome};
use crate::report::plot::{self, Line, Panel, Scale, Stroke};
use crate::report::{Format, Output, Records, chart, prose, terminal};

/// A range that the program chose is thinned to about this many rows of text, and a chart always is.
const TEXT_ROWS: usize = 50;
const CHART_ROWS: usize = 20;

/// The distribution of the number of occurrences
///
/// Occurrences may overlap, so HHH holds HH twice. Each distinct phrase counts for itself, even inside another.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds count GAATTC --uniform ACGT -n 48502
  wordodds count 111111111 --uniform 01 -n 1032 --max 5 --format csv")]
pub struct Count {
    #[arg(short = 'n', long, help = LENGTHS_HELP, allow_hyphen_values = true, required_unless_present = "template")]
    lengths: Option<String>,
    /// The largest count to show [default: a range around the mean]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    max: Option<String>,
    /// The smallest count to show [default: 0]
    #[arg(long, value_name = "K", requires = "max", allow_hyphen_values = true)]
    min: Option<String>,
    #[command(flatten)]
    texts: TextsArg,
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

impl Count {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let (event, plot) = (self.windows.event(self.template.read()?), self.plot.open()?);
        let lengths = event_args::lengths(self.lengths.as_deref(), event.template.as_ref(), common)?;
        let min = whole_number("--min", self.min.as_deref().unwrap_or("0"), MAX_COUNT)?;
        let max = self.max.as_ref().map(|max| whole_number("--max", max, MAX_COUNT)).transpose()?;
        if lengths.len() > 1 && max.unwrap_or(10).saturating_sub(min) * lengths.len() as u64 > MAX_COUNT_ROWS {
            return Err(Failure::BadInput(format!(
                "these lengths and counts make more than the limit of {MAX_COUNT_ROWS} rows; ask for fewer"
            )));
        }
        let texts = self.texts.number()?;
        self.phrases.check_given_or(!event.windows.is_empty())?;
        let model = self.model.load_for(common, event.template.as_ref())?;
        let phrases = self.phrases.for_model(&model, self.strands.both_strands, common, &[])?;
        let query =
            phrases.query_given(&model, &event, common)?.with_settings(common.settings().for_each_of(lengths.len()));
        common.note_recursive_only("counts");
        let solve = |length| query.count_over(&Texts::repeated(length, &texts)?, max.map(|max| min..=max));
        let distributions = terminal::during("solving", || lengths.iter().map(solve).collect::<Result<Vec<_>, _>>())?;
        for distribution in &distributions {
            common.explain("plan", &distribution.plan);
            common.explain("solver", &distribution.summary);
        }

        let title = format!("Occurrences of {}", prose::event(&phrases.texts, &event));
        let solved = || lengths.iter().map(ToString::to_string).zip(&distributions);
        if let Some(plot) = plot {
            let panel = |y_label, y_scale, chance: fn(&CountRow) -> Probability| {
                let points = |distribution: &Distribution| {
                    distribution.rows.iter().map(|row| ((row.count as f64).into(), chance(row).value())).collect()
                };
                let lines = solved().enumerate().map(|(index, (length, distribution))| {
                    Line::through(
                        format!("length {}", prose::length(&length)),
                        Stroke::new(index, 0),
                        points(distribution),
                    )
                });
                Panel { x_label: "occurrences", y_label, x_scale: Scale::Linear, y_scale, lines: lines.collect() }
            };
            plot::write(
                plot,
                &title,
                &[
                    panel("chance of exactly so many", Scale::Linear, |row| row.exactly),
                    panel("chance of at least so many", Scale::Fitted, |row| row.at_least),
                ],
            )?;
        }
        if common.format() == Format::Text {
            for (index, (length, distribution)) in solved().enumerate() {
                output.write(if index > 0 { b"\n" } else { b"" })?;
                let several = if texts == 1.into() {
                    String::new()
                } else {
                    format!("{} texts of ", prose::length(&texts.to_string()))
                };
                output.heading(&format!("{title} in {several}{} symbols", prose::length(&length)))?;
                narrate(output, distribution, max.is_none(), self.errors.errors)?;
            }
            return Ok(());
        }
        let with_error = self.errors.errors;
        let rows = lengths.iter().zip(&distributions).flat_map(|(length, found)| {
            found
                .rows
                .iter()
                .map(move |row| move |sink: &mut Sink| columns::count(sink, length, found, row, with_error))
        });
        Records::write_all(output, common.format(), rows)
    }
}

fn narrate(output: &mut Output, distribution: &Distribution, may_thin: bool, with_error: bool) -> Outcome {
    let Distribution { mean, sd, rows, .. } = distribution;
    let [mean, sd] = [*mean, *sd].map(|moment| prose::digits(moment, output.digits()));
    output.line(&format!("  mean {mean}, standard deviation {sd}"))?;
    let stride = if may_thin { rows.len().div_ceil(TEXT_ROWS) } else { 1 };
    if stride > 1 {
        output.line(&format!("  one count in {stride} is shown; --format csv has them all"))?;
    }
    output.line("")?;
    let mut names = vec!["count", "exactly", "at least", "at most"];
    names.extend(with_error.then_some("error"));
    let mut records = Records::indented(output, &names);
    for count in rows.iter().step_by(stride) {
        records.push(|row| {
            row.whole(count.count).probability(count.exactly).probability(count.at_least).probability(count.at_most);
            if with_error {
                row.put(columns::bound(Some(count.error)));
            }
        })?;
    }
    records.finish()?;
    if !output.is_terminal() {
        return Ok(());
    }
    let bin = |rows: &[CountRow]| match (
        rows[0].count,
        rows[rows.len() - 1].count,
        rows.iter().map(|row| row.exactly.to_f64()).sum(),
    ) {
        (first, last, chance) if first == last => (first.to_string(), chance),
        (first, last, chance) => (format!("{first}-{last}"), chance),
    };
    let bars: Vec<(String, f64)> = rows.chunks(rows.len().div_ceil(CHART_ROWS)).map(bin).collect();
    output.line("")?;
    chart::bars(output, &bars, bars.iter().map(|bar| bar.1).fold(f64::MIN_POSITIVE, f64::max))
}
