//! Counting records, against a plain convolution, one record at a time.

use proptest::prelude::*;
use wordodds::{Matching, Model, ObservedCounts, Query, Score, Settings, Syntax, Table, Wide};

use crate::oracle::occurrences;
use crate::random::{config, lopsided};
use crate::*;

/// The chance of each number of successes, from each trial's chances of failing and of succeeding. No term is negative.
fn convolved(trials: &[[Wide; 2]]) -> Vec<Wide> {
    trials.iter().fold(vec![Wide::ONE], |law, &[failure, success]| {
        let at = |count: usize| law.get(count).copied().unwrap_or(Wide::ZERO);
        (0..=law.len()).map(|count| at(count) * failure + at(count.wrapping_sub(1)) * success).collect()
    })
}

fn scores(model: &Model, records: &[String], phrase: &str, matching: Matching, counts: &[u64]) -> Vec<Score> {
    let observed = ObservedCounts::from_texts(model, records, &Settings::default()).unwrap();
    let table = Table::over(model, observed.texts(), Settings::default()).unwrap().with_matching(matching).unwrap();
    let counts: Vec<Option<u64>> = counts.iter().copied().map(Some).collect();
    let rows = table.counting_records(&observed).unwrap().solve_observed(&vec![phrase; counts.len()], &counts);
    (0..counts.len()).map(|row| rows.scores(row).unwrap().unwrap()[0]).collect()
}

/// Each record's own chance comes from a query, which other tests hold against fractions.
#[track_caller]
fn assert_agrees(model: &Model, records: &[String], phrase: &str, matching: Matching, counts: &[u64]) {
    let query = Query::matching(model, &[phrase], matching).unwrap();
    let trial = |record: &String| {
        let odds = query.odds_over(&record.split('?').map(|stretch| stretch.len() as u64).collect()).unwrap();
        [odds.avoid().value(), odds.hit().value()]
    };
    let trials: Vec<[Wide; 2]> = records.iter().map(trial).collect();
    let (law, total) = (convolved(&trials), |chances: &[Wide]| chances.iter().copied().sum::<Wide>().ln());
    for (score, &count) in scores(model, records, phrase, matching, counts).iter().zip(counts) {
        let (row, count) = (score.chances, count as usize);
        assert_ln(score.mean, trials.iter().map(|trial| trial[1]).sum::<Wide>().ln(), "the mean");
        assert_ln(score.sd, trials.iter().map(|trial| trial[0] * trial[1]).sum::<Wide>().ln() / 2.0, "the sd");
        assert_ln(row.exactly.value(), law[count].ln(), ("exactly", count));
        assert_ln(row.at_least.value(), total(&law[count..]), ("at least", count));
        assert_ln(row.at_least.complement().value(), total(&law[..count]), ("below", count));
        assert_ln(row.at_most.value(), total(&law[..=count]), ("at most", count));
        assert_ln(row.at_most.complement().value(), total(&law[count + 1..]), ("above", count));
    }
}

proptest! {
    #![proptest_config(config(100))]

    /// These chains give chances near 0 and near 1, and some that are exactly so.
    #[test]
    fn every_tail_agrees_on_lopsided_chains(
        case in lopsided(1, 5),
        lengths in prop::collection::vec(prop::collection::vec(prop_oneof![1..9usize, 1..3000usize], 1..3), 1..14),
    ) {
        let record = |stretches: &Vec<usize>| stretches.iter().map(|&length| "a".repeat(length)).collect::<Vec<_>>().join("?");
        let records: Vec<String> = lengths.iter().map(record).collect();
        let counts: Vec<u64> = (0..=records.len() as u64).collect();
        assert_agrees(&case.model(), &records, &case.phrases[0], Matching::default(), &counts);
    }

    #[test]
    fn observed_counts_agree_with_searching(
        records in prop::collection::vec("[ACGT][AAATTTCGN]{0,30}", 1..9),
        length in 1..4usize,
        words in prop::collection::vec("[AT]{1,4}", 1..6),
    ) {
        let (dna, settings, both) = (uniform("ACGT"), Settings::default(), Matching::default().both_strands(true));
        let observed = ObservedCounts::read(&dna, source(&format!(">\n{}", records.join("\n>\n"))), &settings).unwrap();
        let of_one_length = words.iter().map(|word| word.repeat(length)[..length].to_owned()).collect();
        for words in [words, of_one_length] {
            let in_each = |word: &String| {
                let strands = [word.clone(), dna.reverse_complement(word).unwrap()];
                records.iter().map(move |record| occurrences(record, &strands) as u64)
            };
            let total: Vec<u64> = words.iter().map(|word| in_each(word).sum()).collect();
            let holding: Vec<u64> = words.iter().map(|word| in_each(word).map(|count| count.min(1)).sum()).collect();
            let patterns: Vec<String> = words.iter().map(|word| format!("{word}|{word}")).collect();
            for (phrases, matching) in [(&words, both), (&patterns, both.syntax(Syntax::Regex))] {
                let unwrapped = |counts: Vec<wordodds::Result<u64>>| counts.into_iter().map(Result::unwrap).collect::<Vec<_>>();
                prop_assert_eq!(&unwrapped(observed.count_matching(phrases, matching, &settings).unwrap()), &total);
                prop_assert_eq!(&unwrapped(observed.count_records(phrases, matching, &settings).unwrap()), &holding);
            }
        }
    }
}

#[test]
fn many_records_of_differing_lengths() {
    let records: Vec<String> = (0..1500).map(|record| "A".repeat(5 + record * 37 % 700)).collect();
    let (lambda, both) = (model_file(LAMBDA), Matching::default().both_strands(true));
    let counts = [0, 1, 9, 30, 400, 800, 1000, 1100, 1490, 1500];
    for phrase in ["CCACACCC", "GATC", "AAAAAAA", "AC", &"GATTACA".repeat(90)] {
        assert_agrees(&lambda, &records, phrase, both, &counts);
    }
    assert_agrees(&lambda, &records, "GANNTC", both.syntax(Syntax::Iupac), &counts);
}
