//! The flags that choose a model.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use wordodds::limits::MAX_ORDER;
use wordodds::{Length, Model, ModelOptions, Source, Start, Template};

use super::common::Common;
use crate::failure::{Failure, Outcome};
use crate::report::{prose, terminal};

#[derive(Clone, Copy, ValueEnum)]
enum StartName {
    Space,
    Stationary,
}

#[derive(Clone, Copy, PartialEq)]
enum Smoothing {
    Added(f64),
    KneserNey,
}

fn parse_smoothing(text: &str) -> Result<Smoothing, &'static str> {
    match text.to_lowercase().replace(['-', '_'], "").as_str() {
        "kneserney" | "kn" => Ok(Smoothing::KneserNey),
        _ => text.parse().map(Smoothing::Added).map_err(|_| "give a number such as 0.5, or kneser-ney"),
    }
}

#[derive(Args)]
#[command(next_help_heading = "Model (one source; with none, the built-in English dictionary)")]
pub struct ModelArgs {
    /// A word list: plain, Hunspell, `word count`, or a table with a word column
    #[arg(long, value_name = "FILE", group = "source")]
    dictionary: Option<PathBuf>,
    /// Running text, such as a book
    #[arg(long, value_name = "FILE", group = "source")]
    text: Option<PathBuf>,
    /// DNA, RNA or protein, as FASTA or FASTQ
    #[arg(long, value_name = "FILE", group = "source")]
    fasta: Option<PathBuf>,
    /// A model file as `train` writes it, an ARPA file, a matrix, n-gram counts, JSON, Matrix Market, .tra, a MEME background or an RSAT table
    #[arg(long, value_name = "FILE", group = "source")]
    model: Option<PathBuf>,
    /// The labels of the rows and columns of a --model that is a bare square of numbers
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', allow_hyphen_values = true)]
    labels: Option<Vec<String>>,
    /// Equally likely symbols, with ranges and classes as in tr: HT, 'a-z ', [:base58:]. With --tokens: 1-20, heads,tails
    #[arg(long, value_name = "ALPHABET", group = "source")]
    uniform: Option<String>,
    /// Independent symbols and their weights, such as W=0.6,L=0.4 or 0-9=2,a-f=1
    #[arg(long, value_name = "WEIGHTS", group = "source", allow_hyphen_values = true)]
    frequencies: Option<String>,
    /// How many earlier symbols the next one depends on [default: 1]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    pub order: Option<usize>,
    /// Start the text with a space, or in the chain's stationary distribution, instead of as the model does
    #[arg(long)]
    start: Option<StartName>,
    /// Give unseen sequences some chance: a number to add to every count, or kneser-ney
    #[arg(long, value_name = "A|kneser-ney", allow_negative_numbers = true, value_parser = parse_smoothing)]
    smoothing: Option<Smoothing>,
    /// What Kneser-Ney takes off each count, from 0 to 1 [default: 0.75]
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    discount: Option<f64>,
    /// Take the words of --text, --dictionary, --model or --uniform as the symbols
    #[arg(long)]
    tokens: bool,
    /// Keep the capitals, digits and punctuation of the corpus and the phrases
    #[arg(long, conflicts_with = "fasta")]
    verbatim: bool,
    /// Type the dictionary or text on these keys and the space, such as a-z. Other letters lose their accents, or become spaces
    #[arg(long, value_name = "ALPHABET", allow_hyphen_values = true, conflicts_with_all = ["fasta", "model", "uniform", "frequencies"])]
    keys: Option<String>,
    /// With --text and --tokens, take each line as a sentence that ends with </s>
    #[arg(long, requires = "tokens", conflicts_with_all = ["dictionary", "fasta", "model", "uniform", "frequencies"])]
    sentences: bool,
    /// Take a sequence's lower-case residues as unknown, in --fasta and in --observed-in
    #[arg(long)]
    pub skip_masked: bool,
    /// Go on from this prompt, which is no part of the length. A match may begin in it
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "start")]
    pub after: Option<String>,
    #[arg(skip)]
    pub is_only_written: bool,
}

impl ModelArgs {
    pub fn has_source(&self) -> bool {
        [&self.dictionary, &self.text, &self.fasta, &self.model].iter().any(|path| path.is_some())
            || self.uniform.is_some()
            || self.frequencies.is_some()
    }

    pub fn options(&self, common: &Common, default_start: Start) -> ModelOptions {
        self.options_at(self.order, common, default_start)
    }

    fn options_at(&self, order: Option<usize>, common: &Common, default_start: Start) -> ModelOptions {
        let start = match self.start {
            Some(StartName::Space) => Start::Space,
            Some(StartName::Stationary) => Start::Stationary,
            None if self.after.as_ref().is_some_and(|prompt| !prompt.is_empty()) => Start::Prompted,
            None => default_start,
        };
        let options = ModelOptions::default().start(start).tokens(self.tokens).max_memory(common.settings().max_memory);
        let options = options.verbatim(self.verbatim).sentences(self.sentences);
        let options = match self.smoothing {
            Some(Smoothing::KneserNey) => options.kneser_ney(self.discount.unwrap_or(ModelOptions::USUAL_DISCOUNT)),
            Some(Smoothing::Added(amount)) => options.smoothing(amount),
            None => options,
        };
        order.map_or(options, |order| options.order(order))
    }

    pub fn load(&self, common: &Common) -> Outcome<Model> {
        self.load_for(common, None)
    }

    /// With no source, a `template` gives the model instead of the built-in dictionary.
    pub fn load_for(&self, common: &Common, template: Option<&Template>) -> Outcome<Model> {
        self.load_from(common, &self.options(common, Start::Own), template)
    }

    pub fn load_with(&self, common: &Common, options: &ModelOptions) -> Outcome<Model> {
        self.load_from(common, options, None)
    }

    pub fn load_from(&self, common: &Common, options: &ModelOptions, template: Option<&Template>) -> Outcome<Model> {
        let is_trained = self.order.is_some() || self.smoothing.is_some() || self.keys.is_some() || self.tokens;
        if template.is_some() && !self.has_source() && is_trained {
            let message = "with --template and no model, nothing is trained; give a source such as --dictionary FILE. \
                           For the built-in dictionary, write its model with `train`, and give that to --model";
            return Err(Failure::BadUsage(message.to_owned()));
        }
        if self.skip_masked && self.fasta.is_none() {
            return Err(Failure::BadUsage("--skip-masked is for a sequence; give one to --fasta".to_owned()));
        }
        self.make(common, options, || match template {
            Some(template) => template.model(options),
            None => Model::from_dictionary(self.as_corpus(Source::english()), options),
        })
    }

    /// For a table with `--observed-in`. With no source, the model is trained on any file that is `to_fit`.
    pub fn load_for_scan(&self, common: &Common, to_fit: Option<Source>, is_fitted: bool) -> Outcome<Model> {
        // A model file has its own order, so the one that was asked for is then the fit's alone.
        let order = self.order.filter(|_| !is_fitted || self.model.is_none());
        let options = &self.options_at(order, common, Start::Own);
        self.make(common, options, || match to_fit {
            Some(source) => Model::from_sequence_or_text(self.as_corpus(source), options),
            None => Model::from_dictionary(self.as_corpus(Source::english()), options),
        })
    }

    fn as_corpus(&self, source: Source) -> Source {
        self.keys.iter().fold(source.skipping_masked(self.skip_masked), |source, keys| source.on_keys(keys))
    }

    fn make(
        &self,
        common: &Common,
        options: &ModelOptions,
        without_a_source: impl FnOnce() -> wordodds::Result<Model>,
    ) -> Outcome<Model> {
        if self.discount.is_some() && self.smoothing != Some(Smoothing::KneserNey) {
            return Err(Failure::BadUsage("only Kneser-Ney has a discount; add --smoothing kneser-ney".to_owned()));
        }
        if self.labels.is_some() && self.model.is_none() {
            return Err(Failure::BadUsage("--labels names the rows of a matrix; give that to --model".to_owned()));
        }
        if self.sentences && self.text.is_none() {
            return Err(Failure::BadUsage("--sentences reads the lines of a text; give that to --text".to_owned()));
        }
        let model = terminal::during("making the model", || -> Outcome<Model> {
            Ok(if let Some(path) = &self.dictionary {
                Model::from_dictionary(self.as_corpus(common.source(path)?), options)?
            } else if let Some(path) = &self.text {
                Model::from_text(self.as_corpus(common.source(path)?), options)?
            } else if let Some(path) = &self.fasta {
                Model::from_fasta(self.as_corpus(common.source(path)?), options)?
            } else if let Some(path) = &self.model {
                match &self.labels {
                    Some(labels) => Model::from_bare_matrix(common.source(path)?, labels, options)?,
                    None => Model::from_file(common.source(path)?, options)?,
                }
            } else if let Some(alphabet) = &self.uniform {
                Model::uniform(alphabet, options)?
            } else if let Some(weights) = &self.frequencies {
                Model::frequencies(weights, options)?
            } else {
                without_a_source()?
            })
        })?;
        terminal::notes(model.notes());
        let (noted, model) =
            (model.notes().len(), self.after.iter().try_fold(model, |model, prompt| model.after(prompt))?);
        terminal::notes(&model.notes()[noted..]);
        match model.check_start() {
            Err(fault) if self.is_only_written => terminal::notes(&[fault.to_string()]),
            checked => checked?,
        }
        common.explain("model", prose::model(&model));
        Ok(model)
    }
}

/// The list that was `typed` for `--orders`. A corpus is then read once for each, so a pipe is kept.
pub fn orders(typed: &str, common: &Common) -> Outcome<Vec<usize>> {
    let as_order =
        |order: Length| order.to_u64().filter(|&order| order <= MAX_ORDER as u64).map(|order| order as usize);
    let orders = Length::parse_list(typed).ok().and_then(|list| list.into_iter().map(as_order).collect());
    common.keep_pipes();
    orders.ok_or_else(|| {
        let cause = format!("--orders {typed:?} is not a list of whole numbers from 0 to {MAX_ORDER}");
        Failure::BadInput(format!("{cause}; write one such as 1,3 or 0..4"))
    })
}
