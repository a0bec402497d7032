//! Hunspell's `.dic` files: a count, then a stem on each line, with its flags after a slash and then its fields.

use std::path::Path;

use super::word_list::{Entry, Visit, is_entry};
use crate::error::Result;
use crate::read::{Source, Text};

/// With a slash or a field on this share of its lines, a list is taken for Hunspell's.
const TELLING_SHARE: f64 = 0.2;

/// A field such as `po:noun` or `id:7`, as opposed to a count after a colon.
fn has_field(line: &str) -> bool {
    let is_field = |part: &str| {
        part.as_bytes().get(2) == Some(&b':') && part.bytes().take(2).all(|byte| byte.is_ascii_lowercase())
    };
    line.split([' ', '\t']).skip(1).any(is_field)
}

fn opens_with_a_count(sample: &[&str]) -> bool {
    sample.first().is_some_and(|line| line.trim().bytes().all(|byte| byte.is_ascii_digit()))
}

/// `has_numbers` says that most lines could also be read as a word and its count.
pub(super) fn is_hunspell(text: &Text, sample: &[&str], has_numbers: bool) -> bool {
    let is_common = |test: fn(&str) -> bool| {
        sample.iter().filter(|line| test(line)).count() as f64 > TELLING_SHARE * sample.len() as f64
    };
    let (has_flags, has_fields) = (is_common(|line| line.contains('/')), is_common(has_field));
    match (opens_with_a_count(sample), has_numbers) {
        (true, true) => text.is_named(".dic") || has_flags || has_fields,
        (true, false) => true,
        (false, true) => has_fields,
        (false, false) => has_flags,
    }
}

/// Whether a list is Hunspell's whatever numbers it holds, so that its slashes are no translation's.
pub(super) fn is_plainly_hunspell(text: &Text, sample: &[&str]) -> bool {
    let has_fields = sample.iter().any(|line| has_field(line));
    (opens_with_a_count(sample) || has_fields) && is_hunspell(text, sample, true)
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
    fn beside(dictionary: &Path) -> Result<Self> {
        let (path, mut affixes) = (dictionary.with_extension("aff"), Self::default());
        if path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            Text::open(Source::open(path)?)?.for_each_line(|line, _| {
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
    let entry = line.split('\t').next().unwrap_or("");
    // Fields such as "po:noun" describe the word and are no part of it.
    let entry = &entry[..entry.find(':').and_then(|colon| entry[..colon].rfind(' ')).unwrap_or(entry.len())];
    match entry.match_indices('/').find(|&(at, _)| !entry[..at].ends_with('\\')) {
        Some((at, _)) => (&entry[..at], entry[at + 1..].split(' ').next().unwrap_or("")),
        None => (entry, ""),
    }
}

pub(super) fn read(text: &mut Text, has_numbers: bool, visit: Visit) -> Result<()> {
    let sample: Vec<&str> = text.head().filter(|line| is_entry(line)).take(1).collect();
    if has_numbers {
        text.note("read as a Hunspell dictionary, so its numbers were not taken for counts");
    } else if !opens_with_a_count(&sample) {
        text.note("read as a Hunspell dictionary, so whatever follows a / was dropped");
    }
    let affixes = text.path().map(Affixes::beside).transpose()?.unwrap_or_default();
    let mut forbidden = 0;
    text.for_each_line(|line, _| {
        let (stem, flags) = parts(line);
        // A personal dictionary forbids a word with a star.
        if stem.starts_with('*') || affixes.forbids(flags) {
            forbidden += 1;
        } else if is_entry(stem) {
            visit(Entry { words: stem, count: None })?;
        }
        Ok(())
    })?;
    if forbidden > 0 {
        text.note(format_args!("skipped {forbidden} forbidden words"));
    }
    Ok(())
}
