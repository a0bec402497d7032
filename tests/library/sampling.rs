//! The conditioned sampler, against the enumerated law by Pearson's chi-squared test.

use std::collections::BTreeMap;

use proptest::prelude::*;
use wordodds::{Conditions, Model, ModelOptions, Settings};

use crate::events::{fits, template, window};
use crate::random::{any_case, config};
use crate::*;

const LENGTH: usize = 6;
const DRAWS: u64 = 4000;

/// `law` has every possible text, with a weight. Texts that are expected fewer than ten times are pooled.
#[track_caller]
fn assert_follows(drawn: &[String], law: &BTreeMap<String, f64>) {
    let mut seen: BTreeMap<&str, f64> = BTreeMap::new();
    for text in drawn {
        assert!(law.contains_key(text), "{text:?} doesn't meet the conditions");
        *seen.entry(text).or_default() += 1.0;
    }
    let scale = drawn.len() as f64 / law.values().sum::<f64>();
    let (mut statistic, mut classes, mut pooled) = (0.0, 1.0f64, (0.0, 0.0));
    for (text, weight) in law {
        let (observed, expected) = (seen.get(text.as_str()).copied().unwrap_or(0.0), weight * scale);
        if expected < 10.0 {
            pooled = (pooled.0 + observed, pooled.1 + expected);
        } else {
            statistic += (observed - expected).powi(2) / expected;
            classes += 1.0;
        }
    }
    statistic += (pooled.0 - pooled.1).powi(2) / pooled.1.max(10.0);
    // Laurent and Massart's bound, which a true law passes with a chance below exp(-12).
    assert!(statistic <= classes + 2.0 * (12.0 * classes).sqrt() + 24.0, "{statistic} on {classes} classes");
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn texts_follow_the_conditional_law(
        case in any_case(3, 3),
        window in prop::option::weighted(0.3, window()),
        fixed in prop::option::weighted(0.3, prop::collection::vec(prop::bool::weighted(0.2), LENGTH)),
        wanted in 0..3usize,
    ) {
        let (model, symbol) = (case.model(), case.alphabet.chars().last().unwrap());
        let (with, without) = case.phrases.split_at(wanted.min(case.phrases.len()));
        let meets = |text: &str| {
            with.iter().all(|phrase| text.contains(phrase))
                && !without.iter().any(|phrase| text.contains(phrase))
                && window.is_none_or(|window| window.breaches(symbol, text) == 0)
                && fixed.as_ref().is_none_or(|fixed| fits(symbol, fixed, text))
        };
        let texts = case.oracle().texts(LENGTH).into_iter().filter(|text| meets(&text.0));
        let law: BTreeMap<String, f64> = texts.map(|(text, chance)| (text, chance.to_f64().value())).collect();

        let mut conditions = Conditions::default();
        (conditions.with, conditions.without) = (with.to_vec(), without.to_vec());
        conditions.windows.extend(window.map(|window| window.typed(symbol)));
        conditions.template = fixed.as_ref().map(|fixed| template(symbol, fixed));
        match model.conditioned(&conditions, Some(LENGTH as u64), Settings::default()) {
            Ok(mut sampler) => assert_follows(&sampler.texts(1, DRAWS).unwrap(), &law),
            Err(error) => prop_assert!(law.is_empty(), "{error}"),
        }
    }
}

/// The words are independent, with chances 9/20, 9/20 and 1/10 for the end, so a sentence of k words weighs 0.45^k.
/// The classes are its length and its first word.
#[test]
fn sentences_follow_the_conditional_law() {
    let options = ModelOptions::default().tokens(true).sentences(true).order(0);
    let model = Model::from_text(source("a b a b a b a b a\nb a b a b a b a b"), &options).unwrap();
    let mut conditions = Conditions::default();
    conditions.with = vec!["a b".to_owned()];
    let drawn = model.conditioned(&conditions, None, Settings::default()).unwrap().texts(1, 20_000).unwrap();
    let class = |text: &String| format!("{} {}", &text[..1], text.split(' ').count());
    // Of the 2^(k-1) sentences with each first word, one that starts with a lacks the phrase, and k that start with b do.
    let weight = |k: i32, lacking: i32| 0.45f64.powi(k) * (2f64.powi(k - 1) - f64::from(lacking));
    let law = (2..400).flat_map(|k| [(format!("a {k}"), weight(k, 1)), (format!("b {k}"), weight(k, k))]).collect();
    assert_follows(&drawn.iter().map(class).collect::<Vec<_>>(), &law);
}

/// Without HH, a long text's share of heads is that of the golden mean shift, 1 / (1 + φ²).
#[test]
fn a_long_text_under_a_rare_condition() {
    let (coin, mut conditions) = (uniform("HT"), Conditions::default());
    conditions.without = vec!["HH".to_owned()];
    let text =
        coin.conditioned(&conditions, Some(1_000_000), Settings::default()).unwrap().texts(1, 1).unwrap().remove(0);
    let share = text.matches('H').count() as f64 / text.len() as f64;
    assert!(text.len() == 1_000_000 && !text.contains("HH") && (share / 0.276_393_2 - 1.0).abs() < 0.005, "{share}");
}
