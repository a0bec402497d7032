//! Exact results, and how they are written for algebra systems and for LaTeX.

use std::fmt::{self, Write};
use std::sync::Arc;

use dashu_base::UnsignedAbs;
use dashu_ratio::RBig;

use crate::number::{Monomial, Polynomial};

/// An integer, a fraction, or a polynomial with such coefficients.
///
/// It prints with `+ - * / ^`, in rising powers of `t`, so that SymPy, Sage and Maple read it.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub(super) by_power: Vec<Polynomial<RBig>>,
    pub(super) names: Arc<[String]>,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Plain,
    Latex,
}

impl Expression {
    pub(super) fn new(by_power: Vec<Polynomial<RBig>>, names: &Arc<[String]>) -> Self {
        Self { by_power, names: Arc::clone(names) }
    }

    /// The expression in LaTeX's mathematics mode.
    pub fn to_latex(&self) -> String {
        self.render(Style::Latex)
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, &Monomial, &RBig)> {
        let coefficients = self.by_power.iter().enumerate();
        coefficients.flat_map(|(power, coefficient)| {
            coefficient.0.iter().rev().map(move |(monomial, value)| (power, monomial, value))
        })
    }

    fn render(&self, style: Style) -> String {
        let mut text = String::new();
        for (power, monomial, value) in self.terms() {
            text += match (text.is_empty(), *value < RBig::ZERO) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let variables =
                monomial.iter().map(|&(variable, power)| (self.names[variable as usize].as_str(), power as usize));
            let (marks, weights): (Vec<_>, Vec<_>) = variables.partition(|factor| factor.0 == "s");
            let powers = marks.into_iter().chain((power > 0).then_some(("t", power))).chain(weights);
            let mut factors: Vec<String> = powers.map(|(name, power)| factor(name, power, style)).collect();
            let (numerator, denominator) = (value.numerator().unsigned_abs(), value.denominator());
            if style == Style::Latex && !denominator.is_one() {
                factors.insert(0, format!("\\frac{{{numerator}}}{{{denominator}}}"));
            } else if !numerator.is_one() || factors.is_empty() {
                factors.insert(0, numerator.to_string());
            }
            text += &factors.join(if style == Style::Plain { "*" } else { " " });
            if style == Style::Plain && !denominator.is_one() {
                write!(text, "/{denominator}").expect("a string accepts any write");
            }
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }
}

fn factor(name: &str, power: usize, style: Style) -> String {
    let name = match name.split_once('_') {
        Some((letter, gram)) if style == Style::Latex => format!("{letter}_{{{}}}", gram.replace('_', ",")),
        _ => name.to_owned(),
    };
    match (power, style) {
        (1, _) => name,
        (_, Style::Plain) => format!("{name}^{power}"),
        (_, Style::Latex) => format!("{name}^{{{power}}}"),
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Style::Plain))
    }
}
