//! A series' terms as integers, fractions or polynomials.

use std::sync::Arc;

use dashu_base::{Abs, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Expression, MARK, Series, row_sums};
use crate::error::{Error, Result};
use crate::limits::MAX_EXACT_ENTRIES;
use crate::model::{Chain, WeightTable};
use crate::number::{Length, Polynomial, Weight};
use crate::pattern::{Matcher, Purpose};
use crate::settings::Method;
use crate::solver::exact::{integer_terms, polynomial_terms};
use crate::transfer::{Form, OnHit, Transfer};

impl Series<'_> {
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
}

pub(super) fn common_denominator<'a>(fractions: impl IntoIterator<Item = &'a RBig>) -> UBig {
    fractions
        .into_iter()
        .fold(UBig::ONE, |common, fraction| fraction.denominator() / (&common).gcd(fraction.denominator()) * common)
}
