//! Normalising a corpus: NFC, lower case, no apostrophes or invisible marks, and one space for anything but letters.

use std::borrow::Cow;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

/// Whether `c` vanishes without parting its word: an apostrophe, or a hint on how to draw the letters beside it.
pub(crate) fn is_dropped(c: char) -> bool {
    let is_joiner = matches!(c, '\u{200c}' | '\u{200d}' | '\u{2060}' | '\u{34f}' | '\u{ad}' | '\u{feff}');
    let is_selector = matches!(c, '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}' | '\u{180b}'..='\u{180f}');
    let is_direction =
        matches!(c, '\u{200e}' | '\u{200f}' | '\u{61c}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    matches!(c, '\'' | '’') || is_joiner || is_selector || is_direction
}

/// Lower case, composed again. Turkish İ would keep its dot as a mark on top of the i's own.
pub(crate) fn lower_case(text: &str) -> String {
    nfc(&nfc(text).to_lowercase().replace("i\u{307}", "i")).into_owned()
}

fn is_kept(c: char) -> bool {
    // An enclosing mark makes a keycap or a sign, and no letter.
    matches!(c.general_category_group(), GeneralCategoryGroup::Letter | GeneralCategoryGroup::Mark)
        && c.general_category() != GeneralCategory::EnclosingMark
}

#[inline]
pub(crate) fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        text.into()
    } else {
        text.nfc().collect::<String>().into()
    }
}

const DROPPED: char = '\u{1}';
/// Marks a character whose fate depends on its neighbours.
const IN_CONTEXT: char = '\u{2}';

/// What `c` becomes on its own. Unicode's tables are slow to search, so the answer is remembered.
#[inline]
fn fate(c: char) -> char {
    static KNOWN: [AtomicU32; 1 << 16] = [const { AtomicU32::new(0) }; 1 << 16];
    let slot = KNOWN.get(c as usize);
    match slot.and_then(|slot| char::from_u32(slot.load(Relaxed))) {
        Some(known) if known != '\0' => known,
        _ => {
            let found = look_up_fate(c);
            slot.inspect(|slot| slot.store(found.into(), Relaxed));
            found
        }
    }
}

fn look_up_fate(c: char) -> char {
    let mut lower = c.to_lowercase();
    let stable = canonical_combining_class(c) == 0 && is_nfc_quick(std::iter::once(c)) == IsNormalized::Yes;
    match (lower.next(), lower.next()) {
        (Some(lower), None) if stable && c != 'Σ' => kept_or_not(lower),
        _ => IN_CONTEXT,
    }
}

fn kept_or_not(c: char) -> char {
    if is_dropped(c) {
        DROPPED
    } else if is_kept(c) {
        c
    } else {
        ' '
    }
}

#[inline]
fn push(normal: &mut String, c: char) {
    if c != DROPPED && (c != ' ' || !normal.ends_with(' ')) {
        normal.push(c);
    }
}

/// Normalises `text`. A separator at either end stays, as one space.
pub(crate) fn normalise(text: &str) -> String {
    let mut normal = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let start = normal.len();
        for c in line.chars().map(fate) {
            if c == IN_CONTEXT {
                normal.truncate(start);
                // Words are parted first, since a sigma's form depends on whether it ends one.
                let words: String = nfc(line).chars().map(kept_or_not).filter(|&c| c != DROPPED).collect();
                lower_case(&words).chars().for_each(|c| push(&mut normal, c));
                break;
            }
            push(&mut normal, c);
        }
    }
    normal
}

/// Where a very long line can be cut without changing how either side normalises.
pub(crate) fn safe_cut(line: &str, keep_words: bool) -> Option<usize> {
    let at_space = line.char_indices().rev().find(|&(_, c)| fate(c) == ' ');
    let at_letter = || line.char_indices().rev().find(|&(_, c)| !keep_words && fate(c) != IN_CONTEXT);
    at_space.filter(|&(index, _)| index > 0).or_else(at_letter).map(|(index, _)| index)
}

#[cfg(test)]
mod tests {
    use super::normalise;

    #[test]
    fn follows_the_stated_rules() {
        assert_eq!(normalise("Who's there?  L’E\u{301}TE\u{301}, 2 ΟΔΟΣ\n"), "whos there lété οδος ");
        assert_eq!(normalise("हिन्दी—寶玉"), "हिन्दी 寶玉");
        assert_eq!(normalise("İSTANBUL I\u{307}zmir i\u{307}l"), "istanbul izmir il");
        assert_eq!(normalise("می\u{200c}روم क्\u{200d}ष co\u{ad}op"), "میروم क्ष coop");
        assert_eq!(normalise("葛\u{e0100}城 ❤\u{fe0f} 1\u{fe0f}\u{20e3}"), "葛城 ");
        assert_eq!(normalise("\u{3aa}\u{301} J\u{30c}"), "\u{390} \u{1f0}");
    }
}
