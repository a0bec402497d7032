//! `wordodds sample`.

use std::path::PathBuf;

use clap::Args;
use wordodds::{Conditions, Model, Template};

use super::common::{Common, SentenceArg, whole_number};
use super::event_args::{TemplateArg, WindowArgs};
use super::model_args::ModelArgs;
use super::pattern_args::PatternArgs;
use super::phrase_args::{PhraseArgs, StrandArg};
use crate::failure::{Failure, Outcome};
use crate::report::{Format, Output, Records, terminal};

const MAX_SYMBOLS: u64 = 100_000_000_000;
const USUAL_LENGTH: u64 = 200;
/// What a symbol may take in a cell of CSV or JSON, with its copies.
const BYTES_PER_SYMBOL: u64 = 32;

/// Text typed by the model, which may have to hold or avoid phrases
///
/// With conditions, the texts follow the model's own law, given that they meet them all. Nothing is retried or repaired, so a rare
/// condition costs no more than a common one.
///
/// Without --seed, the random numbers come from a cryptographic generator that the system seeds.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds sample --order 3 -n 70 --seed 1
  wordodds sample --order 3 -n 70 --with banana --without the
  wordodds sample --template '[a-z]{4}-[0-9]{4}' --without bad --lines 5
  wordodds sample --uniform ACGT -n 60 --window GC:4-6/10 --without GAATTC")]
pub struct Sample {
    /// Symbols in each text [default: 200, or the template's length]
    #[arg(short = 'n', long = "length", value_name = "LENGTH", allow_hyphen_values = true)]
    lengths: Option<String>,
    #[command(flatten)]
    sentence: SentenceArg,
    /// How many independent texts, one on each line
    #[arg(long, value_name = "N", default_value = "1", allow_hyphen_values = true)]
    lines: String,
    /// Makes the texts repeatable, and so no secret
    #[arg(long)]
    seed: Option<u64>,
    /// Each text holds this phrase. It may be repeated
    #[arg(long, value_name = "PHRASE", allow_hyphen_values = true)]
    with: Vec<String>,
    /// No text holds this phrase. It may be repeated
    #[arg(long, value_name = "PHRASE", allow_hyphen_values = true)]
    without: Vec<String>,
    /// No text holds any phrase of this list
    #[arg(long, value_name = "FILE")]
    without_file: Option<PathBuf>,
    #[command(flatten)]
    windows: WindowArgs,
    #[command(flatten)]
    template: TemplateArg,
    #[command(flatten)]
    strands: StrandArg,
    #[command(flatten)]
    patterns: PatternArgs,
    #[command(flatten)]
    model: ModelArgs,
}

/// Takes the pieces of each text in turn, with whether a piece is its last.
type Pieces<'a> = dyn FnMut(&str, bool) -> Outcome + 'a;

impl Sample {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let template = self.template.read()?;
        let length = match (&self.lengths, template.as_ref().map(Template::length)) {
            (Some(typed), _) => whole_number("-n", typed, MAX_SYMBOLS)?,
            (None, Some(None)) => {
                return Err(Failure::BadUsage("the template has more than one length; give -n".to_owned()));
            }
            (None, own) => own.flatten().unwrap_or(USUAL_LENGTH),
        };
        let lines = whole_number("--lines", &self.lines, MAX_SYMBOLS / length.max(1))?;
        if common.format() != Format::Text && length > common.settings().max_memory / BYTES_PER_SYMBOL {
            return Err(Failure::BadInput(format!(
                "a cell of {length} symbols could pass --max-memory; use --format text, which streams"
            )));
        }
        let model = self.model.load_for(common, template.as_ref())?;
        let (conditions, length) =
            (self.conditions(&model, template, common)?, (!self.sentence.per_sentence).then_some(length));
        let seed = self.seed;
        if conditions.is_empty() {
            return write(output, common, |pieces| type_freely(&model, seed, length, lines, pieces));
        }
        let mut sampler =
            terminal::during("weighing the conditions", || model.conditioned(&conditions, length, common.settings()))?;
        terminal::notes(sampler.notes());
        write(output, common, |pieces| sampler.for_each_piece(seed, lines, pieces))
    }

    fn conditions(&self, model: &Model, template: Option<Template>, common: &Common) -> Outcome<Conditions> {
        let read = |typed: &[String], list| {
            let phrases = PhraseArgs::new(typed, list, &self.patterns).for_model(
                model,
                self.strands.both_strands,
                common,
                &[],
            )?;
            phrases.remark_on(model)?;
            Outcome::Ok(phrases)
        };
        let (with, without) = (read(&self.with, None)?, read(&self.without, self.without_file.as_deref())?);
        let mut conditions = Conditions::default();
        (conditions.matching, conditions.with, conditions.without) = (with.matching, with.texts, without.texts);
        (conditions.windows, conditions.template) = (self.windows.windows.clone(), template);
        Ok(conditions)
    }
}

/// With no `length`, each text is a sentence.
fn type_freely(model: &Model, seed: Option<u64>, length: Option<u64>, lines: u64, pieces: &mut Pieces) -> Outcome {
    const PIECE_BYTES: usize = 1 << 16;
    let (mut sampler, mut text) = (model.sampler(seed), String::new());
    for _ in 0..lines {
        let Some(length) = length else {
            pieces(&sampler.sentence()?, true)?;
            continue;
        };
        for symbol in sampler.text(length) {
            text += symbol;
            if text.len() >= PIECE_BYTES {
                pieces(&std::mem::take(&mut text), false)?;
            }
        }
        pieces(&text, true)?;
        text.clear();
    }
    Ok(())
}

fn write(output: &mut Output, common: &Common, type_texts: impl FnOnce(&mut Pieces) -> Outcome) -> Outcome {
    let to_terminal = output.is_terminal();
    let write = || {
        if common.format() == Format::Text {
            return type_texts(&mut |piece, is_last| {
                if is_last { output.line(piece) } else { output.write(piece.as_bytes()) }
            });
        }
        let (mut records, mut text) =
            (Records::new(output, common.format(), &wordodds::columns::SAMPLE), String::new());
        type_texts(&mut |piece, is_last| {
            text += piece;
            if is_last { records.push(|row| _ = row.text(&std::mem::take(&mut text))) } else { Ok(()) }
        })?;
        records.finish()
    };
    if to_terminal { write() } else { terminal::during("typing", write) }
}
