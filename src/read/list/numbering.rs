//! Numbers beside a list's words that are not their counts: ranks, row names and dice codes.

use super::word_list::{MOST_HEADINGS, split_count};

/// Fewer ranks than this could as well be counts, unless they start at 0.
const FEWEST_RANKS: usize = 3;
/// After its word, a number is a dice code only if it is as wide as those of real lists.
const NARROWEST_CODE: [usize; 2] = [4, 2];
/// What R heads a lone column with.
const R_HEADERS: [&str; 2] = ["\"x\"", "\"V1\""];
/// What the first of two columns is called when it only numbers the rows.
const NUMBERING_NAMES: [&str; 5] = ["id", "index", "rank", "no", "nr"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Numbering {
    Ranks,
    /// A vocabulary's, which follow the words and start at 0.
    Ids,
    /// Whether each code comes before its word.
    Dice(bool),
    /// A header says that they are.
    RowNames,
}

fn numbers<'a>(lines: &[&'a str], come_first: bool) -> Option<Vec<&'a str>> {
    lines.iter().map(|line| Some(split_count(line, come_first)?.1.trim_end_matches('.'))).collect()
}

fn are_ranks(numbers: &[&str]) -> bool {
    let run_from = |first: u64| numbers.iter().zip(first..).all(|(number, rank)| number.parse() == Ok(rank));
    numbers.len() >= FEWEST_RANKS && run_from(1) || numbers.len() > 1 && run_from(0)
}

fn are_dice(numbers: &[&str], narrowest: usize) -> bool {
    let throws = |code: &str| code.bytes().filter(|&byte| byte != b'-').collect::<Vec<u8>>();
    let codes: Vec<Vec<u8>> = numbers.iter().map(|code| throws(code)).collect();
    let is_code =
        |code: &Vec<u8>| code.len() == codes[0].len() && code.iter().all(|throw| (b'1'..=b'6').contains(throw));
    codes.len() > 1 && codes[0].len() >= narrowest && codes.iter().all(is_code) && codes.is_sorted_by(|a, b| a < b)
}

/// Whether a column's numbers are ranks or dice codes.
pub(super) fn only_number_the_lines(cells: &[&str]) -> bool {
    let numbers: Vec<&str> = cells.iter().map(|cell| cell.trim_end_matches('.')).collect();
    are_ranks(&numbers) || are_dice(&numbers, NARROWEST_CODE[1])
}

/// Whether numbers that follow the words run on from 1, as true counts seldom do.
pub(super) fn could_be_ids(sample: &[&str]) -> bool {
    numbers(sample, false).is_some_and(|numbers| are_ranks(&numbers))
}

impl Numbering {
    /// How the `sample` is numbered, if it is, and the lines of heading above that.
    pub fn of(sample: &[&str]) -> Option<(Self, usize)> {
        let header = sample.first()?.trim();
        if R_HEADERS.contains(&header) {
            return Some((Self::RowNames, 1));
        }
        [true, false].into_iter().find_map(|come_first| {
            let headings =
                sample.iter().take(MOST_HEADINGS + 1).position(|line| split_count(line, come_first).is_some())?;
            // A signed list ends with its signature.
            let end =
                sample.iter().position(|line| line.starts_with("-----BEGIN PGP SIGNATURE")).unwrap_or(sample.len());
            let numbers = numbers(sample.get(headings..end)?, come_first)?;
            let first_name = header.split([',', ';', '\t', ' ']).next()?.trim_matches(['"', '.']).to_lowercase();
            let numbering = if come_first && are_ranks(&numbers) {
                Self::Ranks
            } else if !come_first
                && numbers.first() == Some(&"0")
                && numbers.len() >= FEWEST_RANKS
                && are_ranks(&numbers)
            {
                Self::Ids
            } else if come_first && headings == 1 && NUMBERING_NAMES.contains(&first_name.as_str()) {
                Self::RowNames
            } else {
                are_dice(&numbers, NARROWEST_CODE[usize::from(come_first)]).then_some(Self::Dice(come_first))?
            };
            Some((numbering, headings))
        })
    }

    pub fn follows_the_word(self) -> bool {
        matches!(self, Self::Ids | Self::Dice(false))
    }

    pub fn note(self) -> &'static str {
        match self {
            Self::Ranks | Self::Ids => {
                "the lines are numbered one after another, so those numbers were not taken for counts"
            }
            Self::Dice(_) => "the numbers are dice codes, so they were not taken for counts",
            Self::RowNames => "the first line was read as a header, and no number was taken for a count",
        }
    }

    /// Whether this line of the list holds a word.
    pub fn holds_a_word(self, line: &str) -> bool {
        if let Self::Dice(come_first) = self { split_count(line, come_first).is_some() } else { true }
    }
}
