//! Which punctuation a phrase may lose: only prose's, and only where prose has it. Any other may stand for a letter.

use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

pub(super) fn is_punctuation(c: char) -> bool {
    c.is_whitespace()
        || c.general_category_group() == GeneralCategoryGroup::Punctuation
        || c.general_category() == GeneralCategory::Format
}

fn is_prose(mark: char) -> bool {
    if mark.is_ascii() { ".,;:!?\"'()[]{}-".contains(mark) } else { !"§¶†‡•‰※".contains(mark) }
}

fn is_opening(mark: char) -> bool {
    use GeneralCategory::{FinalPunctuation, InitialPunctuation, OpenPunctuation};
    "\"'¿¡".contains(mark) || matches!(mark.general_category(), OpenPunctuation | InitialPunctuation | FinalPunctuation)
}

/// Scripts without spaces have these, and invisible marks part words anywhere too.
fn needs_no_space(mark: char) -> bool {
    matches!(mark, '\u{3000}'..='\u{30ff}' | '\u{fe10}'..='\u{fe6f}' | '\u{ff00}'..='\u{ffef}' | '…')
        || mark.general_category() == GeneralCategory::Format
}

/// The first mark of a `gap` that can't be dropped. A gap is the white space and the punctuation that the alphabet
/// lacks between two symbols, or at the phrase's start or end.
pub(super) fn stray_mark(gap: &str, is_at_start: bool, is_at_end: bool) -> Option<char> {
    let is_beside_a_space = gap.contains(|c: char| c.is_whitespace() || needs_no_space(c));
    let stands_as_in_prose = |mark: char| match is_at_start {
        _ if is_beside_a_space || is_at_end => true,
        true => is_opening(mark),
        false => mark.general_category() == GeneralCategory::DashPunctuation,
    };
    gap.chars().find(|&c| !(c.is_whitespace() || needs_no_space(c) || is_prose(c) && stands_as_in_prose(c)))
}
