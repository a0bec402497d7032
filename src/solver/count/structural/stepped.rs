//! A class's moments, and the chances of its counts: from the terms themselves, from their series or from a circle.

use std::ops::RangeInclusive;

use super::any;
use super::circle_reading::LEAST_VALUE;
use super::class::{Class, MOST_RARE_COUNT, MOST_TERMS, TOO_COMMON, TOO_RARE};
use super::convergence::{Converged, converge};
use super::expansion::Expansion;
use super::least_text::least_text;
use super::moments::Spread;
use super::renewal::GraphErrors;
use super::source::Expansions;
use super::tallies::{GROUP, Tallies};
use super::term_by_term;
use crate::number::Wide;
use crate::solver::count::Wanted;
use crate::solver::count::fourier::{Aggregated, Inversion, Shortfall, Source};
use crate::solver::count::law::Law;
use crate::solver::count::split::{Split, from_chances, with_ends};
use crate::solver::odds::Chance;
use crate::solver::route::{Decline, Job, Outcome, require, rounding_with_leak};
use crate::solver::structural::{Effort, MetastableSets};
use crate::structure::Part;
use crate::transfer::Transfer;

/// A class's counts are left out where they can't add this share to those of the others.
const NEGLIGIBLE: f64 = 1e-14;
/// Chernoff's bound is tried at these ln θ.
const CHERNOFF_TILTS: [f64; 8] = [0.1, 0.3, 0.7, 1.2, 1.8, 2.4, 3.2, 5.0];
/// The circle's estimated nanoseconds at most, and beyond those of the series if that could serve instead.
const CIRCLE_WORK: f64 = 2e10;
const BRIEF_CIRCLE_WORK: f64 = 1.5e8;
/// The polynomials are stepped this many times at most, each time with more terms or steps.
const MOST_TRIES: usize = 6;
/// The series is given up once more steps fail to shrink its residual by this factor.
const LEAST_GAIN: f64 = 10.0;
/// From this count, the series is dear enough to be kept for the rows that need it.
const LEAST_HALVED: u64 = 64;

/// A class whose parts have been stepped.
pub(super) struct Stepped<'a> {
    class: &'a Class<'a>,
    converged: Vec<Converged>,
    expansions: Vec<Expansion<'a>>,
    pub spread: Spread,
}

impl<'a> Stepped<'a> {
    pub fn new(class: &'a Class<'a>, last: Option<u64>, effort: &mut Effort) -> Outcome<Self> {
        let parts = &class.structure.parts;
        let is_in_range = |part: &Part| part.weight >= LEAST_VALUE.into();
        require(class.weight >= LEAST_VALUE.into() && parts.iter().all(is_in_range), TOO_RARE)?;
        let converge = |part: &Part| {
            let converged = class.to_the_end_if_near(converge(part, class.longest(), effort)?);
            Ok(class.centred_if_huge(converged, last))
        };
        let converged: Vec<Converged> = parts.iter().map(converge).collect::<Outcome<_>>()?;
        let expand =
            |(part, converged): (&'a Part, &Converged)| class.expand_for_moments(part, converged, last, effort);
        let (expansions, by_part): (Vec<Expansion>, Vec<Vec<Spread>>) =
            parts.iter().zip(&converged).map(expand).collect::<Outcome<_>>()?;

        let mut spread = Spread::default();
        for (length, (_, copies)) in class.texts.kinds().enumerate() {
            let shares: Vec<(f64, Spread)> =
                parts.iter().zip(&by_part).map(|(part, own)| (part.weight.to_f64(), own[length])).collect();
            spread = spread.plus(Spread::mixed(&shares), copies);
        }
        let (mean, variance) = (spread.mean.value, spread.variance.value);
        spread.mean.error += class.errors.rate * mean;
        spread.variance.error += 2.0 * class.errors.rate * (mean + variance) * f64::from(variance > 0.0);
        Ok(Self { class, converged, expansions, spread })
    }

    pub fn weight(&self) -> Wide {
        self.class.weight
    }

    /// A split for each of `counts`. No count exceeds `most`.
    pub fn distribution(
        &mut self,
        transfer: &Transfer<f64>,
        counts: RangeInclusive<u64>,
        most: u64,
        effort: &mut Effort,
    ) -> Outcome<Vec<Split>> {
        // Metastable sets make humps, and a deep valley between them needs the series, whose cost is the square of its
        // last count. The circle takes as much as it can from the top.
        let (first, last, middle) = (*counts.start(), *counts.end(), counts.end() / 2);
        if last >= LEAST_HALVED && first <= middle && self.expansions.iter().any(|own| own.columns.sets > 1) {
            if let Ok(all) = self.solve(transfer, counts.clone(), most, false, effort) {
                return Ok(all);
            }
            if let Ok(upper) = self.solve(transfer, middle + 1..=last, most, false, effort) {
                return Ok([self.distribution(transfer, first..=middle, most, effort)?, upper].concat());
            }
        }
        self.solve(transfer, counts, most, true, effort)
    }

    fn solve(
        &mut self,
        transfer: &Transfer<f64>,
        counts: RangeInclusive<u64>,
        most: u64,
        may_use_series: bool,
        effort: &mut Effort,
    ) -> Outcome<Vec<Split>> {
        let parts = &self.class.structure.parts;
        let most_marks = parts.iter().try_fold(0, |most, part| Some(part.most_marks()?.max(most)));
        if most_marks == Some(0) {
            return Ok(from_chances(&[Wide::ONE], 0.0, counts));
        }
        let most = most_marks.map_or(most, |each| most.min(each.saturating_mul(self.class.texts.count())));
        let (last, tolerance) = (most.min(*counts.end()) as usize, effort.job.tolerance);
        let (mut known_any, mut law, mut last_residual) = (None, None, f64::INFINITY);
        let (mean, sd) = (self.spread.mean.value.into(), self.spread.variance.value.sqrt().into());
        let wanted = Wanted { mean, sd, counts: counts.clone(), most, factors: self.class.problem.factors(mean) };
        let mut has_series = may_use_series
            && self.expansions.len() == 1
            && self.converged[0].baseline == 0.0
            && self.class.texts.lone().is_some()
            && last + 2 <= MOST_TERMS;
        for tries in 0..MOST_TRIES {
            self.add_terms_up_to(last, effort)?;
            if let Some((chances, rounding)) = self.tallied(last, most, effort) {
                return Ok(from_chances(&chances, rounding, counts));
            }
            let series_work = if has_series { term_by_term::work(&self.expansions[0], last) } else { f64::INFINITY };
            let has_terms = has_series && self.expansions[0].tallies.terms >= last + 2;
            if has_terms && self.expansions[0].has_strides() && effort.check(series_work, 0.0).is_ok() {
                effort.spend(series_work)?;
                match term_by_term::splits(&self.expansions[0], last, self.graph_error(last), tolerance) {
                    Ok(splits) => {
                        return Ok(counts.map(|count| *splits.get(count as usize).unwrap_or(&Split::BEYOND)).collect());
                    }
                    Err(residual) => (has_series, last_residual) = (residual <= last_residual / LEAST_GAIN, residual),
                }
            }
            if has_series && tries == 0 && last as u64 <= MOST_RARE_COUNT {
                self.expand(Shortfall::default(), Some(last), effort)?;
                continue;
            }
            let any = *known_any.insert(known_any.map_or_else(|| self.any(&wanted, effort), Ok)?);
            let series_work = if has_series { series_work } else { f64::INFINITY };
            let work = effort.most_for(CIRCLE_WORK.min(series_work + self.expansions[0].work + BRIEF_CIRCLE_WORK));
            let (mut lacks, job) =
                (Shortfall::default(), Job { budget: effort.job.budget.with_patience(work), ..effort.job });
            let inverted = with_ends(counts.clone(), any, most, |open| {
                let law = law.get_or_insert_with(|| Law::new(open, any, most, tolerance).row_by_row());
                let (inversion, source) = (
                    Inversion { transfer, texts: self.class.texts, any, wanted: &wanted },
                    self.source(any.hit.to_f64()),
                );
                let splits;
                (splits, lacks) = inversion.fill(law, Source::Aggregated(&source), job);
                splits
            });
            if inverted.is_ok() || !(has_series || lacks.terms || lacks.steps) {
                return inverted;
            }

            self.expand(lacks, has_series.then_some(last), effort)?;
        }
        Err(Decline::Accuracy)
    }

    /// The chance of an occurrence, from the expansions if they show it well enough for the `wanted` counts.
    fn any(&self, wanted: &Wanted, effort: &mut Effort) -> Outcome<Chance> {
        let (tolerance, length) = (effort.job.tolerance, self.class.longest());
        let shown = self.class.texts.lone().and_then(|_| {
            any::if_all_but_sure(&self.expansions, length, wanted)
                .or_else(|| any::from_constant_terms(&self.expansions, self.graph_error(0), tolerance))
        });
        shown.map_or_else(|| self.class.any(effort), Ok)
    }

    /// Steps with more of what a circle `lacks`, or with what the series needs up to its `last` count.
    fn expand(&mut self, lacks: Shortfall, last: Option<usize>, effort: &mut Effort) -> Outcome<()> {
        // Far from z = 1, overlaps make long clumps, and those take more steps as well as more terms.
        for (expansion, converged) in self.expansions.iter_mut().zip(&mut self.converged) {
            let mut terms = 2 * expansion.tallies.terms;
            if let Some(last) = last.filter(|&last| 2 * terms >= last || !lacks.terms && !lacks.steps) {
                terms = expansion.tallies.terms.max((last + 2).next_multiple_of(GROUP));
                converged.steps += converged.steps.max(last * converged.sets.stride);
                if self.class.ends_soon_after(converged.steps) {
                    converged.steps = self.class.longest() as usize;
                }
            } else if lacks.steps {
                converged.steps *= 2;
            }
            require(terms <= MOST_TERMS, TOO_COMMON)?;
            expansion.extend(converged, terms, &self.class.lengths, effort)?;
        }
        Ok(())
    }

    /// Gives a lone expansion that has reached the text's end a term for each count up to `last`, if that is cheap.
    fn add_terms_up_to(&mut self, last: usize, effort: &mut Effort) -> Outcome<()> {
        let [expansion] = &mut self.expansions[..] else { return Ok(()) };
        let (terms, lacks_terms) = (last.saturating_add(2), expansion.tallies.terms - 2 < last);
        if lacks_terms && terms <= MOST_TERMS && !expansion.has_strides() && expansion.can_add_terms() {
            expansion.extend(&self.converged[0], terms, &self.class.lengths, effort)?;
        }
        Ok(())
    }

    /// The terms themselves and their relative error, for one text that the steps reach the end of.
    fn tallied(&self, last: usize, most: u64, effort: &mut Effort) -> Option<(Vec<Wide>, f64)> {
        let ([expansion], Some(_)) = (&self.expansions[..], self.class.texts.lone()) else { return None };
        let part = expansion.tallies.part;
        (!expansion.has_strides() && last < MOST_TERMS).then_some(())?;
        let term = |count: usize| expansion.horizons[0].sets.iter().map(|polynomial| polynomial[count]).sum::<f64>();
        let mut terms: Vec<Wide> = (0..expansion.tallies.terms).map(|count| term(count).into()).collect();
        // A term that is past the most is 0 in truth. Any other that is so small may have underflowed, if any text can.
        let possible = (last as u64 + 1).min(most) as usize;
        let is_tiny = |&term: &Wide| term < LEAST_VALUE.into();
        let is_in_range = || least_text(part, expansion.tallies.steps) >= LEAST_VALUE;
        if terms.len() < last + 2 || terms[..=possible].iter().any(is_tiny) && !is_in_range() {
            let (step_work, bytes) = Tallies::<Wide>::cost(part, 1, last + 2);
            let work = step_work * self.class.longest();
            effort.check(work, bytes).and_then(|()| effort.spend(work)).ok()?;
            let mut tallies = Tallies::<Wide>::of_sets(part, &MetastableSets::SINGLE, last + 2);
            tallies.advance_to(self.class.lengths[0].steps());
            terms = tallies.at_starts(0);
        }
        let total: Wide = terms.iter().copied().sum();
        terms.iter_mut().for_each(|term| *term = *term / total);
        // Scaling to a sum of 1 has taken out what the rows' sums add to all the terms alike.
        let rounding = rounding_with_leak(expansion.tallies.steps, 0.0);
        Some((terms, rounding + self.graph_error(last)))
    }

    /// What the error of a reduced graph's rate adds to the chances of counts up to `last`, relatively. The upper tail
    /// takes one more occurrence.
    fn graph_error(&self, last: usize) -> f64 {
        let GraphErrors { rate, weight } = self.class.errors;
        rate * (last as f64 + 1.0).max(self.spread.mean.value) + weight
    }

    fn source(&self, any: f64) -> Expansions<'_> {
        let parts = self.expansions.iter().map(|expansion| (expansion.tallies.part.weight.to_f64(), expansion));
        Expansions { parts: parts.collect(), texts: self.class.texts, any, rate_error: self.class.errors.rate }
    }

    /// How many of the rows, from the count `first` on, this class can show in beside the `others`.
    pub fn telling_rows(&self, first: u64, others: &[Split]) -> usize {
        if others.iter().all(|split| split.exactly.value.is_zero()) {
            return others.len();
        }
        let source = self.source(1.0);
        let ln_bound = |x: f64| source.values(x, &[0.0]).0?.pop().map(|value| (x, value.ln.re + value.error));
        let ln_bounds: Vec<(f64, f64)> = CHERNOFF_TILTS.into_iter().map_while(ln_bound).collect();
        let is_telling = |(row, split): (usize, &Split)| {
            let at_least = ln_bounds.iter().map(|(x, ln)| ln - x * (first + row as u64) as f64).fold(0.0, f64::min);
            Wide::exp(at_least)
                > (split.exactly.value.min(split.above.value) / self.weight()).min(Wide::ONE) * NEGLIGIBLE
        };
        others.iter().enumerate().rposition(is_telling).map_or(0, |row| row + 1)
    }
}
