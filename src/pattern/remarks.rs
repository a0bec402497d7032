//! What a user should be told of some phrases, apart from their odds.

use super::{Matching, Syntax};
use crate::error::{Error, ErrorKind, quoted};
use crate::message::Message;
use crate::model::Model;
use crate::phrase::rewriting;
use crate::symbols::Alphabet;

/// Each kind of remark is made on up to this many phrases.
const MOST_REMARKS: usize = 5;

/// Says which of the first few literal phrases lost punctuation, each with its index, and then how many did in all.
pub(crate) fn rewritings(
    alphabet: &Alphabet,
    phrases: &[impl AsRef<str>],
    matching: Matching,
) -> Vec<(usize, Message)> {
    let literal = phrases.iter().enumerate().filter(|_| matching.syntax == Syntax::Literal);
    let mut rewritten = literal.filter_map(|(index, phrase)| Some((index, rewriting(alphabet, phrase.as_ref())?)));
    let mut remarks: Vec<(usize, Message)> = rewritten.by_ref().take(MOST_REMARKS).collect();
    if let Some((index, _)) = rewritten.next() {
        let total = MOST_REMARKS + 1 + rewritten.count();
        remarks.push((index, format!("more phrases lost some of their marks, {total} in all").into()));
    }
    remarks
}

impl Model {
    /// Says which of the first few phrases lost punctuation, and which the model can never type, each with its index.
    pub fn remarks(&self, phrases: &[impl AsRef<str>], matching: Matching) -> Vec<(usize, Message)> {
        let mut remarks = rewritings(&self.alphabet, phrases, matching);
        if matching.is_literal() {
            for (shown, (index, reason)) in self.impossible_phrases(phrases).take(MOST_REMARKS + 1).enumerate() {
                let remark = match shown {
                    MOST_REMARKS => "more phrases are impossible; `table` lists each phrase's odds".to_owned(),
                    _ => format!("{} is impossible: {reason}", quoted(phrases[index].as_ref())),
                };
                remarks.push((index, remark.into()));
            }
        }
        remarks
    }
}

impl Matching {
    /// Whether an `error` in reading a phrase only shows that it can't occur, so that a list may leave it out.
    /// A mismatch could stand for an unknown symbol, and a malformed pattern is a mistake.
    pub fn rules_out(&self, error: &Error) -> bool {
        error.cannot_occur && (self.mismatches == 0 || error.kind() != ErrorKind::UnknownSymbol)
    }
}
