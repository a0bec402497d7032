//! The lengths at which a plot's curves are solved.

use wordodds::limits::MAX_LENGTH_EXPONENT;
use wordodds::{Length, Odds, Probability, Wide};

use crate::failure::Outcome;
use crate::report::plot::{Line, Panel, Scale};
use crate::report::terminal;

/// About one for each pixel or two, so that straight pieces between them are the true curve.
const POINTS: u32 = 400;
/// Lengths that span this factor get a logarithmic axis, unless they are evenly spaced.
const LOGARITHMIC_SPAN: f64 = 100.0;
/// A curve rises from this share of its greatest value until it lacks this share.
const EDGE: f64 = 1e-3;
/// The search for a rise goes up to each of these powers of ten in turn, since long texts may cost more.
const SEARCHED_EXPONENTS: [usize; 4] = [4, 12, 40, MAX_LENGTH_EXPONENT];

/// The lengths along a plot's axis.
pub struct Span {
    pub lengths: Vec<Length>,
    scale: Scale,
}

fn nearest_length(value: f64) -> Option<Length> {
    format!("{:e}", value.round()).parse().ok()
}

impl Span {
    /// From the least to the greatest of the lengths that were `asked` for, or from 0 if there is only one.
    pub fn of(asked: &[Length]) -> Self {
        let mut values: Vec<f64> = asked.iter().map(Length::to_f64).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (least, most) = (if values.len() > 1 { values[0] } else { 0.0 }, values[values.len() - 1]);
        let is_even = values.len() > 2 && values.windows(3).all(|three| three[2] - three[1] == three[1] - three[0]);
        if most >= LOGARITHMIC_SPAN * least.max(1.0) && !is_even {
            return Self::logarithmic(&[asked, nearest_length(least).as_slice()].concat());
        }
        Self::with(asked, Scale::Linear, |share| least + share * (most - least))
    }

    /// Between the least and the greatest of some `ends`.
    pub fn logarithmic(ends: &[Length]) -> Self {
        let [least, most] = [ends.iter().min(), ends.iter().max()].map(|end| end.map_or(1.0, Length::to_f64).max(1.0));
        Self::with(ends, Scale::Logarithmic, |share| (least * (most / least).powf(share)).min(most))
    }

    fn with(known: &[Length], scale: Scale, at: impl Fn(f64) -> f64) -> Self {
        let between = (0..=POINTS).filter_map(|point| nearest_length(at(f64::from(point) / f64::from(POINTS))));
        let mut lengths: Vec<Length> = known.iter().take(POINTS as usize).cloned().chain(between).collect();
        lengths.sort();
        lengths.dedup();
        Self { lengths, scale }
    }

    /// If it `shows_the_rise`, the chances go on a linear axis, unless they all stay small.
    pub fn panel(&self, x_label: &'static str, y_label: &'static str, shows_the_rise: bool, lines: Vec<Line>) -> Panel {
        let rises = lines.iter().flat_map(|line| &line.curve).any(|point| point.1 > EDGE.into());
        let y_scale = if shows_the_rise && rises { Scale::Linear } else { Scale::Fitted };
        Panel { x_label, y_label, x_scale: self.scale, y_scale, lines }
    }
}

/// The powers of ten over which some curves rise. `solve` gives each curve's odds at some lengths.
pub fn rise(solve: impl Fn(&[Length]) -> wordodds::Result<Vec<Vec<Odds>>>) -> Outcome<Vec<Length>> {
    let powers: Vec<Length> = (0..=MAX_LENGTH_EXPONENT).filter_map(|power| format!("1e{power}").parse().ok()).collect();
    let mut curves = solve(&powers[..=SEARCHED_EXPONENTS[0]])?;
    for &exponent in &SEARCHED_EXPONENTS[1..] {
        let has_risen = |curve: &Vec<Odds>| curve[curve.len() - 1].avoid().to_f64() <= EDGE;
        // Where the longer texts are out of reach, the plot ends with the shorter ones.
        let Some(Ok(longer)) = (!curves.iter().all(has_risen)).then(|| solve(&powers[..=exponent])) else { break };
        curves = longer;
    }
    let (mut first, mut last) = (usize::MAX, 0);
    for curve in &curves {
        let hits: Vec<Wide> = curve.iter().map(|odds| odds.hit().value()).collect();
        let greatest = hits.iter().fold(Wide::ZERO, |most, &hit| if hit > most { hit } else { most });
        if !greatest.is_zero() {
            let end = hits.iter().position(|&hit| hit >= greatest * (1.0 - EDGE)).unwrap_or(0);
            let is_still_rising = end + 1 == hits.len() && greatest < EDGE.into();
            let start = hits[..end].iter().rposition(|&hit| hit <= greatest * EDGE).filter(|_| !is_still_rising);
            (first, last) = (first.min(start.unwrap_or(0)), last.max(end));
        }
    }
    let first = first.min(last);
    Ok(powers[first..=last.max(first + 1).min(MAX_LENGTH_EXPONENT)].to_vec())
}

/// A curve that can't be solved is left out, rather than guessed.
pub fn or_note<T>(curve: wordodds::Result<T>) -> Option<T> {
    curve.inspect_err(|error| terminal::notes(&[format!("the plot has no curve between the lengths: {error}")])).ok()
}

/// One `side` of the odds against the length.
pub fn points(lengths: &[Length], odds: &[Odds], side: fn(Odds) -> Probability) -> Vec<(Wide, Wide)> {
    lengths.iter().zip(odds).map(|(length, &odds)| (length.to_f64().into(), side(odds).value())).collect()
}
