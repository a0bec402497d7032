//! Seeded random models and phrases, each with an oracle of its own.

use std::fmt::Write;

use dashu_ratio::RBig;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use wordodds::{Model, ModelOptions, Start};

use crate::oracle::Oracle;
use crate::source;

/// `WORDODDS_CASE_FACTOR` multiplies the number of cases, for a longer search than CI has time for.
pub fn config(cases: u32) -> Config {
    let factor = std::env::var("WORDODDS_CASE_FACTOR").map_or(1, |factor| factor.parse().unwrap());
    Config {
        cases: cases * factor,
        rng_seed: RngSeed::Fixed(2008),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..Config::default()
    }
}

#[derive(Clone, Debug)]
pub enum Source {
    /// Counts for every context and symbol, shortest contexts first.
    Table(Vec<u32>),
    Text(Vec<String>),
    Dictionary(Vec<String>),
    Fasta(Vec<String>),
}

#[derive(Clone, Debug)]
pub struct Case {
    pub alphabet: String,
    pub order: usize,
    pub source: Source,
    /// In halves.
    pub smoothing: u32,
    pub from_space: bool,
    pub phrases: Vec<String>,
}

fn phrases(alphabet: &str, most: usize, longest: usize) -> impl Strategy<Value = Vec<String>> + use<> {
    let pattern = format!("[{alphabet}]{{1,{longest}}}|[{alphabet}]{{3,{longest}}}");
    let plain = proptest::string::string_regex(&pattern).unwrap();
    let phrase = (plain, 0..8usize).prop_map(|(phrase, period)| {
        phrase.chars().take(if (1..3).contains(&period) { period } else { 99 }).cycle().take(phrase.len()).collect()
    });
    prop::collection::vec(phrase, 1..=most)
}

/// Lopsided chains, with zeros: periodic, reducible and nearly split ones all turn up.
pub fn lopsided(most_phrases: usize, longest: usize) -> impl Strategy<Value = Case> {
    let counts = prop_oneof![
        Just(vec![0, 0, 1, 1, 3, 7, 50, 999]),
        Just(vec![0, 1, 1, 2, 1_000_000_000]),
        Just(vec![1, 2, 3, 5, 9])
    ];
    (prop::sample::select(vec!["ab", "abc"]), 0..=2usize, counts).prop_flat_map(move |(alphabet, order, counts)| {
        (prop::collection::vec(prop::sample::select(counts), 39), phrases(alphabet, most_phrases, longest)).prop_map(
            move |(mut counts, phrases)| {
                counts
                    .chunks_mut(alphabet.len())
                    .filter(|row| row.iter().all(|&count| count == 0))
                    .for_each(|row| row[0] = 1);
                Case {
                    alphabet: alphabet.to_owned(),
                    order,
                    source: Source::Table(counts),
                    smoothing: 0,
                    from_space: false,
                    phrases,
                }
            },
        )
    })
}

/// Models trained on a few words, with and without smoothing.
pub fn trained(most_phrases: usize, longest: usize) -> impl Strategy<Value = Case> {
    (0..3usize, 0..=3usize, 0..3u32, any::<bool>()).prop_flat_map(move |(kind, order, smoothing, from_space)| {
        let (letters, alphabet) = if kind == 2 { ("AC", "AC") } else { ("ab", " ab") };
        let word = proptest::string::string_regex(&format!("[{letters}]{{1,6}}")).unwrap();
        (prop::collection::vec(word, 0..6), phrases(alphabet, most_phrases, longest)).prop_map(
            move |(mut words, phrases)| {
                words.push(letters.to_owned());
                let source = [Source::Text, Source::Dictionary, Source::Fasta][kind](words);
                Case {
                    alphabet: alphabet.to_owned(),
                    order,
                    source,
                    smoothing,
                    from_space: from_space && kind != 2,
                    phrases,
                }
            },
        )
    })
}

pub fn any_case(most_phrases: usize, longest: usize) -> impl Strategy<Value = Case> {
    prop_oneof![2 => lopsided(most_phrases, longest), 1 => trained(most_phrases, longest)]
}

impl Case {
    pub fn model(&self) -> Model {
        let start = if self.from_space { Start::Space } else { Start::Own };
        let options = ModelOptions::default().order(self.order).smoothing(f64::from(self.smoothing) / 2.0).start(start);
        match &self.source {
            Source::Text(words) => Model::from_text(source(&words.join(" ")), &options),
            Source::Dictionary(words) => Model::from_dictionary(source(&words.join("\n")), &options),
            Source::Fasta(records) => Model::from_fasta(source(&format!(">\n{}", records.join("\n>\n"))), &options),
            Source::Table(_) => {
                let (mut file, mut contexts) = ("context,symbol,count\n".to_owned(), vec![String::new()]);
                for _ in 0..=self.order {
                    for (context, c) in
                        contexts.iter().flat_map(|context| self.alphabet.chars().map(move |c| (context, c)))
                    {
                        writeln!(file, "{context},{c},{}", self.count(&context.replace(' ', ""), c)).unwrap();
                    }
                    contexts = contexts
                        .iter()
                        .flat_map(|context| self.alphabet.chars().map(move |c| format!("{context} {c}")))
                        .collect();
                }
                Model::from_file(source(&file), &options)
            }
        }
        .unwrap()
    }

    /// How often `symbol` follows `context`, straight from the definitions.
    fn count(&self, context: &str, symbol: char) -> u32 {
        let gram = format!("{context}{symbol}");
        let within =
            |text: &str, starts: usize| (0..starts).filter(|&start| text[start..].starts_with(&gram)).count() as u32;
        match &self.source {
            Source::Table(counts) => {
                counts[gram
                    .chars()
                    .fold(0, |index, c| index * self.alphabet.len() + self.alphabet.find(c).unwrap() + 1)
                    - 1]
            }
            Source::Text(words) => within(&(words.join(" ") + " ").repeat(3), words.join(" ").len() + 1),
            Source::Fasta(records) => records.iter().map(|record| within(record, record.len())).sum(),
            Source::Dictionary(words) => {
                let distinct: std::collections::BTreeSet<_> = words.iter().collect();
                distinct.iter().map(|word| within(&format!(" {word} "), word.len() + 1)).sum()
            }
        }
    }

    pub fn oracle(&self) -> Oracle<'_> {
        let chance = |text: &str, symbol: char| {
            if text.is_empty() && self.from_space {
                return RBig::from(u8::from(symbol == ' '));
            }
            let mut context = &text[text.len().saturating_sub(self.order)..];
            if let (Source::Dictionary(_), Some(space)) = (&self.source, context.rfind(' ')) {
                context = &context[space..];
            }
            let halves = |context: &str, c: char| 2 * u64::from(self.count(context, c)) + u64::from(self.smoothing);
            let total = |context: &str| self.alphabet.chars().map(|c| halves(context, c)).sum::<u64>();
            while total(context) == 0 {
                context = &context[1..];
            }
            RBig::from(halves(context, symbol)) / RBig::from(total(context))
        };
        Oracle {
            alphabet: self.alphabet.chars().collect(),
            order: self.order,
            chance: Box::new(chance),
            prompt: String::new(),
        }
    }
}
