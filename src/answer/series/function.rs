//! Rational generating functions.

use std::fmt;

use dashu_base::BitTest;
use dashu_ratio::RBig;

use super::exact::common_denominator;
use super::{Expression, MARK, Series};
use crate::error::{Error, Result};
use crate::message::say;
use crate::model::{State, WeightTable};
use crate::number::{Polynomial, Ring, Weight};
use crate::solver::exact::{RationalFunction, growth_rate, rational_function};

/// A symbolic denominator is a determinant over the contexts, with about their factorial in terms.
const MAX_SYMBOLIC_CONTEXTS: usize = 9;

/// A rational function in lowest terms, whose denominator has the constant term 1.
#[derive(Clone, Debug, PartialEq)]
pub struct GeneratingFunction {
    numerator: Expression,
    denominator: Expression,
}

impl Series<'_> {
    /// The function whose coefficient of tⁿ is the weight of the avoiding words of length n.
    pub fn generating_function(&self) -> Result<GeneratingFunction> {
        self.function(false)
    }

    /// The function whose coefficient of sᵏtⁿ is the weight of the words of length n with k occurrences.
    pub fn occurrence_function(&self) -> Result<GeneratingFunction> {
        self.function(true)
    }

    fn function(&self, occurrences: bool) -> Result<GeneratingFunction> {
        let names = self.names();
        let (chain, variables, denominator_bits) =
            if let WeightTable::Variables(alphabet, chain, _) = &self.weights.table {
                let contexts = alphabet.len().pow(chain.shape.order as u32);
                if contexts > MAX_SYMBOLIC_CONTEXTS {
                    let cause = format!(
                        "a symbolic function is limited to {MAX_SYMBOLIC_CONTEXTS} contexts, and this has {contexts}"
                    );
                    return Err(Error::too_large(
                        cause,
                        say!(
                            "use fewer letters or {}, give numbers with {}, or ask `series` for terms",
                            Scheme.at("single"),
                            Weights
                        ),
                    ));
                }
                (chain.map(|weight| weight.map(|value| RBig::from(value.clone()))), names.len(), 0)
            } else {
                let chain = self.fractions()?;
                let row_bits = |state: State| common_denominator(&chain.weights[chain.shape.row(state)]).bit_len() - 1;
                let bits = (0..chain.shape.start()).map(row_bits).sum();
                (chain.map(|weight| Polynomial::constant(weight.clone())), usize::from(occurrences), bits)
            };
        let transfer = self.exact_transfer(&chain, occurrences.then(|| Polynomial::variable(MARK)))?;
        let ledger = self.ledger()?;
        let refusal = |decline| {
            let subject = format!(
                "the function of these {} states and {variables} weights or marks is out of reach",
                transfer.states
            );
            let fix = say!(
                "use fewer letters or phrases or a lower {}, give numbers instead of {}, or ask `series` for terms",
                Order,
                Symbolic
            );
            ledger.budget().refusal(decline, &subject, fix)
        };
        let RationalFunction { numerator, denominator } =
            rational_function(&transfer, variables, denominator_bits as f64, ledger.budget()).map_err(refusal)?;
        Ok(GeneratingFunction {
            numerator: Expression::new(numerator, &names),
            denominator: Expression::new(denominator, &names),
        })
    }
}

impl GeneratingFunction {
    /// The numerator.
    pub fn numerator(&self) -> &Expression {
        &self.numerator
    }

    /// The denominator.
    pub fn denominator(&self) -> &Expression {
        &self.denominator
    }

    /// The function in LaTeX's mathematics mode.
    pub fn to_latex(&self) -> String {
        format!("\\frac{{{}}}{{{}}}", self.numerator.to_latex(), self.denominator.to_latex())
    }

    /// The coefficients of t⁰, t¹, ..., without end.
    pub fn coefficients(&self) -> impl Iterator<Item = Expression> {
        let mut known: Vec<Polynomial<RBig>> = Vec::new();
        (0..).map(move |power| {
            let mut carried = Polynomial::zero();
            self.denominator.by_power[1..]
                .iter()
                .zip(known.iter().rev())
                .for_each(|(factor, term)| carried.add_product(factor, term));
            known.push(self.numerator.by_power.get(power).unwrap_or(&Polynomial::zero()).minus(&carried));
            Expression::new(vec![known[power].clone()], &self.numerator.names)
        })
    }

    /// The denominator's coefficients, if the function is of t alone.
    fn plain_denominator(&self) -> Option<Vec<RBig>> {
        let is_plain =
            self.numerator.terms().chain(self.denominator.terms()).all(|(_, monomial, _)| monomial.is_empty());
        is_plain.then(|| self.denominator.by_power.iter().map(|coefficient| coefficient.evaluate(&[])).collect())
    }

    /// For a function of t alone, the factor by which its terms grow in the long run, to ten digits.
    pub fn growth_rate(&self) -> Option<f64> {
        growth_rate(&self.plain_denominator()?).filter(|rate| rate.is_normal() || self.denominator.by_power.len() == 1)
    }

    /// For a function of t alone, the linear recurrence of its terms, as in `a(n) = a(n-1) + a(n-2) for n >= 2`.
    pub fn recurrence(&self) -> Option<String> {
        let denominator = self.plain_denominator()?;
        let names: Vec<String> = (0..denominator.len()).map(|back| format!("a(n-{back})")).collect();
        let terms = denominator.iter().zip(0..).skip(1).map(|(value, back)| (vec![(back, 1)], -value));
        let sum = Expression::new(vec![Polynomial::from_terms(terms.collect())], &names.into());
        Some(format!("a(n) = {sum} for n >= {}", self.numerator.by_power.len().max(denominator.len() - 1)))
    }
}

impl fmt::Display for GeneratingFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}) / ({})", self.numerator, self.denominator)
    }
}
