//! The real t at which G(t) / tⁿ is least. That least value bounds the coefficient of tⁿ, and the
//! integrand peaks there. Any other t would give the same integral, so nothing here affects the result.

use twofloat::TwoFloat;

use super::series::Series;
use crate::number::{Ball, Weight, Wide};
use crate::solver::route::Account;

/// The logarithm of t goes no further from 0 than two to this power, far past any ratio of two weights.
const LARGEST_EXPONENT: i32 = 16;
/// A mean length this near to n will do. For the largest count, the mean only tends to n.
const NEAR_ENOUGH: f64 = 0.3;
/// The search stops once the logarithm of the bound is within this of its least.
const LOSS: f64 = 0.2;
/// More halvings than this would pass the digits of a double word.
pub(super) const MOST_HALVINGS: usize = 100;
/// The disc that gives a derivative is this small beside 1 / n, the finest scale of the integrand.
const PROBE: f64 = 1e-6;

pub(super) enum Saddle {
    /// The series is exactly 0.
    Vanishes,
    /// The bound still falls at this ln t, so the event is probably impossible.
    Beyond(TwoFloat),
    At(Peak),
}

pub(super) struct Peak {
    /// ln t.
    pub place: TwoFloat,
    /// About the angle over which the integrand falls away.
    pub width: f64,
}

pub(super) struct Search<'a, 'b> {
    pub series: Series<'a>,
    pub length: f64,
    pub budget: &'a mut Account<'b>,
}

impl Search<'_, '_> {
    fn value(&mut self, place: TwoFloat) -> Option<Option<Ball>> {
        self.budget.spend(self.series.work())?;
        let found = self.series.first_row(&Ball::new(place, 0.0.into()), PROBE / self.length);
        Some(found.and_then(|(value, converges)| converges.then_some(value)))
    }

    /// The derivative of ln(G / tⁿ) in ln t, which rises with t and is infinite past the radius of convergence.
    fn excess(&mut self, place: TwoFloat) -> Option<f64> {
        Some(match self.value(place)?.filter(|value| value.re() > Wide::ZERO) {
            Some(value) => (value.slope().re / PROBE - 1.0) * self.length,
            None => f64::INFINITY,
        })
    }

    /// The least power of two, up to two to the `largest`, at which `holds`; it must go on holding from there.
    fn least_step(&mut self, largest: i32, holds: impl Fn(&mut Self, f64) -> Option<bool>) -> Option<f64> {
        let (mut low, mut high) = (-(self.length.log2() as i32) - 4, largest);
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if holds(self, 2f64.powi(middle))? { &mut high } else { &mut low }) = middle;
        }
        Some(2f64.powi(high))
    }

    /// `None` if the budget runs out, or the place can't be resolved.
    pub fn run(mut self) -> Option<Saddle> {
        // Every series converges at t = 1/e.
        if self.value((-1.0).into())??.is_zero() {
            return Some(Saddle::Vanishes);
        }
        let at_one = self.excess(0.0.into())?;
        let mut place = TwoFloat::from(0.0);
        if at_one.abs() > NEAR_ENOUGH {
            let direction = -at_one.signum();
            let is_past = |search: &mut Self, distance: f64| {
                Some(direction * search.excess((direction * distance).into())? >= -NEAR_ENOUGH)
            };
            let distance = self.least_step(LARGEST_EXPONENT, is_past)?;
            if !is_past(&mut self, distance)? {
                return Some(Saddle::Beyond((direction * distance).into()));
            }
            place = self.bisect((direction * distance).min(0.0).into(), (direction * distance).max(0.0).into())?;
        }
        let here = self.excess(place)?;
        let width = self.least_step(0, |search, step| Some((here - search.excess(place - step)?) * step >= 1.0))?;
        Some(Saddle::At(Peak { place, width }))
    }

    fn bisect(&mut self, mut low: TwoFloat, mut high: TwoFloat) -> Option<TwoFloat> {
        for _ in 0..MOST_HALVINGS {
            let middle = (low + high) * 0.5;
            let excess = self.excess(middle)?;
            *(if excess > 0.0 { &mut high } else { &mut low }) = middle;
            // The function is convex, so its slope times the bracket bounds what is left to gain.
            if excess.abs() <= NEAR_ENOUGH || excess.abs() * (high - low).hi() <= LOSS {
                return Some(middle);
            }
        }
        None
    }
}
