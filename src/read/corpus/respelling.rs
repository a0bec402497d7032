//! A stream of text, rewritten as a [`Spelling`] says.

use rayon::prelude::*;

use super::losses::Losses;
use crate::error::Result;
use crate::read::Text;
use crate::symbols::{Spelling, Unit, safe_cut};

/// Rewrites a stream in parallel, and hands `visit` the pieces in order, a few at a time.
///
/// Joined, the pieces have single spaces, none at the start and one at the end.
pub(in crate::read) fn for_each_rewritten(
    text: &mut Text,
    spelling: &Spelling,
    unit: Unit,
    mut visit: impl FnMut(&[String]) -> Result<()>,
) -> Result<Losses> {
    let cut = |line: &str| match unit {
        Unit::Words | Unit::Sentences if spelling.is_verbatim => line.rfind(|c: char| c.is_ascii_whitespace()),
        _ => safe_cut(line, unit != Unit::Characters),
    };
    let (mut after_space, mut losses) = (true, Losses::default());
    loop {
        let next = || text.next_piece(cut).transpose();
        let raw: Vec<String> =
            std::iter::from_fn(next).take(2 * rayon::current_num_threads()).collect::<Result<_>>()?;
        if raw.is_empty() {
            return Ok(losses);
        }
        let rewrite = |piece: &String| (spelling.rewritten(piece, unit), Losses::of(piece, spelling));
        let (mut pieces, lost): (Vec<String>, Vec<Losses>) = raw.par_iter().map(rewrite).unzip();
        lost.into_iter().for_each(|own| losses += own);
        for piece in &mut pieces {
            if after_space && piece.starts_with(' ') {
                piece.remove(0);
            }
            after_space = piece.chars().next_back().map_or(after_space, |last| last == ' ');
        }
        visit(&pieces).map_err(|error| error.in_file(text.name()))?;
    }
}
