//! `wordodds train`.

use clap::Args;

use super::common::Common;
use super::model_args::ModelArgs;
use crate::failure::{Failure, Outcome};
use crate::report::{Format, Output, Records, terminal};

/// Write the model itself, in the form that --model reads back
///
/// A back-off model is written as ARPA, unless --format asks for its full list.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds train --order 2 -o english.csv
  wordodds train --order 4 --smoothing kneser-ney -o english.arpa
  wordodds train --uniform HT --format json")]
pub struct Train {
    #[command(flatten)]
    model: ModelArgs,
}

impl Train {
    pub fn run(mut self, common: &Common, output: &mut Output) -> Outcome {
        if self.model.after.is_some() {
            return Err(Failure::BadUsage("a model file holds no prompt; give --after to the question".to_owned()));
        }
        self.model.is_only_written = true;
        let model = self.model.load(common)?;
        if model.has_tokens() && model.alphabet().all(|word| word.chars().count() == 1 || word == "SP") {
            terminal::tell("note", "every word reads as one character, so give --tokens again with --model");
        }
        let to_terminal = output.is_terminal();
        if common.format() == Format::Arpa || model.backs_off() && !common.is_format_given {
            let mut write = || model.write_arpa(|piece| output.write(piece.as_bytes()));
            return if to_terminal { write() } else { terminal::during("writing the model", write) };
        }
        let mut records = Records::new(output, common.format(), &wordodds::columns::TRAIN);
        let mut write = || {
            model.for_each_transition(|transition| {
                records.push(|row| {
                    _ = row
                        .text(transition.context)
                        .text(transition.symbol)
                        .maybe(transition.count)
                        .number(transition.probability)
                })
            })
        };
        if to_terminal { write() } else { terminal::during("writing the model", write) }?;
        records.finish()
    }
}
