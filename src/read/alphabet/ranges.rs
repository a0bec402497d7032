//! Characters, ranges, escapes and classes, much as `tr` reads them.

use super::classes;
use crate::error::{Error, Result, quoted};

/// The characters that mean something else without a backslash. Before any other, one may be a symbol that was pasted.
const NEED_ESCAPES: [char; 6] = ['\\', '-', '_', '[', ' ', ','];
/// No class has a longer name, so a later `:]` is no class's end.
const LONGEST_NAME: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Plain(char),
    Escaped(char),
    Class(&'a str),
}

impl Token<'_> {
    fn character(self) -> Option<char> {
        match self {
            Self::Plain(c) | Self::Escaped(c) => Some(c),
            Self::Class(_) => None,
        }
    }
}

/// What a typed alphabet lists.
#[derive(Default)]
pub(in crate::read) struct Listed {
    /// In order, with any repeats.
    pub characters: Vec<char>,
    /// Those that were typed as themselves, outside any range or class.
    pub plain: String,
    /// What may have been meant in another way.
    pub notes: Vec<String>,
}

pub(in crate::read) fn read(typed: &str) -> Result<Listed> {
    let mut listed = Listed::default();
    let tokens = tokens(typed, &mut listed.notes);
    let mut rest = &tokens[..];
    while let Some(&token) = rest.first() {
        if let Some((first, last)) = range_ends(rest) {
            // base64url's alphabet and many others end in "9-_", which is seldom meant as a range.
            let is_beside_underscore = rest[..3].contains(&Token::Plain('_')) && tokens.len() > 3;
            if !is_beside_underscore {
                listed.add_range(first, last)?;
                rest = &rest[3..];
                continue;
            } else if first < last {
                let range = quoted(&format!("{first}-{last}"));
                listed.notes.push(format!("{range} was read as three symbols; for a range, write \\x5f for the _"));
            }
        }
        match token {
            Token::Plain(c) => {
                listed.characters.push(c);
                listed.plain.push(c);
            }
            Token::Escaped(c) => listed.characters.push(c),
            Token::Class(name) => listed.characters.extend(classes::members(name)?),
        }
        rest = &rest[1..];
    }
    Ok(listed)
}

fn range_ends(tokens: &[Token]) -> Option<(char, char)> {
    match tokens {
        [first, Token::Plain('-'), last, ..] => first.character().zip(last.character()),
        _ => None,
    }
}

impl Listed {
    fn add_range(&mut self, first: char, last: char) -> Result<()> {
        let range = quoted(&format!("{first}-{last}"));
        if first > last {
            let fix = "put the earlier character first, or write \\- for a hyphen";
            return Err(Error::invalid(format!("the range {range} runs backwards"), fix));
        }
        if kind(first).is_some() || kind(last).is_some() {
            let own_kind = kind(first).or(kind(last));
            if let Some(stray) = (first..=last).find(|&c| kind(c) != own_kind) {
                self.notes.push(format!(
                    "the range {range} holds {} characters, {stray:?} among them; if that is not meant, give each kind \
                     its own range, as in A-Za-z, and write \\- for a hyphen",
                    (first..=last).count()
                ));
            }
        }
        self.characters.extend(first..=last);
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Digit,
    LowerCase,
    UpperCase,
    Caseless,
}

fn kind(c: char) -> Option<Kind> {
    match c {
        _ if c.is_numeric() => Some(Kind::Digit),
        _ if c.is_lowercase() => Some(Kind::LowerCase),
        _ if c.is_uppercase() => Some(Kind::UpperCase),
        _ => c.is_alphabetic().then_some(Kind::Caseless),
    }
}

fn tokens<'a>(typed: &'a str, notes: &mut Vec<String>) -> Vec<Token<'a>> {
    let (mut tokens, mut rest) = (Vec::new(), typed);
    while let Some(c) = rest.chars().next() {
        let after = &rest[c.len_utf8()..];
        let special = match c {
            '[' => class(after),
            '\\' => escape(after, notes),
            _ => None,
        };
        let token;
        (token, rest) = special.unwrap_or((Token::Plain(c), after));
        tokens.push(token);
    }
    tokens
}

/// The class whose opening bracket came before `text`, and what follows it.
fn class(text: &str) -> Option<(Token<'_>, &str)> {
    let inner = text.strip_prefix(':')?;
    let length = inner.bytes().take(LONGEST_NAME).take_while(u8::is_ascii_alphanumeric).count();
    let (name, after) = inner.split_at(length);
    after.strip_prefix(":]").filter(|_| length > 1).map(|rest| (Token::Class(name), rest))
}

/// The character whose backslash came before `text`, and what follows it.
fn escape<'a>(text: &'a str, notes: &mut Vec<String>) -> Option<(Token<'a>, &'a str)> {
    if let Some((c, rest)) = by_code(text) {
        return Some((Token::Escaped(c), rest));
    }
    let letter = text.chars().next()?;
    let c = match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        _ if NEED_ESCAPES.contains(&letter) => letter,
        _ => {
            notes.push(format!(
                "\\{letter} was read as {letter:?} alone; write \\\\ for a backslash, and a class as in [:digit:]"
            ));
            letter
        }
    };
    Some((Token::Escaped(c), &text[letter.len_utf8()..]))
}

/// Reads `x20`, `u00e9`, `x{e9}` or `u{e9}`.
fn by_code(text: &str) -> Option<(char, &str)> {
    let after = text.strip_prefix(['x', 'u'])?;
    let (digits, rest) = match after.strip_prefix('{') {
        Some(braced) => braced.split_once('}')?,
        None => after.split_at_checked(if text.starts_with('x') { 2 } else { 4 })?,
    };
    let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    Some((char::from_u32(code)?, rest))
}
