//! The flags of a scan: a table whose phrases are counted in a real sequence or text.

use std::path::PathBuf;

use clap::Args;
use wordodds::{Model, ObservedCounts, Source, Table};

use super::rewind::Rewind;
use crate::cli::common::Common;
use crate::cli::model_args::ModelArgs;
use crate::failure::{Failure, Outcome};
use crate::report::terminal;

#[derive(Args)]
pub struct ScanArgs {
    /// Count the phrases in this FASTA, FASTQ or text, and take its records' lengths
    #[arg(long, value_name = "FILE", conflicts_with_all = ["lengths", "per_sentence", "texts", "after", "template"])]
    pub observed_in: Option<PathBuf>,
    /// Fit the model to --observed-in, and rank by a z-score that is corrected for that fit, as the program R'MES does. A model that is trained on that file implies it
    #[arg(long)]
    pub fitted: bool,
    /// Count the records that hold each phrase, and not its occurrences
    #[arg(long, conflicts_with = "fitted")]
    pub count_records: bool,
}

impl ScanArgs {
    /// The model and the observed file, if this is a scan.
    pub fn open(&self, model: &ModelArgs, common: &Common) -> Outcome<Option<(Model, Source)>> {
        // clap waives a requirement that conflicts with another flag, as this one does with -n.
        if (self.fitted || self.count_records) && self.observed_in.is_none() {
            let message = "--fitted and --count-records need a sequence; give one to --observed-in, in place of -n";
            return Err(Failure::BadUsage(message.to_owned()));
        }
        let Some(path) = &self.observed_in else { return Ok(None) };
        if !self.fitted && !model.has_source() {
            let message =
                "--observed-in needs a model to compare it with; give --fasta, --text or --uniform, or --fitted";
            return Err(Failure::BadUsage(message.to_owned()));
        }
        let (loaded, source) = if self.fitted && !model.has_source() {
            let (source, rewind) = Rewind::open(path, common)?;
            (model.load_for_scan(common, Some(source), true)?, rewind.again(common)?)
        } else {
            (model.load_for_scan(common, None, self.fitted)?, common.source(path)?)
        };
        Ok(Some((loaded, source.skipping_masked(model.skip_masked))))
    }

    pub fn read<'a>(&mut self, model: &'a Model, source: Source, common: &Common) -> Outcome<ObservedCounts<'a>> {
        let read = || ObservedCounts::read(model, source, &common.settings());
        let sequence = terminal::during("reading the sequence", read)?;
        terminal::notes(sequence.notes());
        self.fitted = self.fitted || !self.count_records && sequence.trained_the_model();
        Ok(sequence)
    }

    pub fn table<'a>(
        &self,
        model: &'a Model,
        sequence: &ObservedCounts,
        order: Option<usize>,
        common: &Common,
    ) -> Outcome<Table<'a>> {
        let table = Table::over(model, sequence.texts(), common.settings())?;
        let table = if self.fitted { table.fitted_at_order(sequence, order.unwrap_or(model.order()))? } else { table };
        Ok(if self.count_records { table.counting_records(sequence)? } else { table })
    }

    /// What a table with counts is read by, which the text format shows first.
    pub fn leading_columns(&self, has_several_lengths: bool) -> Vec<&'static str> {
        let scores = match self.fitted {
            true => ["observed", "fitted_mean", RATIO, "fitted_z", "fitted_e_value"],
            false => ["observed", "expected", RATIO, "z", "e_value"],
        };
        ["phrase"].into_iter().chain(has_several_lengths.then_some("length")).chain(scores).collect()
    }
}

/// The column of observed over expected, which only the text format has.
pub const RATIO: &str = "ratio";
