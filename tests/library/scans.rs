//! The closed equations against the general engine, on models too large for many-digit arithmetic.

use wordodds::{Method, Model, ModelOptions, Query, Settings, Table, Texts};

use crate::*;

fn general() -> Settings {
    let mut settings = Settings::default();
    settings.method = Method::Recursive;
    settings
}

/// Returns how many rows took a slower route.
fn check(model: &Model, texts: &Texts, both_strands: bool, phrases: &[String], observed: &[Option<u64>]) -> usize {
    let solve = |settings| {
        Table::over(model, texts, settings).unwrap().with_both_strands(both_strands).solve_observed(phrases, observed)
    };
    let (fast, slow) = (solve(Settings::default()), solve(general()));
    assert_eq!(slow.slow_rows(), phrases.len());
    for (row, phrase) in phrases.iter().enumerate() {
        let (got, want) = (fast.get(row).unwrap()[0], slow.get(row).unwrap()[0]);
        let mut pairs = vec![(got.hit(), want.hit())];
        assert_eq!(fast.is_impossible(row), slow.is_impossible(row), "{phrase}");
        if let Some(want) = slow.scores(row) {
            let (got, want) = (fast.scores(row).unwrap().unwrap()[0], want.unwrap()[0]);
            assert_ln(got.mean, want.mean.ln(), ("mean", phrase));
            assert_ln(got.sd, want.sd.ln(), ("sd", phrase));
            pairs.extend([(got.chances.at_least, want.chances.at_least), (got.chances.at_most, want.chances.at_most)]);
        }
        for (got, want) in pairs {
            assert_ln(got.value(), want.value().ln(), phrase);
            assert_ln(got.complement().value(), want.complement().value().ln(), phrase);
        }
    }
    fast.slow_rows()
}

fn typed(model: &Model, seed: u64, symbols: usize) -> String {
    model.sampler(seed).take(symbols).collect()
}

fn genome(order: usize) -> Model {
    let fasta = format!(">lambda-like\n{}\n", typed(&model_file(LAMBDA), 2, 30_000));
    Model::from_fasta(source(&fasta), &ModelOptions::default().order(order)).unwrap()
}

fn million() -> Texts {
    [1_000_000].into_iter().collect()
}

#[test]
fn words_of_every_length_on_a_dictionary_of_high_order() {
    let words: String = typed(&Model::english(&ModelOptions::default().order(3)).unwrap(), 3, 5000).replace(' ', "\n");
    for (order, smoothing) in [(3, 0.0), (5, 0.0), (3, 0.01)] {
        let options = ModelOptions::default().order(order).smoothing(smoothing);
        let model = Model::from_dictionary(source(&words), &options).unwrap();
        let text = typed(&model, 4, 200);
        let mut phrases: Vec<String> = (0..24).map(|index| text[7 * index..][..1 + index % 12].to_owned()).collect();
        phrases.extend(["eeee".to_owned(), "a a a".to_owned()]);
        let slow = check(&model, &million(), false, &phrases, &[]);
        assert!((1..=10).contains(&slow), "{slow} slow rows at order {order}");
    }
}

#[test]
fn p_values_on_one_strand_and_both_in_one_text_and_many() {
    let words = ["GCTGGTGG", "ACACACAC", "GAATTC", "TTAGGGT", "AACGCGTT", "CCATGA", "GATTACAGATT", "CTAGC", "AAAAAAAT"];
    let (phrases, contigs) = (words.map(String::from), (0..300).map(|index| 1 + index * index % 2900));
    let reads: Texts = std::iter::repeat_n(36, 20_000).collect();
    let mut slow = 0;
    for (order, texts) in [(0, million()), (2, million()), (4, million()), (2, reads), (3, contigs.collect())] {
        let model = genome(order);
        for (both_strands, share) in [(false, 0.0), (false, 1.6), (true, 0.6), (true, 1.0)] {
            let chance = |phrase: &String| (1.0 + f64::from(both_strands)) / 4f64.powi(phrase.len() as i32);
            let count = |phrase| Some((share * (1.0 + texts.total_length().to_f64() * chance(phrase))) as u64);
            slow += check(&model, &texts, both_strands, &phrases, &phrases.each_ref().map(count));
        }
    }
    assert!(slow <= 5 * 4 * phrases.len() / 4, "{slow} slow rows");
}

#[test]
fn a_small_set_has_the_odds_of_its_query() {
    let (model, lengths) = (genome(3), lengths("50,1e4,1e9"));
    let table = Table::new(&model, &lengths, Settings::default()).unwrap();
    for set in [&["GAATTC", "ATTCGGA", "TCGAATTG"][..], &["GGATCC", "GGATCC", "AGGATCCA"], &["AC"]] {
        let want = Query::new(&model, set).unwrap().with_settings(general()).odds(&lengths).unwrap();
        for (got, want) in table.odds_of_set(set).unwrap().iter().zip(want) {
            assert_ln(got.hit().value(), want.hit().value().ln(), set);
            assert_ln(got.avoid().value(), want.avoid().value().ln(), set);
        }
    }
}

#[test]
fn a_chain_that_does_not_mix_takes_the_slower_route_and_says_why() {
    let model = model_file(PERIODIC);
    let table = Table::over(&model, &million(), Settings::default()).unwrap();
    assert_eq!(table.solve_observed(&["abcdabcdadadadad"], &[Some(3)]).slow_rows(), 1);
    assert!(table.summary().contains("periodic"), "{}", table.summary());
}
