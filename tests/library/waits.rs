use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{Query, Wide};

use crate::oracle::{ln, solve};
use crate::random::{any_case, config};
use crate::*;

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn agrees_with_linear_equations_in_fractions(case in any_case(3, 5)) {
        let (model, steps) = (case.model(), case.oracle().automaton(&case.phrases, true));
        let query = Query::new(&model, &case.phrases).unwrap();
        let wait = query.wait(&[]).unwrap();
        let Some(means) = solve(&steps, vec![RBig::ONE; steps.len()]) else {
            prop_assert_eq!(wait.mean, Wide::INFINITY);
            assert_ln(wait.ever, case.oracle().odds(&case.phrases, &[1 << 120])[0][1].min(0.0), "ever");
            return Ok(());
        };
        let squares = solve(&steps, means.iter().map(|mean| mean * RBig::from(2u8) - RBig::ONE).collect()).unwrap();
        assert_ln(wait.mean, ln(&means[0]), "mean");
        assert_ln(wait.sd, ln(&(&squares[0] - means[0].sqr())) / 2.0, "sd");
        for (phrase, got) in case.phrases.iter().zip(query.first().unwrap()) {
            let wins = |text: &str| case.phrases.iter().filter(|phrase| text.ends_with(*phrase)).min_by_key(|phrase| phrase.len()) == Some(phrase);
            let direct = steps.iter().map(|row| row.iter().filter(|step| wins(&step.2)).fold(RBig::ZERO, |total, step| total + &step.1));
            assert_ln(got, ln(&solve(&steps, direct.collect()).unwrap()[0]), ("first", phrase));
        }
    }

    #[test]
    fn a_quantile_is_where_the_odds_cross_its_level(case in any_case(3, 5), level in 0.01..0.99f64) {
        let model = case.model();
        let wait = Query::new(&model, &case.phrases).unwrap().wait(&[level]).unwrap();
        let length = wait.quantiles[0].to_f64();
        if length < 1e30 {
            let around = case.oracle().odds(&case.phrases, &[length as u128 - 1, length as u128]);
            prop_assert!(around[0][1] <= level.ln() + 1e-11 && around[1][1] >= level.ln() - 1e-11, "{around:?}");
        } else {
            prop_assert!(wait.ever.to_f64() <= level || length.is_finite());
        }
    }
}

#[test]
fn abracadabra() {
    let wait = Query::new(&uniform("A-Z"), &["ABRACADABRA"]).unwrap().wait(&[0.5]).unwrap();
    assert_ln(wait.mean, (26f64.powi(11) + 26f64.powi(4) + 26.0).ln(), "mean");
    assert_value(wait.quantiles[0], "2544088933156096");
}

#[test]
fn penneys_game() {
    let first = Query::new(&uniform("HT"), &["HHT", "THH"]).unwrap().first().unwrap();
    assert_value(first[0], "0.25");
    assert_value(first[1], "0.75");
}

/// A run of m heads takes 2^(m + 1) - 2 tosses.
#[test]
fn waits_beyond_f64() {
    for heads in [70, 900, 5000] {
        assert_ln(
            Query::new(&uniform("HT"), &["H".repeat(heads)]).unwrap().wait(&[]).unwrap().mean,
            (heads + 1) as f64 * 2f64.ln(),
            heads,
        );
    }
}

/// Conway's odds: two different words of one length that can't overlap anything are equally likely to win.
#[test]
fn a_race_on_a_large_alphabet() {
    let model = uniform("一-龥");
    let (query, size) = (Query::new(&model, &["一二三", "四五六"]).unwrap(), model.symbols() as f64);
    assert_ln(query.wait(&[]).unwrap().mean, (size.powi(3) / 2.0).ln(), "mean");
    assert_value(query.first().unwrap()[1], "0.5");
}

#[test]
fn samples_hit_as_often_as_computed() {
    let smoothed =
        Model::from_text(source("a banana in a cabana"), &ModelOptions::default().order(2).smoothing(0.1)).unwrap();
    for (model, phrase) in
        [(Model::english(&ModelOptions::default()).unwrap(), "ing "), (smoothed, "cin"), (model_file(PERIODIC), "abcd")]
    {
        let (query, lengths, trials) = (Query::new(&model, &[phrase]).unwrap(), lengths("40,5"), 40_000);
        let mut sampler = model.sampler(5);
        let mut holds = || {
            sampler.restart();
            sampler.by_ref().take(40).collect::<String>().contains(phrase)
        };
        let (typed, odds, simulated) = (
            (0..trials).filter(|_| holds()).count() as u64,
            query.odds(&lengths).unwrap(),
            query.simulate(&lengths, trials, 9).unwrap(),
        );
        for (hits, odds) in [(typed, odds[0]), (simulated[0].hits, odds[0]), (simulated[1].hits, odds[1])] {
            let expected = trials as f64 * odds.hit().to_f64();
            assert!(
                (hits as f64 - expected).abs() < 4.0 * (expected * odds.avoid().to_f64()).sqrt(),
                "{phrase}: {hits} against {expected}"
            );
        }
    }
}
