//! Finding a letter in an alphabet that has it in another case. Phrases and patterns share these rules.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use crate::symbols::lower_case;
use crate::symbols::{Alphabet, Symbol};

/// The letter in every case, itself included, in ascending order. This is Unicode's simple case folding.
pub(crate) fn case_variants(letter: char) -> Vec<char> {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]);
    class.case_fold_simple();
    class.iter().flat_map(|range| range.start()..=range.end()).collect()
}

/// What all the cases of a letter or a word have in common.
pub(crate) fn folded(name: &str) -> String {
    name.chars().map(|c| if c.is_ascii() { c.to_ascii_uppercase() } else { case_variants(c)[0] }).collect()
}

pub(super) fn is_mark(c: char) -> bool {
    !c.is_ascii() && c.general_category_group() == GeneralCategoryGroup::Mark
}

/// Unicode's rule for a sigma between these texts: a cased letter before it, and none after.
pub(crate) fn ends_a_word(before: &str, after: &str) -> bool {
    let is_cased = |c: char| c.is_lowercase() || c.to_lowercase().ne([c]);
    before.trim_end_matches(is_mark).ends_with(is_cased) && !after.trim_start_matches(is_mark).starts_with(is_cased)
}

/// The letter as typed if the alphabet has it, or else in another case, or U for T. That may take two symbols, as `SS`
/// does for `ß`. A capital sigma that `ends_word` has the final form.
pub(crate) fn respelt(alphabet: &Alphabet, letter: char, ends_word: bool) -> Option<Vec<Symbol>> {
    if let Some(symbol) = alphabet.find_char(letter) {
        return Some(vec![symbol]);
    } else if alphabet.spelling.is_verbatim {
        return None;
    }
    let final_form = (letter == 'Σ' && ends_word).then(|| "ς".to_owned());
    let usual = [letter.to_lowercase().collect(), lower_case(&letter.to_string()), letter.to_uppercase().collect()];
    let mut spellings = final_form.into_iter().chain(usual).chain(case_variants(letter).into_iter().map(String::from));
    let spell = |spelling: String| spelling.chars().map(|c| alphabet.find_char(c)).collect();
    spellings.find_map(spell).or_else(|| Some(vec![alphabet.other_base(letter)?]))
}
