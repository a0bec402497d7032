//! Counting patterns in a real sequence or text.

use rayon::prelude::*;

use super::{Matching, Purpose, Reader};
use crate::error::{ErrorKind, Result};
use crate::interrupt::checkpoint;
use crate::phrase::ObservedCounts;
use crate::settings::Settings;
use crate::symbols::Symbol;

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Occurrences,
    Records,
}

enum Row {
    Counted(u64),
    /// Its distinct strands, which wait for the pass that all literal phrases share.
    Literal(Vec<Vec<Symbol>>),
}

impl ObservedCounts<'_> {
    /// How often each phrase occurs when it is read by `matching`, or why that can't be said. One that
    /// the alphabet can't spell gets 0.
    /// Literal phrases share one pass over the texts, and each pattern takes one of its own.
    pub fn count_matching(
        &self,
        phrases: &[impl AsRef<str> + Sync],
        matching: Matching,
        settings: &Settings,
    ) -> Result<Vec<Result<u64>>> {
        self.count_in(Unit::Occurrences, phrases, matching, settings)
    }

    /// The same for the number of records that hold each phrase, in any of their stretches.
    pub fn count_records(
        &self,
        phrases: &[impl AsRef<str> + Sync],
        matching: Matching,
        settings: &Settings,
    ) -> Result<Vec<Result<u64>>> {
        self.count_in(Unit::Records, phrases, matching.non_overlapping(false), settings)
    }

    fn count_in(
        &self,
        unit: Unit,
        phrases: &[impl AsRef<str> + Sync],
        matching: Matching,
        settings: &Settings,
    ) -> Result<Vec<Result<u64>>> {
        let reader = Reader::new(&self.model.alphabet, matching)?;
        let read = |phrase: &_| self.row(&reader, unit, AsRef::<str>::as_ref(phrase), settings.max_memory);
        let rows: Vec<Result<Row>> = phrases.par_iter().map(read).collect();
        let (mut literal, mut row_of) = (Vec::new(), Vec::new());
        for (place, row) in rows.iter().enumerate() {
            if let Ok(Row::Literal(strands)) = row {
                literal.extend(strands.iter().map(Vec::as_slice));
                row_of.resize(literal.len(), place);
            }
        }
        let mut counts = vec![0; rows.len()];
        if unit == Unit::Records && !literal.is_empty() {
            counts = self.records_holding(&literal, &row_of, rows.len());
        } else {
            row_of.iter().zip(self.count_symbols(&literal)).for_each(|(&row, count)| counts[row] += count);
        }
        let count =
            |(row, shared): (Result<Row>, u64)| row.map(|row| if let Row::Counted(own) = row { own } else { shared });
        Ok(rows.into_iter().zip(counts).map(count).collect())
    }

    fn row(&self, reader: &Reader, unit: Unit, phrase: &str, max_memory: u64) -> Result<Row> {
        checkpoint();
        let sought = match reader.sought(&[phrase]) {
            Err(error) if error.kind() == ErrorKind::UnknownSymbol && reader.matching.rules_out(&error) => {
                return Ok(Row::Counted(0));
            }
            sought => sought?,
        };
        if let Some(strands) = sought.as_counted_phrases() {
            let mut strands = strands.to_vec();
            strands.dedup();
            return Ok(Row::Literal(strands));
        }
        let purpose = if unit == Unit::Records { Purpose::Stop } else { Purpose::Count };
        let automaton = sought.automaton(purpose, max_memory)?;
        let in_records = self.records().map(|stretches| stretches.map(|stretch| automaton.count_in(stretch)).sum());
        Ok(Row::Counted(in_records.map(|count: u64| if unit == Unit::Records { count.min(1) } else { count }).sum()))
    }
}
