//! Models of sentences, against their definitions in fractions. A word is one letter here, and `.` ends a sentence.

use std::collections::BTreeSet;

use dashu_ratio::RBig;
use proptest::prelude::*;
use wordodds::{Model, ModelOptions, Query, Settings, Table};

use crate::oracle::{Oracle, endings, ln, solve};
use crate::random::config;
use crate::*;

const ALPHABET: &str = "abc.";

#[derive(Clone, Copy, Debug)]
enum Smoothing {
    None,
    Added,
    KneserNey,
}

#[derive(Debug)]
struct Corpus {
    sentences: Vec<String>,
    order: usize,
    smoothing: Smoothing,
}

fn as_words(letters: &str) -> String {
    letters.chars().map(String::from).collect::<Vec<_>>().join(" ").replace('.', "</s>")
}

impl Corpus {
    fn model(&self) -> Model {
        let options = ModelOptions::default().tokens(true).sentences(true).order(self.order);
        let options = match self.smoothing {
            Smoothing::None => options,
            Smoothing::Added => options.smoothing(1.0),
            Smoothing::KneserNey => options.kneser_ney(0.75),
        };
        let lines: Vec<String> = self.sentences.iter().map(|sentence| as_words(sentence)).collect();
        Model::from_text(source(&lines.join("\n\n")), &options).unwrap()
    }

    /// What stands before each occurrence of `gram`, in which `^` is a sentence's start.
    fn before(&self, gram: &str) -> Vec<Option<char>> {
        let in_sentence = |sentence: &String| {
            let marked = format!("^{sentence}.");
            let starts = (0..marked.len()).filter(|&start| marked[start..].starts_with(gram));
            starts.map(|start| marked[..start].chars().last()).collect::<Vec<_>>()
        };
        self.sentences.iter().flat_map(in_sentence).collect()
    }

    fn kneser_ney(&self, history: &str, symbol: char) -> RBig {
        let count = |symbol: char| match self.before(&format!("{history}{symbol}")) {
            all if history.len() == self.order || history.starts_with('^') => all.len(),
            all => all.into_iter().collect::<BTreeSet<_>>().len(),
        };
        let quarters = |number: usize| RBig::from(number) / RBig::from(4u8);
        let lower = if history.is_empty() { quarters(1) } else { self.kneser_ney(&history[1..], symbol) };
        let (total, seen): (usize, _) =
            (ALPHABET.chars().map(count).sum(), ALPHABET.chars().filter(|&own| count(own) > 0));
        match total {
            0 => lower,
            _ => {
                (quarters((4 * count(symbol)).saturating_sub(3)) + quarters(3 * seen.count()) * lower)
                    / RBig::from(total)
            }
        }
    }

    fn oracle(&self) -> Oracle<'_> {
        let chance = |text: &str, symbol: char| {
            let sentence = format!("^{}", text.rsplit('.').next().unwrap());
            let history = &sentence[sentence.len().saturating_sub(self.order)..];
            let added = usize::from(matches!(self.smoothing, Smoothing::Added));
            let count = |symbol: char| self.before(&format!("{history}{symbol}")).len() + added;
            match self.smoothing {
                Smoothing::KneserNey => self.kneser_ney(history, symbol),
                _ => RBig::from(count(symbol)) / RBig::from(ALPHABET.chars().map(count).sum::<usize>()),
            }
        };
        Oracle {
            alphabet: ALPHABET.chars().collect(),
            order: self.order,
            chance: Box::new(chance),
            prompt: String::new(),
        }
    }

    /// By the linear equations for a race against the sentence's end.
    fn hit_in_a_sentence(&self, phrase: &[String]) -> RBig {
        let steps = self.oracle().automaton(&[phrase, &[".".to_owned()]].concat(), true);
        let at_once = |row: &Vec<(usize, RBig, String)>| {
            row.iter().filter(|step| endings(&step.2, phrase) > 0).fold(RBig::ZERO, |total, step| total + &step.1)
        };
        solve(&steps, steps.iter().map(at_once).collect()).unwrap().remove(0)
    }
}

fn corpus() -> impl Strategy<Value = Corpus> {
    let smoothing = prop::sample::select(vec![Smoothing::None, Smoothing::Added, Smoothing::KneserNey]);
    (prop::collection::vec("[abc]{1,5}", 1..7), 0..=3usize, smoothing).prop_map(|(mut sentences, order, smoothing)| {
        sentences.push("abc".to_owned());
        Corpus { sentences, order, smoothing }
    })
}

fn written_and_read(model: &Model, is_backing_off: bool) -> Model {
    let mut file = String::new();
    let mut add = |piece: &str| {
        file += piece;
        Ok::<(), wordodds::Error>(())
    };
    if is_backing_off {
        model.write_arpa(add).unwrap();
    } else {
        add("context,symbol,probability\n").unwrap();
        model
            .for_each_transition(|own| add(&format!("{},{},{:e}\n", own.context, own.symbol, own.probability)))
            .unwrap();
    }
    model_file(&file)
}

proptest! {
    #![proptest_config(config(80))]

    #[test]
    fn agree_with_their_definition_and_survive_a_file(corpus in corpus(), phrase in "[abc]{1,4}\\.?") {
        let (trained, phrase, words) = (corpus.model(), [phrase.clone()], as_words(&phrase));
        let (at_lengths, per_sentence) = (corpus.oracle().odds(&phrase, &[3, 40]), corpus.hit_in_a_sentence(&phrase));
        for model in [&trained, &written_and_read(&trained, matches!(corpus.smoothing, Smoothing::KneserNey))] {
            let query = Query::new(model, &[&words]).unwrap();
            for (got, want) in query.odds(&lengths("3,40")).unwrap().iter().zip(&at_lengths) {
                assert_ln(got.hit().value(), want[1], "at a length");
            }
            let row = Table::per_sentence(model, Settings::default()).unwrap().odds(&words).unwrap()[0];
            for got in [query.odds_per_sentence().unwrap(), row] {
                assert_ln(got.hit().value(), ln(&per_sentence), "hit");
                assert_ln(got.avoid().value(), ln(&(RBig::ONE - &per_sentence)), "avoid");
            }
        }
    }
}
