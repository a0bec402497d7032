//! The columns of each answer, as the command line prints them and the Python package returns them.
//!
//! Each function hands one row's cells to a closure, in order and with their names. Later releases may add columns and
//! kinds of cell.
//!
//! ```
//! use wordodds::{Length, Model, ModelOptions, Query, columns};
//! let (coin, length) = (Model::uniform("HT", &ModelOptions::default())?, Length::from(4));
//! let odds = Query::new(&coin, &["HH"])?.odds(std::slice::from_ref(&length))?[0];
//! let mut names = Vec::new();
//! columns::prob(&mut |name, _| names.push(name.to_string()), Some(&length), odds, false);
//! assert_eq!(names, ["length", "avoid", "hit", "log10_avoid", "log10_hit"]);
//! # Ok::<(), wordodds::Error>(())
//! ```

use std::fmt::Display;

use super::{
    CountRow, Distribution, Expression, FittedScore, GeneratingFunction, Group, Growth, Monkey, Odds, Race, Score,
    TransferMatrix, Trial,
};
use crate::number::{Length, Probability, Wide};

/// The columns of a model's transitions.
pub const TRAIN: [&str; 4] = ["context", "symbol", "count", "probability"];
/// The column of the texts that a model has typed.
pub const SAMPLE: [&str; 1] = ["text"];

/// One value of a row.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// There is no answer.
    Empty,
    /// Users' text.
    Text(&'a str),
    /// A text's length.
    Length(&'a Length),
    /// A number of occurrences.
    Count(u64),
    /// Any other number.
    Number(Wide),
    /// A probability, which knows its complement.
    Probability(Probability),
    /// An integer, a fraction or a polynomial.
    Exact(&'a Expression),
}

impl Cell<'_> {
    /// The nearest `f64`, or NaN if this is no number.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Count(count) => count as f64,
            Self::Number(number) => number.to_f64(),
            Self::Probability(probability) => probability.to_f64(),
            Self::Length(length) => length.to_f64(),
            Self::Empty | Self::Text(_) | Self::Exact(_) => f64::NAN,
        }
    }
}

/// What a row's cells are handed to, each with its column's name.
pub type Sink<'s> = dyn FnMut(&dyn Display, Cell) + 's;

#[inline(always)]
fn number(value: Option<impl Into<Wide>>) -> Cell<'static> {
    value.map_or(Cell::Empty, |value| Cell::Number(value.into()))
}

/// A column for each of the chances, and then one for each's logarithm.
#[inline(always)]
fn chances<const N: usize>(
    sink: &mut (impl FnMut(&dyn Display, Cell) + ?Sized),
    named: [(&str, Option<Probability>); N],
) {
    for (name, chance) in named {
        sink(&name, chance.map_or(Cell::Empty, Cell::Probability));
    }
    for (name, chance) in named {
        sink(&format_args!("log10_{name}"), number(chance.map(Probability::log10)));
    }
}

/// The logarithm of each number's size, for those that may be outside the range of `f64`.
#[inline(always)]
fn logarithms<const N: usize>(sink: &mut (impl FnMut(&dyn Display, Cell) + ?Sized), named: [(&str, Option<Wide>); N]) {
    for (name, value) in named {
        sink(&format_args!("log10_{name}"), number(value.map(|value| value.abs().log10())));
    }
}

#[inline(always)]
fn both_sides(sink: &mut (impl FnMut(&dyn Display, Cell) + ?Sized), odds: Option<Odds>) {
    chances(sink, [("avoid", odds.map(Odds::avoid)), ("hit", odds.map(Odds::hit))]);
}

/// The cell for a bound on an error, which has two digits and is rounded up.
pub fn bound(error: Option<f64>) -> Cell<'static> {
    /// Rounding to the nearest takes off at most a twentieth.
    const MARGIN: f64 = 1.051;
    number(error.map(|error| format!("{:.1e}", error * MARGIN).parse().unwrap_or(f64::INFINITY)))
}

/// The odds at one length, or with none in a sentence.
pub fn prob(sink: &mut Sink, length: Option<&Length>, odds: Odds, with_error: bool) {
    sink(&"length", length.map_or(Cell::Empty, Cell::Length));
    both_sides(sink, Some(odds));
    if with_error {
        sink(&"error", bound(Some(odds.error())));
    }
}

/// A `group`'s odds at one of the table's `lengths`, of which a sentence has none.
pub fn group(sink: &mut Sink, group: &Group, lengths: &[Length], index: usize, with_error: bool) {
    let odds = group.odds.get(index).copied();
    sink(&"group", Cell::Text(&group.name));
    sink(&"phrases", Cell::Count(group.phrases));
    sink(&"length", lengths.get(index).map_or(Cell::Empty, Cell::Length));
    both_sides(sink, odds);
    if with_error {
        sink(&"error", bound(odds.map(Odds::error)));
    }
}

/// A series' growth.
pub fn growth(sink: &mut Sink, growth: &Growth) {
    sink(&"growth", Cell::Number(growth.growth));
    sink(&"bits", Cell::Number(growth.bits));
    sink(&"hazard", number(growth.hazard));
    logarithms(sink, [("hazard", growth.hazard), ("growth", Some(growth.growth)), ("bits", Some(growth.bits))]);
}

/// One `row` of a `distribution`.
pub fn count(sink: &mut Sink, length: &Length, distribution: &Distribution, row: &CountRow, with_error: bool) {
    sink(&"length", Cell::Length(length));
    sink(&"count", Cell::Count(row.count));
    chances(sink, [("exactly", Some(row.exactly)), ("at_least", Some(row.at_least)), ("at_most", Some(row.at_most))]);
    sink(&"mean", Cell::Number(distribution.mean));
    sink(&"sd", Cell::Number(distribution.sd));
    logarithms(sink, [("mean", Some(distribution.mean)), ("sd", Some(distribution.sd))]);
    if with_error {
        sink(&"error", bound(Some(row.error)));
    }
}

/// The wait for one `entrant` of a `race`, or for any. Its quantiles are the median and then those at these `levels`.
pub fn wait(sink: &mut Sink, label: &str, race: &Race, entrant: Option<usize>, levels: &[f64]) {
    let (first, wait) =
        entrant.map_or((race.any.ever, &race.any), |own| (race.entrants[own].first, &race.entrants[own].alone));
    let names = ["first", "mean", "sd", "median"]
        .map(String::from)
        .into_iter()
        .chain(levels.iter().map(|level| format!("q{level}")));
    let named: Vec<(String, Wide)> =
        names.zip([first, wait.mean, wait.sd].into_iter().chain(wait.quantiles.iter().copied())).collect();
    sink(&"phrase", Cell::Text(label));
    named.iter().for_each(|(name, value)| sink(name, Cell::Number(*value)));
    named.iter().for_each(|(name, value)| sink(&format_args!("log10_{name}"), Cell::Number(value.log10().into())));
}

/// A phrase's `trial` at one of its `lengths`.
pub fn monkey(sink: &mut Sink, phrase: &str, trial: &Trial, lengths: &[Length], index: usize) {
    let monkeys = [("", &trial.trained), ("uniform_", &trial.even)];
    let wait = |monkey: &Monkey| monkey.wait.as_ref().ok().copied();
    sink(&"phrase", Cell::Text(phrase));
    sink(&"length", Cell::Length(&lengths[index]));
    sink(&"avoid", Cell::Probability(trial.trained.odds[index].avoid()));
    for (prefix, monkey) in monkeys {
        chances(sink, [(&format!("{prefix}hit"), Some(monkey.odds[index].hit()))]);
    }
    for (prefix, monkey) in monkeys {
        sink(&format_args!("{prefix}wait"), number(wait(monkey)));
        sink(&format_args!("{prefix}wait_years"), number(monkey.years));
    }
    if let Some(frequency) = trial.simulated.get(index) {
        sink(&"simulated", number(Some(frequency.share())));
        sink(&"simulated_low", number(Some(frequency.interval().0)));
        sink(&"simulated_high", number(Some(frequency.interval().1)));
    }
    for (prefix, monkey) in monkeys {
        sink(&format_args!("log10_{prefix}wait"), number(wait(monkey).map(Wide::log10)));
    }
    sink(&"log10_avoid", Cell::Number(trial.trained.odds[index].avoid().log10()));
    logarithms(sink, [("wait_years", trial.trained.years), ("uniform_wait_years", trial.even.years)]);
    if let Some(example) = &trial.example {
        sink(&"example", Cell::Text(example.as_deref().unwrap_or_default()));
    }
}

/// A series' rows, from its `terms` at each length: one, or if `by_count` one for each number of occurrences up to
/// `max`. `cell` makes a [`Cell::Number`] or a [`Cell::Exact`] of a term.
pub fn series<'a, T>(
    lengths: &'a [Length],
    terms: &'a [Vec<T>],
    (by_count, max): (bool, Option<u64>),
    cell: fn(&T) -> Cell,
) -> impl Iterator<Item = impl Fn(&mut Sink)> {
    let row = move |length: &'a Length, count: u64, weight: Cell<'a>| {
        move |sink: &mut Sink| {
            sink(&"length", Cell::Length(length));
            if by_count {
                sink(&"count", Cell::Count(count));
            }
            sink(&"weight", weight);
            if let Cell::Number(weight) = weight {
                sink(&"log10_weight", Cell::Number(weight.log10().into()));
            }
        }
    };
    lengths.iter().zip(terms).flat_map(move |(length, terms)| {
        (0..=max.unwrap_or(u64::MAX)).zip(terms).map(move |(count, term)| row(length, count, cell(term)))
    })
}

/// A generating function.
pub fn gf(sink: &mut Sink, function: &GeneratingFunction) {
    sink(&"numerator", Cell::Exact(function.numerator()));
    sink(&"denominator", Cell::Exact(function.denominator()));
}

/// A matrix's rows as `from`, `to` and `weight`: the start's weights with an empty `from`, then the entries, and last
/// the final weights with an empty `to`.
pub fn matrix(transfer: &TransferMatrix) -> impl Iterator<Item = impl Fn(&mut Sink)> {
    let name = |state: usize| transfer.states[state].as_str();
    let starts = transfer.start.iter().enumerate().map(move |(state, &weight)| ("", name(state), weight));
    let entries = transfer.matrix.triplet_iter().map(move |(from, to, &weight)| (name(from), name(to), weight));
    let finals = transfer.finals.iter().enumerate().map(move |(state, &weight)| (name(state), "", weight));
    starts.chain(entries).chain(finals).filter(|row| row.2 != 0.0).map(|(from, to, weight)| {
        move |sink: &mut Sink| {
            sink(&"from", Cell::Text(from));
            sink(&"to", Cell::Text(to));
            sink(&"weight", Cell::Number(weight.into()));
        }
    })
}

/// A table's columns: `phrase` and `length`, the leading numbers, any that the input carries through, and the trailing
/// ones. Those of a fitted score come last.
#[derive(Clone, Copy, Debug)]
pub struct TableColumns {
    /// The number of phrases, if they have observed counts.
    tested: Option<u64>,
    /// The number of distinct phrases, if they have fitted scores.
    distinct: Option<u64>,
    with_error: bool,
}

impl TableColumns {
    /// With observed counts, `tested` is the number of phrases, for the E-value.
    pub fn new(tested: Option<u64>, with_error: bool) -> Self {
        Self { tested, distinct: None, with_error }
    }

    /// With fitted scores, whose E-value allows for so many `distinct` phrases.
    #[must_use]
    pub fn with_fitted(self, distinct: Option<u64>) -> Self {
        Self { distinct, ..self }
    }

    /// All the names, and the place of the first of the `carried` ones. One that is taken gets a prefix.
    pub fn names<'a>(self, carried: impl Iterator<Item = &'a str>) -> (Vec<String>, usize) {
        let mut names = vec!["phrase".to_owned(), "length".to_owned()];
        self.leading(&mut |name, _| names.push(name.to_string()), None, None, None);
        let first_carried = names.len();
        let mut add = |mut name: String, prefix: &str| {
            while names.iter().any(|taken| taken.eq_ignore_ascii_case(&name)) {
                name.insert_str(0, prefix);
            }
            names.push(name);
        };
        carried.for_each(|name| add(name.to_owned(), "input_"));
        self.trailing(&mut |name, _| add(name.to_string(), "model_"), None, None);
        self.fitted(&mut |name, _| add(name.to_string(), "model_"), None);
        (names, first_carried)
    }

    /// The numbers before the carried columns.
    #[inline(always)]
    pub fn leading(
        self,
        sink: &mut impl FnMut(&dyn Display, Cell),
        odds: Option<Odds>,
        observed: Option<u64>,
        score: Option<&Score>,
    ) {
        both_sides(sink, odds);
        if self.tested.is_some() {
            sink(&"observed", observed.map_or(Cell::Empty, Cell::Count));
            sink(&"expected", number(score.map(|score| score.mean)));
            let row = score.map(|score| score.chances);
            chances(sink, [("at_least", row.map(|row| row.at_least)), ("at_most", row.map(|row| row.at_most))]);
        }
    }

    /// The numbers after them.
    #[inline(always)]
    pub fn trailing(self, sink: &mut impl FnMut(&dyn Display, Cell), odds: Option<Odds>, score: Option<&Score>) {
        if let Some(tested) = self.tested {
            let e_value = score.map(|score| score.e_value(tested));
            let [mean, sd, z] = [score.map(|score| score.mean), score.map(|score| score.sd), score.and_then(Score::z)];
            sink(&"sd", number(sd));
            sink(&"z", number(z));
            sink(&"e_value", number(e_value));
            logarithms(sink, [("e_value", e_value), ("expected", mean), ("sd", sd), ("z", z)]);
        }
        if self.with_error {
            sink(&"error", bound(odds.map(|odds| score.map_or(0.0, |score| score.chances.error).max(odds.error()))));
        }
    }

    /// The numbers of a fitted score, if the table has those.
    #[inline(always)]
    pub fn fitted(self, sink: &mut impl FnMut(&dyn Display, Cell), score: Option<&FittedScore>) {
        if let Some(distinct) = self.distinct {
            let e_value = score.and_then(|score| score.e_value(distinct));
            let named = [
                ("fitted_mean", score.map(|score| score.mean)),
                ("fitted_sd", score.map(|score| score.sd)),
                ("fitted_z", score.and_then(|score| score.z)),
                ("fitted_e_value", e_value),
            ];
            named.into_iter().for_each(|(name, value)| sink(&name, number(value)));
            logarithms(sink, named);
        }
    }
}
