//! The total weight of the words that avoid some phrases, or that hold them a given number of times.

use std::sync::Arc;

use dashu_base::{Abs, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::Expression;
use crate::error::{Error, Result};
use crate::limits::{MAX_EXACT_ENTRIES, MAX_WORK};
use crate::model::{Chain, State, WeightTable, Weights};
use crate::number::{Length, Polynomial, Weight, Wide, sum};
use crate::pattern::{Matcher, Matching, Purpose, Reader, Sought};
use crate::settings::{Diagnostics, Method, Route, Settings};
use crate::solver::avoid::{self, PROMISED_ERROR, ROUNDING_DRIFT, RowSums};
use crate::solver::count::{tally, tally_cost};
use crate::solver::exact::{Counted, integer_terms, polynomial_terms, precise_tallies, precise_terms};
use crate::transfer::{Form, OnHit, Transfer};

/// The variable that marks an occurrence.
pub(super) const MARK: u32 = 0;
/// The relative error allowed for each symbol of a tally, which neither subtracts nor has a tail:
/// a rounding each for the weight and its product, and nearly two for the sums.
const TALLY_DRIFT: f64 = 4e-16;
/// Weights whose `f64` is normal, with room for the sum of a row.
const FLOAT_WEIGHTS: std::ops::Range<f64> = 1e-290..1e290;

/// A set of phrases under general weights.
///
/// ```
/// use wordodds::{Length, Series, Weights};
/// let words = Weights::counting("ab")?;
/// let series = Series::new(&words, &["bb"])?;
/// assert_eq!(series.exact(&["80".parse()?])?[0].to_string(), "61305790721611591");
/// assert_eq!(series.generating_function()?.to_string(), "(1 + t) / (1 - t - t^2)");
/// # Ok::<(), wordodds::Error>(())
/// ```
pub struct Series<'a> {
    pub(super) weights: &'a Weights,
    sought: Sought,
    settings: Settings,
}

impl<'a> Series<'a> {
    /// Reads the phrases as [`Query::new`](crate::Query::new) does.
    pub fn new(weights: &'a Weights, phrases: &[impl AsRef<str>]) -> Result<Self> {
        Self::matching(weights, phrases, Matching::default())
    }

    /// The same for patterns, or whatever else `matching` says.
    pub fn matching(weights: &'a Weights, phrases: &[impl AsRef<str>], matching: Matching) -> Result<Self> {
        let sought = Reader::new(weights.alphabet(), matching)?.sought(phrases)?;
        Ok(Self { weights, sought, settings: Settings::default() })
    }

    /// The parts of its patterns that can match nothing, for the caller to show.
    pub fn notes(&self) -> &[String] {
        &self.sought.notes
    }

    /// Replaces the default settings.
    #[must_use]
    pub fn with_settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    fn matcher(&self, purpose: Purpose) -> Result<Matcher> {
        self.sought.matcher(purpose, usize::MAX, self.settings.max_memory)
    }

    /// The weight of the avoiding words at each length, in floating point. No weight may be negative.
    pub fn values(&self, lengths: &[Length]) -> Result<Vec<Wide>> {
        Ok(self.values_with_diagnostics(lengths)?.0)
    }

    /// [`Self::values`], and what ran to find them.
    pub fn values_with_diagnostics(&self, lengths: &[Length]) -> Result<(Vec<Wide>, Diagnostics)> {
        let matcher = self.matcher(Purpose::Stop)?;
        let (solution, sums) =
            self.with_floats(|chain, sums| Ok((avoid::solve(chain, &matcher, sums, lengths, &self.settings)?, sums)))?;
        if sums == RowSums::One {
            let values = solution.weights.iter().map(|weighed| weighed.hit_probability().complement().value());
            return Ok((values.collect(), solution.diagnostics));
        }
        let mut values: Vec<Wide> = solution.weights.iter().map(|weighed| weighed.avoid).collect();
        let doubtful: Vec<usize> =
            (0..lengths.len()).filter(|&index| is_doubtful(values[index], &lengths[index], solution.drift)).collect();
        if !doubtful.is_empty() {
            let floats_may_do =
                doubtful.iter().all(|&index| !is_doubtful(values[index], &lengths[index], ROUNDING_DRIFT));
            let lengths: Vec<Length> = doubtful.iter().map(|&index| lengths[index].clone()).collect();
            let redone = match floats_may_do.then(|| self.values_with_least_drift(&matcher, &lengths)).flatten() {
                Some(redone) => redone,
                None => self.values_in_many_digits(&matcher, &lengths)?,
            };
            doubtful.into_iter().zip(redone).for_each(|(index, value)| values[index] = value);
        }
        Ok((values, solution.diagnostics))
    }

    /// By squaring the recursive form, where only rounding drifts; `None` if that is too dear or still in doubt.
    fn values_with_least_drift(&self, matcher: &Matcher, lengths: &[Length]) -> Option<Vec<Wide>> {
        let settings = Settings { method: Method::Recursive, route: Route::Squaring, ..self.settings };
        let solution = self.with_floats(|chain, sums| avoid::solve(chain, matcher, sums, lengths, &settings)).ok()?;
        let vouched = |(weighed, length): (&avoid::Weighed, &Length)| {
            (!is_doubtful(weighed.avoid, length, solution.drift)).then_some(weighed.avoid)
        };
        solution.weights.iter().zip(lengths).map(vouched).collect()
    }

    fn values_in_many_digits(&self, matcher: &Matcher, lengths: &[Length]) -> Result<Vec<Wide>> {
        let transfer =
            Transfer::following(&self.fractions()?, matcher, Form::Recursive, OnHit::Stop, self.settings.max_memory)?;
        precise_terms(&transfer, lengths).ok_or_else(too_near_one)
    }

    fn tallies_in_many_digits(&self, matcher: &Matcher, lengths: &[Length], classes: usize) -> Result<Vec<Vec<Wide>>> {
        let chain = self.fractions()?.map(|weight| Counted::constant(weight.clone()));
        let (mark, max_memory) = (OnHit::Mark(Counted::mark(classes)), self.settings.max_memory);
        let transfer = Transfer::following(&chain, matcher, Form::Recursive, mark, max_memory)?;
        precise_tallies(&transfer, lengths, classes, max_memory).ok_or_else(too_near_one)
    }

    /// For each length, the weight of the words with 0, 1, ... occurrences, in floating point: up to
    /// `max`, or to the most that can occur.
    pub fn values_by_count(&self, lengths: &[Length], max: Option<u64>) -> Result<Vec<Vec<Wide>>> {
        let matcher = self.matcher(Purpose::Count)?;
        self.with_floats(|chain, sums| {
            let transfer =
                Transfer::following(chain, &matcher, Form::Recursive, OnHit::Mark(1.0), self.settings.max_memory)?;
            let most_of = |marks: &[(usize, u32)]| marks.iter().map(|mark| mark.1 as usize).max().unwrap_or(0);
            let longest = lengths.iter().max().map_or(0, Length::steps);
            let most = longest.saturating_mul(most_of(&transfer.marks)).saturating_add(most_of(&transfer.end_marks));
            let last = max.map_or(most, |max| most.min(max as usize)).min(usize::MAX / 2);
            if tally_cost(&transfer, lengths, last + 1, self.settings.max_memory) > MAX_WORK / 2.0 {
                let cause = format!(
                    "weights for up to {last} occurrences at these lengths are past the limit of about a minute's work"
                );
                return Err(Error::too_large(
                    cause,
                    "give a smaller --max or shorter lengths, or use `count` on a model",
                ));
            }
            let mut tallies = tally(&transfer, sums, lengths, last + 1, self.settings.max_memory)?;
            let in_doubt = |(classes, length): (&Vec<Wide>, &Length)| {
                classes.iter().take(last + 1).any(|&weight| is_doubtful(weight, length, TALLY_DRIFT))
            };
            if sums == RowSums::Any && tallies.iter().zip(lengths).any(in_doubt) {
                tallies = self.tallies_in_many_digits(&matcher, lengths, last + 1)?;
            }
            for classes in &mut tallies {
                classes.truncate(last + 1);
                while classes.pop_if(|weight| weight.is_zero()).is_some() {}
                classes.resize(classes.len().max(1), Wide::ZERO);
            }
            Ok(tallies)
        })
    }

    /// The weight of the avoiding words at each length: an integer, a fraction, or a polynomial in symbolic weights.
    pub fn exact(&self, lengths: &[Length]) -> Result<Vec<Expression>> {
        let names = self.names();
        Ok(self.exact_terms(lengths, false)?.into_iter().map(|term| Expression::new(vec![term], &names)).collect())
    }

    /// For each length, the exact weight of the words with 0, 1, ... occurrences, up to the most that can occur.
    pub fn exact_by_count(&self, lengths: &[Length]) -> Result<Vec<Vec<Expression>>> {
        let names = self.names();
        let split = |term: Polynomial<RBig>| {
            let mut by_count = vec![Vec::new()];
            for (mut monomial, value) in term.0 {
                let count = if monomial.first().is_some_and(|factor| factor.0 == MARK) {
                    monomial.remove(0).1 as usize
                } else {
                    0
                };
                by_count.resize(by_count.len().max(count + 1), Vec::new());
                by_count[count].push((monomial, value));
            }
            by_count.into_iter().map(|terms| Expression::new(vec![Polynomial(terms)], &names)).collect()
        };
        Ok(self.exact_terms(lengths, true)?.into_iter().map(split).collect())
    }

    fn exact_terms(&self, lengths: &[Length], occurrences: bool) -> Result<Vec<Polynomial<RBig>>> {
        if let WeightTable::Variables(_, chain, _) = &self.weights.table {
            let terms = polynomial_terms(
                &self.exact_transfer(chain, occurrences.then(|| Polynomial::variable(MARK)))?,
                lengths,
            )?;
            return Ok(terms.iter().map(|term| term.map(|value| value.clone().into())).collect());
        }
        // Over a common denominator the steps need no greatest common divisor.
        let mut fractions = self.fractions()?;
        // A step that backs off multiplies several numbers, and has no one denominator until it is written out.
        if fractions.backs_off() {
            if fractions.shape.states() * fractions.shape.alphabet_size > MAX_EXACT_ENTRIES {
                let cause = format!(
                    "exact terms are limited to back-off models of {MAX_EXACT_ENTRIES} histories times symbols"
                );
                return Err(Error::too_large(cause, "lower --order, or use `series` without --exact"));
            }
            fractions = fractions.written_out();
        }
        let (scale, final_scale) = (
            common_denominator(fractions.weights.iter().chain(&fractions.floors)),
            common_denominator(&fractions.finals),
        );
        let mut chain = fractions.map(|weight| (weight * &scale).trunc());
        chain.finals = fractions.finals.iter().map(|weight| (weight * &final_scale).trunc()).collect();
        let terms = if occurrences {
            polynomial_terms(
                &self.exact_transfer(
                    &chain.map(|weight| Polynomial::constant(weight.clone())),
                    Some(Polynomial::variable(MARK)),
                )?,
                lengths,
            )?
        } else {
            let widest = row_sums(&chain.map(|weight| weight.clone().abs()))
                .chain([scale.clone().into()])
                .max()
                .unwrap_or(IBig::ONE);
            let growth = Length(widest.into_parts().1).to_wide().ln() * std::f64::consts::LOG2_E;
            let terms = integer_terms(
                &self.exact_transfer(&chain, None)?,
                lengths,
                growth,
                !scale.is_one(),
                self.settings.max_memory,
            )?;
            terms.into_iter().map(Polynomial::constant).collect()
        };
        let unscale = |(term, length): (&Polynomial<IBig>, &Length)| {
            let denominator =
                if scale.is_one() { final_scale.clone() } else { scale.pow(length.steps()) * &final_scale };
            term.map(|value| RBig::from_parts(value.clone(), denominator.clone()))
        };
        Ok(terms.iter().zip(lengths).map(unscale).collect())
    }

    /// Exact numbers can't cancel, so they take the cluster form wherever it applies.
    pub(super) fn exact_transfer<W: Weight>(&self, chain: &Chain<W>, mark: Option<W>) -> Result<Transfer<W>> {
        let matcher = self.matcher(if mark.is_some() { Purpose::Count } else { Purpose::Stop })?;
        let has_nesting = matches!(&matcher, Matcher::Phrases(phrases) if phrases.holds_another().contains(&true));
        let needs_recursion = self.settings.method == Method::Recursive || has_nesting;
        let form = if needs_recursion { Form::Recursive } else { Form::Cluster };
        Transfer::following(chain, &matcher, form, mark.map_or(OnHit::Stop, OnHit::Mark), self.settings.max_memory)
    }

    pub(super) fn names(&self) -> Arc<[String]> {
        match &self.weights.table {
            WeightTable::Variables(_, _, names) => names[..].into(),
            _ => ["s".to_owned()].into(),
        }
    }

    pub(super) fn fractions(&self) -> Result<Chain<RBig>> {
        match &self.weights.table {
            WeightTable::Model(model) => model.exact_chain(),
            WeightTable::Numbers(_, chain) => Ok(chain.clone()),
            WeightTable::Variables(..) => {
                Err(Error::invalid("symbolic weights have no floating-point value", "ask for exact terms"))
            }
        }
    }

    fn with_floats<R>(&self, work: impl FnOnce(&Chain<f64>, RowSums) -> Result<R>) -> Result<R> {
        if let WeightTable::Model(model) = &self.weights.table {
            return work(&model.chain, RowSums::One);
        }
        let exact = self.fractions()?;
        let chain = exact.map(|weight| weight.to_f64().value());
        if let Some(weight) = exact.numbers().find(|weight| **weight < RBig::ZERO) {
            let cause = format!("the weight {weight} is negative, and in floating point such terms could cancel");
            return Err(Error::invalid(cause, "add --exact, which allows negative weights"));
        }
        if chain.weights.iter().any(|weight| !FLOAT_WEIGHTS.contains(weight)) {
            return Err(Error::invalid(
                "a product of weights is outside floating point's range",
                "rescale them, or add --exact",
            ));
        }
        // Weights that are probabilities get the guarantees of probabilities.
        let reachable = exact.shape.reachable();
        let sums: Vec<RBig> = row_sums(&exact).collect();
        let conserved =
            exact.finals.iter().all(RBig::is_one) && reachable.iter().all(|&state| sums[state as usize].is_one());
        work(&chain, if conserved { RowSums::One } else { RowSums::Any })
    }
}

fn row_sums<W: Weight>(chain: &Chain<W>) -> impl Iterator<Item = W> {
    (0..chain.shape.states() as State).map(|state| {
        let mut weights = Vec::new();
        chain.for_each_step(state, |_, weight, _| weights.push(weight));
        sum(&weights)
    })
}

pub(super) fn common_denominator<'a>(fractions: impl IntoIterator<Item = &'a RBig>) -> UBig {
    fractions
        .into_iter()
        .fold(UBig::ONE, |common, fraction| fraction.denominator() / (&common).gcd(fraction.denominator()) * common)
}

/// Whether an error of `drift` for each symbol could pass the promised accuracy. A 0 is exact, as nothing underflows.
fn is_doubtful(value: Wide, length: &Length, drift: f64) -> bool {
    !value.is_zero() && length.to_f64() * drift > PROMISED_ERROR * value.ln().abs().max(1.0)
}

fn too_near_one() -> Error {
    Error::too_large(
        "these weights grow at a rate so near 1 that floating point can't carry them to this length",
        "ask for a shorter length, or use --exact or `gf`",
    )
}
