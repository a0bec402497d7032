//! Characters, ranges, escapes and classes, much as `tr` reads them.

use unicode_normalization::char::is_combining_mark;

use super::classes;
use crate::error::{Error, Result, quoted};

/// The characters that may follow a backslash and stand for themselves.
const NEED_ESCAPES: [char; 6] = ['\\', '-', '_', '[', ' ', ','];
/// No class has a longer name, so a later `:]` is no class's end.
const LONGEST_NAME: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Plain(char),
    Escaped(char),
    Coded(char),
    Class(&'a str),
}

impl Token<'_> {
    fn character(self) -> Option<char> {
        match self {
            Self::Plain(c) | Self::Escaped(c) | Self::Coded(c) => Some(c),
            Self::Class(_) => None,
        }
    }
}

/// What a typed alphabet lists.
#[derive(Default)]
pub(in crate::read) struct Listed {
    /// In order, with any repeats.
    pub characters: Vec<char>,
    /// What was typed, with [`GROUP`] for each range, class or escape.
    pub outline: String,
}

/// A letter that nobody types in an alphabet.
pub(in crate::read) const GROUP: char = '\u{10400}';

pub(in crate::read) fn read(typed: &str) -> Result<Listed> {
    let (mut listed, tokens) = (Listed::default(), tokens(typed)?);
    let mut rest = &tokens[..];
    while let Some(&token) = rest.first() {
        // base64url's alphabet and many others end in "9-_", which is seldom meant as a range.
        let is_beside_underscore = || rest[..3].contains(&Token::Plain('_')) && tokens.len() > 3;
        if let Some((first, last)) = range_ends(rest).filter(|_| !is_beside_underscore()) {
            if first > last {
                let cause = format!("the range {} runs backwards", quoted(&format!("{first}-{last}")));
                return Err(Error::usage(cause, "put the earlier character first, or write \\- for a hyphen"));
            }
            if !rest[..3].iter().any(|end| matches!(end, Token::Coded(_))) {
                check_is_of_one_kind(first, last)?;
            }
            listed.characters.extend(first..=last);
            listed.outline.push(GROUP);
            rest = &rest[3..];
            continue;
        }
        match token {
            Token::Plain(c) | Token::Escaped(c) | Token::Coded(c) => listed.characters.push(c),
            Token::Class(name) => listed.characters.extend(classes::members(name)?),
        }
        listed.outline.push(if let Token::Plain(c) = token { c } else { GROUP });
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

/// An error if a range mixes letters or digits with other kinds, as `A-z` does. One that ends in `~` plainly means to.
pub(crate) fn check_is_of_one_kind(first: char, last: char) -> Result<()> {
    const MOST_RUNS: usize = 6;
    let is_letter = |c: char| c.is_alphabetic() || is_combining_mark(c);
    let kind = |c: char| (is_letter(c), !is_letter(c) && c.is_numeric());
    let Some(stray) = (first..=last).find(|&c| kind(c) != kind(first)).filter(|_| last != '~') else { return Ok(()) };
    let members: Vec<char> = (first..=last).collect();
    let runs = members.chunk_by(|&one, &next| kind(one) == kind(next));
    let runs: Vec<&[char]> = runs.filter(|run| is_letter(run[0]) || run[0].is_numeric()).collect();
    let spelling: String = match first.is_alphanumeric() && last.is_alphanumeric() {
        true => runs.iter().take(MOST_RUNS).flat_map(|run| [run[0], '-', run[run.len() - 1]]).collect(),
        false => format!("{first}\\-{last}"),
    };
    let more = if runs.len() > MOST_RUNS { " and so on" } else { "" };
    let [from, to] = [first, last].map(|end| format!("\\x{{{:x}}}", u32::from(end)));
    Err(Error::usage(
        format!("the range {first}-{last} holds {} characters, {stray:?} among them", members.len()),
        format!("write {spelling}{more}, or {from}-{to} for all of them"),
    ))
}

fn tokens(typed: &str) -> Result<Vec<Token<'_>>> {
    let (mut tokens, mut rest) = (Vec::new(), typed);
    while let Some(c) = rest.chars().next() {
        let after = &rest[c.len_utf8()..];
        let special = match c {
            '[' => class(after),
            '\\' => escape(after)?,
            _ => None,
        };
        let token;
        (token, rest) = special.unwrap_or((Token::Plain(c), after));
        tokens.push(token);
    }
    Ok(tokens)
}

/// The class whose opening bracket came before `text`, and what follows it.
fn class(text: &str) -> Option<(Token<'_>, &str)> {
    let inner = text.strip_prefix(':')?;
    let length = inner.bytes().take(LONGEST_NAME).take_while(u8::is_ascii_alphanumeric).count();
    let (name, after) = inner.split_at(length);
    after.strip_prefix(":]").filter(|_| length > 1).map(|rest| (Token::Class(name), rest))
}

/// The character whose backslash came before `text`, and what follows it.
fn escape(text: &str) -> Result<Option<(Token<'_>, &str)>> {
    if let Some((c, rest)) = by_code(text) {
        return Ok(Some((Token::Coded(c), rest)));
    }
    let Some(letter) = text.chars().next() else { return Ok(None) };
    let c = match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        _ if NEED_ESCAPES.contains(&letter) => letter,
        _ => {
            let fix = match letter {
                'd' => "write 0-9".to_owned(),
                'w' => "write A-Za-z0-9_".to_owned(),
                's' => "write a space, or [:space:]".to_owned(),
                _ => format!("write {letter} alone, or \\\\{letter} for a backslash and {letter}"),
            };
            return Err(Error::usage(format!("an alphabet has no escape \\{letter}"), fix));
        }
    };
    Ok(Some((Token::Escaped(c), &text[letter.len_utf8()..])))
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

/// The character that a backslash before `text` would stand for, if that is another.
pub(crate) fn escaped(text: &str) -> Option<char> {
    escape(text).ok()??.0.character().filter(|&c| !text.starts_with(c) || by_code(text).is_some())
}
