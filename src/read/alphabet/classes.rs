//! Alphabets by name: `tr`'s classes, and those of common encodings.

use crate::error::{Error, Result, quoted};

/// Each class as the ends of its ranges, in order.
const CLASSES: [(&str, &[(char, char)]); 16] = [
    ("alnum", &[('0', '9'), ('A', 'Z'), ('a', 'z')]),
    ("alpha", &[('A', 'Z'), ('a', 'z')]),
    ("blank", &[('\t', '\t'), (' ', ' ')]),
    ("cntrl", &[('\0', '\x1f'), ('\x7f', '\x7f')]),
    ("digit", &[('0', '9')]),
    ("graph", &[('!', '~')]),
    ("lower", &[('a', 'z')]),
    ("print", &[(' ', '~')]),
    ("punct", &[('!', '/'), (':', '@'), ('[', '`'), ('{', '~')]),
    ("space", &[('\t', '\r'), (' ', ' ')]),
    ("upper", &[('A', 'Z')]),
    ("xdigit", &[('0', '9'), ('A', 'F'), ('a', 'f')]),
    // The first three are RFC 4648's, without the padding. Base 58 is Bitcoin's, which lacks 0, I, O and l.
    ("base32", &[('A', 'Z'), ('2', '7')]),
    ("base64", &[('A', 'Z'), ('a', 'z'), ('0', '9'), ('+', '+'), ('/', '/')]),
    ("base64url", &[('A', 'Z'), ('a', 'z'), ('0', '9'), ('-', '-'), ('_', '_')]),
    ("base58", &[('1', '9'), ('A', 'H'), ('J', 'N'), ('P', 'Z'), ('a', 'k'), ('m', 'z')]),
];

/// Other names that people type for an alphabet, and how to write what they mean.
const OTHER_NAMES: [(&[&str], &str); 13] = [
    (&["hex", "hexadecimal", "hexdigits", "base16"], "0-9a-f, or [:xdigit:] for both cases"),
    (&["alphanumeric", "alphanum", "base62"], "[:alnum:]"),
    (&["base36"], "[:digit:][:lower:]"),
    (&["digits", "decimal", "numeric", "numbers", "base10"], "[:digit:]"),
    (&["letters", "alphabet", "english"], "[:lower:], or [:alpha:] for both cases"),
    (&["lowercase"], "[:lower:]"),
    (&["uppercase"], "[:upper:]"),
    (&["ascii", "printable"], "[:print:]"),
    (&["binary", "bits"], "01"),
    (&["octal", "base8"], "0-7"),
    (&["protein", "amino", "aminoacids"], "ACDEFGHIKLMNPQRSTVWY"),
    (&["dna", "nucleotides"], "ACGT"),
    (&["rna"], "ACGU"),
];

pub(super) fn members(name: &str) -> Result<Vec<char>> {
    let Some((_, ranges)) = CLASSES.iter().find(|class| class.0.eq_ignore_ascii_case(name)) else {
        let known = || format!("one of {}", CLASSES.map(|class| class.0).join(", "));
        let fix = format!("write {}", meant_by(name).unwrap_or_else(known));
        return Err(Error::usage(format!("there is no class named {}", quoted(name)), fix));
    };
    Ok(ranges.iter().flat_map(|&(first, last)| first..=last).collect())
}

/// How to write the alphabet that `name` is the name of, if it is one.
pub(super) fn meant_by(name: &str) -> Option<String> {
    let name = name.trim_matches([':', '[', ']']).to_lowercase().replace(['-', '_', ' '], "");
    if CLASSES.iter().any(|class| class.0 == name) {
        return Some(format!("[:{name}:]"));
    }
    OTHER_NAMES.iter().find(|other| other.0.contains(&name.as_str())).map(|other| other.1.to_owned())
}
