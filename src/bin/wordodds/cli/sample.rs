//! `wordodds sample`.

use std::hash::{BuildHasher, RandomState};

use clap::Args;

use super::common::{Common, SentenceArg, whole_number};
use super::model_args::ModelArgs;
use crate::failure::{Failure, Outcome};
use crate::report::{Format, Output, Records, terminal};

const MAX_SYMBOLS: u64 = 100_000_000_000;

/// Text typed by the model
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds sample --order 3 -n 70 --seed 1
  wordodds sample --uniform 'a-z0-9' -n 12 --lines 5")]
pub struct Sample {
    /// Symbols in each text
    #[arg(short = 'n', long = "length", value_name = "LENGTH", default_value = "200", allow_hyphen_values = true)]
    lengths: String,
    #[command(flatten)]
    sentence: SentenceArg,
    /// How many independent texts, one on each line
    #[arg(long, value_name = "N", default_value = "1", allow_hyphen_values = true)]
    lines: String,
    /// Makes the text repeatable [default: a fresh seed, which --verbose shows]
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    model: ModelArgs,
}

impl Sample {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        let length = whole_number("-n", &self.lengths, MAX_SYMBOLS)?;
        let lines = whole_number("--lines", &self.lines, MAX_SYMBOLS / length.max(1))?;
        if common.format() != Format::Text && length > common.settings().max_memory / 32 {
            return Err(Failure::BadInput(format!(
                "a cell of {length} symbols could pass --max-memory; use --format text, which streams"
            )));
        }
        let (model, seed) = (self.model.load(common)?, self.seed.unwrap_or_else(|| RandomState::new().hash_one(())));
        common.explain("seed", seed);
        let (mut sampler, to_terminal) = (model.sampler(seed), output.is_terminal());
        let mut write = || {
            if common.format() == Format::Text && self.sentence.per_sentence {
                return (0..lines).try_for_each(|_| output.line(&sampler.sentence()?));
            } else if common.format() == Format::Text {
                return (0..lines).try_for_each(|_| {
                    sampler.text(length).chain(["\n"]).try_for_each(|piece| output.write(piece.as_bytes()))
                });
            }
            let mut records = Records::new(output, common.format(), &wordodds::columns::SAMPLE);
            for _ in 0..lines {
                let text =
                    if self.sentence.per_sentence { sampler.sentence()? } else { sampler.text(length).collect() };
                records.push(|row| _ = row.text(&text))?;
            }
            records.finish()
        };
        if to_terminal { write() } else { terminal::during("typing", write) }
    }
}
