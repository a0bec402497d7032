//! Encodings by name.

use encoding_rs::Encoding;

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
