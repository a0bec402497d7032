//! Some texts' lengths, as the Markov renewal equations take them.

use crate::number::{Texts, sum};

/// A text of up to this many symbols is *short*: more than one root shows in it, so it is followed symbol by symbol.
pub(super) const SHORT_TEXT: usize = 200;

pub(crate) struct Span {
    /// Each short length, rising, and how many texts have it.
    pub(super) short: Vec<(usize, f64)>,
    /// Each long length, rising.
    pub(super) long: Vec<f64>,
    /// Of the long texts: how many, their total length, and the least.
    pub(super) count: f64,
    pub(super) total: f64,
    pub(super) shortest: f64,
}

impl Span {
    pub fn of(texts: &Texts) -> Self {
        let (mut span, mut total) =
            (Self { short: Vec::new(), long: Vec::new(), count: 0.0, total: 0.0, shortest: f64::INFINITY }, Vec::new());
        for (length, copies) in texts.kinds() {
            if length.steps() <= SHORT_TEXT {
                span.short.push((length.steps(), copies));
            } else {
                (span.count, span.shortest) = (span.count + copies, span.shortest.min(length.to_f64()));
                span.long.push(length.to_f64());
                total.push(copies * length.to_f64());
            }
        }
        Self { total: sum(&total), ..span }
    }
}
