//! Cauchy's integral, along a path on which every segment is either integrated or bounded.
//!
//! In w = ln t the circle through the saddle is a line, and its lower half mirrors its upper. The line is
//! halved until each segment is negligible, or is smooth enough for Gauss's rule. When a few long gaps
//! make up the text, the integrand dies away only slowly along the line, but quickly across it. Such
//! segments are moved sideways, within discs that are shown to hold no pole.

use rayon::prelude::*;
use twofloat::TwoFloat;
use twofloat::consts::PI;

use super::gauss;
use super::saddle::{MOST_HALVINGS, Peak};
use super::series::Series;
use crate::number::{Ball, Estimate, Length, Ring, Weight, Wide};
use crate::solver::route::{Account, Tolerance};

/// A segment moves by this many half-lengths, which keeps it within the disc of two.
const SHIFT: f64 = 1.5;
/// A segment over which the integrand turns by fewer radians than this gains nothing by moving.
const LEAST_TURNING: f64 = 4.0;
/// How far the double word for π may be from it.
const PI_ERROR: f64 = 1e-31;
/// A disc costs this many points.
const DISC_COST: f64 = 1.5;

#[derive(Clone, Copy)]
struct Point {
    re: TwoFloat,
    im: TwoFloat,
}

impl Point {
    fn ball(self) -> Ball {
        Ball::new(self.re, self.im)
    }

    fn moved(self, shift: f64) -> Self {
        Self { re: self.re + shift, ..self }
    }
}

#[derive(Clone, Copy)]
struct Segment(Point, Point);

impl Segment {
    fn middle(self) -> Point {
        Point { re: (self.0.re + self.1.re) * 0.5, im: (self.0.im + self.1.im) * 0.5 }
    }

    fn centre(self) -> Ball {
        self.0.ball().plus(&self.1.ball()).times(&0.5.into())
    }

    fn half_length(self) -> f64 {
        (self.1.re - self.0.re).hi().hypot((self.1.im - self.0.im).hi()) / 2.0
    }
}

/// What becomes of a segment, with the error of doing so.
#[derive(Clone, Copy)]
enum Fate {
    Dropped(Wide),
    Integrated(Wide),
    Moved(f64),
}

/// A series over tⁿ, as a multiple of its value where t is real.
pub(super) struct Integrand<'a> {
    series: Series<'a>,
    length: Ball,
    place: TwoFloat,
    /// See [`Series::balance`].
    balance: Wide,
}

impl<'a> Integrand<'a> {
    pub fn new(series: Series<'a>, length: &Length, place: TwoFloat) -> Option<Self> {
        let balance = series.balance(&Ball::new(place, 0.0.into()))?;
        Some(Self { series, length: Ball::from_length(length), place, balance })
    }

    fn origin(&self) -> Ball {
        Ball::new(self.place, 0.0.into())
    }

    /// t⁻ⁿ, less the factor that [`Self::estimates`] puts back, since that one's exponent may have no digits to spare.
    fn power(&self, w: &Ball) -> Ball {
        self.origin().minus(w).times(&self.length).exp()
    }

    fn over_disc(&self, centre: &Ball, reach: f64) -> Option<Ball> {
        if reach > 1.0 {
            return None;
        }
        let power = self.power(centre).sloped((-self.length.re().to_f64() * reach).into());
        Some(self.series.bound(centre, reach, self.balance)?.times(&power))
    }

    /// The chances from their integrals, and from an error that is in the first row's units.
    fn estimates(&self, integrals: &[Ball], error: Wide) -> Vec<Estimate> {
        let logarithm = self.origin().negated().times(&self.length);
        // Where the ball has lost its digits, the logarithm is so large that it alone is promised.
        let scale = match logarithm.exp() {
            scale if scale.blur() < 1.0 => scale,
            _ => Wide::exp(logarithm.re().to_f64()).into(),
        };
        let mut error = error * scale.bound();
        let estimate = |integral: &Ball| {
            let chance = integral.times(&scale);
            let found = Estimate { value: chance.im(), error: chance.error() + error };
            error = error / self.balance;
            found
        };
        integrals.iter().map(estimate).collect()
    }

    /// The size at the saddle, which no coefficient can exceed since none is negative.
    fn height(&self) -> Option<Wide> {
        Some(self.series.bound(&self.origin(), 0.0, self.balance)?.bound())
    }

    /// Zeros, each with an error that is a bound on the chance.
    pub fn upper_bounds(&self) -> Option<Vec<Estimate>> {
        Some(self.estimates(&vec![Ball::ZERO; self.series.event.rows()], self.height()?))
    }

    /// Each row's chance. A segment may cost `precision` times the area of the peak.
    pub fn integrate(&self, peak: &Peak, precision: f64, budget: &mut Account) -> Option<Vec<Estimate>> {
        if self.series.first_row(&self.origin(), 0.0)?.0.blur() >= Tolerance::MOST_ERROR {
            // Rounding has taken the peak's own digits, and no path can bring them back.
            return self.upper_bounds();
        }
        let rows = self.series.event.rows();
        let allowance = self.height()? * peak.width * (precision / rows as f64);
        let doublings = std::iter::successors(Some(2.0 * peak.width), |angle| Some(2.0 * angle));
        let angles = [0.0].into_iter().chain(doublings.take_while(|&angle| angle < 2.0)).map(TwoFloat::from);
        let line: Vec<Point> = angles.chain([PI]).map(|im| Point { re: self.place, im }).collect();

        let first_pass = self.decide(segments(&line), allowance, true, budget)?;
        let mut decided = self.decide(detours(&first_pass), allowance, false, budget)?;
        let last_shift = if let Some(&(_, Fate::Moved(shift))) = first_pass.last() { shift } else { 0.0 };
        let end = Point { re: self.place, im: PI }.moved(last_shift);
        let mut error = self.over_disc(&end.ball(), PI_ERROR)?.bound() * PI_ERROR;
        decided.extend(first_pass);

        let mut panels = Vec::new();
        for (segment, fate) in decided {
            if let Fate::Dropped(cost) | Fate::Integrated(cost) = fate {
                error += cost;
            }
            if let Fate::Integrated(_) = fate {
                panels.push(segment);
            }
        }
        budget.spend((panels.len() * gauss::NODES) as f64 * self.series.values_work())?;
        let mut integrals = vec![Ball::ZERO; rows];
        for panel in panels {
            self.add_panel(panel, &mut integrals)?;
        }
        let over_pi = Ball::rounded(PI).inverse()?;
        integrals.iter_mut().for_each(|integral| *integral = integral.times(&over_pi));
        Some(self.estimates(&integrals, error * over_pi.re()))
    }

    fn add_panel(&self, panel: Segment, integrals: &mut [Ball]) -> Option<()> {
        let (centre, half) = (panel.centre(), panel.1.ball().minus(&panel.0.ball()).times(&0.5.into()));
        let terms = gauss::RULE.par_iter().map(|(node, weight)| {
            let w = centre.plus(&half.times(node));
            self.series.values(&w, &self.power(&w).times(&half).times(weight))
        });
        for values in terms.collect::<Option<Vec<_>>>()? {
            integrals.iter_mut().zip(values).for_each(|(integral, value)| *integral = integral.plus(&value));
        }
        Some(())
    }

    /// Halves the segments until each has a fate, and keeps their order.
    fn decide(
        &self,
        segments: Vec<Segment>,
        allowance: Wide,
        may_move: bool,
        budget: &mut Account,
    ) -> Option<Vec<(Segment, Fate)>> {
        let mut path: Vec<(Segment, Option<Fate>)> = segments.into_iter().map(|segment| (segment, None)).collect();
        for _ in 0..MOST_HALVINGS {
            let open: Vec<&mut (Segment, Option<Fate>)> = path.iter_mut().filter(|part| part.1.is_none()).collect();
            if open.is_empty() {
                return path.into_iter().map(|(segment, fate)| Some((segment, fate?))).collect();
            }
            // About two discs decide a segment.
            budget.spend(2.0 * DISC_COST * open.len() as f64 * self.series.work())?;
            open.into_par_iter().for_each(|part| part.1 = self.fate(part.0, allowance, may_move));
            let halved = |(segment, fate): (Segment, Option<Fate>)| match fate {
                Some(_) => vec![(segment, fate)],
                None => {
                    vec![(Segment(segment.0, segment.middle()), None), (Segment(segment.middle(), segment.1), None)]
                }
            };
            path = path.into_iter().flat_map(halved).collect();
        }
        None
    }

    fn fate(&self, segment: Segment, allowance: Wide, may_move: bool) -> Option<Fate> {
        let (centre, half_length) = (segment.centre(), segment.half_length());
        let area = |disc: Ball| disc.bound() * (2.0 * half_length);
        // Only the segment itself matters for its size, but the rule's error and a move need the whole disc.
        let line = if segment.0.re == segment.1.re { centre.upright() } else { centre };
        let narrow = self.over_disc(&line, half_length)?;
        if area(narrow) <= allowance {
            return Some(Fate::Dropped(area(narrow)));
        }
        let rule_error = self.over_disc(&centre, 2.0 * half_length)?.bound() * half_length * gauss::ERROR;
        if rule_error <= allowance {
            return Some(Fate::Integrated(rule_error));
        }
        let turning = narrow.slope().re;
        if !may_move || !turning.is_finite() || turning.abs() < LEAST_TURNING {
            return None;
        }
        let shift = -turning.signum() * SHIFT * half_length;
        let there = self.over_disc(&line.plus(&shift.into()), half_length)?;
        (area(there) <= allowance).then_some(Fate::Moved(shift))
    }
}

fn segments(points: &[Point]) -> Vec<Segment> {
    points.windows(2).map(|ends| Segment(ends[0], ends[1])).collect()
}

/// The paths that stand in for the moved segments: out, along and back. Neighbours that move the same way don't come
/// back.
fn detours(path: &[(Segment, Fate)]) -> Vec<Segment> {
    let shift_of = |index: usize| match path.get(index) {
        Some(&(_, Fate::Moved(shift))) => shift,
        _ => 0.0,
    };
    let shared = |own: f64, other: f64| other.clamp(own.min(0.0), own.max(0.0));
    let mut detours = Vec::new();
    for (index, &(Segment(from, to), _)) in path.iter().enumerate().filter(|&(index, _)| shift_of(index) != 0.0) {
        let shift = shift_of(index);
        let before = shared(shift, index.checked_sub(1).map_or(0.0, shift_of));
        // The mirror image goes on from the last segment.
        let after = shared(shift, shift_of((index + 1).min(path.len() - 1)));
        detours.extend(segments(&[from.moved(before), from.moved(shift), to.moved(shift), to.moved(after)]));
    }
    detours.retain(|segment| segment.half_length() > 0.0);
    detours
}
