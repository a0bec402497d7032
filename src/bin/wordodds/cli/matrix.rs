//! `wordodds matrix`.

use clap::Args;
use wordodds::columns;

use super::common::Common;
use super::model_args::ModelArgs;
use super::phrase_args::{PhraseArgs, StrandArg};
use crate::failure::Outcome;
use crate::report::{Output, Records, terminal};

/// The transfer matrix for avoiding the phrases
///
/// Each row is an entry of the matrix T. Rows with an empty `from` are the start's weights, and rows
/// with an empty `to` are the final ones, so the chance to avoid the phrases in n symbols is
/// start x T^n x final. It is in the cluster form unless --method is recursive.
#[derive(Args)]
#[command(after_help = "Examples:
  wordodds matrix HHT --uniform HT
  wordodds matrix HHT --uniform HT --method recursive --format text")]
pub struct Matrix {
    #[command(flatten)]
    strands: StrandArg,
    #[command(flatten)]
    phrases: PhraseArgs,
    #[command(flatten)]
    model: ModelArgs,
}

impl Matrix {
    pub fn run(self, common: &Common, output: &mut Output) -> Outcome {
        self.phrases.check_given()?;
        let model = self.model.load(common)?;
        let phrases = self.phrases.for_model(&model, self.strands.both_strands, common, &[])?;
        let query = phrases.query(&model, common)?;
        let transfer = terminal::during("building the matrix", || query.matrix())?;
        common.explain("matrix", format_args!("{} states, {} entries", transfer.states.len(), transfer.matrix.nnz()));
        Records::write_all(output, common.format(), columns::matrix(&transfer))
    }
}
