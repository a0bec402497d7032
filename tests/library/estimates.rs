//! A large table's estimates, its top and its cut sweeps, against the general engine, which shares no equation with them.

use wordodds::{Model, ModelOptions, Query, RankBy, Ranking, Settings, Table};

use crate::{assert_ln, lengths, source};

/// Words with Zipf's frequencies, among which a passage and a stutter come again and again.
fn corpus() -> Vec<String> {
    corpus_of(2000, 5000)
}

fn corpus_of(ranks: usize, length: usize) -> Vec<String> {
    let name = |rank: usize| [rank / 676, rank / 26 % 26, rank % 26].map(|digit| char::from(b'a' + digit as u8));
    let weights: Vec<String> =
        (0..ranks).map(|rank| format!("{}=1/{}", String::from_iter(name(rank)), rank + 1)).collect();
    let zipf = Model::frequencies(&weights.join(","), &ModelOptions::default().tokens(true)).unwrap();
    let mut words = Vec::new();
    for (index, word) in zipf.sampler(3).take(length).enumerate() {
        words.push(word.to_owned());
        let refrain: &[&str] =
            if index % 400 == 0 { &["no", "no", "no", "no", "said", "he", "said", "he"] } else { &[] };
        words.extend(refrain.iter().map(|&word| word.to_owned()));
    }
    words
}

fn model(words: &[String], options: ModelOptions) -> Model {
    Model::from_text(source(&words.join(" ")), &options.tokens(true)).unwrap()
}

/// Of one to four words, from the corpus's own.
fn phrases(words: &[String], count: usize) -> Vec<String> {
    (0..count).map(|index| words[index * 7..][..1 + index % 4].join(" ")).collect()
}

#[test]
fn every_estimate_is_within_its_stated_error() {
    let (words, lengths) = (corpus(), lengths("2,5,30,1000,1e6,1e12"));
    let mut phrases = phrases(&words, 24);
    phrases.extend(["no no no", "said he said he", "he no aaa", "aaa aaa", "said aab no he"].map(String::from));
    let options = ModelOptions::default();
    for options in [options.order(1), options.order(2).kneser_ney(0.75), options.order(2).smoothing(0.01)] {
        let model = model(&words, options);
        let table = Table::new(&model, &lengths, Settings::default()).unwrap().expecting(phrases.len());
        let (rows, mut errors) = (table.with_estimates(true).solve(&phrases), Vec::new());
        for (row, phrase) in phrases.iter().enumerate() {
            for (got, want) in
                rows.get(row).unwrap().iter().zip(Query::new(&model, &[phrase]).unwrap().odds(&lengths).unwrap())
            {
                for (side, wanted) in [(got.hit(), want.hit()), (got.avoid(), want.avoid())] {
                    let (ln, ln_wanted) = (side.value().ln(), wanted.value().ln());
                    let allowed = got.error().ln_1p() + 1e-11 * ln_wanted.abs().max(1.0);
                    assert!(ln == ln_wanted || (ln - ln_wanted).abs() <= allowed, "{phrase}: {got:?}, {want:?}");
                }
                errors.push(got.error());
            }
        }
        // They are estimates, and some are of use.
        assert!(errors.iter().any(|error| (1e-9..0.5).contains(error)), "{errors:?}");
    }
}

#[test]
fn the_top_is_that_of_the_whole_table() {
    let words = corpus();
    let (model, phrases) = (model(&words, ModelOptions::default().order(2).kneser_ney(0.75)), phrases(&words, 160));
    let table = || Table::new(&model, &lengths("10,3000"), Settings::default()).unwrap().expecting(phrases.len());
    let whole = table().solve(&phrases);
    for by in [RankBy::Hit, RankBy::Avoid] {
        let table = table().keeping_top(by, 5);
        let batches: Vec<_> = phrases.chunks(80).map(|batch| table.solve(batch)).collect();
        let pruned = |row: usize| batches[row / 80].odds(row % 80, 1).unwrap();
        let top = |odds: &dyn Fn(usize) -> wordodds::Odds| {
            let mut ranking = Ranking::new(Some(5), u64::MAX);
            (0..phrases.len()).for_each(|row| ranking.push(by.key(Some(odds(row).hit()), None), row, 0).unwrap());
            ranking.into_sorted().collect::<Vec<usize>>()
        };
        let rows = top(&pruned);
        assert_eq!(rows, top(&|row| whole.odds(row, 1).unwrap()), "{by:?}");
        for row in rows {
            assert_ln(pruned(row).avoid().value(), whole.odds(row, 1).unwrap().avoid().value().ln(), row);
        }
        assert!((0..phrases.len()).any(|row| pruned(row).error() > 1e-6), "no row was ruled out");
    }
}

/// Backing off over so many words rules out the renewal equations, so the rows take cut sweeps, in both precisions.
#[test]
fn cut_sweeps_keep_their_stated_error_in_any_batch() {
    let words = corpus_of(17_000, 16_000);
    let lines: Vec<String> = words.chunks(9).map(|sentence| sentence.join(" ")).collect();
    let options = ModelOptions::default().tokens(true).sentences(true).order(2).kneser_ney(0.75);
    let model = Model::from_text(source(&lines.join("\n")), &options).unwrap();
    assert!(model.symbols() > 4000);
    let mut phrases: Vec<String> = (0..18).map(|index| words[index * 9..][..2 + index % 3].join(" ")).collect();
    phrases.extend(["no no no", "said he said he", "he no aaa", "aaa aaa aaa aaa"].map(String::from));
    let (lengths, settings) = (lengths("5,30,1000,1e9"), Settings::default());
    let (table, per_sentence) = (Table::new(&model, &lengths, settings), Table::per_sentence(&model, settings));
    let [table, per_sentence] = [table.unwrap(), per_sentence.unwrap()];
    let (rows, in_a_sentence) = (table.solve(&phrases), per_sentence.solve(&phrases));
    for (row, phrase) in phrases.iter().enumerate() {
        let query = Query::new(&model, &[phrase]).unwrap();
        let wanted = query.odds(&lengths).unwrap().into_iter().chain(query.odds_per_sentence());
        for (got, want) in rows.get(row).unwrap().iter().chain(in_a_sentence.get(row).unwrap()).zip(wanted) {
            assert_ln(got.avoid().value(), want.avoid().value().ln(), phrase);
            assert_ln(got.hit().value(), want.hit().value().ln(), phrase);
            let gap = (got.hit().value().ln() - want.hit().value().ln()).abs();
            assert!(gap <= got.error() + want.error(), "{phrase}: {got:?}, {want:?}");
        }
    }
    assert!(table.summary().contains("cut"), "{}", table.summary());
    assert_eq!(table.solve(&phrases[2..4]).get(0).unwrap(), rows.get(2).unwrap());
}
