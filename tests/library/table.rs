use proptest::prelude::*;
use wordodds::{Method, Model, ModelOptions, Query, Route, Settings, Table};

use crate::random::{any_case, config};
use crate::*;

/// The table against the general engine's recursive form, which shares nothing with the scalar equation.
fn check(model: &Model, phrases: &[String], lengths: &[Length]) {
    let rows = Table::new(model, lengths, Settings::default()).unwrap().solve(phrases);
    let mut recursive = Settings::default();
    recursive.method = Method::Recursive;
    for (row, phrase) in phrases.iter().enumerate() {
        let want = Query::new(model, &[phrase]).unwrap().with_settings(recursive).odds(lengths).unwrap();
        for ((got, want), length) in rows.get(row).unwrap().iter().zip(want).zip(lengths) {
            assert_ln(got.hit().value(), want.hit().value().ln(), ("hit", phrase, length));
            assert_ln(got.avoid().value(), want.avoid().value().ln(), ("avoid", phrase, length));
        }
        assert_eq!(rows.is_impossible(row), model.impossible_phrases(&[phrase]).next().is_some(), "{phrase}");
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn agrees_with_the_general_engine(case in any_case(8, 24), short in 0..70u64, medium in 70..400u64, power in 3..19u32) {
        for length in [short, medium, 10u64.pow(power)] {
            check(&case.model(), &case.phrases, &[length.into()]);
        }
    }
}

#[test]
fn english_at_each_order() {
    let phrases =
        ["e", " ", "th", "e t", "ing ", " the ", "banana", "ssess", "to be or not to be", "a a a a a a", "qz"]
            .map(String::from);
    for order in 0..=3 {
        check(
            &Model::english(&ModelOptions::default().order(order)).unwrap(),
            &phrases,
            &lengths("3,12,32,64,100,300,1e6,1e18"),
        );
    }
}

#[test]
fn ordinary_phrases_need_no_general_engine() {
    let (model, mut scalar) = (Model::english(&ModelOptions::default()).unwrap(), Settings::default());
    scalar.route = Route::Scalar;
    for phrase in ["banana", "ssess", "to be or not to be", "the"] {
        let query = Query::new(&model, &[phrase]).unwrap().with_settings(scalar);
        assert_eq!(query.odds_with_diagnostics(&lengths("8,32,64,100,1e3,1e18")).unwrap().1.route, Route::Scalar);
    }
}

#[test]
fn a_large_alphabet_shares_work_without_changing_answers() {
    let (model, lengths) = (Model::zipf(1200, 8, 3, &ModelOptions::default()).unwrap(), lengths("9,200,1e12"));
    let mut sampler = model.sampler(2);
    let phrases: Vec<String> =
        (0..60).map(|index| sampler.by_ref().take(1 + index % 6).collect::<Vec<_>>().join(" ")).collect();
    check(&model, &phrases, &lengths);
    let table = Table::new(&model, &lengths, Settings::default()).unwrap();
    assert!(table.shares_work());
    assert_eq!(table.solve(&phrases).get(17).unwrap(), table.odds(&phrases[17]).unwrap());
}
