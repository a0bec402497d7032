//! The mean and standard deviation of a count, against closed forms and raw moments in fixed point.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::Query;

use crate::oracle::{ln, occurrences};
use crate::random::{Case, config, lopsided};
use crate::*;

fn mean_and_sd(model: &Model, phrases: &[impl AsRef<str>], length: &str) -> (Wide, Wide) {
    let found = Query::new(model, phrases).unwrap().count(&length.parse().unwrap(), Some(0..=0)).unwrap();
    (found.mean, found.sd)
}

/// Binary places in the reference.
const PLACES: usize = 900;

/// The sums of 1, N and N² over some paths, each weighted by its chance.
type Sums = [IBig; 3];

fn times(row: &[Sums], matrix: &[Vec<Sums>]) -> Vec<Sums> {
    let entry = |column: usize| {
        let mut total = Sums::default();
        for (a, b) in row.iter().zip(matrix.iter().map(|row| &row[column])) {
            total[0] += &a[0] * &b[0];
            total[1] += &a[0] * &b[1] + &a[1] * &b[0];
            total[2] += &a[0] * &b[2] + 2 * &a[1] * &b[1] + &a[2] * &b[0];
        }
        total.map(|sum| sum >> PLACES)
    };
    (0..row.len()).map(entry).collect()
}

fn mean_and_variance(case: &Case, mut length: u128) -> [RBig; 2] {
    let (steps, one) = (case.oracle().automaton(&case.phrases, false), IBig::ONE << PLACES);
    let mut matrix = vec![vec![Sums::default(); steps.len()]; steps.len()];
    for (row, steps) in matrix.iter_mut().zip(&steps) {
        for (to, chance, text) in steps {
            let count = occurrences(text, &case.phrases) - occurrences(&text[..text.len() - 1], &case.phrases);
            let chance = (chance * &one).floor();
            (0..3).for_each(|power| row[*to][power] += &chance * count.pow(power as u32));
        }
    }
    let mut row = vec![Sums::default(); steps.len()];
    row[0][0] = one;
    while length > 0 {
        if length % 2 == 1 {
            row = times(&row, &matrix);
        }
        matrix = matrix.iter().map(|row| times(row, &matrix)).collect();
        length /= 2;
    }
    let [mean, square] =
        [1, 2].map(|power| RBig::from_parts(row.iter().map(|sums| &sums[power]).sum(), UBig::ONE << PLACES));
    [mean.clone(), square - mean.sqr()]
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn agrees_with_raw_moments(case in lopsided(2, 4), digits in 1..30u32, extra in 0..12u128) {
        let length = 10u128.pow(digits) + extra;
        let (mean, sd) = mean_and_sd(&case.model(), &case.phrases, &length.to_string());
        let resolution = RBig::from_parts(IBig::ONE, UBig::ONE << (PLACES / 2));
        for (got, want) in [mean, sd * sd].into_iter().zip(mean_and_variance(&case, length)) {
            if want > resolution {
                prop_assert!((got.ln() - ln(&want)).abs() < 1e-11, "{got} against {}", want.to_f64().value());
            } else {
                prop_assert!(got.ln() <= ln(&resolution), "{got} against nearly 0");
            }
        }
    }
}

#[test]
fn a_count_that_stays_bounded() {
    let model = model_file(",A,C,T\nstart,1/3,0,2/3\nA,2/21,0,19/21\nC,0,9/14,5/14\nT,0,3/5,2/5");
    for length in ["1e3", "1e19", "1e300"] {
        let (mean, sd) = mean_and_sd(&model, &["AATC"], length);
        assert_value(mean, "0.019047619047619048");
        assert_value(sd, "0.13669238185149832");
    }
}

/// The one "ab" is missing only from the text that is all a's.
#[test]
fn a_count_that_is_all_but_certain() {
    let model = model_file(",a,b\nstart,1,0\na,1/2,1/2\nb,0,1");
    for length in [100u64, 5000, 1_000_000_000_000] {
        let (mean, sd) = mean_and_sd(&model, &["ab"], &length.to_string());
        assert_value(mean, "1");
        assert_ln(sd, (length - 1) as f64 * 0.5f64.ln() / 2.0, length);
    }
}

/// Every third symbol is an a, and 1e300 leaves one over, which is an a for one start in three.
#[test]
fn a_periodic_count_varies_only_with_its_phase() {
    let model = model_file(",a,b,c,d\nstart,1/3,1/3,0,1/3\na,0,.3,.7,0\nb,0,0,0,1\nc,0,0,0,1\nd,1,0,0,0");
    let (mean, sd) = mean_and_sd(&model, &["a"], "1e300");
    assert_value(mean, "3.333333333333333e299");
    assert_ln(sd, (2f64 / 9.0).ln() / 2.0, "sd");
}

/// Both halves give a binomial count. With equal rates that is all; a gap of 2^-48 adds (n 2^-49)².
#[test]
fn a_split_chain_whose_rates_are_equal_or_nearly() {
    assert_value(mean_and_sd(&model_file(TWO_COINS), &["a", "c"], "1e60").1, "5e29");
    let (more, less, total) = ((1u64 << 47) + 1, (1u64 << 47) - 1, 1u64 << 48);
    let row = format!("0,0,{more}/{total},{less}/{total}");
    let model = model_file(&format!(",a,b,c,d\nstart,.25,.25,.25,.25\na,.5,.5,0,0\nb,.5,.5,0,0\nc,{row}\nd,{row}"));
    assert_ln(mean_and_sd(&model, &["a", "c"], "1e60").1, (1e60 / 2f64.powi(49)).ln(), "sd");
}

/// A loop of four words leaks into a line too long to square, so the count is a geometric one that the text cuts short.
/// The first count fits in the structural route's terms, and the second doesn't.
#[test]
fn a_nearly_certain_count_on_a_large_chain() {
    const LINE: usize = 4500;
    const LEAK: f64 = 1e-8;
    let mut file = String::from("context,symbol,count\n,hub,1\nhub,a,99999999\nhub,w0,1\na,b,1\nb,c,1\nc,hub,1\n");
    (0..LINE).for_each(|place| file += &format!("w{place},w{},1\n", (place + 1).min(LINE - 1)));
    let model = model_file(&file);
    for laps in [875u32, 1100] {
        let lasts = |laps: u32| (f64::from(laps) * (-LEAK).ln_1p()).exp();
        let chance = |count: u32| if count < laps { lasts(count) * LEAK } else { lasts(laps) };
        let lost: f64 = (0..laps).map(|count| chance(count) * f64::from(laps - count)).sum();
        let variance: f64 = (0..=laps).map(|count| chance(count) * (f64::from(laps - count) - lost).powi(2)).sum();
        let (mean, sd) = mean_and_sd(&model, &["hub a"], &(4 * laps).to_string());
        assert_ln(mean, (f64::from(laps) - lost).ln(), laps);
        assert_ln(sd, variance.ln() / 2.0, laps);
    }
}
