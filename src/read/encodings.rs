//! Encodings by their other names, and those that a file doesn't mark: UTF-16 and ISO-2022-JP.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

/// Names that Python or iconv has and the web's list hasn't, without their punctuation, after the web's name.
const ALIASES: [(&str, &[&str]); 16] = [
    ("utf-8", &["utf8sig", "utf8bom", "cp65001", "u8", "utf"]),
    ("utf-16le", &["utf16", "u16", "ucs2", "utf16le", "ucs2le", "cp1200", "unicodelittle", "unicodelittleunmarked"]),
    ("utf-16be", &["utf16be", "ucs2be", "cp1201", "unicodebig", "unicodebigunmarked"]),
    ("shift_jis", &["shiftjis", "cp932", "932", "mskanji", "windows31j", "sjiswin"]),
    ("euc-jp", &["eucjp", "ujis", "eucjpms"]),
    ("iso-2022-jp", &["iso2022jp"]),
    ("gbk", &["cp936", "936", "ms936", "windows936", "euccn"]),
    ("big5", &["cp950", "950", "ms950", "big5hkscs", "big5tw"]),
    ("euc-kr", &["euckr", "cp949", "949", "ms949", "uhc"]),
    ("koi8-r", &["koi8r"]),
    ("koi8-u", &["koi8u"]),
    ("macintosh", &["macroman"]),
    ("x-mac-cyrillic", &["maccyrillic"]),
    ("windows-874", &["cp874", "tis620"]),
    ("iso-8859-15", &["latin9"]),
    ("iso-8859-16", &["latin10", "iso885916"]),
];

const ESCAPE: u8 = 0x1b;
/// What follows an escape to switch to Japanese.
const JAPANESE_SETS: [&[u8]; 3] = [b"$B", b"$@", b"(I"];

/// In other text, fewer than one byte in this many is a stray control.
const BYTES_A_STRAY: usize = 16;
/// Real text may have one unassigned or private character in this many.
const UNITS_AN_ODDITY: usize = 100;
/// Fewer characters than this could keep to one block by chance.
const FEWEST_UNITS: usize = 4;
/// An ASCII character is worth this many signs of a script, since its zero byte fixes the order.
const ASCII_EVIDENCE: usize = 3;

fn compact(label: &str) -> String {
    // iconv takes options after two slashes.
    let name = label.split("//").next().unwrap_or(label);
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

pub(super) fn named(label: &str) -> Option<&'static Encoding> {
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    let compact = compact(label);
    let by_alias = || ALIASES.iter().find(|alias| alias.1.contains(&compact.as_str())).and_then(|alias| find(alias.0));
    find(label).or_else(|| find(&label.replace('_', "-"))).or_else(|| find(&compact)).or_else(by_alias)
}

/// Whether a name leaves UTF-16's byte order to the file.
pub(super) fn names_either_order(label: &str) -> bool {
    ["utf16", "u16", "ucs2"].contains(&compact(label).as_str())
}

/// Whether `block` stops so soon after an escape that it can't be told what that starts.
pub(super) fn ends_in_an_escape(block: &[u8]) -> bool {
    block.iter().rev().take(JAPANESE_SETS[0].len()).any(|&byte| byte == ESCAPE)
}

pub(super) fn switches_to_japanese(block: &[u8]) -> bool {
    memchr::memchr_iter(ESCAPE, block).any(|at| JAPANESE_SETS.iter().any(|set| block[at + 1..].starts_with(set)))
}

/// A byte that text in one-byte units doesn't hold. Old files have form feeds, and may end in 0x1a.
fn is_control(byte: u8) -> bool {
    byte < b' ' && !matches!(byte, b'\t' | b'\n' | b'\r' | 0x0b | 0x0c | 0x1a | ESCAPE)
}

/// Whether every other byte is the high byte of kana or an Indic script, which passes for white space or a digit.
fn keeps_to_a_plain_block(head: &[u8]) -> bool {
    let blocks: &[u8] = if str::from_utf8(head).is_ok() { b"\x09\x0b\x0c" } else { b"\x09\x0b\x0c\x30" };
    let keeps_to = |block: &u8, side: usize| head.iter().skip(side).step_by(2).all(|byte| byte == block);
    head.len() >= 2 * FEWEST_UNITS
        && !head.contains(&b'\n')
        && blocks.iter().any(|block| keeps_to(block, 0) || keeps_to(block, 1))
}

/// UTF-16 shows as control bytes: the zeros of its spaces and line ends, or the high bytes of its script.
pub(super) fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let controls = head.iter().filter(|&&byte| is_control(byte)).count();
    if controls == 0 && !keeps_to_a_plain_block(head) || !head.len().is_multiple_of(2) {
        return None;
    }
    // The head may stop within a character.
    let is_utf8 = std::str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    let ends_a_narrow_line = matches!(head, [.., 1..=u8::MAX, b'\n']);
    if controls > 0 && is_utf8 && controls * BYTES_A_STRAY < head.len() || controls == 1 && ends_a_narrow_line {
        return None;
    }
    likelier_order(head)
}

/// The byte order in which `head` reads as text, if one does so better than the other.
pub(super) fn likelier_order(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head.as_chunks::<2>().0;
    let [little, big] = [u16::from_le_bytes, u16::from_be_bytes]
        .map(|unit| evidence_of_text(&pairs.iter().map(|&pair| unit(pair)).collect::<Vec<u16>>()));
    (little != big).then_some(if little > big { UTF_16LE } else { UTF_16BE })
}

/// How much `units` look like text; `None` if they can't be.
fn evidence_of_text(units: &[u16]) -> Option<usize> {
    use GeneralCategory::{Control, PrivateUse, Unassigned};
    let (mut evidence, mut oddities, mut last_block) = (0, 0, None);
    for decoded in char::decode_utf16(units.iter().copied()) {
        let is_usual =
            |c: &char| c.is_whitespace() || !matches!(c.general_category(), Control | PrivateUse | Unassigned);
        let Some(c) = decoded.ok().filter(is_usual) else {
            oddities += 1;
            continue;
        };
        // An alphabet keeps to one block of 256, and Chinese, Japanese and Korean keep to these ranges.
        let block = Some(u32::from(c) >> u8::BITS);
        let is_east_asian = matches!(c, '\u{3000}'..='\u{30ff}' | '\u{4e00}'..='\u{9fff}' | '\u{ac00}'..='\u{d7a3}');
        evidence += if c.is_ascii() {
            ASCII_EVIDENCE
        } else {
            usize::from(is_east_asian) + 2 * usize::from(block == last_block)
        };
        last_block = if c.is_ascii() { last_block } else { block };
    }
    (oddities * UNITS_AN_ODDITY <= units.len() && 2 * evidence >= units.len()).then_some(evidence)
}
