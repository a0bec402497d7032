//! The marks with which REBASE and catalogues show where an enzyme cuts its site: `G^AATTC`, `GGTCTC(1/5)`.

use std::borrow::Cow;

use crate::symbols::Alphabet;

/// REBASE has the first. Others mark the cut on each strand.
const MARKS: [char; 7] = ['^', '_', '\'', '↓', '↑', '▼', '▲'];

pub(super) fn is_nucleotide_code(letter: char) -> bool {
    "ACGTURYSWKMBDHVN".contains(letter.to_ascii_uppercase())
}

/// Whether `inner` is what stands between the brackets of `(1/5)` or `(-5/-1)`.
fn are_distances(inner: &str) -> bool {
    inner.split_once('/').is_some_and(|(top, bottom)| top.parse::<i32>().is_ok() && bottom.parse::<i32>().is_ok())
}

/// The site without its cut marks, if it has some and is otherwise all nucleotide codes.
pub(super) fn bare_site(phrase: &str) -> Option<String> {
    let leading = phrase.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    let site = leading.filter(|parts| are_distances(parts.0)).map_or(phrase, |parts| parts.1.trim_start());
    let trailing = site.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    let site = trailing.filter(|parts| are_distances(parts.1)).map_or(site, |parts| parts.0.trim_end());
    let bases = || site.chars().filter(|c| !MARKS.contains(c));
    let is_site = bases().all(is_nucleotide_code) && (1..phrase.chars().count()).contains(&bases().count());
    is_site.then(|| bases().collect())
}

/// The phrase without its cut marks if the alphabet is of nucleotides, and otherwise as it is.
#[inline]
pub(crate) fn without_cut_marks<'a>(alphabet: &Alphabet, phrase: &'a str) -> Cow<'a, str> {
    let may_be_marked = !phrase.bytes().all(|byte| byte.is_ascii_alphabetic()) && alphabet.is_nucleotides();
    may_be_marked.then(|| bare_site(phrase)).flatten().map_or(phrase.into(), Cow::Owned)
}
