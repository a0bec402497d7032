//! JSON files, as values that know their line and keep their numbers as written.

use std::fmt;

use serde::Deserializer as _;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Text;
use crate::error::{Error, Result, quoted};
use crate::message::Message;
use crate::number::{Numeral, Quantity};

/// A document is held whole, where a list of lines is streamed.
const MOST_BYTES: usize = 1 << 28;

/// A phrase or a pattern may start with a bracket too, but hardly with one and a quote, or with two and a number.
pub(super) fn is_json(text: &Text) -> bool {
    let opening: String = text.head().flat_map(str::chars).filter(|c| !c.is_whitespace()).take(4).collect();
    let inner = opening.trim_start_matches(['[', '{']);
    let has_numbers = opening.starts_with("[[") && inner.starts_with(|c: char| c.is_ascii_digit());
    inner.len() < opening.len() && (inner.starts_with('"') || has_numbers || text.is_named(".json"))
}

pub(crate) struct Document {
    name: String,
    text: String,
    line_ends: Vec<usize>,
}

/// Some part of a [`Document`].
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    document: &'a Document,
    raw: &'a str,
}

impl Document {
    pub fn read(text: &mut Text) -> Result<Self> {
        let mut whole = String::new();
        while let Some(piece) = text.next_piece(|line| Some(line.len()))? {
            whole += &piece;
            if whole.len() > MOST_BYTES {
                let cause = format!("a JSON file is limited to {MOST_BYTES} bytes");
                return Err(Error::too_large(cause, "write it as lines, or as a table").in_file(text.name()));
            }
        }
        Ok(Self::new(text.name(), whole))
    }

    pub fn new(name: &str, text: String) -> Self {
        Self { name: name.to_owned(), line_ends: memchr::memchr_iter(b'\n', text.as_bytes()).collect(), text }
    }

    pub fn root(&self) -> Result<Value<'_>> {
        let raw: &RawValue = serde_json::from_str(&self.text).map_err(|error| {
            let cause = format!("this looks like JSON, but is malformed ({error})");
            Error::invalid(cause, "correct it there, or write it as lines")
                .at_line(&self.name, error.line().max(1) as u64)
        })?;
        Ok(Value { document: self, raw: raw.get() })
    }
}

/// Collects an object's members in order. A map would lose all but one of a repeated key's.
struct Members;

impl<'a> Visitor<'a> for Members {
    type Value = Vec<(String, &'a RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| members.next_entry().transpose()).collect()
    }
}

impl<'a> Value<'a> {
    fn part(self, raw: &'a RawValue) -> Self {
        Self { raw: raw.get(), ..self }
    }

    pub fn line(self) -> u64 {
        let offset = self.raw.as_ptr().addr() - self.document.text.as_ptr().addr();
        self.document.line_ends.partition_point(|&end| end < offset) as u64 + 1
    }

    /// Puts the file and this value's line on an error.
    pub fn locate(self, error: Error) -> Error {
        error.at_line(&self.document.name, self.line())
    }

    /// An error that says that this value is not what is `wanted`.
    pub fn is_not(self, wanted: &str, fix: impl Into<Message>) -> Error {
        self.locate(Error::invalid(format!("{} is not {wanted}", quoted(self.raw)), fix))
    }

    pub fn array(self) -> Option<Vec<Self>> {
        let items: Vec<&RawValue> = serde_json::from_str(self.raw).ok()?;
        Some(items.into_iter().map(|item| self.part(item)).collect())
    }

    pub fn pair(self) -> Option<[Self; 2]> {
        self.array()?.try_into().ok()
    }

    pub fn object(self) -> Option<Vec<(String, Self)>> {
        let members = serde_json::Deserializer::from_str(self.raw).deserialize_map(Members).ok()?;
        Some(members.into_iter().map(|(key, value)| (key, self.part(value))).collect())
    }

    pub fn is_null(self) -> bool {
        self.raw == "null"
    }

    pub fn string(self) -> Option<String> {
        serde_json::from_str(self.raw).ok()
    }

    /// A string, or a number as it is written.
    pub fn scalar(self) -> Option<String> {
        self.string().or_else(|| self.raw.parse::<f64>().is_ok().then(|| self.raw.to_owned()))
    }

    /// The same, or else whatever it is as it is written. `null` is empty.
    pub fn text(self) -> String {
        self.string().unwrap_or_else(|| if self.is_null() { "" } else { self.raw }.to_owned())
    }

    /// A number, which may be in quotes, as a fraction has to be.
    pub fn number(self, quantity: Quantity) -> Result<Numeral<'a>> {
        Numeral::parse(self.raw.trim_matches('"'), quantity, b',').map_err(|error| self.locate(error))
    }
}
