//! How a text is rewritten before its symbols are taken.

use std::borrow::Cow;
use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Alphabet;
use super::normalise::{nfc, normalise};

/// The default normalises a text, and keeps every letter.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Spelling {
    /// Whether capitals, digits and marks stay as they are.
    pub is_verbatim: bool,
    /// The characters that can be typed besides the space, in ascending order. `None` if all can.
    pub keys: Option<Vec<char>>,
    /// The capitals, digits and marks that normalising leaves as they are, in ascending order.
    kept: Vec<char>,
}

/// What a text is to be parted into.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    Characters,
    Words,
    /// Words, with the ends of the lines kept.
    Sentences,
}

impl Unit {
    pub fn of(tokens: bool) -> Self {
        if tokens { Self::Words } else { Self::Characters }
    }
}

impl Spelling {
    pub fn new(is_verbatim: bool, keys: Option<&Alphabet>) -> Self {
        let sorted =
            |keys: &Alphabet| keys.names().flat_map(str::chars).filter(|&key| key != ' ').collect::<BTreeSet<_>>();
        let spelling =
            Self { is_verbatim, keys: keys.map(|keys| sorted(keys).into_iter().collect()), kept: Vec::new() };
        keys.map_or(spelling.clone(), |keys| spelling.keeping(keys))
    }

    /// The same, but each character of an `alphabet` stays as it is.
    pub fn keeping(&self, alphabet: &Alphabet) -> Self {
        let is_lost = |name: &&str| !self.is_verbatim && !alphabet.tokens && normalise(name) != *name;
        let kept: BTreeSet<char> =
            alphabet.names().filter(is_lost).flat_map(str::chars).chain(self.kept.iter().copied()).collect();
        Self { kept: kept.into_iter().collect(), ..self.clone() }
    }

    /// Whether it keeps anything that is no letter.
    pub fn keeps_marks(&self) -> bool {
        self.kept.iter().any(|c| !c.is_alphabetic())
    }

    fn normalised(&self, text: &str) -> String {
        if self.kept.is_empty() {
            return normalise(text);
        }
        let (text, is_kept) = (nfc(text), |c: char| self.kept.binary_search(&c).is_ok());
        let mut normal = String::with_capacity(text.len());
        for piece in text.split_inclusive(is_kept) {
            let rest = piece.strip_suffix(is_kept).unwrap_or(piece);
            normal.extend([&normalise(rest), &piece[rest.len()..]]);
        }
        normal
    }

    /// A phrase whose letters are typed on the keys as a corpus's are. `None` if it has letters and none has a key.
    pub fn retyped<'a>(&self, phrase: &'a str) -> Option<Cow<'a, str>> {
        let Some(keys) = &self.keys else { return Some(phrase.into()) };
        let is_foreign = |c: char| (c.is_alphabetic() || is_combining_mark(c)) && keys.binary_search(&c).is_err();
        let (mut typed, mut is_after_lost) = (String::new(), false);
        for c in nfc(phrase).chars() {
            let own =
                if is_foreign(c) { self.rewritten(c.encode_utf8(&mut [0; 4]), Unit::Characters) } else { c.into() };
            let is_lost = own == " " && c != ' ';
            if !(own == " " && typed.ends_with(' ') && (is_lost || is_after_lost)) {
                typed += &own;
            }
            is_after_lost = is_lost;
        }
        (typed.contains(char::is_alphabetic) || !phrase.contains(char::is_alphabetic)).then(|| typed.into())
    }

    /// The rewritten text, with single spaces. A separator at either end stays, as one space.
    pub fn rewritten(&self, text: &str, unit: Unit) -> String {
        if unit == Unit::Sentences {
            let lines: Vec<String> = text.split('\n').map(|line| self.rewritten(line, Unit::Words)).collect();
            return lines.join("\n");
        }
        // A token may hold a hard space.
        let is_space = |c: char| if unit == Unit::Words { c.is_ascii_whitespace() } else { c.is_whitespace() };
        let plain = match self.is_verbatim {
            true => with_single_spaces(nfc(text).chars().map(|c| if is_space(c) { ' ' } else { c }), text.len()),
            false => self.normalised(text),
        };
        match &self.keys {
            Some(keys) => {
                let plain =
                    if keys.contains(&'ß') || !plain.contains('ß') { plain } else { plain.replace('ß', "ss") };
                with_single_spaces(plain.chars().filter_map(|c| self.key_for(c, keys)), plain.len())
            }
            None => plain,
        }
    }

    /// The key that types `c`, or else the space. A combining mark that is no key takes none.
    #[inline]
    fn key_for(&self, c: char, keys: &[char]) -> Option<char> {
        let is_key = |c: &char| keys.binary_search(c).is_ok();
        if c == ' ' || is_key(&c) {
            return Some(c);
        }
        let mut unmarked = c.nfd().filter(|&part| !is_combining_mark(part));
        let bare = match (unmarked.next()?, unmarked.next()) {
            (bare, None) => bare,
            _ => c,
        };
        // A corpus that has been put in lower case can still be typed on capitals.
        let capitals = [c, bare].into_iter().filter(|_| !self.is_verbatim).filter_map(only_capital);
        Some(std::iter::once(bare).chain(capitals).find(is_key).unwrap_or(' '))
    }
}

fn only_capital(letter: char) -> Option<char> {
    let mut capitals = letter.to_uppercase();
    capitals.next().filter(|_| capitals.next().is_none())
}

fn with_single_spaces(chars: impl Iterator<Item = char>, bytes: usize) -> String {
    let mut text = String::with_capacity(bytes);
    for c in chars {
        if c != ' ' || !text.ends_with(' ') {
            text.push(c);
        }
    }
    text
}
