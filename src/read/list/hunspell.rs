//! Hunspell's `.dic` files: a count, then a stem on each line, with its flags after a slash and then its fields.

use super::ListOptions;
use super::options::{Layout, Next, whole_lines};
use crate::error::Result;
use crate::read::Text;
use crate::read::records::{Record, Separator};

/// With flags or a field on this share of its lines, a list is taken for Hunspell's.
const TELLING_SHARE: f64 = 0.2;

pub(super) fn layout(text: &mut Text, options: &ListOptions) -> Result<Option<Layout>> {
    let rows = text.sample(Separator::Line);
    let count = rows.first().filter(|first| first.cell(0).bytes().all(|byte| byte.is_ascii_digit()));
    let is_telling = |row: &&Record| {
        let (stem, flags) = parts(row.cell(0));
        // What follows the slash in "he/she" is no flags, and a line that goes on has other columns.
        let is_bare = count.is_some()
            || !row.cell(0).contains([' ', '\t', ',', ';'])
                && flags.chars().all(char::is_alphanumeric)
                && flags.contains(|c: char| !c.is_lowercase());
        has_field(row.cell(0)) || !stem.is_empty() && !flags.is_empty() && is_bare
    };
    let has_signs = rows.iter().filter(is_telling).count() as f64 > TELLING_SHARE * rows.len() as f64;
    if !(count.is_some() && text.is_named(".dic") || has_signs && (!options.has('/') || text.is_named(".dic"))) {
        return Ok(None);
    }
    let mut header = whole_lines(&[]);
    header.line = count.map_or(0, |count| count.line);
    if count.is_none() || !text.is_named(".dic") {
        text.note("read as a Hunspell dictionary, without what follows each stem");
    }
    let (affixes, mut forbidden) = (Affixes::beside(text)?, 0);
    Ok(Some(Layout::of(header, move |_, records, row| {
        if !records.advance(row)? {
            if forbidden > 0 {
                records.text.note(format!("skipped {} forbidden words", std::mem::take(&mut forbidden)));
            }
            return Ok(Next::End);
        }
        let (stem, flags) = parts(row.raw(0));
        // A personal dictionary forbids a word with a star.
        let is_forbidden = stem.starts_with('*') || affixes.forbids(flags);
        forbidden += usize::from(is_forbidden);
        if is_forbidden || stem.trim().is_empty() || stem.starts_with('#') {
            return Ok(Next::Skipped);
        } else if stem.contains('\\') {
            *row = Record::of([stem.replace("\\/", "/")], row.line);
        } else {
            let length = stem.trim().len();
            row.narrow(0, |line| &line[..length]);
        }
        Ok(Next::Entry)
    })))
}

/// A field such as `po:noun` or `id:7`, as opposed to a count after a colon.
fn has_field(line: &str) -> bool {
    let is_field = |part: &str| matches!(part.as_bytes(), [b'a'..=b'z', b'a'..=b'z', b':', _, ..]);
    line.split([' ', '\t']).skip(1).any(is_field)
}

/// What the `.aff` file beside a dictionary says of its flags.
#[derive(Default)]
struct Affixes {
    /// `long`, `num`, or anything else for one character each.
    flag_kind: String,
    forbidding_flag: Option<String>,
    /// The count, then the sets of flags that stems may name by number.
    aliases: Vec<String>,
}

impl Affixes {
    fn beside(dictionary: &Text) -> Result<Self> {
        let mut affixes = Self::default();
        if let Some(mut text) = dictionary.beside("aff")? {
            text.for_each_line(|line, _| {
                match line.split_whitespace().take(2).collect::<Vec<_>>()[..] {
                    ["FLAG", kind] => affixes.flag_kind = kind.to_owned(),
                    ["FORBIDDENWORD", flag] => affixes.forbidding_flag = Some(flag.to_owned()),
                    ["AF", flags] => affixes.aliases.push(flags.to_owned()),
                    _ => {}
                }
                Ok(())
            })?;
        }
        Ok(affixes)
    }

    fn forbids(&self, flags: &str) -> bool {
        let Some(forbidding) = &self.forbidding_flag else { return false };
        let alias = flags.parse::<usize>().ok().and_then(|number| self.aliases.get(number));
        let flags = alias.map_or(flags, String::as_str);
        match self.flag_kind.as_str() {
            "num" => flags.split(',').any(|flag| flag == forbidding),
            "long" => {
                flags.chars().collect::<Vec<_>>().chunks(2).any(|flag| forbidding.chars().eq(flag.iter().copied()))
            }
            _ => flags.contains(forbidding.as_str()),
        }
    }
}

/// A line's stem and its flags.
fn parts(line: &str) -> (&str, &str) {
    let end = line.bytes().position(|byte| byte == b'\t' || byte == b':').unwrap_or(line.len());
    // Fields such as "po:noun" describe the word and are no part of it.
    let field = if line[end..].starts_with(':') { line[..end].rfind(' ') } else { Some(end) };
    let entry = &line[..field.unwrap_or_else(|| line.find('\t').unwrap_or(line.len()))];
    match (0..entry.len()).find(|&at| entry.as_bytes()[at] == b'/' && !entry[..at].ends_with('\\')) {
        Some(at) => (&entry[..at], entry[at + 1..].split([' ']).next().unwrap_or("")),
        None => (entry, &entry[..0]),
    }
}
