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

/// Two states that swap with these chances, and a third that is typed first and hardly ever again.
fn slow_chain(leave_a: f64, leave_b: f64, to_c: f64) -> Model {
    let row = |a: f64, b: f64| format!("{:e},{:e},{:e}", a * (1.0 - to_c), b * (1.0 - to_c), to_c);
    let (a, b) = (row(1.0 - leave_a, leave_a), row(leave_b, 1.0 - leave_b));
    model_file(&format!(",a,b,c\nstart,.1,.1,.8\na,{a}\nb,{b}\nc,{a}"))
}

proptest! {
    #![proptest_config(config(150))]

    /// Long sweeps, heavy clumps and a lopsided opening are where the scalar equation's errors are largest.
    #[test]
    fn slow_chains_agree_with_the_general_engine(
        (leave_a, leave_b) in (0.005..0.995f64, 0.005..0.1f64),
        rarity in 1..60i32,
        (unit, symbols) in ("[abc]{1,3}", 1..40usize),
        (medium, power) in (57..1500u64, 4..19u32),
    ) {
        let model = slow_chain(leave_a, leave_b, 10f64.powi(-rarity));
        let phrase: String = unit.chars().cycle().take(symbols).collect();
        for length in [medium, 10u64.pow(power)] {
            check(&model, std::slice::from_ref(&phrase), &[length.into()]);
        }
    }
}
