//! Windows, templates, "all of these" and growth, against enumeration and published values.

use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{Event, Groups, Model, ModelOptions, Query, Series, Settings, Table, Template, Weights};

use crate::oracle::{ln, occurrences};
use crate::random::{any_case, config};
use crate::*;

const LENGTH: usize = 7;

/// From `least` to `most` of one `symbol` in every `width`.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    least: usize,
    most: usize,
    width: usize,
}

impl Window {
    pub fn typed(self, symbol: char) -> String {
        format!("{symbol}:{}-{}/{}", self.least, self.most, self.width)
    }

    /// The stretches of a `text` that break it.
    pub fn breaches(self, symbol: char, text: &str) -> usize {
        let held = |stretch: &[u8]| stretch.iter().filter(|&&own| own == symbol as u8).count();
        text.as_bytes().windows(self.width).filter(|stretch| !(self.least..=self.most).contains(&held(stretch))).count()
    }
}

pub fn window() -> impl Strategy<Value = Window> {
    let of_width = |width| (0..=width, 0..=width).prop_map(move |(one, other): (usize, usize)| (one, other, width));
    (2..=5usize).prop_flat_map(of_width).prop_map(|(one, other, width)| Window {
        least: one.min(other),
        most: one.max(other),
        width,
    })
}

/// For each place, whether it must hold the symbol, or may hold any.
pub fn template(symbol: char, fixed: &[bool]) -> Template {
    Template::new(&fixed.iter().map(|&is_fixed| if is_fixed { symbol } else { '.' }).collect::<String>()).unwrap()
}

pub fn fits(symbol: char, fixed: &[bool], text: &str) -> bool {
    text.chars().zip(fixed).all(|(own, &is_fixed)| !is_fixed || own == symbol)
}

fn total(texts: &[(String, RBig)], is_counted: impl Fn(&str) -> bool) -> RBig {
    texts.iter().filter(|text| is_counted(&text.0)).fold(RBig::ZERO, |total, text| total + &text.1)
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn a_window_counts_as_one_more_phrase(case in any_case(2, 4), window in window()) {
        let (model, texts, symbol) = (case.model(), case.oracle().texts(LENGTH), case.alphabet.chars().last().unwrap());
        let count = |text: &str| (occurrences(text, &case.phrases) + window.breaches(symbol, text)) as u64;
        let event = Event::default().window(&window.typed(symbol));
        let (query, at) = (Query::new(&model, &case.phrases).unwrap().given(&event).unwrap(), lengths("7"));
        let odds = query.odds(&at).unwrap()[0];
        assert_ln(odds.avoid().value(), ln(&total(&texts, |text| count(text) == 0)), "avoid");
        assert_ln(odds.hit().value(), ln(&total(&texts, |text| count(text) > 0)), "hit");
        for row in query.count(&at[0], Some(0..=4)).unwrap().rows {
            assert_ln(row.exactly.value(), ln(&total(&texts, |text| count(text) == row.count)), row.count);
        }
    }

    #[test]
    fn all_of_the_phrases_must_occur(case in any_case(4, 3)) {
        let (model, texts) = (case.model(), case.oracle().texts(LENGTH));
        let hit = total(&texts, |text| case.phrases.iter().all(|phrase| text.contains(phrase)));
        let query = Query::new(&model, &case.phrases).unwrap().given(&Event::default().all(true)).unwrap();
        let odds = query.odds(&lengths("7")).unwrap()[0];
        assert_ln(odds.hit().value(), ln(&hit), "hit");
        assert_ln(odds.avoid().value(), ln(&(RBig::ONE - hit)), "avoid");
    }

    #[test]
    fn chances_are_relative_to_a_templates_texts(
        case in any_case(3, 4),
        fixed in prop::collection::vec(prop::bool::weighted(0.25), LENGTH),
    ) {
        let (model, texts, symbol) = (case.model(), case.oracle().texts(LENGTH), case.alphabet.chars().last().unwrap());
        let with = |phrases: &[String], count: usize| {
            total(&texts, |text| fits(symbol, &fixed, text) && occurrences(text, phrases) == count)
        };
        let (matching, at) = (total(&texts, |text| fits(symbol, &fixed, text)), lengths("7"));
        let event = Event::default().template(template(symbol, &fixed));
        let query = Query::new(&model, &case.phrases).unwrap().given(&event).unwrap();
        if matching.is_zero() {
            prop_assert!(query.odds(&at).is_err());
            return Ok(());
        }
        let (odds, avoid) = (query.odds(&at).unwrap()[0], with(&case.phrases, 0) / &matching);
        assert_ln(odds.avoid().value(), ln(&avoid), "avoid");
        assert_ln(odds.hit().value(), ln(&(RBig::ONE - avoid)), "hit");
        for row in query.count(&at[0], Some(0..=3)).unwrap().rows {
            assert_ln(row.exactly.value(), ln(&(with(&case.phrases, row.count as usize) / &matching)), row.count);
        }
        let table = Table::new(&model, &at, Settings::default()).unwrap().within(&template(symbol, &fixed)).unwrap();
        let alone = with(&case.phrases[..1], 0) / &matching;
        assert_ln(table.odds(&case.phrases[0]).unwrap()[0].avoid().value(), ln(&alone), "a table's row");

        let weights = Weights::from(model.clone());
        let series = Series::new(&weights, &case.phrases).unwrap().given(&event).unwrap();
        assert_eq!(series.exact(&at).unwrap()[0].to_string(), with(&case.phrases, 0).to_string());
    }

    #[test]
    fn a_group_is_any_of_its_phrases(case in any_case(4, 4)) {
        let (model, texts, mut groups) = (case.model(), case.oracle().texts(LENGTH), Groups::new(Settings::default()));
        case.phrases.iter().for_each(|phrase| groups.push("all", phrase).unwrap());
        let (rows, _) = groups.solve(&Table::new(&model, &lengths("7"), Settings::default()).unwrap(), None).unwrap();
        let avoid = total(&texts, |text| occurrences(text, &case.phrases) == 0);
        assert_ln(rows[0].odds[0].avoid().value(), ln(&avoid), "avoid");
    }
}

/// The coupon collector waits 12 (1 + 1/2 + ... + 1/12) throws, which is 86021 / 2310.
#[test]
fn every_face_of_a_large_die() {
    let (die, faces) = (uniform("a-l"), ('a'..='l').map(String::from).collect::<Vec<_>>());
    let wait = Query::new(&die, &faces).unwrap().given(&Event::default().all(true)).unwrap().wait(&[]).unwrap();
    assert_ln(wait.mean, (86_021.0f64 / 2310.0).ln(), "the mean");
}

/// Smoothing swamps this model's counts, so it is large and yet types 27 symbols evenly. The values are from the
/// coupon collector's law for three of 27 coupons: the sum over k of (-1)^(k+1) C(3, k) (1 - k/27)^n avoids, and the wait
/// is a sum of geometric waits with chances 3/27, 2/27 and 1/27.
#[test]
fn all_of_a_few_phrases_on_a_large_model() {
    let options = ModelOptions::default().order(3).smoothing(1e30);
    let model = Model::from_dictionary(wordodds::Source::english(), &options).unwrap();
    let query = Query::new(&model, &["a", "b", "c"]).unwrap().given(&Event::default().all(true)).unwrap();
    let avoid = |n: f64| {
        let none_of = |k: f64| (1.0 - k / 27.0f64).powf(n);
        3.0 * none_of(1.0) - 3.0 * none_of(2.0) + none_of(3.0)
    };
    let (odds, ran) = query.odds_with_diagnostics(&lengths("3,200,2000,1e30")).unwrap();
    assert!(ran.plan.contains("inclusion-exclusion"), "{}", ran.plan);
    assert_ln(odds[0].hit().value(), (6.0 / 27f64.powi(3)).ln(), 3);
    assert_ln(odds[1].avoid().value(), avoid(200.0).ln(), 200);
    assert_ln(odds[2].avoid().value(), avoid(2000.0).ln(), 2000);
    assert_ln(odds[3].avoid().value(), 1e30 * (26.0f64 / 27.0).ln(), "1e30");

    let wait = query.wait(&[0.5, 0.999]).unwrap();
    assert!(wait.summary.contains("subsets"), "{}", wait.summary);
    assert_value(wait.mean, "49.5");
    assert_ln(wait.sd, (72.0f64 + 168.75 + 702.0).sqrt().ln(), "sd");
    let first_below = |left: f64| (1..).map(f64::from).find(|&n| avoid(n) <= left).unwrap();
    assert_eq!([wait.quantiles[0].to_f64(), wait.quantiles[1].to_f64()], [first_below(0.5), first_below(0.001)]);
}

/// DNA with runs of at most 3 grows as the largest root of x³ = 3x² + 3x + 3, which is 1.982 bits a base.
#[test]
fn the_capacity_of_limited_runs() {
    let dna = Weights::counting("ACGT").unwrap();
    let rate = Series::new(&dna, &["AAAA", "CCCC", "GGGG", "TTTT"]).unwrap().growth().unwrap().growth.to_f64();
    assert!((rate.powi(3) / (3.0 * (rate * rate + rate + 1.0)) - 1.0).abs() < 1e-12 && rate > 3.9, "{rate}");
}

/// A phrase of 60 tosses that can't overlap itself has the hazard 2⁻⁶⁰, to a relative 60 × 2⁻⁶⁰.
#[test]
fn a_tiny_hazard_keeps_its_digits() {
    let coin = Weights::from(uniform("HT"));
    let growth = Series::new(&coin, &["H".repeat(59) + "T"]).unwrap().growth().unwrap();
    assert_ln(growth.hazard.unwrap(), -60.0 * std::f64::consts::LN_2, "the hazard");
}

/// The letter is sure to come, so the two long phrases decide. They can't overlap, so the texts with both are those with
/// one and then the other: 2 C(n - 22, 2) / 27²⁴, to a relative n / 27¹².
#[test]
fn a_common_phrase_beside_rare_ones() {
    let options = ModelOptions::default().order(2).smoothing(1e30);
    let model = Model::from_dictionary(wordodds::Source::english(), &options).unwrap();
    let query = Query::new(&model, &["z", "abcdefghijkl", "mnopqrstuvwx"]).unwrap();
    let hit = query.given(&Event::default().all(true)).unwrap().odds(&lengths("1e5")).unwrap()[0].hit();
    assert_ln(hit.value(), (99_978.0 * 99_977.0 / 27f64.powi(24)).ln(), "hit");
}

fn within<'a>(model: &'a Model, phrase: &str, template: &str) -> Query<'a> {
    Query::new(model, &[phrase]).unwrap().given(&Event::default().template(Template::new(template).unwrap())).unwrap()
}

/// A text holds `ca` only at its start, where `c` and `a` each have one rival.
#[test]
fn a_template_keeps_its_shares_at_any_length() {
    let letters = uniform("abc");
    let query = within(&letters, "ca", "[bc][ab]*");
    for length in lengths("1e9,1e13,1e15,2e16,1e30,1e300") {
        assert_value(query.odds(std::slice::from_ref(&length)).unwrap()[0].hit().value(), "0.25");
        let law = query.count(&length, Some(1..=1)).unwrap();
        [law.mean, law.rows[0].exactly.value()].into_iter().for_each(|got| assert_value(got, "0.25"));
    }
}

/// Both kinds of text weigh 0.3 a symbol, though 0.1 + 0.2 is not 0.3 in floats.
#[test]
fn a_template_does_not_magnify_the_rounding_of_the_model() {
    let model = Model::frequencies("a=3,b=1,c=2,d=4", &ModelOptions::default()).unwrap();
    for odds in within(&model, "a", "a*|[bc]*").odds(&lengths("1e6,1e11,1e30")).unwrap() {
        assert_value(odds.hit().value(), "0.5");
    }
}

/// Of 2ⁿ words, n + 1 lack `ba`. The count has the mean (n - 1) / 4 and the variance (n + 1) / 16.
#[test]
fn a_small_count_under_a_template_needs_no_large_ones() {
    let mut settings = Settings::default();
    settings.max_work = Some(1.0);
    let coin = uniform("ab");
    let law = within(&coin, "ba", "[ab]*").with_settings(settings).count(&1_000_000.into(), Some(0..=2)).unwrap();
    assert_ln(law.rows[0].exactly.value(), 1_000_001f64.ln() - 1e6 * std::f64::consts::LN_2, "none");
    assert_value(law.mean, "249999.75");
    assert_ln(law.sd, (1_000_001f64 / 16.0).ln() / 2.0, "sd");
}

/// Every word ends, if only with the text, so the texts that avoid the first pattern are all spaces. Those that avoid the
/// second have no `a`, but may end in any `b`.
#[test]
fn growth_counts_a_boundary_at_the_end() {
    let regex = wordodds::Matching::default().syntax(wordodds::Syntax::Regex);
    for (weights, scale) in [(Weights::from(uniform("ab ")), 3.0), (Weights::counting("ab ").unwrap(), 1.0)] {
        for (pattern, words) in [(r"[ab]\b", 1.0), (r"a\w*\b", 2.0)] {
            let growth = Series::matching(&weights, &[pattern], regex).unwrap().growth().unwrap().growth;
            assert_ln(growth, f64::ln(words / scale), pattern);
        }
    }
}

/// A text keeps the rule if its faults are 200 apart. There are C(n - 199 (k - 1), k) such ways to place k of them.
#[test]
fn a_wide_window_with_few_states_is_answered() {
    let model = Model::frequencies("F=1,P=999", &ModelOptions::default()).unwrap();
    let keeping = |faults: i32| {
        let ways: f64 =
            (0..faults).map(|placed| f64::from(1000 - 199 * (faults - 1) - placed) / f64::from(placed + 1)).product();
        ways * 0.001f64.powi(faults) * 0.999f64.powi(1000 - faults)
    };
    for rule in ["F:0-1/200", "P:199-200/200"] {
        let query = Query::new(&model, &[""; 0]).unwrap().given(&Event::default().window(rule)).unwrap();
        assert_ln(query.odds(&[1000.into()]).unwrap()[0].avoid().value(), (0..=5).map(keeping).sum::<f64>().ln(), rule);
    }
}
