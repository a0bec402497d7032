//! Guessing a part's metastable sets and its stride. Any guess is safe, since the flows are checked afterwards.
//!
//! Random values are averaged by backward steps. States that mix with each other end up with the same averages, and
//! states between metastable sets with a blend. So the averages fill a simplex with a corner for each metastable set.

use dashu_base::Gcd;
use rustc_hash::FxHashMap;

use super::progress::Effort;
use crate::number::{Field, Line, Random, Real, Wide};
use crate::structure::{Backward, Part, step_work};

/// One column is the weight that the others are averages over, and one more than the corners need shows that none is
/// missed.
const COLUMNS: usize = 16;
/// A state this near to the corners' simplex shows no further metastable set: what is left of it is dying away.
const BLURRED: f64 = 1e-8;
/// A corner that is nearer than this to the others may be dying away too, and the guess then waits.
const DISTINCT: f64 = 1e-5;
/// Classes of one period count towards the stride if they carry this share of the texts that last.
const LEADING_SHARE: f64 = 1e-3;
/// A stride up to this costs little even where it is needless.
const SHORT_STRIDE: usize = 64;
const LONGEST_STRIDE: usize = 1 << 18;

type Averages = [f64; COLUMNS];

#[derive(Clone)]
pub(crate) struct MetastableSets {
    pub count: usize,
    pub stride: usize,
    /// Empty if there is one metastable set.
    of_slot: Vec<u8>,
}

fn common_multiple(one: usize, other: usize) -> usize {
    Some((one / one.gcd(other)).saturating_mul(other)).filter(|&both| both <= LONGEST_STRIDE).unwrap_or(one)
}

impl MetastableSets {
    pub const SINGLE: Self = Self { count: 1, stride: 1, of_slot: Vec::new() };

    /// One metastable set, whose stride suits the classes of the period that has most branching states.
    pub fn whole(part: &Part) -> Self {
        let is_aperiodic = part.periods.iter().all(|&period| period <= 1);
        if is_aperiodic { Self::SINGLE } else { Self::weighed(part, 1, |_| Wide::ONE) }
    }

    /// One metastable set, whose stride suits the classes that have most of the `weight`, which is given for each
    /// branching state. Only the heaviest may take the stride past `affordable`, since many small loops have a vast
    /// common period.
    pub fn weighed(part: &Part, affordable: usize, weight: impl Fn(usize) -> Wide) -> Self {
        let mut by_period: FxHashMap<u32, Wide> = FxHashMap::default();
        for (branching, &period) in part.periods.iter().enumerate().filter(|(_, period)| **period > 0) {
            *by_period.entry(period).or_insert(Wide::ZERO) += weight(branching);
        }
        let mut periods: Vec<(u32, Wide)> = by_period.into_iter().collect();
        periods.sort_by(|a, b| b.1.ln().total_cmp(&a.1.ln()).then(a.0.cmp(&b.0)));
        let leading = periods.iter().take_while(|period| period.1 >= periods[0].1 * LEADING_SHARE);
        let mut stride = periods.first().map_or(1, |heaviest| common_multiple(1, heaviest.0 as usize));
        for &(period, _) in leading {
            let both = common_multiple(stride, period as usize);
            stride = if both <= affordable.max(SHORT_STRIDE) { both } else { stride };
        }
        Self { count: 1, stride, of_slot: Vec::new() }
    }

    #[inline]
    pub fn of(&self, slot: usize) -> usize {
        self.of_slot.get(slot).map_or(0, |&set| set.into())
    }
}

/// The slot with the most `clarity`, as an anchor for its metastable set.
pub(crate) fn clearest_slot<R: Real>(part: &Part, clarity: impl Fn(usize) -> R) -> usize {
    let clearer = |best: (usize, R), slot| if clarity(slot) > best.1 { (slot, clarity(slot)) } else { best };
    part.live().fold((part.live().start, R::empty()), clearer).0
}

/// From each set's anchor, the columns of a state that is wholly in that metastable set: the rows are combined until
/// their first columns, which are the metastable sets' own, make a unit matrix.
pub(crate) fn unit_rows<F: Field>(mut rows: Vec<Vec<F>>) -> Vec<Vec<F>> {
    for set in 0..rows.len() {
        let pivot_row: Vec<F> = rows[set].iter().map(|value| value.over(&rows[set][set])).collect();
        for row in &mut rows {
            let factor = row[set].negated();
            row.iter_mut().zip(&pivot_row).for_each(|(value, own)| value.add_product(&factor, own));
        }
        rows[set] = pivot_row;
    }
    rows
}

pub(crate) struct Probe<'a, R> {
    part: &'a Part,
    backward: Backward<'a, Line<R, COLUMNS>>,
    steps: usize,
}

fn squared_distance(one: &Averages, other: &Averages) -> f64 {
    one.iter().zip(other).map(|(one, other)| (one - other).powi(2)).sum()
}

fn nearest(corners: &[Averages], averages: &Averages) -> usize {
    let distance = |&corner: &usize| squared_distance(&corners[corner], averages);
    (0..corners.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
}

/// The point that is furthest from `origin`, and its distance.
fn furthest(points: &[Averages], origin: &Averages) -> (usize, f64) {
    let distances = points.iter().map(|point| squared_distance(point, origin)).enumerate();
    distances.max_by(|a, b| a.1.total_cmp(&b.1)).map_or((0, 0.0), |(point, squared)| (point, squared.sqrt()))
}

impl<'a, R: Real> Probe<'a, R> {
    /// Estimated nanoseconds for a step, and bytes.
    pub fn cost(part: &Part) -> (f64, f64) {
        (
            step_work::<R>(part, COLUMNS),
            Backward::<Line<R, COLUMNS>>::bytes(part) + (part.width() * size_of::<Averages>()) as f64,
        )
    }

    /// The metastable sets that show after `steps`. The `probe` is kept for a later guess.
    pub fn guess(
        probe: &mut Option<Self>,
        part: &'a Part,
        steps: usize,
        effort: &mut Effort,
    ) -> Option<MetastableSets> {
        let (step_work, bytes) = Self::cost(part);
        effort.job.budget.check(0.0, bytes).ok()?;
        let probe = probe.get_or_insert_with(|| Self::new(part));
        effort.spend(step_work * steps.saturating_sub(probe.steps) as f64).ok()?;
        probe.advance_to(steps);
        probe.sets()
    }

    fn new(part: &'a Part) -> Self {
        let (mut backward, mut random) = (Backward::<Line<R, COLUMNS>>::new(part), Random::new(0));
        for slot in part.live() {
            let values = &mut backward.slots_mut()[slot].0;
            values.fill_with(|| R::narrow(random.unit().into()));
            values[0] = R::narrow(Wide::ONE);
        }
        Self { part, backward, steps: 0 }
    }

    fn advance_to(&mut self, steps: usize) {
        (self.steps..steps).for_each(|_| self.backward.step());
        self.steps = self.steps.max(steps);
    }

    /// `None` if no text from the slot lasts.
    fn averages(&self, slot: usize) -> Option<Averages> {
        let values = &self.backward.slots()[slot].0;
        (values[0] > R::empty()).then(|| std::array::from_fn(|column| (values[column] / values[0]).widen().to_f64()))
    }

    /// The slots at the simplex's corners. Each is the furthest from the span of those before it.
    fn corners(&self) -> Option<Vec<usize>> {
        let (slots, mut points): (Vec<usize>, Vec<Averages>) =
            self.part.live().filter_map(|slot| Some((slot, self.averages(slot)?))).unzip();
        let first = furthest(&points, points.first()?).0;
        let (origin, mut corners) = (points[first], vec![slots[first]]);
        points.iter_mut().flatten().zip(origin.iter().cycle()).for_each(|(value, origin)| *value -= origin);
        while corners.len() < COLUMNS {
            let (corner, distance) = furthest(&points, &[0.0; COLUMNS]);
            if distance < DISTINCT {
                return (distance < BLURRED).then_some(corners);
            }
            corners.push(slots[corner]);
            let direction = points[corner].map(|value| value / distance);
            for point in &mut points {
                let along: f64 = point.iter().zip(&direction).map(|(value, unit)| value * unit).sum();
                point.iter_mut().zip(&direction).for_each(|(value, unit)| *value -= along * unit);
            }
        }
        None
    }

    /// The metastable sets, if the averages show several and nothing else.
    fn sets(&mut self) -> Option<MetastableSets> {
        let slots = self.corners().filter(|corners| corners.len() > 1)?;
        let corners: Vec<Averages> = slots.iter().map(|&slot| self.averages(slot)).collect::<Option<_>>()?;
        let set_of = |probe: &Self, slot: usize| probe.averages(slot).map_or(0, |own| nearest(&corners, &own));
        let of_slot = (0..self.part.width()).map(|slot| set_of(self, slot) as u8).collect();

        // Metastable sets that follow each other in turn need a stride that brings each back to itself.
        self.advance_to(self.steps + 1);
        let next: Vec<usize> = slots.iter().map(|&slot| set_of(self, slot)).collect();
        let period = |set: usize| {
            let mut later = std::iter::successors(Some(next[set]), |&at| Some(next[at])).take(next.len());
            later.position(|at| at == set).map_or(1, |steps| steps + 1)
        };
        Some(MetastableSets {
            count: slots.len(),
            stride: (0..slots.len()).map(period).fold(1, common_multiple),
            of_slot,
        })
    }
}
