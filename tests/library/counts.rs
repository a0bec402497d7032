use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{CountRow, Distribution, Query};

use crate::oracle::{Big, ln, occurrences};
use crate::random::{any_case, config};
use crate::*;

fn count(model: &Model, phrases: &[&str], length: &str, counts: std::ops::RangeInclusive<u64>) -> Distribution {
    Query::new(model, phrases).unwrap().count(&length.parse().unwrap(), Some(counts)).unwrap()
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn agrees_with_enumeration(case in any_case(4, 4), length in 0..=7usize) {
        let texts: Vec<(usize, RBig)> = case.oracle().texts(length).into_iter().map(|(text, chance)| (occurrences(&text, &case.phrases), chance)).collect();
        let expect = |value: &dyn Fn(usize) -> RBig| texts.iter().fold(RBig::ZERO, |total, (count, chance)| total + value(*count) * chance);
        let model = case.model();
        let got = Query::new(&model, &case.phrases).unwrap().count(&(length as u64).into(), Some(0..=12)).unwrap();
        let mean = expect(&RBig::from);
        assert_ln(got.mean, ln(&mean), "mean");
        assert_ln(got.sd, ln(&expect(&|count| (RBig::from(count) - &mean).sqr())) / 2.0, "sd");
        for (k, row) in got.rows.iter().enumerate() {
            assert_ln(row.exactly.value(), ln(&expect(&|count| u8::from(count == k).into())), ("exactly", k));
            assert_ln(row.at_least.value(), ln(&expect(&|count| u8::from(count >= k).into())), ("at least", k));
            assert_ln(row.at_most.value(), ln(&expect(&|count| u8::from(count <= k).into())), ("at most", k));
        }
    }

    #[test]
    fn long_texts_agree_with_stepping_the_distribution(case in any_case(2, 9), length in 300..700usize, first in 0..70usize, span in 0..12usize) {
        let (model, last) = (case.model(), first + span);
        let law = case.oracle().counts(&case.phrases, length, last + 2);
        let got = Query::new(&model, &case.phrases).unwrap().count(&(length as u64).into(), Some(first as u64..=last as u64)).unwrap();
        for (k, row) in (first..).zip(&got.rows) {
            assert_ln(row.exactly.value(), law[k].ln(), ("exactly", k, &got.summary));
            assert_ln(row.at_least.value(), Big::sum(&law[k..]).ln(), ("at least", k, &got.summary));
            assert_ln(row.at_most.value(), Big::sum(&law[..=k]).ln(), ("at most", k, &got.summary));
        }
    }
}

/// SP 800-22's overlapping template test, with the corrected probabilities.
#[test]
fn nist_overlapping_templates() {
    let rows = count(&uniform("01"), &["111111111"], "1032", 0..=5).rows;
    for (row, want) in rows.iter().zip([0.364091, 0.185659, 0.139381, 0.100571, 0.0704323]) {
        assert!((row.exactly.to_f64() / want - 1.0).abs() < 5e-6, "{row:?}");
    }
    assert_value(rows[5].at_least.value(), "0.13986544587282249192");
}

/// The values come from ball arithmetic.
#[test]
fn words_in_a_phage() {
    let lambda = model_file(LAMBDA);
    let far = count(&lambda, &["GAATTC"], "48502", 0..=400);
    assert_value(far.rows[400].at_least.value(), "9.85874277678037e-398");
    assert_value(far.mean, "16.434425813071834");
    assert_value(count(&lambda, &["GCTGGTGGCTGGTG"], "1e9", 30..=30).rows[0].at_least.value(), "4.66576931901772e-10");
    let common = count(&lambda, &["GAT"], "48502", 915..=915).rows[0];
    assert_value(common.at_least.value(), "0.118939202553114");
    assert_value(common.at_most.value(), "0.887833717580538");
}

/// Heads are binomial, and Stirling's series gives the middle term.
#[test]
fn counts_in_the_millions() {
    let heads = count(&uniform("HT"), &["H"], "2e7", 10_000_000..=10_000_000);
    let middle = (std::f64::consts::PI * 1e7).powf(-0.5) * (1.0 - 1.0 / 8e7);
    assert_ln(heads.rows[0].exactly.value(), middle.ln(), "exactly");
    assert_ln(heads.rows[0].at_least.value(), (0.5 + middle / 2.0).ln(), "at least");
    assert_ln(heads.sd, 5e6f64.sqrt().ln(), "sd");
    assert_ln(count(&uniform("HT"), &["H"], "1e30", 0..=1).sd, 5e14f64.ln(), "sd");
}

/// All but one letter is A: n ways, each with chance 3 / 4^n.
#[test]
fn a_count_next_to_the_largest() {
    let rows = count(&uniform("ACGT"), &["A"], "1e6", 999_999..=1_000_001).rows;
    assert_ln(rows[0].exactly.value(), 3e6f64.ln() - 1e6 * 4f64.ln(), "all but one");
    assert_ln(rows[1].at_least.value(), -1e6 * 4f64.ln(), "all");
    assert!(rows[2].at_least.value().is_zero());
}

/// One phrase takes the scalar equation, and beside an impossible one it takes the matrix.
#[test]
fn the_scalar_equation_agrees_with_the_matrix() {
    let english = Model::english(&ModelOptions::default().order(2)).unwrap();
    for (phrase, length, counts) in [("ing ", "1e6", 8000..=8003), ("anana", "1e7", 1..=9), ("e", "5000", 600..=600)] {
        let (alone, beside) =
            (count(&english, &[phrase], length, counts.clone()), count(&english, &[phrase, "qzq"], length, counts));
        for (alone, beside) in alone.rows.iter().zip(beside.rows) {
            assert_ln(alone.at_least.value(), beside.at_least.value().ln(), phrase);
            assert_ln(alone.at_most.value(), beside.at_most.value().ln(), phrase);
        }
    }
}

/// Half the texts hold no a, and the other half are binomial.
#[test]
fn a_split_chain_has_two_humps() {
    let split = count(&model_file(TWO_COINS), &["a"], "1e12", 0..=2);
    assert_value(split.rows[0].exactly.value(), "0.5");
    assert_value(split.mean, "2.5e11");
    assert_ln(split.sd, (6.25e22f64 + 1.25e11).sqrt().ln(), "sd");
    assert_ln(split.rows[1].exactly.value(), 1e12f64.ln() - (1e12 + 1.0) * 2f64.ln(), "exactly 1");
}

#[test]
fn a_mean_below_f64() {
    let rare = count(&uniform("a-z "), &[&format!("b{}", "a".repeat(249))], "1e6", 0..=0);
    assert_ln(rare.mean, 999_751f64.ln() - 250.0 * 27f64.ln(), "mean");
}

#[test]
fn a_certain_count_has_no_spread() {
    let every_letter = count(&model_file(TWO_LETTERS), &["a", "b"], "1e9", 0..=0);
    assert!(every_letter.sd.is_zero());
    assert_value(every_letter.mean, "1e9");
}

/// Pair frequencies like a mammal's, in which CG is rare.
const MAMMAL: &str = ",A,C,G,T\nstart,.295,.205,.205,.295\nA,.327,.173,.245,.255\nC,.349,.258,.049,.344\nG,.288,.211,.258,.243\nT,.217,.205,.25,.328";

fn one_count(model: &Model, phrases: &[&str], length: &str, wanted: u64) -> CountRow {
    count(model, phrases, length, wanted..=wanted).rows[0]
}

/// The overlap weighs 1e-40, and is still far likelier than a second occurrence apart.
#[test]
fn a_tandem_repeat_twice() {
    let repeat = "GGAGGATCGTGGAAGTATCCCTGGTCATGCGCGGCTAGCGAATACCAACCGTGCTTTATTGATCTC".repeat(2);
    assert_value(one_count(&uniform("ACGT"), &[&repeat], "5000", 2).at_least.value(), "2.97600943472340e-116");
}

#[test]
fn a_sticky_chain_at_its_edge_and_its_middle() {
    let sticky = model_file(",A,T\nstart,1/2,1/2\nA,186093/186094,1/186094\nT,1/186094,186093/186094");
    assert_value(one_count(&sticky, &["A"], "3190", 3189).exactly.value(), "5.32760245556668e-6");
    assert_value(one_count(&sticky, &["A"], "1e7", 5_000_000).exactly.value(), "5.83525784790101e-7");
}

/// One b, at either end of the a's or between them, when no b at all is 1e30 times likelier.
#[test]
fn a_count_far_less_likely_than_its_neighbour() {
    let frozen = model_file("context,symbol,count\n,a,1\n,b,1\na,a,1e30\na,b,1\nb,a,3\nb,b,1e30");
    assert_value(one_count(&frozen, &["a"], "1e8", 99_999_999).exactly.value(), "2e-30");
}

#[test]
fn the_middle_of_a_huge_count() {
    let chain = model_file(",A,T\nstart,1/5,4/5\nA,3/8,5/8\nT,9/29,20/29");
    let row = one_count(&chain, &["T"], "1000000001", 668_205_572);
    assert_value(row.exactly.value(), "2.47244075569384e-5");
    assert_value(row.at_least.value(), "0.429906041981713");
}

/// An order-4 chain in which A has the same chance after every context, so that its count is binomial.
fn steady_letter(one_in: usize) -> Model {
    let mut file = String::from("context,symbol,count\n");
    for depth in 0..=4 {
        for code in 0..1usize << (2 * depth) {
            let context: String = (0..depth).map(|place| char::from(b"ACGT"[code >> (2 * place) & 3])).collect();
            let (c, g) = (1 + code % 7, 1 + code % 11);
            for (symbol, count) in "CGT".chars().zip([c, g, 24 - c - g]) {
                file += &format!("{context},{symbol},{}\n", count * (one_in - 1));
            }
            file += &format!("{context},A,24\n");
        }
    }
    model_file(&file)
}

/// The values are binomial sums in 40 digits.
#[test]
fn the_middle_of_a_huge_count_at_a_high_order() {
    let rows = count(&steady_letter(64), &["A"], "3e9", 46_845_000..=46_876_000).rows;
    assert_value(rows[0].exactly.value(), "3.40958263858227e-9");
    assert_value(rows[0].at_most.value(), "5.00896805315721e-6");
    assert_value(rows[31_000].exactly.value(), "5.80963175199862e-5");
    assert_value(rows[31_000].at_least.value(), "0.441501432243493");
    let common = one_count(&steady_letter(4), &["A"], "3e9", 750_020_000);
    assert_value(common.exactly.value(), "1.17877262440722e-5");
    assert_value(common.at_least.value(), "0.199543208408861");
}

#[test]
fn microsatellites_and_long_runs() {
    let mammal = model_file(MAMMAL);
    for (phrase, wanted, exactly, at_least) in [
        ("A".repeat(20), 300_000, "8.27263395721391e-145237", "1.23014470949579e-145236"),
        ("CA".repeat(8), 200_000, "1.05343230982259e-242647", "1.12161539489259e-242647"),
        ("A".repeat(30), 100, "2.88271896756291e-54", "4.28339680132016e-54"),
    ] {
        let row = one_count(&mammal, &[&phrase], "3e9", wanted);
        assert_value(row.exactly.value(), exactly);
        assert_value(row.at_least.value(), at_least);
    }
}

#[test]
fn counts_that_come_in_pairs() {
    let chain = model_file("context,symbol,probability\n,X,1\nA,B,1\nB,X,1\nX,A,1/10\nX,X,9/10");
    let rows = count(&chain, &["AB", "B"], "1e6", 166_799..=166_800).rows;
    assert!(rows[0].exactly.value().is_zero());
    assert_value(rows[0].at_least.value(), "0.385616687510477");
    assert_value(rows[1].exactly.value(), "0.00167444381434833");
}

#[test]
fn between_two_humps() {
    let row = one_count(&model_file(TWO_COINS), &["ab"], "1e6", 100_000);
    assert_value(row.exactly.value(), "2.58462668378830e-83711");
    assert_value(row.at_most.value(), "0.5");
    let row = one_count(&model_file(NEARLY_SPLIT), &["aa"], "1e5", 25_100);
    assert_value(row.at_least.value(), "0.286502840744046");
}

/// Past 2⁵³ an exponent rounds, which once left a sum of such chances negative.
#[test]
fn a_sum_of_chances_whose_exponents_round() {
    let chain = model_file("context,symbol,count\n,a,10\n,b,9\na,a,4e24\na,b,3\nb,a,7\nb,b,2000");
    let row = one_count(&chain, &["a"], "4e19", 6);
    assert_ln(row.at_most.value(), -4e19 * (7.0f64 / 2000.0).ln_1p(), "at most");
}

/// Its logarithm is near -7e29, where 106 bits leave the contour no digit.
#[test]
fn a_count_out_of_reach_says_why() {
    let coin = uniform("ab");
    let asked = Query::new(&coin, &["a", "ababab"])
        .unwrap()
        .count(&"1e30".parse().unwrap(), Some(1_000_000_000..=1_000_000_000));
    let message = asked.unwrap_err().to_string();
    assert!(message.contains("can't bound its error") && message.contains("a shorter text"), "{message}");
}
