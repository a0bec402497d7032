//! Warnings about bad rows: the first few of each kind in full, and the rest summed up.

use wordodds::Model;

use crate::report::prose;
use crate::report::terminal::tell;

const SHOWN: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Trouble {
    UnknownSymbol,
    /// Its detail is the phrase, since finding the reason is worth it only for those shown.
    Impossible,
    Unanswered,
    NoPValues,
    Rewritten,
}

const KINDS: [(Trouble, &str); 5] = [
    (Trouble::UnknownSymbol, "have an unknown symbol, and hit 0"),
    (Trouble::Impossible, "are impossible under the model, and have hit 0"),
    (Trouble::Unanswered, "have no answer, and their cells are empty"),
    (Trouble::NoPValues, "have no p-values"),
    (Trouble::Rewritten, "were read without punctuation or letters that the alphabet lacks"),
];

#[derive(Default)]
struct Kind {
    rows: u64,
    /// The line, unless the detail names it itself.
    first: Vec<(Option<u64>, String)>,
}

#[derive(Default)]
pub struct Warnings {
    kinds: [Kind; KINDS.len()],
    /// The phrases that took a slower route, and all of them.
    pub slow_rows: usize,
    pub all_rows: usize,
}

impl Warnings {
    pub fn add(&mut self, trouble: Trouble, line: Option<u64>, detail: impl FnOnce() -> String) {
        let kind = &mut self.kinds[trouble as usize];
        kind.rows += 1;
        if kind.first.len() < SHOWN {
            kind.first.push((line, detail()));
        }
    }

    pub fn merge(&mut self, later: Self) {
        self.slow_rows += later.slow_rows;
        self.all_rows += later.all_rows;
        for (kind, later) in self.kinds.iter_mut().zip(later.kinds) {
            kind.rows += later.rows;
            kind.first.extend(later.first.into_iter().take(SHOWN - kind.first.len()));
        }
    }

    /// The model, if the phrases are literal, says why one is impossible.
    pub fn report(&self, model: Option<&Model>, file: &str) {
        for (kind, (trouble, summary)) in self.kinds.iter().zip(KINDS) {
            for (line, detail) in &kind.first {
                let place = line.map_or(String::new(), |line| format!("{file}, line {line}: "));
                if trouble == Trouble::Impossible {
                    let reason = model.and_then(|model| model.impossible_phrases(&[detail]).next());
                    let reason = reason.map_or(String::new(), |(_, reason)| format!(": {reason}"));
                    tell("warning", &format!("{place}{} is impossible{reason}", prose::phrase(detail)));
                } else {
                    tell("warning", &format!("{place}{detail}"));
                }
            }
            if kind.rows > 1 {
                let hidden =
                    if kind.rows > SHOWN as u64 { format!(" (the first {SHOWN} are shown)") } else { String::new() };
                tell("warning", &format!("{} rows {summary}{hidden}", kind.rows));
            }
        }
    }
}
