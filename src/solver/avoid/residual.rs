//! Collatz–Wielandt bounds on the dominant eigenvalue, from the residual of one step. They prove that the rest of the
//! power iteration is geometric.
//!
//! Let v(t) hold, for every state, the weight of the t strides that can follow it, and let x(t) be
//! the start's entry, which is the answer. Suppose that one more stride multiplies every state's
//! weight by the start's factor L, to within a *residual* e:
//!
//! ```text
//! |v(t+1) - L v(t)| <= e L max(v(t), floor v(0))
//! ```
//!
//! The floor lets a part of the chain that has died away pass. Weigh each state's inequality by the texts
//! of any j strides that end there. No such weight is negative, so
//!
//! ```text
//! |x(t+j+1) - L x(t+j)| <= e L (x(t+j) + floor x(j))
//! ```
//!
//! Call the least of x(t) Lʲ / x(j), over j up to t, the *retention*. By induction x(t+j) is at least
//! the retention times x(j) for every j, so every later factor is L to within e (1 + floor / retention).
//! (The induction's factors fall short of L by that much, which moves the bound by under a millionth.)
//! A state whose final weight is 0 has no floor, and the halves of a split chain show different
//! factors however steady each is.
//!
//! With probabilities v(t) - v(t+1) is the weight of a first hit, and the same inequalities hold with that on
//! the left and the hazard for L. That bounds the hazard's relative error, however small it is.
//!
//! In the cluster form the weights of texts are still not negative, but a correction's entry is. The
//! corrections that a text ends in sum to no more than its context's entry, so twice the largest entry
//! stands in for v(t), and they share one floor between them.

use super::cancellation::Signs;
use crate::number::{Real, Wide};

/// A residual at the level of rounding: some dozens of units in the last place.
pub(super) const TIGHT: f64 = 8e-15;
/// The most that a tail's rate may be off, relatively. That leaves a quarter of the promise for the rounding before it.
pub(super) const MAX_RATE_ERROR: f64 = 5e-12;
/// A larger residual isn't measured to the end, since it could hardly meet [`MAX_RATE_ERROR`].
pub(super) const LOOSE: f64 = 1e-12;

/// What each state's weight is judged against, if it is smaller.
#[derive(Clone, Copy)]
pub(super) struct Floors<'a> {
    /// The floor, for each unit of final weight.
    pub level: Wide,
    pub finals: &'a [f64],
    pub signs: Option<Signs>,
    /// The largest residual that is of any use.
    pub limit: f64,
}

impl Floors<'_> {
    /// How far the ratio of any state's `pair` strays from that of the `start`, relatively. The first of a pair is in
    /// multiples of `unit`. It is infinite once past the limit, and that state is then the `straggler`, which is looked
    /// at first the next time.
    pub fn residual<R: Real>(
        &self,
        pair: impl Fn(usize) -> (R, R),
        start: usize,
        unit: Wide,
        straggler: &mut usize,
    ) -> f64 {
        let mut level = R::narrow(self.level / unit);
        // A lower floor is always safe, and an infinite one is not.
        if !level.widen().is_finite() {
            level = R::narrow(f64::MAX.into());
        }
        let correction_share = self.signs.map_or(0.0, |signs| signs.correction_share);
        let (ratio, loose) = (pair(start).1 / pair(start).0, R::narrow(self.limit.into()));
        let mut worst = R::empty();
        for state in (*straggler..self.finals.len()).chain(0..*straggler) {
            let ((before, after), final_weight) = (pair(state), self.finals[state]);
            let mut floor = R::empty();
            floor.add_weighted(if final_weight > 0.0 { &final_weight } else { &correction_share }, &level);
            let error = (after - ratio * before).size();
            let scale = ratio * if before.size() > floor { before.size() } else { floor };
            // A NaN, or a negative ratio, counts as too large.
            if error.partial_cmp(&(worst * scale)).is_none_or(|order| order.is_gt()) {
                worst = error / scale.size();
                if worst.partial_cmp(&loose).is_none_or(|order| order.is_gt()) {
                    *straggler = state;
                    return f64::INFINITY;
                }
            }
        }
        if ratio >= R::empty() { worst.widen().to_f64() } else { f64::INFINITY }
    }

    /// The bound on the relative error of every later stride's rate. `peak` is the largest entry
    /// of the vector that showed `residual`, and matters only in the cluster form.
    pub fn rate_error(&self, residual: f64, retention: Wide, peak: Wide) -> f64 {
        let reach = match self.signs {
            None => Wide::ONE + self.level / retention,
            Some(signs) => (peak / signs.least_final.into() + self.level) * 2.0 / retention,
        };
        // No residual is known more finely than the rounding of the numbers that were compared.
        (reach * residual.max(f64::EPSILON / 2.0)).to_f64()
    }
}

/// `later` over `earlier`, which is a limit on the retention unless `earlier` is 0.
pub(super) fn retained(later: Wide, earlier: Wide) -> Wide {
    if earlier.is_zero() { Wide::INFINITY } else { later / earlier }
}
