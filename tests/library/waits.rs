use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{Query, Route, Wide};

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

fn quantiles(model: &Model, phrase: &str, levels: &[f64]) -> Vec<f64> {
    let wait = Query::new(model, &[phrase]).unwrap().wait(levels).unwrap();
    wait.quantiles.iter().map(|length| length.to_f64()).collect()
}

#[test]
fn a_level_is_its_shortest_decimal() {
    assert_eq!(quantiles(&uniform("ACGT"), "ACGTTGCAAGCTTCGAAC", &[0.999999999]), [1424091984562.0]);
    let wait = Query::new(&uniform("HT"), &["H".repeat(1000)]).unwrap().wait(&[0.999999999999999]).unwrap();
    assert!(((wait.quantiles[0] / wait.mean).to_f64() / 1e15f64.ln() - 1.0).abs() < 1e-13);
}

/// The first 0 among random digits comes within n with chance 1 - 0.9ⁿ.
#[test]
fn a_tie_reaches_the_level_and_a_near_tie_does_not() {
    let levels = [0.1, 0.19, 0.271, 0.6513215599, 0.19000000000000003, 0.6513215599000001, 0.18999999999999997];
    assert_eq!(quantiles(&uniform("0-9"), "0", &levels), [1.0, 2.0, 3.0, 10.0, 3.0, 11.0, 2.0]);
    assert_eq!(quantiles(&uniform("HT"), "HH", &[0.5, 0.5000000000000001]), [4.0, 5.0]);
}

/// In the first model the chance of a b is 1/2 - 2⁻ⁿ, and in the second it is 1/2 from the second symbol.
#[test]
fn a_level_at_the_chance_that_the_wait_ends() {
    let levels = [0.49999999999999994, 0.5, 0.5000000000000001];
    let neared = model_file(",a,b,c\nstart,1/2,0,1/2\na,1/2,1/2,0\nb,0,1,0\nc,0,0,1");
    assert_eq!(quantiles(&neared, "b", &levels), [54.0, f64::INFINITY, f64::INFINITY]);
    let met = model_file(",a,b,c\nstart,1/2,0,1/2\na,0,1,0\nb,0,1,0\nc,0,0,1");
    assert_eq!(quantiles(&met, "b", &levels), [2.0, 2.0, f64::INFINITY]);
}

/// Half the texts hit at once and the rest at a rate of 1e-30, so the level 1/2 + 1e-16 takes 2e14 symbols more.
#[test]
fn a_quantile_on_a_plateau() {
    let model = model_file(",a,b\nstart,1/2,1/2\na,.999999999999999999999999999999,1e-30\nb,0,1");
    assert_eq!(quantiles(&model, "b", &[0.5, 0.5000000000000001]), [1.0, 200_000_000_000_002.0]);
}

/// The wait is 3 but for a detour of chance 1e-80, which takes 1e30 symbols on average.
#[test]
fn a_nearly_certain_wait_with_a_long_detour() {
    let model = model_file(
        ",a,b,c,x,y\nstart,1,0,0,0,0\na,0,1,0,1e-80,0\nb,0,0,1,0,0\nc,0,0,1,0,0\nx,0,0,0,0,1\ny,0,0,2e-30,1,0",
    );
    assert_ln(Query::new(&model, &["c"]).unwrap().wait(&[]).unwrap().sd, 2e-20f64.ln() / 2.0, "sd");
}

/// Half the texts open with the phrase, which the others meet once in 1e60 symbols.
#[test]
fn a_rare_phrase_that_the_start_favours() {
    let model = model_file(",a,b,c\nstart,1/2,0,1/2\na,0,1,0\nb,0,.999,.001\nc,1e-60,0,1");
    let phrase = format!("a{}", "b".repeat(999));
    let (chance, wait) = (0.999f64.powi(998), Query::new(&model, &[phrase]).unwrap().wait(&[0.1]).unwrap());
    assert_ln(wait.mean, ((1.0 - chance / 2.0) * 1e60 / chance).ln(), "mean");
    assert_value(wait.quantiles[0], "1000");
}

/// Two alike halves of 300 symbols exchange only through a hub, which one enters three times as readily as the other.
#[test]
fn the_stationary_start_of_a_nearly_split_chain() {
    let symbol = |index: u32| char::from_u32(0x4e01 + index).unwrap();
    let mut file = format!("context,symbol,probability\n一,{},.5\n一,{},.5\n", symbol(0), symbol(300));
    for (half, leak) in [(0, "1e-30"), (300, "3e-30")] {
        file += &format!("{},一,{leak}\n", symbol(half));
        for (from, digit) in (0..300).flat_map(|from| (0..10).map(move |digit| (from, digit))) {
            file += &format!("{},{},.1\n", symbol(half + from), symbol(half + (10 * from + digit) % 300));
        }
    }
    let odds = Query::new(&model_file(&file), &[symbol(0).to_string()]).unwrap().odds(&lengths("1")).unwrap();
    assert_value(odds[0].hit().value(), "0.0025");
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

/// Each of 80 changes of letter has the chance 1e-200, so the wait is exponential with a mean of about 2e16000.
#[test]
fn a_quantile_of_a_frozen_chain() {
    let frozen = model_file("context,symbol,count\n,a,1\na,a,1e200\na,b,1\nb,a,1\nb,b,1e200");
    let wait = Query::new(&frozen, &[format!("{}a", "ab".repeat(40))]).unwrap().wait(&[0.5]).unwrap();
    assert_ln(wait.quantiles[0], 2f64.ln().ln() + 2f64.ln() + 16000.0 * 10f64.ln(), "median");
}

/// After a long run of b's, "ab" wins only if the a's stop within two, which has the chance 2 × 3e33 / 9e112. That path
/// is far fainter than the flow of a's that it is the remainder of.
#[test]
fn a_faint_way_to_win_beside_a_flow_that_cancels() {
    let file = "context,symbol,count\n,a,1e55\n,b,8e165\na,a,9e112\na,b,3e33\nb,a,9e15\nb,b,5e198";
    let model = Model::from_file(source(file), &ModelOptions::default().smoothing(1.0)).unwrap();
    let query = || Query::new(&model, &["bbaaa", "aabaaa", "ab"]).unwrap();
    assert_value(query().first().unwrap()[2], "6.666666666666667e-80");
    match query().with_settings(forcing(Route::Structure)).first() {
        Ok(first) => assert_value(first[2], "6.666666666666667e-80"),
        Err(error) => assert!(error.to_string().contains("let the route be chosen"), "{error}"),
    }
}

/// Half of the texts go round a ring of symbols with a hazard of 1e-3, and the others round one with 1e-15. The chance of a
/// hit is 1/2 at 24424.3, by mpmath on that closed form.
#[test]
fn a_median_on_a_plateau_is_exact_or_refused() {
    const RING: usize = 60;
    let mut file = "context,symbol,count\n,a0,1\n,b0,1\nx,x,1\n".to_owned();
    for (ring, odds) in [("a", 333), ("b", 333_333_333_333_333u64)] {
        for from in 0..RING {
            [1, 7, 12].iter().for_each(|jump| file += &format!("{ring}{from},{ring}{},{odds}\n", (from + jump) % RING));
            file += &format!("{ring}{from},x,1\n");
        }
    }
    let model = model_file(&file);
    let median = |digits: u32, max_work: Option<f64>| {
        let mut settings = Settings::default();
        (settings.digits, settings.max_work) = (digits, max_work);
        Query::new(&model, &["x"]).unwrap().with_settings(settings).wait(&[0.5]).map(|wait| wait.quantiles[0].to_f64())
    };
    assert_eq!(median(11, None).unwrap(), 24425.0);
    assert!(median(11, Some(0.5)).unwrap_err().to_string().contains("the median"));
}
