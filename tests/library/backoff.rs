//! Back-off models against the same models written out in full by their definitions.

use std::collections::BTreeMap;
use std::fmt::Write;

use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{Error, Matching, Method, Query, Route, Series, Settings, Start, Table, Weights};

use crate::oracle::{Oracle, ln};
use crate::random::config;
use crate::*;

/// In these tests `^` is `<s>`, and `.` is `</s>`.
type Listed = BTreeMap<String, (u32, Option<u32>)>;

fn word(letter: char) -> String {
    match letter {
        '^' => "<s>".to_owned(),
        '.' => "</s>".to_owned(),
        letter => letter.to_string(),
    }
}

fn spaced(letters: &str) -> String {
    letters.chars().map(word).collect::<Vec<_>>().join(" ")
}

/// N-grams with their weights and factors in hundredths. Many lack their suffixes, and even their histories.
fn listed() -> impl Strategy<Value = (Listed, usize)> {
    let weight = || prop::sample::select(vec![0, 1, 5, 20, 30, 50, 100]);
    let factor = || prop::option::of(prop_oneof![20 => prop::sample::select(vec![3, 40, 100, 250]), 1 => Just(0)]);
    (prop::sample::select(vec!["abc", "ab^", "ab.", "ab^.", "abcde^."]), 1..=4usize).prop_flat_map(
        move |(words, longest)| {
            let gram = prop::collection::vec(prop::sample::select(words.chars().collect::<Vec<_>>()), 1..=longest);
            let unigrams = prop::collection::vec((weight(), factor()), words.len());
            let others = prop::collection::btree_map(gram.prop_map(String::from_iter), (weight(), factor()), 0..25);
            (unigrams, others).prop_map(move |(unigrams, mut listed)| {
                listed.extend(words.chars().map(String::from).zip(unigrams));
                // The 1-grams have to sum to nearly 1.
                let mut left = 95;
                for word in words.chars().filter(|word| !"a^".contains(*word)) {
                    let weight = &mut listed.get_mut(&word.to_string()).unwrap().0;
                    *weight = (*weight).min(left / 2);
                    left -= *weight;
                }
                listed.get_mut("a").unwrap().0 = left;
                (listed, longest)
            })
        },
    )
}

fn arpa(listed: &Listed, longest: usize) -> String {
    let log = |hundredths: u32| if hundredths == 0 { -99.0 } else { (f64::from(hundredths) / 100.0).log10() };
    let section = |words: usize| listed.iter().filter(move |gram| gram.0.len() == words);
    let mut file = "A made-up model.\n\n\\data\\\n".to_owned();
    (1..=longest).for_each(|words| writeln!(file, "ngram {words}={}", section(words).count()).unwrap());
    for words in 1..=longest {
        writeln!(file, "\n\\{words}-grams:").unwrap();
        for (gram, &(weight, factor)) in section(words) {
            writeln!(
                file,
                "{}\t{} {}",
                log(weight),
                spaced(gram),
                factor.map_or(String::new(), |factor| log(factor).to_string())
            )
            .unwrap();
        }
    }
    file + "\n\\end\\\n"
}

fn arpa_oracle(listed: &Listed, longest: usize) -> Oracle<'_> {
    fn weight(listed: &Listed, history: &str, word: char) -> RBig {
        let hundredths = |amount: u32| RBig::from(amount) / RBig::from(100u8);
        match listed.get(&format!("{history}{word}")) {
            Some(own) => hundredths(own.0),
            None => {
                hundredths(listed.get(history).and_then(|own| own.1).unwrap_or(100))
                    * weight(listed, &history[1..], word)
            }
        }
    }
    let is_typed =
        |&word: &char| word != '^' && (word != '.' || listed.iter().any(|own| own.0.ends_with('.') && own.1.0 > 0));
    let alphabet: Vec<char> =
        listed.keys().filter(|gram| gram.len() == 1).flat_map(|gram| gram.chars()).filter(is_typed).collect();
    let words = alphabet.clone();
    let chance = move |text: &str, word: char| {
        let sentence = format!("^{}", text.rsplit('.').next().unwrap());
        let history = &sentence[sentence.len().saturating_sub(longest - 1)..];
        let total = words.iter().fold(RBig::ZERO, |total, &other| total + weight(listed, history, other));
        weight(listed, history, word) / total
    };
    Oracle { alphabet, order: longest - 1, chance: Box::new(chance), prompt: String::new() }
}

/// For a text whose end is joined to its start by a space.
fn kneser_ney_oracle(words: &[String], order: usize, discount: RBig, from_space: bool) -> Oracle<'static> {
    let (once, alphabet) = (words.join(" ") + " ", vec![' ', 'a', 'b', 'c']);
    let count = move |gram: &str| (0..once.len()).filter(|&start| once.repeat(3)[start..].starts_with(gram)).count();
    let letters = alphabet.clone();
    let chance = move |text: &str, symbol: char| {
        if text.is_empty() && from_space {
            return RBig::from(u8::from(symbol == ' '));
        }
        let mut chance = RBig::ONE / RBig::from(letters.len());
        for history in (0..=order.min(text.len())).map(|length| &text[text.len() - length..]) {
            let n = |c: char| match history.len() == order {
                true => count(&format!("{history}{c}")),
                false => letters.iter().filter(|before| count(&format!("{before}{history}{c}")) > 0).count(),
            };
            let (total, kinds) =
                (letters.iter().map(|&c| n(c)).sum::<usize>(), letters.iter().filter(|&&c| n(c) > 0).count());
            if total > 0 {
                chance = ((RBig::from(n(symbol)) - &discount).max(RBig::ZERO) + &discount * RBig::from(kinds) * chance)
                    / RBig::from(total);
            }
        }
        chance
    };
    Oracle { alphabet, order, chance: Box::new(chance), prompt: String::new() }
}

fn written(model: &Model) -> String {
    let mut file = String::new();
    model.write_arpa(|piece| file.write_str(piece).map_err(|_| -> Error { unreachable!() })).unwrap();
    file
}

fn in_full(model: &Model) -> String {
    let mut file = "context,symbol,probability\n".to_owned();
    let push = |row: wordodds::Transition| {
        writeln!(file, "{},{},{:e}", row.context, row.symbol, row.probability).unwrap();
        Ok::<_, Error>(())
    };
    model.for_each_transition(push).unwrap();
    file
}

/// Every kind of answer, also after writing the model and reading it back. `typed` turns the oracle's letters into a
/// phrase.
fn check(make: &dyn Fn() -> Model, oracle: &Oracle, phrases: &[String], typed: fn(&str) -> String) {
    let (model, given) = (make(), phrases.iter().map(|phrase| typed(phrase)).collect::<Vec<_>>());
    let options = ModelOptions::default().tokens(model.has_tokens());
    let [again, full] =
        [written(&model), in_full(&model)].map(|file| Model::from_file(source(&file), &options).unwrap());
    let (lengths, steps) = (lengths("1,2,3,4,9,1000,1e12"), [1, 2, 3, 4, 9, 1000, 10u128.pow(12)]);
    let agree = |got: &[wordodds::Odds], want: &[[f64; 2]], what: &str| {
        for (odds, [avoid, hit]) in got.iter().zip(want) {
            assert_ln(odds.avoid().value(), *avoid, (what, &given));
            assert_ln(odds.hit().value(), *hit, (what, &given));
        }
    };
    let want = oracle.odds(phrases, &steps);
    for (what, model, method, route) in [
        ("as chosen", &model, Method::Auto, Route::Auto),
        ("squared", &model, Method::Recursive, Route::Squaring),
        // A </s> that has weight only after histories that can't occur is no symbol once it is written.
        ("read back", if again.symbols() < model.symbols() { &model } else { &again }, Method::Auto, Route::Auto),
    ] {
        let mut settings = Settings::default();
        (settings.method, settings.route) = (method, route);
        agree(&Query::new(model, &given).unwrap().with_settings(settings).odds(&lengths).unwrap(), &want, what);
    }
    // The full list has only the symbols that can be typed.
    if let Ok(query) = Query::new(&full, &given) {
        agree(&query.odds(&lengths).unwrap(), &want, "in full");
        let [got, want] = [Query::new(&model, &given).unwrap(), query].map(|query| query.wait(&[]).unwrap().mean);
        assert_ln(got, want.ln(), &given);
    }
    let table = Table::new(&model, &lengths, Settings::default()).unwrap();
    agree(&table.odds(&given[0]).unwrap(), &oracle.odds(&phrases[..1], &steps), "in a table");

    let rows = Query::new(&model, &given).unwrap().count(&12.into(), Some(0..=4)).unwrap().rows;
    rows.iter()
        .zip(oracle.counts(phrases, 12, 6))
        .for_each(|(row, want)| assert_ln(row.exactly.value(), want.ln(), &given));

    let texts = oracle.texts(4);
    let chance_of = |is_counted: &dyn Fn(&str) -> bool| {
        texts.iter().filter(|text| is_counted(&text.0)).fold(RBig::ZERO, |total, text| total + &text.1)
    };
    let is_near = |window: &[u8]| window.iter().zip(phrases[0].bytes()).filter(|pair| *pair.0 != pair.1).count() <= 1;
    let near =
        Query::matching(&model, &given[..1], Matching::default().mismatches(1)).unwrap().odds(&[4.into()]).unwrap();
    assert_ln(
        near[0].hit().value(),
        ln(&chance_of(&|text| text.as_bytes().windows(phrases[0].len()).any(is_near))),
        &given,
    );
    let avoid = chance_of(&|text| !phrases.iter().any(|phrase| text.contains(phrase)));
    assert_eq!(
        Series::new(&Weights::from(make()), &given).unwrap().exact(&[4.into()]).unwrap()[0].to_string(),
        avoid.to_string()
    );

    // A seeded simulation is held to five standard deviations.
    let share = Query::new(&model, &given).unwrap().simulate(&[4.into()], 4000, 1).unwrap()[0].share();
    let want = 1.0 - avoid.to_f64().value();
    assert!(
        (share - want).abs() <= 5.0 * (want * (1.0 - want) / 4000.0).sqrt() + f64::from(want > 0.0) / 1000.0,
        "{share} against {want}"
    );
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn arpa_files((listed, longest) in listed(), picks in prop::collection::vec(prop::collection::vec(0..60usize, 1..5), 1..3)) {
        let (file, oracle) = (arpa(&listed, longest), arpa_oracle(&listed, longest));
        prop_assume!(oracle.alphabet.len().pow(longest as u32 - 1) <= 40);
        let read = || Model::from_file(source(&file), &ModelOptions::default().tokens(true));
        prop_assume!(read().err().is_none_or(|error| !error.to_string().contains("no word has any weight")));
        let letter = |&pick: &usize| oracle.alphabet[pick % oracle.alphabet.len()];
        let phrases: Vec<String> = picks.iter().map(|phrase| phrase.iter().map(letter).collect()).collect();
        check(&|| read().unwrap(), &oracle, &phrases, spaced);
    }
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn kneser_ney(
        mut words in prop::collection::vec("[abc]{1,5}", 0..6),
        order in 0..=2usize,
        quarters in 0..=4u8,
        from_space: bool,
        phrases in prop::collection::vec("[abc ]{1,5}", 1..3),
    ) {
        words.push("abc".to_owned());
        let oracle = kneser_ney_oracle(&words, order, RBig::from(quarters) / RBig::from(4u8), from_space);
        let start = if from_space { Start::Space } else { Start::Own };
        let options = ModelOptions::default().order(order).kneser_ney(f64::from(quarters) / 4.0).start(start);
        check(&|| Model::from_text(source(&words.join(" ")), &options).unwrap(), &oracle, &phrases, str::to_owned);
    }
}

#[test]
fn kneser_ney_at_a_high_order_gives_each_text_its_chance() {
    let words = ["abcab", "cabba", "abcab", "b"].map(String::from);
    let oracle = kneser_ney_oracle(&words, 5, RBig::from(3u8) / RBig::from(4u8), false);
    let model = Model::from_text(source(&words.join(" ")), &ModelOptions::default().order(5).kneser_ney(0.75)).unwrap();
    for text in ["abcab cabba", "ccc  abcabb", "b abcab b a"] {
        let want =
            text.char_indices().fold(RBig::ONE, |chance, (place, c)| chance * (oracle.chance)(&text[..place], c));
        assert_ln(Query::new(&model, &[text]).unwrap().odds(&[11.into()]).unwrap()[0].hit().value(), ln(&want), text);
    }
}

/// A large table takes the closed equations or shared sweeps, and a query the general engine.
#[test]
fn a_table_s_rows_are_their_queries() {
    let (model, lengths) =
        (Model::english(&ModelOptions::default().order(2).kneser_ney(0.75)).unwrap(), lengths("30,1e9"));
    let phrases = ["banana", "qzx jq", "the", "e", " zz ", "aaaa"];
    for rows in [1, 1000] {
        let solved = Table::new(&model, &lengths, Settings::default()).unwrap().expecting(rows).solve(&phrases);
        for (row, phrase) in phrases.iter().enumerate() {
            let want = Query::new(&model, &[phrase]).unwrap().odds(&lengths).unwrap();
            for (got, want) in solved.get(row).unwrap().iter().zip(want) {
                assert_ln(got.hit().value(), want.hit().value().ln(), phrase);
                assert_ln(got.avoid().value(), want.avoid().value().ln(), phrase);
            }
        }
    }
}

#[test]
fn a_dictionary_s_words_start_as_they_did() {
    let options = ModelOptions::default().order(3).kneser_ney(0.5).start(Start::Space);
    let model = Model::from_dictionary(source("ab\nabb\nac\nb"), &options).unwrap();
    // After the space come a three times and b once. Of the seven kinds of pair, one ends in a, and four symbols occur.
    let unigram = 0.5 / 7.0 + 0.5 * 4.0 / 7.0 / 4.0;
    let want: f64 = 2.5 / 4.0 + 0.5 * 2.0 / 4.0 * unigram;
    assert_ln(
        Query::new(&model, &[" a"]).unwrap().odds(&[2.into()]).unwrap()[0].hit().value(),
        want.ln(),
        "a first letter",
    );
}

#[test]
fn a_huge_factor_on_a_history_that_lists_every_word_changes_nothing() {
    let file = |factor: &str| {
        format!(
            "\\data\\\nngram 1=3\nngram 2=2\n\\1-grams:\n-0.3 x {factor}\n-0.3 y\n-99 <UNK> 0\n\\2-grams:\n-1 x x\n-0.05 x y\n\\end\\"
        )
    };
    let [plain, huge] = ["0", "99.9990"].map(|factor| model_file(&file(factor)));
    assert!(huge.symbols() == 2 && !huge.has_tokens() && huge.notes().is_empty());
    let hit = |model: &Model| Query::new(model, &["xxx"]).unwrap().odds(&lengths("50")).unwrap()[0].hit().value();
    assert_ln(hit(&huge), hit(&plain).ln(), "a factor of 1e100");
}
