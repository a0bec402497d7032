//! The experiment as a plot.

use wordodds::{Frequency, Length, Odds};

use super::{Results, Run};
use crate::cli::curves::{self, Span};
use crate::failure::Outcome;
use crate::report::plot::{self, Interval, Line, Stroke};
use crate::report::{Output, prose};

/// Unless the lengths `were_asked`, the plot shows each curve's rise.
pub fn draw(output: Output, results: &Results, were_asked: bool) -> Outcome {
    let Results { phrases, lengths, runs, compares_orders } = results;
    let is_simulated = !runs[0].trials[0].simulated.is_empty();
    let span = if were_asked { Span::of(lengths) } else { rises(results, is_simulated)? };
    let (are_alike, mut lines) = (results.are_monkeys_alike(), Vec::new());
    for (index, phrase) in phrases.iter().enumerate().take(plot::MOST_LINES) {
        let line = |monkey: &str, stroke: Stroke, curve: Option<&Vec<Odds>>, asked: &[Odds]| Line {
            name: format!("{}{monkey}", prose::phrase(phrase)),
            stroke,
            curve: curve.map_or(Vec::new(), |odds| curves::points(&span.lengths, odds, Odds::hit)),
            marks: if were_asked { curves::points(lengths, asked, Odds::hit) } else { Vec::new() },
            ..Line::default()
        };
        for (place, Run { model, experiment, trials }) in runs.iter().enumerate() {
            let (trial, curves) = (&trials[index], curves::or_note(experiment.odds(phrase, &span.lengths)));
            let [trained, even] = [0, 1].map(|monkey| curves.as_ref().map(|both| &both[monkey]));
            let (name, stroke, even_stroke) = match compares_orders {
                true => (format!(", order {}", model.order()), Stroke::new(place, index), Stroke::grey(index)),
                false => (
                    (if are_alike { "" } else { ", trained" }).to_owned(),
                    Stroke::new(index, 0),
                    Stroke::new(index, 1),
                ),
            };
            let intervals = lengths.iter().zip(&trial.simulated).map(interval).collect();
            lines.push(Line { intervals, ..line(&name, stroke, trained, &trial.trained.odds) });
            if place + 1 == runs.len() && !are_alike {
                lines.push(line(", even-keyed", even_stroke, even, &trial.even.odds));
            }
        }
    }
    let title = match &lines[..] {
        [only] => format!("A monkey typing {}", only.name),
        _ if *compares_orders => "Monkeys with longer and longer memories".to_owned(),
        _ if are_alike => "An even-keyed monkey".to_owned(),
        _ => "A trained monkey and an even-keyed one".to_owned(),
    };
    let panel = span.panel("keys typed", "chance of a hit", !were_asked && !is_simulated, lines);
    plot::write(output, &title, &[panel])
}

/// The lengths over which every curve rises. If the monkey `is_simulated`, they take in those of the simulation.
fn rises(results: &Results, is_simulated: bool) -> Outcome<Span> {
    let mut ends = if is_simulated { results.lengths.to_vec() } else { Vec::new() };
    for phrase in results.phrases.iter().take(plot::MOST_LINES) {
        for run in &results.runs {
            ends.extend(curves::rise(|lengths| Ok(run.experiment.odds(phrase, lengths)?.into()))?);
        }
    }
    Ok(Span::logarithmic(&ends))
}

fn interval((length, frequency): (&Length, &Frequency)) -> Interval {
    let (low, high) = frequency.interval();
    Interval { x: length.to_f64().into(), low: low.into(), estimate: frequency.share().into(), high: high.into() }
}
