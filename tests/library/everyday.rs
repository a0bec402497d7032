//! The paths that ordinary large requests take, against closed forms and plain counting.

use std::collections::HashMap;

use wordodds::{Model, ModelOptions, ObservedCounts, Query, Route, Settings, Table, Wide};

use crate::{assert_ln, forcing, lengths, source, uniform};

fn bases(alphabet: &str, length: usize, seed: u64) -> String {
    uniform(alphabet).sampler(seed).take(length).collect()
}

/// Every string of `order` + 1 bases has the same count, so the bases are independent whatever the order.
fn even_genome(order: u32) -> Model {
    even_genome_with(order, &ModelOptions::default())
}

fn even_genome_with(order: u32, options: &ModelOptions) -> Model {
    let gram =
        |number: u32| (0..=order).map(|place| ['A', 'C', 'G', 'T'][(number >> (2 * place) & 3) as usize]).collect();
    let lines: Vec<String> = (0..4u32.pow(order + 1)).map(gram).map(|gram: String| gram + " 3").collect();
    Model::from_file(source(&lines.join("\n")), options).unwrap()
}

#[test]
fn a_genomes_counts_are_those_of_a_plain_loop() {
    let records = [bases("ACGT", 70_000, 1), "ACG".to_owned(), bases("ACGT", 900, 2), bases("ACGT", 300, 3) + "NNAC"];
    let wrapped = |record: &String| {
        record.as_bytes().chunks(61).map(|line| str::from_utf8(line).unwrap()).collect::<Vec<_>>().join("\n")
    };
    let fasta: String = records.iter().map(|record| format!(">r\n{}\n", wrapped(record))).collect();
    let pieces = || records.iter().flat_map(|record| record.split('N'));
    for order in [0, 1, 4] {
        let mut wanted: HashMap<&str, f64> = HashMap::new();
        for (piece, length) in pieces().flat_map(|piece| (1..=order + 1).map(move |length| (piece, length))) {
            (length..=piece.len()).for_each(|end| *wanted.entry(&piece[end - length..end]).or_default() += 1.0);
        }
        let model = Model::from_fasta(source(&fasta), &ModelOptions::default().order(order)).unwrap();
        let observed = ObservedCounts::read(&model, source(&fasta), &Settings::default()).unwrap();
        let (grams, counts): (Vec<&str>, Vec<u64>) = wanted.iter().map(|(&gram, &count)| (gram, count as u64)).unzip();
        assert_eq!(observed.count(&grams), counts);
        let take = |transition: wordodds::Transition| {
            let gram = transition.context.replace(' ', "") + transition.symbol;
            assert_eq!(transition.count, wanted.remove(gram.as_str()), "{gram}");
            Ok::<(), wordodds::Error>(())
        };
        model.for_each_transition(take).unwrap();
        assert!(wanted.is_empty(), "{wanted:?}");
    }
}

/// The count of A is binomial, and each chance is the last times (n - k) / (k + 1) / 3.
#[test]
fn a_common_phrases_count_on_a_large_chain_is_binomial() {
    // Stepped to its end, carried by its rate, and with a mean in the millions.
    let (plain, smoothed) = (even_genome(7), even_genome_with(6, &ModelOptions::default().smoothing(1.0)));
    for (model, length) in [(&plain, 60), (&smoothed, 60), (&plain, 200_000), (&smoothed, 6_000_000)] {
        check_binomial(model, length);
    }
}

fn check_binomial(model: &Model, length: u64) {
    let found = Query::new(model, &["A"]).unwrap().count(&length.into(), None).unwrap();
    assert_ln(found.mean, (length as f64 / 4.0).ln(), "mean");
    assert_eq!(found.route, Route::Structure, "{}", found.plan);
    assert_ln(found.sd, (length as f64 * 3.0 / 16.0).ln() / 2.0, "sd");
    for pair in found.rows.windows(2) {
        let ratio = (length - pair[0].count) as f64 / pair[1].count as f64 / 3.0;
        assert_ln(pair[1].exactly.value(), pair[0].exactly.value().ln() + ratio.ln(), pair[1].count);
    }
    let (first, last) = (found.rows[0], found.rows[found.rows.len() - 1]);
    let between: Wide = found.rows[1..found.rows.len() - 1].iter().map(|row| row.exactly.value()).sum();
    assert_ln(first.at_most.value() + between + last.at_least.value(), 0.0, "the total");
}

#[test]
fn short_words_at_a_high_order_have_the_odds_of_independent_bases() {
    let (model, independent, lengths) = (even_genome(6), uniform("ACGT"), lengths("40,1e6"));
    let words: Vec<String> = (0..50).map(|seed| bases("ACGT", 2, seed)).collect();
    let table =
        Table::new(&model, &lengths, Settings::default()).unwrap().with_both_strands(true).expecting(words.len());
    let rows = table.solve(&words);
    for (row, word) in words.iter().enumerate() {
        let strands = [word.clone(), model.reverse_complement(word).unwrap()];
        let wanted = Query::new(&independent, &strands).unwrap().with_settings(forcing(Route::Squaring)).odds(&lengths);
        for (got, want) in rows.get(row).unwrap().iter().zip(wanted.unwrap()) {
            assert_ln(got.avoid().value(), want.avoid().value().ln(), word);
        }
    }
}

/// Runs come in clumps, which take more terms than a Poisson count would.
#[test]
fn a_clumped_count_on_a_large_chain_is_that_of_independent_bases() {
    let (model, independent, phrases) = (even_genome(7), uniform("ACGT"), ["AAAAA", "AA", "CGCGCG"]);
    for (phrases, length) in [(&phrases[..1], 80), (&phrases[..], 80), (&phrases[..1], 3000), (&phrases[2..], 9000)] {
        let found = Query::new(&model, phrases).unwrap().count(&length.into(), None).unwrap();
        let by_polynomials = Query::new(&independent, phrases).unwrap().with_settings(forcing(Route::Polynomials));
        let wanted = by_polynomials.count(&length.into(), None).unwrap();
        assert_eq!((found.route, found.rows.len()), (Route::Structure, wanted.rows.len()), "{}", found.plan);
        assert_ln(found.sd, wanted.sd.ln(), (phrases, length));
        for (got, want) in found.rows.iter().zip(wanted.rows) {
            assert_ln(got.exactly.value(), want.exactly.value().ln(), (phrases, length, got.count));
            assert_ln(got.at_least.value(), want.at_least.value().ln(), (phrases, length, got.count));
        }
    }
}

/// One holds another, one is repeated, and one ends with another.
const SHARING: [&str; 6] = ["GATTACAGATTACA", "TTA", "CCGC", "TTA", "ACCGC", "AGAGAGAGAGAGAGAGAGAGAGAG"];

#[test]
fn a_race_on_one_large_matrix_is_that_of_independent_bases() {
    let (model, independent) = (even_genome(7), uniform("ACGT"));
    let race = Query::new(&model, &SHARING).unwrap().race(&[0.5]).unwrap();
    assert!(race.any.summary.contains("one matrix"), "{}", race.any.summary);
    let by_elimination = Query::new(&independent, &SHARING).unwrap().with_settings(forcing(Route::Elimination));
    let wanted = by_elimination.race(&[0.5]).unwrap();
    assert_ln(race.any.mean, wanted.any.mean.ln(), "any");
    for ((got, want), phrase) in race.entrants.iter().zip(wanted.entrants).zip(SHARING) {
        assert_ln(got.first, want.first.ln(), phrase);
        assert_ln(got.alone.sd, want.alone.sd.ln(), phrase);
        assert_ln(got.alone.quantiles[0], want.alone.quantiles[0].ln(), phrase);
    }
}

#[test]
fn a_few_rows_on_one_large_matrix_have_the_odds_of_independent_bases() {
    let (model, independent, lengths) = (even_genome(7), uniform("ACGT"), lengths("3,30,1e4,1e15"));
    let table = Table::new(&model, &lengths, Settings::default()).unwrap().with_both_strands(true);
    let rows = table.expecting(SHARING.len()).solve(&SHARING);
    for (row, word) in SHARING.into_iter().enumerate() {
        let strands = [word.to_owned(), model.reverse_complement(word).unwrap()];
        let wanted = Query::new(&independent, &strands).unwrap().with_settings(forcing(Route::Squaring)).odds(&lengths);
        for (got, want) in rows.get(row).unwrap().iter().zip(wanted.unwrap()) {
            assert_ln(got.hit().value(), want.hit().value().ln(), word);
            assert_ln(got.avoid().value(), want.avoid().value().ln(), word);
        }
    }
}

/// It has enough contexts for two threads to share the making of its sums. In a text as long as the phrase, a hit has
/// the chance of the phrase's own symbols, which the counts give.
#[test]
fn a_large_smoothed_model_gives_a_phrase_the_chance_of_its_symbols() {
    const ORDER: usize = 9;
    let genome = bases("ACGT", 150_000, 5);
    let options = ModelOptions::default().order(ORDER).smoothing(0.5);
    let model = Model::from_fasta(source(&format!(">r\n{genome}")), &options).unwrap();
    let count = |gram: &str| genome.as_bytes().windows(gram.len()).filter(|own| *own == gram.as_bytes()).count() as f64;
    for phrase in [&genome[700..716], &bases("ACGT", 16, 6), &bases("GT", 16, 7), &bases("AC", 16, 8)] {
        let ln_chance = |end: usize| {
            let context = &phrase[end.saturating_sub(ORDER)..end];
            let smoothed = |base: char| count(&format!("{context}{base}")) + 0.5;
            (smoothed(phrase.as_bytes()[end].into()) / "ACGT".chars().map(smoothed).sum::<f64>()).ln()
        };
        let odds = Query::new(&model, &[phrase]).unwrap().odds(&lengths("16,1e9")).unwrap();
        assert_ln(odds[0].hit().value(), (0..phrase.len()).map(ln_chance).sum(), phrase);
    }
}

/// No phrase can overlap another or itself, so each comes first in proportion to its chance at one place.
#[test]
fn a_race_of_many_phrases_is_won_in_proportion_to_their_chances() {
    let phrases: Vec<String> = (1..=40).map(|length| format!("<{}>", bases("abc", length, length as u64))).collect();
    let chance = |phrase: &String| 5f64.powi(-(phrase.len() as i32));
    let (model, total) = (uniform("abc<>"), phrases.iter().map(chance).sum::<f64>());
    let query = Query::new(&model, &phrases).unwrap();
    for firsts in [query.first(), query.with_settings(forcing(Route::Stepping)).first()] {
        firsts
            .unwrap()
            .into_iter()
            .zip(&phrases)
            .for_each(|(got, phrase)| assert_ln(got, (chance(phrase) / total).ln(), phrase));
    }
}
