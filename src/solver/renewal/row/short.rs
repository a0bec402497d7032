//! Short texts: ln E[zᴺ] as a series in u = 1 - z.
//!
//! The coefficient of (-u)ʲ in E[zᴺ] is the expected number of sets of j occurrences. Each comes from the last by a
//! convolution with the chances of a further occurrence, so none is more than the sum of those chances times the last.

use multiversion::multiversion;
use num_complex::Complex64 as Complex;

use super::types::{OccurrenceType, Types};
use crate::solver::renewal::Parts;

/// The terms are enough for a u of this size, within the second, or as many as the third.
const USUAL_LOSS: f64 = 6.0;
const CUT_OFF: f64 = 1e-15;
const MOST_TERMS: usize = 40;
/// The second term gives the variance.
const LEAST_TERMS: usize = 2;
/// With more types the convolutions cost more than the general engine.
const MOST_TYPES: usize = 8;

#[derive(Default)]
pub(super) struct ShortSeries {
    /// Those of u, u² and so on.
    pub coefficients: Vec<f64>,
    /// No coefficient passes the first's size times this to the power of its index.
    pub ratio: f64,
    /// The relative error of each coefficient's terms, for each order.
    pub error: f64,
}

/// For each type, the chance that one ends at each of 0 to `longest` symbols after the state `from`, but by an overlap.
fn arrivals(parts: &Parts, types: &Types, from: usize, longest: usize) -> Option<Vec<Vec<f64>>> {
    let walks = &parts.model.walks.as_ref()?.0;
    let laws = walks.laws(parts.transfer, &parts.model.survey.lasting, from);
    let at = |own_type: &OccurrenceType, gap: usize| match gap.checked_sub(own_type.body).filter(|_| gap > 0) {
        None => 0.0,
        Some(steps) if steps > walks.steps => own_type.rate,
        Some(steps) => types.entries(own_type).iter().map(|&(row, weight)| weight * laws.chance(steps, row)).sum(),
    };
    Some(types.all.iter().map(|own_type| (0..=longest).map(|gap| at(own_type, gap)).collect()).collect())
}

/// The sets of one more occurrence, by the type and the place of their last. From a gap of `memory` on, each chance
/// of a `further` one stays the same.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn extended(sets: &[Vec<f64>], further: &[Vec<Vec<f64>>], memory: usize) -> Vec<Vec<f64>> {
    /// So many places are summed side by side, in registers.
    const BLOCK: usize = 32;
    let places = sets[0].len();
    let mut longer = vec![vec![0.0; places.next_multiple_of(BLOCK)]; sets.len()];
    for (sets, further) in sets.iter().zip(further) {
        let padded = [&[0.0; BLOCK][..], sets, &[0.0; BLOCK]].concat();
        for (longer, further) in longer.iter_mut().zip(further) {
            for (block, end) in longer.as_chunks_mut::<BLOCK>().0.iter_mut().zip((BLOCK..).step_by(BLOCK)) {
                let mut totals = *block;
                for (gap, chance) in further.iter().enumerate().take(memory.min(end)) {
                    let earlier = &padded[end - gap..][..BLOCK];
                    (0..BLOCK).for_each(|place| totals[place] += earlier[place] * chance);
                }
                *block = totals;
            }
            let mut long_ago = 0.0;
            for (total, weight) in longer[..places].iter_mut().skip(memory).zip(sets) {
                long_ago += weight;
                *total += long_ago * further[memory];
            }
        }
    }
    longer.iter_mut().for_each(|longer| longer.truncate(places));
    longer
}

/// E[zᴺ] - 1 for each of some texts, with a ratio and an error as in a [`ShortSeries`].
#[derive(Default)]
struct ByText {
    /// Text by text, so many `terms` each.
    coefficients: Vec<f64>,
    terms: usize,
    ratio: f64,
    error: f64,
}

impl ByText {
    /// With terms enough for a u whose size is this `loss`. `texts` has each length, rising, with its copies.
    fn new(parts: &Parts, types: &Types, texts: &[(usize, f64)], loss: f64) -> Option<Self> {
        let Some(&(longest, _)) = texts.last() else { return Some(Self { terms: LEAST_TERMS, ..Self::default() }) };
        (types.all.len() <= MOST_TYPES).then_some(())?;
        let (walks, walk_error) = parts.model.walks.as_ref()?;
        let mut sets = arrivals(parts, types, parts.transfer.start, longest)?;
        let mut further: Vec<_> =
            types.all.iter().map(|own_type| arrivals(parts, types, own_type.exit, longest)).collect::<Option<_>>()?;
        for overlap in types.overlaps.iter().filter(|overlap| overlap.shift <= longest) {
            further[overlap.from][overlap.to][overlap.shift] += overlap.weight;
        }
        let total = |by_type: &Vec<Vec<f64>>| by_type.iter().flatten().sum::<f64>();
        let (expected, most_further) = (total(&sets), further.iter().map(total).fold(0.0, f64::max));
        // A zero could be an underflow, unless no text can hold a phrase.
        (expected > 0.0 || longest < types.shortest).then_some(())?;
        let ratio = expected + most_further;
        let needed = if ratio * loss < 1.0 { CUT_OFF.ln() / (ratio * loss).ln() } else { f64::INFINITY };
        let terms = (needed.ceil() as usize).clamp(LEAST_TERMS, MOST_TERMS);

        let mut coefficients = vec![0.0; terms * texts.len()];
        for order in 0..terms {
            let (mut total, mut place, sign) = (0.0, 0, if order % 2 == 0 { -1.0 } else { 1.0 });
            for (series, &(length, _)) in coefficients.chunks_mut(terms).zip(texts) {
                total += sets.iter().map(|sets| sets[place..=length].iter().sum::<f64>()).sum::<f64>();
                series[order] = sign * total;
                place = length + 1;
            }
            if order + 1 < terms {
                sets = extended(&sets, &further, walks.steps + types.longest + 1);
            }
        }
        let cut = walk_error * types.breadth / types.rate;
        let rounding = parts.model.limit_rounding + f64::EPSILON * (types.longest as f64 + (longest as f64).sqrt());
        Some(Self { coefficients, terms, ratio, error: cut + rounding })
    }
}

/// The logarithm of avoiding in each of the `texts`, and a bound on the relative errors.
pub(super) fn ln_avoid_in_each(parts: &Parts, types: &Types, texts: &[(usize, f64)]) -> Option<(Vec<f64>, f64)> {
    let ByText { coefficients, terms, ratio, error } = ByText::new(parts, types, texts, 1.0)?;
    let (mut logarithms, mut worst) = (Vec::with_capacity(texts.len()), 0.0);
    let share = (ratio.powi(terms as i32) + error / (1.0 - ratio)) / (1.0 - ratio);
    for series in coefficients.chunks(terms) {
        let hit = -series.iter().rev().sum::<f64>();
        (ratio < 1.0 && (0.0..1.0).contains(&hit)).then_some(())?;
        logarithms.push((-hit).ln_1p());
        if series[0] != 0.0 {
            worst = f64::max(worst, share * series[0].abs() / (hit * (1.0 - hit)));
        }
    }
    Some((logarithms, worst))
}

impl ShortSeries {
    /// `texts` has each length, rising, with its copies.
    pub fn new(parts: &Parts, types: &Types, texts: &[(usize, f64)]) -> Option<Self> {
        if texts.is_empty() {
            return Some(Self::default());
        }
        let ByText { coefficients: by_text, terms, ratio, error } = ByText::new(parts, types, texts, USUAL_LOSS)?;
        let mut coefficients = vec![0.0; terms];
        for (series, &(_, copies)) in by_text.chunks(terms).zip(texts) {
            coefficients.iter_mut().zip(ln_1p_series(series)).for_each(|(total, own)| *total += copies * own);
        }
        Some(Self { coefficients, ratio, error })
    }

    /// The value at u = `loss`, whose size is given, and its absolute error.
    #[inline]
    pub fn at(&self, loss: Complex, size: f64) -> Option<(Complex, f64)> {
        let Some(first) = self.coefficients.first() else { return Some((Complex::ZERO, 0.0)) };
        let (ratio, value) =
            (self.ratio * size, self.coefficients.iter().rfold(Complex::ZERO, |sum, own| (sum + own) * loss));
        let share = ratio.powi(self.coefficients.len() as i32) + self.error / (1.0 - ratio);
        (ratio < 1.0).then(|| (value, first.abs() * size * share / (1.0 - ratio)))
    }
}

/// The logarithm of 1 plus a series. Neither has a constant term.
fn ln_1p_series(series: &[f64]) -> Vec<f64> {
    let mut logarithm = Vec::with_capacity(series.len());
    for (index, term) in series.iter().enumerate() {
        let lower: f64 = (0..index).map(|own| (own + 1) as f64 * logarithm[own] * series[index - 1 - own]).sum();
        logarithm.push(term - lower / (index + 1) as f64);
    }
    logarithm
}
