//! The law of total variance, applied to the squares of a matrix of [`Paths`].
//!
//! It computes the mean and the variance on any chain: transient, periodic, split or sticky. It stops once a stride is
//! long enough for the chain to forget all but its class and phase.
//!
//! - **Bound.** An allowance for rounding, since `paths` shows that nothing cancels.
//! - **Cost.** states³ for each doubling, up to the logarithm of the mixing time and not of the length.
//! - **Declines** a chain with two classes whose rates are too close for 53 bits.

use dashu_base::Gcd;
use dashu_int::UBig;

use super::Moments;
use super::paths::Paths;
use super::product::product;
use crate::algebra::{Components, Square, by_binary_powers};
use crate::number::{Length, Wide};
use crate::solver::route::{Job, Outcome};
use crate::transfer::Transfer;

/// Rows that agree this well, entry by entry, agree to its square after two strides: well within rounding.
const AGREEMENT: f64 = 1e-9;
/// The variance involves two places in a text, so four strides leave two in which the chain only forgets.
const DOUBLINGS_AFTER_AGREEMENT: usize = 2;
/// The share of the answer that texts which haven't reached a closed class may be worth, and be left out.
const NEGLIGIBLE: f64 = 1e-16;
/// The rounding in a mean, relative to the spread of the counts that it averages.
const MEAN_ROUNDING: f64 = 1e-15;
/// Doublings enough for a chain that mixes in a million steps.
const USUAL_DOUBLINGS: usize = 30;
const NANOSECONDS_PER_TERM: f64 = 3.0;
/// Two matrices of paths, and one's copy in plain floats.
const BYTES_PER_ENTRY: f64 = 200.0;

/// States that all reach each other and no others, in the groups that the chain visits in turn.
type ClosedClass = Vec<Vec<usize>>;

/// Estimated nanoseconds and bytes.
pub(super) fn cost(states: usize, length: &Length) -> (f64, f64) {
    (doubling_cost(states) * length.bits().min(USUAL_DOUBLINGS) as f64, BYTES_PER_ENTRY * (states as f64).powi(2))
}

fn doubling_cost(states: usize) -> f64 {
    NANOSECONDS_PER_TERM * (states as f64).powi(3)
}

fn closed_classes(step: &Square<Paths>) -> Vec<ClosedClass> {
    let edges = |from: usize| (0..step.len()).filter(move |&to| !step[from][to].is_empty()).map(|to| (to, 1));
    let components = Components::of(step.len(), edges);
    let by_phase = |class: usize| {
        let mut phases = vec![Vec::new(); components.periods[class] as usize];
        components
            .members(class)
            .iter()
            .for_each(|&state| phases[components.phase(state as usize)].push(state as usize));
        phases
    };
    components.closed(edges).map(by_phase).collect()
}

pub(super) fn by_squares(transfer: &Transfer<f64>, length: &Length, job: Job) -> Outcome<Moments> {
    let step = transfer.marked_rows(|weight, count| Paths::certain(weight.into(), count));
    let (classes, largest_count) = (closed_classes(&step), length.to_wide() * f64::from(transfer.most_marks()));
    let period = classes.iter().map(|class| UBig::from(class.len())).fold(UBig::ONE, least_common_multiple);
    let nothing = vec![vec![Paths::certain(Wide::ONE, 0)]; transfer.states];
    let ending = power_times(&step, &(&length.0 % &period), nothing);
    let matrix = if period.is_one() { step } else { power_times(&step, &(&period - 1u8), step.clone()) };
    let mut text = Text { matrix, strides: &length.0 / &period, stride: Length(period).to_wide(), ending };
    let mut doublings_in_agreement = 0;
    loop {
        if text.strides <= UBig::ONE {
            return Ok(moments(&power_times(&text.matrix, &text.strides, text.ending)[transfer.start][0]));
        }
        if doublings_in_agreement >= DOUBLINGS_AFTER_AGREEMENT {
            let Extrapolated { moments, transient, rounding } = text.extrapolate(&classes, transfer.start);
            let left_out = transient * largest_count;
            if left_out <= moments.mean * NEGLIGIBLE && left_out * largest_count <= moments.variance * NEGLIGIBLE {
                return moments.if_within(rounding, job.tolerance);
            }
        } else if text.rows_agree(&classes) {
            doublings_in_agreement += 1;
        }
        job.budget.spend(doubling_cost(transfer.states))?;
        text.double_stride();
    }
}

/// A text as some equal strides, each a multiple of every period, and an ending.
struct Text {
    /// The paths of one stride.
    matrix: Square<Paths>,
    strides: UBig,
    /// The symbols in one.
    stride: Wide,
    /// A single column.
    ending: Square<Paths>,
}

struct Extrapolated {
    moments: Moments,
    /// The chance of the texts that were left out.
    transient: Wide,
    /// What rounding in the classes' rates can add to the variance.
    rounding: Wide,
}

impl Text {
    fn double_stride(&mut self) {
        if &self.strides % 2u8 == 1 {
            self.ending = product(&self.matrix, &self.ending);
        }
        self.matrix = product(&self.matrix, &self.matrix);
        self.strides >>= 1;
        self.stride = self.stride * 2.0;
    }

    /// Whether all states of a phase have one row. The rows of every later power are averages of these.
    fn rows_agree(&self, classes: &[ClosedClass]) -> bool {
        let agree = |(one, other): (&Paths, &Paths)| (one.weight - other.weight).abs() <= one.weight * AGREEMENT;
        let mut phases = classes.iter().flatten();
        phases.all(|phase| phase.iter().all(|&state| self.matrix[phase[0]].iter().zip(&self.matrix[state]).all(agree)))
    }

    /// The first and the last stride are taken in full. Each one between them adds the same mean and variance: those
    /// of the paths that return to their state, as what the two ends of a stride contribute is independent.
    fn extrapolate(&self, classes: &[ClosedClass], start: usize) -> Extrapolated {
        let (first, last) = (&self.matrix[start], product(&self.matrix, &self.ending));
        let between = &self.strides - 2u8;
        let mut is_transient = vec![true; first.len()];
        let (mut by_class, mut mean_errors) = (Vec::new(), Vec::new());
        for class in classes {
            let states = || class.iter().flatten().copied();
            states().for_each(|state| is_transient[state] = false);
            let ends: Vec<Paths> = states().map(|state| first[state].then(&last[state][0])).collect();
            let returns: Vec<Paths> = states().map(|state| self.matrix[state][state].clone()).collect();
            let gain = Paths::pooled(&returns);
            let spread = gain.variance.min((gain.variance * self.stride).sqrt());
            mean_errors.push(spread * Length(between.clone()).to_wide() * MEAN_ROUNDING);
            by_class.push(Paths::pooled(&ends).then(&gain.repeated(&between)));
        }
        Extrapolated {
            moments: moments(&Paths::pooled(&by_class)),
            transient: (0..first.len()).filter(|&state| is_transient[state]).map(|state| first[state].weight).sum(),
            rounding: rounding_between(&by_class, &mean_errors),
        }
    }
}

/// The variance holds the square of the gap between each two classes' means. This bounds the error in those squares.
fn rounding_between(classes: &[Paths], mean_errors: &[Wide]) -> Wide {
    let mut total = Wide::ZERO;
    for (index, one) in classes.iter().enumerate() {
        for (other, &other_error) in classes[..index].iter().zip(mean_errors) {
            let gap = (one.mean_above(&other.whole) - other.fraction).abs();
            let error = mean_errors[index] + other_error;
            total += one.weight * other.weight * error * (gap * 2.0 + error);
        }
    }
    total
}

fn moments(paths: &Paths) -> Moments {
    Moments { mean: paths.mean(), variance: paths.variance }
}

/// `matrix` to the power `exponent`, times `right`.
fn power_times(matrix: &Square<Paths>, exponent: &UBig, right: Square<Paths>) -> Square<Paths> {
    let (mut products, multiply) =
        ([right], |power: &Square<Paths>, right: &mut Square<Paths>| *right = product(power, right));
    by_binary_powers(
        matrix.clone(),
        &[Length(exponent.clone())],
        &mut products,
        |power| product(power, power),
        multiply,
    );
    let [product] = products;
    product
}

fn least_common_multiple(one: UBig, other: UBig) -> UBig {
    let divisor = (&one).gcd(&other);
    one * other / divisor
}
