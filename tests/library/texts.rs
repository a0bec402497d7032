//! Counts over several independent texts.

use proptest::prelude::*;
use wordodds::{ObservedCounts, Query, Settings, Texts};

use crate::oracle::Big;
use crate::random::{any_case, config};
use crate::*;

/// The law of a sum, whose last class is "that many or more".
fn convolved(left: &[Big], right: &[Big]) -> Vec<Big> {
    let mut law = vec![Big::ZERO; left.len()];
    for (first, chance) in left.iter().enumerate() {
        (first..).zip(right).for_each(|(sum, other)| law[sum.min(left.len() - 1)].add(chance.times(other)));
    }
    law
}

fn repeated(law: &[Big], copies: usize) -> Vec<Big> {
    match copies {
        1 => law.to_vec(),
        _ if copies % 2 == 1 => convolved(law, &repeated(law, copies - 1)),
        _ => repeated(&convolved(law, law), copies / 2),
    }
}

fn texts(kinds: &[(usize, usize)]) -> Texts {
    kinds.iter().flat_map(|&(length, copies)| std::iter::repeat_n(length as u64, copies)).collect()
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn agree_with_convolving_each_law(
        case in any_case(2, 5),
        kinds in prop::collection::vec((prop_oneof![1..12usize, 1..260usize], prop_oneof![1..3usize, 1..300usize]), 1..4),
        wanted in prop_oneof![0..4usize, 0..160usize],
    ) {
        let each = |&(length, copies): &(usize, usize)| repeated(&case.oracle().counts(&case.phrases, length, wanted + 2), copies);
        let law = kinds.iter().map(each).reduce(|left, right| convolved(&left, &right)).unwrap();
        let model = case.model();
        let query = Query::new(&model, &case.phrases).unwrap();
        let got = query.count_over(&texts(&kinds), Some(wanted as u64..=wanted as u64)).unwrap();
        assert_ln(got.rows[0].exactly.value(), law[wanted].ln(), ("exactly", &got.summary));
        assert_ln(got.rows[0].at_least.value(), Big::sum(&law[wanted..]).ln(), ("at least", &got.summary));
        assert_ln(got.rows[0].at_most.value(), Big::sum(&law[..=wanted]).ln(), ("at most", &got.summary));
        let odds = query.odds_over(&texts(&kinds)).unwrap();
        assert_ln(odds.avoid().value(), law[0].ln(), "avoid");
        assert_ln(odds.hit().value(), Big::sum(&law[1..]).ln(), "hit");

        let alone = |length: usize| query.count(&(length as u64).into(), Some(0..=0)).unwrap();
        let total = |moment: fn(wordodds::Distribution) -> Wide| kinds.iter().map(|kind| moment(alone(kind.0)) * kind.1 as f64).sum::<Wide>();
        assert_ln(got.mean, total(|one| one.mean).ln(), "mean");
        assert_ln(got.sd, total(|one| one.sd * one.sd).ln() / 2.0, "sd");
    }
}

/// Heads are binomial however the throws are divided, and Stirling's series gives the middle term.
#[test]
fn the_middle_of_a_million_reads() {
    let coin = uniform("HT");
    for reads in [texts(&[(150, 1_000_000)]), (1..=20_000).collect()] {
        let half = reads.total_length().to_u64().unwrap() / 2;
        let row = Query::new(&coin, &["H"]).unwrap().count_over(&reads, Some(half..=half)).unwrap().rows[0];
        let middle = (std::f64::consts::PI * half as f64).powf(-0.5) * (1.0 - 1.0 / (8.0 * half as f64));
        assert_ln(row.exactly.value(), middle.ln(), "exactly");
        assert_ln(row.at_least.value(), (0.5 + middle / 2.0).ln(), "at least");
    }
}

/// A text of one letter adds no run, but sends the count by the routes for several texts.
#[test]
fn a_microsatellite_agrees_with_one_text() {
    let (lambda, run) = (model_file(LAMBDA), "A".repeat(20));
    let query = Query::new(&lambda, &[run]).unwrap();
    let (length, count) = (3_000_000_000, 300_000);
    let alone = query.count(&length.into(), Some(count..=count)).unwrap();
    let beside = query.count_over(&[length, 1].into_iter().collect(), Some(count..=count)).unwrap();
    assert_ln(beside.rows[0].at_least.value(), alone.rows[0].at_least.value().ln(), "at least");
}

#[test]
fn records_and_stretches_are_texts() {
    let dna = uniform("ACGT");
    let read = |file: &str| ObservedCounts::read(&dna, source(file), &Settings::default()).unwrap();
    let reads = read("@r1\nACGTACGTACGT\n+\nCGTAGGGGAAAA\n@r2\nCGTAA\n+\n@CGTA\n");
    assert_eq!((reads.texts().count(), reads.length(), reads.count(&["CGTA"])), (2, 17, vec![3]));
    let row = Query::new(&dna, &["CGTA"]).unwrap().count_over(reads.texts(), Some(3..=3)).unwrap().rows[0];
    assert_value(row.at_least.value(), "1.84634700417519e-6");
    let rna = read(">r\nGAUCNNGAU\nC\n>s\nuc\n");
    assert_eq!((rna.texts().count(), rna.count(&["GATC", "UC", "CG"])), (3, vec![2, 3, 0]));
}
