use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{ErrorKind, Length, Method, Model, ModelOptions, Query, Route, Settings, Start};

use crate::oracle::{ln, occurrences};
use crate::random::{Case, any_case, config};
use crate::*;

fn settings(method: Method, route: Route) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.route) = (method, route);
    settings
}

/// Every back end gives the right answer. Only a forced one may decline.
fn check_every_back_end(case: &Case, lengths: &[u128], want: &[[f64; 2]]) {
    let (model, lengths): (_, Vec<Length>) =
        (case.model(), lengths.iter().map(|length| length.to_string().parse().unwrap()).collect());
    for method in [Method::Auto, Method::Cluster, Method::Recursive] {
        for route in [Route::Auto, Route::Squaring] {
            match Query::new(&model, &case.phrases).unwrap().with_settings(settings(method, route)).odds(&lengths) {
                Err(error) => assert!(method == Method::Cluster && error.kind() == ErrorKind::Cancellation, "{error}"),
                Ok(odds) => odds.iter().zip(want).zip(&lengths).for_each(|((odds, want), length)| {
                    assert_ln(odds.avoid().value(), want[0], ("avoid", method, route, length));
                    assert_ln(odds.hit().value(), want[1], ("hit", method, route, length));
                }),
            }
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn short_texts_agree_with_enumeration(case in any_case(5, 6), length in 0..=7usize) {
        let mut sides = [RBig::ZERO, RBig::ZERO];
        for (text, chance) in case.oracle().texts(length) {
            sides[usize::from(occurrences(&text, &case.phrases) > 0)] += chance;
        }
        check_every_back_end(&case, &[length as u128], &[sides.each_ref().map(ln)]);
    }

    #[test]
    fn long_texts_agree_with_many_digit_floats(case in any_case(4, 7), longest in 0..4usize) {
        let lengths = &[9, 61, 10_000, 1_000_000_007, 10u128.pow(25)][..longest + 2];
        check_every_back_end(&case, lengths, &case.oracle().odds(&case.phrases, lengths));
    }

    #[test]
    fn a_written_model_reads_back_to_the_same_odds(case in any_case(3, 5)) {
        let (model, mut file) = (case.model(), "context,symbol,count,probability\n".to_owned());
        model.for_each_transition(|row| {
            file += &format!("{},{},{},{}\n", row.context, row.symbol, row.count.map_or(String::new(), |count| count.to_string()), row.probability);
            Ok::<_, wordodds::Error>(())
        }).unwrap();
        // A symbol that can never be typed is not written.
        if let Ok(query) = Query::new(&model_file(&file), &case.phrases) {
            let lengths = lengths("0..4,50,1e9");
            for (got, want) in query.odds(&lengths).unwrap().iter().zip(Query::new(&model, &case.phrases).unwrap().odds(&lengths).unwrap()) {
                assert_ln(got.avoid().value(), want.avoid().value().ln(), "avoid");
                assert_ln(got.hit().value(), want.hit().value().ln(), "hit");
            }
        } else {
            prop_assert!(model.impossible_phrases(&case.phrases).next().is_some());
        }
    }

    #[test]
    fn a_phrase_is_called_impossible_just_when_it_is(case in any_case(1, 6)) {
        let never = case.oracle().odds(&case.phrases, &[100])[0][1] == f64::NEG_INFINITY;
        prop_assert_eq!(case.model().impossible_phrases(&case.phrases).next().is_some(), never);
    }
}

fn odds(model: &Model, phrases: &[&str], length: &str) -> wordodds::Odds {
    Query::new(model, phrases).unwrap().odds(&lengths(length)).unwrap()[0]
}

/// The values come from ball arithmetic.
#[test]
fn hard_chains() {
    let cut_off = ",a,b\nstart,0,1\na,50/51,1/51\nb,7/57,50/57";
    for (model, phrase, length, avoid) in [
        (PERIODIC, "abcd".repeat(6), "1000000001", "0.999926222621200"),
        (NEARLY_SPLIT, "cd".repeat(20), "1e16", "4.12066258334841e-1824"),
        (TWO_COINS, "ab".repeat(30), "1e20", "0.5"),
        (STICKY, "a".repeat(6), "1e9", "1e-452660131.528721"),
        (cut_off, "ba".to_owned(), "1e9", "1e-56904851.2795677"),
    ] {
        assert_value(odds(&model_file(model), &[&phrase], length).avoid().value(), avoid);
    }
    assert_value(odds(&uniform("HT"), &[&"H".repeat(20)], "1e21").avoid().value(), "1e-207089770919943");
    assert!(odds(&model_file(TWO_LETTERS), &["aaa", "bb", "aba"], "50").avoid().value().is_zero());
}

#[test]
fn the_cluster_form_says_when_it_cancels() {
    let (model, lengths) = (model_file(TWO_LETTERS), lengths("50"));
    let query =
        |method| Query::new(&model, &["aaa", "bb", "aba"]).unwrap().with_settings(settings(method, Route::Auto));
    assert_eq!(query(Method::Cluster).odds(&lengths).unwrap_err().kind(), ErrorKind::Cancellation);
    assert!(query(Method::Auto).odds_with_diagnostics(&lengths).unwrap().1.handed_over);
}

/// With no overlap and a tiny weight, the chance of a hit is the expected count.
#[test]
fn phrases_lighter_than_f64() {
    let keys = uniform("a-z ");
    for (symbols, route) in
        [(250, Route::Stepping), (250, Route::Squaring), (250, Route::Scalar), (200_000, Route::Auto)]
    {
        let phrase = format!("b{}", "a".repeat(symbols - 1));
        let query = Query::new(&keys, &[phrase]).unwrap().with_settings(settings(Method::Auto, route));
        for (odds, length) in query.odds(&lengths("1e6,1e300")).unwrap().iter().zip([1e6, 1e300]) {
            assert_ln(odds.hit().value(), (length - symbols as f64 + 1.0).ln() - symbols as f64 * 27f64.ln(), route);
        }
    }
    // A run starts at the first symbol, or after a tail.
    let run = odds(&uniform("HT"), &[&"H".repeat(200_000)], "1e6");
    assert_ln(run.hit().value(), (1.0 + 800_000.0 / 2.0f64).ln() - 200_000.0 * 2f64.ln(), "a long run");
}

/// Avoiding "ba" leaves the n + 1 texts a...ab...b, so the matrix's entries drift apart without end.
#[test]
fn polynomial_growth_at_the_longest_length() {
    assert_ln(odds(&uniform("ab"), &["ba"], "1e300").avoid().value(), -1e300 * 2f64.ln(), "ba");
    assert_ln(odds(&uniform("ab"), &["ba"], "1e4").avoid().value(), 10_001f64.ln() - 1e4 * 2f64.ln(), "ba");
}

#[test]
fn a_stationary_start() {
    // The two-letter chain spends 7/12 of its time on a.
    let without_start = model_file(",a,b\na,.5,.5\nb,.7,.3");
    let replaced = Model::from_file(source(TWO_LETTERS), &ModelOptions::default().start(Start::Stationary)).unwrap();
    for model in [without_start, replaced] {
        assert_ln(odds(&model, &["ab"], "2").hit().value(), (7.0f64 / 24.0).ln(), "ab");
    }
    // From a stationary start, a phrase is as likely at one place as at the next.
    let smoothed = Model::from_text(
        source("abba cab bac"),
        &ModelOptions::default().order(2).smoothing(0.5).start(Start::Stationary),
    )
    .unwrap();
    assert_ln(
        odds(&smoothed, &["cab"], "4").hit().value(),
        (odds(&smoothed, &["cab"], "3").hit().value() * 2.0).ln(),
        "cab",
    );
    let split = Model::from_file(source(TWO_COINS), &ModelOptions::default().start(Start::Stationary));
    assert!(split.unwrap_err().to_string().contains("no single stationary start"));
}

#[test]
fn a_large_model_agrees_across_forms_and_threads() {
    let model = Model::zipf(3000, 20, 7, &ModelOptions::default().smoothing(0.01)).unwrap();
    let mut sampler = model.sampler(1);
    let phrases: Vec<String> =
        (0..300).map(|index| sampler.by_ref().take(2 + index % 5).collect::<Vec<_>>().join(" ")).collect();
    let solve = |threads, method| {
        let query = Query::new(&model, &phrases).unwrap().with_settings(settings(method, Route::Auto));
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| query.odds(&lengths("7,1e15")).unwrap())
    };
    let cluster = solve(1, Method::Cluster);
    assert_eq!(cluster, solve(3, Method::Cluster));
    for (cluster, recursive) in cluster.iter().zip(solve(2, Method::Recursive)) {
        assert_ln(cluster.avoid().value(), recursive.avoid().value().ln(), "avoid");
    }
}

/// The one text without a c goes round a cycle, so its chance is a product. The states' weights are
/// 1e-13 apart at every step, and the small ones matter as much as the large.
#[test]
fn steep_periodic_chains() {
    for odds_against in [&[3e12, 5e12][..], &[1e20, 7.0], &[2e13, 3e15, 5e14]] {
        let letters = &['a', 'b', 'd'][..odds_against.len()];
        let mut file = "context,symbol,count\n,a,1\nc,c,1\n".to_owned();
        for (place, (letter, against)) in letters.iter().zip(odds_against).enumerate() {
            file += &format!("{letter},{},1\n{letter},c,{against}\n", letters[(place + 1) % letters.len()]);
        }
        let model = model_file(&file);
        for length in [100, 101, 102, 1_000_000] {
            let times_left = |place: usize| (length - 1 - place).div_ceil(letters.len()) as f64;
            let want = (0..letters.len()).map(|place| -times_left(place) * f64::ln_1p(odds_against[place])).sum();
            for route in [Route::Auto, Route::Squaring] {
                let query = Query::new(&model, &["c"]).unwrap().with_settings(settings(Method::Auto, route));
                let odds = query.odds(&[(length as u64).into()]).unwrap()[0];
                assert_ln(odds.avoid().value(), want, (odds_against, length, route));
            }
        }
    }
}
