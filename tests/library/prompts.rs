//! Texts that go on from a prompt, against enumeration.

use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{Matching, Query, Series, Settings, Syntax, Table, Texts, Weights};

use crate::oracle::{Oracle, ln, occurrences};
use crate::random::{Case, any_case, config};
use crate::*;

const LENGTH: usize = 6;

fn prompted() -> impl Strategy<Value = (Case, String)> {
    any_case(3, 5).prop_flat_map(|case| {
        let prompt = proptest::string::string_regex(&format!("[{}]{{1,6}}", case.alphabet)).unwrap();
        (Just(Case { from_space: false, ..case }), prompt)
    })
}

/// The chance of each number of occurrences that end after the prompt.
fn law(oracle: &Oracle, phrases: &[String]) -> Vec<RBig> {
    let mut law = vec![RBig::ZERO; phrases.len() * LENGTH + 1];
    for (text, chance) in oracle.texts(LENGTH) {
        law[occurrences(&(oracle.prompt.clone() + &text), phrases) - occurrences(&oracle.prompt, phrases)] += chance;
    }
    law
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn every_question_agrees_with_enumeration((case, prompt) in prompted()) {
        let oracle = Oracle { prompt: prompt.clone(), ..case.oracle() };
        let (law, at) = (law(&oracle, &case.phrases), lengths(&LENGTH.to_string()));
        let model = case.model().after(&prompt).unwrap();
        // A group keeps a regular expression from being taken for a literal phrase.
        let as_patterns: Vec<String> = case.phrases.iter().map(|phrase| format!("({phrase})|({phrase}){{1,1}}")).collect();
        let regex = Matching::default().syntax(Syntax::Regex);
        for query in [Query::new(&model, &case.phrases).unwrap(), Query::matching(&model, &as_patterns, regex).unwrap()] {
            assert_ln(query.odds(&at).unwrap()[0].avoid().value(), ln(&law[0]), "avoid");
            for (row, chance) in query.count(&at[0], Some(0..=4)).unwrap().rows.iter().zip(&law) {
                assert_ln(row.exactly.value(), ln(chance), row.count);
            }
        }
        let alone = Table::new(&model, &at, Settings::default()).unwrap().odds(&case.phrases[0]).unwrap();
        assert_ln(alone[0].avoid().value(), ln(&self::law(&oracle, &case.phrases[..1])[0]), "a table's row");
        let weights = Weights::from(model);
        assert_eq!(Series::new(&weights, &case.phrases).unwrap().exact(&at).unwrap()[0].to_string(), law[0].to_string());
    }
}

/// After HH, the wait for HHH is 1 or else 1 + 14, which is 8 on average.
#[test]
fn a_streak_under_way_shortens_the_wait() {
    let coin = uniform("HT").after("THH").unwrap();
    assert_value(Query::new(&coin, &["HHH"]).unwrap().wait(&[]).unwrap().mean, "8");
}

#[test]
fn the_anchor_is_the_first_symbol_typed() {
    let (coin, regex) = (uniform("HT").after("T").unwrap(), Matching::default().syntax(Syntax::Regex));
    let hit = |pattern: &str| Query::matching(&coin, &[pattern], regex).unwrap().odds(&lengths("9")).unwrap()[0].hit();
    assert_value(hit("^TH").value(), "0.25");
}

/// Five texts of six tosses have 30 tosses, and heads are binomial: C(30, 12) / 2³⁰.
#[test]
fn a_count_in_many_texts_is_their_total() {
    let (coin, texts) = (uniform("HT"), Texts::repeated(&6.into(), &5.into()).unwrap());
    let found = Query::new(&coin, &["H"]).unwrap().count_over(&texts, Some(12..=12)).unwrap();
    assert_ln(found.rows[0].exactly.value(), (86_493_225.0 / 2f64.powi(30)).ln(), "exactly");
}
