//! The generating function against stepping and squaring in many digits, on an automaton built from the definition.

use dashu_ratio::RBig;
use num_complex::Complex64 as Complex;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::model::{Chain, State};
use crate::number::{Precise, Ring, Weight, complex_exp_m1, complex_ln_1p};
use crate::phrase::encoded;
use crate::solver::odds::Chance;
use crate::solver::route::Tolerance;
use crate::solver::scalar::{Renewal, Scalar, Scratch, Verdict};
use crate::symbols::Symbol;
use crate::{Model, ModelOptions, Source};

type Big = [Precise; 2];

/// Enough for an excess over 1 of 1e-150 to keep its digits.
const BITS: usize = 640;
/// What those bits lose over the longest text.
const REFERENCE_ERROR: f64 = 1e-180;

fn big(x: f64) -> Precise {
    Precise::new(&RBig::try_from(x).unwrap(), BITS)
}

fn add_product(total: &mut Big, [a, b]: &Big, [c, d]: &Big) {
    total[0] = total[0].plus(&a.times(c)).plus(&b.times(d).negated());
    total[1] = total[1].plus(&a.times(d)).plus(&b.times(c));
}

/// The steps between pairs of a model state and a matched prefix: from, to, weight, and whether the phrase ends.
fn automaton(chain: &Chain<f64>, phrase: &[Symbol]) -> (usize, Vec<(usize, usize, Precise, bool)>) {
    let mut states: Vec<(State, usize)> = vec![(chain.shape.start(), 0)];
    let (mut steps, mut from) = (Vec::new(), 0);
    while let Some(&(state, matched)) = states.get(from) {
        let symbols = 0..chain.shape.alphabet_size as Symbol;
        let fraction = |symbol| RBig::try_from(chain.step(state, symbol).0).unwrap();
        let total = symbols.clone().fold(RBig::ZERO, |total, symbol| total + fraction(symbol));
        for symbol in symbols {
            let next = chain.step(state, symbol).1;
            let text = [&phrase[..matched], &[symbol]].concat();
            let longest = (0..phrase.len()).rev().find(|&length| text.ends_with(&phrase[..length])).unwrap();
            if !states.contains(&(next, longest)) {
                states.push((next, longest));
            }
            let to = states.iter().position(|&known| known == (next, longest)).unwrap();
            steps.push((from, to, Precise::new(&(fraction(symbol) / &total), BITS), text == phrase));
        }
        from += 1;
    }
    (states.len(), steps)
}

fn exact(chain: &Chain<f64>, phrase: &[Symbol], ln_z: Complex, length: u64) -> Complex {
    let (states, steps) = automaton(chain, phrase);
    let gain = complex_exp_m1(ln_z);
    let (one, z) = ([big(1.0), big(0.0)], [big(gain.re).plus(&big(1.0)), big(gain.im)]);
    let zeros = vec![[big(0.0), big(0.0)]; states];
    let steps: Vec<(usize, usize, Big)> = steps
        .into_iter()
        .map(|(from, to, weight, ends)| {
            (from, to, if ends { &z } else { &one }.clone().map(|part| part.times(&weight)))
        })
        .collect();
    let step = |values: &[Big]| {
        let mut next = zeros.clone();
        steps.iter().for_each(|(from, to, weight)| add_product(&mut next[*from], weight, &values[*to]));
        next
    };
    let mut values = vec![one.clone(); states];
    if length <= 5000 {
        (0..length).for_each(|_| values = step(&values));
    } else {
        let unit = |state: usize| (0..states).map(|row| [big(f64::from(row == state)), big(0.0)]).collect::<Vec<_>>();
        let mut columns: Vec<Vec<Big>> = (0..states).map(|state| step(&unit(state))).collect();
        let apply = |columns: &[Vec<Big>], values: &[Big]| {
            let mut next = zeros.clone();
            for (column, value) in columns.iter().zip(values) {
                next.iter_mut().zip(column).for_each(|(total, entry)| add_product(total, entry, value));
            }
            next
        };
        for bit in 0..=length.ilog2() {
            if length >> bit & 1 == 1 {
                values = apply(&columns, &values);
            }
            columns = columns.iter().map(|column| apply(&columns, column)).collect();
        }
    }
    let [re, im] = &values[0];
    let excess = Complex::new(re.plus(&big(-1.0)).to_wide().to_f64(), im.to_wide().to_f64());
    if excess.norm() < 0.5 {
        return complex_ln_1p(excess);
    }
    let (re, im) = (re.to_wide(), im.to_wide());
    let size = (re * re + im * im).sqrt();
    Complex::new(size.ln(), (im / size).to_f64().atan2((re / size).to_f64()))
}

fn prepared(model: &Model, phrase: &str) -> (Vec<Symbol>, Renewal) {
    let symbols = encoded(&model.alphabet, phrase).unwrap();
    let renewal = Scalar::new(&model.chain, &[], Tolerance::FULL, 1 << 30).unwrap().renewal(&symbols).unwrap();
    (symbols, renewal)
}

/// Checks the value against its bound, and gives the bound relative to the value.
fn check(model: &Model, phrase: &str, ln_z: Complex, length: u64) -> Option<f64> {
    check_with_drift(model, phrase, ln_z, length, 0.0)
}

/// The same, where each of the sweep's steps may move the limit by a relative `drift`.
fn check_with_drift(model: &Model, phrase: &str, ln_z: Complex, length: u64, drift: f64) -> Option<f64> {
    let (symbols, renewal) = prepared(model, phrase);
    let (got, bound) = renewal.ln_generating(ln_z, &length.into())?;
    let mut miss = got - exact(&model.chain, &symbols, ln_z, length);
    miss.im -= (miss.im / std::f64::consts::TAU).round() * std::f64::consts::TAU;
    // The bound leaves out the rounding of the phrase's weight, which is half a unit for each factor at worst.
    let weight_rounding = (phrase.len() as f64 * f64::EPSILON / 2.0 + renewal.head.terms() as f64 * drift) * got.norm();
    assert!(
        miss.norm() <= bound + weight_rounding + REFERENCE_ERROR,
        "{phrase} at {ln_z}, {length}: {got} ± {bound:e} misses by {miss:e}"
    );
    Some(bound / got.norm())
}

fn coin() -> Model {
    Model::uniform("HT", &ModelOptions::default()).unwrap()
}

fn model_file(text: &str) -> Model {
    Model::from_file(Source::from_bytes("chain", text), &ModelOptions::default()).unwrap()
}

fn sticky() -> Model {
    model_file(",A,B\nstart,.1,.9\nA,.8,.2\nB,.35,.65")
}

/// A row of three chances, which are often lopsided.
fn any_row() -> impl Strategy<Value = String> {
    let weight = prop_oneof![4 => 1..20u64, 1 => Just(0), 1 => (2..12u32).prop_map(|power| 10u64.pow(power))];
    [weight.clone(), weight.clone(), weight].prop_filter_map("an empty row", |weights| {
        let total: u64 = weights.iter().sum();
        (total > 0).then(|| weights.map(|weight| format!("{weight}/{total}")).join(","))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn stays_within_its_bound_on_random_chains(
        [start, a, b, c] in [any_row(), any_row(), any_row(), any_row()],
        (unit, symbols) in ("[ABC]{1,4}", 1..9usize),
        (scale, ln_size, angle) in (-8..3i32, -3.0..3.0f64, -3.0..3.0f64),
        length in prop_oneof![20..300u64, 10_000..4_000_000_000u64],
    ) {
        let model = model_file(&format!(",A,B,C\nstart,{start}\nA,{a}\nB,{b}\nC,{c}"));
        let phrase: String = unit.chars().cycle().take(symbols).collect();
        let ln_z = Complex::new(ln_size, angle) * 10f64.powi(scale);
        // A lopsided chain takes many steps before its states have a part to share.
        check_with_drift(&model, &phrase, ln_z, length, f64::EPSILON / 2.0);
    }
}

#[test]
fn stays_within_its_bound_all_round_a_circle() {
    let mut answered = 0;
    for (model, phrase) in [(coin(), "HTHHTH"), (coin(), "HHHHH"), (sticky(), "ABAAB"), (sticky(), "BBBBBB")] {
        for (ln_size, angle) in [(-300.0, 1.0), (-0.5, 3.0), (-0.01, 0.2), (1e-9, 1e-9), (0.2, 0.0), (0.3, 2.0)] {
            for length in [30, 400, 1 << 20] {
                answered += usize::from(check(&model, phrase, Complex::new(ln_size, angle), length).is_some());
            }
        }
    }
    assert!(answered >= 36, "{answered}");
}

#[test]
fn is_tight_for_a_large_mean() {
    assert!(check(&coin(), "HHTHT", Complex::new(1e-4, 2e-4), 3_000_000_000).unwrap() < 8e-16);
    assert!(check(&sticky(), "ABAAB", Complex::new(1e-4, 2e-4), 3_000_000_000).unwrap() < 8e-16);
}

#[test]
fn a_faint_overlap_counts_at_a_large_mark() {
    let model = Model::uniform("ABCDEFGHIJKLMNOPQRSTUVWXYZ012345", &ModelOptions::default()).unwrap();
    let phrase = "ABCDEFGHIJKLMNOPQRSTU".repeat(2);
    // The overlap weighs 2^-105, and z makes that a quarter.
    let ln_z = Complex::new(103.0 * std::f64::consts::LN_2, 0.7);
    assert!(check(&model, &phrase, ln_z, 1000).unwrap() < 1e-14);
}

#[test]
fn a_run_is_answered_near_where_its_overlaps_run_away() {
    let model = Model::uniform("ACGTUVWX", &ModelOptions::default()).unwrap();
    for angle in [0.0, 1e-4, 0.01, 3.0] {
        let ln_z = Complex::new((8.0 * 0.998f64).ln(), angle);
        assert!(check(&model, &"A".repeat(10), ln_z, 3_000_000_000).unwrap() < 1e-12);
    }
}

#[test]
fn a_weight_below_the_range_of_f64_counts_at_a_large_mark() {
    let (model, phrase) = (coin(), "H".repeat(1099) + "T");
    let (value, _) = prepared(&model, &phrase).1.ln_generating(Complex::from(300.0), &1_000_000.into()).unwrap();
    // It can't overlap itself, so this is z times the mean, to first order in a number near 1e-195.
    let want = (300.0 - 1100.0 * std::f64::consts::LN_2).exp() * (1_000_000.0 - 1099.0);
    assert!((value / want - 1.0).norm() < 1e-12, "{value}");
}

#[test]
fn a_wait_is_not_exponential_if_the_opening_favours_the_phrase() {
    let hazard = |start: &str| {
        let rows = ["A", "B", "C"].map(|context| format!("{context},1e-60,.5,.5")).join("\n");
        prepared(&model_file(&format!(",A,B,C\nstart,{start}\n{rows}")), "ABBC").1.hazard_if_rare()
    };
    assert!((hazard("0,.5,.5").unwrap().to_f64() / 1.25e-61 - 1.0).abs() < 1e-14);
    // One text in eight starts with the phrase.
    assert_eq!(hazard("1,0,0"), None);
}

#[test]
fn common_letters_need_no_general_engine() {
    let model = Model::english(&ModelOptions::default()).unwrap();
    let scalar =
        Scalar::new(&model.chain, &[20, 60, 100, 1_000_000].map(Into::into), Tolerance::FULL, 1 << 30).unwrap();
    for letter in ["i", "t", "a", "o", "r"] {
        let (symbols, mut hits) = (encoded(&model.alphabet, letter).unwrap(), [Chance::IMPOSSIBLE; 4]);
        assert!(scalar.solve(&symbols, &mut Scratch::default(), &mut hits) == Verdict::Solved, "{letter}");
    }
}
