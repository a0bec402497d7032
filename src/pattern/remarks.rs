//! What a user should be told of some phrases, apart from their odds.

use super::{Matching, Syntax};
use crate::error::{Error, ErrorKind, quoted};
use crate::model::Model;

/// Each kind of remark is made on up to this many phrases.
const MOST_REMARKS: usize = 5;

impl Model {
    /// Says which of the first few phrases lost punctuation, and which the model can never type, each with its index.
    pub fn remarks(&self, phrases: &[impl AsRef<str>], matching: Matching) -> Vec<(usize, String)> {
        let mut remarks = Vec::new();
        if matching.syntax == Syntax::Literal {
            let rewritten = phrases
                .iter()
                .enumerate()
                .filter_map(|(index, phrase)| Some((index, self.rewriting(phrase.as_ref())?)));
            remarks.extend(rewritten.take(MOST_REMARKS));
        }
        if matching.is_literal() {
            for (shown, (index, reason)) in self.impossible_phrases(phrases).take(MOST_REMARKS + 1).enumerate() {
                let remark = match shown {
                    MOST_REMARKS => "more phrases are impossible; `table` lists each phrase's odds".to_owned(),
                    _ => format!("{} is impossible: {reason}", quoted(phrases[index].as_ref())),
                };
                remarks.push((index, remark));
            }
        }
        remarks
    }
}

impl Matching {
    /// Whether an `error` in reading a phrase only shows that it can't occur, so that a list may leave it out.
    /// A mismatch could stand for an unknown symbol, and a malformed pattern is a mistake.
    pub fn rules_out(&self, error: &Error) -> bool {
        match error.kind() {
            ErrorKind::UnknownSymbol => self.mismatches == 0,
            kind => kind == ErrorKind::Invalid && self.syntax == Syntax::Literal,
        }
    }
}
