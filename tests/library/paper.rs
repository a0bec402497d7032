//! Every worked example of Kupin and Yuster's paper.

use wordodds::{Method, Query, Scheme, Series, Settings, Start, Weights};

use crate::*;

fn printed(terms: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    terms.into_iter().map(|term| term.to_string()).collect()
}

#[test]
fn single_letter_weights_by_both_methods() {
    let (weights, mut settings) = (Weights::symbolic("ab", Scheme::Single).unwrap(), Settings::default());
    for method in [Method::Cluster, Method::Recursive] {
        settings.method = method;
        let function =
            Series::new(&weights, &["abb", "ba"]).unwrap().with_settings(settings).generating_function().unwrap();
        assert_eq!(function.to_string(), "(1 - t^3*x_a*x_b^2) / (1 - t*x_a - t*x_b + t^2*x_a*x_b)");
        assert_eq!(
            printed(function.coefficients().take(5)),
            ["1", "x_a + x_b", "x_a^2 + x_a*x_b + x_b^2", "x_a^3 + x_a^2*x_b + x_b^3", "x_a^4 + x_a^3*x_b + x_b^4"]
        );
    }
}

#[test]
fn double_letter_weights() {
    let weights = Weights::symbolic("ab", Scheme::Double).unwrap();
    assert_eq!(
        printed(Series::new(&weights, &["abb", "ba"]).unwrap().exact(&lengths("1..5")).unwrap()),
        [
            "x_a + x_b",
            "x_a^2*x_a_a + x_a*x_b*x_a_b + x_b^2*x_b_b",
            "x_a^3*x_a_a^2 + x_a^2*x_b*x_a_a*x_a_b + x_b^3*x_b_b^2",
            "x_a^4*x_a_a^3 + x_a^3*x_b*x_a_a^2*x_a_b + x_b^4*x_b_b^3",
            "x_a^5*x_a_a^4 + x_a^4*x_b*x_a_a^3*x_a_b + x_b^5*x_b_b^4",
        ]
    );
}

#[test]
fn the_weights_of_single_words() {
    for (alphabet, scheme, word, want) in [
        ("abc", Scheme::Single, "abcab", "x_a^2*x_b^2*x_c"),
        ("act", Scheme::Double, "cat", "x_a*x_c*x_t*x_a_t*x_c_a"),
        ("ab", Scheme::Double, "abab", "x_a^2*x_b^2*x_a_b^2*x_b_a"),
        ("abc", Scheme::Triple, "abcabc", "x_a^2*x_b^2*x_c^2*x_a_b^2*x_b_c^2*x_c_a*x_a_b_c^2*x_b_c_a*x_c_a_b"),
        ("act", Scheme::ProbDouble, "cat", "x_c*x_a_t*x_c_a"),
        ("abc", Scheme::ProbTriple, "abcabc", "x_a_b*x_a_b_c^2*x_b_c_a*x_c_a_b"),
    ] {
        // At its own length, a word is the only one that holds it.
        let weights = Weights::symbolic(alphabet, scheme).unwrap();
        assert_eq!(
            Series::new(&weights, &[word]).unwrap().exact_by_count(&[(word.len() as u64).into()]).unwrap()[0][1]
                .to_string(),
            want
        );
    }
}

#[test]
fn the_two_letter_chain() {
    let weights = model_file(TWO_LETTERS).into();
    let series = Series::new(&weights, &["bbb", "ab"]).unwrap();
    assert_eq!(series.generating_function().unwrap().to_string(), "(1 + t/2 + t^2/8 + 3*t^3/200) / (1 - t/2)");
    assert_eq!(printed(series.exact(&lengths("0..4")).unwrap()), ["1", "1", "5/8", "131/400", "131/800"]);
}

#[test]
fn occurrences_in_four_letter_words() {
    let weights = Weights::counting("ab").unwrap();
    let series = Series::new(&weights, &["abb", "ba"]).unwrap();
    assert_eq!(series.occurrence_function().unwrap().coefficients().nth(4).unwrap().to_string(), "3*s^2 + 10*s + 3");
    let coin = uniform("ab");
    let distribution = Query::new(&coin, &["abb", "ba"]).unwrap().count(&4.into(), Some(0..=4)).unwrap();
    assert_eq!(
        distribution.rows.iter().map(|row| 16.0 * row.exactly.to_f64()).collect::<Vec<_>>(),
        [3.0, 10.0, 3.0, 0.0, 0.0]
    );
}

#[test]
fn the_even_keyed_monkey() {
    let odds = Query::new(&uniform("a-z "), &[" to be or not to be "]).unwrap().odds(&lengths("300")).unwrap();
    assert!((odds[0].hit().to_f64() / 6.62874079e-27 - 1.0).abs() < 1e-9);
}

/// The paper's dictionary is not to be had, so its figures hold only roughly, and its structure exactly.
#[test]
fn the_english_series() {
    let english = Model::english(&ModelOptions::default().start(Start::Space)).unwrap();
    let (odds, run) =
        Query::new(&english, &[" the"]).unwrap().odds_with_diagnostics(&lengths("3,4,5,100,400")).unwrap();
    assert_eq!(run.states, 29);
    assert!(odds[0].hit().value().is_zero() && odds[1] == odds[2]);
    for (odds, published) in odds[3..].iter().zip([0.9903570875, 0.9628772746]) {
        assert!((odds.avoid().to_f64() / published - 1.0).abs() < 0.01);
    }
    let weights = english.into();
    let function = Series::new(&weights, &[" the"]).unwrap().generating_function().unwrap();
    assert!(
        function.denominator().to_string().contains("t^29") && !function.denominator().to_string().contains("t^30")
    );
}

#[test]
fn the_appendix_counts_word_ends_and_starts() {
    let model = Model::from_dictionary(source("aqua\nIraq\nquit\nquit"), &ModelOptions::default()).unwrap();
    let mut rows = Vec::new();
    let keep = |row: wordodds::Transition| {
        rows.push((format!("{}>{}", row.context, row.symbol), row.probability));
        Ok::<_, wordodds::Error>(())
    };
    model.for_each_transition(keep).unwrap();
    let chance = |pair: &str| rows.iter().find(|row| row.0 == pair).map(|row| row.1);
    assert_eq!(
        [">SP", "q>u", "q>SP", "SP>q", "SP>SP"].map(chance),
        [Some(0.2), Some(2.0 / 3.0), Some(1.0 / 3.0), Some(1.0 / 3.0), None]
    );
}
