//! Counting patterns in a real sequence or text.

use rayon::prelude::*;

use super::{Matching, Purpose, Reader};
use crate::error::{ErrorKind, Result};
use crate::interrupt::checkpoint;
use crate::phrase::ObservedCounts;
use crate::settings::Settings;
use crate::symbols::Symbol;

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
        let reader = Reader::new(&self.model.alphabet, matching)?;
        let max_memory = settings.max_memory;
        let read = |phrase: &str| {
            checkpoint();
            let sought = match reader.sought(&[phrase]) {
                Err(error) if error.kind() == ErrorKind::UnknownSymbol && matching.rules_out(&error) => {
                    return Ok(Row::Counted(0));
                }
                sought => sought?,
            };
            let Some(strands) = sought.as_counted_phrases() else {
                let automaton = sought.automaton(Purpose::Count, max_memory)?;
                return Ok(Row::Counted(self.pieces().map(|piece| automaton.count_in(piece)).sum()));
            };
            let mut strands = strands.to_vec();
            strands.dedup();
            Ok(Row::Literal(strands))
        };
        let rows: Vec<Result<Row>> = phrases.par_iter().map(|phrase| read(phrase.as_ref())).collect();
        let literal = rows.iter().flat_map(|row| match row {
            Ok(Row::Literal(strands)) => &strands[..],
            _ => &[],
        });
        let mut counts = self.count_symbols(literal.map(Vec::as_slice)).into_iter();
        let mut count = |row: Row| match row {
            Row::Counted(count) => count,
            Row::Literal(strands) => counts.by_ref().take(strands.len()).sum(),
        };
        Ok(rows.into_iter().map(|row| row.map(&mut count)).collect())
    }
}
