//! The growth rate of the avoiding words' weight, which is the dominant eigenvalue of their transfer matrix.
//!
//! The weight at a length n is that rate to the power n, times a factor that grows at most as a power of n. The routes
//! reach any length, so the rate is read off one at which that factor can't show.

use std::f64::consts::{LN_10, LOG2_E};

use dashu_int::UBig;

use super::Series;
use crate::error::{Error, Result};
use crate::model::{Chain, WeightTable};
use crate::number::{Length, Wide};
use crate::pattern::{Matcher, Purpose};
use crate::solver::avoid;
use crate::solver::odds::RowSums;
use crate::solver::route::{Job, Tolerance};
use crate::transfer::{Form, OnHit};

/// The first length to try is two to this power, and with general weights the last is two to the second.
const FIRST_BITS: usize = 140;
const LAST_BITS: usize = 996;
/// The factor's logarithm is at most about a thousand for each state, so beside a logarithm of this size it is nothing.
const TELLING_LOGARITHM: f64 = 1e26;
/// A matrix of whole numbers on up to 2e9 states has no dominant eigenvalue between 1 and 1 plus this.
const LEAST_WHOLE_GROWTH: f64 = 1e-10;

/// How the weight of the avoiding words grows with their length.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Growth {
    /// The limit of the n-th root of that weight, or the upper limit if it swings.
    pub growth: Wide,
    /// Its logarithm to base 2. For a count of words, this is the capacity in bits for each symbol.
    pub bits: Wide,
    /// For a model, 1 less the growth, with its own relative accuracy: the long-run chance of a first hit at each symbol.
    pub hazard: Option<Wide>,
}

fn power_of_two(bits: usize) -> Length {
    Length(UBig::ONE << bits)
}

impl Series<'_> {
    /// The growth rate of the avoiding words' weight.
    ///
    /// ```
    /// use wordodds::{Series, Weights};
    /// let golden_ratio = Series::new(&Weights::counting("01")?, &["11"])?.growth()?.growth;
    /// assert_eq!(format!("{golden_ratio:.9}"), "1.618033989e0");
    /// # Ok::<(), wordodds::Error>(())
    /// ```
    pub fn growth(&self) -> Result<Growth> {
        self.sought.check_endless()?;
        let (matcher, ledger) = (self.matcher(Purpose::Stop)?, self.ledger()?);
        let ln = self.with_floats(|chain, sums| match sums {
            RowSums::One => ln_survival(chain, &matcher, ledger.job(chain)),
            RowSums::Any => self.ln_growth(chain, &matcher, ledger.job(chain)).map(Wide::from),
        })?;
        let hazard = matches!(self.weights.table, WeightTable::Model(_)).then(|| -ln.exp_m1());
        Ok(Growth { growth: Wide::exp(ln.to_f64()), bits: ln * LOG2_E, hazard })
    }

    fn ln_growth(&self, chain: &Chain<f64>, matcher: &Matcher, job: Job) -> Result<f64> {
        if self.sought.event.template().is_some_and(|template| template.length().is_some()) {
            return Ok(f64::NEG_INFINITY);
        }
        let job = Job { tolerance: Tolerance::FULL, ..job };
        let mut solution = avoid::solve(chain, matcher, RowSums::Any, &[power_of_two(FIRST_BITS)], job)?;
        // A weight that swings is at its upper limit in every run of as many lengths as there are states.
        let may_swing =
            self.sought.event.template().is_some() || self.sought.ends_in_a_boundary() || chain.finals.contains(&0.0);
        let run = if may_swing { solution.diagnostics.states + 2 } else { 1 };
        let lengths = |bits: usize| (0..run).map(|later| Length(power_of_two(bits).0 + later)).collect::<Vec<_>>();
        if may_swing {
            solution = avoid::solve(chain, matcher, RowSums::Any, &lengths(FIRST_BITS), job)?;
        }
        let largest = solution.odds.weights.iter().map(|weighed| weighed.avoid).fold(Wide::ZERO, Wide::max);
        let ln = largest.ln() / power_of_two(FIRST_BITS).to_f64();
        if solution.drift <= Tolerance::of_digits(self.settings.digits).share(1.0) * ln.abs() {
            return Ok(ln);
        } else if ln.abs() < LEAST_WHOLE_GROWTH && chain.numbers().all(|weight| weight.fract() == 0.0) {
            return Ok(0.0);
        }
        // The rate is so near 1 that its logarithm takes more digits.
        for bits in [FIRST_BITS, LAST_BITS] {
            let ln_weight = self.values(&lengths(bits))?.into_iter().fold(Wide::ZERO, Wide::max).ln();
            if ln_weight.abs() >= TELLING_LOGARITHM {
                return Ok(ln_weight / power_of_two(bits).to_f64());
            }
        }
        Ok(0.0)
    }
}

/// The logarithm of the growth for probabilities, however near 0 it is.
fn ln_survival(chain: &Chain<f64>, matcher: &Matcher, job: Job) -> Result<Wide> {
    let build = |form| Ok(job.build(chain, matcher, form, OnHit::Stop)?.for_the_long_run());
    let mut bits = FIRST_BITS;
    loop {
        let length = power_of_two(bits);
        let solution = avoid::solve_built(chain, matcher, &build, RowSums::One, std::slice::from_ref(&length), job)?;
        let ln_avoid = solution.odds.weights[0].hit_probability().complement().log10() * LN_10;
        if -ln_avoid >= TELLING_LOGARITHM.into() {
            return Ok(ln_avoid / length.to_wide());
        } else if bits == FIRST_BITS && build(Form::Recursive)?.reaching_a_hit().contains(&false) {
            return Ok(Wide::ZERO);
        } else if ln_avoid.is_zero() || !ln_avoid.is_finite() {
            return Err(Error::too_large("the hazard is too small for this chain's routes", "ask for shorter phrases"));
        }
        bits += FIRST_BITS + (-ln_avoid.exponent()).max(0.0) as usize;
    }
}
