//! Numbers beside a list's entries that are not their counts: ranks, ids and dice codes.

use super::ListOptions;
use super::roles::{Contents, bare_number};
use crate::read::header::Header;

/// Fewer numbers than this may follow one another by chance.
const FEWEST_RANKS: usize = 3;
/// The digits of the narrowest dice code before its word, and after it, where it could as well be a count.
const NARROWEST_CODES: [usize; 2] = [2, 4];
const NUMBERING_HEADINGS: [&str; 7] = ["id", "index", "rank", "no", "nr", "#", "unnamed: 0"];

/// Whether there are enough `cells`, and they count up from `first`.
pub(super) fn run_from<'a>(cells: impl Iterator<Item = &'a str> + Clone, first: u64) -> bool {
    cells.clone().count() >= FEWEST_RANKS && counts_up(cells, first)
}

fn counts_up<'a>(cells: impl Iterator<Item = &'a str>, first: u64) -> bool {
    cells.zip(first..).all(|(cell, rank)| bare_number(cell).is_some_and(|number| number.parse() == Ok(rank)))
}

fn are_dice<'a>(cells: impl Iterator<Item = &'a str>, narrowest: usize) -> bool {
    let codes: Vec<String> = cells.map(|code| code.replace('-', "")).collect();
    let is_code = |code: &String| code.len() == codes[0].len() && code.bytes().all(|own| (b'1'..=b'6').contains(&own));
    codes.len() > 1 && codes[0].len() >= narrowest && codes.iter().all(is_code) && codes.is_sorted_by(|a, b| a < b)
}

/// Whether a `column` of numbers only numbers the `entries`.
pub(super) fn is_numbering(
    header: &Header,
    column: usize,
    entries: usize,
    contents: &Contents,
    options: &ListOptions,
) -> bool {
    let (cells, is_first, has_rival) = (header.cells(column), column < entries, contents.numbers.len() > 1);
    let heading = header.names.get(column).map(|name| name.trim_end_matches('.').to_lowercase());
    if heading.is_some_and(|name| NUMBERING_HEADINGS.contains(&&*name) || column == 0 && name.is_empty()) {
        return true;
    }
    // After a phrase, a lone number is its count whatever it looks like.
    if !is_first && !has_rival && !options.is_dictionary {
        return false;
    }
    let is_marked = cells.clone().all(|cell| cell.ends_with(['.', ')']));
    let are_ranks = match is_first {
        true => {
            (is_marked || has_rival) && counts_up(cells.clone(), 1)
                || run_from(cells.clone(), 1)
                || counts_up(cells.clone(), 0)
        }
        false => has_rival && run_from(cells.clone(), 1) || run_from(cells.clone(), 0),
    };
    are_ranks || is_first && is_marked || are_dice(cells, NARROWEST_CODES[usize::from(!is_first)])
}
