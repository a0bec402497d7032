//! A series' terms as integers, fractions or polynomials.

use std::sync::Arc;

use dashu_base::{Abs, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::{Expression, MARK, Series, row_sums};
use crate::error::{Error, Result};
use crate::interrupt::checkpoint;
use crate::limits::MAX_EXACT_ENTRIES;
use crate::message::say;
use crate::model::{Chain, WeightTable};
use crate::number::{Length, Polynomial, Ring};
use crate::pattern::{Matcher, Purpose};
use crate::settings::Method;
use crate::solver::exact::{integer_terms, polynomial_terms};
use crate::transfer::{Form, OnHit, Transfer};

/// A chain's weights over common denominators, so that its steps need no greatest common divisor.
struct Scaled {
    chain: Chain<IBig>,
    /// What each step's weight, and each final weight, has been multiplied by.
    scale: UBig,
    final_scale: UBig,
}

impl Scaled {
    fn of(mut fractions: Chain<RBig>) -> Result<Self> {
        // A step that backs off multiplies several numbers, and has no one denominator until it is written out.
        if fractions.backs_off() {
            if fractions.shape.states() * fractions.shape.alphabet_size > MAX_EXACT_ENTRIES {
                let cause = format!(
                    "exact terms are limited to back-off models of {MAX_EXACT_ENTRIES} histories times symbols"
                );
                return Err(Error::too_large(cause, say!("lower {}, or use `series` without {}", Order, Exact)));
            }
            fractions = fractions.written_out();
        }
        let scale = common_denominator(fractions.weights.iter().chain(&fractions.floors));
        let final_scale = common_denominator(&fractions.finals);
        let mut chain = fractions.map(|weight| (weight * &scale).trunc());
        chain.finals = fractions.finals.iter().map(|weight| (weight * &final_scale).trunc()).collect();
        Ok(Self { chain, scale, final_scale })
    }

    /// The most that a symbol adds to the bits of a term or of its denominator.
    fn bits_per_symbol(&self) -> f64 {
        let sizes = self.chain.map(|weight| weight.clone().abs());
        let widest = row_sums(&sizes).fold(IBig::from(self.scale.clone()), Ord::max);
        Length(widest.into_parts().1).to_wide().ln() * std::f64::consts::LOG2_E
    }

    fn unscale(&self, term: &Polynomial<IBig>, length: &Length) -> Polynomial<RBig> {
        checkpoint();
        let steps_scale = if self.scale.is_one() { UBig::ONE } else { self.scale.pow(length.steps()) };
        let denominator = steps_scale * &self.final_scale;
        term.map(|value| RBig::from_parts(value.clone(), denominator.clone()))
    }
}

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
        self.check_lengths(lengths)?;
        let mark = occurrences.then(|| Polynomial::variable(MARK));
        let ledger = self.ledger()?;
        let refusal = |decline, fix| ledger.budget().refusal(decline, "these exact terms are out of reach", fix);
        let in_polynomials = |chain: &Chain<Polynomial<IBig>>| {
            let fix = say!("ask for shorter lengths, give numbers instead of {}, or use `gf` or `count`", Symbolic);
            polynomial_terms(&self.exact_transfer(chain, mark)?, lengths, ledger.budget())
                .map_err(|decline| refusal(decline, fix))
        };
        if let WeightTable::Variables(_, chain, _) = &self.weights.table {
            let terms = in_polynomials(chain)?;
            return Ok(terms.iter().map(|term| term.map(|value| value.clone().into())).collect());
        }
        let scaled = Scaled::of(self.fractions()?)?;
        let terms = if occurrences {
            let chain = scaled.chain.map(|weight| Polynomial::constant(weight.clone()));
            in_polynomials(&chain)?
        } else {
            let transfer = self.exact_transfer(&scaled.chain, None)?;
            let (growth, are_fractions) = (scaled.bits_per_symbol(), !scaled.scale.is_one());
            let fix = say!("leave out {} for floating point at any length, or use `gf` for the exact function", Exact);
            let terms = integer_terms(&transfer, lengths, growth, are_fractions, ledger.budget())
                .map_err(|decline| refusal(decline, fix))?;
            terms.into_iter().map(Polynomial::constant).collect()
        };
        Ok(terms.iter().zip(lengths).map(|(term, length)| scaled.unscale(term, length)).collect())
    }

    /// Exact numbers can't cancel, so they take the cluster form wherever it applies.
    pub(super) fn exact_transfer<W: Ring>(&self, chain: &Chain<W>, mark: Option<W>) -> Result<Transfer<W>> {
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
